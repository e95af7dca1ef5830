"""Reduced ordered binary decision diagrams: just the operations that a fixed point needs.

A diagram is the number of its root, and equal functions have equal numbers. The libraries take
longer to import than most problems take to solve.
"""

from __future__ import annotations

from slsolver.logic.budget import Budget

NEVER, ALWAYS = 0, 1
LEAF = 1 << 60  # the level of those two
MAX_OPERATIONS = 1_000_000  # keeps the tables under about 200 MB
NODE_BITS = (MAX_OPERATIONS + 2).bit_length()


class TooLarge(Exception):
    pass


class Diagrams:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.levels = [LEAF, LEAF]
        self.if_clear = [NEVER, ALWAYS]
        self.if_set = [NEVER, ALWAYS]
        self._numbers: dict[int, int] = {}
        self._choices: dict[int, int] = {}
        self._operations = 0

    def bit(self, level: int) -> int:
        return self._node(level, NEVER, ALWAYS)

    def both(self, f: int, g: int) -> int:
        return self.choose(f, g, NEVER)

    def either(self, f: int, g: int) -> int:
        return self.choose(f, ALWAYS, g)

    def choose(self, f: int, g: int, h: int) -> int:
        """If f then g else h."""
        if f <= ALWAYS or g == h:
            return g if f else h
        if g == ALWAYS and h == NEVER:
            return f
        key = _packed(f, g, h)
        if (result := self._choices.get(key)) is None:
            level = min(self.levels[f], min(self.levels[g], self.levels[h]))
            f0, f1 = self._split(f, level)
            g0, g1 = self._split(g, level)
            h0, h1 = self._split(h, level)
            result = self._node(level, self.choose(f0, g0, h0), self.choose(f1, g1, h1))
            self._choices[key] = result
        return result

    def join(self, first: int, second: int, hidden: set[int]) -> int:
        """The conjunction, with the bits at the `hidden` levels quantified existentially."""
        return self._join(first, second, hidden, {})

    def _join(self, f: int, g: int, hidden: set[int], done: dict[int, int]) -> int:
        if f == NEVER or g == NEVER or f == g == ALWAYS:
            return f and g
        key = _packed(0, f, g)
        if (result := done.get(key)) is None:
            level = min(self.levels[f], self.levels[g])
            f0, f1 = self._split(f, level)
            g0, g1 = self._split(g, level)
            low, high = self._join(f0, g0, hidden, done), self._join(f1, g1, hidden, done)
            self._count()
            result = self.either(low, high) if level in hidden else self._node(level, low, high)
            done[key] = result
        return result

    def substitute(self, diagram: int, bits: dict[int, int]) -> int:
        """Replace the bit at each of these levels by a diagram, all at once."""
        return self._substitute(diagram, bits, {NEVER: NEVER, ALWAYS: ALWAYS})

    def _substitute(self, f: int, bits: dict[int, int], done: dict[int, int]) -> int:
        if (result := done.get(f)) is None:
            level = self.levels[f]
            bit = bits[level] if level in bits else self.bit(level)
            high = self._substitute(self.if_set[f], bits, done)
            result = done[f] = self.choose(
                bit, high, self._substitute(self.if_clear[f], bits, done)
            )
        return result

    def _split(self, f: int, level: int) -> tuple[int, int]:
        return (self.if_clear[f], self.if_set[f]) if self.levels[f] == level else (f, f)

    def _node(self, level: int, low: int, high: int) -> int:
        self._count()
        if low == high:
            return low
        number = self._numbers.setdefault(_packed(level, low, high), len(self.levels))
        if number == len(self.levels):
            self.levels.append(level)
            self.if_clear.append(low)
            self.if_set.append(high)
        return number

    def _count(self) -> None:
        self._operations += 1
        if self._operations > MAX_OPERATIONS:
            raise TooLarge
        if not self._operations % 256:
            self.budget.spend(16)


def _packed(first: int, f: int, g: int) -> int:
    """A key that is quicker than a tuple. Each node costs an operation, so `f` and `g` fit."""
    return (first << NODE_BITS | f) << NODE_BITS | g
