"""The satisfiability of a pure circuit: by a guess if that works, and else by the back end."""

from __future__ import annotations

from functools import partial

from slsolver.boolean.circuit import Circuit, Node, Valuation, descendants
from slsolver.logic.symbols import BOOL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Literal

    from slsolver.pure import smt


def solve(formula: Node, circuit: Circuit, backend: str) -> Valuation | Literal[False] | None:
    """A model, False if there is none, or None for unknown."""
    if formula is circuit.false:
        return False
    formula = _Skolemiser(circuit).strip(formula, True)
    nodes = descendants([formula])
    functions = any(node.op == "apply" for node in nodes)
    if not formula.quantified and not functions:
        for truth in (False, True):
            guess = Valuation(partial(_unlike_any_other, truth=truth))
            if guess.of(formula):
                return guess
    from slsolver.pure.backend import open_solver

    writer = _Writer(open_solver(backend, formula.quantified, functions))
    for node in sorted(nodes, key=lambda node: node.rank):  # a node is younger than its parts
        circuit.budget.spend(2)
        writer.write(node)
    writer.solver.add(writer.written[formula])
    verdict = writer.solver.solve(circuit.budget)
    if not verdict:
        return None if verdict is None else False
    return Valuation(writer.value)


def _unlike_any_other(leaf: Node, truth: bool = False) -> int:
    if leaf.op == "apply":
        return 0
    return truth if leaf.value in (BOOL, None) else leaf.rank


class _Skolemiser:
    """Drops the quantifiers that are existential and under no universal one.

    No two quantifiers of a circuit bind the same variable, so nothing needs renaming.
    """

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._stripped: dict[tuple[Node, bool], Node] = {}

    def strip(self, formula: Node, positive: bool) -> Node:
        if not formula.quantified:
            return formula
        if (formula, positive) not in self._stripped:
            circuit, result = self._circuit, formula
            if formula.op == "not":
                result = circuit.negate(self.strip(formula.args[0], not positive))
            elif formula.op in ("and", "or"):
                parts = [self.strip(arg, positive) for arg in formula.args]
                result = circuit.all(parts) if formula.op == "and" else circuit.any(parts)
            elif formula.op == "exists" and positive:
                result = self.strip(formula.args[0], positive)
            self._stripped[formula, positive] = result
        return self._stripped[formula, positive]


class _Writer:
    def __init__(self, solver: smt.Smt) -> None:
        self.solver = solver
        self.written: dict[Node, smt.Node] = {}
        self._functions: dict[object, smt.Node] = {}
        terms = solver.terms
        self._builders = {
            "and": terms.And,
            "or": terms.Or,
            "not": terms.Not,
            "=": terms.Equals,
            "<=": terms.LE,
            "ite": terms.Ite,
        }

    def value(self, leaf: Node) -> int:
        if leaf in self.written:
            return self.solver.value(self.written[leaf])
        return _unlike_any_other(leaf)

    def write(self, node: Node) -> None:
        self.written[node] = self._term(node, [self.written[arg] for arg in node.args])

    def _term(self, node: Node, args: list[smt.Node]) -> smt.Node:
        solver, terms, op = self.solver, self.solver.terms, node.op
        if op in self._builders:
            return self._builders[op](*args)
        if op == "variable":
            return solver.boolean() if node.value is BOOL else solver.integer()
        if op == "number":
            return terms.Int(node.value)
        if op == "sum":
            factors, constant = node.value
            scaled = [terms.Times(terms.Int(k), arg) for k, arg in zip(factors, args, strict=True)]
            return terms.Plus([*scaled, terms.Int(constant)])
        if op == "div":
            return terms.Div(args[0], terms.Int(node.value))
        if op == "apply":
            if node.value not in self._functions:
                self._functions[node.value] = solver.function(len(args), node.value[1])
            return terms.Function(self._functions[node.value], args)
        assert op == "exists"
        return terms.Exists([self.written[v] for v in node.value if v in self.written], args[0])
