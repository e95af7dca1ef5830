"""Tables of formulas, with a heap that each accepts or rejects."""

import pytest

from slsolver.kernel.evaluate import value_of
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Term, Var
from slsolver.logic.budget import Budget, OutOfSteps
from slsolver.pure.solver import PureSolver
from slsolver.syntax.smtlib import parse_problem
from tests.support.heaps import evaluate, model_of

PRELUDE = """
(declare-sort L 0) (declare-heap (L L))
(declare-const x L) (declare-const y L) (declare-const z L) (declare-const n Int)
(define-fun none () L (as nil L))
(define-fun empty () Bool (_ emp L L))
(define-fun-rec seg ((a L) (b L)) Bool
  (or (and (= a b) empty) (exists ((u L)) (sep (pto a u) (seg u b)))))
(define-fun-rec sized ((a L) (b L) (k Int)) Bool
  (ite (= k 0) (and (= a b) empty) (exists ((u L)) (sep (pto a u) (sized u b (- k 1))))))
(define-fun-rec never ((a L)) Bool (never a))
(define-fun-rec closure ((a L) (b L)) Bool
  (or (and (= a b) empty) (pto a b) (exists ((u L)) (sep (closure a u) (closure u b)))))
(define-fun-rec even ((k Int)) Bool (or (= k 0) (and (> k 0) (even (- k 2)))))
(define-fun-rec climbs ((k Int)) Bool (climbs (+ k 1)))
(define-fun-rec below ((k Int)) Bool (or (= k 7) (exists ((j Int)) (and (<= k j) (below j)))))
(define-fun-rec halves ((a L) (b L) (k Int)) Bool
  (or (and (= a b) (= k 0) empty) (and (pto a b) (= k 1))
      (exists ((u L) (i Int) (j Int)) (and (= k (+ i j)) (sep (halves a u i) (halves u b j))))))
(define-fun larger ((a Int) (b Int)) Int (ite (< a b) b a))
"""
CHAIN, CYCLE = {1: 2, 2: 3}, {1: 2, 2: 1}  # x, y and z are 1, 2 and 3, and n is 2


def problem_of(formula, prelude=PRELUDE):
    return parse_problem(f"{prelude} (assert {formula}) (check-sat)")


def verdict(formula, cells):
    problem = problem_of(formula)
    return evaluate(problem, model_of(problem, cells, x=1, y=2, z=3, n=2))


