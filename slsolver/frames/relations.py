"""What all samples say of the new variables of a conjecture, in terms of the known ones."""

from __future__ import annotations

from math import gcd

from slsolver.frames.samples import Observation
from slsolver.logic.formulas import Formula, conjunction, equal, linear
from slsolver.logic.symbols import INT, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from slsolver.pure.context import Context

Vector = list[int]  # a factor for each variable, and then the constant


def aliases(
    observations: list[Observation], new: Sequence[Var], known: Sequence[Var]
) -> list[Formula]:
    """Equalities of locations."""
    found = []
    for place, variable in enumerate(new):
        for other in () if variable.sort.is_data else (variable.sort.nil, *known, *new[:place]):
            if other.sort is variable.sort and all(
                seen.context.same(*[seen.values.get(v, v) for v in (variable, other)])
                for seen in observations
            ):
                found.append(equal(variable, other))
                break
    return found


def equations(
    observations: list[Observation], new: Sequence[Var], known: Sequence[Var]
) -> list[Formula]:
    """Linear equations that every sample allows. Each is solved for a new variable if it can be.

    A new variable that a sample only bounds, such as the limit of a sorted segment, is first set to
    the tightest known variable. For the others, points are joined as in Karr's analysis.
    """
    new = [variable for variable in new if variable.sort is INT]
    known = [variable for variable in known if variable.sort is INT]
    chosen: list[Formula] = []
    variables = []
    for place, variable in enumerate(new):
        settled = [other for other in new[:place] if other in variables]
        choice = _tightest(observations, chosen, variable, [*reversed(settled), *known])
        chosen += [choice] if choice else []
        variables += [] if choice else [variable]
    variables = [*reversed(variables), *known]
    basis = [[int(i == j) for j in range(len(variables) + 1)] for i in range(len(variables) + 1)]

    def formulas() -> list[Formula]:
        return [linear(zip(variables, row, strict=False), row[-1], "=") for row in basis]

    for seen in observations:
        while basis and not seen.allows([*chosen, *formulas()]):
            claims = [formula.rename(seen.values) for formula in chosen]
            claims.append(conjunction(formulas()).negate().rename(seen.values))
            if (model := seen.outcome().assume(claims).model()) is None:
                return chosen
            point = [model.get(seen.values.get(variable, variable), 0) for variable in variables]
            basis = _through([*point, 1], basis)
    basis = _echelon(basis)
    return [*chosen, *formulas()]


def inequalities(
    observations: list[Observation],
    new: Sequence[Var],
    known: Sequence[Var],
    found: list[Formula],
    implied: Context,
) -> list[Formula]:
    """How new integers compare with others and with zero, where that is not `implied` anyway."""
    new = [variable for variable in new if variable.sort is INT]
    known = [variable for variable in known if variable.sort is INT]
    outcomes = [
        (seen.outcome().assume([formula.rename(seen.values) for formula in found]), seen.values)
        for seen in observations
    ]
    bounds = []
    for place, variable in enumerate(new):
        sums = [[(variable, -1)]]
        for other in (*new[:place], *known):
            sums += [[(variable, sign), (other, -sign)] for sign in (1, -1)]
        for terms in sums:
            for bound in (linear(terms, 1, "<="), linear(terms, 0, "<=")):
                if all(context.implies(bound.rename(values)) for context, values in outcomes):
                    if not implied.implies(bound):
                        bounds.append(bound)
                        implied = implied.assume([bound])
                    break
    return bounds


def is_about(formula: Formula, variables: Sequence[Var]) -> bool:
    return any(variable in variables for variable in formula.variables)


def _tightest(
    observations: list[Observation], chosen: list[Formula], variable: Var, others: list[Var]
) -> Formula | None:
    """`variable = other + offset`, where one step further is not allowed."""

    def equation(other: Var, offset: int) -> Formula:
        return linear([(variable, -1), (other, 1)], offset, "=")

    def is_allowed(other: Var, offset: int) -> bool:
        return all(seen.allows([*chosen, equation(other, offset)]) for seen in observations)

    if _is_determined(observations[0], variable):
        return None
    loose = None
    for other in others:
        if is_allowed(other, 0):
            for sign in (1, -1):
                for offset in (0, sign):
                    if not is_allowed(other, offset + sign):
                        return equation(other, offset)
            loose = loose or equation(other, 0)
    return loose


def _is_determined(seen: Observation, variable: Var) -> bool:
    """Whether two choices of the unknowns must agree on the variable."""
    value = seen.values[variable]
    if value not in seen.unknowns:
        return True
    used = {v: None for formula in seen.conditions for v in formula.variables if v in seen.unknowns}
    twins = {unknown: unknown.fresh() for unknown in (*used, value)}
    rows = [f.rename(twins) for f in seen.outcome().assumed[len(seen.context.assumed) :]]
    return seen.outcome().assume(rows).implies(equal(value, twins[value]))


def _through(point: Vector, basis: list[Vector]) -> list[Vector]:
    """The equations of the basis that the point also meets, as a basis."""
    errors = [sum([a * b for a, b in zip(point, row, strict=True)]) for row in basis]
    pivot = max(index for index, error in enumerate(errors) if error)
    return [
        _combine(row, errors[pivot], basis[pivot], -error)
        for index, (row, error) in enumerate(zip(basis, errors, strict=True))
        if index != pivot
    ]


def _echelon(basis: list[Vector]) -> list[Vector]:
    """The same equations, with each leading variable in only one of them."""
    for index in range(len(basis)):
        row = basis[index]
        lead = next(place for place, factor in enumerate(row) if factor)
        basis = [r if r is row else _combine(r, row[lead], row, -r[lead]) for r in basis]
    return basis


def _combine(row: Vector, times: int, other: Vector, other_times: int) -> Vector:
    total = [a * times + b * other_times for a, b in zip(row, other, strict=True)]
    divisor = gcd(*total)
    return [entry // divisor for entry in total]
