"""Tables as Markdown, which also reads well on a terminal, or as LaTeX; and results as CSV."""

import csv
import io
import re
from collections.abc import Sequence

from slcomp_bench.reporting.series import Series
from slcomp_bench.reporting.tables import Cell, Table
from slcomp_bench.suite import expected

_MARKUP = re.compile(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])")
_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    | {sign: f"{{{sign}}}" for sign in "[]*-"}  # or a line's end takes them, or two become a dash
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def format_cell(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:,.2f}"
    return "" if cell is None else f"{cell:,}" if isinstance(cell, int) else cell


def markdown(tables: Sequence[Table], level: int = 2) -> str:
    return "\n".join(_markdown_table(table, level) for table in tables)


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", _printable(text))


def _markdown_table(table: Table, level: int) -> str:
    columns = []
    for is_text, *cells in zip(table.text_columns(), table.header, *table.rows, strict=True):
        texts = [_escaped(format_cell(cell)) for cell in cells]
        width = max(3, *map(len, texts))
        texts.insert(1, "-" * width if is_text else "-" * (width - 1) + ":")
        columns.append([text.ljust(width) if is_text else text.rjust(width) for text in texts])
    lines = [f"| {' | '.join(row)} |" for row in zip(*columns, strict=True)]
    note = ["", table.note] if table.note else []
    return "\n".join([f"{'#' * level} {_escaped(table.title)}", "", *lines, *note, ""])


def latex(tables: Sequence[Table]) -> str:
    """Floats that need no package."""
    return "\n".join(map(_latex_table, tables))


def _latex_table(table: Table) -> str:
    def text(cell: Cell) -> str:
        return _printable(format_cell(cell)).translate(_LATEX)

    def line(cells: Sequence[Cell]) -> str:
        return " & ".join(map(text, cells)) + r" \\"

    columns = "".join("l" if is_text else "r" for is_text in table.text_columns())
    caption = text(f"{table.title}. {table.note}".strip())
    body = [r"\hline", line(table.header), r"\hline", *map(line, table.rows), r"\hline"]
    tabular = [rf"\begin{{tabular}}{{{columns}}}", *body, r"\end{tabular}"]
    lines = [r"\begin{table}", r"\centering", rf"\caption{{{caption}}}", *tabular, r"\end{table}"]
    return "\n".join([*lines, ""])


def as_csv(everyone: Sequence[Series]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    header = "source solver problem expected status grade wall_s cpu_s memory_mb machine detail"
    writer.writerow(header.split())
    for series in everyone:
        for name, it in series.results.items():
            label = expected(name, it.official, series.corrected)
            row = [series.source, series.solver, name, label, it.status, it.grade(series.corrected)]
            writer.writerow(map(_inert, [*row, it.wall, it.cpu, it.memory, it.machine, it.detail]))
    return text.getvalue()


def _inert(cell: Cell) -> Cell:
    """A spreadsheet would run text that starts like a formula."""
    is_formula = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if is_formula else cell
