"""The values of a decision diagram's variables, and an order in which related ones are close."""

from __future__ import annotations

from itertools import pairwise

from slsolver.kernel.evaluator.clauses import CALL, Clause, Procedure, Program, Subgoal
from slsolver.kernel.terms.meaning import samples
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Var
from slsolver.kernel.terms.walks import reachable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from slsolver.kernel.terms.model import Value

Graph = dict[Var, list[Var]]


def sorts_of(program: Program, predicate: Procedure) -> list[Sort]:
    """Of the variables of a counter, and of those that it calls."""
    variables = list(predicate.params)
    for each in reachable([predicate], program.callees):
        variables += [v for clause in program.clauses(each) for g in clause.goals for v in g.args]
    return list({variable.sort: None for variable in variables})


def domains(
    program: Program, predicate: Procedure, args: Sequence[Value]
) -> dict[Sort, list[Value]]:
    """The arguments, nil, and enough other values for a bit to be set or clear."""
    found, constants = {}, program.semantics.model.values
    for sort in sorts_of(program, predicate):
        values = [arg for p, arg in zip(predicate.params, args, strict=True) if p.sort is sort]
        values += [constants[sort.nil]] if sort.nil in constants else []
        values = list(dict.fromkeys(values))
        others = [value for value in samples(sort, 2) if value not in values]
        found[sort] = values + (
            others if sort in (INT, BOOL) else others[: max(2 - len(values), 0)]
        )
    return found


def positions(
    clauses: list[tuple[Procedure, Clause]], of_callee: Callable[[Procedure], dict[Var, int]]
) -> dict[Var, int]:
    """For mutually recursive predicates, from the structure alone: which variables share a goal."""
    members = {member for member, _ in clauses}
    variables = [param for member, _ in clauses for param in member.params]
    chains = [
        [variable for variable in chain if variable not in clause.constants]
        for _, clause in clauses
        for goal in clause.goals
        for chain in _chains(goal, members, of_callee)
    ]
    variables += [variable for chain in chains for variable in chain]
    return {variable: index for index, variable in enumerate(_arrange(variables, chains))}


def _chains(
    goal: Subgoal, members: set[Procedure], of_callee: Callable[[Procedure], dict[Var, int]]
) -> list[list[Var]]:
    """Lists of variables that should be neighbours, in that order."""
    if goal.kind != CALL:
        return [list(goal.args)]
    pairs = list(zip(goal.subject.params, goal.args, strict=True))
    if goal.subject in members:
        return [[param, arg] for param, arg in pairs]
    ranks = of_callee(goal.subject)
    return [[arg for _, arg in sorted(pairs, key=lambda pair: ranks[pair[0]])]]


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
