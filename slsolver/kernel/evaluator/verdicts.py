"""Kleene's three truth values: True, False, and None for "could not tell"."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

Verdict = bool | None


def negate(verdict: Verdict) -> Verdict:
    return None if verdict is None else not verdict


def some(verdicts: Iterable[Verdict]) -> Verdict:
    result: Verdict = False
    for verdict in verdicts:
        if verdict:
            return True
        if verdict is None:
            result = None
    return result


def every(verdicts: Iterable[Verdict]) -> Verdict:
    return negate(some(map(negate, verdicts)))
