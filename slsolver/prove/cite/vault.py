"""The hypothesis vault (Ta, Le, Khoo and Chin, FM 2016), and when its entries may be cited.

It has the ancestors of the current goal and, for mutual induction, the goals proved on other
branches. Such a proof may cite ancestors that are not proved yet, and is dropped if one fails.
"""

from __future__ import annotations

from slsolver.kernel.cycles import unfounded
from slsolver.kernel.proof import Node
from slsolver.kernel.terms.heaps import Sequent
from slsolver.prove.cite.instances import link
from slsolver.prove.goals import Goal

Signature = tuple[tuple[int, ...], ...]


class Vault:
    def __init__(self, is_mutual: bool) -> None:
        self.is_mutual = is_mutual
        self.entries: list[Goal] = []
        self.inductive: dict[Goal, None] = {}  # those whose left side has been unfolded
        self.given: dict[Goal, None] = {}  # the user's lemmas, which are always at hand
        self._alike: dict[Signature, list[Goal]] = {}

    def add(self, goal: Goal) -> None:
        self.entries.append(goal)
        self._alike.setdefault(_signature(goal.sequent), []).append(goal)

    def forget(self, since: int, failed: Goal | None) -> None:
        """Drop the recent entries that are unproved, or that cite the goal whose attempt failed."""
        recent, self.entries[since:] = self.entries[since:], []
        for entry in recent:
            companions = open_companions(entry)
            if entry in self.given or (
                self.is_mutual
                and not entry.is_open
                and not (failed in companions if failed else companions)
            ):
                self.entries.append(entry)
            else:
                self._alike[_signature(entry.sequent)].remove(entry)
                self.inductive.pop(entry, None)

    def link(self, goal: Goal) -> Goal | None:
        """Finish the goal as an instance of a hypothesis, and return that."""
        if len(goal.sequent.right) == 1:
            for entry in reversed(self._alike.get(_signature(goal.sequent), ())):
                if (
                    may_cite(goal, entry, False)
                    and link(goal, entry)
                    and is_well_founded(goal, entry, False)
                ):
                    return entry
        return None


def open_companions(goal: Goal) -> dict[Goal, int]:
    """The unfinished goals that citing this one relies on, with the strict edges on the way."""
    if goal.is_open:
        return {goal: 0}
    if not all(ancestor.is_open for ancestor in goal.companions):
        companions: dict[Goal, int] = {}
        for ancestor, distance in goal.companions.items():
            merge_companions(companions, open_companions(ancestor), distance)
        goal.companions = companions
    return goal.companions


def merge_companions(companions: dict[Goal, int], more: dict[Goal, int], offset: int) -> None:
    for ancestor, distance in more.items():
        companions[ancestor] = min(companions.get(ancestor, distance + offset), distance + offset)


def may_cite(goal: Goal, entry: Goal, shrinks: bool) -> bool:
    """Whether each cycle that the citation closes has a strict edge, or else an unfolding."""
    return all(goal.unfolded > each.unfolded for each in _level_with(goal, entry, shrinks))


def is_well_founded(goal: Goal, entry: Goal, shrinks: bool) -> bool:
    """Whether the kernel will accept the cycles that the citation, now made, has closed."""
    if not _level_with(goal, entry, shrinks):
        return True
    strict: dict[Node, list[bool]] = {}
    pending: list[Node] = [goal]
    for node in pending:
        if node not in strict:
            assert isinstance(node, Goal)
            strict[node] = node.strict
            pending += [p for p, less in zip(node.premises, node.strict, strict=True) if not less]
    goal.budget.spend(len(strict))
    return unfounded(strict) is None


def _level_with(goal: Goal, entry: Goal, shrinks: bool) -> list[Goal]:
    """The ancestors through which the citation closes a cycle with no strict edge."""
    companions = {} if shrinks else open_companions(entry)
    return [each for each, more in companions.items() if goal.shrunk + more <= each.shrunk]


def _signature(sequent: Sequent) -> Signature:
    heaps = (sequent.left, *sequent.right)
    return tuple(tuple(sorted(id(atom.symbol) for atom in heap.atoms)) for heap in heaps)
