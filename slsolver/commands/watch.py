"""The limits of a whole run, which the engines do not see, and news of it for a terminal.

Commands run on one thread, which tells the watch what it is doing. Another calls `inspect`.
"""

from __future__ import annotations

import os
from _thread import allocate_lock
from time import monotonic

from slsolver.runtime.guard import resident_megabytes
from slsolver.runtime.outcome import INTERNAL_ERROR, MEMOUT, TIMEOUT
from slsolver.runtime.runner import GRACE, Runner, Stopped

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from slsolver.commands.arguments import Arguments
    from slsolver.runtime.options import Options
    from slsolver.runtime.runner import Task

READING, SOLVING, WRITING = "reading the input", "searching for an answer", "writing the reply"
WAITING = "waiting for a client"
QUIET_SECONDS = 3  # before a terminal is told what is going on


class GaveUp(SystemExit):
    """Reading has passed a limit. The assertions are incomplete, so the run must end."""


class Watch:
    def __init__(
        self, arguments: Arguments, options: Options, tell: Callable[[str], None] | None
    ) -> None:
        self._arguments = arguments
        self._options = options
        self._tell = tell
        self._lock = allocate_lock()
        self._activity, self._since = READING, monotonic()
        self._has_told = self._has_given_up = False
        self.seconds_reading = 0.0  # since the last query; waiting for a client does not count
        total = arguments.total_timeout
        self.deadline = None if total is None else self._since + total
        self.is_needed = any([arguments.timeout, arguments.memory, total, tell])

    def begin(self, activity: str) -> None:
        with self._lock:
            if self._has_given_up:
                raise SystemExit  # the other thread has had the last word
            now = monotonic()
            if self._activity == READING:
                self.seconds_reading += now - self._since
            self._activity, self._since = activity, now

    def time_for_query(self, timeout: float | None) -> float | None:
        """What reading has left of the timeout, and the run of its own."""
        spent, self.seconds_reading, self._has_told = self.seconds_reading, 0.0, False
        if timeout is not None and self._arguments.timeout is not None:
            timeout = max(timeout - spent, 0.0)
        if self.deadline is not None:
            left = max(self.deadline - monotonic(), 0.0)
            timeout = left if timeout is None else min(timeout, left)
        return timeout

    def inspect(self) -> None:
        with self._lock:
            activity, seconds = self._activity, monotonic() - self._since
            if activity == READING:
                seconds += self.seconds_reading
                if limit := self._limit_passed(seconds):
                    self._has_given_up, self.seconds_reading = True, seconds
                    raise GaveUp(limit)
        if self._tell and activity != WAITING and seconds > QUIET_SECONDS and not self._has_told:
            self._has_told = True
            timeout = self._options.timeout
            hint = "--timeout SECONDS sets a limit" if timeout is None else f"limit {timeout:g} s"
            self._tell(f"still {activity} after {QUIET_SECONDS} s ({hint}; Ctrl-C stops)")

    def _limit_passed(self, seconds: float) -> str | None:
        given, current = self._arguments.timeout, self._options.timeout
        if given is not None and current is not None and seconds > max(given, current):
            return TIMEOUT
        if self.deadline is not None and monotonic() > self.deadline and seconds > GRACE:
            return TIMEOUT
        memory = self._arguments.memory
        return MEMOUT if memory and resident_megabytes(os.getpid()) > memory else None


class WatchedRunner(Runner):
    """Keeps the watch informed, and lets no fault of ours end a client's dialogue."""

    def __init__(self, options: Options, memory: int | None, watch: Watch) -> None:
        super().__init__(options, memory)
        self._watch = watch

    def _run(self, options: Options, task: Task, *arguments: object) -> Any:
        self._watch.begin(SOLVING)
        started, options = monotonic(), options.copy()
        options.timeout = self._watch.time_for_query(options.timeout)
        try:
            return super()._run(options, task, *arguments)
        except Stopped:
            raise
        except Exception as fault:
            raise Stopped(f"{INTERNAL_ERROR}: {fault!r}", monotonic() - started) from None
        finally:
            self._watch.begin(WRITING)
