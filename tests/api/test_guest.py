"""A solver changes nothing in the program that uses it, and needs nothing of it."""

import importlib
import pkgutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from textwrap import dedent

import pytest

import slsolver
from slsolver import Solver
from tests.support.scripts import ROOT, pigeonhole

NEEDS_A_BACK_END = pigeonhole(3) + "(check-sat)"
DEPTH = 3000


def host(program):
    """What the program prints, as a process of its own with every warning an error."""
    command = [sys.executable, "-W", "error", "-c", dedent(program)]
    process = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert (process.returncode, process.stderr) == (0, "")
    return process.stdout


def test_eight_threads_on_both_back_ends():
    pytest.importorskip("cvc5")
    problem = slsolver.parse(NEEDS_A_BACK_END)

    def ask(backend):
        with Solver(timeout=120, backend=backend, pure="backend") as solver:
            return solver.check(problem).verdict

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(ask, ["z3", "cvc5"] * 4)) == ["unsat"] * 8


def test_threads_take_turns_at_one_solver():
    def ask(number):
        result = solver.check(
            slsolver.parse(f"(declare-const n Int)(assert (= n {number}))(check-sat)")
        )
        return result.explain().splitlines()[1].strip()

    with Solver() as solver, ThreadPoolExecutor(8) as pool:
        assert list(pool.map(ask, range(32))) == [f"n = {n}" for n in range(32)]


def test_the_host_s_settings_are_never_touched():
    """Not even for a moment, which another thread could meet. Nor is there a `fork`."""
    program = f"""
        import gc, os, signal, sys, threading
        del os.fork
        sys.setrecursionlimit = sys.set_int_max_str_digits = threading.stack_size = None
        signal.signal = gc.set_threshold = gc.freeze = None
        import slsolver
        solver = slsolver.Solver(timeout=120, pure="backend")
        result = solver.check(slsolver.parse({NEEDS_A_BACK_END!r}))
        result.explain(), result.certificate(), result.dot(), result.proof
        script = "(declare-fun f (Int) Int)(assert (= (f 1) 2))(check-sat)"
        model = solver.check(slsolver.parse(script)).model
        print(result.verdict, model.functions["f"](1), threading.active_count())
        print({{"z3", "cvc5", "pysmt"}} & set(sys.modules))
    """
    assert host(program) == "unsat 2 1\nset()\n"


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("end", ["solver.close()", "del solver"])
def test_no_process_and_no_descriptor_is_left(end):
    program = f"""
        import os, slsolver
        before = os.listdir("/proc/self/fd")
        solver = slsolver.Solver()
        result = solver.check(slsolver.parse("(check-sat)"))
        {end}
        try:
            os.waitpid(-1, os.WNOHANG)
        except ChildProcessError:
            print(os.listdir("/proc/self/fd") == before)
    """
    assert host(program) == "True\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a timer")
def test_an_interrupt_reaches_the_host_and_the_solver_goes_on():
    program = f"""
        import signal, slsolver
        solver, easy = slsolver.Solver(), slsolver.parse("(check-sat)")
        hard = slsolver.parse({pigeonhole(20) + "(check-sat)"!r})
        solver.check(easy)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.1)
            solver.check(hard)
        except KeyboardInterrupt:
            print(solver.check(easy).verdict)
    """
    assert host(program) == "sat\n"


@pytest.mark.parametrize(
    ("claim", "opening", "core", "verdict"),
    [
        ("(= 5 #)", "(+ 1 ", "n", "sat"),
        ("(and (= (f n) n) (distinct n #))", "(f ", "n", "unsat"),
        ("(= l #)", "(more 1 ", "none", "sat"),
    ],
)
def test_a_deep_term(claim, opening, core, verdict):
    declarations = "(declare-const n Int)(declare-fun f (Int) Int)"
    declarations += "(declare-datatype L ((none) (more (head Int) (tail L))))(declare-const l L)"
    formula = claim.replace("#", opening * DEPTH + core + ")" * DEPTH)
    with Solver() as solver:
        result = solver.check(slsolver.parse(f"{declarations}(assert {formula})(check-sat)"))
        assert (result.verdict, result.reason) == (verdict, "")
        assert result.explain() and result.certificate()


def test_every_module_loads():
    """mypy accepts a name that exists only under `TYPE_CHECKING`, and many modules load late."""
    modules = pkgutil.walk_packages(slsolver.__path__, "slsolver.")
    names = [module.name for module in modules if not module.name.endswith("__main__")]
    assert [importlib.import_module(name).__name__ for name in names] == names
