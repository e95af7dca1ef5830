"""The order in which tactics are tried on a simplified goal, most promising first."""

from __future__ import annotations

from slsolver.kernel.terms.symbols import INT
from slsolver.prove import split
from slsolver.prove.tactics import (
    cancellation,
    citation,
    conjectures,
    consequences,
    induction,
    separation,
    unfolding,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.moves import Attempt, Move, Tactic

ONE, OTHER, ANY = (True,), (False,), (True, False)  # whether the right side has one disjunct


def _by_addresses(attempt: Attempt) -> Iterator[Move]:
    """Loaded only where addresses are integers."""
    goal = attempt.goal
    if any(root.sort is INT for root in goal.alignment.right_roots):
        from slsolver.prove.tactics.addresses import align_intervals

        yield from align_intervals(attempt)


def _by_unrolling(attempt: Attempt) -> Iterator[Move]:
    """Only before any induction, and once a round has failed to find a shorter proof."""
    if attempt.round.number and attempt.round.finds_lemmas and not attempt.goal.unfolded:
        from slsolver.prove.tactics.unrolling import unroll

        yield from unroll(attempt)


ORDER: list[tuple[tuple[bool, ...], Tactic]] = [
    (ANY, consequences.drop_contents),
    (ONE, consequences.prove_missing_fact),
    (ONE, cancellation.merge_roots),
    (ONE, cancellation.solve_for_data),
    (ONE, cancellation.cancel_equal_atoms),
    (ONE, _by_addresses),
    (ANY, cancellation.split_disjunction),
    (ONE, cancellation.cancel_measured_atoms),
    (ANY, _by_unrolling),
    (ANY, conjectures.linearise),
    (ONE, induction.expose_demanded_cells),
    (ONE, separation.separate),
    (ONE, conjectures.halve_chain),
    (ONE, cancellation.copy_data),
    (ONE, cancellation.unify_at_roots),
    (ONE, split.between_cases),
    (ONE, citation.split_on_contents),
    (ONE, citation.cite_before_choosing),
    (ONE, unfolding.unfold_at_cell),
    (OTHER, unfolding.choose_disjunct),
    (ANY, split.on_guards),
    (ONE, unfolding.unfold_wrappers),
    (ONE, separation.guess_roots),
    (ANY, citation.cite_promising),
    (ONE, conjectures.fold_for_hypothesis),
    (ANY, citation.split_off_base_case),
    (ONE, induction.open_nonempty),
    (ANY, split.between_matches),
    (ONE, unfolding.unfold_towards_cell),
    (ANY, induction.open_paired_wrappers),
    (ONE, conjectures.summarise_part),
    (ONE, conjectures.project_roots),
    (ONE, conjectures.cut_off_cell),
    (ONE, conjectures.avoid_unrolling),
    (ONE, conjectures.fertilise),
    (ANY, induction.induct_where_sides_meet),
    (ONE, conjectures.carry_data),
    (ANY, conjectures.reverse_to_meet),
    (ANY, induction.open_any_wrapper),
    (ONE, conjectures.convert_one_atom),
    (ONE, cancellation.unify_anywhere),
    (ONE, unfolding.unfold_anywhere),
    (ANY, citation.cite_others),
    (ANY, induction.induct_anywhere),
    (ANY, split.on_anything),
]


def moves_for(attempt: Attempt) -> Iterator[Move]:
    """Those of every tactic in order. Asking for the next means that the last has failed."""
    for kinds, tactic in ORDER:
        if (len(attempt.goal.sequent.right) == 1) in kinds:
            known = len(attempt.lacked)
            for move in tactic(attempt):
                yield move
                attempt.tried.add(move.key)
            attempt.just_lacked = attempt.lacked[known:]
