"""Results, and the file that keeps them: one JSON object a line, only ever appended to."""

import json
import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

from slcomp_bench.errors import BenchError
from slcomp_bench.suite import expected

VERSION = 1
ANSWERS = ("sat", "unsat")
STATUSES = (*ANSWERS, "unknown", "timeout", "rejected", "crash")
_MOST = 1e12  # seconds or MB: beyond any run, and safe to add up and to plot


@dataclass(frozen=True)
class Result:
    solver: str
    problem: str
    official: str | None  # the problem's label, before any correction
    status: str  # one of STATUSES
    wall: float  # seconds
    cpu: float  # seconds
    memory: float | None = None  # MB
    detail: str = ""
    timeout: float | None = None
    seed: int | None = None  # of the scrambling
    build: str = ""  # a digest of the solver and its command
    digest: str = ""  # of the problem
    machine: str = ""

    def __post_init__(self) -> None:
        if self.status not in STATUSES:
            raise ValueError(f"unknown status {self.status!r}")
        if self.official not in (None, *ANSWERS):
            raise ValueError(f"unknown label {self.official!r}")
        for name in ("wall", "cpu", "memory", "timeout"):
            amount = getattr(self, name)
            if amount is not None and not 0 <= amount < _MOST:  # NaN fails this too
                raise ValueError(f"{name} cannot be {amount!r}")

    def grade(self, corrected: bool = True) -> str:
        """`solved` or `wrong` for an answer, else the status. With no label, no answer is wrong."""
        if self.status not in ANSWERS:
            return self.status
        label = expected(self.problem, self.official, corrected)
        return "solved" if label in (None, self.status) else "wrong"


def read_results(path: Path) -> list[Result]:
    results = []
    for number, line in enumerate(_whole(path.read_bytes()).splitlines(), 1):
        if not line.strip():
            continue
        try:
            results.append(_decode(line))
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
            raise BenchError(f"{path}:{number}: not a result of slcomp-bench ({error})") from error
    return results


def _whole(content: bytes) -> bytes:
    """Without a last line that an interruption has cut short."""
    rest = content.replace(b"\r", b"\n").rpartition(b"\n")[2]
    if b'{"version":'.startswith(rest[:11]):
        try:
            json.loads(rest)
        except (ValueError, RecursionError):
            return content.removesuffix(rest)
    return content


def _decode(line: bytes) -> Result:
    fields = dict(json.loads(line))
    if (version := fields.pop("version")) != VERSION:
        raise ValueError(f"version {version!r}, and this program reads version {VERSION}")
    for name, value in fields.items():
        if (kind := Result.__annotations__.get(name)) is None:
            raise ValueError(f"unknown field {name!r}")
        if not isinstance(float(value) if type(value) is int and name != "seed" else value, kind):
            raise ValueError(f"{name} cannot be {value!r}")
    return Result(**fields)


def current(results: Iterable[Result]) -> list[Result]:
    """For each solver, limit and seed: the last result on each problem, from its last build."""
    series: dict[object, dict[str, Result]] = {}
    builds: dict[object, str] = {}
    for result in results:
        key = (result.solver, result.timeout, result.seed)
        series.setdefault((key, result.build), {})[result.problem] = result
        builds[key] = result.build
    return [result for last in builds.items() for result in series[last].values()]


class ResultsFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.earlier: list[Result] = []
        if path.exists():
            self.earlier = current(read_results(path))
            kept = _whole(path.read_bytes())
            os.truncate(path, len(kept))
            if kept and not kept.endswith(b"\n"):
                with path.open("ab") as file:
                    file.write(b"\n")
        path.parent.mkdir(parents=True, exist_ok=True)

    def append(self, result: Result) -> None:
        with self.path.open("a", encoding="utf-8") as file:
            file.write(json.dumps({"version": VERSION, **asdict(result)}) + "\n")
