"""From one choice of shapes to a candidate model: solve for values, and block the right side.

    ls(x, y) * ls(y, z) |- ls(x, z)    with the shapes    x->y    and    y->u * u->z

The first values are all distinct, and the right side matches. That match relied on `z != x`, so
the next values have `z = x`, and nothing matches.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import FALSE, Formula
from slsolver.logic.parameters import CELLS_PER_STEP, MAX_MODEL_CELLS
from slsolver.models.valuation import BuiltCell, Unfolded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import TypeVar

    from slsolver.analysis.enumeration import Choice
    from slsolver.models.refute import Refuter
    from slsolver.models.strategies import Strategies
    from slsolver.models.valuation import Values
    from slsolver.pure.solver import PureSolver

    Result = TypeVar("Result")


class Candidate:
    """A model of the left side. It `is_likely` if the right side was seen to fail on it."""

    __slots__ = ("_choice", "cells", "interpretation", "is_likely", "values")

    def __init__(
        self,
        choice: Choice,
        unfolded: Unfolded,
        values: Values,
        loop_cells: list[BuiltCell],
        is_likely: bool,
    ) -> None:
        self._choice = choice
        self.values = {variable: values[root] for variable, root in unfolded.roots.items()}
        self.cells = unfolded.plain_cells(values) + loop_cells
        self.interpretation = unfolded.interpretation
        self.is_likely = is_likely

    @property
    def cells_before_last_call(self) -> list[BuiltCell]:
        return self.cells[: len(self.cells) - len(self._choice[-1].cells)]


class Examination:
    """Of one choice, within an allowance of steps. There is a `refuter` if there is a right side.

    Afterwards it `is_settled` unless a larger allowance may give more. While it `is_building`, it
    has paused before a large heap that no right side can spoil.
    """

    def __init__(
        self,
        choice: Choice,
        unfolded: Unfolded,
        allowance: int,
        refuter: Refuter | None,
        strategies: Strategies,
        solver: PureSolver,
    ) -> None:
        self.is_settled = True
        self.is_building = False
        self._choice = choice
        self._unfolded = unfolded
        self._allowance = allowance
        self._refuter = refuter
        self._strategies = strategies
        self._solver = solver
        parts = len(unfolded.cells) + len(unfolded.loops) + len(unfolded.rest)
        self._remaining = allowance + 4 * (parts + len(unfolded.rest) * len(unfolded.extents))
        self._demands: list[Formula] = []
        self._blocked: list[Values] = []  # under these every match is blocked, whatever the data

    def candidates(self, offers_unmatched: bool) -> Iterator[Candidate | None]:
        """At most one. With `offers_unmatched`, also one on which matching took too long."""
        while FALSE not in self._demands:
            values = sketch = self._locations_only()
            if values is None:
                values = yield from self._within(self._solve())
            if values is None or self._unfolded.size(values) > MAX_MODEL_CELLS:
                self.is_settled &= self._remaining >= 0
                return
            self._strategies.left_is_satisfiable = True
            loop_cells = yield from self._loop_cells(values)
            if (clause := (yield from self._blocking_clause(values, loop_cells))) is not None:
                self._demands.append(clause)
                continue
            if self._refuter and self._remaining < 0:
                self.is_settled, self._remaining = False, self._allowance
                if not offers_unmatched:
                    return
            if sketch is None:
                yield Candidate(self._choice, self._unfolded, values, loop_cells, self.is_settled)
                return

    def _locations_only(self) -> Values | None:
        """Symbolic matching needs no data, so its first demand can come before any solving."""
        if self._refuter and self._refuter.is_symbolic and not self._blocked:
            return self._unfolded.without_data()
        return None

    def _solve(self) -> Generator[None, None, Values | None]:
        yield
        return self._unfolded.values(self._demands, self._solver)

    def _loop_cells(self, values: Values) -> Generator[None, None, list[BuiltCell]]:
        if not self._unfolded.loops:
            return []
        size = self._unfolded.size(values)
        self._solver.budget.spend(size // (4 if self._refuter else CELLS_PER_STEP))
        self.is_building = self._refuter is None
        yield  # so that it is paid for before it is built
        self.is_building = False
        self._remaining += min(4 * size, 16 * self._allowance)
        return self._unfolded.loop_cells(values)

    def _blocking_clause(
        self, values: Values, loop_cells: list[BuiltCell]
    ) -> Generator[None, None, Formula | None]:
        refuter, unfolded = self._refuter, self._unfolded
        if refuter is None or (visible := refuter.visible(unfolded, values)) in self._blocked:
            return None
        if refuter.is_symbolic:
            self._blocked.append(visible)
        clause = yield from self._within(refuter.blocking_clause(unfolded, values, loop_cells))
        self._strategies.want_equal(refuter.wanted, unfolded.roots)
        refuter.wanted.clear()
        return clause

    def _within(
        self, work: Generator[None, None, Result | None]
    ) -> Generator[None, None, Result | None]:
        """Its result, or None if it takes more steps than remain, which are then negative."""
        with self._solver.budget.share(self._remaining) as share:
            while True:
                try:
                    with self._solver.charging(share):
                        next(work)
                except StopIteration as finished:
                    self._remaining -= share.spent
                    result: Result | None = finished.value
                    return result
                yield
        self._remaining = -1
        return None
