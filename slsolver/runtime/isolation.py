"""A child process that answers requests, and is killed when it passes a limit."""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]  # `signal` imports enum, which is slow
import gc
import os
import select
import weakref
from time import monotonic

from slsolver.logic.budget import OutOfTime
from slsolver.runtime.guard import resident_megabytes, start_deep
from slsolver.syntax.limits import deep_recursion

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import NoReturn

_POLL_MILLISECONDS = 10
_HEADER = 8


class Died(ChildProcessError):
    def __init__(self) -> None:
        super().__init__("the solving process has died")


class Child:
    """A fork in which `answer` runs. What it prints is lost, and it ends if `answer` raises."""

    def __init__(self, answer: Callable[[bytes], bytes]) -> None:
        child_reads, self._requests = os.pipe()
        self._replies, child_writes = os.pipe()
        self._process = os.fork()
        if self._process == 0:
            _serve(answer, child_reads, child_writes)
        os.close(child_reads)
        os.close(child_writes)
        self._end = weakref.finalize(
            self, _end, os.getpid(), self._process, self._requests, self._replies
        )

    def fileno(self) -> int:
        """What to poll for a reply."""
        return self._replies

    def kill(self) -> None:
        self._end()

    def send(self, request: bytes) -> None:
        try:
            _send(self._requests, request)
        except BrokenPipeError:
            raise Died from None

    def receive(self, deadline: float = float("inf"), megabytes: int | None = None) -> bytes:
        replies = select.poll()
        replies.register(self, select.POLLIN)
        while not replies.poll(_POLL_MILLISECONDS):
            if monotonic() > deadline:
                raise OutOfTime
            if megabytes is not None and resident_megabytes(self._process) > megabytes:
                raise MemoryError
        try:
            return _receive(self._replies)
        except EOFError:
            raise Died from None


def _end(parent: int, process: int, *pipes: int) -> None:
    if os.getpid() != parent:  # a copy that a later fork made
        return
    for pipe in pipes:
        os.close(pipe)
    try:
        os.kill(process, _signal.SIGKILL)
        os.waitpid(process, 0)
    except (ProcessLookupError, ChildProcessError):  # the host program collects its own children
        pass


def _serve(answer: Callable[[bytes], bytes], requests: int, replies: int) -> NoReturn:
    def work() -> None:
        try:
            while True:
                _send(replies, answer(_receive(requests)))
        finally:
            os._exit(0)

    try:
        gc.freeze()  # the parent's garbage is the parent's to finalise
        _signal.signal(_signal.SIGINT, _signal.SIG_IGN)
        _keep_only(requests, replies)
        with deep_recursion:
            start_deep(work)
            hang_up = select.poll()  # so that the child ends with its parent, even during a query
            hang_up.register(requests, select.POLLHUP)
            hang_up.poll()
    finally:
        os._exit(0)


def _keep_only(*pipes: int) -> None:
    """Whoever waits for the parent's files must not wait for us."""
    ends = [-1, *sorted(pipes), os.sysconf("SC_OPEN_MAX")]
    for before, after in zip(ends, ends[1:], strict=False):  # noqa: RUF007
        if before + 1 < after:  # on some systems the empty range at 0 closes everything
            os.closerange(before + 1, after)
    # Or a pipe of ours would take the place of standard output, where a back end may print.
    while (null := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(null)


def _send(pipe: int, data: bytes) -> None:
    rest = memoryview(len(data).to_bytes(_HEADER) + data)
    while rest:
        rest = rest[os.write(pipe, rest) :]


def _receive(pipe: int) -> bytes:
    return _read(pipe, int.from_bytes(_read(pipe, _HEADER)))


def _read(pipe: int, size: int) -> bytes:
    data = bytearray()
    while len(data) < size:
        piece = os.read(pipe, min(size - len(data), 2**16))
        if not piece:
            raise EOFError
        data += piece
    return bytes(data)
