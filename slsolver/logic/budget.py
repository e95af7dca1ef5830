"""Limits on work. Steps decide what is tried, so runs repeat; the clock only stops them.

A budget is passed to the work that spends it. An attempt that may fail gets a share:

    with budget.share(1000) as share:
        return search(share)
    ...  # reached only if the search took more than 1000 steps
"""

from __future__ import annotations

from time import monotonic

from slsolver.kernel.pure.decider import Meter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import TypeVar

    Item = TypeVar("Item")

UNLIMITED = float("inf")


class OutOfSteps(Exception):
    """Its argument is the budget that is spent."""


class OutOfTime(Exception):
    """The whole query has run out of time."""


class Budget(Meter):
    """`deadline` is on the monotonic clock."""

    __slots__ = ("_deadline", "_limit")

    def __init__(self, limit: float = UNLIMITED, deadline: float | None = None) -> None:
        self._limit = limit
        self._deadline = deadline
        self.spent = 0

    @property
    def limit(self) -> float:
        return self._limit

    @property
    def deadline(self) -> float | None:
        return self._deadline

    @property
    def remaining(self) -> float:
        return self._limit - self.spent

    @property
    def is_endless(self) -> bool:
        return self._deadline is None and self._limit == UNLIMITED

    def spend(self, steps: int = 1) -> None:
        self.spent += steps
        if self.spent > self._limit:
            raise OutOfSteps(self)
        if self._deadline is not None and monotonic() > self._deadline:
            raise OutOfTime

    def owe(self, steps: int) -> None:
        """For work whose result is in hand. The next `spend` raises if it was too much."""
        self.spent += steps

    def share(self, steps: float) -> Share:
        return Share(self, steps)


class Share(Budget):
    """A part of a budget, whose steps count towards the whole as well.

    A `with` block ends quietly when the share is spent, but not when the whole is.
    """

    __slots__ = ("_whole",)

    def __init__(self, whole: Budget, limit: float) -> None:
        super().__init__(limit, whole.deadline)
        self._whole = whole

    def spend(self, steps: int = 1) -> None:
        self.spent += steps
        self._whole.spend(steps)
        if self.spent > self._limit:
            raise OutOfSteps(self)

    def owe(self, steps: int) -> None:
        self.spent += steps
        self._whole.owe(steps)

    def __enter__(self) -> Share:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> bool:
        return isinstance(error, OutOfSteps) and self in error.args


def rationed(items: Iterable[Item], budget: Budget, steps: int) -> Iterator[Item]:
    """Until the work on them has taken these steps. A guess from fewer samples is still a guess."""
    end = budget.spent + steps
    for item in items:
        yield item
        if budget.spent > end:
            return
