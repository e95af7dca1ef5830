"""The ways in which a symbolic heap describes a heap of known shape, and what each relies on.

Matching unfolds predicates top-down, as Prolog would. It is not trusted: a match that it misses
leads at worst to a candidate that the evaluator rejects, or to a goal that is dropped in vain.
"""

from __future__ import annotations

from itertools import combinations

from slsolver.analysis.bindings import DIFFERENT, Bindings, Mark, Slot, Stack, resolve
from slsolver.logic.formulas import FALSE, Formula, disjunction, equal, has_theory, linear
from slsolver.logic.heaps import Atom, Predicate, Symbol, SymbolicHeap
from slsolver.logic.parameters import (
    MAX_REMEMBERED_GOALS,
    MOVES_PER_CELL,
    MOVES_PER_PAUSE,
    PAUSES_PER_CELL,
    SPARE_UNFOLDINGS,
)
from slsolver.logic.symbols import INT, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from slsolver.analysis.branches import Branch
    from slsolver.analysis.definitions import Definitions
    from slsolver.analysis.samples import Sample, Sampler
    from slsolver.logic.budget import Budget


Goal = tuple[Symbol, list[Slot]]  # an atom to be matched, and also a cell of the heap


class State:
    """What is left to match. `idle` counts the unfoldings since a cell was taken."""

    __slots__ = ("goals", "idle", "is_open", "spare", "taken")

    def __init__(self, goals: list[Goal], taken: int, spare: int, idle: int, is_open: bool) -> None:
        self.goals = goals
        self.taken = taken  # a bit for each cell
        self.spare = spare  # the free cells, less the fewest that the goals need
        self.idle = idle
        self.is_open = is_open


