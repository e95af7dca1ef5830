"""Sorts with parameters, as patterns: `(Set T)` matches `(Set Int)`, with `Int` for `T`."""

from __future__ import annotations

from slsolver.kernel.terms.symbols import Sort


class Parameter(Sort):
    """The `T` of `(par (T) ...)`."""

    __slots__ = ()


def match(pattern: Sort, sort: Sort, actual: dict[Sort, Sort]) -> bool:
    """Whether `sort` is an instance of `pattern`. `actual` gains the parameters that this fixes."""
    if isinstance(pattern, Parameter):
        return actual.setdefault(pattern, sort) is sort
    if not pattern.params or not sort.params:
        return pattern is sort
    if pattern.kind != sort.kind or pattern.name != sort.name:
        return False
    return all(match(p, s, actual) for p, s in zip(pattern.params, sort.params, strict=True))
