"""Framing off a left atom against a right one.

before   ls(x, y, n) * tree(t) |- exists z. ls(x, z, m) * tree(t)
after    tree(t) |- exists z. tree(t) & z = y & m = n
"""

from __future__ import annotations

from collections.abc import Iterator

from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Predicate
from slsolver.prove.alignment import unifies
from slsolver.prove.framing import Pairs, frame
from slsolver.prove.moves import Attempt, Move, Risk, Score

_RISKS = {Score.FORCED: Risk.SAFE, Score.ROOTED: Risk.LIKELY, Score.LOOSE: Risk.GUESS}


def cancel(attempt: Attempt, score: Score) -> Iterator[Move]:
    goal = attempt.goal
    if score is Score.FORCED and (pairs := _equal_atoms(attempt)):
        yield Move([frame(goal, pairs)], key=("cancel", *pairs))
    given = {atom.symbol for atom in goal.left.atoms} - {ANY_HEAP.symbol}
    for j, theirs in enumerate(goal.right.atoms):
        if theirs.symbol in given and _score(attempt, theirs) >= score:
            for i, mine in enumerate(goal.left.atoms):
                key = ("cancel", (i, j))
                if unifies(mine, theirs, goal.right.bound) and key not in attempt.tried:
                    yield Move([frame(goal, [(i, j)])], _RISKS[score], key=key)


def _equal_atoms(attempt: Attempt) -> Pairs:
    """All at once, unless the rest may need to know what they allocate: a cut keeps that."""
    goal = attempt.goal
    left = {atom: index for index, atom in enumerate(goal.left.atoms)}
    pairs = [
        (left.pop(atom), index)
        for index, atom in enumerate(goal.right.atoms)
        if atom in left and atom is not ANY_HEAP
    ]
    is_cut_instead = len(pairs) > 2 and attempt.round.finds_lemmas
    return [] if is_cut_instead and goal.definitions.asks_to_differ(goal.sequent.right) else pairs


def _score(attempt: Attempt, theirs: Atom) -> Score:
    alignment, symbol = attempt.goal.alignment, theirs.symbol
    if (
        attempt.round.trusts_invariants
        and isinstance(symbol, Predicate)
        and alignment.twin(theirs) is not None
        and attempt.goal.analysis.is_measure(symbol)
    ):
        return Score.FORCED
    return Score.ROOTED if alignment.meets(theirs, alignment.left_roots) else Score.LOOSE
