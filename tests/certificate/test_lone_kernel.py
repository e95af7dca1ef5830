"""A copy of the kernel, with nothing else of ours beside it."""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from slsolver import kernel
from slsolver.certificate.write import dumps
from slsolver.kernel import __main__ as command_line
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import Options
from slsolver.syntax.smtlib import parse_problem

EXAMPLES = Path(__file__).parents[2] / "examples"
HEAP = "(declare-sort L 0) (declare-heap (L Int)) (declare-const x L)"
SETS = "(declare-const a (Set Int)) (declare-const b (Set Int))"
PROBLEMS = {
    "induction": ((EXAMPLES / "tmp_entails_ls.smt2").read_text(), "unsat"),
    "model": ((EXAMPLES / "lasso.smt2").read_text(), "sat"),
    "wand": (f"{HEAP} (assert sep.emp) (assert (not (wand (pto x 1) (pto x 1))))", "unsat"),
    "axioms": (f"{SETS} (assert (not (set.subset (set.inter a b) a)))", "unsat"),
    "hints": (
        f"{SETS} (assert (set.member 3 a)) "
        "(assert (forall ((i Int)) (=> (set.member i a) (< 2 i))))",
        "sat",
    ),
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lone")
    shutil.copytree(Path(kernel.__file__).parent, folder / "slsolver" / "kernel")
    (folder / "slsolver" / "__init__.py").touch()

    def run(problem, certificate):
        (folder / "problem").write_text(problem)
        (folder / "certificate").write_text(certificate)
        # Without `site`, the libraries are found and an editable install of the solver is not.
        command = [sys.executable, "-S", "-m", "slsolver.kernel", "problem", "certificate"]
        libraries = {"PYTHONPATH": sysconfig.get_path("purelib")}
        return subprocess.run(command, cwd=folder, env=libraries, capture_output=True, text=True)

    return run


def solved(name):
    text = PROBLEMS[name][0] + "(check-sat)"
    problem = parse_problem(text)
    return text, dumps(problem, Engine(Options(steps=100_000)).check(problem))


@pytest.mark.parametrize("name", PROBLEMS)
def test_it_verifies(run, name):
    done = run(*solved(name))
    assert (done.returncode, done.stdout) == (0, f"verified: {PROBLEMS[name][1]}\n"), done.stderr


@pytest.mark.parametrize(
    ("name", "old", "new", "complaint"),
    [
        ("axioms", "set.inter", "set.union", "other sequents"),
        ("axioms", '"instances"', '"nothing"', "step 0"),
        ("axioms", '"version": 3', '"version": 2', "version 3"),
        ("hints", "(< 2 i)", "(< 3 i)", "certificate: rejected"),
        ("wand", "(declare-const x L)", "", "problem: "),
        ("model", '"format"', "format", "not JSON"),
    ],
)
def test_it_refuses(run, name, old, new, complaint):
    problem, certificate = solved(name)
    if old in problem:
        done = run(problem.replace(old, new), certificate)
    else:
        done = run(problem, certificate.replace(old, new))
    assert (done.returncode, done.stdout) == (1, "")
    assert complaint in done.stderr
    assert "Traceback" not in done.stderr


def test_a_carriage_return_in_a_symbol_is_refused(run):
    text = "(declare-const |\n| Int) (assert (forall ((|{}| Int)) (= |{}| |\n|))) (check-sat)"
    problem = parse_problem(text.format("\n", "\n"))
    certificate = dumps(problem, Engine(Options(steps=1000)).check(problem))
    assert run(text.format("\n", "\n"), certificate).stdout == "verified: sat\n"
    assert "carriage return" in run(text.format("\r", "\r"), certificate).stderr


@pytest.mark.parametrize("option", [":global-declarations", ":global-decls"])
def test_a_global_declaration_outlives_its_level(run, option):
    text = f"(set-option {option} true) (push 1) (declare-const p Bool) (pop 1) (assert p)"
    problem = parse_problem(f"{text} (check-sat)")
    certificate = dumps(problem, Engine(Options(steps=1000)).check(problem))
    assert run(f"{text} (check-sat)", certificate).stdout == "verified: sat\n"


def test_running_out_of_memory_is_a_refusal(tmp_path, monkeypatch, capsys):
    def exhausted(*arguments):
        raise MemoryError

    monkeypatch.setattr(command_line, "verify", exhausted)
    files = [tmp_path / "problem", tmp_path / "certificate"]
    for file, text in zip(files, solved("model"), strict=True):
        file.write_text(text)
    assert command_line.check(*map(str, files)) == 1
    assert capsys.readouterr() == ("", f"{files[1]}: not checked: out of memory\n")
