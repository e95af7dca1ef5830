"""A quick test of whether a concrete heap satisfies a right side, which also tells why it does.

It is not trusted. It may miss a derivation that unfolds for long without taking a cell; the worst
that follows is a candidate which the evaluator rejects.
"""

from __future__ import annotations

from slsolver.analysis.aliasing import Aliasing
from slsolver.analysis.branches import Branch, branches_of, least_costs
from slsolver.logic.heaps import Predicate, Symbol, SymbolicHeap, predicates_of
from slsolver.logic.symbols import Var
from slsolver.models.slots import DIFFERENT, Mark, Slot, Store, resolve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from slsolver.pure.solver import PureSolver

Goal = tuple[Symbol, list[Slot]]  # an atom to be matched, and also a cell of the heap
SPARE_UNFOLDINGS = 8
MAX_REMEMBERED_GOALS = 64
MOVES_PER_CELL = 6  # more than these are a sign of backtracking, which is then worth remembering


class Recogniser:
    """The disjuncts of a right side, prepared once for many heaps."""

    def __init__(self, right: Sequence[SymbolicHeap]) -> None:
        self.disjuncts = branches_of(right)
        predicates = predicates_of(right)
        self.branches = {predicate: branches_of(predicate.cases) for predicate in predicates}
        self.roots: dict[Symbol, list[int]] = {p: self._roots(p) for p in predicates}
        # The fewest cells that an atom takes. A branch that could never end is dropped.
        self.fewest: dict[Symbol, int] = {}
        self.fewest.update(least_costs(self.branches, 1, 0).items())
        for branches in (self.disjuncts, *self.branches.values()):
            branches[:] = [b for b in branches if all(p in self.fewest for p, _ in b.calls)]
        heaps = [*right, *[case for predicate in predicates for case in predicate.cases]]
        self.nils = list({v: None for heap in heaps for v in heap.variables() if v.is_nil})

    def _roots(self, predicate: Predicate) -> list[int]:
        """The positions of the parameters that tell which cell to take first."""
        found = []
        for branch in self.branches[predicate]:
            state = Aliasing()
            if branch.cells and state.add(branch.aliases):
                params = enumerate(predicate.params)
                found.append([i for i, param in params if state.find(param) in state.allocated])
        return [i for i in found[0] if all(i in roots for roots in found)] if found else []

    def match(
        self, stack: dict[Var, Slot], heap: list[Goal], solver: PureSolver
    ) -> Generator[None, None, Store | None]:
        """Returns bindings under which a disjunct holds, and yields where it can pause.

        `stack` has the free variables and `nils`.
        """
        return _Match(self, stack, heap, solver).run()


class _State:
    """What is left to match. `idle` counts the unfoldings since a cell was taken."""

    __slots__ = ("goals", "idle", "is_open", "spare", "taken")

    def __init__(self, goals: list[Goal], taken: int, spare: int, idle: int, is_open: bool) -> None:
        self.goals = goals
        self.taken = taken  # a bit for each cell
        self.spare = spare  # the free cells, less the fewest that the goals need
        self.idle = idle
        self.is_open = is_open


