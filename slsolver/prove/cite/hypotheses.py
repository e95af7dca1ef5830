"""Choosing a hypothesis of the vault to apply to a part of the left side."""

from __future__ import annotations

from collections.abc import Iterator

from slsolver.kernel.facts import part
from slsolver.kernel.terms.formulas import INSIDE, Formula, Linear, Renaming
from slsolver.kernel.terms.heaps import Predicate, Sequent, SymbolicHeap
from slsolver.logic.equations import has_theory
from slsolver.prove import split
from slsolver.prove.alignment import allows_any_cells, calls, skeleton
from slsolver.prove.cite.instances import apply_lemma, occurrences, unmet_guards
from slsolver.prove.cite.vault import Vault, is_well_founded, may_cite
from slsolver.prove.framing import has_cell
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk, Score
from slsolver.prove.remembering import mentions_heap
from slsolver.prove.simplify import possible_cases


def hypothesis(attempt: Attempt, score: Score) -> Iterator[Move]:
    """Cite each that fits. If an ancestor would but for an atom's being empty, split on that."""
    yield from _citations(attempt, score)
    if score is Score.ROOTED:
        for guard, chosen in _unmet_guards(attempt):
            if _is_emptiness(attempt.goal, guard, chosen):
                yield from split.on(attempt, [guard], cost=0)
                return


def before_unfolding(attempt: Attempt) -> Iterator[Move]:
    """Where the hypotheses are needed to tell which case of a right predicate to take.

    An ancestor's assumption about contents, such as that the rest has some element, comes first.
    """
    goal = attempt.goal
    if goal.context.constraints:
        guards = [guard for guard, _ in _unmet_guards(attempt) if has_theory(guard)]
        yield from split.on(attempt, guards[:1])
    if attempt.vault.inductive and _has_rival_cases(goal):
        yield from _citations(attempt, Score.ROOTED)


def _is_emptiness(goal: Goal, guard: Formula, chosen: list[int]) -> bool:
    """Whether the first chosen atom allocates no root where the guard fails."""
    if not chosen or (isinstance(guard, Linear) and guard.relation != "<="):
        return False
    roots = [root for index in chosen for root in goal.definitions.roots(goal.left.atoms[index])]
    without, first = goal.context.assume([guard.negate()]), part(chosen[:1])
    return any(not without.owner(root) & first for root in roots)


def _has_rival_cases(goal: Goal) -> bool:
    """Whether several cases of a right predicate fit a left cell."""
    cells = {atom.args[0] for atom in goal.left.atoms if atom.is_cell}
    for index, predicate in calls(goal.right):
        atom = goal.right.atoms[index]
        if len(predicate.cases) > 2 and goal.alignment.meets(atom, cells):
            cases = [predicate.cases[case] for case in possible_cases(goal, atom, INSIDE)]
            if sum(bool(calls(case)) for case in cases) > 1 and not _has_calls_of(goal, cases):
                return True
    return False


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


def _citations(attempt: Attempt, score: Score) -> Iterator[Move]:
    goal = attempt.goal
    for entry in _candidates(attempt, score):
        cost = int(score is Score.LOOSE or not _converts(entry.sequent))
        # An ancestor that chooses data may say too little of them, and then needs strengthening.
        chooses_data = any(v.sort.is_data for heap in entry.sequent.right for v in heap.bound)
        risk = Risk.LOSSY if chooses_data and score is Score.ROOTED else Risk.LIKELY
        for renaming, chosen, shrinks in _places(goal, entry):
            key = ("cite", entry, *chosen)
            if (cost and not attempt.has_fuel) or key in attempt.tried:
                continue
            premises = apply_lemma(goal, entry, renaming, chosen, shrinks)
            if premises is not None and is_well_founded(goal, entry, shrinks):
                yield Move(premises, risk, cost=cost, key=key, cited=(entry, shrinks))


def _unmet_guards(attempt: Attempt) -> Iterator[tuple[Formula, list[int]]]:
    """Where an ancestor lacks just one pure fact: that fact, and the atoms."""
    for entry in _candidates(attempt, Score.ROOTED):
        for renaming, chosen, _ in _places(attempt.goal, entry) if entry.left.pure else ():
            guards = unmet_guards(attempt.goal, entry.sequent, renaming, chosen)
            if len(guards) == 1 and not mentions_heap(guards[0]):
                yield guards[0], chosen


def _candidates(attempt: Attempt, score: Score) -> Iterator[Goal]:
    """The hypotheses with this score whose predicates the left side has, latest first."""
    goal, atoms = attempt.goal, attempt.goal.left.atoms
    symbols = {atom.symbol for atom in atoms}
    for entry in reversed(list(attempt.vault.inductive)):
        if (
            entry is not goal
            and not entry.is_about_values
            and len(entry.left.atoms) <= len(atoms)
            and all(atom.symbol in symbols for atom in entry.left.atoms)
            and (goal.sequent.right or not entry.sequent.right)
            and _score(entry, goal, attempt.vault) is score
            and (entry in attempt.vault.given or not _only_rearranges(entry.sequent))
        ):
            yield entry


def _places(goal: Goal, entry: Goal) -> Iterator[tuple[Renaming, list[int], bool]]:
    """Where the hypothesis may be cited, and whether the other atoms have a cell."""
    for renaming, chosen in occurrences(goal, entry.sequent):
        shrinks = has_cell(goal, [i for i in range(len(goal.left.atoms)) if i not in chosen])
        if may_cite(goal, entry, shrinks) and not _is_idle(entry.sequent, renaming):
            yield renaming, chosen, shrinks


def _score(entry: Goal, goal: Goal, vault: Vault) -> Score:
    """An ancestor is likely to help, if it leaves nothing open and gives what the goal asks for."""
    given = [predicate for heap in entry.sequent.right for _, predicate in calls(heap)]
    asked = [predicate for heap in goal.sequent.right for _, predicate in calls(heap)]
    is_asked = len(given) < 2 or all(given.count(p) <= asked.count(p) for p in given)
    is_asked &= allows_any_cells(goal.sequent) or not allows_any_cells(entry.sequent)
    is_likely = entry.is_open and is_asked and all(map(entry.definitions.is_recursive, given))
    is_likely = is_likely or entry in vault.given
    return Score.ROOTED if is_likely else Score.LOOSE


def _converts(lemma: Sequent) -> bool:
    """Whether it uses up a predicate, so that it cannot be cited for ever."""
    given = {atom.symbol for heap in lemma.right for atom in heap.atoms}
    return any(predicate not in given for _, predicate in calls(lemma.left))


def _only_rearranges(lemma: Sequent) -> bool:
    sides = [sorted(id(a.symbol) for a in heap.atoms) for heap in (lemma.left, *lemma.right)]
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
