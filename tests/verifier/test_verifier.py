import re
import subprocess
import sys
from pathlib import Path

import pytest

VERIFIER = Path(__file__).parents[2] / "examples" / "verifier" / "verify.py"


def verify(*arguments):
    done = subprocess.run([sys.executable, VERIFIER, *arguments], capture_output=True, text=True)
    assert not done.stderr
    return done.returncode, done.stdout.splitlines()


def test_the_right_programs_are_proved_and_the_wrong_one_gets_a_heap():
    status, lines = verify()
    assert status == 1
    assert lines[:2] == ["reverse: verified", "append: verified"]
    assert re.fullmatch(r"leaky_reverse: line \d+: the body may break the invariant", lines[2])
    assert re.fullmatch(r"  variables: x = \S+, done = @\d+, rest = \S+", lines[3])
    assert lines[4].count(".next = ") >= 2


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("y = x", ["f: verified"]),
        (
            "y = x.next",
            ["f: line 3: x may not be allocated", "  variables: x = None", "  heap: empty"],
        ),
        ("x = y", ["f: line 3: y is neither None nor an assigned variable"]),
    ],
)
def test_other_programs(tmp_path, body, expected):
    program = tmp_path / "f.prog"
    program.write_text(f"def f(x):\n requires(ls(x, None))\n {body}\n ensures(ls(x, None))\n")
    assert verify(program) == (int(expected != ["f: verified"]), expected)
