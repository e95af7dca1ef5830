"""Using a lemma from one of the sources in `prove/lemmas/`, each loaded when it is first needed."""

from __future__ import annotations

from slsolver.kernel.steps import Rewrite, Weaken
from slsolver.kernel.terms.formulas import conjuncts
from slsolver.prove.alignment import calls
from slsolver.prove.cite.instances import link
from slsolver.prove.conjectures import Conjecture as Fitted
from slsolver.prove.framing import remembered
from slsolver.prove.generalise.induction import is_too_specific
from slsolver.prove.goals import Goal, cases_of
from slsolver.prove.moves import Attempt, Move, Risk

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.lemmas.conjecture import Conjecture, Source


def linearise(attempt: Attempt) -> Iterator[Move]:
    goal = attempt.goal
    heaps = (goal.left, *goal.sequent.right)
    if any(goal.definitions.joins(predicate) for heap in heaps for _, predicate in calls(heap)):
        from slsolver.prove.lemmas.linearisation import is_linearisation, linear_forms

        ancestors = [entry for entry in attempt.vault.entries if entry.is_open]
        if not any(is_linearisation(entry.sequent, goal.analysis) for entry in ancestors):
            yield from _using(attempt, linear_forms)


def avoid_unrolling(attempt: Attempt) -> Iterator[Move]:
    """Induction on an atom with a constant counter only unrolls it, so lemmas go first."""
    goal = attempt.goal
    if len(goal.left.atoms) != 1 or not calls(goal.left):
        return
    if is_too_specific(goal, 0):
        if any(len(calls(case)) > 1 for case in cases_of(goal.left, 0)):
            yield from carry_data(attempt)  # bounds on what a tree computes are seldom linear


def carry_data(attempt: Attempt) -> Iterator[Move]:
    right = attempt.goal.right
    has_data = any(sort.is_data for _, predicate in calls(right) for sort in predicate.sorts)
    if attempt.has_fuel and not attempt.is_lemma and has_data:
        from slsolver.prove.lemmas.product import products

        yield from _using(attempt, products, cost=1)


def reverse_to_meet(attempt: Attempt) -> Iterator[Move]:
    if attempt.has_fuel:
        from slsolver.prove.lemmas.reversal import aligning_reversals

        yield from _using(attempt, aligning_reversals, cost=1)


def _using(attempt: Attempt, source: Source, cost: int = 0) -> Iterator[Move]:
    goal = attempt.goal
    if not attempt.round.finds_lemmas or source in attempt.tried:
        return
    for conjecture in source(goal, attempt.round):
        yield from with_lemma(attempt, conjecture, source, cost)


def with_lemma(attempt: Attempt, conjecture: Conjecture, key: object, cost: int) -> Iterator[Move]:
    goal = attempt.goal
    if isinstance(conjecture, Fitted):
        yield conjecture.applied(goal, Risk.GUESS, cost)
        return
    lemma = conjecture.proof or Goal(conjecture.sequent, goal.analysis, goal.shrunk, goal.unfolded)
    if (premises := _applied(goal, conjecture, lemma)) is None:
        return
    if conjecture.proof is not None:
        yield Move(
            premises,
            cost=cost,
            key=key,
            risk=Risk.SAFE if conjecture.is_equivalence else Risk.LIKELY,
        )
    else:
        general = lemma if conjecture.is_general else None
        yield Move(
            [lemma, *premises],
            cost=cost,
            key=key,
            risk=Risk.GUESS if conjecture.is_guess else Risk.LIKELY,
            lemma=general,
        )


def _applied(goal: Goal, conjecture: Conjecture, lemma: Goal) -> list[Goal] | None:
    """What is left to prove, given the lemma."""
    if conjecture.right is not None:
        return goal.apply(Rewrite(conjecture.renaming, conjecture.right), lemma)
    if conjecture.left is None:
        return [] if link(goal, lemma) else None
    if not conjecture.definitions and conjecture.proof is not None:
        return goal.cite(lemma, conjecture.left, conjecture.renaming)
    if conjecture.definitions:
        goal = goal.then(Weaken({}, conjuncts([*goal.left.pure, *conjecture.definitions])))
    return [_trimmed(rest) for rest in goal.cite(lemma, conjecture.left, conjecture.renaming)]


def _trimmed(goal: Goal) -> Goal:
    """Without the facts about what only the lemma's atoms mentioned."""
    wanted = [variable for heap in goal.sequent.right for variable in heap.free_variables()]
    return goal.then(Weaken({}, remembered(goal, range(len(goal.left.atoms)), wanted)))
