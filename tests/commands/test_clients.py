"""Real clients of Z3 and cvc5, unmodified. `test_pysmt.py` has one more.

A test is skipped where its client is absent, unless SLSOLVER_CLIENTS is `required`.
"""

import os
import shlex
import shutil
import subprocess

import pytest

from tests.support.scripts import ROOT, SLSOLVER


def require(*command):
    if shutil.which(command[0]) and not subprocess.run(command, capture_output=True).returncode:
        return
    if os.environ.get("SLSOLVER_CLIENTS") == "required":
        pytest.fail(f"{shlex.join(command)} fails: the client is not installed")
    pytest.skip(f"{shlex.join(command)} fails")


@pytest.fixture
def client(tmp_path):
    """Runs a command beside the given files, with this checkout's `slsolver` on the path."""
    launcher = tmp_path / "slsolver"
    launcher.write_text(f'#!/bin/sh\nexec {shlex.join(SLSOLVER)} "$@"\n')
    launcher.chmod(0o755)
    path = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "PYTHONPATH": str(ROOT), "HOME": str(tmp_path)}

    def run(*command):
        shutil.copytree(ROOT / "examples/clients", tmp_path, dirs_exist_ok=True)
        options = {"cwd": tmp_path, "env": environment, "stdin": subprocess.DEVNULL}
        return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)

    return run


def test_why3(client):
    require("why3", "--version")
    process = client(
        "why3", "--extra-config", "slsolver.conf", "prove", "-P", "slsolver", "steps.mlw"
    )
    results = [line for line in process.stdout.splitlines() if "Prover result" in line]
    assert ["Valid" in line for line in results] == [True, True, False], process
    assert "Unknown" in results[2]


def test_boogie_reports_the_false_procedure(client, tmp_path):
    require("sh", "-c", "command -v boogie")
    output = client("boogie", f"/z3exe:{tmp_path}/slsolver", "steps.bpl").stdout
    assert "steps.bpl(13,3): Error BP5001" in output
    assert output.endswith("finished with 1 verified, 1 error\n")
    assert "Prover error" not in output


def test_boogie_reports_what_is_undecided(client, tmp_path):
    require("sh", "-c", "command -v boogie")
    flags = [f"/z3exe:{tmp_path}/slsolver", "/proc:sign", "/z3opt:rlimit=1"]
    output = client("boogie", *flags, "steps.bpl").stdout
    assert "finished with 0 verified" in output
    assert "0 errors\n" not in output


def test_simple_smt(client):
    require("ghc-pkg", "describe", "simple-smt")
    process = client("runghc", "Lists.hs")
    assert process.stdout.splitlines() == ["Sat", "Int 3", "Unsat", '["cell","same"]'], process
