"""From a counter-model of a sequent back to a model of the problem. Not trusted: it is checked."""

from __future__ import annotations

from slsolver.kernel.terms.model import HeapModel, Value, samples
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.symbols import BOOL, INT, Constructor, Sort, Term, Var
from slsolver.kernel.translation.layout import column_sorts, is_column, span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping, Sequence
    from typing import Any

    from slsolver.kernel.terms.heaps import Cell


def decode(
    problem: Problem,
    encoded: Mapping[Var, tuple[Var, ...]],
    values: Mapping[Var, Any],
    cells: Iterable[tuple[Cell, tuple[Any, ...]]],
) -> HeapModel:
    heap: dict[Sort, dict[int, Value]] = {location: {} for location in problem.heap}
    plain: dict[Cell, bool] = {}
    for kind, args in cells:
        location, constructor = kind.sorts[0], kind.constructor
        if constructor is None:
            heap[location][args[0]] = _value(problem.heap[location], args[1:])
            continue
        if kind not in plain:
            plain[kind] = kind.sorts[1:] == tuple([sort for _, sort in constructor.fields])
        fields = args[1:] if plain[kind] else _fields(constructor, args[1:])
        heap[location][args[0]] = (constructor, fields)
    stack: dict[Var, Value] = {}
    for location, allocated in heap.items():
        unallocated = max(allocated) + 1 if 0 in allocated else 0
        stack[location.nil] = values.get(location.nil, unallocated)
    for constant in problem.constants:
        if constant in encoded:
            row = [
                values[column] if column in values else _any(column.sort)
                for column in encoded[constant]
            ]
            stack[constant] = _value(constant.sort, row)
        else:
            stack[constant] = values[constant] if constant in values else _any(constant.sort)
    functions = {f: Term("value", (), f.sort, _any(f.sort)) for f in problem.functions}
    model = HeapModel(stack, heap, functions)
    model.witnesses = _witnesses(values, model)
    return model


def _witnesses(values: Mapping[Var, Any], model: HeapModel) -> list[tuple[Sort, Value]]:
    """With no heap, the values that stand for existentials, in the order of their binders."""
    others = () if model.heap else values.keys() - model.values.keys()
    return [(v.sort, values[v]) for v in sorted(others, key=lambda v: v.rank)]


def _value(sort: Sort, row: Sequence[Any]) -> Value:
    if sort is BOOL or is_column(sort):
        value: Value = row[0] >= 1 if sort is BOOL else row[0]
        return value
    tag = row[0] % len(sort.constructors) if len(sort.constructors) > 1 else 0
    constructor = sort.constructors[tag]
    return constructor, _fields(constructor, row[span(constructor)])


def _fields(constructor: Constructor, row: Sequence[Any]) -> tuple[Value, ...]:
    fields, start = [], 0
    for _, sort in constructor.fields:
        end = start + len(column_sorts(sort))
        fields.append(_value(sort, row[start:end]))
        start = end
    return tuple(fields)


def _any(sort: Sort) -> Value:
    if sort is INT or not sort.is_data:
        return 0
    return samples(sort, 1)[0]
