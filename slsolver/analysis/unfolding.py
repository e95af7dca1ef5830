"""Shapes: the complete unfoldings of a predicate, smallest first.

ls(a, b)   a = b,   a->{b} & a != b,   a->{u} * u->{b} & a != b & u != b,   ...
"""

from __future__ import annotations

from heapq import heappop, heappush

from slsolver.analysis.aliasing import Aliases, Aliasing
from slsolver.analysis.branches import Branch, Call
from slsolver.analysis.definitions import Definitions
from slsolver.kernel.terms.formulas import FALSE, Formula, Linear, conjuncts, equal
from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import CELL_COST
from slsolver.pure.linear import NoSolution, factor_of, project

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from slsolver.logic.budget import Budget


class Unfolding:
    """One that may still have calls. `cells` may include loops, which stand for many cells."""

    __slots__ = ("_added", "_rest", "calls", "cells", "state")

    def __init__(
        self,
        state: Aliasing,
        cells: tuple[Atom, ...] = (),
        rest: tuple[Formula, ...] = (),
        calls: tuple[Call, ...] = (),
    ) -> None:
        self.state = state
        self.cells = cells
        self.calls = calls
        self._rest = rest
        self._added: tuple[tuple[Formula, ...], dict[Var, Var]] | None = None

    @property
    def rest(self) -> tuple[Formula, ...]:
        """The latest part's are renamed only now, since most unfoldings never get their turn."""
        if self._added is not None:
            (formulas, renaming), self._added = self._added, None
            self._rest += tuple([formula.rename(renaming) for formula in formulas])
        return self._rest

    def extended(self, part: Branch | Shape, renaming: dict[Var, Var]) -> Unfolding | None:
        """With `part` added, whose bound variables get new names in `renaming`."""
        for variable in part.bound:
            renaming[variable] = Var(variable.name, variable.sort)
        state = self.state.extended(part.aliases, renaming)
        if state is None:
            return None
        name = renaming.get
        cells = [Atom(c.symbol, tuple(map(name, c.args, c.args))) for c in part.cells]
        calls = [(callee, tuple(map(name, args, args))) for callee, args in part.calls]
        larger = Unfolding(state, (*self.cells, *cells), self.rest, (*calls, *self.calls))
        larger._added = part.rest, renaming.copy()
        return larger

    def without(self, index: int) -> Unfolding:
        calls = self.calls[:index] + self.calls[index + 1 :]
        return Unfolding(self.state, self.cells, self.rest, calls)

    def normalised(self) -> Unfolding:
        """The same, with each variable replaced by its representative."""
        roots = {variable: self.state.find(variable) for variable in self.state.parent}
        cells = tuple([cell.rename(roots) for cell in self.cells])
        rest = conjuncts([formula.rename(roots) for formula in self.rest]) if self.rest else ()
        calls = tuple([(callee, tuple(map(roots.get, args, args))) for callee, args in self.calls])
        return Unfolding(self.state, cells, rest, calls)

    def variables(self) -> dict[Var, None]:
        found = {arg: None for cell in self.cells for arg in cell.args}
        found.update({v: None for formula in self.rest for v in formula.variables})
        found.update({arg: None for _, args in self.calls for arg in args})
        return found


class Shape:
    """A formula without calls that implies a predicate.

    `summary` and `numbers` are what it says of the parameters: all that a caller needs to know in
    order to choose among shapes. Shapes with the same `key` fit in the same places.
    """

    __slots__ = ("_heap", "aliases", "bound", "cells", "key", "numbers", "rest", "summary")
    calls: tuple[Call, ...] = ()

    def __init__(self, params: tuple[Var, ...], unfolding: Unfolding) -> None:
        """Raises NoSolution if the unfolding's arithmetic is found to be contradictory."""
        unfolding = unfolding.normalised()
        self.cells = unfolding.cells
        self.rest = _compact(params, unfolding) if unfolding.rest else ()
        used = Unfolding(unfolding.state, self.cells, self.rest).variables()
        self.bound = tuple(v for v in used if not v.is_nil and v not in params)
        self.aliases = unfolding.state.restricted(params + self.bound)
        self.summary = unfolding.state.restricted(params)
        self.numbers = projected([*self.rest, *integer_comparisons(self.aliases)], params)
        self.key = (self.summary.key, frozenset(self.numbers))
        self._heap: SymbolicHeap | None = None

    @property
    def has_loop(self) -> bool:
        return not all(atom.is_cell for atom in self.cells)

    def as_heap(self) -> SymbolicHeap:
        if self._heap is None:
            pure = (*self.aliases.comparisons(), *self.rest)
            self._heap = SymbolicHeap(self.cells, pure, self.bound)
        return self._heap


