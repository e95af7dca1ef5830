"""One input of the command line: from its arguments to its exit status."""

from __future__ import annotations

import os
from itertools import chain

from slsolver.commands import replies
from slsolver.commands.dialogue import Dialogue
from slsolver.commands.inquiries import frame_text
from slsolver.commands.notations import ENTAILMENT, INFIX, notation_of, opening_of
from slsolver.commands.outputs import CannotWrite, save
from slsolver.commands.scripts import run_file, run_pipe
from slsolver.commands.watch import READING, WAITING, WRITING, ReadingStopped, Watch, WatchedRunner
from slsolver.logic.queries import only_lemmas
from slsolver.runtime.answer import certificate, explanation, picture
from slsolver.runtime.outcome import INTERNAL_ERROR, MEMOUT, TOO_DEEP, lemma_failure
from slsolver.runtime.runner import statistics_of_stop
from slsolver.runtime.serving import reason_for
from slsolver.runtime.worker import Stopped
from slsolver.syntax.errors import InputError
from slsolver.syntax.files import is_infix
from slsolver.syntax.smtlib import last_problem
from slsolver.syntax.source import decode_file, decode_stream, whole_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from slsolver.commands.arguments import Arguments
    from slsolver.kernel.terms.problem import Problem
    from slsolver.logic.queries import FrameQuery
    from slsolver.runtime.answer import Summary
    from slsolver.runtime.worker import Worker

STDIN = "<stdin>"


