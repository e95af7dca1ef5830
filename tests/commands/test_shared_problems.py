"""The scripts beside the checkout that once went wrong."""

import re
import subprocess
import sys

import pytest

from tests.support.scripts import ROOT, SHARED, run

LIMITS = ["--steps", 100_000, "--timeout", 120]


def scripts_in(*folders):
    missing = [folder for folder in folders if not (SHARED / "problems" / folder).is_dir()]
    if missing:
        skip = pytest.mark.skip(f"there is no ../shared/problems/{missing[0]}")
        return pytest.mark.parametrize("script", [pytest.param(None, marks=skip)])
    paths = [path for folder in folders for path in (SHARED / "problems" / folder).glob("*.smt2")]
    return pytest.mark.parametrize("script", sorted(paths), ids=lambda path: path.stem)


def check(script, certificate):
    command = [sys.executable, "-m", "slsolver.check_cli", script, certificate]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@scripts_in("faults", "wrong/answers")
def test_the_replies_are_those_of_the_first_line(script):
    text = script.read_text()
    process = run(*LIMITS, text=text)
    expected = text.partition("\n")[0].removeprefix("; expect:").split()
    replies = re.findall(r"^(?:sat|unsat|unknown|\(error .*)$", process.stdout, re.MULTILINE)
    for reply, allowed in zip(replies, expected, strict=True):
        assert reply in allowed.split("|")
    assert (process.returncode, process.stderr) == (0, "")


@scripts_in("wrong/replies")
def test_the_reply_is_no_error_and_its_certificate_verifies(script, tmp_path):
    process = run(*LIMITS, script, "--certificate", tmp_path / "c")
    assert (process.returncode, process.stderr) == (0, "")
    assert "(error" not in process.stdout
    assert check(script, tmp_path / "c").stdout.startswith("verified")


@scripts_in("wrong/forged")
def test_a_forged_certificate_is_refused(script):
    process = check(script, f"{script}.json")
    assert (process.returncode, process.stdout) == (1, "")
    assert "rejected" in process.stderr
