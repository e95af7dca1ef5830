"""The cycle condition on bare graphs: only the steps and the number of left atoms matter to it."""

import pytest

from slsolver.kernel import rules
from slsolver.kernel.cycles import check_cycles
from slsolver.kernel.proof import Node
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.terms.heaps import ANY_HEAP, Sequent, SymbolicHeap
from slsolver.kernel.value_rules import ValueInduction

LEAF = Node(Sequent(SymbolicHeap(()), ()))


def induct(atom):
    return rules.Induct(atom, ())


def cite(*atoms):
    """The edge to a hypothesis, whose left side is these atoms in this order."""
    return rules.Hypothesis({}, atoms, (), False)


def ring(*path, strict=()):
    """Each entry is a number of left atoms, a step, and perhaps the premise that leads on."""
    nodes = [Node(Sequent(SymbolicHeap((ANY_HEAP,) * entry[0]), ())) for entry in path]
    edges = {}
    for index, (node, (_, step, *place)) in enumerate(zip(nodes, path, strict=True)):
        node.step, node.premises = step, (*[LEAF] * sum(place), nodes[(index + 1) % len(nodes)])
        edges[node] = [index in strict] * len(node.premises)
    return edges | {LEAF: []}


REWRITE = rules.Rewrite({}, 0)
FOUNDED = {
    "a strict edge": ring((1, cite(0)), strict=[0]),
    "an atom of the case comes back": ring((1, induct(0)), (2, cite(1))),
    "two atoms are unfolded by turns": ring((2, induct(0)), (2, cite(0, 1))),
    "a descent that shows every second time": ring((2, induct(1)), (2, cite(1, 0))),
    "past a rewrite": ring((1, induct(0)), (1, REWRITE, 1)),
}
UNFOUNDED = {
    "no unfolding": ring((1, cite(0))),
    "the unfolded atom is left behind": ring((1, rules.Case(None)), (2, induct(1)), (2, cite(0))),
    "an atom and its case are both kept, and only the atom goes on": ring(
        (1, cite(0, 0)), (2, induct(1))
    ),
    "a case comes back, but is made anew each time": ring((2, cite(0, 0)), (2, induct(1))),
    "into the lemma of a rewrite": ring((1, induct(0)), (1, REWRITE)),
    "what a hypothesis gives is new": ring((1, induct(0)), (1, cite(0), 1)),
    "a step that keeps no trace": ring((1, induct(0)), (1, ValueInduction(None, 0))),
}  # fmt: skip


@pytest.mark.parametrize("name", FOUNDED)
def test_founded(name):
    check_cycles(FOUNDED[name])


@pytest.mark.parametrize("name", UNFOUNDED)
def test_unfounded(name):
    with pytest.raises(Rejected, match=r"cycle through the step: \[0\]"):
        check_cycles(UNFOUNDED[name])