class Invocation:
    """`write` takes a descriptor and a line. No `file`, or `-`, means standard input."""

    def __init__(
        self,
        arguments: Arguments,
        file: str | None,
        worker: Worker,
        write: Callable[[int, str], None],
        tells_progress: bool = False,
    ) -> None:
        self._arguments = arguments
        self._file = file
        self._name = STDIN if file is None or file == "-" else file
        self._write_to = write
        outputs = (arguments.certificate, certificate), (arguments.dot, picture)
        self._outputs = [(path, make) for path, make in outputs if path is not None]
        options = arguments.options()
        self._watch = Watch(arguments, options, self._warn if tells_progress else None)
        self._runner = WatchedRunner(options, worker, arguments.memory, self._watch)
        given = {":standard-replies": "true"} if arguments.standard_replies else {}
        self._session = Dialogue(self._runner, given | arguments.script_options, arguments.dialect)

    def run(self) -> int:
        """Raises `CannotWrite`."""
        try:
            return self._watch.run(self._run)
        except InputError as error:
            self._write(1, replies.error(error))
            return 1
        except ReadingStopped as limit:
            return self._give_up(str(limit))
        except CannotWrite:
            raise
        except Exception as fault:
            if (reason := reason_for(fault)) in (MEMOUT, TOO_DEEP):
                return self._give_up(reason)
            self._warn(reason)
            self._write(1, replies.error(reason))
            return 1

    def _give_up(self, limit: str) -> int:
        arguments, cause = self._arguments, f"{limit} while reading the input"
        if arguments.convert:
            self._write(1, replies.error(cause))
            return 1
        self._write(1, "fail" if arguments.frame or arguments.biabduct else "unknown")
        if arguments.explain:
            self._write(1, cause)
        if arguments.statistics:
            statistics = statistics_of_stop(cause, self._watch.seconds_reading)
            self._write(2, replies.attributes(statistics))
        return 0

    def _run(self) -> int:
        arguments, name = self._arguments, self._name
        if arguments.entailment is not None and self._file is None:
            return self._run_infix(iter(()), arguments.entailment)
        is_stream = self._file in (None, "-")
        pieces = self._standard_input() if is_stream else decode_file(name)
        if arguments.entailment is not None or (not is_stream and is_infix(name)):
            return self._run_infix(pieces, arguments.entailment)
        return self._run_stream(pieces) if is_stream else self._run_smtlib(pieces, is_pipe=False)

    def _run_stream(self, pieces: Iterator[str]) -> int:
        opening = opening_of(pieces, STDIN)
        notation, pieces = notation_of(opening), chain([opening], pieces)
        if notation == INFIX:
            return self._run_infix(pieces, None)
        if notation == ENTAILMENT:
            return self._run_infix(iter(()), whole_text(pieces, STDIN))
        return self._run_smtlib(pieces, is_pipe=True)

    def _run_infix(self, pieces: Iterator[str], entailment: str | None) -> int:
        from slsolver.syntax.infix import parse_question

        text = whole_text(pieces, self._name)
        self._answer(*parse_question(text, self._name, entailment), infix=True)
        return 0

    def _run_smtlib(self, pieces: Iterator[str], is_pipe: bool) -> int:
        arguments, name = self._arguments, self._name
        if arguments.convert or arguments.frame or arguments.biabduct:
            self._answer(last_problem(pieces, name, arguments.dialect), None, infix=False)
        elif is_pipe:
            return 0 if run_pipe(self._session, pieces, name, self._say) else 1
        else:
            run_file(self._session, pieces, name, self._say, arguments.answer_all)
        return 0

    def _answer(self, problem: Problem, query: FrameQuery | None, infix: bool) -> None:
        """The one question of an input that is no dialogue."""
        arguments = self._arguments
        if query is None and (arguments.frame or arguments.biabduct):
            from slsolver.runtime.entailments import split_entailment

            try:
                problem, query = split_entailment(problem, arguments.biabduct)
            except ValueError as mistake:
                raise InputError(self._name, 0, 0, str(mistake)) from None
        if arguments.convert:
            if query is not None:
                raise InputError(self._name, 0, 0, "--convert takes no request for a frame")
            from slsolver.syntax.write_smtlib import write_problem

            self._watch.begin(WRITING)
            self._say(write_problem(problem))
            return
        self._require_lemmas(problem)
        summary = self._session.unreported = self._runner.solve(problem, query)
        self._say(summary.verdict if query is None else frame_text(self._runner, summary, infix))

    def _require_lemmas(self, problem: Problem) -> None:
        for count, lemma in enumerate(problem.lemmas, 1):
            question = only_lemmas(problem)
            question.lemmas = problem.lemmas[:count]
            if (summary := self._runner.solve(question)).verdict != "unsat":
                place = (lemma.body and lemma.body.position) or (0, 0)
                raise InputError(self._name, *place, lemma_failure(summary.reason))

    def _say(self, reply: str) -> None:
        """A reply and, if it answers a query, whatever the flags ask to go with it."""
        session = self._session
        self._watch.begin(WAITING)
        self._write(session.settings.output_descriptor, reply)
        summary, session.unreported = session.unreported, None
        if summary is not None:
            self._report(summary)
        self._watch.begin(READING)

    def _report(self, summary: Summary) -> None:
        arguments = self._arguments
        if summary.reason.startswith(INTERNAL_ERROR):
            self._warn(summary.reason)
        if arguments.explain:
            if self._outputs:
                self._runner.secure(summary)
            self._write(1, self._explanation(summary))
        if arguments.statistics:
            self._write(2, replies.attributes(summary.statistics))
        for path, make in self._outputs:
            if not summary.is_certified:
                self._warn(f"{path} is not written: the answer has no proof or model")
                continue
            try:
                save(path, self._runner.about(summary, make))
            except Stopped as stopped:
                raise InputError(path, 0, 0, f"cannot write the file: {stopped.reason}") from None

    def _explanation(self, summary: Summary) -> str:
        from shutil import get_terminal_size  # slow to load

        if summary.is_withdrawn:
            return summary.reason
        try:
            return self._runner.about(summary, explanation, get_terminal_size((0, 0)).columns)
        except Stopped as stopped:
            self._warn(f"cannot explain the answer: {stopped.reason}")
            return summary.reason

    def _warn(self, message: str) -> None:
        self._write(2, f"slsolver: {' '.join(message.splitlines())}")

    def _write(self, descriptor: int, text: str) -> None:
        """When the reader has gone, the run goes on only if it has files to write."""
        try:
            self._write_to(descriptor, text)
        except CannotWrite as failure:
            if failure.status or not self._outputs:
                raise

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
