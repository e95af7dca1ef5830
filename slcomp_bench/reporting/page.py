"""A comparison as one HTML page that needs no other file."""

from collections.abc import Sequence
from html import escape
from pathlib import Path
from string import Template

from slcomp_bench.reporting.plots import cactus, scatter
from slcomp_bench.reporting.series import LOCAL, Series
from slcomp_bench.reporting.tables import Table, comparison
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
    header = "".join(f"<th>{escape(title)}</th>" for title in table.header)
    rows = []
    for row in table.rows:
        kinds = ["text" if isinstance(cell, str) else "number" for cell in row]
        texts = [escape(format_cell(cell)) for cell in row]
        cells = (f'<td class="{kind}">{text}</td>' for kind, text in zip(kinds, texts, strict=True))
        rows.append(f"<tr>{''.join(cells)}</tr>")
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
    titles = ["Problem", "Expected", *(series.name for series in everyone)]
    header = "".join(f"<th><button>{escape(title)}</button></th>" for title in titles)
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
        return "<td></td>"
    grade = result.grade(series.corrected)
    if grade == "solved":
        return f'<td class="number" data-seconds="{result.cpu}">{result.cpu:.3f}</td>'
    text = f"wrong: {result.status}" if grade == "wrong" else grade
    return f'<td class="number unsolved {grade}" title="{escape(result.detail)}">{text}</td>'
