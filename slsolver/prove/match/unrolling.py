"""Unfolding the left side to the end, where a small counter leaves it only a few heaps.

That needs no lemma, so it serves where none is linear: a Fibonacci list of order six, say.
"""

from __future__ import annotations

from collections.abc import Iterator

from slsolver.kernel.terms.symbols import INT
from slsolver.logic.parameters import LONG_CHAIN, SIDE_STEPS
from slsolver.prove.alignment import calls
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.pure.linear import NoSolution


def unroll(attempt: Attempt) -> Iterator[Move]:
    """Only before any induction, and once a round has failed to find a shorter proof."""
    goal, steps = attempt.goal, attempt.round.scaled(SIDE_STEPS)
    if attempt.round.number == 0 or goal.unfolded:
        return
    if calls(goal.left) and _is_bounded(goal) and (leaves := _leaves(goal, steps)) is not None:
        yield Move(leaves, Risk.SAFE)


def _is_bounded(goal: Goal) -> bool:
    """Whether each left call has a counter with a small upper bound."""
    from slsolver.analysis.boxes import interval

    rows, moving = goal.context.numbers, goal.definitions.moving
    try:
        return all(
            any(v.sort is INT and interval(rows, v)[1] <= LONG_CHAIN for v in moving(atom))
            for atom in goal.left.atoms
            if not atom.is_cell
        )
    except NoSolution:
        return False


def _leaves(root: Goal, steps: int) -> list[Goal] | None:
    """None if they are too many or too large."""
    budget, leaves, pending = root.budget, [], [root]
    end = budget.spent + steps
    while pending:
        goal = pending.pop()
        if budget.spent > end:
            return None
        if goal.context.refuted():
            goal.close()
        elif found := calls(goal.left):
            pending += reversed(goal.induct(found[-1][0]))
        else:
            leaves.append(goal)
    return leaves
