"""The orders in which shapes are combined, and the samples that come of them."""

from collections import Counter

from slsolver.analysis.definitions import Definitions
from slsolver.analysis.enumeration import Menu, every_fit, first_fit
from slsolver.analysis.samples import Sampler
from slsolver.analysis.unfolding import Unfolder
from slsolver.kernel.facts import facts
from slsolver.logic.budget import Budget
from slsolver.pure.solver import PureSolver
from tests.analysis.test_matching import sequent_of


def runs(count):
    """The shapes of a list, with 0, 1, 2, ... cells."""
    (call,) = sequent_of("run(x, y, n) |- emp").left.atoms
    unfolder = Unfolder(call.symbol, Definitions(splits=False))
    unfolder.reach(count, 100, Budget())
    return unfolder.shapes


def sizes(fit):
    return tuple(len(shape.cells) for shape in fit[0])


def three_in_all(total, call, shape):
    total += len(shape.cells)
    return total if call == 0 or total == 3 else None


def test_every_fit_comes_once_and_the_cheapest_first():
    menus = [Menu(runs(3))] * 2
    found = [sizes(fit) for fit in every_fit(menus, 0, lambda *_: 0, most=3) if fit]
    assert [sum(each) for each in found] == [0, 1, 1, 2, 2, 2, 3, 3]
    assert len(set(found)) == len(found)
    assert {sizes(fit) for fit in every_fit(menus, 0, three_in_all) if fit} == {(1, 2), (2, 1)}


def test_only_backtracking_revises_a_shape_that_fitted():
    preferences = [runs(3)] * 2
    assert first_fit(preferences, [0, 1], 0, three_in_all, backtracks=False) is None
    short_second = [runs(3), runs(1)]

    def some_cell(chosen, call, shape):
        chosen = {**chosen, call: len(shape.cells)}
        return chosen if len(chosen) < 2 or any(chosen.values()) else None

    assert sizes(first_fit(short_second, [0, 1], {}, some_cell, backtracks=True)) == (1, 0)


def test_samples_meet_the_left_side():
    left = sequent_of("run(x, y, n) * run(y, z, m) & n = m + 1 |- emp").left
    counts = [Counter(sample.origins) for sample in Sampler(PureSolver()).samples(left, 3, 12)]
    assert {(count[0], count[1]) for count in counts} == {(1, 0), (2, 1)}


def test_a_partial_sample_unfolds_only_what_is_opened():
    left = sequent_of("bush(t) * run(x, y, n) & 0 < n |- emp").left
    samples = list(Sampler(PureSolver()).partial_samples(left, [1], 4, 9, lambda h: facts(h, {})))
    assert [sample.origins.count(1) for sample in samples] == [2, 1, 3, 4]
    assert all(sample.cells[0] is left.atoms[0] for sample in samples)
