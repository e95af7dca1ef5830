"""The search for a model of a sequent's left side in which its right side fails.

Each call of the left side is replaced by a shape (`choices`), which leaves a pure problem
(`valuation`), whose solutions are steered away from the right side (`candidates`, `refute`).
Several strategies take turns to propose shapes. One of them proposes every choice in the end.

All of it runs in generators, which yield None where they can pause.
"""

from __future__ import annotations

from slsolver.analysis.branches import compared
from slsolver.analysis.definitions import Definitions
from slsolver.analysis.enumeration import Choice
from slsolver.kernel.terms.formulas import Formula, Junction, Linear, Quantified
from slsolver.kernel.terms.heaps import Cell, Sequent, SymbolicHeap, predicates_of
from slsolver.logic.budget import Budget
from slsolver.logic.equations import has_theory
from slsolver.logic.parameters import (
    ALLOWANCE_GROWTH,
    CHOICE_STEPS,
    LIKELY_HEAD_START,
    LONG_CHOICE_STEPS,
    WITNESS_SHARES,
)
from slsolver.logic.turns import Turns
from slsolver.models.candidates import Candidate, Examination
from slsolver.models.choices import Chooser
from slsolver.models.refute import Refuter
from slsolver.models.strategies import Strategies
from slsolver.models.valuation import Unfolded, is_compound

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable, Iterator, Sequence

    from slsolver.pure.solver import PureSolver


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
        self._enumeration: _Enumeration | None = None
        self._candidates: Iterator[Candidate | None] = iter(())

    @property
    def price(self) -> int:
        """The steps still to pay for a model that is found and not yet built, or else 0."""
        examination = self._enumeration.examination if self._enumeration else None
        return self._meter.spent - self._paid if examination and examination.is_building else 0

    def next_candidate(self, budget: Budget) -> Candidate | None:
        """None if there is no other to try.

        After OutOfSteps, the next call goes on from where this one stopped.
        """
        if self._enumeration is None:
            self._meter = Budget(deadline=budget.deadline)
        with self._solver.charging(self._meter):
            self._pay(budget)
            if self._enumeration is None:
                self._enumeration = _Enumeration(self._solver, *self._problem)
                self._candidates = self._enumeration.candidates()
            for candidate in self._candidates:
                if candidate is not None:
                    return candidate
                self._pay(budget)
        return None

    def _pay(self, budget: Budget) -> None:
        """What this budget cannot afford is left for the next."""
        payment = int(max(0, min(self._meter.spent - self._paid, budget.remaining + 1)))
        self._paid += payment
        budget.spend(payment)


