"""Messages, statistics, models and values as text. The printers load in the worker."""

from __future__ import annotations

from slsolver.runtime.options import Options
from slsolver.runtime.outcome import MEMOUT, TIMEOUT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

    from slsolver.kernel.terms.model import HeapModel
    from slsolver.kernel.terms.problem import Problem
    from slsolver.kernel.terms.symbols import Term
    from slsolver.runtime.answer import Answer
    from slsolver.syntax.namespace import Namespace


def string(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def error(cause: object) -> str:
    """On one line, whatever the input held, since clients read replies by the line."""
    return f"(error {string(' '.join(str(cause).splitlines()))})"


def reason(text: str, is_standard: bool) -> str:
    if text in (TIMEOUT, MEMOUT):
        return text
    return "incomplete" if is_standard else string(text)


def attributes(pairs: Mapping[str, int | float | str]) -> str:
    words = []
    for name, item in pairs.items():
        words.append(":" + "-".join(name.replace("_", " ").split()))
        if isinstance(item, str):
            words.append(string(item))
        else:
            words.append(f"{item:.3f}" if isinstance(item, float) else str(item))
    return f"({' '.join(words)})"


def model(problem: Problem, found: HeapModel, names: Namespace, is_standard: bool) -> str:
    from slsolver.syntax.write_replies import model_text

    return model_text(problem, found, names, is_standard)


def frame(answer: Answer, infix: bool) -> str:
    from slsolver.runtime.entailments import reply_text

    return reply_text(answer, infix)


def values(
    settings: dict[str, Any],
    terms: list[Term],
    problem: Problem,
    found: HeapModel,
    names: Namespace,
) -> tuple[list[str | None], HeapModel]:
    """The value of each term if it can be found, and the model with all that had to be chosen."""
    from slsolver.runtime.evaluation import evaluate
    from slsolver.syntax.write_replies import value_text

    items, completed = evaluate(Options(**settings), terms, problem, found)
    texts = [
        None if item is None else value_text(item, term.sort, names)
        for item, term in zip(items, terms, strict=True)
    ]
    return texts, completed
