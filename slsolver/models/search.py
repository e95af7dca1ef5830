"""The search for a model of a sequent's left side in which its right side fails.

Each call of the left side is replaced by a shape (`choices`), which leaves a pure problem
(`valuation`), whose solutions are steered away from the right side (`refute`). Several strategies
propose shapes, and share the steps equally. One of them proposes every choice in the end.

All of it runs in generators, which yield None where they can pause.
"""

from __future__ import annotations

from heapq import heappop, heappush

from slsolver.analysis.branches import compared
from slsolver.analysis.definitions import Definitions
from slsolver.logic.budget import UNLIMITED, Budget, OutOfSteps
from slsolver.logic.formulas import FALSE, Formula, Junction, Linear, Quantified, has_theory
from slsolver.logic.heaps import Cell, Sequent, SymbolicHeap, predicates_of
from slsolver.logic.parameters import (
    ALLOWANCE_GROWTH,
    CELLS_PER_STEP,
    CHOICE_STEPS,
    LIKELY_HEAD_START,
    LONG_CHOICE_STEPS,
    MAX_MODEL_CELLS,
    WITNESS_SHARES,
)
from slsolver.models.choices import Choice, Chooser
from slsolver.models.strategies import Strategies
from slsolver.models.valuation import BuiltCell, Unfolded, is_compound

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable, Iterator, Sequence
    from typing import TypeVar

    from slsolver.models.refute import Refuter
    from slsolver.models.valuation import Values
    from slsolver.pure.solver import PureSolver

    Result = TypeVar("Result")


class Suspect:
    """A sequent whose counter-models are likely to be models of the problem.

    If it `is_doubtful`, the evaluator is expected to find them hard, and they get short checks.
    If it `is_extended`, its last atom is what a wand adds to the heap, and no part of the model.
    """

    __slots__ = ("is_doubtful", "is_extended", "sequent")

    def __init__(
        self, sequent: Sequent, *, is_doubtful: bool = False, is_extended: bool = False
    ) -> None:
        self.sequent = sequent
        self.is_doubtful = is_doubtful
        self.is_extended = is_extended


class Candidate:
    """A model of the left side. It `is_likely` if the right side was seen to fail on it."""

    __slots__ = ("_choice", "cells", "interpretation", "is_likely", "values")

    def __init__(
        self,
        choice: Choice,
        unfolded: Unfolded,
        values: Values,
        loop_cells: list[BuiltCell],
        is_likely: bool,
    ) -> None:
        self._choice = choice
        self.values = {variable: values[root] for variable, root in unfolded.roots.items()}
        self.cells = unfolded.plain_cells(values) + loop_cells
        self.interpretation = unfolded.interpretation
        self.is_likely = is_likely

    @property
    def cells_before_last_call(self) -> list[BuiltCell]:
        return self.cells[: len(self.cells) - len(self._choice[-1].cells)]


class ModelSearch:
    """`kinds` are further kinds of cell that `ANY_HEAP` on the left may stand for.

    Searches may share their `definitions`.
    """

    def __init__(
        self,
        sequent: Sequent,
        solver: PureSolver,
        kinds: Iterable[Cell] = (),
        definitions: Definitions | None = None,
    ) -> None:
        self._solver = solver
        self._problem = sequent, kinds, definitions or Definitions(splits=True)
        # The work is counted here and paid for in pauses, as an exception would end a generator.
        self._meter = Budget()
        self._paid = 0
        self._search: _Search | None = None
        self._candidates: Iterator[Candidate | None] = iter(())

    @property
    def price(self) -> int:
        """The steps still to pay for a model that is found and not yet built, or else 0."""
        is_found = self._search is not None and self._search.is_building
        return self._meter.spent - self._paid if is_found else 0

    def next_candidate(self, budget: Budget) -> Candidate | None:
        """None if there is no other to try.

        After OutOfSteps, the next call goes on from where this one stopped.
        """
        if self._search is None:
            self._meter = Budget(deadline=budget.deadline)
        meter = self._meter
        with self._solver.charging(meter):
            while True:
                owed = meter.spent - self._paid
                payment = int(max(0, min(owed, budget.limit - budget.spent + 1)))
                self._paid += payment
                budget.spend(payment)
                if self._search is None:
                    self._search = _Search(self._solver, *self._problem)
                    self._candidates = _candidates(self._search, meter)
                candidate = next(self._candidates, False)
                if candidate is False:
                    return None
                if isinstance(candidate, Candidate):
                    return candidate


