"""The values of a decision diagram's variables, and an order in which related ones are close."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from slsolver.kernel.evaluator.program import CALL, CHOICE, Program
from slsolver.kernel.terms.expressions import Expression
from slsolver.kernel.terms.model import HeapModel, Value, samples
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Var
from slsolver.kernel.terms.walks import reachable

Graph = dict[Var, list[Var]]

MAX_DOMAIN = 4  # the constants' values are added only while it stays this small


def domain(model: HeapModel, sort: Sort, arguments: list[Value]) -> list[Value]:
    """The arguments, nil, and enough other values for a bit to be set or clear."""
    nil = [model.values[sort.nil]] if sort.nil in model.values else []
    values = list(dict.fromkeys([*arguments, *nil]))
    named = dict.fromkeys([*values, *[v for c, v in model.values.items() if c.sort is sort]])
    values = list(named) if len(named) <= MAX_DOMAIN else values
    others = [value for value in samples(sort, 2) if value not in values]
    return values + (others if sort in (INT, BOOL) else others[: max(2 - len(values), 0)])


def variable_ranks(program: Program, variables: list[Var], counter: Function) -> list[int]:
    """From the structure alone: which variables share a goal."""
    arrangement = _Arrangement(program)
    arrangement.place(counter)
    return [arrangement.ranks.get(variable, -1) for variable in variables]


class _Arrangement:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._placed: set[Function] = set()
        self.ranks: dict[Var, int] = {}

    def place(self, function: Function) -> None:
        """It is arranged together with those that are mutually recursive with it."""
        if function in self._placed:
            return
        members = self._program.component(function) or [function]
        self._placed.update(members)
        bodies = [self._program.expression(member.body) for member in members]
        formulas = reachable(bodies, self._choices)
        chains = [chain for formula in formulas for chain in self._chains(formula, members)]
        variables = [param for member in members for param in member.params]
        for variable in _arrange([*variables, *[v for chain in chains for v in chain]], chains):
            self.ranks.setdefault(variable, len(self.ranks))

    def _choices(self, formula: Expression) -> list[Expression]:
        return [goal for kind, goal in self._program.goals(formula) if kind == CHOICE]

    def _chains(self, formula: Expression, members: list[Function]) -> Iterator[list[Var]]:
        """Lists of variables that should be neighbours, in that order."""
        for kind, goal in self._program.goals(formula):
            if kind == CALL:
                self.place(goal.value)
                pairs = list(zip(goal.value.params, goal.args, strict=True))
                if goal.value in members:
                    yield from ([param, *arg.variables] for param, arg in pairs)
                else:
                    pairs.sort(key=lambda pair: self.ranks[pair[0]])
                    yield [variable for _, arg in pairs for variable in arg.variables]
            elif kind != CHOICE:
                yield list(goal.variables)


def _arrange(variables: list[Var], chains: list[list[Var]]) -> list[Var]:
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
