"""The benchmarks for developers report what they should. Nothing here depends on speed."""

import sys
from argparse import Namespace
from random import Random

import pytest

from scripts import bench_ablations, bench_growth, bench_harmless, bench_pipe, bench_revision
from slcomp_bench.checking.brute_force import search
from slcomp_bench.checking.entailment import Entailment
from slcomp_bench.results import Result
from slcomp_bench.smtlib.dialects import to_2018
from slcomp_bench.smtlib.sexpr import parse
from slcomp_bench.smtlib.signature import signature_of
from slcomp_bench.suite import Problem

LEFT = "(sep (pto a (node b)) (len b nil i))"


@pytest.fixture
def options(tmp_path):
    return Namespace(timeout=60, steps=20_000, seed=0, keep=tmp_path)


@pytest.mark.parametrize("change", bench_harmless.CHANGES.values())
@pytest.mark.parametrize(("length", "answer"), [("(+ i 1)", "unsat"), ("i", "sat")])
def test_a_harmless_change_changes_the_text_and_keeps_the_answer(lists, change, length, answer):
    script = to_2018(parse(lists(LEFT, f"(len a nil {length})")))
    for seed in range(4):
        changed = change(script, answer, Random(seed))
        assert changed != script
        assert bool(search(Entailment(changed), 3000).counter_model) == (answer == "sat")


def test_fifty_definitions_are_added(lists):
    script = to_2018(parse(lists(LEFT, "emp")))
    changed = bench_harmless.CHANGES["unused definitions"](script, "sat", Random(0))
    assert len(signature_of(changed).definitions) == len(signature_of(script).definitions) + 50


def test_a_lost_problem_is_reported_and_kept(lists, options, monkeypatch):
    problem = Problem("toys/a.smt2", lists(LEFT, "(ls a nil)").encode(), None)
    assert {outcome for _, outcome in bench_harmless.try_changes(options, problem)} == {"solved"}
    solve = bench_harmless.solve
    monkeypatch.setattr(
        bench_harmless,
        "solve",
        lambda it, *limits: ("timeout", 0) if b"wrapper0" in it.content else solve(it, *limits),
    )
    assert ("wrapper predicate", "lost") in bench_harmless.try_changes(options, problem)
    assert [path.parent.name for path in options.keep.rglob("*.smt2")] == ["wrapper-predicate"]


@pytest.mark.parametrize(
    ("default", "is_miss"),
    [(("unsat", 500), False), (("unsat", 501), True), (("timeout", 9), True)],
)
def test_the_default_may_take_five_times_the_steps(options, monkeypatch, default, is_miss):
    def solve(problem, timeout, steps, lemmas=True, mutual=True):
        if lemmas and mutual:
            return default
        return ("unsat", 100) if steps >= 100 and mutual else ("out of steps", steps)

    monkeypatch.setattr(bench_ablations, "solve", solve)
    found = bench_ablations.compare(options, Problem("toys/a.smt2", b"", None))
    assert found == [("--no-lemmas", is_miss), ("--no-mutual", False)]


def test_growth_names_the_size_that_is_not_solved(tmp_path, monkeypatch, capsys):
    generator = tmp_path / "generator.py"
    generator.write_text(
        "import sys; print(f'; expect: sat\\n(assert (< {sys.argv[2]} 9))(check-sat)')"
    )
    monkeypatch.setattr(sys, "argv", ["bench_growth", str(generator), "toy=1"])
    assert bench_growth.main() == 1
    output = capsys.readouterr().out
    assert "missed: toy/10.smt2: wrong" in output
    assert "toy/1.smt2" not in output


def test_the_pipe_names_the_target_that_it_misses(monkeypatch):
    monkeypatch.setattr(bench_pipe, "MEDIAN_MILLISECONDS", 0)
    monkeypatch.setattr(bench_pipe, "GROWTH_MEGABYTES", 1000)
    [miss] = bench_pipe.measure_pipe(4, [])
    assert miss.startswith("the median time of a query is ")


def test_revisions_are_compared_on_what_the_old_one_solves():
    def pair(problem, status):
        return Result("old", problem, "sat", status, 0, 4), Result(
            "new", problem, "sat", "sat", 0, 1
        )

    pairs = [pair("shid_entl/a", "sat"), pair("shid_entl/b", "timeout"), pair("toys/c", "sat")]
    totals = bench_revision.totals(pairs)
    assert totals["symbolic heaps, 2019: 1 processes (s)"] == [4, 1]
    assert totals["all: 2 processes (s)"] == [8, 2]
