"""Speed in bare starts of Python, a unit that carries from one machine to another."""

import sys
from collections.abc import Collection, Sequence
from dataclasses import replace
from statistics import mean, median

from slcomp_bench.reporting.series import Series, local_series
from slcomp_bench.reporting.tables import Cell, Table, by_division, head_to_head, sources
from slcomp_bench.results import Result
from slcomp_bench.running.job import Job
from slcomp_bench.running.solvers import Solver
from slcomp_bench.suite import division_of

_BARE = Solver("python -c pass", (sys.executable, "-c", "pass"))
_PROBLEMS_PER_START = 5
_MODEST_MEMORY = 300  # MB
_SYMBOLIC_HEAPS = {
    *("qf_shls_sat", "qf_shid_sat", "qf_shidlia_sat"),
    *("qf_shls_entl", "qf_shid_entl", "qf_shlid_entl", "qf_shidlia_entl"),
    *("shid_entl", "shidlia_entl"),
}


def with_bare_starts(jobs: Sequence[Job]) -> list[Job]:
    """They are spread through the run, so that they meet the same machine as the problems."""
    names = list(dict.fromkeys(job.problem.name for job in jobs))
    pending = set(names[::_PROBLEMS_PER_START])
    mixed = []
    for job in jobs:
        if job.problem.name in pending:
            pending.remove(job.problem.name)
            mixed.append(replace(job, solver=_BARE, build=""))
        mixed.append(job)
    return mixed


def by_division_and_in_all(names: Collection[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(division_of(name), []).append(name)
    groups["symbolic heaps, 2019"] = [it for it in names if division_of(it) in _SYMBOLIC_HEAPS]
    groups["all"] = list(names)
    return {title: group for title, group in groups.items() if group}


def speed_tables(results: Sequence[Result], corrected: bool) -> list[Table]:
    start = median(result.wall for result in results if result.solver == _BARE.name)
    everyone = local_series([it for it in results if it.solver != _BARE.name], (), corrected)
    rows = []
    for series in everyone:
        groups = by_division_and_in_all(series.results)
        rows += [_row(title, series.only(names), start) for title, names in groups.items()]
    header = ["Problems", "Solver", "Run", "Solved", "Median", "Mean", "Slowest (s)", "Slowest"]
    header += ["Peak (MB)", f"Under {_MODEST_MEMORY} MB (%)"]
    note = (
        f"Wall time, unsolved problems included. The median and the mean are in bare starts: "
        f"`python -c pass` took {1000 * start:.1f} ms in this run."
    )
    tables = [sources(everyone), by_division(everyone), head_to_head(everyone)]
    return [table for table in [*tables, Table("Speed", header, rows, note)] if table.rows]


def _row(title: str, series: Series, start: float) -> list[Cell]:
    results = list(series.results.values())
    starts = [result.wall / start for result in results]
    slowest = max(results, key=lambda result: result.wall)
    peaks = [result.memory or 0 for result in results]
    return [
        *(title, series.solver, len(results), len(series.graded("solved"))),
        *(median(starts), mean(starts), slowest.wall, slowest.problem.partition("/")[2]),
        *(round(max(peaks)), 100 * sum(peak < _MODEST_MEMORY for peak in peaks) / len(peaks)),
    ]
