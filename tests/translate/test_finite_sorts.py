"""A declared sort that holds no locations may be finite, and no proof may assume otherwise."""

import pytest

import slsolver
from slsolver.certificate.verify import verify
from slsolver.certificate.write import dumps
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import Options

PRELUDE = """(declare-sort L 0) (declare-sort S 0) (declare-heap (L S))
(declare-datatype Box ((box (inside S))))
(declare-const x L) (declare-const s S) (declare-const r S) (declare-const n Int)"""
ONE_ELEMENT = "(forall ((t S)) (= t s))"

# Each has a model, and none in which the sort is infinite.
ONLY_IF_FINITE = [
    f"(assert {ONE_ELEMENT})",
    f"(assert (and emp {ONE_ELEMENT}))",
    "(assert emp) (assert (not (exists ((t S)) (and emp (distinct t s)))))",
    "(assert (and emp (= n 1))) (assert (not (exists ((t S)) (and emp (= n (ite (= t s) 0 1))))))",
    f"(check-sat-assuming ((distinct (as @a S) (as @b S)))) (assert {ONE_ELEMENT})",
    "(assert (forall ((q Box)) (= q (box s))))",
    """(declare-sort Key 1) (declare-datatype Door ((open) (locked (key (Key Door)))))
       (assert (forall ((a Door) (b Door) (c Door)) (or (= a b) (= a c) (= b c))))""",
    "(assert (forall ((A (Set S))) (or (= A (set.singleton s)) (= (set.card A) 0))))",
    """(define-fun p ((c Bool)) Bool (and c emp))
       (assert emp) (assert (not (exists ((t S)) (p (not (= t s))))))""",
    """(define-fun-rec p ((a L)) Bool (exists ((t S)) (and (distinct t s) emp)))
       (assert emp) (assert (not (p x)))""",
    """(assert (and emp (distinct x (as nil L))))
       (assert (wand (exists ((t S)) (pto x t)) (pto x s)))""",
    """(assert (and emp (distinct x (as nil L))))
       (assert (wand (and (not emp) (not (sep (not emp) (not emp))))
                     (exists ((a L)) (pto a s))))""",
    "(assert (= (store ((as const (Array S Int)) 0) s 1) ((as const (Array S Int)) 1)))",
]
AT_ANY_SIZE = [
    f"(assert {ONE_ELEMENT}) (assert (distinct r s))",
    f"(assert (and (pto x r) {ONE_ELEMENT})) (assert (not (pto x s)))",
    "(assert (pto x s)) (assert (not (exists ((t S)) (and (= t s) (pto x t)))))",
    "(assert (distinct r s)) (assert (not (exists ((t S)) (distinct t s))))",
    "(assert emp) (assert (not (exists ((a L)) (and emp (distinct a x)))))",
]


def checked(script):
    problem = slsolver.parse(f"{PRELUDE} {script} (check-sat)")
    outcome = Engine(Options(steps=5_000)).check(problem)
    assert "internal error" not in outcome.reason
    if outcome.verdict != "unsat":
        return outcome.verdict
    return verify(problem, dumps(problem, outcome), Options(pure="backend"))


@pytest.mark.parametrize("script", ONLY_IF_FINITE)
def test_what_a_finite_sort_satisfies_is_not_refuted(script):
    assert checked(script) == "unknown"


@pytest.mark.parametrize("script", AT_ANY_SIZE)
def test_what_no_size_satisfies_is_refuted(script):
    assert checked(script) == "unsat"


def test_a_sort_is_infinite_only_while_it_holds_locations():
    question = "(assert (forall ((a L)) (= a x))) (check-sat)"
    declarations = "(declare-sort L 0) (declare-const x L)"
    with slsolver.Solver(steps=5_000) as solver:
        verdicts = [
            solver.check(slsolver.parse(f"{declarations} {heap} {question}")).verdict
            for heap in ("(declare-heap (L L))", "")
        ]
    assert verdicts == ["unsat", "sat"]
