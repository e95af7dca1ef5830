"""Case splits, on demand: mostly on a fact for lack of which an earlier move failed.

L & p |- R      L & not p |- R
------------------------------
            L |- R
"""

from __future__ import annotations

from slsolver.analysis.equations import halves
from slsolver.analysis.matching import GaveUp, Matcher
from slsolver.kernel.steps import Case
from slsolver.kernel.terms.formulas import Equal, Formula, Linear, conjuncts, linear
from slsolver.kernel.terms.heaps import SymbolicHeap, predicates_of
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import GUIDE_MATCHES
from slsolver.prove.alignment import calls, skeleton
from slsolver.prove.framing import mentions_heap
from slsolver.prove.grouping import guide
from slsolver.prove.moves import Attempt, Move, Risk

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence


def split_on_bounds(attempt: Attempt) -> Iterator[Move]:
    bounds = [p for p in attempt.lacked if isinstance(p, Linear) and p.relation == "<="]
    return splits(attempt, bounds)


def split_on_guards(attempt: Attempt) -> Iterator[Move]:
    """What the last tactic lacked. That two locations are not equal mostly means a wrong case."""
    guards = [p for p in attempt.just_lacked if not (isinstance(p, Equal) and p.positive)]
    return splits(attempt, guards)


def split_on_anything(attempt: Attempt) -> Iterator[Move]:
    return splits(attempt, attempt.lacked)


def split_on_maximum(attempt: Attempt) -> Iterator[Move]:
    """Where one existential has to answer two integers, it is likely the larger or smaller."""
    goal = attempt.goal
    left = {skeleton(atom): atom for atom in goal.left.atoms}
    answered: dict[Var, Var] = {}
    for atom in goal.right.atoms:
        twin = left.get(skeleton(atom), atom)
        for mine, theirs in zip(twin.args, atom.args, strict=True):
            if mine is not theirs and theirs in goal.right.bound and mine.sort is INT:
                first = answered.setdefault(theirs, mine)
                if first is not mine:
                    yield from splits(attempt, [linear([(first, 1), (mine, -1)], 0, "<=")])
                    return


def split_disjunction(attempt: Attempt) -> Iterator[Move]:
    """One of the left side that says where a right atom starts."""
    goal = attempt.goal
    for origin, alternatives in goal.context.choices if goal.left.pure else ():
        if origin in goal.left.pure and not mentions_heap(origin):
            roots = goal.alignment.right_roots
            equations = [p for p in conjuncts(alternatives) if isinstance(p, Equal) and p.positive]
            if equations := [p for p in equations if p.left in roots or p.right in roots]:
                yield from splits(attempt, equations[:1], cost=0)
                return


def split_between_matches(attempt: Attempt) -> Iterator[Move]:
    """If the right side describes a sample in several ways, split on what the first one needs."""
    goal = attempt.goal
    if not any(v.sort.is_data for heap in goal.sequent.right for v in _variables(heap)):
        return
    if len(goal.left.atoms) == len(calls(goal.left)) == 1 or (sample := guide(goal)) is None:
        return
    matcher = Matcher(goal.analysis.sampler, sample)
    conditions: dict[Formula, None] = {}
    try:
        for heap in goal.sequent.right:
            for _, match in zip(range(GUIDE_MATCHES), matcher.matches(heap), strict=False):
                if matcher.context.implies(match.condition):
                    return
                if not matcher.context.implies(match.condition.negate()):
                    conditions[match.condition] = None
    except GaveUp:
        pass
    known = goal.sequent.free_variables()
    facts = [p for p in conjuncts(conditions) if all(v in known for v in p.variables)]
    if len(goal.sequent.right) == 1 and all(v.sort.is_data for v in goal.right.bound):
        # There is no cut to choose, and a bound on a sum is an accident of the sample's size.
        stored = {arg for atom in goal.left.atoms if atom.is_cell for arg in atom.args}
        facts = [fact for fact in facts if not stored.isdisjoint(fact.variables)]
    if len(conditions) > 1:
        facts = [fact for fact in facts if not matcher.context.implies(fact)]
        for move in splits(attempt, facts, cost=0):
            yield move
            return


def _variables(heap: SymbolicHeap) -> list[Var]:
    """Those of the heap, and of the definitions that it calls."""
    cases = [case for predicate in predicates_of([heap]) for case in predicate.cases]
    return [variable for each in (heap, *cases) for variable in each.variables()]


def splits(attempt: Attempt, facts: Sequence[Formula], cost: int = 1) -> Iterator[Move]:
    """An equation is split as two bounds: they leave the arithmetic convex, so it is remembered."""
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
            yield Move(goal.apply(Case(fact))[::-1], cost=cost, key=key, risk=Risk.SAFE)
