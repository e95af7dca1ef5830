"""Bounds at each small value of a counter, such as on the size of a tree of each height.

They grow too fast for a linear invariant. So each level gets intervals of its own, as a least fixed
point with widening. All that lies above the levels is one more. For a balanced tree:

    h = 0 => n = 0      h = 1 => n = 1      h = 2 => 2 <= n <= 3      h >= 3 => 4 <= n
"""

from __future__ import annotations

from slsolver.analysis.boxes import Box, Boxes, box_of, interval, rows_of
from slsolver.analysis.branches import Call, branches_of
from slsolver.analysis.unfolding import integer_comparisons
from slsolver.kernel.terms.formulas import FALSE, Formula, Linear, conjunction, disjunction, linear
from slsolver.kernel.terms.heaps import Atom, Predicate
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import MAX_LEVELS
from slsolver.pure.linear import NoSolution

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from slsolver.logic.budget import Budget


Level = tuple[Predicate, int]


def counter_among(
    arguments: dict[Var, Var], invariant: list[Linear], context: list[Linear]
) -> tuple[Var, range] | None:
    """A parameter whose argument the context bounds closely, with its levels up to that bound.

    The one with the fewest levels is taken for the height, with which the others grow.
    """
    counters = []
    for param, arg in arguments.items():
        try:
            (first, _), ends = interval(invariant, param), interval(context, arg)
        except NoSolution:
            return None
        last = max((end for end in ends if end - first <= MAX_LEVELS), default=first)
        if first < last:
            counters.append((param, range(int(first), int(last) + 1)))
    return min(counters, key=lambda counter: len(counter[1]), default=None)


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
        self._levels = [(p, number) for number in (*levels, self._top) for p in counters]
        self._boxes: Boxes[Level] = Boxes()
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
        # A level starts once those below have settled, or their changes would widen it.
        for count in range(1, len(self._levels) + 1):
            for level in self._boxes.stale(self._levels[:count]):
                self._boxes.include(level, self._derived(level))
        found: dict[Predicate, list[Formula]] = {predicate: [] for predicate in self._counters}
        for level in self._levels:
            bounds = conjunction(rows_of(self._boxes[level])) if level in self._boxes else FALSE
            predicate, _ = level
            found[predicate].append(disjunction([self._at(level).negate(), bounds]))
        return {predicate: conjunction(parts) for predicate, parts in found.items()}

    def _derived(self, level: Level) -> list[Box | None]:
        predicate, _ = level
        others = [
            p for p in predicate.params if p.sort is INT and p is not self._counters[predicate]
        ]
        return [
            box_of(way, others, self._budget)
            for facts, calls in self._rules[predicate]
            for way in self._ways([*facts, self._at(level)], calls)
        ]

    def _ways(self, facts: list[Formula], calls: list[Call]) -> Iterator[list[Formula]]:
        """The facts with the bounds of each call, for each choice of the calls' levels."""
        if not calls:
            yield facts
            return
        callee, args = calls[0]
        renaming = dict(zip(callee.params, args, strict=True))
        if (own := box_of(facts, [renaming[self._counters[callee]]], self._budget)) is None:
            return
        [(low, high)] = own.values()
        for level in self._levels:
            predicate, number = level
            is_possible = predicate is callee and min(low, self._top) <= number <= high
            if is_possible and (box := self._boxes.read(level)) is not None:
                more = [row.rename(renaming) for row in (self._at(level), *rows_of(box))]
                yield from self._ways(facts + more, calls[1:])

    def _at(self, level: Level) -> Formula:
        predicate, number = level
        relation = "<=" if number == self._top else "="
        return linear([(self._counters[predicate], -1)], number, relation)
