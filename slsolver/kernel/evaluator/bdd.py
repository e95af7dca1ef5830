"""Reduced ordered binary decision diagrams: just the operations that a fixed point needs.

A diagram is the number of its root, and equal functions have equal numbers. The libraries take
longer to import than most problems take to solve.
"""

from __future__ import annotations

from slsolver.logic.budget import Budget

NEVER, ALWAYS = 0, 1
LEAF = 1 << 60  # the level of those two
MAX_OPERATIONS = 1_000_000  # keeps the tables under about 200 MB


class TooLarge(Exception):
    pass


class Diagrams:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.nodes = [(LEAF, NEVER, NEVER), (LEAF, ALWAYS, ALWAYS)]  # level, if clear, if set
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}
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
        if (result := self._choices.get((f, g, h))) is None:
            level = min(self.nodes[f][0], self.nodes[g][0], self.nodes[h][0])
            f0, f1 = self._split(f, level)
            g0, g1 = self._split(g, level)
            h0, h1 = self._split(h, level)
            result = self._node(level, self.choose(f0, g0, h0), self.choose(f1, g1, h1))
            self._choices[f, g, h] = result
        return result

    def join(self, first: int, second: int, hidden: set[int]) -> int:
        """The conjunction, with the bits at the `hidden` levels quantified existentially."""
        done: dict[tuple[int, int], int] = {}

        def visit(f: int, g: int) -> int:
            if f == NEVER or g == NEVER or f == g == ALWAYS:
                return f and g
            if (result := done.get((f, g))) is None:
                level = min(self.nodes[f][0], self.nodes[g][0])
                (f0, f1), (g0, g1) = self._split(f, level), self._split(g, level)
                low, high = visit(f0, g0), visit(f1, g1)
                self._count()
                result = self.either(low, high) if level in hidden else self._node(level, low, high)
                done[f, g] = result
            return result

        return visit(first, second)

    def substitute(self, diagram: int, bits: dict[int, int]) -> int:
        """Replace the bit at each of these levels by a diagram, all at once."""
        done = {NEVER: NEVER, ALWAYS: ALWAYS}

        def visit(f: int) -> int:
            if f not in done:
                level, low, high = self.nodes[f]
                bit = bits[level] if level in bits else self.bit(level)
                done[f] = self.choose(bit, visit(high), visit(low))
            return done[f]

        return visit(diagram)

    def _split(self, f: int, level: int) -> tuple[int, int]:
        top, low, high = self.nodes[f]
        return (low, high) if top == level else (f, f)

    def _node(self, level: int, low: int, high: int) -> int:
        self._count()
        if low == high:
            return low
        node = (level, low, high)
        if (number := self._numbers.setdefault(node, len(self.nodes))) == len(self.nodes):
            self.nodes.append(node)
        return number

    def _count(self) -> None:
        self._operations += 1
        if not self._operations % 256:
            self.budget.spend(16)
            if self._operations > MAX_OPERATIONS:
                raise TooLarge
