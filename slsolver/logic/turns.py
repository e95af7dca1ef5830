"""The scheduler: tasks take turns at a budget, so that none can starve another.

The next turn goes to the task that will have had the least when that turn is over, as in weighted
fair queueing (Demers, Keshav and Shenker, SIGCOMM 1989). A task that can pause has turns of one
length. A task that starts again each time has turns that grow, so its failures cost a third more.

    turns.add(search, 100)
    turns.add(check, 100, restarts=True)
    while turns:
        with turns.next(budget) as (task, steps):
            if task.run(budget, steps):
                turns.finish()

This gives 100 steps to `search`, 100 to `check`, four times 100 to `search`, 400 to `check`, and so
on. Only steps are counted, so the order is the same on any machine.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import contextmanager
from heapq import heappop, heappush
from itertools import count

from slsolver.logic.budget import UNLIMITED, Budget, Share
from slsolver.logic.parameters import ALLOWANCE_GROWTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import TypeVar

    Task = TypeVar("Task")


class _Account:
    """The length of a task's next turn, and the weighted steps after which that will be over."""

    __slots__ = ("due", "growth", "steps", "weight")

    def __init__(self, steps: int, growth: int, weight: float, delay: float) -> None:
        self.steps = steps
        self.growth = growth
        self.weight = weight
        self.due = delay + steps / weight

    def charge(self, spent: int) -> None:
        """A turn counts as at least one step, so that an idle task cannot keep the others out."""
        last, self.steps = self.steps, self.steps * self.growth
        self.due += (1 + spent - last + self.steps) / self.weight


class Turns(Iterable["Task"]):
    """The tasks that wait for a turn. Of two that are due together, the older goes first."""

    def __init__(self) -> None:
        self._waiting: list[tuple[float, int, _Account, Task]] = []
        self._ages = count()
        self._is_finished = False

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def __iter__(self) -> Iterator[Task]:
        return (task for _, _, _, task in self._waiting)

    def add(
        self, task: Task, steps: int, *, restarts: bool = False, weight: float = 1, delay: float = 0
    ) -> None:
        """Its first turn has `steps`, and it waits until a task of weight 1 has had `delay`.

        After that it gets `weight` steps for each one of such a task.
        """
        account = _Account(steps, ALLOWANCE_GROWTH if restarts else 1, weight, delay)
        heappush(self._waiting, (account.due, next(self._ages), account, task))

    @property
    def next_steps(self) -> int:
        _, _, account, _ = self._waiting[0]
        return account.steps

    @contextmanager
    def next(self, budget: Budget) -> Iterator[tuple[Task, int]]:
        """A task, and the steps that it may take. It is charged what the block spends."""
        _, age, account, task = heappop(self._waiting)
        self._is_finished, before = False, budget.spent
        yield task, account.steps
        if not self._is_finished:
            account.charge(budget.spent - before)
            heappush(self._waiting, (account.due, age, account, task))

    def finish(self) -> None:
        """The task whose turn it is gets no other. Nor does one whose block raises."""
        self._is_finished = True


class Lending(Share):
    """The budget of a task that cannot pause, and so gives others their turns as it spends.

    After each `period` of steps, `lend` is told how many the task has spent in all.
    """

    __slots__ = ("_due", "_lend", "_period")

    def __init__(self, whole: Budget, period: int, lend: Callable[[int], None]) -> None:
        super().__init__(whole, UNLIMITED)
        self._period = self._due = period
        self._lend = lend

    def spend(self, steps: int = 1) -> None:
        self.spent += steps
        self._whole.spend(steps)
        if self.spent >= self._due:
            self._due = self.spent + self._period
            self._lend(self.spent)
