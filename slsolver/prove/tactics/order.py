"""The order in which tactics are tried on a simplified goal, most promising first."""

from __future__ import annotations

from slsolver.prove.tactics import (
    cancellation,
    conjectures,
    induction,
    separation,
    splitting,
    unfolding,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.logic.heaps import Sequent
    from slsolver.prove.tactics.moves import Tactic

ONE, OTHER, ANY = (True,), (False,), (True, False)  # whether the right side has one disjunct

ORDER: list[tuple[tuple[bool, ...], Tactic]] = [
    (ONE, cancellation.cancel_equal_atoms),
    (ONE, cancellation.cancel_measured_atoms),
    (ONE, induction.expose_demanded_cells),
    (ONE, separation.separate),
    (ONE, conjectures.halve_chain),
    (ONE, splitting.split_on_maximum),
    (ONE, splitting.split_on_bounds),
    (ONE, cancellation.unify_at_roots),
    (ONE, unfolding.unfold_at_cell),
    (OTHER, unfolding.choose_disjunct),
    (ANY, splitting.split_on_guards),
    (ONE, splitting.split_on_bounds),
    (ONE, unfolding.unfold_wrappers),
    (ONE, separation.guess_roots),
    (ANY, induction.cite_promising),
    (ANY, induction.open_paired_wrappers),
    (ANY, induction.induct_where_sides_meet),
    (ANY, conjectures.reverse_to_meet),
    (ANY, induction.open_any_wrapper),
    (ONE, cancellation.unify_anywhere),
    (ONE, unfolding.unfold_anywhere),
    (ANY, induction.cite_others),
    (ANY, induction.induct_anywhere),
    (ANY, splitting.split_on_anything),
    (ANY, conjectures.reverse_anything),
]


def tactics_for(sequent: Sequent) -> list[Tactic]:
    return [tactic for kinds, tactic in ORDER if (len(sequent.right) == 1) in kinds]
