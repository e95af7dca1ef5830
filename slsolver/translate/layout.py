"""Values of every sort as rows of variables.

A Bool is 0 or 1. A datatype's value is a tag (if it has several constructors) and then the fields
of every constructor, those of the others being blank: 0 or nil. So each value has exactly one row,
and values are equal when their rows are. Any other value, that of a recursive datatype included,
is a single column.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import (
    Coefficients,
    Formula,
    disjunction,
    equal,
    junction,
    linear,
)
from slsolver.kernel.terms.symbols import BOOL, INT, Constructor, Sort, Var, is_recursive
from slsolver.translate.errors import OutsideFragment

Sum = tuple[Coefficients, int]  # a value that is no integer is a sum of just one variable
Row = tuple[Sum, ...]

MAX_WIDTH = 10_000
MAX_DEPTH = 100


def number(value: int) -> Sum:
    return (), value


def row_of(variables: tuple[Var, ...]) -> Row:
    return tuple([(((variable, 1),), 0) for variable in variables])


def combine(parts: list[tuple[int, Sum]]) -> Sum:
    """The sum of each part times its factor."""
    merged: dict[Var, int] = {}
    for factor, (terms, _) in parts:
        for variable, coefficient in terms:
            merged[variable] = merged.get(variable, 0) + factor * coefficient
    constant = sum([factor * part[1] for factor, part in parts])
    return tuple([term for term in merged.items() if term[1]]), constant


def compare(left: Sum, relation: str, right: Sum) -> Formula:
    if left[0] and left[0][0][0].sort is not INT:
        return equal(left[0][0][0], right[0][0][0], relation == "=")
    return linear([*left[0], *[(v, -k) for v, k in right[0]]], left[1] - right[1], relation)


def same(left: Row, right: Row) -> Formula:
    if len(left) == 1:
        return compare(left[0], "=", right[0])
    return junction(True, [compare(a, "=", b) for a, b in zip(left, right, strict=True)])


class Layouts:
    def __init__(self) -> None:
        self._sorts: dict[Sort, tuple[Sort, ...]] = {}
        self._depths: dict[Sort, int] = {}
        self._constructors: dict[Sort, tuple[Constructor, ...]] = {}

    def constructors(self, sort: Sort) -> tuple[Constructor, ...]:
        """Those of a datatype whose fields are laid out in a row. A recursive one has none."""
        if sort.constructors and sort not in self._constructors:
            self._constructors[sort] = () if is_recursive(sort) else sort.constructors
        return self._constructors.get(sort, ())

    def is_column(self, sort: Sort) -> bool:
        """Whether a variable of the sort stands for itself."""
        return sort is not BOOL and not (sort.constructors and self.constructors(sort))

    def sorts(self, sort: Sort, depth: int = 0) -> tuple[Sort, ...]:
        """The sorts of a row."""
        if not self.constructors(sort):
            return (INT,) if sort is BOOL else (sort,)
        if depth + self._depths.get(sort, 0) > MAX_DEPTH:
            raise OutsideFragment(f"the datatype {sort.name} is nested too deeply")
        if sort not in self._sorts:
            fields = [field for c in sort.constructors for _, field in c.fields]
            row = [INT] if len(sort.constructors) > 1 else []
            for field in fields:
                row += self.sorts(field, depth + 1)
                if len(row) > MAX_WIDTH:
                    raise OutsideFragment(f"the datatype {sort.name} has too many fields")
            self._sorts[sort] = tuple(row)
            self._depths[sort] = 1 + max([self._depths.get(f, 0) for f in fields], default=0)
        return self._sorts[sort]

    def span(self, constructor: Constructor, field: int | None = None) -> slice:
        """Where in a row the constructor's fields are, or one of them."""
        siblings = constructor.sort.constructors
        earlier = [f for c in siblings[: siblings.index(constructor)] for f in c.fields]
        start = (len(siblings) > 1) + sum([len(self.sorts(sort)) for _, sort in earlier])
        widths = [len(self.sorts(sort)) for _, sort in constructor.fields]
        if field is None:
            return slice(start, start + sum(widths))
        return slice(start + sum(widths[:field]), start + sum(widths[: field + 1]))

    def blank(self, sort: Sort) -> Row:
        return tuple([number(0) if s is INT else (((s.nil, 1),), 0) for s in self.sorts(sort)])

    def construct(self, constructor: Constructor, fields: Row) -> Row:
        siblings = constructor.sort.constructors
        if len(siblings) == 1:
            return fields
        row = list(self.blank(constructor.sort))
        row[0] = number(siblings.index(constructor))
        row[self.span(constructor)] = fields
        return tuple(row)

    def is_built_by(self, constructor: Constructor, row: Row) -> Formula:
        siblings = constructor.sort.constructors
        tag = row[0] if len(siblings) > 1 else number(0)
        return compare(tag, "=", number(siblings.index(constructor)))

    def is_value(self, sort: Sort, row: Row) -> Formula:
        """That the row stands for a value of the sort."""
        if sort is BOOL:
            return junction(
                True, [compare(number(0), "<=", row[0]), compare(row[0], "<=", number(1))]
            )
        if self.is_column(sort) or not row:
            return junction(True, ())
        choices = []
        for constructor in sort.constructors:
            parts = [same(row, self.construct(constructor, row[self.span(constructor)]))]
            for index, (_, field) in enumerate(constructor.fields):
                parts.append(self.is_value(field, row[self.span(constructor, index)]))
            choices.append(junction(True, parts))
        return disjunction(choices)
