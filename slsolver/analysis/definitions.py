"""What the engines read off the definitions, worked out once for each predicate."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from slsolver.analysis.branches import Branch, branches_of
from slsolver.kernel.terms.formulas import Constraint, Equal, Formula, Junction, Linear, Quantified
from slsolver.kernel.terms.heaps import Atom, Predicate, Symbol, SymbolicHeap, predicates_of
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.fixpoint import Fixpoint
from slsolver.logic.parameters import CELL_COST

NO_HEAP = 10**9  # the least size, and the least cost, of a predicate that has no model


class Definitions:
    """With `splits`, a case that has pure disjunctions gives a branch for each alternative."""

    def __init__(self, splits: bool) -> None:
        self.sizes: dict[Predicate, int] = {}  # the fewest cells, pure parts aside
        self.costs: dict[Predicate, int] = {}  # of the cheapest unfolding, pure parts aside
        self._splits = splits
        self._branches: dict[Predicate, list[Branch]] = {}
        self._roots: dict[Predicate, tuple[int, ...]] = {}
        self._iterated: dict[Predicate, bool] = {}
        self._callees: dict[Predicate, list[Predicate]] = {}
        self._asks_to_differ: dict[Predicate, bool] = {}

    def branches(self, predicate: Predicate) -> list[Branch]:
        """Those that can be completed, smallest first. Fills in `sizes` and `costs`."""
        if predicate not in self._branches:
            self._measure(predicate)
        return self._branches[predicate]

    def branches_of(self, heaps: Iterable[SymbolicHeap]) -> list[Branch]:
        """Those that can be completed, in the order of the heaps."""
        found = branches_of(heaps, self._splits)
        found = [branch for branch in found if all(self.branches(p) for p, _ in branch.calls)]
        for branch in found:
            branch.growth = self.size(branch)
        return found

    def size(self, branch: Branch) -> int:
        return len(branch.cells) + sum(self.sizes[callee] for callee, _ in branch.calls)

    def cost(self, branch: Branch) -> int:
        return _own_cost(branch) + sum(self.costs[callee] for callee, _ in branch.calls)

    def least_size(self, atoms: Iterable[Atom]) -> int:
        """A lower bound on the number of cells."""
        total = 0
        for atom in atoms:
            if isinstance(atom.symbol, Predicate):
                self.branches(atom.symbol)
                total += self.sizes[atom.symbol]
            else:
                total += atom.is_cell
        return total

    def _measure(self, predicate: Predicate) -> None:
        reached = dict.fromkeys([predicate, *predicates_of(predicate.cases)])
        new = {p: branches_of(p.cases, self._splits) for p in reached if p not in self._branches}
        self.sizes.update(_least_totals(new, self.sizes, lambda branch: len(branch.cells)))
        self.costs.update(_least_totals(new, self.costs, _own_cost))
        for each, branches in new.items():
            for branch in branches:
                branch.growth = self.size(branch) - self.sizes[each]
            finite = [branch for branch in branches if self.size(branch) < NO_HEAP]
            self._branches[each] = sorted(finite, key=lambda b: (self.size(b), len(b.calls)))

    def callees(self, predicate: Predicate) -> list[Predicate]:
        """Those that it calls, directly or not."""
        if predicate not in self._callees:
            self._callees[predicate] = predicates_of(predicate.cases)
        return self._callees[predicate]

    def is_recursive(self, predicate: Predicate) -> bool:
        return predicate in self.callees(predicate) or self.is_iterated(predicate)

    def reaches_iteration(self, heaps: Iterable[SymbolicHeap]) -> bool:
        return any(map(self.is_iterated, predicates_of(heaps)))

    def is_iterated(self, predicate: Symbol) -> bool:
        """Whether it is a `sep.forall`, which is best not written out."""
        if not isinstance(predicate, Predicate) or len(predicate.cases) != 1:
            return False
        if Constraint not in map(type, predicate.cases[0].pure):  # which spares loading the rest
            return False
        if predicate not in self._iterated:
            from slsolver.kernel.terms.regions import region_of

            self._iterated[predicate] = region_of(Atom(predicate, predicate.params)) is not None
        return self._iterated[predicate]

    def recurs(self, predicate: Predicate, case: SymbolicHeap) -> bool:
        """Whether this case leads back to its predicate."""
        return self.is_iterated(predicate) or any(
            isinstance(atom.symbol, Predicate) and predicate in self.callees(atom.symbol)
            for atom in case.atoms
        )

    def joins(self, predicate: Predicate) -> list[SymbolicHeap]:
        """The cases that are nothing but several calls of the predicate itself."""
        return [
            case
            for case in predicate.cases
            if len(case.atoms) > 1 and all(atom.symbol is predicate for atom in case.atoms)
        ]

    def roots(self, atom: Atom) -> list[Var]:
        """The arguments at which the atom has a cell, or gets one by being unfolded."""
        if isinstance(atom.symbol, Predicate):
            return [atom.args[index] for index in self.root_positions(atom.symbol)]
        return list(atom.args[:1])

    def root_positions(self, predicate: Predicate) -> tuple[int, ...]:
        if predicate not in self._roots:
            self._roots[predicate] = ()
            steps = [case for case in predicate.cases if any(not a.is_cell for a in case.atoms)]
            if not any(atom.is_cell for case in steps for atom in case.atoms):
                steps = list(predicate.cases)
            starts = {start for case in steps for start in self._starts(case)}
            found = [index for index, param in enumerate(predicate.params) if param in starts]
            self._roots[predicate] = tuple(found)
        return self._roots[predicate]

    def _starts(self, case: SymbolicHeap) -> list[Var]:
        """The cells that can be found, or else the roots of the calls that stand for some."""
        addresses = [atom.args[0] for atom in case.atoms if atom.is_cell]
        return [address for address in addresses if address not in case.bound] or [
            root
            for atom in case.atoms
            if isinstance(atom.symbol, Predicate)
            if not addresses or not self.is_recursive(atom.symbol)
            for root in self.roots(atom)
        ]

    def targets(self, atom: Atom) -> list[Var]:
        """For a predicate without a root, the locations that the cell of an unfolding points to."""
        if not isinstance(predicate := atom.symbol, Predicate) or self.roots(atom):
            return []
        stored = {v for case in predicate.cases for a in case.atoms if a.is_cell for v in a.args}
        pairs = zip(atom.args, predicate.params, strict=True)
        return [arg for arg, param in pairs if param in stored and not arg.sort.is_data]

    def moving(self, atom: Atom) -> list[Var]:
        """The arguments that change from one recursive call to the next."""
        if not isinstance(predicate := atom.symbol, Predicate):
            return []
        again = [a for case in predicate.cases for a in case.atoms if a.symbol is predicate]
        return [
            arg
            for place, (arg, param) in enumerate(zip(atom.args, predicate.params, strict=True))
            if not again or any(call.args[place] is not param for call in again)
        ]

    def asks_to_differ(self, heaps: Iterable[SymbolicHeap]) -> bool:
        """Whether one of these, or a predicate that it calls, may ask for locations to differ."""
        for heap in heaps:
            if _has_disequality(heap):
                return True
            for atom in heap.atoms:
                if isinstance(predicate := atom.symbol, Predicate):
                    if predicate not in self._asks_to_differ:
                        cases = [c for p in (predicate, *self.callees(predicate)) for c in p.cases]
                        self._asks_to_differ[predicate] = any(map(_has_disequality, cases))
                    if self._asks_to_differ[predicate]:
                        return True
        return False


def _own_cost(branch: Branch) -> int:
    return 1 + CELL_COST * len(branch.cells)


def _least_totals(
    new: dict[Predicate, list[Branch]], known: dict[Predicate, int], weight: Callable[[Branch], int]
) -> dict[Predicate, int]:
    """For each new predicate, the least weight of all the branches in a complete unfolding."""
    totals = Fixpoint(dict.fromkeys(new, NO_HEAP))

    def total(branch: Branch) -> int:
        result = weight(branch)
        for callee, _ in branch.calls:
            so_far = totals.read(callee)
            result += known[callee] if so_far is None else so_far
        return result

    for predicate in totals.stale([*reversed(new)]):  # callees tend to come later
        if (least := min(map(total, new[predicate]), default=NO_HEAP)) < totals[predicate]:
            totals.write(predicate, least)
    return totals


def _has_disequality(heap: SymbolicHeap) -> bool:
    addresses = [atom.args[0] for atom in heap.atoms if atom.is_cell]
    return any(_asks(formula, addresses) for formula in heap.pure)


def _asks(formula: Formula, addresses: list[Var]) -> bool:
    if isinstance(formula, Equal):
        is_given = all(v.is_nil or v in addresses for v in formula.variables)
        return not formula.positive and not is_given
    if isinstance(formula, Linear):
        return formula.relation == "!=" and not formula.modulus
    if isinstance(formula, Junction):
        return any(_asks(part, addresses) for part in formula.parts)
    return isinstance(formula, Quantified)
