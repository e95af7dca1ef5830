"""A model verifies from its tables with no hints but theirs, and no edit makes a false one."""

import json
from random import Random

import pytest

from slsolver.certificate.write_model import model_tables
from slsolver.kernel.certificate.fields import BadCertificate
from slsolver.kernel.certificate.model import read_model
from slsolver.kernel.evaluate import satisfies
from slsolver.kernel.pure.decider import Decider, Meter
from slsolver.logic.budget import Budget, OutOfSteps
from slsolver.pure.solver import PureSolver
from slsolver.syntax.infix import parse_entailment
from slsolver.syntax.smtlib import parse_problem
from tests.evaluator import test_counters, test_near_misses, test_theories
from tests.support import brute_force
from tests.support.heaps import model_of
from tests.support.random_terms import INTEGERS, Generator


class Plain(Decider):
    """It has no hints, spends nothing, and keeps the questions."""

    def __init__(self):
        self.budget, self.questions = Meter(), []

    def context(self, formulas=()):
        self.questions.append(len(formulas))
        return PureSolver().context(formulas)


def replayed(problem, tables, solver=None):
    model, hints = read_model(json.loads(json.dumps(tables)), problem)
    return satisfies(problem, model, solver or Plain(), Budget(50_000), hints)


def is_replayed(problem, model, expected=True):
    writer, checker = Plain(), Plain()
    writer.hints = PureSolver().hints
    found = replayed(problem, model_tables(problem, model, writer), checker)
    return found is expected and writer.questions == checker.questions


@pytest.mark.parametrize("formula", test_near_misses.TRUTHS)
def test_a_near_miss(formula):
    problem = parse_problem(f"{test_near_misses.PRELUDE} (assert {formula}) (check-sat)")
    model = model_of(problem, test_near_misses.CELLS, x=1, y=2, z=3, w=1)
    assert is_replayed(problem, model, test_near_misses.TRUTHS[formula])


@pytest.mark.parametrize(
    "formula",
    [
        "(forall ((i Int)) (=> (< 0 i 3) (<= (seq.nth word (- i 1)) (seq.nth word i))))",
        "(exists ((S (Set Int)) (s Ints)) (and (set.member n S) (distinct s end)))",
        "(exists ((s Ints)) (= (total s) 0))",
        "(forall ((p Bool) (q Bool)) (not (distinct p q (has n listed))))",
    ],
)
def test_a_formula_of_each_theory(formula):
    problem = parse_problem(f"{test_theories.PRELUDE} (assert {formula}) (check-sat)")
    assert is_replayed(problem, model_of(problem, {}, n=2))


def test_a_counter():
    definitions, call, full = test_counters.countdown(16, 1)
    problem = parse_entailment(f"{call} & {full} |- false", definitions)
    assert is_replayed(problem, test_counters.solve(problem))


NAMED = """(declare-sort {0} 0) (declare-datatype T (({1}) ({2} (f {0})))) (declare-heap ({0} T))
(declare-const {3} {0}) (declare-const n Int) (assert (pto {3} ({2} {3})))
(assert (exists ((k Int)) (< n k 9))) (check-sat)"""


def named_tables(*names):
    problem = parse_problem(NAMED.format(*names))
    model, [(location, cell)] = model_of(problem, {}, **{names[3]: 1}), problem.heap.items()
    model.heap[location] = {1: (cell.constructors[1], (1,))}
    return problem, model_tables(problem, model, PureSolver())


def test_names_do_not_matter():
    _, tables = named_tables("L", "leaf", "fork", "x")
    assert replayed(named_tables("M", "fork", "leaf", "y")[0], tables) is True


def test_a_constructor_may_be_named():
    problem, tables = named_tables("L", "leaf", "fork", "x")
    assert replayed(problem, tables | {"cells": [[0, 1, ["fork", 1]]]}) is True
    assert replayed(problem, tables | {"cells": [[0, 1, ["leaf"]]]}) is False


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([["move", "try", 5]], True),
        ([["move", "try", 9], ["move", "between", 0, 4, 4]], True),
        ([["move", "among", 0, 3]], True),
        ([["move"], ["move", "try", 5]], None),
        ([["goals", 5]], None),
        ([], None),
    ],
)
def test_rows_of_hints(rows, expected):
    problem, tables = named_tables("L", "leaf", "fork", "x")
    assert replayed(problem, tables | {"hints": rows}) is expected


@pytest.mark.parametrize(
    "move",
    [
        ["try"],
        ["try", 1, 2],
        ["try", True],
        ["refute", 2],
        ["split", -1],
        ["among", 1],
        ["among", 0, "x"],
        ["between", 1, 0, 0],
        ["between", 0, "0", 0],
        ["between", 0, 0, None],
        ["every", 1],
        ["accept"],
    ],
    ids=str,
)
def test_a_damaged_move(move):
    problem, tables = named_tables("L", "leaf", "fork", "x")
    with pytest.raises(BadCertificate, match="expected"):
        replayed(problem, tables | {"hints": [["move", *move]]})


def test_a_damaged_rank():
    problem = parse_entailment("x->c{y} * y->c{x} |- false")
    tables = model_tables(problem, model_of(problem, {1: (2,), 2: (1,)}, x=1, y=2), PureSolver())
    assert [row[0] for row in tables["hints"]] == ["goals"]
    with pytest.raises(BadCertificate, match="expected an integer"):
        replayed(problem, tables | {"hints": [["goals", "first", 0]]})


def edited(random, value):
    if isinstance(value, list) and value and random.random() < 0.9:
        at = random.randrange(len(value))
        middle = random.choice([[edited(random, value[at])]] * 6 + [[], [value[at]] * 2])
        return value[:at] + middle + value[at + 1 :]
    return random.choice([0, 1, 2, 3, 0, 1, 2, 3, -1, True, "every", "refute", [], None])


def test_edited_tables_verify_only_what_is_true():
    found = []
    for seed in range(80):
        random = Random(seed)
        generator = Generator(random, [None, ["L", "LB"]][seed % 2])
        problem = generator.problem(generator.formula(generator.constants, 2))
        tables = model_tables(problem, generator.model(2), PureSolver())
        for key in ("constants", "cells", "hints", "hints"):
            forged = tables | {key: edited(random, tables[key])}
            try:
                found.append(verdict := replayed(problem, forged))
            except (BadCertificate, OutOfSteps):
                continue
            if verdict:
                assert brute_force.satisfies(problem, read_model(forged, problem)[0], INTEGERS)
    assert min(found.count(True), found.count(False)) > 30
