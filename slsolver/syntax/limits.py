"""How large an input may be, and the room that recursion over it needs."""

from __future__ import annotations

import gc
import sys
from _thread import allocate_lock

MAX_SIZE = 256 * 2**20  # bytes of a file; characters of one command on a pipe
MAX_DEPTH = 50_000  # open parentheses
MAX_TERM_DEPTH = 10 * MAX_DEPTH  # through `let` and definitions; the stack holds twice as many
MAX_DIGITS = 4_000  # of a numeral: Python refuses to convert much longer ones
MAX_SORT_SIZE = 200  # names in one sort, once its abbreviations are written out

_FRAMES = 10 * MAX_DEPTH


class _DeepRecursion:
    """Lifts Python's limits on recursion and on digits for as long as any thread is inside.

    A model's numbers can be longer than any numeral of the input.
    """

    def __init__(self) -> None:
        self._lock = allocate_lock()
        self._users = 0
        self._usual = 0
        self._usual_digits = 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._usual = sys.getrecursionlimit()
                sys.setrecursionlimit(max(self._usual, _FRAMES))
                self._usual_digits = sys.get_int_max_str_digits()
                sys.set_int_max_str_digits(0)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                sys.setrecursionlimit(self._usual)
                sys.set_int_max_str_digits(self._usual_digits)


deep_recursion = _DeepRecursion()


class Reading:
    """Around the reading of a whole input."""

    def __enter__(self) -> None:
        self._was_collecting = gc.isenabled()
        gc.disable()  # reading leaves next to no cycles, and looking for them doubles its time
        deep_recursion.__enter__()

    def __exit__(self, *_: object) -> None:
        deep_recursion.__exit__()
        if self._was_collecting:
            gc.enable()
