"""The proof in a certificate, over sorts, variables and predicates of its own.

Only what building the objects needs is checked here. The kernel checks that they are well formed.
"""

from __future__ import annotations

from typing import Any, get_args, get_origin

from slsolver.certificate.format import fields_of
from slsolver.certificate.read_assertion import read_assertion
from slsolver.certificate.read_theories import read_expressions, read_sorts
from slsolver.kernel import connectives
from slsolver.kernel.certificate.fields import (
    BadCertificate,
    Damaged,
    Json,
    each,
    entry,
    items,
    member,
    tagged,
    typed,
)
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.rules import RULES
from slsolver.kernel.terms.assertions import Assertion, Definition, Nested, bound
from slsolver.kernel.terms.expressions import Apply
from slsolver.kernel.terms.formulas import (
    UNALLOCATED,
    Constraint,
    Formula,
    Owner,
    Quantified,
    equal,
    junction,
    linear,
)
from slsolver.kernel.terms.heaps import (
    ANY_HEAP,
    Atom,
    Cell,
    Predicate,
    Sequent,
    Symbol,
    SymbolicHeap,
)
from slsolver.kernel.terms.symbols import Sort, Var

_STEPS = {kind.__name__: kind for kind in (*RULES, *connectives.RULES)}


def read_proof(document: Json) -> Proof:
    return _ProofReader().read(document)


