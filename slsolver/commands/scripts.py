"""Whole scripts. A pipe answers every command and outlives errors; a file stops at the first."""

from __future__ import annotations

from slsolver.commands import replies
from slsolver.commands.session import UNSUPPORTED, Session, Unavailable
from slsolver.syntax.errors import InputError
from slsolver.syntax.limits import deep_recursion
from slsolver.syntax.sexpr import Expr, Rejected, read_commands
from slsolver.syntax.smtlib import CHECKS, NO_CHECK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    Say = Callable[[str], None]


def run_pipe(session: Session, pieces: Iterable[str], name: str, say: Say) -> bool:
    """Whether every command was well formed."""
    all_well = True
    with deep_recursion:
        for command in read_commands(pieces, name):
            try:
                if isinstance(command, InputError):
                    raise command
                reply = _execute(session, command, name)
            except InputError as error:
                reply, all_well = replies.error(error), False
            if reply is not None:
                say(reply)
            if session.has_exited:
                break
    return all_well


def run_file(
    session: Session, pieces: Iterable[str], name: str, say: Say, answer_all: bool = False
) -> None:
    commands = _well_formed(read_commands(pieces, name))
    last_position, has_checked = (1, 1), False
    with deep_recursion:
        for command in commands if answer_all else _without_placeholders(commands):
            reply = _execute(session, command, name)
            is_noise = reply == UNSUPPORTED and command[0] == "set-option"
            if reply is not None and (session.settings.print_success or not is_noise):
                say(reply)
            last_position = command.position()
            has_checked = has_checked or command[0] in CHECKS
            if session.has_exited:
                break
    if not has_checked:
        raise InputError(name, *last_position, NO_CHECK)


def _execute(session: Session, command: Expr, name: str) -> str | None:
    try:
        return session.execute(command)
    except Unavailable as refusal:
        return replies.error(refusal.in_file(name))
    except Rejected as fault:
        raise fault.in_file(name) from None


def _well_formed(commands: Iterable[Expr | InputError]) -> Iterator[Expr]:
    for command in commands:
        if isinstance(command, InputError):
            raise command
        yield command


def _without_placeholders(commands: Iterator[Expr]) -> Iterator[Expr]:
    """Drop each `(check-sat)` that precedes every assertion and is followed by another query.

    One whose answer the script goes on to ask about is no placeholder.
    """
    held: list[Expr] = []  # a possible placeholder, and what has followed it
    has_asserted = False
    for command in commands:
        head = command[0] if command else None
        if held and (head in CHECKS or head in _USES_ANSWER):
            yield from held[1:] if head in CHECKS else held
            held = []
        has_asserted = has_asserted or head == "assert"
        if held or (command == ["check-sat"] and not has_asserted):
            held.append(command)
        else:
            yield command
    yield from held


_USES_ANSWER = ("get-model", "get-value", "get-proof", "exit")
