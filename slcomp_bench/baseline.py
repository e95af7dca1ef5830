"""A record of the problems that a solver solves, so that losing one is noticed."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from slcomp_bench.errors import BenchError
from slcomp_bench.results import Result
from slcomp_bench.running.job import Job

_HEADER = "# slcomp-bench baseline, version 1"


def write_baseline(path: Path, results: Sequence[Result]) -> None:
    solved = sorted({result.problem for result in results if result.grade() == "solved"})
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([_HEADER, *solved]) + "\n", encoding="utf-8")


def read_baseline(path: Path) -> set[str]:
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    header, *solved = map(str.strip, text.split("\n"))
    if header != _HEADER:
        raise BenchError(f"{path}:1: expected {_HEADER!r}")
    return set(solved) - {""}


def lost(baseline: set[str], results: Sequence[Result]) -> list[Result]:
    return [it for it in results if it.problem in baseline and it.grade() != "solved"]


def summary(baseline: set[str], results: Sequence[Result]) -> str:
    """A problem that was not run is not lost, since a run may take a part of the suite."""
    solved = {it.problem for it in results if it.grade() == "solved"}
    absent = baseline - {it.problem for it in results}
    return (
        f"of the baseline's {len(baseline):,} problems, {len(baseline & solved):,} are solved and "
        f"{len(absent):,} were not run; {len(solved - baseline):,} others are solved"
    )


def hurrying_open_problems(baseline: set[str], jobs: Sequence[Job], timeout: float) -> list[Job]:
    """They would take most of the time, and are run only to catch a wrong answer or a crash."""
    return [
        job if job.problem.name in baseline else replace(job, timeout=min(timeout, job.timeout))
        for job in jobs
    ]
