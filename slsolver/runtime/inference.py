"""From a request for a frame to a checked reply.

`frames/` guesses. A guess becomes a definition, and the entailment that it has to meet is then
translated, proved and checked like any other. Guesses and the search for a counter-model take
turns, in rounds that allow more and more steps.
"""

from __future__ import annotations

from functools import cache, lru_cache, partial
from itertools import chain, islice
from time import monotonic

from slsolver.frames.plans import Need, Plan, Request
from slsolver.frames.proofs import prove_frame, prove_lemmas
from slsolver.frames.search import STRATEGIES, matched
from slsolver.kernel.check import check_proof
from slsolver.kernel.rules import Rejected
from slsolver.logic.budget import Budget, OutOfSteps, OutOfTime
from slsolver.logic.heaps import Predicate, SymbolicHeap
from slsolver.logic.parameters import (
    FIRST_REFUTATION,
    FRAME_FIRST_ROUND,
    FRAME_GROWTH,
    FRAME_LAST_ROUND,
)
from slsolver.logic.queries import FrameQuery, asserting, completed, entailment
from slsolver.logic.symbols import BOOL, Sort, Var
from slsolver.logic.terms import Function, Problem, Term
from slsolver.runtime.outcome import INTERNAL_ERROR, Outcome
from slsolver.runtime.reply import Reply
from slsolver.translate.errors import OutsideFragment
from slsolver.translate.express import Expressing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import TypeVar

    from slsolver.runtime.engine import Engine

    Result = TypeVar("Result")

MAX_PLACEHOLDERS = 64  # kept, one for each list of sorts, so that few are translated


def infer(engine: Engine, problem: Problem, query: FrameQuery) -> Reply:
    """Under the limits of `engine.options`."""
    options, started = engine.options, monotonic()
    deadline = None if options.timeout is None else started + options.timeout
    total = Budget(float("inf") if options.steps is None else options.steps, deadline)
    rounds = _Rounds(engine, total)
    try:
        search = (_FrameSearch if query.missing is None else _AbductionSearch)(
            rounds, problem, query
        )
        while (reply := search.advance()) is None:
            rounds.steps *= FRAME_GROWTH
            if total.is_endless and rounds.steps > FRAME_LAST_ROUND:
                raise OutOfSteps
    except OutsideFragment as error:
        reply = _refuted(engine, problem, query, total) or Reply("fail", reason=error.reason)
    except OutOfTime:
        reply = Reply("fail", reason="timeout")
    except OutOfSteps:
        reply = Reply("fail", reason="the step limit is reached")
    reply.statistics = {
        "certified": "true" if reply.checks else "false",
        "steps": total.spent,
        "seconds": round(monotonic() - started, 4),
    }
    return reply


def _refuted(engine: Engine, problem: Problem, query: FrameQuery, budget: Budget) -> Reply | None:
    question = entailment(problem, query, None)
    if query.missing is None and (outcome := engine.check(question, budget)).verdict == "sat":
        return Reply("infeasible", checks=((question, outcome),))
    return None


class _Unfinished(Exception):
    """A task needs more steps than the round allows."""


class _Rounds:
    """Runs tasks for at most `steps` each, and charges them to the total."""

    def __init__(self, engine: Engine, total: Budget) -> None:
        self.engine = engine
        self.steps = FRAME_FIRST_ROUND
        self.total = total

    def run(self, task: Callable[[], Result], steps: int | None = None) -> Result:
        total = self.total
        share = Budget(min(steps or self.steps, total.limit - total.spent), total.deadline)
        self.engine.solver.budget = share
        try:
            return task()
        except OutOfSteps:
            raise _Unfinished from None
        finally:
            total.spend(share.spent)

    def check(self, problem: Problem, steps: int | None = None) -> Outcome:
        def task() -> Outcome:
            share = self.engine.solver.budget
            outcome = self.engine.check(problem, share)
            if outcome.verdict == "unknown":
                share.spend(0)
            return outcome

        return self.run(task, steps)


