"""Several files in one run, and what a terminal is told."""

import os
import subprocess
import sys

import pytest

from slsolver.commands.batch import Batch
from slsolver.commands.flags import parse_arguments
from slsolver.commands.invocation import Invocation
from tests.support.scripts import EXAMPLES, JOIN, LISTS, PROBLEMS, ROOT, SLSOLVER, pigeonhole, run

VALID, INVALID = EXAMPLES / "tmp_entails_ls.smt2", PROBLEMS / "structures/invalid/ring_mirrored.sb"


@pytest.fixture
def hard(tmp_path):
    (tmp_path / "hard.smt2").write_text(pigeonhole(20) + "(check-sat)")
    return tmp_path / "hard.smt2"


@pytest.mark.parametrize("flags", [[], ["--jobs", 3], ["--memory", 2000]], ids=str)
def test_a_line_for_each_file_whatever_the_others_do(tmp_path, hard, flags):
    broken, twice = tmp_path / "two\nlines.smt2", tmp_path / "twice.smt2"
    broken.write_text("(assert nope)")
    twice.write_text(f"{LISTS}(push 1){JOIN}(check-sat)(pop 1)(check-sat)(get-value (1))")
    process = run(hard, VALID, "--timeout", 3, broken, "absent.smt2", INVALID, twice, *flags)
    assert process.stdout.splitlines() == [
        f"{hard}: unknown",
        f"{VALID}: unsat",
        f'{tmp_path}/two\\nlines.smt2: (error "{tmp_path}/two lines.smt2:1:9: undeclared symbol'
        " 'nope'\")",
        'absent.smt2: (error "absent.smt2: cannot read the file: No such file or directory")',
        f"{INVALID}: sat",
        f"{twice}: unsat sat",
        "  ((1 1))",
    ]
    assert (process.returncode, process.stderr) == (1, "")


def test_a_file_takes_the_steps_that_it_takes_alone():
    def steps(text):
        return [line.split(":steps ")[1].split()[0] for line in text.splitlines()]

    alone = run(VALID, "--statistics").stderr
    together = run(VALID, VALID, "--statistics")
    assert steps(together.stderr) == 2 * steps(alone)
    assert together.stderr.startswith(f"{VALID}: (")
    assert together.returncode == 0


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_crash_costs_one_file(monkeypatch, capfd):
    solve = Invocation.run
    monkeypatch.setattr(
        Invocation, "run", lambda self: os._exit(9) if self._file == "crash" else solve(self)
    )
    Batch(parse_arguments([str(VALID), "crash", str(VALID)])).run()
    output, errors = capfd.readouterr()
    assert output == f"{VALID}: unsat\ncrash: unknown\n{VALID}: unsat\n"
    assert errors == "crash: slsolver: internal error: the worker has died\n"


def test_without_fork(monkeypatch, capfd):
    monkeypatch.delattr(os, "fork", raising=False)
    assert Batch(parse_arguments([str(INVALID), str(VALID)])).run() == 0
    assert capfd.readouterr().out == f"{INVALID}: sat\n{VALID}: unsat\n"


def seen_on_a_terminal(wanted, *words):
    """Standard error up to the wanted text. Nothing else ends the run."""
    ours, theirs = os.openpty()
    with subprocess.Popen(
        [*SLSOLVER, *words], stdout=subprocess.DEVNULL, stderr=theirs, cwd=ROOT
    ) as process:
        os.close(theirs)
        try:
            seen = b""
            while wanted not in seen:
                seen += os.read(ours, 1000)
            return seen
        finally:
            process.kill()
            os.close(ours)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_is_told_what_goes_on(hard):
    assert b"still searching" in seen_on_a_terminal(b"--timeout SECONDS", hard)
    assert b"1 of 2 files" in seen_on_a_terminal(b"hard.smt2", VALID, hard)
