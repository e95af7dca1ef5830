"""Small heaps of a left side, for the proof search to test its guesses on.

A sample is a complete unfolding. Its locations are as distinct as they can be, and its integers
stay symbolic, so one sample stands for many concrete heaps.
"""

from __future__ import annotations

from heapq import heappop, heappush

from slsolver.logic.formulas import Equal, Formula, Linear, Owner, conjuncts
from slsolver.logic.heaps import (
    ANY_HEAP,
    Atom,
    Predicate,
    SymbolicHeap,
    instantiate,
    predicates_of,
)
from slsolver.logic.symbols import INT, Var
from slsolver.pure.linear import NoSolution, project

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from slsolver.pure.context import Context
    from slsolver.pure.solver import PureSolver

NO_HEAP = 10**9  # the least size of a predicate that has no model
UNFOLDINGS_PER_SHAPE = 12  # beyond this the predicate recurses without allocating


class Sample:
    """`origins[i]` is the left atom that `cells[i]` came from. An open sample has more cells."""

    __slots__ = ("cells", "context", "is_open", "origins")

    def __init__(self, context: Context, cells: list[Atom], origins: list[int], is_open: bool):
        self.context = context
        self.cells = cells
        self.origins = origins
        self.is_open = is_open


class _Shapes:
    """The complete unfoldings of one predicate that are known so far, smallest first."""

    def __init__(self, predicate: Predicate) -> None:
        self.found: list[SymbolicHeap] = []
        self.queue = [(0, 0, SymbolicHeap((Atom(predicate, predicate.params),)))]
        self.unfoldings = 0


class Sampler:
    def __init__(self, solver: PureSolver) -> None:
        self.solver = solver
        self._least: dict[Predicate, int] = {}
        self._cases: dict[Predicate, list[tuple[int, SymbolicHeap]]] = {}
        self._roots: dict[Predicate, tuple[int, ...]] = {}
        self._shapes: dict[Predicate, _Shapes] = {}

    def least_size(self, atoms: Sequence[Atom]) -> int:
        """A lower bound on the number of cells."""
        total = 0
        for atom in atoms:
            if isinstance(atom.symbol, Predicate):
                if atom.symbol not in self._least:
                    self._measure(atom)
                total += self._least[atom.symbol]
            else:
                total += atom.is_cell
        return total

    def cases(self, predicate: Predicate) -> list[tuple[int, SymbolicHeap]]:
        """With their least sizes, smallest first."""
        if predicate not in self._cases:
            sized = [(self.least_size(case.atoms), case) for case in predicate.cases]
            self._cases[predicate] = sorted(sized, key=lambda pair: (pair[0], len(pair[1].atoms)))
        return self._cases[predicate]

    def roots(self, predicate: Predicate) -> tuple[int, ...]:
        """The parameters at which unfolding soon finds a cell."""
        if predicate not in self._roots:
            self._roots[predicate] = ()
            steps = [case for case in predicate.cases if any(not a.is_cell for a in case.atoms)]
            if not any(atom.is_cell for case in steps for atom in case.atoms):
                steps = list(predicate.cases)
            starts = [self._starts(case) for case in steps]
            self._roots[predicate] = tuple(
                [i for i, param in enumerate(predicate.params) if any(param in s for s in starts)]
            )
        return self._roots[predicate]

    def _starts(self, case: SymbolicHeap) -> list[Var]:
        """The cells that can be found, or else the roots of the calls that stand for some."""
        addresses = [atom.args[0] for atom in case.atoms if atom.is_cell]
        return [address for address in addresses if address not in case.bound] or [
            atom.args[root]
            for atom in case.atoms
            if isinstance(atom.symbol, Predicate)
            if not addresses or atom.symbol not in predicates_of(atom.symbol.cases)
            for root in self.roots(atom.symbol)
        ]

    def samples(self, left: SymbolicHeap, extra: int, limit: int) -> Iterator[Sample]:
        """Up to `limit` samples with up to `extra` cells more than the least, then some larger."""
        menus = self._menus(left, extra)
        if not all(menus):
            return
        base = self._base(left)
        seen = set()
        for picks in _smallest_picks(
            [[len(s.atoms) for s in menu] for menu in menus], extra, limit
        ):
            seen.add(picks)
            shapes = [menu[pick : pick + 1] for menu, pick in zip(menus, picks, strict=True)]
            if (sample := self._fill(left, base, shapes)) is not None:
                yield sample
        for pick in (1, 2):
            if tuple([min(pick, len(menu) - 1) for menu in menus]) not in seen:
                shapes = [menu[pick:] + menu[:pick] for menu in menus]
                if (sample := self._fill(left, base, shapes)) is not None:
                    yield sample

    def full_sample(self, left: SymbolicHeap) -> Sample | None:
        """One in which no predicate is empty and few things coincide, as far as that can be."""
        menus = [sorted(menu, key=_coincidences) for menu in self._menus(left, 2)]
        return self._fill(left, self._base(left), menus)

    def _menus(self, left: SymbolicHeap, extra: int) -> list[list[SymbolicHeap]]:
        return [self.shapes(a.symbol, extra) for a in left.atoms if type(a.symbol) is Predicate]

    def _base(self, left: SymbolicHeap) -> Context:
        cells = [atom for atom in left.atoms if atom.is_cell]
        return self.solver.context([*_separated(cells, 0), *left.pure])

    def _fill(
        self, left: SymbolicHeap, context: Context, menus: list[list[SymbolicHeap]]
    ) -> Sample | None:
        """Give each predicate the first shape of its menu that fits those before."""
        cells = [atom for atom in left.atoms if atom.is_cell]
        origins = [index for index, atom in enumerate(left.atoms) if atom.is_cell]
        calls = [(i, atom) for i, atom in enumerate(left.atoms) if type(atom.symbol) is Predicate]
        for (index, atom), menu in zip(calls, menus, strict=True):
            for shape in menu:
                heap = instantiate(atom, shape)
                extended = context.assume([*heap.pure, *_separated(heap.atoms, len(cells))])
                if not extended.conflict:
                    break
            else:
                return None
            context = extended
            cells += heap.atoms
            origins += [index] * len(heap.atoms)
        leaf = self.solver.settle(context)
        return None if leaf is None else Sample(leaf, cells, origins, ANY_HEAP in left.atoms)

    def _measure(self, atom: Atom) -> None:
        new = [p for p in predicates_of([SymbolicHeap((atom,))]) if p not in self._least]
        self._least.update(dict.fromkeys(new, NO_HEAP))
        changed = True
        while changed:
            changed = False
            for predicate in reversed(new):
                for case in predicate.cases:
                    if (size := self.least_size(case.atoms)) < self._least[predicate]:
                        self._least[predicate] = size
                        changed = True

    def shapes(self, predicate: Predicate, extra: int) -> list[SymbolicHeap]:
        shapes = self._shapes.get(predicate) or self._shapes.setdefault(
            predicate, _Shapes(predicate)
        )
        found, queue, most = shapes.found, shapes.queue, 3 * extra + 2
        largest = self.least_size([Atom(predicate, predicate.params)]) + extra
        # A predicate that grows by several cells a step still gets a shape for each step.
        while (
            queue
            and len(found) < most
            and (len(found) <= extra or queue[0][0] <= largest)
            and shapes.unfoldings < UNFOLDINGS_PER_SHAPE * most
        ):
            self.solver.budget.spend(3)
            self._unfold(predicate, shapes)
        return [s for i, s in enumerate(found[:most]) if i <= extra or len(s.atoms) <= largest]

    def _unfold(self, predicate: Predicate, shapes: _Shapes) -> None:
        heap = shapes.queue[0][2]
        cells = tuple([atom for atom in heap.atoms if atom.is_cell])
        calls = tuple([atom for atom in heap.atoms if isinstance(atom.symbol, Predicate)])
        context = self.solver.context([*heap.pure, *_separated(cells, 0)])
        heappop(shapes.queue)
        if context.conflict:
            return
        if not calls:
            if (shape := _tidied(predicate, cells, heap, context)) is not None:
                shapes.found.append(shape)
            return
        assert isinstance(calls[0].symbol, Predicate)
        for case in calls[0].symbol.cases:
            body = instantiate(calls[0], case)
            atoms = cells + body.atoms + calls[1:]
            if (size := self.least_size(atoms)) < NO_HEAP:
                shapes.unfoldings += 1
                unfolded = SymbolicHeap(atoms, heap.pure + body.pure, heap.bound + body.bound)
                heappush(shapes.queue, (size, shapes.unfoldings, unfolded))