class _Sides:
    """The query as symbolic heaps: it is translated with a placeholder for the frame."""

    def __init__(
        self, rounds: _Rounds, problem: Problem, query: FrameQuery, missing: Function | None = None
    ) -> None:
        engine = rounds.engine
        placeholder = _placeholder(tuple([variable.sort for variable in query.variables]))
        self.translation = engine.translator.translate(
            entailment(problem, query, placeholder, missing)
        )
        sequents, vocabulary = self.translation.sequents, self.translation.vocabulary
        self.lefts = [sequent.left for sequent in sequents]
        marker = vocabulary.predicates.get(placeholder)
        self.parameters = tuple([param.fresh() for param in marker.params]) if marker else ()
        encoded = self.translation.encoded
        constants = {*problem.constants, *[column for row in encoded.values() for column in row]}

        @cache
        def predicates() -> list[Predicate]:
            return [p for function in query.defined for p in _predicates(engine, problem, function)]

        self.requests = [
            Request(
                engine.prover.analysis,
                _needs(s.right, marker),
                self.parameters,
                constants,
                predicates,
            )
            for s in sequents
        ]


class _FrameSearch:
    """`advance` plays one round, and returns None if another one may help."""

    def __init__(
        self, rounds: _Rounds, problem: Problem, query: FrameQuery, missing: Function | None = None
    ) -> None:
        self._rounds = rounds
        self._problem = problem
        self._query = query
        self._missing = missing
        self._may_refute = True
        self._start()

    def _start(self) -> None:
        self._sides = _Sides(self._rounds, self._problem, self._query, self._missing)
        self._guesses = [
            _Guesses(*pair) for pair in zip(self._sides.requests, self._sides.lefts, strict=True)
        ]

    def advance(self) -> Reply | None:
        rounds = self._rounds
        plans = [guesses.advance(rounds, only_matching=True) for guesses in self._guesses]
        if None in plans:
            if rounds.steps == FRAME_FIRST_ROUND and (reply := self._refute(FIRST_REFUTATION)):
                return reply
            plans = [guesses.advance(rounds) for guesses in self._guesses]
        if None not in plans:
            try:
                if (reply := self._certify([plan for plan in plans if plan])) is not None:
                    return reply
                for guesses in self._guesses:
                    guesses.discard()
            except _Unfinished:
                pass
        if (reply := self._refute(rounds.steps)) is not None:
            return reply
        if self._may_refute or all(guesses.pending for guesses in self._guesses):
            return None
        return Reply("fail", reason="found neither a frame nor a counter-model")

    def _refute(self, steps: int) -> Reply | None:
        if not self._may_refute:
            return None
        question = entailment(self._problem, self._query, None, self._missing)
        try:
            outcome = self._rounds.check(question, steps)
        except _Unfinished:
            return None
        self._may_refute = False
        return Reply("infeasible", checks=((question, outcome),)) if outcome.model else None

    def _certify(self, plans: list[Plan]) -> Reply | None:
        query, sides, engine = self._query, self._sides, self._rounds.engine
        expressing = Expressing(sides.translation, query.taken)
        cases = [frame for plan in plans for leaf in plan.leaves() for frame in leaf.frames]
        frame = expressing.function(
            query.frame, query.variables, sides.parameters, dict.fromkeys(cases)
        )
        question = entailment(self._problem, query, frame, self._missing)
        translation = engine.translator.translate(question)
        sequents = translation.sequents
        is_forgotten = translation.vocabulary is not sides.translation.vocabulary
        if is_forgotten and not all(plan.is_exact() for plan in plans):
            self._start()  # the lemmas are about predicates that the translator has dropped
            raise _Unfinished
        try:
            proof = self._rounds.run(lambda: prove_frame(engine.prover, sequents, plans))
            if proof is None:
                return None
            engine.solver.budget = Budget(deadline=self._rounds.total.deadline)
            check_proof(proof, sequents, engine.solver)
        except Rejected as error:
            return Reply("fail", reason=f"{INTERNAL_ERROR}: the kernel rejected a proof: {error}")
        checks = ((question, Outcome("unsat", proof=proof)),)
        return Reply("found", frame=frame, auxiliaries=tuple(expressing.auxiliaries), checks=checks)


