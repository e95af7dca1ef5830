"""Which choices of shapes to try first. Each strategy yields None after a piece of work."""

from __future__ import annotations

from slsolver.analysis.aliasing import Aliases
from slsolver.analysis.enumeration import Choice, Dice
from slsolver.logic.parameters import FIRST_WIDTH, FITTING_STEPS, MOVES_PER_SHAPE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Mapping, Sequence

    from slsolver.analysis.definitions import Definitions
    from slsolver.analysis.unfolding import Shape
    from slsolver.kernel.terms.heaps import Predicate, Sequent
    from slsolver.kernel.terms.symbols import Var
    from slsolver.models.choices import Chooser


Preferences = list[list["Shape"]]  # for each call, the shapes to try in order


class Strategies:
    def __init__(self, chooser: Chooser, sequent: Sequent, definitions: Definitions) -> None:
        self.left_is_satisfiable = False
        self._chooser = chooser
        self._sequent = sequent
        self._definitions = definitions
        self._calls = range(len(chooser.left.calls))
        self._witnesses: dict[Predicate, list[Shape]] = {}
        self._wanted: dict[object, Aliases] = {}
        self._allowance = FITTING_STEPS

    def want_equal(self, pairs: Iterable[tuple[Var, Var]], roots: Mapping[Var, Var]) -> None:
        """Note variables that should be equal, which takes other shapes.

        If one is inside a shape, the other must at least not be allocated. It is not, if it can be
        allocated once more.
        """
        for pair in pairs:
            named = [variable for variable in pair if variable in roots or variable.is_nil]
            wanted = [Aliases(equal=(pair,))] if len(named) == 2 else []
            wanted += [Aliases(allocated=(variable,)) for variable in named if not variable.is_nil]
            self._wanted.update({aliases.key: aliases for aliases in wanted})

    def likely(self) -> Iterator[Choice | None]:
        """The smallest shapes, the roomiest, and small changes to those, among ever more shapes."""
        yield self._first(self._shapes(1), self._calls)
        width = FIRST_WIDTH
        while True:
            smallest = self._shapes(width)
            yield self._first(self._with_witnesses(smallest), self._calls)
            if any(shape.has_loop for row in smallest for shape in row):  # these fit many sizes
                yield self._first([sorted(row, key=_is_rigid) for row in smallest], self._calls)
            if self.left_is_satisfiable:
                yield from self._variations(smallest)
            width *= 2
            self._allowance *= 2

    def witnessed(self) -> Iterator[Choice | None]:
        """A choice around each new witness: for what lies deep, and for each small number."""
        from slsolver.models.witnesses import Witnesses

        for found in Witnesses(self._sequent, self._definitions, self._chooser.solver).found():
            yield None
            if found is not None:
                predicate, shape = found
                self._witnesses.setdefault(predicate, []).append(shape)
                for index, (callee, _) in enumerate(self._chooser.left.calls):
                    if callee is predicate:
                        rows = self._with_witnesses(self._shapes(1))
                        yield (choice := self._around(index, shape, rows))
                        if choice and len(rows) > 1:  # a bound on a total fails at the extremes
                            largest = [sorted(row, key=lambda s: -len(s.cells)) for row in rows]
                            yield self._around(index, shape, largest)

    def _with_witnesses(self, preferences: Preferences) -> Preferences:
        calls = self._chooser.left.calls
        return [row + self._witnesses.get(calls[i][0], []) for i, row in enumerate(preferences)]

    def _around(self, index: int, shape: Shape, others: Preferences) -> Choice | None:
        order = [index, *[other for other in self._calls if other != index]]
        return self._first([*others[:index], [shape], *others[index + 1 :]], order)

    def _variations(self, smallest: Preferences) -> Iterator[Choice | None]:
        roomiest = [_roomiest_first(shapes) for shapes in smallest]
        yield self._first(roomiest, self._calls)
        for wanted in list(self._wanted.values()):
            yield self._first(roomiest, self._calls, wanted)
        for rank in range(max(map(len, smallest), default=0)):
            for index in self._calls:
                for shape in smallest[index][rank : rank + 1]:
                    yield self._around(index, shape, roomiest)
                    if len(self._calls) > 1:
                        yield self._around(index, shape, smallest)

    def shuffled(self) -> Iterator[Choice | None]:
        """Arbitrary choices, for failures that need several calls to do something at once."""
        if len(self._calls) < 2 or not self._sequent.right:
            return
        dice = Dice()
        while True:
            width = FIRST_WIDTH + dice.below(2) * dice.below(2 * FIRST_WIDTH)
            preferences = dice.shuffled(self._shapes(width))
            self._chooser.solver.budget.spend(len(preferences) // 4)
            yield self._first(preferences, dice.permutation(len(preferences)))

    def _shapes(self, width: int) -> Preferences:
        chooser = self._chooser
        for unfolder in chooser.unfolders.values():
            unfolder.reach(width, MOVES_PER_SHAPE * width, chooser.solver.budget)
        return [chooser.unfolders[callee].shapes[:width] for callee, _ in chooser.left.calls]

    def _first(
        self, preferences: Preferences, order: Sequence[int], wanted: Aliases | None = None
    ) -> Choice | None:
        """None if there is no such choice, or if it takes too long to find for now."""
        solver = self._chooser.solver
        steps = self._allowance + 2 * self._chooser.least_work(preferences)
        with solver.budget.share(steps) as share, solver.charging(share):
            return self._chooser.first(preferences, order, wanted)
        self._allowance += self._allowance // 2
        return None


def _roomiest_first(shapes: list[Shape]) -> list[Shape]:
    """Room for aliasing takes two cells. More would only make the counter-model harder to read."""
    small = [s for s in shapes[:FIRST_WIDTH] if len(s.cells) < len(shapes[0].cells) + FIRST_WIDTH]
    return small[::-1] + [shape for shape in shapes if shape not in small]


def _is_rigid(shape: Shape) -> bool:
    return not shape.has_loop
