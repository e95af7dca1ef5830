"""The enumerator: ways to give each call of a left side a shape, so that the shapes fit together.

    left     ls(x, y) * ls(y, z) & x != z
    menus    for each call:  empty, one cell, two cells, ...
    fits     (empty, one), (one, empty), (one, one), ...  but not (empty, empty)

The caller says what it is to fit: `extend(state, call, shape)` gives the state with one more shape,
or None. For a sample that state is a pure context. For a model it is a summary, which is cheaper.
"""

from __future__ import annotations

from heapq import heappop, heappush

from slsolver.analysis.unfolding import Shape
from slsolver.logic.budget import UNLIMITED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence
    from typing import TypeVar

    State = TypeVar("State")

Choice = tuple[Shape, ...]  # one for each call


class Menu:
    """The shapes of one call, smallest first."""

    def __init__(self, shapes: list[Shape]) -> None:
        self.shapes = shapes

    def grow(self, length: int) -> bool:
        """Work towards so many shapes. False if there will never be more than there are."""
        return False

    def cost(self, rank: int) -> int:
        """What the shape of this rank adds to the cost of a choice. It never falls."""
        return rank


def every_fit(
    menus: Sequence[Menu],
    start: State,
    extend: Callable[[State, int, Shape], State | None],
    most: float = UNLIMITED,
) -> Iterator[tuple[Choice, State] | None]:
    """All that cost at most so much, cheapest first, with a None after each piece of work."""
    if not menus:
        yield (), start
        return
    # The cost, a tie-break, the rank to try for the next call, and what is chosen.
    queue: list[tuple[int, int, int, Choice, State]] = [(0, 0, 0, (), start)]
    age = 0
    while queue and queue[0][0] <= most:
        cost, _, rank, chosen, state = heappop(queue)
        age -= 2
        menu = menus[len(chosen)]
        may_grow = menu.grow(rank + 1)
        if rank >= len(menu.shapes):
            if may_grow:
                heappush(queue, (cost + 1, age, rank, chosen, state))
            yield None
            continue
        rise = menu.cost(rank + 1) - menu.cost(rank)
        heappush(queue, (cost + rise, age, rank + 1, chosen, state))
        after = extend(state, len(chosen), menu.shapes[rank])
        chosen += (menu.shapes[rank],)
        if after is not None and len(chosen) < len(menus):
            heappush(queue, (cost, age - 1, 0, chosen, after))
        yield (chosen, after) if after is not None and len(chosen) == len(menus) else None


def first_fit(
    preferences: Sequence[Sequence[Shape]],
    order: Sequence[int],
    start: State,
    extend: Callable[[State, int, Shape], State | None],
    backtracks: bool,
) -> tuple[Choice, State] | None:
    """Takes the calls in `order`, and gives each the first of its preferences that fits.

    If it `backtracks`, a call that had no shape left is taken first until it gets one. That leads
    straight back to the decision to blame (Lecoutre, Saïs, Tabary and Vidal's last conflict).
    """
    chosen: dict[int, Shape] = {}
    decisions: list[tuple[int, Iterator[Shape], State]] = []
    failed: dict[int, None] = {}
    state: State | None = start
    while state is None or len(chosen) < len(order):
        if state is not None:
            call = next(i for group in (failed, order) for i in group if i not in chosen)
            decisions.append((call, _unlike(preferences[call]), state))
        call, shapes, before = decisions[-1]
        if (shape := next(shapes, None)) is not None:
            if (state := extend(before, call, shape)) is not None:
                chosen[call] = shape
            continue
        decisions.pop()
        if not decisions or not backtracks:
            return None
        failed[call] = None
        del chosen[decisions[-1][0]]
        state = None
    return tuple(chosen[call] for call in range(len(order))), state


def _unlike(shapes: Sequence[Shape]) -> Iterator[Shape]:
    """Without those that fit in the same places as an earlier one."""
    keys = set()
    for shape in shapes:
        if shape.key not in keys:
            keys.add(shape.key)
            yield shape


class Dice:
    """A linear congruential generator: the same numbers on every run, and in every Python."""

    def __init__(self) -> None:
        self._seed = 1

    def below(self, bound: int) -> int:
        self._seed = (self._seed * 6364136223846793005 + 1442695040888963407) % 2**64
        return (self._seed >> 33) % bound

    def permutation(self, length: int) -> list[int]:
        order: list[int] = []
        for index in range(length):
            order.insert(self.below(index + 1), index)
        return order

    def shuffled(self, preferences: Sequence[Sequence[Shape]]) -> list[list[Shape]]:
        return [[row[rank] for rank in self.permutation(len(row))] for row in preferences]
