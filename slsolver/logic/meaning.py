"""What each pure operator means on values, and which values a sort has.

Values of one sort are the same exactly if Python's `==` says so, provided that `array` built the
arrays among them.
"""

from __future__ import annotations

from itertools import combinations, islice, product

from slsolver.logic.model import Sequence, Table, Value
from slsolver.logic.symbols import ARRAY, BAG, BOOL, DATATYPE, SEQUENCE, SET, Sort, sorts_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping
    from typing import Any


def apply(op: str, value: Any, sort: Sort, args: Iterable[Any]) -> Value | None:
    """The value of a term with this `op`, `value` and `sort`, from the values of its arguments.

    None where SMT-LIB leaves it open. Variables, calls and binders are not operators.
    """
    if op in INDEXED_OPERATORS:
        return INDEXED_OPERATORS[op](value, sort, *args)
    return OPERATORS[op](*args)


def array(entries: Mapping[Value, Value], default: Value, sort: Sort) -> Table:
    """The one table for an array: its default is the element that it holds most often."""
    indices = samples(sort.params[0], 2 * len(entries) + 1) if sort.params[0].is_data else []
    if 0 < len(indices) <= 2 * len(entries):
        entries = {index: entries.get(index, default) for index in indices}
        elements = list(entries.values())
        default = max(elements, key=elements.count)
    return Table(entries, default)


def _times(result: int, *factors: int) -> int:
    for factor in factors:
        result *= factor
    return result


def _pointwise(combine: Callable[[Any, Any], int]) -> Callable[[Table, Table], Table]:
    return lambda a, b: Table({e: combine(a[e], b[e]) for e in a.entries | b.entries})


def _extract(s: Sequence, start: int, length: int) -> Sequence:
    return Sequence(s.items[start : start + length] if start >= 0 and length > 0 else ())


def _update(s: Sequence, start: int, t: Sequence) -> Sequence:
    items = s.items[:start] + t.items + s.items[start + len(t.items) :]
    return Sequence(items[: len(s.items)]) if start >= 0 else s


def _contains(s: Sequence, t: Sequence) -> bool:
    return any(s.items[i : i + len(t.items)] == t.items for i in range(len(s.items) + 1))


OPERATORS: dict[str, Callable[..., Value | None]] = {
    "true": lambda: True,
    "false": lambda: False,
    "not": lambda p: not p,
    "and": lambda *parts: all(parts),
    "or": lambda *parts: any(parts),
    "ite": lambda p, a, b: a if p else b,
    "=": lambda a, b: a == b,
    "distinct": lambda *parts: len(set(parts)) == len(parts),
    "<=": lambda m, n: m <= n,
    "<": lambda m, n: m < n,
    "+": lambda *parts: sum(parts),
    "-": lambda m, *rest: m - sum(rest) if rest else -m,
    "*": _times,
    "div": lambda m, n: (m - m % abs(n)) // n if n else None,
    "mod": lambda m, n: m % abs(n) if n else None,
    "abs": abs,
    "set.empty": frozenset,
    "set.singleton": lambda e: frozenset([e]),
    "set.union": lambda a, b: a | b,
    "set.inter": lambda a, b: a & b,
    "set.minus": lambda a, b: a - b,
    "set.member": lambda e, a: e in a,
    "set.subset": lambda a, b: a <= b,
    "set.card": len,
    "bag.empty": lambda: Table({}),
    "bag.make": lambda e, n: Table({e: max(n, 0)}),
    "bag.union_disjoint": _pointwise(lambda m, n: m + n),
    "bag.union_max": _pointwise(max),
    "bag.inter_min": _pointwise(min),
    "bag.difference_subtract": _pointwise(lambda m, n: max(m - n, 0)),
    "bag.member": lambda e, a: e in a.entries,
    "bag.subbag": lambda a, b: all(a[e] <= b[e] for e in a.entries),
    "bag.count": lambda e, a: a[e],
    "bag.card": lambda a: sum(a.entries.values()),
    "seq.empty": Sequence,
    "seq.unit": lambda e: Sequence((e,)),
    "seq.++": lambda s, t: Sequence(s.items + t.items),
    "seq.len": lambda s: len(s.items),
    "seq.nth": lambda s, i: s.items[i] if 0 <= i < len(s.items) else None,
    "seq.rev": lambda s: Sequence(s.items[::-1]),
    "seq.extract": _extract,
    "seq.update": _update,
    "seq.contains": _contains,
    "array.select": lambda a, i: a[i],
}

# These also take the term's `value` and `sort`.
INDEXED_OPERATORS: dict[str, Callable[..., Value | None]] = {
    "int": lambda value, sort: value,
    "value": lambda value, sort: value,
    "construct": lambda constructor, sort, *fields: (constructor, fields),
    "select": lambda field, sort, record: record[1][field[1]] if record[0] is field[0] else None,
    "is": lambda constructor, sort, record: record[0] is constructor,
    "array.const": lambda _, sort, element: Table({}, element),
    "array.store": lambda _, sort, a, i, e: array(a.entries | {i: e}, a.default, sort),
}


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
    if not sort.params:
        return (False, True) if sort is BOOL else range(wanted)
    elements, sizes = found[sort.params[-1]], range(wanted)
    if sort.kind == SET:
        return (frozenset(chosen) for size in sizes for chosen in combinations(elements, size))
    if sort.kind == SEQUENCE:
        return (Sequence(items) for size in sizes for items in product(elements, repeat=size))
    if sort.kind == BAG:
        return [Table({}), *[Table({e: size + 1}) for size in sizes for e in elements]]
    assert sort.kind == ARRAY
    indices = found[sort.params[0]]
    images = product(elements, repeat=len(indices)) if indices else ()
    return (array(dict(zip(indices, row, strict=True)), elements[0], sort) for row in images)
