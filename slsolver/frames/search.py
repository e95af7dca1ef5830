"""The guesses at one left side's frame, in the order in which they are made and tried."""

from __future__ import annotations

from collections.abc import Callable

from slsolver.frames.cases import by_matching
from slsolver.frames.conjectures import generalise, unconnected
from slsolver.frames.observations import survey
from slsolver.frames.plans import Plan, Request, plan_of_conjectures
from slsolver.kernel.terms.heaps import SymbolicHeap


def matched(request: Request, left: SymbolicHeap) -> list[Plan]:
    """By unfolding and matching alone. Such a frame loses nothing, and is right as it stands."""
    plan = by_matching(request, left)
    return [plan] if plan else []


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


def disconnected(request: Request, left: SymbolicHeap) -> list[Plan]:
    """For left sides that have no small samples. The parameters are then left unconstrained."""
    return [plan_of_conjectures(request, left, guess) for guess in unconnected(request, left)]


STRATEGIES: tuple[Callable[[Request, SymbolicHeap], list[Plan]], ...] = (
    matched,
    sampled,
    sampled_by_cases,
    disconnected,
)
