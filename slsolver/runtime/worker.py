"""A process that calls functions for its host, and is killed when it passes a limit.

    worker = Worker()
    worker.call(pow, 10, 10**9, seconds=1)    # raises Stopped("timeout")
    worker.call(pow, 2, 10)                   # 1024, from a new process

Solving needs a deep stack and other settings that a whole interpreter shares, and a back end may
overrun its timeout or crash. In a worker, none of that touches the program that uses us.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
import weakref
from time import monotonic

from slsolver.logic.packing import Mirror
from slsolver.runtime.outcome import CANCELLED, INTERNAL_ERROR, MEMOUT, TIMEOUT
from slsolver.runtime.process import is_out_of_memory, resident_megabytes
from slsolver.runtime.serving import receive, send, serve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from subprocess import Popen
    from typing import Any, TypeVar

    from slsolver.runtime.serving import Request

    Result = TypeVar("Result")

_POLL_SECONDS = 0.01
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; from slsolver.runtime.serving import serve; serve()"
)
_HOME = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))

_workers: weakref.WeakSet[Worker] = weakref.WeakSet()
_starting = threading.RLock()  # a fork in between would keep the pipes of a half-made worker open


class Stopped(Exception):
    """A call has no result, and its process is gone. The argument says why."""

    @property
    def reason(self) -> str:
        return str(self)


class Worker:
    """The process starts at the first call, and ends with `close`, this object, or the host.

    It is a new interpreter. Only a program that owns its process and its threads `may_fork`, which
    is quicker. Threads take a `turn` for each call, and can hold it for several.
    """

    def __init__(self, may_fork: bool = False) -> None:
        self.turn = threading.RLock()
        self._forks = may_fork and hasattr(os, "fork")
        self._link: _Link | None = None
        with _starting:
            _workers.add(self)

    def __reduce__(self) -> tuple[object, ...]:
        """A copy has a process of its own."""
        return Worker, (self._forks,)

    @property
    def is_running(self) -> bool:
        return self._link is not None and self._link.process.poll() is None

    def call(
        self,
        task: Callable[..., Result],
        *arguments: object,
        seconds: float | None = None,
        megabytes: int | None = None,
    ) -> Result:
        """`task` is a function of a module. The arguments must never change afterwards."""
        with self.turn:
            try:
                reply = self._exchange((task, *arguments), seconds, megabytes)
                result: Result = reply[0]
                if reply[1] is not None:
                    raise Stopped(reply[1])
            except BaseException as error:  # Ctrl-C too: the two ends may be out of step
                is_cancelled = self._link is not None and self._link.is_cancelled
                self.close()
                if is_cancelled and isinstance(error, Stopped):
                    raise Stopped(CANCELLED) from None
                if is_out_of_memory(error):
                    raise Stopped(MEMOUT) from None
                raise
            return result

    def cancel(self) -> None:
        """From another thread: end the call that is under way, if there is one."""
        if self.turn.acquire(blocking=False):
            self.turn.release()
        elif (link := self._link) is not None:
            link.is_cancelled = True
            link.process.kill()

    def close(self) -> None:
        with self.turn:
            if self._link is not None:
                self._link.end()
                self._link = None

    def _exchange(self, request: Request, seconds: float | None, megabytes: int | None) -> Any:
        is_inherited = self._forks and not self.is_running
        if is_inherited or not self.is_running:
            self._start(request)
        assert self._link is not None
        link = self._link
        with _Watchdog(link.process, seconds, megabytes):
            return link.reply() if is_inherited else link.ask(request)

    def _start(self, request: Request) -> None:
        self.close()
        try:
            with _starting:
                self._link = _Link(request if self._forks else None)
        except OSError as error:
            raise Stopped(f"{INTERNAL_ERROR}: cannot start a worker: {error}") from None
        if not self._forks:
            with _Watchdog(self._link.process, None, None):
                self._link.ask((int,))  # so that starting Python counts against no timeout

    def _disown(self) -> None:
        """In a fork of the host: the process is the parent's, and so are the other threads."""
        if self._link is not None:
            self._link.disown()
        self._link, self.turn = None, threading.RLock()


