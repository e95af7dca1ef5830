"""One input of the command line: from its arguments to its exit status."""

from __future__ import annotations

import os
from itertools import chain

from slsolver.commands import replies
from slsolver.commands.answer import Answer
from slsolver.commands.scripts import run_file, run_pipe
from slsolver.commands.session import Session
from slsolver.commands.watch import READING, WAITING, WRITING, GaveUp, Watch, WatchedRunner
from slsolver.runtime.guard import run_deep
from slsolver.runtime.options import Options
from slsolver.runtime.outcome import INTERNAL_ERROR, MEMOUT
from slsolver.runtime.runner import Stopped, is_out_of_memory
from slsolver.syntax.errors import InputError
from slsolver.syntax.files import is_infix
from slsolver.syntax.smtlib import last_problem
from slsolver.syntax.source import decode_file, decode_stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from slsolver.commands.arguments import Arguments
    from slsolver.logic.queries import FrameQuery
    from slsolver.logic.terms import Problem

STDIN = "<stdin>"
_INFIX_OPENINGS = ("//", "/*", "data", "pred", "checkentail", "checksat", "infer")


class Invocation:
    """`write` takes a descriptor and a line. No `file`, or `-`, means standard input."""

    def __init__(
        self,
        arguments: Arguments,
        file: str | None,
        write: Callable[[int, str], None],
        tells_progress: bool = False,
    ) -> None:
        self._arguments = arguments
        self._file = file
        self._name = STDIN if file is None or file == "-" else file
        self._write = write
        options = Options(
            timeout=min(filter(None, (arguments.timeout, arguments.query_timeout)), default=None),
            steps=arguments.steps,
            backend=arguments.backend,
            pure=arguments.pure,
            certified=arguments.certified,
            lemmas=not arguments.no_lemmas,
            mutual=not arguments.no_mutual,
        )
        self._watch = Watch(arguments, options, self._warn if tells_progress else None)
        self._runner = WatchedRunner(options, arguments.memory, self._watch)
        given = {":standard-replies": "true"} if arguments.standard_replies else {}
        self._session = Session(self._runner, given | arguments.script_options, arguments.dialect)

    def run(self) -> int:
        try:
            return run_deep(self._run, watch=self._watch.inspect if self._watch.is_needed else None)
        except InputError as error:
            self._write(1, replies.error(error))
            return 1
        except GaveUp as limit:
            return self._give_up(str(limit))
        except Exception as fault:
            if is_out_of_memory(fault):
                return self._give_up(MEMOUT)
            self._warn(f"{INTERNAL_ERROR}: {fault!r}")
            self._write(1, replies.error(f"{INTERNAL_ERROR}: {fault!r}"))
            return 1
        finally:
            self._runner.end_child()

    def _give_up(self, limit: str) -> int:
        arguments, cause = self._arguments, f"{limit} while reading the input"
        if arguments.convert:
            self._write(1, replies.error(cause))
            return 1
        self._write(1, "fail" if arguments.frame or arguments.biabduct else "unknown")
        if arguments.explain:
            self._write(1, cause)
        if arguments.statistics:
            self._write(
                2, replies.attributes(Stopped(cause, self._watch.seconds_reading).statistics)
            )
        return 0

    def _run(self) -> int:
        arguments, session, name = self._arguments, self._session, self._name
        is_stream = self._file in (None, "-")
        pieces = self._standard_input() if is_stream else decode_file(name)
        entailment, infix = arguments.entailment, not is_stream and is_infix(name)
        if is_stream and entailment is None:
            opening = _opening(pieces)
            pieces = chain([opening], pieces)
            infix = opening.lstrip().startswith(_INFIX_OPENINGS)
            if not infix and "|-" in opening and not opening.lstrip().startswith(("(", ";")):
                entailment = "".join(pieces)
        if entailment is not None or infix:
            from slsolver.syntax.infix import parse_question

            text = "" if entailment is not None and self._file is None else "".join(pieces)
            self._answer(*parse_question(text, name, entailment), infix=True)
        elif arguments.convert or arguments.frame or arguments.biabduct:
            self._answer(last_problem(pieces, name, arguments.dialect), None, infix=False)
        elif is_stream:
            return 0 if run_pipe(session, pieces, name, self._say) else 1
        else:
            run_file(session, pieces, name, self._say, arguments.answer_all)
        return 0

    def _answer(self, problem: Problem, query: FrameQuery | None, infix: bool) -> None:
        """The one question of an input that is no dialogue."""
        arguments = self._arguments
        if query is None and (arguments.frame or arguments.biabduct):
            from slsolver.commands.frames import split_entailment

            try:
                problem, query = split_entailment(problem, arguments.biabduct)
            except ValueError as mistake:
                raise InputError(self._name, 0, 0, str(mistake)) from None
        if arguments.convert:
            from slsolver.syntax.write_smtlib import write_problem

            if query is not None:
                raise InputError(self._name, 0, 0, "--convert takes no request for a frame")
            self._watch.begin(WRITING)
            self._say(write_problem(problem))
        elif query is not None:
            from slsolver.commands.frames import reply_text

            reply = self._runner.infer(problem, query)
            self._session.unreported = Answer(problem, reply, query=query)
            self._say(reply_text(problem, reply, infix))
        else:
            answer = self._session.unreported = Answer(problem, self._runner.check(problem))
            self._say(answer.result.verdict)

    def _say(self, reply: str) -> None:
        """A reply and, if it answers a query, whatever the flags ask to go with it."""
        session = self._session
        self._watch.begin(WAITING)
        self._write(session.settings.output_descriptor, reply)
        answer, session.unreported = session.unreported, None
        if answer is not None:
            self._watch.begin(WRITING)
            self._report(answer)
        self._watch.begin(READING)

    def _report(self, answer: Answer) -> None:
        arguments = self._arguments
        if answer.result.reason.startswith(INTERNAL_ERROR):
            self._warn(answer.result.reason)
        if arguments.explain:
            self._write(1, answer.explanation())
        if arguments.statistics:
            self._write(2, replies.attributes(answer.result.statistics))
        outputs = (arguments.certificate, answer.certificate), (arguments.dot, answer.picture)
        for path, render in outputs:
            if path is not None and not answer.is_certified:
                self._warn(f"{path} is not written: the answer has no proof or model")
            elif path is not None:
                _save(path, render())

    def _warn(self, message: str) -> None:
        self._write(2, f"slsolver: {' '.join(message.splitlines())}")

    def _standard_input(self) -> Iterator[str]:
        def read(size: int) -> bytes:
            self._watch.begin(WAITING)
            data = os.read(0, size)
            self._watch.begin(READING)
            return data

        try:
            yield from decode_stream(read)
        except OSError as error:
            raise InputError(STDIN, 0, 0, f"cannot read: {error.strerror}") from None


def _opening(pieces: Iterator[str]) -> str:
    """Enough of a stream to tell infix notation from SMT-LIB."""
    text = ""
    for piece in pieces:
        text += piece
        start = text.lstrip()
        if not any(word.startswith(start) for word in _INFIX_OPENINGS):
            break
    return text


def _save(path: str, text: str) -> None:
    try:
        with open(path, "w", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(path, 0, 0, f"cannot write the file: {error.strerror}") from None


def write_line(descriptor: int, text: str) -> None:
    """In UTF-8, whatever the locale, and with no buffer to flush."""
    rest = memoryview((text.removesuffix("\n") + "\n").encode("utf-8", "backslashreplace"))
    try:
        while rest:
            rest = rest[os.write(descriptor, rest) :]
    except BrokenPipeError:
        raise SystemExit(0) from None  # nobody is listening any more
    except OSError as error:
        raise SystemExit(f"slsolver: cannot write the output: {error.strerror}") from None
