"""Values, models and messages as SMT-LIB text. Models are in cvc5's layout."""

from __future__ import annotations

from slsolver.syntax.sexpr import quote
from slsolver.syntax.write_values import value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from slsolver.logic.model import Model
    from slsolver.logic.terms import Problem


def string(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def error(cause: object) -> str:
    """On one line, whatever the input held, since clients read replies by the line."""
    return f"(error {string(' '.join(str(cause).splitlines()))})"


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
