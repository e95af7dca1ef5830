"""The scripts that say how far the kernel can be trusted."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

from scripts.mutations import live_functions, mutants

ROOT = Path(__file__).resolve().parents[2]


def test_a_mutant_takes_effect_in_the_running_program(tmp_path, monkeypatch):
    file = tmp_path / "toy_kernel.py"
    file.write_text(
        "def accepts(n):\n"
        "    if (n <\n"
        "            0):\n"
        "        return False\n"
        "    return all(n % k for k in (2, 3))\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    accepts = import_module("toy_kernel").accepts
    original, accepted = accepts.__code__, {}
    for mutant in mutants(file):
        mutant.install(live_functions(file))
        accepted[mutant.text] = [n for n in (-1, 1, 2) if accepts(n)]
        accepts.__code__ = original
    assert accepted == {"False": [-1, 1], "any((n % k for k in (2, 3)))": [1, 2]}


def test_kept_certificates_are_verified_and_a_false_one_is_named(bench, lists, tmp_path):
    for name, right in {"valid/a": "(back a b)", "invalid/b": "(ls a b)"}.items():
        (tmp_path / "toys" / name).parent.mkdir(parents=True)
        (tmp_path / "toys" / f"{name}.smt2").write_text(lists("(pto a (node b))", right))
    kept = tmp_path / "kept"
    assert bench("run", tmp_path / "toys", "--certificates", kept)[0] == 0

    def check():
        command = [sys.executable, "-m", "scripts.check_certificates", kept]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        return done.returncode, done.stdout

    assert check() == (0, "2 of 2 certificates verified\n")
    model, proof = sorted(kept.rglob("*.json"))
    model.write_bytes(proof.read_bytes())
    code, output = check()
    assert code == 1
    assert output.startswith(f"{model}: ")
    assert output.endswith("1 of 2 certificates verified\n")
