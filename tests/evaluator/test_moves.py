"""Each move on unknowns is sound, whoever chose it, and what the facts force needs no move."""

import pytest

from slsolver.kernel.evaluate import satisfies, value_of
from slsolver.kernel.hints import Hints
from slsolver.kernel.pure.decider import Decider, Meter
from slsolver.kernel.terms.symbols import INT, Term
from slsolver.logic.budget import Budget, OutOfSteps
from slsolver.pure.solver import PureSolver
from slsolver.syntax.smtlib import parse_problem
from tests.support.heaps import evaluate, model_of
from tests.support.hints import Scripted

PRELUDE = """(declare-sort L 0) (declare-heap (L L)) (declare-const x L) (declare-const n Int)
(declare-datatype Box ((empty) (one (first Int)) (two (left Int) (right Int)) (at (place L))))
(declare-fun g (Int) Int) (declare-fun h (L) Bool)"""
TOTAL = "(define-fun-rec total ((k Int)) Int (ite (<= k 0) 0 (+ k (total (- k 1)))))"
SQUARE = "(exists ((k Int)) (= (* k k) 25))"
NEITHER = "(exists ((p Bool)) (and (distinct p true) (distinct p false)))"


def case(formula, definitions=""):
    problem = parse_problem(f"{PRELUDE} {definitions} (assert {formula}) (check-sat)")
    return problem, model_of(problem, {4: 6}, x=1, n=2)


class Silent(Decider):
    """It must not be asked."""

    budget = Meter()


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("(and (= (+ 1 i n) 7) (< 3 i 5))", True),
        ("(and (= (- i 3) 1) (< 3 i 5))", True),
        ("(and (= (- 9 i 1) 4) (< 3 i 5))", True),
        ("(and (= (- i) (- 4)) (< 3 i 5))", True),
        ("(and (= 24 (* 2 i 3)) (< 3 i 5))", True),
        ("(= (* i 2) 7)", False),
        ("(= (* i 0) 7)", False),
        ("(= (* i 0) 0)", True),
        ("(and (= i 1) (= i 2))", False),
        ("(and (= j (+ i 1)) (= i 1) (< j 2))", False),
        ("(and (= i j) (< i j) (= j 2))", False),
        ("(and (= i j) (distinct i j))", False),
        ("(not (or (distinct i 1) (distinct j i) (< j 1)))", True),
        ("(and (= (two i j) (two 1 2)) (< i j))", True),
        ("(and (= (two i j) (two 2 1)) (< i j))", False),
        ("(= (one i) (two j j))", False),
        ("(and (= b (one i)) (= b (two 1 1)))", False),
        ("(and (= b (one i)) (= (first b) 3) (< 2 i))", True),
        ("(and (= b (one i)) ((_ is two) b))", False),
        ("(and (exists ((k Int)) (and (= (+ i k) 5) (= k 2))) (< i 3))", False),
        ("(and (set.member i (set.singleton 4)) (< 3 i))", True),
        ("(and (bag.member i (bag 4 2)) (< i 4))", False),
        ("(distinct i 1)", None),
        ("(or (= i 1) (= i 2))", None),
        ("(= b (one (first b)))", None),
        ("(= (+ i j) 3)", None),
        ("(and (= i 1) (= (g i) 1))", None),
    ],
)
def test_what_needs_neither_a_hint_nor_the_pure_solver(body, expected):
    problem, model = case(f"(exists ((i Int) (j Int) (b Box)) {body})")
    assert satisfies(problem, model, Silent(), Meter()) is expected


