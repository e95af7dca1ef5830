"""What a value holds, and whether a model is made of values of the right sorts."""

from __future__ import annotations

from slsolver.kernel.sorting import fits_operands, is_scalar
from slsolver.kernel.terms.model import FiniteMap, Sequence, array, may_be, operand_sorts
from slsolver.kernel.terms.operators import OPERATORS, SPATIAL
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BAG,
    BOOL,
    DATATYPE,
    INT,
    NATIVE,
    SEQUENCE,
    SET,
    sorts_in,
)
from slsolver.kernel.terms.walks import subterms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from slsolver.kernel.terms.model import HeapModel
    from slsolver.kernel.terms.problem import Function, Problem
    from slsolver.kernel.terms.symbols import Sort, Term

    Column = tuple[Sort, Any]  # values of one sort: a large heap is quick a column at a time

TYPES = {DATATYPE: tuple, SET: frozenset, BAG: FiniteMap, ARRAY: FiniteMap, SEQUENCE: Sequence}


def columns(roots: Iterable[Column]) -> Iterator[Column]:
    """The values, and then what they hold, at any depth."""
    found = list(roots)
    for sort, values in found:
        yield sort, values
        for constructor in sort.constructors:
            rows = [fields for built, fields in values if built is constructor]
            fields = [field for _, field in constructor.fields]
            found += zip(fields, zip(*rows, strict=True), strict=False)
        if sort.kind in (SET, SEQUENCE):
            found += [(sort.params[0], each if sort.kind == SET else each.items) for each in values]
        for table in values if sort.kind in (BAG, ARRAY) else ():
            index, image = (*sort.params, INT)[:2]
            found += [(index, table.entries), (image, [table.default, *table.entries.values()])]


def values_of_model(model: HeapModel) -> list[Column]:
    """All but the heap's."""
    found = [(variable.sort, [value]) for variable, value in model.values.items()]
    terms = subterms(model.functions.values())
    found += [(term.sort, [term.value]) for term in terms if term.op in ("value", "int")]
    for (op, symbol, sort, args), value in model.unspecified.items():
        sorts = operand_sorts(op, symbol, sort)
        found += [(sort, [value]), *[(s, [arg]) for s, arg in zip(sorts, args, strict=False)]]
    return found


def are_well_sorted(roots: Iterable[Column]) -> bool:
    return all(_fit(sort, values) for sort, values in columns(roots))


def _fit(sort: Sort, values: Any) -> bool:
    """Whether each is of the sort, if what it holds is."""
    if sort is BOOL:
        return all(value in (False, True) for value in values)
    if sort.kind in NATIVE:
        return all(is_scalar(value, sort) for value in values)
    if not {TYPES.get(sort.kind, int)}.issuperset(map(type, values)):
        return False
    if sort.kind == DATATYPE:
        shapes = {(constructor, len(constructor.fields)) for constructor in sort.constructors}
        return {(built, len(fields)) for built, fields in values} <= shapes
    if sort.kind == BAG:
        return all(bag.default == 0 < min(bag.entries.values(), default=1) for bag in values)
    return sort.kind != ARRAY or all(a == array(a.entries, a.default, sort) for a in values)


def is_well_formed(problem: Problem, model: HeapModel) -> bool:
    needed = [*problem.constants, *[sort.nil for sort in problem.heap]]
    if not all(variable in model.values for variable in needed):
        return False
    found = values_of_model(model)
    for sort, cells in model.heap.items():
        if cells and (sort not in problem.heap or model.values[sort.nil] in cells):
            return False
        found += [(sort, cells), (problem.heap[sort], cells.values())] if cells else []
    chosen = model.unspecified.items()
    return (
        are_well_sorted(found)
        and all(map(_is_body, model.functions, model.functions.values()))
        and all(value in (may_be(op, args) or [value]) for (op, _, _, args), value in chosen)
        and _are_in_universes(found, problem, model)
    )


def _are_in_universes(found: list[Column], problem: Problem, model: HeapModel) -> bool:
    """Only a declared sort that the heap has no use for may be finite."""
    in_heap = [part for sort in (*problem.heap, *problem.heap.values()) for part in sorts_in(sort)]
    for finite, universe in model.universes.items():
        held = {value for sort, values in columns(found) if sort is finite for value in values}
        if finite.is_data or finite in in_heap or not universe or not held <= set(universe):
            return False
    return True


def _is_body(function: Function, body: Term) -> bool:
    """Whether it is made of the parameters, values and pure operators."""

    def is_allowed(term: Term) -> bool:
        if term.op == "value":
            return not term.args
        is_parameter = term.op == "var" and term.value in function.params
        is_pure = term.op == "int" or (term.op in OPERATORS and term.op not in SPATIAL)
        return (is_parameter or is_pure) and fits_operands(term)

    return body.sort is function.sort and all(map(is_allowed, subterms([body])))
