"""The guesses at one left side's frame, in the order in which they are made and tried."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice

from slsolver.frames.cases import by_matching
from slsolver.frames.conjectures import generalise, unconnected
from slsolver.frames.observations import survey
from slsolver.frames.plans import Plan, Request, plan_of_conjectures
from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap
from slsolver.logic.parameters import MAX_RIVALS
from slsolver.prove.cite.instances import apply_lemma, occurrences
from slsolver.prove.goals import Goal


def matched(request: Request, left: SymbolicHeap) -> list[Plan]:
    """By unfolding and matching alone. Such a frame loses nothing, and is right as it stands."""
    if request.analysis.definitions.reaches_iteration([left, *[n.heap for n in request.needs]]):
        from slsolver.frames.carving import by_carving

        if plans := [plan for need in request.needs if (plan := by_carving(request, left, need))]:
            return plans
    plan = by_matching(request, left)
    return [plan] if plan else []


def after_a_lemma(request: Request, left: SymbolicHeap) -> list[Plan]:
    """By matching what one of the user's lemmas makes of the left side."""
    goal, found = Goal(Sequent(left, ()), request.analysis), []
    for lemma in [each for each in request.lemmas if not each.is_about_values]:
        for renaming, chosen in islice(occurrences(goal, lemma.sequent), MAX_RIVALS):
            cases = apply_lemma(goal, lemma, renaming, chosen, shrinks=False) or []
            plans = [plan for case in cases for plan in matched(request, case.left)]
            if cases and len(plans) == len(cases):
                leaves = [leaf for plan in plans for leaf in plan.leaves()]
                found.append(Plan(left, [frame for leaf in leaves for frame in leaf.frames]))
    return found


def sampled(request: Request, left: SymbolicHeap) -> list[Plan]:
    """What is left in every sample: with the inequalities that they share, and then without."""
    findings = survey(request, left)
    if findings.failures or (found := generalise(request, left, findings)) is None:
        return []
    strong, weak = [each.strong for each in found], [each.weak for each in found]
    forms = [strong] if strong == weak else [strong, weak]
    return [plan_of_conjectures(request, left, form) for form in forms]


def sampled_by_cases(request: Request, left: SymbolicHeap) -> list[Plan]:
    """Split as for matching, and take samples of the cases in which that gets no further."""
    plan = by_matching(request, left, lambda case: next(reversed(sampled(request, case)), None))
    return [plan] if plan else []


def unrolled(request: Request, left: SymbolicHeap) -> list[Plan]:
    """For a fixed number of cells at the start of a structure that is too large to sample."""
    has_number = any(request.analysis.solver.context(n.heap.pure).constants for n in request.needs)
    plan = by_matching(request, left, chases=True) if has_number else None
    return [plan] if plan else []


def disconnected(request: Request, left: SymbolicHeap) -> list[Plan]:
    """For left sides that have no small samples. The parameters are then left unconstrained."""
    return [plan_of_conjectures(request, left, guess) for guess in unconnected(request, left)]


STRATEGIES: tuple[Callable[[Request, SymbolicHeap], list[Plan]], ...] = (
    matched,
    after_a_lemma,
    sampled,
    sampled_by_cases,
    unrolled,
    disconnected,
)
