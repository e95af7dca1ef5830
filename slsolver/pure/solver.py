"""Satisfiability of a context: a backtracking search over its disjunctions, then the back end."""

from __future__ import annotations

from slsolver.logic.budget import Budget
from slsolver.logic.formulas import Equal, Formula, Junction, Linear, equal
from slsolver.logic.symbols import INT, Var
from slsolver.pure.context import Context
from slsolver.pure.linear import NoSolution, sides, solve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Literal

    from slsolver.pure.backend import Backend

MAX_DECISIONS = 1500  # about what loading the back end costs


class TooHard(Exception):
    pass


class PureSolver:
    def __init__(self, backend: str = "z3", pure: str = "builtin") -> None:
        self.is_builtin = pure == "builtin"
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
    """Only what the current numbers violate is split on, and first what has failed lately."""

    def __init__(self) -> None:
        self.decisions = 0
        self.failed_at: dict[int, int] = {}

    def satisfy(self, context: Context) -> Context | None:
        if context.conflict:
            return None
        rows = context.numbers + _distinct_addresses(context)
        try:
            is_solved = _solve_bounds(context, rows)
        except NoSolution:
            return None
        values = context.solution
        for row in rows if is_solved else ():
            if not _is_met(row, values):
                return self._split(context, row, sides(row))
        unmet = [choice for choice in context.choices if not _is_met(choice[0], values)]
        if unmet or (context.choices and not is_solved):
            origin, alternatives = max(
                reversed(unmet or context.choices), key=lambda c: self.failed_at.get(id(c[0]), 0)
            )
            others = Context(context.solver, context)
            others.choices = [choice for choice in context.choices if choice[1] is not alternatives]
            return self._split(others, origin, alternatives)
        if context.is_hard or not is_solved:
            raise TooHard
        if not context.choices:
            return context
        met = [next(a for a in _alternatives(c[0]) if _is_met(a, values)) for c in context.choices]
        settled = Context(context.solver, context)
        settled.choices = []
        if (leaf := self.satisfy(settled.assume(met))) is None:
            raise TooHard  # equal addresses have clashed, and other alternatives might not
        return leaf

    def _split(
        self, context: Context, origin: Formula, alternatives: tuple[Formula, ...]
    ) -> Context | None:
        refuted: list[Formula] = []
        for alternative in alternatives:
            self.decisions += 1
            if self.decisions > MAX_DECISIONS:
                raise TooHard
            if (leaf := self.satisfy(context.assume([*refuted, alternative]))) is not None:
                return leaf
            if isinstance(alternative, Linear | Equal):
                refuted.append(alternative.negate())
            self.failed_at.setdefault(id(origin), self.decisions)
        self.failed_at[id(origin)] = self.decisions
        return None


def _solve_bounds(context: Context, rows: list[Linear]) -> bool:
    """Make `context.solution` meet all rows but the disequalities, if elimination can."""
    bounds = [row for row in rows if row.relation != "!=" or row.modulus]
    if all(_is_met(row, context.solution) for row in bounds):
        return True
    context.solver.budget.spend(len(bounds))
    solution = solve(bounds)
    if solution is not None:
        context.solution = solution
    return solution is not None


def _is_met(formula: Formula, values: dict[Var, int]) -> bool:
    """Whether these numbers, with zero for any other, are enough to make the formula true."""
    if isinstance(formula, Linear):
        total = formula.constant
        for variable, factor in formula.terms:
            total += values.get(variable, 0) * factor
        if formula.relation == "<=":
            return total <= 0
        return (total % formula.modulus == 0 if formula.modulus else total == 0) == (
            formula.relation == "="
        )
    if isinstance(formula, Junction):
        truths = (_is_met(part, values) for part in formula.parts)
        return all(truths) if formula.is_and else any(truths)
    return False


def _alternatives(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Junction) else (formula,)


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
