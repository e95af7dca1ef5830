"""A quick test of whether a concrete heap satisfies a right side, which also tells why it does.

It is not trusted. It may miss a derivation that unfolds for long without taking a cell; the worst
that follows is a candidate which the evaluator rejects.
"""

from __future__ import annotations

from slsolver.logic.heaps import Predicate, Symbol, SymbolicHeap, predicates_of
from slsolver.logic.symbols import Var
from slsolver.models.aliasing import Aliasing
from slsolver.models.branches import Branch, branches_of
from slsolver.models.slots import DIFFERENT, Mark, Slot, Store, resolve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence

    from slsolver.pure.solver import PureSolver

Goal = tuple[Symbol, list[Slot]]  # an atom to be matched, and also a cell of the heap
SPARE_UNFOLDINGS = 8


class Recogniser:
    """The disjuncts of a right side, prepared once for many heaps."""

    def __init__(self, right: Sequence[SymbolicHeap]) -> None:
        self.disjuncts = branches_of(right)
        predicates = predicates_of(right)
        self.branches = {predicate: branches_of(predicate.cases) for predicate in predicates}
        self.roots: dict[Symbol, list[int]] = {p: self._roots(p) for p in predicates}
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
        self.taken: dict[int, None] = {}
        self.indexes: dict[tuple[Symbol, int], dict[int | None, list[int]]] = {}

    def run(self) -> Generator[None, None, Store | None]:
        store, taken, spend = self.store, self.taken, self.solver.budget.spend
        patience = SPARE_UNFOLDINGS + 2 * len(self.right.branches)
        # The alternatives for a goal, its arguments, the other goals, and the state to go back to.
        choices: list[tuple[Iterator[Branch | int], Goal | None, list[Goal], Mark, int, int, bool]]
        choices = [(iter(self.right.disjuncts), None, [], store.mark(), 0, 0, False)]
        moves = 0
        while choices:
            alternatives, goal, others, mark, count, idle, is_open = choices[-1]
            alternative = next(alternatives, None)
            if alternative is None:
                choices.pop()
                continue
            moves += 1
            if moves % 16 == 0:
                spend(5 + store.checks // 16)
                store.checks = 0
                yield
            store.undo(mark)
            while len(taken) > count:
                taken.popitem()
            if isinstance(alternative, int):
                assert goal is not None
                if alternative in taken:
                    continue
                if not all(map(store.unify, goal[1], self.heap[alternative][1])):
                    continue
                taken[alternative] = None
                goals, idle = others, -2 * len(others)
            else:
                if (added := self._unfold(goal, alternative)) is None:
                    continue
                goals, is_open = added + others, is_open or alternative.is_open
                idle = idle + 1 if goal else -2 * len(goals)
            if not goals:
                if (is_open or len(taken) == len(self.heap)) and store.is_solvable(self.solver):
                    return store
            elif idle <= patience + 2 * (len(self.heap) - len(taken)):
                index = self._next(goals)
                goal, others = goals[index], goals[:index] + goals[index + 1 :]
                options = iter(self._alternatives(goal))
                choices.append((options, goal, others, store.mark(), len(taken), idle, is_open))
        return None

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
            return any(is_cell or slot.sort is args[0].sort for slot in known), is_cell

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
