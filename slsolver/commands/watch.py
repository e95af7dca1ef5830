"""The limits of a whole run, which the engines do not see, and news of it for a terminal.

Commands run on a thread with a deep stack, which tells the watch what it is doing. The main thread
looks on.
"""

from __future__ import annotations

import os
from threading import Lock
from time import monotonic

from slsolver.runtime.outcome import MEMOUT, TIMEOUT
from slsolver.runtime.process import resident_megabytes, start_deep
from slsolver.runtime.runner import GRACE, Runner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from slsolver.commands.arguments import Arguments
    from slsolver.runtime.options import Options
    from slsolver.runtime.worker import Worker

READING, SOLVING, WRITING = "reading the input", "searching for an answer", "writing the reply"
WAITING = "waiting for a client"
QUIET_SECONDS = 3  # before a terminal is told what is going on
_INSPECTION_SECONDS = 0.05


class ReadingStopped(Exception):
    """Reading has passed a limit. The assertions are incomplete, so the run must end."""


class Watch:
    def __init__(
        self, arguments: Arguments, options: Options, tell: Callable[[str], None] | None
    ) -> None:
        self._arguments = arguments
        self._options = options
        self._tell = tell
        self._lock = Lock()
        self._activity, self._since = READING, monotonic()
        self._has_told = self._has_given_up = False
        self.seconds_reading = 0.0  # since the last query; waiting for a client does not count
        total = arguments.total_timeout
        self.deadline = None if total is None else self._since + total
        self._is_needed = any((arguments.timeout, arguments.memory, total, tell))

    def run(self, work: Callable[[], int]) -> int:
        """After `ReadingStopped` the work may still be reading, so the process must soon end."""
        results: list[int] = []
        faults: list[Exception] = []

        def attempt() -> None:
            try:
                results.append(work())
            except Exception as fault:
                faults.append(fault)

        thread = start_deep(attempt)
        while thread.is_alive():
            thread.join(_INSPECTION_SECONDS if self._is_needed else None)
            if thread.is_alive():
                self._inspect()
        if faults:
            raise faults.pop()
        return results[0]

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

    def _inspect(self) -> None:
        with self._lock:
            activity, seconds = self._activity, monotonic() - self._since
            if activity == READING:
                seconds += self.seconds_reading
                if limit := self._limit_passed(seconds):
                    self._has_given_up, self.seconds_reading = True, seconds
                    raise ReadingStopped(limit)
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
    """Tells the watch when the worker is busy, and takes the time that is left from it."""

    def __init__(self, options: Options, worker: Worker, memory: int | None, watch: Watch) -> None:
        super().__init__(options, worker, memory)
        self._watch = watch

    def _allowance(self, options: Options) -> Options:
        self._watch.begin(SOLVING)
        options = options.copy()
        options.timeout = self._watch.time_for_query(options.timeout)
        return options
