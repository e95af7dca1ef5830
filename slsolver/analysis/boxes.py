"""Boxes: an interval for each integer (Cousot and Cousot, 1976). None is the empty box."""

from __future__ import annotations

from slsolver.logic.formulas import Formula, Linear, linear
from slsolver.logic.parameters import GENEROUS_JOINS
from slsolver.logic.symbols import Var
from slsolver.pure.linear import NoSolution, project

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.logic.budget import Budget

INFINITY = float("inf")

Box = dict[Var, tuple[float, float]]  # the least and greatest value of each


def interval(rows: list[Linear], variable: Var) -> tuple[float, float]:
    """Raises NoSolution."""
    low, high = -INFINITY, INFINITY
    for row in project(rows, [variable])[0]:
        factor = row.terms[0][1]
        if row.relation != "!=" and not row.modulus:
            if factor > 0:
                high = min(high, -row.constant)
            if factor < 0 or row.relation == "=":
                low = max(low, -row.constant * factor)
    return low, high


def box_of(facts: Iterable[Formula], variables: list[Var], budget: Budget) -> Box | None:
    rows = [fact for fact in facts if isinstance(fact, Linear)]
    budget.spend(len(rows) * len(variables))
    try:
        project(rows, ())
        return {variable: interval(rows, variable) for variable in variables}
    except NoSolution:
        return None


def hull(found: list[Box | None]) -> Box | None:
    if not (boxes := [box for box in found if box is not None]):
        return None
    return {v: (min(b[v][0] for b in boxes), max(b[v][1] for b in boxes)) for v in boxes[0]}


def widened(old: Box | None, new: Box | None, changes: int) -> Box | None:
    """After a few changes, a bound that still moves is dropped."""
    if old is None or new is None or changes <= GENEROUS_JOINS:
        return new
    return {
        v: (low if low == old[v][0] else -INFINITY, high if high == old[v][1] else INFINITY)
        for v, (low, high) in new.items()
    }


def rows_of(box: Box) -> list[Formula]:
    return [
        linear([(variable, sign)], -sign * int(limit), "<=")
        for variable, limits in box.items()
        for sign, limit in zip((-1, 1), limits, strict=True)
        if abs(limit) != INFINITY
    ]
