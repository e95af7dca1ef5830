"""From a problem to a checked verdict: which engine goes first, and who checks what it finds."""

from __future__ import annotations

from time import monotonic

from slsolver.analysis.definitions import Definitions
from slsolver.boolean.fragment import is_boolean
from slsolver.logic.budget import Budget, OutOfSteps, OutOfTime
from slsolver.logic.model import Model
from slsolver.logic.parameters import (
    LAST_TURN,
    MAX_PREDICATES,
    RECURSIVE_HEAD_START,
    TABLEAU_HEAD_START,
)
from slsolver.pure.solver import PureSolver
from slsolver.runtime.outcome import INTERNAL_ERROR, Outcome
from slsolver.runtime.schedule import Refuted, Schedule
from slsolver.translate.errors import OutsideFragment
from slsolver.translate.problem import Translation, Translator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.check import Theorems
    from slsolver.kernel.evaluate import ModelChecker
    from slsolver.kernel.proof import Proof
    from slsolver.logic.terms import Problem
    from slsolver.prove.search import Prover
    from slsolver.runtime.options import Options
    from slsolver.runtime.precedents import Precedents

NOTHING_FOUND = "found neither a proof nor a model"
UNCERTIFIED = "only the Boolean encoding refutes the problem, and the kernel does not check that"


