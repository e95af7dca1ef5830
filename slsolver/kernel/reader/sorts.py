"""The sorts that a script has declared. A sort with parameters gets an instance for each use."""

from dataclasses import dataclass, field

from slsolver.kernel.reader.text import Sexpr, numeral, pairs, require, symbol
from slsolver.kernel.terms.symbols import (
    BOOL,
    DATATYPE,
    INT,
    MAX_BIT_WIDTH,
    REAL,
    STRING,
    Constructor,
    Parameter,
    Sort,
    applied,
    bit_vector,
    parts_of,
    recurs_through_array,
)
from slsolver.kernel.terms.walks import reachable

ALIAS = "alias"  # the kind of a `define-sort`
_PLAIN = {sort.name: sort for sort in (BOOL, INT, REAL, STRING)}
_BUILT_IN_ARITIES = {**dict.fromkeys(_PLAIN, 0), "Set": 1, "Bag": 1, "Seq": 1, "Array": 2}
_MOST_NAMES = 200  # in one sort. Abbreviations and recursion could make it grow without end


@dataclass
class SortSymbol:
    """`body` has a datatype's constructors, or the one sort that an alias stands for."""

    kind: str
    params: list[str]
    body: list[Sexpr]
    instances: dict[tuple[Sort, ...], Sort] = field(default_factory=dict)


class Sorts:
    def __init__(self) -> None:
        self.declared: dict[str, SortSymbol] = {}
        self._well_founded: set[Sort] = set()

    def declare(self, name: str, meaning: SortSymbol) -> None:
        require(_BUILT_IN_ARITIES.get(name) != len(meaning.params), f"the sort {name} is built in")
        require(name not in self.declared, f"the sort {name} is already declared")
        self.declared[name] = meaning

    def read(self, expr: Sexpr, scope: dict[str, Sort] | None = None) -> Sort:
        """`scope` has the sort parameters around it."""
        if expr[:2] == ["_", "BitVec"] and len(expr) == 3:
            require(0 < (width := numeral(expr[2])) <= MAX_BIT_WIDTH, "there is no such width")
            return bit_vector(width)
        if isinstance(expr, list) and len(expr) > 1:
            return self._instance(symbol(expr[0]), *[self.read(each, scope) for each in expr[1:]])
        name = symbol(expr)
        return scope[name] if scope and name in scope else self._instance(name)

    def generic(self, name: str) -> Sort:
        """The declared sort at parameters of its own: a pattern for all its instances."""
        return self._instance(name, *map(Parameter, self.declared[name].params))

    def substitute(self, pattern: Sort, actual: dict[Sort, Sort]) -> Sort | None:
        """None if `actual` lacks one of the pattern's parameters."""
        if not pattern.params:
            return actual.get(pattern) if isinstance(pattern, Parameter) else pattern
        params = [self.substitute(param, actual) for param in pattern.params]
        return None if None in params else self._instance(pattern.name, *filter(None, params))

    def require_well_founded(self, datatypes: list[Sort]) -> None:
        """Each must have a value, and none may recur inside an array, which can be infinite."""
        new = reachable(datatypes, lambda sort: set(parts_of(sort)) - self._well_founded)
        for sort in new:
            require(not recurs_through_array(sort), f"{sort} contains itself")
        empty = {sort for sort in new if sort.kind == DATATYPE}
        while inhabited := {sort for sort in empty if _can_be_built(sort, empty)}:
            empty -= inhabited
        require(not empty, "a datatype has no value")
        self._well_founded.update(new)

    def _instance(self, name: str, *params: Sort) -> Sort:
        require(sum(map(_size, params)) < _MOST_NAMES, "this sort is too large")
        if _BUILT_IN_ARITIES.get(name) == len(params):
            return applied(name, *params) if params else _PLAIN[name]
        require(name in self.declared, f"undeclared sort {name}")
        meaning = self.declared[name]
        require(len(params) == len(meaning.params), f"wrong number of sorts after {name}")
        if params not in meaning.instances:
            scope = dict(zip(meaning.params, params, strict=True))
            if meaning.kind == ALIAS:
                meaning.instances[params] = self.read(meaning.body[0], scope)
            else:
                sort = meaning.instances[params] = Sort(name, meaning.kind, params)
                sort.constructors = tuple(self._constructor(c, sort, scope) for c in meaning.body)
        return meaning.instances[params]

    def _constructor(self, expr: Sexpr, sort: Sort, scope: dict[str, Sort]) -> Constructor:
        name, *selectors = expr if isinstance(expr, list) and expr else [expr]
        fields = [(symbol(selector), self.read(of, scope)) for selector, of in pairs(selectors)]
        return Constructor(symbol(name), sort, tuple(fields))


def _size(sort: Sort) -> int:
    return 1 + sum(map(_size, sort.params))


def _can_be_built(datatype: Sort, empty: set[Sort]) -> bool:
    return any(empty.isdisjoint(sort for _, sort in c.fields) for c in datatype.constructors)
