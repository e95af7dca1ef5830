"""Match or unfold: make the two sides alike, and take away what they share.

    before   x->{y} * ls(y, z) |- ls(x, z)
    unfold   x->{y} * ls(y, z) |- exists u. x->{u} * ls(u, z)
    after    emp |- emp

There are three kinds of candidate. Each has a score, and `order.py` says when each score is tried.

    Score    `cancel` a pair            `unfold_right` a call    `unfold_left` a call
    FORCED   equal, but for a measure   (done by `simplify`)     the right has a cell at its root
    ROOTED   they have one root         at a left cell           the right starts at its root
    LOOSE    they can be made equal     any                      any

`variables.py` makes arguments alike, and `unrolling.py` unfolds a left side that has few heaps.
`pointwise.py` matches iterated separating conjunctions.
"""

from __future__ import annotations

from slsolver.prove.match.cancellation import cancel
from slsolver.prove.match.induction import unfold_left
from slsolver.prove.match.unfolding import choose_disjunct, unfold_right
from slsolver.prove.match.unrolling import unroll
from slsolver.prove.match.variables import align_roots, bound_data, copy_data, solve_for_data

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.moves import Attempt, Move


def cell_by_cell(attempt: Attempt) -> Iterator[Move]:
    if attempt.goal.has_iterations:
        from slsolver.prove.match import pointwise

        yield from pointwise.moves(attempt)


__all__ = [
    "align_roots",
    "bound_data",
    "cancel",
    "cell_by_cell",
    "choose_disjunct",
    "copy_data",
    "solve_for_data",
    "unfold_left",
    "unfold_right",
    "unroll",
]
