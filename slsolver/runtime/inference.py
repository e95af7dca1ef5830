"""From a request for a frame to a checked reply.

`frames/` guesses. A guess becomes a definition, and the entailment that it has to meet is then
translated, proved and checked like any other. Each piece of this work is a job, and a job adds
those that follow from it:

    guess a missing part -> test it -> run a strategy -> prove a plan's lemmas -> certify the frame
                                    -> look for a counter-model

A job that runs out of steps starts again with more, once the others have had as many.
"""

from __future__ import annotations

from contextlib import suppress
from enum import IntEnum
from functools import partial
from itertools import chain, islice
from time import monotonic
from typing import TYPE_CHECKING

from slsolver.frames.abduction import missing_parts
from slsolver.frames.proofs import prove_frame, prove_lemmas
from slsolver.frames.search import STRATEGIES, matched
from slsolver.kernel.check import check_proof
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.terms.formulas import FALSE
from slsolver.kernel.terms.heaps import SymbolicHeap
from slsolver.kernel.terms.walks import subterms
from slsolver.kernel.translation.vocabulary import OutsideFragment
from slsolver.logic.budget import Budget, OutOfSteps, OutOfTime
from slsolver.logic.parameters import (
    ALLOWANCE_GROWTH,
    FIRST_REFUTATION,
    FRAME_FIRST_ROUND,
    LAST_TURN,
)
from slsolver.logic.queries import FrameQuery, completed, entailment
from slsolver.logic.turns import Turns
from slsolver.runtime.carrying import set_aside, with_carried
from slsolver.runtime.frame_sides import Sides
from slsolver.runtime.outcome import INTERNAL_ERROR, Outcome
from slsolver.runtime.reply import Reply
from slsolver.translate.express import Expressing

if TYPE_CHECKING:
    from collections.abc import Callable

    from slsolver.frames.plans import Plan, Request
    from slsolver.kernel.terms.problem import Function, Problem
    from slsolver.runtime.engine import Engine

    Job = Callable[[], Reply | None]
    Strategy = Callable[[Request, SymbolicHeap], list[Plan]]


def infer(engine: Engine, problem: Problem, query: FrameQuery) -> Reply:
    """Under the limits of `engine.options`."""
    started, total = monotonic(), engine.new_budget()
    failure = engine.turn_to(problem, total)
    try:
        with engine.solver.charging(total):
            reply = (
                Reply("fail", reason=failure.reason)
                if failure
                else _reply(engine, problem, query, total)
            )
    except OutOfTime:
        reply = Reply("fail", reason="timeout")
    except OutOfSteps:
        reply = Reply("fail", reason="the step limit is reached")
    if reply.verdict == "fail" and (stuck := engine.prover.stuck) is not None:
        reply.open = Outcome("unknown", reason=reply.reason, stuck=stuck)
    reply.statistics = {
        "certified": "true" if reply.checks else "false",
        "steps": total.spent,
        "seconds": round(monotonic() - started, 4),
    }
    return reply


def _reply(engine: Engine, problem: Problem, query: FrameQuery, total: Budget) -> Reply:
    try:
        if query.missing is None and (reply := _carrying(engine, problem, query, total)):
            return reply
        return _search(_Agenda(engine, problem, total), problem, query)
    except OutsideFragment as error:
        return _refuted(engine, problem, query, total) or Reply("fail", reason=error.reason)


def _carrying(engine: Engine, problem: Problem, query: FrameQuery, total: Budget) -> Reply | None:
    """A frame of the part that is a symbolic heap, with the other parts put back."""
    with suppress(OutsideFragment):
        if engine.translator.translate(problem).exact:
            return None
    rest, carried = set_aside(problem, engine.translator)
    reply = _search(_Agenda(engine, rest, total), rest, query) if carried else None
    if reply is None or reply.frame is None:
        return None
    reply.frame = with_carried(reply.frame, carried)
    question = entailment(problem, query, reply.frame)
    reply.checks = ((question, outcome := engine.check(question, total)),)
    return reply if outcome.verdict == "unsat" else None


def _search(agenda: _Agenda, problem: Problem, query: FrameQuery) -> Reply:
    if query.missing is None:
        _FrameSearch(agenda, problem, query).start()
        reason = "found neither a frame nor a counter-model"
    else:
        _AbductionSearch(agenda, problem, query).start()
        reason = "found no missing part that fits the assertions"
    return agenda.first_reply() or Reply("fail", reason=reason)


