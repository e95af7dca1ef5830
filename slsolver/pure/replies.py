"""Reading what a back end prints of a model."""

from __future__ import annotations

from typing import Any

from slsolver.kernel.reader.terms import Environment
from slsolver.kernel.reader.text import Sexpr, Unreadable, commands
from slsolver.kernel.terms.literals import constant, without_values
from slsolver.logic.parameters import MAX_REPEATS


def items_of(text: str) -> list[Sexpr]:
    """Those of one list, with Z3's `(seq.power s 2)` as `(seq.++ s s)`. Raises `Unreadable`."""
    [(_, items)] = commands(text)
    return list(map(_without_powers, items))


def _without_powers(expr: Sexpr) -> Sexpr:
    match expr:
        case ["seq.power" | "str.power" as op, word, str(times)] if times.isdigit():
            if int(times) <= MAX_REPEATS:
                return [op.replace("power", "++"), *[_without_powers(word)] * int(times)]
        case [*parts]:
            return list(map(_without_powers, parts))
    return expr


def scalar_in(text: str) -> Any:
    """A real, a bit-vector or a string. None for one that has no term, as an irrational has not."""
    try:
        [printed] = items_of(f"({text})")
        return constant(without_values(Environment().term(printed, None)))
    except Unreadable:
        return None
