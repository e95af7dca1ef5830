"""Limits hold even against an engine that ignores them, and deep input does not crash."""

import ctypes
import os
import sys
import threading

import pytest

from slsolver.logic.budget import OutOfTime
from slsolver.runtime.engine import Engine
from slsolver.runtime.guard import resident_megabytes, run_deep
from slsolver.runtime.options import Options
from slsolver.runtime.runner import Runner
from slsolver.syntax.smtlib import parse_problem
from tests.support.scripts import JOIN, LISTS, Pipe, pigeonhole, run

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc")
VALID = parse_problem(LISTS + JOIN + "(check-sat)")
TRAP = parse_problem("(check-sat)")


@pytest.fixture
def trap(monkeypatch):
    """Make the engine do something else on a problem with no assertions."""
    check = Engine.check

    def install(misbehave):
        monkeypatch.setattr(
            Engine, "check", lambda self, p: check(self, p) if p.assertions else misbehave()
        )

    return install


def assert_gives_up_and_recovers(runner, reason):
    outcome = runner.check(TRAP)
    assert (outcome.verdict, outcome.reason) == ("unknown", reason)
    runner.options.timeout = None
    assert runner.check(VALID).verdict == "unsat"
    runner.close()


def test_timeout_while_blocked_in_c(trap):
    release = threading.Event()
    trap(release.wait)
    assert_gives_up_and_recovers(Runner(Options(timeout=0.01)), "timeout")
    release.set()


@linux_only
def test_timeout_while_c_code_holds_the_interpreter(trap):
    trap(lambda: ctypes.PyDLL(None).sleep(1000))
    assert_gives_up_and_recovers(Runner(Options(timeout=0.01, backend="cvc5")), "timeout")


def test_the_recursion_limit_is_back_when_the_work_returns():
    def limit_after_work():
        assert run_deep(sys.getrecursionlimit) > 100_000
        return sys.getrecursionlimit()

    usual = sys.getrecursionlimit()
    assert max(limit_after_work() for _ in range(300)) <= usual


def test_work_that_is_left_behind_ends():
    ended = threading.Event()

    def spin():
        try:
            while True:
                pass
        finally:
            ended.set()

    with pytest.raises(OutOfTime):
        run_deep(spin, 0.2)
    assert ended.wait(60)


@linux_only
def test_memory_limit(trap):
    trap(lambda: [b"x" * 2**20 for _ in range(300)] and threading.Event().wait())
    limit = int(resident_megabytes(os.getpid())) + 100
    assert_gives_up_and_recovers(Runner(Options(), memory=limit), "memout")


@linux_only
def test_a_dead_child_is_reported_and_replaced(trap):
    trap(lambda: os._exit(1))
    runner = Runner(Options(), memory=10**6)
    with pytest.raises(RuntimeError, match="has died"):
        runner.check(TRAP)
    assert runner.check(VALID).verdict == "unsat"
    runner.close()


@pytest.mark.parametrize("memory", [None, pytest.param(10**6, marks=linux_only)])
def test_the_engine_and_the_definitions_stand_between_queries(monkeypatch, memory):
    check, seen = Engine.check, set()

    def counting(self, problem):
        seen.update([self, problem.assertions[0].args[0].value])
        outcome = check(self, problem)
        outcome.statistics["seen"] = len(seen)
        return outcome

    monkeypatch.setattr(Engine, "check", counting)
    pipe = Pipe()
    pipe.runner.memory = memory
    pipe(LISTS)
    for timeout in (0, 60_000, 70_000):
        query = f"(set-option :timeout {timeout})(push 1){JOIN}(check-sat)(pop 1)"
        verdict, statistics = pipe(query + "(get-info :all-statistics)")
        assert verdict == "unsat"
        assert ":seen 2" in statistics
    pipe.runner.close()


@pytest.mark.parametrize("backend", ["z3", "cvc5"])
def test_a_pipe_outlives_a_timeout_in_the_back_end(backend):
    pytest.importorskip(backend)
    script = f"(push 1){pigeonhole(20)}(check-sat)(pop 1)(set-option :timeout 0)(check-sat)"
    process = run("--timeout", 1, "--backend", backend, text=script)
    assert (process.returncode, process.stdout, process.stderr) == (0, "unknown\nsat\n", "")


@linux_only
@pytest.mark.parametrize(("flag", "limit"), [("--timeout", "timeout"), ("--memory", "memout")])
def test_limits_hold_while_a_file_is_read(tmp_path, flag, limit):
    path = tmp_path / "long.smt2"
    path.write_text("(assert (and " + "(< 1 2) " * 2_000_000 + "))(check-sat)")
    process = run(path, "--explain", flag, 0.1 if flag == "--timeout" else 50)
    assert (process.returncode, process.stdout) == (
        0,
        f"unknown\n{limit} while reading the input\n",
    )


DEPTH = 10_000


@pytest.mark.parametrize(
    ("opening", "core", "verdict"),
    [
        ("(not ", "(pto x (node y))", "sat"),
        ("(sep emp ", "(pto nil (node y))", "unsat"),
        ("(and (distinct x y) ", "(ls x y)", "sat"),
        ("(or (pto nil (node y)) ", "(ls x y)", "sat"),
        ("(exists ((y Loc)) ", "(pto x (node y))", "sat"),
        ("(let ((x y) (y x)) ", "(and (pto x (node y)) (= x nil))", "unsat"),
    ],
)
def test_deep_nesting(opening, core, verdict):
    assert Pipe()(f"{LISTS}(assert {opening * DEPTH}{core}{')' * DEPTH})(check-sat)") == [verdict]


def test_shared_terms_do_not_blow_up():
    lets = "(let ((a (or a (and a (distinct x y))))) " * 100
    script = f"{LISTS}(assert (let ((a (= y z))) {lets}(and a (ls y z)){')' * 101})(check-sat)"
    assert Pipe(steps=200_000)(script) == ["sat"]
