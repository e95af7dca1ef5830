"""A request for a frame as symbolic heaps: it is translated with a placeholder for the frame.

    ls(x, nil) |- exists n. x->{n} * frame(n)

has the left side `ls(x, nil)`, and needs `x->{n}`, where `n` is passed to the frame.
"""

from __future__ import annotations

from functools import cache, lru_cache
from typing import TYPE_CHECKING

from slsolver.frames.plans import Need, Request
from slsolver.kernel.terms.heaps import Predicate, SymbolicHeap
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import BOOL, Sort, Term, Var
from slsolver.kernel.translation.vocabulary import OutsideFragment
from slsolver.logic.queries import FrameQuery, asserting, entailment

if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.runtime.engine import Engine

MAX_PLACEHOLDERS = 64  # kept, one for each list of sorts, so that few are translated


class Sides:
    """There is one of the `requests` for each of the `lefts`."""

    def __init__(
        self, engine: Engine, problem: Problem, query: FrameQuery, missing: Function | None = None
    ) -> None:
        placeholder = _placeholder(tuple(variable.sort for variable in query.variables))
        self.translation = engine.translator.translate(
            entailment(problem, query, placeholder, missing)
        )
        sequents, vocabulary = self.translation.sequents, self.translation.vocabulary
        self.lefts = [sequent.left for sequent in sequents]
        marker = vocabulary.predicates.get(placeholder)
        self.parameters = tuple(param.fresh() for param in marker.params) if marker else ()
        encoded = self.translation.encoded
        constants = {*problem.constants, *[column for row in encoded.values() for column in row]}

        @cache
        def predicates() -> list[Predicate]:
            return [p for function in query.defined for p in _predicates(engine, problem, function)]

        self.requests = [
            Request(
                engine.prover,
                s.left,
                _needs(s.right, marker),
                self.parameters,
                constants,
                predicates,
            )
            for s in sequents
        ]


@lru_cache(MAX_PLACEHOLDERS)
def _placeholder(sorts: tuple[Sort, ...]) -> Function:
    """A predicate that is recursive, so that the translation does not write it out."""
    function = Function("frame", tuple(Var("v", sort) for sort in sorts), BOOL)
    again = Term("call", tuple(Term("var", (), v.sort, v) for v in function.params), BOOL, function)
    function.body = Term("or", (Term("emp", (), BOOL), again), BOOL)
    return function


def _needs(right: tuple[SymbolicHeap, ...], marker: Predicate | None) -> Iterator[Need]:
    """Disjuncts without the placeholder come from negated assertions, and are not made use of."""
    for heap in right:
        for atom in heap.atoms:
            if atom.symbol is marker:
                others = tuple(other for other in heap.atoms if other is not atom)
                yield Need(SymbolicHeap(others, heap.pure, heap.bound), atom.args)


def _predicates(engine: Engine, problem: Problem, function: Function) -> list[Predicate]:
    """The function's predicate, if it has one that mentions no constant."""
    params = tuple(param.fresh() for param in function.params)
    call = Term("call", tuple(Term("var", (), v.sort, v) for v in params), BOOL, function)
    try:
        question = asserting(problem, Term("exists", (call,), BOOL, params) if params else call)
        vocabulary = engine.translator.translate(question).vocabulary
    except OutsideFragment:
        return []
    is_closed = function in vocabulary.predicates and not vocabulary.constants(function)
    return [vocabulary.predicates[function]] if is_closed else []
