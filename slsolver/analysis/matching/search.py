"""The search that all matching shares. It works top-down, as Prolog would.

    given    x->{y} * y->{nil} * z->{nil}
    wanted   ls(x, e)                       unfold:  x->{n} * ls(n, e)
             x->{n} * ls(n, e)              take x->{y}, so n = y
             ls(y, e)                       unfold:  y = e
    match    e = y, and y->{nil} * z->{nil} is left over

A wanted atom is settled in one of three *ways*: it takes a given atom, it is unfolded to a branch
of its definition, or it is noted as missing. A subclass says which ways to try, and in what order.
"""

from __future__ import annotations

from slsolver.analysis.branches import Branch
from slsolver.analysis.matching.bindings import (
    DIFFERENT,
    START,
    Bindings,
    Mark,
    Slot,
    Stack,
    resolve,
)
from slsolver.kernel.terms.formulas import Formula, Renaming, conjuncts
from slsolver.kernel.terms.heaps import Atom, Predicate, Symbol
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.parameters import MOVES_PER_PAUSE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Set

    from slsolver.logic.budget import Budget

Given = tuple[Symbol, list[Slot]]
Wanted = tuple[Symbol, list[Slot], "Wanted | None"]  # the last is the call that it came from
Way = Branch | int  # a branch to unfold to, the index of a given atom to take, or MISSING
History = tuple[Wanted, int, "History | None"]  # an atom, what it took, and the earlier ones

MISSING = -1


class Match:
    """The wanted heap is there if the `condition` holds, once the `missing` atoms are added.

    `bindings` has values for its existentials, and `left_over` has a bit for each given atom that
    was not needed. The `unknowns` are the variables in all these that are still to be chosen.
    """

    __slots__ = ("bindings", "condition", "is_forced", "left_over", "missing", "unknowns")

    def __init__(self, bindings: Renaming, condition: Formula, left_over: int) -> None:
        self.bindings = bindings
        self.condition = condition
        self.left_over = left_over
        self.missing: tuple[Atom, ...] = ()
        self.unknowns: Set[Var] = frozenset()
        self.is_forced = False  # it equates two calls, which may ask for more than induction would

    @property
    def conditions(self) -> tuple[Formula, ...]:
        return conjuncts([self.condition])

    @property
    def rest(self) -> list[int]:
        """The indices of the atoms that are left over."""
        return [i for i in range(self.left_over.bit_length()) if self.left_over >> i & 1]


class State:
    """A match in the making. It is complete once nothing is `wanted`."""

    __slots__ = ("history", "idle", "is_open", "spare", "taken", "wanted")

    def __init__(
        self,
        wanted: list[Wanted],
        taken: int,
        spare: int,
        is_open: bool,
        idle: int = 0,
        history: History | None = None,
    ) -> None:
        self.wanted = wanted
        self.taken = taken  # a bit for each given atom
        self.spare = spare  # the free cells, less the fewest that the wanted atoms need
        self.is_open = is_open  # whether cells may be left over
        self.idle = idle  # unfoldings since an atom was taken, less two for each that was wanted
        self.history = history

    def settled(self) -> list[tuple[Wanted, int]]:
        """Each atom that was not unfolded, oldest first, with the index it took or MISSING."""
        found, history = [], self.history
        while history is not None:
            wanted, index, history = history
            found.append((wanted, index))
        return found[::-1]


