"""`declare-datatype` and `declare-datatypes`, the latter in the forms of SMT-LIB 2.6 and 2.5."""

from __future__ import annotations

from slsolver.kernel.terms.symbols import ARRAY, DATATYPE, Constructor, Parameter, Sort, parts_of
from slsolver.syntax.sexpr import (
    Expr,
    NotSupported,
    Refusal,
    atom_of,
    expect_length,
    list_at,
    name_at,
)
from slsolver.syntax.signature import Signature, arity_at, parameters_at
from slsolver.syntax.sorts import (
    AppliedSort,
    Family,
    parameters_of,
    parts,
    reachable,
)

_CONSTRUCTORS = "a list of constructors"
# A datatype's constructors, the index of the first, and the sort names that are local to them.
_Body = tuple[Expr, int, dict[str, Sort]]


def declare_datatype(signature: Signature, command: Expr) -> None:
    expect_length(command, 3, "(declare-datatype name (constructor ...))")
    body, scope = _parameters_and_body(command, 2)
    _define(signature, {_declare(signature, command, 1, scope): (body, 0, scope)})


def declare_datatypes(signature: Signature, command: Expr) -> None:
    expect_length(command, 3, "(declare-datatypes ((name 0) ...) ((constructor ...) ...))")
    heads = list_at(command, 1, "a list of (name 0)")
    bodies = list_at(command, 2, "a list of datatypes")
    if all(isinstance(head, str) for head in heads):
        _declare_as_in_2_5(signature, parameters_at(command, 1), bodies)
        return
    if len(heads) != len(bodies):
        raise Refusal(f"{len(heads)} datatypes are named, but {len(bodies)} defined", command)
    group: dict[Sort, _Body] = {}
    for i in range(len(bodies)):
        body, scope = _parameters_and_body(bodies, i)
        head = list_at(heads, i, "(name 0)", 2)
        if arity_at(head, 1) != len(scope):
            cause = f"{head[1]} sort parameters are announced, but the definition has {len(scope)}"
            raise Refusal(cause, head, 1)
        group[_declare(signature, head, 0, scope)] = (body, 0, scope)
    _define(signature, group)


def _declare_as_in_2_5(signature: Signature, scope: dict[str, Sort], bodies: Expr) -> None:
    """Each body opens with its name, which stands for the datatype at the shared parameters."""
    group: dict[Sort, _Body] = {}
    names: dict[str, Sort] = dict(scope)
    for i in range(len(bodies)):
        body = list_at(bodies, i, _CONSTRUCTORS)
        if not body:
            raise Refusal("a datatype needs a constructor", body)
        sort = _declare(signature, body, 0, scope)
        names[atom_of(sort.name)] = sort
        group[sort] = (body, 1, names)
    _define(signature, group)


def _parameters_and_body(parent: Expr, index: int) -> tuple[Expr, dict[str, Sort]]:
    body = list_at(parent, index, _CONSTRUCTORS)
    if not body or body[0] != "par":
        return body, {}
    expect_length(body, 3, "(par (name ...) (constructor ...))")
    return list_at(body, 2, _CONSTRUCTORS), parameters_at(body, 1)


def _declare(signature: Signature, expr: Expr, index: int, scope: dict[str, Sort]) -> Sort:
    if scope:
        family = Family(name_at(expr, index), tuple(scope.values()))
        family.is_open = True
        signature.declare_family(expr, index, family)
    sort = family.generic if scope else signature.declare_sort(expr, index)
    sort.define(())
    return sort


def _define(signature: Signature, group: dict[Sort, _Body]) -> None:
    for sort, (body, first, scope) in group.items():
        if len(body) == first:
            raise Refusal("a datatype needs a constructor", body)
        indices = range(first, len(body))
        sort.define(tuple(_constructor(signature, sort, body, i, scope) for i in indices))
    for sort in group:
        if isinstance(sort, AppliedSort):
            sort.family.close()
    sorts = _new_sorts(list(group))
    empty = _without_values(sorts)
    for sort, (body, _, _) in group.items():
        if sort in empty:
            raise Refusal(f"the datatype {sort} has no finite value", body)
    for array in sorts:
        if array.kind == ARRAY and array in reachable(array.params):
            body = next(iter(group.values()))[0]
            raise NotSupported(f"a datatype that recurs inside {array} is unsupported", body)


def _new_sorts(group: list[Sort]) -> list[Sort]:
    """The datatypes, and the instances that were made for them. Older sorts have been checked."""
    sorts, seen = list(group), set(group)
    for sort in sorts:
        for part in parts_of(sort):
            if part not in seen and part.nil.rank > group[0].nil.rank:
                seen.add(part)
                sorts.append(part)
    return sorts


def _without_values(sorts: list[Sort]) -> set[Sort]:
    empty = {sort for sort in sorts if sort.kind == DATATYPE}
    size = -1
    while size != len(empty):
        size = len(empty)
        for sort in reversed(sorts):
            if any(all(f not in empty for _, f in each.fields) for each in sort.constructors):
                empty.discard(sort)
    return empty


def _constructor(
    signature: Signature, sort: Sort, body: Expr, index: int, scope: dict[str, Sort]
) -> Constructor:
    item = body[index]
    if isinstance(item, str) or not item:
        constructor = Constructor(name_at(body, index), sort, ())
        signature.declare(body, index, constructor)
        return constructor
    pairs = [list_at(item, i, "(selector sort)", 2) for i in range(1, len(item))]
    fields = tuple((name_at(pair, 0), _field_sort(signature, pair, scope)) for pair in pairs)
    constructor = Constructor(name_at(item, 0), sort, fields)
    signature.declare(item, 0, constructor)
    for i, pair in enumerate(pairs):
        signature.declare(pair, 0, (constructor, i))
    return constructor


def _field_sort(signature: Signature, pair: Expr, scope: dict[str, Sort]) -> Sort:
    sort = signature.sort_at(pair, 1, scope)
    for part in parts(sort):
        if isinstance(part, AppliedSort) and part.family.is_open:
            for param in part.params:  # else each instance would need a larger one
                if not isinstance(param, Parameter) and parameters_of(param):
                    cause = f"recursion at the larger sort {part} is unsupported"
                    raise NotSupported(cause, pair, 1)
    return sort
