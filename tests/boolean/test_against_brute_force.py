"""Random formulas with nested wands and negation. The evaluator is kept out of the loop."""

import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.boolean.decide import answers
from slsolver.logic.budget import Budget
from slsolver.runtime.options import BACKENDS
from slsolver.syntax.smtlib import parse_problem
from tests.support import brute_force

EXAMPLES = int(os.environ.get("BOOLEAN_EXAMPLES", "40"))
LARGEST = 2  # the most cells that a formula here can count, so that enumeration is exact
NIL = "(as sep.nil Loc)"
CONTENTS = {
    "Loc": ["x", "y", NIL],
    "Bool": ["true", "false", "(= x y)"],
    "Flag": ["down", "(up true)", "(up false)"],
}


@st.composite
def formulas(draw, contents, depth, cells=LARGEST, wands=2):
    """A formula that cannot tell `cells` unnamed cells from more."""

    def part(cells=cells, wands=wands):
        return draw(formulas(contents, depth - 1, cells, wands))

    def cell():
        return f"(pto {draw(st.sampled_from('xy'))} {draw(st.sampled_from(contents))})"

    pure = ["true", "false", "(= x y)", "(distinct x y)", f"(= x {NIL})"]
    kinds = ["not", "not", "and", "or", "=", "sep", "sep", "leaf", *["wand"] * wands]
    kind = draw(st.sampled_from(kinds)) if depth and cells else "leaf"
    if kind == "leaf":
        leaves = [cell(), cell(), cell(), "sep.emp", draw(st.sampled_from(pure))] if cells else pure
        return draw(st.sampled_from(leaves))
    if kind == "not":
        return f"(not {part()})"
    if kind == "wand":
        return f"(wand {part(wands=wands - 1)} {part(wands=wands - 1)})"
    if kind == "sep":
        return f"(sep {part(cells - 1)} {part(draw(st.integers(0, 1)))})"
    return f"({kind} {part()} {part()})"


@st.composite
def scripts(draw):
    content = draw(st.sampled_from(list(CONTENTS)))
    first, second = (draw(formulas(CONTENTS[content], depth)) for depth in (2, 3))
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
@settings(max_examples=EXAMPLES)
@given(scripts())
def test_the_last_answer_is_right(backend, script):
    pytest.importorskip(backend)
    problem = parse_problem(script)
    last = list(answers(problem, backend, Budget()))[-1]
    if last == "unsat":
        assert not is_satisfiable(problem)
    else:
        heap = frozenset((sort, *cell) for sort in last.heap for cell in last.heap[sort].items())
        assert holds(problem, Enumeration(problem, last.values), heap)