class Engine:
    """Keeps lemmas, invariants and answers from one query to the next."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.solver = PureSolver(options.backend, options.pure)
        self.translator = Translator()
        self._definitions = Definitions(splits=True)  # for the model searches
        self._prover: Prover | None = None
        self._theorems: Theorems | None = None
        self._models: ModelChecker | None = None
        self._precedents: Precedents | None = None
        self._has_answered = False
        self._statistics: dict[str, int | float | str] = {}

    @property
    def prover(self) -> Prover:
        if self._prover is None:
            from slsolver.prove.search import Prover

            self._prover = Prover(self.solver, self.options.lemmas, self.options.mutual)
        return self._prover

    def check(self, problem: Problem, budget: Budget | None = None) -> Outcome:
        """Without a budget, the limits are those of the options."""
        options, started = self.options, monotonic()
        if budget is None:
            deadline = None if options.timeout is None else started + options.timeout
            budget = Budget(float("inf") if options.steps is None else options.steps, deadline)
        self._statistics, self.solver.backend_queries = {}, 0
        if self._prover is not None and len(self._prover.analysis.invariants) > MAX_PREDICATES:
            self._prover = None
        if len(self._definitions.sizes) > MAX_PREDICATES:
            self._definitions = Definitions(splits=True)
        try:
            outcome = self._decide(problem, budget)
        except OutOfTime:
            outcome = self._unknown("timeout")
        except OutOfSteps:
            outcome = self._unknown("the step limit is reached")
        outcome.statistics = {
            **self._statistics,
            "certified": "true" if outcome.certified else "false",
            "steps": budget.spent,
            "backend-queries": self.solver.backend_queries,
            "seconds": round(monotonic() - started, 4),
        }
        return outcome

    def _decide(self, problem: Problem, budget: Budget) -> Outcome:
        if self._prover is not None:
            self._prover.stuck = None
        try:
            if is_boolean(problem):
                return self._by_connectives(problem, budget, may_encode=True)
            try:
                translation = self.translator.translate(problem)
            except OutsideFragment:
                return self._by_connectives(problem, budget, may_encode=True)
            if not translation.exact:
                outcome = self._by_connectives(problem, budget, may_encode=False)
                if outcome.verdict != "unknown" or outcome.reason.startswith(INTERNAL_ERROR):
                    return outcome
            if self._has_answered:  # a single query need not load the precedents
                return self._by_precedent(problem, translation, budget)
            self._has_answered = True
            return self._by_sequents(translation, self._schedule(problem, translation, budget))
        except Refuted as refuted:
            self._statistics["engine"] = "model-search"
            return Outcome("sat", model=refuted.model)

    def _schedule(self, problem: Problem, translation: Translation, budget: Budget) -> Schedule:
        def satisfies(model: Model, allowance: Budget) -> bool | None:
            if self._models is None:
                from slsolver.kernel.evaluate import ModelChecker

                self._models = ModelChecker(self.solver)
            return self._models.satisfies(problem, model, allowance)

        return Schedule(satisfies, translation, self.solver, self._definitions, budget)

    def _by_precedent(self, problem: Problem, translation: Translation, budget: Budget) -> Outcome:
        """An earlier answer, if the kernel accepts it here too, and else a search."""
        if self._precedents is None:
            from slsolver.runtime.precedents import Precedents

            self._precedents = Precedents(self.solver)
        schedule = self._schedule(problem, translation, budget)
        if (pattern := self._precedents.pattern(translation)) is None:
            return self._by_sequents(translation, schedule)
        guess = self._precedents.guess(pattern, translation)
        if isinstance(guess, Model):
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
        schedule.start_refuting(is_prover_warm=self._prover is not None)
        self.solver.budget = schedule.for_proving()
        proof = self.prover.prove(
            translation.sequents, lambda s: schedule.suspect(s, is_doubtful=True)
        )
        if proof is not None:
            return self._checked(proof, translation, schedule)
        schedule.refute_to_the_end()
        return self._unknown(NOTHING_FOUND)

    def _by_connectives(self, problem: Problem, budget: Budget, may_encode: bool) -> Outcome:
        """The tableau, but the encoding has a turn after the first few steps."""
        from slsolver.prove.connectives.search import Tableau
        from slsolver.translate.connectives import NoFixedPoint, translate

        try:
            translation = translate(problem)
        except OutsideFragment as error:
            may_encode &= not isinstance(error, NoFixedPoint)
            encoded = self._by_encoding(problem, budget) if may_encode else None
            return encoded or self._unknown(error.reason)
        schedule = self._schedule(problem, translation, budget)
        tableau = Tableau(
            translation.sequents[0], self.solver, lambda: self.prover, schedule.suspect
        )
        self.solver.budget = schedule.for_proving()
        lead = RECURSIVE_HEAD_START if tableau.has_calls else TABLEAU_HEAD_START
        proof = tableau.prove(lead) if may_encode else None
        encoded = self._by_encoding(problem, budget) if may_encode and proof is None else None
        if encoded is not None and encoded.verdict != "unknown":
            return encoded
        proof = proof or tableau.prove(LAST_TURN if budget.is_endless else float("inf"))
        if proof is not None:
            return self._checked(proof, translation, schedule)
        if encoded is None:
            schedule.refute_to_the_end()
        return encoded or self._unknown(NOTHING_FOUND)

    def _by_encoding(self, problem: Problem, budget: Budget) -> Outcome | None:
        from slsolver.boolean.decide import decide

        answer = decide(problem, self.options.backend, budget)
        if answer is None:
            return None
        self._statistics["engine"] = "boolean-encoding"
        if isinstance(answer, Model):
            return Outcome("sat", model=answer)
        return (
            Outcome("unknown", reason=UNCERTIFIED) if self.options.certified else Outcome("unsat")
        )

    def _checked(self, proof: Proof, translation: Translation, schedule: Schedule) -> Outcome:
        if (error := self._rejection(proof, translation, schedule.for_checking())) is None:
            return self._proved(proof)
        self._statistics["rejected"] = str(error.args[0])
        self._prover = None
        return Outcome("unknown", reason=f"{INTERNAL_ERROR}: the kernel rejected a proof: {error}")

    def _rejection(
        self, proof: Proof, translation: Translation, budget: Budget
    ) -> Exception | None:
        from slsolver.kernel.check import Theorems, check_proof
        from slsolver.kernel.rules import Rejected

        self.solver.budget, self._theorems = budget, self._theorems or Theorems()
        try:
            check_proof(proof, translation.sequents, self.solver, self._theorems)
        except Rejected as error:
            return error
        return None

    def _proved(self, proof: Proof) -> Outcome:
        self._statistics.update({"engine": "proof-search", "proof-steps": len(proof.nodes())})
        return Outcome("unsat", proof=proof)

    def _unknown(self, reason: str) -> Outcome:
        return Outcome("unknown", reason=reason, stuck=self._prover.stuck if self._prover else None)
