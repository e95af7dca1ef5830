"""The evaluator may fail to tell, seldom, but it never contradicts the plain semantics."""

from contextlib import suppress
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.kernel.evaluator import search
from tests.support import brute_force
from tests.support.heaps import evaluate
from tests.support.hints import Hostile, cut_at_once
from tests.support.random_terms import INTEGERS, Generator

LAYOUTS = [None, ["L", "LB"], ["LI"], ["LL"]]


def verdicts(generator, assertion, max_cells, hints=None):
    problem = generator.problem(assertion)
    for _ in range(4):
        model = generator.model(max_cells)
        verdict = evaluate(problem, model, steps=float("inf"), hints=hints)
        if verdict is not None:
            with suppress(RecursionError):  # a call on ever new values is too deep for brute force
                assert verdict == brute_force.satisfies(problem, model, INTEGERS, extension_cells=3)
        yield verdict


@pytest.fixture(autouse=True)
def _short_attempts(monkeypatch):
    monkeypatch.setattr(search, "LOOPING_ROUNDS", 1)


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


@pytest.mark.parametrize("method", ["depth first", "remembering", "table"])
def test_recursive_predicates_are_nearly_always_decided(method, monkeypatch):
    if method == "table":
        monkeypatch.setattr(search.HeapSearch, "recurse", cut_at_once)
    if method == "remembering":
        monkeypatch.setattr(search, "HeapSearch", search.RememberingSearch)
    found = []
    for seed in range(100):
        generator = Generator(Random(seed), LAYOUTS[seed % 2])
        generator.define()
        found += verdicts(generator, generator.call(generator.constants), 2)
    assert found.count(None) < 0.1 * len(found)
    assert min(found.count(True), found.count(False)) > 0.2 * len(found)


@pytest.mark.parametrize("kind", ["connectives", "predicates", "wands"])
def test_hostile_hints_change_no_verdict(kind):
    found = []
    for seed in range(60):
        generator = Generator(Random(seed), LAYOUTS[0 if kind == "wands" else seed % 4])
        if kind == "predicates":
            generator.define()
        depth = 1 if kind == "predicates" else 3
        formula = generator.formula(generator.constants, depth)
        formula = generator.with_wands(3, 1) if kind == "wands" else formula
        found += verdicts(generator, formula, 2, Hostile(seed))
    assert min(found.count(True), found.count(False)) > 0.2 * len(found)
