"""Citing a lemma: whether a goal, or a part of its left side, is an instance of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from slsolver.analysis.matching.pairing import pairings
from slsolver.kernel.facts import part, placed
from slsolver.kernel.rules import Weaken
from slsolver.kernel.terms.formulas import (
    TRUE,
    Formula,
    Renaming,
    conjunction,
    conjuncts,
    equal,
    exists,
)
from slsolver.kernel.terms.heaps import ANY_HEAP, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.budget import Budget
from slsolver.logic.equations import defined, has_theory, oriented, undetermined
from slsolver.logic.parameters import MAX_CANDIDATES, MAX_CHOSEN
from slsolver.prove.framing import close_by_framing
from slsolver.prove.goals import Goal
from slsolver.prove.remembering import non_members, unless_empty
from slsolver.pure.quantifiers import eliminate


def occurrences(goal: Goal, lemma: Sequent) -> Iterator[tuple[Renaming, list[int]]]:
    """Where the lemma's left atoms are among the goal's, with values for its other arguments."""
    atoms, budget = goal.left.atoms, goal.budget
    for renaming, chosen in pairings(lemma.left.atoms, atoms, _is_variable, {}, budget):
        if _complete(goal, lemma, renaming):
            yield renaming, chosen


def unmet_guards(
    goal: Goal, lemma: Sequent, renaming: Renaming, chosen: Sequence[int]
) -> list[Formula]:
    """The lemma's assumptions that the goal does not imply, or none if it contradicts one."""
    settled = [p for p in lemma.left.pure if all(v in renaming or v.is_nil for v in p.variables)]
    guards = conjuncts([formula.rename(renaming) for formula in settled])
    claims = [placed(formula, {}, part(chosen)) for formula in guards]
    if any(goal.context.known(claim) is False for claim in claims):
        return []
    return [claim for claim in claims if not goal.context.implies(claim)]


def _complete(goal: Goal, lemma: Sequent, renaming: Renaming) -> bool:
    """Give values to the right side's arguments that the left side does not determine.

    Each gets what the goal's right side has in its place, or else stays as it is.
    """
    unset = _unset_arguments(lemma, renaming)
    if not unset:
        return True
    known, roots = goal.sequent.free_variables(), goal.definitions.roots
    asked = {(a.symbol, *roots(a)): a for heap in goal.sequent.right for a in heap.atoms}
    for atom in [atom for heap in lemma.right for atom in heap.atoms]:
        twin = asked.get((atom.symbol, *roots(atom.rename(renaming))), atom)
        for mine, theirs in zip(atom.args, twin.args, strict=True):
            if mine in unset:
                if theirs not in known and mine not in known:
                    return False
                renaming[mine] = theirs if theirs in known else mine
                unset = undetermined(unset - {mine}, lemma.left.pure)
    return True


def _unset_arguments(lemma: Sequent, renaming: Renaming) -> set[Var]:
    loose = [v for v in lemma.free_variables() if v not in renaming and not v.is_nil]
    if any(map(has_theory, lemma.left.pure)):
        loose = [v for v in loose if any(v in atom.args for h in lemma.right for atom in h.atoms)]
    return undetermined(loose, lemma.left.pure)


def link(goal: Goal, lemma: Goal) -> bool:
    """Justify the goal as an instance of the lemma, if it is one."""
    atoms, budget = goal.left.atoms, goal.budget
    for start, hints, order in _right_pairings(lemma.right, goal.right, budget):
        for renaming, chosen in pairings(lemma.left.atoms, atoms, _is_variable, start, budget):
            if not _agree(lemma.right, goal.right, order, renaming):
                continue
            premises = apply_lemma(goal, lemma, renaming, chosen, False, hints, order)
            pairs = [(i, j) for i, j in enumerate(order) if goal.right.atoms[j] is not ANY_HEAP]
            if premises is not None and close_by_framing(premises[0], pairs):
                return True
    return False


