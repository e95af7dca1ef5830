"""The `slsolver-check` command: verify a certificate against its problem, with no search."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from time import monotonic

from slsolver.certificate import replies
from slsolver.certificate.format import BadCertificate, Json
from slsolver.certificate.verify import opened, verify_document
from slsolver.commands.flags import positive_number
from slsolver.commands.frames import reply_text, split_entailment
from slsolver.logic.budget import Budget, OutOfTime
from slsolver.logic.queries import FrameQuery
from slsolver.logic.terms import Problem
from slsolver.pure.backend import BackendMissing, require
from slsolver.pure.solver import PureSolver
from slsolver.runtime.guard import run_deep
from slsolver.runtime.options import BACKENDS, PURE_MODES
from slsolver.syntax.errors import InputError
from slsolver.syntax.files import is_infix, load
from slsolver.syntax.script import DIALECTS
from slsolver.syntax.smtlib import last_question
from slsolver.syntax.source import decode_file, read_text


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="slsolver-check",
        description="Verify what `slsolver FILE --certificate OUT` wrote. Exits with 0 if the "
        "certificate establishes its verdict, and with 1, naming the fault, if not.",
    )
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="the problem, in SMT-LIB or as a .sb file")
    add("certificate", metavar="OUT", help="its certificate")
    add("-e", "--entailment", metavar="TEXT", help="the problem, as it was given to slsolver -e")
    add("--dialect", choices=DIALECTS, help="as it was given to slsolver")
    add("--backend", choices=BACKENDS, default="z3", help="the solver behind pySMT")
    add(
        "--pure",
        choices=PURE_MODES,
        default="backend",
        help="who decides pure queries; the default shares no decision procedure with the search",
    )
    add("--timeout", type=positive_number, metavar="SECONDS", help="give up after this")
    return parser


def _problem(file: str | None, entailment: str | None, dialect: str | None) -> Problem:
    if entailment is None:
        return load(file or "", dialect)
    from slsolver.syntax.infix import parse_entailment

    return parse_entailment(entailment, "" if file is None else read_text(file), file or "")


def check(arguments: argparse.Namespace) -> str:
    require(arguments.backend)
    solver = PureSolver(arguments.backend, arguments.pure)
    if arguments.timeout is not None:
        solver.budget = Budget(deadline=monotonic() + arguments.timeout)
    try:
        document = opened(read_text(arguments.certificate))
    except (BadCertificate, InputError):
        _question(arguments)  # a fault in the problem comes first
        raise
    if document.get("verdict") in replies.VERDICTS:
        return _check_reply(arguments, document, solver)
    problem = _problem(arguments.file, arguments.entailment, arguments.dialect)
    return verify_document(problem, document, solver)


def _is_infix(arguments: argparse.Namespace) -> bool:
    return arguments.entailment is not None or is_infix(arguments.file)


def _question(arguments: argparse.Namespace) -> tuple[Problem, FrameQuery | None]:
    file = arguments.file
    if not _is_infix(arguments):
        return last_question(decode_file(file), file, arguments.dialect)
    from slsolver.syntax.infix import parse_question

    return parse_question("" if file is None else read_text(file), file or "", arguments.entailment)


def _check_reply(arguments: argparse.Namespace, document: Json, solver: PureSolver) -> str:
    """With the definitions that were verified, since the problem does not have them."""
    problem, query = _question(arguments)
    if query is None:
        try:
            problem, query = split_entailment(problem, document.get("missing") is not None)
        except ValueError:
            raise BadCertificate("the certificate is for another problem") from None
    reply = replies.verify_reply(problem, query, document, solver)
    if reply.verdict != "found":
        return reply.verdict
    return f"found\n{reply_text(problem, reply, _is_infix(arguments))}"


def _announce(verdict: str) -> None:
    """The exit status is the result, so it stands even if nobody can read this."""
    try:
        print(f"verified: {verdict}", flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or the last flush fails too


def main(argv: list[str] | None = None) -> int:
    parser = _parser()
    arguments = parser.parse_intermixed_args(argv)
    if arguments.file is None and arguments.entailment is None:
        parser.error("give both FILE and OUT, or -e TEXT and OUT")
    try:
        verdict = run_deep(lambda: check(arguments), arguments.timeout)
    except BadCertificate as error:
        fault = f"{arguments.certificate}: rejected: {error}"
    except (InputError, BackendMissing) as error:
        fault = str(error)
    except (OutOfTime, MemoryError) as error:
        lacking = "time" if isinstance(error, OutOfTime) else "memory"
        fault = f"{arguments.certificate}: not verified: out of {lacking}"
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    else:
        _announce(verdict)
        return 0
    print(f"slsolver-check: {fault}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
