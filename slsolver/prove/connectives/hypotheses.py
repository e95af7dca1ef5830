"""Using an ancestor of a goal as an induction hypothesis."""

from __future__ import annotations

from itertools import islice

from slsolver.kernel.connectives import operands_of
from slsolver.logic.assertions import Assertion, necessary, signed
from slsolver.logic.parameters import ANCESTOR_MATCHES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from slsolver.logic.budget import Budget
    from slsolver.logic.formulas import Renaming
    from slsolver.logic.symbols import Var


def matches(ancestor: Assertion, goal: Assertion, budget: Budget) -> list[Renaming]:
    """Renamings under which the ancestor's asserted calls are the goal's, and others may be."""
    patterns = [part for _, part in necessary(ancestor) if part.op == "call"]
    targets = [part for _, part in necessary(goal) if part.op == "call"]
    mine, theirs = _signed_calls(ancestor), _signed_calls(goal)
    found = []
    for renaming in islice(_pairings(patterns, targets, {}, budget), ANCESTOR_MATCHES):
        for pattern, sign in mine:
            if any(v in ancestor.variables and v not in renaming for v in _args(pattern)):
                alike = [part for part, other in theirs if other == sign]
                options = [_extended(renaming, pattern, part, ancestor, goal) for part in alike]
                renaming = next(filter(None, options), renaming)
        found.append({old: new for old, new in renaming.items() if old is not new})
    return found


def positions(wanted: Assertion, operands: Sequence[Assertion]) -> tuple[int, ...] | None:
    """Where among the operands those of `wanted` are."""
    found: list[int] = []
    for part in operands_of(wanted):
        found += [i for i, operand in enumerate(operands) if operand is part and i not in found][:1]
    return tuple(found) if len(found) == len(operands_of(wanted)) else None


def _signed_calls(assertion: Assertion) -> list[tuple[Assertion, bool]]:
    return [entry for entry in signed(assertion) if entry[0].op == "call"]


def _pairings(
    patterns: Sequence[Assertion], targets: list[Assertion], renaming: Renaming, budget: Budget
) -> Iterator[Renaming]:
    if not patterns:
        yield renaming
        return
    for index, target in enumerate(targets):
        budget.spend()
        if (extended := _extended(renaming, patterns[0], target)) is not None:
            rest = targets[:index] + targets[index + 1 :]
            yield from _pairings(patterns[1:], rest, extended, budget)


def _extended(
    renaming: Renaming,
    pattern: Assertion,
    target: Assertion,
    ancestor: Assertion | None = None,
    goal: Assertion | None = None,
) -> Renaming | None:
    """Arguments that are bound in the ancestor or the goal match anything."""
    if _symbols(pattern) != _symbols(target):
        return None
    extended = dict(renaming)
    for old, new in zip(_args(pattern), _args(target), strict=True):
        if ancestor and goal and not (old in ancestor.variables and new in goal.variables):
            continue
        if (old if old.is_nil else extended.setdefault(old, new)) is not new:
            return None
    return extended


def _symbols(call: Assertion) -> list[object]:
    return [part.value.symbol for part in (call, *call.parts)]


def _args(call: Assertion) -> list[Var]:
    return [arg for part in (call, *call.parts) for arg in part.value.args]
