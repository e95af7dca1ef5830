"""What the tableau knows of the way from the root to a goal."""

from __future__ import annotations

from slsolver.logic.parameters import ALLOWANCE_GROWTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.proof import Node
    from slsolver.kernel.terms.assertions import Nested
    from slsolver.kernel.terms.formulas import Formula
    from slsolver.kernel.terms.heaps import Atom


class History:
    """The cells taken and the equations solved, which make a goal's model one of the root.

    `own_cells` is None until a wand extends the heap. Then it is how many cells the root's has.
    """

    __slots__ = ("cells", "equations", "own_cells")

    def __init__(
        self,
        cells: tuple[Atom, ...] = (),
        equations: tuple[Formula, ...] = (),
        own_cells: int | None = None,
    ) -> None:
        self.cells = cells
        self.equations = equations
        self.own_cells = own_cells

    def after(self, cells: tuple[Atom, ...], equations: tuple[Formula, ...]) -> History:
        return History(self.cells + cells, self.equations + equations, self.own_cells)

    def completed(self) -> History:
        """Once every cell of the root's heap has been taken."""
        own_cells = len(self.cells) if self.own_cells is None else self.own_cells
        return History(self.cells, self.equations, own_cells)


class TableauBranch:
    """
    | Field        | Meaning                                                            |
    |--------------|--------------------------------------------------------------------|
    | round        | The number of the round whose allowances it has                    |
    | fuel         | The unfoldings that are still allowed                              |
    | guesses      | Likewise the steps that may lose the proof                         |
    | is_tentative | It is below such a step, so one open goal ends the attempt         |
    | history      | None if a model of the goal says nothing about the root            |
    | ancestors    | The goals above, oldest first                                      |
    | citable      | The places of those since which the heap has shrunk, and not grown |
    """

    __slots__ = ("ancestors", "citable", "fuel", "guesses", "history", "is_tentative", "round")

    def __init__(self, round_: int) -> None:
        self.round = round_
        self.fuel = 1 + round_
        self.guesses = 4 + round_
        self.is_tentative = False
        self.history: History | None = History()
        self.ancestors: tuple[tuple[Node, Nested], ...] = ()
        self.citable = range(0)

    def but(self, **changes: object) -> TableauBranch:
        other = TableauBranch(0)
        for name in self.__slots__:
            setattr(other, name, changes.get(name, getattr(self, name)))
        return other

    @property
    def is_root_guess(self) -> bool:
        return self.is_tentative and not self.ancestors

    def scaled(self, steps: int) -> int:
        """What was so many steps in the first round."""
        factor: int = ALLOWANCE_GROWTH**self.round
        return steps * factor

    def shrunk(self) -> TableauBranch:
        return self.but(citable=range(self.citable.start, len(self.ancestors)))

    def grown(self) -> TableauBranch:
        return self.but(citable=range(len(self.ancestors), len(self.ancestors)))
