"""Unfolding a left predicate, which makes the goal a hypothesis for its descendants.

before   ls(x, y) * ls(y, z) |- ls(x, z)
after    ls(y, z) & x = y |- ls(x, z)    and    x->{u} * ls(u, y) * ls(y, z) |- ls(x, z)
"""

from __future__ import annotations

from slsolver.prove.moves import Attempt, Move, Risk, Score

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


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
    elif alignment.paired:
        wrappers = [index for index in alignment.paired if not alignment.is_recursive(index)]
        found = list(dict.fromkeys([*wrappers, alignment.paired[0]]))
    else:
        found = alignment.induction_order()[:1] if attempt.round.inducts_first else []
    return [index for index in found if ("induct", index) not in attempt.tried]
