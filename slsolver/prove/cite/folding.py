"""Folding left atoms into the predicate that an ancestor needs.

A structure that is built from the inside out, as a zipper is, gives the induction hypothesis its
other atom only once the cell that was just unfolded has been folded into that.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from slsolver.analysis.matching.pairing import pairings
from slsolver.kernel.terms.formulas import conjunction, exists
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, SymbolicHeap, instantiate
from slsolver.logic.equations import defined
from slsolver.prove.alignment import calls, skeleton
from slsolver.prove.conjectures import Conjecture
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk


def after_folding(attempt: Attempt) -> Iterator[Move]:
    """C(x) |- P(x), for a case C of a right predicate P whose root is where a left call ends.

    None undoes the unfolding of an atom that one of the ancestors had.
    """
    goal = attempt.goal
    ancestors = [entry for entry in attempt.vault.inductive if entry.is_open]
    unfolded = {skeleton(atom) for entry in ancestors for atom in entry.left.atoms}
    for predicate in dict.fromkeys(p for _, p in calls(goal.right)) if ancestors else ():
        for case in filter(_has_cell, predicate.cases):
            for fold in _folds(goal, predicate, case):
                [whole] = fold.sequent.right[0].rename(fold.renaming).atoms
                if skeleton(whole) not in unfolded and _hangs_from_a_call(goal, whole, fold.atoms):
                    yield fold.applied(goal, Risk.GUESS, cost=1)


def _has_cell(case: SymbolicHeap) -> bool:
    return any(atom.is_cell for atom in case.atoms)


def _hangs_from_a_call(goal: Goal, whole: Atom, folded: Sequence[int]) -> bool:
    others = [atom for index, atom in enumerate(goal.left.atoms) if index not in folded]
    ends = {arg for other in others for arg in goal.definitions.moving(other)}
    return goal.alignment.meets(whole, ends.difference(goal.alignment.right_roots))


def _folds(goal: Goal, predicate: Predicate, case: SymbolicHeap) -> Iterator[Conjecture]:
    whole = Atom(predicate, tuple(param.fresh() for param in predicate.params))
    body = instantiate(whole, case)
    lemma = Sequent(SymbolicHeap(body.atoms, body.pure), (SymbolicHeap((whole,)),))
    found = pairings(body.atoms, goal.left.atoms, lambda v: not v.is_nil, {}, goal.budget)
    for renaming, chosen in found:
        loose = [v for v in lemma.free_variables() if v not in renaming and not v.is_nil]
        renaming.update({variable: variable.fresh() for variable in loose})
        guard = lemma.left.rename(renaming)
        new = [renaming[variable] for variable in loose]
        if (
            guard.atoms == tuple(goal.left.atoms[index] for index in chosen)
            and len(defined(new, guard.pure)) == len(new)
            and goal.context.implies(exists(new, conjunction(guard.pure)))
        ):
            yield Conjecture(lemma, chosen, renaming, guard.pure)
