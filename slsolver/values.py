"""Models and their values, as the Python interface shows them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from slsolver.logic.model import Model as CoreModel
from slsolver.logic.model import Value as CoreValue
from slsolver.logic.symbols import BOOL, INT, Sort
from slsolver.logic.terms import Problem


@dataclass(frozen=True)
class Element:
    """A value of a declared sort, such as a location."""

    sort: str
    number: int


@dataclass(frozen=True)
class Record:
    """A value of a datatype. `record["next"]` is a field."""

    constructor: str
    fields: dict[str, Value]

    def __getitem__(self, field: str) -> Value:
        return self.fields[field]


Value: TypeAlias = bool | int | Element | Record


@dataclass(frozen=True)
class Model:
    """`values` is keyed by the constant's name, `heap` by address, `nil` by the sort's name."""

    values: dict[str, Value]
    heap: dict[Value, Value]
    nil: dict[str, Value]


def public_model(problem: Problem, found: CoreModel) -> Model:
    return Model(
        {each.name: _value(found.values[each], each.sort) for each in problem.constants},
        {
            _value(address, location): _value(cell, content)
            for location, content in problem.heap.items()
            for address, cell in found.heap.get(location, {}).items()
        },
        {sort.name: _value(found.values[sort.nil], sort) for sort in problem.heap},
    )


def _value(value: CoreValue, sort: Sort) -> Value:
    if isinstance(value, tuple):
        constructor, fields = value
        named = zip(constructor.fields, fields, strict=True)
        return Record(constructor.name, {name: _value(item, of) for (name, of), item in named})
    if sort is BOOL:
        return bool(value)
    assert isinstance(value, int)
    return value if sort is INT else Element(sort.name, value)
