"""Which integers a left side can ask of each predicate, as magic sets tell for a logic program.

A tree of height three has no use for a subtree of height four, so no witness need be built of one.
"""

from __future__ import annotations

from slsolver.analysis.boxes import Boxes, box_of, rows_of
from slsolver.analysis.unfolding import integer_comparisons
from slsolver.kernel.terms.heaps import predicates_of
from slsolver.kernel.terms.symbols import INT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.analysis.branches import Branch, Call
    from slsolver.analysis.definitions import Definitions
    from slsolver.kernel.terms.formulas import Formula
    from slsolver.kernel.terms.heaps import Predicate, SymbolicHeap
    from slsolver.logic.budget import Budget


def demands(
    left: SymbolicHeap, definitions: Definitions, budget: Budget
) -> dict[Predicate, list[Formula]]:
    """Bounds on the parameters of every call in an unfolding of the heap."""
    rules = [(p, branch) for p in predicates_of([left]) for branch in definitions.branches(p)]
    possible: Boxes[Predicate] = Boxes()  # bottom-up: the values that each predicate can have
    for predicate, branch in possible.stale(rules):
        if all(possible.read(callee) is not None for callee, _ in branch.calls):
            _include(possible, (predicate, predicate.params), _facts(branch, possible), budget)
    asked: Boxes[Predicate] = Boxes()  # top-down: the values with which each is called
    for branch in definitions.branches_of([left]):
        for call in branch.calls:
            _include(asked, call, _facts(branch, possible), budget)
    for predicate, branch in asked.stale(rules):
        if (box := asked.read(predicate)) is not None:
            for call in branch.calls:
                _include(asked, call, _facts(branch, possible) + rows_of(box), budget)
    return {predicate: rows_of(box) for predicate, box in asked.items()}


def _facts(branch: Branch, possible: Boxes[Predicate]) -> list[Formula]:
    facts = [*branch.rest, *integer_comparisons(branch.aliases)]
    for callee, args in branch.calls:
        renaming = dict(zip(callee.params, args, strict=True))
        facts += [row.rename(renaming) for row in rows_of(possible.get(callee, {}))]
    return facts


def _include(boxes: Boxes[Predicate], call: Call, facts: list[Formula], budget: Budget) -> None:
    """Add the values that the facts allow the call's arguments."""
    predicate, args = call
    integers = {p: arg for p, arg in zip(predicate.params, args, strict=True) if p.sort is INT}
    if (found := box_of(facts, list(integers.values()), budget)) is not None:
        boxes.include(predicate, [{param: found[arg] for param, arg in integers.items()}])
