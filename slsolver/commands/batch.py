"""Many files in one run: a line for each, in their order.

Worker processes take one file after another, so Python starts and the solver loads once for each
worker. One that dies, or that a limit may have left busy, is replaced.
"""

from __future__ import annotations

import gc
import marshal
import os
import select
from time import monotonic

from slsolver.commands import replies
from slsolver.commands.invocation import Invocation, write_line
from slsolver.commands.watch import QUIET_SECONDS
from slsolver.runtime.outcome import INTERNAL_ERROR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.commands.arguments import Arguments
    from slsolver.runtime.isolation import Child

    Result = tuple[int, list[tuple[int, str]]]  # an exit status, and texts with their descriptors

_VERDICTS = ("sat", "unsat", "unknown", "infeasible", "fail")
_REFRESH_MILLISECONDS = 200
_CLEAR_LINE = b"\r\x1b[K"


class Batch:
    def __init__(self, arguments: Arguments) -> None:
        self._arguments = arguments
        self._files = arguments.files
        self._results: dict[int, Result] = {}
        self._is_on_terminal = os.isatty(2)
        self._started = monotonic()
        self._shows_progress = False

    def run(self) -> int:
        printed = 0
        for _ in self._in_workers() if hasattr(os, "fork") else self._in_turn():
            while printed in self._results:
                self._hide_progress()
                self._print(self._files[printed], *self._results[printed])
                printed += 1
            if printed < len(self._files):
                self._show_progress(self._files[printed])
        return max([status for status, _ in self._results.values()])

    def _solve(self, position: int) -> Result:
        texts: list[tuple[int, str]] = []
        invocation = Invocation(self._arguments, self._files[position], lambda *t: texts.append(t))
        return invocation.run(), texts

    def _in_turn(self) -> Iterator[None]:
        for position in range(len(self._files)):
            self._results[position] = self._solve(position)
            yield

    def _in_workers(self) -> Iterator[None]:
        """Yields when there are results, and now and then when there are none."""
        from slsolver.runtime.isolation import Child, Died

        pending = list(range(len(self._files)))[::-1]
        idle: list[Child] = []
        busy: dict[int, tuple[Child, int]] = {}
        finished = select.poll()
        while pending or busy:
            while pending and len(busy) < self._arguments.jobs:
                worker, position = idle.pop() if idle else Child(self._answer), pending.pop()
                busy[worker.fileno()] = worker, position
                finished.register(worker, select.POLLIN)
                try:  # noqa: SIM105
                    worker.send(marshal.dumps(position))
                except Died:
                    pass  # receiving says so too
            yield
            for descriptor, _ in finished.poll(_REFRESH_MILLISECONDS):
                finished.unregister(descriptor)
                worker, position = busy.pop(descriptor)
                try:
                    result = marshal.loads(worker.receive())
                except Died as fault:
                    result = 0, [(1, "unknown"), (2, f"slsolver: {INTERNAL_ERROR}: {fault}")]
                self._results[position] = result
                # What one file has loaded must not count against the memory of the next.
                if self._arguments.memory or {(1, "unknown"), (1, "fail")} & {*result[1]}:
                    worker.kill()
                else:
                    idle.append(worker)
        yield
        for worker in idle:
            worker.kill()

    def _answer(self, request: bytes) -> bytes:
        result = self._solve(marshal.loads(request))
        gc.collect(0)
        return marshal.dumps(result)

    def _print(self, file: str, status: int, texts: list[tuple[int, str]]) -> None:
        name = replies.printable(file)
        output = [text for descriptor, text in texts if descriptor == 1 and text != "success"]
        error = [output.pop()] if status else []
        write_line(1, " ".join([f"{name}:", *[t for t in output if t in _VERDICTS], *error]))
        for text in output:
            if text not in _VERDICTS:
                write_line(1, "\n".join([f"  {line}" for line in text.splitlines()]))
        for descriptor, text in texts:
            if descriptor == 2:
                write_line(2, f"{name}: {text}")

    def _show_progress(self, file: str) -> None:
        if not self._is_on_terminal:
            return
        seconds = monotonic() - self._started
        text = f"{len(self._results)} of {len(self._files)} files, {seconds:.0f} s"
        if seconds > QUIET_SECONDS and self._arguments.timeout is None:
            text += " (--timeout SECONDS limits each)"
        text += f": {replies.printable(os.path.basename(file))}"
        width = os.get_terminal_size(2).columns or 80
        os.write(2, _CLEAR_LINE + text[: width - 1].encode())
        self._shows_progress = True

    def _hide_progress(self) -> None:
        if self._shows_progress:
            os.write(2, _CLEAR_LINE)
            self._shows_progress = False
