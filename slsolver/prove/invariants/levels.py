"""Bounds at each small value of a counter, such as on the size of a tree of each height.

They grow too fast for a linear invariant. But if every recursive call has a smaller counter, the
bounds at one level follow from those below it.
"""

from __future__ import annotations

from slsolver.analysis.branches import branches_of
from slsolver.logic.formulas import Formula, Linear, conjunction, disjunction, equal, linear
from slsolver.logic.heaps import Atom, Predicate
from slsolver.logic.symbols import INT, Var
from slsolver.pure.context import Bound
from slsolver.pure.linear import NoSolution, project

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from slsolver.logic.budget import Budget

INFINITY = float("inf")

Box = dict[Var, tuple[Bound, Bound]]  # the least and greatest value of each integer


def by_level(
    predicate: Predicate,
    counter: Var,
    levels: range,
    known: Callable[[Iterable[Atom]], list[Formula]],
    budget: Budget,
) -> tuple[list[Formula], list[Formula]]:
    """Invariants for these levels, and the guesses that the last one's bounds hold above it."""
    others = [param for param in predicate.params if param.sort is INT and param is not counter]
    boxes: dict[int, Box | None] = {}
    for level in levels:
        found = []
        for branch in branches_of(predicate.cases):
            calls = [Atom(callee, args) for callee, args in branch.calls]
            stated = [*branch.rest, *[equal(*pair) for pair in branch.aliases.equal], *known(calls)]
            rows = _linear([*stated, _at(counter, level)])
            own = [call for call in calls if call.symbol is predicate]
            found += [_box(way, others, budget) for way in _ways(rows, own, counter, boxes, budget)]
        boxes[level] = _hull([box for box in found if box is not None])
    exact = [
        disjunction(
            [_at(counter, level).negate(), *([] if box is None else [conjunction(_rows(box))])]
        )
        for level, box in boxes.items()
    ]
    below = linear([(counter, 1)], 1 - levels[-1], "<=")
    return exact, [disjunction([below, row]) for row in _rows(boxes[levels[-1]] or {})]


def interval(rows: list[Linear], variable: Var) -> tuple[Bound, Bound]:
    """Raises NoSolution."""
    low, high = -INFINITY, INFINITY
    for row in project(rows, [variable])[0]:
        factor = row.terms[0][1]
        if row.relation != "!=" and not row.modulus:
            if factor > 0:
                high = min(high, -row.constant)
            if factor < 0 or row.relation == "=":
                low = max(low, -row.constant * factor)
    return low, high


def _ways(
    rows: list[Linear],
    calls: list[Atom],
    counter: Var,
    boxes: dict[int, Box | None],
    budget: Budget,
) -> Iterator[list[Linear]]:
    """The rows with the bounds of each call, for each choice of the calls' levels."""
    if not calls:
        yield rows
        return
    predicate = calls[0].symbol
    assert isinstance(predicate, Predicate)
    renaming = dict(zip(predicate.params, calls[0].args, strict=True))
    if (own := _box(rows, [renaming[counter]], budget)) is None:
        return
    [(low, high)] = own.values()
    if low not in boxes or high not in boxes:
        yield from _ways(rows, calls[1:], counter, boxes, budget)
        return
    for level in range(int(low), int(high) + 1):
        if (box := boxes[level]) is not None:
            more = [row.rename(renaming) for row in (_at(counter, level), *_rows(box))]
            yield from _ways(rows + _linear(more), calls[1:], counter, boxes, budget)


def _box(rows: list[Linear], variables: list[Var], budget: Budget) -> Box | None:
    budget.spend(len(rows) * len(variables))
    try:
        project(rows, ())
        return {variable: interval(rows, variable) for variable in variables}
    except NoSolution:
        return None


def _hull(boxes: list[Box]) -> Box | None:
    if not boxes:
        return None
    return {v: (min(b[v][0] for b in boxes), max(b[v][1] for b in boxes)) for v in boxes[0]}


def _rows(box: Box) -> list[Formula]:
    return [
        linear([(variable, sign)], -sign * int(limit), "<=")
        for variable, limits in box.items()
        for sign, limit in zip((-1, 1), limits, strict=True)
        if abs(limit) != INFINITY
    ]


def _at(counter: Var, level: int) -> Formula:
    return linear([(counter, 1)], -level, "=")


def _linear(formulas: Iterable[Formula]) -> list[Linear]:
    return [formula for formula in formulas if isinstance(formula, Linear)]
