"""Clauses as chains of steps, which keep their variables in the slots of a frame."""

from __future__ import annotations

from slsolver.kernel.evaluator.clauses import ALSO, CELL, PURE, Clause, Procedure, Program, Subgoal
from slsolver.kernel.evaluator.linear import row_of
from slsolver.kernel.hints.order import Order

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.terms.symbols import Var

    # A value, an Unknown or None (not yet set) for each variable, and last the clause's Entry.
    Frame = list[Any]

# The kinds of step that are not kinds of goal.
LINEAR = 5  # a pure goal that is one linear constraint
ASSUME = 6  # the first argument is the subject
RETURN = 7

ALL_UNKNOWN = -1  # a bit for every argument


class SlotRow:
    """`sum + constant R 0`, where each term is a slot and its factor."""

    __slots__ = ("constant", "is_equation", "is_inequality", "terms")

    def __init__(self, terms: list[tuple[int, int]], constant: int, relation: str) -> None:
        self.terms = terms
        self.constant = constant
        self.is_equation = relation == "="
        self.is_inequality = relation == "<="


class Instruction:
    """The first `arity` slots of its frame are the parameters.

    A call keeps its `plans` for each set of unknown arguments, and a linear goal has a `row`.
    """

    __slots__ = ("arity", "goal", "kind", "next", "plans", "row", "slots", "subject")

    def __init__(
        self, goal: Subgoal, slots: tuple[int, ...], next: Instruction | None, arity: int
    ) -> None:
        self.kind = goal.kind
        self.arity = arity
        self.goal = goal
        self.subject = goal.subject
        self.slots = slots
        self.next = next
        self.plans: dict[int, list[ClausePlan]] = {}
        self.row: SlotRow | None = None


END = Instruction(Subgoal(RETURN, None, ()), (), None, 0)


class Entry:
    """The step and the frame to return to, and how many cells were taken and goals deferred.

    `idle` has the recursive predicates that were entered since the last cell.
    """

    __slots__ = ("after", "caller", "deferred", "idle", "taken")

    def __init__(
        self,
        after: Instruction,
        caller: Frame,
        taken: int,
        deferred: int,
        idle: tuple[Procedure, ...],
    ) -> None:
        self.after = after
        self.caller = caller
        self.taken = taken
        self.deferred = deferred
        self.idle = idle


class ClausePlan:
    """A clause's first step, and its frame after the parameters.

    The argument at `index`, if any, must be a free cell of the `sort`, or else have the `value`.
    """

    __slots__ = ("first", "index", "rest", "sort", "value")

    def __init__(
        self, first: Instruction, rest: Frame, index: int | None, sort: Any, value: int
    ) -> None:
        self.first = first
        self.rest = rest
        self.index = index
        self.sort = sort
        self.value = value


class Planner:
    def __init__(self, program: Program) -> None:
        self.program = program
        self._order = Order(program)
        self._plans: dict[tuple[Procedure, int], list[ClausePlan]] = {}

    def plans(self, predicate: Procedure, unknown: int) -> list[ClausePlan]:
        """One a clause, and the first to try last. `unknown` has a bit for each such argument."""
        if (predicate, unknown) not in self._plans:
            clauses = sorted(self.program.clauses(predicate), key=self._order.lateness)[::-1]
            self._plans[predicate, unknown] = [
                plan(predicate.params, self.ordered(predicate, clause, unknown), clause, unknown)
                for clause in clauses
            ]
        return self._plans[predicate, unknown]

    def ordered(self, predicate: Procedure, clause: Clause, unknown: int) -> list[Subgoal]:
        """The hint is only a key to sort by, so it cannot drop a goal."""
        given = [param for index, param in enumerate(predicate.params) if not unknown >> index & 1]
        ranks = self._order.ranks(predicate, clause, given)
        return sorted(clause.goals, key=lambda goal: (goal.kind == ALSO, ranks[goal]))


def plan(
    params: tuple[Var, ...], goals: list[Subgoal], clause: Clause, unknown: int = ALL_UNKNOWN
) -> ClausePlan:
    slots = {param: slot for slot, param in enumerate(params)}
    step = END
    need: tuple[int | None, Any, int] = (None, None, 0)
    for goal in reversed(goals):
        used = tuple([slots.setdefault(variable, len(slots)) for variable in goal.args])
        step = Instruction(goal, used, step, len(params))
        starts_from_given = used and used[0] < len(params) and not unknown >> used[0] & 1
        if goal.kind == CELL and starts_from_given:
            need = (used[0], goal.subject[0], 0)
        if goal.kind == PURE and (row := row_of(goal.subject)):
            terms = [(slots[variable], factor) for variable, factor in row.factors.items()]
            step.kind, step.row = LINEAR, SlotRow(terms, row.constant, row.relation)
            if starts_from_given and row.relation == "=" and row.factors.keys() == {goal.args[0]}:
                need = (used[0], None, -row.constant // row.factors[goal.args[0]])
    frame = [*map(clause.constants.get, slots), None]
    return ClausePlan(step, frame[len(params) :], *need)
