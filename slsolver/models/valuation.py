"""From a complete unfolding of a left side to values, of which as few coincide as can be."""

from __future__ import annotations

from slsolver.kernel.terms.formulas import UNALLOCATED, Formula, Owner
from slsolver.kernel.terms.heaps import Cell
from slsolver.kernel.terms.model import samples
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.equations import has_theory
from slsolver.models.placement import Extent, Repetition, extents_of, highest, placed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from slsolver.analysis.unfolding import Unfolding
    from slsolver.pure.interpretation import Interpretation
    from slsolver.pure.solver import PureSolver

    Values = dict[Var, Any]

BuiltCell = tuple[Cell, tuple["Any", ...]]


class Unfolded:
    """A left side without calls. All its variables but those of `named` are representatives.

    `interpretation` is that of the functions, and goes with the latest `values`.
    """

    def __init__(self, unfolding: Unfolding, named: Iterable[Var]) -> None:
        unfolding = unfolding.normalised()
        self.state = unfolding.state
        self.rest = unfolding.rest
        self.cells = [atom for atom in unfolding.cells if atom.is_cell]
        self.loops = [
            (a.symbol, a.args) for a in unfolding.cells if isinstance(a.symbol, Repetition)
        ]
        self.roots = {variable: self.state.find(variable) for variable in named}
        self.variables = dict.fromkeys([INT.nil, *self.roots.values()]) | unfolding.variables()
        self.extents = extents_of(unfolding.cells, self.variables)
        self.interpretation: Interpretation | None = None

    def values(self, demands: Sequence[Formula], solver: PureSolver) -> Values | None:
        """A value for each representative, if the solver finds some that also meet `demands`."""
        formulas = [*self.rest, *demands]
        used = {variable: None for formula in formulas for variable in formula.variables}
        used.update({v.sort.nil: None for v in used if not v.sort.is_data})
        used.update({v: None for v in self.state.apart if is_compound(v)})
        formulas += self._aliasing_of(used)

        def solve(formulas: list[Formula]) -> Values | None:
            if not any(map(has_theory, formulas)):
                return solver.context(formulas).model() if formulas else {}
            if not (found := solver.interpret(formulas)):
                return None
            self.interpretation = found
            return found.values

        extents = [extent for extent in self.extents if extent.count or extent.first in used]
        values = (
            placed(formulas, [Extent(INT.nil), *extents], solve) if extents else solve(formulas)
        )
        return None if values is None else self._completed(values)

    def _aliasing_of(self, used: dict[Var, None]) -> list[Formula]:
        """What the cells and comparisons say of these. Integer addresses are `placed` instead."""
        aliases = self.state.restricted(used)
        nils = [variable for variable in used if variable.is_nil and not variable.sort.is_data]
        places = [address for address in aliases.allocated if address.sort is not INT]
        return [
            *aliases.comparisons(),
            *[Owner(nil, UNALLOCATED) for nil in nils],
            *[Owner(address, 2 << index) for index, address in enumerate(places)],
        ]

    def without_data(self) -> Values | None:
        """Values that are right only for the locations, if those do not depend on the data."""
        return None if self.loops or self.extents else self._completed({})

    def _completed(self, values: Values) -> Values:
        """With a new value for each representative that has none."""
        fresh = self._largest(values)
        for variable in self.variables:
            if variable in values:
                continue
            if is_compound(variable):
                values[variable] = samples(variable.sort, 1)[0]
            elif variable.is_nil and (not variable.sort.is_data or not values):
                values[variable] = 0
            else:
                values[variable] = fresh = fresh + 1
        return values

    def _largest(self, values: Values) -> int:
        blocks = [extent for extent in self.extents if extent.count]
        numbers = [abs(value) for value in values.values() if isinstance(value, int)]
        return max([highest(blocks, values), *numbers])

    def size(self, values: Values) -> int:
        """The number of cells, counting a round without any as one."""
        return len(self.cells) + sum(values[args[0]] * loop.width for loop, args in self.loops)

    def plain_cells(self, values: Values) -> list[BuiltCell]:
        return [
            (cell.symbol, tuple([values[arg] for arg in cell.args]))
            for cell in self.cells
            if isinstance(cell.symbol, Cell)
        ]

    def loop_cells(self, values: Values) -> list[BuiltCell]:
        cells: list[BuiltCell] = []
        fresh = 1 + self._largest(values)
        for loop, args in self.loops:
            more, fresh = loop.build([values[arg] for arg in args], values[INT.nil], fresh)
            cells += more
        return cells


def is_compound(variable: Var) -> bool:
    """Whether its value is a collection, an array or a datatype's, and so no number."""
    return variable.sort.is_data and variable.sort is not INT
