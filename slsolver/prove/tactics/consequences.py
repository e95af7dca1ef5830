"""Proving by induction a pure fact that the invariants do not give.

S & not p |- false      L * S & p |- R
--------------------------------------
              L * S |- R
"""

from __future__ import annotations

from slsolver.analysis.equations import projected, values_of
from slsolver.kernel.steps import Case, Weaken
from slsolver.kernel.terms.formulas import Formula, Linear, conjuncts, has_theory, linear
from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.prove.alignment import calls
from slsolver.prove.framing import remembered
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.pruning import is_refuted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


def prove_missing_fact(attempt: Attempt) -> Iterator[Move]:
    """One that the right side states or an earlier move lacked, if every sample has it."""
    goal = attempt.goal
    stated = goal.right.pure if len(goal.sequent.right) == 1 else ()
    if not attempt.has_fuel or not attempt.round.finds_lemmas:
        return
    for fact in dict.fromkeys([*stated, *attempt.lacked]):
        key = ("consequence", fact)
        if key in attempt.tried or not (chosen := _concerned(goal, fact)):
            continue
        atoms = tuple([goal.left.atoms[index] for index in chosen])
        known = remembered(goal, chosen, fact.variables)
        lemma = Sequent(SymbolicHeap(atoms, conjuncts([*known, fact.negate()])), ())
        if _has_sample(attempt, lemma.left) or not _has_sample(attempt, SymbolicHeap(atoms, known)):
            continue
        if not goal.context.implies(fact):
            given, denied = goal.apply(Case(fact))
            absurdity = Goal(lemma, goal.analysis, goal.shrunk, goal.unfolded)
            absurdity.is_plausible = True
            denied.cite(absurdity, chosen, {})
            yield Move([absurdity, given], cost=1, key=key)


def drop_contents(attempt: Attempt) -> Iterator[Move]:
    """If only the left side's facts speak of contents, keep just their linear consequences."""
    goal = attempt.goal
    if not goal.context.constraints or goal.analysis.uses_theories(goal.sequent):
        return
    if not any(has_theory(formula) for heap in goal.sequent.right for formula in heap.pure):
        plain = [formula for formula in goal.left.pure if not has_theory(formula)]
        step = Weaken({}, conjuncts([*plain, *_linear_consequences(goal, plain)]))
        yield Move(goal.apply(step), risk=Risk.GUESS)


def _linear_consequences(goal: Goal, plain: list[Formula]) -> list[Formula]:
    """Equations among the goal's integers, with each term of a theory taken for a variable."""
    mentioned = Sequent(SymbolicHeap(goal.left.atoms, tuple(plain)), goal.sequent.right)
    numbers = [variable for variable in mentioned.free_variables() if variable.sort is INT]
    if not numbers:
        return []
    from slsolver.pure.theories.theory import summands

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


def _concerned(goal: Goal, fact: Formula) -> list[int]:
    """The left calls whose data the pure part ties to the fact."""
    reached, known = {v for v in fact.variables if not v.is_nil}, goal.left.variables()
    if not reached <= known.keys():
        return []
    ties = [formula.variables for formula in goal.left.pure]
    ties += [goal.left.atoms[index].args for index, _ in calls(goal.left)]
    while touched := [tie for tie in ties if not reached.isdisjoint(tie)]:
        ties = [tie for tie in ties if tie not in touched]
        reached.update([variable for tie in touched for variable in tie if variable.sort.is_data])
    data = {variable for variable in reached if variable.sort.is_data}
    return [
        index for index, _ in calls(goal.left) if data.intersection(goal.left.atoms[index].args)
    ]


def _has_sample(attempt: Attempt, left: SymbolicHeap) -> bool:
    sampler = attempt.goal.analysis.sampler
    return is_refuted(Sequent(left, ()), sampler, attempt.round.effort, by_shape=False)