def _coincidences(shape: SymbolicHeap) -> tuple[bool, int]:
    return not shape.atoms, sum([isinstance(p, Equal) and p.positive for p in shape.pure])


def _separated(cells: Sequence[Atom], first: int) -> list[Formula]:
    return [Owner(cell.args[0], 2 << index) for index, cell in enumerate(cells, first)]


def _tidied(
    predicate: Predicate, cells: tuple[Atom, ...], heap: SymbolicHeap, context: Context
) -> SymbolicHeap | None:
    """The same shape with as few variables of its own as can be."""
    renaming = {v: root for v in heap.bound if (root := context.find(v)) is not v}
    shape = SymbolicHeap(cells, heap.pure).rename(renaming)
    rows = [formula for formula in shape.pure if isinstance(formula, Linear)]
    others = tuple([formula for formula in shape.pure if not isinstance(formula, Linear)])
    keep = {*predicate.params, *SymbolicHeap(shape.atoms, others).variables(), INT.nil}
    try:
        projected, is_exact = project(rows, keep)
    except NoSolution:
        return None
    shape = SymbolicHeap(shape.atoms, conjuncts([*others, *(projected if is_exact else rows)]))
    used = shape.variables()
    return SymbolicHeap(shape.atoms, shape.pure, tuple([v for v in heap.bound if v in used]))


def _smallest_picks(sizes: list[list[int]], extra: int, limit: int) -> Iterator[tuple[int, ...]]:
    """One index into each list, in order of how much they add to the least sizes."""
    queue = [(0, (0,) * len(sizes), 0)]
    for _ in range(limit):
        if not queue:
            return
        cost, picks, first = heappop(queue)
        yield picks
        for place in range(first, min(len(sizes), first + limit)):
            pick, menu = picks[place] + 1, sizes[place]
            if pick < len(menu):
                larger = (*picks[:place], pick, *picks[place + 1 :])
                growth = cost + menu[pick] - menu[pick - 1]
                if growth <= extra or sum(larger) <= extra:
                    heappush(queue, (growth, larger, place))
