import random
from itertools import product
from math import inf

from slsolver.logic.fixpoint import Fixpoint, greatest_inductive


def distances(edges):
    """From node 0, with the edges in the order in which they were run."""
    distance, runs = Fixpoint({0: 0}), []
    for source, target in distance.stale(edges):
        runs.append((source, target))
        near = distance.read(source)
        if near is not None and near + 1 < distance.get(target, inf):
            distance.write(target, near + 1)
    return distance, runs


def test_the_least_fixed_point_agrees_with_breadth_first_search():
    rng = random.Random(0)
    for _ in range(100):
        edges = rng.sample(list(product(range(7), repeat=2)), 12)
        expected = {0: 0}
        for depth in range(7):
            expected = {t: depth + 1 for s, t in edges if expected.get(s) == depth} | expected
        assert distances(edges)[0] == expected


def test_only_the_readers_of_a_changed_value_run_again():
    assert distances([(1, 2), (5, 6), (0, 1)])[1] == [(1, 2), (5, 6), (0, 1), (1, 2)]


def test_a_guess_falls_with_those_that_it_needs():
    needs = {"a": "b", "b": "a", "c": "d", "d": "e", "e": "missing"}
    assert greatest_inductive(needs, lambda held: [g for g in held if needs[g] in held]) == [
        "a",
        "b",
    ]
    assert greatest_inductive(needs, lambda held: []) == []


def test_a_later_call_runs_the_new_rules_and_those_woken_since():
    values = Fixpoint()
    for key in values.stale("ab"):
        values.read(key)
    assert list(values.stale("ab")) == []
    values.write("b", 1)
    assert list(values.stale("abc")) == ["b", "c"]
