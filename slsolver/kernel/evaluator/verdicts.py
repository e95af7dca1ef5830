"""Kleene's logic, in which None is "could not tell".

A verdict is True, False or None. A condition is the same, but may depend on open integers.
"""

from __future__ import annotations

from slsolver.logic.formulas import FALSE, TRUE, Formula, junction

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

Verdict = bool | None
Condition = Formula | None

CONDITIONS = {True: TRUE, False: FALSE, None: None}


def negate(verdict: Verdict) -> Verdict:
    return None if verdict is None else not verdict


def some(verdicts: Iterable[Verdict]) -> Verdict:
    found = any_of(CONDITIONS[verdict] for verdict in verdicts)
    return None if found is None else found == TRUE


def any_of(conditions: Iterable[Condition]) -> Condition:
    return _combine(False, conditions)


def all_of(conditions: Iterable[Condition]) -> Condition:
    return _combine(True, conditions)


def _combine(is_and: bool, conditions: Iterable[Condition]) -> Condition:
    """It reads no further than the first condition that settles the result."""
    decisive = CONDITIONS[not is_and]
    parts: dict[Condition, None] = {}
    for condition in conditions:
        if condition == decisive:
            return decisive
        parts[condition] = None
    return None if None in parts else junction(is_and, filter(None, parts))
