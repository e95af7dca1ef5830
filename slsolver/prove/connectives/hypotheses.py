"""Using an ancestor of a goal as an induction hypothesis.

If `ls(x, y) & not P(x, y)` is an ancestor, and a cell has been taken since, then

    ls(u, y) * A & not B    becomes    P(u, y) * A & not B
"""

from __future__ import annotations

from itertools import islice

from slsolver.analysis.matching import pairings
from slsolver.kernel.connectives import Cut, Denial, Replace, operands_of, plainly_implies
from slsolver.kernel.terms.assertions import (
    Assertion,
    all_of,
    conjuncts,
    divided,
    necessary,
    negate,
    signed,
)
from slsolver.logic.parameters import MAX_CANDIDATES
from slsolver.prove.connectives.decomposition import choice
from slsolver.prove.connectives.shortcuts import groups, is_denial

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from slsolver.kernel.connectives import ConnectiveRule
    from slsolver.kernel.terms.formulas import Renaming
    from slsolver.kernel.terms.symbols import Var
    from slsolver.logic.budget import Budget


def may_recur(ancestor: Assertion) -> bool:
    """Not if it is halfway through an unfolding, or speaks of the data of cells that are gone."""
    if not ancestor.has_calls or any(part.op == "cell" for _, part in necessary(ancestor)):
        return False
    if not any(part.op == "absent" for part in conjuncts(ancestor)):
        return True
    stale = ancestor.variables - divided(ancestor)[1].variables
    return choice(ancestor) is None and not any(variable.sort.is_data for variable in stale)


def matches(ancestor: Assertion, goal: Assertion, budget: Budget) -> list[Renaming]:
    """Renamings under which the ancestor's asserted calls are the goal's, and others may be."""
    patterns = [part for _, part in necessary(ancestor) if part.op == "call"]
    targets = [part for _, part in necessary(goal) if part.op == "call"]
    paired = islice(_pairings(patterns, targets, budget), MAX_CANDIDATES)
    found = [_with_other_calls(renaming, ancestor, goal) for renaming in paired]
    return [{old: new for old, new in each.items() if old is not new} for each in found]


def _with_other_calls(renaming: Renaming, ancestor: Assertion, goal: Assertion) -> Renaming:
    """Each call with a variable that is not renamed yet takes the first that fits."""
    theirs = _signed_calls(goal)
    for pattern, sign in _signed_calls(ancestor):
        if any(v in ancestor.variables and v not in renaming for v in _args(pattern)):
            alike = [part for part, other in theirs if other == sign]
            options = [_extended(renaming, pattern, part, ancestor, goal) for part in alike]
            renaming = next(filter(None, options), renaming)
    return renaming


def uses_of(hypothesis: Assertion, goal: Denial) -> Iterator[ConnectiveRule]:
    """The hypothesis has no model. If the goal has part of it, then the rest is false."""
    facts, shape = divided(hypothesis)
    if plainly_implies(goal, shape):
        if not plainly_implies(goal, negate(all_of(facts))):
            yield Cut(all_of(facts))
        return
    denials = [part for part in conjuncts(shape) if is_denial(part)]
    heaps = [part for part in conjuncts(shape) if part not in denials and part.op != "absent"]
    if len(heaps) == 1:
        yield from _exchanges(goal, heaps[0], facts, denials)
    elif plainly_implies(goal, all_of(part for part in conjuncts(shape) if part not in denials)):
        rest = all_of(part for part in (*facts, *denials) if not plainly_implies(goal, part))
        if not plainly_implies(goal, negate(rest)):
            yield Cut(rest)


def _exchanges(
    goal: Denial, heap: Assertion, facts: list[Assertion], denials: list[Assertion]
) -> Iterator[ConnectiveRule]:
    """Where the heap is a proper part of the goal, the facts and denials do not all hold of it."""
    for path, operands in groups(goal.assertion):
        if (found := _positions(heap, operands)) is not None and len(found) < len(operands):
            owed = [fact for fact in facts if not plainly_implies(goal, fact)]
            claim = negate(all_of([*owed, *denials]))
            yield Replace(path, found, all_of([heap, claim]) if claim.is_pure else claim)


def _positions(wanted: Assertion, operands: Sequence[Assertion]) -> tuple[int, ...] | None:
    """Where among the operands those of `wanted` are."""
    found: list[int] = []
    for part in operands_of(wanted):
        found += [i for i, operand in enumerate(operands) if operand is part and i not in found][:1]
    return tuple(found) if len(found) == len(operands_of(wanted)) else None


def _signed_calls(assertion: Assertion) -> list[tuple[Assertion, bool]]:
    return [entry for entry in signed(assertion) if entry[0].op == "call"]


def _pairings(
    patterns: list[Assertion], targets: list[Assertion], budget: Budget
) -> Iterator[Renaming]:
    """The matcher pairs the calls. Their data and their holes then have to agree too."""
    mine, theirs = [call.value for call in patterns], [call.value for call in targets]
    for _, chosen in pairings(mine, theirs, lambda variable: not variable.is_nil, {}, budget):
        renaming: Renaming | None = {}
        for pattern, index in zip(patterns, chosen, strict=True):
            renaming = None if renaming is None else _extended(renaming, pattern, targets[index])
        if renaming is not None:
            yield renaming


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
