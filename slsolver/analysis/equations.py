"""Which variables the equations among some formulas define."""

from __future__ import annotations

from slsolver.logic.expressions import Expression, variables_of
from slsolver.logic.formulas import Constraint, Equal, Formula, Linear, conjuncts
from slsolver.logic.symbols import Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.pure.combination import Combination


def subjects(formula: Formula) -> list[Var]:
    """The variables of data, any one of which it defines by the others."""
    if isinstance(formula, Linear):
        return list(formula.variables) if formula.relation == "=" and not formula.modulus else []
    if isinstance(formula, Equal):
        return list(formula.variables) if formula.positive and formula.left.sort.is_data else []
    if isinstance(formula, Constraint) and formula.positive and formula.expression.op == "=":
        sides = formula.expression.args
        pairs = zip(sides, reversed(sides), strict=True)
        return [v for v, other in pairs if isinstance(v, Var) and v not in variables_of(other)]
    return []


def defined(variables: Iterable[Var], formulas: Iterable[Formula]) -> dict[Var, Formula]:
    """An equation for each of the variables that has one. It mentions no later or other one."""
    left, found = set(variables), {}
    equations = [(formula, own) for formula in formulas if (own := subjects(formula))]
    for _ in equations:
        before = len(left)
        for equation, own in equations:
            unknown = left.intersection(equation.variables)
            if len(unknown) == 1 and (variable := unknown.pop()) in own:
                left.remove(variable)
                found[variable] = equation
        if len(left) == before:
            break
    return found


def undetermined(variables: Iterable[Var], formulas: Iterable[Formula]) -> set[Var]:
    """Those of the variables that no equation defines by others."""
    variables = set(variables)
    return variables.difference(defined(variables, formulas))


def oriented(variables: Iterable[Var], formulas: list[Formula]) -> dict[Var, Formula]:
    """As `defined`, but where that stops, one variable is taken as given and it goes on."""
    found: dict[Var, Formula] = {}
    own = {variable for formula in formulas for variable in subjects(formula)}
    left = [variable for variable in variables if variable in own]
    while left:
        unused = [formula for formula in formulas if formula not in found.values()]
        found.update(defined(left, unused))
        left = [variable for variable in left if variable not in found][1:]
    return found


def values_of(formulas: list[Formula], theories: Combination) -> dict[Var, Expression]:
    """What their equations say of each variable that they define, in normal form."""
    from slsolver.pure.instantiation import solved

    equations = [theories.expression(p) for p in conjuncts(formulas) if _is_equation(p)]
    values: dict[Var, Expression] = {}
    for variable, value in reversed(solved(equations, theories.terms)[1]):
        values[variable] = theories.terms.instance(value, values)
    return values


def _is_equation(formula: Formula) -> bool:
    if isinstance(formula, Constraint):
        return formula.expression.op == "is" or (formula.positive and formula.expression.op == "=")
    return bool(subjects(formula))
