"""Base pairs with a shape as the witness of each: what lies too deep for an enumeration by size.

Without arithmetic the fixed point ends, and a symbolic heap is satisfiable only if some choice of
witnesses satisfies it. With a right side, witnesses are also told apart by their *profile*: how the
right side's predicates describe them (Katelaan, Matheja and Zuleger, TACAS 2019). So among many
heaps that behave alike only one is kept, and a rare one is soon reached.
"""

from __future__ import annotations

from collections import deque
from heapq import heappop, heappush
from itertools import islice

from slsolver.analysis.aliasing import Aliasing
from slsolver.analysis.base_pairs import BasePair, Choice, PairSearch
from slsolver.analysis.matching import GaveUp, Matcher
from slsolver.analysis.samples import Sampler
from slsolver.analysis.unfolding import Shape, Unfolding, integer_comparisons, projected
from slsolver.kernel.terms.formulas import conjuncts, equal
from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap, predicates_of
from slsolver.kernel.terms.symbols import INT
from slsolver.logic.budget import UNLIMITED
from slsolver.logic.parameters import MATCHES_PER_ATOM, MAX_PROFILED_CELLS, MAX_WITNESS_STEPS
from slsolver.models.demand import demands
from slsolver.pure.linear import NoSolution

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from slsolver.analysis.branches import Branch
    from slsolver.analysis.definitions import Definitions
    from slsolver.kernel.terms.heaps import Sequent
    from slsolver.kernel.terms.symbols import Var
    from slsolver.pure.solver import PureSolver


class _Derivation:
    __slots__ = ("branch", "is_done", "parts", "predicate", "state")

    def __init__(self, predicate: Predicate, branch: Branch, parts: list[Shape], state: Aliasing):
        self.predicate = predicate
        self.branch = branch
        self.parts = parts
        self.state = state
        self.is_done = False


