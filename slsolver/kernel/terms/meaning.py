"""Which values a sort has.

Values of one sort are the same exactly if Python's `==` says so, provided that `array` built the
arrays among them.
"""

from __future__ import annotations

from itertools import combinations, islice, product

from slsolver.kernel.terms.model import FiniteMap, Sequence, Value
from slsolver.kernel.terms.symbols import ARRAY, BAG, BOOL, DATATYPE, SEQUENCE, SET, Sort, sorts_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping


def array(entries: Mapping[Value, Value], default: Value, sort: Sort) -> FiniteMap:
    """The one table for an array: its default is the element that it holds most often."""
    indices = samples(sort.params[0], 2 * len(entries) + 1) if sort.params[0].is_data else []
    if 0 < len(indices) <= 2 * len(entries):
        entries = {index: entries.get(index, default) for index in indices}
        elements = list(entries.values())
        default = max(elements, key=elements.count)
    return FiniteMap(entries, default)


def samples(sort: Sort, wanted: int) -> list[Value]:
    """`wanted` distinct values of the sort, small ones first, or all of them if it has fewer."""
    found: dict[Sort, list[Value]] = {each: [] for each in reversed(sorts_in(sort))}
    is_growing = True
    while is_growing:
        is_growing = False
        for each, before in found.items():
            values = list(dict.fromkeys([*before, *islice(_built(each, found, wanted), wanted)]))
            if len(before) < min(len(values), wanted):
                found[each], is_growing = values[:wanted], True
    return found[sort]


def _built(sort: Sort, found: dict[Sort, list[Value]], wanted: int) -> Iterable[Value]:
    """The distinct values that can be made of those found, or at least `wanted` of them."""
    if sort.kind == DATATYPE:
        simplest_first = sorted(sort.constructors, key=lambda c: len(c.fields))
        rows = [(c, product(*[found[field] for _, field in c.fields])) for c in simplest_first]
        return ((constructor, fields) for constructor, row in rows for fields in row)
    if sort is BOOL:
        return False, True
    return _collections(sort, found, wanted) if sort.is_data and sort.params else range(wanted)


def _collections(sort: Sort, found: dict[Sort, list[Value]], wanted: int) -> Iterable[Value]:
    elements, sizes = found[sort.params[-1]], range(wanted)
    if sort.kind == SET:
        return (frozenset(chosen) for size in sizes for chosen in combinations(elements, size))
    if sort.kind == SEQUENCE:
        return (Sequence(items) for size in sizes for items in product(elements, repeat=size))
    if sort.kind == BAG:
        return [FiniteMap({}), *[FiniteMap({e: size + 1}) for size in sizes for e in elements]]
    assert sort.kind == ARRAY
    indices = found[sort.params[0]]
    images = product(elements, repeat=len(indices)) if indices else ()
    return (array(dict(zip(indices, row, strict=True)), elements[0], sort) for row in images)
