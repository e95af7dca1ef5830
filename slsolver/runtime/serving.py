"""The inside of a worker process, and the pipes to it.

A request is a function with its arguments. A reply is its result, or the reason why there is none.
A third pipe, the lifeline, carries nothing: when it closes, the host is gone and the worker ends.
"""

from __future__ import annotations

import os
import signal
import sys

from slsolver.logic.budget import OutOfTime
from slsolver.logic.packing import Mirror
from slsolver.runtime.outcome import INTERNAL_ERROR, MEMOUT, TIMEOUT, TOO_DEEP
from slsolver.runtime.process import is_out_of_memory, places_of, start_deep, take_over

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, NoReturn

    Request = tuple[Any, ...]

if sys.platform == "linux":
    import fcntl

_HEADER = 8  # bytes that give the size of a message
_PIECE = 2**16


def serve(
    pipes: tuple[int, int, int] = (0, 1, 2),
    mirror: Mirror | None = None,
    first: Request | None = None,
) -> NoReturn:
    """A new interpreter has the pipes as its streams. A fork has its first request already."""
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # what Ctrl-C means is up to the host
        requests, replies, lifeline = _silence_streams(pipes)
        _die_on_hang_up(lifeline)
        take_over()
        start_deep(lambda: _answer_all(requests, replies, mirror or Mirror(), first))
        os.read(lifeline, 1)
    finally:
        os._exit(0)


def _silence_streams(pipes: tuple[int, int, int]) -> list[int]:
    """The same pipes, out of the way of whatever a library prints."""
    while (null := os.open(os.devnull, os.O_RDWR)) <= 2:  # the host may have closed a stream
        pass
    moved = [os.dup(pipe) for pipe in pipes]
    for stream in (0, 1, 2):
        os.dup2(null, stream)
    return moved


def _die_on_hang_up(lifeline: int) -> None:
    """While cvc5 works, no other thread runs. Linux can end the process without our help."""
    if sys.platform == "linux":
        signal.signal(signal.SIGIO, signal.SIG_DFL)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def _answer_all(requests: int, replies: int, mirror: Mirror, first: Request | None) -> NoReturn:
    try:
        if first is not None:
            send(replies, _reply(first, mirror))
        while True:
            send(replies, _reply(mirror.read(receive(requests)), mirror))
    finally:
        os._exit(0)


def _reply(request: Request, mirror: Mirror) -> bytes:
    task, *arguments = request
    try:
        return mirror.write((task(*arguments), None))
    except Exception as fault:
        reason = reason_for(fault)
    return mirror.write((None, reason))


def reason_for(fault: Exception) -> str:
    if isinstance(fault, OutOfTime):
        return TIMEOUT
    if isinstance(fault, RecursionError):
        return TOO_DEEP
    if is_out_of_memory(fault):
        return MEMOUT
    place = "".join(f" in {module}, line {line}" for module, line in places_of(fault)[-1:])
    return f"{INTERNAL_ERROR}: {fault!r}{place}"


def send(pipe: int, data: bytes) -> None:
    rest = memoryview(len(data).to_bytes(_HEADER) + data)
    while rest:
        rest = rest[os.write(pipe, rest) :]


def receive(pipe: int) -> bytes:
    return _read(pipe, int.from_bytes(_read(pipe, _HEADER)))


def _read(pipe: int, size: int) -> bytes:
    data = bytearray()
    while len(data) < size:
        piece = os.read(pipe, min(size - len(data), _PIECE))
        if not piece:
            raise BrokenPipeError
        data += piece
    return bytes(data)
