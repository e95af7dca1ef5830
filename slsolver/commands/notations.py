"""Which notation a text is in, where no file name says so."""

from __future__ import annotations

import os
from collections.abc import Iterator

from slsolver.syntax.errors import InputError
from slsolver.syntax.source import decode_file, limited

SMTLIB, INFIX, ENTAILMENT = "SMT-LIB", "statements in infix notation", "one entailment"
_SMTLIB_OPENINGS = ("(", ";")
_INFIX_OPENINGS = ("//", "/*", "data", "pred", "lemma ", "checkentail", "checksat", "infer")
_SUFFIXES = (".smt2", ".smt", ".sb")


def opening_of(pieces: Iterator[str], name: str) -> str:
    """Takes enough of a stream to tell its notation."""
    taken, start = [], ""
    for piece in limited(pieces, name):
        taken.append(piece)
        start = (start + piece).lstrip()
        if not any(word.startswith(start) for word in _INFIX_OPENINGS):
            break
    return "".join(taken)


def notation_of(opening: str) -> str | None:
    start = opening.lstrip()
    if start.startswith(_SMTLIB_OPENINGS):
        return SMTLIB
    if start.startswith(_INFIX_OPENINGS):
        return INFIX
    return ENTAILMENT if "|-" in start else None


def is_problem_file(path: str) -> bool:
    """By its name, or by how it starts. A certificate or a picture is none, whatever it quotes."""
    if path.lower().endswith(_SUFFIXES):
        return True
    if not os.path.isfile(path):
        return False
    try:
        opening = opening_of(decode_file(path), path)
    except InputError:
        return False
    return notation_of(opening) is not None and not opening.startswith(("{", "digraph"))
