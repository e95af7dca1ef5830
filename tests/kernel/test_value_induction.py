"""The rule by which certificates of version 2 prove laws, and each way of cheating."""

import pytest

import slsolver
from slsolver.kernel.conclusions import Conclusion
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.rules import premises_of
from slsolver.kernel.terms.expressions import Apply, relation
from slsolver.kernel.terms.formulas import Constraint, linear
from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import BOOL, INT, Var
from slsolver.kernel.value_rules import ValueInduction
from slsolver.pure.solver import PureSolver
from slsolver.translate.problem import Translator

DEFINITIONS = """(declare-sort Item 0)
(declare-datatype Row ((end) (more (first Int) (rest Row))))
(define-fun-rec glue ((a Row) (b Row)) Row (ite (= a end) b (more (first a) (glue (rest a) b))))
(define-fun-rec size ((a Row)) Int (ite (= a end) 0 (+ 1 (size (rest a)))))
(define-fun-rec twice ((n Int)) Int (ite (<= n 0) 0 (+ 2 (twice (- n 1)))))
"""
EMPTY = Sequent(SymbolicHeap(()), ())


def law(text):
    problem = slsolver.parse(f"{DEFINITIONS} (assert {text}) (check-sat)")
    [stated] = Translator().translate(problem).sequents[0].left.pure
    return stated


def induct(formula, variable=0):
    return premises_of(Conclusion(EMPTY, {}, PureSolver()), ValueInduction(formula, variable))


@pytest.mark.parametrize(
    "text",
    [
        "(forall ((a Row)) (= (glue a end) a))",
        "(forall ((a Row) (b Row)) (= (size (glue a b)) (+ (size a) (size b))))",
        "(forall ((n Int)) (<= n (twice n)))",
    ],
)
def test_a_law_joins_the_left_side(text):
    stated = law(text)
    assert induct(stated) == [(Sequent(SymbolicHeap((), (stated,)), ()), False)]


@pytest.mark.parametrize(
    ("text", "variable", "complaint"),
    [
        ("(forall ((a Row)) (< 0 (size a)))", 0, "this case fails"),
        ("(forall ((a Row)) (<= (size a) 3))", 0, "this case fails"),
        ("(forall ((a Row) (b Row)) (= (glue a b) (glue b a)))", 0, "this case fails"),
        ("(forall ((n Int)) (= (twice n) (* 2 n)))", 0, "this case fails"),  # false below zero
        ("(forall ((n Int)) (<= (twice n) 6))", 0, "this case fails"),
        ("(forall ((a Row)) (= (glue a end) a))", 1, "no such position"),
        ("(forall ((s (Set Int))) (<= 0 (set.card s)))", 0, "no induction on"),
    ],
)
def test_no_law(text, variable, complaint):
    with pytest.raises(Rejected, match=complaint):
        induct(law(text), variable)


def test_a_law_is_universal_and_well_sorted():
    n = Var("n", INT)
    true = law("(forall ((a Row)) (= (glue a end) a))")
    for formula in (
        true.negate(),
        linear([(n, 1)], 0, "<="),
        Constraint(relation("<=", n, n), True),
    ):
        with pytest.raises(Rejected, match="not universal"):
            induct(formula)
    with pytest.raises(Rejected, match="ill sorted"):
        induct(Constraint(Apply("forall", (relation("not", n),), BOOL, (n,)), True))
