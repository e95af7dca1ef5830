"""Bounds at each small value of a counter, such as on the size of a tree of each height.

They grow too fast for a linear invariant. So each level gets intervals of its own, as a least fixed
point with widening. All that lies above the levels is one more.
"""

from __future__ import annotations

from slsolver.analysis.boxes import Box, box_of, hull, rows_of, widened
from slsolver.analysis.branches import Call, branches_of
from slsolver.analysis.unfolding import integer_comparisons
from slsolver.logic.formulas import FALSE, Formula, conjunction, disjunction, linear
from slsolver.logic.heaps import Atom, Predicate
from slsolver.logic.symbols import INT, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from slsolver.logic.budget import Budget


Level = tuple[Predicate, int]


class Levels:
    """`counters` has the counter of each predicate of a recursion."""

    def __init__(
        self,
        counters: dict[Predicate, Var],
        levels: range,
        known: Callable[[Iterable[Atom]], list[Formula]],
        budget: Budget,
    ) -> None:
        self._counters, self._budget, self._top = counters, budget, levels.stop
        self._boxes: dict[Level, Box | None] = {
            (predicate, number): None for number in (*levels, self._top) for predicate in counters
        }
        self._readers: dict[Level, set[Level]] = {level: set() for level in self._boxes}
        self._rules: dict[Predicate, list[tuple[list[Formula], list[Call]]]] = {}
        for predicate in counters:
            self._rules[predicate] = []
            for branch in branches_of(predicate.cases):
                facts = [*branch.rest, *integer_comparisons(branch.aliases)]
                facts += known([Atom(callee, args) for callee, args in branch.calls])
                self._rules[predicate].append(
                    (facts, [c for c in branch.calls if c[0] in counters])
                )

    def invariants(self) -> dict[Predicate, Formula]:
        stale, changes = set(self._boxes), dict.fromkeys(self._boxes, 0)
        while stale:
            stale.remove(level := next(filter(stale.__contains__, self._boxes)))
            old = self._boxes[level]
            if (new := hull([old, *self._derived(level)])) != old:
                changes[level] += 1
                self._boxes[level] = widened(old, new, changes[level])
                stale |= self._readers[level]
        found: dict[Predicate, list[Formula]] = {predicate: [] for predicate in self._counters}
        for level, box in self._boxes.items():
            bounds = FALSE if box is None else conjunction(rows_of(box))
            found[level[0]].append(disjunction([self._at(level).negate(), bounds]))
        return {predicate: conjunction(parts) for predicate, parts in found.items()}

    def _derived(self, level: Level) -> list[Box | None]:
        predicate = level[0]
        others = [
            p for p in predicate.params if p.sort is INT and p is not self._counters[predicate]
        ]
        return [
            box_of(way, others, self._budget)
            for facts, calls in self._rules[predicate]
            for way in self._ways([*facts, self._at(level)], calls, level)
        ]

    def _ways(
        self, facts: list[Formula], calls: list[Call], reader: Level
    ) -> Iterator[list[Formula]]:
        """The facts with the bounds of each call, for each choice of the calls' levels."""
        if not calls:
            yield facts
            return
        callee, args = calls[0]
        renaming = dict(zip(callee.params, args, strict=True))
        if (own := box_of(facts, [renaming[self._counters[callee]]], self._budget)) is None:
            return
        [(low, high)] = own.values()
        for level, box in self._boxes.items():
            if level[0] is callee and min(low, self._top) <= level[1] <= high:
                self._readers[level].add(reader)
                if box is not None:
                    more = [row.rename(renaming) for row in (self._at(level), *rows_of(box))]
                    yield from self._ways(facts + more, calls[1:], reader)

    def _at(self, level: Level) -> Formula:
        predicate, number = level
        return linear(
            [(self._counters[predicate], -1)], number, "<=" if number == self._top else "="
        )
