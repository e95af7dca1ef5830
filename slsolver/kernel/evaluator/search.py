"""Every way in which a rule can take the cells of a heap, depth first and without recursion.

This is Prolog's strategy, with each cell used at most once. A case runs as a chain of `steps` on a
frame, which holds its variables. What cannot be decided yet is put off, for `leftovers` to finish.
A frame is never changed once the search may return to it, so only unknowns and cells need undoing.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.rules import Rule
from slsolver.kernel.evaluator.steps import DONE, Step, Unknown, call, fields_of
from slsolver.kernel.evaluator.verdicts import Condition, any_of
from slsolver.logic.formulas import TRUE
from slsolver.logic.heaps import Cell
from slsolver.logic.symbols import Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from slsolver.kernel.evaluator.judge import Heap, Judge
    from slsolver.kernel.evaluator.steps import Frame
    from slsolver.kernel.evaluator.table import Table
    from slsolver.kernel.evaluator.visited import Visited

    Chain = tuple[Any, ...] | None  # a linked list: an entry's items, then the rest

BATCH = 64  # steps between two looks at the budget
MAX_VISITED_CELLS = 10_000


def plain_batches(cells: int) -> int | None:
    """After how many batches the states are remembered, if ever."""
    return 16 + cells if cells <= MAX_VISITED_CELLS else None


class Search:
    """A call that loops without taking a cell is cut after `patience` turns, or left to `table`."""

    def __init__(self, judge: Judge, heap: Heap, patience: int, table: Table | None) -> None:
        self.judge = judge
        self.heap = heap
        self.patience = patience
        self.table = table
        self.was_cut = False
        self.open: dict[Any, Unknown] = {}
        self.frame: Frame = []
        self.free = dict(heap)
        self.taken: list[tuple[Sort, int]] = []
        self.bound: list[Unknown] = []
        self.checks: Chain = None  # put off: (formula or opaque symbol, values, its cells or None)
        self.parts: Chain = None  # put off, and will share the free cells: (symbol, values)
        self.choices: list[tuple[Step, Frame, int, int, Chain, Chain]] = []
        self.visited: Visited | None = None
        self._indexes: dict[tuple[Cell, int], dict[Any, list[int]]] = {}

    def run(self, rule: Rule, args: tuple[Any, ...]) -> Condition:
        """When the rule holds of exactly the heap: TRUE or FALSE, unless some argument is a Var."""
        self.open = {arg: Unknown() for arg in args if isinstance(arg, Var)}
        found = any_of(self._outcomes(rule, [self.open.get(arg, arg) for arg in args]))
        return any_of([found, None]) if self.was_cut else found

    def _outcomes(self, rule: Rule, args: Frame) -> Iterator[Condition]:
        self.frame = [*args, (None, None, -1, None, ())]
        step: Step | None = call(self.judge, rule, tuple(range(len(args))), DONE)
        batches = 0
        while True:
            self.judge.budget.spend(3)
            if batches == plain_batches(len(self.heap)):
                from slsolver.kernel.evaluator.visited import Visited

                self.visited = Visited(self)
            batches += 1
            for _ in range(BATCH):
                if step is DONE:
                    yield from self._finish()
                    step = None
                if step is None:
                    if not self.choices:
                        return
                    step = self._backtrack()
                step = step.run(self, self.frame)

    def offer(self, step: Step, frame: Frame) -> None:
        """Leave an alternative to come back to."""
        self.choices.append(
            (step, frame, len(self.taken), len(self.bound), self.checks, self.parts)
        )

    def _backtrack(self) -> Step:
        step, self.frame, taken, bound, self.checks, self.parts = self.choices.pop()
        while len(self.bound) > bound:
            self.bound.pop().value = None
        while len(self.taken) > taken:
            key = self.taken.pop()
            self.free[key] = self.heap[key]
        if self.visited:
            del self.visited.masks[taken + 1 :]
        return step

    def _finish(self) -> Iterator[Condition]:
        if not (self.free or self.parts or self.checks or self.open):
            yield TRUE
        elif self.parts or not self.free:
            from slsolver.kernel.evaluator.leftovers import Leftovers

            yield Leftovers(self).condition()

    def addresses(self, kind: Cell, fields: list[Any]) -> list[int]:
        """A list that has every cell of this kind with these fields."""
        known = [(i, value) for i, value in enumerate(fields) if type(value) is not Unknown]
        lists = [self._index(kind, i).get(value, []) for i, value in known or [(-1, None)]]
        return min(lists, key=len)

    def _index(self, kind: Cell, field: int) -> dict[Any, list[int]]:
        if (kind, field) not in self._indexes:
            self.judge.budget.spend(len(self.heap) // 64)
            index = self._indexes[kind, field] = {}
            for (sort, address), content in self.heap.items():
                if sort is kind.sorts[0] and (fields := fields_of(kind, content)) is not None:
                    index.setdefault(fields[field] if field >= 0 else None, []).append(address)
        return self._indexes[kind, field]
