"""Giving an argument on the right the name that it has on the left, so that atoms can match.

before   keys(x, S) & T = S + {k} |- exists U. keys(x, U) & T = U + {k}
after    keys(x, S) & T = S + {k} |- keys(x, S) & T = S + {k}
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from slsolver.analysis.equations import values_of
from slsolver.kernel.rules import Weaken
from slsolver.kernel.terms.formulas import Equal, Formula, Renaming, conjuncts, equal, linear
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.equations import has_theory, undetermined
from slsolver.prove import split
from slsolver.prove.alignment import calls, skeleton
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.remembering import mentions_heap


def align_roots(attempt: Attempt) -> Iterator[Move]:
    """Find out which left root a right one is, where plain equalities do not say."""
    goal = attempt.goal
    if renaming := _equal_roots(goal):
        yield Move(goal.apply(Weaken(renaming, goal.left.rename(renaming).pure)), Risk.SAFE)
    elif (equation := _possible_root(goal)) is not None:
        yield from split.on(attempt, [equation], cost=0)


def _equal_roots(goal: Goal) -> Renaming:
    """By arithmetic, or by contents: as the only element of a footprint, say."""
    mine, bound = goal.alignment.left_roots, goal.right.bound
    theirs = [r for r in goal.alignment.right_roots if not (r in mine or r in bound or r.is_nil)]
    in_contents = {variable for fact in goal.context.constraints for variable in fact.variables}

    def are_equal(old: Var, new: Var) -> bool:
        if old in in_contents and new in in_contents:
            return goal.context.implies(equal(old, new))
        return old.sort is INT and goal.implies_by_arithmetic(equal(old, new))

    pairs = product(theirs, mine)
    return {old: new for old, new in pairs if old.sort is new.sort and are_equal(old, new)}


def _possible_root(goal: Goal) -> Formula | None:
    """An equation for a right root, which is one alternative of a disjunction on the left."""
    roots = goal.alignment.right_roots
    for origin, alternatives in goal.context.choices if goal.left.pure else ():
        if origin in goal.left.pure and not mentions_heap(origin):
            for fact in conjuncts(alternatives):
                is_equation = isinstance(fact, Equal) and fact.positive
                if is_equation and any(variable in roots for variable in fact.variables):
                    return fact
    return None


def solve_for_data(attempt: Attempt) -> Iterator[Move]:
    """Existentials that the right side's equations force to be given data."""
    goal = attempt.goal
    args = [arg for atom in goal.right.atoms for arg in atom.args if arg.sort.is_data]
    unknown = [variable for variable in goal.right.bound if variable in args]
    if unknown and goal.right.pure and goal.analysis.uses_theories(goal.sequent):
        witnesses = _forced_terms(goal, unknown) or _forced_numbers(goal, unknown)
        if witnesses:
            yield Move([goal.with_witnesses(witnesses)], Risk.SAFE)


def _forced_terms(goal: Goal, unknown: list[Var]) -> Renaming:
    if {v.sort for v in unknown}.isdisjoint(v.sort for a in goal.left.atoms for v in a.args):
        return {}
    values = values_of([*goal.left.pure, *goal.right.pure], goal.analysis.solver.theories)
    names = {values.get(v, v): v for atom in goal.left.atoms for v in atom.args}
    return {v: names[values.get(v, v)] for v in unknown if values.get(v, v) in names}


def _forced_numbers(goal: Goal, unknown: list[Var]) -> Renaming:
    """For a single right atom, which would otherwise take its arithmetic into an induction."""
    if len(goal.right.atoms) > 1 or len(goal.left.atoms) < 2:
        return {}
    stated = [formula for formula in (*goal.left.pure, *goal.right.pure) if not has_theory(formula)]
    context = goal.analysis.solver.context(stated)
    given = [v for index, _ in calls(goal.left) for v in goal.left.atoms[index].args]
    pairs = [(v, w) for v in unknown for w in reversed(given) if v.sort is w.sort is INT]
    return {v: w for v, w in pairs if context.implies(equal(v, w))}


def bound_data(attempt: Attempt) -> Iterator[Move]:
    """An existential that would have to equal several integers is likely a bound on them all."""
    goal = attempt.goal
    for unknown in [variable for variable in goal.right.bound if variable.sort is INT]:
        holders = [atom for atom in goal.right.atoms if unknown in atom.args]
        twins = [goal.alignment.twin(atom) for atom in holders]
        pairs = [(twin, atom) for twin, atom in zip(twins, holders, strict=True) if twin]
        rivals = dict.fromkeys(twin.args[atom.args.index(unknown)] for twin, atom in pairs)
        for sign in (1, -1) if len(rivals) > 1 and all(twins) else ():
            limit = unknown.fresh()
            bounds = [linear([(rival, sign), (limit, -sign)], 0, "<=") for rival in rivals]
            named = goal.then(Weaken({}, conjuncts([*goal.left.pure, *bounds])))
            yield Move([named.with_witnesses({unknown: limit})], Risk.GUESS)


def copy_data(attempt: Attempt) -> Iterator[Move]:
    """Where two atoms differ in given data, the rest of their data are likely the same."""
    goal = attempt.goal
    if not (chosen := undetermined(goal.right.bound, goal.right.pure)):
        return
    given = [goal.left.atoms[index] for index, _ in calls(goal.left)]
    implied = [goal.analysis.image(atom) for atom in given]
    twins = {skeleton(atom): atom for atom in implied}
    witnesses: Renaming = {}
    is_cancelling = implied == given  # whether to cancel the atoms would do as well
    for atom in goal.right.atoms:
        for mine, theirs in zip(twins.get(skeleton(atom), atom).args, atom.args, strict=True):
            if theirs in chosen and mine is not theirs:
                witnesses.setdefault(theirs, mine)
            elif is_cancelling and theirs not in goal.right.bound:
                is_cancelling = goal.context.implies(equal(mine, theirs))
    if witnesses and not is_cancelling:
        yield Move([goal.with_witnesses(witnesses)], Risk.GUESS)
