"""The union-find: things in classes, each class with one member that stands for it.

After `merge(a, b)` and `merge(c, b)`, all three have the representative `c`.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import Equal, Formula, Linear, Renaming

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import TypeVar

    from slsolver.kernel.terms.symbols import Var

    Member = TypeVar("Member")


class Partition(dict["Member", "Member"]):
    """Maps each member that is no representative to one that is nearer to its representative.

    So `Partition(other)` is a copy, and a caller that has found two representatives can join their
    classes with `partition[dropped] = kept`.
    """

    __slots__ = ()

    def find(self, member: Member) -> Member:
        """The representative of its class. What was never merged stands for itself."""
        if member not in self:
            return member
        root = self[member]
        if root in self:
            while root in self:
                root = self[root]
            while member is not root:  # shorten the path for the next time
                self[member], member = root, self[member]
        return root

    def merge(self, kept: Member, dropped: Member) -> None:
        """Join their classes, under the representative of `kept`. Members compare by identity."""
        kept, dropped = self.find(kept), self.find(dropped)
        if kept is not dropped:
            self[dropped] = kept

    def renaming(self) -> dict[Member, Member]:
        """From each member that is no representative to its representative."""
        return {member: self.find(member) for member in self}


def by_seniority(one: Var, other: Var) -> tuple[Var, Var]:
    """The variable to keep, which is nil or else the older one, and the variable to drop."""
    if other.is_nil or (other.rank < one.rank and not one.is_nil):
        return other, one
    return one, other


def equated(formula: Formula) -> tuple[Var, ...] | None:
    """The older and the newer variable, if the formula says just that they are equal."""
    if isinstance(formula, Linear):
        is_difference = [factor for _, factor in formula.terms] in ([1, -1], [-1, 1])
        is_equation = (formula.relation, formula.constant, formula.modulus) == ("=", 0, 0)
        return formula.variables if is_difference and is_equation else None
    return formula.variables if isinstance(formula, Equal) and formula.positive else None


def aliases(formulas: Iterable[Formula], is_unknown: Callable[[Var], bool]) -> Renaming:
    """From each unknown that the formulas equate with another variable, to that one."""
    classes: Partition[Var] = Partition()
    for left, right in filter(None, map(equated, formulas)):
        senior, junior = by_seniority(classes.find(left), classes.find(right))
        if is_unknown(junior):
            classes.merge(senior, junior)
        elif is_unknown(senior):
            classes.merge(junior, senior)
    return classes.renaming()
