"""Matching against calls as well as cells: pairings, leftovers and missing atoms."""

import re

import pytest

from slsolver.analysis.definitions import Definitions
from slsolver.analysis.matching import pairings
from slsolver.analysis.matching.subtraction import Subtraction
from slsolver.kernel.facts import facts
from slsolver.kernel.terms.heaps import Atom
from slsolver.logic.budget import Budget
from slsolver.pure.solver import PureSolver
from tests.analysis.test_matching import sequent_of


def shown(things):
    return [re.sub(r"#\d+", "", repr(thing)) for thing in things]


def subtract(query, **settings):
    sequent = sequent_of(query)
    context = PureSolver().context(facts(sequent.left, {}))
    subtraction = Subtraction(Definitions(splits=False), sequent.left.atoms, context, **settings)
    return subtraction, list(subtraction.matches(sequent.right[0]))


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("y->link{z} * run(x, y, k) |- exists a, b. run(a, b, n) * b->link{z}", [[1, 0]]),
        ("x->link{y} * y->link{x} |- exists a, b. a->link{b} * b->link{a}", [[0, 1], [1, 0]]),
        ("x->link{y} * y->link{x} |- exists a. y->link{a}", [[1]]),
        ("x->link{y} |- exists a, b. a->link{y} * b->link{y}", []),
        ("x->link{y} |- back(x, y)", []),
    ],
)
def test_each_pattern_is_paired_with_an_atom_of_its_own(query, expected):
    sequent = sequent_of(query)
    atoms, (right,) = sequent.left.atoms, sequent.right
    found = list(pairings(right.atoms, atoms, right.bound.__contains__, {}, Budget()))
    assert [positions for _, positions in found] == expected
    for renaming, positions in found:
        for pattern, position in zip(right.atoms, positions, strict=True):
            assert pattern.rename(renaming).args[:2] == atoms[position].args[:2]


@pytest.mark.parametrize(
    ("query", "rest", "missing"),
    [
        ("x->link{y} * bush(t) |- exists n. x->link{n}", [1], []),
        ("x->link{y} * run(y, z, k) * bush(t) |- exists n. run(x, z, n)", [2], []),
        ("x->link{y} |- exists n. x->link{n} * n->link{z}", [], ["y->{z}"]),
        ("x->link{y} * bush(t) |- above(z, k) * x->link{y}", [1], ["above(z,k)"]),
    ],
)
def test_the_first_match_has_the_leftovers_and_what_is_missing(query, rest, missing):
    _, [match, *_] = subtract(query, may_miss=True)
    assert match.rest == rest
    assert shown(match.missing) == missing


@pytest.mark.parametrize(
    "wanted", ["y->link{a} * y->link{b}", "nil->link{a}", "x->link{a} * x->link{b}"]
)
def test_an_impossible_cell_is_not_missing(wanted):
    assert not subtract(f"x->link{{y}} |- {wanted}", may_miss=True)[1]


def test_locations_differ_only_in_a_sample():
    query = "x->link{y} |- x->link{z}"
    assert shown(match.condition for match in subtract(query)[1]) == ["y=z"]
    assert not subtract(query, is_sample=True)[1]


def test_a_call_that_stands_where_a_cell_is_wanted_is_an_obstacle():
    subtraction, matches = subtract("bush(t) * run(x, y, n) |- exists c. x->link{c}")
    assert not matches
    assert [obstacle.near for obstacle in subtraction.obstacles] == [[1]]


@pytest.mark.parametrize(("length", "is_forced"), [("m", True), ("n", False), ("k", False)])
def test_equating_the_arguments_of_two_calls_is_forced(length, is_forced):
    _, [match] = subtract(f"run(x, y, n) |- exists k. run(x, y, {length})", may_miss=True)
    assert match.is_forced is is_forced


def test_a_view_shows_one_predicate_as_another():
    sequent = sequent_of("run(x, y, n) |- back(x, y)")
    (given,), (right,) = sequent.left.atoms, sequent.right

    def view(_index, wanted):
        return Atom(wanted.symbol, given.args[:2])

    subtraction = Subtraction(Definitions(splits=False), [given], PureSolver().context(), view=view)
    match = next(subtraction.matches(right))
    assert (match.rest, match.conditions) == ([], ())
