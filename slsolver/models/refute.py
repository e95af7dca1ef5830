"""The search for a counter-model within one complete unfolding of the left side.

Start from values that coincide as little as they can. If the right side holds, its derivation
relied on some facts about them: ask for values that break one of those facts, and try again. So
aliasing is tried only where it matters (Navarro Pérez and Rybalchenko, APLAS 2013).

A right side about contents is matched with the data left symbolic, since the value of a set does
not tell how to split it. Then every match is blocked at once.
"""

from __future__ import annotations

from slsolver.analysis.branches import compared
from slsolver.analysis.matching.bindings import Bindings, Slot, Stack
from slsolver.analysis.matching.cells import CellSearch
from slsolver.analysis.matching.search import Given
from slsolver.kernel.terms.formulas import FALSE, Formula, Linear, conjunction, disjunction, linear
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.parameters import LOOP_STRETCH
from slsolver.pure.linear import factor_of, project

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence

    from slsolver.analysis.definitions import Definitions
    from slsolver.kernel.terms.heaps import SymbolicHeap
    from slsolver.models.valuation import BuiltCell, Unfolded, Values
    from slsolver.pure.solver import PureSolver


class Refuter:
    """`wanted` collects the pairs of variables that an unfolding kept apart to its own cost."""

    def __init__(
        self,
        right: Sequence[SymbolicHeap],
        is_symbolic: bool,
        largest_constant: int,
        definitions: Definitions,
        solver: PureSolver,
    ) -> None:
        self.is_symbolic = is_symbolic
        self.wanted: list[tuple[Var, Var]] = []
        self._definitions = definitions
        self._disjuncts = definitions.branches_of(right)
        self._largest_constant = largest_constant
        self._solver = solver

    def visible(self, unfolded: Unfolded, values: Values) -> dict[Var, int]:
        """The values that matching looks at, up to a renaming of the locations."""
        if not self.is_symbolic:
            return values
        seen = {extent.first: values[extent.first] for extent in unfolded.extents}
        names: dict[object, int] = {}
        for variable in unfolded.variables:
            if not variable.sort.is_data:
                value = values[variable]
                seen[variable] = value if unfolded.loops else names.setdefault(value, len(names))
        return seen

    def blocking_clause(
        self, unfolded: Unfolded, values: Values, loop_cells: list[BuiltCell]
    ) -> Generator[None, None, Formula | None]:
        """Returns None if the heap seems to refute the right side, or else what another must do."""
        stack = Stack(unfolded.state.find, self.visible(unfolded, values).get)
        heap: list[Given] = [(c.symbol, [stack[arg] for arg in c.args]) for c in unfolded.cells]
        if loop_cells:
            heap += _built_cells(loop_cells, unfolded, values, stack)
        self._solver.budget.spend(1 + len(heap) // 8)
        search = CellSearch(self._definitions, heap, stack)
        clauses = []
        for state in search.run(self._disjuncts, self._solver.budget, all_ways=self.is_symbolic):
            if state is None:
                yield
            elif self.is_symbolic or search.bindings.is_solvable(self._solver):
                clauses.append(self._blocking(search.bindings, unfolded, values))
                if not self.is_symbolic or clauses[-1] == FALSE:
                    break
        return conjunction(clauses) if clauses else None

    def _blocking(self, bindings: Bindings, unfolded: Unfolded, values: Values) -> Formula:
        self._solver.budget.spend(1 + len(bindings.used) // (32 if unfolded.loops else 6))
        ways = []
        for reason in bindings.reasons(bool(unfolded.loops), is_exact=self.is_symbolic):
            match compared(reason):
                case (one, other, False) if unfolded.state.differ(one, other):
                    self.wanted.append((one, other))
                case _:
                    ways.append(reason.negate())
        for _, (rounds, *_) in unfolded.loops:
            if (longer := self._stretched(unfolded, rounds, values[rounds])) is not None:
                ways.append(linear([(rounds, -1)], longer, "<="))
        return disjunction(ways)

    def _stretched(self, unfolded: Unfolded, rounds: Var, present: int) -> int | None:
        """More rounds to try: at most what the left side allows, as faults gather at the limit."""
        wanted = min(LOOP_STRETCH * present, self._largest_constant + 1)
        if present < wanted:
            rows = [row for row in unfolded.rest if isinstance(row, Linear)]
            self._solver.budget.spend(len(rows))
            for bound in project(rows, (rounds,))[0]:
                factor = factor_of(bound, rounds)
                is_upper = bound.relation == "=" or (bound.relation == "<=" and factor > 0)
                if is_upper and not bound.modulus:
                    wanted = min(wanted, -bound.constant // factor)
        return wanted if present < wanted else None


def _built_cells(
    cells: list[BuiltCell], unfolded: Unfolded, values: Values, stack: Stack
) -> list[Given]:
    """A location is a variable's if their values agree. An integer may agree only by chance."""
    slots = {(v.sort, values[v]): stack[v] for v in unfolded.variables if not v.sort.is_data}
    given: list[Given] = []
    for kind, args in cells:
        keys = zip(kind.sorts, args, strict=True)
        given.append((kind, [slots.get(key) or slots.setdefault(key, Slot(*key)) for key in keys]))
    return given
