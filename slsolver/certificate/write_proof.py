"""A proof as the tables of a certificate."""

from __future__ import annotations

from slsolver.certificate.tables import Rows, TableWriter
from slsolver.kernel.certificate.fields import Json
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.terms.assertions import Assertion, Definition, nested_in
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Cell, Predicate, Symbol, SymbolicHeap


class ProofWriter(TableWriter):
    def __init__(self, proof: Proof) -> None:
        super().__init__()
        self._proof = proof
        self._numbers = {node: index for index, node in enumerate(proof.nodes())}
        self._symbols: dict[Symbol, int] = {}
        self._heaps: dict[SymbolicHeap, int] = {}
        self._assertions: dict[Assertion, tuple[int, Json]] = {}  # each after its parts

    def rows(self) -> Rows:
        self._assertions = {}  # their rows have the positions of variables, which may have moved
        steps = [self._step_row(node) for node in self._numbers]
        nested = next(filter(None, [nested_in(node.sequent) for node in self._numbers]), None)
        kinds = self.refer(nested.kinds) if nested else []
        symbols: list[Json] = []
        heaps: list[Json] = []
        # Heaps name predicates, whose cases are heaps.
        while len(heaps) < len(self._heaps) or len(symbols) < len(self._symbols):
            heaps += [self._heap_row(heap) for heap in list(self._heaps)[len(heaps) :]]
            symbols += [self._symbol_row(symbol) for symbol in list(self._symbols)[len(symbols) :]]
        return {
            "symbols": symbols,
            "heaps": heaps,
            "kinds": kinds,
            "assertions": [row for _, row in self._assertions.values()],
            "steps": steps,
            "roots": self.refer(self._proof.roots),
        }

    def refer(self, thing: object) -> Json:
        if isinstance(thing, Node):
            return self._numbers[thing]
        if isinstance(thing, Assertion):
            return self._assertion(thing)
        if isinstance(thing, SymbolicHeap):
            return self._heaps.setdefault(thing, len(self._heaps))
        if isinstance(thing, Symbol):
            return self._symbols.setdefault(thing, len(self._symbols))
        return super().refer((thing.symbol, *thing.args) if isinstance(thing, Atom) else thing)

    def _step_row(self, node: Node) -> Json:
        row = {"rule": type(node.step).__name__, **self.refer(node.step)}
        row["premises"] = self.refer(node.premises)
        if nested := nested_in(node.sequent):
            row["refutes"] = self.refer(nested.assertion)
        else:
            row["sequent"] = self.refer((node.sequent.left, node.sequent.right))
        return row | self.instances(self._proof.instances.get(node, []))

    def _assertion(self, assertion: Assertion) -> int:
        if assertion not in self._assertions:
            value = [] if assertion.value is None else [self.refer(assertion.value)]
            row = [assertion.op, self.refer(assertion.parts), *value]
            self._assertions[assertion] = len(self._assertions), row
        return self._assertions[assertion][0]

    def _heap_row(self, heap: SymbolicHeap) -> Json:
        return {name: self.refer(getattr(heap, name)) for name in ("bound", "atoms", "pure")}

    def _symbol_row(self, symbol: Symbol) -> Json:
        if isinstance(symbol, Cell):
            return {"kind": "cell", "name": symbol.name, "sorts": self.refer(symbol.sorts)}
        if isinstance(symbol, Definition):
            row = {name: self.refer(getattr(symbol, name)) for name in ("params", "body")}
            return {"kind": "definition", "name": symbol.name, **row}
        if not isinstance(symbol, Predicate):
            assert symbol is ANY_HEAP.symbol
            return {"kind": "junk"}
        row = {name: self.refer(getattr(symbol, name)) for name in ("params", "size", "cases")}
        if symbol in self._proof.invariants:
            row["invariant"] = self.refer(self._proof.invariants[symbol])
            row |= self.instances(self._proof.instances.get(symbol, []))
        return {"kind": "predicate", "name": symbol.name, **row}
