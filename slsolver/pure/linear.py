"""Conjunctions of linear integer constraints, by substitution and Fourier-Motzkin elimination.

Almost every query of a proof is this easy, and answering it here saves loading the back end.
Elimination only derives consequences, so "no solution" is always right. Where it may have lost
something it says so, and the caller asks the back end.

    i <= k,  k < j,  j = n + 1     without k and j is     i <= n
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable
from math import prod

from slsolver.kernel.terms.formulas import (
    Formula,
    Linear,
    holds,
    linear,
    of_factors,
    opposite,
)
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import INDEXED_ROWS, MAX_ROWS
from slsolver.pure.substitution import NO_ROWS, Reduced, Trail, substituted, tidied
from slsolver.pure.substitution import NoSolution as NoSolution

MAX_SPLITS = 6  # nested, on disequalities that a solution of the other rows violates


def project(constraints: Iterable[Linear], keep: Container[Var]) -> tuple[list[Linear], bool]:
    """Consequences that mention only `keep`, and whether they are all of them.

    Raises NoSolution if it meets a contradiction.
    """
    rows, exact = tidied(constraints), True
    if len(rows) >= INDEXED_ROWS:
        rows = substituted(rows, keep, [])
    while (variable := _cheapest(rows, keep)) is not None:
        rows, _, lossless = _eliminate(_with_quotient(rows, variable), variable)
        exact = exact and lossless
    return _with_equations(rows), exact


def solve(constraints: Iterable[Linear], splits: int = MAX_SPLITS) -> dict[Var, int] | None:
    """A solution near zero, or None if this method cannot tell. Raises NoSolution."""
    rows = list(constraints)
    values = solve_reduced(with_bounds(NO_ROWS, rows))
    if values is None:
        return None
    for row in sorted(rows, key=_is_bound):  # what only disequalities mention can always dodge them
        for variable in row.variables:
            if variable not in values:
                largest = max(map(abs, values.values()), default=0)
                values[variable] = 0 if _is_bound(row) else largest + 1
    broken = next((row for row in rows if not holds(row, values)), None)
    if broken is None:
        return values
    if not splits or broken.relation != "!=" or broken.modulus:
        return None
    return _solve_on_either_side(broken, [row for row in rows if row is not broken], splits - 1)


def _solve_on_either_side(
    disequality: Linear, others: list[Linear], splits: int
) -> dict[Var, int] | None:
    is_refuted = True
    for side in sides(disequality):
        try:
            if (values := solve([*others, side], splits)) is not None:
                return values
            is_refuted = False
        except NoSolution:
            pass
    if is_refuted:
        raise NoSolution
    return None


def sides(row: Linear) -> tuple[Linear, Linear]:
    """The two ways for a sum to differ from zero."""
    flipped = opposite(row.terms)
    return Linear(flipped, 1 - row.constant, "<=", 0), Linear(row.terms, row.constant + 1, "<=", 0)


def factor_of(row: Linear, variable: Var) -> int:
    for other, factor in row.terms:
        if other is variable:
            return factor
    return 0


def _convex_parts(row: Linear) -> list[Formula]:
    """Congruences become equations over new variables. Disequalities wait for a solution."""
    if not row.modulus:
        return [] if row.relation == "!=" else [row]
    terms = [*row.terms, (Var("quotient", INT), -row.modulus)]
    if row.relation == "=":
        return [linear(terms, row.constant, "=")]
    flipped = [(variable, -factor) for variable, factor in terms]
    return [
        linear(flipped, 1 - row.constant, "<="),
        linear(terms, row.constant + 1 - row.modulus, "<="),
    ]


def _with_quotient(rows: list[Linear], variable: Var) -> list[Linear]:
    """If no equation defines the variable, its least congruence becomes one, and is not lost.

    As in Euclid's algorithm, the congruence that this may leave has a smaller modulus.
    """
    own = [row for row in rows if row.relation == "=" and variable in row.variables]
    least = min(own, key=lambda row: row.modulus, default=None)
    if least is None or not least.modulus:
        return rows
    return tidied([*_convex_parts(least), *[row for row in rows if row is not least]])


def _is_bound(row: Linear) -> bool:
    return row.relation != "!=" or row.modulus > 0


def with_bounds(known: Reduced, rows: Iterable[Linear]) -> Reduced:
    """With these rows too, but for the disequalities. Raises NoSolution."""
    return known.extended([part for row in rows for part in _convex_parts(row)])


def solve_reduced(reduced: Reduced) -> dict[Var, int] | None:
    """As `solve`. A variable that it leaves out may be zero."""
    rows, trail = reduced.rows, reduced.trail.copy()
    while rows := _without_one_sided(rows, trail):
        rows, variable = _euclid_step(rows) or (rows, _cheapest(rows, ()))
        assert variable is not None
        rows, own, _ = _eliminate(rows, variable)
        trail.append((variable, own))
    values: dict[Var, int] = {}
    for variable, own in reversed(trail):
        if not _assign(variable, own, values):
            return None
    return values


def _without_one_sided(rows: list[Linear], trail: Trail) -> list[Linear]:
    """A variable that is bounded on one side only can meet all its rows, whatever the others do."""
    above: dict[Var, set[int]] = defaultdict(set)  # the places of the rows that bound it so
    below: dict[Var, set[int]] = defaultdict(set)
    for at, row in enumerate(rows):
        for variable, factor in row.terms:
            (above if factor > 0 else below)[variable].add(at)
            if row.relation == "=":
                (below if factor > 0 else above)[variable].add(at)
    left = dict(enumerate(rows))
    one_sided = sorted(above.keys() ^ below.keys(), key=lambda variable: variable.rank)
    for variable in one_sided:
        if places := sorted(above[variable] | below[variable]):
            trail.append((variable, [left.pop(at) for at in places]))
        for at in places:
            for other, factor in rows[at].terms:
                bounding = (above if factor > 0 else below)[other]
                bounding.remove(at)
                if not bounding and other is not variable:
                    one_sided.append(other)
    return list(left.values())


def _euclid_step(rows: list[Linear]) -> tuple[list[Linear], Var] | None:
    """If no equation has a factor of one: the rows with one that has, and the variable it defines.

    To eliminate that variable leaves smaller factors. To eliminate another might undo the step.
    """
    terms = [(*term, row) for row in rows if row.relation == "=" for term in row.terms]
    if not terms or any(factor in (1, -1) for _, factor, _ in terms):
        return None
    least, pivot, equation = min(terms, key=lambda term: abs(term[1]))
    quotients = [(variable, factor // pivot) for variable, factor in equation.terms]
    step = linear([*quotients, (Var("euclid", INT), -1)], 0, "=")
    assert isinstance(step, Linear)
    return [step, *rows], least


def _assign(variable: Var, rows: list[Linear], values: dict[Var, int]) -> bool:
    lows, highs = [], []
    for row in rows:
        factor, rest = 0, row.constant
        for other, k in row.terms:
            if other is variable:
                factor = k
            else:
                rest += values.setdefault(other, 0) * k
        if factor > 0 or row.relation == "=":
            highs.append(-rest // factor)
        if factor < 0 or row.relation == "=":
            lows.append(-(rest // factor))
    values[variable] = value = min([max([0, *lows]), *highs])
    return not lows or max(lows) <= value


def _with_equations(rows: list[Linear]) -> list[Linear]:
    """Two opposite bounds that meet become one equation."""
    bounds = {row.terms: row.constant for row in rows if row.relation == "<="}

    def is_tight(row: Linear) -> bool:
        return bounds.get(opposite(row.terms)) == -row.constant

    return tidied(
        [
            linear(r.terms, r.constant, "=") if r.relation == "<=" and is_tight(r) else r
            for r in rows
        ]
    )


def _cheapest(rows: list[Linear], keep: Container[Var]) -> Var | None:
    """The variable to eliminate next: one that an equation defines, or one with few bounds."""
    equated = None
    for row in rows:
        if row.relation == "=" and not row.modulus:
            for variable, factor in row.terms:
                if variable not in keep:
                    if factor in (1, -1):
                        return variable
                    equated = variable
    return _least_bounded(rows, keep) if equated is None else equated


def _least_bounded(rows: list[Linear], keep: Container[Var]) -> Var | None:
    """The one with the fewest pairs of a lower and an upper bound. Large factors count more."""
    weights: dict[Var, tuple[int, int]] = {}
    for row in rows:
        for variable, factor in row.terms:
            if variable not in keep:
                lows, highs = weights.get(variable, (0, 0))
                square = factor * factor
                weights[variable] = (lows, highs + square) if factor > 0 else (lows + square, highs)
    return min(weights, key=lambda variable: prod(weights[variable]), default=None)


def _eliminate(rows: list[Linear], variable: Var) -> tuple[list[Linear], list[Linear], bool]:
    """The rows without `variable`, those that determine it, and whether nothing was lost."""
    others: list[Linear] = []
    own: list[tuple[int, Linear]] = []  # each with the variable's factor
    pivot, equation = 0, None
    for row in rows:
        if variable in row.variables:
            factor = factor_of(row, variable)
            own.append((factor, row))
            if row.relation == "=" and not row.modulus and (not pivot or abs(factor) < abs(pivot)):
                pivot, equation = factor, row
        else:
            others.append(row)
    if equation is not None:
        return tidied([*others, *_by_equation(own, pivot, equation)]), [equation], True
    consequences, is_exact = _by_bounds(own)
    others = tidied([*others, *consequences]) if consequences else others
    return others, [row for _, row in own if row.relation == "<="], is_exact


def _by_equation(own: list[tuple[int, Linear]], pivot: int, equation: Linear) -> list[Formula]:
    """The other rows with the variable cancelled, and the congruence that makes it an integer."""
    sign = 1 if pivot > 0 else -1
    rows = [_add(row, abs(pivot), equation, -sign * k) for k, row in own if row is not equation]
    if abs(pivot) > 1:
        rows.append(linear(equation.terms, equation.constant, "=", abs(pivot)))
    return rows


def _by_bounds(own: list[tuple[int, Linear]]) -> tuple[list[Formula], bool]:
    """That each lower bound is below each upper one, and whether that is all there is to say."""
    lows: list[tuple[int, Linear]] = []
    highs: list[tuple[int, Linear]] = []
    has_congruence = False
    for factor, row in own:
        if row.relation == "<=":
            (lows if factor < 0 else highs).append((abs(factor), row))
        elif row.modulus:
            has_congruence = True
    if not lows or not highs:
        return [], not has_congruence  # far enough out, every disequality holds
    if len(lows) * len(highs) > MAX_ROWS:
        return [], False
    rows: list[Formula] = []
    is_exact = len(lows) + len(highs) == len(own)
    for a, low in lows:
        for b, high in highs:
            rows.append(_add(low, b, high, a))
            is_exact = is_exact and (a == 1 or b == 1)
    return rows, is_exact


def _add(row: Linear, times: int, other: Linear, other_times: int) -> Formula:
    """`times * row + other_times * other`, in the relation of `row`. `times` is positive."""
    factors = dict(row.terms) if times == 1 else {v: k * times for v, k in row.terms}
    for variable, factor in other.terms:
        factors[variable] = factors.get(variable, 0) + factor * other_times
    constant = row.constant * times + other.constant * other_times
    return of_factors(factors, constant, row.relation, row.modulus * times)
