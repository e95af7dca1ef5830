"""The proof in a certificate, over sorts, variables and predicates of its own.

Only what building the objects needs is checked here. `check.py` checks that they are well formed.
"""

from __future__ import annotations

from slsolver.kernel import connectives, rules
from slsolver.kernel.certificate.fields import Damaged, Json, each, items, member, tagged, typed
from slsolver.kernel.certificate.tables import Tables
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.terms import assertions
from slsolver.kernel.terms.assertions import Assertion, Definition, Nested
from slsolver.kernel.terms.formulas import Formula
from slsolver.kernel.terms.heaps import (
    ANY_HEAP,
    Atom,
    Cell,
    Predicate,
    Sequent,
    Symbol,
    SymbolicHeap,
)
from slsolver.kernel.terms.symbols import Bound, Sort, Var, bound

_STEPS = {kind.__name__: kind for kind in (*rules.RULES, *connectives.RULES)}
_JUNCTIONS = {"and": assertions.all_of, "or": assertions.any_of, "sep": assertions.sep}


class ProofTables(Tables):
    def __init__(self, document: Json) -> None:
        super().__init__(document)
        self.proof = Proof((), {})
        self.declare(Symbol, "symbols", self._symbol)
        self.declare(SymbolicHeap, "heaps", self._heap)
        self.declare(Assertion, "assertions", self._assertion)
        self.define(Symbol, "symbols", self._define_symbol)
        self._kinds = self.member(tuple[Cell, ...], document, "kinds")
        self.declare(Node, "steps", self._node)
        self.define(Node, "steps", self._justify)
        self.proof.roots = tuple(each(document, "roots", lambda root: self.read(Node, root)))

    def _symbol(self, row: Json) -> Symbol:
        kind = member(row, "kind")
        if kind == "junk":
            return ANY_HEAP.symbol
        name = self.member(str, row, "name")
        if kind in ("predicate", "definition"):
            params = self.member(tuple[Var, ...], row, "params")
            return Predicate(name, params) if kind == "predicate" else Definition(name, params)
        if kind != "cell" or not (sorts := self.member(tuple[Sort, ...], row, "sorts")):
            raise Damaged("a predicate, a definition, junk, or a cell with an address", row)
        return Cell(name, sorts, None)

    def _define_symbol(self, symbol: Symbol, row: Json) -> None:
        if isinstance(symbol, Definition):
            symbol.body = self.member(Assertion, row, "body")
        elif isinstance(symbol, Predicate):
            symbol.cases = self.member(tuple[SymbolicHeap, ...], row, "cases")
            symbol.size = self.member(Var, row, "size")
            if "invariant" in row:
                self.proof.invariants[symbol] = self.member(Formula, row, "invariant")
                self.proof.instances[symbol] = self.instances(row)

    def _atom(self, row: Json) -> Atom:
        head, rest = tagged(row)
        atom = Atom(self.read(Symbol, head), self.read(tuple[Var, ...], rest))
        if tuple(arg.sort for arg in atom.args) != atom.symbol.sorts:
            raise Damaged(f"a symbol and {len(atom.symbol.sorts)} variables of its sorts", row)
        return atom

    def _heap(self, row: Json) -> SymbolicHeap:
        atoms = tuple(map(self._atom, items(member(row, "atoms"))))
        pure = self.member(tuple[Formula, ...], row, "pure")
        return SymbolicHeap(atoms, pure, self.member(tuple[Var, ...], row, "bound"))

    def _assertion(self, row: Json) -> Assertion:
        op, rest = tagged(row)
        has_value = op in ("pure", "absent", "cell", "call", "exists")
        positions, *value = items(rest, 1 + has_value)
        match op, self.read(tuple[Assertion, ...], positions):
            case "and" | "or" | "sep", parts:
                return _JUNCTIONS[op](parts)
            case "emp", ():
                return assertions.EMP
            case "not", (part,):
                return assertions.negate(part)
            case "wand", (antecedent, consequent):
                return assertions.wand(antecedent, consequent)
            case "pure", ():
                return assertions.pure(self.read(Formula, *value))
            case "absent", ():
                return assertions.absent(self.read(Var, *value))
            case "cell" | "call", holes:
                return assertions.of_atom(self._atom(*value), holes)
            case "exists", (body,) if _can_bind(variable := self.read(Var, *value), body):
                return assertions.exists([variable], body)
        raise Damaged("an assertion", row)

    def _node(self, row: Json) -> Node:
        if "refutes" in typed(row, dict):
            return Node(Nested(self.member(Assertion, row, "refutes"), self._kinds).sequent())
        sides = self.member(tuple[SymbolicHeap, tuple[SymbolicHeap, ...]], row, "sequent")
        return Node(Sequent(*sides))

    def _justify(self, node: Node, row: Json) -> None:
        if (rule := self.member(str, row, "rule")) not in _STEPS:
            raise Damaged("the name of a rule", rule)
        node.step = self.read(_STEPS[rule], row)
        node.premises = self.member(tuple[Node, ...], row, "premises")
        self.proof.instances[node] = self.instances(row)


def _can_bind(variable: Var, body: Assertion) -> bool:
    """Whether it is the bound variable for a body of this depth, and no inner one is free there."""
    depths = [other.depth for other in body.variables if isinstance(other, Bound)]
    is_named_well = variable is bound(variable.sort, body.depth)
    return is_named_well and all(depth >= body.depth for depth in depths)
