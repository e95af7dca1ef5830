"""Sorts, constructors and variables.

Each is equal only to itself. A name is for people: no engine reads it, and two binders that are
spelled alike never clash.
"""

from __future__ import annotations

from itertools import count

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container
    from typing import Any


Position = tuple[int, int]  # line and column, both from 1

_ranks = count()
_bit_vectors: dict[int, Sort] = {}
_YOUNGEST = 1 << 60

# The kinds of sort. A declared one holds locations if the problem's heap is declared over it, and
# is otherwise uninterpreted.
DECLARED, BOOLEAN, INTEGER, DATATYPE = "declared", "Bool", "Int", "datatype"
SET, BAG, SEQUENCE, ARRAY = "Set", "Bag", "Seq", "Array"
COLLECTIONS = (SET, BAG, SEQUENCE)
REALS, STRINGS, BITS = "Real", "String", "BitVec"
NATIVE = (REALS, STRINGS, BITS)  # only the back ends reason about these
MAX_BIT_WIDTH = 8192


class Term:
    """An operator with its operands. `problem.py` lists the operators, and what `value` holds."""

    __slots__ = ("args", "op", "position", "sort", "value")

    def __init__(
        self,
        op: str,
        args: tuple[Term, ...],
        sort: Sort,
        value: Any = None,
        position: Position | None = None,
    ) -> None:
        self.op = op
        self.args = args
        self.sort = sort
        self.value = value
        self.position = position


class Var(Term):
    """A constant, a bound variable, or the nil of a sort. `rank` orders variables by age."""

    __slots__ = ("is_nil", "name", "rank")
    op, args, position = "var", (), None

    def __init__(self, name: str, sort: Sort, is_nil: bool = False) -> None:
        self.name = name
        self.sort = sort
        self.is_nil = is_nil
        self.rank = next(_ranks)

    @property
    def value(self) -> Any:
        return self

    @property
    def variables(self) -> tuple[Var, ...]:
        return (self,)

    def fresh(self) -> Var:
        return Var(self.name, self.sort)

    def __getstate__(self) -> object:
        """The other fields of a term are constants here."""
        return None, {name: getattr(self, name) for name in ("sort", *Var.__slots__)}

    def __repr__(self) -> str:
        return "nil" if self.is_nil else f"{self.name}#{self.rank}"


class Bound(Var):
    """A numbered variable. No sequent has one free or as an existential, so it is always new."""

    __slots__ = ("depth",)
    depth: int

    def __reduce__(self) -> tuple[object, ...]:
        return bound, (self.sort, self.depth)


def bound(sort: Sort, depth: int) -> Bound:
    """There is one for each sort and number. Its rank is the same in every run."""
    if depth not in sort.bound:
        variable = sort.bound[depth] = Bound(f"v{depth}", sort)
        variable.depth, variable.rank = depth, _YOUNGEST + depth
    return sort.bound[depth]


class Sort:
    """`params` has a collection's element, an array's index and element, or a datatype's sorts.

    The elements of a declared sort have only equality, so unification decides all about them. Any
    other sort `is_data`, and its theory has a say.
    """

    __slots__ = ("bound", "constructors", "instances", "is_data", "kind", "name", "nil", "params")
    width = 0  # of a bit-vector

    def __init__(self, name: str, kind: str = DECLARED, params: tuple[Sort, ...] = ()) -> None:
        self.name = name
        self.kind = kind
        self.params = params
        self.is_data = kind != DECLARED
        self.constructors: tuple[Constructor, ...] = ()
        self.instances: dict[tuple[str, tuple[Sort, ...]], Sort] = {}  # kept by `applied`
        self.bound: dict[int, Bound] = {}  # kept by `bound`
        self.nil = Var("nil", self, is_nil=True)  # meaningful only for a location sort

    def define(self, constructors: tuple[Constructor, ...]) -> None:
        """Make it a datatype. That comes after its creation, as datatypes may be recursive."""
        self.kind, self.is_data, self.constructors = DATATYPE, True, constructors

    def __repr__(self) -> str:
        return f"({self.name} {' '.join(map(repr, self.params))})" if self.params else self.name


