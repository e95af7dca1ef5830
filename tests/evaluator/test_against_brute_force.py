"""The evaluator may fail to tell, seldom, but it never contradicts the plain semantics."""

from contextlib import suppress
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.kernel.evaluator import decide
from tests.support import brute_force
from tests.support.heaps import evaluate
from tests.support.random_terms import INTEGERS, Generator

LAYOUTS = [None, ["L", "LB"], ["LI"], ["LL"]]
DEPTH_FIRST = decide.Evaluator._depth_first


def verdicts(generator, assertion, max_cells):
    problem = generator.problem(assertion)
    for _ in range(4):
        model = generator.model(max_cells)
        verdict = evaluate(problem, model, steps=float("inf"))
        if verdict is not None:
            with suppress(RecursionError):  # a call on ever new values is too deep for brute force
                assert verdict == brute_force.satisfies(problem, model, INTEGERS, extension_cells=3)
        yield verdict


def stop_at_once(evaluator, search, predicate, pattern):
    if evaluator._recurses(predicate):
        search.is_complete, search.was_cut = False, True
        return iter(())
    return DEPTH_FIRST(evaluator, search, predicate, pattern)


@pytest.fixture(autouse=True)
def _short_attempts(monkeypatch):
    monkeypatch.setattr(decide, "LOOPING_ROUNDS", 1)


@settings(max_examples=200)
@given(st.randoms(use_true_random=True), st.sampled_from(LAYOUTS))
def test_connectives_and_quantifiers(random, layout):
    generator = Generator(random, layout)
    list(verdicts(generator, generator.formula(generator.constants, 3), 3))


@pytest.mark.parametrize(("layout", "nesting"), [(None, 1), (["", "B"], 1), ([""], 2)])
@settings(max_examples=25)
@given(st.randoms(use_true_random=True))
def test_wands_are_always_decided(layout, nesting, random):
    generator = Generator(random, layout)
    assert None not in verdicts(generator, generator.with_wands(3, nesting), 2)


@settings(max_examples=100)
@given(st.randoms(use_true_random=True), st.sampled_from(LAYOUTS))
def test_formulas_over_recursive_predicates(random, layout):
    generator = Generator(random, layout)
    generator.define()
    list(verdicts(generator, generator.formula(generator.constants, 1), 2))


@pytest.mark.parametrize("by_table", [False, True])
def test_recursive_predicates_are_nearly_always_decided(by_table, monkeypatch):
    if by_table:
        monkeypatch.setattr(decide.Evaluator, "_depth_first", stop_at_once)
    found = []
    for seed in range(100):
        generator = Generator(Random(seed), LAYOUTS[seed % 2])
        generator.define()
        found += verdicts(generator, generator.call(generator.constants), 2)
    assert found.count(None) < 0.1 * len(found)
    assert min(found.count(True), found.count(False)) > 0.2 * len(found)
