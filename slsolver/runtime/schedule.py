"""Proving and refuting by turns.

The prover runs without a break, and its budget lends steps to the model searches, which can pause
anywhere. The loan grows until the two sides are equal. The evaluator cannot pause, so a model that
it finds hard waits for a longer try. Those tries get a share that grows in the same way.
"""

from __future__ import annotations

from itertools import count

from slsolver.kernel.facts import never_allocates
from slsolver.kernel.terms.heaps import Sequent
from slsolver.logic.budget import UNLIMITED, Budget
from slsolver.logic.equations import is_about_values
from slsolver.logic.parameters import (
    ALLOWANCE_GROWTH,
    CHECK_STEPS,
    CHECK_STEPS_PER_CELL,
    COUNTER_STEPS,
    EQUAL_SHARES,
    FACTS_PER_VARIABLE,
    FIRST_CHECK_RETRY,
    FIRST_MODEL_TURN,
    FIRST_NARROWING_TURN,
    LAST_TURN,
    MODEL_STEPS_PER_PART,
    NARROWING_WEIGHT,
    PROOF_TURN,
    WARM_MODEL_TURN,
)
from slsolver.logic.turns import Lending, Turns
from slsolver.models.counters import without_counters
from slsolver.models.search import ModelSearch, Suspect

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from slsolver.analysis.definitions import Definitions
    from slsolver.kernel.terms.heaps import SymbolicHeap
    from slsolver.kernel.terms.model import HeapModel
    from slsolver.models.candidates import Candidate
    from slsolver.pure.interpretation import Interpretation
    from slsolver.pure.solver import PureSolver
    from slsolver.translate.problem import Translation

    Try = Callable[[int], bool]  # given so many steps, it says whether they were enough


class Refuted(Exception):
    """The evaluator has accepted a model."""

    def __init__(self, model: HeapModel) -> None:
        self.model = model


