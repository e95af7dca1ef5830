"""Sorts, and the values of a model, as SMT-LIB text."""

from __future__ import annotations

from slsolver.logic.model import Sequence, Table
from slsolver.logic.symbols import BAG, BOOL, INT
from slsolver.syntax.sexpr import is_numeral, quote
from slsolver.syntax.sorts import needs_ascription, table_sorts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.logic.model import Value
    from slsolver.logic.symbols import Constructor, Sort


def sort_text(sort: Sort) -> str:
    name = quote(sort.name)
    return f"({name} {' '.join(map(sort_text, sort.params))})" if sort.params else name


def value(item: Value, sort: Sort) -> str:
    if isinstance(item, tuple):
        constructor, fields = item
        parts = [value(field, constructor.fields[i][1]) for i, field in enumerate(fields)]
        head = _constructor(constructor)
        return f"({head} {' '.join(parts)})" if parts else head
    if isinstance(item, frozenset):
        parts = [f"(set.singleton {value(each, sort.params[0])})" for each in in_order(item)]
        return _joined("set.union", parts, "set.empty", sort)
    if isinstance(item, Sequence):
        parts = [f"(seq.unit {value(each, sort.params[0])})" for each in item.items]
        if len(parts) > 1:
            return f"(seq.++ {' '.join(parts)})"
        return _joined("seq.++", parts, "seq.empty", sort)
    if isinstance(item, Table):
        return _table(item, sort)
    if sort is BOOL:
        return "true" if item else "false"
    if sort is INT:
        return str(item) if item >= 0 else f"(- {-item})"
    return f"(as {quote(f'@{sort.name}_{item}')} {sort_text(sort)})"


def element_number(name: str, sort: Sort) -> int | None:
    """Which element of a declared sort prints under this name."""
    digits = name.removeprefix(f"@{sort.name}_")
    return (
        int(digits)
        if is_numeral(digits) and len(digits) < 20 and str(int(digits)) == digits
        else None
    )


def in_order(items: Iterable[Value]) -> list[Value]:
    """Values of one sort, in an order that is the same in every run."""
    return sorted(items, key=_rank)


def _rank(item: Value) -> tuple[object, ...]:
    if isinstance(item, tuple):
        return item[0].sort.constructors.index(item[0]), [_rank(field) for field in item[1]]
    if isinstance(item, frozenset):
        return len(item), sorted(map(_rank, item))
    if isinstance(item, Sequence):
        return len(item.items), [_rank(each) for each in item.items]
    if isinstance(item, Table):
        return _rank(item.default), sorted([(_rank(i), _rank(item[i])) for i in item.entries])
    return (item,)


def _constructor(constructor: Constructor) -> str:
    name = quote(constructor.name)
    return f"(as {name} {sort_text(constructor.sort)})" if needs_ascription(constructor) else name


def _table(table: Table, sort: Sort) -> str:
    index, content = table_sorts(sort)
    pairs = [f"{value(i, index)} {value(table[i], content)}" for i in in_order(table.entries)]
    if sort.kind == BAG:
        return _joined("bag.union_disjoint", [f"(bag {p})" for p in pairs], "bag.empty", sort)
    constant = f"((as const {sort_text(sort)}) {value(table.default, content)})"
    return "(store " * len(pairs) + constant + "".join([f" {pair})" for pair in pairs])


def _joined(union: str, parts: list[str], empty: str, sort: Sort) -> str:
    """Two at a time, as cvc5 wants its unions."""
    if not parts:
        return f"(as {empty} {sort_text(sort)})"
    return "".join([f"({union} {part} " for part in parts[:-1]]) + parts[-1] + ")" * len(parts[1:])
