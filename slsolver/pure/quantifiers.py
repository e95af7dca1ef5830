"""Exact elimination of existentials, in the easy cases. The back end gets the others.

exists u, k. u = x & u != y & i < k & k < j     becomes     x != y & i + 2 <= j
"""

from __future__ import annotations

from collections.abc import Container

from slsolver.kernel.terms.formulas import (
    FALSE,
    Equal,
    Formula,
    Junction,
    Linear,
    Quantified,
    conjunction,
    conjuncts,
    disjunction,
)
from slsolver.kernel.terms.symbols import Sort, Var, is_infinite
from slsolver.pure.linear import NoSolution, project, sides

MAX_SPLITS = 5  # nested case splits, each of which copies the formula


def eliminate(
    bound: tuple[Var, ...],
    body: Formula,
    locations: Container[Sort] | None = None,
    splits: int = MAX_SPLITS,
) -> Formula | None:
    """A formula without `bound` that is equivalent to `exists bound. body`, if one is found.

    If `locations` are given, any other declared sort may be finite.
    """
    names = frozenset(bound)
    parts = conjuncts([body])
    while (renaming := _definition(parts, names)) is not None:
        parts = conjuncts([part.rename(renaming) for part in parts])
    kept = [part for part in parts if names.isdisjoint(part.variables)]
    parts = tuple([part for part in parts if not names.isdisjoint(part.variables)])
    result = _eliminated(bound, parts, locations, splits)
    return None if result is None else conjunction([*kept, result])


def _eliminated(
    bound: tuple[Var, ...],
    parts: tuple[Formula, ...],
    locations: Container[Sort] | None,
    splits: int,
) -> Formula | None:
    """For conjuncts that each have a bound variable, and of which none defines one."""
    for part in parts:
        if isinstance(part, Junction) and not part.is_and:
            return _by_cases(bound, parts, part, part.parts, locations, splits)
    if all(isinstance(part, Linear) or _is_avoidable(part, locations) for part in parts):
        return _arithmetic(bound, [part for part in parts if isinstance(part, Linear)], splits)
    for inner in parts:
        if isinstance(inner, Quantified) and inner.is_exists:
            fresh = {variable: variable.fresh() for variable in inner.bound}
            opened = [inner.body.rename(fresh) if part is inner else part for part in parts]
            return eliminate((*bound, *fresh.values()), conjunction(opened), locations, splits)
    return None


def _is_avoidable(part: Formula, locations: Container[Sort] | None) -> bool:
    """An `Equal` that is left is a disequality, which a new value of an infinite sort satisfies."""
    return isinstance(part, Equal) and is_infinite(part.left.sort, locations)


def _definition(parts: tuple[Formula, ...], bound: frozenset[Var]) -> dict[Var, Var] | None:
    for part in parts:
        if isinstance(part, Equal) and part.positive:
            if part.right in bound:
                return {part.right: part.left}
            if part.left in bound:
                return {part.left: part.right}
    return None


def _arithmetic(bound: tuple[Var, ...], rows: list[Linear], splits: int) -> Formula | None:
    try:
        result, exact = project(rows, {v for row in rows for v in row.variables} - set(bound))
    except NoSolution:
        return FALSE
    if exact:
        return conjunction(result)
    for row in rows:
        if row.relation == "!=" and not row.modulus:
            return _by_cases(bound, tuple(rows), row, sides(row), None, splits)
    return None


def _by_cases(
    bound: tuple[Var, ...],
    parts: tuple[Formula, ...],
    choice: Formula,
    alternatives: tuple[Formula, ...],
    locations: Container[Sort] | None,
    splits: int,
) -> Formula | None:
    if not splits:
        return None
    others = [part for part in parts if part is not choice]
    results = []
    for alternative in alternatives:
        result = eliminate(bound, conjunction([alternative, *others]), locations, splits - 1)
        if result is None:
            return None
        results.append(result)
    return disjunction(results)
