"""Unfolding a left predicate, which makes the goal a hypothesis for its descendants.

before   ls(x, y) * ls(y, z) |- ls(x, z)
after    ls(y, z) & x = y |- ls(x, z)    and    x->{u} * ls(u, y) * ls(y, z) |- ls(x, z)
"""

from __future__ import annotations

from collections.abc import Iterator

from slsolver.kernel.terms.formulas import equal
from slsolver.prove.alignment import calls
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk, Score


def unfold_left(attempt: Attempt, score: Score) -> Iterator[Move]:
    goal = attempt.goal
    for index in left_candidates(attempt, score):
        cost = int(goal.alignment.is_recursive(index))
        if attempt.has_fuel or not cost:
            yield Move(goal.induct(index), Risk.SAFE, cost=cost, key=("induct", index))


def left_candidates(attempt: Attempt, score: Score) -> list[int]:
    """The left calls with this score that have not been tried, best first."""
    alignment = attempt.goal.alignment
    if score is Score.FORCED:
        found = alignment.demanded
    elif score is Score.LOOSE:
        found = alignment.induction_order()
    else:
        wrappers = [index for index in alignment.paired if not alignment.is_recursive(index)]
        unpaired = alignment.induction_order() if attempt.round.inducts_first else []
        found = [*_tested(attempt.goal)[:1], *wrappers, *(alignment.paired or unpaired)[:1]]
    return [index for index in dict.fromkeys(found) if ("induct", index) not in attempt.tried]


def _tested(goal: Goal) -> list[int]:
    """Calls whose root is said not to be nil, if the right side may start at one of its fields."""
    if goal.unfolded or all(v.sort.is_data for heap in goal.sequent.right for v in heap.bound):
        return []
    return [
        index
        for index, _ in calls(goal.left)
        for root in goal.definitions.roots(goal.left.atoms[index])
        if equal(root, root.sort.nil, False) in goal.left.pure
    ]
