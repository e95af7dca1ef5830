"""Termination in every model, which is more than the evaluator asks of one."""

import pytest
from slsolver.translate.termination import always_terminates

from slsolver.logic.budget import Budget
from slsolver.pure.solver import PureSolver
from slsolver.syntax.smtlib import parse_problem
from slsolver.translate import termination

PRELUDE = """(declare-sort U 0) (declare-heap (Int Int))
(declare-datatype Ints ((end) (more (head Int) (tail Ints))))
(declare-const c Int) (declare-const a U) (declare-fun g (Int) Int)
(define-fun before ((k Int)) Int (- k 1))
(define-fun shifted ((k Int)) Int (- k c))
(define-fun given ((k Int) (p Bool)) Bool (exists ((j Int)) (and (= j k) p)))
(define-fun-rec absurd ((k Int)) Int (+ 1 (absurd k)))
(define-fun-rec vacant ((k Int)) Bool (or sep.emp (vacant k)))"""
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
    "((k Int)) Int (ite (< 0 (absurd k)) (+ 1 (f k)) 0)": False,
    "((u U)) Int (ite (= u a) 0 (+ 1 (f u)))": False,
    "((k Int)) Int (ite (forall ((u U)) (= u a)) (+ 1 (f k)) 0)": False,
    f"((k Int)) Int (ite {ALONE} (+ 1 (f k)) 0)": False,
    "((k Int)) Bool (and (not (vacant k)) (sep true (and (vacant k) (f k))))": False,
    "((k Int)) Bool (exists ((j Int)) (and (< 0 j) (f (- j 1))))": False,
    "((k Int)) Bool (given 1 (given 2 (not (f k))))": False,
}


def last_defined(definition):
    return parse_problem(f"{PRELUDE} {definition} (assert true) (check-sat)").recursive[-1]


@pytest.mark.parametrize("pure", ["builtin", "backend"])
@pytest.mark.parametrize("definition", TERMINATES)
def test_one_function(definition, pure):
    function = last_defined(f"(define-fun-rec f {definition})")
    assert always_terminates(function, PureSolver(pure=pure)) is TERMINATES[definition]


@pytest.mark.parametrize(("argument", "expected"), [("(- k 1)", True), ("k", False)])
def test_mutual_recursion(argument, expected):
    function = last_defined(f"""(define-funs-rec ((down ((k Int)) Int) (up ((k Int)) Int))
      ((ite (< 0 k) (up {argument}) 0) (+ 2 (down k))))""")
    assert always_terminates(function, PureSolver()) is expected


def test_it_has_an_allowance_of_its_own(monkeypatch):
    function, solver = last_defined(f"(define-fun-rec f {COUNTS_DOWN})"), PureSolver()
    with solver.charging(Budget(0)):
        assert always_terminates(function, solver)
    monkeypatch.setattr(termination, "STEPS", 3)
    assert not always_terminates(function, solver)
