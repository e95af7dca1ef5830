"""Sort inference for the infix notation: terms are built with unknown sorts, settled at the end."""

from __future__ import annotations

from collections.abc import Callable

from slsolver.kernel.terms.symbols import (
    BAG,
    BITS,
    BOOLEAN,
    COLLECTIONS,
    DECLARED,
    INT,
    INTEGER,
    REALS,
    SEQUENCE,
    SET,
    STRINGS,
    Position,
    Sort,
    Term,
    Var,
    applied,
)
from slsolver.syntax.limits import MAX_SORT_SIZE

# In the order of preference, for a sort that is left open.
_WORDS = {
    DECLARED: "pointer",
    INTEGER: "int",
    REALS: "real",
    SET: "set",
    BAG: "bag",
    SEQUENCE: "sequence",
    STRINGS: "string",
    BITS: "bit-vector",
    BOOLEAN: "bool",
}


class _Unknown(Sort):
    """A sort of one of some `kinds`, or the same as its `link`. A collection has an `element`."""

    __slots__ = ("element", "kinds", "link")

    def __init__(self, kinds: tuple[str, ...], element: Sort | None) -> None:
        self.kinds = kinds
        self.element = element
        self.link: Sort | None = None


def unknown(*kinds: str, element: Sort | None = None) -> Sort:
    return _Unknown(kinds or tuple(_WORDS), element)


def find(sort: Sort) -> Sort:
    root = sort
    while isinstance(root, _Unknown) and root.link:
        root = root.link
    while isinstance(sort, _Unknown) and sort.link:
        sort.link, sort = root, sort.link
    return root


def is_known(sort: Sort) -> bool:
    return not isinstance(find(sort), _Unknown)


def unify(one: Sort, other: Sort) -> bool:
    one, other = find(one), find(other)
    if one is other:
        return True
    if not isinstance(one, _Unknown):
        one, other = other, one
    if not isinstance(one, _Unknown):
        return False
    if isinstance(other, _Unknown):
        kinds = tuple(kind for kind in one.kinds if kind in other.kinds)
        if not kinds or _nests(one, other) or _nests(other, one):
            return False
        if one.element and other.element and not unify(one.element, other.element):
            return False
        other.kinds, other.element = kinds, other.element or one.element
    elif other.kind not in one.kinds:
        return False
    one.link = other
    return True


def _nests(outer: Sort, inner: Sort) -> bool:
    """Whether `outer` holds `inner` at some depth, or is too deep to tell."""
    for _ in range(MAX_SORT_SIZE):
        if not isinstance(outer, _Unknown) or outer.element is None:
            return False
        outer = find(outer.element)
        if outer is inner:
            break
    return True


def describe(sort: Sort) -> str:
    words = _name(sort, "", depth=4)
    return f"{'an' if words.startswith('int') else 'a'} {words}"


def _name(sort: Sort, plural: str, depth: int) -> str:
    sort = find(sort)
    if not isinstance(sort, _Unknown):
        detail = f" of width {sort.width}" if sort.width else ""
        return _WORDS[sort.kind] + plural + (detail if sort.is_data else f" to {sort.name}")
    if len(sort.kinds) == len(_WORDS):
        return "value" + plural
    usual = [kind for kind in sort.kinds if kind not in (REALS, STRINGS)] or sort.kinds
    kinds = " or ".join(_WORDS[kind] + plural for kind in usual)
    return f"{kinds} of {_name(sort.element, 's', depth - 1)}" if sort.element and depth else kinds


class OpenSorts:
    def __init__(self) -> None:
        self._variables: list[Var] = []
        self._terms: list[Term] = []
        self._overloaded: list[tuple[Term, Callable[[], Term]]] = []
        self._waiting: list[tuple[list[Sort], Callable[[], None]]] = []

    def variable(self, name: str) -> Var:
        self._variables.append(Var(name, unknown()))
        return self._variables[-1]

    def sorted_later(self, term: Term) -> Term:
        self._terms.append(term)
        return term

    def use(self, variable: Var, position: Position) -> Term:
        return self.sorted_later(Term("var", (), variable.sort, variable, position))

    def nil(self, position: Position) -> Term:
        return self.sorted_later(Term("nil", (), unknown(DECLARED), None, position))

    def built_later(self, sort: Sort, position: Position, build: Callable[[], Term]) -> Term:
        """For an operator that depends on the sorts. `build` is called once all are known."""
        term = self.sorted_later(Term("", (), sort, None, position))
        self._overloaded.append((term, build))
        return term

    def once_known(self, sorts: list[Sort], go_on: Callable[[], None]) -> None:
        """`go_on` may tell other sorts. It is called at last even if these stay open."""
        self._waiting.append((sorts, go_on))

    def settle(self, default: Sort) -> None:
        while self._waiting:
            ready = [each for each in self._waiting if all(map(is_known, each[0]))]
            for each in ready or self._waiting[:1]:
                self._waiting.remove(each)
                each[1]()
        for variable in self._variables:
            variable.sort = settled(variable.sort, default)
        for term in self._terms:
            term.sort = settled(term.sort, default)
            if term.op == "nil":
                term.op, term.value = "var", term.sort.nil
        for term, build in self._overloaded:
            built = build()
            term.op, term.args, term.value = built.op, built.args, built.value


class TypeTooLarge(Exception):
    pass


def settled(sort: Sort, default: Sort, depth: int = 0) -> Sort:
    """What nothing constrains is only ever compared, so any infinite sort will do for it."""
    sort = find(sort)
    if not isinstance(sort, _Unknown):
        return sort
    if depth == MAX_SORT_SIZE:
        raise TypeTooLarge
    kind = next(kind for kind in _WORDS if kind in sort.kinds)
    if kind in COLLECTIONS:
        element = settled(sort.element, default, depth + 1) if sort.element else default
        sort.link = applied(kind, element)
    else:
        sort.link = INT if kind == INTEGER else default
    return sort.link