class Witnesses(PairSearch):
    """Derivations wait their turn, by age and by size alternately, as in a saturation prover."""

    def __init__(self, sequent: Sequent, definitions: Definitions, solver: PureSolver) -> None:
        branches = {p: definitions.branches(p) for p in predicates_of([sequent.left])}
        super().__init__(branches, {}, UNLIMITED, False, solver.budget)
        self._shapes: dict[BasePair | None, Shape] = {}
        self._keys: set[object] = set()
        self._oldest: deque[_Derivation] = deque()
        self._smallest: list[tuple[int, int, _Derivation]] = []
        self._count = 0
        self._sampler = Sampler(solver)
        atoms = [SymbolicHeap((Atom(p, p.params),)) for p in predicates_of(sequent.right)]
        wholes = [heap for heap in sequent.right if len(heap.atoms) > 1]
        has_numbers = any(INT in predicate.sorts for predicate in branches)
        self._demands = demands(sequent.left, definitions, solver.budget) if has_numbers else {}
        self._patterns = [_anywhere(heap) for heap in (*atoms, *wholes)]

    def found(self) -> Iterator[tuple[Predicate, Shape] | None]:
        """Each new witness, and None after each piece of work."""
        is_by_age = True
        while True:
            yield from self.saturate()
            if not self._oldest or not self._smallest:
                return
            derivation = self._oldest.popleft() if is_by_age else heappop(self._smallest)[2]
            if not derivation.is_done:
                derivation.is_done, is_by_age = True, not is_by_age
                try:
                    yield self._admitted(derivation)
                except NoSolution:
                    yield None

    def _derived(
        self, predicate: Predicate, branch: Branch, choice: Choice, state: Aliasing
    ) -> None:
        parts = [self._shapes[pair] for pair in choice]
        derivation = _Derivation(predicate, branch, parts, state)
        self._count += 1
        self._oldest.append(derivation)
        heappush(self._smallest, (_size(derivation), self._count, derivation))

    def _admitted(self, derivation: _Derivation) -> tuple[Predicate, Shape] | None:
        """The derivation's shape, if it is of a new kind. Raises NoSolution if it is of no use."""
        predicate, branch, parts = derivation.predicate, derivation.branch, derivation.parts
        renamings = [dict(zip(callee.params, args, strict=True)) for callee, args in branch.calls]
        formulas = [*branch.rest, *integer_comparisons(branch.aliases)]
        for part, renaming in zip(parts, renamings, strict=True):
            formulas += [row.rename(renaming) for row in part.numbers]
        self.budget.spend(1 + len(formulas))
        aliases = derivation.state.restricted(predicate.params)
        numbers = projected(formulas, predicate.params)
        projected([*numbers, *self._demands.get(predicate, ())], ())
        key = (predicate, aliases.key, frozenset(numbers))
        is_profiled = self._patterns and _size(derivation) <= MAX_PROFILED_CELLS
        work = sum(len(part.cells) // 2 + 2 * len(part.rest) for part in parts)
        if work > MAX_WITNESS_STEPS or (key in self._keys and not is_profiled):
            return None
        self.budget.spend(work)
        self._keys.add(key)
        names: dict[Var, Var] = {}
        whole = Unfolding(Aliasing()).extended(branch, names)
        for part, renaming in zip(parts, renamings, strict=True):
            inner = {param: names.get(arg, arg) for param, arg in renaming.items()}
            whole = whole and whole.extended(part, inner)
        if whole is None:
            return None
        shape = Shape(predicate.params, Unfolding(whole.state, whole.cells, whole.rest))
        if is_profiled:
            if (profiled := (key, self._profile(predicate, shape))) in self._keys:
                return None
            self._keys.add(profiled)
        pair = BasePair(shape.summary, None)
        self._shapes[pair] = shape
        self._update(predicate, [*self.pairs[predicate], pair])
        return predicate, shape

    def _profile(self, predicate: Predicate, shape: Shape) -> object:
        """Which parameters each predicate joins, with what arithmetic; and which wholes match."""
        if (sample := self._sampler.full_sample(shape.as_heap())) is None:
            return None
        matcher, found = Matcher(self._sampler, sample), set[object]()
        for index, (pattern, data) in enumerate(self._patterns):
            try:
                for match in islice(
                    matcher.matches(self._rooted(pattern, shape)), MATCHES_PER_ATOM
                ):
                    if len(pattern.atoms) > 1:
                        found.add(index)
                        break
                    places = [match.bindings.get(variable) for variable in pattern.bound]
                    ends = [v if v and (v.is_nil or v in predicate.params) else 0 for v in places]
                    rows = conjuncts([*shape.rest, match.condition])
                    self.budget.spend(len(rows))
                    numbers = projected(rows, (*predicate.params, *data))
                    found.add((index, *ends, frozenset(numbers)))
            except (GaveUp, NoSolution):
                pass
        return frozenset(found)

    def _rooted(self, pattern: SymbolicHeap, shape: Shape) -> SymbolicHeap:
        """A single atom is tried only at the shape's root, if both have just one."""
        roots = self._sampler.definitions.roots(pattern.atoms[0])
        starts = shape.summary.allocated
        if len(pattern.atoms) == len(roots) == len(starts) == 1 and roots[0].sort is starts[0].sort:
            return SymbolicHeap(pattern.atoms, (equal(roots[0], starts[0]),), pattern.bound)
        return pattern


def _size(derivation: _Derivation) -> int:
    return len(derivation.branch.cells) + sum(len(part.cells) for part in derivation.parts)


def _anywhere(heap: SymbolicHeap) -> tuple[SymbolicHeap, Sequence[Var]]:
    """The heap with its locations, nil included, existential; and its free data, renamed."""
    names = {variable: variable.fresh() for variable in heap.free_variables()}
    places = [name for name in names.values() if not name.sort.is_data]
    renamed = heap.rename(names)
    pattern = SymbolicHeap(renamed.atoms, renamed.pure, (*heap.bound, *places))
    return pattern, [name for name in names.values() if name.sort.is_data]
