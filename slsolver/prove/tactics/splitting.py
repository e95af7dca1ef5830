"""Case splits, on demand: mostly on a fact for lack of which an earlier move failed.

L & p |- R      L & not p |- R
------------------------------
            L |- R
"""

from __future__ import annotations

from slsolver.kernel.proof import Case
from slsolver.logic.formulas import Equal, Formula, Linear, linear
from slsolver.logic.symbols import INT, Var
from slsolver.prove.alignment import skeleton
from slsolver.prove.analysis import halves
from slsolver.prove.tactics.moves import Attempt, Move

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence


def split_on_bounds(attempt: Attempt) -> Iterator[Move]:
    bounds = [p for p in attempt.missing if isinstance(p, Linear) and p.relation == "<="]
    return _splits(attempt, bounds)


def split_on_guards(attempt: Attempt) -> Iterator[Move]:
    """What the last tactic lacked. That two locations are not equal mostly means a wrong case."""
    guards = [p for p in attempt.just_missed if not (isinstance(p, Equal) and p.positive)]
    return _splits(attempt, guards)


def split_on_anything(attempt: Attempt) -> Iterator[Move]:
    return _splits(attempt, attempt.missing)


def split_on_maximum(attempt: Attempt) -> Iterator[Move]:
    """Where one existential has to answer two integers, it is likely the larger or smaller."""
    goal = attempt.goal
    left = {skeleton(atom): atom for atom in goal.left.atoms}
    answered: dict[Var, Var] = {}
    for atom in goal.right.atoms:
        twin = left.get(skeleton(atom), atom)
        for mine, theirs in zip(twin.args, atom.args, strict=True):
            if mine is not theirs and theirs in goal.right.bound and mine.sort is INT:
                first = answered.setdefault(theirs, mine)
                if first is not mine:
                    yield from _splits(attempt, [linear([(first, 1), (mine, -1)], 0, "<=")])
                    return


def _splits(attempt: Attempt, facts: Sequence[Formula]) -> Iterator[Move]:
    """An equation is split as two bounds: they leave the arithmetic convex, so it is remembered."""
    goal = attempt.goal
    if not attempt.has_fuel or not facts:
        return
    known = goal.sequent.free_variables()
    for fact in [half for p in facts for half in (halves(p) if isinstance(p, Linear) else [p])]:
        key = frozenset((fact, fact.negate()))
        if (
            key not in attempt.tried
            and all(variable in known or variable.is_nil for variable in fact.variables)
            and not goal.context.implies(fact.negate())
            and not goal.context.implies(fact)
        ):
            yield Move(goal.apply(Case(fact))[::-1], 1, key, is_safe=True)
