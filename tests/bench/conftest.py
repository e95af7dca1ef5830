import shlex
from pathlib import Path

import pytest

from slcomp_bench.cli import main

SUITE = Path(__file__).resolve().parents[3] / "shared" / "benchmarks"


@pytest.fixture
def suite():
    if not SUITE.is_dir():
        pytest.skip("the competition's benchmarks are not beside the checkout")
    return SUITE


@pytest.fixture
def bench(capsys):
    """Runs `slcomp-bench`, and gives its exit code and all that it printed."""

    def run(*arguments):
        code = main(list(map(str, arguments)))
        return code, "".join(capsys.readouterr())

    return run


@pytest.fixture
def problems(tmp_path):
    """Writes files that hold a label and, in a comment, the reply of the `parrot` solver."""

    def write(division="toys", **files):
        folder = tmp_path / "bench" / division
        folder.mkdir(parents=True, exist_ok=True)
        for name, (label, reply) in files.items():
            text = f"; {reply}\n(set-info :status {label})\n(check-sat)\n"
            (folder / f"{name}.smt2").write_text(text)
        return folder

    return write


@pytest.fixture
def parrot(tmp_path):
    """A solver that runs the shell command in its problem's first line."""
    script = tmp_path / "parrot.sh"
    script.write_text('read -r _ command < "$1"\neval "$command"\n')
    return f"parrot=sh {shlex.quote(str(script))} {{file}}"


@pytest.fixture
def lists():
    """A script of the 2018 dialect that asserts `left` and denies `right`."""

    def script(left, right):
        text = f"""
        (declare-sort L 0) (declare-datatypes ((N 0)) (((node (next L))))) (declare-heap (L N))
        (define-fun-rec ls ((x L) (y L)) Bool (or (and (= x y) emp)
            (exists ((u L)) (and (distinct x y) (sep (pto x (node u)) (ls u y))))))
        (define-fun-rec len ((x L) (y L) (n Int)) Bool (or (and (= x y) (= n 0) emp)
            (exists ((u L)) (sep (pto x (node u)) (len u y (- n 1))))))
        (define-fun-rec back ((x L) (y L)) Bool (or (and (= x y) emp)
            (exists ((u L)) (sep (back x u) (pto u (node y))))))
        (define-fun-rec spin ((x L)) Bool (or (spin x) (and (= x nil) emp)))
        (define-fun-rec up ((n Int)) Bool (or (up (+ n 1)) (and (= n 50) emp)))
        (declare-const a L) (declare-const b L) (declare-const c L)
        (declare-const i Int) (declare-const j Int)
        (assert {left}) (assert (not {right})) (check-sat)"""
        return text.replace("emp", "(_ emp L N)").replace("nil", "(as nil L)")

    return script
