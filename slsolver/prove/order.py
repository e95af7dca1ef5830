"""The order in which tactics are tried on a simplified goal, most promising first."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from slsolver.prove import cite, cut, derive, generalise, match, split
from slsolver.prove.moves import Attempt, Move, Score

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.prove.moves import Tactic

# What a tactic needs. It is skipped where one of its needs is not met.
ALWAYS = 0
ONE_HEAP = 1  # the right side has exactly one disjunct
LEMMAS = 2  # this search may conjecture
FUEL = 4  # the path has some left

ORDER: list[tuple[Tactic, int]] = [
    # Moves that hardly ever lose a proof.
    (partial(generalise.without_heap, score=Score.ROOTED), LEMMAS),
    (match.cell_by_cell, ALWAYS),
    (generalise.drop_contents, ALWAYS),
    (match.align_roots, ONE_HEAP),
    (match.solve_for_data, ONE_HEAP),
    (partial(match.cancel, score=Score.FORCED), ONE_HEAP),
    (cut.at_addresses, ONE_HEAP),
    (match.unroll, LEMMAS),
    (derive.linear_form, LEMMAS),
    (partial(match.unfold_left, score=Score.FORCED), ONE_HEAP),
    # Smaller goals.
    (cut.into_parts, ONE_HEAP | LEMMAS),
    (cut.in_half, ONE_HEAP | LEMMAS),
    # Where both sides start at one location.
    (match.bound_data, ONE_HEAP),
    (match.copy_data, ONE_HEAP),
    (partial(match.cancel, score=Score.ROOTED), ONE_HEAP),
    (split.between_cases, ONE_HEAP),
    (cite.before_unfolding, ONE_HEAP),
    (partial(match.choose_disjunct, score=Score.FORCED), ALWAYS),
    (partial(match.unfold_right, score=Score.ROOTED), ONE_HEAP),
    (split.on_guards, FUEL),  # it reads what the row above it lacked
    (cut.at_guessed_roots, ONE_HEAP),
    (partial(cite.hypothesis, score=Score.ROOTED), ALWAYS),
    (partial(match.choose_disjunct, score=Score.ROOTED), ALWAYS),
    (cite.after_folding, ONE_HEAP | LEMMAS | FUEL),
    (split.between_matches, ALWAYS),
    # Lemmas and induction.
    (derive.by_folds, ONE_HEAP | LEMMAS | FUEL),
    (cut.at_member, ONE_HEAP | LEMMAS | FUEL),
    (cut.one_part, ONE_HEAP | LEMMAS | FUEL),
    (derive.with_right_data, ONE_HEAP | LEMMAS | FUEL),
    (partial(cut.by_template, score=Score.ROOTED), ONE_HEAP | LEMMAS | FUEL),
    (partial(generalise.before_induction, score=Score.ROOTED), ONE_HEAP | LEMMAS | FUEL),
    (partial(match.unfold_left, score=Score.ROOTED), ALWAYS),
    (generalise.after_induction, ONE_HEAP | LEMMAS | FUEL),
    (derive.from_other_end, LEMMAS | FUEL),
    # Anything else.
    (partial(cut.by_template, score=Score.LOOSE), ONE_HEAP | LEMMAS | FUEL),
    (partial(match.cancel, score=Score.LOOSE), ONE_HEAP),
    (partial(match.unfold_right, score=Score.LOOSE), ONE_HEAP),
    (partial(cite.hypothesis, score=Score.LOOSE), ALWAYS),
    (partial(generalise.before_induction, score=Score.LOOSE), ONE_HEAP | LEMMAS | FUEL),
    (partial(match.unfold_left, score=Score.LOOSE), ALWAYS),
    (partial(match.choose_disjunct, score=Score.LOOSE), ALWAYS),
    (partial(generalise.without_heap, score=Score.LOOSE), LEMMAS),
    (split.on_anything, FUEL),
]


def moves_for(attempt: Attempt, rows: list[tuple[Tactic, int]]) -> Iterator[Move]:
    """Those of every tactic in order. Asking for the next means that the last has failed."""
    unmet = _unmet_needs(attempt)
    for tactic, needs in rows:
        if not needs & unmet:
            known = len(attempt.lacked)
            for move in tactic(attempt):
                yield move
                attempt.tried.add(move.key)
            attempt.just_lacked = attempt.lacked[known:]


def _unmet_needs(attempt: Attempt) -> int:
    is_met = {
        ONE_HEAP: len(attempt.goal.sequent.right) == 1,
        LEMMAS: attempt.round.finds_lemmas,
        FUEL: attempt.has_fuel,
    }
    return sum(need for need in is_met if not is_met[need])
