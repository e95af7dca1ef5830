"""Shapes: the complete unfoldings of a predicate, smallest first."""

from __future__ import annotations

from heapq import heappop, heappush

from slsolver.analysis.aliasing import Aliases, Aliasing
from slsolver.analysis.branches import Branch, Call, branches_of, least_costs
from slsolver.logic.formulas import FALSE, Formula, Linear, conjuncts, equal
from slsolver.logic.heaps import ANY_HEAP, Atom, Cell, Predicate, SymbolicHeap
from slsolver.logic.symbols import INT, Var
from slsolver.pure.linear import NoSolution, factor_of, project

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from slsolver.logic.budget import Budget

CELL_COST = 2  # and 1 for each unfolding, so that only finitely many shapes share a cost


class Draft:
    """An unfolding under way. `cells` may include loops, which stand for many cells."""

    __slots__ = ("calls", "cells", "rest", "state")

    def __init__(
        self,
        state: Aliasing,
        cells: tuple[Atom, ...] = (),
        rest: tuple[Formula, ...] = (),
        calls: tuple[Call, ...] = (),
    ) -> None:
        self.state = state
        self.cells = cells
        self.rest = rest
        self.calls = calls

    def extended(self, part: Branch | Shape, renaming: dict[Var, Var]) -> Draft | None:
        """With `part` added, whose bound variables get new names in `renaming`."""
        for variable in part.bound:
            renaming[variable] = Var(variable.name, variable.sort)
        state = self.state.extended(part.aliases, renaming)
        if state is None:
            return None
        name = renaming.get
        cells = [Atom(c.symbol, tuple(map(name, c.args, c.args))) for c in part.cells]
        rest = [formula.rename(renaming) for formula in part.rest]
        calls = [(callee, tuple(map(name, args, args))) for callee, args in part.calls]
        return Draft(state, (*self.cells, *cells), (*self.rest, *rest), (*calls, *self.calls))

    def without(self, index: int) -> Draft:
        calls = self.calls[:index] + self.calls[index + 1 :]
        return Draft(self.state, self.cells, self.rest, calls)

    def normalised(self) -> Draft:
        """The same, with each variable replaced by its representative."""
        roots = {variable: self.state.find(variable) for variable in self.state.parent}
        cells = tuple([cell.rename(roots) for cell in self.cells])
        rest = conjuncts([formula.rename(roots) for formula in self.rest]) if self.rest else ()
        calls = tuple([(callee, tuple(map(roots.get, args, args))) for callee, args in self.calls])
        return Draft(self.state, cells, rest, calls)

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

    __slots__ = ("aliases", "bound", "cells", "key", "numbers", "rest", "summary")
    calls: tuple[Call, ...] = ()

    def __init__(self, params: tuple[Var, ...], draft: Draft) -> None:
        """Raises NoSolution if the draft's arithmetic is found to be contradictory."""
        draft = draft.normalised()
        self.cells = draft.cells
        self.rest = _compact(params, draft) if draft.rest else ()
        used = Draft(draft.state, self.cells, self.rest).variables()
        self.bound = tuple([v for v in used if not v.is_nil and v not in params])
        self.aliases = draft.state.restricted(params + self.bound)
        self.summary = draft.state.restricted(params)
        self.numbers = projected([*self.rest, *integer_comparisons(self.aliases)], params)
        self.key = (self.summary.key, frozenset(self.numbers))


def _compact(params: tuple[Var, ...], draft: Draft) -> tuple[Formula, ...]:
    """The draft's `rest` without the integers that only it mentions, if that loses nothing."""
    rows = [row for row in draft.rest if isinstance(row, Linear)]
    if len(rows) < len(draft.rest):
        return draft.rest
    keep = {INT.nil, *params, *draft.state.apart, *[a for cell in draft.cells for a in cell.args]}
    remaining, is_exact = project(rows, keep)
    return tuple(remaining) if is_exact else draft.rest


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


class Grammar:
    """The branches of some predicates, with `ANY_HEAP` spelled out as a predicate over `kinds`."""

    def __init__(self, predicates: Iterable[Predicate], kinds: Iterable[Cell]) -> None:
        self.any_heap = Predicate("true", ())
        cases = [SymbolicHeap(())]
        for kind in kinds:
            args = tuple([Var("junk", sort) for sort in kind.sorts])
            cases.append(SymbolicHeap((Atom(kind, args), ANY_HEAP), (), args))
        self.any_heap.cases = tuple(cases)
        self.branches = {
            predicate: [self.closed(branch) for branch in branches_of(predicate.cases)]
            for predicate in (self.any_heap, *predicates)
        }
        self.least_cost = least_costs(self.branches, CELL_COST, 1)

    def closed(self, branch: Branch) -> Branch:
        if branch.is_open:
            branch.calls += ((self.any_heap, ()),)
            branch.is_open = False
        return branch

    def cost(self, branch: Branch) -> int | None:
        """A lower bound on the cost of completing the branch, or None if that is impossible."""
        total = 1 + CELL_COST * len(branch.cells)
        for callee, _ in branch.calls:
            if callee not in self.least_cost:
                return None
            total += self.least_cost[callee]
        return total


class Unfolder:
    """A best-first enumeration of a predicate's unfoldings, which can be left and resumed.

    `loops` gives further branches for a predicate, each of which stands for two rounds or more of
    its recursion. It is asked only once the enumeration has come that far.
    """

    def __init__(
        self,
        predicate: Predicate,
        grammar: Grammar,
        loops: Callable[[Predicate], list[Branch]] | None = None,
    ) -> None:
        self.predicate = predicate
        self.shapes: list[Shape] = []
        self._grammar = grammar
        self._loops = loops
        self._queue: list[tuple[int, int, Draft, bool]] = []
        self._count = 0
        if predicate in grammar.least_cost:
            start = Draft(Aliasing(), calls=((predicate, predicate.params),))
            self._push(grammar.least_cost[predicate], start)

    def __bool__(self) -> bool:
        """Whether there may be more shapes."""
        return bool(self._queue)

    def reach(self, count: int, moves: int, budget: Budget) -> None:
        """Go on until there are `count` shapes, for at most so many moves."""
        for _ in range(moves):
            if len(self.shapes) >= count or not self._queue:
                return
            self.advance(budget)

    def advance(self, budget: Budget) -> Draft | None:
        """Make one move, and return the draft that it worked on."""
        cost, _, draft, wants_loop = self._queue[0]
        budget.spend(1 + len(draft.cells) // 8 + len(draft.rest))
        if not draft.calls:
            heappop(self._queue)
            try:
                self.shapes.append(Shape(self.predicate.params, draft))
            except NoSolution:
                return None
            return draft
        # Recursive calls wait, so that a draft with only one of them left is a cycle.
        index = next((i for i, c in enumerate(draft.calls) if c[0] is not self.predicate), 0)
        callee, args = draft.calls[index]
        grammar = self._grammar
        branches = self._loops(callee) if wants_loop and self._loops else grammar.branches[callee]
        heappop(self._queue)
        others = draft.without(index)
        for branch in branches:
            if (more := grammar.cost(branch)) is None:
                continue
            if child := others.extended(branch, dict(zip(callee.params, args, strict=True))):
                self._push(cost if wants_loop else cost + more - grammar.least_cost[callee], child)
        if self._loops and not wants_loop and any(branch.calls for branch in branches):
            self._push(cost + 2 * (CELL_COST + 1) + 1, draft, wants_loop=True)
        return draft

    def _push(self, cost: int, draft: Draft, wants_loop: bool = False) -> None:
        self._count += 1
        heappush(self._queue, (cost, self._count, draft, wants_loop))
