"""A proof: a graph of sequents, each justified by one step."""

from __future__ import annotations

from collections.abc import Container

from slsolver.kernel.pure.decider import Instances
from slsolver.kernel.terms.formulas import Formula
from slsolver.kernel.terms.heaps import Predicate, Sequent
from slsolver.kernel.terms.symbols import Var
from slsolver.kernel.terms.walks import reachable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import dataclass_transform
else:  # `dataclasses` and `typing` take longer to load than most problems take to solve

    def dataclass_transform():
        return lambda kind: kind


Indices = tuple[int, ...]  # atoms, formulas and cases are named by their position, from 0
Variables = tuple[Var, ...]


@dataclass_transform()
class Step:
    """The use of a rule. Its annotations are its arguments, and its layout in a certificate."""

    def __init__(self, *values: object, **named: object) -> None:
        fields = type(self).__annotations__
        vars(self).update(zip(fields, values, strict=False), **named)
        if vars(self).keys() != fields.keys() or len(values) + len(named) != len(fields):
            raise TypeError(f"{type(self).__name__} takes {', '.join(fields)}")


class Node:
    """`step` is None while the node is unproved. `premises` may point anywhere in the graph."""

    __slots__ = ("premises", "sequent", "step")

    def __init__(self, sequent: Sequent) -> None:
        self.sequent = sequent
        self.step: Step | None = None
        self.premises: tuple[Node, ...] = ()


class Proof:
    """One root for each sequent of the problem. Nodes may use predicates that the problem lacks.

    `instances` has the axioms for the side conditions of a step, or of a predicate's invariant.
    """

    __slots__ = ("instances", "invariants", "roots")

    def __init__(self, roots: tuple[Node, ...], invariants: dict[Predicate, Formula]) -> None:
        self.roots = roots
        self.invariants = invariants
        self.instances: dict[Node | Predicate, Instances] = {}

    def nodes(self, leaves: Container[Node] = ()) -> list[Node]:
        """Every node, once, breadth first from the roots, and no further than `leaves`."""
        return reachable(self.roots, lambda node: () if node in leaves else node.premises)