def _compact(params: tuple[Var, ...], unfolding: Unfolding) -> tuple[Formula, ...]:
    """The unfolding's `rest` without the integers that only it mentions, if that loses nothing."""
    rows = [row for row in unfolding.rest if isinstance(row, Linear)]
    if len(rows) < len(unfolding.rest):
        return unfolding.rest
    stored = [arg for cell in unfolding.cells for arg in cell.args]
    keep = {INT.nil, *params, *unfolding.state.apart, *stored}
    remaining, is_exact = project(rows, keep)
    return tuple(remaining) if is_exact else unfolding.rest


def integer_comparisons(aliases: Aliases) -> list[Formula]:
    found = [equal(left, right) for left, right in aliases.equal if left.sort is INT]
    return found + [equal(left, right, False) for left, right in aliases.apart if left.sort is INT]


def projected(formulas: Sequence[Formula], params: tuple[Var, ...]) -> list[Linear]:
    """Arithmetic on the parameters that follows from the formulas. Raises NoSolution."""
    if not formulas:
        return []
    if FALSE in formulas:
        raise NoSolution
    keep = [*params, INT.nil]
    rows, _ = project([row for row in formulas if isinstance(row, Linear)], keep)
    solved = []
    for param in params:  # an equation takes its variable out of the rest, so like looks alike
        for row in rows:
            if row.relation == "=" and not row.modulus and abs(factor_of(row, param)) == 1:
                keep.remove(param)
                solved.append(row)
                rows, _ = project(rows, keep)
                break
    project(rows, ())
    return solved + rows


class Unfolder:
    """A best-first enumeration of a predicate's unfoldings, which can be left and resumed.

    `ANY_HEAP` unfolds as the predicate `junk`, or else is empty. `loops` gives further branches for
    a predicate, each of which stands for two rounds or more of its recursion. It is asked only once
    the enumeration has come that far.
    """

    def __init__(
        self,
        predicate: Predicate,
        definitions: Definitions,
        junk: Predicate | None = None,
        loops: Callable[[Predicate], list[Branch]] | None = None,
    ) -> None:
        self.predicate = predicate
        self.shapes: list[Shape] = []
        self.moves = 0
        self._definitions = definitions
        self._junk = junk
        self._loops = loops
        self._queue: list[tuple[int, int, Unfolding, bool]] = []
        self._count = 0
        if definitions.branches(predicate):
            start = Unfolding(Aliasing(), calls=((predicate, predicate.params),))
            self._push(definitions.costs[predicate], start)

    def __bool__(self) -> bool:
        """Whether there may be more shapes."""
        return bool(self._queue)

    def least_size(self) -> int:
        """A lower bound on the cells of the unfolding that is next in turn."""
        unfolding = self._queue[0][2]
        return len(unfolding.cells) + sum(self._definitions.sizes[p] for p, _ in unfolding.calls)

    def reach(self, count: int, moves: int, budget: Budget) -> None:
        """Go on until there are `count` shapes, for at most so many moves."""
        for _ in range(moves):
            if len(self.shapes) >= count or not self._queue:
                return
            self.advance(budget)

    def advance(self, budget: Budget) -> Unfolding | None:
        """Make one move, and return the unfolding that it worked on."""
        cost, _, unfolding, wants_loop = self._queue[0]
        budget.spend(1 + len(unfolding.cells) // 8 + len(unfolding.rest))
        self.moves += 1
        if unfolding.calls:
            self._unfold(cost, unfolding, wants_loop)
            return unfolding
        heappop(self._queue)
        try:
            self.shapes.append(Shape(self.predicate.params, unfolding))
        except NoSolution:
            return None
        return unfolding

    def _unfold(self, cost: int, unfolding: Unfolding, wants_loop: bool) -> None:
        """Replace the unfolding, which is first in the queue, by one for each branch of a call."""
        calls, definitions = unfolding.calls, self._definitions
        # Recursive calls wait, so that an unfolding with only one of them left is a cycle.
        index = next((i for i, call in enumerate(calls) if call[0] is not self.predicate), 0)
        callee, args = calls[index]
        branches = (self._loops if wants_loop and self._loops else definitions.branches)(callee)
        heappop(self._queue)  # only now, since the search for loops may run out of steps
        others = unfolding.without(index)
        for branch in branches:
            if child := others.extended(branch, dict(zip(callee.params, args, strict=True))):
                if branch.is_open and self._junk:
                    child.calls += ((self._junk, ()),)
                more = 0 if wants_loop else definitions.cost(branch) - definitions.costs[callee]
                self._push(cost + more, child)
        if self._loops and not wants_loop and any(branch.calls for branch in branches):
            after_two_rounds = cost + 2 * (CELL_COST + 1) + 1
            self._push(after_two_rounds, unfolding, wants_loop=True)

    def _push(self, cost: int, unfolding: Unfolding, wants_loop: bool = False) -> None:
        self._count += 1
        heappush(self._queue, (cost, self._count, unfolding, wants_loop))
