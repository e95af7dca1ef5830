"""The part of the proof checker that is for sequents about an assertion."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from slsolver.kernel.connectives import Clash, Cut, Denial, Extend, Replace, premises_of
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.pure.decider import Decider, require
from slsolver.kernel.terms.assertions import (
    Assertion,
    Definition,
    Nested,
    definitions_of,
    descendants,
    nested_in,
    recurses_under_negation,
)
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Cell, Predicate, SymbolicHeap, predicates_of
from slsolver.kernel.terms.symbols import Var


def assertions_of(nodes: list[Node]) -> dict[Node, Nested]:
    """The nodes that are about an assertion."""
    found = {node: nested for node in nodes if (nested := nested_in(node.sequent))}
    for node, nested in found.items():
        require(node.sequent == nested.sequent(), "the assertion is not alone", node.sequent)
        require(_are_free(nested.params), "a bound variable is free", nested.assertion)
    return found


def leaves_of(symbols: list[Nested], nodes: Iterable[Node] = ()) -> SymbolicHeap:
    """Check the definitions. Returns all atoms and formulas, to be checked like any others.

    Those that the steps of `nodes` bring in count too, since they need not reach any premise.
    """
    roots = [nested.assertion for nested in symbols]
    roots += [node.step.assertion for node in nodes if isinstance(node.step, Clash | Cut | Replace)]
    for definition in definitions_of(roots):
        _check_definition(definition)
        roots.append(definition.body)
    for kinds in {nested.kinds for nested in symbols}:
        require(kinds == symbols[0].kinds, "the kinds of cell differ between steps", kinds)
    leaves = _leaves(descendants(roots))
    # A predicate that called a `Definition` could hide a recursion under a negation.
    plain = [atom for atom in leaves.atoms if not isinstance(atom.symbol, Definition)]
    plain += [atom for p in predicates_of([leaves]) for case in p.cases for atom in case.atoms]
    for atom in plain:
        _check_plain(atom, symbols[0].kinds)
    return leaves


def _check_definition(definition: Definition) -> None:
    params = definition.params
    proper = len({p for p in params if not p.is_nil}) == len(params) and _are_free(params)
    require(proper, "the parameters are not distinct variables", definition)
    closed = all(variable in params or variable.is_nil for variable in definition.body.variables)
    require(closed, "a definition has a free variable", definition)
    require(not recurses_under_negation(definition), "this has no fixed point", definition)


def _leaves(parts: Collection[Assertion]) -> SymbolicHeap:
    for call in [part for part in parts if part.op == "call"]:
        require(all(hole.op == "cell" for hole in call.parts), "a hole is not a cell", call)
    atoms = tuple(part.value for part in parts if part.op in ("cell", "call"))
    return SymbolicHeap(atoms, tuple(part.value for part in parts if part.op == "pure"))


def _check_plain(atom: Atom, kinds: tuple[Cell, ...]) -> None:
    is_known = atom == ANY_HEAP or atom.symbol in kinds or isinstance(atom.symbol, Predicate)
    require(is_known, "no such cell or predicate", atom)


def check_step(node: Node, nested: Nested, solver: Decider) -> list[bool]:
    """Returns whether each premise is strict."""
    assert node.step is not None
    given = [premise.sequent for premise in node.premises]
    goal = Denial(nested.assertion, nested.kinds, solver)
    needed = premises_of(goal, node.step, given[0] if given else node.sequent)
    wanted = [premise for premise, _ in needed]
    found = [
        inner.assertion if isinstance(like, Assertion) and (inner := nested_in(one)) else one
        for one, like in zip(given, wanted, strict=False)
    ]
    require(len(given) == len(wanted) and found == wanted, "the premises should be", wanted)
    if isinstance(node.step, Extend):
        is_on_cycle = node in Proof(node.premises, {}).nodes()
        require(not is_on_cycle, "the heap grows on a cycle", goal.assertion)
    return [shrinks for _, shrinks in needed]


def _are_free(variables: tuple[Var, ...]) -> bool:
    return all(type(variable) is Var for variable in variables)
