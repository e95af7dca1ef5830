"""An invariant for each predicate: its base pairs, each with arithmetic if there are integers.

Nothing here is trusted. An invariant is kept only if the kernel finds that every case preserves it.
"""

from __future__ import annotations

from slsolver.analysis.aliasing import Aliases, Aliasing
from slsolver.analysis.base_pairs import BasePair, PairSearch
from slsolver.analysis.branches import Branch, branches_of
from slsolver.kernel.facts import preserved
from slsolver.kernel.terms.formulas import (
    INSIDE,
    TRUE,
    Formula,
    Linear,
    Owner,
    conjunction,
    disjunction,
    equal,
)
from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap, predicates_of
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.fixpoint import greatest_inductive
from slsolver.logic.parameters import FEW_CHOICES, INVARIANT_WIDTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from slsolver.logic.budget import Budget
    from slsolver.pure.solver import PureSolver


Group = dict[Predicate, list[Branch]]  # mutually recursive predicates
Pairs = dict[Predicate, list[BasePair]]
Parameter = tuple[Predicate, Var]
Outside = dict[Predicate, list[Var]]  # the parameters that a predicate never allocates


class Invariants:
    """Infers each predicate's invariant once. Work that is finished survives OutOfSteps."""

    def __init__(self, solver: PureSolver) -> None:
        self._solver = solver
        self._formulas: dict[Predicate, Formula] = {}
        self._pairs: Pairs = {}
        self._outside: Outside = {}
        self._exceeded: dict[Predicate, int] = {}  # the width that was too small for a predicate

    def of(
        self, predicates: Iterable[Predicate], budget: Budget, width: int = INVARIANT_WIDTH
    ) -> dict[Predicate, Formula]:
        """Invariants of these predicates and of all that they call.

        One with more than `width` base pairs gets a weaker invariant, until a wider call.
        """
        needed = predicates_of([SymbolicHeap(tuple(Atom(p, p.params) for p in predicates))])
        missing = {
            predicate: self._possible_branches(predicate)
            for predicate in needed
            if predicate not in self._formulas or self._exceeded.get(predicate, width) < width
        }
        has_numbers = any(
            isinstance(formula, Linear)
            for branches in missing.values()
            for branch in branches
            for formula in branch.rest
        ) or any(pair.numbers for p in needed if p not in missing for pair in self._pairs[p])
        with self._solver.charging(budget):
            for group in _groups(missing):
                self._infer(group, width, has_numbers, budget)
        return {predicate: self._formulas[predicate] for predicate in needed}

    def are_cut_short(self, predicates: Iterable[Predicate]) -> bool:
        """Whether a larger width might strengthen the invariant of one of these."""
        return any(predicate in self._exceeded for predicate in predicates)

    def _possible_branches(self, predicate: Predicate) -> list[Branch]:
        """The minima and maxima in a case split it in many ways, of which few can occur."""
        branches = branches_of(predicate.cases)
        if len(branches) <= len(predicate.cases) + FEW_CHOICES:
            return branches
        return [each for each in branches if not self._solver.context(_rows(each)).refuted()]

    def _infer(self, group: Group, width: int, has_numbers: bool, budget: Budget) -> None:
        callees = [callee for branches in group.values() for callee in _callees(branches)]
        known = {callee: self._pairs[callee] for callee in callees if callee not in group}
        assumed = {callee: self._formulas[callee] for callee in known}
        for search, outside in self._guesses(group, known, width, has_numbers, budget):
            formulas = {p: _invariant(search.pairs[p], outside.get(p, [])) for p in group}
            if self._are_preserved(formulas, assumed | formulas):
                break
        is_exact = search.is_exact and not self.are_cut_short(known)
        self._formulas.update(formulas)
        for predicate in group:
            self._pairs[predicate] = search.pairs[predicate]
            self._outside[predicate] = outside.get(predicate, [])
            if is_exact:
                self._exceeded.pop(predicate, None)
            else:
                self._exceeded[predicate] = width

    def _guesses(
        self, group: Group, known: Pairs, width: int, has_numbers: bool, budget: Budget
    ) -> Iterator[tuple[PairSearch, Outside]]:
        """Ever weaker ones, for as long as the kernel rejects them. The last says nothing."""
        search = PairSearch(group, known, width, has_numbers, budget)
        search.run()
        if has_numbers:
            from slsolver.prove.invariants.numbers import add_numbers

            add_numbers(search, budget)
        if outside := _never_allocated(group, self._outside):
            yield search, outside
        yield search, {}
        if any(pair.numbers for predicate in group for pair in search.pairs[predicate]):
            search = PairSearch(group, known, width, False, budget)
            search.run()
            yield search, {}
        search.pairs.update({predicate: [BasePair(Aliases(), None)] for predicate in group})
        yield search, {}

    def _are_preserved(
        self, formulas: dict[Predicate, Formula], assumed: dict[Predicate, Formula]
    ) -> bool:
        return all(
            formula == TRUE or preserved(predicate, formula, assumed, self._solver)
            for predicate, formula in formulas.items()
        )


