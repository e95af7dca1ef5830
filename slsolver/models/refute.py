"""The search for a counter-model within one complete unfolding of the left side.

Start from values that coincide as little as they can. If the right side holds, its derivation
relied on some facts about them: ask for values that break one of those facts, and try again. So
aliasing is tried only where it matters (Navarro Pérez and Rybalchenko, APLAS 2013).
"""

from __future__ import annotations

from slsolver.analysis.bindings import Bindings, Slot, Stack
from slsolver.analysis.branches import compared
from slsolver.analysis.matching import Goal, Search
from slsolver.logic.formulas import Formula, Linear, disjunction, linear
from slsolver.logic.symbols import Var
from slsolver.pure.linear import factor_of, project

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Mapping

    from slsolver.analysis.definitions import Definitions
    from slsolver.logic.heaps import Sequent
    from slsolver.logic.symbols import Sort
    from slsolver.models.valuation import BuiltCell, Unfolded
    from slsolver.pure.solver import PureSolver

STRETCH = 8  # a loop that the right side accepts is tried again this many times longer


class Refuter:
    """`wanted` collects the pairs of variables that an unfolding kept apart to its own cost."""

    def __init__(
        self, sequent: Sequent, definitions: Definitions, largest_constant: int, solver: PureSolver
    ) -> None:
        self._definitions = definitions
        self._disjuncts = definitions.branches_of(sequent.right)
        self.wanted: list[tuple[Var, Var]] = []
        self._largest_constant = largest_constant
        self._solver = solver

    def blocking_clause(
        self, unfolded: Unfolded, values: Mapping[Var, int], loop_cells: list[BuiltCell]
    ) -> Generator[None, None, Formula | None]:
        """Returns None if the heap seems to refute the right side, or else what another must do."""
        bindings = yield from self._match(unfolded, values, loop_cells)
        if bindings is None:
            return None
        self._solver.budget.spend(1 + len(bindings.used) // (32 if unfolded.loops else 6))
        ways = []
        for reason in bindings.reasons(only_direct=bool(unfolded.loops)):
            pair = compared(reason)
            if pair is not None and not pair[2] and unfolded.state.differ(pair[0], pair[1]):
                self.wanted.append(pair[:2])
            else:
                ways.append(reason.negate())
        for loop in unfolded.loops:
            rounds = loop.args[0]
            if (longer := self._stretched(unfolded, rounds, values[rounds])) is not None:
                ways.append(_at_least(rounds, longer))
        return disjunction(ways)

    def _stretched(self, unfolded: Unfolded, rounds: Var, present: int) -> int | None:
        """More rounds to try: at most what the left side allows, as faults gather at the limit."""
        wanted = min(STRETCH * present, self._largest_constant + 1)
        if present < wanted:
            rows = [row for row in unfolded.rest if isinstance(row, Linear)]
            self._solver.budget.spend(len(rows))
            for bound in project(rows, (rounds,))[0]:
                factor = factor_of(bound, rounds)
                is_upper = bound.relation == "=" or (bound.relation == "<=" and factor > 0)
                if is_upper and not bound.modulus:
                    wanted = min(wanted, -bound.constant // factor)
        return wanted if present < wanted else None

    def _match(
        self, unfolded: Unfolded, values: Mapping[Var, int], loop_cells: list[BuiltCell]
    ) -> Generator[None, None, Bindings | None]:
        slots = Stack(unfolded.state.find, values.get)
        heap: list[Goal] = [(c.symbol, [slots[arg] for arg in c.args]) for c in unfolded.cells]
        if loop_cells:
            # An integer that happens to equal a variable need not do so under other values.
            by_value: dict[tuple[Sort, int], Slot] = {
                (root.sort, values[root]): slots[root]
                for root in unfolded.variables
                if not root.sort.is_data
            }
            for kind, args in loop_cells:
                keys = zip(kind.sorts, args, strict=True)
                row = [by_value.get(key) or by_value.setdefault(key, Slot(*key)) for key in keys]
                heap.append((kind, row))
        self._solver.budget.spend(1 + len(heap) // 8)
        search = Search(self._definitions, heap, slots)
        for state in search.run(self._disjuncts, self._solver.budget, all_ways=False):
            if state is None:
                yield
            elif search.bindings.is_solvable(self._solver):
                return search.bindings
        return None


def _at_least(variable: Var, bound: int) -> Formula:
    return linear([(variable, -1)], bound, "<=")
