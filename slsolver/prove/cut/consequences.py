"""Cutting on a pure fact that the invariants do not give. The lemma is that its negation is absurd.

before   chain(x, F) * chain(y, G) |- chain(x, F) * chain(y, G) & inter(F, G) = {}
lemma    chain(x, F) * chain(y, G) & inter(F, G) != {} |- false
after    the goal, with the fact on its left side
"""

from __future__ import annotations

from collections.abc import Iterator

from slsolver.kernel.rules import Case
from slsolver.kernel.terms.formulas import Formula, conjuncts
from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.kernel.terms.walks import reachable
from slsolver.prove.alignment import calls
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move
from slsolver.prove.pruning import is_refuted
from slsolver.prove.remembering import remembered


def on_pure_fact(attempt: Attempt) -> Iterator[Move]:
    """One that the right side states, if every sample has it."""
    goal = attempt.goal
    for fact in goal.right.pure:
        if not (chosen := _concerned(goal, fact)):
            continue
        atoms = tuple(goal.left.atoms[index] for index in chosen)
        known = remembered(goal, chosen, fact.variables)
        absurd = SymbolicHeap(atoms, conjuncts([*known, fact.negate()]))
        if _has_sample(attempt, absurd) or not _has_sample(attempt, SymbolicHeap(atoms, known)):
            continue
        if not goal.context.implies(fact):
            given, denied = goal.apply(Case(fact))
            lemma = goal.beside(Sequent(absurd, ()))
            lemma.is_plausible = True
            denied.cite(lemma, chosen, {})
            yield Move([lemma, given], cost=1)


def _concerned(goal: Goal, fact: Formula) -> list[int]:
    """The left calls whose data the pure part ties to the fact."""
    named = [variable for variable in fact.variables if not variable.is_nil]
    if not set(named) <= goal.left.variables().keys():
        return []
    args = {index: goal.left.atoms[index].args for index, _ in calls(goal.left)}
    ties = [*[formula.variables for formula in goal.left.pure], *args.values()]

    def tied_data(variable: Var) -> list[Var]:
        return [other for tie in ties if variable in tie for other in tie if other.sort.is_data]

    data = {variable for variable in reachable(named, tied_data) if variable.sort.is_data}
    return [index for index in args if not data.isdisjoint(args[index])]


def _has_sample(attempt: Attempt, left: SymbolicHeap) -> bool:
    sampler = attempt.goal.analysis.sampler
    return is_refuted(Sequent(left, ()), sampler, attempt.round.effort, by_shape=False)
