"""The part of the proof checker that is for sequents about an assertion."""

from __future__ import annotations

from slsolver.kernel.connective_steps import Extend
from slsolver.kernel.connectives import Goal, premises_of
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.rules import require
from slsolver.logic.assertions import (
    Assertion,
    Definition,
    Nested,
    definitions_of,
    descendants,
    nested_in,
    recurses_under_negation,
)
from slsolver.logic.heaps import Predicate, SymbolicHeap
from slsolver.logic.symbols import Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.pure.solver import PureSolver


def assertions_of(nodes: list[Node]) -> dict[Node, Nested]:
    """The nodes that are about an assertion."""
    found = {node: nested for node in nodes if (nested := nested_in(node.sequent))}
    for node, nested in found.items():
        require(node.sequent == nested.sequent(), "the assertion is not alone", node.sequent)
        require(_are_free(nested.params), "a bound variable is free", nested.assertion)
    return found


def leaves_of(symbols: list[Nested]) -> SymbolicHeap:
    """Check the definitions. Returns all atoms and formulas, to be checked like any others."""
    roots = [nested.assertion for nested in symbols]
    for definition in definitions_of(roots):
        params, body = definition.params, definition.body
        proper = len({p for p in params if not p.is_nil}) == len(params) and _are_free(params)
        require(proper, "the parameters are not distinct variables", definition)
        closed = all(variable in params or variable.is_nil for variable in body.variables)
        require(closed, "a definition has a free variable", definition)
        require(not recurses_under_negation(definition), "this has no fixed point", definition)
        roots.append(body)
    parts = descendants(roots)
    for kinds in {nested.kinds for nested in symbols}:
        require(kinds == symbols[0].kinds, "the kinds of cell differ between steps", kinds)
    for part in parts:
        if part.op == "cell":
            require(part.value.symbol in symbols[0].kinds, "there is no such cell", part)
        elif part.op == "call":
            is_defined = isinstance(part.value.symbol, Predicate | Definition)
            require(is_defined and all(p.op == "cell" for p in part.parts), "no such call", part)
    atoms = tuple([part.value for part in parts if part.op in ("cell", "call")])
    return SymbolicHeap(atoms, tuple([part.value for part in parts if part.op == "pure"]))


def check_step(node: Node, nested: Nested, solver: PureSolver) -> list[bool]:
    """Returns whether each premise is strict."""
    assert node.step is not None
    given = [premise.sequent for premise in node.premises]
    goal = Goal(nested.assertion, nested.kinds, solver)
    needed = premises_of(goal, node.step, given[0] if given else node.sequent)
    wanted = [premise for premise, _ in needed]
    found = [
        inner.assertion if isinstance(like, Assertion) and (inner := nested_in(one)) else one
        for one, like in zip(given, wanted, strict=False)
    ]
    require(len(given) == len(wanted) and found == wanted, "the premises should be", wanted)
    if isinstance(node.step, Extend):
        require(
            node not in Proof(node.premises, {}).nodes(),
            "the heap grows on a cycle",
            goal.assertion,
        )
    return [shrinks for _, shrinks in needed]


def _are_free(variables: tuple[Var, ...]) -> bool:
    return all(type(variable) is Var for variable in variables)
