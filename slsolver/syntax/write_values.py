"""The values of a model as SMT-LIB text."""

from __future__ import annotations

from slsolver.logic.model import Value
from slsolver.logic.symbols import BOOL, INT, Sort
from slsolver.syntax.sexpr import quote


def value(item: Value, sort: Sort) -> str:
    if isinstance(item, tuple):
        constructor, fields = item
        if not fields:
            return quote(constructor.name)
        parts = [value(field, constructor.fields[i][1]) for i, field in enumerate(fields)]
        return f"({quote(constructor.name)} {' '.join(parts)})"
    if sort is BOOL:
        return "true" if item else "false"
    assert isinstance(item, int)
    if sort is INT:
        return str(item) if item >= 0 else f"(- {-item})"
    return f"(as {quote(f'@{sort.name}_{item}')} {quote(sort.name)})"
