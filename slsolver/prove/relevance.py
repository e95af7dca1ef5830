"""The facts that a search starts from. A verifier sends all that it knows, and few of those matter.

    before   ls(x, y) & i < j & (b = a or b = a + 1) |- len(x, y, b)
    after    ls(x, y) & (b = a or b = a + 1) & a <= b <= a + 1 |- len(x, y, b)

Nothing links `i < j` to the goal, so it goes. The bounds spare a chain of n branches 2^n cases.
"""

from __future__ import annotations

from collections import defaultdict

from slsolver.kernel.rules import Weaken
from slsolver.kernel.terms.formulas import (
    Formula,
    Junction,
    Quantified,
    conjuncts,
    linear,
    opposite,
    subformulas,
)
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.kernel.terms.walks import reachable
from slsolver.logic.equations import has_theory
from slsolver.logic.parameters import FEW_CHOICES
from slsolver.prove.goals import Goal
from slsolver.prove.remembering import mentions_heap
from slsolver.prove.simplify import substituted
from slsolver.pure.context import UNBOUNDED


def unrelated(goal: Goal) -> list[Formula]:
    """The left facts that no chain of shared variables links to an atom or to the right side."""
    facts, solver = goal.left.pure, goal.analysis.solver
    users: dict[Var, list[Formula]] = defaultdict(list)
    for fact in facts:
        for variable in fact.variables:
            users[variable].append(fact)

    def linked(variable: Var) -> list[Var]:
        return [v for fact in users[variable] for v in fact.variables] if _links(variable) else []

    asked = [INT.nil, *[arg for atom in goal.left.atoms for arg in atom.args]]
    asked += [variable for heap in goal.sequent.right for variable in heap.variables()]
    asked += [variable for variable in users if not solver.is_infinite(variable)]
    asked += [variable for fact in facts if not _is_plain(fact) for variable in fact.variables]
    related = set(filter(_links, reachable(asked, linked)))
    return [fact for fact in facts if related.isdisjoint(fact.variables) and _is_plain(fact)]


def _links(variable: Var) -> bool:
    """Nil links no two locations, but as an integer it has a value to share."""
    return variable.sort is INT or not variable.is_nil


def _is_plain(fact: Formula) -> bool:
    """Whether it bears on nothing but its own variables."""
    quantifies = any(isinstance(part, Quantified) for part in subformulas([fact]))
    return not (quantifies or has_theory(fact) or mentions_heap(fact))


def with_shared_bounds(goal: Goal) -> Goal:
    """If its disjunctions are many, with the range of each sum that all cases of one bound."""
    if len(_disjunctions(goal)) <= FEW_CHOICES:
        return goal
    goal = substituted(goal) or goal
    found = []
    for choice in _disjunctions(goal):
        cases = [goal.analysis.solver.context([case]).bounds for case in choice.parts]
        for terms in cases[0]:
            lows, highs = zip(*[bounds.get(terms, UNBOUNDED) for bounds in cases], strict=True)
            if isinstance(low := min(lows), int):
                found.append(linear(opposite(terms), low, "<="))
            if isinstance(high := max(highs), int):
                found.append(linear(terms, -high, "<="))
    return goal.then(Weaken({}, conjuncts([*goal.left.pure, *found]))) if found else goal


def _disjunctions(goal: Goal) -> list[Junction]:
    return [fact for fact in goal.left.pure if isinstance(fact, Junction) and fact.parts]
