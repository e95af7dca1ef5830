"""Proving and refuting by turns.

The prover runs without a break. Each time that it has spent some more steps, its budget lends a
share of them to the model search, which can pause anywhere. The evaluator cannot pause, so a model
that it finds hard waits for a longer try. Nothing depends on the clock.
"""

from __future__ import annotations

from heapq import heappop, heappush

from slsolver.logic.budget import UNLIMITED, Budget, OutOfSteps, Share
from slsolver.logic.heaps import Sequent, SymbolicHeap, predicates_of
from slsolver.logic.parameters import (
    ALLOWANCE_GROWTH,
    CHECK_STEPS,
    CHECK_STEPS_PER_CELL,
    COUNTER_STEPS,
    EQUAL_SHARES,
    FIRST_CHECK_RETRY,
    FIRST_MODEL_TURN,
    LAST_TURN,
    MODEL_STEPS_PER_PART,
    PROOF_TURN,
    WARM_MODEL_TURN,
)
from slsolver.models.search import ModelSearch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from slsolver.analysis.definitions import Definitions
    from slsolver.logic.model import Model
    from slsolver.pure.solver import PureSolver
    from slsolver.translate.problem import Translation


class Refuted(Exception):
    """The evaluator has accepted a model."""

    def __init__(self, model: Model) -> None:
        self.model = model


class Lending(Share):
    """Spends the whole, and after each `period` tells `lend` how much: others then get a turn."""

    def __init__(self, whole: Budget, period: int, lend: Callable[[int], None]) -> None:
        super().__init__(whole, UNLIMITED)
        self._period = period
        self._lend = lend
        self._periods = 0

    def spend(self, steps: int = 1) -> None:
        super().spend(steps)
        if self.spent // self._period > self._periods:
            self._periods = self.spent // self._period
            self._lend(self.spent)


