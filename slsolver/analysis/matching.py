"""The ways in which a symbolic heap describes a sample, each with what it asks of the integers."""

from __future__ import annotations

from slsolver.logic.formulas import (
    FALSE,
    Equal,
    Formula,
    Linear,
    conjunction,
    disjunction,
    equal,
    exists,
)
from slsolver.logic.heaps import ANY_HEAP, Atom, Predicate, SymbolicHeap, instantiate
from slsolver.logic.symbols import Var
from slsolver.pure.quantifiers import eliminate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from slsolver.analysis.samples import Sample, Sampler

Bindings = dict[Var, Var]
UNFOLDINGS_PER_CELL = 60  # ambiguous predicates match in exponentially many ways


class GaveUp(Exception):
    """There may be more matches."""


class Match:
    """`left_over` has a bit for each cell of the sample that was not needed."""

    __slots__ = ("bindings", "condition", "left_over")

    def __init__(self, bindings: Bindings, condition: Formula, left_over: int) -> None:
        self.bindings = bindings
        self.condition = condition
        self.left_over = left_over


class Matcher:
    def __init__(self, sampler: Sampler, sample: Sample) -> None:
        self.sampler = sampler
        self.context = context = sample.context
        self.cells = [Atom(c.symbol, tuple(map(context.find, c.args))) for c in sample.cells]
        self.at = {cell.args[0]: index for index, cell in enumerate(self.cells)}
        self.is_open = sample.is_open
        self.unknowns: set[Var] = set()
        self.patience = 0
        self.whole = True

    def matches(self, heap: SymbolicHeap, within: int | None = None) -> Iterator[Match]:
        """Given a mask of cells, the heap may describe any part of just those. Raises GaveUp."""
        self.unknowns = set(heap.bound)
        self.patience = UNFOLDINGS_PER_CELL * (len(self.cells) + 2)
        self.whole = within is None
        free = (1 << len(self.cells)) - 1 if within is None else within
        return self._enter(heap, (), {}, (), free)

    def refutes(self, right: Sequence[SymbolicHeap]) -> bool:
        """Whether some heap that the sample stands for satisfies none of these."""
        conditions = []
        try:
            for heap in right:
                for match in self.matches(heap):
                    if self.context.implies(match.condition):
                        return False
                    conditions.append(match.condition)
        except GaveUp:
            return False
        return len(conditions) < 2 or not self.context.implies(disjunction(conditions))

    def value(self, variable: Var, bindings: Bindings) -> Var:
        while variable in bindings:
            variable = bindings[variable]
        return variable if variable in self.unknowns else self.context.find(variable)

    def _enter(
        self,
        heap: SymbolicHeap,
        atoms: tuple[Atom, ...],
        bindings: Bindings,
        owed: tuple[Formula, ...],
        free: int,
    ) -> Iterator[Match]:
        bindings = bindings.copy()
        for formula in heap.pure:
            if isinstance(formula, Equal) and formula.positive:
                if not self._unify(formula.left, formula.right, bindings):
                    return
            elif isinstance(formula, Equal) and (
                self.value(formula.left, bindings) is self.value(formula.right, bindings)
            ):
                return
            else:
                owed += (formula,)
        if heap.pure and not heap.atoms and self._is_miscounted(owed, bindings):
            return
        yield from self._consume(heap.atoms + atoms, bindings, owed, free)

    def _consume(
        self, atoms: tuple[Atom, ...], bindings: Bindings, owed: tuple[Formula, ...], free: int
    ) -> Iterator[Match]:
        index = self._next(atoms, bindings)
        if index is None:
            if not self.whole or atoms or not (free or self.is_open):
                condition = self._condition(owed, bindings)
                if condition != FALSE:
                    yield Match(bindings, condition, free)
            return
        atom, rest = atoms[index], atoms[:index] + atoms[index + 1 :]
        if isinstance(atom.symbol, Predicate):
            spare = free.bit_count() - self.sampler.least_size(rest)
            for least, case in self.sampler.cases(atom.symbol):
                if least <= spare:
                    self._spend()
                    body = instantiate(atom, case)
                    self.unknowns.update(body.bound)
                    yield from self._enter(body, rest, bindings, owed, free)
            return
        address = self.value(atom.args[0], bindings)
        places = range(len(self.cells)) if address in self.unknowns else [self.at.get(address, -1)]
        for place in places:
            if place >= 0 and free >> place & 1 and self.cells[place].symbol is atom.symbol:
                extended, asked = bindings.copy(), owed
                for mine, theirs in zip(atom.args, self.cells[place].args, strict=True):
                    if not self._unify(mine, theirs, extended):
                        if not mine.sort.is_data:
                            break
                        asked += (equal(mine, theirs),)
                else:
                    yield from self._consume(rest, extended, asked, free & ~(1 << place))

    def _next(self, atoms: tuple[Atom, ...], bindings: Bindings) -> int | None:
        """The atom that leaves the fewest choices."""
        best, best_rank = None, 4
        for index, atom in enumerate(atoms):
            if atom.is_cell:
                if self.value(atom.args[0], bindings) not in self.unknowns:
                    return index
                rank = 2
            elif best_rank <= 1 or atom is ANY_HEAP:
                continue
            else:
                assert isinstance(atom.symbol, Predicate)
                roots = self.sampler.roots(atom.symbol)
                anchored = any(
                    self.value(atom.args[r], bindings) not in self.unknowns for r in roots
                )
                rank = 1 if anchored else 3
            if rank < best_rank:
                best, best_rank = index, rank
        return best

    def _unify(self, left: Var, right: Var, bindings: Bindings) -> bool:
        left, right = self.value(left, bindings), self.value(right, bindings)
        if left is not right:
            if left in self.unknowns:
                bindings[left] = right
            elif right in self.unknowns:
                bindings[right] = left
            else:
                return False
        return True

    def _condition(self, owed: tuple[Formula, ...], bindings: Bindings) -> Formula:
        parts = []
        for formula in owed:
            if isinstance(formula, Equal):
                if self.value(formula.left, bindings) is self.value(formula.right, bindings):
                    return FALSE
            else:
                parts.append(
                    formula.rename({v: self.value(v, bindings) for v in formula.variables})
                )
        body = conjunction(parts)
        hidden = tuple({v: None for v in body.variables if v in self.unknowns})
        self.sampler.solver.budget.spend(len(parts))
        return (eliminate(hidden, body) or exists(hidden, body)) if hidden else body

    def _is_miscounted(self, owed: tuple[Formula, ...], bindings: Bindings) -> bool:
        """Whether working out the equations, from the latest back, meets a contradiction."""
        values: dict[Var, int] = {}
        rows = [row for row in owed if isinstance(row, Linear) and not row.modulus]
        for row in (*reversed(rows), *rows):
            total, unknown = row.constant, []
            for variable, factor in row.terms:
                variable = self.value(variable, bindings)
                if variable in values:
                    total += factor * values[variable]
                else:
                    unknown.append((variable, factor))
            if not unknown:
                if total > 0 if row.relation == "<=" else (total == 0) != (row.relation == "="):
                    return True
            elif row.relation == "=" and len(unknown) == 1 and unknown[0][1] in (1, -1):
                values[unknown[0][0]] = -total * unknown[0][1]
        return False

    def _spend(self) -> None:
        self.sampler.solver.budget.spend()
        self.patience -= 1
        if self.patience < 0:
            raise GaveUp
