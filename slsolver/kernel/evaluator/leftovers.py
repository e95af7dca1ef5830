"""Finish what a search has put off, once it has taken all the cells that it can.

Pure checks go to the pure solver, unknowns and all. A spatial one needs values, so its unknowns
are enumerated. That is exhaustive for a declared sort: no formula can tell apart two elements
that occur nowhere, so one new element stands for them all.
"""

from __future__ import annotations

from itertools import combinations, count

from slsolver.kernel.evaluator.operators import same, stored, symbol
from slsolver.kernel.evaluator.rules import ALSO, VALUE, Opaque, Rule
from slsolver.kernel.evaluator.samples import integers, samples
from slsolver.kernel.evaluator.scope import Scope
from slsolver.kernel.evaluator.steps import Unknown, resolve
from slsolver.kernel.evaluator.verdicts import Verdict, every, some
from slsolver.logic.formulas import FALSE, Formula, Junction, Linear, junction, linear
from slsolver.logic.heaps import ANY_HEAP
from slsolver.logic.symbols import BOOL, INT, Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from slsolver.kernel.evaluator.judge import Heap
    from slsolver.kernel.evaluator.search import Chain, Search

DATATYPE_SAMPLES = 16


def _entries(chain: Chain) -> list[Any]:
    entries = []
    while chain is not None:
        entries.append(chain[:-1])
        chain = chain[-1]
    return entries[::-1]


class Leftovers:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.judge = search.judge
        parts, checks = _entries(search.parts), _entries(search.checks)
        self.parts = [part for part in parts if part[0] is not ANY_HEAP.symbol]
        self.is_loose = len(self.parts) < len(parts)
        self.also = [check for check in checks if getattr(check[0], "role", None) is ALSO]
        self.pure = [check for check in checks if getattr(check[0], "role", None) is not ALSO]
        self.needed = [
            (value, sort)
            for subject, values, *_ in self.parts + checks
            if not isinstance(subject, Formula)
            for value, sort in zip(values, subject.sorts, strict=True)
            if sort.constructors or getattr(subject, "role", None) is not VALUE
        ]

    def verdict(self) -> Verdict:
        self.judge.budget.spend(1 + len(self.pure) // 2)
        if (pure := self._pure()) is False:
            return False
        for value, sort in self.needed:
            if type(unknown := resolve(value)) is Unknown:
                found = some(self._instances(unknown, sort))
                unknown.value = None
                return found
        spatial = every(self._spatial())
        return spatial and pure

    def _instances(self, unknown: Unknown, sort: Sort) -> Iterator[Verdict]:
        candidates: list[Any]
        if sort is BOOL or sort.constructors:
            candidates = samples(sort, DATATYPE_SAMPLES)
            is_exhaustive = len(candidates) < DATATYPE_SAMPLES
            cells = self.search.heap.values()
            candidates += [c for c in cells if isinstance(c, tuple) and c[0].sort is sort]
        else:
            held = [resolve(v) for entry in self.parts + self.also + self.pure for v in entry[1]]
            addresses = [address for _, address in self.search.heap]
            seen = integers([*held, *addresses, *self.search.heap.values()])
            seen.update(integers(self.judge.constants.values()))
            candidates = [*seen, next(new for new in count() if new not in seen)]
            is_exhaustive = sort is not INT
        for unknown.value in candidates:
            yield self.verdict()
        yield False if is_exhaustive else None

    def _pure(self) -> Verdict:
        names: dict[Unknown, Var] = {}

        def named(value: Any) -> Any:
            value = resolve(value)
            if type(value) is Unknown and value not in names:
                names[value] = Var("unknown", INT)
            return names.get(value, value) if type(value) is Unknown else value

        formulas: list[Formula | None] = []
        for subject, held, _ in self.pure:
            values = [named(value) for value in held]
            if isinstance(subject, Opaque):
                *inputs, result = [symbol(v) if isinstance(v, Var) else v for v in values]
                scope = Scope(self.judge, dict(zip(subject.params, inputs, strict=True)), {})
                value = stored(scope.value(subject.term))
                formulas.append(None if value is None else same(value, result, subject.term.sort))
            else:
                formulas.append(
                    _substitute(subject, dict(zip(subject.variables, values, strict=True)))
                )
            if formulas[-1] == FALSE:
                return False
        known = [formula for formula in formulas if formula is not None]
        verdict = self.judge.possible(junction(True, known))
        return verdict and (True if len(known) == len(formulas) else None)

    def _spatial(self) -> Iterator[Verdict]:
        heap = self.search.heap
        for subject, values, cells in self.also:
            yield (
                None if cells is None else self._holds(subject, values, {c: heap[c] for c in cells})
            )
        yield self._share(0, self.search.free)

    def _share(self, index: int, heap: Heap) -> Verdict:
        """Whether the heap can be divided among the parts from `index` on."""
        if index == len(self.parts):
            return self.is_loose or not heap
        if index == len(self.parts) - 1 and not self.is_loose:
            return self._holds(*self.parts[index], heap)  # type: ignore[call-arg]
        return some(
            every(self._split(index, heap, cells))
            for size in range(len(heap) + 1)
            for cells in combinations(heap, size)
        )

    def _split(
        self, index: int, heap: Heap, cells: tuple[tuple[Sort, int], ...]
    ) -> Iterator[Verdict]:
        rest = dict(heap)
        subject, values = self.parts[index]
        yield self._holds(subject, values, {cell: rest.pop(cell) for cell in cells})
        yield self._share(index + 1, rest)

    def _holds(self, subject: Rule | Opaque, values: list[Any], heap: Heap) -> Verdict:
        self.judge.budget.spend(1 + len(self.search.heap) // 64)
        args = tuple(map(resolve, values))
        if isinstance(subject, Rule):
            assert self.search.table is not None
            return self.search.table.so_far(subject, args, heap)
        stack = dict(zip(subject.params, args, strict=True))
        return Scope(self.judge, stack, heap).truth(subject.term)


def _substitute(formula: Formula, values: dict[Var, Any]) -> Formula:
    """Replace each variable by an integer or by another variable."""
    if isinstance(formula, Junction):
        return junction(formula.is_and, [_substitute(part, values) for part in formula.parts])
    assert isinstance(formula, Linear)
    terms = [(values[variable], factor) for variable, factor in formula.terms]
    constant = formula.constant + sum([v * k for v, k in terms if not isinstance(v, Var)])
    unknown = [(v, k) for v, k in terms if isinstance(v, Var)]
    return linear(unknown, constant, formula.relation, formula.modulus)
