"""What a script has declared so far, with a trail that takes declarations back."""

from __future__ import annotations

from slsolver.logic.patterns import Parameter
from slsolver.logic.symbols import (
    ARRAY,
    BAG,
    BOOL,
    COLLECTIONS,
    INT,
    Constructor,
    Sort,
    Var,
    applied,
)
from slsolver.logic.terms import Function, Term
from slsolver.syntax.limits import MAX_SORT_SIZE
from slsolver.syntax.operators import arity_fault
from slsolver.syntax.sexpr import (
    DIGITS,
    RESERVED,
    Expr,
    Rejected,
    atom_of,
    excerpt,
    is_numeral,
    unquote,
)
from slsolver.syntax.sorts import Family, parts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Words of one dialect only (emp, nil, ref, abs and so on) are free for a script's own symbols.
_CONNECTIVES = ("true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite")
_ARITHMETIC = ("+", "-", "*", "<", "<=", ">", ">=")
_BUILT_IN = frozenset([*_CONNECTIVES, *_ARITHMETIC, "sep", "wand", "pto", "sep.emp", "sep.nil"])
_FLOATS = ("FloatingPoint", "RoundingMode", "Float16", "Float32", "Float64", "Float128")
_OTHER_THEORIES = (
    *_FLOATS,
    "Real",
    "String",
    "RegLan",
    "BitVec",
    "Tuple",
    "Relation",
    "Table",
    "->",
)
_ARITIES = {**dict.fromkeys(COLLECTIONS, 1), ARRAY: 2}
_LOGICS_OF_2014 = ("QF_S", "QF_SLRD", "QF_SLRDI")
_ASTRAL_NAMES = (
    "ls",
    "dls",
    "nls",
    "nll",
    "c_dls",
    "c_nls",
    "septraction",
    "Loc",
    "LS_t",
    "DLS_t",
    "NLS_t",
)
_ABSENT = object()


class Field:
    """A field of the 2014 dialect, in the cells at locations of sort `owner`."""

    __slots__ = ("name", "owner", "sort")

    def __init__(self, name: str, owner: Sort, sort: Sort) -> None:
        self.name = name
        self.owner = owner
        self.sort = sort


class Footprint:
    """A constant of Spen's sort `SetLoc`."""

    __slots__ = ("name",)

    def __init__(self, name: str) -> None:
        self.name = name


Selector = tuple[Constructor, int]
Meaning = Term | Function | Constructor | Selector | Field | Footprint


