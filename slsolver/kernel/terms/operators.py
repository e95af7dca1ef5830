"""The table of operators: each one's spelling, sorts and meaning. A new operator is one row.

The readers, the printers, the sort check and the evaluator all go by it. Collections and arrays
have cvc5's operators, with its order of arguments and its meaning.
"""

from __future__ import annotations

from math import prod

from slsolver.kernel.terms.model import FiniteMap, Sequence, Value, array
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BAG,
    BOOL,
    INT,
    SEQUENCE,
    SET,
    Parameter,
    Sort,
    applied,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

# What it means if a script repeats the first operand, as in `(op a b c)`.
VARIADIC = "one term with all the operands"
LEFT_ASSOCIATIVE = "(op (op a b) c)"
CHAINABLE = "(and (op a b) (op b c))"


class Operator:
    """`sorts` are those of the operands, and then that of the result.

    `meaning` takes the operands' values, after the result's sort if it `needs_sort`. It returns
    None where SMT-LIB leaves the value open. A spatial operator has no meaning on values alone.
    """

    __slots__ = ("meaning", "needs_sort", "op", "operands", "repetition", "result", "spelling")

    def __init__(
        self,
        op: str,
        sorts: tuple[Sort, ...],
        meaning: Callable[..., Value | None] | None,
        repetition: str | None = None,
        *,
        spelling: str | None = None,
        needs_sort: bool = False,
    ) -> None:
        self.op = op
        self.operands, self.result = sorts[:-1], sorts[-1]
        self.meaning = meaning
        self.repetition = repetition
        self.spelling = spelling or op
        self.needs_sort = needs_sort


def _minus(first: int, *rest: int) -> int:
    return first - sum(rest) if rest else -first


def _pointwise(combine: Callable[[Any, Any], int]) -> Callable[[FiniteMap, FiniteMap], FiniteMap]:
    return lambda a, b: FiniteMap({e: combine(a[e], b[e]) for e in a.entries | b.entries})


def _nth(s: Sequence, index: int) -> Value | None:
    return s.items[index] if 0 <= index < len(s.items) else None


def _extract(s: Sequence, start: int, length: int) -> Sequence:
    return Sequence(s.items[start : start + length] if start >= 0 and length > 0 else ())


def _update(s: Sequence, start: int, t: Sequence) -> Sequence:
    items = s.items[:start] + t.items + s.items[start + len(t.items) :]
    return Sequence(items[: len(s.items)]) if start >= 0 else s


def _contains(s: Sequence, t: Sequence) -> bool:
    return any(s.items[i : i + len(t.items)] == t.items for i in range(len(s.items) + 1))


def _store(sort: Sort, table: FiniteMap, index: Value, element: Value) -> FiniteMap:
    return array(table.entries | {index: element}, table.default, sort)


_T, _INDEX = Parameter("T"), Parameter("I")
_SET, _BAG, _SEQ = applied(SET, _T), applied(BAG, _T), applied(SEQUENCE, _T)
_ARRAY = applied(ARRAY, _INDEX, _T)

