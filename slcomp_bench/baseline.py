"""A record of the problems that a solver solves, so that losing one is noticed."""

from collections.abc import Sequence
from pathlib import Path

from slcomp_bench.errors import BenchError
from slcomp_bench.results import Result

_HEADER = "# slcomp-bench baseline, version 1"


def write_baseline(path: Path, results: Sequence[Result]) -> None:
    solved = sorted({result.problem for result in results if result.grade() == "solved"})
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([_HEADER, *solved]) + "\n", encoding="utf-8")


def read_baseline(path: Path) -> set[str]:
    header, *solved = path.read_text(encoding="utf-8", errors="replace").split("\n")
    if header != _HEADER:
        raise BenchError(f"{path}:1: expected {_HEADER!r}")
    return set(solved) - {""}


def lost(baseline: set[str], results: Sequence[Result]) -> list[Result]:
    return [it for it in results if it.problem in baseline and it.grade() != "solved"]
