"""The cycle condition, which makes a proof graph an argument by induction.

A counter-model travels from a conclusion to a premise. It has two measures: the size of its heap,
and the height of the derivation by which each left atom holds. In a goal about values it has more:
the height of each variable of a datatype, and any integer term that some step names.

No path may go on for ever unless the heap shrinks infinitely often, or some measure that can be
traced along it does. That is the global trace condition of cyclic proofs (Brotherston, TABLEAUX
2005). This file takes out the edges on which the heap shrinks, and gives the traces to
`size_change.py`.
"""

from __future__ import annotations

from slsolver.kernel import rules
from slsolver.kernel.proof import Indices, Node
from slsolver.kernel.pure.decider import Meter, require
from slsolver.kernel.size_change import endless
from slsolver.kernel.value_rules import Destruct, Specialise

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.proof import Step
    from slsolver.kernel.size_change import Arcs
    from slsolver.kernel.terms.symbols import Var

SAME_ATOMS = (rules.Case, rules.Choose, rules.Weaken, rules.Witness, rules.Unfold)


def check_cycles(strict: dict[Node, list[bool]]) -> None:
    """`strict` says of each premise of each node whether its heap is smaller."""
    node = unfounded(strict)
    stuck = [number for number, each in enumerate(strict) if each is node]
    require(node is None, "nothing need shrink on a cycle through the step", stuck)


def unfounded(strict: dict[Node, list[bool]]) -> Node | None:
    """A node on a cycle along which neither measure has to decrease, if there is one."""
    level = _on_or_after_cycles(strict)
    citations = [node.step for node in level if type(node.step) is Specialise]
    terms = {measure for step in citations for measure in step.measures}

    def arcs(node: Node, place: int) -> Arcs:
        return _traces(node, place) | (_values(node, place, terms) if citations else frozenset())

    edges = {node: [(p, arcs(node, place)) for place, p in own] for node, own in level.items()}
    return endless(edges, Meter())


def _on_or_after_cycles(strict: dict[Node, list[bool]]) -> dict[Node, list[tuple[int, Node]]]:
    """The edges that need not shrink the heap, less the nodes that no cycle of them leads to."""
    edges = {
        node: [(place, node.premises[place]) for place, shrinks in enumerate(row) if not shrinks]
        for node, row in strict.items()
    }
    incoming = dict.fromkeys(edges, 0)
    for targets in edges.values():
        for _, target in targets:
            incoming[target] += 1
    free = [node for node, count in incoming.items() if not count]
    for node in free:
        for _, target in edges.pop(node):
            incoming[target] -= 1
            if not incoming[target]:
                free.append(target)
    return edges


def _traces(node: Node, place: int) -> Arcs:
    """From left atoms of the conclusion to those of one premise that they are, or unfold to.

    A step that is not named here keeps no trace.
    """
    step = node.step
    if type(step) in SAME_ATOMS or (type(step) is rules.Rewrite and place):
        return _kept(_others(node, ()))
    if type(step) is rules.Frame:
        return _kept(_others(node, step.left))
    if type(step) is rules.Separate:
        return _kept(step.parts[place].left)
    if type(step) is rules.Hypothesis:
        return _kept(_others(node, step.atoms) if place else step.atoms)
    if type(step) is rules.Induct:
        others = _others(node, (step.atom,))
        added = range(len(others), len(node.premises[place].sequent.left.atoms))
        return _kept(others) | {(step.atom, new, True) for new in added}
    return frozenset()


def _values(node: Node, place: int, terms: set[Any]) -> Arcs:
    """From variables of a datatype, and these integer terms, to what they are in one premise."""
    step: Any = node.step
    if type(step) not in (rules.Case, rules.Weaken, Destruct, Specialise):
        return frozenset()
    old, new = node.sequent.free_variables(), node.premises[place].sequent.free_variables()
    is_citation = isinstance(step, Specialise) and not place
    values: dict[Var, Any] = step.values if is_citation else {}
    sources = {v: source for v in new if (source := values.get(v, v)) in old}
    arcs = {(source, v, False) for v, source in sources.items() if v.sort.constructors}
    arcs |= {(t, t, False) for t in terms if all(sources.get(v) is v for v in t.variables)}
    return frozenset(arcs) | _smaller(step, place, set(old), set(new))


def _smaller(step: Step, place: int, old: set[Var], new: set[Var]) -> Arcs:
    if isinstance(step, Specialise) and not place:
        measures: Any = step.measures
        return frozenset((t, t, True) for t in measures if (old & new).issuperset(t.variables))
    if isinstance(step, Destruct) and step.variable in old:
        return frozenset((step.variable, v, True) for v in step.fresh[place] if v.sort.constructors)
    return frozenset()


def _others(node: Node, removed: Indices) -> Indices:
    return tuple(index for index in range(len(node.sequent.left.atoms)) if index not in removed)


def _kept(atoms: Indices) -> Arcs:
    """The premise's left side starts with these atoms of the conclusion."""
    return frozenset((old, new, False) for new, old in enumerate(atoms))