def _right_pairings(
    mine: SymbolicHeap, theirs: SymbolicHeap, budget: Budget
) -> Iterator[tuple[Renaming, Renaming, list[int]]]:
    """Ways to pair the right sides: what must be substituted, what may be, and the positions."""
    bound, their_bound = set(mine.bound), set(theirs.bound)
    found = 0
    for order in _orders(mine, theirs, budget):
        start: Renaming = {}
        hints: Renaming = {}
        for a, b in _arguments(mine, theirs, order):
            if a in bound or a.is_nil:
                if not a.sort.is_data and b not in their_bound and a is not b:
                    break
            elif a.sort.is_data or b in their_bound:
                hints.setdefault(a, b)
            elif start.setdefault(a, b) is not b:
                break
        else:
            yield start, hints, order
            if (found := found + 1) == MAX_CANDIDATES:
                return


def _orders(mine: SymbolicHeap, theirs: SymbolicHeap, budget: Budget) -> Iterator[list[int]]:
    if len(mine.atoms) > len({atom.symbol for atom in mine.atoms}):
        for _, order in pairings(mine.atoms, theirs.atoms, _is_variable, {}, budget):
            yield order
    else:
        yield [[atom.symbol for atom in theirs.atoms].index(atom.symbol) for atom in mine.atoms]


def _agree(mine: SymbolicHeap, theirs: SymbolicHeap, order: list[int], renaming: Renaming) -> bool:
    """Whether each existential location of the goal gets one witness."""
    witnesses: Renaming = {}
    for a, b in _arguments(mine, theirs, order):
        if not a.sort.is_data and b in theirs.bound and (a in renaming or a in mine.bound):
            value = renaming.get(a, a)
            if witnesses.setdefault(b, value) is not value:
                return False
    return True


def _arguments(
    mine: SymbolicHeap, theirs: SymbolicHeap, order: list[int]
) -> Iterator[tuple[Var, Var]]:
    for atom, index in zip(mine.atoms, order, strict=True):
        yield from zip(atom.args, theirs.atoms[index].args, strict=True)


def apply_lemma(
    goal: Goal,
    lemma: Goal,
    renaming: Renaming,
    chosen: Sequence[int],
    shrinks: bool,
    hints: Renaming | None = None,
    order: list[int] | None = None,
) -> list[Goal] | None:
    """Cite the lemma if its guard holds, choosing values for what its left atoms leave open.

    If the goal is to be an instance of it, `order` pairs their right atoms, which gives `hints`.
    """
    if order is None:
        _keep_limits(goal, lemma.sequent, renaming)
    new = _name_the_rest(goal, lemma.sequent, renaming, hints or {})
    guard = lemma.left.rename(renaming)
    if not _meets_guard(goal, guard, chosen, new):
        return None
    kept = _lost_with(goal, chosen, shrinks)
    if new:
        wanted = [p for p in guard.pure if not set(new).isdisjoint(p.variables)]
        equations = [*defined(new, wanted).values()] if any(map(has_theory, wanted)) else []
        if len(equations) == len(new):  # no choice is left, so each guard is a query of its own
            named = goal.context.assume(equations)
            if not all(named.implies(placed(formula, {}, part(chosen))) for formula in wanted):
                return None
            wanted = equations
        elif order is not None:
            wanted.append(_sufficient(lemma.right.rename(renaming), goal.right, order))
        if not _can_choose(goal, new, conjunction(wanted), chosen):
            return None
        kept += wanted
    if kept:
        goal = goal.then(Weaken({}, conjuncts([*goal.left.pure, *kept])))
    return goal.cite(lemma, chosen, renaming, shrinks)


def _keep_limits(goal: Goal, lemma: Sequent, renaming: Renaming) -> None:
    """A variable that the lemma only bounds stands for itself, if the goal meets those bounds."""
    loose = [v for v in lemma.free_variables() if v not in renaming and v.sort is INT]
    known = goal.sequent.free_variables()
    for limit in filter(known.__contains__, loose):
        bounds = [fact for fact in lemma.left.pure if limit in fact.variables]
        are_closed = all(v is limit or v in renaming for fact in bounds for v in fact.variables)
        if bounds and are_closed and all(goal.context.implies(p.rename(renaming)) for p in bounds):
            renaming[limit] = limit


def _name_the_rest(goal: Goal, lemma: Sequent, renaming: Renaming, hints: Renaming) -> list[Var]:
    """Extend the renaming to all of the lemma's variables. Returns the new ones that this takes."""
    new: Renaming = {}  # from the goal's existentials, or the lemma's variables
    bystanders = _given_data(lemma, renaming, hints, goal.left.pure)
    for variable in lemma.free_variables():
        if variable not in renaming and not variable.is_nil:
            hint = hints.get(variable)
            if hint is not None and hint not in goal.right.bound:
                renaming[variable] = hint
            elif hint is None and (not variable.sort.is_data or variable in bystanders):
                renaming[variable] = _bystander(goal, variable, renaming)
            else:
                renaming[variable] = new.setdefault(hint or variable, variable.fresh())
    return list(new.values())