@pytest.mark.parametrize(
    ("formula", "cells", "expected"),
    [
        ("(pto x y)", {1: 2}, True),
        ("(pto x y)", CHAIN, False),
        ("(pto y y)", {1: 2}, False),
        ("(distinct x y)", CHAIN, True),
        ("(and (distinct x y) empty)", CHAIN, False),
        ("(sep (pto x y) (distinct x y))", CHAIN, True),
        ("(sep (pto x y) (pto x y))", {1: 2}, False),
        ("(= (sep (pto x y) (pto y z)) (pto x y))", CHAIN, False),
        ("(sep (not empty) (not empty))", CHAIN, True),
        ("(sep (not empty) (not empty) (not empty))", CHAIN, False),
        ("(sep (and (pto x y) (not (pto x x))) true)", CHAIN, True),
        ("(sep (and (seg x z) (seg x y)) true)", CHAIN, False),
        ("(seg x z)", CHAIN, True),
        ("(seg x y)", CHAIN, False),
        ("(seg x x)", CYCLE, True),
        ("(sep (seg x x) (seg y y))", CYCLE, True),
        ("(sep (seg x y) (seg x y))", CYCLE, False),
        ("(exists ((u L) (v L)) (seg u v))", CHAIN, True),
        ("(exists ((u L)) (seg u u))", CHAIN, False),
        ("(exists ((u L)) (and (distinct u x y z none) (seg u u)))", {}, True),
        ("(forall ((u L)) (not (sep (pto u x) true)))", CHAIN, True),
        ("(forall ((u L)) (not (sep (pto u x) true)))", CYCLE, False),
        ("(forall ((u L)) (or (= u x) (= u y) (= u z) (= u none)))", {}, False),
        ("(exists ((k Int)) (and (sized x z k) (= k n)))", CHAIN, True),
        ("(exists ((k Int)) (and (sized x z (* 2 k)) (> k 1)))", CHAIN, False),
        ("(exists ((j Int) (k Int)) (and (sized x z (+ j k)) (> j 7)))", CHAIN, True),
        ("(exists ((j Int) (k Int)) (and (sized x z (+ j k)) (> j 7) (> k 0)))", CHAIN, False),
        ("(exists ((k Int)) (and (= k (larger n 1)) (sized x z k)))", CHAIN, True),
        ("(forall ((k Int)) (=> (< 40 k 45) (not (sized x z (- k 42)))))", CHAIN, False),
        ("(forall ((k Int)) (=> (< 40 k 44) (not (sized x z (- k 42)))))", CHAIN, True),
        ("(forall ((j Int)) (exists ((k Int)) (or (= j (* 2 k)) (= j (+ k k 1)))))", {}, True),
        ("(exists ((k Int)) (= (+ n 1) (* 2 k)))", {}, False),
        ("(and (= (div (- 7) n) (- 4)) (= (mod 7 (- n)) 1) (= (div 7 (- n)) (- 3)))", {}, True),
        ("(never x)", {}, False),
        ("(closure x z)", CHAIN, True),
        ("(closure x y)", CHAIN, False),
        ("(closure x z)", {1: 2, 2: 3, 4: 4}, False),
        ("(even 600)", CHAIN, True),
        ("(even 601)", CHAIN, False),
        ("(exists ((k Int)) (and (> k 4) (even k)))", {}, True),
        ("(wand (pto y z) (seg x z))", {1: 2}, True),
        ("(wand (pto y y) (seg x z))", {1: 2}, False),
        ("(wand (pto x z) false)", {1: 2}, True),
        ("(wand (pto none z) false)", {}, True),
        ("(wand true (pto x y))", {1: 2}, False),
        ("(wand (not empty) (sep (not empty) (not empty)))", {1: 2}, True),
        ("(wand true (not (sep (not empty) (not empty) (not empty))))", {}, False),
        ("(wand (not (sep (pto x y) true)) (not (wand (pto x y) false)))", {}, False),
        ("(wand (seg y z) false)", {}, False),
        ("(climbs 0)", {}, False),
        ("(halves x z 2)", CHAIN, True),
        ("(halves x z 3)", CHAIN, False),
        ("(exists ((k Int)) (and (distinct k n) (halves x z k)))", CHAIN, False),
        ("(below (- 50))", {}, True),
        ("(below 8)", {}, False),
        ("(exists ((k Int)) (even (+ k k 1)))", {}, None),
        ("(= (div n 0) 0)", {}, None),
        ("(or (= (div n 0) 0) (= n 2))", {}, True),
    ],
)
def test_a_formula_and_its_negation(formula, cells, expected):
    assert verdict(formula, cells) is expected
    assert verdict(f"(not {formula})", cells) is (None if expected is None else not expected)


TWO_SORTS = """
(declare-sort A 0) (declare-sort B 0)
(declare-datatypes ((Pair 0) (Item 0))
  (((pair (flag Bool) (other B))) ((leaf) (boxed (inside Pair)))))
(declare-heap (A Item) (B Bool))
(declare-const a A) (declare-const b B)
"""


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("(sep (pto a (boxed (pair true b))) (pto b false))", True),
        ("(sep (pto a (boxed (pair false b))) (pto b false))", False),
        ("(sep (pto a leaf) true)", False),
        ("(exists ((f Bool) (u B)) (sep (pto a (boxed (pair f u))) (pto u (not f))))", True),
        ("(exists ((f Bool) (u B)) (sep (pto a (boxed (pair f u))) (pto u f)))", False),
        ("(exists ((i Item)) (sep (pto a i) (pto (other (inside i)) false)))", True),
        ("(exists ((i Item)) (and (sep (pto a i) true) ((_ is leaf) i)))", False),
        ("(exists ((f Bool) (g Bool) (h Bool)) (distinct f g h))", False),
        ("(forall ((i Item)) (or (= i leaf) ((_ is boxed) i)))", True),
        ("(flag (inside leaf))", None),
    ],
)
def test_datatypes_and_a_heap_of_two_sorts(formula, expected):
    problem = problem_of(formula, TWO_SORTS)
    (first, item), (second, _) = problem.heap.items()
    boxed = item.constructors[1]
    pair = boxed.fields[0][1].constructors[0]
    model = model_of(problem, {}, a=1, b=1)
    model.heap = {first: {1: (boxed, ((pair, (True, 1)),))}, second: {1: False}}
    assert evaluate(problem, model) is expected


