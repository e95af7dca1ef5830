"""An order for the variables of a decision diagram, in which related ones are close.

It is found from the structure alone. Any order gives the same answer, so nothing here is trusted.
"""

from __future__ import annotations

from itertools import pairwise

from slsolver.logic.symbols import Var

Graph = dict[Var, list[Var]]


def arrange(variables: list[Var], chains: list[list[Var]]) -> list[Var]:
    """Neighbours in a chain stay close, and the longest chain keeps its direction."""
    graph: Graph = {variable: [] for variable in variables}
    for chain in chains:
        for first, second in pairwise(chain):
            if first is not second:
                graph[first].append(second)
                graph[second].append(first)
    alone = [variable for variable in graph if not graph[variable]]
    linked = {variable: others for variable, others in graph.items() if others}
    if not linked:
        return alone
    order = _sweep(linked, next(iter(linked)))
    for _ in range(2):  # a sweep tends to finish at one end of the graph
        order = _sweep(linked, order[-1])
    longest = max(chains, key=len)
    if longest[0] in linked and order.index(longest[0]) > order.index(longest[-1]):
        order.reverse()
    return alone + order


def _sweep(graph: Graph, start: Var) -> list[Var]:
    """Place next the neighbour that leaves the fewest edges open, or on a tie the latest."""
    cost = {variable: len(others) for variable, others in graph.items()}
    frontier = {start: 0}
    order: list[Var] = []
    while cost:
        best = min(frontier or cost, key=lambda v: (cost[v], -frontier.get(v, 0)))
        order.append(best)
        frontier.pop(best, None)
        del cost[best]
        for other in graph[best]:
            if other in cost:
                cost[other] -= 2
                frontier[other] = len(order)
    return order
