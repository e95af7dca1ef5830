"""Choosing a case of the right side: a disjunct, or a case of a predicate.

L |- R * C(x)
-------------   C is a case of P
L |- R * P(x)
"""

from __future__ import annotations

from slsolver.analysis.matching import Matcher
from slsolver.kernel.steps import Choose
from slsolver.kernel.terms.formulas import INSIDE
from slsolver.kernel.terms.heaps import SymbolicHeap, instantiate
from slsolver.prove.alignment import calls
from slsolver.prove.goals import Goal, cases_of
from slsolver.prove.guides import guide
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.pruning import any_data, may_match
from slsolver.prove.simplify import possible_cases
from slsolver.prove.tactics.cancellation import unifies

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.kernel.terms.heaps import Predicate


def choose_disjunct(attempt: Attempt) -> Iterator[Move]:
    for disjunct in range(len(attempt.goal.sequent.right)):
        yield Move(attempt.goal.apply(Choose(disjunct)), risk=Risk.RIVAL)


def unfold_at_cell(attempt: Attempt) -> Iterator[Move]:
    """The first right predicate that starts at a left cell, or that has to be empty."""
    goal = attempt.goal
    cells = {atom.args[0] for atom in goal.left.atoms if atom.is_cell}
    is_concrete = not calls(goal.left)
    for index, predicate in calls(goal.right):
        atom = goal.right.atoms[index]
        cases = possible_cases(goal, atom, INSIDE)
        is_forced = len(cases) <= 1 and not any(predicate.cases[c].atoms for c in cases)
        if (
            is_forced
            or goal.alignment.meets(atom, cells)
            or (
                is_concrete and any(r not in goal.right.bound for r in goal.definitions.roots(atom))
            )
        ):
            for case in _likeliest_first(goal, index, cases):
                is_telling = is_forced or bool(predicate.cases[case].atoms)
                yield from _unfoldings(attempt, index, predicate, case, is_telling)
            return


def _likeliest_first(goal: Goal, index: int, cases: list[int]) -> list[int]:
    """Those with atoms. With contents a wrong one is dear to refute, so the shape decides."""
    right, bodies = goal.right, cases_of(goal.right, index)
    rivals = [case for case in cases if calls(bodies[case])]
    misfits = []
    if len(rivals) > 1 and goal.analysis.uses_theories(goal.sequent) and (sample := guide(goal)):
        matcher = Matcher(goal.analysis.sampler, sample)
        for case in rivals:
            body = instantiate(right.atoms[index], bodies[case])
            atoms = (*right.atoms[:index], *right.atoms[index + 1 :], *body.atoms)
            if not may_match(matcher, any_data(SymbolicHeap(atoms, (), right.bound + body.bound))):
                misfits.append(case)
    is_empty = not goal.left.atoms
    return sorted(cases, key=lambda case: (bool(bodies[case].atoms) == is_empty, case in misfits))


def unfold_towards_cell(attempt: Attempt) -> Iterator[Move]:
    """The right predicates without a root whose first cell points where a left cell does."""
    goal = attempt.goal
    fields = {field for atom in goal.left.atoms if atom.is_cell for field in atom.args[1:]}
    ends = {
        index: goal.definitions.targets(goal.right.atoms[index]) for index, _ in calls(goal.right)
    }
    chosen = [call for call in calls(goal.right) if not fields.isdisjoint(ends[call[0]])]
    return _all_cases(attempt, chosen)


def unfold_wrappers(attempt: Attempt) -> Iterator[Move]:
    """The right predicates that are not recursive."""
    is_recursive = attempt.goal.definitions.is_recursive
    return _all_cases(attempt, [c for c in calls(attempt.goal.right) if not is_recursive(c[1])])


def unfold_anywhere(attempt: Attempt) -> Iterator[Move]:
    return _all_cases(attempt, calls(attempt.goal.right))


def _all_cases(attempt: Attempt, chosen: list[tuple[int, Predicate]]) -> Iterator[Move]:
    goal = attempt.goal
    for index, predicate in chosen:
        for case in possible_cases(goal, goal.right.atoms[index], INSIDE):
            if ("unfold", index, case) not in attempt.tried:
                yield from _unfoldings(attempt, index, predicate, case, True)


def _unfoldings(
    attempt: Attempt, index: int, predicate: Predicate, case: int, is_telling: bool
) -> Iterator[Move]:
    """One case, in each way that some left atom can answer."""
    goal, key = attempt.goal, ("unfold", index, case)
    body = cases_of(goal.right, index)[case]
    if not any(atom.is_cell for atom in body.atoms):
        cost = int(goal.definitions.recurs(predicate, body))
        if attempt.has_fuel or not cost:
            yield Move(
                [goal.unfold(index, case)],
                cost=cost,
                key=key,
                risk=Risk.LIKELY if is_telling else Risk.GUESS,
            )
        return
    premise = goal.unfold(index, case)
    right = premise.right
    cells = [atom for atom in right.atoms[len(goal.right.atoms) - 1 :] if atom.is_cell]
    own = [atom for atom in goal.left.atoms if atom.is_cell]
    if any(cell.args[0] is atom.args[0] for cell in cells for atom in own):
        is_choice = sum([bool(calls(each)) for each in predicate.cases]) > 1
        yield Move([premise], key=key, risk=Risk.RIVAL if is_choice else Risk.LIKELY)
        return
    for cell in cells:
        for atom in own if cell.args[0] in right.bound else ():
            if unifies(atom, cell, right.bound):
                placed = premise.with_witnesses({cell.args[0]: atom.args[0]})
                yield Move([placed], key=key, risk=Risk.GUESS)
    if not goal.definitions.is_recursive(predicate):
        yield Move([premise], key=key)