def _refuted(engine: Engine, problem: Problem, query: FrameQuery, budget: Budget) -> Reply | None:
    question = entailment(problem, query, None)
    if query.missing is None and (outcome := engine.check(question, budget)).verdict == "sat":
        return Reply("infeasible", checks=((question, outcome),))
    return None


class _Stage(IntEnum):
    """Among jobs that have had equally many tries, an earlier stage goes first."""

    CHECK_A_GUESS = 0
    MATCH = 1
    REFUTE_BRIEFLY = 2
    SAMPLE = 3
    REFUTE = 4
    GUESS_A_MISSING_PART = 5


class _Agenda:
    """The jobs of one query. Each spends `engine.solver.budget`, and may return the reply."""

    def __init__(self, engine: Engine, problem: Problem, total: Budget) -> None:
        self.engine = engine
        self._first_turn = FRAME_FIRST_ROUND + len(subterms(problem.assertions))
        self._total = total
        self._jobs: Turns[Job] = Turns()

    def add(self, job: Job, stage: _Stage) -> None:
        weight = ALLOWANCE_GROWTH if stage in (_Stage.MATCH, _Stage.SAMPLE) else 1
        self._jobs.add(job, weight * self._first_turn, restarts=True, weight=weight, delay=stage)

    def first_reply(self) -> Reply | None:
        jobs, total, solver = self._jobs, self._total, self.engine.solver
        while jobs:
            if total.is_endless and jobs.next_steps > ALLOWANCE_GROWTH * LAST_TURN:
                raise OutOfSteps(total)
            with jobs.next(total) as (job, steps), total.share(steps) as share:
                with solver.charging(share):
                    if (reply := job()) is not None:
                        return reply
                jobs.finish()
        return None

    def check(self, problem: Problem, budget: Budget) -> Outcome:
        """As the engine does, but a spent budget raises."""
        outcome = self.engine.check(problem, budget)
        if outcome.verdict == "unknown":
            budget.spend(0)
        return outcome


class _Guesses:
    """For one left side. While a plan is `chosen`, its other jobs are set aside."""

    def __init__(self, agenda: _Agenda, on_choice: Callable[[], None]) -> None:
        self.chosen: Plan | None = None
        self.is_wanted = True
        self._agenda = agenda
        self._on_choice = on_choice
        self._set_aside: list[tuple[Callable[[], None], _Stage]] = []

    def start(self, request: Request, left: SymbolicHeap) -> None:
        for strategy in STRATEGIES:
            stage = _Stage.MATCH if strategy is matched else _Stage.SAMPLE
            self._add(partial(self._run, strategy, request, left), stage)

    def discard_choice(self) -> None:
        self.chosen = None
        set_aside, self._set_aside = self._set_aside, []
        for work, stage in set_aside:
            self._add(work, stage)

    def _add(self, work: Callable[[], None], stage: _Stage) -> None:
        def job() -> None:
            if self.is_wanted and self.chosen is None:
                work()
            else:
                self._set_aside.append((work, stage))

        self._agenda.add(job, stage)

    def _run(self, strategy: Strategy, request: Request, left: SymbolicHeap) -> None:
        for plan in strategy(request, left):
            self._add(partial(self._prove, plan), _Stage.CHECK_A_GUESS)

    def _prove(self, plan: Plan) -> None:
        if prove_lemmas(self._agenda.engine.prover, plan):
            self.chosen = plan
            self._on_choice()


