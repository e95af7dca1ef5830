"""Matching against any atoms, of whose variables only a context is known.

    given    x->{y} * ls(y, z) * tree(t)
    wanted   ls(x, z) * z->{n}
    match    if x != z: tree(t) is left over, and z->{n} is missing

The given atoms are never unfolded. Where that might help, the caller learns of an `Obstacle`.
"""

from __future__ import annotations

from itertools import product

from slsolver.analysis.equations import plain
from slsolver.analysis.matching.bindings import Requirement, Slot, SlotNames, Stack, resolve
from slsolver.analysis.matching.search import MISSING, Match, MatchSearch, State, Wanted, Way
from slsolver.kernel.terms.formulas import Equal, Formula, Owner, conjunction, conjuncts, equal
from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap
from slsolver.kernel.terms.partition import aliases
from slsolver.kernel.terms.symbols import INT, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from slsolver.analysis.definitions import Definitions
    from slsolver.pure.context import Context

MOVES_PER_ATOM = 80  # ambiguous predicates match in exponentially many ways
ANY_NUMBER = 10**9  # of spare cells, where a given call may hide them or they may be missing


class Obstacle:
    """A `wanted` atom was looked for at its `roots`, where the given atoms `near` start.

    The atoms `free` were not yet taken. It came from unfolding the recursive predicates `lineage`.
    """

    def __init__(
        self,
        wanted: Atom,
        roots: list[Var],
        near: list[int],
        free: list[int],
        lineage: list[Predicate],
    ) -> None:
        self.wanted = wanted
        self.roots = roots
        self.near = near
        self.free = free
        self.lineage = lineage


