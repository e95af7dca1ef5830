"""`value_of` gives every term a value, and the values of all terms belong to one model."""

import gc

import pytest

from slsolver.kernel import evaluate
from slsolver.kernel.evaluate import value_of
from slsolver.kernel.terms.symbols import BOOL, INT, Term
from slsolver.logic.budget import Budget
from slsolver.pure.solver import PureSolver
from slsolver.syntax.smtlib import parse_problem
from tests.support.heaps import model_of

PRELUDE = """(declare-sort L 0) (declare-heap (L Int))
(declare-datatype Box ((empty) (box (inside Int) (owner L)) (crate (other Box))))
(declare-const x Int) (declare-const named L)
(define-fun none () (Seq Int) (as seq.empty (Seq Int)))
(define-fun lacks ((u L)) Bool (not (wand (pto u 1) (distinct u named))))
(define-fun-rec down ((k Int)) Int (ite (<= k (div x 0)) 0 (+ 1 (down (- k 1)))))"""


def with_element(term, constant, number):
    """As a `get-value` reads `(as @L_7 L)`: a literal that the model need not hold."""
    if term.op == "var":
        return Term("value", (), term.sort, number) if term.value is constant else term
    if term.op == "call" and term.value.name == "lacks":
        term.value.body = with_element(term.value.body, constant, number)
    args = tuple(with_element(arg, constant, number) for arg in term.args)
    return Term(term.op, args, term.sort, term.value)


def truth(formula, pure="builtin"):
    """In a model with x = 1, nil = 3 and (div 1 0) = 4."""
    problem = parse_problem(f"{PRELUDE} (assert {formula}) (check-sat)")
    model = model_of(problem, {}, x=1, named=3)
    model.values[next(iter(problem.heap)).nil] = 3
    model.unspecified = {("div", None, INT, (1, 0)): 4}
    term = with_element(problem.assertions[0], problem.constants[1], 7)
    found = value_of(term, problem, model, PureSolver(pure=pure), Budget(200_000))
    assert model.unspecified == {("div", None, INT, (1, 0)): 4}
    return found


TRUE = [
    "(= (div x 0) 4)",
    "(= (div 2 0) 0)",
    "(= (mod x 0) 0)",
    "(= (seq.nth none 5) 0)",
    "(= (inside empty) 0)",
    "(= (other (other empty)) empty)",
    "(= (down 9) 5)",
    "(forall ((k Int)) (= (div k 0) (ite (= k 1) 4 0)))",
    "(forall ((k Int)) (= (mod k 0) (mod (+ k 1) 0)))",
    "(forall ((k Int)) (= (seq.nth none k) 0))",
    "(forall ((b Box)) (or ((_ is box) b) (= (inside b) 0)))",
    "(forall ((k Int)) (< (div x k) 5))",
    "(exists ((k Int)) (= (div k 0) 4))",
    "(exists ((u L)) (not (wand (pto u 1) (distinct u named))))",
    "(exists ((u L)) (lacks u))",
    "(exists ((u L)) (not (wand (pto u 1) (distinct u (owner empty)))))",
    "(exists ((u L)) (not (wand (pto u 1) (not (set.member u (set.singleton named))))))",
]


@pytest.mark.parametrize("formula", TRUE)
def test_a_formula_and_its_negation(formula):
    assert truth(formula) is True
    assert truth(f"(not {formula})", pure="backend") is False


def test_the_collector_stays_on(monkeypatch):
    seen = []
    monkeypatch.setattr(evaluate.Evaluator, "value", lambda *_: seen.append(gc.isenabled()))
    problem = parse_problem("(assert true) (check-sat)")
    value_of(Term("true", (), BOOL), problem, model_of(problem, {}), PureSolver(), Budget())
    assert seen == [gc.isenabled()]
