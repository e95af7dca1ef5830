"""Choosing a case of the right side: a disjunct, or a case of a predicate.

before   x->{y} * A |- ls(x, z)
after    x->{y} * A |- exists u. x->{u} * ls(u, z)
"""

from __future__ import annotations

from collections.abc import Iterator

from slsolver.analysis.matching import Matcher
from slsolver.kernel.facts import never_allocates
from slsolver.kernel.rules import Choose
from slsolver.kernel.terms.formulas import INSIDE
from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap, instantiate
from slsolver.prove.alignment import calls, unifies
from slsolver.prove.constructors import is_started
from slsolver.prove.goals import Goal, cases_of
from slsolver.prove.guides import guide
from slsolver.prove.moves import Attempt, Move, Risk, Score
from slsolver.prove.pruning import any_data, may_match
from slsolver.prove.simplify import possible_cases


def choose_disjunct(attempt: Attempt, score: Score) -> Iterator[Move]:
    goal = attempt.goal
    for place, heap in enumerate(goal.sequent.right) if len(goal.sequent.right) > 1 else ():
        if _score(goal, heap) is score:
            yield Move(goal.apply(Choose(place)), Risk.RIVAL)


def _score(goal: Goal, disjunct: SymbolicHeap) -> Score:
    """Samples soon refute a wrong choice, but not if there are no cells.

    Then a disjunct waits until one unfolding gives it the predicates of the left side.
    """
    has_values = any(arg.sort.constructors for atom in goal.left.atoms for arg in atom.args)
    if not (has_values and never_allocates(goal.left)):
        return Score.FORCED
    given = {atom.symbol for atom in goal.left.atoms}
    for index, predicate in calls(disjunct):
        cases = [predicate.cases[c] for c in possible_cases(goal, disjunct.atoms[index], INSIDE)]
        if len(cases) != 1 or any(atom.symbol not in given for atom in cases[0].atoms):
            return Score.LOOSE
    return Score.ROOTED


def unfold_right(attempt: Attempt, score: Score) -> Iterator[Move]:
    for index, predicate, case, risk in _candidates(attempt.goal, score):
        if ("unfold", index, case) not in attempt.tried:
            yield from _unfoldings(attempt, index, predicate, case, risk)


def _candidates(goal: Goal, score: Score) -> Iterator[tuple[int, Predicate, int, Risk]]:
    """Right calls with their cases. One rooted call is enough, since some case of it must hold."""
    for index, predicate in _by_nearness(goal) if score is Score.LOOSE else calls(goal.right):
        atom = goal.right.atoms[index]
        cases = possible_cases(goal, atom, INSIDE)
        must_be_empty = len(cases) <= 1 and not any(predicate.cases[c].atoms for c in cases)
        if score is Score.LOOSE or must_be_empty or is_started(goal, atom):
            yield from ((index, predicate, case, Risk.LIKELY) for case in cases)
        elif _starts_at_cell(goal, atom):
            for case in _likeliest_first(goal, index, cases):
                risk = Risk.LIKELY if predicate.cases[case].atoms else Risk.GUESS
                yield index, predicate, case, risk
        else:
            continue
        if score is not Score.LOOSE:
            return


def _by_nearness(goal: Goal) -> list[tuple[int, Predicate]]:
    """First the calls with no root whose first cell points where a left cell does."""
    fields = {field for atom in goal.left.atoms if atom.is_cell for field in atom.args[1:]}
    atoms, targets = goal.right.atoms, goal.definitions.targets
    return sorted(calls(goal.right), key=lambda call: fields.isdisjoint(targets(atoms[call[0]])))


def _starts_at_cell(goal: Goal, atom: Atom) -> bool:
    """If the left side is all cells, any root that is given does, or the atom is empty."""
    roots = goal.definitions.roots(atom)
    if not calls(goal.left):
        return any(root not in goal.right.bound for root in roots)
    return any(cell.is_cell and cell.args[0] in roots for cell in goal.left.atoms)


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


def _unfoldings(
    attempt: Attempt, index: int, predicate: Predicate, case: int, risk: Risk
) -> Iterator[Move]:
    """One case, in each way that some left atom can answer."""
    goal, key, body = attempt.goal, ("unfold", index, case), predicate.cases[case]
    if not any(atom.is_cell for atom in body.atoms):
        cost = int(goal.definitions.recurs(predicate, body))
        if attempt.has_fuel or not cost:
            yield Move([goal.unfold(index, case)], risk, cost=cost, key=key)
        return
    premise = goal.unfold(index, case)
    new_atoms = premise.right.atoms[len(goal.right.atoms) - 1 :]
    cells = [atom for atom in new_atoms if atom.is_cell]
    addresses = {atom.args[0] for atom in goal.left.atoms if atom.is_cell}
    if any(cell.args[0] in addresses for cell in cells):
        has_rivals = sum(bool(calls(each)) for each in predicate.cases) > 1
        yield Move([premise], Risk.RIVAL if has_rivals else Risk.LIKELY, key=key)
        return
    yield from (Move([placed], Risk.GUESS, key=key) for placed in _placements(premise, cells))
    if not goal.definitions.is_recursive(predicate):
        yield Move([premise], key=key)


def _placements(goal: Goal, cells: list[Atom]) -> Iterator[Goal]:
    """The goal with one of these right cells, whose address is unknown, put at a left one."""
    bound = goal.right.bound
    for cell in cells:
        for atom in goal.left.atoms if cell.args[0] in bound else ():
            if unifies(atom, cell, bound):
                yield goal.with_witnesses({cell.args[0]: atom.args[0]})
