"""Applying a hypothesis of the vault to a part of the left side.

S |- H      L * H |- R
----------------------
      L * S |- R
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import INSIDE, Formula, Linear, Renaming, has_theory
from slsolver.kernel.terms.heaps import Predicate, Sequent, SymbolicHeap
from slsolver.prove import split
from slsolver.prove.alignment import calls, skeleton
from slsolver.prove.framing import has_cell, mentions_heap
from slsolver.prove.goals import Goal
from slsolver.prove.hypotheses import is_well_founded, may_cite
from slsolver.prove.instances import apply_lemma, occurrences, unmet_guards
from slsolver.prove.moves import Attempt, Move
from slsolver.prove.simplify import possible_cases

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


def cite_promising(attempt: Attempt) -> Iterator[Move]:
    """The ancestors that give what the goal asks for."""
    return _citations(attempt, promising=True)


def cite_before_choosing(attempt: Attempt) -> Iterator[Move]:
    """If several cases of a right predicate fit a left cell, the hypotheses tell them apart."""
    goal = attempt.goal
    cells = {atom.args[0] for atom in goal.left.atoms if atom.is_cell}
    for index, predicate in calls(goal.right) if attempt.vault.inductive else ():
        atom = goal.right.atoms[index]
        if len(predicate.cases) > 2 and goal.alignment.meets(atom, cells):
            cases = [predicate.cases[case] for case in possible_cases(goal, atom, INSIDE)]
            if sum([bool(calls(case)) for case in cases]) > 1 and not _has_calls_of(goal, cases):
                yield from cite_promising(attempt)
                return


def cite_others(attempt: Attempt) -> Iterator[Move]:
    return _citations(attempt, promising=False)


def split_off_base_case(attempt: Attempt) -> Iterator[Move]:
    """If an ancestor would apply to an atom but for its being empty, take that case apart."""
    goal = attempt.goal
    for guard, chosen in _unmet(attempt):
        roots = [
            root for index in chosen for root in goal.definitions.roots(goal.left.atoms[index])
        ]
        if isinstance(guard, Linear) and guard.relation != "<=":
            continue
        without = goal.context.assume([guard.negate()])
        if any(not without.owner(root) & 2 << index for root in roots for index in chosen[:1]):
            yield from split.on(attempt, [guard], cost=0)
            return


def split_on_contents(attempt: Attempt) -> Iterator[Move]:
    """On an ancestor's assumption about contents, such as that the rest still has some element."""
    if attempt.goal.context.constraints:
        guards = [guard for guard, _ in _unmet(attempt) if has_theory(guard)]
        yield from split.on(attempt, guards[:1])


def _has_calls_of(goal: Goal, cases: list[SymbolicHeap]) -> bool:
    """Whether the left side has just the predicates of a case, so a citation would spoil it."""
    mine, *theirs = [sorted(map(id, _unwrapped(goal, heap))) for heap in (goal.left, *cases)]
    return mine in theirs


def _unwrapped(goal: Goal, heap: SymbolicHeap) -> list[Predicate]:
    """Its calls, once those that only name one heap are replaced by that."""
    found = []
    for _, predicate in calls(heap):
        is_name = len(predicate.cases) == 1 and not goal.definitions.is_recursive(predicate)
        goal.budget.spend(is_name)  # names that double are exponential
        found += _unwrapped(goal, predicate.cases[0]) if is_name else [predicate]
    return found


def _citations(attempt: Attempt, promising: bool) -> Iterator[Move]:
    goal = attempt.goal
    for entry, renaming, chosen, shrinks in _candidates(attempt, promising):
        cost = int(not promising or not _converts(entry.sequent))
        key = ("cite", entry, *chosen)
        if (cost and not attempt.has_fuel) or key in attempt.tried:
            continue
        premises = apply_lemma(goal, entry, renaming, chosen, shrinks, {}, None)
        if premises is not None and is_well_founded(goal, entry, shrinks):
            yield Move(premises, cost=cost, key=key, cited=(entry, shrinks))


def _unmet(attempt: Attempt) -> Iterator[tuple[Formula, list[int]]]:
    for entry, renaming, chosen, _ in _candidates(attempt, promising=True, is_guarded=True):
        guards = unmet_guards(attempt.goal, entry.sequent, renaming, chosen)
        if len(guards) == 1 and not mentions_heap(guards[0]):
            yield guards[0], chosen


def _candidates(
    attempt: Attempt, promising: bool, is_guarded: bool = False
) -> Iterator[tuple[Goal, Renaming, list[int], bool]]:
    """Each hypothesis whose atoms fit, where they do, and whether the edge to it is strict."""
    goal, atoms = attempt.goal, attempt.goal.left.atoms
    symbols = {atom.symbol for atom in atoms}
    for entry in reversed(list(attempt.vault.inductive)):
        if (
            entry is goal
            or len(entry.left.atoms) > len(atoms)
            or any(atom.symbol not in symbols for atom in entry.left.atoms)
            or (entry.sequent.right and not goal.sequent.right)
            or (is_guarded and not entry.left.pure)
            or _is_promising(entry, goal) != promising
            or _only_rearranges(entry.sequent)
        ):
            continue
        for renaming, chosen in occurrences(goal, entry.sequent):
            shrinks = has_cell(goal, [i for i in range(len(atoms)) if i not in chosen])
            if may_cite(goal, entry, shrinks) and not _is_idle(entry.sequent, renaming):
                yield entry, renaming, chosen, shrinks


def _is_promising(entry: Goal, goal: Goal) -> bool:
    """An ancestor is likely to help, if it leaves nothing open and gives what the goal asks for."""
    given = [predicate for heap in entry.sequent.right for _, predicate in calls(heap)]
    asked = [predicate for heap in goal.sequent.right for _, predicate in calls(heap)]
    return (
        entry.is_open
        and all(map(entry.definitions.is_recursive, given))
        and (len(given) < 2 or all(given.count(p) <= asked.count(p) for p in given))
    )


def _converts(lemma: Sequent) -> bool:
    """Whether it uses up a predicate, so that it cannot be cited for ever."""
    given = {atom.symbol for heap in lemma.right for atom in heap.atoms}
    return any(predicate not in given for _, predicate in calls(lemma.left))


def _only_rearranges(lemma: Sequent) -> bool:
    sides = [sorted([id(a.symbol) for a in heap.atoms]) for heap in (lemma.left, *lemma.right)]
    return len(sides) == 2 and sides[0] == sides[1] and len(sides[0]) > 1


def _is_idle(lemma: Sequent, renaming: Renaming) -> bool:
    """Whether it gives back the one atom that it takes, but for data that it chooses."""
    if [len(heap.atoms) for heap in (lemma.left, *lemma.right)] != [1, 1]:
        return False
    taken, given = lemma.left.atoms[0].rename(renaming), lemma.right[0].atoms[0]
    pairs = zip(taken.args, given.args, strict=False)
    return skeleton(taken) == skeleton(given.rename(renaming)) and all(
        theirs in lemma.right[0].bound or renaming.get(theirs, theirs) is mine
        for mine, theirs in pairs
    )
