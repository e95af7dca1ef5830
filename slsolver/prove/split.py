"""Split on the fact that a move lacked.

    before   x->{y, k} * sorted(y, k) |- sorted(x, low) or below(x, low)
    after    the same with `low <= k` on the left, and the same with `k < low`

Choosing `sorted` failed for lack of `low <= k`. No fact is split on until some move has asked for
it, so that aliasing and order cost nothing where they do not matter.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from slsolver.analysis.equations import halves
from slsolver.analysis.matching import Matcher, pairings
from slsolver.kernel.rules import Case
from slsolver.kernel.terms.formulas import (
    Equal,
    Formula,
    Linear,
    Quantified,
    conjuncts,
    disjunction,
)
from slsolver.kernel.terms.heaps import SymbolicHeap, instantiate, predicates_of
from slsolver.logic.equations import has_theory
from slsolver.prove.alignment import calls
from slsolver.prove.framing import Pairs, close_by_framing, framing_claim
from slsolver.prove.goals import Goal, cases_of
from slsolver.prove.guides import first_matches, guide
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.pure.context import Context


def on(attempt: Attempt, facts: Sequence[Formula], cost: int = 1) -> Iterator[Move]:
    """One move for each fact that is open.

    An equation is split as two bounds: they leave the arithmetic convex, so it is remembered.
    """
    goal = attempt.goal
    if (cost and not attempt.has_fuel) or not facts:
        return
    known = goal.sequent.free_variables()
    for fact in [half for p in facts for half in (halves(p) if isinstance(p, Linear) else [p])]:
        key = frozenset((fact, fact.negate()))
        if (
            key not in attempt.tried
            and all(variable in known or variable.is_nil for variable in fact.variables)
            and not goal.context.implies(fact.negate())
            and not goal.context.implies(fact)
        ):
            holds, fails = goal.apply(Case(fact))
            yield Move([fails, holds], Risk.SAFE, cost=cost, key=key)


def on_guards(attempt: Attempt) -> Iterator[Move]:
    """What the last tactic lacked, and the bounds that any did.

    To lack an equality of locations mostly means that the move was wrong, so those wait.
    """
    guards = [p for p in attempt.just_lacked if not (isinstance(p, Equal) and p.positive)]
    bounds = [p for p in attempt.lacked if isinstance(p, Linear) and p.relation == "<="]
    return on(attempt, guards + bounds)


def on_anything(attempt: Attempt) -> Iterator[Move]:
    return on(attempt, attempt.lacked)


def between_cases(attempt: Attempt) -> Iterator[Move]:
    """The left atoms are those of several cases of the right one, and the data say which."""
    goal = attempt.goal
    if len(goal.right.atoms) != 1 or not calls(goal.right) or not goal.left.atoms:
        return
    ways = list(_fitting_cases(goal))
    if len(ways) > 1 and goal.context.implies(disjunction([claim for _, _, claim in ways])):
        for case, pairs, claim in ways:
            covered, goal = goal.apply(Case(claim))
            if not close_by_framing(covered.unfold(0, case), pairs):
                return
        yield Move([goal])


def _fitting_cases(goal: Goal) -> Iterator[tuple[int, Pairs, Formula]]:
    """If there are rivals: each case, how its atoms pair with the left ones, and what it lacks."""
    left, [atom], bodies = goal.left.atoms, goal.right.atoms, cases_of(goal.right, 0)
    rivals = [case for case, body in enumerate(bodies) if len(body.atoms) == len(left)]
    for case in rivals if len(rivals) > 1 else ():
        body = instantiate(atom, bodies[case])
        right = SymbolicHeap(body.atoms, goal.right.pure + body.pure, goal.right.bound + body.bound)
        found = pairings(right.atoms, left, right.bound.__contains__, {}, goal.budget)
        if (first := next(found, None)) is not None:
            _, chosen = first
            pairs = [(index, place) for place, index in enumerate(chosen)]
            claim = framing_claim(goal, left, right, pairs)
            if not isinstance(claim, Quantified) and not has_theory(claim):
                yield case, pairs, claim


def between_matches(attempt: Attempt) -> Iterator[Move]:
    """If the right side describes a sample in several ways, split on what the first one lacks."""
    goal = attempt.goal
    is_one_call = len(goal.left.atoms) == len(calls(goal.left)) == 1
    if is_one_call or not _has_data(goal.sequent.right) or (sample := guide(goal)) is None:
        return
    matcher = Matcher(goal.analysis.sampler, sample)
    found = [m.condition for heap in goal.sequent.right for m in first_matches(matcher, heap)]
    if not _about_the_goal(goal, found):
        return  # before the queries, which are dear where a condition has a quantifier
    if len(conditions := _undecided(matcher.context, found)) > 1:
        facts = [p for p in _about_the_goal(goal, conditions) if not matcher.context.implies(p)]
        if (move := next(on(attempt, facts, cost=0), None)) is not None:
            yield move


def _undecided(context: Context, conditions: list[Formula]) -> list[Formula]:
    """Those that may hold, or none if one is sure to."""
    if any(map(context.implies, conditions)):
        return []
    return [each for each in dict.fromkeys(conditions) if not context.implies(each.negate())]


def _about_the_goal(goal: Goal, conditions: list[Formula]) -> list[Formula]:
    """Their conjuncts, but for those that are accidents of the sample."""
    known = goal.sequent.free_variables()
    facts = [p for p in conjuncts(conditions) if all(v in known for v in p.variables)]
    if len(goal.sequent.right) != 1 or not all(v.sort.is_data for v in goal.right.bound):
        return facts
    # There is no cut to choose, so a fact about no cell only reflects the sample's size.
    stored = {arg for atom in goal.left.atoms if atom.is_cell for arg in atom.args}
    return [fact for fact in facts if not stored.isdisjoint(fact.variables)]


def _has_data(heaps: Sequence[SymbolicHeap]) -> bool:
    cases = [case for predicate in predicates_of(heaps) for case in predicate.cases]
    return any(v.sort.is_data for heap in (*heaps, *cases) for v in heap.variables())
