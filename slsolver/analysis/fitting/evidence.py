"""What one sample says of the variables that are being fitted."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from slsolver.analysis.equations import follows, plain
from slsolver.kernel.terms.formulas import (
    Constraint,
    Formula,
    Junction,
    Linear,
    Renaming,
    equal,
    holds,
)
from slsolver.kernel.terms.partition import aliases
from slsolver.kernel.terms.symbols import COLLECTIONS, Var
from slsolver.logic.equations import subjects
from slsolver.pure.context import Context, ContextDecider
from slsolver.pure.linear import NoSolution, project, solve


class Polyhedron:
    """Some values of the fitted integers: those that meet the `rows`, such as `point`."""

    def __init__(self, rows: list[Linear], point: dict[Var, int], solver: ContextDecider) -> None:
        self.rows = rows
        self.point = point
        self._solver = solver
        self._constants = {row.variables[0] for row in rows if len(subjects(row)) == 1}
        self._context: Context | None = None

    def implies(self, law: Formula) -> bool:
        if self._constants.issuperset(law.variables):
            return holds(law, self.point)
        self._context = self._context or Context(self._solver).assume(self.rows)
        return self._context.implies(law)


class Evidence:
    """A sample is a `context`, with the `conditions` under which a pattern matches it.

    `values` has the sample's name for each fitted variable that it does not call by its own. The
    match may still choose the `unknowns`. Facts that the context lacks are `set_aside`.
    """

    def __init__(
        self,
        context: Context,
        conditions: Iterable[Formula],
        values: Renaming | None = None,
        unknowns: Iterable[Var] = (),
        set_aside: Iterable[Formula] = (),
    ) -> None:
        self.context = context
        self.conditions = tuple(conditions)
        self.values = values or {}
        self.unknowns = set(unknowns)
        self._set_aside = tuple(set_aside)
        self._polyhedra: dict[object, list[Polyhedron]] = {}

    def facts(self) -> list[Formula]:
        """What is known once the unknowns are chosen, less what would redefine a collection.

        `S = A + B` and `S = {a} + {b}` cannot both be substituted. Of those set aside the later
        wins, since an unfolding spells a collection out and comes after what was given.
        """
        facts = [*reversed(self._set_aside), *self.conditions]
        same = aliases(facts, lambda variable: variable.sort.kind in COLLECTIONS)
        kept = list(self.context.assumed)
        spelled: set[Var] = set()
        for fact in facts:
            names = subjects(fact) if isinstance(fact, Constraint) else ()
            collections = {same.get(v, v) for v in names if v.sort.kind in COLLECTIONS}
            if spelled.isdisjoint(collections):
                kept.append(fact)
                spelled |= collections
        return kept

    def same(self, one: Var, other: Var) -> bool:
        return bool(self.context.same(self.values.get(one, one), self.values.get(other, other)))

    def allows(self, formulas: Iterable[Formula]) -> bool:
        """Whether the unknowns can be chosen so that the formulas hold as well."""
        claims = [*self.conditions, *(formula.rename(self.values) for formula in formulas)]
        return follows(self.context, plain(claims), self.unknowns)

    def determines(self, variable: Var) -> bool:
        """Whether any two choices of the unknowns agree on the variable."""
        value = self.values.get(variable, variable)
        if value not in self.unknowns:
            return True
        conditions = plain(self.conditions)
        mentioned = dict.fromkeys(v for formula in conditions for v in formula.variables)
        twins = {v: v.fresh() for v in (*mentioned, value) if v in self.unknowns}
        twice = self.context.assume([*conditions, *(c.rename(twins) for c in conditions)])
        return twice.implies(equal(value, twins[value]))

    def polyhedra(self, integers: Sequence[Var], chosen: Iterable[Formula]) -> list[Polyhedron]:
        """Values that the integers can have, where the unknowns are `chosen` as these say."""
        formulas = (*self.conditions, *(chosen if self.unknowns else ()))
        key = (tuple(integers), formulas)
        if key not in self._polyhedra:
            names = [equal(v, self.values[v]) for v in integers if v in self.values]
            ways = self._ways([*names, *formulas])
            self._polyhedra[key] = [p for way in ways if (p := self._projected(way, integers))]
        return self._polyhedra[key]

    def _ways(self, conditions: Iterable[Formula]) -> list[list[Linear]]:
        """The arithmetic of a case that can occur, for each alternative of the first choice."""
        solver, parts = self.context.solver, plain(conditions)
        rows = [*self.context.numbers, *[part for part in parts if isinstance(part, Linear)]]
        if not (choices := [part for part in parts if isinstance(part, Junction)]):
            return [rows]
        context = Context(solver).assume([*rows, *choices[1:]])
        cases = [solver.settle(context.assume([alternative])) for alternative in choices[0].parts]
        return [case.numbers for case in cases if case]

    def _projected(self, rows: list[Linear], integers: Sequence[Var]) -> Polyhedron | None:
        self.context.solver.budget.spend(len(rows))
        try:
            rows, _ = project(rows, set(integers))
            point = solve(rows)
        except NoSolution:
            return None
        if point is None:
            return None
        return Polyhedron(rows, dict.fromkeys(integers, 0) | point, self.context.solver)