def _meets_guard(goal: Goal, guard: SymbolicHeap, chosen: Sequence[int], new: list[Var]) -> bool:
    """Whether the chosen atoms are the guard's, and its facts about old variables hold."""
    claims = [placed(p, {}, part(chosen)) for p in guard.pure if set(new).isdisjoint(p.variables)]
    for atom, index in zip(guard.atoms, chosen, strict=True):
        claims += map(equal, atom.args, goal.left.atoms[index].args)
    is_contradicted = any(goal.context.known(claim) is False for claim in claims)
    return not is_contradicted and all(map(goal.context.implies, claims))


def _can_choose(goal: Goal, new: list[Var], wanted: Formula, chosen: Sequence[int]) -> bool:
    is_about_heap = placed(wanted, {}, part(chosen)) != wanted
    is_too_open = len(new) > MAX_CHOSEN and has_theory(wanted)
    return not (is_about_heap or is_too_open) and goal.context.implies(exists(new, wanted))


def _lost_with(goal: Goal, chosen: Sequence[int], shrinks: bool) -> list[Formula]:
    """What only the invariants of the chosen atoms say, and is worth keeping."""
    atoms = [goal.left.atoms[index] for index in chosen]
    facts = goal.analysis.bounds(atoms) + goal.analysis.contents(atoms) + non_members(goal, atoms)
    facts += [fact for atom in atoms for fact in unless_empty(goal, atom)]
    if shrinks and not any(atom.is_cell for atom in goal.left.atoms):
        # With no cell in sight, the next citation shrinks only if these atoms' ends differ.
        pairs = [(r, v) for atom in atoms for r in goal.definitions.roots(atom) for v in atom.args]
        facts += [equal(*pair, False) for pair in pairs if goal.context.same(*pair) is False]
    return facts


def _given_data(
    lemma: Sequent, renaming: Renaming, hints: Renaming, known: tuple[Formula, ...]
) -> set[Var]:
    """The lemma's data that stand for themselves, since linear reasoning could not choose them.

    One that an equation defines does so only if the goal has that very equation.
    """
    if not any(map(has_theory, lemma.left.pure)):
        return set()
    loose = [v for v in lemma.free_variables() if v not in {**hints, **renaming} and not v.is_nil]
    asked = {v for heap in lemma.right for v in heap.free_variables() if v.sort is INT}
    equations = oriented(loose, list(lemma.left.pure))
    found = set(loose).difference(equations, asked)
    for variable, equation in equations.items():
        others = [v for v in equation.variables if v is not variable]
        if equation in known and all(v in found or renaming.get(v) is v for v in others):
            found.add(variable)
    return found


def _bystander(goal: Goal, location: Var, renaming: Renaming) -> Var:
    """A value for a variable that only the lemma's pure parts mention: itself, or one like it."""
    known = goal.sequent.free_variables()
    if location in known:
        return location
    heaps = (goal.left, *goal.sequent.right)
    taken = {*renaming.values(), *[arg for h in heaps for atom in h.atoms for arg in atom.args]}
    return next((v for v in known if v.sort is location.sort and v not in taken), location)


def _sufficient(given: SymbolicHeap, asked: SymbolicHeap, order: list[int]) -> Formula:
    """When the lemma's arithmetic implies the goal's, as far as that is easy to say."""
    given = given.rename({variable: variable.fresh() for variable in given.bound})
    same = [equal(a, b) for a, b in _arguments(given, asked, order)]
    claim = eliminate(asked.bound, conjunction([*same, *asked.pure]))
    if claim is None:
        return TRUE
    failures = [
        eliminate(given.bound, conjunction([*given.pure, formula.negate()]))
        for formula in conjuncts([claim])
        if all(variable.sort.is_data for variable in formula.variables)
    ]
    return conjunction([failure.negate() for failure in failures if failure is not None])


def _is_variable(variable: Var) -> bool:
    return not variable.is_nil