class _FrameSearch:
    """For the assertions, or for those with a `missing` part, of which `consistency` is a model."""

    def __init__(
        self,
        agenda: _Agenda,
        problem: Problem,
        query: FrameQuery,
        missing: Function | None = None,
        consistency: tuple[tuple[Problem, Outcome], ...] = (),
    ) -> None:
        self._agenda = agenda
        self._engine = agenda.engine
        self._problem = problem
        self._query = query
        self._missing = missing
        self._consistency = consistency
        self._may_refute = True
        self._guesses: list[_Guesses] = []

    def start(self) -> None:
        self._start_guessing()
        self._agenda.add(self._refute_briefly, _Stage.REFUTE_BRIEFLY)
        self._agenda.add(lambda: self._refute(self._engine.solver.budget), _Stage.REFUTE)

    def _start_guessing(self) -> None:
        sides = self._sides = Sides(self._engine, self._problem, self._query, self._missing)
        self._guesses = [_Guesses(self._agenda, self._certify_if_ready) for _ in sides.lefts]
        for guesses, request, left in zip(self._guesses, sides.requests, sides.lefts, strict=True):
            guesses.start(request, left)
        self._certify_if_ready()  # contradictory assertions may have no left side

    def _refute_briefly(self) -> Reply | None:
        with self._engine.solver.budget.share(FIRST_REFUTATION) as share:
            return self._refute(share)
        return None

    def _refute(self, budget: Budget) -> Reply | None:
        if not self._may_refute:
            return None
        question = entailment(self._problem, self._query, None, self._missing)
        outcome = self._agenda.check(question, budget)
        self._may_refute = False
        if outcome.model is None:
            return None
        for guesses in self._guesses:
            guesses.is_wanted = False
        # Another missing part may still do.
        return None if self._missing else Reply("infeasible", checks=((question, outcome),))

    def _certify_if_ready(self) -> None:
        plans = [guesses.chosen for guesses in self._guesses if guesses.chosen]
        if len(plans) == len(self._guesses):
            self._agenda.add(partial(self._certify, plans), _Stage.CHECK_A_GUESS)

    def _certify(self, plans: list[Plan]) -> Reply | None:
        query, sides, solver = self._query, self._sides, self._engine.solver
        expressing = Expressing(sides.translation, query.taken)
        cases = [frame for plan in plans for leaf in plan.leaves() for frame in leaf.frames]
        cases = [case for case in cases if FALSE not in case.pure]
        frame = expressing.function(
            query.frame, query.variables, sides.parameters, dict.fromkeys(cases)
        )
        question = entailment(self._problem, query, frame, self._missing)
        translation = self._engine.translator.translate(question)
        is_forgotten = translation.vocabulary is not sides.translation.vocabulary
        if is_forgotten and any(plan.has_lemmas() for plan in plans):
            self._start_guessing()  # the lemmas are about predicates that the translator dropped
            return None
        try:
            if (proof := prove_frame(self._engine.prover, translation.sequents, plans)) is None:
                for guesses in self._guesses:
                    guesses.discard_choice()
                return None
            with solver.charging(Budget(deadline=solver.budget.deadline)):
                check_proof(proof, translation.sequents, solver)
        except Rejected as error:
            return Reply("fail", reason=f"{INTERNAL_ERROR}: the kernel rejected a proof: {error}")
        return Reply(
            "found",
            frame=frame,
            missing=self._missing,
            auxiliaries=tuple(expressing.auxiliaries),
            checks=((question, Outcome("unsat", proof=proof)), *self._consistency),
        )


class _AbductionSearch:
    """Looks for a frame with each guess at the missing part, of which the first is `emp`."""

    def __init__(self, agenda: _Agenda, problem: Problem, query: FrameQuery) -> None:
        self._agenda = agenda
        self._problem = problem
        self._query = query
        self._sides = Sides(agenda.engine, problem, query)
        self._guessed = 0

    def start(self) -> None:
        if self._sides.requests:
            self._agenda.add(self._guess, _Stage.GUESS_A_MISSING_PART)

    def _guess(self) -> None:
        sides = self._sides
        # Made afresh for each guess, since a paused generator would go on spending an old share.
        parts = chain([(SymbolicHeap(()),)], missing_parts(sides.requests[0], sides.lefts))
        if (cases := next(islice(parts, self._guessed, None), None)) is not None:
            self._guessed += 1
            name = self._query.missing or ""
            missing = Expressing(sides.translation, ()).function(name, (), (), cases)
            self._agenda.add(partial(self._test, missing), _Stage.CHECK_A_GUESS)
            self._agenda.add(self._guess, _Stage.GUESS_A_MISSING_PART)

    def _test(self, missing: Function) -> None:
        """A part that contradicts the assertions would give any frame, and is no answer."""
        agenda, question = self._agenda, completed(self._problem, missing)
        outcome = agenda.check(question, agenda.engine.solver.budget)
        if outcome.model is not None:
            consistency = ((question, outcome),)
            _FrameSearch(agenda, self._problem, self._query, missing, consistency).start()
