"""Which integers a left side can ask of each predicate, as magic sets tell for a logic program.

A tree of height three has no use for a subtree of height four, so no witness need be built of one.
"""

from __future__ import annotations

from slsolver.analysis.boxes import Box, box_of, hull, rows_of, widened
from slsolver.analysis.unfolding import integer_comparisons
from slsolver.logic.heaps import predicates_of
from slsolver.logic.symbols import INT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.analysis.branches import Branch, Call
    from slsolver.analysis.definitions import Definitions
    from slsolver.logic.budget import Budget
    from slsolver.logic.formulas import Formula
    from slsolver.logic.heaps import Predicate, SymbolicHeap


def demands(
    left: SymbolicHeap, definitions: Definitions, budget: Budget
) -> dict[Predicate, list[Formula]]:
    """Bounds on the parameters of every call in an unfolding of the heap."""
    rules = [(p, branch) for p in predicates_of([left]) for branch in definitions.branches(p)]
    possible, asked = _Boxes(budget), _Boxes(budget)
    while possible.has_grown():
        for predicate, branch in rules:
            if all(callee in possible.boxes for callee, _ in branch.calls):
                possible.add((predicate, predicate.params), _facts(branch, possible))
    for branch in definitions.branches_of([left]):
        for call in branch.calls:
            asked.add(call, _facts(branch, possible))
    while asked.has_grown():
        for predicate, branch in rules:
            for call in branch.calls if predicate in asked.boxes else ():
                asked.add(call, _facts(branch, possible) + rows_of(asked.boxes[predicate]))
    return {predicate: rows_of(box) for predicate, box in asked.boxes.items()}


def _facts(branch: Branch, possible: _Boxes) -> list[Formula]:
    facts = [*branch.rest, *integer_comparisons(branch.aliases)]
    for callee, args in branch.calls:
        renaming = dict(zip(callee.params, args, strict=True))
        facts += [row.rename(renaming) for row in rows_of(possible.boxes.get(callee, {}))]
    return facts


class _Boxes:
    """One for each predicate, on its way to a fixed point."""

    def __init__(self, budget: Budget) -> None:
        self.boxes: dict[Predicate, Box] = {}
        self._budget = budget
        self._changes: dict[Predicate, int] = {}
        self._has_grown = True

    def has_grown(self) -> bool:
        """Since this was last asked."""
        answer, self._has_grown = self._has_grown, False
        return answer

    def add(self, call: Call, facts: list[Formula]) -> None:
        predicate = call[0]
        args = {p: arg for p, arg in zip(predicate.params, call[1], strict=True) if p.sort is INT}
        if (found := box_of(facts, list(args.values()), self._budget)) is None:
            return
        old = self.boxes.get(predicate)
        new = hull([old, {param: found[arg] for param, arg in args.items()}])
        if new != old:
            self._changes[predicate] = self._changes.get(predicate, 0) + 1
            self.boxes[predicate] = widened(old, new, self._changes[predicate]) or {}
            self._has_grown = True
