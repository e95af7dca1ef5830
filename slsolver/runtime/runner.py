"""The engines under hard limits.

The engines watch the clock themselves, but a back end that is busy in C code may not. So a query
runs on a thread that can be left behind. Two cases need a process, which can be killed: a memory
limit, and a timeout with cvc5, which does not let other threads run.
"""

from __future__ import annotations

import os

from slsolver.logic.budget import OutOfTime
from slsolver.runtime.guard import run_deep
from slsolver.runtime.options import Options
from slsolver.runtime.outcome import Outcome

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.logic.terms import Problem
    from slsolver.runtime.engine import Engine
    from slsolver.runtime.isolation import Child

TIMEOUT = "timeout"
MEMOUT = "memout"
GRACE = (
    0.3  # seconds past the timeout, in which the engines can stop and keep what they have learnt
)


class Runner:
    """`options` may be changed between queries. `memory` is in megabytes."""

    def __init__(self, options: Options, memory: int | None = None) -> None:
        self.options = options
        self.memory = memory
        self._engines = Engines()
        self._child: Child | None = None

    def check(self, problem: Problem, seconds_spent: float = 0.0) -> Outcome:
        options = copy_of(self.options)
        patience = None
        if options.timeout is not None:
            options.timeout = max(options.timeout - seconds_spent, 0.0)
            patience = options.timeout + GRACE
        try:
            return self._run(problem, options, patience)
        except OutOfTime:
            return Outcome("unknown", reason=TIMEOUT)
        except MemoryError:
            return Outcome("unknown", reason=MEMOUT)
        except RecursionError:
            return Outcome("unknown", reason="the problem nests too deeply")

    def close(self) -> None:
        """Forget what the engines have learnt, and end the process that they run in, if any."""
        self._engines = Engines()
        if self._child is not None:
            self._child.kill()
            self._child = None

    def _run(self, problem: Problem, options: Options, patience: float | None) -> Outcome:
        blocks_threads = options.backend == "cvc5" and patience is not None
        try:
            if (self.memory is not None or blocks_threads) and hasattr(os, "fork"):
                from slsolver.runtime.isolation import Child

                if self._child is None or self._child.is_worn():
                    self.close()
                    self._child = Child(Engines().check)
                return self._child.check(problem, options, patience, self.memory)
            engines = self._engines
            return run_deep(lambda: engines.check(problem, options), patience)
        except BaseException:
            self.close()  # an interrupted engine may be half way through a change
            raise


class Engines:
    """One engine, for as long as only the limits change."""

    def __init__(self) -> None:
        self._engine: Engine | None = None
        self._options = Options()

    def check(self, problem: Problem, options: Options) -> Outcome:
        from slsolver.runtime.engine import Engine

        self._options.timeout, self._options.steps = options.timeout, options.steps
        if self._engine is None or _settings(options) != _settings(self._options):
            self._options = options
            self._engine = Engine(options)
        return self._engine.check(problem)


def copy_of(options: Options) -> Options:
    return Options(**{name: getattr(options, name) for name in Options.__slots__})


def _settings(options: Options) -> list[object]:
    return [getattr(options, name) for name in Options.__slots__]