class Schedule:
    """Any method, and any spending of `for_proving`, may raise Refuted."""

    def __init__(
        self,
        satisfies: Callable[[HeapModel, Budget], bool | None],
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
        self._searches: Turns[tuple[ModelSearch, Suspect]] = Turns()
        self._postponed: Turns[Try] = Turns()
        self._positions = count(1)  # of the models, in the order in which they were proposed
        self._retried = 0  # the steps spent on what was postponed

    def start_refuting(self, is_prover_warm: bool) -> None:
        """A long first turn often saves loading the prover, but only delays one with its lemmas."""
        for sequent in self._translation.sequents:
            if is_narrowed := is_about_values(sequent):
                self._try_small_values(sequent, FIRST_NARROWING_TURN)
            elif _is_about_relations(sequent):
                self._try_small_values(sequent, 0)
            if (reduced := self._without_counters(sequent)) is not None:
                self.suspect(Suspect(reduced), PROOF_TURN)
            suspect = Suspect(sequent, is_doubtful=is_narrowed)
            self.suspect(suspect, WARM_MODEL_TURN if is_prover_warm else None)

    def _try_small_values(self, sequent: Sequent, first_turn: int) -> None:
        from slsolver.models.small_values import small_values

        found = small_values(sequent, self.total)

        def go_on(steps: int) -> bool:
            end = self.total.spent + steps
            for values in found:
                if values is not None:
                    self.offer(self._translation.model(values, ()))
                self.total.spend(0)
                if self.total.spent > end:
                    return False
            return True

        if not (first_turn and go_on(first_turn)):
            self.keep_trying(go_on, FIRST_NARROWING_TURN, NARROWING_WEIGHT, restarts=False)

    def offer(self, model: HeapModel) -> None:
        """Check a model that comes from elsewhere."""
        self._first_check(model, CHECK_STEPS, self.total)

    def suspect(self, suspect: Suspect, steps: int | None = None) -> None:
        """Start one more search. Its first turn is now: by default, enough for a small model."""
        left = suspect.sequent.left
        if suspect.is_doubtful and any(self._definitions.is_iterated(a.symbol) for a in left.atoms):
            self._compute_heaps(left)
        if steps is None:
            facts = min(len(left.pure), FACTS_PER_VARIABLE * len(left.variables()))
            steps = FIRST_MODEL_TURN + MODEL_STEPS_PER_PART * (len(left.atoms) + facts)
        kinds = self._translation.kinds
        search = ModelSearch(suspect.sequent, self._solver, kinds, self._definitions)
        if not self._search(search, suspect, steps):
            self._searches.add((search, suspect), PROOF_TURN)

    def _compute_heaps(self, left: SymbolicHeap) -> None:
        from slsolver.models.regions import small_heaps

        with self.total.share(CHECK_STEPS) as share, self._solver.charging(share):
            for found, cells in small_heaps(left, self._solver):
                self.offer(_interpreted(self._translation.model(found.values, cells), found))

    def keep_trying(
        self, attempt: Try, steps: int, weight: float = 1, restarts: bool = True
    ) -> None:
        """One that `restarts` cannot pause, so each try has more steps than the last."""
        self._postponed.add(attempt, steps, restarts=restarts, weight=weight)

    def for_proving(self) -> Budget:
        return Lending(self.total, PROOF_TURN, lambda spent: self._refute(_loan(PROOF_TURN, spent)))

    def refute_to_the_end(self) -> None:
        total = self.total
        end = total.spent + LAST_TURN if total.is_endless else UNLIMITED
        while self._searches and total.spent < end:
            self._refute(PROOF_TURN)
        while self._postponed and total.spent < end + LAST_TURN:
            self._retry()

    def _refute(self, steps: int) -> None:
        """Try again what was postponed if that has been earned, and give a search these steps."""
        others = self.total.spent - self._retried
        if self._postponed and self._retried + self._postponed.next_steps <= _loan(others, others):
            self._retry()
        if self._searches:
            with self._searches.next(self.total) as ((search, suspect), _):
                if self._search(search, suspect, steps):
                    self._searches.finish()

    def _retry(self) -> None:
        before = self.total.spent
        with self._postponed.next(self.total) as (attempt, steps):
            if attempt(steps):
                self._postponed.finish()
        self._retried += self.total.spent - before
        self.total.spend(0)

    def _search(self, search: ModelSearch, suspect: Suspect, steps: int) -> bool:
        """Whether the search has no other candidate."""
        is_finished = False
        # The turn may be lent by a thorough prover, whose last resort would use it all up.
        with self.total.share(steps) as turn, self._solver.thoroughly(is_on=False):
            while (candidate := search.next_candidate(turn)) is not None:
                self._propose(candidate, suspect, turn)
            is_finished = True
        if 0 < search.price < self.total.remaining:  # so the prover need not go on
            return self._search(search, suspect, search.price + 1)
        return is_finished

    def _propose(self, candidate: Candidate, suspect: Suspect, turn: Budget) -> None:
        cells = candidate.cells_before_last_call if suspect.is_extended else candidate.cells
        model = _interpreted(
            self._translation.model(candidate.values, cells), candidate.interpretation
        )
        if candidate.is_likely:
            steps = FIRST_CHECK_RETRY if suspect.is_doubtful else CHECK_STEPS
            self._first_check(model, steps + CHECK_STEPS_PER_CELL * len(candidate.cells), turn)
        else:
            self._postpone(model, next(self._positions), FIRST_CHECK_RETRY)

    def _first_check(self, model: HeapModel, steps: int, payer: Budget) -> None:
        position = next(self._positions)
        if not self._check(model, steps, payer):
            self._postpone(model, position, ALLOWANCE_GROWTH * steps)
        payer.spend()

    def _postpone(self, model: HeapModel, position: int, steps: int) -> None:
        """Later models are often like the first, so that one gets its long tries soonest."""
        self.keep_trying(lambda steps: self._check(model, steps, self.total), steps, position**-2)

    def _check(self, model: HeapModel, steps: int, payer: Budget) -> bool:
        """Whether the steps were enough. As for a proof, a check that succeeds costs nothing."""
        is_finished = False
        with Budget(deadline=self.total.deadline).share(steps) as checking:
            if self._satisfies(model, checking):
                raise Refuted(model)
            is_finished = True
        payer.owe(checking.spent)
        return is_finished

    def _without_counters(self, sequent: Sequent) -> Sequent | None:
        with self.total.share(COUNTER_STEPS) as share:
            return without_counters(sequent, share)
        return None


def _interpreted(model: HeapModel, interpretation: Interpretation | None) -> HeapModel:
    if interpretation is not None:
        model.functions.update(interpretation.functions)
        model.unspecified.update(interpretation.unspecified)
    return model


def _is_about_relations(sequent: Sequent) -> bool:
    """Whether it only relates values of datatypes, by predicates with no cells."""
    has_values = any(v.sort.constructors for atom in sequent.left.atoms for v in atom.args)
    return has_values and all(map(never_allocates, (sequent.left, *sequent.right)))


def _loan(steps: int, spent: int) -> int:
    """The steps that are lent for these, once so many have been spent in all."""
    return steps * min(spent, EQUAL_SHARES) // EQUAL_SHARES
