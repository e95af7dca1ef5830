"""From a problem to a checked verdict: which engine goes first, and who checks what it finds."""

from __future__ import annotations

from contextlib import suppress
from time import monotonic

from slsolver.analysis.definitions import Definitions
from slsolver.kernel.terms.model import HeapModel
from slsolver.kernel.terms.symbols import sorts_in
from slsolver.kernel.translation.vocabulary import OutsideFragment
from slsolver.logic.budget import UNLIMITED, Budget, OutOfSteps, OutOfTime
from slsolver.logic.parameters import (
    FIRST_CHECK_RETRY,
    LAST_TURN,
    MAX_PREDICATES,
    PREDICATES_PER_DEFINITION,
    PROOF_TURN,
)
from slsolver.models.search import Suspect
from slsolver.prove.connectives.fragment import is_boolean
from slsolver.pure.solver import PureSolver
from slsolver.runtime.outcome import INTERNAL_ERROR, Outcome
from slsolver.runtime.schedule import Refuted, Schedule
from slsolver.translate.problem import Translation, Translator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.check import Theorems
    from slsolver.kernel.proof import Proof
    from slsolver.kernel.terms.heaps import Sequent
    from slsolver.kernel.terms.problem import Function, Problem
    from slsolver.kernel.terms.symbols import Sort
    from slsolver.prove.search import Prover
    from slsolver.runtime.options import Options
    from slsolver.runtime.precedents import Precedents

NOTHING_FOUND = "found neither a proof nor a model"


