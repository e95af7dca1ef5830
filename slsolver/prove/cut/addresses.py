"""Address arithmetic: cut both sides at the same points, and then join what lies between.

    before   block(a, c) * block(c, d) & a < b < c |- block(a, b) * block(b, d)
    after    block(a, b) * block(b, c) * block(c, d) |- block(a, b) * block(b, d)

After Kimura and Tatsuta, *Decision Procedure for Entailment of Symbolic Heaps with Arrays*. Here
each cut and each join is a lemma, which is proved by induction like any other.
"""

from __future__ import annotations

from collections.abc import Iterator

from slsolver.prove import split
from slsolver.prove.conjectures import Conjecture
from slsolver.prove.cut.blocks import cutting, joining
from slsolver.prove.cut.intervals import Address, Interval, compare, interval_of
from slsolver.prove.cut.parts import separated
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.simplify import with_named


def moves(attempt: Attempt) -> Iterator[Move]:
    goal = attempt.goal
    wanted = {
        index: found
        for index, atom in enumerate(goal.right.atoms)
        if not atom.is_cell and (found := interval_of(atom, 1, goal.analysis))
    }
    if not wanted:
        return
    if (named := with_named(goal)) is not None:
        yield Move([named], Risk.SAFE)
        return
    if not attempt.is_lemma and attempt.round.finds_lemmas:
        layout = _Layout(goal, next(iter(wanted.values())).stride)
        for index, interval in wanted.items():
            if set(interval.params).isdisjoint(goal.right.bound):
                for move in _carve(attempt, layout, index, interval):
                    yield move
                    return


class _Layout:
    """Where the left atoms lie, by linear arithmetic alone."""

    def __init__(self, goal: Goal, stride: int) -> None:
        self.holds = goal.implies_by_arithmetic
        self.intervals = {
            index: found
            for index, atom in enumerate(goal.left.atoms)
            if (found := interval_of(atom, stride, goal.analysis))
        }

    def chain(self, start: Address, end: Address) -> tuple[list[int], Address, int | None]:
        """Atoms in a row that do not pass `end`, where they stop, and the one that may pass it."""
        chain: list[int] = []
        while True:
            here = [
                index
                for index, interval in self.intervals.items()
                if index not in chain and self.holds(compare(interval.start, "=", start))
            ]
            within = [i for i in here if self.holds(compare(self.intervals[i].end, "<=", end))]
            if not within:
                return chain, start, here[0] if here else None
            chain.append(min(within, key=self.is_occupied))  # of two that start here, one is empty
            start = self.intervals[chain[-1]].end

    def is_occupied(self, index: int) -> bool:
        return self.holds(compare(self.intervals[index].start, "<", self.intervals[index].end))


def _carve(attempt: Attempt, layout: _Layout, index: int, wanted: Interval) -> Iterator[Move]:
    """The next step towards making this right atom out of left ones."""
    goal = attempt.goal
    chain, reached, beyond = layout.chain(wanted.start, wanted.end)
    if layout.holds(compare(reached, "=", wanted.end)):
        if len(goal.right.atoms) == 1 and len(chain) == len(goal.left.atoms):
            yield from _join(attempt, layout, chain)
        elif len(goal.right.atoms) > 1 and (parts := separated(goal, {index: chain}, {})):
            yield Move(parts)
    elif beyond is not None:
        end = layout.intervals[beyond].end
        within = [compare(reached, "<", wanted.end), compare(wanted.end, "<", end)]
        if unsure := [fact for fact in within if not layout.holds(fact)]:
            yield from split.on(attempt, unsure, cost=0)
        if not goal.left.atoms[beyond].is_cell:
            like = goal.right.atoms[index]
            lemma = cutting(goal, beyond, wanted.end)
            if lemma is None and like.symbol is not goal.left.atoms[beyond].symbol:
                lemma = joining(goal, [beyond], like)
            yield from _using(attempt, lemma)


def _join(attempt: Attempt, layout: _Layout, chain: list[int]) -> Iterator[Move]:
    """Grow an atom that is like the right one, from the far end if it can be."""
    goal = attempt.goal
    [like] = goal.right.atoms
    alike = [index for index in chain if goal.left.atoms[index].symbol is like.symbol]
    for pair in reversed([chain[i : i + 2] for i in range(len(chain) - 1)]):
        if not set(pair).isdisjoint(alike):
            yield from _using(attempt, joining(goal, pair, like))
    others = [index for index in reversed(chain) if index not in alike]
    for index in filter(layout.is_occupied, others):
        yield from _using(attempt, joining(goal, [index], like))
    if len(chain) > 1 and not any(map(layout.is_occupied, chain)):
        first = layout.intervals[chain[0]]
        yield from split.on(attempt, [compare(first.start, "<", first.end)], cost=0)


def _using(attempt: Attempt, conjecture: Conjecture | None) -> Iterator[Move]:
    if conjecture is not None:
        yield conjecture.applied(attempt.goal)
