"""Forgetting the contents that the right side does not ask about.

before   len(x, n) & n = size(S + T) & m = size(S) + size(T) |- len(x, m)
after    len(x, n) & n = m |- len(x, m)
"""

from __future__ import annotations

from collections.abc import Iterator

from slsolver.analysis.equations import projected, values_of
from slsolver.kernel.rules import Weaken, pure_ways
from slsolver.kernel.terms.formulas import FALSE, Formula, Linear, conjuncts, linear
from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.equations import has_theory
from slsolver.prove.alignment import calls
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk, Score


def drop_contents(attempt: Attempt) -> Iterator[Move]:
    """If only the left side's facts speak of contents, keep just their linear consequences."""
    goal = attempt.goal
    if not goal.context.constraints or goal.analysis.uses_theories(goal.sequent):
        return
    if not any(has_theory(formula) for heap in goal.sequent.right for formula in heap.pure):
        plain = [formula for formula in goal.left.pure if not has_theory(formula)]
        step = Weaken({}, conjuncts([*plain, *_linear_consequences(goal, plain)]))
        yield Move(goal.apply(step), Risk.GUESS)


def without_heap(attempt: Attempt, score: Score) -> Iterator[Move]:
    """What is left is a fact about recursive functions, which `values/` is to prove.

    It is `ROOTED` if the right side has no atoms left. Else the facts would be contradictory.
    """
    goal = attempt.goal
    if not goal.calls_functions:
        return
    from slsolver.prove.values.generalise import by_claim

    claim = pure_ways(goal.sequent)
    if (claim != FALSE) == (score is Score.ROOTED):
        lemma, rest = by_claim(goal, claim)
        if rest.context.implies(claim):
            rest.close()
            yield Move(
                [lemma], Risk.SAFE if score is Score.ROOTED and not calls(goal.left) else Risk.GUESS
            )


def _linear_consequences(goal: Goal, plain: list[Formula]) -> list[Formula]:
    """Equations among the goal's integers, with each term of a theory taken for a variable."""
    from slsolver.pure.theories.theory import summands

    mentioned = Sequent(SymbolicHeap(goal.left.atoms, tuple(plain)), goal.sequent.right)
    numbers = [variable for variable in mentioned.free_variables() if variable.sort is INT]
    if not numbers:
        return []
    values = values_of(list(goal.left.pure), goal.analysis.solver.theories)
    names: dict[object, Var] = {number: number for number in numbers}
    rows = []
    for number in filter(values.__contains__, numbers):
        factors, constant = summands(values[number])
        terms = [(names.setdefault(term, number.fresh()), k) for term, k in factors.items()]
        rows.append(linear([(number, -1), *terms], constant, "="))
    known = goal.analysis.solver.context(plain)
    implied = projected([row for row in rows if isinstance(row, Linear)], numbers)
    return [row for row in implied if not known.implies(row) and goal.context.implies(row)]