def _rows(branch: Branch) -> list[Formula]:
    equations = [equal(*pair) for pair in branch.aliases.equal]
    return [*equations, *[formula for formula in branch.rest if isinstance(formula, Linear)]]


def _invariant(pairs: list[BasePair], outside: list[Var]) -> Formula:
    alternatives = disjunction(conjunction(pair.formulas()) for pair in pairs)
    return conjunction([*(Owner(param, ~INSIDE) for param in outside), alternatives])


def _never_allocated(group: Group, known: Outside) -> Outside:
    """The parameters that differ from every cell, and that every call gets in such a place."""
    branches = [branch for branches in group.values() for branch in branches]
    addresses = [address for branch in branches for address in branch.aliases.allocated]
    outer = {callee: known[callee] for callee in _callees(branches) if callee not in group}
    addresses += [param for params in outer.values() for param in params]
    sorts = {address.sort for address in addresses}
    states = {branch: Aliasing().extended(branch.aliases) for branch in branches}

    def still_outside(guesses: list[Parameter]) -> Iterator[Parameter]:
        assumed = outer | _by_predicate(guesses)
        for predicate, param in guesses:
            if all(_avoids(b, states[b], param, assumed) for b in group[predicate]):
                yield predicate, param

    guesses = [(p, param) for p in group for param in p.params if param.sort in sorts]
    return _by_predicate(greatest_inductive(guesses, still_outside))


def _avoids(branch: Branch, state: Aliasing | None, param: Var, outside: Outside) -> bool:
    """Whether the branch does not allocate the parameter. With no state, it has no heap at all."""
    if state is None:
        return True
    root = state.find(param)
    for callee, args in branch.calls:
        spared = [args[callee.params.index(each)] for each in outside.get(callee, ())]
        if root not in map(state.find, spared):
            return False
    return not branch.is_open and all(state.differ(root, address) for address in state.allocated)


def _by_predicate(parameters: list[Parameter]) -> Outside:
    grouped: Outside = {}
    for predicate, param in parameters:
        grouped.setdefault(predicate, []).append(param)
    return grouped


def _callees(branches: list[Branch]) -> list[Predicate]:
    return [callee for branch in branches for callee, _ in branch.calls]


def _groups(definitions: Group) -> list[Group]:
    """The strongly connected components of the call graph, callees first (Gabow's algorithm)."""
    groups: list[Group] = []
    position: dict[Predicate, int] = {}
    finished: set[Predicate] = set()
    path: list[Predicate] = []
    starts: list[int] = []
    pending = [(predicate, False) for predicate in reversed(definitions)]
    while pending:
        predicate, is_leaving = pending.pop()
        if is_leaving:
            if starts[-1] == position[predicate]:
                members = path[starts.pop() :]
                del path[position[predicate] :]
                finished.update(members)
                groups.append({member: definitions[member] for member in reversed(members)})
        elif predicate not in position:
            position[predicate] = len(path)
            starts.append(len(path))
            path.append(predicate)
            pending.append((predicate, True))
            pending += [(c, False) for c in _callees(definitions[predicate]) if c in definitions]
        elif predicate not in finished:
            while starts[-1] > position[predicate]:
                starts.pop()
    return groups
