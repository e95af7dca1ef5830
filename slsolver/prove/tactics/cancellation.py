"""Framing off a left atom against a right one.

   S |- R & x = y
--------------------
S * A(x) |- R * A(y)
"""

from __future__ import annotations

from itertools import product

from slsolver.analysis.equations import values_of
from slsolver.kernel.steps import Weaken
from slsolver.kernel.terms.formulas import Equal, conjuncts, equal, has_theory
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.equations import undetermined
from slsolver.prove import split
from slsolver.prove.alignment import calls, skeleton
from slsolver.prove.framing import frame, mentions_heap
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


def cancel_equal_atoms(attempt: Attempt) -> Iterator[Move]:
    """All at once, unless the rest may need to know what they allocate: separation keeps that."""
    goal = attempt.goal
    left = {atom: index for index, atom in enumerate(goal.left.atoms)}
    pairs = [
        (left.pop(atom), index)
        for index, atom in enumerate(goal.right.atoms)
        if atom in left and atom is not ANY_HEAP
    ]
    if pairs and (
        len(pairs) < 3
        or not goal.definitions.asks_to_differ(goal.sequent.right)
        or not attempt.round.finds_lemmas
    ):
        yield Move([frame(goal, pairs)], key=("frame", *pairs))


def cancel_measured_atoms(attempt: Attempt) -> Iterator[Move]:
    """Atoms that differ only in data that the heap determines."""
    goal = attempt.goal
    if not attempt.round.trusts_invariants:
        return
    left = {skeleton(goal.left.atoms[index]): index for index, _ in calls(goal.left)}
    for j, predicate in calls(goal.right):
        i = left.get(skeleton(goal.right.atoms[j]))
        key = ("frame", (i, j))
        if i is not None and key not in attempt.tried and goal.analysis.is_measure(predicate):
            yield Move([frame(goal, [(i, j)])], key=key, risk=Risk.SAFE)


def copy_data(attempt: Attempt) -> Iterator[Move]:
    """Where two atoms differ in given data, the rest of their data are likely the same."""
    goal = attempt.goal
    chosen = undetermined(goal.right.bound, goal.right.pure)
    left = {}
    is_framing = True  # whether framing the atoms off would do as well
    for index, predicate in calls(goal.left) if chosen else ():
        atom = goal.left.atoms[index]
        if predicate in goal.analysis.images:
            renaming = dict(zip(predicate.params, atom.args, strict=True))
            atom, is_framing = goal.analysis.images[predicate].rename(renaming), False
        left[skeleton(atom)] = atom
    witnesses: dict[Var, Var] = {}
    for atom in goal.right.atoms:
        for mine, theirs in zip(left.get(skeleton(atom), atom).args, atom.args, strict=True):
            if theirs in chosen and mine is not theirs:
                witnesses.setdefault(theirs, mine)
            elif theirs not in goal.right.bound:
                is_framing = is_framing and goal.context.implies(equal(mine, theirs))
    if witnesses and not is_framing:
        yield Move([goal.with_witnesses(witnesses)], risk=Risk.GUESS)


def merge_roots(attempt: Attempt) -> Iterator[Move]:
    """A right root that contents show to be a left one, as the only element of a footprint."""
    goal, alignment = attempt.goal, attempt.goal.alignment
    named = {variable for fact in goal.context.constraints for variable in fact.variables}
    theirs = [r for r in alignment.right_roots if r in named and r not in alignment.left_roots]
    for old, new in product(theirs, filter(named.__contains__, alignment.left_roots)):
        if old.sort is new.sort and not old.is_nil and goal.context.implies(equal(old, new)):
            step = Weaken({old: new}, goal.left.rename({old: new}).pure)
            yield Move(goal.apply(step), risk=Risk.SAFE)
            return


def split_disjunction(attempt: Attempt) -> Iterator[Move]:
    """One of the left side that says where a right atom starts."""
    goal = attempt.goal
    for origin, alternatives in goal.context.choices if goal.left.pure else ():
        if origin in goal.left.pure and not mentions_heap(origin):
            roots = goal.alignment.right_roots
            equations = [p for p in conjuncts(alternatives) if isinstance(p, Equal) and p.positive]
            if equations := [p for p in equations if p.left in roots or p.right in roots]:
                yield from split.on(attempt, equations[:1], cost=0)
                return


def solve_for_data(attempt: Attempt) -> Iterator[Move]:
    """Existentials that the right side's equations force to be given data, as by cancellation."""
    goal = attempt.goal
    args = [arg for atom in goal.right.atoms for arg in atom.args if arg.sort.is_data]
    unknown = [variable for variable in goal.right.bound if variable in args]
    if unknown and goal.right.pure and goal.analysis.uses_theories(goal.sequent):
        values = values_of([*goal.left.pure, *goal.right.pure], goal.analysis.solver.theories)
        names = {values.get(v, v): v for atom in goal.left.atoms for v in atom.args}
        witnesses = {v: names[values.get(v, v)] for v in unknown if values.get(v, v) in names}
        if witnesses := witnesses or _forced_numbers(goal, unknown):
            yield Move([goal.with_witnesses(witnesses)], risk=Risk.SAFE)


def _forced_numbers(goal: Goal, unknown: list[Var]) -> dict[Var, Var]:
    """For a single right atom, which would otherwise take its arithmetic into an induction."""
    if len(goal.right.atoms) > 1 or len(goal.left.atoms) < 2:
        return {}
    stated = [formula for formula in (*goal.left.pure, *goal.right.pure) if not has_theory(formula)]
    context = goal.analysis.solver.context(stated)
    given = [v for index, _ in calls(goal.left) for v in goal.left.atoms[index].args]
    pairs = [(v, w) for v in unknown for w in reversed(given) if v.sort is w.sort is INT]
    return {v: w for v, w in pairs if context.implies(equal(v, w))}


def unify_at_roots(attempt: Attempt) -> Iterator[Move]:
    """Atoms with one root, which existentials can make equal."""
    return _unifications(attempt, is_rooted=True)


def unify_anywhere(attempt: Attempt) -> Iterator[Move]:
    return _unifications(attempt, is_rooted=False)


def _unifications(attempt: Attempt, is_rooted: bool) -> Iterator[Move]:
    goal, alignment = attempt.goal, attempt.goal.alignment
    for j, theirs in enumerate(goal.right.atoms):
        if theirs is ANY_HEAP or (is_rooted and not alignment.meets(theirs, alignment.left_roots)):
            continue
        for i, mine in enumerate(goal.left.atoms):
            key = ("frame", (i, j))
            if unifies(mine, theirs, goal.right.bound) and key not in attempt.tried:
                yield Move(
                    [frame(goal, [(i, j)])], key=key, risk=Risk.LIKELY if is_rooted else Risk.GUESS
                )


def unifies(mine: Atom, theirs: Atom, bound: tuple[Var, ...]) -> bool:
    return mine.symbol is theirs.symbol and all(
        a is b or b in bound or b.sort.is_data for a, b in zip(mine.args, theirs.args, strict=True)
    )
