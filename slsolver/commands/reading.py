"""The time and memory limits while a file is being read, before any engine runs."""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]  # `signal` imports enum, which is slow
import os
from time import monotonic

from slsolver.runtime.guard import resident_megabytes
from slsolver.runtime.runner import MEMOUT, TIMEOUT

_INTERVAL = 0.05


class GaveUp(BaseException):
    """Reading has passed a limit. It can arrive anywhere, so no `except Exception` may take it."""


class ReadingLimits:
    def __init__(self, timeout: float | None, memory: int | None) -> None:
        self._timeout = timeout
        self._memory = memory
        self._started: float | None = monotonic()
        self._is_armed = (timeout, memory) != (None, None) and hasattr(_signal, "setitimer")
        if self._is_armed:
            _signal.signal(_signal.SIGALRM, self._inspect)
            _signal.setitimer(_signal.ITIMER_REAL, _INTERVAL, _INTERVAL)

    def stop(self) -> float:
        """The seconds that reading took. They count against the first query alone."""
        started, self._started = self._started, None
        if self._is_armed:
            _signal.setitimer(_signal.ITIMER_REAL, 0)
            self._is_armed = False
        return 0.0 if started is None else monotonic() - started

    def _inspect(self, *_: object) -> None:
        if self._started is None:
            return
        if self._timeout is not None and monotonic() - self._started > self._timeout:
            self.stop()
            raise GaveUp(TIMEOUT)
        if self._memory is not None and resident_megabytes(os.getpid()) > self._memory:
            self.stop()
            raise GaveUp(MEMOUT)
