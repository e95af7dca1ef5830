"""Whole scripts. A pipe answers every command and outlives errors; a file stops at the first."""

from __future__ import annotations

from slsolver.commands import replies
from slsolver.commands.dialogue import UNSUPPORTED, Dialogue
from slsolver.commands.inquiries import Unavailable
from slsolver.syntax.errors import InputError
from slsolver.syntax.scanner import read_commands
from slsolver.syntax.script import command_name
from slsolver.syntax.sexpr import Expr, Refusal
from slsolver.syntax.smtlib import CHECKS, NO_CHECK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    Say = Callable[[str], None]

_QUERIES = (*CHECKS, "get-frame", "get-biabduct")
_USES_ANSWER = ("get-model", "get-value", "get-assignment", "get-proof", "get-unsat-core", "labels")
_ABOUT_ANSWER = [
    ["get-info", key] for key in (":reason-unknown", ":all-statistics", ":explanation")
]


def run_pipe(session: Dialogue, pieces: Iterable[str], name: str, say: Say) -> bool:
    """Whether every command was well formed."""
    all_well = True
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
    session: Dialogue, pieces: Iterable[str], name: str, say: Say, answer_all: bool = False
) -> None:
    is_for_a_client = session.settings.is_on(":standard-replies")
    file, last_position = _File(session, name, say, answer_all or is_for_a_client), (1, 1)
    session.stops_at_errors = True
    for command in read_commands(pieces, name):
        if isinstance(command, InputError):
            raise command
        try:
            file.run(command)
        except Refusal as fault:
            raise fault.in_file(name) from None
        last_position = command.position()
        if session.has_exited:
            break
    file.release(answer=True)
    if not file.has_checked and not is_for_a_client:
        raise InputError(name, *last_position, NO_CHECK)


class _File:
    """Keeps a placeholder silent: a `(check-sat)` before every assertion and before another query.

    Until it is known whether another follows, the query and all later replies are held back. One
    whose answer the script asks about is no placeholder.
    """

    def __init__(self, session: Dialogue, name: str, say: Say, answer_all: bool) -> None:
        self.has_checked = False
        self._session = session
        self._name = name
        self._say = say
        self._may_be_placeholder = not answer_all
        self._held_query: Callable[[], str] | None = None
        self._held_replies: list[str] = []

    def run(self, command: Expr) -> None:
        session, head = self._session, command_name(command)
        if head in _QUERIES:
            self.has_checked = True
            self.release(answer=False)
        elif head in _USES_ANSWER or command in _ABOUT_ANSWER:
            self.release(answer=True)
        elif head == "assert":
            self._may_be_placeholder = False
        if head == "check-sat" and self._may_be_placeholder:
            self._held_query = session.postpone(command)
            return
        reply = _execute(session, command, self._name)
        is_noise = reply == UNSUPPORTED and head == "set-option"
        if reply is not None and (session.settings.is_on(":print-success") or not is_noise):
            (self._say if self._held_query is None else self._held_replies.append)(reply)

    def release(self, answer: bool) -> None:
        query, self._held_query = self._held_query, None
        if query is not None and answer:
            self._say(query())
        for reply in self._held_replies:
            self._say(reply)
        self._held_replies.clear()


def _execute(session: Dialogue, command: Expr, name: str) -> str | None:
    try:
        return session.execute(command)
    except Unavailable as refusal:
        return replies.error(refusal.in_file(name))
    except Refusal as fault:
        raise fault.in_file(name) from None
