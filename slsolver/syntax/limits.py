"""How large an input may be, and the room that recursion over it needs."""

from __future__ import annotations

import sys
from _thread import allocate_lock

MAX_SIZE = 256 * 2**20  # bytes of a file; characters of one command on a pipe
MAX_DEPTH = 50_000  # open parentheses
MAX_DIGITS = 4_000  # of a numeral: Python refuses to convert much longer ones

_FRAMES = 10 * MAX_DEPTH


class _DeepRecursion:
    """Raises Python's recursion limit for as long as any thread is inside."""

    def __init__(self) -> None:
        self._lock = allocate_lock()
        self._users = 0
        self._usual = 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._usual = sys.getrecursionlimit()
                sys.setrecursionlimit(max(self._usual, _FRAMES))
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                sys.setrecursionlimit(self._usual)


deep_recursion = _DeepRecursion()
