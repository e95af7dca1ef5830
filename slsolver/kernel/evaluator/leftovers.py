"""Finish what a search has put off, once it has taken all the cells that it can.

Pure checks go to the pure solver, unknowns and all. A spatial one needs values, so its unknowns
are enumerated. That is exhaustive for a declared sort: no formula can tell apart two elements
that occur nowhere, so one new element stands for them all.
"""

from __future__ import annotations

from itertools import combinations, count

from slsolver.kernel.evaluator.operators import compare, same, stored, symbol
from slsolver.kernel.evaluator.rules import ALSO, VALUE, Opaque, Rule
from slsolver.kernel.evaluator.samples import integers, samples
from slsolver.kernel.evaluator.scope import Scope
from slsolver.kernel.evaluator.steps import Unknown, resolve
from slsolver.kernel.evaluator.verdicts import Verdict, every, some
from slsolver.logic.formulas import FALSE, Formula, Junction, Linear, conjunction, junction, linear
from slsolver.logic.heaps import ANY_HEAP
from slsolver.logic.symbols import BOOL, INT, Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from slsolver.kernel.evaluator.judge import Heap
    from slsolver.kernel.evaluator.search import Chain, Search

MAX_GUESSES = 16  # beyond the values in sight, for an integer or a datatype


class Leftovers:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.judge = search.judge
        parts, checks = _entries(search.parts), _entries(search.checks)
        self.parts = [part for part in parts if part[0] is not ANY_HEAP.symbol]
        self.is_loose = len(self.parts) < len(parts)
        self.also = [check for check in checks if _role(check[0]) is ALSO]
        self.pure = [check for check in checks if _role(check[0]) is not ALSO]
        self.needed = [
            (value, sort)
            for subject, values, *_ in self.parts + checks
            if not isinstance(subject, Formula)
            for value, sort in zip(values, subject.sorts, strict=True)
            if sort.constructors or _role(subject) is not VALUE
        ]
        self.names: dict[Unknown, Var] = {}

    def verdict(self) -> Verdict:
        self.judge.budget.spend(2 + len(self.pure) + len(self.needed) // 16)
        constraint, is_whole = self._constraint()
        if (possible := self.judge.possible(constraint)) is False:
            return False
        for value, sort in self.needed:
            if type(unknown := resolve(value)) is Unknown:
                found = some(self._instances(unknown, sort, constraint))
                unknown.value = None
                return found
        return every(self._spatial()) and (possible if is_whole else None)

    def _constraint(self) -> tuple[Formula, bool]:
        """What the pure checks ask of the unknowns, and whether that is all they ask."""
        formulas = []
        for subject, held, _ in self.pure:
            values = [self._named(resolve(value)) for value in held]
            formula: Formula | None
            if isinstance(subject, Opaque):
                *inputs, result = [symbol(v) if isinstance(v, Var) else v for v in values]
                scope = Scope(self.judge, dict(zip(subject.params, inputs, strict=True)), {})
                value = stored(scope.value(subject.term))
                formula = None if value is None else same(value, result, subject.term.sort)
            else:
                formula = _substitute(subject, dict(zip(subject.variables, values, strict=True)))
            if formula == FALSE:
                return FALSE, True
            if formula is not None:
                formulas.append(formula)
        return conjunction(formulas), len(formulas) == len(self.pure)

    def _named(self, value: Any) -> Any:
        if type(value) is not Unknown:
            return value
        if value not in self.names:
            self.names[value] = Var("unknown", INT)
        return self.names[value]

    def _instances(self, unknown: Unknown, sort: Sort, constraint: Formula) -> Iterator[Verdict]:
        """The verdict for each value of the unknown, then None if there may be other values."""
        heap = self.search.heap
        candidates: list[Any] = []
        if sort is BOOL or sort.constructors:
            candidates += samples(sort, MAX_GUESSES)
            is_exhaustive = len(candidates) < MAX_GUESSES
            candidates += [c for c in heap.values() if isinstance(c, tuple) and c[0].sort is sort]
        else:
            held = [resolve(v) for entry in self.parts + self.also + self.pure for v in entry[1]]
            addresses = [address for _, address in heap]
            seen = integers([*held, *addresses, *heap.values(), *self.judge.constants.values()])
            candidates += [*seen, next(new for new in count() if new not in seen)]
            is_exhaustive = sort is not INT
        for unknown.value in candidates:
            yield self.verdict()
        if sort is INT and (name := self._named(unknown)) in constraint.variables:
            for _ in range(MAX_GUESSES):  # the constraint may allow only a few more
                untried = [compare(symbol(name), "=", value).negate() for value in candidates]
                if not (solution := self.judge.solve([constraint, *untried])):
                    is_exhaustive = solution is False
                    break
                unknown.value = solution.get(name, 0)
                candidates.append(unknown.value)
                yield self.verdict()
        yield False if is_exhaustive else None

    def _spatial(self) -> Iterator[Verdict]:
        for subject, values, cells in self.also:
            yield None if cells is None else self._holds(subject, values, cells)
        yield self._share(0, self.search.free)

    def _share(self, index: int, heap: Heap) -> Verdict:
        """Whether the heap can be divided among the parts from `index` on."""
        if index == len(self.parts):
            return self.is_loose or not heap
        takes_all = index == len(self.parts) - 1 and not self.is_loose
        sizes = [len(heap)] if takes_all else range(len(heap) + 1)
        splits = (cells for size in sizes for cells in combinations(heap, size))
        return some(every(self._split(index, heap, cells)) for cells in splits)

    def _split(self, index: int, heap: Heap, cells: Iterable[Any]) -> Iterator[Verdict]:
        subject, values = self.parts[index]
        yield self._holds(subject, values, cells)
        rest = dict(heap)
        for cell in cells:
            del rest[cell]
        yield self._share(index + 1, rest)

    def _holds(self, subject: Rule | Opaque, values: list[Any], cells: Iterable[Any]) -> Verdict:
        self.judge.budget.spend(1 + len(self.search.heap) // 64)
        args, heap = tuple(map(resolve, values)), {cell: self.search.heap[cell] for cell in cells}
        if isinstance(subject, Rule):
            assert self.search.table is not None
            return self.search.table.so_far(subject, args, heap)
        stack = dict(zip(subject.params, args, strict=True))
        return Scope(self.judge, stack, heap).truth(subject.term)


def _entries(chain: Chain) -> list[Any]:
    entries = []
    while chain is not None:
        entries.append(chain[:-1])
        chain = chain[-1]
    return entries[::-1]


def _role(subject: object) -> str | None:
    return subject.role if isinstance(subject, Opaque) else None


def _substitute(formula: Formula, values: dict[Var, Any]) -> Formula:
    """Replace each variable by an integer or by another variable."""
    if isinstance(formula, Junction):
        return junction(formula.is_and, [_substitute(part, values) for part in formula.parts])
    assert isinstance(formula, Linear)
    terms = [(values[variable], factor) for variable, factor in formula.terms]
    constant = formula.constant + sum([v * k for v, k in terms if not isinstance(v, Var)])
    unknown = [(v, k) for v, k in terms if isinstance(v, Var)]
    return linear(unknown, constant, formula.relation, formula.modulus)
