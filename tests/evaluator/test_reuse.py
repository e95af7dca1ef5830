"""One checker for many models says what a new one would say of each."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.kernel.evaluate import ModelChecker, satisfies, value_of
from slsolver.kernel.terms.model import HeapModel
from slsolver.kernel.terms.symbols import INT, Term
from slsolver.logic.budget import Budget, OutOfSteps
from slsolver.pure.solver import PureSolver
from slsolver.syntax.smtlib import parse_problem
from tests.support.random_terms import Generator

START = "(declare-sort L 0)(declare-heap (L L))(declare-const x L)(declare-const n Int)"
LIST = """(define-fun-rec list ((a L)) Bool
  (or (and (= a (as nil L)) sep.emp) (exists ((u L)) (sep (pto a u) (list u)))))"""


class Case:
    def __init__(self, text):
        self.problem = parse_problem(f"{START}{text}(check-sat)")
        self.checker = ModelChecker(PureSolver())

    def model(self, x=1, n=0, nil=0, heap=None):
        [location] = self.problem.heap
        values = dict(zip(self.problem.constants, (x, n), strict=True))
        return HeapModel(values | {location.nil: nil}, {location: heap or {}})

    def __call__(self, model, steps=10_000):
        return self.checker.satisfies(self.problem, model, Budget(steps))


def test_a_constant_in_an_assertion():
    check = Case("(assert (< 0 n))")
    assert [check(check.model(n=n)) for n in (1, 0, 1)] == [True, False, True]


def test_a_constant_in_a_definition():
    check = Case("(define-fun above ((k Int)) Bool (< k n))(assert (above 0))")
    assert [check(check.model(n=n)) for n in (1, 0, 1)] == [True, False, True]


def test_a_definition_whose_constant_has_no_value():
    check = Case(LIST.replace("(= a (as nil L))", "(= n 5)") + "(assert (list x))")
    model = check.model(heap={1: 0})
    arguments = (check.problem.assertions[0], check.problem, model, PureSolver())
    assert value_of(*arguments, Budget()) is False
    del model.values[check.problem.constants[1]]
    assert value_of(*arguments, Budget()) is None


def test_nil_in_a_definition():
    check = Case(f"{LIST}(assert (list x))")
    assert [check(check.model(nil=nil, heap={1: 0})) for nil in (0, 2, 0)] == [True, False, True]


def test_an_uninterpreted_function():
    check = Case("(declare-fun f (Int) Int)(assert (= (f 0) 1))")
    [function] = check.problem.functions
    models = [check.model(), check.model()]
    for value, model in enumerate(models):
        model.functions[function] = Term("value", (), INT, value)
    assert [check(model) for model in [*models, check.model()]] == [False, True, None]


def test_a_value_that_the_standard_leaves_open():
    check = Case("(define-fun odd () Int (div 1 0))(assert (= odd 1))")
    models = [check.model(), check.model()]
    for value, model in enumerate(models):
        model.unspecified["div", None, INT, (1, 0)] = value
    assert [check(model) for model in [*models, check.model()]] == [False, True, None]


def test_after_an_interruption():
    check = Case(f"{LIST}(assert (list x))")
    model = check.model(heap={cell: (cell + 1) % 200 for cell in range(1, 200)})
    for steps in range(12):
        with pytest.raises(OutOfSteps):
            check(model, steps)
        assert check(model) is True


def test_the_second_model_takes_fewer_steps():
    check = Case(f"{LIST}(assert (list x))")
    budgets = [Budget(), Budget()]
    for cell, budget in enumerate(budgets, 1):
        assert check.checker.satisfies(check.problem, check.model(cell, heap={cell: 0}), budget)
    assert budgets[1].spent < budgets[0].spent


@settings(max_examples=60)
@given(st.randoms(use_true_random=True), st.sampled_from([None, ["L", "LB"], ["LI"]]))
def test_random_formulas_over_the_same_predicates(random, layout):
    generator, checker = Generator(random, layout), ModelChecker(PureSolver())
    generator.define()
    for _ in range(3):
        problem = generator.problem(generator.formula(generator.constants, 1))
        for model in (generator.model(2), generator.model(2)):
            try:
                expected = satisfies(problem, model, PureSolver(), Budget(2000))
                found = checker.satisfies(problem, model, Budget(2000))
            except OutOfSteps:
                continue
            assert found == expected or None in (found, expected)
