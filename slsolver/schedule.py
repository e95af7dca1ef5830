"""Proving and refuting by turns.

The prover runs without a break. Each time that it has spent some more steps, its budget lends a
share of them to the model search, which can pause anywhere. Nothing depends on the clock.
"""

from __future__ import annotations

from slsolver.logic.budget import Budget, OutOfSteps
from slsolver.logic.heaps import Sequent, predicates_of
from slsolver.models.search import ModelSearch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.logic.model import Model
    from slsolver.logic.terms import Problem
    from slsolver.pure.solver import PureSolver
    from slsolver.translate.problem import Translation

FIRST_TURN = 100  # steps; most models take a few dozen
TURN = 1000  # of the prover
SHARE = 4  # the prover's steps for each one of the model search
COUNTER_STEPS = 60_000
CHECK_STEPS = 60_000
CHECK_STEPS_PER_CELL = 40
LAST_TURN = 1_000_000  # after the prover has given up, when nothing else limits the run


class Refuted(Exception):
    """The evaluator has accepted a model."""

    def __init__(self, model: Model) -> None:
        self.model = model


class Schedule:
    def __init__(
        self, problem: Problem, translation: Translation, solver: PureSolver, total: Budget
    ) -> None:
        self.total = total
        self._problem = problem
        self._translation = translation
        self._solver = solver
        self._searches: list[ModelSearch] = []
        self._postponed: list[tuple[Model, int]] = []

    def refute_briefly(self) -> None:
        """This and the other turns raise Refuted."""
        for sequent in self._translation.sequents:
            for variant in (*self._without_counters(sequent), sequent):
                search = ModelSearch(variant, self._solver, {}, self._translation.kinds)
                self._searches.append(search)
                self._turn(search, FIRST_TURN if variant is sequent else TURN)

    def refute(self, steps: int) -> None:
        """Give the search that has waited longest a turn."""
        if self._postponed and self._postponed[0][1] * SHARE < self.total.spent:
            self.total.spend(self._check(*self._postponed.pop(0)))
        if self._searches:
            self._searches.append(self._searches.pop(0))
            self._turn(self._searches[-1], steps)

    def refute_to_the_end(self) -> None:
        total = self.total
        is_limited = total.deadline is not None or total.limit < float("inf")
        end = float("inf") if is_limited else total.spent + LAST_TURN
        while self._searches and total.spent < end:
            self.refute(TURN)
        for model, _ in self._postponed[:]:
            total.spend(self._check(model, LAST_TURN))

    def for_proving(self) -> Budget:
        return _Lending(self)

    def for_checking(self) -> Budget:
        return Budget(deadline=self.total.deadline)

    def _turn(self, search: ModelSearch, steps: int) -> None:
        turn = Budget(steps, self.total.deadline)
        try:
            while (candidate := search.next_candidate(turn)) is not None:
                allowance = CHECK_STEPS + CHECK_STEPS_PER_CELL * len(candidate[1])
                turn.spend(1 + self._check(self._translation.model(*candidate), allowance))
            self._searches.remove(search)
        except OutOfSteps:
            pass
        finally:
            self.total.spent += turn.spent
        self.total.spend(0)

    def _check(self, model: Model, allowance: int) -> int:
        """Returns the steps spent. A model that takes too many is tried again later."""
        from slsolver.kernel.evaluate import satisfies

        checking = Budget(allowance, self.total.deadline)
        try:
            if satisfies(self._problem, model, self._solver, checking):
                raise Refuted(model)
        except OutOfSteps:
            self._postponed.append((model, 2 * allowance))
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


class _Lending(Budget):
    __slots__ = ("_schedule",)

    def __init__(self, schedule: Schedule) -> None:
        super().__init__(deadline=schedule.total.deadline)
        self._schedule = schedule

    def spend(self, steps: int = 1) -> None:
        self._schedule.total.spend(steps)
        before, self.spent = self.spent, self.spent + steps
        if before // TURN != self.spent // TURN:
            self._schedule.refute(TURN // SHARE)
