"""Finish what a search has put off, once it has taken all the cells that it can.

Pure checks go to the pure solver, unknowns and all. A spatial one needs values, so its unknowns
are enumerated. That is exhaustive for a declared sort: no formula can tell apart two elements
that occur nowhere, so one new element stands for them all.
"""

from __future__ import annotations

from itertools import combinations, count

from slsolver.kernel.evaluator.operators import compare, same, stored, substitute, symbol
from slsolver.kernel.evaluator.rules import ALSO, VALUE, Opaque, Rule
from slsolver.kernel.evaluator.samples import integers, samples
from slsolver.kernel.evaluator.scope import Scope
from slsolver.kernel.evaluator.steps import Unknown, resolve
from slsolver.kernel.evaluator.verdicts import CONDITIONS, Condition, all_of, any_of
from slsolver.logic.formulas import FALSE, TRUE, Formula, conjunction
from slsolver.logic.heaps import ANY_HEAP
from slsolver.logic.symbols import BOOL, INT, Sort, Var
from slsolver.pure.quantifiers import eliminate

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
            if self._needs_value(subject, sort)
        ]
        self.names: dict[Unknown, Var] = {}

    def _needs_value(self, subject: Rule | Opaque, sort: Sort) -> bool:
        if isinstance(subject, Rule):
            return not (self.search.table and self.search.table.leaves_open(sort))
        return subject.role is not VALUE or bool(sort.constructors)

    def condition(self) -> Condition:
        """When all that was put off can be done, in terms of the search's open arguments."""
        self.judge.budget.spend(2 + len(self.pure) + len(self.needed) // 16)
        constraint, is_whole = self._constraint()
        if (possible := self.judge.possible(constraint)) is False:
            return FALSE
        for value, sort in self.needed:
            if type(unknown := resolve(value)) is Unknown:
                found = any_of(self._instances(unknown, sort, constraint))
                unknown.value = None
                return found
        spatial = all_of(self._spatial())
        if spatial is None or spatial == FALSE or not is_whole:
            return spatial if spatial == FALSE else None
        whole = conjunction([constraint, spatial])
        if self.search.open:
            return self._projected(whole)
        return CONDITIONS[possible if spatial == TRUE else self.judge.possible(whole)]

    def _projected(self, formula: Formula) -> Condition:
        links = []
        for variable, unknown in self.search.open.items():
            value = self._named(resolve(unknown))
            links.append(compare(symbol(variable), "=", _as_sum(value)))
        return eliminate(tuple(self.names.values()), conjunction([formula, *links]))

    def _constraint(self) -> tuple[Formula, bool]:
        """What the pure checks ask of the unknowns, and whether that is all they ask."""
        formulas = []
        for subject, held, _ in self.pure:
            values = [self._named(resolve(value)) for value in held]
            formula: Formula | None
            if isinstance(subject, Opaque):
                *inputs, result = map(_as_sum, values)
                scope = Scope(self.judge, dict(zip(subject.params, inputs, strict=True)), {})
                value = stored(scope.value(subject.term))
                formula = None if value is None else same(value, result, subject.term.sort)
            else:
                formula = substitute(subject, dict(zip(subject.variables, values, strict=True)))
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

    def _instances(self, unknown: Unknown, sort: Sort, constraint: Formula) -> Iterator[Condition]:
        """The condition for each value of the unknown, then None if there may be other values."""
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
            yield self.condition()
        if sort is INT and (name := self._named(unknown)) in constraint.variables:
            for _ in range(MAX_GUESSES):  # the constraint may allow only a few more
                untried = [compare(symbol(name), "=", value).negate() for value in candidates]
                if not (solution := self.judge.solve([constraint, *untried])):
                    is_exhaustive = solution is False
                    break
                unknown.value = solution.get(name, 0)
                candidates.append(unknown.value)
                yield self.condition()
        yield FALSE if is_exhaustive else None

    def _spatial(self) -> Iterator[Condition]:
        for subject, values, cells in self.also:
            yield None if cells is None else self._holds(subject, values, cells)
        yield self._share(0, self.search.free)

    def _share(self, index: int, heap: Heap) -> Condition:
        """Whether the heap can be divided among the parts from `index` on."""
        if index == len(self.parts):
            return CONDITIONS[self.is_loose or not heap]
        takes_all = index == len(self.parts) - 1 and not self.is_loose
        sizes = [len(heap)] if takes_all else range(len(heap) + 1)
        splits = (cells for size in sizes for cells in combinations(heap, size))
        return any_of(all_of(self._split(index, heap, cells)) for cells in splits)

    def _split(self, index: int, heap: Heap, cells: Iterable[Any]) -> Iterator[Condition]:
        subject, values = self.parts[index]
        yield self._holds(subject, values, cells)
        rest = dict(heap)
        for cell in cells:
            del rest[cell]
        yield self._share(index + 1, rest)

    def _holds(self, subject: Rule | Opaque, values: list[Any], cells: Iterable[Any]) -> Condition:
        self.judge.budget.spend(1 + len(self.search.heap) // 64)
        args, heap = tuple(map(resolve, values)), {cell: self.search.heap[cell] for cell in cells}
        if isinstance(subject, Rule):
            assert self.search.table is not None
            return self.search.table.so_far(subject, tuple(map(self._named, args)), heap)
        stack = dict(zip(subject.params, args, strict=True))
        return CONDITIONS[Scope(self.judge, stack, heap).truth(subject.term)]


def _entries(chain: Chain) -> list[Any]:
    entries = []
    while chain is not None:
        entries.append(chain[:-1])
        chain = chain[-1]
    return entries[::-1]


def _as_sum(value: Any) -> Any:
    return symbol(value) if isinstance(value, Var) else value


def _role(subject: object) -> str | None:
    return subject.role if isinstance(subject, Opaque) else None
