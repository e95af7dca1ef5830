"""Boxes: an interval for each integer (Cousot and Cousot, 1976). None is the empty box."""

from __future__ import annotations

from collections import Counter

from slsolver.kernel.terms.formulas import Formula, Linear, linear
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.fixpoint import Fixpoint
from slsolver.logic.parameters import GENEROUS_JOINS
from slsolver.pure.linear import NoSolution, project

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import TypeVar

    from slsolver.logic.budget import Budget

    Key = TypeVar("Key")

INFINITY = float("inf")

Box = dict[Var, tuple[float, float]]  # the least and greatest value of each


class Boxes(Fixpoint["Key", Box]):
    """A box for each key, on its way to a least fixed point. A key with none has no values yet."""

    def __init__(self) -> None:
        super().__init__()
        self._changes: Counter[Key] = Counter()

    def include(self, key: Key, found: Iterable[Box | None]) -> None:
        """Grow the key's box to hold these. After a few changes, a bound that moves is dropped."""
        boxes = [box for box in (*found, self.get(key)) if box is not None]
        if not boxes or (new := _hull(boxes)) == self.get(key):
            return
        self._changes[key] += 1
        self.write(key, _widened(self[key], new) if self._changes[key] > GENEROUS_JOINS else new)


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


def rows_of(box: Box) -> list[Formula]:
    return [
        linear([(variable, sign)], -sign * int(limit), "<=")
        for variable, limits in box.items()
        for sign, limit in zip((-1, 1), limits, strict=True)
        if abs(limit) != INFINITY
    ]


def _hull(boxes: list[Box]) -> Box:
    return {v: (min(b[v][0] for b in boxes), max(b[v][1] for b in boxes)) for v in boxes[0]}


def _widened(old: Box, new: Box) -> Box:
    return {
        v: (low if low == old[v][0] else -INFINITY, high if high == old[v][1] else INFINITY)
        for v, (low, high) in new.items()
    }
