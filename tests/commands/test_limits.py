"""Limits hold even against an engine that ignores them, and deep input does not crash."""

import ctypes
import os
import subprocess
import sys
import threading
import time

import pytest

from slsolver.commands.arguments import Arguments
from slsolver.commands.invocation import Invocation
from slsolver.logic.budget import OutOfTime
from slsolver.logic.expressions import Apply
from slsolver.logic.symbols import INT, SET, Sort, Var, applied
from slsolver.runtime.engine import Engine
from slsolver.runtime.guard import resident_megabytes, run_deep
from slsolver.runtime.options import Options
from slsolver.runtime.outcome import INTERNAL_ERROR, Outcome
from slsolver.runtime.runner import Runner
from slsolver.runtime.transfer import Transfer
from slsolver.syntax.smtlib import parse_problem
from tests.support.scripts import EXAMPLES, JOIN, LISTS, ROOT, SLSOLVER, Pipe, pigeonhole, run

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
    with pytest.raises(ChildProcessError, match="has died"):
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


def test_a_query_that_is_stopped_from_outside_has_statistics(trap):
    release = threading.Event()
    trap(release.wait)
    statistics = Runner(Options(timeout=0.01)).check(TRAP).statistics
    release.set()
    assert (statistics["stopped"], statistics["certified"]) == ("timeout", "false")
    assert statistics["seconds"] > 0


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
        ("structures/invalid/ring_mirrored.sb", "sat"),
        ("--timeout", "60", "--pure", "backend", "lengths.smt2", "unsat"),
    ]:
        shell = ["sh", "-c", f'ulimit -v {megabytes}000; exec "$@" 2>&1', "sh"]
        command = [*shell, *SLSOLVER, *flags, EXAMPLES / name]
        output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
        assert output == f"{verdict}\n" or (megabytes < 400 and output == "unknown\n")


@linux_only
def test_a_long_list_reaches_a_child_and_its_model_comes_back():
    cells = "".join(f"(sep (pto x{i} (node x{i + 1})) " for i in range(600))
    constants = "".join(f"(declare-const x{i} Loc)" for i in range(601))
    problem = parse_problem(f"{LISTS}{constants}(assert {cells}emp{')' * 600})(check-sat)")
    runner = Runner(Options(), memory=10**6)
    model = runner.check(problem).model
    runner.close()
    ((location, heap),) = model.heap.items()
    assert location is problem.constants[0].sort
    assert set(heap) == {model.values[x] for x in problem.constants[3:-1]}


def test_what_keeps_its_identity_between_processes():
    ours, theirs = Transfer(), Transfer()
    location = Sort("Loc")
    (copy,) = theirs.load(ours.dump([location], share=True))
    made_there = applied(SET, copy)
    bag = Var("s", applied(SET, location))
    deep = bag
    for _ in range(20_000):
        deep = Apply("set.union", (deep, bag), bag.sort)
    variable, sort, (expression,) = theirs.load(ours.dump([bag, applied(SET, INT), {deep}], True))
    assert (variable.sort, sort) == (made_there, applied(SET, INT))
    assert hash(expression) == hash(Apply("set.union", expression.args, made_there))
    variable, expression = ours.load(theirs.dump([variable, expression], share=False))
    assert variable is bag
    assert hash(expression) == hash(deep)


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
    assert len(process.stderr.splitlines()) == 1


def test_a_rejected_proof_is_an_internal_error(trap, tmp_path):
    trap(lambda: Outcome("unknown", reason=f"{INTERNAL_ERROR}: the kernel rejected a proof"))
    (tmp_path / "f").write_text("(check-sat)")
    lines = []
    Invocation(Arguments(), str(tmp_path / "f"), lambda *line: lines.append(line)).run()
    assert lines == [(1, "unknown"), (2, "slsolver: internal error: the kernel rejected a proof")]


@pytest.mark.parametrize(("definitions", "verdict"), [(3, "sat"), (4, "unknown")])
def test_depth_counts_through_definitions(definitions, verdict, monkeypatch):
    monkeypatch.setattr("slsolver.runtime.engine.MAX_TERM_DEPTH", 9)
    text = "(declare-const p0 Bool)"
    text += "".join(f"(define-fun p{i + 1} () Bool (not p{i}))" for i in range(definitions))
    replies = Pipe()(f"{text}(assert (not p{definitions}))(check-sat)(get-info :reason-unknown)")
    assert replies[0] == verdict
    assert ("nests too deeply" in replies[1]) == (verdict == "unknown")