class _Enumeration:
    """Examines each choice that is proposed. One that takes too long is postponed."""

    def __init__(
        self, solver: PureSolver, sequent: Sequent, kinds: Iterable[Cell], definitions: Definitions
    ) -> None:
        self._solver = solver
        self._named = sequent.free_variables()
        heaps = _with_cases([sequent.left, *sequent.right])
        solver.budget.spend(len(heaps) // 2 + len(sequent.left.atoms) // 8)
        constants = [c for heap in heaps for formula in heap.pure for c in _constants(formula)]
        self._refuter: Refuter | None = None
        if sequent.right:
            is_symbolic, largest = _has_contents(sequent.right), max(constants, default=0)
            self._refuter = Refuter(sequent.right, is_symbolic, largest, definitions, solver)
            self._named.update({v: None for heap in heaps for v in heap.variables() if v.is_nil})
        symbols = [atom.symbol for heap in heaps for atom in heap.atoms]
        cells = dict.fromkeys([*[s for s in symbols if isinstance(s, Cell)], *kinds])
        self._chooser = Chooser(sequent.left, cells, definitions, bool(constants), solver)
        self._strategies = Strategies(self._chooser, sequent, definitions)
        self.examination: Examination | None = None  # the latest
        self._seen: set[Choice] = set()
        self._postponed: Turns[Choice] = Turns()
        self._failures = 0  # of examinations, for want of steps
        self._allowance = CHOICE_STEPS  # for a new choice

    def candidates(self) -> Iterator[Candidate | None]:
        if self._chooser.start is None:
            return
        meter, strategies, every = self._solver.budget, self._strategies, self._chooser.every()
        # A turn lasts for one choice. None is the task of retrying a postponed choice.
        turns: Turns[Iterator[Choice | None] | None] = Turns()
        turns.add(strategies.likely(), 0)
        turns.add(every, 0, delay=LIKELY_HEAD_START)
        turns.add(strategies.shuffled(), 0, delay=LIKELY_HEAD_START)
        turns.add(strategies.witnessed(), 0, delay=3 * LIKELY_HEAD_START, weight=WITNESS_SHARES)
        turns.add(None, 0, delay=LIKELY_HEAD_START)
        has_proposed_all = False
        while not has_proposed_all or self._postponed:
            with turns.next(meter) as (proposals, _):
                if proposals is None:
                    yield from self._retry()
                elif not (yield from self._examine_next(proposals)):
                    has_proposed_all |= proposals is every
                    turns.finish()
            yield None

    def _examine_next(
        self, proposals: Iterator[Choice | None]
    ) -> Generator[Candidate | None, None, bool]:
        """False if the proposals have ended."""
        for choice in proposals:
            if choice is not None and choice not in self._seen:
                self._seen.add(choice)
                if not (yield from self._examine(choice, self._allowance)):
                    # Older choices get their larger allowances sooner, and each gets every one.
                    steps, weight = ALLOWANCE_GROWTH * self._allowance, 1 / self._failures
                    self._postponed.add(choice, steps, restarts=True, weight=weight)
            self._solver.budget.spend()
            return True
        return False

    def _retry(self) -> Iterator[Candidate | None]:
        if self._postponed:
            with self._postponed.next(self._solver.budget) as (choice, allowance):
                if (yield from self._examine(choice, allowance)):
                    self._postponed.finish()
                    # The next choices are likely to need as much.
                    self._allowance = max(self._allowance, min(allowance, LONG_CHOICE_STEPS))

    def _examine(self, choice: Choice, allowance: int) -> Generator[Candidate | None, None, bool]:
        """Offer a counter-model with these shapes, if any. False if the allowance ran out."""
        if (unfolding := self._chooser.unfolding(choice)) is None:
            return True
        reading = 1 + (len(choice) + len(unfolding.cells)) // 3 + len(unfolding.rest) // 2
        self._solver.budget.spend(reading)
        unfolded = Unfolded(unfolding, self._named)
        examination = self.examination = Examination(
            choice, unfolded, allowance, self._refuter, self._strategies, self._solver
        )
        # When matching is not quick, the evaluator gets a try at failure 1, 2, 4, 8 and so on.
        is_evaluators_turn = (self._failures + 1).bit_count() == 1
        yield from examination.candidates(is_evaluators_turn or allowance == LONG_CHOICE_STEPS)
        if not examination.is_settled:
            self._failures += 1
        return examination.is_settled


def _with_cases(heaps: Sequence[SymbolicHeap]) -> list[SymbolicHeap]:
    return [*heaps, *[case for predicate in predicates_of(heaps) for case in predicate.cases]]


def _has_contents(heaps: Sequence[SymbolicHeap]) -> bool:
    """Whether these, or their predicates, speak of more than locations and linear arithmetic."""
    return any(
        any(map(has_theory, heap.pure)) or any(map(is_compound, heap.variables()))
        for heap in _with_cases(heaps)
    )


def _constants(formula: Formula) -> list[int]:
    """The magnitude of the constant in each piece of arithmetic."""
    if isinstance(formula, Junction):
        return [constant for part in formula.parts for constant in _constants(part)]
    if isinstance(formula, Quantified):
        return _constants(formula.body)
    if isinstance(formula, Linear) and compared(formula) is None:
        return [max(abs(formula.constant), formula.modulus)]
    return []
