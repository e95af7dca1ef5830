"""Termination in every model, which is more than the evaluator asks of one."""

import pytest

from slsolver.kernel.termination import always_terminates
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.symbols import Term
from slsolver.kernel.translation.vocabulary import Vocabulary
from slsolver.pure.solver import PureSolver
from slsolver.syntax.smtlib import parse_problem

PRELUDE = """(declare-sort U 0) (declare-heap (Int Int))
(declare-datatype Ints ((end) (more (head Int) (tail Ints))))
(declare-const c Int) (declare-const a U) (declare-fun g (Int) Int)
(define-fun before ((k Int)) Int (- k 1))
(define-fun shifted ((k Int)) Int (- k c))
(define-fun given ((k Int) (p Bool)) Bool (exists ((j Int)) (and (= j k) p)))"""
ALONE = "(= (store ((as const (Array U Int)) 0) a 1) ((as const (Array U Int)) 1))"
COUNTS_DOWN = "((k Int)) Int (ite (<= k 0) c (+ 1 (f (- k 1))))"
TERMINATES = {
    COUNTS_DOWN: True,
    "((k Int)) Int (ite (<= k 0) 0 (f (before k)))": True,
    "((k Int)) Int (ite (< k c) (f (+ k 1)) 0)": True,
    "((k Int)) Int (ite (and (< 0 c) (< 0 k)) (f (shifted k)) 0)": True,
    "((k Int)) Int (ite (<= 0 (g k) (- k 1)) (f (g k)) 0)": True,
    "((s Ints) (u U)) Int (match s ((end c) ((more h t) (+ h (f t u)))))": True,
    "((k Int)) Bool (or (<= k 0) (not (f (- k 2))))": True,
    "((k Int)) Bool (ite (= k 0) true (f (- k 2)))": False,
    "((k Int)) Int (ite (<= k 0) 0 (f (shifted k)))": False,
    "((k Int)) Int (ite (<= k 0) 0 (f (g k)))": False,
    "((k Int)) Int (ite (= c 7) (+ 1 (f k)) 0)": False,
    "((u U)) Int (ite (= u a) 0 (+ 1 (f u)))": False,
    "((k Int)) Int (ite (forall ((u U)) (= u a)) (+ 1 (f k)) 0)": False,
    f"((k Int)) Int (ite {ALONE} (+ 1 (f k)) 0)": False,
    "((k Int)) Bool (exists ((j Int)) (and (< 0 j) (f (- j 1))))": False,
    "((k Int)) Int (ite (given 1 (given 2 (= (f k) 0))) 1 0)": False,
}


def terminates(definition, name, solver):
    """As the translation asks it: of the closed function, with no sort known to be infinite."""
    problem = parse_problem(f"{PRELUDE} {definition} (assert true) (check-sat)")
    [function] = [each for each in problem.recursive if each.name == name]
    vocabulary = Vocabulary(problem.heap, solver, pure_predicates=False)
    call = Term("call", function.params, function.sort, function)
    vocabulary.begin(Problem(problem.heap, problem.constants, (call,)))
    return always_terminates(vocabulary.expression(call).value, solver)


@pytest.mark.parametrize("pure", ["builtin", "backend"])
@pytest.mark.parametrize("definition", TERMINATES)
def test_one_function(definition, pure):
    solver = PureSolver(pure=pure, locations=())
    assert terminates(f"(define-fun-rec f {definition})", "f", solver) is TERMINATES[definition]


@pytest.mark.parametrize(("argument", "expected"), [("(- k 1)", True), ("k", False)])
def test_mutual_recursion(argument, expected):
    definition = f"""(define-funs-rec ((down ((k Int)) Int) (up ((k Int)) Int))
      ((ite (< 0 k) (up {argument}) 0) (+ 2 (down k))))"""
    assert terminates(definition, "up", PureSolver(locations=())) is expected
