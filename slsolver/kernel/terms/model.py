"""Values, and a model: a stack, a heap, and a meaning for whatever the problem leaves open."""

from __future__ import annotations

from slsolver.kernel.terms.symbols import Constructor, Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.symbols import Term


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


# A Bool is a bool; an Int, or an element of a declared sort, is an int; a datatype's value is its
# constructor and its fields; a set is a frozenset.
Value = int | tuple[Constructor, tuple["Value", ...]] | frozenset["Value"] | Sequence | FiniteMap

# An application whose value SMT-LIB leaves open: the term's `op`, `value` and `sort`, and the
# values of its arguments. These are `div` and `mod` by zero, a selector on another constructor, and
# `seq.nth` out of bounds.
Application = tuple[str, object, Sort, tuple[Value, ...]]


class HeapModel:
    """`values` covers every constant of the problem and the nil of every location sort.

    `heap` maps a location sort and an address to a cell. Every declared sort is infinite here.
    `functions` gives each uninterpreted function a pure body over its parameters, in which a
    `value` term stands for any value.
    """

    __slots__ = ("functions", "heap", "unspecified", "values")

    def __init__(
        self,
        values: dict[Var, Value],
        heap: dict[Sort, dict[int, Value]],
        functions: dict[Function, Term] | None = None,
        unspecified: dict[Application, Value] | None = None,
    ) -> None:
        self.values = values
        self.heap = heap
        self.functions = functions or {}
        self.unspecified = unspecified or {}
