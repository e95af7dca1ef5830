"""Runs the solver inside StarExec's limits, and prints one word: `launch.py PROBLEM SOLVER...`.

The competition looks for the three verdicts anywhere in both streams, so a message that mentions
check-sat would spoil the answer. Only the last verdict gets out, and only if the run ended well.
"""

import os
import resource
import signal
import subprocess
import sys
from contextlib import suppress

# StarExec adds up the virtual size of all processes. The solver may be two, beside this small one.
_SHARE_OF_MEMORY = 0.45


def limit(name: str) -> float | None:
    try:
        amount = float(os.environ.get(name, ""))
    except ValueError:
        return None
    return amount if 0 < amount < 1e9 else None


def seconds_for_the_run() -> float | None:
    """A little inside the limits, so as to say unknown before being killed."""
    limits = [limit("STAREXEC_CPU_LIMIT"), limit("STAREXEC_WALLCLOCK_LIMIT")]
    least = min(filter(None, limits), default=None)
    return max(least / 2, least * 0.99 - 1) if least else None


def limit_virtual_size() -> None:
    if megabytes := limit("STAREXEC_MAX_MEM"):
        wanted = int(megabytes * _SHARE_OF_MEMORY * 2**20)
        current, hard = resource.getrlimit(resource.RLIMIT_AS)
        if current == resource.RLIM_INFINITY or wanted < current:
            resource.setrlimit(resource.RLIMIT_AS, (wanted, hard))


def verdict(problem: str, solver: list[str]) -> str:
    # The solver's own --timeout is for each query, so the limit of the whole run is kept here.
    seconds = seconds_for_the_run()
    flags = ["--timeout", f"{seconds:g}"] if seconds else []
    with subprocess.Popen(
        [*solver, *flags, problem],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        process_group=0,
        preexec_fn=limit_virtual_size,
    ) as process:
        try:
            output, _ = process.communicate(timeout=seconds)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    verdicts = [line for line in output.splitlines() if line in (b"sat", b"unsat", b"unknown")]
    return verdicts[-1].decode() if verdicts and process.returncode == 0 else "unknown"


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        print(verdict(sys.argv[1], sys.argv[2:]))
    except (subprocess.SubprocessError, OSError, KeyboardInterrupt):
        print("unknown")


if __name__ == "__main__":
    main()
