"""Bounds at each small value of a counter, such as on the size of a tree of each height.

They grow too fast for a linear invariant. So each level gets intervals of its own, as a least fixed
point with widening. All that lies above the levels is one more.
"""

from __future__ import annotations

from slsolver.analysis.branches import branches_of
from slsolver.logic.formulas import FALSE, Formula, Linear, conjunction, disjunction, equal, linear
from slsolver.logic.heaps import Atom, Predicate
from slsolver.logic.symbols import INT, Var
from slsolver.pure.context import Bound
from slsolver.pure.linear import NoSolution, project
from slsolver.runtime.parameters import GENEROUS_JOINS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from slsolver.logic.budget import Budget

INFINITY = float("inf")

Box = dict[Var, tuple[Bound, Bound]]  # the least and greatest value of each integer


class Levels:
    def __init__(
        self,
        predicate: Predicate,
        counter: Var,
        levels: range,
        known: Callable[[Iterable[Atom]], list[Formula]],
        budget: Budget,
    ) -> None:
        self._predicate, self._counter, self._budget = predicate, counter, budget
        self._top = levels.stop
        self._others = [p for p in predicate.params if p.sort is INT and p is not counter]
        self._boxes: dict[int, Box | None] = dict.fromkeys([*levels, self._top])
        self._readers: dict[int, set[int]] = {level: set() for level in self._boxes}
        self._rules: list[tuple[list[Linear], list[Atom]]] = []
        for branch in branches_of(predicate.cases):
            calls = [Atom(callee, args) for callee, args in branch.calls]
            stated = [*branch.rest, *[equal(*pair) for pair in branch.aliases.equal], *known(calls)]
            self._rules.append((_linear(stated), [c for c in calls if c.symbol is predicate]))

    def invariant(self) -> Formula:
        stale, changes = set(self._boxes), dict.fromkeys(self._boxes, 0)
        while stale:
            stale.remove(level := min(stale))
            old = self._boxes[level]
            if (new := _hull([old, *self._derived(level)])) != old:
                changes[level] += 1
                is_late = changes[level] > GENEROUS_JOINS
                self._boxes[level] = _widened(old, new) if old and new and is_late else new
                stale |= self._readers[level]
        return conjunction(
            [
                disjunction(
                    [self._at(level).negate(), FALSE if box is None else conjunction(_rows(box))]
                )
                for level, box in self._boxes.items()
            ]
        )

    def _derived(self, level: int) -> list[Box | None]:
        return [
            _box(way, self._others, self._budget)
            for rows, calls in self._rules
            for way in self._ways(rows + _linear([self._at(level)]), calls, level)
        ]

    def _ways(self, rows: list[Linear], calls: list[Atom], reader: int) -> Iterator[list[Linear]]:
        """The rows with the bounds of each call, for each choice of the calls' levels."""
        if not calls:
            yield rows
            return
        renaming = dict(zip(self._predicate.params, calls[0].args, strict=True))
        if (own := _box(rows, [renaming[self._counter]], self._budget)) is None:
            return
        [(low, high)] = own.values()
        for level, box in self._boxes.items():
            if min(low, self._top) <= level <= high:
                self._readers[level].add(reader)
                if box is not None:
                    more = _linear([row.rename(renaming) for row in self._described(level)])
                    yield from self._ways(rows + more, calls[1:], reader)

    def _described(self, level: int) -> list[Formula]:
        return [self._at(level), *_rows(self._boxes[level] or {})]

    def _at(self, level: int) -> Formula:
        return linear([(self._counter, -1)], level, "<=" if level == self._top else "=")


def interval(rows: list[Linear], variable: Var) -> tuple[Bound, Bound]:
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


def _box(rows: list[Linear], variables: list[Var], budget: Budget) -> Box | None:
    budget.spend(len(rows) * len(variables))
    try:
        project(rows, ())
        return {variable: interval(rows, variable) for variable in variables}
    except NoSolution:
        return None


def _hull(found: list[Box | None]) -> Box | None:
    if not (boxes := [box for box in found if box is not None]):
        return None
    return {v: (min(b[v][0] for b in boxes), max(b[v][1] for b in boxes)) for v in boxes[0]}


def _widened(old: Box, new: Box) -> Box:
    return {
        v: (low if low == old[v][0] else -INFINITY, high if high == old[v][1] else INFINITY)
        for v, (low, high) in new.items()
    }


def _rows(box: Box) -> list[Formula]:
    return [
        linear([(variable, sign)], -sign * int(limit), "<=")
        for variable, limits in box.items()
        for sign, limit in zip((-1, 1), limits, strict=True)
        if abs(limit) != INFINITY
    ]


def _linear(formulas: Iterable[Formula]) -> list[Linear]:
    return [formula for formula in formulas if isinstance(formula, Linear)]
