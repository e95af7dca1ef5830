"""Linear rows without the variables that their equations define.

    j = n + 1,  i <= j,  j < m        j is defined, which leaves   i <= n + 1,  n + 1 < m

A query adds a row or two to rows that were met before, so what is done for those is kept.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable
from math import inf

from slsolver.kernel.terms.formulas import (
    FALSE,
    Formula,
    Linear,
    of_factors,
)
from slsolver.kernel.terms.symbols import Var

Trail = list[tuple[Var, list[Linear]]]  # eliminated variables, each with the rows that it must meet


class NoSolution(Exception):
    """The constraints are contradictory."""


class Reduced:
    """Rows with no congruence. The `trail` defines some variables, which the `rows` lack."""

    __slots__ = ("rows", "trail")

    def __init__(self, rows: list[Linear], trail: Trail) -> None:
        self.rows = rows
        self.trail = trail

    def extended(self, formulas: Iterable[Formula]) -> Reduced:
        """Raises NoSolution if it meets a contradiction."""
        trail = self.trail.copy()
        added = map(self._rewritten, formulas) if trail else formulas
        return Reduced(substituted(tidied([*self.rows, *added]), (), trail), trail)

    def _rewritten(self, row: Formula) -> Formula:
        if not isinstance(row, Linear):
            return row
        factors, constant = dict(row.terms), row.constant
        for variable, [equation] in self.trail:
            if variable in factors:
                times = -factors[variable] * dict(equation.terms)[variable]
                constant += times * equation.constant
                for other, factor in equation.terms:
                    factors[other] = factors.get(other, 0) + times * factor
        return of_factors(factors, constant, row.relation, row.modulus)


NO_ROWS = Reduced([], [])


def substituted(rows: list[Linear], keep: Container[Var], trail: Trail) -> list[Linear]:
    """The rows without the variables that equations define, which go on the trail with those.

    A substitution visits only the rows that have its variable, so a long chain takes linear time.
    """
    equations = [at for at, row in enumerate(rows) if row.relation == "=" and not row.modulus]
    if not equations:
        return rows
    sums = _Sums(rows)
    for at in equations:
        if (variable := sums.rarest_unit(at, keep)) is not None:
            trail.append((variable, [sums.substitute(at, variable)]))
    return tidied(sums.rows())


class _Sums:
    """Rows that are changed in place, and are put in normal form only at the end."""

    def __init__(self, rows: list[Linear]) -> None:
        self._rows = dict(enumerate(rows))
        self._factors = [dict(row.terms) for row in rows]
        self._constants = [row.constant for row in rows]
        self._changed: set[int] = set()
        self._places: dict[Var, set[int]] = defaultdict(set)  # of the rows that have had it
        for at, row in enumerate(rows):
            for variable in row.variables:
                self._places[variable].add(at)

    def rarest_unit(self, at: int, keep: Container[Var]) -> Var | None:
        """Of the row's variables whose factor is one or minus one."""
        rarest, fewest = None, inf
        for variable, factor in self._factors[at].items():
            if factor in (1, -1) and len(self._places[variable]) < fewest and variable not in keep:
                rarest, fewest = variable, len(self._places[variable])
        return rarest

    def substitute(self, at: int, variable: Var) -> Linear:
        """Take out an equation, and cancel this unit of it from the other rows."""
        del self._rows[at]
        own, constant, self._factors[at] = self._factors[at], self._constants[at], {}
        equation = Linear(tuple(own.items()), constant, "=", 0)
        sign, users = own.pop(variable), self._places.pop(variable)
        for user in users:
            factors = self._factors[user]
            if times := -sign * factors.pop(variable, 0):
                self._constants[user] += times * constant
                for other, factor in own.items():
                    factors[other] = factors.get(other, 0) + times * factor
        for other in own:
            self._places[other] |= users
        self._changed |= users
        return equation

    def rows(self) -> list[Formula]:
        return [
            of_factors(self._factors[at], self._constants[at], row.relation, row.modulus)
            if at in self._changed
            else row
            for at, row in self._rows.items()
        ]


def tidied(formulas: Iterable[Formula]) -> list[Linear]:
    """Drop what is trivial, and all but the tightest bound on each sum."""
    rows: dict[object, Linear] = {}
    for row in formulas:
        if not isinstance(row, Linear):
            if row == FALSE:
                raise NoSolution
        elif row.relation != "<=":
            rows[row.key] = row
        elif (rival := rows.get(row.terms)) is None or rival.constant < row.constant:
            rows[row.terms] = row
    return list(rows.values())
