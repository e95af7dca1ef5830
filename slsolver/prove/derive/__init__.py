"""Derive a definition: put in place of an atom a new predicate, which unfolds as the goal needs.

before   ls(x, y) & x != y |- exists t. ls(x, t) * t->{y}
derive   sl(a, b) := a = b or exists c. c->{b} * sl(a, c)
after    sl(x, y) & x != y |- exists t. ls(x, t) * t->{y}

reversal.py        the predicate read from its other end
linearisation.py   one that joins instances of itself, as one that takes a cell at each step
product.py         one that also carries the data that a right predicate computes
folds.py           the functions that a right predicate computes of a left one's value
recursion.py       those functions' equations
construction.py    the proofs that hold by the way in which these are made

Most proofs need none of these, so each file is loaded when a goal first asks for it.
"""

from __future__ import annotations

from slsolver.prove.alignment import calls

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.moves import Attempt, Move


def linear_form(attempt: Attempt) -> Iterator[Move]:
    goal = attempt.goal
    heaps = [goal.left, *goal.sequent.right] if len(goal.sequent.right) == 1 else [goal.left]
    if joined := [(h, i, p) for h in heaps for i, p in calls(h) if goal.definitions.joins(p)]:
        from slsolver.prove.derive import linearisation

        yield from linearisation.moves(attempt, joined)


def with_right_data(attempt: Attempt) -> Iterator[Move]:
    left = attempt.goal.left
    if not attempt.is_lemma and len(left.atoms) == len(calls(left)) == 1:
        from slsolver.prove.derive import product

        yield from product.moves(attempt)


def by_folds(attempt: Attempt) -> Iterator[Move]:
    if not attempt.is_lemma and attempt.goal.calls_functions:
        from slsolver.prove.derive import folds

        yield from folds.moves(attempt)


def from_other_end(attempt: Attempt) -> Iterator[Move]:
    from slsolver.prove.derive import reversal

    return reversal.moves(attempt)