class Schedule:
    def __init__(
        self,
        satisfies: Callable[[Model, Budget], bool | None],
        translation: Translation,
        solver: PureSolver,
        definitions: Definitions,
        total: Budget,
    ) -> None:
        self.total = total
        self._satisfies = satisfies
        self._translation = translation
        self._solver = solver
        self._definitions = definitions
        self._searches: list[ModelSearch] = []
        self._doubtful: set[ModelSearch] = set()
        self._extended: set[ModelSearch] = set()
        self._debts: dict[ModelSearch, int] = {}  # what a long check took beyond the turn
        self._postponed: list[tuple[int, int, int, Model]] = []  # priority, position, allowance
        self._positions = 0
        self._retried = 0  # the steps spent on postponed models

    def start_refuting(self, is_prover_warm: bool) -> None:
        """This and the other turns raise Refuted.

        A long first turn often saves loading the prover, but only delays one that has its lemmas.
        """
        for sequent in self._translation.sequents:
            for variant in self._without_counters(sequent):
                self.suspect(variant)
            reading = MODEL_STEPS_PER_PART * (len(sequent.left.atoms) + len(sequent.left.pure))
            self.suspect(sequent, WARM_MODEL_TURN if is_prover_warm else FIRST_MODEL_TURN + reading)

    def offer(self, model: Model) -> None:
        """Check a model that comes from elsewhere."""
        self._positions += 1
        self.total.spend(self._check(model, self._positions, CHECK_STEPS))

    def suspect(
        self,
        sequent: Sequent,
        steps: int = PROOF_TURN,
        is_doubtful: bool = False,
        is_extended: bool = False,
    ) -> None:
        """Start one more search, whose first turn is now.

        Its models get only short checks if it `is_doubtful`, and lack the last atom's cells if it
        `is_extended`.
        """
        if unspecified := self._translation.unspecified:
            left = SymbolicHeap(sequent.left.atoms, sequent.left.pure + unspecified)
            sequent = Sequent(left, sequent.right)
        self._searches.append(
            ModelSearch(sequent, self._solver, self._translation.kinds, self._definitions)
        )
        if is_extended:
            self._extended.add(self._searches[-1])
        if is_doubtful:
            self._doubtful.add(self._searches[-1])
        self._turn(self._searches[-1], steps)

    def refute(self, steps: int) -> None:
        """Give the search that has waited longest a turn."""
        others = self.total.spent - self._retried
        if self._postponed and self._retried + self._postponed[0][2] <= _share(others, others):
            self._retry()
        if self._searches:
            self._searches.append(self._searches.pop(0))
            search = self._searches[-1]
            paid = min(steps, self._debts.get(search, 0)) if len(self._searches) > 1 else 0
            self._debts[search] = self._debts.get(search, 0) - paid
            if paid < steps:
                self._turn(search, steps)

    def refute_to_the_end(self) -> None:
        total = self.total
        end = total.spent + LAST_TURN if total.is_endless else UNLIMITED
        while self._searches and total.spent < end:
            self.refute(PROOF_TURN)
        end += LAST_TURN
        while self._postponed and total.spent < end:
            self._retry()

    def for_proving(self) -> Budget:
        return Lending(self.total, PROOF_TURN, self._lend)

    def _lend(self, spent: int) -> None:
        self.refute(_share(PROOF_TURN, spent))

    def for_checking(self) -> Budget:
        return Budget(deadline=self.total.deadline)

    def _turn(self, search: ModelSearch, steps: int) -> None:
        turn = Budget(steps, self.total.deadline)
        try:
            while (candidate := search.next_candidate(turn)) is not None:
                kept = len(candidate.cells) - candidate.last_cells * (search in self._extended)
                model = self._translation.model(candidate.values, candidate.cells[:kept])
                if candidate.interpretation is not None:
                    model.functions.update(candidate.interpretation.functions)
                    model.unspecified.update(candidate.interpretation.unspecified)
                self._positions += 1
                if candidate.is_likely:
                    allowance = FIRST_CHECK_RETRY if search in self._doubtful else CHECK_STEPS
                    allowance += CHECK_STEPS_PER_CELL * len(candidate.cells)
                    turn.spend(1 + self._check(model, self._positions, allowance))
                else:
                    self._postpone(model, self._positions, FIRST_CHECK_RETRY)
            self._searches.remove(search)
        except OutOfSteps:
            pass
        finally:
            self.total.spent += turn.spent
            self._debts[search] = max(0, turn.spent - steps)
        self.total.spend(0)
        if 0 < search.price < self.total.limit - self.total.spent:  # so the prover need not go on
            self._turn(search, search.price + 1)

    def _postpone(self, model: Model, position: int, allowance: int) -> None:
        """Later models are often like the first, so that one gets its long tries soonest."""
        heappush(self._postponed, (position**2 * allowance, position, allowance, model))

    def _retry(self) -> None:
        _, position, allowance, model = heappop(self._postponed)
        spent = self._check(model, position, allowance)
        self._retried += spent
        self.total.spend(spent)

    def _check(self, model: Model, position: int, allowance: int) -> int:
        """Returns the steps spent. A model that takes too many is tried again later."""
        checking = Budget(allowance, self.total.deadline)
        try:
            if self._satisfies(model, checking):
                raise Refuted(model)
        except OutOfSteps:
            self._postpone(model, position, ALLOWANCE_GROWTH * allowance)
        return checking.spent

    def _without_counters(self, sequent: Sequent) -> list[Sequent]:
        """Predicates that recurse without allocating get a symbolic fixed point of their own."""
        steps = [case for p in predicates_of([sequent.left]) for case in p.cases if case.atoms]
        if all(any(atom.is_cell for atom in case.atoms) for case in steps):
            return []
        from slsolver.models.counters import without_counters

        turn = Budget(COUNTER_STEPS, self.total.deadline)
        try:
            reduced = without_counters(sequent, turn)
        except OutOfSteps:
            reduced = None
        self.total.spend(turn.spent)
        return [] if reduced is None else [reduced]


def _share(steps: int, spent: int) -> int:
    """The steps that are lent for these, once so many have been spent in all."""
    return steps * min(spent, EQUAL_SHARES) // EQUAL_SHARES