class Engine:
    """Keeps lemmas, invariants and answers from one query to the next."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self._statistics: dict[str, int | float | str] = {}
        self._start_over({})

    def _start_over(self, heap: dict[Sort, Sort]) -> None:
        """What is known of one heap need not hold of another, whose locations are other sorts."""
        pure = "backend" if self.options.strategy == "paper" else self.options.pure
        self.solver = PureSolver(self.options.backend, pure, locations=heap)
        self.translator = Translator(self.solver)
        self._heap = heap
        self._definitions = Definitions(splits=True)  # for the model searches
        self._for_models = PureSolver(self.options.backend, self.options.pure)
        self._prover: Prover | None = None
        self._theorems: Theorems | None = None
        self._precedents: Precedents | None = None
        self._has_answered = False

    def is_full(self, problem: Problem) -> bool:
        """Whether it holds so much beyond this problem's that a new engine should take over."""
        predicates = len(self._prover.analysis.invariants) if self._prover else 0
        room = MAX_PREDICATES + PREDICATES_PER_DEFINITION * len(problem.recursive)
        return max(predicates, len(self._definitions.sizes)) > room

    def turn_to(self, problem: Problem, budget: Budget) -> Outcome | None:
        """Take on its heap and its lemmas. There is an outcome if one of those is not proved."""
        if problem.heap != self._heap:
            self._start_over(dict(problem.heap))
        if self._prover is not None:
            self._prover.keep_given(problem.lemmas)
        if not problem.lemmas:
            return None
        from slsolver.runtime.lemmas import establish

        return establish(problem, lambda claim: self.check(claim, budget), lambda: self.prover)

    @property
    def prover(self) -> Prover:
        if self._prover is None:
            from slsolver.prove.search import Prover

            self._prover = Prover(self.solver, self.options.lemmas, self.options.mutual)
        return self._prover

    def new_budget(self) -> Budget:
        """The limits of the options, from now on."""
        steps, timeout = self.options.steps, self.options.timeout
        deadline = None if timeout is None else monotonic() + timeout
        return Budget(UNLIMITED if steps is None else steps, deadline)

    def check(self, problem: Problem, budget: Budget | None = None) -> Outcome:
        started, budget = monotonic(), budget or self.new_budget()
        if (failure := self.turn_to(problem, budget)) is not None:
            failure.statistics = {"certified": "false", "steps": budget.spent}
            return failure
        self._statistics = {}
        self.solver.backend_queries = self._for_models.backend_queries = 0
        try:
            with self.solver.charging(budget), self._for_models.charging(budget):
                outcome = self._decide(problem, budget)
        except Refuted as refuted:
            self._statistics["engine"] = "model-search"
            outcome = Outcome("sat", model=refuted.model)
        except OutOfTime:
            outcome = self._unknown("timeout")
        except OutOfSteps:
            outcome = self._unknown("the step limit is reached")
        if outcome.stuck is not None:
            outcome.wanted = self.as_lemma(outcome.stuck, problem)
        outcome.statistics = {
            **self._statistics,
            "certified": "true" if outcome.certified else "false",
            "steps": budget.spent,
            "backend-queries": self.solver.backend_queries + self._for_models.backend_queries,
            "seconds": round(monotonic() - started, 4),
        }
        return outcome

    def as_lemma(self, goal: Sequent, problem: Problem) -> Function | None:
        from slsolver.runtime.lemmas import as_lemma

        translation = self._as_sequents(problem)
        return as_lemma(goal, problem, translation) if translation else None

    def _decide(self, problem: Problem, budget: Budget) -> Outcome:
        """A model is raised as `Refuted`, from wherever its search had a turn."""
        if self._prover is not None:
            self._prover.stuck = None
        translation = self._as_sequents(problem)
        if self.options.strategy == "paper":
            return self._by_the_paper(translation, budget)
        if translation is None:
            return self._beyond_sequents(problem, budget)
        if not translation.exact:
            with suppress(OutsideFragment):
                outcome = self._by_connectives(problem, budget)
                if outcome.reason != NOTHING_FOUND:
                    return outcome
        if self._has_answered:  # a single query need not load the precedents
            return self._by_precedent(problem, translation, budget)
        self._has_answered = True
        return self._by_sequents(translation, self._schedule(problem, translation, budget))

    def _as_sequents(self, problem: Problem) -> Translation | None:
        try:
            return None if is_boolean(problem) else self.translator.translate(problem)
        except OutsideFragment:
            return None

    def _by_the_paper(self, translation: Translation | None, budget: Budget) -> Outcome:
        from slsolver.prove.paper import PaperProver

        if translation is None:
            return self._unknown("the paper's prover takes only symbolic heaps")
        proof = PaperProver(self.solver, self.options.mutual).proof_of(translation.sequents)
        if proof is None:
            return self._unknown("the paper's rules give no proof within the bound on depth")
        return self._checked(proof, translation, budget)

    def _schedule(self, problem: Problem, translation: Translation, budget: Budget) -> Schedule:
        def satisfies(model: HeapModel, allowance: Budget) -> bool | None:
            from slsolver.kernel import evaluate

            return evaluate.satisfies(problem, model, self._for_models, allowance)

        def consult_backend(steps: int) -> bool:
            from slsolver.runtime.consulting import consult

            with self._for_models.thoroughly():
                return consult(problem, self.options.backend, steps, schedule)

        # A model may make every sort infinite. If that changes nothing, the prover's cache serves.
        solver = self._for_models if _has_uninterpreted_sort(problem) else self.solver
        schedule = Schedule(satisfies, translation, solver, self._definitions, budget)
        if not problem.heap:
            schedule.keep_trying(consult_backend, FIRST_CHECK_RETRY)
        return schedule

    def _by_precedent(self, problem: Problem, translation: Translation, budget: Budget) -> Outcome:
        """An earlier answer, if the kernel accepts it here too, and else a search."""
        if self._precedents is None:
            from slsolver.runtime.precedents import Precedents

            self._precedents = Precedents(self.solver)
        schedule = self._schedule(problem, translation, budget)
        if (pattern := self._precedents.pattern(translation)) is None:
            return self._by_sequents(translation, schedule)
        guess = self._precedents.guess(pattern, translation)
        if isinstance(guess, HeapModel):
            schedule.offer(guess)
        elif guess is not None and self._rejection(guess, translation, budget) is None:
            return self._proved(guess)
        try:
            outcome = self._by_sequents(translation, schedule)
        except Refuted as refuted:
            self._precedents.add(pattern, refuted.model)
            raise
        if outcome.proof is not None:
            self._precedents.add(pattern, outcome.proof)
        return outcome

    def _by_sequents(self, translation: Translation, schedule: Schedule) -> Outcome:
        def suspect(sequent: Sequent) -> None:
            schedule.suspect(Suspect(sequent, is_doubtful=True), PROOF_TURN)

        schedule.start_refuting(is_prover_warm=self._prover is not None)
        with self.solver.charging(schedule.for_proving()):
            proof = self.prover.prove(translation.sequents, suspect)
        return self._concluded(proof, translation, schedule)

    def _beyond_sequents(self, problem: Problem, budget: Budget) -> Outcome:
        try:
            return self._by_connectives(problem, budget)
        except OutsideFragment as refusal:
            return Outcome("unknown", reason=refusal.reason)

    def _by_connectives(self, problem: Problem, budget: Budget) -> Outcome:
        """Raises `OutsideFragment`."""
        translation = self.translator.as_assertion(problem)
        schedule = self._schedule(problem, translation, budget)
        return self._concluded(self._by_tableau(translation, schedule), translation, schedule)

    def _by_tableau(self, translation: Translation, schedule: Schedule) -> Proof | None:
        from slsolver.prove.connectives.search import Tableau

        [sequent] = translation.sequents
        tableau = Tableau(sequent, self.solver, lambda: self.prover, schedule.suspect)
        steps = LAST_TURN if schedule.total.is_endless else UNLIMITED
        with schedule.for_proving().share(steps) as share, self.solver.charging(share):
            return tableau.prove()
        return None

    def _concluded(
        self, proof: Proof | None, translation: Translation, schedule: Schedule
    ) -> Outcome:
        """The kernel checks the proof. If there is none, the model searches have the rest."""
        if proof is None:
            schedule.refute_to_the_end()
            return self._unknown(NOTHING_FOUND)
        return self._checked(proof, translation, schedule.total)

    def _checked(self, proof: Proof, translation: Translation, total: Budget) -> Outcome:
        checking = Budget(deadline=total.deadline)
        with self.solver.thoroughly():
            error = self._rejection(proof, translation, checking)
        if error is None:
            return self._proved(proof)
        self._statistics["rejected"] = str(error.args[0])
        self._prover = None
        return Outcome("unknown", reason=f"{INTERNAL_ERROR}: the kernel rejected a proof: {error}")

    def _rejection(
        self, proof: Proof, translation: Translation, budget: Budget
    ) -> Exception | None:
        from slsolver.kernel.check import Theorems, check_proof
        from slsolver.kernel.pure.decider import Rejected

        self._theorems = self._theorems or Theorems()
        try:
            with self.solver.charging(budget):
                check_proof(proof, translation.sequents, self.solver, self._theorems)
        except Rejected as error:
            return error
        return None

    def _proved(self, proof: Proof) -> Outcome:
        self._statistics.update({"engine": "proof-search", "proof-steps": len(proof.nodes())})
        return Outcome("unsat", proof=proof)

    def _unknown(self, reason: str) -> Outcome:
        return Outcome("unknown", reason=reason, stuck=self._prover.stuck if self._prover else None)


def _has_uninterpreted_sort(problem: Problem) -> bool:
    named = [*problem.constants, *[param for each in problem.functions for param in each.params]]
    sorts = {*problem.heap.values(), *[variable.sort for variable in named]}
    parts = [part for sort in sorts for part in sorts_in(sort)]
    return any(not part.is_data and part not in problem.heap for part in parts)
