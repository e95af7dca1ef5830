"""Sequents and formulas up to renaming, which ties those of a certificate to the problem's."""

from __future__ import annotations

from slsolver.kernel.terms.assertions import Assertion, Definition, Nested
from slsolver.kernel.terms.expressions import Apply
from slsolver.kernel.terms.formulas import Constraint, Equal, Junction, Linear, Owner, Quantified
from slsolver.kernel.terms.heaps import Atom, Cell, Predicate, Sequent, Symbol, SymbolicHeap
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import DATATYPE, DECLARED, Bound, Constructor, Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# All that gives each thing its meaning.
_FIELDS: dict[type, tuple[str, ...]] = {
    Apply: ("op", "sort", "value", "args"),
    Equal: ("positive", "left", "right"),
    Linear: ("relation", "terms", "constant", "modulus"),
    Constraint: ("positive", "expression"),
    Owner: ("location", "mask"),
    Junction: ("is_and", "parts"),
    Quantified: ("is_exists", "bound", "body"),
    Atom: ("symbol", "args"),
    SymbolicHeap: ("bound", "atoms", "pure"),
    Sequent: ("left", "right"),
    Assertion: ("op", "value", "parts"),
    Nested: ("kinds", "assertion"),
    Symbol: ("sorts",),
    Cell: ("sorts",),
    Predicate: ("params", "cases"),
    Definition: ("params", "body"),
}


class Silhouette:
    """Two have the same `rows` only if their roots, and all that those reach, differ just in names.

    Things are numbered as they are met: sorts, symbols and functions throughout, and variables
    within one root or definition. `named` lists the former.
    """

    def __init__(self, *roots: object) -> None:
        self.named: list[object] = []
        self._numbers: dict[object, int] = {}
        rows = [self._scope(root) for root in roots]
        for thing in self.named:  # grows as definitions are read
            rows.append(self._scope(_definition(thing)))
        self.rows = tuple(rows)

    def _scope(self, root: object) -> object:
        self._local: dict[object, int] = {}
        return self._of(root)

    def _of(self, thing: Any) -> object:
        if isinstance(thing, tuple):
            return tuple([self._of(part) for part in thing])
        if isinstance(thing, Var):
            name = ("bound", thing.depth) if type(thing) is Bound else self._number(thing)
            return name, self._of(thing.sort), thing.is_nil
        if isinstance(thing, Constructor):
            return self._of(thing.sort), thing.sort.constructors.index(thing)
        if isinstance(thing, Sort | Symbol | Function) and type(thing) is not Nested:
            if thing not in self._numbers:
                self._numbers[thing] = len(self.named)
                self.named.append(thing)
            return "named", self._numbers[thing]
        if isinstance(thing, Apply | Assertion):  # which share their parts
            if thing in self._local:
                return "again", self._local[thing]
            self._number(thing)
        return self._of(_fields(thing)) if type(thing) in _FIELDS else thing

    def _number(self, thing: object) -> int:
        return self._local.setdefault(thing, len(self._local))


def _fields(thing: object) -> tuple[object, ...]:
    return type(thing).__name__, *[getattr(thing, name) for name in _FIELDS[type(thing)]]


def _definition(thing: object) -> tuple[object, ...]:
    if isinstance(thing, Sort):
        fields = [tuple(sort for _, sort in made.fields) for made in thing.constructors]
        return (
            thing.kind,
            thing.width,
            *(fields if thing.kind in (DATATYPE, DECLARED) else thing.params),
        )
    if isinstance(thing, Function):
        return "function", thing.params, thing.sort, thing.body
    return _fields(thing)
