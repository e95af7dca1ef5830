"""Limits on work. Steps decide what is tried, so runs repeat; the clock only stops them."""

from __future__ import annotations

from time import monotonic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

UNLIMITED = float("inf")


class OutOfSteps(Exception):
    """An engine has used its share. It may be called again with a larger one."""


class OutOfTime(Exception):
    """The whole query has run out of time."""


class Budget:
    """A step is some tens of microseconds of work. `deadline` is on the monotonic clock."""

    __slots__ = ("deadline", "limit", "spent")

    def __init__(self, limit: float = UNLIMITED, deadline: float | None = None) -> None:
        self.limit = limit
        self.deadline = deadline
        self.spent = 0

    @property
    def is_endless(self) -> bool:
        return self.deadline is None and self.limit == UNLIMITED

    def spend(self, steps: int = 1) -> None:
        self.spent += steps
        if self.spent > self.limit:
            raise OutOfSteps
        if self.deadline is not None and monotonic() > self.deadline:
            raise OutOfTime

    def owe(self, steps: int) -> None:
        """For work whose result is in hand. The next `spend` raises if it was too much."""
        self.spent += steps


class ShareSpent(Exception):
    """Its argument is the share."""


class Share(Budget):
    """A limit on one attempt, whose steps count towards the whole as well."""

    __slots__ = ("_whole",)

    def __init__(self, whole: Budget, limit: float) -> None:
        super().__init__(limit, whole.deadline)
        self._whole = whole

    def spend(self, steps: int = 1) -> None:
        self._whole.spend(steps)
        self.spent += steps
        if self.spent > self.limit:
            raise ShareSpent(self)

    def owe(self, steps: int) -> None:
        self._whole.owe(steps)
        self.spent += steps


class Lending(Budget):
    """Spends the whole, and after each `period` tells `lend` how much: others then get a turn."""

    __slots__ = ("_lend", "_owed", "_period", "_whole")

    def __init__(self, whole: Budget, period: int, lend: Callable[[int], None]) -> None:
        super().__init__(deadline=whole.deadline)
        self._whole = whole
        self._period = period
        self._lend = lend
        self._owed = 0

    def owe(self, steps: int) -> None:
        self._owed += steps

    def spend(self, steps: int = 1) -> None:
        steps, self._owed = steps + self._owed, 0
        self._whole.spend(steps)
        self.spent += steps
        if self.spent % self._period < steps:
            self._lend(self.spent)
