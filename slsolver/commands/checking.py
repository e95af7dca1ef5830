"""The work of `slsolver-check`, which a worker does."""

from __future__ import annotations

from dataclasses import dataclass

from slsolver.certificate import replies
from slsolver.certificate.verify import verify_document
from slsolver.kernel.certificate.fields import BadCertificate, Json
from slsolver.kernel.reader import Unreadable, read_problem
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.verify import opened
from slsolver.logic.queries import FrameQuery
from slsolver.runtime.answer import Answer
from slsolver.runtime.entailments import reply_text, split_entailment
from slsolver.runtime.options import Options
from slsolver.syntax.errors import InputError
from slsolver.syntax.files import is_infix
from slsolver.syntax.smtlib import last_question
from slsolver.syntax.source import split_text


@dataclass(frozen=True)
class Source:
    """What the solver was given. `name` and `text` are empty if that was an entailment alone."""

    name: str
    text: str
    entailment: str | None
    dialect: str | None

    @property
    def is_infix(self) -> bool:
        return self.entailment is not None or is_infix(self.name)

    def question(self, reads_frames: bool) -> tuple[Problem, FrameQuery | None]:
        if not self.is_infix:
            return last_question(split_text(self.text), self.name, self.dialect, reads_frames)
        from slsolver.syntax import infix

        if reads_frames:
            return infix.parse_question(self.text, self.name, self.entailment)
        if self.entailment is None:
            return infix.parse_problem(self.text, self.name), None
        return infix.parse_entailment(self.entailment, self.text, self.name), None

    def as_the_kernel_reads_it(self) -> Problem | None:
        """None for the other notations, whose readers must then be trusted."""
        if self.is_infix or self.dialect is not None:
            return None
        try:
            return read_problem(self.text)
        except Unreadable:
            return None


def check(source: Source, name: str, certificate: str, options: Options) -> tuple[bool, str]:
    """True and the verdict, or False and the fault. `name` is that of the certificate's file."""
    try:
        return True, _verdict(source, certificate, options)
    except BadCertificate as error:
        return False, f"{name}: rejected: {error}"
    except InputError as error:
        return False, str(error)


def _verdict(source: Source, certificate: str, options: Options) -> str:
    try:
        document = opened(certificate)
    except BadCertificate:
        source.question(reads_frames=True)  # a fault in the problem comes first
        raise
    if document.get("verdict") in replies.VERDICTS:
        return _reply(source, document, options)
    problem, _ = source.question(reads_frames=False)
    return verify_document(problem, document, options, source.as_the_kernel_reads_it())


def _reply(source: Source, document: Json, options: Options) -> str:
    """With the definitions that were verified, since the problem does not have them."""
    problem, query = source.question(reads_frames=True)
    if query is None:
        try:
            problem, query = split_entailment(problem, document.get("missing") is not None)
        except ValueError:
            raise BadCertificate("the certificate is for another problem") from None
    reply = replies.verify_reply(problem, query, document, options)
    if reply.verdict != "found":
        return reply.verdict
    return f"found\n{reply_text(Answer(problem, reply, query), source.is_infix)}"