class _Link:
    """One process, our ends of its pipes, and what both sides remember."""

    def __init__(self, inherited: Request | None) -> None:
        self._mirror = Mirror()
        self.is_cancelled = False
        (requests, self._requests), (self._replies, replies) = os.pipe(), os.pipe()
        lifeline, held = os.pipe()
        self._ours, theirs = (self._requests, self._replies, held), (requests, replies, lifeline)
        try:
            self.process = _spawn(theirs) if inherited is None else self._fork(theirs, inherited)
        except BaseException:
            _close(self._ours)
            raise
        finally:
            _close(theirs)
        self.end = weakref.finalize(self, _end, self.process, self._ours)

    def _fork(self, theirs: tuple[int, int, int], request: Request) -> _Fork:
        self._mirror.share(request)
        pid = os.fork()
        if pid == 0:
            _close(self._ours)
            serve(theirs, self._mirror, request)
        return _Fork(pid)

    def ask(self, request: Request) -> Any:
        send(self._requests, self._mirror.write(request, remember=True))
        return self.reply()

    def reply(self) -> Any:
        return self._mirror.read(receive(self._replies))

    def disown(self) -> None:
        if self.end.detach():
            _close(self._ours)
            self.process.poll()  # finds that it is no child of this process, and forgets it


def _spawn(pipes: tuple[int, int, int]) -> Popen[bytes]:
    """Unlike `multiprocessing`, this imports no `__main__`, and a daemonic process may do it."""
    from subprocess import Popen  # slow to load, and the command line has no use for it

    path = [_HOME, *map(str, sys.path)] if _HOME not in sys.path else map(str, sys.path)
    command = [sys.executable, "-S", "-c", _PROGRAM, *path]
    return Popen(command, stdin=pipes[0], stdout=pipes[1], stderr=pipes[2])


class _Fork:
    """What we use of `Popen`, for a forked process."""

    def __init__(self, pid: int) -> None:
        self.pid = pid
        self._has_ended = False

    def poll(self) -> int | None:
        return self.wait(os.WNOHANG)

    def wait(self, flags: int = 0) -> int | None:
        try:
            self._has_ended = self._has_ended or os.waitpid(self.pid, flags)[0] != 0
        except ChildProcessError:  # SIGCHLD is ignored, or this is another fork
            self._has_ended = True
        return 0 if self._has_ended else None

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)


def _end(process: Popen[bytes] | _Fork, pipes: tuple[int, ...]) -> None:
    process.kill()
    _close(pipes)
    process.wait()


def _close(pipes: tuple[int, ...]) -> None:
    for pipe in pipes:
        os.close(pipe)


class _Watchdog:
    """Around an exchange. A thread kills the process at a limit, which breaks the pipes."""

    def __init__(
        self, process: Popen[bytes] | _Fork, seconds: float | None, megabytes: int | None
    ) -> None:
        self._process = process
        self._deadline = None if seconds is None else monotonic() + seconds
        self._megabytes = megabytes
        self._passed: str | None = None
        self._thread: threading.Thread | None = None

    def __enter__(self) -> None:
        if self._deadline is not None or self._megabytes is not None:
            self._done = threading.Event()
            self._thread = threading.Thread(target=self._watch, daemon=True)
            self._thread.start()

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if self._thread is not None:
            self._done.set()
            self._thread.join()
        if isinstance(error, BrokenPipeError):
            died = MEMOUT if is_out_of_memory(error) else f"{INTERNAL_ERROR}: the worker has died"
            raise Stopped(self._passed or died) from None
        if error is None and self._passed is not None:
            raise Stopped(self._passed)

    def _watch(self) -> None:
        while self._passed is None:
            if self._done.wait(_POLL_SECONDS):
                return
            if self._deadline is not None and monotonic() > self._deadline:
                self._passed = TIMEOUT
            elif self._megabytes and resident_megabytes(self._process.pid) > self._megabytes:
                self._passed = MEMOUT
        self._process.kill()


def _after_fork_in_child() -> None:
    global _starting
    _starting = threading.RLock()  # the old one may be held several times, by the forking thread
    for worker in _workers:
        worker._disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: _starting.acquire(),
        after_in_parent=lambda: _starting.release(),
        after_in_child=_after_fork_in_child,
    )
