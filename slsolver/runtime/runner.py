"""The engines in a worker, under hard limits.

The engines watch the clock themselves, and keep their lemmas when they stop. A back end that is
busy in C code may not, so the worker is killed a little after the timeout.
"""

from __future__ import annotations

from contextlib import suppress
from time import monotonic

from slsolver.runtime import tasks
from slsolver.runtime.answer import Answer, packed
from slsolver.runtime.outcome import Outcome
from slsolver.runtime.reply import Reply
from slsolver.runtime.worker import Stopped, Worker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from slsolver.kernel.terms.problem import Problem
    from slsolver.logic.queries import FrameQuery
    from slsolver.runtime.answer import Summary
    from slsolver.runtime.options import Options

    Result = TypeVar("Result")

GRACE = 0.3  # seconds past the timeout


class Runner:
    """`options` may be changed between queries. `memory` is in megabytes."""

    def __init__(self, options: Options, worker: Worker, memory: int | None = None) -> None:
        self.options = options
        self.worker = worker
        self.memory = memory

    def solve(self, problem: Problem, query: FrameQuery | None = None) -> Summary:
        """Check the problem, or find the frame that `query` asks of it."""
        started, options = monotonic(), self._allowance(self.options)
        try:
            return self._call(options, tasks.solve, options.settings(), problem, query)
        except Stopped as stopped:
            return given_up(problem, query, stopped.reason, monotonic() - started)

    def solve_for_keeps(self, problem: Problem, query: FrameQuery | None = None) -> Summary:
        """With its evidence as bytes. Several threads may call this at once."""
        started = monotonic()
        with self.worker.turn:
            summary = self.solve(problem, query)
            try:
                if summary.evidence is None:
                    summary.evidence = self.worker.call(tasks.about, None, packed)
            except Stopped as stopped:
                summary = given_up(problem, query, stopped.reason, monotonic() - started)
        if isinstance(summary.evidence, Answer):
            summary.evidence = packed(summary.evidence)
        return summary

    def is_unsatisfiable(self, problem: Problem, options: Options) -> bool:
        options = self._allowance(options)
        try:
            return self._call(options, tasks.is_unsatisfiable, options.settings(), problem)
        except Stopped:
            return False

    def call(self, task: Callable[..., Result], *arguments: object) -> Result:
        """Any other work, under the limits of a query. Raises `Stopped`."""
        return self._call(self._allowance(self.options), task, *arguments)

    def about(self, summary: Summary, make: Callable[..., Result], *arguments: object) -> Result:
        """`make(answer, *arguments)`, for the latest answer or one that was secured."""
        result: Result = self.call(tasks.about, summary.evidence, make, *arguments)
        return result

    def secure(self, summary: Summary) -> None:
        """Fetch the evidence for the latest answer, so that it outlives the worker."""
        if summary.evidence is None and self.worker.is_running:
            with suppress(Stopped):  # then `about` reports the loss
                summary.evidence = self.worker.call(tasks.about, None, packed)

    def _allowance(self, options: Options) -> Options:
        """The options for the call that is about to begin."""
        return options

    def _call(self, options: Options, task: Callable[..., Result], *arguments: object) -> Result:
        seconds = None if options.timeout is None else options.timeout + GRACE
        return self.worker.call(task, *arguments, seconds=seconds, megabytes=self.memory)


def given_up(problem: Problem, query: FrameQuery | None, reason: str, seconds: float) -> Summary:
    """For a query that was ended from outside the engines."""
    result = Outcome("unknown", reason=reason) if query is None else Reply("fail", reason=reason)
    result.statistics = statistics_of_stop(reason, seconds)
    answer = Answer(problem, result, query)
    summary = answer.summary()
    summary.evidence = answer
    return summary


def statistics_of_stop(reason: str, seconds: float) -> dict[str, int | float | str]:
    return {"stopped": reason, "certified": "false", "seconds": round(seconds, 4)}
