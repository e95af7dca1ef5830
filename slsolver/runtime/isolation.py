"""The engines in a child process, which is killed when it passes a limit.

Problems and outcomes travel as pickles. Symbols are equal only to themselves, so each is sent once
and from then on by number: the child keeps its lemmas, and a model speaks of the caller's symbols.
"""

from __future__ import annotations

import gc
import io
import os
import pickle
import select
import signal
import weakref
from functools import partial
from time import monotonic

from slsolver.logic.budget import OutOfTime
from slsolver.logic.formulas import FALSE, TRUE
from slsolver.logic.heaps import ANY_HEAP
from slsolver.logic.symbols import BOOL, INT, Constructor, Sort, Var
from slsolver.logic.terms import Function
from slsolver.runtime.guard import resident_megabytes, run_deep, start_deep
from slsolver.runtime.outcome import Outcome
from slsolver.syntax.limits import deep_recursion

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn

    from slsolver.logic.terms import Problem
    from slsolver.runtime.options import Options

    Check = Callable[[Problem, Options], Outcome]

_POLL_SECONDS = 0.01
_MOST_SYMBOLS = 100_000  # the table keeps them alive, so a fresh child takes over after this many
_HEADER = 8


class Child:
    def __init__(self, check: Check) -> None:
        self._symbols = _SharedSymbols()
        child_reads, self._requests = os.pipe()
        self._replies, child_writes = os.pipe()
        self._process = os.fork()
        if self._process == 0:
            _serve(check, child_reads, child_writes)
        os.close(child_reads)
        os.close(child_writes)
        self._end = weakref.finalize(
            self, _end, os.getpid(), self._process, self._requests, self._replies
        )

    def is_worn(self) -> bool:
        return len(self._symbols.known) > _MOST_SYMBOLS

    def kill(self) -> None:
        self._end()

    def check(
        self, problem: Problem, options: Options, seconds: float | None, memory: int | None
    ) -> Outcome:
        deadline = float("inf") if seconds is None else monotonic() + seconds
        request = run_deep(lambda: self._symbols.dump((problem, options), share=True), seconds)
        try:
            _send(self._requests, request)
            replies = select.poll()
            replies.register(self._replies, select.POLLIN)
            while not replies.poll(_POLL_SECONDS * 1000):
                if monotonic() > deadline:
                    raise OutOfTime
                if memory is not None and resident_megabytes(self._process) > memory:
                    raise MemoryError
            data = _receive(self._replies)
        except (BrokenPipeError, EOFError):
            raise RuntimeError("the solving process has died") from None
        reply = run_deep(lambda: self._symbols.load(data))
        if not isinstance(reply, Outcome):
            raise reply
        return reply


def _end(parent: int, process: int, *pipes: int) -> None:
    if os.getpid() != parent:  # a copy that a later fork made
        return
    for pipe in pipes:
        os.close(pipe)
    try:
        os.kill(process, signal.SIGKILL)
        os.waitpid(process, 0)
    except (ProcessLookupError, ChildProcessError):  # the host program collects its own children
        pass


def _serve(check: Check, requests: int, replies: int) -> NoReturn:
    """This thread only listens, so that the child ends with its parent even during a query."""
    symbols = _SharedSymbols()

    def answer(request: bytes) -> None:
        try:
            reply = symbols.dump(check(*symbols.load(request)), share=False)
        except (OutOfTime, MemoryError, RecursionError) as error:
            reply = symbols.dump(type(error)(), share=False)
        except Exception as error:
            reply = symbols.dump(RuntimeError(repr(error)), share=False)
        _send(replies, reply)

    try:
        gc.freeze()  # the parent's garbage is the parent's to finalise
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        low, high = sorted((requests, replies))
        for start, stop in ((0, low), (low + 1, high), (high + 1, os.sysconf("SC_OPEN_MAX"))):
            os.closerange(start, stop)  # whoever waits for the parent's files must not wait for us
        with deep_recursion:
            while True:
                start_deep(partial(answer, _receive(requests)))
    finally:
        os._exit(0)


class _SharedSymbols:
    """One end of a table that both processes extend in step."""

    def __init__(self) -> None:
        self.known: list[object] = []
        self._numbers: dict[int, int] = {}
        self._add([BOOL, BOOL.nil, INT, INT.nil, TRUE, FALSE, ANY_HEAP, ANY_HEAP.symbol])

    def dump(self, message: object, share: bool) -> bytes:
        numbers = self._numbers
        new: dict[object, None] = {}

        class Writer(pickle.Pickler):
            def persistent_id(self, item: object) -> int | None:
                number = numbers.get(id(item))
                if number is None and share and type(item) in (Var, Sort, Constructor, Function):
                    new[item] = None
                return number

        file = io.BytesIO()
        writer = Writer(file)
        writer.dump(message)
        writer.dump(list(new))
        self._add(list(new))
        return file.getvalue()

    def load(self, data: bytes) -> Any:
        known = self.known

        class Reader(pickle.Unpickler):
            def persistent_load(self, number: int) -> object:
                return known[number]

        reader = Reader(io.BytesIO(data))
        message, new = reader.load(), reader.load()
        for variable in sorted([v for v in new if isinstance(v, Var)], key=lambda v: v.rank):
            variable.rank = variable.fresh().rank  # the sender's ranks are taken here
        self._add(new)
        return message

    def _add(self, symbols: list[object]) -> None:
        for symbol in symbols:
            self._numbers[id(symbol)] = len(self.known)
            self.known.append(symbol)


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