class Signature:
    """Tables change by `record` and `forget` alone, so `undo` serves `pop` and failed commands."""

    def __init__(self) -> None:
        self.sorts: dict[str, Sort] = {"Bool": BOOL, "Int": INT}
        self.families: dict[str, Family] = {}
        self.symbols: dict[str, Meaning] = {}
        self.functions: dict[Function, None] = {}  # the uninterpreted ones
        self.recursive: dict[Function, None] = {}
        self.constants: dict[Var, None] = {}
        self.heap: dict[Sort, Sort] = {}
        self.fields: dict[Field, None] = {}
        self.spaces: dict[Function, Expr] = {}  # predicates of the 2014 dialect, and their text
        self.cycles: dict[Function, Function] = {}  # what `loop` makes of each of those
        self.indexed: dict[Term, Footprint] = {}
        self.elements: dict[tuple[Sort, str], Var] = {}  # a constant for each `(as @name Sort)`
        self.named: dict[str, Term] = {}
        self.labels: dict[tuple[str, bool, Term | None], None] = {}  # :lblpos is True
        self.settings: dict[str, str] = {}  # "logic"; "heap" is "declared" or "kept"; "dialect"
        self._trail: list[tuple[dict[Any, Any], object, object]] = []

    def is_2014(self) -> bool:
        marked = self.fields or self.spaces or self.settings.get("logic") in _LOGICS_OF_2014
        return bool(marked) and "heap" not in self.settings and "dialect" not in self.settings

    def record(self, table: dict[Any, Any], key: object, value: object = None) -> None:
        if key not in table:
            table[key] = value
            self._trail.append((table, key, _ABSENT))

    def forget(self, table: dict[Any, Any], key: object) -> None:
        self._trail.append((table, key, table.pop(key)))

    def mark(self) -> int:
        return len(self._trail)

    def undo(self, mark: int) -> None:
        while len(self._trail) > mark:
            table, key, before = self._trail.pop()
            if before is _ABSENT:
                del table[key]
            else:
                table[key] = before

    def declare(self, expr: Expr, index: int, meaning: Meaning) -> None:
        atom = symbol_at(expr, index)
        if atom in _BUILT_IN:
            raise Rejected(f"{excerpt(atom)} is built in and cannot be declared", expr, index)
        name = unquote(atom)  # x' is tolerated without its bars, and is printed like |x'|
        if name in self.symbols or atom_of(name) in self.symbols:
            raise Rejected(f"{excerpt(atom)} is already declared", expr, index)
        self.record(self.symbols, atom, meaning)

    def declare_sort(self, expr: Expr, index: int, sort: Sort | None = None) -> Sort:
        """A new sort, or a new name for `sort`."""
        atom = self._new_sort_name(expr, index)
        self.record(self.sorts, atom, sort or Sort(unquote(atom)))
        return self.sorts[atom]

    def declare_family(self, expr: Expr, index: int, family: Family) -> None:
        self.record(self.families, self._new_sort_name(expr, index), family)

    def _new_sort_name(self, expr: Expr, index: int) -> str:
        atom = symbol_at(expr, index)
        if atom in self.sorts or atom in self.families:
            raise Rejected(f"the sort {excerpt(atom)} is already declared", expr, index)
        return atom

    def sort_at(self, expr: Expr, index: int, scope: dict[str, Sort] | None = None) -> Sort:
        """`scope` has the sort parameters around it."""
        item = expr[index]
        if isinstance(item, str):
            if sort := (scope and scope.get(item)) or self.sorts.get(item):
                return sort
            if item == "BagInt" and self.is_2014():
                return applied(BAG, INT)
            head, given = item, 0
        else:
            head, given = _sort_symbol(item), len(item) - 1
        family = self.families.get(head)
        if family is None and head in self.sorts:
            raise Rejected(f"the sort {excerpt(head)} takes no arguments", expr, index)
        if family is None and head not in _ARITIES:
            if head in _OTHER_THEORIES:
                cause = f"the sort {excerpt(item)} belongs to an unsupported theory"
                raise Rejected(cause, expr, index)
            raise Rejected(self.undeclared("sort", item), expr, index)
        arity = len(family.parameters) if family else _ARITIES[head]
        if isinstance(item, str) or given != arity or item[0] == "_":
            raise Rejected(arity_fault(f"the sort {head}", arity, arity, given), expr, index)
        params = tuple([self.sort_at(item, i, scope) for i in range(1, len(item))])
        return check_size(family.at(params) if family else applied(head, *params), expr, index)

    def undeclared(self, kind: str, item: Expr | str) -> str:
        cause = f"undeclared {kind} {excerpt(item)}"
        if item in _ASTRAL_NAMES and "dialect" not in self.settings:
            return cause + " (if this file is for Astral, which has it built in: --dialect astral)"
        return cause

    def unused_name(self, name: str) -> str:
        while atom_of(name) in self.sorts or atom_of(name) in self.symbols:
            name += "_"
        return name


def _sort_symbol(sort: Expr) -> str:
    words = sort[1:2] if sort and sort[0] == "_" else sort[:1]
    return words[0] if words and isinstance(words[0], str) else ""


def check_size(sort: Sort, expr: Expr, index: int) -> Sort:
    for count, _ in enumerate(parts(sort)):
        if count == MAX_SORT_SIZE:
            cause = f"this sort is larger than the limit of {MAX_SORT_SIZE} names"
            raise Rejected(cause, expr, index)
    return sort


def arity_at(expr: Expr, index: int) -> int:
    item = expr[index]
    if not is_numeral(item) or len(item) > 2:
        raise Rejected(f"expected a number of sort parameters, found {excerpt(item)}", expr, index)
    return int(str(item))


def parameters_at(expr: Expr, index: int) -> dict[str, Sort]:
    names = list_at(expr, index, "a list of sort parameters")
    scope: dict[str, Sort] = {}
    for i in range(len(names)):
        atom = symbol_at(names, i)
        if atom in scope:
            raise Rejected(f"{excerpt(atom)} is bound twice", names, i)
        scope[atom] = Parameter(unquote(atom))
    return scope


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