def _candidates(search: _Search, meter: Budget) -> Iterator[Candidate | None]:
    if search.chooser.start is None:
        return
    strategies = search.strategies
    every = search.examine_each(search.chooser.every())
    spent = {search.examine_each(strategies.likely()): 0.0, every: LIKELY_HEAD_START}
    spent[search.examine_each(strategies.shuffled())] = LIKELY_HEAD_START
    witnessed = search.examine_each(strategies.witnessed())
    spent[witnessed] = 3 * LIKELY_HEAD_START
    retries = search.retry()
    spent[retries] = LIKELY_HEAD_START
    while every in spent or search.is_busy or search.postponed:
        if not search.is_busy:
            ready = [task for task in spent if task is not retries or search.postponed]
            task = min(ready, key=spent.__getitem__)
        before = meter.spent
        candidate = next(task, False)
        spent[task] += (1 + meter.spent - before) / (WITNESS_SHARES if task is witnessed else 1)
        if candidate is False:
            del spent[task]
        yield candidate if isinstance(candidate, Candidate) else None


class _Search:
    def __init__(
        self, solver: PureSolver, sequent: Sequent, kinds: Iterable[Cell], definitions: Definitions
    ) -> None:
        self._solver = solver
        self._named = sequent.free_variables()
        heaps = [sequent.left, *sequent.right]
        heaps += [case for predicate in predicates_of(heaps) for case in predicate.cases]
        solver.budget.spend(len(heaps) // 2 + len(sequent.left.atoms) // 8)
        constants = [c for heap in heaps for formula in heap.pure for c in _constants(formula)]
        self._refuter: Refuter | None = None
        if sequent.right:
            from slsolver.models import refute

            largest = max(constants, default=0)
            self._refuter = refute.Refuter(
                sequent.right, _has_contents(sequent.right), largest, definitions, solver
            )
            self._named.update({v: None for heap in heaps for v in heap.variables() if v.is_nil})
        symbols = [atom.symbol for heap in heaps for atom in heap.atoms]
        cells = dict.fromkeys([*[s for s in symbols if isinstance(s, Cell)], *kinds])
        self.chooser = Chooser(sequent.left, cells, definitions, bool(constants), solver)
        self.strategies = Strategies(self.chooser, sequent, definitions)
        self.is_busy = False  # in the middle of a choice
        self.is_building = False  # a heap that no right side can spoil
        self.postponed: list[tuple[int, int, int, Choice]] = []
        self._seen: set[Choice] = set()
        self._delays = 0
        self._allowance = CHOICE_STEPS  # for a new choice

    def examine_each(self, choices: Iterator[Choice | None]) -> Iterator[Candidate | None]:
        for choice in choices:
            if choice is not None and choice not in self._seen:
                self._seen.add(choice)
                yield from self._attempt(choice, self._allowance, 0)
            self._solver.budget.spend()
            yield None

    def retry(self) -> Iterator[Candidate | None]:
        """Older choices get their larger allowances sooner, and every choice gets every one."""
        while True:
            _, position, allowance, choice = heappop(self.postponed)
            yield from self._attempt(choice, allowance, position)
            yield None

    def _attempt(self, choice: Choice, allowance: int, position: int) -> Iterator[Candidate | None]:
        self.is_busy = True
        is_finished = yield from self._examine(choice, allowance)
        self.is_busy = False
        if is_finished:
            if position:  # the next choices are likely to need as much
                self._allowance = max(self._allowance, min(allowance, LONG_CHOICE_STEPS))
            return
        self._delays += 1
        position, allowance = position or self._delays, ALLOWANCE_GROWTH * allowance
        heappush(self.postponed, (position * allowance, position, allowance, choice))

    def _examine(self, choice: Choice, allowance: int) -> Generator[Candidate | None, None, bool]:
        """Offer a counter-model with these shapes, if any. False if the allowance ran out."""
        meter, refuter = self._solver.budget, self._refuter
        unfolding = self.chooser.unfolding(choice)
        if unfolding is None:
            return True
        meter.spend(1 + (len(choice) + len(unfolding.cells)) // 3 + len(unfolding.rest) // 2)
        unfolded = Unfolded(unfolding, self._named)
        remaining = allowance + 4 * (len(unfolding.cells) + len(unfolding.rest))
        remaining += 4 * len(unfolding.rest) * len(unfolded.extents)
        demands: list[Formula] = []
        blocked: list[Values] = []  # under these every match is blocked, whatever the data are
        is_likely = True
        # When matching is not quick, the evaluator gets a try now and then.
        is_due = self._delays & (self._delays + 1) == 0 or allowance == LONG_CHOICE_STEPS
        while FALSE not in demands:
            values: Values | None = None
            if is_guess := bool(refuter and refuter.is_symbolic and not blocked):
                values = unfolded.without_data()
            if values is None:
                is_guess, work = False, self._solve(unfolded, demands)
                values, remaining = yield from _within(work, remaining, meter)
            if values is None or (size := unfolded.size(values)) > MAX_MODEL_CELLS:
                return is_likely and remaining >= 0
            self.strategies.left_is_satisfiable = True
            loop_cells: list[BuiltCell] = []
            if unfolded.loops:
                meter.spend(size // (4 if refuter else CELLS_PER_STEP))
                self.is_building = refuter is None
                yield None  # so that it is paid for before it is built
                self.is_building = False
                loop_cells = unfolded.loop_cells(values)
                remaining += min(4 * size, 16 * allowance)
            if refuter and (visible := refuter.visible(unfolded, values)) not in blocked:
                blocked += [visible] if refuter.is_symbolic else []
                matching = refuter.blocking_clause(unfolded, values, loop_cells)
                clause, remaining = yield from _within(matching, remaining, meter)
                self.strategies.want_equal(refuter.wanted, unfolded.roots)
                refuter.wanted.clear()
                if clause is not None:
                    demands.append(clause)
                    continue
                if remaining < 0:
                    if not is_due:
                        return False
                    is_likely, remaining = False, allowance
            if not is_guess:
                yield Candidate(choice, unfolded, values, loop_cells, is_likely)
                break
        return is_likely

    def _solve(
        self, unfolded: Unfolded, demands: list[Formula]
    ) -> Generator[None, None, Values | None]:
        yield
        return unfolded.values(demands, self._solver)


def _within(
    work: Generator[None, None, Result | None], steps: int, meter: Budget
) -> Generator[None, None, tuple[Result | None, int]]:
    """The result of `work` and the steps left over, or None and -1. Pauses are not counted."""
    while True:
        before = meter.spent
        meter.limit = before + steps
        try:
            next(work)
        except StopIteration as finished:
            return finished.value, steps - (meter.spent - before)
        except OutOfSteps:
            return None, -1
        finally:
            meter.limit = UNLIMITED
        steps -= meter.spent - before
        yield


def _has_contents(heaps: Sequence[SymbolicHeap]) -> bool:
    """Whether these, or their predicates, speak of more than locations and linear arithmetic."""
    heaps = [*heaps, *[case for predicate in predicates_of(heaps) for case in predicate.cases]]
    return any(any(map(has_theory, h.pure)) or any(map(is_compound, h.variables())) for h in heaps)


def _constants(formula: Formula) -> list[int]:
    """The magnitude of the constant in each piece of arithmetic."""
    if isinstance(formula, Junction):
        return [constant for part in formula.parts for constant in _constants(part)]
    if isinstance(formula, Quantified):
        return _constants(formula.body)
    if isinstance(formula, Linear) and compared(formula) is None:
        return [max(abs(formula.constant), formula.modulus)]
    return []
