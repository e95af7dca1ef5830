"""From a complete unfolding of a left side to numbers: as few values coincide as can be."""

from __future__ import annotations

from slsolver.logic.formulas import UNALLOCATED, Formula, Owner
from slsolver.logic.heaps import Cell
from slsolver.logic.symbols import INT, Var
from slsolver.models.placement import Extent, extents_of, highest, placed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping, Sequence

    from slsolver.analysis.unfolding import Unfolding
    from slsolver.logic.heaps import Atom
    from slsolver.models.loops import Loop
    from slsolver.pure.solver import PureSolver

BuiltCell = tuple[Cell, tuple[int, ...]]


class Unfolded:
    """A left side without calls. All its variables but those of `named` are representatives."""

    def __init__(self, unfolding: Unfolding, named: Iterable[Var]) -> None:
        unfolding = unfolding.normalised()
        self.state = unfolding.state
        self.rest = unfolding.rest
        self.cells = [atom for atom in unfolding.cells if atom.is_cell]
        self.loops = [atom for atom in unfolding.cells if not atom.is_cell]
        self.roots = {variable: self.state.find(variable) for variable in named}
        self.variables = (
            {INT.nil: None} | dict.fromkeys(self.roots.values()) | unfolding.variables()
        )
        self._blocks = extents_of(self.loops, ())
        self.placed_count = len(extents_of(unfolding.cells, self.variables))

    def values(self, demands: Sequence[Formula], solver: PureSolver) -> dict[Var, int] | None:
        """A value for each representative, if the solver finds some that also meet `demands`."""
        formulas = [*self.rest, *demands]
        used = {variable: None for formula in formulas for variable in formula.variables}
        aliases = self.state.restricted(used)
        formulas += aliases.comparisons()
        formulas += [Owner(v, UNALLOCATED) for v in used if v.is_nil and v.sort is not INT]
        places = [address for address in aliases.allocated if address.sort is not INT]
        formulas += [Owner(address, 2 << index) for index, address in enumerate(places)]
        extents = extents_of([*self.loops, *self.cells], used)

        def solve(formulas: list[Formula]) -> dict[Var, int] | None:
            return solver.context(formulas).model() if formulas else {}

        values = (
            placed(formulas, [Extent(INT.nil), *extents], solve) if extents else solve(formulas)
        )
        if values is None:
            return None
        fresh = self._largest(values)
        for variable in self.variables:
            if variable in values:
                continue
            if variable.is_nil and (not variable.sort.is_data or not formulas):
                values[variable] = 0
            else:
                values[variable] = fresh = fresh + 1
        return values

    def _largest(self, values: Mapping[Var, int]) -> int:
        return max([highest(self._blocks, values), *map(abs, values.values())])

    def size(self, values: Mapping[Var, int]) -> int:
        """The number of cells, counting a round without any as one."""
        rounds = [values[a.args[0]] * max(1, len(_loop(a).cycle.cells)) for a in self.loops]
        return len(self.cells) + sum(rounds)

    def plain_cells(self, values: Mapping[Var, int]) -> list[BuiltCell]:
        return [
            (cell.symbol, tuple([values[arg] for arg in cell.args]))
            for cell in self.cells
            if isinstance(cell.symbol, Cell)
        ]

    def loop_cells(self, values: Mapping[Var, int]) -> list[BuiltCell]:
        cells: list[BuiltCell] = []
        fresh = 1 + self._largest(values)
        for atom in self.loops:
            loop, args = _loop(atom), [values[arg] for arg in atom.args]
            cells += loop.build(args, values[INT.nil], fresh)
            fresh += args[0] * len(loop.cycle.pointers)
        return cells


def _loop(atom: Atom) -> Loop:
    from slsolver.models.loops import Loop

    assert isinstance(atom.symbol, Loop)
    return atom.symbol
