"""Many files in one run: a line for each, in their order.

Each job is a worker that takes one file after another, and runs it as the command would, with a
worker of its own for the engines. So Python starts and the solver loads once for each job. A job
that dies, or that a limit may have left busy, is replaced.
"""

from __future__ import annotations

import os
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from time import monotonic

from slsolver.commands.invocation import Invocation
from slsolver.commands.outputs import write_line
from slsolver.commands.watch import QUIET_SECONDS
from slsolver.runtime import tasks
from slsolver.runtime.outcome import INTERNAL_ERROR
from slsolver.runtime.worker import Stopped, Worker
from slsolver.syntax.sexpr import printable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.commands.arguments import Arguments

Report = tuple[int, list[tuple[int, str]]]  # an exit status, and texts with their descriptors

_VERDICTS = ("sat", "unsat", "unknown", "infeasible", "fail")
_REFRESH_SECONDS = 0.2
_CLEAR_LINE = b"\r\x1b[K"

_engines = Worker(may_fork=True)  # inside a job


def _solve(arguments: Arguments, file: str) -> Report:
    texts: list[tuple[int, str]] = []
    if _engines.is_running:
        with suppress(Stopped):
            _engines.call(tasks.forget)
    return Invocation(arguments, file, _engines, lambda *text: texts.append(text)).run(), texts


def _end_engines() -> None:
    _engines.close()


def _retire(job: Worker) -> None:
    """Each process waits for its own child, so that all processor time is counted."""
    if job.is_running:
        with suppress(Stopped):
            job.call(_end_engines)
    job.close()


class Batch:
    def __init__(self, arguments: Arguments) -> None:
        self._arguments = arguments
        self._files = arguments.files
        self._pending = iter(range(len(self._files)))
        self._finished: SimpleQueue[tuple[int, Report]] = SimpleQueue()
        self._results: dict[int, Report] = {}
        self._is_on_terminal = os.isatty(2)
        self._started = monotonic()
        self._shows_progress = False

    def run(self) -> int:
        count = min(self._arguments.jobs, len(self._files))
        jobs = [Thread(target=self._work, daemon=True) for _ in range(count)]
        for job in jobs:
            job.start()
        for position, file in enumerate(self._files):
            while position not in self._results:
                self._show_progress(file)
                with suppress(Empty):
                    self._results.update([self._finished.get(timeout=_REFRESH_SECONDS)])
            self._hide_progress()
            self._print(file, *self._results[position])
        for job in jobs:
            job.join()
        return max(status for status, _ in self._results.values())

    def _work(self) -> None:
        job = Worker(may_fork=True)
        for position in self._pending:
            try:
                status, texts = job.call(_solve, self._arguments, self._files[position])
            except Stopped as stopped:
                status, texts = 0, [(1, "unknown")]
                if stopped.reason.startswith(INTERNAL_ERROR):
                    texts.append((2, f"slsolver: {stopped.reason}"))
            self._finished.put((position, (status, texts)))
            # What one file has loaded must not count against the memory of the next.
            if self._arguments.memory or {(1, "unknown"), (1, "fail")} & {*texts}:
                _retire(job)
        _retire(job)

    def _print(self, file: str, status: int, texts: list[tuple[int, str]]) -> None:
        name = printable(file)
        output = [text for descriptor, text in texts if descriptor == 1 and text != "success"]
        error = [output.pop()] if status else []
        write_line(1, " ".join([f"{name}:", *[t for t in output if t in _VERDICTS], *error]))
        for text in output:
            if text not in _VERDICTS:
                write_line(1, "\n".join(f"  {line}" for line in text.splitlines()))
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
        text += f": {printable(os.path.basename(file))}"
        width = os.get_terminal_size(2).columns or 80
        os.write(2, _CLEAR_LINE + text[: width - 1].encode())
        self._shows_progress = True

    def _hide_progress(self) -> None:
        if self._shows_progress:
            os.write(2, _CLEAR_LINE)
            self._shows_progress = False
