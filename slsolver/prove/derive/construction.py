"""Writing out the proof of a lemma that holds by the construction of a derived predicate."""

from __future__ import annotations

from slsolver.kernel.rules import Rewrite
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, SymbolicHeap
from slsolver.prove.framing import close_by_framing
from slsolver.prove.goals import Goal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.kernel.terms.formulas import Renaming
    from slsolver.kernel.terms.symbols import Var
    from slsolver.prove.analysis import Analysis


class Unprovable(Exception):
    """The pure solver could not confirm a step of the proof."""


def fresh(variables: Iterable[Var]) -> tuple[Var, ...]:
    return tuple(variable.fresh() for variable in variables)


def conversion(source: Predicate, target: Predicate) -> Sequent:
    args = fresh(source.params)
    return Sequent(SymbolicHeap((Atom(source, args),)), (SymbolicHeap((Atom(target, args),)),))


def stated(sequent: Sequent, analysis: Analysis) -> Goal:
    """A lemma that the search will take as proved."""
    lemma = Goal(sequent, analysis)
    lemma.is_open = False
    return lemma


def converted(goal: Goal, lemma: Goal, index: int, is_left: bool) -> list[Goal]:
    """The premises once a proved conversion is used on this atom: backwards, on the right."""
    atom = (goal.left if is_left else goal.right).atoms[index]
    renaming = dict(zip(lemma.left.atoms[0].args, atom.args, strict=True))
    if is_left:
        return goal.cite(lemma, [index], renaming)
    return goal.apply(Rewrite(renaming, index), lemma)


def cite(goal: Goal, lemma: Goal, chosen: list[int], known: Renaming | None = None) -> list[Goal]:
    renaming = dict(known or {})
    for pattern, index in zip(lemma.left.atoms, chosen, strict=True):
        for mine, theirs in zip(pattern.args, goal.left.atoms[index].args, strict=True):
            if not mine.is_nil:
                renaming.setdefault(mine, theirs)
    shrinks = any(atom.is_cell for i, atom in enumerate(goal.left.atoms) if i not in chosen)
    return goal.cite(lemma, chosen, renaming, shrinks)


def close(goal: Goal, first: int = 0) -> None:
    """Pair atoms of a kind in order, starting on the left at position `first`."""
    left = goal.left.atoms
    unpaired = [*range(first, len(left)), *range(first)]
    pairs = []
    for position, atom in enumerate(goal.right.atoms):
        index = next(index for index in unpaired if left[index].symbol is atom.symbol)
        unpaired.remove(index)
        pairs.append((index, position))
    if not close_by_framing(goal, pairs):
        raise Unprovable
