"""The kernel's translation as the engines use it: kept between queries, and with the way back."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from slsolver.kernel.pure.decider import Decider
from slsolver.kernel.terms.heaps import Cell
from slsolver.kernel.terms.model import HeapModel, Value
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.symbols import Var
from slsolver.kernel.translation.heaps import HeapTranslator
from slsolver.kernel.translation.vocabulary import OutsideFragment, Vocabulary
from slsolver.pure.solver import PureSolver

MIN_CAPACITY = 512  # functions kept between queries


class Translation:
    """There may be no sequent at all. If not `exact`, a spatial conjunct was left out of one."""

    __slots__ = ("_problem", "encoded", "exact", "sequents", "vocabulary")

    def __init__(self, problem: Problem, translator: HeapTranslator) -> None:
        self.sequents = tuple(translator.sequents(problem))
        self.exact = translator.is_exact
        self.encoded = translator.encoded
        self.vocabulary = translator.vocabulary
        self._problem = problem

    @property
    def kinds(self) -> tuple[Cell, ...]:
        """The kinds of cell that the heap may hold, also those that no sequent mentions."""
        return tuple(self.vocabulary.cells.values())

    def model(
        self, values: Mapping[Var, Value], cells: Iterable[tuple[Cell, tuple[int, ...]]]
    ) -> HeapModel:
        """A candidate model of the problem, from a counter-model of one of the sequents."""
        from slsolver.translate.decode import decode

        return decode(self._problem, self.encoded, values, cells)


class Translator:
    """A function has one predicate in all queries, until too many are held and all are dropped."""

    def __init__(self, solver: Decider | None = None) -> None:
        self._solver = solver or PureSolver(locations=())
        self._vocabulary = Vocabulary({}, self._solver, pure_predicates=True)
        self._capacity = MIN_CAPACITY

    def translate(self, problem: Problem) -> Translation:
        """As symbolic heaps. Raises `OutsideFragment`."""
        held = self._functions_held()
        if self._vocabulary.heap != problem.heap or held > self._capacity:
            self._vocabulary, held = Vocabulary(problem.heap, self._solver, True), 0
        try:
            translation = Translation(problem, HeapTranslator(self._vocabulary))
        except OutsideFragment:  # perhaps a pure predicate is negated, or is used as a value
            vocabulary = Vocabulary(problem.heap, self._solver, pure_predicates=False)
            return Translation(problem, HeapTranslator(vocabulary))
        self._capacity = max(self._capacity, 4 * (self._functions_held() - held))
        return translation

    def _functions_held(self) -> int:
        return self._vocabulary.calls.cache_info().currsize

    def as_assertion(self, problem: Problem) -> Translation:
        """As one sequent, whose one atom is `Nested`. Raises `OutsideFragment`."""
        from slsolver.kernel.translation.connectives import AssertionTranslator

        vocabulary = Vocabulary(problem.heap, self._solver, pure_predicates=False)
        return Translation(problem, AssertionTranslator(vocabulary))