class _Match:
    """Depth-first search with an explicit stack, as the heap may be long."""

    def __init__(
        self, right: Recogniser, stack: dict[Var, Slot], heap: list[Goal], solver: PureSolver
    ) -> None:
        self.right = right
        self.stack = stack
        self.nils = {nil: stack[nil] for nil in right.nils}
        self.heap = heap
        self.solver = solver
        self.store = Store()
        self.indexes: dict[tuple[Symbol, int], dict[int | None, list[int]]] = {}
        self.visited: set[object] = set()

    def run(self) -> Generator[None, None, Store | None]:
        store, spend = self.store, self.solver.budget.spend
        patience = SPARE_UNFOLDINGS + 2 * len(self.right.branches)
        start = _State([], 0, len(self.heap), 0, False)
        # A goal, its alternatives that are still to be tried, and the state without it.
        choices: list[tuple[Goal | None, Iterator[Branch | int], _State, Mark]]
        choices = [(None, iter(self.right.disjuncts), start, store.mark())]
        moves = 0
        while choices:
            goal, alternatives, before, mark = choices[-1]
            if (alternative := next(alternatives, None)) is None:
                choices.pop()
                continue
            moves += 1
            if moves % 16 == 0:
                spend(5 + store.checks // 16)
                store.checks = 0
                yield
            store.undo(mark)
            if (state := self._move(goal, alternative, before)) is None:
                continue
            if not state.goals:
                if (state.is_open or not state.spare) and store.is_solvable(self.solver):
                    return store
                continue
            if state.idle > patience + 2 * state.spare:
                continue
            if moves > MOVES_PER_CELL * len(self.heap) and not self._is_new(state):
                continue
            goal = state.goals.pop(self._next(state.goals))
            choices.append((goal, iter(self._alternatives(goal)), state, store.mark()))
        return None

    def _move(self, goal: Goal | None, alternative: Branch | int, before: _State) -> _State | None:
        """Match the goal with a cell, or unfold it to a branch."""
        others, taken, is_open = before.goals, before.taken, before.is_open
        if isinstance(alternative, int):
            assert goal is not None
            bit, cell = 1 << alternative, self.heap[alternative]
            if taken & bit or not all(map(self.store.unify, goal[1], cell[1])):
                return None
            return _State(others.copy(), taken | bit, before.spare, -2 * len(others), is_open)
        fewest = self.right.fewest
        spare = before.spare - len(alternative.cells) + (fewest[goal[0]] if goal else 0)
        for callee, _ in alternative.calls:
            spare -= fewest[callee]
        if spare < 0 or (added := self._unfold(goal, alternative)) is None:
            return None
        idle = before.idle + 1 if goal else -2 * len(added)
        return _State(added + others, taken, spare, idle, is_open or alternative.is_open)

    def _is_new(self, state: _State) -> bool:
        """A state that was met before has failed, or is being tried further up."""
        if len(state.goals) > MAX_REMEMBERED_GOALS or state.goals[0][0] not in self.right.roots:
            return True
        self.store.checks += 4 + 2 * len(state.goals)
        slots = self.store.fingerprint([slot for _, args in state.goals for slot in args])
        key = (state.taken, state.is_open, slots, *[symbol for symbol, _ in state.goals])
        if key in self.visited:
            return False
        if slots is not None:
            self.visited.add(key)
        return True

    def _unfold(self, goal: Goal | None, branch: Branch) -> list[Goal] | None:
        if goal is None:
            slots = self.stack.copy()
        else:
            assert isinstance(goal[0], Predicate)
            slots = dict(zip(goal[0].params, goal[1], strict=True))
            slots.update(self.nils)
        for variable in branch.bound:
            slots[variable] = Slot(variable.sort)
        store = self.store
        for left, right in branch.aliases.equal:
            if not store.unify(slots[left], slots[right]):
                return None
        for left, right in branch.aliases.apart:
            if not store.require((DIFFERENT, [slots[left], slots[right]])):
                return None
        for formula in branch.rest:
            if not store.require((formula, [slots[variable] for variable in formula.variables])):
                return None
        goals: list[Goal] = [(c.symbol, [slots[arg] for arg in c.args]) for c in branch.cells]
        return goals + [(callee, [slots[arg] for arg in args]) for callee, args in branch.calls]

    def _next(self, goals: list[Goal]) -> int:
        """The first goal whose root is known, or else the one that leaves least to guess."""
        roots = self.right.roots
        for index, (symbol, args) in enumerate(goals):
            for position in roots.get(symbol, (0,)):
                if resolve(args[position]).value is not None:
                    return index

        def promise(index: int) -> tuple[bool, bool]:
            symbol, args = goals[index]
            known = [slot for slot in map(resolve, args) if slot.value is not None]
            is_cell = symbol not in roots
            return is_cell, any(is_cell or not slot.sort.is_data for slot in known)

        return max(range(len(goals)), key=promise)

    def _alternatives(self, goal: Goal) -> Sequence[Branch | int]:
        symbol, args = goal
        if isinstance(symbol, Predicate):
            return self.right.branches[symbol]
        best: list[int] | None = None
        for position, slot in enumerate(args):
            if (value := resolve(slot).value) is not None:
                cells = self._index(symbol, position).get(value, [])
                if len(cells) <= 1:
                    return cells
                best = cells if best is None else min(best, cells, key=len)
        return best or [number for number, cell in enumerate(self.heap) if cell[0] is symbol]

    def _index(self, kind: Symbol, position: int) -> dict[int | None, list[int]]:
        index = self.indexes.get((kind, position))
        if index is None:
            index = self.indexes[kind, position] = {}
            for number, (symbol, args) in enumerate(self.heap):
                if symbol is kind:
                    index.setdefault(args[position].value, []).append(number)
        return index
