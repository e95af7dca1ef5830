"""`declare-datatype` and `declare-datatypes`, the latter in the forms of SMT-LIB 2.6 and 2.5."""

from __future__ import annotations

from slsolver.logic.symbols import Constructor, Sort
from slsolver.syntax.sexpr import Expr, Rejected
from slsolver.syntax.signature import Signature, expect_length, list_at, name_at

_PARAMETRIC = "datatypes with sort parameters are unsupported"


def declare_datatype(signature: Signature, command: Expr) -> None:
    expect_length(command, 3, "(declare-datatype name (constructor ...))")
    body = list_at(command, 2, "a list of constructors")
    _define(signature, {signature.declare_sort(command, 1): body}, 0)


def declare_datatypes(signature: Signature, command: Expr) -> None:
    expect_length(command, 3, "(declare-datatypes ((name 0) ...) ((constructor ...) ...))")
    heads = list_at(command, 1, "a list of (name 0)")
    bodies = list_at(command, 2, "a list of datatypes")
    if heads and len(heads) != len(bodies):
        raise Rejected(f"{len(heads)} datatypes are named, but {len(bodies)} defined", command)
    group: dict[Sort, Expr] = {}
    for i in range(len(bodies)):
        head = body = list_at(bodies, i, "a list of constructors")
        if not body:
            raise Rejected("a datatype needs a constructor", body)
        if heads:
            head = list_at(heads, i, "(name 0)", 2)
            if head[1] != "0":
                raise Rejected(_PARAMETRIC, head, 1)
        group[signature.declare_sort(head, 0)] = body
    _define(signature, group, 0 if heads else 1)  # in 2.5, each body opens with its name


def _define(signature: Signature, group: dict[Sort, Expr], first: int) -> None:
    for sort, body in group.items():
        if body and body[0] == "par":
            raise Rejected(_PARAMETRIC, body)
        indices = range(first, len(body))
        sort.define(tuple([_constructor(signature, sort, body, i) for i in indices]))
    empty = dict(group)
    while inhabited := [sort for sort in empty if _can_build(sort, empty)]:
        for sort in inhabited:
            del empty[sort]
    for sort, body in empty.items():
        raise Rejected(f"the datatype {sort} has no finite value", body)


def _can_build(sort: Sort, empty: dict[Sort, Expr]) -> bool:
    return any(all(field not in empty for _, field in each.fields) for each in sort.constructors)


def _constructor(signature: Signature, sort: Sort, body: Expr, index: int) -> Constructor:
    item = body[index]
    if isinstance(item, str) or not item:
        constructor = Constructor(name_at(body, index), sort, ())
        signature.declare(body, index, constructor)
        return constructor
    pairs = [list_at(item, i, "(selector sort)", 2) for i in range(1, len(item))]
    fields = tuple([(name_at(pair, 0), signature.sort_at(pair, 1)) for pair in pairs])
    constructor = Constructor(name_at(item, 0), sort, fields)
    signature.declare(item, 0, constructor)
    for i, pair in enumerate(pairs):
        signature.declare(pair, 0, (constructor, i))
    return constructor
