"""Values as rows of variables, since the arguments of an atom are variables.

A Bool is 0 or 1. A *flat* datatype, one that is not recursive, is a tag if it has several
constructors, and then the fields of them all. Those of the other constructors are 0 or nil.

    (none) | (some Loc Bool)          none is (0, nil, 0),  and (some x true) is (1, x, 1)

So a value has exactly one row. A value of any other sort is a row of one.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache

from slsolver.kernel.terms.expressions import Apply, Expression, choice, numeral, relation
from slsolver.kernel.terms.formulas import (
    TRUE,
    Formula,
    Sum,
    equal,
    junction,
    linear,
    number,
)
from slsolver.kernel.terms.symbols import BOOL, INT, Constructor, Sort, Var, is_recursive

Row = list[Sum]  # what is no integer is a sum of just one variable

MAX_WIDTH = 10_000  # a datatype with more columns is not flat


def row_of(variables: Iterable[Var]) -> Row:
    return [(((variable, 1),), 0) for variable in variables]


def compared(left: Sum, relation: str, right: Sum) -> Formula:
    (lefts, a), (rights, b) = left, right
    if lefts and lefts[0][0].sort is not INT:
        return equal(lefts[0][0], rights[0][0])
    return linear([*lefts, *[(variable, -k) for variable, k in rights]], a - b, relation)


def same(left: Row, right: Row) -> Formula:
    return junction(True, [compared(a, "=", b) for a, b in zip(left, right, strict=True)])


@lru_cache(maxsize=1024)
def column_sorts(sort: Sort) -> tuple[Sort, ...]:
    if not sort.constructors or is_recursive(sort):
        return (INT if sort is BOOL else sort,)
    fields = [field for constructor in sort.constructors for _, field in constructor.fields]
    tag = [INT] if len(sort.constructors) > 1 else []
    columns = tag + [column for field in fields for column in column_sorts(field)]
    return tuple(columns) if len(columns) <= MAX_WIDTH else (sort,)


def is_column(sort: Sort) -> bool:
    """Whether a variable of the sort stands for itself."""
    return not sort.is_data or column_sorts(sort) == (sort,)


def span(constructor: Constructor, field: int | None = None) -> slice:
    """Where in a row the constructor's fields are, or one of them."""
    siblings = constructor.sort.constructors
    earlier = [sort for other in siblings[: tag_of(constructor)] for _, sort in other.fields]
    own = [sort for _, sort in constructor.fields]
    skipped, taken = ([], own) if field is None else (own[:field], [own[field]])
    start = (len(siblings) > 1) + sum(len(column_sorts(sort)) for sort in earlier + skipped)
    return slice(start, start + sum(len(column_sorts(sort)) for sort in taken))


def tag_of(constructor: Constructor) -> int:
    return constructor.sort.constructors.index(constructor)


def constructed(constructor: Constructor, fields: Row) -> Row:
    if len(constructor.sort.constructors) == 1:
        return fields
    sorts = column_sorts(constructor.sort)
    row = [number(0) if sort is INT else row_of([sort.nil])[0] for sort in sorts]
    row[0] = number(tag_of(constructor))
    row[span(constructor)] = fields
    return row


def is_built_by(constructor: Constructor, row: Row) -> Formula:
    has_tag = len(constructor.sort.constructors) > 1
    return compared(row[0], "=", number(tag_of(constructor))) if has_tag else TRUE


def is_value(sort: Sort, row: Row) -> Formula:
    """That the row stands for a value of the sort."""
    if sort is BOOL:
        bounds = compared(number(0), "<=", row[0]), compared(row[0], "<=", number(1))
        return junction(True, bounds)
    if is_column(sort):
        return TRUE
    cases = []
    for constructor in sort.constructors:
        parts = [same(row, constructed(constructor, row[span(constructor)]))]
        for index, (_, field) in enumerate(constructor.fields):
            parts.append(is_value(field, row[span(constructor, index)]))
        cases.append(junction(True, parts))
    return junction(False, cases)


def joined(sort: Sort, row: Sequence[Expression]) -> Expression:
    """The value that a row stands for, for the theories."""
    if sort is BOOL:
        return relation("<=", numeral(1), row[0])
    if is_column(sort):
        return row[0]
    values: list[Expression] = []
    for constructor in sort.constructors:
        fields = enumerate(constructor.fields)
        args = [joined(field, row[span(constructor, index)]) for index, (_, field) in fields]
        values.append(Apply("construct", tuple(args), sort, constructor))
    value = values.pop()
    for tag in reversed(range(len(values))):
        value = choice(relation("=", row[0], numeral(tag)), values[tag], value)
    return value


def split(value: Expression) -> list[Expression]:
    """The row that stands for a value: the inverse of `joined`."""
    if value.sort is BOOL:
        return [choice(value, numeral(1), numeral(0))]
    if is_column(value.sort):
        return [value]
    tag: Expression = numeral(0)
    row: list[Expression] = []
    for constructor in value.sort.constructors:
        applies = Apply("is", (value,), BOOL, constructor)
        tag = choice(applies, numeral(tag_of(constructor)), tag)
        for index, (_, field) in enumerate(constructor.fields):
            for part in split(Apply("select", (value,), field, (constructor, index))):
                row.append(choice(applies, part, numeral(0) if part.sort is INT else part.sort.nil))
    return [tag, *row] if len(value.sort.constructors) > 1 else row