class Constructor:
    """One constructor of a datatype. `fields` pairs each selector's name with its sort."""

    __slots__ = ("fields", "name", "sort")

    def __init__(self, name: str, sort: Sort, fields: tuple[tuple[str, Sort], ...]) -> None:
        self.name = name
        self.sort = sort
        self.fields = fields

    def __repr__(self) -> str:
        return self.name


BOOL = Sort("Bool", BOOLEAN)
INT = Sort("Int", INTEGER)
REAL = Sort("Real", REALS)
STRING = Sort("String", STRINGS)


class BitVector(Sort):
    __slots__ = ("width",)


def bit_vector(width: int) -> Sort:
    """The one sort of this width."""
    if width not in _bit_vectors:
        sort = BitVector(f"(_ BitVec {width})", BITS)
        sort.width = width
        _bit_vectors.setdefault(width, sort)
    return _bit_vectors[width]


def applied(kind: str, *params: Sort) -> Sort:
    """The one sort `(Set T)`, `(Bag T)`, `(Seq T)` or `(Array I T)`."""
    youngest = max(params, key=lambda sort: sort.nil.rank)  # so that it is freed with that sort
    if (kind, params) not in youngest.instances:
        youngest.instances[kind, params] = Sort(kind, kind, params)
    return youngest.instances[kind, params]


def sorts_in(sort: Sort, parts: Callable[[Sort], list[Sort]] | None = None) -> list[Sort]:
    """The sort, and then those that it is made of."""
    found = {sort: None}
    pending = [sort]
    for each in pending:
        for part in (parts or parts_of)(each):
            if part not in found:
                found[part] = None
                pending.append(part)
    return pending


def is_recursive(sort: Sort) -> bool:
    return bool(sort.constructors) and any(sort in _held(inner) for inner in sorts_in(sort, _held))


def _held(sort: Sort) -> list[Sort]:
    """A declared sort may have parameters, but its elements hold no values of those."""
    return parts_of(sort) if sort.is_data else []


def recurs_through_array(sort: Sort) -> bool:
    """No datatype may: `leaf | node (Array itself Unit)` would be recursive, and yet finite."""
    return sort.kind == ARRAY and any(sort in sorts_in(param) for param in sort.params)


def is_infinite(sort: Sort, locations: Container[Sort] | None = None) -> bool:
    """True only if it is so. Of the declared sorts, the `locations` are, or with None all."""
    if sort.kind == DECLARED:
        return locations is None or sort in locations
    if sort.kind not in (ARRAY, SET, DATATYPE):
        return sort.kind not in (BOOLEAN, BITS)
    parts = sort.params[1:] if sort.kind == ARRAY else parts_of(sort)
    return is_recursive(sort) or any(is_infinite(part, locations) for part in parts)


def parts_of(sort: Sort) -> list[Sort]:
    """The sorts of a datatype's fields, or else the sort's parameters."""
    fields = [field for constructor in sort.constructors for _, field in constructor.fields]
    return fields if sort.constructors else list(sort.params)


class Parameter(Sort):
    """The `T` of `(par (T) ...)`."""

    __slots__ = ()


class AnyWidth(Parameter):
    """One that stands only for bit-vectors."""

    __slots__ = ()


def match(pattern: Sort, sort: Sort, actual: dict[Sort, Sort]) -> bool:
    """Whether it is an instance, as `(Set Int)` is of `(Set T)`. `actual` gains `Int` for `T`."""
    if isinstance(pattern, Parameter):
        is_allowed = sort.kind == BITS or not isinstance(pattern, AnyWidth)
        return is_allowed and actual.setdefault(pattern, sort) is sort
    if not pattern.params or not sort.params:
        return pattern is sort
    if pattern.kind != sort.kind or pattern.name != sort.name:
        return False
    return all(match(p, s, actual) for p, s in zip(pattern.params, sort.params, strict=True))
