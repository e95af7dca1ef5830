"""`sep.forall` against brute force: the rule with wild guesses, the evaluator and the solver.

A region is `(low, high, start, step, value)`: for `low <= i < high`, the cell at `start + step*i`.
With no `high` it is infinite, and with a step of 0 all its indices have one address.
"""

from collections import Counter
from itertools import product
from random import Random

import pytest

import slsolver
from slsolver.kernel.conclusions import Conclusion
from slsolver.kernel.evaluate import satisfies
from slsolver.kernel.pointwise import Comparison
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.rules import Pointwise, Tabulate, premises_of
from slsolver.kernel.terms.expressions import Apply, numeral, relation, sum_of
from slsolver.kernel.terms.formulas import Constraint
from slsolver.kernel.terms.heaps import SymbolicHeap
from slsolver.kernel.terms.model import HeapModel
from slsolver.kernel.terms.regions import region_of
from slsolver.kernel.terms.symbols import ARRAY, INT, Var, applied
from slsolver.logic.budget import Budget
from slsolver.pure.solver import PureSolver
from slsolver.translate.problem import Translator
from tests.support.documents import certified

START = "(declare-heap (Int Int)) (declare-const n Int) (assert (= sep.nil 0)) (assert (<= 0 n 2))"
SIZES = range(3)
FAR = Var("beyond", INT)


def some_region(random):
    bounds = random.choice([(0, "n"), (0, "n"), ("n", 2), (0, 2), (0, 1), (1, 2), (0, None)])
    return (
        *bounds,
        random.choice([1, 1, 1, 2, 0]),
        random.choice([1, 1, 1, 1, 0, 2]),
        random.choice("i7"),
    )


def some_sides(random):
    """The right side is mostly the left, cut in other places."""
    left = [some_region(random) for _ in range(random.choice([1, 1, 2]))]
    cut = random.choice([0, 1, "n"])
    right = [
        piece for low, high, *cell in left for piece in ((low, cut, *cell), (cut, high, *cell))
    ]
    if random.random() < 0.4:
        right[random.randrange(len(right))] = some_region(random)
    return (left, right) if random.random() < 0.5 else (right, left)


def text_of(regions):
    def one(low, high, start, step, value):
        guard = f"(and (<= {low} i) {'true' if high is None else f'(< i {high})'})"
        return f"(sep.forall ((i Int)) {guard} (pto (+ {start} (* {step} i)) {value}))"

    return f"(sep sep.emp {' '.join(one(*region) for region in regions)})"


def heap_of(regions, n):
    """None if there is no such heap."""
    if any(high is None for _, high, *_ in regions):
        return None
    cells = [
        (start + step * i, i if value == "i" else int(value))
        for low, high, start, step, value in regions
        for i in range(n if low == "n" else low, n if high == "n" else high)
    ]
    return dict(cells) if len(dict(cells).keys() - {0}) == len(cells) else None


def is_valid(left, right):
    return all(heap_of(left, n) in (None, heap_of(right, n)) for n in SIZES)


def entailment(left, right):
    return f"{START} (assert {text_of(left)}) (assert (not {text_of(right)})) (check-sat)"


def sequent_of(left, right):
    return Translator().translate(slsolver.parse(entailment(left, right))).sequents[0]


def test_no_guess_proves_a_false_entailment():
    random, outcomes = Random(0), Counter()
    for _ in range(250):
        sides = some_sides(random)
        sequent = sequent_of(*sides)
        regions = Comparison(sequent, {})
        fresh = tuple((Var("i", INT),) for _ in regions.generic())
        counts = [len(regions.right)] * len(regions.left) + [len(regions.left)] * len(regions.right)
        partners = tuple(
            tuple((sum_of([(index, 1)], random.choice([0] * 8 + [1, -1])),) for _ in range(count))
            for (index,), count in zip(fresh, counts, strict=False)
        )
        owned = tuple(product(regions.left, [(numeral(0),), (numeral(1),)]))
        try:
            premises_of(
                Conclusion(sequent, {}, PureSolver()), Pointwise(fresh, partners, owned, FAR)
            )
            assert is_valid(*sides), sides
            outcomes["accepted"] += 1
        except Rejected:
            outcomes["valid" if is_valid(*sides) else "false"] += 1
    assert min(outcomes["accepted"], outcomes["false"]) > 30


