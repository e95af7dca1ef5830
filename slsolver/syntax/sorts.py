"""Sorts with parameters. Terms never have one: each use is given an instance of its own."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from slsolver.kernel.terms.symbols import (
    ARRAY,
    BAG,
    BOOL,
    COLLECTIONS,
    DATATYPE,
    DECLARED,
    INT,
    REAL,
    STRING,
    Constructor,
    Parameter,
    Sort,
    applied,
    sorts_in,
)


class AppliedSort(Sort):
    """A declared sort or a datatype, at some sorts."""

    __slots__ = ("family",)
    family: Family


class Family:
    """What a sort symbol with parameters names. `generic` is that sort over its own parameters."""

    __slots__ = ("generic", "instances", "is_open", "name", "parameters")

    def __init__(self, name: str, parameters: tuple[Sort, ...], alias: Sort | None = None) -> None:
        self.name = name
        self.parameters = parameters
        self.instances: dict[tuple[Sort, ...], AppliedSort] = {}
        self.is_open = False  # while the datatypes that are declared with it are being read
        self.generic = alias or self._create(parameters, DECLARED)

    def at(self, params: tuple[Sort, ...]) -> Sort:
        if not self.instances:
            return substitute(self.generic, dict(zip(self.parameters, params, strict=True)))
        if params not in self.instances:
            self._complete(self._create(params, self.generic.kind))
        return self.instances[params]

    def close(self) -> None:
        """Give constructors to the instances that were made before there were any."""
        self.is_open = False
        for instance in list(self.instances.values()):
            self._complete(instance)

    def _create(self, params: tuple[Sort, ...], kind: str) -> AppliedSort:
        instance = self.instances[params] = AppliedSort(self.name, kind, params)
        instance.family = self
        return instance

    def _complete(self, sort: Sort) -> None:
        if self.is_open or sort.constructors or self.generic.kind != DATATYPE:
            return
        actual = dict(zip(self.parameters, sort.params, strict=True))
        constructors = []
        for each in self.generic.constructors:
            fields = tuple((name, substitute(field, actual)) for name, field in each.fields)
            constructors.append(Constructor(each.name, sort, fields))
        sort.define(tuple(constructors))


_INDEX, _ELEMENT = Parameter("I"), Parameter("T")
BUILT_IN_SORTS: dict[str, Sort | Family] = {
    "Bool": BOOL,
    "Int": INT,
    "Real": REAL,
    "String": STRING,
    ARRAY: Family(ARRAY, (_INDEX, _ELEMENT), alias=applied(ARRAY, _INDEX, _ELEMENT)),
    **{kind: Family(kind, (_ELEMENT,), alias=applied(kind, _ELEMENT)) for kind in COLLECTIONS},
}


def sort_arity(symbol: Sort | Family) -> int:
    return len(symbol.parameters) if isinstance(symbol, Family) else 0


def substitute(sort: Sort, actual: Mapping[Sort, Sort]) -> Sort:
    if not sort.params:
        return actual.get(sort, sort)
    params = tuple([substitute(param, actual) for param in sort.params])
    return sort.family.at(params) if isinstance(sort, AppliedSort) else applied(sort.kind, *params)


def parts(sort: Sort) -> Iterator[Sort]:
    """Each sort that is written when this one is."""
    pending = [sort]
    while pending:
        yield (sort := pending.pop())
        pending += reversed(sort.params)


def parameters_of(sort: Sort) -> set[Sort]:
    return {part for part in parts(sort) if isinstance(part, Parameter)}


def counterpart(constructor: Constructor, sort: Sort) -> Constructor:
    """The constructor of `sort`, if that is an instance of this one's datatype. Else this one."""
    if isinstance(sort, AppliedSort) and sort.family.generic is constructor.sort:
        return sort.constructors[constructor.sort.constructors.index(constructor)]
    return constructor


def needs_ascription(constructor: Constructor) -> bool:
    """Whether its fields leave its sort open."""
    sort = constructor.sort
    if not isinstance(sort, AppliedSort):
        return False
    generic = sort.family.generic.constructors[sort.constructors.index(constructor)]
    return len({p for _, field in generic.fields for p in parameters_of(field)}) < len(sort.params)


def reachable(roots: Iterable[Sort]) -> list[Sort]:
    """The sorts, and then those that their values are made of."""
    found = dict.fromkeys(roots)
    return list({**found, **{part: None for root in found for part in sorts_in(root)}})


def table_sorts(sort: Sort) -> tuple[Sort, Sort]:
    """Of an array's indices and elements, or of a bag's elements and counts."""
    return sort.params[0], INT if sort.kind == BAG else sort.params[1]
