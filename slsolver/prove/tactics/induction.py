"""Unfolding a left predicate, which makes the goal a hypothesis for its descendants.

L * C(x) |- R   for each case C of P
------------------------------------
           L * P(x) |- R
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import equal
from slsolver.prove.alignment import calls
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.tactics import conjectures

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


def expose_demanded_cells(attempt: Attempt) -> Iterator[Move]:
    """Unfold the left predicates at whose root the right side has a cell."""
    return _inductions(attempt, attempt.goal.alignment.demanded)


def open_nonempty(attempt: Attempt) -> Iterator[Move]:
    """A step of a program reads the cell that it has found not to be nil, and goes on from it."""
    goal = attempt.goal
    if goal.unfolded or len(goal.left.atoms) < 2 or all(v.sort.is_data for v in goal.right.bound):
        return
    for index, _ in calls(goal.left):
        roots = goal.definitions.roots(goal.left.atoms[index])
        is_tested = any(equal(root, root.sort.nil, False) in goal.left.pure for root in roots)
        if attempt.has_fuel and is_tested and index not in goal.alignment.paired:
            yield Move(goal.induct(index), cost=1, key=("induct", index), risk=Risk.SAFE)
            return


def open_paired_wrappers(attempt: Attempt) -> Iterator[Move]:
    paired = attempt.goal.alignment.paired
    return _inductions(attempt, [index for index in _wrappers(attempt) if index in paired])


def open_any_wrapper(attempt: Attempt) -> Iterator[Move]:
    return _inductions(attempt, _wrappers(attempt)[:1])


def induct_where_sides_meet(attempt: Attempt) -> Iterator[Move]:
    goal = attempt.goal
    unpaired = goal.alignment.induction_order() if attempt.round.inducts_first else []
    return _inductions(attempt, (goal.alignment.paired or unpaired)[:1])


def induct_anywhere(attempt: Attempt) -> Iterator[Move]:
    return _inductions(attempt, attempt.goal.alignment.induction_order())


def _wrappers(attempt: Attempt) -> list[int]:
    goal = attempt.goal
    return [i for i, predicate in calls(goal.left) if not goal.definitions.is_recursive(predicate)]


def _inductions(attempt: Attempt, indices: list[int]) -> Iterator[Move]:
    """The likeliest induction is tried on a more general goal too."""
    goal = attempt.goal
    wrappers = _wrappers(attempt) if indices else []
    for index in indices:
        key, cost = ("induct", index), int(index not in wrappers)
        if key in attempt.tried or (cost and not attempt.has_fuel):
            continue
        is_likeliest = cost and index == goal.alignment.induction_atom()
        if is_likeliest:
            yield from conjectures.generalise_before_induction(attempt)
        yield Move(goal.induct(index), cost=cost, key=key, risk=Risk.SAFE)
        if is_likeliest:
            yield from conjectures.generalise_after_induction(attempt)
