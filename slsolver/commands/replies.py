"""Values, models and messages as SMT-LIB text. Models are in cvc5's layout."""

from __future__ import annotations

from slsolver.logic.symbols import BOOL, INT, Sort
from slsolver.syntax.sexpr import quote

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from slsolver.logic.model import Model, Value
    from slsolver.logic.terms import Problem


def string(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def error(cause: object) -> str:
    """On one line, whatever the input held, since clients read replies by the line."""
    return f"(error {string(' '.join(str(cause).splitlines()))})"


def value(item: Value, sort: Sort) -> str:
    if isinstance(item, tuple):
        constructor, fields = item
        if not fields:
            return quote(constructor.name)
        parts = [value(field, constructor.fields[i][1]) for i, field in enumerate(fields)]
        return f"({quote(constructor.name)} {' '.join(parts)})"
    if sort is BOOL:
        return "true" if item else "false"
    if sort is INT:
        return str(item) if item >= 0 else f"(- {-item})"
    return f"(as {quote(f'@{sort.name}_{item}')} {quote(sort.name)})"


def model(problem: Problem, found: Model) -> str:
    lines = ["("]
    for constant in problem.constants:
        name, sort = quote(constant.name), quote(constant.sort.name)
        lines.append(
            f"(define-fun {name} () {sort} {value(found.values[constant], constant.sort)})"
        )
    lines.append(")")
    if problem.heap:
        cells = [
            f"(pto {value(address, location)} {value(cell, content)})"
            for location, content in problem.heap.items()
            for address, cell in found.heap.get(location, {}).items()
        ]
        heap = "(sep " + "\n     ".join(cells) + ")" if len(cells) > 1 else "".join(cells)
        nils = [
            f"(= (as sep.nil {quote(sort.name)}) {value(found.values[sort.nil], sort)})"
            for sort in problem.heap
        ]
        lines += ["(heap", heap or "sep.emp", *nils, ")"]
    return "\n".join(lines)


def attributes(pairs: Mapping[str, int | float | str]) -> str:
    words = []
    for name, item in pairs.items():
        words.append(":" + "-".join(name.replace("_", " ").split()))
        if isinstance(item, str):
            words.append(string(item))
        else:
            words.append(f"{item:.3f}" if isinstance(item, float) else str(item))
    return f"({' '.join(words)})"
