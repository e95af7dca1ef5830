"""What some left atoms say of the data of the right atom that they make up.

Right atoms that share existential data cannot be separated. But each can have a lemma of its own,
with the strongest relation that the samples show, and then only a pure question is left.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import equal
from slsolver.kernel.terms.heaps import Atom, Sequent, SymbolicHeap
from slsolver.logic.equations import undetermined
from slsolver.prove.framing import remembered
from slsolver.prove.goals import Goal
from slsolver.prove.grouping import groups_of
from slsolver.prove.lemmas.conjecture import Conjecture
from slsolver.prove.lemmas.fitted import RelationSynthesis

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.rounds import Round


def summaries(goal: Goal, round_: Round) -> Iterator[Conjecture]:
    """For the first right atom with existential data that is not on the left already."""
    unknown = undetermined(goal.right.bound, goal.right.pure)
    if len(goal.right.atoms) == 1 and not any(variable.sort.is_data for variable in unknown):
        return
    groups, witnesses = groups_of(goal)
    for index, group in groups.items():
        atom = goal.right.atoms[index].rename(witnesses)
        atoms = tuple([goal.left.atoms[i] for i in group])
        bound = tuple([variable for variable in goal.right.bound if variable in atom.args])
        if not bound or all(a.is_cell for a in atoms) or _is_given(goal, atoms, atom):
            continue
        left = SymbolicHeap(atoms, remembered(goal, group, set(atom.args).difference(bound)))
        yield from summary(goal, Sequent(left, (SymbolicHeap((atom,), (), bound),)), group, round_)
        return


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
        yield Conjecture(part, chosen, is_guess=True)
        return
    if goal.analysis.uses_theories(part):
        from slsolver.prove.lemmas.fitted import with_contents

        if (whole := with_contents(part, goal.analysis)) is not None:
            yield Conjecture(whole, chosen, is_general=False, is_guess=True)
        return
    synthesis = RelationSynthesis(part, goal.analysis, round_)
    for lemma in synthesis.lemmas():
        free = lemma.free_variables()
        renaming = {new: old for new, old in synthesis.origin.items() if new in free}
        renaming.update({new: old for new, old in synthesis.tagged.items() if new in free})
        if set(part.right[0].bound).isdisjoint(renaming.values()):
            yield Conjecture(lemma, chosen, renaming=renaming, is_guess=True)
            return


def _is_given(goal: Goal, atoms: tuple[Atom, ...], wanted: Atom) -> bool:
    return [atom.symbol for atom in atoms] == [wanted.symbol] and all(
        theirs in goal.right.bound or goal.context.implies(equal(mine, theirs))
        for mine, theirs in zip(atoms[0].args, wanted.args, strict=True)
    )
