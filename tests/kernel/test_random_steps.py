"""What the cycle condition rests on, for random steps that the kernel accepts:

if the conclusion has a counter-model of n cells, some premise has one of at most n, or of fewer
if that premise is strict.
"""

import os
from functools import cache
from itertools import combinations, product
from random import Random

import pytest

from slsolver.kernel import rules
from slsolver.kernel.conclusions import Conclusion
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.rules import premises_of
from slsolver.kernel.terms.formulas import UNALLOCATED, Junction, Owner, holds
from slsolver.kernel.terms.heaps import ANY_HEAP
from slsolver.kernel.well_formed import check_sequent
from slsolver.pure.solver import PureSolver
from tests.support.notation import FULL, INVARIANTS, LOC, formula, names, renaming, sequent

ACCEPTED_STEPS = int(os.environ.get("KERNEL_STEPS", "25"))
WORDS = ["x", "y", "x", "y", "u", "nil"]
CELLS = 2
LOCATIONS = range(4)  # nil, the cells, and one that dangles
HEAPS = [
    frozenset(zip(range(1, size + 1), contents, strict=True))
    for size in range(CELLS + 1)
    for contents in product(LOCATIONS, repeat=size)
]


@cache
def covers(atoms, cells):
    if not atoms:
        return not cells
    (symbol, args), rest = atoms[0], atoms[1:]
    parts = [frozenset(part) for n in range(len(cells) + 1) for part in combinations(cells, n)]
    return any(fits(symbol, args, part) and covers(rest, cells - part) for part in parts)


def fits(symbol, args, cells):
    if symbol is ANY_HEAP.symbol:
        return True
    if symbol.name == "cell":
        return cells == {args}
    (at, end), successors = args, dict(cells)
    while at in successors:
        at = successors.pop(at)
    return at == end and not successors and (symbol is not FULL or bool(cells))


def is_true(pure, stack, cells):
    if isinstance(pure, Owner):
        return (stack[pure.location] in dict(cells)) != (pure.mask == UNALLOCATED)
    if isinstance(pure, Junction):
        return (all if pure.is_and else any)(is_true(part, stack, cells) for part in pure.parts)
    return holds(pure, stack)


def satisfies(heap, stack, cells):
    for values in product(range(len(LOCATIONS) + 3), repeat=len(heap.bound)):
        inner = stack | dict(zip(heap.bound, values, strict=True))
        atoms = tuple((atom.symbol, tuple(inner[arg] for arg in atom.args)) for atom in heap.atoms)
        if all(is_true(pure, inner, cells) for pure in heap.pure) and covers(atoms, cells):
            return True
    return False


def smallest_counter_model(entailment, locations):
    free = [variable for variable in entailment.free_variables() if not variable.is_nil]
    for cells in HEAPS:
        for values in product(locations, repeat=len(free)):
            stack = dict(zip(free, values, strict=True)) | {LOC.nil: 0}
            if satisfies(entailment.left, stack, cells) and not any(
                satisfies(heap, stack, cells) for heap in entailment.right
            ):
                return len(cells)
    return float("inf")


class Draw(Random):
    def several(self, make, most=2):
        return tuple(make() for _ in range(self.randint(0, most)))

    def filled(self, *shapes):
        return self.choice(shapes).format(*self.choices(WORDS, k=2))

    def fact(self):
        return self.filled("{}={}", "{}!={}", "absent({})", "held({})")

    def side(self, pure):
        atoms = self.several(lambda: self.filled("{}->{}", "ls({},{})", "full({},{})", "true"))
        return " & ".join([" * ".join(atoms) or "emp", *self.several(pure, 1)])

    def sequent(self):
        def right():
            return self.choice(["", "E u."]) + self.side(lambda: self.filled("{}={}", "{}!={}"))

        disjuncts = [right() for _ in range(self.choice([0, 1, 1, 1, 2]))]
        return sequent(f"{self.side(self.fact)} |- {' OR '.join(disjuncts) or 'false'}")

    def pure(self):
        return self.several(lambda: formula(self.fact()), 1)

    def renaming(self):
        return renaming(" ".join(self.several(lambda: self.filled("{}:{}"))))

    def variables(self):
        return names(" ".join(self.several(lambda: self.choice("xuvv"), 1)))

    def bit(self):
        return self.randint(0, 1)

    def bits(self):
        return self.several(self.bit)

    def part(self):
        return rules.Part(self.bits(), self.bits(), self.several(int, 1), self.pure(), self.bit())


STEPS = {
    "axiom": lambda draw: rules.Axiom(),
    "case": lambda draw: rules.Case(formula(draw.fact())),
    "choose": lambda draw: rules.Choose(draw.bit()),
    "weaken": lambda draw: rules.Weaken(draw.renaming(), draw.pure()),
    "witness": lambda draw: rules.Witness(draw.renaming(), draw.pure(), draw.variables()),
    "induct": lambda draw: rules.Induct(draw.bit(), ((), draw.variables())),
    "unfold": lambda draw: rules.Unfold(draw.bit(), draw.bit(), draw.variables()),
    "frame": lambda draw: rules.Frame((draw.bit(),), (draw.bit(),), draw.pure(), draw.bit()),
    "separate": lambda draw: rules.Separate(draw.several(draw.part)),
    "hypothesis": lambda draw: rules.Hypothesis(
        draw.renaming(), draw.bits(), draw.several(draw.variables), draw.bit()
    ),
    "rewrite": lambda draw: rules.Rewrite(draw.renaming(), draw.bit()),
}


@pytest.mark.parametrize("rule", STEPS)
def test_a_counter_model_is_handed_on(rule):
    draw, accepted = Draw(rule), 0
    while accepted < ACCEPTED_STEPS:
        conclusion = draw.sequent()
        lemma = draw.sequent() if rule in ("hypothesis", "rewrite") else None
        step = STEPS[rule](draw)
        try:
            check_sequent(conclusion)
            premises = premises_of(Conclusion(conclusion, INVARIANTS, PureSolver()), step, lemma)
            for premise, _ in premises:
                check_sequent(premise)
        except Rejected:
            continue
        accepted += 1
        size = smallest_counter_model(conclusion, LOCATIONS)
        assert size == float("inf") or any(
            smallest_counter_model(premise, range(len(LOCATIONS) + 2)) + strict <= size
            for premise, strict in premises
        ), (conclusion, premises)
