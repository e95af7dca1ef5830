"""The sampler: small heaps of a left side, on which guesses are made and tested.

    left      len(x, n) & n > 0
    samples   x->{nil, a} & n = 1,   x->{u, a} * u->{nil, b} & n = 2,   ...

A sample's locations are as distinct as they can be, and its data stay symbolic, so one sample
stands for many concrete heaps. `unfolding.py` finds the shapes of each call, and `enumeration.py`
combines them.
"""

from __future__ import annotations

from math import prod

from slsolver.analysis.definitions import Definitions
from slsolver.analysis.enumeration import Choice, Dice, Menu, every_fit, first_fit
from slsolver.analysis.equations import plain
from slsolver.analysis.unfolding import Shape, Unfolder
from slsolver.kernel.terms.formulas import Equal, Formula, Owner
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Predicate, SymbolicHeap, instantiate
from slsolver.logic.parameters import MOVES_PER_SHAPE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Iterator, Sequence

    from slsolver.pure.context import Context
    from slsolver.pure.solver import PureSolver

ROOMY = 2  # the rank of a shape that has an inside as well as ends, as a list of two cells has


class Sample:
    """`origins[i]` is the left atom that `cells[i]` came from. An open sample has more cells.

    In a partial sample, the atoms that were left folded are among the `cells`.
    """

    __slots__ = ("cells", "context", "is_open", "origins", "pure")

    def __init__(
        self,
        context: Context,
        cells: tuple[Atom, ...],
        pure: tuple[Formula, ...],
        origins: list[int],
        is_open: bool,
    ) -> None:
        self.context = context
        self.cells = cells
        self.pure = pure
        self.origins = origins
        self.is_open = is_open

    @property
    def heap(self) -> SymbolicHeap:
        return SymbolicHeap(self.cells, self.pure)


class Sampler:
    def __init__(self, solver: PureSolver) -> None:
        self.solver = solver
        self.definitions = Definitions(splits=False)
        self.least_size = self.definitions.least_size
        self._unfolders: dict[Predicate, Unfolder] = {}
        self._menus: dict[tuple[Predicate, int], Menu] = {}

    def samples(self, left: SymbolicHeap, extra: int, limit: int) -> Iterator[Sample]:
        """Up to `limit` samples with about `extra` cells more than the least, then some larger."""
        menus = self._menus_of(left, calls_of(left), extra)
        if not all(menu.shapes for menu in menus):
            return
        filler = self._filler(left)
        seen = set()
        for fit in every_fit(menus, filler.start, filler.extend, most=extra):
            if fit is not None:
                seen.add(fit[0])
                yield from self._settled(fit)
            if len(seen) + filler.misfits >= limit:
                break
        for rank in (1, ROOMY):
            if tuple(menu.shapes[: rank + 1][-1] for menu in menus) not in seen:
                fit = filler.first([menu.shapes[rank:] + menu.shapes[:rank] for menu in menus])
                yield from self._settled(fit) if fit and fit[0] not in seen else ()

    def full_sample(self, left: SymbolicHeap) -> Sample | None:
        """One in which no predicate is empty and few things coincide, as far as that can be."""
        menus = self._menus_of(left, calls_of(left), ROOMY)
        fit = self._filler(left).first([sorted(menu.shapes, key=_coincidences) for menu in menus])
        return next(self._settled(fit), None) if fit else None

    def partial_samples(
        self,
        left: SymbolicHeap,
        opened: Collection[int],
        extra: int,
        limit: int,
        facts_of: Callable[[SymbolicHeap], list[Formula]],
    ) -> Iterator[Sample]:
        """Up to `limit` of all sizes, in which only the `opened` calls are unfolded.

        The first has cells in as many calls as it can. Their contexts leave out all contents.
        """
        menus = self._menus_of(left, opened, extra)
        folded = [index for index in range(len(left.atoms)) if index not in opened]
        heap = SymbolicHeap(tuple(left.atoms[index] for index in folded), left.pure)
        context = self.solver.context(plain(facts_of(heap)))
        if not all(menu.shapes for menu in menus) or context.refuted():
            return
        start = Sample(context, heap.atoms, heap.pure, folded, is_open=False)
        seen = set()
        for fit in _spread(_PlainFiller(left, opened, start), menus, limit):
            if fit is not None and fit[0] not in seen:
                seen.add(fit[0])
                yield fit[1]
            if len(seen) == limit:
                return

    def shapes(self, predicate: Predicate, extra: int) -> list[SymbolicHeap]:
        return [shape.as_heap() for shape in self._menu(predicate, extra).shapes]

    def _filler(self, left: SymbolicHeap) -> _Filler:
        origins = [index for index, atom in enumerate(left.atoms) if atom.is_cell]
        cells = tuple(left.atoms[index] for index in origins)
        context = self.solver.context([*_separated(cells, 0), *left.pure])
        start = Sample(context, cells, left.pure, origins, ANY_HEAP in left.atoms)
        return _Filler(left, calls_of(left), start)

    def _settled(self, fit: tuple[Choice, Sample]) -> Iterator[Sample]:
        """The sample with one alternative of each disjunction, unless there is none."""
        _, sample = fit
        if (leaf := self.solver.settle(sample.context)) is not None:
            yield Sample(leaf, sample.cells, sample.pure, sample.origins, sample.is_open)

    def _menus_of(self, left: SymbolicHeap, calls: Collection[int], extra: int) -> list[Menu]:
        symbols = [left.atoms[index].symbol for index in calls]
        return [self._menu(symbol, extra) for symbol in symbols if isinstance(symbol, Predicate)]

    def _menu(self, predicate: Predicate, extra: int) -> Menu:
        """The smallest complete unfoldings, with up to `extra` cells more than the least.

        A predicate that grows by several cells a step still gets a shape for each step.
        """
        if (predicate, extra) not in self._menus:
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
            self._menus[predicate, extra] = _SizedMenu(kept)
        return self._menus[predicate, extra]


