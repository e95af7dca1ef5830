"""Satisfiability of a context: a backtracking search over its disjunctions, then the back end."""

from __future__ import annotations

from slsolver.logic.budget import Budget
from slsolver.logic.formulas import Formula, Linear, equal, holds
from slsolver.logic.symbols import INT, Var
from slsolver.pure.context import Context
from slsolver.pure.linear import NoSolution, solve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Literal

    from slsolver.pure.backend import Backend

MAX_DECISIONS = 1500  # about what loading the back end costs


class TooHard(Exception):
    pass


class PureSolver:
    def __init__(self, backend: str = "z3") -> None:
        self.budget = Budget()
        self.backend_queries = 0
        self._backend_name = backend
        self._backend: Backend | None = None

    def context(self, formulas: Iterable[Formula] = ()) -> Context:
        return Context(self).assume(formulas)

    def settle(self, context: Context) -> Context | None:
        """A satisfiable extension with no open disjunction, if one is easy to find."""
        try:
            return _Search().satisfy(context)
        except TooHard:
            return None

    def decide(self, context: Context) -> dict[Var, int] | Literal[False] | None:
        """A model, False if there is none, or None if nobody can tell."""
        try:
            leaf = _Search().satisfy(context)
        except TooHard:
            if self._backend is None:
                from slsolver.pure.backend import Backend

                self._backend = Backend(self._backend_name)
            self.backend_queries += 1
            return self._backend.check(context.assumed, self.budget)
        return False if leaf is None else _values(leaf)


class _Search:
    """Disjunctions that failed lately are decided first, which skips the irrelevant ones."""

    def __init__(self) -> None:
        self.decisions = 0
        self.failed_at: dict[int, int] = {}

    def satisfy(self, context: Context) -> Context | None:
        if context.conflict or not _numbers_fit(context):
            return None
        if not context.choices:
            if context.is_hard:
                raise TooHard
            return context
        origin, alternatives = max(
            reversed(context.choices), key=lambda choice: self.failed_at.get(id(choice[0]), 0)
        )
        others = Context(context.solver, context)
        others.choices = [choice for choice in context.choices if choice[1] is not alternatives]
        for alternative in alternatives:
            self.decisions += 1
            if self.decisions > MAX_DECISIONS:
                raise TooHard
            if (leaf := self.satisfy(others.assume([alternative]))) is not None:
                return leaf
            self.failed_at.setdefault(id(origin), self.decisions)
        self.failed_at[id(origin)] = self.decisions
        return None


def _numbers_fit(context: Context) -> bool:
    rows = context.numbers + _distinct_addresses(context)
    hint = context.solution
    if all(all(v in hint for v in row.variables) and holds(row, hint) for row in rows):
        return True
    context.solver.budget.spend(len(rows))
    try:
        solution = solve(rows)
    except NoSolution:
        return False
    if solution is not None:
        context.solution = solution
    elif not context.choices:
        raise TooHard
    return True


def _distinct_addresses(context: Context) -> list[Linear]:
    """What the owners of integer locations mean to arithmetic."""
    addresses = [location for location in context.owners if location.sort is INT]
    if not addresses:
        return []
    addresses.append(INT.nil)
    pairs = [(a, b) for i, a in enumerate(addresses) for b in addresses[:i]]
    rows = [equal(a, b, False) for a, b in pairs if context.same(a, b) is False]
    return [row for row in rows if isinstance(row, Linear)]


def _values(leaf: Context) -> dict[Var, int]:
    values: dict[Var, int] = {}
    classes: dict[Var, int] = {}
    for formula in leaf.assumed:
        for variable in formula.variables:
            if variable.sort is INT:
                values[variable] = leaf.solution.get(variable, 0)
            elif variable not in values:
                root = leaf.find(variable)
                values[variable] = 0 if root.is_nil else classes.setdefault(root, len(classes) + 1)
    return values
