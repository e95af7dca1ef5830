"""What some left atoms say of the unknown data of the right atoms that they make up.

part      keys(x, y, S) * keys(y, z, T) |- exists U. keys(x, z, U)
summary   keys(x, y, S) * keys(y, z, T) |- exists U. keys(x, z, U) & U = S + T
"""

from __future__ import annotations

from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap
from slsolver.prove.conjectures import Conjecture
from slsolver.prove.goals import Goal
from slsolver.prove.pruning import is_refuted
from slsolver.prove.remembering import remembered

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.rounds import Round


def own_data(goal: Goal, round_: Round) -> Iterator[Conjecture]:
    """For a single right atom, whatever data the goal asks of it. That leaves a pure question."""
    if len(goal.right.atoms) != 1 or goal.right.bound:
        return
    [atom], everything = goal.right.atoms, list(range(len(goal.left.atoms)))
    stored = {arg for each in goal.left.atoms for arg in each.args}
    names = {v: v.fresh() for v in atom.args if v.sort.is_data and v not in stored}
    if names:
        left = SymbolicHeap(goal.left.atoms, remembered(goal, everything, ()))
        right = SymbolicHeap((atom.rename(names),), (), tuple(names.values()))
        yield from summary(goal, Sequent(left, (right,)), everything, round_)


def summary(goal: Goal, part: Sequent, chosen: list[int], round_: Round) -> Iterator[Conjecture]:
    """The part, with what the samples say of its existential data, for the chosen left atoms."""
    atoms = (*part.left.atoms, *part.right[0].atoms)
    if not any(arg.sort.is_data for atom in atoms for arg in atom.args):
        yield Conjecture(part, chosen)
        return
    from slsolver.prove.generalise.relations import RelationSynthesis, with_contents

    if goal.analysis.uses_theories(part):
        if (whole := with_contents(part, goal.analysis)) is not None:
            bare = Sequent(SymbolicHeap(whole.left.atoms), whole.right)
            needs_facts = is_refuted(bare, goal.analysis.sampler, round_.effort, by_shape=False)
            yield Conjecture(whole if needs_facts else bare, chosen, is_general=False)
        return
    synthesis = RelationSynthesis(part, goal.analysis, round_)
    for lemma in synthesis.lemmas():
        free = lemma.free_variables()
        renaming = {new: old for new, old in synthesis.origin.items() if new in free}
        renaming.update({new: old for new, old in synthesis.tagged.items() if new in free})
        if set(part.right[0].bound).isdisjoint(renaming.values()):
            yield Conjecture(lemma, chosen, renaming)
            return
