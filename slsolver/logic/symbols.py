"""Sorts, constructors and variables.

Each is equal only to itself. A name is for people: no engine reads it, and two binders that are
spelled alike never clash.
"""

from __future__ import annotations

from itertools import count

_ranks = count()


class Var:
    """A constant, a bound variable, or the nil of a sort. `rank` orders variables by age."""

    __slots__ = ("is_nil", "name", "rank", "sort")

    def __init__(self, name: str, sort: Sort, is_nil: bool = False) -> None:
        self.name = name
        self.sort = sort
        self.is_nil = is_nil
        self.rank = next(_ranks)

    def fresh(self) -> Var:
        return Var(self.name, self.sort)

    def __repr__(self) -> str:
        return "nil" if self.is_nil else f"{self.name}#{self.rank}"


class Sort:
    """Bool, Int, a declared sort, or (when it has constructors) a datatype."""

    __slots__ = ("constructors", "name", "nil")

    def __init__(self, name: str) -> None:
        self.name = name
        self.constructors: tuple[Constructor, ...] = ()  # set once, as datatypes may be recursive
        self.nil = Var("nil", self, is_nil=True)  # meaningful only for a location sort

    def __repr__(self) -> str:
        return self.name


class Constructor:
    """One constructor of a datatype. `fields` pairs each selector's name with its sort."""

    __slots__ = ("fields", "name", "sort")

    def __init__(self, name: str, sort: Sort, fields: tuple[tuple[str, Sort], ...]) -> None:
        self.name = name
        self.sort = sort
        self.fields = fields

    def __repr__(self) -> str:
        return self.name


BOOL = Sort("Bool")
INT = Sort("Int")
