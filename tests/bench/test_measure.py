"""The benchmarks for developers report what they should. Nothing here depends on speed."""

import re
from argparse import Namespace
from random import Random

import pytest

from scripts.measure import ablations, growth, harmless, pipe, revision
from scripts.measure.__main__ import main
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


@pytest.mark.parametrize("change", harmless.CHANGES.values())
@pytest.mark.parametrize(("length", "answer"), [("(+ i 1)", "unsat"), ("i", "sat")])
def test_a_harmless_change_changes_the_text_and_keeps_the_answer(lists, change, length, answer):
    script = to_2018(parse(lists(LEFT, f"(len a nil {length})")))
    for seed in range(4):
        changed = change(script, answer, Random(seed))
        assert changed != script
        assert bool(search(Entailment(changed), 3000).counter_model) == (answer == "sat")


def test_fifty_definitions_are_added(lists):
    script = to_2018(parse(lists(LEFT, "emp")))
    changed = harmless.CHANGES["unused definitions"](script, "sat", Random(0))
    assert len(signature_of(changed).definitions) == len(signature_of(script).definitions) + 50


def test_a_lost_problem_is_reported_and_kept(lists, options, monkeypatch):
    problem = Problem("toys/a.smt2", lists(LEFT, "(ls a nil)").encode(), None)
    assert {outcome for _, outcome in harmless.try_changes(options, problem)} == {"solved"}
    solve = harmless.solve
    monkeypatch.setattr(
        harmless,
        "solve",
        lambda it, *limits: ("timeout", 0) if b"wrapper0" in it.content else solve(it, *limits),
    )
    assert ("wrapper predicate", "lost") in harmless.try_changes(options, problem)
    assert [path.parent.name for path in options.keep.rglob("*.smt2")] == ["wrapper-predicate"]


@pytest.mark.parametrize(
    ("default", "is_miss"),
    [(("unsat", 500), False), (("unsat", 501), True), (("timeout", 9), True)],
)
def test_the_default_may_take_five_times_the_steps(options, monkeypatch, default, is_miss):
    def solve(problem, timeout, steps, flag=None):
        if not flag:
            return default
        return ("unsat", 100) if steps >= 100 and flag == "--no-lemmas" else ("unknown", steps)

    monkeypatch.setattr(ablations, "solve", solve)
    found = ablations.compare(options, Problem("toys/a.smt2", b"", None))
    assert found == [("--no-lemmas", is_miss), ("--no-mutual", False)]


def test_growth_names_the_size_that_is_not_solved(tmp_path, capsys):
    generator = tmp_path / "generator.py"
    generator.write_text(
        "import sys; print(f'; expect: sat\\n(assert (< {sys.argv[2]} 9))(check-sat)')"
    )
    assert main(["growth", "toy=1", "--generator", str(generator)]) == 1
    output = capsys.readouterr().out
    assert "missed: toy/10.smt2: answered unsat" in output
    assert "toy/1.smt2" not in output


def test_the_families_of_growth_are_solved(capsys):
    assert main(["growth", "reading=1", *(f"{kind}=1" for kind in growth.SEGMENTS)]) in (0, 1)
    output = capsys.readouterr().out
    assert output.count("-chain ") == len(growth.SEGMENTS)
    assert all("the ratio" in line for line in output.splitlines() if line.startswith("missed"))


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("harmless", r"all +\| +5 \| +5 \| +0"),
        ("ablations", r"--no-lemmas +\| +1 \| +0"),
        ("kept-frames", r"kept +\| +1"),
    ],
)
def test_a_measurement_prints_its_table(lists, tmp_path, capsys, monkeypatch, name, row):
    monkeypatch.chdir(tmp_path)
    Problem("toys/valid/a.smt2", lists(LEFT, "(ls a nil)").encode(), None).save(tmp_path)
    assert main([name, "toys", "--timeout", "120"]) == 0
    assert re.search(row, capsys.readouterr().out)


def test_a_missing_problem_is_an_error_and_no_miss(capsys):
    assert main(["harmless", "no-such-folder"]) == 2
    assert "no-such-folder: no such file" in capsys.readouterr().err


def test_the_pipe_names_the_target_that_it_misses(monkeypatch):
    monkeypatch.setattr(pipe, "MEDIAN_MILLISECONDS", 0)
    monkeypatch.setattr(pipe, "GROWTH_MEGABYTES", 1000)
    [miss] = pipe.measure(Namespace(queries=4, flags=[])).misses
    assert miss.startswith("the median time of a query, in ms, is ")


def test_revisions_are_compared_on_what_the_old_one_solves():
    def pair(problem, status):
        return Result("old", problem, "sat", status, 0, 4), Result(
            "new", problem, "sat", "sat", 0, 1
        )

    pairs = [pair("shid_entl/a", "sat"), pair("shid_entl/b", "timeout"), pair("toys/c", "sat")]
    totals = revision.totals(pairs)
    assert totals["symbolic heaps, 2019: 1 processes (s)"] == [4, 1]
    assert totals["all: 2 processes (s)"] == [8, 2]
