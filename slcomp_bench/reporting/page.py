"""A comparison as one HTML page that needs no other file."""

from collections.abc import Sequence
from html import escape
from pathlib import Path
from string import Template

from slcomp_bench.reporting.plots import cactus, scatter
from slcomp_bench.reporting.series import LOCAL, Series
from slcomp_bench.reporting.tables import Cell, Table, comparison
from slcomp_bench.reporting.text import format_cell
from slcomp_bench.suite import expected


def page(everyone: Sequence[Series]) -> str:
    template = Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    return template.substitute(
        plots="\n".join(_plots(everyone)),
        tables="\n".join(map(_table, comparison(everyone))),
        problems=_problems(everyone),
    )


def _plots(everyone: Sequence[Series]) -> list[str]:
    """No plot mixes sources, as their times do not compare."""
    sources: dict[str, list[Series]] = {}
    for series in everyone:
        sources.setdefault(series.source, []).append(series)
    plots = [cactus(group, f"Source: {source}") for source, group in sources.items()]
    local = sources.get(LOCAL, [])
    return plots + [scatter(local[0], other) for other in local[1:]]


def _table(table: Table) -> str:
    kinds = ["text" if is_text else "number" for is_text in table.text_columns()]

    def line(tag: str, cells: Sequence[Cell]) -> str:
        pairs = zip(kinds, map(escape, map(format_cell, cells)), strict=True)
        return "".join(f'<{tag} class="{kind}">{text}</{tag}>' for kind, text in pairs)

    header, rows = line("th", table.header), [f"<tr>{line('td', row)}</tr>" for row in table.rows]
    return (
        f"<h2>{escape(table.title)}</h2><p>{escape(table.note)}</p><div class=wide><table>"
        f"<thead><tr>{header}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
    )


def _problems(everyone: Sequence[Series]) -> str:
    labels = {
        name: expected(name, result.official, series.corrected) or "none"
        for series in reversed(everyone)
        for name, result in series.results.items()
    }
    columns = [("Problem", "text"), ("Expected", "text"), *((it.name, "number") for it in everyone)]
    header = "".join(
        f'<th class="{kind}"><button>{escape(title)}</button></th>' for title, kind in columns
    )
    rows = [
        f"<tr><td>{escape(name)}</td><td>{escape(label)}</td>"
        f"{''.join(_outcome(series, name) for series in everyone)}</tr>"
        for name, label in sorted(labels.items())
    ]
    body = "\n".join(rows)
    return f"<thead><tr>{header}</tr></thead><tbody>{body}</tbody>"


def _outcome(series: Series, problem: str) -> str:
    result = series.results.get(problem)
    if result is None:
        return '<td class="number"></td>'
    grade = result.grade(series.corrected)
    if grade == "solved":
        return f'<td class="number" data-seconds="{result.cpu}">{result.cpu:.3f}</td>'
    text = f"wrong: {result.status}" if grade == "wrong" else grade
    return f'<td class="number unsolved {grade}" title="{escape(result.detail)}">{text}</td>'
