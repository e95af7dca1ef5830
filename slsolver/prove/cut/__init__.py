"""Cut by a template, then fit: prove a piece of the goal as a lemma, and then the rest.

    before     zip(x, y, n) |- exists k. len(x, k) * len(y, k)
    template   zip(x, y, n) |- exists i, j. len(x, i) * len(y, j)
    fitted     zip(x, y, n) |- exists i, j. len(x, i) * len(y, j) & i = n & j = n
    after      len(x, n) * len(y, n) |- exists k. len(x, k) * len(y, k)

A template is a few atoms with unknown arguments. A sample of the left side gives their locations,
and `generalise/summaries.py` fits their data.

    File              The template is
    parts.py          each right atom, of the left atoms that `grouping.py` finds for it
    templates.py      right predicates that one left atom is made of
    members.py        the left atom again, from a member of its set of cells
    halving.py        the right atom, from the middle of a long chain
    addresses.py      the right atom, between addresses (`intervals.py`) where left ones are cut
                      and joined (`blocks.py`)
"""

from __future__ import annotations

from slsolver.kernel.terms.symbols import INT
from slsolver.logic.parameters import LONG_CHAIN, SHORT_CHAIN
from slsolver.prove.alignment import allows_any_cells, calls
from slsolver.prove.cut.parts import at_guessed_roots, into_parts, one_part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.moves import Attempt, Move, Score


def at_addresses(attempt: Attempt) -> Iterator[Move]:
    if any(root.sort is INT for root in attempt.goal.alignment.right_roots):
        from slsolver.prove.cut import addresses

        yield from addresses.moves(attempt)


def at_member(attempt: Attempt) -> Iterator[Move]:
    goal, alignment = attempt.goal, attempt.goal.alignment
    if not attempt.is_lemma and allows_any_cells(goal.sequent) and goal.context.constraints:
        from slsolver.prove.cut import members

        starts = [root for root in alignment.right_roots if root not in goal.right.bound]
        yield from members.moves(attempt, [v for v in starts if v not in alignment.left_roots])


def in_half(attempt: Attempt) -> Iterator[Move]:
    left = attempt.goal.left
    if len(calls(left)) > SHORT_CHAIN or len(left.atoms) > LONG_CHAIN:
        from slsolver.prove.cut import halving

        yield from halving.moves(attempt)


def by_template(attempt: Attempt, score: Score) -> Iterator[Move]:
    from slsolver.prove.cut import templates

    return templates.moves(attempt, score)


__all__ = [
    "at_addresses",
    "at_guessed_roots",
    "at_member",
    "by_template",
    "in_half",
    "into_parts",
    "one_part",
]
