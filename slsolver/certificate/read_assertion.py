"""One row of a certificate's table of assertions: `[op, parts]` or `[op, parts, value]`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from slsolver.kernel.certificate.fields import Damaged, Json, items, tagged
from slsolver.kernel.terms import assertions
from slsolver.kernel.terms.assertions import Assertion
from slsolver.kernel.terms.formulas import Formula
from slsolver.kernel.terms.heaps import Atom
from slsolver.kernel.terms.symbols import Var

_JUNCTIONS = {"and": assertions.all_of, "or": assertions.any_of, "sep": assertions.sep}


def read_assertion(
    row: Json, read: Callable[[Any, Json], Any], read_atom: Callable[[Json], Atom]
) -> Assertion:
    op, rest = tagged(row)
    has_value = op in ("pure", "absent", "cell", "call", "exists")
    numbers, *value = items(rest, 1 + has_value)
    match op, read(tuple[Assertion, ...], numbers):
        case "and" | "or" | "sep", parts:
            return _JUNCTIONS[op](parts)
        case "emp", ():
            return assertions.EMP
        case "not", (part,):
            return assertions.negate(part)
        case "wand", (antecedent, consequent):
            return assertions.wand(antecedent, consequent)
        case "pure", ():
            return assertions.pure(read(Formula, *value))
        case "absent", ():
            return assertions.absent(read(Var, *value))
        case "cell" | "call", holes:
            return assertions.of_atom(read_atom(*value), holes)
        case "exists", (body,):
            variable = read(Var, *value)
            depths = [v.depth for v in body.variables if isinstance(v, assertions.Bound)]
            is_named_well = variable is assertions.bound(variable.sort, body.depth)
            if is_named_well and all(depth >= body.depth for depth in depths):
                return assertions.exists([variable], body)
    raise Damaged("an assertion", row)
