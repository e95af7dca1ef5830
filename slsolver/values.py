"""Models and their values, as the Python interface shows them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias, cast

from slsolver.kernel.terms import model as core
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.scalars import Bits
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BAG,
    BOOL,
    DATATYPE,
    DECLARED,
    INT,
    REAL,
    SEQUENCE,
    SET,
    STRING,
    Sort,
)
from slsolver.kernel.terms.walks import run
from slsolver.logic.packing import Packed
from slsolver.runtime.options import Options
from slsolver.runtime.worker import Stopped, Worker
from slsolver.syntax.sorts import table_sorts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.walks import Recursive


@dataclass(frozen=True)
class Element:
    """A value of a declared sort, such as a location."""

    sort: str
    number: int


@dataclass(frozen=True)
class Record(Packed):
    """A value of a datatype. `record["next"]` is a field."""

    constructor: str
    fields: dict[str, Value]

    def __getitem__(self, field: str) -> Value:
        return self.fields[field]

    def __hash__(self) -> int:
        return hash((self.constructor, frozenset(self.fields.items())))


@dataclass(frozen=True)
class Table(Packed):
    """An array, or a bag with its counts. `table[i]` is `default` unless `entries` has `i`."""

    entries: dict[Value, Value]
    default: Value = 0

    __iter__ = None  # else Python would iterate for ever, by asking for 0, 1, 2, ...

    def __getitem__(self, index: Value) -> Value:
        return self.entries.get(index, self.default)

    def __hash__(self) -> int:
        return hash((frozenset(self.entries.items()), self.default))


# A real is a Fraction, a bit-vector an unsigned int, a set a frozenset, and a sequence a tuple.
Value: TypeAlias = (
    bool
    | int
    | Fraction
    | str
    | Element
    | Record
    | Table
    | frozenset["Value"]
    | tuple["Value", ...]
)


@dataclass(frozen=True)
class Model(Packed):
    """`values` is keyed by the constant's name, `heap` by address, `nil` by the sort's name.

    `functions` has the uninterpreted ones, by name. They take and return values. `universes` has
    the elements of each declared sort that is finite here.
    """

    values: dict[str, Value]
    heap: dict[Value, Value]
    nil: dict[str, Value]
    functions: dict[str, Callable[..., Value]] = field(default_factory=dict, compare=False)
    universes: dict[str, frozenset[Value]] = field(default_factory=dict)
    _sorts: dict[str, Sort] = field(default_factory=dict, compare=False, repr=False)

    def to_pysmt(self) -> dict[Any, Any]:
        """From a pySMT symbol to its value, for each constant whose sort pySMT has."""
        from slsolver.pysmt_values import assignment

        return assignment(self.values, self._sorts)


def public_model(problem: Problem, found: core.HeapModel) -> Model:
    return Model(
        {each.name: _value(found.values[each], each.sort) for each in problem.constants},
        {
            _value(address, location): _value(cell, content)
            for location, content in problem.heap.items()
            for address, cell in found.heap.get(location, {}).items()
        },
        {sort.name: _value(found.values[sort.nil], sort) for sort in problem.heap},
        {each.name: _Interpretation(each, problem, found) for each in found.functions},
        {
            sort.name: frozenset(_value(e, sort) for e in own)
            for sort, own in found.universes.items()
        },
        {each.name: each.sort for each in problem.constants},
    )


class _Interpretation(Packed):
    def __init__(self, function: Function, problem: Problem, model: core.HeapModel) -> None:
        self._function, self._problem, self._model = function, problem, model

    def __call__(self, *arguments: Value) -> Value:
        from slsolver.runtime.evaluation import evaluate

        function, model = self._function, self._model
        if len(arguments) != len(function.params):
            raise TypeError(f"{self!r} takes {len(function.params)} values, not {len(arguments)}")
        values = dict(model.values)
        for param, argument in zip(function.params, arguments, strict=True):
            values[param] = run(_to_core(argument, param.sort))
        there = model.with_values(values)
        request = (Options(), [model.functions[function]], self._problem, there)
        (result,), _ = evaluate(*request)
        if result is None:  # the body is too deep for the caller's stack
            with suppress(Stopped):
                (result,), _ = Worker().call(evaluate, *request)
        if result is None:
            raise ValueError(f"the model leaves {function.name} open at these values")
        return _value(result, function.sort)

    def __repr__(self) -> str:
        return f"<function {self._function.name}>"


def _value(value: core.Value, sort: Sort) -> Value:
    return run(_from_core(value, sort))


def _each(
    convert: Callable[[Any, Sort], Recursive[Any]], items: Iterable[Any], sort: Sort
) -> Recursive[list[Any]]:
    converted = []
    for item in items:
        converted.append((yield convert(item, sort)))
    return converted


def _table(
    convert: Callable[[Any, Sort], Recursive[Any]], table: Table | core.FiniteMap, sort: Sort
) -> Recursive[tuple[dict[Any, Any], Any]]:
    """Its entries and its default."""
    index, content = table_sorts(sort)
    indices = yield _each(convert, table.entries, index)
    default, *held = yield _each(convert, [table.default, *table.entries.values()], content)
    return dict(zip(indices, held, strict=True)), default


def _from_core(value: core.Value, sort: Sort) -> Recursive[Value]:
    """A list may be deeper than the caller's recursion limit."""
    if isinstance(value, tuple):
        constructor, items = value
        fields = {}
        for (name, of), item in zip(constructor.fields, items, strict=True):
            fields[name] = yield _from_core(item, of)
        return Record(constructor.name, fields)
    if isinstance(value, frozenset):
        return frozenset((yield _each(_from_core, value, sort.params[0])))
    if isinstance(value, core.Sequence):
        return tuple((yield _each(_from_core, value.items, sort.params[0])))
    if isinstance(value, core.FiniteMap):
        return Table(*(yield _table(_from_core, value, sort)))
    if sort is BOOL:
        return bool(value)
    if isinstance(value, int):
        return int(value) if sort.is_data else Element(sort.name, value)
    return value


def _to_core(value: Value, sort: Sort) -> Recursive[core.Value]:
    kind = sort.kind
    if isinstance(value, Record) and kind == DATATYPE:
        found = yield _record_to_core(value, sort)
    elif isinstance(value, frozenset) and kind == SET:
        found = frozenset((yield _each(_to_core, value, sort.params[0])))
    elif isinstance(value, tuple) and kind == SEQUENCE:
        found = core.Sequence(tuple((yield _each(_to_core, value, sort.params[0]))))
    elif isinstance(value, Table) and kind in (BAG, ARRAY):
        found = core.FiniteMap(*(yield _table(_to_core, value, sort)))
    else:
        found = _scalar(value, sort)
    if found is None:
        raise TypeError(f"{value!r} is no value of the sort {sort}")
    return cast("core.Value", found)


def _record_to_core(record: Record, sort: Sort) -> Recursive[core.Value | None]:
    for each in sort.constructors:
        if each.name == record.constructor and dict(each.fields).keys() == record.fields.keys():
            items = []
            for name, of in each.fields:
                items.append((yield _to_core(record[name], of)))
            return each, tuple(items)
    return None


def _scalar(value: Value, sort: Sort) -> core.Value | None:
    if isinstance(value, Element):
        return value.number if sort.kind == DECLARED and value.sort == sort.name else None
    if isinstance(value, bool | str):
        return value if sort is (BOOL if isinstance(value, bool) else STRING) else None
    if isinstance(value, int | Fraction) and sort is REAL:
        return Fraction(value)
    if isinstance(value, int) and sort.width:
        return Bits(value, sort.width)
    return value if isinstance(value, int) and sort is INT else None
