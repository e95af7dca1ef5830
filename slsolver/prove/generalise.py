"""Making a goal general enough to be its own induction hypothesis."""

from __future__ import annotations

from slsolver.logic.formulas import Formula
from slsolver.logic.heaps import Sequent, SymbolicHeap
from slsolver.logic.symbols import INT
from slsolver.prove.goals import Goal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


def generalisations(goal: Goal, index: int) -> Iterator[Sequent]:
    """Candidates for a lemma that is to be proved by unfolding the left atom `index`."""
    loose = _without_accidents(goal, index)
    if _has_arithmetic(goal):
        from slsolver.prove.fitting import Fitting

        found = False
        for sequent in (loose, goal.sequent) if loose != goal.sequent else (loose,):
            for lemma in Fitting(sequent, goal.anatomy).lemmas():
                found = True
                yield lemma
            if found:
                return
    if loose != goal.sequent:
        yield loose


def _without_accidents(goal: Goal, index: int) -> Sequent:
    """Drop what the goal knows of locations, unless the right side may ask and it will last."""
    is_guarded = goal.anatomy.is_guarded(goal.sequent)
    moving = goal.anatomy.roots(goal.left.atoms[index])

    def stays(formula: Formula) -> bool:
        if all(variable.sort is INT for variable in formula.variables):
            return True
        return is_guarded and not any(variable in moving for variable in formula.variables)

    left = SymbolicHeap(goal.left.atoms, tuple(filter(stays, goal.left.pure)))
    return Sequent(left, goal.sequent.right)


def _has_arithmetic(goal: Goal) -> bool:
    if len(goal.sequent.right) != 1:
        return False
    atoms = (*goal.left.atoms, *goal.right.atoms)
    roots = [root for atom in atoms for root in goal.anatomy.roots(atom)]
    numbers = [arg for atom in atoms if not atom.is_cell for arg in atom.args if arg.sort is INT]
    return bool(numbers) and not any(root.sort is INT for root in roots)
