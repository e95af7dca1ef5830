"""Satisfiability of equalities and linear sums, by backtracking over a context's disjunctions."""

from __future__ import annotations

from slsolver.kernel.terms.formulas import Equal, Formula, Junction, Linear, equal
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import MANY_CHOICES, MAX_DECISIONS, ROWS_PER_DECISION
from slsolver.pure.context import Choice, Context, is_met
from slsolver.pure.linear import NoSolution, sides, solve_reduced, with_bounds


class TooHard(Exception):
    """The search has made too many decisions, or has met what only the back end can decide."""


class Backtracking:
    """Only what the current numbers violate is split on, and first what has failed lately."""

    def __init__(self, most_decisions: int = MAX_DECISIONS) -> None:
        self.most_decisions = most_decisions
        self.decisions = 0
        self.failed_at: dict[int, int] = {}

    def satisfy(self, context: Context) -> Context | None:
        """A satisfiable extension with no open disjunction, or None if there is none."""
        if context.conflict:
            return None
        try:
            is_solved = self._solve_bounds(context)
        except NoSolution:
            return None
        if is_solved and (row := _violated_disequality(context)):
            return self._split(context, row, sides(row))
        return self._satisfy_choices(context, is_solved)

    def _solve_bounds(self, context: Context) -> bool:
        """Make `context.solution` meet all rows but the disequalities, if elimination can."""
        bounds = [row for row in context.numbers if row.relation != "!=" or row.modulus]
        if all(is_met(row, context.solution) for row in reversed(bounds)):  # the newest may fail
            return True
        context.solver.budget.spend(len(bounds))
        self.decisions += len(bounds) // ROWS_PER_DECISION
        reduced, count = context.reduced
        context.reduced = with_bounds(reduced, context.numbers[count:]), len(context.numbers)
        solution = solve_reduced(context.reduced[0])
        if solution is not None:
            context.solution = solution
        return solution is not None

    def _satisfy_choices(self, context: Context, is_solved: bool) -> Context | None:
        unmet = [choice for choice in context.choices if not is_met(choice[0], context.solution)]
        if len(unmet) > MANY_CHOICES and not self.decisions and (leaf := self._dive(context)):
            return leaf
        if unmet or (context.choices and not is_solved):
            return self._choose(context, unmet or context.choices)
        if context.is_hard or not is_solved:
            raise TooHard
        return self._settle(context) if context.choices else context

    def _choose(self, context: Context, choices: list[Choice]) -> Context | None:
        """Split on the disjunction that has failed last, or else on the newest."""
        origin, alternatives = max(reversed(choices), key=lambda c: self.failed_at.get(id(c[0]), 0))
        others = [choice for choice in context.choices if choice[1] is not alternatives]
        return self._split(context.with_choices(others), origin, alternatives)

    def _settle(self, context: Context) -> Context:
        """Take an alternative of each disjunction that the numbers meet already."""
        met = [
            next(way for way in _alternatives(origin) if is_met(way, context.solution))
            for origin, _ in context.choices
        ]
        if (leaf := self.satisfy(context.with_choices([]).assume(met))) is None:
            raise TooHard  # equal addresses have clashed, and other alternatives might not
        return leaf

    def _dive(self, context: Context) -> Context | None:
        """Take the last alternative of every disjunction at once, or else the first."""
        self.decisions += 1
        for end in (-1, 0):
            taken = [alternatives[end] for _, alternatives in context.choices]
            if leaf := self.satisfy(context.with_choices([]).assume(taken)):
                return leaf
        return None

    def _split(
        self, context: Context, origin: Formula, alternatives: tuple[Formula, ...]
    ) -> Context | None:
        refuted: list[Formula] = []
        for alternative in alternatives:
            self.decisions += 1
            if self.decisions > self.most_decisions:
                raise TooHard
            if (leaf := self.satisfy(context.assume([*refuted, alternative]))) is not None:
                return leaf
            if isinstance(alternative, Linear | Equal):
                refuted.append(alternative.negate())
            self.failed_at.setdefault(id(origin), self.decisions)
        self.failed_at[id(origin)] = self.decisions
        return None


def _alternatives(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Junction) else (formula,)


def _violated_disequality(context: Context) -> Linear | None:
    """One that is stated, or else one that the owners of integer locations imply."""
    for row in context.numbers:
        if row.relation == "!=" and not is_met(row, context.solution):
            return row
    addresses = [location for location in context.owners if location.sort is INT]
    by_value: dict[int, list[Var]] = {}
    for address in [*addresses, INT.nil] if addresses else ():
        earlier = by_value.setdefault(context.solution.get(address, 0), [])
        for other in earlier:
            if context.same(address, other) is False:
                apart = equal(address, other, False)
                assert isinstance(apart, Linear)
                return apart
        earlier.append(address)
    return None


def values_of(leaf: Context) -> dict[Var, int]:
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
