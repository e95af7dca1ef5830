"""The cycle condition, which makes a proof graph an argument by induction.

A counter-model travels from a conclusion to a premise. It has two measures: the size of its heap,
and the height of the derivation by which each left atom holds. No path may go on for ever unless
the heap shrinks infinitely often, or some atom that can be traced along it is unfolded infinitely
often. That is the global trace condition of cyclic proofs (Brotherston, TABLEAUX 2005). This file
takes out the edges on which the heap shrinks, and gives the traces to `size_change.py`.
"""

from __future__ import annotations

from slsolver.kernel import rules
from slsolver.kernel.proof import Indices, Node
from slsolver.kernel.pure.decider import Meter, require
from slsolver.kernel.size_change import endless

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.size_change import Arcs

SAME_ATOMS = (rules.Case, rules.Choose, rules.Weaken, rules.Witness, rules.Unfold)


def check_cycles(strict: dict[Node, list[bool]]) -> None:
    """`strict` says of each premise of each node whether its heap is smaller."""
    node = unfounded(strict)
    stuck = [number for number, each in enumerate(strict) if each is node]
    require(node is None, "nothing need shrink on a cycle through the step", stuck)


def unfounded(strict: dict[Node, list[bool]]) -> Node | None:
    """A node on a cycle along which neither measure has to decrease, if there is one."""
    level = _on_or_after_cycles(strict)
    edges = {
        node: [(premise, _traces(node, place)) for place, premise in premises]
        for node, premises in level.items()
    }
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


def _others(node: Node, removed: Indices) -> Indices:
    return tuple(index for index in range(len(node.sequent.left.atoms)) if index not in removed)


def _kept(atoms: Indices) -> Arcs:
    """The premise's left side starts with these atoms of the conclusion."""
    return frozenset((old, new, False) for new, old in enumerate(atoms))
