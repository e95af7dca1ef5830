"""Limits hold even against an engine that ignores them, and deep input does not crash."""

import os
import subprocess
import sys
import threading
import time

import pytest

from slsolver.commands.arguments import Arguments
from slsolver.commands.invocation import Invocation
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import Options
from slsolver.runtime.outcome import INTERNAL_ERROR, Outcome
from slsolver.runtime.process import resident_megabytes
from slsolver.runtime.runner import Runner
from slsolver.runtime.worker import Worker
from slsolver.syntax.files import load
from slsolver.syntax.smtlib import parse_problem
from slsolver.syntax.write_smtlib import write_problem
from tests.support.scripts import (
    EXAMPLES,
    JOIN,
    LISTS,
    PROBLEMS,
    ROOT,
    SLSOLVER,
    Pipe,
    pigeonhole,
    run,
)

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc")
VALID = parse_problem(LISTS + JOIN + "(check-sat)")
TRAP = parse_problem("(check-sat)")


@pytest.fixture
def trap(monkeypatch):
    """Make the engine of a forked worker do something else on a problem with no assertions."""
    check = Engine.check

    def install(misbehave):
        monkeypatch.setattr(
            Engine, "check", lambda self, p: check(self, p) if p.assertions else misbehave()
        )

    return install


def forking(memory=None, **options):
    return Runner(Options(**options), Worker(may_fork=True), memory)


def assert_gives_up_and_recovers(runner, reason):
    summary = runner.solve(TRAP)
    assert (summary.verdict, summary.reason) == ("unknown", reason)
    assert (summary.statistics["stopped"], summary.statistics["certified"]) == (reason, "false")
    assert not runner.worker.is_running
    runner.options.timeout = None
    assert runner.solve(VALID).verdict == "unsat"


@linux_only
def test_timeout_while_blocked_in_c(trap):
    trap(threading.Event().wait)
    assert_gives_up_and_recovers(forking(timeout=0.01), "timeout")


@linux_only
def test_timeout_while_c_code_holds_the_interpreter(trap):
    trap(lambda: sum(range(10**15)))
    assert_gives_up_and_recovers(forking(timeout=0.01), "timeout")


@linux_only
def test_memory_limit(trap):
    trap(lambda: [b"x" * 2**20 for _ in range(300)] and threading.Event().wait())
    limit = int(resident_megabytes(os.getpid())) + 100
    assert_gives_up_and_recovers(forking(memory=limit), "memout")


@linux_only
def test_a_dead_worker_is_reported_and_replaced(trap):
    trap(lambda: os._exit(1))
    assert_gives_up_and_recovers(forking(), "internal error: the worker has died")


@linux_only
def test_the_engine_and_the_definitions_stand_between_queries(monkeypatch):
    check, seen = Engine.check, set()

    def counting(self, problem):
        seen.update([self, problem.assertions[0].args[0].value])
        outcome = check(self, problem)
        outcome.statistics["seen"] = len(seen)
        return outcome

    monkeypatch.setattr(Engine, "check", counting)
    pipe = Pipe()
    pipe(LISTS)
    for timeout in (0, 60_000, 70_000):
        query = f"(set-option :timeout {timeout})(push 1){JOIN}(check-sat)(pop 1)"
        verdict, statistics = pipe(query + "(get-info :all-statistics)")
        assert verdict == "unsat"
        assert ":seen 2" in statistics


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


DEPTH = 3_000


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


@linux_only
@pytest.mark.parametrize(("flag", "limit"), [("--timeout", "timeout"), ("--memory", "memout")])
def test_limits_hold_while_standard_input_is_read(flag, limit):
    text = "(assert (and " + "(< 1 2) " * 2_000_000 + "))(check-sat)"
    process = run("--statistics", flag, 0.1 if flag == "--timeout" else 50, text=text)
    assert (process.returncode, process.stdout) == (0, "unknown\n")
    assert process.stderr.startswith(f'(:stopped "{limit} while reading the input"')


def test_waiting_for_a_client_is_not_solving_time():
    pipe = subprocess.PIPE
    with subprocess.Popen([*SLSOLVER, "--timeout", "2"], stdin=pipe, stdout=pipe, cwd=ROOT) as it:
        it.stdin.write(b'(echo "")(assert (and true')
        it.stdin.flush()
        it.stdout.readline()
        time.sleep(2.5)
        assert it.communicate(b"))(check-sat)")[0] == b"sat\n"