class _Guesses:
    """For one left side. `pending` has the undecided plans, and the strategies not yet run."""

    def __init__(self, request: Request, left: SymbolicHeap) -> None:
        self.pending: list[Plan | Callable[[Request, SymbolicHeap], list[Plan]]] = [*STRATEGIES]
        self._request = request
        self._left = left
        self._chosen: Plan | None = None

    def advance(self, rounds: _Rounds, only_matching: bool = False) -> Plan | None:
        """The first plan whose lemmas are proved within the round."""
        place = 0
        while self._chosen is None and place < len(self.pending):
            entry = self.pending[place]
            if only_matching and not (
                entry is matched or (isinstance(entry, Plan) and entry.is_exact())
            ):
                break
            try:
                if not isinstance(entry, Plan):
                    self.pending[place : place + 1] = rounds.run(
                        partial(entry, self._request, self._left), FRAME_GROWTH * rounds.steps
                    )
                elif rounds.run(partial(prove_lemmas, rounds.engine.prover, entry)):
                    self._chosen = entry
                else:
                    del self.pending[place]
            except _Unfinished:
                place += 1
        return self._chosen

    def discard(self) -> None:
        self.pending = [entry for entry in self.pending if entry is not self._chosen]
        self._chosen = None


class _AbductionSearch:
    """Looks for a frame with each guess at the missing part, of which the first is `emp`."""

    def __init__(self, rounds: _Rounds, problem: Problem, query: FrameQuery) -> None:
        self._rounds = rounds
        self._problem = problem
        self._query = query
        self._sides = _Sides(rounds, problem, query)
        self._guessed = 0
        self._trials: list[tuple[Function, _FrameSearch]] = []
        self._is_exhausted = False

    def advance(self) -> Reply | None:
        for missing, search in self._each_trial():
            question = completed(self._problem, missing)
            try:
                outcome = self._rounds.check(question)
            except _Unfinished:
                continue
            reply = search.advance() if outcome.model else Reply("fail")
            if reply is not None and reply.verdict == "found":
                reply.missing, reply.checks = missing, (*reply.checks, (question, outcome))
                return reply
            if reply is not None and reply.reason.startswith(INTERNAL_ERROR):
                return reply
            if reply is not None:
                self._trials.remove((missing, search))
        if self._trials or not self._is_exhausted:
            return None
        return Reply("fail", reason="found no missing part that fits the assertions")

    def _each_trial(self) -> Iterator[tuple[Function, _FrameSearch]]:
        """Those left from earlier rounds, and then new ones for as long as there are guesses."""
        from slsolver.frames.abduction import missing_parts

        yield from list(self._trials)
        sides = self._sides
        if self._is_exhausted or not sides.requests:
            self._is_exhausted = True
            return
        parts = chain([(SymbolicHeap(()),)], missing_parts(sides.requests[0], sides.lefts))
        guesses = islice(parts, self._guessed, None)  # a round that ran out has ended the last
        try:
            while (cases := self._rounds.run(lambda: next(guesses, None))) is not None:
                self._guessed += 1
                name = self._query.missing or ""
                missing = Expressing(sides.translation, ()).function(name, (), (), cases)
                search = _FrameSearch(self._rounds, self._problem, self._query, missing)
                self._trials.append((missing, search))
                yield missing, search
        except _Unfinished:
            return
        self._is_exhausted = True


@lru_cache(MAX_PLACEHOLDERS)
def _placeholder(sorts: tuple[Sort, ...]) -> Function:
    """A predicate that is recursive, so that the translation does not write it out."""
    function = Function("frame", tuple([Var("v", sort) for sort in sorts]), BOOL)
    again = Term(
        "call", tuple([Term("var", (), v.sort, v) for v in function.params]), BOOL, function
    )
    function.body = Term("or", (Term("emp", (), BOOL), again), BOOL)
    return function


def _needs(right: tuple[SymbolicHeap, ...], marker: Predicate | None) -> Iterator[Need]:
    """Disjuncts without the placeholder come from negated assertions, and are not made use of."""
    for heap in right:
        for atom in heap.atoms:
            if atom.symbol is marker:
                others = tuple([other for other in heap.atoms if other is not atom])
                yield Need(SymbolicHeap(others, heap.pure, heap.bound), atom.args)


def _predicates(engine: Engine, problem: Problem, function: Function) -> list[Predicate]:
    """The function's predicate, if it has one that mentions no constant."""
    params = tuple([param.fresh() for param in function.params])
    call = Term("call", tuple([Term("var", (), v.sort, v) for v in params]), BOOL, function)
    try:
        question = asserting(problem, Term("exists", (call,), BOOL, params) if params else call)
        vocabulary = engine.translator.translate(question).vocabulary
    except OutsideFragment:
        return []
    is_closed = function in vocabulary.predicates and not vocabulary.constants[function]
    return [vocabulary.predicates[function]] if is_closed else []
