"""A stack and a heap."""

from __future__ import annotations

from slsolver.logic.symbols import Constructor, Sort, Var

# A Bool is a bool; an Int, or an element of a declared sort, is an int; a datatype's value is its
# constructor and its fields.
Value = int | tuple[Constructor, tuple["Value", ...]]


class Model:
    """`values` covers every constant of the problem and the nil of every location sort.

    `heap` maps a location sort and an address to a cell. Every declared sort is infinite here.
    """

    __slots__ = ("heap", "values")

    def __init__(self, values: dict[Var, Value], heap: dict[Sort, dict[int, Value]]) -> None:
        self.values = values
        self.heap = heap
