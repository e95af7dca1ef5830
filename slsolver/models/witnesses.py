"""The base-pair fixed point, with a shape as the witness of each pair.

It reaches in a few rounds what lies too deep for an enumeration by size. Without arithmetic it
ends, and then a symbolic heap is satisfiable only if some choice of witnesses satisfies it.
"""

from __future__ import annotations

from slsolver.analysis.aliasing import Aliasing
from slsolver.logic.heaps import Predicate
from slsolver.models.shapes import Draft, Grammar, Shape, integer_comparisons, projected
from slsolver.pure.linear import NoSolution

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from slsolver.analysis.branches import Branch
    from slsolver.logic.symbols import Var

MAX_SIZE = 50_000  # of one witness, in steps: it is built without a pause


class Witnesses:
    def __init__(self, grammar: Grammar) -> None:
        self.shapes: dict[Predicate, list[Shape]] = {p: [] for p in grammar.branches}
        self._grammar = grammar
        self._keys: set[tuple[Predicate, object]] = set()
        self._agenda: list[tuple[Predicate, Shape]] = []

    def saturate(self) -> Iterator[int]:
        """Fill `shapes`, yielding the cost of each piece of work."""
        uses: dict[Predicate, list[tuple[Predicate, Branch, int]]] = {p: [] for p in self.shapes}
        for predicate, branches in self._grammar.branches.items():
            for branch in branches:
                for index, (callee, _) in enumerate(branch.calls):
                    uses[callee].append((predicate, branch, index))
                if not branch.calls:
                    yield from self._combine(predicate, branch, [])
        for callee, shape in self._agenda:  # which grows meanwhile
            self.shapes[callee].append(shape)
            yield 1
            for predicate, branch, index in uses[callee]:
                options = [self.shapes[called] for called, _ in branch.calls]
                options[index] = [shape]
                if all(options):
                    yield from self._combine(predicate, branch, options)

    def _combine(
        self, predicate: Predicate, branch: Branch, options: list[list[Shape]]
    ) -> Iterator[int]:
        renamings = [dict(zip(callee.params, args, strict=True)) for callee, args in branch.calls]
        start = Aliasing().extended(branch.aliases)
        pending: list[tuple[Aliasing, tuple[Shape, ...]]] = [(start, ())] if start else []
        while pending:
            state, chosen = pending.pop()
            index = len(chosen)
            if index == len(options):
                yield self._record(predicate, branch, state, chosen)
                continue
            for shape in reversed(options[index]):
                if extended := state.extended(shape.summary, renamings[index]):
                    pending.append((extended, (*chosen, shape)))
            yield 1 + len(options[index]) // 4

    def _record(
        self, predicate: Predicate, branch: Branch, state: Aliasing, chosen: Sequence[Shape]
    ) -> int:
        renamings = [dict(zip(callee.params, args, strict=True)) for callee, args in branch.calls]
        formulas = [*branch.rest, *integer_comparisons(branch.aliases)]
        for shape, renaming in zip(chosen, renamings, strict=True):
            formulas += [row.rename(renaming) for row in shape.numbers]
        cost = 1 + len(formulas)
        size = sum([len(shape.cells) // 2 + 2 * len(shape.rest) for shape in chosen])
        try:
            numbers = projected(formulas, predicate.params)
            key = (predicate, (state.restricted(predicate.params).key, frozenset(numbers)))
            if key in self._keys or size > MAX_SIZE:
                return cost
            names: dict[Var, Var] = {}
            draft = Draft(Aliasing()).extended(branch, names)
            for shape, renaming in zip(chosen, renamings, strict=True):
                inner = {param: names.get(arg, arg) for param, arg in renaming.items()}
                draft = draft and draft.extended(shape, inner)
            if draft is not None:
                whole = Draft(draft.state, draft.cells, draft.rest)
                self._agenda.append((predicate, Shape(predicate.params, whole)))
                self._keys.add(key)
        except NoSolution:
            pass
        return cost + size
