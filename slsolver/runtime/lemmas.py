"""The user's lemmas: each is proved once, and the stuck goal of a search may become one.

A lemma is kept as a function whose body denies it: `A |- B` is `A and not B`.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import FALSE
from slsolver.kernel.terms.heaps import SymbolicHeap
from slsolver.kernel.translation.vocabulary import OutsideFragment
from slsolver.logic.queries import denial, lemma
from slsolver.prove.remembering import mentions_heap
from slsolver.runtime.outcome import LEMMA, Outcome
from slsolver.translate.express import Expressing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from slsolver.kernel.terms.heaps import Sequent
    from slsolver.kernel.terms.problem import Function, Problem
    from slsolver.prove.search import Prover
    from slsolver.translate.problem import Translation


def establish(
    problem: Problem, check: Callable[[Problem], Outcome], prover: Callable[[], Prover]
) -> Outcome | None:
    """Give the problem's lemmas to the prover. If one is not proved, the outcome says so."""
    for each in problem.lemmas:
        if each not in prover().given:
            outcome = check(denial(problem, each))
            if outcome.proof is None:
                fate = "is refuted" if outcome.model else f"is not proved: {outcome.reason}"
                return Outcome("unknown", reason=f"{LEMMA} {each.name} {fate}")
            prover().take_as_given(each, outcome.proof)
    return None


def as_lemma(goal: Sequent, problem: Problem, translation: Translation) -> Function | None:
    """In the problem's own terms, if they can say it and it is not the whole question."""
    if any(goal.left.atoms == root.left.atoms for root in translation.sequents):
        return None
    left = SymbolicHeap(goal.left.atoms, tuple(f for f in goal.left.pure if not mentions_heap(f)))
    heaps = [left, *(goal.right or [SymbolicHeap((), (FALSE,))])]
    named = {*problem.constants, *[v for row in translation.encoded.values() for v in row]}
    variables = [v for v in goal.free_variables() if v not in named and not v.is_nil]
    expressing = Expressing(translation, ())
    try:
        sides = expressing.function("", variables, variables, heaps)
    except OutsideFragment:
        return None
    if expressing.auxiliaries or sides.body is None or sides.body.op != "or":
        return None
    return lemma("helper", sides.params, *sides.body.args)
