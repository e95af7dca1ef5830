"""Models and their values, as the Python interface shows them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from slsolver.logic import model as core
from slsolver.logic.budget import Budget
from slsolver.logic.symbols import ARRAY, BAG, BOOL, DATATYPE, DECLARED, INT, SEQUENCE, SET, Sort
from slsolver.logic.terms import Function, Problem
from slsolver.syntax.limits import deep_recursion
from slsolver.syntax.sorts import table_sorts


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

    def __hash__(self) -> int:
        return hash((self.constructor, frozenset(self.fields.items())))


@dataclass(frozen=True)
class Table:
    """An array, or a bag with its counts. `table[i]` is `default` unless `entries` has `i`."""

    entries: dict[Value, Value]
    default: Value = 0

    __iter__ = None  # else Python would iterate for ever, by asking for 0, 1, 2, ...

    def __getitem__(self, index: Value) -> Value:
        return self.entries.get(index, self.default)

    def __hash__(self) -> int:
        return hash((frozenset(self.entries.items()), self.default))


# A set is a frozenset, and a sequence a tuple.
Value: TypeAlias = bool | int | Element | Record | Table | frozenset["Value"] | tuple["Value", ...]


@dataclass(frozen=True)
class Model:
    """`values` is keyed by the constant's name, `heap` by address, `nil` by the sort's name.

    `functions` has the uninterpreted ones, by name. They take and return values.
    """

    values: dict[str, Value]
    heap: dict[Value, Value]
    nil: dict[str, Value]
    functions: dict[str, Callable[..., Value]] = field(default_factory=dict, compare=False)


def public_model(problem: Problem, found: core.Model) -> Model:
    return Model(
        {each.name: _value(found.values[each], each.sort) for each in problem.constants},
        {
            _value(address, location): _value(cell, content)
            for location, content in problem.heap.items()
            for address, cell in found.heap.get(location, {}).items()
        },
        {sort.name: _value(found.values[sort.nil], sort) for sort in problem.heap},
        {each.name: _Interpretation(each, problem, found) for each in found.functions},
    )


class _Interpretation:
    def __init__(self, function: Function, problem: Problem, model: core.Model) -> None:
        self._function, self._problem, self._model = function, problem, model

    def __call__(self, *arguments: Value) -> Value:
        from slsolver.kernel.evaluate import value_of
        from slsolver.pure.solver import PureSolver

        function, model = self._function, self._model
        if len(arguments) != len(function.params):
            raise TypeError(f"{self!r} takes {len(function.params)} values, not {len(arguments)}")
        with deep_recursion:
            values = dict(model.values)
            for param, argument in zip(function.params, arguments, strict=True):
                values[param] = _core_value(argument, param.sort)
            there = core.Model(values, model.heap, model.functions, model.unspecified)
            body, solver = model.functions[function], PureSolver("z3")
            result = value_of(body, self._problem, there, solver, Budget(float("inf")))
            if result is None:
                raise ValueError(f"the model leaves {function.name} open at these values")
            return _value(result, function.sort)

    def __repr__(self) -> str:
        return f"<function {self._function.name}>"


def _value(value: core.Value, sort: Sort) -> Value:
    if isinstance(value, tuple):
        constructor, fields = value
        named = zip(constructor.fields, fields, strict=True)
        return Record(constructor.name, {name: _value(item, of) for (name, of), item in named})
    if isinstance(value, frozenset):
        return frozenset([_value(each, sort.params[0]) for each in value])
    if isinstance(value, core.Sequence):
        return tuple([_value(each, sort.params[0]) for each in value.items])
    if isinstance(value, core.Table):
        index, content = table_sorts(sort)
        entries = {_value(i, index): _value(held, content) for i, held in value.entries.items()}
        return Table(entries, _value(value.default, content))
    if sort is BOOL:
        return bool(value)
    return value if sort is INT else Element(sort.name, value)


def _core_value(value: Value, sort: Sort) -> core.Value:
    kind = sort.kind
    if isinstance(value, Record) and kind == DATATYPE:
        for each in sort.constructors:
            if each.name == value.constructor and dict(each.fields).keys() == value.fields.keys():
                return each, tuple([_core_value(value[name], of) for name, of in each.fields])
    elif isinstance(value, frozenset) and kind == SET:
        return frozenset([_core_value(each, sort.params[0]) for each in value])
    elif isinstance(value, tuple) and kind == SEQUENCE:
        return core.Sequence(tuple([_core_value(each, sort.params[0]) for each in value]))
    elif isinstance(value, Table) and kind in (BAG, ARRAY):
        index, content = table_sorts(sort)
        entries = {_core_value(i, index): _core_value(value[i], content) for i in value.entries}
        return core.Table(entries, _core_value(value.default, content))
    elif isinstance(value, Element) and kind == DECLARED and value.sort == sort.name:
        return value.number
    elif isinstance(value, int) and sort is (BOOL if isinstance(value, bool) else INT):
        return value
    raise TypeError(f"{value!r} is no value of the sort {sort}")
