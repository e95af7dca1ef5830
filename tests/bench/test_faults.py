"""The scripts beside the checkout that once went wrong. Each one's first line gives its replies."""

import re
import subprocess
from pathlib import Path

import pytest

from slcomp_bench.running.solvers import locate

FAULTS = Path(__file__).resolve().parents[3] / "shared" / "problems" / "faults"

if not FAULTS.is_dir():
    pytest.skip("there is no ../shared/problems/faults", allow_module_level=True)


@pytest.mark.parametrize("script", sorted(FAULTS.glob("*.smt2")), ids=lambda path: path.stem)
def test_each_gets_its_replies_certified(script):
    text = script.read_text()
    command = [locate("slsolver"), "--certified", "--steps", "100000", "--timeout", "120"]
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    expected = text.partition("\n")[0].removeprefix("; expect:").split()
    assert re.findall(r"^(?:sat|unsat|unknown|\(error .*)$", done.stdout, re.MULTILINE) == expected
    assert (done.returncode, done.stderr) == (0, "")
