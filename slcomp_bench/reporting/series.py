"""One solver's results from one source. Times compare only between series of one source."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from slcomp_bench.errors import BenchError
from slcomp_bench.results import ANSWERS, Result, current
from slcomp_bench.suite import belongs, find_problems, repositories

LOCAL = "local"

_DIVISIONS_OF_2014 = {"UDB_entl": "slrd_entl", "FDB_entl": "slrd_entl", "UDB_sat": "slrd_sat"}


@dataclass
class Series:
    solver: str
    source: str  # LOCAL, or the competition that published it
    corrected: bool = True  # whether it is graded by the corrected labels
    results: dict[str, Result] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{self.solver} ({self.source})"

    def graded(self, grade: str) -> dict[str, Result]:
        return {name: it for name, it in self.results.items() if it.grade(self.corrected) == grade}

    def only(self, problems: Iterable[str]) -> "Series":
        kept = {name: self.results[name] for name in problems if name in self.results}
        return Series(self.solver, self.source, self.corrected, kept)


def local_series(
    results: Iterable[Result], divisions: Sequence[str] = (), corrected: bool = True
) -> list[Series]:
    """Ours come first. A name tells the limit only if the runs had several."""
    kept = [result for result in current(results) if belongs(result.problem, divisions)]
    several_limits = len({result.timeout for result in kept}) > 1
    found: dict[str, Series] = {}
    for result in kept:
        name = result.solver
        name += f", scrambled {result.seed}" if result.seed is not None else ""
        name += f", {result.timeout:g} s" if several_limits and result.timeout else ""
        found.setdefault(name, Series(name, LOCAL, corrected)).results[result.problem] = result
    return sorted(found.values(), key=lambda it: (not it.solver.startswith("slsolver"), it.solver))


def published_series(
    suite: Path, divisions: Sequence[str] = (), corrected: bool = True
) -> list[Series]:
    """Where a solver met a problem twice, the later round or job counts."""
    found: dict[tuple[str, str], Series] = {}
    for repository in repositories(suite):
        # The labels that the jobs ran with were in part mended afterwards.
        labels = {it.name: it.official for it in find_problems([repository / "bench"])}
        sources = {"SL-COMP'14": "results/*/*.csv", "SL-COMP'19": "jobs/*.csv"}
        for source, pattern in sources.items():
            for file in sorted((repository / "starexec").glob(pattern)):
                for result in _read_starexec(file, labels):
                    if belongs(result.problem, divisions):
                        series = Series(result.solver, source, corrected)
                        series = found.setdefault((source, result.solver), series)
                        series.results[result.problem] = result
    return [found[key] for key in sorted(found, key=lambda key: (key[0], key[1].lower()))]


def _read_starexec(file: Path, labels: dict[str, str | None]) -> Iterator[Result]:
    with file.open(encoding="utf-8", errors="replace", newline="") as lines:
        rows = csv.DictReader(lines)
        if "pair id" not in (rows.fieldnames or ()):
            return  # a summary of the other files
        for row in rows:
            try:
                division, name = row["benchmark"].split("/")
                name = f"{_DIVISIONS_OF_2014.get(division, division)}/{name}"
                unanswered = "timeout" if row["status"].startswith("timeout") else "unknown"
                yield Result(
                    solver=row["solver"],
                    problem=name,
                    official=labels[name],
                    status=row["result"] if row["result"] in ANSWERS else unanswered,
                    wall=float(row["wallclock time"]),
                    cpu=float(row["cpu time"]),
                    machine="StarExec",
                )
            except (KeyError, ValueError, TypeError, AttributeError) as error:
                raise BenchError(
                    f"{file}:{rows.line_num}: not a result on a problem of the suite"
                ) from error