class _ProofReader:
    def __init__(self) -> None:
        self._tables: dict[type, list[Any]] = {}
        self._invariants: dict[Predicate, Formula] = {}
        self._sorts_with_nil: set[Sort] = set()
        self._kinds: tuple[Cell, ...] = ()

    def read(self, document: Json) -> Proof:
        tables = self._tables
        tables[Sort] = read_sorts(document)
        tables[Var] = each(document, "variables", self._variable)
        tables[Apply] = read_expressions(document, tables[Sort], tables[Var])
        tables[Formula] = each(document, "formulas", self._formula)
        tables[Symbol] = tables[Cell] = each(document, "symbols", self._symbol)
        tables[SymbolicHeap] = each(document, "heaps", self._heap)
        tables[Assertion] = []
        if "assertions" in document:
            self._kinds = tuple(each(document, "kinds", lambda index: self._read(Cell, index)))
            each(document, "assertions", self._add_assertion)
        symbols = iter(tables[Symbol])
        each(document, "symbols", lambda row: self._define(next(symbols), row))
        tables[Node] = each(document, "steps", self._node)
        nodes = iter(tables[Node])
        each(document, "steps", lambda row: self._justify(next(nodes), row))
        roots = each(document, "roots", lambda index: self._read(Node, index))
        return Proof(tuple(roots), self._invariants)

    def _read(self, kind: Any, value: Json) -> Any:
        """A value of the type that the annotation `kind` describes."""
        if kind in self._tables:
            found = entry(self._tables[kind], value)
            if not isinstance(found, kind):
                raise Damaged(f"the position of a {kind.__name__.lower()}", value)
            return found
        if kind in (int, bool):
            return typed(value, kind)
        if get_origin(kind) is dict:
            keys, values = get_args(kind)
            pairs = [items(pair, 2) for pair in items(value)]
            return {self._read(keys, old): self._read(values, new) for old, new in pairs}
        if get_origin(kind) is tuple:
            kinds = get_args(kind)
            kinds = kinds[:1] * len(items(value)) if kinds[-1] is ... else kinds
            return tuple(map(self._read, kinds, items(value, len(kinds))))
        fields = fields_of(kind).items()
        return kind(**{key: self._member(field, value, key) for key, field in fields})

    def _member(self, kind: Any, row: Json, key: str) -> Any:
        value = member(row, key)
        try:
            return self._read(kind, value)
        except BadCertificate as error:
            raise BadCertificate(f"{key}: {error}") from None

    def _variable(self, row: Json) -> Var:
        if len(items(row)) == 3:
            return bound(*self._read(tuple[Sort, int], row[1:]))
        name, index = items(row, 2)
        sort: Sort = self._read(Sort, index)
        if name is not None:
            return Var(typed(name, str), sort)
        if not sort.is_data and sort not in self._sorts_with_nil:
            self._sorts_with_nil.add(sort)
            sort.nil = Var("nil", sort, is_nil=True)  # so that it has its place in the order of age
        return sort.nil

    def _formula(self, row: Json) -> Formula:
        kind, rest = tagged(row)
        if kind in ("equal", "distinct"):
            left, right = self._read(tuple[Var, Var], rest)
            if left.sort is not right.sort:
                raise Damaged("variables of one sort", row)
            return equal(left, right, kind == "equal")
        if kind in ("=", "!=", "<="):
            terms, constant, modulus = self._read(
                tuple[tuple[tuple[Var, int], ...], int, int], rest
            )
            if modulus < 0 or (modulus and kind == "<="):
                raise Damaged("a positive modulus on = or !=, or else 0", row)
            return linear(terms, constant, kind, modulus)
        if kind in ("holds", "fails"):
            (expression,) = self._read(tuple[Apply], rest)
            return Constraint(expression, kind == "holds")
        if kind in ("absent", "allocated"):
            (location,) = self._read(tuple[Var], rest)
            return Owner(location, UNALLOCATED if kind == "absent" else ~UNALLOCATED)
        if kind in ("and", "or"):
            return junction(kind == "and", [self._formula(part) for part in rest])
        if kind in ("exists", "forall"):
            binders, body = items(rest, 2)
            variables = self._read(tuple[Var, ...], binders)
            return Quantified(kind == "exists", variables, self._formula(body))
        raise Damaged("a kind of formula", kind)

    def _symbol(self, row: Json) -> Symbol:
        kind = member(row, "kind")
        if kind == "junk":
            return ANY_HEAP.symbol
        if kind not in ("cell", "predicate", "definition"):
            raise Damaged("cell, predicate, definition or junk", kind)
        name = typed(member(row, "name"), str)
        if kind != "cell":
            params = self._member(tuple[Var, ...], row, "params")
            return Predicate(name, params) if kind == "predicate" else Definition(name, params)
        sorts = self._member(tuple[Sort, ...], row, "sorts")
        if not sorts:
            raise BadCertificate("a cell has no address")
        return Cell(name, sorts, None)

    def _atom(self, row: Json) -> Atom:
        head, rest = tagged(row)
        atom = Atom(self._read(Symbol, head), self._read(tuple[Var, ...], rest))
        if len(atom.args) != len(atom.symbol.sorts):
            raise Damaged(f"a symbol and {len(atom.symbol.sorts)} variables", row)
        return ANY_HEAP if atom == ANY_HEAP else atom

    def _add_assertion(self, row: Json) -> None:
        self._tables[Assertion].append(read_assertion(row, self._read, self._atom))

    def _heap(self, row: Json) -> SymbolicHeap:
        atoms = [self._atom(atom) for atom in items(member(row, "atoms"))]
        pure = self._member(tuple[Formula, ...], row, "pure")
        return SymbolicHeap(tuple(atoms), pure, self._member(tuple[Var, ...], row, "bound"))

    def _define(self, symbol: Symbol, row: Json) -> None:
        if isinstance(symbol, Definition):
            symbol.body = self._member(Assertion, row, "body")
        if not isinstance(symbol, Predicate):
            return
        symbol.cases = self._member(tuple[SymbolicHeap, ...], row, "cases")
        symbol.size = self._member(Var, row, "size")
        if "invariant" in row:
            self._invariants[symbol] = self._member(Formula, row, "invariant")

    def _node(self, row: Json) -> Node:
        if "refutes" in typed(row, dict):
            return Node(Nested(self._member(Assertion, row, "refutes"), self._kinds).sequent())
        sides = self._member(tuple[SymbolicHeap, tuple[SymbolicHeap, ...]], row, "sequent")
        return Node(Sequent(*sides))

    def _justify(self, node: Node, row: Json) -> None:
        rule = typed(member(row, "rule"), str)
        if rule not in _STEPS:
            raise Damaged("the name of a rule", rule)
        node.step = self._read(_STEPS[rule], row)
        node.premises = self._member(tuple[Node, ...], row, "premises")
