"""Folding left atoms into the predicate that an ancestor needs.

A structure that is built from the inside out, as a zipper is, gives the induction hypothesis its
other atom only once the cell that was just unfolded has been folded into that.
"""

from __future__ import annotations

from slsolver.analysis.matching.pairing import pairings
from slsolver.kernel.terms.formulas import conjunction, exists
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, SymbolicHeap, instantiate
from slsolver.logic.equations import defined
from slsolver.prove.alignment import calls, skeleton
from slsolver.prove.goals import Goal
from slsolver.prove.lemmas.conjecture import Conjecture

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


def folds(goal: Goal, ancestors: list[SymbolicHeap]) -> Iterator[Conjecture]:
    """C(x) |- P(x), for a case C of a right predicate P whose root is where a left call ends.

    None undoes the unfolding of an atom that one of the ancestors had.
    """
    unfolded = {skeleton(atom) for left in ancestors for atom in left.atoms}
    ends = {
        arg
        for index, _ in calls(goal.left)
        for arg in goal.definitions.moving(goal.left.atoms[index])
        if arg not in goal.alignment.right_roots
    }
    for predicate in dict.fromkeys([predicate for _, predicate in calls(goal.right)]):
        for case in predicate.cases:
            if any(atom.is_cell for atom in case.atoms):
                for fold in _folds(goal, predicate, case):
                    whole = fold.sequent.right[0].atoms[0].rename(fold.renaming)
                    others = [
                        a for i, a in enumerate(goal.left.atoms) if i not in (fold.left or ())
                    ]
                    is_new = skeleton(whole) not in unfolded and goal.alignment.meets(whole, ends)
                    if is_new and _hangs_from(goal, whole, others):
                        yield fold


def _hangs_from(goal: Goal, whole: Atom, others: list[Atom]) -> bool:
    moving = {arg for other in others for arg in goal.definitions.moving(other)}
    return goal.alignment.meets(whole, moving)


def _folds(goal: Goal, predicate: Predicate, case: SymbolicHeap) -> Iterator[Conjecture]:
    whole = Atom(predicate, tuple([param.fresh() for param in predicate.params]))
    body = instantiate(whole, case)
    lemma = Sequent(SymbolicHeap(body.atoms, body.pure), (SymbolicHeap((whole,)),))
    budget = goal.budget
    for renaming, chosen in pairings(
        body.atoms, goal.left.atoms, lambda v: not v.is_nil, {}, budget
    ):
        loose = [v for v in lemma.free_variables() if v not in renaming and not v.is_nil]
        renaming.update({variable: variable.fresh() for variable in loose})
        guard = lemma.left.rename(renaming)
        new = [renaming[variable] for variable in loose]
        if (
            guard.atoms == tuple([goal.left.atoms[index] for index in chosen])
            and len(defined(new, guard.pure)) == len(new)
            and goal.context.implies(exists(new, conjunction(guard.pure)))
        ):
            yield Conjecture(
                lemma, chosen, renaming=renaming, definitions=guard.pure, is_guess=True
            )
