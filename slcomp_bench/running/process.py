"""One measured run of a command."""

import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from slcomp_bench.errors import BenchError

_SUPERVISOR = Path(__file__).with_name("supervisor.py")
_OUTPUT_KEPT = 1 << 20

_running: set["subprocess.Popen[str]"] = set()


@dataclass(frozen=True)
class Run:
    code: int  # negative for a signal
    timed_out: bool
    wall: float  # seconds
    cpu: float  # seconds, with the children that it waited for
    memory: float  # the peak resident size of its largest process, in MB
    stdout: str
    stderr: str


def run(command: Sequence[str], folder: Path, timeout: float) -> Run:
    """Run in `folder`. When it ends or is ended, so are its children."""
    with subprocess.Popen(
        [sys.executable, "-I", "-S", str(_SUPERVISOR), str(os.getpid()), str(timeout), *command],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as supervisor:
        _running.add(supervisor)
        try:
            report, complaint = supervisor.communicate()
        finally:
            _running.discard(supervisor)
    if supervisor.returncode:
        cause = complaint.strip().rpartition("\n")[2] or "interrupted"
        raise BenchError(f"could not run {command[0]}: {cause}")
    code, timed_out, wall, cpu, memory = map(float, report.split())
    stdout, stderr = _tail(folder / "stdout"), _tail(folder / "stderr")
    return Run(int(code), bool(timed_out), wall, cpu, memory, stdout, stderr)


def stop_all() -> None:
    """End the runs that this process has under way."""
    for supervisor in list(_running):
        supervisor.terminate()


def _tail(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _OUTPUT_KEPT))
        return file.read().decode("utf-8", "replace")
