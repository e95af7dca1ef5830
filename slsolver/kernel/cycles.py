"""The cycle condition, which makes a proof graph an argument by induction."""

from __future__ import annotations

from slsolver.kernel.proof import Node
from slsolver.kernel.rules import require


def check_cycles(strict: dict[Node, list[bool]]) -> None:
    """`strict` says of each premise of each node whether its heap is smaller."""
    edges = {
        node: [premise for premise, shrinks in zip(node.premises, row, strict=True) if not shrinks]
        for node, row in strict.items()
    }
    incoming = dict.fromkeys(edges, 0)
    for targets in edges.values():
        for target in targets:
            incoming[target] += 1
    free = [node for node, count in incoming.items() if not count]
    for node in free:
        for target in edges[node]:
            incoming[target] -= 1
            if not incoming[target]:
                free.append(target)
    stuck = [number for number, count in enumerate(incoming.values()) if count]
    require(not stuck, "the heap need not shrink on a cycle among the steps", stuck)
