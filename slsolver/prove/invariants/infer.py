"""An invariant for each predicate: its base pairs, each with arithmetic if there are integers.

Nothing here is trusted. An invariant is kept only if the kernel finds that every case preserves it.
"""

from __future__ import annotations

from slsolver.analysis.aliasing import Aliases, Aliasing
from slsolver.analysis.base_pairs import BasePair, PairSearch
from slsolver.analysis.branches import Branch, branches_of
from slsolver.kernel.facts import preserved
from slsolver.logic.formulas import INSIDE, TRUE, Formula, Linear, Owner, conjunction, disjunction
from slsolver.logic.heaps import Atom, Predicate, SymbolicHeap, predicates_of
from slsolver.logic.parameters import INVARIANT_WIDTH
from slsolver.logic.symbols import Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.logic.budget import Budget
    from slsolver.pure.solver import PureSolver


Group = dict[Predicate, list[Branch]]  # mutually recursive predicates
Outside = dict[Predicate, list[Var]]  # the parameters that a predicate never allocates


class Invariants:
    """Infers each predicate's invariant once. Work that is finished survives OutOfSteps."""

    def __init__(self, solver: PureSolver) -> None:
        self._solver = solver
        self._formulas: dict[Predicate, Formula] = {}
        self._pairs: dict[Predicate, list[BasePair]] = {}
        self._outside: Outside = {}
        self._exceeded: dict[Predicate, int] = {}  # the width that was too small for a predicate

    def of(
        self, predicates: Iterable[Predicate], budget: Budget, width: int = INVARIANT_WIDTH
    ) -> dict[Predicate, Formula]:
        """Invariants of these predicates and of all that they call.

        One with more than `width` base pairs gets a weaker invariant, until a wider call.
        """
        needed = predicates_of([SymbolicHeap(tuple([Atom(p, p.params) for p in predicates]))])
        missing = {
            predicate: branches_of(predicate.cases)
            for predicate in needed
            if predicate not in self._formulas or self._exceeded.get(predicate, width) < width
        }
        has_numbers = any(
            isinstance(formula, Linear)
            for branches in missing.values()
            for branch in branches
            for formula in branch.rest
        ) or any(pair.numbers for p in needed if p not in missing for pair in self._pairs[p])
        outer_budget, self._solver.budget = self._solver.budget, budget
        try:
            for group in _groups(missing):
                self._infer(group, width, has_numbers, budget)
        finally:
            self._solver.budget = outer_budget
        return {predicate: self._formulas[predicate] for predicate in needed}

    def are_cut_short(self, predicates: Iterable[Predicate]) -> bool:
        """Whether a larger width might strengthen the invariant of one of these."""
        return any(predicate in self._exceeded for predicate in predicates)

    def _infer(self, group: Group, width: int, has_numbers: bool, budget: Budget) -> None:
        callees = [callee for branches in group.values() for callee in _callees(branches)]
        pairs = {callee: self._pairs[callee] for callee in callees if callee not in group}
        search = PairSearch(group, pairs, width, has_numbers, budget)
        search.run()
        if has_numbers:
            from slsolver.prove.invariants.numbers import add_numbers

            add_numbers(search, budget)
        outside = _never_allocated(group, self._outside)
        while (formulas := self._checked(group, callees, pairs, outside)) is None:
            if any(outside.values()):
                outside = {predicate: [] for predicate in group}
            elif any(pair.numbers for predicate in group for pair in pairs[predicate]):
                search = PairSearch(group, pairs, width, False, budget)
                search.run()
            else:
                pairs.update({predicate: [BasePair(Aliases(), None)] for predicate in group})
        outer = [callee for callee in callees if callee not in group]
        is_exact = search.is_exact and not self.are_cut_short(outer)
        self._formulas.update(formulas)
        self._outside.update(outside)
        for predicate in group:
            self._pairs[predicate] = pairs[predicate]
            if is_exact:
                self._exceeded.pop(predicate, None)
            else:
                self._exceeded[predicate] = width

    def _checked(
        self,
        group: Group,
        callees: list[Predicate],
        pairs: dict[Predicate, list[BasePair]],
        outside: Outside,
    ) -> dict[Predicate, Formula] | None:
        formulas = {}
        for predicate in group:
            alternatives = disjunction([conjunction(pair.formulas()) for pair in pairs[predicate]])
            owners = [Owner(param, ~INSIDE) for param in outside[predicate]]
            formulas[predicate] = conjunction([*owners, alternatives])
        assumed = {c: self._formulas[c] for c in callees if c not in group} | formulas
        for predicate, formula in formulas.items():
            if formula != TRUE and not preserved(predicate, formula, assumed, self._solver):
                return None
        return formulas


def _never_allocated(group: Group, known: Outside) -> Outside:
    """The parameters that differ from every cell, and that every call gets in such a place."""
    branches = [branch for branches in group.values() for branch in branches]
    addresses = [address for branch in branches for address in branch.aliases.allocated]
    addresses += [param for callee in _callees(branches) for param in known.get(callee, ())]
    sorts = {address.sort for address in addresses}
    outside = {p: [param for param in p.params if param.sort in sorts] for p in group}

    def avoids(branch: Branch, state: Aliasing, root: Var) -> bool:
        for callee, args in branch.calls:
            safe = outside[callee] if callee in group else known[callee]
            if not any(state.find(args[callee.params.index(param)]) is root for param in safe):
                return False
        return not branch.is_open and all(state.differ(root, a) for a in state.allocated)

    states = [(p, b, Aliasing().extended(b.aliases)) for p in group for b in group[p]]
    changed = True
    while changed:
        changed = False
        for predicate, branch, state in states:
            if state is not None:
                kept = [p for p in outside[predicate] if avoids(branch, state, state.find(p))]
                changed |= len(kept) < len(outside[predicate])
                outside[predicate] = kept
    return outside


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
