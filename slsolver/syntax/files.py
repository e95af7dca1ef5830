"""A problem from a file in any notation."""

from __future__ import annotations

import os

from slsolver.kernel.terms.problem import Problem
from slsolver.syntax.smtlib import read_problem
from slsolver.syntax.source import read_text


def is_infix(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).lower().endswith(".sb")


def load(path: str | os.PathLike[str], dialect: str | None = None) -> Problem:
    if not is_infix(path):
        return read_problem(path, dialect)
    from slsolver.syntax.infix import parse_problem

    return parse_problem(read_text(path), os.fspath(path))