@linux_only
@pytest.mark.parametrize("megabytes", [30, 60, 400, 600])
def test_a_limit_on_the_address_space(megabytes):
    """The last problem needs Z3."""
    for *flags, name, verdict in [
        (PROBLEMS / "structures/invalid/ring_mirrored.sb", "sat"),
        ("--timeout", "60", "--pure", "backend", "lengths.smt2", "unsat"),
    ]:
        shell = ["sh", "-c", f'ulimit -v {megabytes}000; exec "$@" 2>&1', "sh"]
        command = [*shell, *SLSOLVER, *flags, EXAMPLES / name]
        output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
        assert output == f"{verdict}\n" or (megabytes < 400 and output == "unknown\n")


@linux_only
@pytest.mark.parametrize("megabytes", [60, 100, 200, 600])
def test_the_checker_under_a_limit_on_the_address_space(tmp_path, megabytes):
    problem, out = EXAMPLES / "lengths.smt2", tmp_path / "c"
    run(problem, "--certificate", out)
    shell = ["sh", "-c", f'ulimit -v {megabytes}000; exec "$@" 2>&1', "sh"]
    command = [*shell, sys.executable, "-m", "slsolver.check_cli", problem, out]
    process = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    verified = (0, "verified: unsat\n")
    refused = (1, f"slsolver-check: {out}: not verified: out of memory\n")
    assert (process.returncode, process.stdout) in [verified, *[refused] * (megabytes < 600)]


@linux_only
@pytest.mark.parametrize(
    "path", sorted((PROBLEMS / "connectives/valid").iterdir())[::30], ids=lambda path: path.stem
)
def test_reports_on_connectives_under_a_memory_limit(tmp_path, path):
    script = write_problem(load(path)) + "(get-proof)"

    def reports(*flags):
        outputs = ["--certificate", tmp_path / "c", "--dot", tmp_path / "d"]
        process = run("--explain", *outputs, *flags, text=script)
        files = [(tmp_path / name).read_text() for name in "cd"]
        return process.returncode, process.stderr, process.stdout, *files

    status, errors, output, *_ = limited = reports("--memory", 4000)
    assert (status, errors) == (0, "")
    assert "unsat\n" in output
    assert output.splitlines()[-1].startswith('(proof "{')
    assert limited == reports()


def squared(times, start="10"):
    return f"(let ((n {start})) {'(let ((n (* n n))) ' * times}n{')' * (times + 1)}"


@pytest.mark.parametrize("times", [22, 40])
def test_the_timeout_covers_values(times):
    """The first number is too long to print, and the second to work out."""
    script = f"(declare-const i Int)(assert (= i 2))(check-sat)(get-value ({squared(times)}))"
    first, error, last = run("--timeout", 1, text=script + "(get-value (i))").stdout.splitlines()
    assert (first, last) == ("sat", "((i 2))")
    assert error.startswith("(error") and "cannot evaluate" in error


@linux_only
def test_a_proof_outlives_a_worker_that_is_killed_over_its_core(trap):
    trap(lambda: os._exit(1))
    script = "(assert (! false :named no))(check-sat)(get-unsat-core)(get-proof)"
    verdict, core, proof = Pipe()(script)
    assert (verdict, core, proof[:9]) == ("unsat", "(no)", '(proof "{')


@pytest.mark.parametrize("where", ["Engine.check", "Script.problem"])
def test_an_internal_error_is_named_on_standard_error(where):
    code = (
        "from slsolver.runtime.engine import Engine; from slsolver.syntax.script import Script;"
        f"{where} = lambda *_: 1 / 0; from slsolver.cli import main; main()"
    )
    process = subprocess.run(
        [sys.executable, "-c", code], input="(check-sat)", capture_output=True, text=True, cwd=ROOT
    )
    assert process.stdout.startswith("unknown" if "Engine" in where else '(error "internal error')
    assert process.stderr.startswith("slsolver: internal error: ZeroDivisionError")
    assert ", line " in process.stderr
    assert len(process.stderr.splitlines()) == 1


@linux_only
def test_a_rejected_proof_is_an_internal_error(trap, tmp_path):
    trap(lambda: Outcome("unknown", reason=f"{INTERNAL_ERROR}: the kernel rejected a proof"))
    (tmp_path / "f").write_text("(check-sat)")
    lines = []
    worker = Worker(may_fork=True)
    Invocation(Arguments(), str(tmp_path / "f"), worker, lambda *line: lines.append(line)).run()
    assert lines == [(1, "unknown"), (2, "slsolver: internal error: the kernel rejected a proof")]


def test_depth_through_definitions():
    depth = 1200
    text = "(declare-const p0 Bool)"
    text += "".join(f"(define-fun p{i + 1} () Bool (not p{i}))" for i in range(depth))
    assert Pipe()(f"{text}(assert (and p0 (not p{depth})))(check-sat)") == ["unsat"]
