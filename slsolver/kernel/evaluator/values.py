"""What a value holds, and whether a model is made of values of the right sorts."""

from __future__ import annotations

from slsolver.kernel.sorting import fits_operands
from slsolver.kernel.terms.meaning import array
from slsolver.kernel.terms.model import FiniteMap, Sequence
from slsolver.kernel.terms.operators import OPERATORS, SPATIAL
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BAG,
    BOOL,
    DATATYPE,
    INT,
    SEQUENCE,
    SET,
    Sort,
    applied,
)
from slsolver.kernel.terms.walks import subterms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from slsolver.kernel.terms.model import HeapModel
    from slsolver.kernel.terms.problem import Function, Problem
    from slsolver.kernel.terms.symbols import Term

    Column = tuple[Sort, list[Any]]  # values of one sort: a large heap is fast a column at a time

TYPES = {DATATYPE: tuple, SET: frozenset, BAG: FiniteMap, ARRAY: FiniteMap, SEQUENCE: Sequence}
# What a model's function may use, besides its parameters and values.
BODY_OPERATORS = {op for op in OPERATORS if "." not in op} - SPATIAL | {"int"}


def columns(roots: Iterable[Column]) -> Iterator[Column]:
    """The values, and then what they hold, at any depth."""
    found = list(roots)
    for sort, values in found:
        yield sort, values
        found += _fields(sort, values) if sort.constructors else _elements(sort, values)


def _fields(sort: Sort, records: list[Any]) -> Iterator[Column]:
    for constructor in sort.constructors:
        if rows := [fields for built, fields in records if built is constructor]:
            for index, (_, field) in enumerate(constructor.fields):
                yield field, [row[index] for row in rows]


def _elements(sort: Sort, values: list[Any]) -> Iterator[Column]:
    if sort.kind == SET:
        yield sort.params[0], [element for each in values for element in each]
    elif sort.kind == SEQUENCE:
        yield sort.params[0], [item for each in values for item in each.items]
    elif sort.kind in (BAG, ARRAY):
        yield sort.params[0], [key for table in values for key in table.entries]
        images = [item for table in values for item in (table.default, *table.entries.values())]
        yield INT if sort.kind == BAG else sort.params[1], images


def columns_of_terms(terms: Iterable[Term]) -> list[Column]:
    """The literals among them."""
    return [(term.sort, [term.value]) for term in terms if term.op in ("value", "int")]


def columns_of_model(model: HeapModel) -> list[Column]:
    """All its values but the heap's."""
    found = [(variable.sort, [value]) for variable, value in model.values.items()]
    found += columns_of_terms(subterms(model.functions.values()))
    for (op, symbol, sort, args), value in model.unspecified.items():
        sorts = [INT, INT] if op in ("div", "mod") else [_operand_sort(op, symbol, sort), INT]
        found += [(sort, [value]), *[(s, [arg]) for s, arg in zip(sorts, args, strict=False)]]
    return found


def _operand_sort(op: str, symbol: Any, sort: Sort) -> Sort:
    return symbol[0].sort if op == "select" else applied(SEQUENCE, sort)


def are_well_sorted(roots: Iterable[Column]) -> bool:
    return all(_fit(sort, values) for sort, values in columns(roots))


def _fit(sort: Sort, values: list[Any]) -> bool:
    """Whether each is of the sort, if what it holds is."""
    types = {bool, int} if sort is BOOL else {TYPES.get(sort.kind, int)}
    if not types.issuperset(map(type, values)):
        return False
    if sort.kind == DATATYPE:
        shapes = {(constructor, len(constructor.fields)) for constructor in sort.constructors}
        return {(built, len(fields)) for built, fields in values} <= shapes
    if sort.kind == BAG:
        counts = [count for bag in values for count in bag.entries.values()]
        return all(bag.default == 0 for bag in values) and all(count > 0 for count in counts)
    if sort.kind == ARRAY:
        return all(table == array(table.entries, table.default, sort) for table in values)
    return sort is not BOOL or set(values) <= {False, True}


def is_well_formed(problem: Problem, model: HeapModel) -> bool:
    needed = [*problem.constants, *[sort.nil for sort in problem.heap]]
    if not all(variable in model.values for variable in needed):
        return False
    found = columns_of_model(model)
    for sort, cells in model.heap.items():
        if cells and (sort not in problem.heap or model.values[sort.nil] in cells):
            return False
        found += [(sort, list(cells)), (problem.heap[sort], list(cells.values()))] if cells else []
    return are_well_sorted(found) and all(map(_is_body, model.functions, model.functions.values()))


def _is_body(function: Function, body: Term) -> bool:
    def is_allowed(term: Term) -> bool:
        if term.op == "value":
            return not term.args
        is_parameter = term.op == "var" and term.value in function.params
        return (is_parameter or term.op in BODY_OPERATORS) and fits_operands(term)

    return body.sort is function.sort and all(map(is_allowed, subterms([body])))
