"""Integers that may fall from one recursive call to the next."""

from __future__ import annotations

from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import BAG, INT, SEQUENCE, SET
from slsolver.kernel.terms.walks import subterms

SIZES = {SET: "set.card", BAG: "bag.card", SEQUENCE: "seq.len"}


def integer_measures(function: Function, body: Expression) -> list[Expression]:
    """The parameters, their sizes, and the gaps in the body's inequalities."""
    found: list[Expression] = [param for param in function.params if param.sort is INT]
    found += [Apply(SIZES[p.sort.kind], (p,), INT) for p in function.params if p.sort.kind in SIZES]
    for term in subterms([body]):
        if isinstance(term, Apply) and term.op in ("<", "<="):
            found += [Apply("-", term.args, INT), Apply("-", term.args[::-1], INT)]
    return list(dict.fromkeys(found))
