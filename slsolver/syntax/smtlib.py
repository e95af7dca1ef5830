"""The problem that a whole SMT-LIB script asks about."""

from __future__ import annotations

import os
from collections.abc import Iterable

from slsolver.kernel.terms.problem import Problem
from slsolver.logic.queries import FrameQuery
from slsolver.syntax.errors import InputError
from slsolver.syntax.scanner import read_commands
from slsolver.syntax.script import Script, command_name
from slsolver.syntax.sexpr import Refusal
from slsolver.syntax.source import decode_file, split_text

CHECKS = ("check-sat", "check-sat-assuming", "prove")
INERT = ("get-", "set-info", "set-option", "echo", "labels")  # they leave the problem as it is
NO_CHECK = "there is no (check-sat), so nothing is asked"


def read_problem(path: str | os.PathLike[str], dialect: str | None = None) -> Problem:
    """The problem that the file's last `check-sat` asks about."""
    return last_problem(decode_file(path), os.fspath(path), dialect)


def parse_problem(text: str, name: str = "<text>", dialect: str | None = None) -> Problem:
    return last_problem(split_text(text), name, dialect)


def last_problem(pieces: Iterable[str], name: str, dialect: str | None = None) -> Problem:
    return last_question(pieces, name, dialect, reads_frames=False)[0]


def last_question(
    pieces: Iterable[str], name: str, dialect: str | None, reads_frames: bool = True
) -> tuple[Problem, FrameQuery | None]:
    script, problem, query = Script(dialect), None, None
    end = (1, 1)
    for command in read_commands(pieces, name):
        if isinstance(command, InputError):
            raise command
        end = command.position()
        try:
            head = command_name(command)
            if head == "exit":
                break
            if head in CHECKS:
                problem, query = script.problem(command), None
            elif reads_frames and head in ("get-frame", "get-biabduct"):
                problem, query = script.frame_query(command)
            elif head == "set-option" and command[1:2] in (
                [":global-declarations"],
                [":global-decls"],
            ):
                script.global_declarations = command[2:] == ["true"]
            elif not head.startswith(INERT):
                script.run(command)
        except Refusal as fault:
            raise fault.in_file(name) from None
    if problem is None:
        raise InputError(name, *end, NO_CHECK)
    return problem, query
