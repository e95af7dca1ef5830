"""The compiled modules do what their source does, and are used only if they are of that source."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.support.scripts import EXAMPLES, JOIN, LISTS, ROOT, SLSOLVER

PROBE = "from slsolver.commands import native; print(native.install())"


def is_used(folder=ROOT, program=PROBE, **environment):
    command = [sys.executable, "-c", program]
    return subprocess.check_output(command, cwd=folder, env=os.environ | environment) == b"True\n"


pytestmark = pytest.mark.skipif(
    os.environ.get("SLSOLVER_NATIVE") != "1" and not is_used(), reason="nothing is compiled"
)


def both_ways(*arguments, text=""):
    outputs = []
    for choice in "01":
        process = subprocess.run(
            [*SLSOLVER, "--statistics", *map(str, arguments)],
            input=text,
            capture_output=True,
            encoding="utf-8",
            cwd=ROOT,
            env=os.environ | {"SLSOLVER_NATIVE": choice},
        )
        assert "internal error" not in process.stderr
        outputs.append((process.stdout, re.sub(r":seconds [^ )]+", "", process.stderr)))
    assert outputs[0] == outputs[1]
    return outputs[0][0]


def test_it_is_used_unless_it_is_switched_off_or_too_late():
    assert is_used()
    assert not is_used(SLSOLVER_NATIVE="0")
    assert not is_used(program=f"import slsolver.logic.heaps; {PROBE}")


@pytest.mark.parametrize("damage", ["source", "source of the same size", "library", "no library"])
def test_the_source_runs_where_the_library_does_not_fit(tmp_path, damage):
    package = shutil.copytree(ROOT / "slsolver", tmp_path / "slsolver", copy_function=shutil.copy)
    assert is_used(tmp_path)
    for library in package.glob("native__mypyc.*"):
        if damage == "library":
            library.write_bytes(b"no library")
        elif damage == "no library":
            library.unlink()
    if damage == "source":
        with open(package / "logic" / "heaps.py", "a") as source:
            source.write("# changed\n")
    elif damage == "source of the same size":
        source = package / "logic" / "heaps.py"
        later = source.stat().st_mtime + 60
        os.utime(source, (later, later))
        assert is_used(tmp_path)
        source.write_bytes(source.read_bytes().replace(b"The caller", b"The callee"))
        os.utime(source, (later, later))
    assert not is_used(tmp_path)
    command = [*SLSOLVER, EXAMPLES / "tmp_entails_ls.smt2"]
    assert subprocess.check_output(command, cwd=tmp_path) == b"unsat\n"


@pytest.mark.parametrize("folder", ["structures", "unseen", "connectives", "contents"])
def test_the_examples_take_the_same_steps_to_the_same_proofs_and_models(folder):
    files = sorted((EXAMPLES / folder).glob("*valid/*"))[::4]
    output = both_ways("--steps", 3000, "--explain", *files)
    assert ": unsat\n" in output
    assert ": sat\n" in output


@pytest.mark.parametrize(("gap", "verdict"), [(1, "unsat"), (2, "sat")])
@pytest.mark.parametrize("low", [2**53, 2**62 - 1, 2**64, -(10**400)])
def test_large_numbers_stay_exact(low, gap, verdict):
    start = f"(- {-low})" if low < 0 else low
    text = f"(declare-const n Int)(assert (< {start} n (+ {start} {gap})))(check-sat)"
    assert both_ways(text=text) == f"{verdict}\n"


def test_a_dialogue_with_a_child_process():
    text = """(declare-datatypes ((Pair 1)) ((par (T) ((pair (one T) (two T))))))
    (declare-const p (Pair Int))(assert (< (one p) (two p)))"""
    query = f"(push 1){JOIN}(check-sat)(get-proof)(pop 1)(check-sat)(get-model)"
    output = both_ways("--memory", 4000, text=LISTS + text + 3 * query)
    assert re.findall("^(?:un)?sat$", output, re.MULTILINE) == 3 * ["unsat", "sat"]
