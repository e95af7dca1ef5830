"""From a counter-model of a sequent back to a model of the problem. Not trusted: it is checked."""

from __future__ import annotations

from slsolver.logic.model import Model, Value
from slsolver.logic.symbols import BOOL, Constructor, Sort, Var
from slsolver.translate.layout import Layouts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping, Sequence

    from slsolver.logic.heaps import Cell
    from slsolver.logic.terms import Problem


def decode(
    problem: Problem,
    encoded: Mapping[Var, tuple[Var, ...]],
    values: Mapping[Var, int],
    cells: Iterable[tuple[Cell, tuple[int, ...]]],
) -> Model:
    layouts = Layouts()
    heap: dict[Sort, dict[int, Value]] = {location: {} for location in problem.heap}
    plain: dict[Cell, bool] = {}
    for kind, args in cells:
        location, constructor = kind.sorts[0], kind.constructor
        if constructor is None:
            heap[location][args[0]] = _value(layouts, problem.heap[location], args[1:])
            continue
        if kind not in plain:
            plain[kind] = kind.sorts[1:] == tuple([sort for _, sort in constructor.fields])
        fields = args[1:] if plain[kind] else _fields(layouts, constructor, args[1:])
        heap[location][args[0]] = (constructor, fields)
    stack: dict[Var, Value] = {}
    for location, allocated in heap.items():
        unallocated = max(allocated) + 1 if 0 in allocated else 0
        stack[location.nil] = values.get(location.nil, unallocated)
    for constant in problem.constants:
        if constant in encoded:
            row = [values.get(column, 0) for column in encoded[constant]]
            stack[constant] = _value(layouts, constant.sort, row)
        else:
            stack[constant] = values[constant] if constant in values else _any(constant.sort)
    return Model(stack, heap)


def _value(layouts: Layouts, sort: Sort, row: Sequence[int]) -> Value:
    if not sort.constructors:
        return row[0] >= 1 if sort is BOOL else row[0]
    tag = row[0] % len(sort.constructors) if len(sort.constructors) > 1 else 0
    constructor = sort.constructors[tag]
    return constructor, _fields(layouts, constructor, row[layouts.span(constructor)])


def _fields(layouts: Layouts, constructor: Constructor, row: Sequence[int]) -> tuple[Value, ...]:
    fields, start = [], 0
    for _, sort in constructor.fields:
        end = start + len(layouts.sorts(sort))
        fields.append(_value(layouts, sort, row[start:end]))
        start = end
    return tuple(fields)


def _any(sort: Sort) -> Value:
    """Some value of the sort, which may be a recursive datatype."""
    sorts = [sort]
    for each in sorts:
        fields = {field: None for c in each.constructors for _, field in c.fields}
        sorts += [field for field in fields if field not in sorts]
    found: dict[Sort, Value] = {s: False if s is BOOL else 0 for s in sorts if not s.constructors}
    for _ in sorts:
        for each in reversed(sorts):
            for c in each.constructors:
                if each not in found and all(field in found for _, field in c.fields):
                    found[each] = (c, tuple([found[field] for _, field in c.fields]))
        if sort in found:
            break
    return found[sort]
