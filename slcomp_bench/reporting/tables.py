"""The tables of a comparison."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from slcomp_bench.reporting.series import LOCAL, Series
from slcomp_bench.suite import division_of, paper_group

Cell = str | int | float | None

_GRADES = ("solved", "wrong", "unknown", "timeout", "rejected", "crash")
_PENALTY = {"sat": 1, "unsat": 10}
_REWARD = 10


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    def text_columns(self) -> list[bool]:
        """Text is set to the left, with its heading, and numbers to the right."""
        columns = range(len(self.header))
        return [any(isinstance(row[column], str) for row in self.rows) for column in columns]


def score(series: Series) -> int:
    """As the competition counts."""
    penalty = sum(_PENALTY[result.status] for result in series.graded("wrong").values())
    return _REWARD * len(series.graded("solved")) - penalty


def comparison(everyone: Sequence[Series]) -> list[Table]:
    tables = [sources(everyone), by_division(everyone), head_to_head(everyone)]
    tables += [*paper_tables(everyone, "slrd_entl"), *paper_tables(everyone, "slrd_ind")]
    return [table for table in tables if table.rows]


def sources(everyone: Sequence[Series]) -> Table:
    found: dict[tuple[str, str, float | None], dict[str, None]] = {}
    for series in everyone:
        for result in series.results.values():
            found.setdefault((series.source, result.machine, result.timeout), {})[series.solver] = (
                None
            )
    labels = "corrected" if all(series.corrected for series in everyone) else "official"
    return Table(
        "Sources",
        ["Source", "Machine", "Limit (s)", "Solvers"],
        [
            [source, machine, f"{limit:g}" if limit else "as published", "; ".join(solvers)]
            for (source, machine, limit), solvers in found.items()
        ],
        f"Graded by the {labels} labels. Times from different machines do not compare.",
    )


def by_division(everyone: Sequence[Series]) -> Table:
    divisions: dict[str, dict[str, None]] = {}
    for series in everyone:
        for name in series.results:
            divisions.setdefault(division_of(name), {})[name] = None
    rows = [
        _totals(division, part)
        for division in sorted(divisions)
        for part in [series.only(divisions[division]) for series in everyone]
        if part.results
    ]
    if len(divisions) > 1:
        rows += [_totals("all", series) for series in everyone]
    grades = [grade.capitalize() for grade in _GRADES]
    header = ["Division", "Solver", "Run", *grades, "Score", "CPU (s)", "Median (ms)"]
    return Table("By division", header, rows, "CPU time and its median are over solved problems.")


def _totals(division: str, series: Series) -> list[Cell]:
    times = [result.cpu for result in series.graded("solved").values()]
    counts = [len(series.graded(grade)) for grade in _GRADES]
    middle = round(1000 * median(times)) if times else None
    total = float(sum(times))
    return [division, series.name, len(series.results), *counts, score(series), total, middle]


def head_to_head(everyone: Sequence[Series]) -> Table:
    local = [series for series in everyone if series.source == LOCAL]
    rows: list[list[Cell]] = []
    for other in local[1:]:
        pair = local[0].only(other.results), other.only(local[0].results)
        both = pair[0].graded("solved").keys() & pair[1].graded("solved").keys()
        on_both = [float(sum(it.results[name].cpu for name in both)) for it in pair]
        rows.append([other.name, len(both), *on_both, *map(_time_with_limits, pair)])
    return Table(
        f"CPU time of {local[0].name} and the other local runs" if local else "",
        ["Against", "Both solve", "Ours (s)", "Theirs (s)", "Ours, all (s)", "Theirs, all (s)"],
        rows,
        "The last two columns are over all problems that both ran, an unsolved one at the limit.",
    )


def _time_with_limits(series: Series) -> float:
    solved = series.graded("solved")
    results = series.results.items()
    return float(sum(it.cpu if name in solved else it.timeout or it.cpu for name, it in results))


def paper_tables(everyone: Sequence[Series], paper_set: str) -> list[Table]:
    """Entailments proved, by group and pairwise, as Ta, Le, Khoo and Chin report them."""
    groups: dict[str, set[str]] = {}
    for series in everyone:
        for name, result in series.results.items():
            place = paper_group(name, result.official)
            if place and place[0] == paper_set:
                groups.setdefault(place[1], set()).add(name)
    groups = dict(sorted(groups.items()))
    problems = {name for names in groups.values() for name in names}
    entrants = [part for series in everyone if (part := series.only(problems)).results]
    rows: list[list[Cell]] = [
        [it.name, *(len(proved(it) & names) for names in [*groups.values(), problems])]
        for it in entrants
    ]
    by_group = Table(
        f"{paper_set}: proved, by group",
        [
            "Solver",
            *(f"{row} ({len(names)})" for row, names in [*groups.items(), ("Total", problems)]),
        ],
        rows,
        "The problems that are officially labelled valid. A wrong answer does not count.",
    )
    if not entrants or entrants[0].source != LOCAL:
        return [by_group]
    return [by_group, pairwise(paper_set, entrants)]


def pairwise(paper_set: str, entrants: Sequence[Series]) -> Table:
    """The first against each of the others."""
    first = entrants[0]
    ours = proved(first)
    rows: list[list[Cell]] = []
    for other in entrants[1:]:
        theirs = proved(other.only(first.results))
        neither = first.results.keys() - ours - theirs
        rows.append([other.name, *map(len, (ours - theirs, theirs - ours, ours & theirs, neither))])
    header = ["Against", "Only ours", "Only theirs", "Both", "Neither"]
    return Table(f"{paper_set}: proved by {first.name}, pairwise", header, rows)


def proved(series: Series) -> set[str]:
    return {name for name, it in series.graded("solved").items() if it.status == "unsat"}
