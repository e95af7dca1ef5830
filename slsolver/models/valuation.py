"""From a complete unfolding of a left side to numbers: as few values coincide as can be."""

from __future__ import annotations

from slsolver.logic.formulas import UNALLOCATED, Formula, Owner, disjunction, equal, linear
from slsolver.logic.heaps import Cell
from slsolver.logic.symbols import INT, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping, Sequence

    from slsolver.analysis.unfolding import Unfolding
    from slsolver.logic.heaps import Atom
    from slsolver.models.loops import Loop
    from slsolver.pure.solver import PureSolver

BuiltCell = tuple[Cell, tuple[int, ...]]
Sum = tuple[list[tuple[Var, int]], int]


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

    def values(self, demands: Sequence[Formula], solver: PureSolver) -> dict[Var, int] | None:
        """A value for each representative, if the solver finds some that also meet `demands`."""
        formulas = [*self.rest, *demands]
        values: dict[Var, int] | None = {}
        if formulas:
            values = solver.context(formulas + self._aliasing(formulas)).model()
        if values is None:
            return None
        fresh = max(map(abs, values.values()), default=0)
        for variable in self.variables:
            if variable in values:
                continue
            if variable.is_nil and (not variable.sort.is_data or not formulas):
                values[variable] = 0
            else:
                values[variable] = fresh = fresh + 1
        return values

    def _aliasing(self, formulas: list[Formula]) -> list[Formula]:
        """What is known of the variables of these formulas. The others will be given new values."""
        variables = {variable: None for formula in formulas for variable in formula.variables}
        aliases = self.state.restricted(variables)
        found = [equal(left, right, False) for left, right in aliases.apart]
        found += [Owner(address, 2 << index) for index, address in enumerate(aliases.allocated)]
        return found + [Owner(v, UNALLOCATED) for v in variables if v.is_nil]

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

    def loop_cells(self, values: Mapping[Var, int]) -> list[BuiltCell] | None:
        """None if computed addresses collide, which the solver cannot see from a loop's ends."""
        cells: list[BuiltCell] = []
        fresh = 1 + max(map(abs, values.values()))
        for atom in self.loops:
            loop, args = _loop(atom), [values[arg] for arg in atom.args]
            cells += loop.build(args, values[INT.nil], fresh)
            fresh += args[0] * len(loop.cycle.pointers)
        if any(_loop(atom).cycle.numeric_addresses for atom in self.loops):
            everything = self.plain_cells(values) + cells
            addresses = [args[0] for kind, args in everything if kind.sorts[0] is INT]
            if len({values[INT.nil], *addresses}) <= len(addresses):
                return None
        return cells

    def separation(self) -> list[Formula]:
        """That each loop's range of computed addresses avoids nil and all other cells."""
        points = [INT.nil, *[cell.args[0] for cell in self.cells if cell.args[0].sort is INT]]
        ranges: list[tuple[Sum, Sum]] = [(([(p, 1)], 0), ([(p, 1)], 0)) for p in points]
        found = []
        for atom in self.loops:
            loop, earlier = _loop(atom), ranges.copy()
            for address in loop.cycle.numeric_addresses:
                first, stride = atom.args[1 + loop.firsts.index(address)], loop.strides[address]
                start, end = ([(first, 1)], 0), ([(first, 1), (atom.args[0], stride)], -stride)
                low, high = (start, end) if stride > 0 else (end, start)
                found += [disjunction([_less(high, a), _less(b, low)]) for a, b in earlier]
                ranges.append((low, high))
        return found


def _less(left: Sum, right: Sum) -> Formula:
    return linear([*left[0], *[(v, -k) for v, k in right[0]]], left[1] - right[1] + 1, "<=")


def _loop(atom: Atom) -> Loop:
    from slsolver.models.loops import Loop

    assert isinstance(atom.symbol, Loop)
    return atom.symbol