def calls_of(heap: SymbolicHeap) -> list[int]:
    return [index for index, atom in enumerate(heap.atoms) if isinstance(atom.symbol, Predicate)]


class _SizedMenu(Menu):
    def cost(self, rank: int) -> int:
        """The cells beyond the least, but at most one for each step."""
        if rank >= len(self.shapes):
            return rank
        return min(rank, len(self.shapes[rank].cells) - len(self.shapes[0].cells))


class _Filler:
    """Adds the shapes of the `calls` to a sample. `misfits` counts those that contradicted it."""

    def __init__(self, left: SymbolicHeap, calls: Collection[int], start: Sample) -> None:
        self.start = start
        self.misfits = 0
        self._calls = [(index, left.atoms[index]) for index in calls]

    def first(self, preferences: Sequence[Sequence[Shape]]) -> tuple[Choice, Sample] | None:
        order = range(len(preferences))
        return first_fit(preferences, order, self.start, self.extend, backtracks=False)

    def extend(self, sample: Sample, call: int, shape: Shape) -> Sample | None:
        origin, atom = self._calls[call]
        body = instantiate(atom, shape.as_heap())
        facts = [*body.pure, *_separated(body.atoms, len(sample.cells))]
        if (context := self._assuming(sample.context, facts)) is None:
            self.misfits += 1
            return None
        cells, pure = sample.cells + body.atoms, sample.pure + body.pure
        origins = sample.origins + [origin] * len(body.atoms)
        return Sample(context, cells, pure, origins, sample.is_open)

    def _assuming(self, context: Context, facts: list[Formula]) -> Context | None:
        context = context.assume(facts)
        return None if context.conflict else context


class _PlainFiller(_Filler):
    """With the contents set aside, each shape can be tested in full without the back end."""

    def _assuming(self, context: Context, facts: list[Formula]) -> Context | None:
        context = context.assume(plain(facts))
        return None if context.refuted() else context


def _spread(
    filler: _Filler, menus: list[Menu], limit: int
) -> Iterator[tuple[Choice, Sample] | None]:
    """A roomy fit, and then all others if they are few, or else the smallest and some at random."""

    def around(rank: int) -> tuple[Choice, Sample] | None:
        return filler.first([menu.shapes[rank:] + menu.shapes[:rank][::-1] for menu in menus])

    yield around(ROOMY)
    if len(menus) == 1 or prod(len(menu.shapes) for menu in menus) < limit:
        yield from every_fit(menus, filler.start, filler.extend)
        return
    yield from map(around, range(ROOMY))
    dice = Dice()
    for _ in range(2 * limit):
        yield filler.first(dice.shuffled([menu.shapes for menu in menus]))


def _coincidences(shape: Shape) -> tuple[bool, int]:
    equalities = [p for p in shape.as_heap().pure if isinstance(p, Equal) and p.positive]
    return not shape.cells, len(equalities)


def _separated(cells: Sequence[Atom], first: int) -> list[Formula]:
    return [Owner(cell.args[0], 2 << index) for index, cell in enumerate(cells, first)]
