"""A problem as sequents: if all of them are valid, the problem is unsatisfiable.

The assertions are put as a disjunction of `A & not B1 & not B2 ...`, and each disjunct becomes the
sequent `A |- B1 or B2 ...`. This package is trusted for unsat.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import Formula, conjuncts
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.translate.cases import Disjunct, definitions_of_bound, tidy
from slsolver.translate.decode import decode
from slsolver.translate.errors import OutsideFragment
from slsolver.translate.finite import SortSizes
from slsolver.translate.recursion import never
from slsolver.translate.spatial import SpatialEncoder
from slsolver.translate.vocabulary import Vocabulary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    from slsolver.kernel.terms.heaps import Cell
    from slsolver.kernel.terms.model import HeapModel, Value
    from slsolver.kernel.terms.problem import Problem
    from slsolver.translate.auxiliaries import Auxiliaries
    from slsolver.translate.recursion import Terminates

MIN_CAPACITY = 512  # predicates kept between queries


class Translation:
    """There may be no sequent at all. If not `exact`, a spatial conjunct was left out of one.

    `unspecified` says which selector each of some free variables stands for. A model needs that.
    """

    __slots__ = ("_problem", "encoded", "exact", "sequents", "unspecified", "vocabulary")

    def __init__(
        self,
        problem: Problem,
        sequents: tuple[Sequent, ...],
        exact: bool,
        encoded: Mapping[Var, tuple[Var, ...]],
        vocabulary: Vocabulary,
    ) -> None:
        self.sequents = sequents
        self.exact = exact
        self.unspecified: tuple[Formula, ...] = ()
        self._problem = problem
        self.encoded = encoded
        self.vocabulary = vocabulary

    @property
    def kinds(self) -> tuple[Cell, ...]:
        """The kinds of cell that the heap may hold, also those that no sequent mentions."""
        return self.vocabulary.kinds()

    def model(
        self, values: Mapping[Var, Value], cells: Iterable[tuple[Cell, tuple[int, ...]]]
    ) -> HeapModel:
        """A candidate model of the problem, from a counter-model of one of the sequents."""
        return decode(self._problem, self.encoded, values, cells)


class Translator:
    """A function has one predicate in all queries, until too many are held and all are dropped."""

    def __init__(self, terminates: Terminates = never) -> None:
        self._terminates = terminates
        self._vocabulary = Vocabulary({}, terminates)
        self._capacity = MIN_CAPACITY

    def translate(self, problem: Problem) -> Translation:
        """Raises `OutsideFragment`."""
        held = len(self._vocabulary.predicates) + len(self._vocabulary.definitions)
        if self._vocabulary.heap != problem.heap or held > self._capacity:
            self._vocabulary, held = Vocabulary(problem.heap, self._terminates), 0
        encoder = SpatialEncoder(problem.assertions, self._vocabulary)
        try:
            translation = _translated(problem, encoder, self._vocabulary)
        except OutsideFragment:
            if not encoder.has_pure_predicates:
                raise
            vocabulary = Vocabulary(problem.heap, self._terminates, only_spatial_predicates=True)
            return _translated(problem, SpatialEncoder(problem.assertions, vocabulary), vocabulary)
        self._capacity = max(self._capacity, 4 * (len(self._vocabulary.predicates) - held))
        return translation


def _translated(problem: Problem, encoder: SpatialEncoder, vocabulary: Vocabulary) -> Translation:
    cases, auxiliaries = encoder.encode()
    ranges = encoder.pure.ranges(problem.constants)
    sizes = SortSizes(problem.heap)
    sequents = [sizes.independent(_sequent(c, ranges, auxiliaries, vocabulary)) for c in cases]
    exact = all(case.exact for case in cases)
    translation = Translation(problem, tuple(sequents), exact, encoder.pure.encoded, vocabulary)
    translation.unspecified = tuple(auxiliaries.unspecified.values())
    return translation


def _sequent(
    case: Disjunct, ranges: list[Formula], auxiliaries: Auxiliaries, vocabulary: Vocabulary
) -> Sequent:
    right = tidy(list(case.without))  # first, so that it binds no variable that the left binds
    for kind in vocabulary.kinds() if case.is_empty else ():  # `A & emp` is `A` without any cell
        cell = Atom(kind, tuple([Var("any", sort) for sort in kind.sorts]))
        right += (SymbolicHeap((cell, ANY_HEAP), (), cell.args),)
    pure = [*case.heap.pure, *ranges]
    if auxiliaries.definitions:
        reached = auxiliaries.reached(case.variables())
        pure += [auxiliaries.definitions[auxiliary] for auxiliary in reached]
    left = SymbolicHeap(case.heap.atoms, conjuncts(pure))
    renaming = definitions_of_bound(case.heap)
    if renaming:
        left, right = left.rename(renaming), tuple([heap.rename(renaming) for heap in right])
    return Sequent(left, right)
