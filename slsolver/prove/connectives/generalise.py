"""Goals that an induction may prove where it cannot prove the given one.

    before   tree(l) * tree(r) & path(l, y) * true & r != y & not dag(l)
    at l     tree(l) * true & path(l, y) * true & not dag(l)

Heaps that overlap are unfolded together, at a root that they share. Any other heap would get a hole
at each step, and a fact about that root would not last, so both are dropped.
"""

from __future__ import annotations

from itertools import combinations

from slsolver.kernel.connectives import Cut, Denial, facts_of, plainly_implies
from slsolver.kernel.rewriting import expanded
from slsolver.kernel.terms.assertions import (
    TRUE,
    Assertion,
    all_of,
    conjuncts,
    descendants,
    divided,
    equal,
    necessary,
    negate,
    sep,
)
from slsolver.prove.connectives.shortcuts import is_denial

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from slsolver.kernel.terms.symbols import Var

    Roots = Callable[[Assertion], list[Var] | None]  # of a call


def weakenings(goal: Denial) -> Iterator[Assertion]:
    """Weaker goals, which an induction may prove where it cannot prove this one."""
    parts = conjuncts(goal.assertion)
    whole = [part for part in parts if not (is_denial(part) and _has_holes(part))]
    if len(whole) < len(parts):
        yield all_of(whole)
    _, shape = divided(goal.assertion)
    heaps = [part for part in shape.parts if part.has_calls and not is_denial(part)]
    opened = [sep([heap, TRUE]) for heap in heaps]
    if len(heaps) > 1 and shape.op == "and" and opened != heaps:  # they may agree on a part
        framed = all_of([*facts_of(goal.assertion), *opened])
        if not plainly_implies(Denial(framed, goal.kinds, goal.solver), goal.assertion):
            yield framed


def _has_holes(assertion: Assertion) -> bool:
    return any(part.op == "call" and part.parts for part in descendants([assertion]))


def at_shared_roots(goal: Denial, roots: Roots) -> Iterator[Cut | Assertion]:
    """For each root, the goal about it alone. Two calls there are first said to agree on data."""
    whole = goal.assertion
    for root, calls in _calls_by_root(whole, roots).items():
        same = all_of(fact for pair in combinations(calls, 2) for fact in _agreement(*pair))
        do_differ = same is not TRUE and plainly_implies(goal, negate(same))
        if not (do_differ or plainly_implies(goal, same)):
            yield Cut(same)
            continue
        weaker = all_of([negate(same) if do_differ else TRUE, _about(root, calls, goal)])
        is_new = set(conjuncts(weaker)) != set(conjuncts(whole))
        if is_new and _may_be_absurd(weaker) and plainly_implies(goal, weaker):
            yield weaker


def _may_be_absurd(goal: Assertion) -> bool:
    """Calls alone mostly have a model."""
    return any(p.is_pure or p.op == "absent" or is_denial(p) for p in conjuncts(goal))


def _calls_by_root(goal: Assertion, roots: Roots) -> dict[Var, list[Assertion]]:
    """The asserted calls where one has a hole, or meets another heap. The likeliest come first."""
    asserted: dict[Var, list[Assertion]] = {}
    for _, part in necessary(goal):
        for root in (roots(part) or ())[:1] if part.op == "call" else ():
            asserted.setdefault(root, []).append(part)
    denials = descendants(filter(is_denial, conjuncts(goal)))
    denied = {root for part in denials if part.op == "call" for root in roots(part) or ()}

    def promise(root: Var) -> tuple[bool, bool, bool]:
        return any(call.parts for call in asserted[root]), root in denied, len(asserted[root]) > 1

    likely = sorted((root for root in asserted if any(promise(root))), key=promise, reverse=True)
    return {root: asserted[root] for root in likely}


def _agreement(one: Assertion, other: Assertion) -> Iterator[Assertion]:
    """That their arguments of one sort of data are the same, where they have equally many."""
    for sort in dict.fromkeys(sort for sort in one.value.symbol.sorts if sort.is_data):
        mine, theirs = ([v for v in call.value.args if v.sort is sort] for call in (one, other))
        if len(mine) == len(theirs):
            yield from map(equal, mine, theirs)


def _about(root: Var, calls: list[Assertion], goal: Denial) -> Assertion:
    parts = conjuncts(goal.assertion)
    heaps = [call if call in parts else sep([call, TRUE]) for call in calls]
    denials = [_exactly(part, goal) for part in parts if is_denial(part)]
    shapes = all_of([*heaps, *[d for d in denials if root in d.variables or not _has_holes(d)]])

    def lasts(fact: Assertion) -> bool:
        return all(v.is_nil or (v in shapes.variables and v is not root) for v in fact.variables)

    return all_of([*filter(lasts, facts_of(goal.assertion)), shapes])


def _exactly(denial: Assertion, goal: Denial) -> Assertion:
    """Without the `true` beside a call, if that has a case which allows any cells."""
    claim = negate(denial)
    operands = [part for part in claim.parts if part is not TRUE] if claim.op == "sep" else []
    if [part.op for part in operands] != ["call"]:
        return denial
    body = expanded(operands[0], goal.budget)
    is_open = body.op == "or" and any(case.is_pure for case in body.parts)
    return negate(operands[0]) if is_open else denial
