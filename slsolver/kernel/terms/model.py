"""Values, and a model: a stack, a heap, and a meaning for whatever the problem leaves open.

Values of one sort are the same exactly if Python's `==` says so, provided that `array` built the
arrays among them.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import combinations, islice, product

from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.scalars import Bits, real
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BAG,
    BOOL,
    DATATYPE,
    INT,
    REAL,
    SEQUENCE,
    SET,
    STRING,
    Constructor,
    Sort,
    Term,
    Var,
    applied,
    sorts_in,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fractions import Fraction
    from typing import Any, TypeAlias

    # A Bool is a bool; an Int, or an element of a declared sort, is an int; a bit-vector is `Bits`;
    # a datatype's value is its constructor and its fields; a set is a frozenset.
    Value: TypeAlias = (
        "int | Fraction | str | tuple[Constructor, tuple[Value, ...]] | frozenset[Value]"
        "| Sequence | FiniteMap"
    )
else:  # `fractions` takes longer to load than most problems take to solve
    Value = object


class Sequence:
    __slots__ = ("items",)

    def __init__(self, items: tuple[Value, ...] = ()) -> None:
        self.items = items

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self.items == other.items

    def __hash__(self) -> int:
        return hash(self.items)

    def __repr__(self) -> str:
        return repr(list(self.items))


class FiniteMap:
    """An array, or a bag with its counts: `default` everywhere but at `entries`.

    Over a finite index sort, two tables that differ may still be the same array.
    """

    __slots__ = ("default", "entries")

    def __init__(self, entries: Mapping[Value, Value], default: Value = 0) -> None:
        self.entries = {index: value for index, value in entries.items() if value != default}
        self.default = default

    def __getitem__(self, index: Value) -> Value:
        return self.entries.get(index, self.default)

    def __eq__(self, other: object) -> bool:
        same = isinstance(other, FiniteMap) and self.entries == other.entries
        return same and self.default == other.default  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash((frozenset(self.entries.items()), self.default))

    def __repr__(self) -> str:
        return f"{self.entries} else {self.default}"


# An application whose value SMT-LIB leaves open: the term's `op`, `value` and `sort`, and the
# values of its arguments. These are a division by zero, a selector on another constructor,
# `seq.nth` out of bounds, and a choice from a collection that has not just one element.
Application = tuple[str, object, Sort, tuple[Value, ...]]
CHOICES = {"set.choose": SET, "bag.choose": BAG}
DIVISIONS = ("div", "mod", "real./")
PARTIAL = (*DIVISIONS, "select", "seq.nth", *CHOICES)


def operand_sorts(op: str, symbol: Any, sort: Sort) -> list[Sort]:
    """Of such an application."""
    if op == "select":
        return [symbol[0].sort]
    if op in CHOICES:
        return [applied(CHOICES[op], sort)]
    return [applied(SEQUENCE, sort), INT] if op == "seq.nth" else [sort, sort]


def may_be(op: str, args: Any) -> list[Value]:
    """The only values that such an application may have, or none if any will do."""
    return sorted(getattr(args[0], "entries", args[0]), key=repr) if op in CHOICES else []


class HeapModel:
    """`values` covers every constant of the problem and the nil of every location sort.

    `heap` maps a location sort and an address to a cell. A declared sort is infinite, unless
    `universes` lists its elements.
    `functions` gives each uninterpreted function a pure body over its parameters, in which a
    `value` term stands for any value. `witnesses` is no part of the model, and only the hints read
    it: values that may serve for its existentials.
    """

    __slots__ = ("functions", "heap", "universes", "unspecified", "values", "witnesses")

    def __init__(
        self,
        values: dict[Var, Value],
        heap: dict[Sort, dict[int, Value]],
        functions: dict[Function, Term] | None = None,
        unspecified: dict[Application, Value] | None = None,
        universes: dict[Sort, list[int]] | None = None,
    ) -> None:
        self.universes = universes or {}
        self.values = values
        self.heap = heap
        self.functions = functions or {}
        self.unspecified = unspecified or {}
        self.witnesses: list[tuple[Sort, Value]] = []

    def with_values(self, values: dict[Var, Value]) -> HeapModel:
        return HeapModel(values, self.heap, self.functions, dict(self.unspecified), self.universes)


def array(entries: Mapping[Value, Value], default: Value, sort: Sort) -> FiniteMap:
    """The one table for an array: its default is the element that it holds most often."""
    indices = samples(sort.params[0], 2 * len(entries) + 1) if sort.params[0].is_data else []
    if 0 < len(indices) <= 2 * len(entries):
        entries = {index: entries.get(index, default) for index in indices}
        elements = list(entries.values())
        default = max(elements, key=elements.count)
    return FiniteMap(entries, default)


def samples(sort: Sort, wanted: int) -> list[Value]:
    """`wanted` distinct values of the sort, small ones first, or all of them if it has fewer."""
    found: dict[Sort, list[Value]] = {each: [] for each in reversed(sorts_in(sort))}
    is_growing = True
    while is_growing:
        is_growing = False
        for each, before in found.items():
            values = list(dict.fromkeys([*before, *islice(_built(each, found, wanted), wanted)]))
            if len(before) < min(len(values), wanted):
                found[each], is_growing = values[:wanted], True
    return found[sort]


def _built(sort: Sort, found: dict[Sort, list[Value]], wanted: int) -> Iterable[Value]:
    """The distinct values that can be made of those found, or at least `wanted` of them."""
    if sort.kind == DATATYPE:
        simplest_first = sorted(sort.constructors, key=lambda c: len(c.fields))
        rows = [(c, product(*[found[field] for _, field in c.fields])) for c in simplest_first]
        return ((constructor, fields) for constructor, row in rows for fields in row)
    if sort is BOOL:
        return False, True
    if sort.width:
        return [Bits(number, sort.width) for number in range(min(wanted, 1 << sort.width))]
    if sort in (REAL, STRING):
        return [real(number) if sort is REAL else "a" * number for number in range(wanted)]
    return _collections(sort, found, wanted) if sort.is_data and sort.params else range(wanted)


def _collections(sort: Sort, found: dict[Sort, list[Value]], wanted: int) -> Iterable[Value]:
    elements, sizes = found[sort.params[-1]], range(wanted)
    if sort.kind == SET:
        return (frozenset(chosen) for size in sizes for chosen in combinations(elements, size))
    if sort.kind == SEQUENCE:
        return (Sequence(items) for size in sizes for items in product(elements, repeat=size))
    if sort.kind == BAG:
        return [FiniteMap({}), *[FiniteMap({e: size + 1}) for size in sizes for e in elements]]
    assert sort.kind == ARRAY
    indices = found[sort.params[0]]
    images = product(elements, repeat=len(indices)) if indices else ()
    return (array(dict(zip(indices, row, strict=True)), elements[0], sort) for row in images)
