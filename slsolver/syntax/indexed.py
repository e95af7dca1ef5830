"""Operators whose indices or operands tell their sort: `(_ extract 7 0)`, `(_ update next)`."""

from __future__ import annotations

from functools import reduce

from slsolver.kernel.sorting import result_sort
from slsolver.kernel.terms.operators import Operator
from slsolver.kernel.terms.scalars import Bits
from slsolver.kernel.terms.symbols import BOOL, MAX_BIT_WIDTH, Constructor, Position, Term
from slsolver.syntax.limits import MAX_DIGITS
from slsolver.syntax.sexpr import Expr, NotSupported, Refusal, excerpt, is_numeral
from slsolver.syntax.signature import bits_at


def is_bits(expr: Expr) -> bool:
    """Whether it has the form `(_ bv5 8)`."""
    name = expr[1] if len(expr) == 3 and expr[0] == "_" else ""
    return isinstance(name, str) and name.startswith("bv") and is_numeral(name[2:])


def bits(expr: Expr) -> Term:
    sort, digits = bits_at(expr, 2), str(expr[1])[2:]
    if len(digits) > MAX_DIGITS or int(digits) >> sort.width:
        raise NotSupported(f"{excerpt(digits)} does not fit in {sort.width} bits", expr, 1)
    return Term("value", (), sort, Bits(int(digits), sort.width), expr.position())


def resized(row: Operator, indices: tuple[int, ...], args: list[Term], expr: Expr) -> Term:
    """An operator on bit-vectors, whose application is `expr`."""

    def applied(*operands: Term) -> Term:
        if sort := result_sort(row.op, operands, indices or None):
            return Term(row.op, operands, sort, indices or None, expr.position())
        widths = [operand.sort.width for operand in operands]
        if max(sum(widths) + sum(indices), widths[0] * max(indices, default=0)) > MAX_BIT_WIDTH:
            raise NotSupported(f"this is larger than the limit of {MAX_BIT_WIDTH:,} bits", expr)
        sorts = " and ".join(str(operand.sort) for operand in operands)
        raise Refusal(f"sort mismatch: {excerpt(expr[0])} does not take {sorts}", expr, 0)

    return reduce(applied, args) if row.repetition else applied(*args)


def updated(made: Constructor, field: int, args: list[Term], at: Position | None) -> Term:
    """A value of another constructor stays as it is."""
    record, new = args
    fields = [
        new if place == field else Term("select", (record,), sort, (made, place), at)
        for place, (_, sort) in enumerate(made.fields)
    ]
    built = Term("construct", tuple(fields), made.sort, made, at)
    if len(made.sort.constructors) == 1:
        return built
    return Term("ite", (Term("is", (record,), BOOL, made, at), built, record), made.sort, None, at)
