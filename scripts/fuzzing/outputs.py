"""What slsolver writes beside a verdict: its explanation, its picture and its certificate."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from scripts.fuzzing.client import Client, Failure
from slcomp_bench.running import process
from slcomp_bench.running.solvers import INPUT
from slcomp_bench.smtlib.sexpr import Script, write

_CERTIFICATE = "certificate.json"


def check_outputs(command: Sequence[str], script: Script, timeout: float) -> bool:
    """Whether there is a certificate. Raises `Failure` if anything crashes or it is refused."""
    checker = str(Path(command[0]).with_name("slsolver-check"))
    flags = ["--explain", "--dot", "picture.dot", "--certificate", _CERTIFICATE]
    with tempfile.TemporaryDirectory(prefix="slcomp-bench-") as scratch:
        folder = Path(scratch)
        (folder / INPUT).write_text(write(script), encoding="utf-8")
        _require("explaining fails", process.run([*command, *flags, INPUT], folder, timeout))
        if not (folder / _CERTIFICATE).exists():
            return False
        checked = process.run([checker, INPUT, _CERTIFICATE], folder, timeout)
        _require("the certificate is not verified", checked)
    return True


def _require(kind: str, run: process.Run) -> None:
    if run.timed_out:
        raise Failure(Client.TOO_SLOW, kind)
    if run.code or "internal error" in run.stderr:
        cause = (run.stderr.strip() or run.stdout.strip()).rpartition("\n")[2]
        raise Failure(f"{kind}: {re.sub(r'[0-9]+', 'N', cause)[:70]}", f"{kind}: {cause}")
