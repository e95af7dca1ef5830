"""An outcome as the text of a certificate."""

from __future__ import annotations

import json

from slsolver.certificate.format import FORMAT, fields_of, fingerprint, version_of
from slsolver.certificate.write_model import model_tables
from slsolver.certificate.write_theories import TheoryTables
from slsolver.kernel.certificate.fields import Json
from slsolver.kernel.proof import Proof
from slsolver.kernel.terms.assertions import Assertion, Bound, Definition, nested_in
from slsolver.kernel.terms.formulas import (
    UNALLOCATED,
    Constraint,
    Equal,
    Formula,
    Junction,
    Linear,
    Owner,
    Quantified,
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
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.symbols import Sort, Var
from slsolver.runtime.outcome import Outcome


def dumps(problem: Problem, outcome: Outcome) -> str:
    """Raises `ValueError` if the outcome has neither a proof nor a model."""
    if outcome.model is not None:
        verdict, tables = "sat", model_tables(problem, outcome.model)
    elif outcome.proof is not None:
        verdict, tables = "unsat", _ProofWriter(outcome.proof).tables()
    else:
        raise ValueError(f"this {outcome.verdict} has no proof or model")
    head = {"format": FORMAT, "version": version_of(tables), "problem": fingerprint(problem)}
    lines = [f'"{key}": {json.dumps(value)}' for key, value in {**head, "verdict": verdict}.items()]
    encode = json.JSONEncoder(separators=(",", ":")).encode
    for key, rows in tables.items():
        lines.append(f'"{key}": [' + ",".join([f"\n  {encode(row)}" for row in rows]) + "]")
    return "{\n" + ",\n".join(lines) + "\n}\n"


class _ProofWriter:
    """Each table lists its entries once, and an entry is referred to by its position."""

    def __init__(self, proof: Proof) -> None:
        self._proof = proof
        self._theories = TheoryTables(self._refer)
        self._variables: dict[Var, int] = {}
        self._formulas: dict[Formula, int] = {}
        self._symbols: dict[Symbol, int] = {}
        self._heaps: dict[SymbolicHeap, int] = {}
        self._assertions: dict[Assertion, tuple[int, Json]] = {}  # each after its parts

    def tables(self) -> dict[str, list[Json]]:
        # Normal forms order variables by age, so the table must too: a first pass finds them all.
        self._rows()
        by_age = sorted(self._variables, key=lambda variable: variable.rank)
        self._variables = {variable: index for index, variable in enumerate(by_age)}
        self._assertions = {}
        variables = [self._variable(variable) for variable in by_age]
        rows = self._rows()
        return {"sorts": self._theories.sort_rows(), "variables": variables, **rows}

    def _rows(self) -> dict[str, list[Json]]:
        numbers = {node: index for index, node in enumerate(self._proof.nodes())}
        steps = [
            {
                "rule": type(node.step).__name__,
                **self._refer(node.step),
                "premises": [numbers[premise] for premise in node.premises],
                **self._sequent(node.sequent),
            }
            for node in numbers
        ]
        symbols: list[Json] = []
        heaps: list[Json] = []
        nested = next(filter(None, [nested_in(node.sequent) for node in numbers]), None)
        kinds = self._refer(nested.kinds) if nested else []
        # Heaps name predicates, whose cases are heaps.
        while len(heaps) < len(self._heaps) or len(symbols) < len(self._symbols):
            heaps += [self._heap(heap) for heap in list(self._heaps)[len(heaps) :]]
            symbols += [self._symbol(symbol) for symbol in list(self._symbols)[len(symbols) :]]
        connectives = {"kinds": kinds, "assertions": [row for _, row in self._assertions.values()]}
        formulas = [self._formula(formula) for formula in self._formulas]
        return {
            **self._theories.tables(),
            "formulas": formulas,
            "symbols": symbols,
            "heaps": heaps,
            **(connectives if nested else {}),
            "steps": steps,
            "roots": [numbers[root] for root in self._proof.roots],
        }

    def _variable(self, variable: Var) -> Json:
        row = [None if variable.is_nil else variable.name, self._refer(variable.sort)]
        return [*row, variable.depth] if isinstance(variable, Bound) else row

    def _sequent(self, sequent: Sequent) -> dict[str, Json]:
        if nested := nested_in(sequent):
            return {"refutes": self._refer(nested.assertion)}
        return {"sequent": [self._refer(sequent.left), self._refer(sequent.right)]}

    def _assertion(self, assertion: Assertion) -> int:
        if assertion not in self._assertions:
            value = [] if assertion.value is None else [self._refer(assertion.value)]
            row = [assertion.op, self._refer(assertion.parts), *value]
            self._assertions[assertion] = len(self._assertions), row
        return self._assertions[assertion][0]

    def _refer(self, thing: object) -> Json:
        if isinstance(thing, Assertion):
            return self._assertion(thing)
        if isinstance(thing, Var):
            return self._variables.setdefault(thing, len(self._variables))
        if isinstance(thing, Formula):
            return self._formulas.setdefault(thing, len(self._formulas))
        if isinstance(thing, SymbolicHeap):
            return self._heaps.setdefault(thing, len(self._heaps))
        if isinstance(thing, Symbol):
            return self._symbols.setdefault(thing, len(self._symbols))
        if isinstance(thing, Sort):
            return self._theories.sort(thing)
        if isinstance(thing, Atom):
            return self._refer((thing.symbol, *thing.args))
        if isinstance(thing, tuple | list):
            return [self._refer(part) for part in thing]
        if isinstance(thing, dict):
            return self._refer(tuple(thing.items()))
        if isinstance(thing, int):
            return thing
        kind: type = type(thing)
        return {name: self._refer(getattr(thing, name)) for name in fields_of(kind)}

    def _heap(self, heap: SymbolicHeap) -> Json:
        return {name: self._refer(getattr(heap, name)) for name in ("bound", "atoms", "pure")}

    def _symbol(self, symbol: Symbol) -> Json:
        if isinstance(symbol, Cell):
            return {"kind": "cell", "name": symbol.name, "sorts": self._refer(symbol.sorts)}
        if isinstance(symbol, Definition):
            row = {name: self._refer(getattr(symbol, name)) for name in ("params", "body")}
            return {"kind": "definition", "name": symbol.name, **row}
        if not isinstance(symbol, Predicate):
            assert symbol is ANY_HEAP.symbol
            return {"kind": "junk"}
        row = {name: self._refer(getattr(symbol, name)) for name in ("params", "size", "cases")}
        if symbol in self._proof.invariants:
            row["invariant"] = self._refer(self._proof.invariants[symbol])
        return {"kind": "predicate", "name": symbol.name, **row}

    def _formula(self, formula: Formula) -> Json:
        if isinstance(formula, Equal):
            return ["equal" if formula.positive else "distinct", *self._refer(formula.variables)]
        if isinstance(formula, Linear):
            return [formula.relation, self._refer(formula.terms), formula.constant, formula.modulus]
        if isinstance(formula, Constraint):
            return [
                "holds" if formula.positive else "fails",
                self._theories.expression(formula.expression),
            ]
        if isinstance(formula, Owner):
            kind = {UNALLOCATED: "absent", ~UNALLOCATED: "allocated"}[formula.mask]
            return [kind, self._refer(formula.location)]
        if isinstance(formula, Junction):
            return ["and" if formula.is_and else "or", *map(self._formula, formula.parts)]
        assert isinstance(formula, Quantified)
        quantifier = "exists" if formula.is_exists else "forall"
        return [quantifier, self._refer(formula.bound), self._formula(formula.body)]
