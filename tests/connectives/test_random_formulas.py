"""Random formulas with nested wands and negation. Each verdict is compared with enumeration."""

import os
from random import Random

import pytest

from slsolver.runtime.engine import Engine
from slsolver.runtime.options import BACKENDS, Options
from slsolver.runtime.outcome import INTERNAL_ERROR
from slsolver.syntax.smtlib import parse_problem
from tests.support import brute_force

EXAMPLES = int(os.environ.get("BOOLEAN_EXAMPLES", "60"))
STEPS = 5000
LARGEST = 2  # the most cells that a formula here can count, so that enumeration is exact
NIL = "(as sep.nil Loc)"
CONTENTS = {
    "Loc": ["x", "y", NIL],
    "Bool": ["true", "false", "(= x y)"],
    "Flag": ["down", "(up true)", "(up false)"],
}
UNANSWERED = 0.05  # at most


def formula(random, contents, depth, cells=LARGEST, wands=2):
    """A formula that cannot tell `cells` unnamed cells from more."""

    def part(cells=cells, wands=wands):
        return formula(random, contents, depth - 1, cells, wands)

    def cell():
        return f"(pto {random.choice('xy')} {random.choice(contents)})"

    pure = ["true", "false", "(= x y)", "(distinct x y)", f"(= x {NIL})"]
    kinds = ["not", "not", "and", "or", "=", "sep", "sep", "leaf", *["wand"] * wands]
    kind = random.choice(kinds) if depth and cells else "leaf"
    if kind == "leaf":
        leaves = [cell(), cell(), cell(), "sep.emp", random.choice(pure)] if cells else pure
        return random.choice(leaves)
    if kind == "not":
        return f"(not {part()})"
    if kind == "wand":
        return f"(wand {part(wands=wands - 1)} {part(wands=wands - 1)})"
    if kind == "sep":
        return f"(sep {part(cells - 1)} {part(random.randint(0, 1))})"
    return f"({kind} {part()} {part()})"


def script(random, content):
    first, second = (formula(random, CONTENTS[content], depth) for depth in (2, 3))
    return f"""
        (declare-sort Loc 0) (declare-datatypes ((Flag 0)) (((down) (up (high Bool)))))
        (declare-heap (Loc {content})) (declare-const x Loc) (declare-const y Loc)
        (assert {first}) (assert (not {second})) (check-sat)
    """


class Enumeration(brute_force.Semantics):
    """Wands range over every content at x and y, and over up to `LARGEST` other cells."""

    def __init__(self, problem, constants):
        super().__init__(problem.heap, constants)
        ((self.sort, content),) = problem.heap.items()
        self.known = {}
        self.named = sorted(set(constants.values()) - {constants[self.sort.nil]})
        self.first_unnamed = max(constants.values()) + 1
        used = {(self.sort, value) for value in constants.values()}
        self.contents = [value for value, _ in brute_force._choices(content, used, ())]

    def value(self, term, stack, heap):
        if (term, heap) not in self.known:
            self.known[term, heap] = super().value(term, stack, heap)
        return self.known[term, heap]

    def extensions(self, stack, heap):
        taken = [address for _, address, _ in heap]
        heaps = [frozenset()]
        for address in self.named:
            if address not in taken:
                heaps += [h | {(self.sort, address, c)} for h in heaps for c in self.contents]
        first = max([self.first_unnamed, *[address + 1 for address in taken]])
        unnamed = [(self.sort, first + offset, self.contents[0]) for offset in range(LARGEST)]
        return [h | set(unnamed[:count]) for h in heaps for count in range(LARGEST + 1)]


def holds(problem, enumeration, heap):
    return all(enumeration.value(assertion, {}, heap) for assertion in problem.assertions)


def is_satisfiable(problem):
    for stack in brute_force.candidates(problem, 0):
        enumeration = Enumeration(problem, stack.values)
        if any(holds(problem, enumeration, h) for h in enumeration.extensions({}, frozenset())):
            return True
    return False


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("content", CONTENTS)
def test_most_are_answered_and_every_answer_is_right(backend, content):
    pytest.importorskip(backend)
    random, unanswered = Random(f"{backend} {content}"), []
    for _ in range(EXAMPLES):
        problem = parse_problem(text := script(random, content))
        outcome = Engine(Options(backend=backend, steps=STEPS)).check(problem)
        assert not outcome.reason.startswith(INTERNAL_ERROR), text
        if outcome.verdict == "unknown":
            unanswered.append(text)
        elif outcome.verdict == "unsat":
            assert not is_satisfiable(problem), text
        else:
            model = outcome.model
            heap = frozenset(
                (s, *cell) for s, cells in model.heap.items() for cell in cells.items()
            )
            assert holds(problem, Enumeration(problem, model.values), heap), text
    assert len(unanswered) <= EXAMPLES * UNANSWERED, unanswered
