"""Fitting: the equations that give some unknowns their values in every sample.

    samples   y = x, m = 0, n = 1, S = {a}      y = x, m = 2, n = 3, S = {a} + T
    fit       y = x, n = m + 1, S = {a} + T     (T is empty in the first)

A sample is symbolic, so one stands for many heaps. What is fitted is a guess, to be proved later.

    evidence.py    what a sample says
    numbers.py     linear equations and bounds
    synthesis.py   terms of any theory
    guards.py      what must be assumed, for a claim to hold in every sample
"""

from __future__ import annotations

from slsolver.analysis.equations import values_of
from slsolver.analysis.fitting.numbers import common_equations
from slsolver.analysis.fitting.synthesis import synthesise
from slsolver.kernel.terms.expressions import Expression, relation
from slsolver.kernel.terms.formulas import Constraint, Formula, conjuncts, equal
from slsolver.kernel.terms.symbols import COLLECTIONS, INT, Var
from slsolver.logic.equations import undetermined

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from slsolver.analysis.fitting.evidence import Evidence
    from slsolver.kernel.terms.expressions import ClosedFunction
    from slsolver.pure.solver import PureSolver


def fit(
    samples: Sequence[Evidence],
    unknowns: Sequence[Var],
    known: Sequence[Var],
    solver: PureSolver,
    functions: Sequence[ClosedFunction] = (),
) -> list[Formula]:
    """Equations for the unknowns, by the known variables, earlier unknowns and the functions.

    Linear equations among the known integers are there too. Samples that leave unknowns open should
    come last: they only have to allow what the others have settled.
    """
    found = _same_locations(samples, unknowns, known)
    found += common_equations(samples, unknowns, known)
    variables = [*known, *unknowns]
    if functions or any(v.sort.is_data and v.sort is not INT for v in variables):
        still_open = undetermined(unknowns, found)
        unsolved = [v for v in unknowns if v.sort.is_data and v in still_open]
        given = [variable for variable in variables if variable not in unsolved]
        found += _terms(samples, unsolved, given, solver, functions) if unsolved else ()
    return found


def _same_locations(
    samples: Sequence[Evidence], unknowns: Sequence[Var], known: Sequence[Var]
) -> list[Formula]:
    found = []
    for place, variable in enumerate(unknowns):
        if not variable.sort.is_data:
            for other in (variable.sort.nil, *known, *unknowns[:place]):
                if other.sort is variable.sort and all(s.same(variable, other) for s in samples):
                    found.append(equal(variable, other))
                    break
    return found


def _terms(
    samples: Sequence[Evidence],
    unknowns: list[Var],
    known: list[Var],
    solver: PureSolver,
    functions: Sequence[ClosedFunction],
) -> list[Formula]:
    """A term for each unknown. Those that have none may still be the parts of a collection."""
    terms = solver.theories.terms
    tests = [_values_in(sample, solver) for sample in samples]

    def term_for(variable: Var, others: list[Var]) -> Expression | None:
        targets = [test.get(variable, variable) for test in tests]
        return synthesise(targets, others, tests, functions, terms)

    found, given, unsolved = [], known.copy(), []
    for variable in sorted(unknowns, key=lambda v: v.sort is not INT):
        if (term := term_for(variable, given)) is not None:
            found.append(_equation(variable, term))
        if term is not None or variable.sort is INT:  # any integer may be an element
            given.append(variable)
        else:
            unsolved.append(variable)
    for whole in given:
        if parts := _possible_parts(whole, unsolved):
            term = term_for(whole, [*parts, *(v for v in given if v is not whole)])
            if term is not None and not set(parts).isdisjoint(term.variables):
                found.append(_equation(whole, term))
    return found


def _possible_parts(whole: Var, unsolved: list[Var]) -> list[Var]:
    return [v for v in unsolved if v.sort is whole.sort and v.sort.kind in COLLECTIONS]


def _values_in(sample: Evidence, solver: PureSolver) -> dict[Var, Expression]:
    """Each element of a collection must go by one name."""
    context = sample.context
    names = {v: context.find(v) for v in context.parent if v.sort is INT or not v.sort.is_data}
    values = values_of(conjuncts(fact.rename(names) for fact in sample.facts()), solver.theories)
    for aliases in (names, sample.values):
        values |= {variable: values.get(own, own) for variable, own in aliases.items()}
    return values


def _equation(variable: Var, term: Expression) -> Formula:
    if isinstance(term, Var):
        return equal(variable, term)
    return Constraint(relation("=", variable, term), True)
