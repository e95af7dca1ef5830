"""Which of several formulas about one heap should choose its cells."""

from __future__ import annotations

from slsolver.kernel.evaluator.definitions import Bodies, reachable
from slsolver.logic.expressions import Apply, Expression

NAMES_CELLS = ("emp", "pto", "false", "sep", "or", "exists", "ite", "and", "call")


def is_precise(term: Expression, definitions: Bodies) -> bool:
    """Whether it seems to name every cell of the heaps that it holds on."""

    def parts(part: Expression | None) -> list[Expression | None]:
        assert isinstance(part, Apply)
        if part.op == "and":
            spatial = [a for a in part.args if isinstance(a, Apply) and definitions.is_spatial(a)]
            spatial.sort(key=lambda arg: (arg.op == "not", arg.op not in ("emp", "pto")))
            return [spatial[0] if spatial else None]
        if part.op in ("call", "pto"):
            return [definitions.body(part.value)] if part.op == "call" else []
        return list(part.args[part.op == "ite" :])

    roots: list[Expression | None] = [term]
    return all(isinstance(p, Apply) and p.op in NAMES_CELLS for p in reachable(roots, parts))
