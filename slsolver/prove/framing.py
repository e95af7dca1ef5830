"""Taking the same atoms away from both sides of a goal."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from slsolver.analysis.matching.pairing import pairings
from slsolver.kernel.rules import Choose, Frame
from slsolver.kernel.terms.formulas import Formula, conjunction, conjuncts, equal, exists
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, SymbolicHeap
from slsolver.prove.alignment import calls
from slsolver.prove.goals import Goal
from slsolver.prove.remembering import remembered
from slsolver.pure.quantifiers import eliminate

Pairs = list[tuple[int, int]]  # positions on the left and on the right


def frame(goal: Goal, pairs: Pairs) -> Goal:
    left, right = goal.left.atoms, goal.right.atoms
    mine, theirs = tuple([i for i, _ in pairs]), tuple([j for _, j in pairs])
    rest = [index for index in range(len(left)) if index not in mine]
    others = tuple([atom for index, atom in enumerate(right) if index not in theirs])
    live = SymbolicHeap(others, goal.right.pure).variables()
    for i, j in pairs:
        for a, b in zip(left[i].args, right[j].args, strict=True):
            if a is not b:
                live[a] = live[b] = None
    return goal.then(Frame(mine, theirs, remembered(goal, rest, live), has_cell(goal, mine)))


def close_as_identity(goal: Goal, up_to_equality: bool = False) -> bool:
    """Finish the goal if its right atoms are its left ones."""
    if len(goal.sequent.right) != 1:
        return False
    right, atoms = goal.right, goal.left.atoms
    wanted = [index for index, atom in enumerate(right.atoms) if atom is not ANY_HEAP]
    if len(wanted) > len(atoms) or len(right.atoms) == len(wanted) < len(atoms):
        return False
    patterns = [right.atoms[index] for index in wanted]
    free = right.variables() if up_to_equality else set(right.bound)
    found = pairings(patterns, atoms, free.__contains__, {}, goal.budget)
    return any(
        close_by_framing(goal, list(zip(chosen, wanted, strict=True))) for _, chosen in found
    )


def close_by_names(goal: Goal, close: Callable[[Goal], bool]) -> bool:
    """Try `close`, after writing out the right abbreviations that the left lacks.

    To simplify would write out those of both sides, and then their contents may be hard to match.
    """
    if len(goal.sequent.right) != 1:
        choices = map(Choose, range(len(goal.sequent.right)))
        return any(close_by_names(goal.then(choice), close) for choice in choices)
    given = {atom.symbol for atom in goal.left.atoms}
    for index, predicate in calls(goal.right):
        if predicate not in given and not goal.definitions.is_iterated(predicate):
            goal.budget.spend()
            cases = () if goal.definitions.is_recursive(predicate) else range(len(predicate.cases))
            return any(close_by_names(goal.unfold(index, case), close) for case in cases)
    return close(goal)


def close_by_framing(goal: Goal, pairs: Pairs) -> bool:
    """Finish a goal whose right atoms are all paired, if their arguments can be made equal."""
    left, right = goal.left.atoms, goal.right
    if len(pairs) < len(left) and ANY_HEAP not in right.atoms:
        return False
    claim = framing_claim(goal, left, right, pairs)
    if not goal.context.implies(claim):
        return False
    if pairs:
        mine, theirs = tuple([i for i, _ in pairs]), tuple([j for _, j in pairs])
        goal = goal.then(Frame(mine, theirs, conjuncts([claim]), False))
    goal.close()
    return True


def framing_claim(goal: Goal, left: Sequence[Atom], right: SymbolicHeap, pairs: Pairs) -> Formula:
    """What is left to show once these atoms are framed off."""
    owed = [
        equal(a, b)
        for i, j in pairs
        for a, b in zip(left[i].args, right.atoms[j].args, strict=True)
    ]
    body = conjunction([*owed, *right.pure])
    return eliminate(right.bound, body, goal.context.solver.locations) or exists(right.bound, body)


def has_cell(goal: Goal, indices: Sequence[int]) -> bool:
    """Whether these left atoms are known to allocate something."""
    atoms = goal.left.atoms
    if any(atoms[index].is_cell for index in indices):
        return True
    owner = goal.context.owner
    return any(owner(arg) == 2 << index for index in indices for arg in atoms[index].args)
