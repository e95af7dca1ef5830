"""The order in which to try goals and conjuncts: what is cheap and determined comes first.

ls(u, y) * x->u & x != y, with x and y given    becomes    x != y, x->u, ls(u, y)
"""

from __future__ import annotations

from collections.abc import Iterable
from heapq import heappop, heappush

from slsolver.kernel.evaluator.program import CALL, CELL, FACT, PART, Program
from slsolver.kernel.terms.expressions import Expression
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.kernel.terms.walks import reachable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.evaluator.program import Subgoal

# The ranks of goals, from first to last. A variable is known once an earlier goal has it.
TEST = 0  # a pure goal with nothing to guess
KNOWN_CELL = 1  # its address is known
KNOWN_CALL = 2  # all of its arguments are
ROOTED_CALL = 3  # one at which it starts to read the heap is
CELL_BY_FIELD = 4  # some field is
LED_CALL = 5  # some location is
BLIND_CELL = 6
BLIND_CALL = 7
LATE = 8

NAMES_CELLS = ("emp", "pto", "false", "sep", "or", "exists", "ite", "and", "call")


def goal_ranks(
    program: Program, goals: list[Subgoal], given: Iterable[Var], whole: Expression
) -> list[int]:
    order, known = _Order(program), set(given)
    users: dict[Var, list[int]] = {}
    for index, (_, term) in enumerate(goals):
        for variable in term.variables:
            users.setdefault(variable, []).append(index)
    # A definition takes a cell before it recurses, so that the heap bounds the recursion.
    owes_cell = any(kind == CELL for kind, _ in goals) and _recurses(program, goals, whole)
    ranks: dict[int, int] = {}
    queue: list[tuple[int, int]] = []
    changed = list(range(len(goals)))
    while len(ranks) < len(goals):
        for index in changed:
            if index not in ranks:
                heappush(queue, (order.rank(goals[index], known, owes_cell), index))
        chosen, changed = heappop(queue)[1], []
        if chosen not in ranks:
            ranks[chosen] = len(ranks)
            kind, term = goals[chosen]
            changed = [index for v in term.variables if v not in known for index in users[v]]
            known.update(term.variables)
            if owes_cell and kind == CELL:
                owes_cell, changed = False, list(range(len(goals)))
    return [ranks[index] for index in range(len(goals))]


def _recurses(program: Program, goals: list[Subgoal], whole: Expression) -> bool:
    called = dict.fromkeys(term.value for kind, term in goals if kind == CALL)
    return any(whole is program.expression(f.body) for c in called for f in program.component(c))


class _Order:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._roots: dict[Expression, list[Expression]] = {}

    def rank(self, goal: Subgoal, known: set[Var], owes_cell: bool) -> int:
        kind, term = goal
        if kind == FACT:
            return TEST if _is_determined(term, known) else LATE
        if kind == CELL:
            if known.issuperset(term.args[0].variables):
                return KNOWN_CELL
            fields = term.args[1].args if term.args[1].op == "construct" else term.args[1:]
            has_field = any(known.issuperset(field.variables) for field in fields)
            return CELL_BY_FIELD if has_field else BLIND_CELL
        if kind == PART:
            return LATE
        return BLIND_CALL if owes_cell else self._rank_of_call(goal, known)

    def _rank_of_call(self, goal: Subgoal, known: set[Var]) -> int:
        kind, term = goal
        if known.issuperset(term.variables):
            return KNOWN_CALL
        if any(known.issuperset(start.variables) for start in self._starts(goal)):
            return ROOTED_CALL
        args = term.args if kind == CALL else term.variables
        is_led = any(known.issuperset(arg.variables) and not arg.sort.is_data for arg in args)
        return LED_CALL if is_led else BLIND_CALL

    def _starts(self, goal: Subgoal) -> list[Expression]:
        """The addresses at which the goal starts to read the heap."""
        kind, term = goal
        if kind == CELL:
            return [term.args[0]]
        if kind == CALL:
            roots = self._roots_of(self._program.expression(term.value.body))
            return [arg for p, arg in zip(term.value.params, term.args, strict=True) if p in roots]
        if kind in (FACT, PART):
            return []
        return [
            root
            for part in (term.args if term.op == "and" else [term])
            for root in self._roots_of(part)
        ]

    def _roots_of(self, formula: Expression) -> list[Expression]:
        if formula not in self._roots:
            self._roots[formula] = []
            goals = self._program.goals(formula)
            first = [goal for goal in goals if goal[0] == CELL] or goals
            starts = {start: None for goal in first for start in self._starts(goal)}
            self._roots[formula] = [s for s in starts if set(s.variables) <= set(formula.variables)]
        return self._roots[formula]


def _is_determined(term: Expression, known: set[Var]) -> bool:
    """Whether a pure goal is a test, or an equation that gives its unknowns."""
    unknown = [variable for variable in term.variables if variable not in known]
    if not unknown or term.op != "=":
        return not unknown
    if term.args[0].sort is INT:
        return len(unknown) == 1 and unknown[0].sort is INT
    return any(
        known.issuperset(given.variables) and (isinstance(other, Var) or other.op == "construct")
        for given, other in (term.args, term.args[::-1])
    )


def is_precise(program: Program, term: Expression) -> bool:
    """Whether it seems to name every cell of the heaps that it holds on."""

    def names_cells(part: Expression | None) -> bool:
        return part is not None and part.op in NAMES_CELLS

    def parts(part: Expression | None) -> list[Expression | None]:
        if part is None or not names_cells(part) or part.op == "pto":
            return []
        if part.op == "and":
            spatial = [arg for arg in part.args if program.is_spatial(arg)]
            spatial.sort(key=lambda arg: (arg.op == "not", arg.op not in ("emp", "pto")))
            return [spatial[0] if spatial else None]
        if part.op == "call":
            return [part.value.body and program.expression(part.value.body)]
        return list(part.args[1:] if part.op == "ite" else part.args)

    roots: list[Expression | None] = [term]
    return all(map(names_cells, reachable(roots, parts)))