class Subtraction(MatchSearch):
    """In a *sample*, locations that are not known to be equal differ.

    A wanted atom may take a given one of another symbol, if `view(index, wanted)` shows it as one
    of its own. `obstacles` gathers those of all matches, but not in a sample.
    """

    def __init__(
        self,
        definitions: Definitions,
        atoms: Sequence[Atom],
        context: Context,
        *,
        is_sample: bool = False,
        may_miss: bool = False,
        view: Callable[[int, Atom], Atom] | None = None,
    ) -> None:
        def value(variable: Var) -> int | None:
            return context.find(variable).rank if is_sample and not variable.sort.is_data else None

        stack = Stack(lambda variable: variable, value)
        super().__init__([(atom.symbol, [stack[v] for v in atom.args]) for atom in atoms], stack)
        self.obstacles: list[Obstacle] = []
        self._definitions = definitions
        self._atoms = atoms
        self._roots = [definitions.roots(atom) for atom in atoms]
        self._context = context
        self._is_sample = is_sample
        self._may_miss = may_miss
        self._view = view or (lambda index, _: atoms[index])
        self._names = SlotNames()
        self._forced: set[State] = set()
        # Of the latest state: what it asks beyond the context, and a context with that.
        self._conditions: list[Formula] = []
        self._assumed = context

    def matches(self, heap: SymbolicHeap) -> Iterator[Match]:
        """Those that take most come first. There may be others that it does not find."""
        is_counted = self._is_sample and not self._may_miss
        spare = self._definitions.least_size(self._atoms) if is_counted else ANY_NUMBER
        start = State([], 0, spare, is_open=True)
        last_move = self._moves + MOVES_PER_ATOM * (len(self._atoms) + len(heap.atoms) + 1)
        disjuncts, self._names = self._definitions.branches_of([heap]), SlotNames()
        for state in self._describe(disjuncts, start, self._context.solver.budget):
            if state is None:
                if self._moves > last_move:
                    return
            elif self._is_consistent(state):
                yield self._match(heap, state)

    def _match(self, heap: SymbolicHeap, state: State) -> Match:
        values = self._names.of(self.witnesses[variable] for variable in heap.bound)
        unknowns = set(self._names.unknowns())
        # An unknown that arithmetic gave a number is only equated, not unified, with a given one.
        same = aliases(self._conditions, unknowns.__contains__)
        bindings = {v: same.get(value, value) for v, value in zip(heap.bound, values, strict=True)}
        match = Match(bindings, conjunction(self._conditions).rename(same), self.left_over(state))
        match.missing = tuple(atom.rename(same) for atom in self._missing(state))
        match.unknowns = unknowns
        match.is_forced = state in self._forced
        return match

    def _is_consistent(self, state: State) -> bool:
        """Whether the context allows what the state asks, as far as that shows without search."""
        asked = [each for each in self.bindings.used if not _is_decided(each)]
        self._conditions = []
        for formula in conjuncts(self._names.formulas(asked)):
            if (truth := self._context.known(formula)) is False:
                return False
            if truth is None:
                self._conditions.append(formula)
        addresses = [atom.args[0] for atom in self._missing(state) if atom.is_cell]
        apart = [Owner(address, 2 << i) for i, address in enumerate(addresses, len(self._atoms))]
        facts = [*plain(self._conditions), *apart]
        self._assumed = self._context.assume(facts) if facts else self._context
        return not self._assumed.conflict

    def _next(self, state: State) -> int | None:
        size = len(self.bindings.used) + len(state.wanted) + len(self._atoms)
        self._context.solver.budget.spend(size // 12)
        if not self._is_consistent(state):
            return None
        return min(range(len(state.wanted)), key=lambda place: self._freedom(state.wanted[place]))

    def _freedom(self, wanted: Wanted) -> int:
        """Less if there are fewer ways to settle it."""
        symbol, is_placed = wanted[0], bool(self._known_roots(wanted))
        if not isinstance(symbol, Predicate):
            return 0 if is_placed else 4
        if not self._definitions.is_recursive(symbol):
            return 1 if is_placed else 3
        return 2 if is_placed else 5

    def _ways(self, wanted: Wanted, state: State) -> Iterator[Way]:
        """All that depends on the bindings is read first, since the search then changes them."""
        atom, roots, context = self._atom(wanted), self._known_roots(wanted), self._assumed
        free = [index for index in range(len(self._atoms)) if not state.taken >> index & 1]
        near = self._starting_at(roots, free) if roots else self._within_reach(atom, free, state)
        unknown = set(self._names.of(s for s in wanted[1] if resolve(s).origin is None))
        for index in sorted(near, key=lambda index: self._distance(atom, index, unknown)):
            given = self._view(index, atom)
            if given.symbol is atom.symbol and not _lie_apart(atom, given, context):
                self._given[index] = (given.symbol, [self._stack[arg] for arg in given.args])
                yield index
                if not self._is_sample and self._has_same_locations(atom, given):
                    return  # unfolding both would only come back to this pair
        yield from self._other_ways(Obstacle(atom, roots, near, free, self._lineage(wanted)))

    def _other_ways(self, obstacle: Obstacle) -> Sequence[Way]:
        """Unfold the atom, largest branch first, or do without it."""
        atom, definitions = obstacle.wanted, self._definitions
        if obstacle.roots and not self._is_sample:
            self.obstacles.append(obstacle)
        if not isinstance(predicate := atom.symbol, Predicate):
            is_occupied = obstacle.roots and obstacle.near
            return [MISSING] if self._may_miss and not is_occupied else []
        is_absent = definitions.is_recursive(predicate) and not obstacle.near
        if self._may_miss and is_absent and not self._is_empty(atom, predicate):
            return [MISSING]
        if len(obstacle.lineage) > len(self._atoms) + 1:
            return []
        return sorted(definitions.branches(predicate), key=lambda b: -len(b.cells) - len(b.calls))

    def _move(self, wanted: Wanted, way: Way, before: State) -> State | None:
        is_forced = before in self._forced or self._forces(wanted, way, before)
        after = super()._move(wanted, way, before)
        if after is not None and is_forced:
            self._forced.add(after)
        return after

    def _forces(self, wanted: Wanted, way: Way, before: State) -> bool:
        """Whether taking this call equates arguments that were not free to be chosen."""
        symbol, args, _ = wanted
        is_taken = isinstance(way, int) and way != MISSING
        if not (self._may_miss and is_taken and isinstance(symbol, Predicate)):
            return False
        assert isinstance(way, int)
        pairs = zip(map(resolve, args), self._atoms[way].args, strict=True)
        owed = [equal(self._names[slot], arg) for slot, arg in pairs if not _is_free(slot)]
        return self._is_consistent(before) and not all(map(self._assumed.implies, owed))

    def _atom(self, wanted: Wanted) -> Atom:
        return Atom(wanted[0], self._names.of(wanted[1]))

    def _missing(self, state: State) -> list[Atom]:
        settled = state.settled() if self._may_miss else ()
        return [self._atom(wanted) for wanted, index in settled if index == MISSING]

    def _known_roots(self, wanted: Wanted) -> list[Var]:
        symbol, args, _ = wanted
        places = self._definitions.root_positions(symbol) if isinstance(symbol, Predicate) else (0,)
        return [origin for place in places if (origin := resolve(args[place]).origin)]

    def _lineage(self, wanted: Wanted) -> list[Predicate]:
        found, call = [], wanted[2]
        while call is not None:
            predicate, _, call = call
            if isinstance(predicate, Predicate) and self._definitions.is_recursive(predicate):
                found.append(predicate)
        return found

    def _starting_at(self, roots: list[Var], free: list[int]) -> list[int]:
        """The free atoms that have one of these roots. In a sample, any integer may be one."""
        context = self._assumed
        found, undecided = [], []
        for index, root in product(free, roots):
            for own in self._roots[index]:
                same = root.sort is own.sort and context.same(root, own)
                if same:
                    found.append(index)
                elif same is None:
                    undecided.append((index, root, own))
        if not found and not self._is_sample:
            found = [index for index, root, own in undecided if context.implies(equal(root, own))]
        elif not found:
            found = [index for index, root, _ in undecided if root.sort is INT]
        return list(dict.fromkeys(found))

    def _within_reach(self, atom: Atom, free: list[int], state: State) -> list[int]:
        """Without a known root it may be anywhere, unless only a missing atom leads to it."""
        beyond = {arg for missing in self._missing(state) for arg in missing.args}
        return free if beyond.isdisjoint(self._definitions.roots(atom)) else []

    def _distance(self, wanted: Atom, index: int, unknown: set[Var]) -> int:
        pairs = zip(wanted.args, self._atoms[index].args, strict=False)
        return sum(a not in unknown and not self._context.same(a, b) for a, b in pairs)

    def _has_same_locations(self, wanted: Atom, given: Atom) -> bool:
        pairs = [(a, b) for a, b in zip(wanted.args, given.args, strict=True) if not a.sort.is_data]
        return not wanted.is_cell and bool(pairs) and all(self._context.same(*p) for p in pairs)

    def _is_empty(self, atom: Atom, predicate: Predicate) -> bool:
        """Whether the locations alone select a case that has no atom."""
        names = dict(zip(predicate.params, atom.args, strict=True))
        for case in predicate.cases:
            tests = [f.rename(names) for f in case.pure if _compares_locations(f)]
            if not case.atoms and tests and all(map(self._context.known, tests)):
                return True
        return False


def _compares_locations(formula: Formula) -> bool:
    return isinstance(formula, Equal) and not formula.left.sort.is_data


def _is_decided(requirement: Requirement) -> bool:
    """Whether it compares two locations of a sample, which the search has done already."""
    formula, slots = requirement
    return isinstance(formula, Equal) and all(
        not slot.sort.is_data and resolve(slot).value is not None for slot in slots
    )


def _is_free(slot: Slot) -> bool:
    return slot.origin is None and slot.value is None and not slot.waiting


def _lie_apart(wanted: Atom, given: Atom, context: Context) -> bool:
    """Whether they are cells at integer addresses that cannot be equal."""
    if not wanted.is_cell or wanted.args[0].sort is not INT:
        return False
    return context.assume([equal(wanted.args[0], given.args[0])]).refuted()
