"""Matching against cells alone: those of a model, or those of a sample.

sample   x->{y, 3} * y->{nil, v}
wanted   sorted(x, low)
match    if low <= 3 and 3 <= v
"""

from __future__ import annotations

from itertools import combinations

from slsolver.analysis.matching.bindings import Stack, resolve
from slsolver.analysis.matching.search import Given, Match, MatchSearch, State, Wanted, Way
from slsolver.kernel.terms.formulas import (
    FALSE,
    Constraint,
    Formula,
    definitions_in,
    disjunction,
    equal,
    linear,
)
from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.equations import has_theory
from slsolver.logic.parameters import (
    MAX_REMEMBERED_GOALS,
    MOVES_PER_CELL,
    PAUSES_PER_CELL,
    SPARE_UNFOLDINGS,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from slsolver.analysis.branches import Branch
    from slsolver.analysis.definitions import Definitions
    from slsolver.analysis.samples import Sample, Sampler
    from slsolver.logic.budget import Budget


class CellSearch(MatchSearch):
    """Unfolds every call, smallest branch first, and follows the pointers from known roots."""

    def __init__(self, definitions: Definitions, cells: list[Given], stack: Stack) -> None:
        super().__init__(cells, stack)
        self.is_exhaustive = True
        self._definitions = definitions
        self._max_idle = SPARE_UNFOLDINGS + 2 * len(definitions.sizes)
        self._visited: set[object] | None = None

    def run(
        self, disjuncts: list[Branch], budget: Budget, all_ways: bool, within: int | None = None
    ) -> Iterator[State | None]:
        """Yields each match while `bindings` holds it, and None where the search can pause.

        Unless `all_ways` are wanted, some that end like an earlier one are left out. Given a mask
        of cells, a disjunct may describe any part of just those.
        """
        self._visited = None if all_ways else set()
        if within is None:
            start = State([], 0, len(self._given), is_open=False)
        else:
            start = State([], ~within, within.bit_count(), is_open=True)
        return self._describe(disjuncts, start, budget)

    def _next(self, state: State) -> int | None:
        """The first atom whose root is known, or else the one that leaves least to guess."""
        if state.idle > self._max_idle + 2 * state.spare:
            self.is_exhaustive = False
            return None
        if self._visited is not None and self._was_met(state, self._visited):
            return None
        roots = self._definitions.root_positions
        for place, (symbol, args, _) in enumerate(state.wanted):
            for position in roots(symbol) if isinstance(symbol, Predicate) else (0,):
                if resolve(args[position]).value is not None:
                    return place
        return max(range(len(state.wanted)), key=lambda place: _promise(state.wanted[place]))

    def _ways(self, wanted: Wanted, state: State) -> Iterable[Way]:
        if isinstance(symbol := wanted[0], Predicate):
            return self._definitions.branches(symbol)
        return self._alike(wanted)

    def _was_met(self, state: State, visited: set[object]) -> bool:
        """A state that was met before has failed, or is being tried further up."""
        if self._moves <= MOVES_PER_CELL * len(self._given):
            return False
        wanted = state.wanted
        if len(wanted) > MAX_REMEMBERED_GOALS or type(wanted[0][0]) is not Predicate:
            return False
        self.bindings.checks += 4 + 2 * len(wanted)
        slots = self.bindings.fingerprint([slot for _, args, _ in wanted for slot in args])
        key = (state.taken, state.is_open, slots, *[symbol for symbol, _, _ in wanted])
        if key in visited:
            return True
        if slots is not None:
            visited.add(key)
        return False


def _promise(wanted: Wanted) -> tuple[bool, bool]:
    """Cells come first, and then atoms with a known argument that narrows the choice."""
    symbol, args, _ = wanted
    known = [slot for slot in map(resolve, args) if slot.value is not None]
    is_cell = not isinstance(symbol, Predicate)
    return is_cell, any(is_cell or not slot.sort.is_data for slot in known)


class GaveUp(Exception):
    """There may be more matches."""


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
        """Given a mask of cells, the heap may describe any part of just those. Raises GaveUp.

        A match binds the existentials that equal a variable of the sample, and has no unknowns.
        """
        definitions, budget = self.sampler.definitions, self.sampler.solver.budget
        stack = Stack(self.context.find, self._value)
        cells: list[Given] = [(c.symbol, [stack[arg] for arg in c.args]) for c in self.cells]
        disjuncts = definitions.branches_of([heap])
        search = CellSearch(definitions, cells, stack)
        pauses = PAUSES_PER_CELL * (len(cells) + 2)
        budget.spend()
        for state in search.run(disjuncts, budget, all_ways=True, within=within):
            if state is None:
                if (pauses := pauses - 1) < 0:
                    raise GaveUp
                continue
            if self._is_open and not state.is_open:
                continue
            if (condition := search.bindings.condition(budget)) != FALSE:
                slots = {v: resolve(search.witnesses[v]) for v in heap.bound}
                found = {v: slot.origin for v, slot in slots.items() if slot.origin}
                yield Match(found, condition, search.left_over(state))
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
        if not is_plain or not (guess := solver.interpret(failure.assumed)):
            return False
        from slsolver.analysis.running import Interpreter

        interpreter = Interpreter(solver.budget.spend)  # the guess may have made up a call's value
        calls = [p for p in failure.assumed if isinstance(p, Constraint) and definitions_in([p])]
        return not any(interpreter.refutes(fact, guess.values) for fact in calls)

    def value(self, variable: Var, bindings: dict[Var, Var]) -> Var:
        return bindings.get(variable) or self.context.find(variable)

    def _value(self, root: Var) -> int | None:
        if not root.sort.is_data:
            return root.rank
        return self._addresses.get(root, self.context.constants.get(root))