@pytest.mark.parametrize(
    ("formula", "hints", "expected"),
    [
        (SQUARE, Scripted(("try", [5])), True),
        (SQUARE, Scripted(("try", [4])), None),
        (SQUARE, Scripted(("try", [4]), ("try", [-5])), True),
        (NEITHER, Scripted(("try", [2])), None),
        ("(exists ((k Int)) (< (g k) k))", Scripted(("try", [4])), None),
        ("(exists ((k Int)) (< 3 k 4))", Scripted(("refute", [0, 1])), False),
        ("(exists ((k Int)) (< 3 k 4))", Scripted(("refute", [0])), None),
        ("(exists ((k Int)) (and (< 3 k 4) (< (g k) k)))", Scripted(("refute", [0, 1, 2])), False),
        ("(exists ((k Int)) (< (g k) (g k)))", Scripted(("refute", [0])), None),
        ("(exists ((k Int)) (or (= (* 2 k) 1) (= k 2)))", Scripted(("split", 0)), True),
        ("(exists ((k Int)) (or (= (* 2 k) 1) (= (* 2 k) 3)))", Scripted(("split", 0)), False),
        ("(exists ((k Int)) (or (= (* 2 k) 1) (< k 3)))", Scripted(("split", 0)), None),
        (SQUARE, Scripted(("among", 0, [4, 5])), True),
        (SQUARE, Scripted(("among", 0, [3, 4])), None),
        (SQUARE, Scripted(("among", 0, [3, 4]), then=[("try", [5])]), True),
        (SQUARE, Scripted(("among", 0, [])), None),
        (NEITHER, Scripted(("among", 0, [False, True])), False),
        (NEITHER, Scripted(("among", 0, [False, 2])), None),
        ("(exists ((p Bool)) (distinct p true))", Scripted(("among", 0, [True, True])), None),
        ("(exists ((k Int)) (< 3 k 4))", Scripted(("among", 0, [3]), then=[("refute", [0])]), None),
        (SQUARE, Scripted(("between", 0, 5, 6)), True),
        (SQUARE, Scripted(("between", 0, 4, 5)), True),
        (SQUARE, Scripted(("between", 0, 6, 7), then=[("try", [5])]), True),
        (SQUARE, Scripted(("between", 0, 3, 4), then=[("try", [5])]), True),
        (SQUARE, Scripted(("between", 0, 7, 3)), None),
        (NEITHER, Scripted(("between", 0, 2, 3)), None),
        (SQUARE, Scripted(("every", 0)), None),
        ("(exists ((b Box)) ((_ is two) b))", Scripted(("every", 0)), True),
        ("(exists ((b Box)) ((_ is empty) b))", Scripted(("every", 0)), True),
        ("(exists ((b Box)) (and ((_ is two) b) ((_ is at) b)))", Scripted(("every", 0)), False),
        ("(exists ((u L)) (distinct u x (as nil L)))", Scripted(("every", 0)), True),
        ("(exists ((u L)) (not (wand (pto u x) (distinct u x))))", Scripted(("every", 0)), True),
        ("(exists ((u L)) (not (wand (pto u u) true)))", Scripted(("every", 0)), False),
        ("(exists ((u L)) (wand (pto x u) (sep (pto x u) (not (not (pto u u))))))", None, False),
        ("(exists ((u L) (v L)) (wand sep.emp (pto u v)))", None, True),
    ],
)
def test_a_move(formula, hints, expected):
    assert evaluate(*case(formula), hints=hints) is expected


def test_an_element_that_only_a_function_or_an_open_value_names_is_tried():
    problem, model = case("(exists ((u L)) (wand sep.emp (h u)))")
    [param], element = problem.functions[1].params, next(iter(problem.heap))
    sides = Term("var", (), element, param), Term("value", (), element, 40)
    model.functions[problem.functions[1]] = Term("=", sides, problem.functions[1].sort)
    assert evaluate(problem, model) is True
    problem, model = case("(exists ((u L)) (wand sep.emp (= u (place empty))))")
    selector = problem.assertions[0].args[0].args[1].args[1]
    empty = selector.args[0].value, ()
    model.unspecified["select", selector.value, selector.sort, (empty,)] = 40
    assert evaluate(problem, model) is True


def test_an_open_value_is_of_its_sort():
    problem, model = case("true")
    model.unspecified["div", None, INT, (1, 0)] = frozenset()
    assert evaluate(problem, model) is False


def test_only_a_problems_constants_are_read_from_the_model():
    problem, model = case("(forall ((k Int)) (= k 0))")
    model.values[problem.assertions[0].value[0]] = 0
    assert evaluate(problem, model) is False


@pytest.mark.parametrize("formula", ["(< n 3)", "small", "(exists ((k Int)) (< k n))"])
def test_a_term_has_no_value_without_its_constants(formula):
    text = "(declare-const n Int) (define-fun small () Bool (exists ((k Int)) (= k n)))"
    problem = parse_problem(f"{text} (assert {formula}) (check-sat)")
    model = model_of(problem, {})
    assert value_of(problem.assertions[0], problem, model, PureSolver(), Budget()) is True
    model.values.clear()
    assert value_of(problem.assertions[0], problem, model, PureSolver(), Budget()) is None


def test_the_solver_gets_its_own_budget_back():
    solver = PureSolver()
    before = solver.budget
    with pytest.raises(OutOfSteps):
        satisfies(*case("(= (total 50) 0)", TOTAL), solver, Budget(1))
    assert solver.budget is before
    assert before.spent == 0


def test_a_wide_interval_is_not_listed():
    assert evaluate(*case(SQUARE), hints=Scripted(("between", 0, 0, 10**12))) is None


def test_endless_moves_run_out_of_steps():
    class Endless(Hints):
        def moves(self, asker, facts, unknowns):
            return [("every", 0)] * 100

    with pytest.raises(OutOfSteps):
        evaluate(*case(SQUARE), steps=100, hints=Endless())
