"""Unfolding a left predicate, which makes the goal a hypothesis for its descendants.

before   ls(x, y) * ls(y, z) |- ls(x, z)
after    ls(y, z) & x = y |- ls(x, z)    and    x->{u} * ls(u, y) * ls(y, z) |- ls(x, z)
"""

from __future__ import annotations

from collections.abc import Iterator

from slsolver.kernel.facts import part
from slsolver.kernel.terms.heaps import Atom
from slsolver.kernel.terms.symbols import Var
from slsolver.prove.alignment import calls
from slsolver.prove.constructors import inspected, is_started
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk, Score
from slsolver.prove.simplify import possible_cases


def unfold_left(attempt: Attempt, score: Score) -> Iterator[Move]:
    goal = attempt.goal
    for index in left_candidates(attempt, score):
        cost = int(goal.alignment.is_recursive(index))
        if attempt.has_fuel or not cost:
            yield Move(goal.induct(index), Risk.SAFE, cost=cost, key=("induct", index))


def left_candidates(attempt: Attempt, score: Score) -> list[int]:
    """The left calls with this score that have not been tried, best first."""
    goal, alignment = attempt.goal, attempt.goal.alignment
    if score is Score.FORCED:
        found = alignment.demanded
    elif score is Score.LOOSE:
        found = alignment.induction_order()
    else:
        wrappers = [index for index in alignment.paired if not alignment.is_recursive(index)]
        unpaired = alignment.induction_order() if attempt.round.inducts_first else []
        likely = alignment.paired or _by_values(goal) or unpaired
        found = [*_decided(goal)[:1], *wrappers, *likely[:1]]
    return [index for index in dict.fromkeys(found) if ("induct", index) not in attempt.tried]


def _by_values(goal: Goal) -> list[int]:
    """The calls whose constructor is known, or else those that take a suitable value apart."""
    left = {index: goal.left.atoms[index] for index, _ in calls(goal.left)}
    if started := [index for index, atom in left.items() if is_started(goal, atom)]:
        return started
    suitable = _unflawed(goal, list(left.values()))
    asked = {v for heap in goal.sequent.right for a in heap.atoms for v in inspected(goal, a)}
    best = suitable & asked or suitable
    return [index for index, atom in left.items() if best.intersection(inspected(goal, atom))]


def _unflawed(goal: Goal, atoms: list[Atom]) -> set[Var]:
    """The values that each call with them takes apart, as Boyer and Moore ask of an induction."""
    passed = {arg for atom in atoms for arg in set(atom.args).difference(inspected(goal, atom))}
    return {arg for atom in atoms for arg in atom.args} - passed


def _decided(goal: Goal) -> list[int]:
    """Among several calls, those that have one possible case, if a right root is unknown.

    To unfold one splits nothing, and gives names to the locations that the root may be.
    """
    left, unknown = goal.left, {variable for heap in goal.sequent.right for variable in heap.bound}
    if goal.unfolded or len(calls(left)) < 2 or unknown.isdisjoint(goal.alignment.right_roots):
        return []
    return [
        index
        for index, predicate in calls(left)
        if len(possible_cases(goal, left.atoms[index], part([index]))) == 1 < len(predicate.cases)
    ]
