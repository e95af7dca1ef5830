"""Values, models and messages as SMT-LIB text. Models are in cvc5's layout."""

from __future__ import annotations

from slsolver.runtime.options import Options
from slsolver.runtime.outcome import MEMOUT, TIMEOUT
from slsolver.syntax.sexpr import quote

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

    from slsolver.logic.model import Model
    from slsolver.logic.terms import Problem, Term


def string(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def error(cause: object) -> str:
    """On one line, whatever the input held, since clients read replies by the line."""
    return f"(error {string(' '.join(str(cause).splitlines()))})"


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def reason(text: str, is_standard: bool) -> str:
    if text in (TIMEOUT, MEMOUT):
        return text
    return "incomplete" if is_standard else string(text)


def model(problem: Problem, found: Model, is_standard: bool) -> str:
    """cvc5 prints the heap as a second expression. A standard reply has it as a last definition."""
    from slsolver.syntax.write_values import sort_text, value

    lines = ["("]
    for constant in problem.constants:
        text = value(found.values[constant], constant.sort)
        lines.append(f"(define-fun {quote(constant.name)} () {sort_text(constant.sort)} {text})")
    for function in problem.functions:
        from slsolver.syntax.write_terms import definition

        if function in found.functions:
            lines.append(definition(function, found.functions[function]))
    if not problem.heap:
        return "\n".join([*lines, ")"])
    cells = [
        f"(pto {value(address, location)} {value(cell, content)})"
        for location, content in problem.heap.items()
        for address, cell in found.heap.get(location, {}).items()
    ]
    heap = "(sep " + "\n     ".join(cells) + ")" if len(cells) > 1 else "".join(cells) or "sep.emp"
    nils = [
        f"(= (as sep.nil {sort_text(sort)}) {value(found.values[sort.nil], sort)})"
        for sort in problem.heap
    ]
    if is_standard:
        return "\n".join([*lines, "(define-fun @heap () Bool (and", heap, *nils, "))", ")"])
    return "\n".join([*lines, ")", "(heap", heap, *nils, ")"])


def attributes(pairs: Mapping[str, int | float | str]) -> str:
    words = []
    for name, item in pairs.items():
        words.append(":" + "-".join(name.replace("_", " ").split()))
        if isinstance(item, str):
            words.append(string(item))
        else:
            words.append(f"{item:.3f}" if isinstance(item, float) else str(item))
    return f"({' '.join(words)})"


def values(
    settings: dict[str, Any], terms: list[Term], problem: Problem, found: Model
) -> tuple[list[str | None], Model]:
    """The value of each term if it can be found, and the model with all that had to be chosen."""
    from slsolver.runtime.evaluation import evaluate
    from slsolver.syntax.write_values import value

    items, completed = evaluate(Options(**settings), terms, problem, found)
    pairs = zip(items, terms, strict=True)
    return [None if item is None else value(item, term.sort) for item, term in pairs], completed
