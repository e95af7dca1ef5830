"""Which variables are equal, which differ and which are allocated.

Sorts are infinite, so a consistent `Aliasing` has a model in which different classes have different
values, and forgetting a variable loses nothing about the others. What remains on the parameters of
a predicate is a base pair (Brotherston, Fuhs, Gorogiannis and Navarro Pérez, CSL-LICS 2014).
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from slsolver.kernel.terms.formulas import Formula, equal
from slsolver.kernel.terms.partition import Partition, by_seniority
from slsolver.kernel.terms.symbols import Var

Pairs = tuple[tuple[Var, Var], ...]
UNCHANGED: Mapping[Var, Var] = {}


class Aliases:
    """Equalities, disequalities, and addresses, which differ from each other and from nil."""

    __slots__ = ("allocated", "apart", "equal", "key")

    def __init__(
        self, equal: Pairs = (), apart: Pairs = (), allocated: tuple[Var, ...] = ()
    ) -> None:
        self.equal = equal
        self.apart = apart
        self.allocated = allocated
        self.key = (equal, apart, allocated)

    def comparisons(self) -> list[Formula]:
        found = [equal(left, right) for left, right in self.equal]
        return found + [equal(left, right, False) for left, right in self.apart]


class Aliasing:
    """Classes of variables, extended by copying, so that a search can keep its earlier states."""

    __slots__ = ("allocated", "apart", "parent")

    def __init__(self, base: Aliasing | None = None) -> None:
        self.parent: Partition[Var] = Partition(base.parent) if base else Partition()
        self.allocated: dict[Var, None] = base.allocated.copy() if base else {}
        self.apart: dict[Var, tuple[Var, ...]] = base.apart.copy() if base else {}

    def find(self, variable: Var) -> Var:
        """The representative of the variable's class: nil, or else the oldest member."""
        return self.parent.find(variable)

    def differ(self, left: Var, right: Var) -> bool:
        """Whether two representatives are known to differ."""
        allocated = self.allocated
        if (left.is_nil or left in allocated) and (right.is_nil or right in allocated):
            return left is not right and left.sort is right.sort
        return left in self.apart and right in map(self.parent.find, self.apart[left])

    def extended(
        self, aliases: Aliases, renaming: Mapping[Var, Var] = UNCHANGED
    ) -> Aliasing | None:
        """A copy in which the renamed `aliases` hold too, or None if they cannot."""
        result = Aliasing(self)
        return result if result.add(aliases, renaming) else None

    def add(self, aliases: Aliases, renaming: Mapping[Var, Var] = UNCHANGED) -> bool:
        """Extend in place. After a contradiction, which returns False, the state is of no use."""
        find, name = self.parent.find, renaming.get
        allocated, apart = self.allocated, self.apart
        for left, right in aliases.equal:
            left, right = find(name(left, left)), find(name(right, right))
            if left is right:
                continue
            if self.differ(left, right):
                return False
            kept, dropped = by_seniority(left, right)
            self.parent[dropped] = kept
            if dropped in allocated:
                allocated[kept] = allocated.pop(dropped)
            if dropped in apart:
                apart[kept] = apart.get(kept, ()) + apart.pop(dropped)
        for address in aliases.allocated:
            address = find(name(address, address))
            if address.is_nil or address in allocated:
                return False
            allocated[address] = None
        for left, right in aliases.apart:
            left, right = find(name(left, left)), find(name(right, right))
            if left is right:
                return False
            apart[left] = (*apart.get(left, ()), right)
            apart[right] = (*apart.get(right, ()), left)
        return True

    def restricted(self, variables: Iterable[Var]) -> Aliases:
        """All that is known of these variables and nil, in a form that depends on nothing else."""
        find, allocated = self.parent.find, self.allocated
        names: dict[Var, Var] = {}
        same = []
        for variable in variables:
            root = find(variable)
            name = root if root.is_nil else names.setdefault(root, variable)
            if name is not variable:
                same.append((name, variable))
        apart = {}
        for root, name in names.items():
            for other in map(find, self.apart.get(root, ())):
                if root in allocated and (other.is_nil or other in allocated):
                    continue
                if other.is_nil or (other in names and name.rank < names[other].rank):
                    other = names.get(other, other)
                    apart[name.rank, other.rank] = (name, other)
        return Aliases(
            tuple(same),
            tuple([apart[ranks] for ranks in sorted(apart)]),
            tuple([name for root, name in names.items() if root in allocated]),
        )

    def entails(self, aliases: Aliases) -> bool:
        find = self.parent.find
        for left, right in aliases.equal:
            if find(left) is not find(right):
                return False
        addresses = {find(address) for address in aliases.allocated}
        if len(addresses) < len(aliases.allocated) or not addresses <= self.allocated.keys():
            return False
        return all(self.differ(find(left), find(right)) for left, right in aliases.apart)