def test_a_wand_knows_that_a_finite_sort_has_no_other_value():
    taken = "(wand (pto x {0}) false)"
    unnamed = "(not (sep (or (pto x {0}) (pto x {1})) true))"
    for sort, values, expected in [("Bool", ("true", "false"), True), ("Int", (0, 1), False)]:
        prelude = f"(declare-sort L 0) (declare-heap (L {sort})) (declare-const x L)"
        problem = problem_of(f"(wand {unnamed} (not {taken}))".format(*values), prelude)
        assert evaluate(problem, model_of(problem, {}, x=1)) is expected


def test_integer_addresses_with_a_nil_that_is_not_zero():
    prelude = "(declare-heap (Int Int)) (declare-const i Int)"
    problem = problem_of("(exists ((k Int)) (sep (pto (+ k 1) i) (pto k (as nil Int))))", prelude)
    for nil, expected in [(7, True), (8, False)]:
        model = model_of(problem, {0: 7, 1: 5}, i=5)
        model.values[INT.nil] = nil
        assert evaluate(problem, model) is expected


@pytest.mark.parametrize(
    "spoil",
    [
        lambda model, sort: model.heap[sort].update({0: 1}),
        lambda model, sort: model.heap[sort].update({1: (None, ())}),
        lambda model, sort: model.heap.update({Sort("Other"): {1: 1}}),
        lambda model, sort: model.values.pop(sort.nil),
        lambda model, sort: model.values.popitem(),
        lambda model, sort: model.values.update({Var("flag", BOOL): 2}),
    ],
    ids=["nil allocated", "ill-sorted cell", "no such heap", "no nil", "no constant", "bad Bool"],
)
def test_what_is_no_model_satisfies_nothing(spoil):
    problem = problem_of("true")
    model = model_of(problem, CHAIN)
    assert evaluate(problem, model) is True
    spoil(model, next(iter(problem.heap)))
    assert evaluate(problem, model) is False


def test_recursion_under_negation_and_a_function_with_no_body_have_no_value():
    liar, free = Function("liar", (), BOOL), Function("free", (), BOOL)
    liar.body = Term("not", (Term("call", (), BOOL, liar),), BOOL)
    for function in (liar, free):
        call = Term("call", (), BOOL, function)
        for assertion in (call, Term("sep", (call, Term("emp", (), BOOL)), BOOL)):
            problem = Problem({}, (), (assertion,))
            assert evaluate(problem, model_of(problem, {})) is None


def test_the_value_of_a_term():
    problem = problem_of("(and (= (larger (* n n) 3) 0) (seg x z))")
    model = model_of(problem, CHAIN, x=1, z=3, n=-4)
    equation, segment = problem.assertions[0].args
    assert value_of(equation.args[0], problem, model, PureSolver(), Budget()) == 16
    assert value_of(segment, problem, model, PureSolver(), Budget()) is True


def test_a_deep_term_that_shares_its_parts():
    term = Term("emp", (), BOOL)
    for _ in range(5000):
        term = Term("and", (term, Term("or", (term, term), BOOL)), BOOL)
    problem = Problem({}, (), (term,))
    assert evaluate(problem, model_of(problem, {})) is True


def test_running_out_of_steps_is_not_an_answer():
    problem = problem_of("(not (even 601))")
    with pytest.raises(OutOfSteps):
        evaluate(problem, model_of(problem, {}), steps=30)


def test_a_wand_that_counts_more_cells_than_any_memory_holds_only_runs_out_of_steps():
    doubled = "".join(f"(let ((a{i + 1} (sep a{i} a{i}))) " for i in range(70))
    wand = "(wand true (or empty (not a70)))"
    problem = problem_of(f"(let ((a0 (pto x y))) {doubled}{wand}" + ")" * 71)
    with pytest.raises(OutOfSteps):
        evaluate(problem, model_of(problem, {}, x=1, y=2), steps=10_000)
