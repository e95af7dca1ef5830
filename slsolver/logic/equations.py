"""Solving equations: which variables they define, and what is left once those are replaced.

With the unknowns `a`, `b` and `S`, and the formulas `a = n + 1`, `b = a`, `S = {b}` and `a < m`:

    defined      a by the first formula, then b by the second, then S by the third
    substituted  for a: `a = n + 1`, `b = n + 1`, `S = {b}` and `n + 1 < m`
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import (
    Constraint,
    Equal,
    Formula,
    Junction,
    Linear,
    Owner,
    definitions_in,
    junction,
    linear,
    subformulas,
)
from slsolver.kernel.terms.heaps import ANY_HEAP, Sequent
from slsolver.kernel.terms.symbols import Var
from slsolver.kernel.terms.walks import reachable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    Subjects = Callable[[Formula], list[Var]]


def subjects(formula: Formula) -> list[Var]:
    """The variables, any one of which it determines by the others, if it is an equation."""
    if isinstance(formula, Linear):
        return list(formula.variables) if formula.relation == "=" and not formula.modulus else []
    if isinstance(formula, Equal):
        return list(formula.variables) if formula.positive else []
    if isinstance(formula, Constraint) and formula.positive and formula.expression.op == "=":
        sides = formula.expression.args
        pairs = zip(sides, reversed(sides), strict=True)
        return [v for v, other in pairs if isinstance(v, Var) and v not in other.variables]
    return []


def solvable_for(formula: Formula) -> list[Var]:
    """The subjects that have a value whatever the others are: `n`, but not `k`, in `n = 2k`."""
    if isinstance(formula, Linear) and subjects(formula):
        return [variable for variable, factor in formula.terms if abs(factor) == 1]
    return subjects(formula)


def defined(
    unknowns: Iterable[Var], formulas: Iterable[Formula], subjects_of: Subjects = subjects
) -> dict[Var, Formula]:
    """An equation for each unknown that has one. It mentions no unknown but earlier ones."""
    unsolved, found = set(unknowns), {}
    equations = [(formula, own) for formula in formulas if (own := subjects_of(formula))]
    for _ in equations:
        before = len(unsolved)
        for equation, own in equations:
            mentioned = unsolved.intersection(equation.variables)
            if len(mentioned) == 1 and (variable := mentioned.pop()) in own:
                unsolved.remove(variable)
                found[variable] = equation
        if len(unsolved) == before:
            break
    return found


def undetermined(unknowns: Iterable[Var], formulas: Iterable[Formula]) -> set[Var]:
    """Those that no equation defines by others."""
    unknowns = set(unknowns)
    return unknowns.difference(defined(unknowns, formulas))


def oriented(
    unknowns: Iterable[Var], formulas: list[Formula], subjects_of: Subjects = subjects
) -> dict[Var, Formula]:
    """As `defined`, but where that stops, the first unknown is taken as given and it goes on."""
    found: dict[Var, Formula] = {}
    definable = {variable for formula in formulas for variable in subjects_of(formula)}
    unsolved = [variable for variable in unknowns if variable in definable]
    while unsolved:
        unused = [formula for formula in formulas if formula not in found.values()]
        found.update(defined(unsolved, unused, subjects_of))
        unsolved = [variable for variable in unsolved if variable not in found][1:]
    return found


def substituted(
    formulas: Iterable[Formula], unknowns: Iterable[Var], subjects_of: Subjects = subjects
) -> list[Formula]:
    """Gauss-Jordan elimination: in turn, each integer stays only in one equation that has it."""
    rows = list(formulas)
    unused = [index for index, row in enumerate(rows) if isinstance(row, Linear)]
    for unknown in unknowns:
        place = next((index for index in unused if unknown in subjects_of(rows[index])), None)
        if place is not None and isinstance(equation := rows[place], Linear):
            unused.remove(place)
            rows = [_replaced(row, unknown, equation) for row in rows]
            rows[place] = equation
    return rows


def _replaced(formula: Formula, variable: Var, equation: Linear) -> Formula:
    """With the equation's value for the variable in its sums. Other atoms keep the variable."""
    if variable not in formula.variables:
        return formula
    if isinstance(formula, Junction):
        return junction(formula.is_and, [_replaced(p, variable, equation) for p in formula.parts])
    if not isinstance(formula, Linear):
        return formula
    own, theirs = dict(formula.terms)[variable], dict(equation.terms)[variable]
    scale, times = abs(theirs), -own if theirs > 0 else own
    terms = [(v, scale * k) for v, k in formula.terms] + [(v, times * k) for v, k in equation.terms]
    constant = scale * formula.constant + times * equation.constant
    return linear(terms, constant, formula.relation, scale * formula.modulus)


def linked(variables: Iterable[Var], formulas: Sequence[Formula]) -> set[Var]:
    """These, and all that a chain of the formulas relates to one of them."""

    def neighbours(variable: Var) -> list[Var]:
        return [other for p in formulas if variable in p.variables for other in p.variables]

    return set(reachable(variables, neighbours))


def has_theory(formula: Formula) -> bool:
    """Whether it needs more than equality on declared sorts and linear arithmetic."""
    return any(
        isinstance(part, Constraint) or (isinstance(part, Equal) and part.left.sort.is_data)
        for part in subformulas([formula])
    )


def is_about_values(sequent: Sequent) -> bool:
    """Whether it only says that some facts about recursive functions cannot all hold."""
    if sequent.right or sequent.left.atoms != (ANY_HEAP,):
        return False
    facts = sequent.left.pure
    return Owner not in map(type, subformulas(facts)) and bool(definitions_in(facts))
