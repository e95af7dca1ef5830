"""Unfolding a left predicate, which makes the goal a hypothesis for its descendants.

before   ls(x, y) * ls(y, z) |- ls(x, z)
after    ls(y, z) & x = y |- ls(x, z)    and    x->{u} * ls(u, y) * ls(y, z) |- ls(x, z)
"""

from __future__ import annotations

from collections.abc import Iterator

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
        found = [*wrappers, *(alignment.paired or unpaired)[:1]]
    return [index for index in dict.fromkeys(found) if ("induct", index) not in attempt.tried]
