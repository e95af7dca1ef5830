"""The order in which to try clauses and goals: what is cheap and determined comes first."""

from __future__ import annotations

from heapq import heappop, heappush

from slsolver.kernel.evaluator.clauses import CALL, CELL, PURE, Clause, Procedure, Program, Subgoal
from slsolver.kernel.terms.expressions import Apply
from slsolver.kernel.terms.symbols import INT, Var

# The ranks of goals, from first to last. An argument is known once an earlier goal has it.
TEST = 0  # a pure goal with nothing to guess
KNOWN_CELL = 1  # its address is known
KNOWN_CALL = 2  # all of its arguments are
ROOTED_CALL = 3  # one at which it starts to read the heap is
CELL_BY_FIELD = 4  # some field is
LED_CALL = 5  # some location is
BLIND_CELL = 6
BLIND_CALL = 7
LATE = 8


class Order:
    def __init__(self, program: Program) -> None:
        self.program = program
        self._roots: dict[Procedure, set[int]] = {}

    def lateness(self, clause: Clause) -> int:
        return sum(goal.kind != PURE for goal in clause.goals)

    def ranks(self, predicate: Procedure, clause: Clause, given: list[Var]) -> dict[Subgoal, int]:
        goals, known = clause.goals, {*given, *clause.constants}
        users: dict[Var, list[int]] = {}
        for index, goal in enumerate(goals):
            for variable in goal.args:
                users.setdefault(variable, []).append(index)
        # A definition takes a cell before it recurses, so that the heap bounds the recursion.
        owes_cell = predicate.is_recursive and any(goal.kind == CELL for goal in goals)
        ranks: dict[Subgoal, int] = {}
        queue: list[tuple[int, int]] = []
        changed = list(range(len(goals)))
        while len(ranks) < len(goals):
            for index in changed:
                if goals[index] not in ranks:
                    heappush(queue, (self._rank(goals[index], known, owes_cell), index))
            goal, changed = goals[heappop(queue)[1]], []
            if goal not in ranks:
                ranks[goal] = len(ranks)
                changed = [index for v in goal.args if v not in known for index in users[v]]
                known.update(goal.args)
                if owes_cell and goal.kind == CELL:
                    owes_cell, changed = False, list(range(len(goals)))
        self.program.semantics.budget.spend(1 + len(goals) // 4)
        return ranks

    def _rank(self, goal: Subgoal, known: set[Var], owes_cell: bool) -> int:
        args = goal.args
        if goal.kind == PURE:
            return TEST if _is_determined(goal, known) else LATE
        if goal.kind == CELL:
            if args[0] in known:
                return KNOWN_CELL
            return BLIND_CELL if known.isdisjoint(args) else CELL_BY_FIELD
        if goal.kind != CALL:
            return LATE
        if owes_cell:
            return BLIND_CALL
        if known.issuperset(args):
            return KNOWN_CALL
        if any(args[index] in known for index in self._root_positions(goal.subject)):
            return ROOTED_CALL
        return LED_CALL if any(v in known and not v.sort.is_data for v in args) else BLIND_CALL

    def _root_positions(self, predicate: Procedure) -> set[int]:
        """The parameters at which the predicate starts to read the heap."""
        if predicate not in self._roots:
            self._roots[predicate] = set()
            goals = self.program.goals(predicate)
            starts = [goal.args[0] for goal in goals if goal.kind == CELL] or [
                goal.args[index]
                for goal in goals
                if goal.kind == CALL
                for index in self._root_positions(goal.subject)
            ]
            self._roots[predicate] = {i for i, p in enumerate(predicate.params) if p in starts}
        return self._roots[predicate]


def _is_determined(goal: Subgoal, known: set[Var]) -> bool:
    """Whether a pure goal is a test, or an equation that gives its unknowns."""
    term, unknown = goal.subject, [variable for variable in goal.args if variable not in known]
    if not unknown or not isinstance(term, Apply) or term.op != "=":
        return not unknown
    if term.args[0].sort is INT:
        return len(unknown) == 1 and unknown[0].sort is INT
    return any(
        known.issuperset(given.variables) and (isinstance(other, Var) or other.op == "construct")
        for given, other in (term.args, term.args[::-1])
    )