_ROWS = [
    Operator("true", (BOOL,), lambda: True),
    Operator("false", (BOOL,), lambda: False),
    Operator("not", (BOOL, BOOL), lambda p: not p),
    Operator("and", (BOOL, BOOL), lambda *parts: all(parts), VARIADIC),
    Operator("or", (BOOL, BOOL), lambda *parts: any(parts), VARIADIC),
    Operator("ite", (BOOL, _T, _T, _T), lambda p, a, b: a if p else b),
    Operator("=", (_T, _T, BOOL), lambda a, b: a == b, CHAINABLE),
    Operator("distinct", (_T, _T, BOOL), lambda *parts: len(set(parts)) == len(parts), VARIADIC),
    # Heaps
    Operator("emp", (BOOL,), None),
    Operator("pto", (_INDEX, _T, BOOL), None),
    Operator("sep", (BOOL, BOOL), None, VARIADIC),
    Operator("wand", (BOOL, BOOL, BOOL), None),
    # Integers
    Operator("<=", (INT, INT, BOOL), lambda m, n: m <= n, CHAINABLE),
    Operator("<", (INT, INT, BOOL), lambda m, n: m < n, CHAINABLE),
    Operator("+", (INT, INT), lambda *parts: sum(parts), VARIADIC),
    Operator("-", (INT, INT), _minus, VARIADIC),
    Operator("*", (INT, INT), lambda *parts: prod(parts), VARIADIC),
    Operator(
        "div", (INT, INT, INT), lambda m, n: (m - m % abs(n)) // n if n else None, LEFT_ASSOCIATIVE
    ),
    Operator("mod", (INT, INT, INT), lambda m, n: m % abs(n) if n else None),
    Operator("abs", (INT, INT), abs),
    # Sets
    Operator("set.empty", (_SET,), frozenset),
    Operator("set.singleton", (_T, _SET), lambda e: frozenset([e])),
    Operator("set.union", (_SET, _SET, _SET), lambda a, b: a | b, LEFT_ASSOCIATIVE),
    Operator("set.inter", (_SET, _SET, _SET), lambda a, b: a & b, LEFT_ASSOCIATIVE),
    Operator("set.minus", (_SET, _SET, _SET), lambda a, b: a - b),
    Operator("set.member", (_T, _SET, BOOL), lambda e, a: e in a),
    Operator("set.subset", (_SET, _SET, BOOL), lambda a, b: a <= b),
    Operator("set.card", (_SET, INT), len),
    # Bags
    Operator("bag.empty", (_BAG,), lambda: FiniteMap({})),
    Operator("bag.make", (_T, INT, _BAG), lambda e, n: FiniteMap({e: max(n, 0)}), spelling="bag"),
    Operator(
        "bag.union_disjoint", (_BAG, _BAG, _BAG), _pointwise(lambda m, n: m + n), LEFT_ASSOCIATIVE
    ),
    Operator("bag.union_max", (_BAG, _BAG, _BAG), _pointwise(max), LEFT_ASSOCIATIVE),
    Operator("bag.inter_min", (_BAG, _BAG, _BAG), _pointwise(min), LEFT_ASSOCIATIVE),
    Operator("bag.difference_subtract", (_BAG, _BAG, _BAG), _pointwise(lambda m, n: max(m - n, 0))),
    Operator("bag.member", (_T, _BAG, BOOL), lambda e, a: e in a.entries),
    Operator("bag.subbag", (_BAG, _BAG, BOOL), lambda a, b: all(a[e] <= b[e] for e in a.entries)),
    Operator("bag.count", (_T, _BAG, INT), lambda e, a: a[e]),
    Operator("bag.card", (_BAG, INT), lambda a: sum(a.entries.values())),
    # Sequences
    Operator("seq.empty", (_SEQ,), Sequence),
    Operator("seq.unit", (_T, _SEQ), lambda e: Sequence((e,))),
    Operator(
        "seq.++", (_SEQ, _SEQ, _SEQ), lambda s, t: Sequence(s.items + t.items), LEFT_ASSOCIATIVE
    ),
    Operator("seq.len", (_SEQ, INT), lambda s: len(s.items)),
    Operator("seq.nth", (_SEQ, INT, _T), _nth),
    Operator("seq.rev", (_SEQ, _SEQ), lambda s: Sequence(s.items[::-1])),
    Operator("seq.extract", (_SEQ, INT, INT, _SEQ), _extract),
    Operator("seq.update", (_SEQ, INT, _SEQ, _SEQ), _update),
    Operator("seq.contains", (_SEQ, _SEQ, BOOL), _contains),
    # Arrays
    Operator("array.select", (_ARRAY, _INDEX, _T), lambda a, i: a[i], spelling="select"),
    Operator(
        "array.store", (_ARRAY, _INDEX, _T, _ARRAY), _store, spelling="store", needs_sort=True
    ),
    Operator("array.const", (_T, _ARRAY), lambda e: FiniteMap({}, e), spelling="const"),
]
OPERATORS = {row.op: row for row in _ROWS}
SPATIAL = frozenset(row.op for row in _ROWS if row.meaning is None)

# These come from the script itself. Each takes the term's `value`, and then its operands' values.
_OWN: dict[str, Callable[..., Value | None]] = {
    "int": lambda number: number,
    "value": lambda value: value,
    "construct": lambda constructor, *fields: (constructor, fields),
    "select": lambda field, record: record[1][field[1]] if record[0] is field[0] else None,
    "is": lambda constructor, record: record[0] is constructor,
}


def apply(op: str, value: Any, sort: Sort, args: Iterable[Any]) -> Value | None:
    """The value of a pure term with this `op`, `value` and `sort`, from those of its operands.

    None where SMT-LIB leaves it open. Variables, calls and binders are not operators.
    """
    if op in _OWN:
        return _OWN[op](value, *args)
    operator = OPERATORS[op]
    assert operator.meaning is not None
    return operator.meaning(sort, *args) if operator.needs_sort else operator.meaning(*args)