def test_the_evaluator_knows_the_one_heap():
    random = Random(1)
    for _ in range(60):
        regions, other = some_sides(random)
        problem = slsolver.parse(f"{START} (assert {text_of(regions)}) (check-sat)")
        for n in SIZES:
            for heap in (heap_of(regions, n), heap_of(other, n), {1: 0}, {}):
                model = HeapModel({problem.constants[0]: n, INT.nil: 0}, {INT: heap or {}})
                truth = satisfies(problem, model, PureSolver(), Budget())
                assert truth is (heap_of(regions, n) == (heap or {})), (regions, n, heap)


def test_the_solver_agrees():
    random, verdicts = Random(2), Counter()
    for _ in range(40):
        sides = some_sides(random)
        verdicts[certified(entailment(*sides), 3000), is_valid(*sides)] += 1
    assert verdicts["sat", True] == verdicts["unsat", False] == 0
    assert verdicts["sat", False] + verdicts["unsat", True] >= 34


WHOLE = (0, "n", 1, 1, "i")


def test_each_index_is_new():
    sequent = sequent_of([WHOLE], [WHOLE])
    one, two, three = ((Var("i", INT),) for _ in range(3))
    [n] = sequent.left.atoms[0].args

    def check(*fresh):
        step = Pointwise(fresh, ((fresh[0],), (fresh[1],)), (), FAR)
        return premises_of(Conclusion(sequent, {}, PureSolver()), step)

    assert check(one, two, three) == []
    for fresh in [
        (one, two, two),
        ((n,), two, three),
        ((FAR,), two, three),
        (one, two),
        (one, two, ()),
    ]:
        with pytest.raises(Rejected, match="new"):
            check(*fresh)


def test_a_predicate_that_differs_in_any_fact_is_no_region():
    [atom] = sequent_of([WHOLE], [WHOLE]).left.atoms
    rest = atom.symbol.cases[0].atoms[0].symbol
    assert region_of(atom) is not None
    true = Constraint(relation("and", relation("true")), True)
    for predicate in (atom.symbol, rest):
        cases = predicate.cases
        for number, case in enumerate(cases):
            for place in range(len(case.pure)):
                pure = (*case.pure[:place], true, *case.pure[place + 1 :])
                changed = SymbolicHeap(case.atoms, pure, case.bound)
                predicate.cases = (*cases[:number], changed, *cases[number + 1 :])
                assert region_of(atom) is None
        predicate.cases = cases


def test_a_table_is_new_and_does_not_speak_of_itself():
    sequent = sequent_of([WHOLE], [WHOLE])
    [n], i, m = sequent.left.atoms[0].args, Var("i", INT), Var("m", applied(ARRAY, INT, INT))
    entry = sum_of([(Apply("array.select", (m, i), INT), 1)], 1)
    goal = Conclusion(sequent, {}, PureSolver())
    [(premise, _)] = premises_of(goal, Tabulate(m, i, numeral(0), n, i))
    for conclusion, step in [
        (goal, Tabulate(m, i, numeral(0), n, entry)),
        (goal, Tabulate(m, i, numeral(0), sum_of([(i, 1)], 1), i)),
        (goal, Tabulate(m, i, numeral(0), n, relation("true"))),
        (Conclusion(premise, {}, PureSolver()), Tabulate(m, i, numeral(0), n, n)),
    ]:
        with pytest.raises(Rejected):
            premises_of(conclusion, step)