class MatchSearch:
    """Depth first with an explicit stack, as the heap may be long."""

    def __init__(self, given: list[Given], stack: Stack) -> None:
        self.bindings = Bindings()
        self.witnesses: dict[Var, Slot] = {}  # of the disjunct that is being matched
        self._given = given
        self._stack = stack
        self._moves = 0
        self._indexes: dict[tuple[Symbol, int], dict[int | None, list[int]]] = {}

    def _next(self, state: State) -> int | None:
        """The place of the wanted atom to settle next, or None to abandon the state."""
        raise NotImplementedError

    def _ways(self, wanted: Wanted, state: State) -> Iterable[Way]:
        """How to settle the atom, which is no longer in the state."""
        raise NotImplementedError

    def _describe(
        self, disjuncts: list[Branch], start: State, budget: Budget
    ) -> Iterator[State | None]:
        """`_explore` for each disjunct in turn, which pays for the work at each pause."""
        bindings = self.bindings
        for disjunct in disjuncts:
            bindings.undo(START)
            self.witnesses = {variable: self._stack[variable] for variable in disjunct.free}
            for state in self._explore(self._unfold(None, disjunct, self.witnesses, start)):
                if state is None:
                    budget.spend(5 + bindings.checks // 16)
                    bindings.checks = 0
                yield state

    def _explore(self, state: State | None) -> Iterator[State | None]:
        """Yields each match while `bindings` holds it, and None where the search can pause."""
        bindings = self.bindings
        # An atom, the ways that are still to be tried, and the state without the atom.
        choices: list[tuple[Wanted, Iterator[Way], State, Mark]] = []
        while True:
            self._moves += 1
            if self._moves % MOVES_PER_PAUSE == 0:
                yield None
            if state is None:
                pass
            elif not state.wanted:
                if state.is_open or not state.spare:
                    yield state
            elif (place := self._next(state)) is not None:
                wanted = state.wanted.pop(place)
                choices.append((wanted, iter(self._ways(wanted, state)), state, bindings.mark()))
            while choices and (way := next(choices[-1][1], None)) is None:
                choices.pop()
            if not choices:
                return
            assert way is not None
            wanted, _, before, mark = choices[-1]
            bindings.undo(mark)
            state = self._move(wanted, way, before)

    def _move(self, wanted: Wanted, way: Way, before: State) -> State | None:
        symbol, args, _ = wanted
        if isinstance(way, Branch):
            assert isinstance(symbol, Predicate)
            slots = dict(zip(symbol.params, args, strict=True))
            for nil in way.nils:
                slots[nil] = self._stack[nil]
            return self._unfold(wanted, way, slots, before)
        others, taken = before.wanted, before.taken
        if way != MISSING:
            if taken >> way & 1 or not all(map(self.bindings.unify, args, self._given[way][1])):
                return None
            taken |= 1 << way
        history = (wanted, way, before.history)
        return State(others.copy(), taken, before.spare, before.is_open, -2 * len(others), history)

    def _unfold(
        self, call: Wanted | None, branch: Branch, slots: dict[Var, Slot], before: State
    ) -> State | None:
        """Want the branch's atoms in place of the call, or at the start in place of nothing."""
        spare = before.spare - branch.growth
        if spare < 0 or not self._assume(branch, slots):
            return None
        added: list[Wanted] = [(c.symbol, [slots[v] for v in c.args], call) for c in branch.cells]
        added += [(callee, [slots[v] for v in args], call) for callee, args in branch.calls]
        idle = before.idle + 1 if call else -2 * len(added)
        is_open = before.is_open or branch.is_open
        return State(added + before.wanted, before.taken, spare, is_open, idle, before.history)

    def _assume(self, branch: Branch, slots: dict[Var, Slot]) -> bool:
        """Add slots for the branch's existentials, and require its pure part."""
        for variable in branch.bound:
            slots[variable] = Slot(variable.sort, name=variable.name)
        bindings = self.bindings
        for left, right in branch.aliases.equal:
            if not bindings.unify(slots[left], slots[right]):
                return False
        for left, right in branch.aliases.apart:
            if not bindings.require((DIFFERENT, [slots[left], slots[right]])):
                return False
        for formula in branch.rest:
            if not bindings.require((formula, [slots[v] for v in formula.variables])):
                return False
        return True

    def _alike(self, wanted: Wanted) -> list[int]:
        """The given atoms with its symbol, narrowed down by one argument that has a value."""
        symbol, args, _ = wanted
        best: list[int] | None = None
        for position, slot in enumerate(args):
            value = resolve(slot).value
            if value is not None and None not in (index := self._index(symbol, position)):
                atoms = index.get(value, [])
                if len(atoms) <= 1:
                    return atoms
                best = atoms if best is None else min(best, atoms, key=len)
        return best or [number for number, atom in enumerate(self._given) if atom[0] is symbol]

    def _index(self, kind: Symbol, position: int) -> dict[int | None, list[int]]:
        """The given atoms by their value at a position, which is None where it is symbolic."""
        index = self._indexes.get((kind, position))
        if index is None:
            index = self._indexes[kind, position] = {}
            for number, (symbol, args) in enumerate(self._given):
                if symbol is kind:
                    slot = args[position]
                    index.setdefault(None if slot.is_symbolic else slot.value, []).append(number)
        return index

    def left_over(self, state: State) -> int:
        return ~state.taken & (1 << len(self._given)) - 1