class Search:
    """Depth first with an explicit stack, as the heap may be long."""

    def __init__(self, definitions: Definitions, heap: list[Goal], stack: Stack) -> None:
        self.bindings = Bindings()
        self.witnesses: dict[Var, Slot] = {}  # of the disjunct that is being matched
        self.is_exhaustive = True
        self._definitions = definitions
        self._heap = heap
        self._stack = stack
        self._indexes: dict[tuple[Symbol, int], dict[int | None, list[int]]] = {}
        self._visited: set[object] = set()

    def run(
        self, disjuncts: list[Branch], budget: Budget, all_ways: bool, within: int | None = None
    ) -> Iterator[State | None]:
        """Yields each match while `bindings` holds it, and None where the search can pause.

        Unless `all_ways` are wanted, some that end like an earlier one are left out. Given a mask
        of cells, a disjunct may describe any part of just those.
        """
        bindings, heap = self.bindings, self._heap
        max_idle = SPARE_UNFOLDINGS + 2 * len(self._definitions.sizes)
        start = State([], 0, len(heap), 0, False)
        if within is not None:
            start = State([], ~within, within.bit_count(), 0, True)
        # A goal, its alternatives that are still to be tried, and the state without it.
        choices: list[tuple[Goal | None, Iterator[Branch | int], State, Mark]]
        choices = [(None, iter(disjuncts), start, bindings.mark())]
        moves = 0
        while choices:
            goal, alternatives, before, mark = choices[-1]
            if (alternative := next(alternatives, None)) is None:
                choices.pop()
                continue
            moves += 1
            if moves % MOVES_PER_PAUSE == 0:
                budget.spend(5 + bindings.checks // 16)
                bindings.checks = 0
                yield None
            bindings.undo(mark)
            if (state := self._move(goal, alternative, before)) is None:
                continue
            if not state.goals:
                if state.is_open or not state.spare:
                    yield state
            elif state.idle > max_idle + 2 * state.spare:
                self.is_exhaustive = False
            elif all_ways or moves <= MOVES_PER_CELL * len(heap) or self._is_new(state):
                goal = state.goals.pop(self._next(state.goals))
                choices.append((goal, iter(self._alternatives(goal)), state, bindings.mark()))

    def _move(self, goal: Goal | None, alternative: Branch | int, before: State) -> State | None:
        """Match the goal with a cell, or unfold it to a branch."""
        others, taken, is_open = before.goals, before.taken, before.is_open
        if isinstance(alternative, int):
            assert goal is not None
            bit, cell = 1 << alternative, self._heap[alternative]
            if taken & bit or not all(map(self.bindings.unify, goal[1], cell[1])):
                return None
            return State(others.copy(), taken | bit, before.spare, -2 * len(others), is_open)
        spare = before.spare - self._definitions.size(alternative)
        if goal is None:
            slots = self.witnesses = {v: self._stack[v] for v in alternative.free}
        else:
            assert isinstance(goal[0], Predicate)
            spare += self._definitions.sizes[goal[0]]
            slots = dict(zip(goal[0].params, goal[1], strict=True))
            for nil in alternative.nils:
                slots[nil] = self._stack[nil]
        if spare < 0 or (added := self._unfold(alternative, slots)) is None:
            return None
        idle = before.idle + 1 if goal else -2 * len(added)
        return State(added + others, taken, spare, idle, is_open or alternative.is_open)

    def _unfold(self, branch: Branch, slots: dict[Var, Slot]) -> list[Goal] | None:
        for variable in branch.bound:
            slots[variable] = Slot(variable.sort)
        bindings = self.bindings
        for left, right in branch.aliases.equal:
            if not bindings.unify(slots[left], slots[right]):
                return None
        for left, right in branch.aliases.apart:
            if not bindings.require((DIFFERENT, [slots[left], slots[right]])):
                return None
        for formula in branch.rest:
            if not bindings.require((formula, [slots[v] for v in formula.variables])):
                return None
        goals: list[Goal] = [(c.symbol, [slots[arg] for arg in c.args]) for c in branch.cells]
        return goals + [(callee, [slots[arg] for arg in args]) for callee, args in branch.calls]

    def _is_new(self, state: State) -> bool:
        """A state that was met before has failed, or is being tried further up."""
        if len(state.goals) > MAX_REMEMBERED_GOALS or type(state.goals[0][0]) is not Predicate:
            return True
        self.bindings.checks += 4 + 2 * len(state.goals)
        slots = self.bindings.fingerprint([slot for _, args in state.goals for slot in args])
        key = (state.taken, state.is_open, slots, *[symbol for symbol, _ in state.goals])
        if key in self._visited:
            return False
        if slots is not None:
            self._visited.add(key)
        return True

    def _next(self, goals: list[Goal]) -> int:
        """The first goal whose root is known, or else the one that leaves least to guess."""
        roots = self._definitions.root_positions
        for index, (symbol, args) in enumerate(goals):
            for position in roots(symbol) if isinstance(symbol, Predicate) else (0,):
                if resolve(args[position]).value is not None:
                    return index

        def promise(index: int) -> tuple[bool, bool]:
            symbol, args = goals[index]
            known = [slot for slot in map(resolve, args) if slot.value is not None]
            is_cell = not isinstance(symbol, Predicate)
            return is_cell, any(is_cell or not slot.sort.is_data for slot in known)

        return max(range(len(goals)), key=promise)

    def _alternatives(self, goal: Goal) -> Sequence[Branch | int]:
        symbol, args = goal
        if isinstance(symbol, Predicate):
            return self._definitions.branches(symbol)
        best: list[int] | None = None
        for position, slot in enumerate(args):
            value = resolve(slot).value
            if value is not None and None not in (index := self._index(symbol, position)):
                cells = index.get(value, [])
                if len(cells) <= 1:
                    return cells
                best = cells if best is None else min(best, cells, key=len)
        return best or [number for number, cell in enumerate(self._heap) if cell[0] is symbol]

    def _index(self, kind: Symbol, position: int) -> dict[int | None, list[int]]:
        """The cells by their value at a position, which is None where it is symbolic."""
        index = self._indexes.get((kind, position))
        if index is None:
            index = self._indexes[kind, position] = {}
            for number, (symbol, args) in enumerate(self._heap):
                if symbol is kind:
                    slot = args[position]
                    index.setdefault(None if slot.is_symbolic else slot.value, []).append(number)
        return index


class GaveUp(Exception):
    """There may be more matches."""


class Match:
    """`bindings` has the existentials that are equal to a variable of the sample.

    `condition` is what the match asks of the data, and `left_over` has a bit for each cell of the
    sample that was not needed.
    """

    __slots__ = ("bindings", "condition", "left_over")

    def __init__(self, bindings: dict[Var, Var], condition: Formula, left_over: int) -> None:
        self.bindings = bindings
        self.condition = condition
        self.left_over = left_over


class Matcher:
    """Matches against a sample: its locations differ wherever they can, and its data are symbolic.

    Integers that are addresses are fixed at values that the sample allows, which `context` says.
    """

    def __init__(self, sampler: Sampler, sample: Sample) -> None:
        self.sampler = sampler
        self.context = context = sample.context
        self.cells = [Atom(c.symbol, tuple(map(context.find, c.args))) for c in sample.cells]
        self._is_open = sample.is_open
        self._addresses: dict[Var, int] = {}
        if numeric := [cell.args[0] for cell in self.cells if cell.args[0].sort is INT]:
            self._addresses = {v: context.solution.get(v, 0) for v in (INT.nil, *numeric)}
            fixed = [linear([(v, 1)], -value, "=") for v, value in self._addresses.items()]
            self.context = context.assume(fixed)

    def matches(self, heap: SymbolicHeap, within: int | None = None) -> Iterator[Match]:
        """Given a mask of cells, the heap may describe any part of just those. Raises GaveUp."""
        definitions, budget = self.sampler.definitions, self.sampler.solver.budget
        stack = Stack(self.context.find, self._value)
        cells: list[Goal] = [(c.symbol, [stack[arg] for arg in c.args]) for c in self.cells]
        search = Search(definitions, cells, stack)
        pauses = PAUSES_PER_CELL * (len(cells) + 2)
        budget.spend()
        for state in search.run(definitions.branches_of([heap]), budget, True, within):
            if state is None:
                if (pauses := pauses - 1) < 0:
                    raise GaveUp
                continue
            if self._is_open and not state.is_open:
                continue
            if (condition := search.bindings.condition(budget)) != FALSE:
                slots = {v: resolve(search.witnesses[v]) for v in heap.bound}
                found = {v: slot.origin for v, slot in slots.items() if slot.origin}
                yield Match(found, condition, ~state.taken & (1 << len(cells)) - 1)
        if not search.is_exhaustive:
            raise GaveUp

    def refutes(self, right: Sequence[SymbolicHeap]) -> bool:
        """Whether some heap that the sample stands for satisfies none of these."""
        conditions = []
        try:
            for heap in right:
                for match in self.matches(heap):
                    if self.context.implies(match.condition):
                        return False
                    conditions.append(match.condition)
        except GaveUp:
            return False
        if self.context.constraints or any(map(has_theory, conditions)):
            return self._has_values_without(disjunction(conditions))
        return len(conditions) < 2 or not self.context.implies(disjunction(conditions))

    def _has_values_without(self, condition: Formula) -> bool:
        """Matching took different elements to differ, so these values must keep them apart."""
        context, solver = self.context, self.sampler.solver
        variables = [v for formula in (*context.constraints, condition) for v in formula.variables]
        elements = dict.fromkeys([context.find(v) for v in variables if not v.sort.is_data])
        apart = [equal(a, b, False) for a, b in combinations(elements, 2) if a.sort is b.sort]
        failure = context.assume([*apart, condition.negate()])
        if condition == FALSE or solver.theories.decides(failure.assumed):
            return not failure.refuted()
        # Other theories may fail to prove what is true, so only a model counts.
        is_plain = not solver.theories.chooses_contents(condition)
        return is_plain and bool(solver.interpret(failure.assumed))

    def value(self, variable: Var, bindings: dict[Var, Var]) -> Var:
        return bindings.get(variable) or self.context.find(variable)

    def _value(self, root: Var) -> int | None:
        if not root.sort.is_data:
            return root.rank
        return self._addresses.get(root, self.context.constants.get(root))
