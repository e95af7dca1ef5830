"""The size-change principle (Lee, Jones and Ben-Amram, POPL 2001), for proofs and for functions.

Each vertex of a graph has measures, which cannot fall for ever. Each edge has arcs, which say how
the measures at its end compare with those at its start. If some measure falls infinitely often
along every endless path, there is no endless path.

    f(a, b) calls f(b, tail a)       a >= a'  is no arc;  b >= a'  and  a > b'  are
    twice round the loop             a > a''  and  b > b''

So it is enough to look at each loop that stays the same when it is run twice: it must have a
strict arc from a measure to itself.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Mapping, Sequence
    from typing import TypeVar

    from slsolver.kernel.pure.decider import Meter

    Vertex = TypeVar("Vertex")
    # A measure at the start, one at the end that is at most as large, and whether it is smaller.
    Arcs = frozenset[tuple[Hashable, Hashable, bool]]
    Edges = Mapping[Vertex, Sequence[tuple[Vertex, Arcs]]]  # those that leave each vertex


def endless(edges: Edges[Vertex], budget: Meter) -> Vertex | None:
    """A vertex on a cycle along which no measure has to fall, if there is one."""
    position = {vertex: number for number, vertex in enumerate(edges)}
    # Every cycle has an edge that does not lead to a later vertex, so it passes one of these.
    heads = {
        target: None
        for source, leaving in edges.items()
        for target, _ in leaving
        if position[target] <= position[source]
    }
    return next((head for head in heads if _has_level_loop(head, edges, budget)), None)


def _has_level_loop(head: Vertex, edges: Edges[Vertex], budget: Meter) -> bool:
    paths = list(edges[head])
    seen = set(paths)
    for end, arcs in paths:
        budget.spend()
        is_repeatable = end is head and _then(arcs, arcs) == arcs
        if is_repeatable and not any(is_less and old == new for old, new, is_less in arcs):
            return True
        for target, further in edges[end]:
            if (path := (target, _then(arcs, further))) not in seen:
                seen.add(path)
                paths.append(path)
    return False


def _then(first: Arcs, second: Arcs) -> Arcs:
    """The arcs of one path followed by another. Of two between the same measures, the strict."""
    sources: dict[Hashable, list[tuple[Hashable, bool]]] = {}
    for old, middle, is_less in first:
        sources.setdefault(middle, []).append((old, is_less))
    arcs = {
        (old, new, was_less or is_less)
        for middle, new, is_less in second
        for old, was_less in sources.get(middle, ())
    }
    return frozenset(arcs - {(old, new, False) for old, new, is_less in arcs if is_less})
