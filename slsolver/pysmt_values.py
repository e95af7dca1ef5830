"""The values of a model as pySMT constants, in the caller's own pySMT environment."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pysmt import shortcuts, typing

from slsolver.kernel.terms.symbols import ARRAY, BOOL, INT, REAL, STRING, Sort

_SCALARS = {
    BOOL: (typing.BOOL, shortcuts.Bool),
    INT: (typing.INT, shortcuts.Int),
    REAL: (typing.REAL, shortcuts.Real),
    STRING: (typing.STRING, shortcuts.String),
}


def assignment(values: Mapping[str, Any], sorts: Mapping[str, Sort]) -> dict[Any, Any]:
    return {
        shortcuts.Symbol(name, kind): _constant(values[name], sort)
        for name, sort in sorts.items()
        if (kind := _type_of(sort)) is not None
    }


def _type_of(sort: Sort) -> Any:
    if sort.kind == ARRAY and None not in (params := list(map(_type_of, sort.params))):
        return typing.ArrayType(*params)
    return typing.BVType(sort.width) if sort.width else _SCALARS.get(sort, (None,))[0]


def _constant(value: Any, sort: Sort) -> Any:
    if sort.kind != ARRAY:
        return shortcuts.BV(int(value), sort.width) if sort.width else _SCALARS[sort][1](value)
    index, item = sort.params
    entries = {_constant(at, index): _constant(held, item) for at, held in value.entries.items()}
    return shortcuts.Array(_type_of(index), _constant(value.default, item), entries)
