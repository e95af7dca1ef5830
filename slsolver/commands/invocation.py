"""One run of the command line: from its arguments to its exit status."""

from __future__ import annotations

import gc
import os

from slsolver.commands import replies
from slsolver.commands.reading import GaveUp, ReadingLimits
from slsolver.commands.scripts import run_file, run_pipe
from slsolver.commands.session import Session
from slsolver.runtime.guard import run_deep
from slsolver.runtime.options import Options
from slsolver.runtime.outcome import Outcome
from slsolver.runtime.runner import MEMOUT, Runner
from slsolver.syntax.errors import InputError
from slsolver.syntax.files import is_infix, load
from slsolver.syntax.limits import deep_recursion
from slsolver.syntax.smtlib import last_problem
from slsolver.syntax.source import decode_file, decode_stream, read_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from slsolver.commands.arguments import Arguments
    from slsolver.logic.terms import Problem

STDIN = "<stdin>"
QUERIES_PER_COLLECTION = 50  # left to itself, the collector lets megabytes of small queries pile up


class Invocation:
    def __init__(self, arguments: Arguments) -> None:
        self.arguments = arguments
        self.file = None if arguments.file == "-" else arguments.file
        options = Options(
            timeout=arguments.timeout,
            steps=arguments.steps,
            backend=arguments.backend,
            pure=arguments.pure,
            certified=arguments.certified,
            lemmas=not arguments.no_lemmas,
            mutual=not arguments.no_mutual,
        )
        self.runner = Runner(options, arguments.memory)
        self._queries = 0
        self._reading: ReadingLimits | None = None
        self._unreported: tuple[Problem, Outcome] | None = None

    def run(self) -> int:
        try:
            return self._run()
        except InputError as error:
            self._stop_reading()
            _write(1, replies.error(error))
            return 1
        except (GaveUp, MemoryError) as limit:
            self._stop_reading()
            cause = f"{str(limit) or MEMOUT} while reading the input"
            _write(1, replies.error(cause) if self.arguments.convert else "unknown")
            if self.arguments.explain:
                _write(1, cause)
            # Leaving from here spares the time that it takes to free a huge input.
            os._exit(1 if self.arguments.convert else 0)
        finally:
            self.runner.close()

    def _run(self) -> int:
        arguments, file = self.arguments, self.file
        session = Session(self.runner.options, self._solve)
        if file is None and arguments.entailment is None and not arguments.convert:
            return 0 if run_pipe(session, _standard_input(), STDIN, self._say) else 1
        self._reading = ReadingLimits(arguments.timeout, arguments.memory)
        if arguments.convert:
            from slsolver.syntax.write_smtlib import write_problem

            problem = self._load()
            self._stop_reading()
            _write(1, run_deep(lambda: write_problem(problem)))
        elif file is None or arguments.entailment is not None or is_infix(file):
            self._say(self._solve(self._load()).verdict)
        else:
            run_file(session, decode_file(file), file, self._say, arguments.answer_all)
        return 0

    def _load(self) -> Problem:
        entailment, file = self.arguments.entailment, self.file
        if entailment is None:
            return last_problem(_standard_input(), STDIN) if file is None else load(file)
        from slsolver.syntax.infix import parse_entailment

        if self.arguments.file is None:
            return parse_entailment(entailment, name="<entailment>")
        definitions = "".join(_standard_input()) if file is None else read_text(file)
        with deep_recursion:
            return parse_entailment(entailment, definitions, file or STDIN)

    def _stop_reading(self) -> float:
        return 0.0 if self._reading is None else self._reading.stop()

    def _solve(self, problem: Problem) -> Outcome:
        seconds_spent = self._stop_reading()
        self._queries += 1
        if self._queries % QUERIES_PER_COLLECTION == 0:
            gc.collect()
        try:
            outcome = self.runner.check(problem, seconds_spent)
        except Exception as fault:  # a fault of ours must not end a client's session
            outcome = Outcome("unknown", reason=f"internal error: {fault!r}")
            _write(2, f"slsolver: internal error ({type(fault).__name__}); --explain shows it")
        self._unreported = problem, outcome
        return outcome

    def _say(self, reply: str) -> None:
        """A reply and, if it is a verdict, whatever the flags ask to go with it."""
        _write(1, reply)
        if self._unreported is not None:
            answer, self._unreported = self._unreported, None
            self._report(*answer)

    def _report(self, problem: Problem, outcome: Outcome) -> None:
        arguments = self.arguments
        if arguments.explain:
            from slsolver.explain.text import explain

            _write(1, run_deep(lambda: explain(problem, outcome)))
        if arguments.statistics:
            _write(2, replies.attributes(outcome.statistics))
        if arguments.certificate is not None:
            from slsolver.certificate.write import dumps

            _save(arguments.certificate, dumps, problem, outcome)
        if arguments.dot is not None:
            from slsolver.explain.graph import to_dot

            _save(arguments.dot, to_dot, problem, outcome)


def _save(
    path: str, render: Callable[[Problem, Outcome], str], problem: Problem, outcome: Outcome
) -> None:
    if not outcome.certified:
        _write(2, f"slsolver: {path} is not written: the answer has no proof or model")
        return
    text = run_deep(lambda: render(problem, outcome))
    try:
        with open(path, "w", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(path, 0, 0, f"cannot write the file: {error.strerror}") from None


def _standard_input() -> Iterator[str]:
    try:
        yield from decode_stream(lambda size: os.read(0, size))
    except OSError as error:
        raise InputError(STDIN, 0, 0, f"cannot read: {error.strerror}") from None


def _write(descriptor: int, text: str) -> None:
    """A line in UTF-8, whatever the locale, and with no buffer to flush."""
    rest = memoryview((text.removesuffix("\n") + "\n").encode("utf-8", "backslashreplace"))
    while rest:
        rest = rest[os.write(descriptor, rest) :]
