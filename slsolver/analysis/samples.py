"""Small heaps of a left side, for the proof search to test its guesses on.

A sample is a complete unfolding. Its locations are as distinct as they can be, and its data
stay symbolic, so one sample stands for many concrete heaps.
"""

from __future__ import annotations

from heapq import heappop, heappush

from slsolver.analysis.definitions import Definitions
from slsolver.analysis.unfolding import Unfolder
from slsolver.logic.formulas import Equal, Formula, Owner
from slsolver.logic.heaps import ANY_HEAP, Atom, Predicate, SymbolicHeap, instantiate
from slsolver.logic.parameters import MOVES_PER_SHAPE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from slsolver.pure.context import Context
    from slsolver.pure.solver import PureSolver


class Sample:
    """`origins[i]` is the left atom that `cells[i]` came from. An open sample has more cells."""

    __slots__ = ("cells", "context", "is_open", "origins")

    def __init__(self, context: Context, cells: list[Atom], origins: list[int], is_open: bool):
        self.context = context
        self.cells = cells
        self.origins = origins
        self.is_open = is_open


class Sampler:
    def __init__(self, solver: PureSolver) -> None:
        self.solver = solver
        self.definitions = Definitions(splits=False)
        self.least_size = self.definitions.least_size
        self.roots = self.definitions.root_positions
        self._unfolders: dict[Predicate, Unfolder] = {}
        self._shapes: dict[tuple[Predicate, int], list[SymbolicHeap]] = {}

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

    def shapes(self, predicate: Predicate, extra: int) -> list[SymbolicHeap]:
        """The smallest complete unfoldings, with up to `extra` cells more than the least.

        A predicate that grows by several cells a step still gets a shape for each step.
        """
        if (predicate, extra) not in self._shapes:
            if predicate not in self._unfolders:
                self._unfolders[predicate] = Unfolder(predicate, self.definitions)
            unfolder, most = self._unfolders[predicate], 3 * extra + 2
            largest = self.definitions.sizes[predicate] + extra
            while (
                unfolder
                and len(unfolder.shapes) < most
                and (len(unfolder.shapes) <= extra or unfolder.least_size() <= largest)
                and unfolder.moves < MOVES_PER_SHAPE * most
            ):
                unfolder.advance(self.solver.budget)
            found = sorted(unfolder.shapes, key=lambda shape: len(shape.cells))[:most]
            kept = [s for i, s in enumerate(found) if i <= extra or len(s.cells) <= largest]
            self._shapes[predicate, extra] = [shape.as_heap() for shape in kept]
        return self._shapes[predicate, extra]


def _coincidences(shape: SymbolicHeap) -> tuple[bool, int]:
    return not shape.atoms, sum([isinstance(p, Equal) and p.positive for p in shape.pure])


def _separated(cells: Sequence[Atom], first: int) -> list[Formula]:
    return [Owner(cell.args[0], 2 << index) for index, cell in enumerate(cells, first)]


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
