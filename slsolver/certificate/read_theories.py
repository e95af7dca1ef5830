"""The sorts, functions and expressions of a proof in a certificate.

The kernel checks that each expression is well sorted, and that each definition is the problem's.
"""

from __future__ import annotations

from slsolver.kernel.certificate.fields import (
    BadCertificate,
    Damaged,
    Json,
    each,
    entry,
    items,
    member,
    tagged,
    typed,
)
from slsolver.kernel.terms.expressions import BINDERS, Apply, ClosedFunction, Expression
from slsolver.kernel.terms.meaning import samples
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BOOL,
    COLLECTIONS,
    INT,
    Constructor,
    Sort,
    Var,
    applied,
)


def read_sorts(document: Json) -> list[Sort]:
    """The first is Int. A sort's parameters come before it, and its fields may come anywhere."""
    sorts: list[Sort] = []

    def declare(row: Json) -> None:
        if not sorts or isinstance(row, str):
            sorts.append(Sort(typed(row, str)) if sorts else INT)
            return
        kind, rest = tagged(row)
        if kind == "datatype":
            sorts.append(Sort(typed(items(rest, 2)[0], str)))
        elif kind in (*COLLECTIONS, ARRAY):
            params = items(rest, 2 if kind == ARRAY else 1)
            sorts.append(applied(kind, *[entry(sorts, param) for param in params]))
        elif row == ["Bool"]:
            sorts.append(BOOL)
        else:
            raise Damaged("a sort", row)

    def define(row: Json) -> None:
        sort = next(remaining)
        if sort is not INT and isinstance(row, list) and row[0] == "datatype":
            sort.define(tuple([_constructor(sort, made, sorts) for made in items(row[2])]))

    each(document, "sorts", declare)
    remaining = iter(sorts)
    each(document, "sorts", define)
    for sort in sorts:
        if sort.is_data and not samples(sort, 1):
            raise BadCertificate(f"sorts: {sort.name} has no value")
    return sorts or [INT]


def _constructor(sort: Sort, row: Json, sorts: list[Sort]) -> Constructor:
    name, fields = tagged(row)
    pairs = [items(field, 2) for field in fields]
    return Constructor(
        typed(name, str), sort, tuple([(typed(n, str), entry(sorts, s)) for n, s in pairs])
    )


def read_expressions(document: Json, sorts: list[Sort], variables: list[Var]) -> list[Expression]:
    """An expression's operands come before it."""
    if "expressions" not in document:
        return []
    expressions: list[Expression] = []

    def declare(row: Json) -> Function | ClosedFunction:
        params = tuple([entry(variables, index) for index in items(member(row, "params"))])
        kind = ClosedFunction if "body" in row else Function
        return kind(typed(member(row, "name"), str), params, entry(sorts, member(row, "sort")))

    def build(row: Json) -> None:
        if isinstance(row, int):
            expressions.append(entry(variables, row))
            return
        op, sort, args, value = items(row, 4)
        sort = entry(sorts, sort)
        operands = tuple([entry(expressions, index) for index in items(args)])
        if op in BINDERS:
            value = tuple([entry(variables, index) for index in items(value)])
        elif op == "call":
            value = entry(functions, value)
        elif op in ("construct", "is", "select"):
            owner = operands[0].sort if operands and op != "construct" else sort
            position, *field = items(value, 2 if op == "select" else 1)
            value = entry(owner.constructors, position)
            value = (value, typed(field[0], int)) if field else value
        elif value is not None:
            typed(value, int)
        expressions.append(Apply(typed(op, str), operands, sort, value))

    def define(row: Json) -> None:
        if isinstance(function := next(remaining), ClosedFunction):
            function.body = entry(expressions, row["body"])

    functions = each(document, "functions", declare)
    each(document, "expressions", build)
    remaining = iter(functions)
    each(document, "functions", define)
    return expressions
