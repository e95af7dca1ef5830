"""Work on a thread with a deep stack, which its caller can stop waiting for."""

from __future__ import annotations

import _thread

from slsolver.logic.budget import OutOfTime
from slsolver.syntax.limits import deep_recursion

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Result = TypeVar("Result")

_STACKS = (512 * 2**20, 64 * 2**20)  # address space only: a page costs memory once it is used
_starting = _thread.allocate_lock()


def run_deep(work: Callable[[], Result], seconds: float | None = None) -> Result:
    """The result of `work`, which may recurse as deep as any input nests.

    After `seconds` this raises `OutOfTime`, even if the work is inside a C call that has released
    the interpreter. The work then ends when it next runs Python, and what it was changing must be
    thrown away.
    """
    results: list[Result] = []
    errors: list[BaseException] = []
    finished = _thread.allocate_lock()
    finished.acquire()

    def run() -> None:
        try:
            with deep_recursion:
                results.append(work())
        except BaseException as error:
            errors.append(error)
        finally:
            finished.release()

    thread = start_deep(run)
    try:
        wait = -1 if seconds is None else min(max(seconds, 0), _thread.TIMEOUT_MAX)
        if not finished.acquire(timeout=wait):
            raise OutOfTime
    except BaseException:  # Ctrl-C too
        if not results and not errors:
            _cancel(thread)
        raise
    if errors:
        raise errors.pop()
    return results[0]


def start_deep(work: Callable[[], object]) -> int:
    """Start a thread with a deep stack. The work still needs `deep_recursion`."""
    with _starting:
        usual = _thread.stack_size()
        try:
            for size in _STACKS:
                try:
                    _thread.stack_size(size)
                    return _thread.start_new_thread(work, ())
                except (RuntimeError, ValueError):  # the address space or the platform is limited
                    continue
        finally:
            _thread.stack_size(usual)
    raise MemoryError


def _cancel(thread: int) -> None:
    """Raise `SystemExit` in the thread: engines do not catch it, and it ends a thread quietly."""
    import ctypes

    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(SystemExit))


def resident_megabytes(process: int) -> float:
    import os

    with open(f"/proc/{process}/statm") as file:
        return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
