import subprocess
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "examples" / "verifier"
CELLS = """\
class Node:
    next: Node
def ls(x: Node):
    case(x == None)
    case(x >> Node(u), ls(u))
"""


def run(*arguments):
    command = [sys.executable, FOLDER / "verify.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.fixture
def verify(tmp_path):
    """The exit status and the report, for procedures that start at line 1."""

    def verify(source):
        (tmp_path / "cells.prog").write_text(CELLS)
        (tmp_path / "f.prog").write_text(f"{source}\nfrom cells import *\n")
        done = run(tmp_path / "f.prog")
        assert not done.stderr
        return done.returncode, [line.removeprefix("f.prog: ") for line in done.stdout.splitlines()]

    return verify


def on_a_list(*body):
    return "\n ".join(["def f(x: Node):", "requires(ls(x))", "ensures(ls(x))", *body])


def test_each_program_has_a_twin_with_one_marked_bug():
    programs = sorted(path.name for path in (FOLDER / "programs").glob("*.prog"))
    assert len(programs) >= 25
    assert programs == sorted(path.name for path in (FOLDER / "twins").glob("*.prog"))
    assert all((FOLDER / "twins" / name).read_text().count("# bug:") == 1 for name in programs)


def test_a_program_is_verified_and_its_twin_is_not():
    program, twin = (FOLDER / folder / "free_list.prog" for folder in ("programs", "twins"))
    assert [run(*how).returncode for how in ([program], ["--buggy", program])] == [0, 1]
    assert [run(*how).returncode for how in ([twin], ["--buggy", twin])] == [1, 0]


def test_a_bad_access_gets_its_line_and_a_heap(verify):
    report = ["f: line 4: x may not be allocated", "  variables: x = None", "  heap: empty"]
    assert verify(on_a_list("y = x.next")) == (1, [*report, "0 of 1 programs verified"])


def test_a_test_guards_the_operands_after_it(verify):
    assert verify(on_a_list("if x != None and x.next != None:", " y = x.next.next"))[0] == 0
    assert verify(on_a_list("if x != None or x.next != None:", " pass"))[0] == 1


def test_a_leak_fails_the_postcondition(verify):
    _, lines = verify(on_a_list("y = Node(None)"))
    assert lines[0] == "f: line 4: the postcondition may fail"
    assert lines[2].endswith(" >> Node(None)")


def test_a_loop_forgets_the_variables_that_it_assigns(verify):
    source = "def f(n: int) -> int:\n requires()\n ensures(result == 0)\n i = 0\n while i < n:\n"
    _, lines = verify(source + "  invariant(i >= 0)\n  i = i + 1\n return i")
    assert lines[0] == "f: line 8: the postcondition may fail"


def test_a_missing_contract_is_inferred_and_binds_the_caller(verify):
    callee = "def second(x: Node) -> Node:\n return x.next.next\n"
    _, lines = verify(callee + on_a_list("if x != None:", " y = second(x)"))
    assert lines[:4] == [
        "second: verified",
        "  requires(x >> Node(next1), next1 >> Node(next2))",
        "  ensures(x >> Node(next1), next1 >> Node(next2), result == next2)",
        "f: line 7: the precondition of second may fail",
    ]


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        (on_a_list("x = y"), "line 4: y has no value here"),
        (on_a_list("y = x + 1"), "line 4: this operator does not apply to x"),
        (on_a_list("y = Node(1)"), "line 4: 1 has the wrong type"),
        (on_a_list("y = Node()"), "line 4: expected 1 values, found 0"),
        (on_a_list("y = Node(x).key"), "line 4: Node has no field key"),
        (on_a_list("while x != None: pass"), "line 4: a loop must start with invariant"),
        (on_a_list("for y in x: pass"), "line 4: this statement is not part of the language"),
        ("def f(x): pass", "line 1: x has no type"),
        ("def f(x: Node): f(x)", "line 1: a recursive procedure needs requires"),
        ("def f(x: Node):\n del x\n del x", "line 3: x may not be allocated"),
    ],
)
def test_faults(verify, source, complaint):
    status, lines = verify(source)
    assert status == 1
    assert lines[0].startswith(f"f: {complaint}")


@pytest.mark.parametrize("source", ["def f(:", "from nowhere import *", "x = 1"])
def test_a_file_that_cannot_be_read(tmp_path, source):
    (tmp_path / "f.prog").write_text(source)
    done = run(tmp_path / "f.prog")
    assert done.returncode == 2
    assert "f.prog" in done.stderr
    assert "line 1" in done.stderr
    assert "Traceback" not in done.stderr
