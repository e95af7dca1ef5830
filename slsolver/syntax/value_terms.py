"""The values of a model as terms, so that the printer of terms spells them too.

    frozenset({1, 2})    becomes    (set.union (set.singleton 1) (set.singleton 2))

Only a real, a bit-vector, a string or an element of a declared sort stays a `value` term.
"""

from __future__ import annotations

from collections.abc import Iterable

from slsolver.kernel.terms.model import FiniteMap, Sequence, Value
from slsolver.kernel.terms.symbols import BAG, BOOL, INT, Sort, Term
from slsolver.kernel.terms.walks import run
from slsolver.syntax.sorts import table_sorts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.terms.walks import Recursive


def term_of(item: Value, sort: Sort) -> Term:
    return run(_term(item, sort))


def _term(item: Value, sort: Sort) -> Recursive[Term]:
    if isinstance(item, tuple):
        constructor, fields = item
        args = yield from _terms(fields, [field for _, field in constructor.fields])
        return Term("construct", args, sort, constructor)
    if isinstance(item, frozenset):
        elements = yield from _terms(in_order(item), sort.params * len(item))
        parts = [Term("set.singleton", (each,), sort) for each in elements]
        return _joined("set.union", parts, Term("set.empty", (), sort))
    if isinstance(item, Sequence):
        elements = yield from _terms(item.items, sort.params * len(item.items))
        units = tuple(Term("seq.unit", (each,), sort) for each in elements)
        return (
            units[0] if len(units) == 1 else Term("seq.++" if units else "seq.empty", units, sort)
        )
    if isinstance(item, FiniteMap):
        return (yield from _table(item, sort))
    if sort is BOOL:
        return Term("true" if item else "false", (), BOOL)
    return Term("int" if sort is INT else "value", (), sort, item)


def _terms(items: Iterable[Value], sorts: Iterable[Sort]) -> Recursive[tuple[Term, ...]]:
    terms = []
    for item, sort in zip(items, sorts, strict=True):
        terms.append((yield _term(item, sort)))
    return tuple(terms)


def _table(table: FiniteMap, sort: Sort) -> Recursive[Term]:
    pairs = []
    for index in in_order(table.entries):
        pairs.append((yield from _terms((index, table[index]), table_sorts(sort))))
    if sort.kind == BAG:
        parts = [Term("bag.make", pair, sort) for pair in pairs]
        return _joined("bag.union_disjoint", parts, Term("bag.empty", (), sort))
    array = Term("array.const", ((yield _term(table.default, sort.params[1])),), sort)
    for pair in pairs:
        array = Term("array.store", (array, *pair), sort)
    return array


def _joined(union: str, parts: list[Term], empty: Term) -> Term:
    """Two at a time, as cvc5 wants its unions."""
    whole = parts.pop() if parts else empty
    for part in reversed(parts):
        whole = Term(union, (part, whole), whole.sort)
    return whole


def in_order(items: Iterable[Value]) -> list[Value]:
    """Values of one sort, in an order that is the same in every run."""
    return sorted(items, key=lambda item: run(_key(item)))


def _key(item: Value) -> Recursive[list[Any]]:
    """It is flat, since Python compares nested lists only to some depth."""
    if isinstance(item, str):
        return [len(item), *map(ord, item)]
    if not isinstance(item, tuple | frozenset | Sequence | FiniteMap):
        return [item]
    parts: list[tuple[Value, ...]]
    if isinstance(item, tuple):
        key, parts = [item[0].sort.constructors.index(item[0])], [item[1]]
    elif isinstance(item, Sequence):
        key, parts = [len(item.items)], [item.items]
    elif isinstance(item, frozenset):
        key, parts = [len(item)], [(each,) for each in item]
    else:
        key, parts = [*(yield _key(item.default)), len(item.entries)], list(item.entries.items())
    unordered: list[list[Any]] = []
    for part in parts:
        unordered.append([])
        for each in part:
            unordered[-1] += yield _key(each)
    return key + [number for part_key in sorted(unordered) for number in part_key]
