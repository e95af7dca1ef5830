"""A quick `make fuzz`."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slsolver
from scripts import fuzz
from slcomp_bench.checking.generate import generate
from slcomp_bench.smtlib.sexpr import parse

STEPS = 1000


def test_generated_problems_are_answered_as_brute_force_allows():
    verdicts = []

    @settings(max_examples=200)
    @given(st.randoms(use_true_random=True).map(generate))
    def check(script):
        verdicts.append(fuzz.judge(script, STEPS)[0])

    check()
    assert min(verdicts.count("sat"), verdicts.count("unsat")) > 30


def test_some_problems_reach_both_back_ends():
    tally, failures = fuzz.run_batch(range(0, 400, 10), STEPS)
    assert tally["on both back ends"] > 0
    assert not failures


@pytest.mark.parametrize(
    ("asked", "answered", "kind"),
    [("(ls a b)", "(back a b)", "wrong unsat"), ("(back a b)", "emp", "wrong sat")],
)
def test_the_answer_to_another_problem_is_caught(monkeypatch, lists, asked, answered, kind):
    other = slsolver.Solver().check(slsolver.parse(lists("(pto a (node b))", answered)))
    monkeypatch.setattr(fuzz, "solve", lambda *_: other)
    assert fuzz.failure_of(parse(lists("(pto a (node b))", asked)), STEPS, 1).kind == kind


def test_a_crash_is_shrunk_and_saved(monkeypatch, tmp_path):
    monkeypatch.setattr(slsolver.Solver, "check", lambda *_: 1 / 0)
    _, [(seed, kind)] = fuzz.run_batch(range(1), STEPS)
    saved = fuzz.save_shrunk(seed, kind, STEPS, tmp_path).read_text()
    assert "ZeroDivisionError" in saved
    assert len(parse(saved)) < len(generate(Random(seed)))
