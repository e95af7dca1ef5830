"""Using a lemma from one of the sources in `prove/lemmas/`, each loaded when it is first needed."""

from __future__ import annotations

from slsolver.kernel.proof import Rewrite, Weaken
from slsolver.logic.formulas import conjuncts
from slsolver.prove.alignment import calls
from slsolver.prove.framing import remembered
from slsolver.prove.goals import Goal
from slsolver.prove.hypotheses import link
from slsolver.prove.lemmas import generalisation
from slsolver.prove.tactics.moves import Attempt, Move

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.lemmas.conjecture import Conjecture, Source

SHORT_CHAIN = 5  # segments, which are cheaper to join by induction than to halve


def generalise_before_induction(attempt: Attempt) -> Iterator[Move]:
    if not attempt.is_lemma and len(attempt.goal.sequent.right) == 1:
        yield from _using(attempt, generalisation.necessary_generalisations)


def generalise_after_induction(attempt: Attempt) -> Iterator[Move]:
    if not attempt.is_lemma and len(attempt.goal.sequent.right) == 1:
        yield from _using(attempt, generalisation.further_generalisations)


def halve_chain(attempt: Attempt) -> Iterator[Move]:
    goal = attempt.goal
    if len(goal.right.atoms) == len(calls(goal.right)) == 1 and len(calls(goal.left)) > SHORT_CHAIN:
        from slsolver.prove.lemmas.halving import second_half

        yield from _using(attempt, second_half)


def reverse_to_meet(attempt: Attempt) -> Iterator[Move]:
    if attempt.has_fuel:
        from slsolver.prove.lemmas.reversal import aligning_reversals

        yield from _using(attempt, aligning_reversals, cost=1)


def reverse_anything(attempt: Attempt) -> Iterator[Move]:
    if attempt.has_fuel:
        from slsolver.prove.lemmas.reversal import other_reversals

        yield from _using(attempt, other_reversals, cost=1)


def _using(attempt: Attempt, source: Source, cost: int = 0) -> Iterator[Move]:
    goal = attempt.goal
    for conjecture in source(goal, attempt.round.effort) if attempt.round.finds_lemmas else ():
        lemma = conjecture.proof or Goal(conjecture.sequent, goal.analysis, goal.shrunk)
        if (premises := _applied(goal, conjecture, lemma)) is None:
            continue
        if conjecture.proof is not None:
            yield Move(premises, cost, is_safe=conjecture.is_equivalence)
        else:
            yield Move([lemma, *premises], cost, lemma=None if premises else lemma)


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
