"""Which of several formulas about one heap should choose its cells."""

from __future__ import annotations

from slsolver.kernel.evaluator.definitions import Bodies
from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.walks import reachable

NAMES_CELLS = ("emp", "pto", "false", "sep", "or", "exists", "ite", "and", "call")


def is_precise(term: Expression, definitions: Bodies) -> bool:
    """Whether it seems to name every cell of the heaps that it holds on."""

    def names_cells(part: Expression | None) -> bool:
        return part is not None and part.op in NAMES_CELLS

    def parts(part: Expression | None) -> list[Expression | None]:
        if not isinstance(part, Apply) or not names_cells(part) or part.op == "pto":
            return []
        if part.op == "and":
            spatial = [arg for arg in part.args if definitions.is_spatial(arg)]
            spatial.sort(key=lambda arg: (arg.op == "not", arg.op not in ("emp", "pto")))
            return [spatial[0] if spatial else None]
        if part.op == "call":
            return [definitions.body(part.value)]
        return list(part.args[1:] if part.op == "ite" else part.args)

    roots: list[Expression | None] = [term]
    return all(map(names_cells, reachable(roots, parts)))
