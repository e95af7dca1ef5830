"""The table of operators: each one's spelling, sorts and meaning. A new operator is one row.

The readers, the printers, the sort check and the evaluator all go by it. Collections and arrays
have cvc5's operators, with its order of arguments and its meaning.
"""

from __future__ import annotations

from math import floor, prod
from operator import add, and_, ge, gt, invert, le, lt, mul, neg, or_, sub, xor

from slsolver.kernel.terms import meanings
from slsolver.kernel.terms.meanings import on_items, overflows, pointwise, signed, wrapping
from slsolver.kernel.terms.model import FiniteMap, Sequence, Value, array
from slsolver.kernel.terms.scalars import LAST_CHARACTER, Bits, real
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BAG,
    BOOL,
    INT,
    REAL,
    SEQUENCE,
    SET,
    STRING,
    AnyWidth,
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
    The `indices`, as in `(_ extract 7 0)`, are a term's `value`. The meaning takes them first.
    """

    __slots__ = (
        "indices",
        "meaning",
        "needs_sort",
        "op",
        "operands",
        "repetition",
        "result",
        "spelling",
    )

    def __init__(
        self,
        op: str,
        sorts: tuple[Sort, ...],
        meaning: Callable[..., Value | None] | None,
        repetition: str | None = None,
        *,
        spelling: str | None = None,
        needs_sort: bool = False,
        indices: int = 0,
    ) -> None:
        self.indices = indices
        self.op = op
        self.operands, self.result = sorts[:-1], sorts[-1]
        self.meaning = meaning
        self.repetition = repetition
        self.spelling = spelling or op
        self.needs_sort = needs_sort


def _store(sort: Sort, table: FiniteMap, index: Value, element: Value) -> FiniteMap:
    return array(table.entries | {index: element}, table.default, sort)


_T, _INDEX = Parameter("T"), Parameter("I")
_SET, _BAG, _SEQ = applied(SET, _T), applied(BAG, _T), applied(SEQUENCE, _T)
_ARRAY = applied(ARRAY, _INDEX, _T)
_BITS, _OTHER_BITS = AnyWidth("(_ BitVec m)"), AnyWidth("(_ BitVec n)")
NEW_WIDTH = AnyWidth("(_ BitVec k)")  # that of the value which the meaning gives
_ON_ONE, _ON_TWO, _COMPARING = (_BITS, _BITS), (_BITS, _BITS, _BITS), (_BITS, _BITS, BOOL)


def _of(
    theory: str, spelling: str, sorts: tuple[Sort, ...], meaning: Any, *more: str, indices: int = 0
) -> Operator:
    """For an operator whose spelling does not start with its theory."""
    op = f"{theory}.{spelling.removeprefix(theory)}"
    return Operator(op, sorts, meaning, *more, spelling=spelling, indices=indices)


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
    Operator("-", (INT, INT), meanings.minus, VARIADIC),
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
    Operator("set.choose", (_SET, _T), meanings.only),
    # Bags
    Operator("bag.empty", (_BAG,), lambda: FiniteMap({})),
    Operator("bag.make", (_T, INT, _BAG), lambda e, n: FiniteMap({e: max(n, 0)}), spelling="bag"),
    Operator(
        "bag.union_disjoint", (_BAG, _BAG, _BAG), pointwise(lambda m, n: m + n), LEFT_ASSOCIATIVE
    ),
    Operator("bag.union_max", (_BAG, _BAG, _BAG), pointwise(max), LEFT_ASSOCIATIVE),
    Operator("bag.inter_min", (_BAG, _BAG, _BAG), pointwise(min), LEFT_ASSOCIATIVE),
    Operator("bag.difference_subtract", (_BAG, _BAG, _BAG), pointwise(lambda m, n: max(m - n, 0))),
    Operator("bag.difference_remove", (_BAG, _BAG, _BAG), pointwise(lambda m, n: 0 if n else m)),
    Operator("bag.setof", (_BAG, _BAG), lambda a: FiniteMap(dict.fromkeys(a.entries, 1))),
    Operator("bag.member", (_T, _BAG, BOOL), lambda e, a: e in a.entries),
    Operator("bag.subbag", (_BAG, _BAG, BOOL), lambda a, b: all(a[e] <= b[e] for e in a.entries)),
    Operator("bag.count", (_T, _BAG, INT), lambda e, a: a[e]),
    Operator("bag.card", (_BAG, INT), lambda a: sum(a.entries.values())),
    Operator("bag.choose", (_BAG, _T), lambda a: meanings.only(a.entries)),
    # Sequences
    Operator("seq.empty", (_SEQ,), Sequence),
    Operator("seq.unit", (_T, _SEQ), lambda e: Sequence((e,))),
    Operator(
        "seq.++", (_SEQ, _SEQ, _SEQ), lambda s, t: Sequence(s.items + t.items), LEFT_ASSOCIATIVE
    ),
    Operator("seq.len", (_SEQ, INT), lambda s: len(s.items)),
    Operator("seq.nth", (_SEQ, INT, _T), meanings.nth),
    Operator("seq.rev", (_SEQ, _SEQ), lambda s: Sequence(s.items[::-1])),
    Operator("seq.extract", (_SEQ, INT, INT, _SEQ), on_items(meanings.extract)),
    Operator("seq.update", (_SEQ, INT, _SEQ, _SEQ), on_items(meanings.update)),
    Operator("seq.contains", (_SEQ, _SEQ, BOOL), lambda s, t: meanings.find(s.items, t.items) >= 0),
    Operator("seq.indexof", (_SEQ, _SEQ, INT, INT), on_items(meanings.find)),
    Operator("seq.replace", (_SEQ, _SEQ, _SEQ, _SEQ), on_items(meanings.replace)),
    Operator("seq.replace_all", (_SEQ, _SEQ, _SEQ, _SEQ), on_items(meanings.replace_all)),
    # Arrays
    Operator("array.select", (_ARRAY, _INDEX, _T), lambda a, i: a[i], spelling="select"),
    Operator(
        "array.store", (_ARRAY, _INDEX, _T, _ARRAY), _store, spelling="store", needs_sort=True
    ),
    Operator("array.const", (_T, _ARRAY), lambda e: FiniteMap({}, e), spelling="const"),
    # Reals
    _of("real", "<=", (REAL, REAL, BOOL), le, CHAINABLE),
    _of("real", "<", (REAL, REAL, BOOL), lt, CHAINABLE),
    _of("real", "+", (REAL, REAL), lambda *parts: sum(parts), VARIADIC),
    _of("real", "-", (REAL, REAL), meanings.minus, VARIADIC),
    _of("real", "*", (REAL, REAL), lambda *parts: prod(parts), VARIADIC),
    _of("real", "/", (REAL, REAL, REAL), lambda x, y: x / y if y else None, LEFT_ASSOCIATIVE),
    _of("real", "abs", (REAL, REAL), abs),
    _of("real", "to_real", (INT, REAL), real),
    _of("real", "to_int", (REAL, INT), floor),
    _of("real", "is_int", (REAL, BOOL), lambda x: x.denominator == 1),
    # Bit-vectors
    _of("bv", "bvnot", _ON_ONE, wrapping(invert)),
    _of("bv", "bvneg", _ON_ONE, wrapping(neg)),
    _of("bv", "bvand", _ON_TWO, wrapping(and_), LEFT_ASSOCIATIVE),
    _of("bv", "bvor", _ON_TWO, wrapping(or_), LEFT_ASSOCIATIVE),
    _of("bv", "bvxor", _ON_TWO, wrapping(xor), LEFT_ASSOCIATIVE),
    _of("bv", "bvnand", _ON_TWO, wrapping(lambda a, b: ~(a & b))),
    _of("bv", "bvnor", _ON_TWO, wrapping(lambda a, b: ~(a | b))),
    _of("bv", "bvxnor", _ON_TWO, wrapping(lambda a, b: ~(a ^ b))),
    _of("bv", "bvadd", _ON_TWO, wrapping(add), LEFT_ASSOCIATIVE),
    _of("bv", "bvsub", _ON_TWO, wrapping(sub), LEFT_ASSOCIATIVE),
    _of("bv", "bvmul", _ON_TWO, wrapping(mul), LEFT_ASSOCIATIVE),
    _of("bv", "bvudiv", _ON_TWO, wrapping(meanings.quotient)),
    _of("bv", "bvurem", _ON_TWO, wrapping(meanings.remainder)),
    _of("bv", "bvsdiv", _ON_TWO, wrapping(signed(meanings.quotient))),
    _of("bv", "bvsrem", _ON_TWO, wrapping(signed(meanings.remainder))),
    _of("bv", "bvsmod", _ON_TWO, wrapping(signed(lambda m, n: m % n if n else m))),
    _of("bv", "bvshl", _ON_TWO, wrapping(lambda a, b: a << min(b, a.width))),
    _of("bv", "bvlshr", _ON_TWO, wrapping(lambda a, b: a >> b)),
    _of("bv", "bvashr", _ON_TWO, wrapping(lambda a, b: a.signed >> b)),
    _of("bv", "bvult", _COMPARING, lt),
    _of("bv", "bvule", _COMPARING, le),
    _of("bv", "bvugt", _COMPARING, gt),
    _of("bv", "bvuge", _COMPARING, ge),
    _of("bv", "bvslt", _COMPARING, signed(lt)),
    _of("bv", "bvsle", _COMPARING, signed(le)),
    _of("bv", "bvsgt", _COMPARING, signed(gt)),
    _of("bv", "bvsge", _COMPARING, signed(ge)),
    _of("bv", "bvnego", (_BITS, BOOL), overflows(signed(neg), is_signed=True)),
    _of("bv", "bvuaddo", _COMPARING, overflows(add)),
    _of("bv", "bvusubo", _COMPARING, overflows(sub)),
    _of("bv", "bvumulo", _COMPARING, overflows(mul)),
    _of("bv", "bvsaddo", _COMPARING, overflows(signed(add), is_signed=True)),
    _of("bv", "bvssubo", _COMPARING, overflows(signed(sub), is_signed=True)),
    _of("bv", "bvsmulo", _COMPARING, overflows(signed(mul), is_signed=True)),
    _of("bv", "bvsdivo", _COMPARING, overflows(signed(lambda m, n: n and m // n), is_signed=True)),
    _of("bv", "bvcomp", (_BITS, _BITS, NEW_WIDTH), lambda a, b: Bits(a == b, 1)),
    _of("bv", "concat", (_BITS, _OTHER_BITS, NEW_WIDTH), meanings.concat, LEFT_ASSOCIATIVE),
    _of("bv", "extract", (_BITS, NEW_WIDTH), meanings.extract_bits, indices=2),
    _of("bv", "repeat", (_BITS, NEW_WIDTH), meanings.repeat, indices=1),
    _of("bv", "zero_extend", (_BITS, NEW_WIDTH), lambda n, a: Bits(a, a.width + n), indices=1),
    _of(
        "bv", "sign_extend", (_BITS, NEW_WIDTH), lambda n, a: Bits(a.signed, a.width + n), indices=1
    ),
    _of("bv", "rotate_left", _ON_ONE, meanings.rotate, indices=1),
    _of("bv", "rotate_right", _ON_ONE, lambda n, a: meanings.rotate(-n, a), indices=1),
    _of("bv", "int2bv", (INT, NEW_WIDTH), lambda width, n: Bits(n, width), indices=1),
    _of("bv", "bv2nat", (_BITS, INT), int),
    _of("bv", "sbv_to_int", (_BITS, INT), lambda a: a.signed),
    # Strings
    Operator("str.++", (STRING, STRING, STRING), add, LEFT_ASSOCIATIVE),
    Operator("str.len", (STRING, INT), len),
    Operator("str.<", (STRING, STRING, BOOL), lt, CHAINABLE),
    Operator("str.<=", (STRING, STRING, BOOL), le, CHAINABLE),
    Operator("str.at", (STRING, INT, STRING), lambda s, i: meanings.extract(s, i, 1)),
    Operator("str.substr", (STRING, INT, INT, STRING), meanings.extract),
    Operator("str.prefixof", (STRING, STRING, BOOL), lambda t, s: s.startswith(t)),
    Operator("str.suffixof", (STRING, STRING, BOOL), lambda t, s: s.endswith(t)),
    Operator("str.contains", (STRING, STRING, BOOL), lambda s, t: t in s),
    Operator("str.indexof", (STRING, STRING, INT, INT), meanings.find),
    Operator("str.replace", (STRING, STRING, STRING, STRING), meanings.replace),
    Operator("str.replace_all", (STRING, STRING, STRING, STRING), meanings.replace_all),
    Operator("str.is_digit", (STRING, BOOL), lambda s: len(s) == 1 and "0" <= s <= "9"),
    Operator("str.to_code", (STRING, INT), lambda s: ord(s) if len(s) == 1 else -1),
    Operator("str.from_code", (INT, STRING), lambda n: chr(n) if 0 <= n <= LAST_CHARACTER else ""),
    Operator("str.to_int", (STRING, INT), lambda s: int(s) if s.isascii() and s.isdigit() else -1),
    Operator("str.from_int", (INT, STRING), lambda n: str(n) if n >= 0 else ""),
]
OPERATORS = {row.op: row for row in _ROWS}
SPATIAL = frozenset(row.op for row in _ROWS if row.meaning is None)
NATIVE_OPERATORS = frozenset(op for op in OPERATORS if op.startswith(("real.", "bv.", "str.")))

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
    return operator.meaning(*([sort] if operator.needs_sort else value or ()), *args)
