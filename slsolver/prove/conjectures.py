"""Using a lemma that is yet to be proved. It is a premise like any other, of the same search."""

from __future__ import annotations

from slsolver.kernel.rules import Weaken
from slsolver.kernel.terms.formulas import conjuncts
from slsolver.prove.moves import Move, Risk
from slsolver.prove.remembering import remembered

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from slsolver.kernel.terms.formulas import Formula, Renaming
    from slsolver.kernel.terms.heaps import Sequent
    from slsolver.prove.goals import Goal


class Conjecture:
    """A lemma whose right side is to replace the goal's left atoms at the positions `atoms`.

    `renaming` leads from its variables to the goal's, or to new ones that `definitions` define.
    One that `is_general` is fit for induction as it stands, and is not generalised again.
    """

    def __init__(
        self,
        sequent: Sequent,
        atoms: Sequence[int],
        renaming: Renaming | None = None,
        definitions: Sequence[Formula] = (),
        is_general: bool = True,
    ) -> None:
        self.sequent = sequent
        self.atoms = atoms
        self.renaming = renaming or {}
        self.definitions = definitions
        self.is_general = is_general

    def applied(self, goal: Goal, risk: Risk = Risk.LIKELY, cost: int = 0) -> Move:
        """Its premises are the lemma, and then what is left of the goal."""
        lemma = goal.beside(self.sequent)
        lost = goal.analysis.bounds(goal.left.atoms[index] for index in self.atoms)
        if added := [*self.definitions, *lost]:
            goal = goal.then(Weaken({}, conjuncts([*goal.left.pure, *added])))
        rest = map(_trimmed, goal.cite(lemma, self.atoms, self.renaming))
        return Move([lemma, *rest], risk, cost=cost, lemma=lemma if self.is_general else None)


def _trimmed(goal: Goal) -> Goal:
    """Without the facts about what only the lemma's atoms mentioned."""
    wanted = [variable for heap in goal.sequent.right for variable in heap.free_variables()]
    return goal.then(Weaken({}, remembered(goal, range(len(goal.left.atoms)), wanted)))
