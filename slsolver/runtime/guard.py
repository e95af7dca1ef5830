"""Work on a thread with a deep stack, which its caller can stop waiting for."""

from __future__ import annotations

import _thread
import os
from time import monotonic

from slsolver.logic.budget import OutOfTime
from slsolver.syntax.limits import deep_recursion

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    Result = TypeVar("Result")

_STACK = 512 * 2**20  # address space only: a page costs memory once it is used
_STACKS_IN_A_LIMIT = 32  # under `ulimit -v`, most of the address space is needed for data
_LEAST_STACK = 2**20
_IDLE_SECONDS = 0.5  # for which a thread waits for more work; starting one costs a small query
_WATCH_SECONDS = 0.05
_M_ARENA_MAX = -8  # of glibc's mallopt

_starting = _thread.allocate_lock()
_this_thread = _thread._local()
_idle: list[_Worker] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
    os.register_at_fork(
        before=_starting.acquire,
        after_in_parent=_starting.release,
        after_in_child=_starting.release,
    )


def run_deep(
    work: Callable[[], Result],
    seconds: float | None = None,
    watch: Callable[[], None] | None = None,
) -> Result:
    """The result of `work`, which may recurse as deep as any input nests.

    After `seconds` this raises `OutOfTime`, even if the work is inside a C call that has released
    the interpreter. `watch` is called many times a second meanwhile, and may raise too. The work
    then ends when it next runs Python, and what it was changing must be thrown away.
    """
    if seconds is None and watch is None and hasattr(_this_thread, "is_deep"):
        return work()
    results: list[Result] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            with deep_recursion:
                results.append(work())
        except BaseException as error:
            errors.append(error)

    try:
        worker = _idle.pop()
    except IndexError:
        worker = _Worker()
    try:
        worker.run(run, float("inf") if seconds is None else monotonic() + seconds, watch)
    except SystemExit:  # the process is ending, and unwinding the work would only delay that
        raise
    except BaseException:  # Ctrl-C too
        worker.dismiss(is_busy=not results and not errors)
        raise
    _idle.append(worker)
    if errors:
        raise errors.pop()
    return results[0]


class _Worker:
    def __init__(self) -> None:
        self._jobs: list[Callable[[], None]] = []
        self._is_dismissed = False
        self._started, self._finished = _thread.allocate_lock(), _thread.allocate_lock()
        self._started.acquire()
        self._finished.acquire()
        self._thread = start_deep(self._serve)

    def run(
        self, job: Callable[[], None], deadline: float, watch: Callable[[], None] | None
    ) -> None:
        self._jobs.append(job)
        self._started.release()
        longest = _thread.TIMEOUT_MAX if watch is None else _WATCH_SECONDS
        while not self._finished.acquire(timeout=min(max(deadline - monotonic(), 0), longest)):
            if monotonic() >= deadline:
                raise OutOfTime
            if watch is not None:
                watch()

    def dismiss(self, is_busy: bool) -> None:
        """Raise `SystemExit` in the thread: engines do not catch it, and it ends one quietly."""
        self._is_dismissed = True
        if is_busy:
            from ctypes import c_ulong, py_object, pythonapi

            pythonapi.PyThreadState_SetAsyncExc(c_ulong(self._thread), py_object(SystemExit))

    def _serve(self) -> None:
        while not self._is_dismissed:
            if self._started.acquire(timeout=_IDLE_SECONDS):
                self._jobs.pop()()
                self._finished.release()
                continue
            try:
                return _idle.remove(self)
            except ValueError:  # a caller has just taken this worker
                continue


def start_deep(work: Callable[[], object]) -> int:
    """Start a thread with a deep stack. The work still needs `deep_recursion`."""

    def run() -> None:
        _this_thread.is_deep = True
        work()

    size, limit = _STACK, address_space_limit()
    if limit is not None:
        size = min(size, limit // _STACKS_IN_A_LIMIT >> 20 << 20)
    with _starting:
        usual = _thread.stack_size()
        try:
            while True:
                try:
                    _thread.stack_size(max(size, _LEAST_STACK))
                    return _thread.start_new_thread(run, ())
                except (RuntimeError, ValueError):  # the address space or the platform is limited
                    if size <= _LEAST_STACK:
                        raise MemoryError from None
                    size //= 4
        finally:
            _thread.stack_size(usual)


def has_full_stack() -> bool:
    """Whether no limit on the address space makes the deep stacks smaller."""
    limit = address_space_limit()
    return limit is None or limit // _STACKS_IN_A_LIMIT >= _STACK


def address_space_limit() -> int | None:
    """The bytes that `ulimit -v` or `ulimit -d` allows, if either is set."""
    try:
        from resource import RLIM_INFINITY, RLIMIT_AS, RLIMIT_DATA, getrlimit
    except ImportError:  # Windows
        return None
    limits = [getrlimit(kind)[0] for kind in (RLIMIT_AS, RLIMIT_DATA)]
    return min([limit for limit in limits if limit != RLIM_INFINITY], default=None)


def spare_address_space() -> None:
    """glibc reserves 64 MB for the allocations of each thread, unless it is told to share."""
    try:
        from ctypes import CDLL

        CDLL(None).mallopt(_M_ARENA_MAX, 1)
    except (ImportError, AttributeError):  # no room even for ctypes, or another C library
        pass


def resident_megabytes(process: int) -> float:
    with open(f"/proc/{process}/statm", "rb") as file:
        return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
