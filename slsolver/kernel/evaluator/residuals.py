"""Values that are not known yet.

A term that cannot be reduced to a value becomes an equivalent pure expression: a residual. So a
result is a residual exactly if it is a `Term`. With x = 1, and u not known,

    x->u, on the heap {1: 5}       becomes    u = 5
    x < 0 or u < x + 1             becomes    u < 2
"""

from __future__ import annotations

from itertools import combinations

from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation
from slsolver.kernel.terms.operators import apply
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Term, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    Key = tuple[Any, int]  # a location sort and an address
    Heap = dict[Key, Any]
    Stack = dict[Var, Any]  # to values and residuals

DECISIVE = {"and": False, "or": True}  # the value of an operand that settles the whole
DUALS = {"and": "or", "or": "and"}


def are_values(items: Iterable[Any]) -> bool:
    return not any(isinstance(item, Term) for item in items)


def bind(variables: Iterable[Var], values: Iterable[Any]) -> Stack:
    return dict(zip(variables, values, strict=True))


def literal(value: Any, sort: Sort) -> Expression:
    if isinstance(value, Var | Apply):
        return value
    if sort is BOOL:
        return relation("true" if value else "false")
    return numeral(value) if sort is INT else Apply("value", (), sort, value)


def unquote(term: Expression) -> Any:
    """The inverse of `literal`."""
    is_literal = term.op in ("int", "value", "true", "false")
    return apply(term.op, term.value, term.sort, ()) if is_literal else term


def waiting(term: Expression, args: Iterable[Any], heap: Heap) -> Apply:
    """What the term is on this heap, with `args` for its variables: an opaque function of them."""
    parts = [literal(arg, v.sort) for v, arg in bind(term.variables, args).items()]
    return Apply("opaque", tuple(parts), term.sort, (term, tuple(heap.items())))


def negate(truth: Any) -> Any:
    if not isinstance(truth, Apply | Var):
        return not truth
    return truth.args[0] if truth.op == "not" else relation("not", truth)


def junction(op: str, parts: Iterable[Any]) -> Any:
    """`and` or `or`. It reads no further than the first part that settles it."""
    residuals: dict[Any, None] = {}
    for part in parts:
        if isinstance(part, Term):
            residuals[part] = None
        elif part == DECISIVE[op]:
            return DECISIVE[op]
    if len(residuals) > 1:
        return relation(op, *residuals)
    return next(iter(residuals), not DECISIVE[op])


def equal(left: Any, right: Any, sort: Sort) -> Any:
    if left == right or are_values([left, right]):
        return left == right
    if (first := _record(left)) and (second := _record(right)):
        sorts = [field for _, field in first[0].fields]
        return first[0] is second[0] and junction("and", map(equal, first[1], second[1], sorts))
    return relation("=", literal(left, sort), literal(right, sort))


def _record(value: Any) -> Any:
    """The constructor and the fields, if they can be seen."""
    if isinstance(value, Apply) and value.op == "construct":
        return value.value, tuple(map(unquote, value.args))
    return value if isinstance(value, tuple) else None


def operands(op: str, term: Expression) -> list[Any]:
    """The distinct operands of a nest of `and`, or of `or`, with negation pushed into it."""
    found, seen, pending = [], set(), [term]
    while pending:
        if (part := pending.pop()) in seen:
            continue
        seen.add(part)
        if part.op == op:
            pending += reversed(part.args)
        elif part.op == "not" and (denied := negate(part)).op in DUALS:
            pending.append(relation(DUALS[denied.op], *map(negate, denied.args)))
        else:
            found.append(part)
    return found


def applied(term: Apply, args: list[Any]) -> Any:
    """A pure operator on arguments that do not give it a value by its row in the table."""
    op, sort = term.op, term.args[0].sort
    if op == "not":
        return negate(args[0])
    if op == "=":
        return equal(args[0], args[1], sort)
    if op == "distinct":
        return negate(junction("or", [equal(b, a, sort) for a, b in combinations(args, 2)]))
    has_order = sort is INT or not sort.is_data
    if op in ("set.member", "bag.member") and are_values(args[1:]) and has_order:
        elements = sorted(args[1] if op == "set.member" else args[1].entries)
        return junction("or", [equal(args[0], element, sort) for element in elements])
    if op in ("is", "select") and (record := _record(args[0])):
        found = apply(op, term.value, term.sort, [record])
        if found is not None:
            return found
    parts = [literal(value, arg.sort) for value, arg in zip(args, term.args, strict=True)]
    return Apply(op, tuple(parts), term.sort, term.value)
