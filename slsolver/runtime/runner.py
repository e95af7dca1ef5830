"""The engines under hard limits.

The engines watch the clock themselves, but a back end that is busy in C code may not. So a query
with a timeout runs on a thread that can be left behind. Three cases need a process, which can be
killed: a memory limit; a timeout with cvc5, which does not let other threads run; and a limit on
the address space, at which a library may abort.
"""

from __future__ import annotations

import os
from time import monotonic

from slsolver.logic.budget import Budget, OutOfSteps, OutOfTime
from slsolver.runtime.guard import address_space_limit, run_deep
from slsolver.runtime.options import Options
from slsolver.runtime.outcome import MEMOUT, TIMEOUT, Outcome

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from slsolver.logic.model import Model, Value
    from slsolver.logic.queries import FrameQuery
    from slsolver.logic.terms import Problem, Term
    from slsolver.runtime.engine import Engine
    from slsolver.runtime.reply import Reply

    Task = Callable[..., Any]  # a method of `Engines`

GRACE = 0.3  # seconds past the timeout, in which the engines can stop and keep their lemmas
_OF_NO_ROOM = (ImportError, OSError, SystemError)  # a child that has died is an OSError too
_MOST_SYMBOLS = 100_000  # a child keeps all that it is sent, so a fresh one takes over after these


class Stopped(Exception):
    """A task has been ended from outside the engines, which therefore counted nothing."""

    def __init__(self, reason: str, seconds: float) -> None:
        self.reason = reason
        self.statistics: dict[str, int | float | str] = {
            "stopped": reason,
            "certified": "false",
            "seconds": round(seconds, 4),
        }

    def outcome(self) -> Outcome:
        outcome = Outcome("unknown", reason=self.reason)
        outcome.statistics = self.statistics
        return outcome


class Runner:
    """`options` may be changed between queries. `memory` is in megabytes."""

    def __init__(self, options: Options, memory: int | None = None) -> None:
        self.options = options
        self.memory = memory
        self._is_confined = address_space_limit() is not None
        self._engines = Engines()
        self._isolated: _Isolated | None = None

    def check(self, problem: Problem, options: Options | None = None) -> Outcome:
        try:
            outcome: Outcome = self._run(options or self.options, Engines.check, problem)
        except Stopped as stopped:
            return stopped.outcome()
        return outcome

    def infer(self, problem: Problem, query: FrameQuery) -> Reply:
        from slsolver.runtime.reply import Reply

        try:
            reply: Reply = self._run(self.options, Engines.infer, problem, query)
        except Stopped as stopped:
            reply = Reply("fail", reason=stopped.reason)
            reply.statistics = stopped.statistics
        return reply

    def evaluate(self, term: Term, problem: Problem, model: Model) -> Value | None:
        if term.op == "var" and term.value in model.values:
            return model.values[term.value]
        try:
            found: Value | None = self._run(self.options, Engines.evaluate, term, problem, model)
        except Stopped:
            return None
        return found

    def close(self) -> None:
        """Forget what the engines have learnt, and end the process that they run in, if any."""
        self._engines = Engines()
        self.end_child()

    def end_child(self) -> None:
        if self._isolated is not None:
            self._isolated.child.kill()
            self._isolated = None

    def _run(self, options: Options, task: Task, *arguments: object) -> Any:
        started = monotonic()
        try:
            return self._run_where_it_can_be_stopped(options.copy(), task, arguments)
        except BaseException as error:
            self.close()  # an interrupted engine may be half way through a change
            if isinstance(error, OutOfTime):
                reason = TIMEOUT
            elif isinstance(error, RecursionError):
                reason = "the problem nests too deeply"
            elif is_out_of_memory(error):
                reason = MEMOUT
            else:
                raise
        raise Stopped(reason, monotonic() - started)

    def _run_where_it_can_be_stopped(
        self, options: Options, task: Task, arguments: tuple[object, ...]
    ) -> Any:
        patience = None if options.timeout is None else options.timeout + GRACE
        blocks_threads = options.backend == "cvc5" and patience is not None
        if (self.memory is not None or blocks_threads or self._is_confined) and hasattr(os, "fork"):
            if self._isolated is None or len(self._isolated.transfer.known) > _MOST_SYMBOLS:
                self.close()
                self._isolated = _Isolated()
            return self._isolated.run((task, options, *arguments), patience, self.memory)
        engines = self._engines
        return run_deep(lambda: task(engines, options, *arguments), patience)


def is_out_of_memory(error: BaseException) -> bool:
    """Where the address space ends, a library fails to load or aborts, in words of its own."""
    if isinstance(error, MemoryError):
        return True
    if not isinstance(error, Exception) or address_space_limit() is None:
        return False
    library = type(error).__module__.partition(".")[0]
    return isinstance(error, _OF_NO_ROOM) or library in ("pysmt", "z3")


class Engines:
    """One engine, for as long as only the limits change."""

    def __init__(self) -> None:
        self._engine: Engine | None = None

    def check(self, options: Options, problem: Problem) -> Outcome:
        return self._engine_for(options).check(problem)

    def infer(self, options: Options, problem: Problem, query: FrameQuery) -> Reply:
        from slsolver.runtime.inference import infer

        return infer(self._engine_for(options), problem, query)

    def evaluate(
        self, options: Options, term: Term, problem: Problem, model: Model
    ) -> Value | None:
        from slsolver.kernel.evaluate import value_of
        from slsolver.pure.solver import PureSolver

        solver = PureSolver(options.backend, options.pure)
        deadline = None if options.timeout is None else monotonic() + options.timeout
        solver.budget = Budget(options.steps or float("inf"), deadline)
        try:
            return value_of(term, problem, model, solver, solver.budget)
        except (OutOfSteps, OutOfTime):
            return None

    def _engine_for(self, options: Options) -> Engine:
        if self._engine is not None:
            current = self._engine.options
            current.timeout, current.steps = options.timeout, options.steps
            if current.settings() == options.settings():
                return self._engine
        from slsolver.runtime.engine import Engine

        self._engine = Engine(options)
        return self._engine


class _Isolated:
    """Engines in a child process."""

    def __init__(self) -> None:
        from slsolver.runtime.isolation import Child
        from slsolver.runtime.transfer import Transfer

        self.transfer = Transfer()
        transfer, engines = self.transfer, Engines()

        def answer(request: bytes) -> bytes:
            try:
                task, *arguments = transfer.load(request)
                return transfer.dump((None, task(engines, *arguments)), share=False)
            except (OutOfTime, RecursionError) as error:
                fault: tuple[type, str] = type(error), ""
            except Exception as error:
                fault = MemoryError if is_out_of_memory(error) else RuntimeError, repr(error)
            return transfer.dump(fault, share=False)

        self.child = Child(answer)

    def run(self, call: tuple[object, ...], seconds: float | None, memory: int | None) -> Any:
        deadline = float("inf") if seconds is None else monotonic() + seconds
        self.child.send(run_deep(lambda: self.transfer.dump(call, share=True), seconds))
        data = self.child.receive(deadline, memory)
        fault, result = run_deep(lambda: self.transfer.load(data))
        if fault is not None:
            raise fault(result)
        return result
