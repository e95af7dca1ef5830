"""What a script has declared so far, with a trail that takes declarations back."""

from __future__ import annotations

from slsolver.logic.symbols import BOOL, INT, Constructor, Sort, Var
from slsolver.logic.terms import Function, Term
from slsolver.syntax.sexpr import DIGITS, RESERVED, Expr, Rejected, excerpt, quote, unquote

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Words of one dialect only (emp, nil, ref, abs and so on) are free for a script's own symbols.
_CONNECTIVES = ("true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite")
_ARITHMETIC = ("+", "-", "*", "<", "<=", ">", ">=")
_BUILT_IN = frozenset([*_CONNECTIVES, *_ARITHMETIC, "sep", "wand", "pto", "sep.emp", "sep.nil"])
_FLOATS = ("FloatingPoint", "RoundingMode", "Float16", "Float32", "Float64", "Float128")
_OTHER_THEORIES = (*_FLOATS, "Real", "String", "RegLan", "Array", "BitVec", "Seq", "Set", "Bag")


class Field:
    """A field of the 2014 dialect, in the cells at locations of sort `owner`."""

    __slots__ = ("name", "owner", "sort")

    def __init__(self, name: str, owner: Sort, sort: Sort) -> None:
        self.name = name
        self.owner = owner
        self.sort = sort


Selector = tuple[Constructor, int]
Meaning = Term | Function | Constructor | Selector | Field


class Signature:
    """Tables change through `record` alone, so `undo` serves both `pop` and a failed command."""

    def __init__(self) -> None:
        self.sorts: dict[str, Sort] = {"Bool": BOOL, "Int": INT}
        self.symbols: dict[str, Meaning] = {}
        self.constants: dict[Var, None] = {}
        self.heap: dict[Sort, Sort] = {}
        self.fields: dict[Field, None] = {}
        self.spaces: dict[Function, None] = {}  # predicates of the 2014 dialect
        self.settings: dict[str, str] = {}  # "logic"; "heap" once declare-heap has been read
        self._trail: list[tuple[dict[Any, Any], object]] = []

    def record(self, table: dict[Any, Any], key: object, value: object = None) -> None:
        if key not in table:
            table[key] = value
            self._trail.append((table, key))

    def mark(self) -> int:
        return len(self._trail)

    def undo(self, mark: int) -> None:
        while len(self._trail) > mark:
            table, key = self._trail.pop()
            del table[key]

    def declare(self, expr: Expr, index: int, meaning: Meaning) -> None:
        atom = symbol_at(expr, index)
        if atom in _BUILT_IN:
            raise Rejected(f"{excerpt(atom)} is built in and cannot be declared", expr, index)
        name = unquote(atom)  # x' is tolerated without its bars, and is printed like |x'|
        if name in self.symbols or quote(name) in self.symbols:
            raise Rejected(f"{excerpt(atom)} is already declared", expr, index)
        self.record(self.symbols, atom, meaning)

    def declare_sort(self, expr: Expr, index: int, sort: Sort | None = None) -> Sort:
        """A new sort, or a new name for `sort`."""
        atom = symbol_at(expr, index)
        if atom in self.sorts:
            raise Rejected(f"the sort {excerpt(atom)} is already declared", expr, index)
        self.record(self.sorts, atom, sort or Sort(unquote(atom)))
        return self.sorts[atom]

    def sort_at(self, expr: Expr, index: int) -> Sort:
        item = head = expr[index]
        if isinstance(item, str):
            if item in self.sorts:
                return self.sorts[item]
        elif item:
            head = item[1] if item[0] == "_" and len(item) > 1 else item[0]
        if isinstance(head, str) and head in _OTHER_THEORIES:
            cause = f"the sort {excerpt(item)} belongs to an unsupported theory"
            raise Rejected(cause, expr, index)
        raise Rejected(f"undeclared sort {excerpt(item)}", expr, index)

    def unused_name(self, name: str) -> str:
        while quote(name) in self.sorts or quote(name) in self.symbols:
            name += "_"
        return name


def symbol_at(expr: Expr, index: int) -> str:
    item = expr[index]
    if not isinstance(item, str) or item[0] in DIGITS or item[0] in '":#' or item in RESERVED:
        raise Rejected(f"expected a symbol, found {excerpt(item)}", expr, index)
    return item


def name_at(expr: Expr, index: int) -> str:
    return unquote(symbol_at(expr, index))


def list_at(expr: Expr, index: int, shape: str, length: int | None = None) -> Expr:
    item = expr[index]
    if isinstance(item, str) or (length is not None and len(item) != length):
        raise Rejected(f"expected {shape}, found {excerpt(item)}", expr, index)
    return item


def expect_length(expr: Expr, length: int, shape: str) -> None:
    if len(expr) != length:
        raise Rejected(f"expected {shape}, found {excerpt(expr)}", expr)
