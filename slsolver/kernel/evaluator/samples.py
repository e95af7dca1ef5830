"""Values to try, where a formula ranges over a whole sort."""

from __future__ import annotations

from itertools import islice, product

from slsolver.logic.symbols import BOOL, Sort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.logic.model import Value


def samples(sort: Sort, wanted: int) -> list[Value]:
    """`wanted` distinct values of the sort, or all of them if it has fewer."""
    sorts = [sort]
    for each in sorts:
        sorts += {s: None for c in each.constructors for _, s in c.fields if s not in sorts}
    found: dict[Sort, list[Value]] = {each: [] for each in sorts}
    is_growing = True
    while is_growing:
        is_growing = False
        for each in sorts:
            values = list(islice(_built(each, found, wanted), wanted))
            if len(values) > len(found[each]):
                found[each], is_growing = values, True
    return found[sort]


def _built(sort: Sort, found: dict[Sort, list[Value]], wanted: int) -> Iterable[Value]:
    if not sort.constructors:
        return (False, True) if sort is BOOL else range(wanted)
    return (
        (constructor, fields)
        for constructor in sort.constructors
        for fields in product(*[found[field] for _, field in constructor.fields])
    )


def integers(values: Iterable[object]) -> dict[int, None]:
    """The integers and locations that occur in the values."""
    found: dict[int, None] = {}
    pending = list(values)
    for value in pending:
        if isinstance(value, tuple):
            pending += value[1]
        elif isinstance(value, int):
            found[int(value)] = None
    return found
