"""What a script has declared so far, with a trail that takes declarations back."""

from __future__ import annotations

from functools import reduce

from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BAG,
    INT,
    MAX_BIT_WIDTH,
    Constructor,
    Parameter,
    Sort,
    Term,
    Var,
    applied,
    bit_vector,
)
from slsolver.syntax import unsupported
from slsolver.syntax.errors import string_fault
from slsolver.syntax.limits import MAX_SORT_SIZE
from slsolver.syntax.operators import arity_fault
from slsolver.syntax.sexpr import (
    Expr,
    NotSupported,
    Refusal,
    atom_of,
    built_in_name,
    canonical,
    excerpt,
    expect_length,
    is_numeral,
    is_symbol,
    list_at,
    nesting,
    new_name_at,
    symbol_at,
    unquote,
)
from slsolver.syntax.sorts import BUILT_IN_SORTS, Family, parts, sort_arity

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# A script may declare any name but those that its logic is sure to have.
_CORE = ("true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite")
_ARITHMETIC = ("+", "-", "*", "<", "<=", ">", ">=")
_MARKS_OF_INTEGERS = ("ALL", "IA", "IRA", "IDL")  # in the name of a logic
_LOGICS_OF_2014 = ("QF_S", "QF_SLRD", "QF_SLRDI")
_ASTRAL_SYMBOLS = ("ls", "dls", "nls", "nll", "c_dls", "c_nls", "septraction")
_ASTRAL_NAMES = (*_ASTRAL_SYMBOLS, "Loc", "LS_t", "DLS_t", "NLS_t")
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


class Withheld:
    """What a name means whose declaration was refused as unsupported."""


class Template:
    """A function with sort parameters. `tip.py` makes them."""

    arity: int

    def applied_to(self, args: list[Term], expr: Expr, sorts: list[Sort] | None) -> Term:
        """The call of its instance at these sorts, or else at those that the context gives."""
        raise NotImplementedError


Selector = tuple[Constructor, int]
Meaning = Term | Function | Constructor | Selector | Field | Footprint | Withheld | Template


def arity_of(meaning: Meaning) -> int | None:
    """How many arguments it takes, if that is known."""
    if isinstance(meaning, Function):
        return len(meaning.params)
    if isinstance(meaning, Constructor):
        return len(meaning.fields)
    if isinstance(meaning, tuple):
        return 1
    if isinstance(meaning, Template):
        return meaning.arity
    return None if isinstance(meaning, Withheld) else 0


class Signature:
    """Tables change by `record` and `forget` alone, so `undo` serves `pop` and failed commands."""

    def __init__(self) -> None:
        self.sorts: dict[str, Sort] = {}
        self.families: dict[str, Family] = {}
        self.withheld_sorts: dict[str, None] = {}
        self.symbols: dict[str, Meaning] = {}
        self.arities: dict[str, int | None] = {}  # of the symbols, by their names without bars
        self.functions: dict[Function, None] = {}  # the uninterpreted ones
        self.recursive: dict[Function, None] = {}
        self.lemmas: dict[str, Function] = {}
        self.axioms: dict[Term, None] = {}  # of the functions that stand for a `lambda`
        self.constants: dict[Var, None] = {}
        self.heap: dict[Sort, Sort] = {}
        self.fields: dict[Field, None] = {}
        self.spaces: dict[Function, Expr] = {}  # predicates of the 2014 dialect, and their text
        self.cycles: dict[Function, Function] = {}  # what `loop` makes of each of those
        self.indexed: dict[Term, Footprint] = {}
        self.elements: dict[tuple[Sort, str], Var] = {}  # a constant for each `(as @name Sort)`
        self.named: dict[str, Term] = {}
        self.labels: dict[tuple[str, bool, Term | None], None] = {}  # :lblpos is True
        # "logic"; "dialect"; "heap", which is "declared" or "kept"; "withheld heap"
        self.settings: dict[str, str] = {}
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
        if self._is_of_logic(atom):
            raise Refusal(f"{excerpt(atom)} is built in and cannot be declared", expr, index)
        if isinstance(self.symbols.get(atom), Withheld):
            self.forget(self.symbols, atom)
            self.forget(self.arities, unquote(atom))
        if atom in self.symbols:
            raise Refusal(f"{excerpt(expr[index])} is already declared", expr, index)
        self._record_symbol(atom, meaning)

    def _record_symbol(self, atom: str, meaning: Meaning) -> None:
        self.record(self.symbols, atom, meaning)
        self.record(self.arities, unquote(atom), arity_of(meaning))

    def _is_of_logic(self, atom: str) -> bool:
        return atom in _CORE or (atom in _ARITHMETIC and self._has_integers())

    def _has_integers(self) -> bool:
        return any(mark in self.settings.get("logic", "ALL") for mark in _MARKS_OF_INTEGERS)

    def withhold(self, command: Expr) -> None:
        """Make each use of what an unsupported command would have declared unsupported too."""
        for atom in map(canonical, unsupported.symbols_declared_by(command)):
            if not self._is_of_logic(atom):
                self._record_symbol(atom, Withheld())
        for atom in map(canonical, unsupported.sorts_declared_by(command)):
            self.record(self.withheld_sorts, atom)
        if command[0] == "declare-heap":
            self.record(self.settings, "withheld heap", "")

    def meaning_at(self, expr: Expr, index: int) -> Meaning | None:
        """What the script has declared a symbol to be."""
        meaning = self.symbols.get(symbol_at(expr, index))
        if isinstance(meaning, Withheld):
            raise withheld(expr[index], expr, index)
        return meaning

    def declare_sort(self, expr: Expr, index: int, sort: Sort | None = None) -> Sort:
        """A new sort, or a new name for `sort`."""
        atom = self._new_sort_name(expr, index)
        self.record(self.sorts, atom, sort or Sort(unquote(atom)))
        return self.sorts[atom]

    def declare_family(self, expr: Expr, index: int, family: Family) -> None:
        self.record(self.families, self._new_sort_name(expr, index), family)

    def _new_sort_name(self, expr: Expr, index: int) -> str:
        atom = symbol_at(expr, index)
        is_of_logic = atom == "Bool" or (atom == "Int" and self._has_integers())
        if is_of_logic or self.has_sort(atom):
            raise Refusal(f"the sort {excerpt(atom)} is already declared", expr, index)
        return atom

    def has_sort(self, atom: str) -> bool:
        return atom in self.sorts or atom in self.families

    def is_free_sort(self, item: Expr | str, name: str) -> bool:
        """Whether the item is this name, and the script has not taken it for a sort of its own."""
        return item == name and not self.has_sort(name) and name not in self.withheld_sorts

    def sort_at(self, expr: Expr, index: int, scope: dict[str, Sort] | None = None) -> Sort:
        """`scope` has the sort parameters around it."""
        if nesting(expr[index]) >= MAX_SORT_SIZE:
            raise _too_large(expr, index)
        return self._sort(expr, index, scope or {})

    def _sort(self, expr: Expr, index: int, scope: dict[str, Sort]) -> Sort:
        item = expr[index]
        if isinstance(item, Expr) and item[:2] == ["_", "BitVec"]:
            expect_length(item, 3, "(_ BitVec width)")
            return bits_at(item, 2)
        if isinstance(item, str) or len(item) < 2 or item[0] == "_":
            found = self._sort_symbol(item, 0, scope, expr, index)
            assert isinstance(found, Sort)
            return found
        if len(item) > 2 and self.is_free_sort(item[0], "=>"):  # TIP's functions, as curried arrays
            *indices, sort = [self._sort(item, i, scope) for i in range(1, len(item))]
            return check_size(
                reduce(lambda t, i: applied(ARRAY, i, t), indices[::-1], sort), expr, index
            )
        family = self._sort_symbol(item[0], len(item) - 1, scope, expr, index)
        assert isinstance(family, Family)
        params = [self._sort(item, i, scope) for i in range(1, len(item))]
        return check_size(family.at(tuple(params)), expr, index)

    def _sort_symbol(
        self, head: Expr | str, given: int, scope: dict[str, Sort], expr: Expr, index: int
    ) -> Sort | Family:
        """The script's own, unless only the built-in one takes `given` arguments."""
        if isinstance(head, str):
            name = canonical(head) if is_symbol(head) else head
            own = scope.get(name) or self.sorts.get(name) or self.families.get(name)
            if own is None and name in self.withheld_sorts:
                raise withheld(head, expr, index)
        else:
            name, own = built_in_name(head) or "", None
        candidates = [each for each in (own, self._built_in_sort(name)) if each is not None]
        for candidate in candidates:
            if sort_arity(candidate) == given:
                return candidate
        if not candidates:
            raise self._unknown_sort(head, expr, index)
        if arity := sort_arity(candidates[0]):
            raise Refusal(arity_fault(f"the sort {name}", arity, arity, given), expr, index)
        raise Refusal(f"the sort {excerpt(name)} takes no arguments", expr, index)

    def _unknown_sort(self, head: Expr | str, expr: Expr, index: int) -> Refusal:
        if unsupported.is_sort(head):
            cause = f"the sort {excerpt(expr[index])} belongs to an unsupported theory"
            return NotSupported(cause, expr, index)
        return Refusal(self._undeclared("sort", expr[index]), expr, index)

    def _built_in_sort(self, name: str) -> Sort | Family | None:
        if name == "BagInt" and self.is_2014():
            return applied(BAG, INT)
        return BUILT_IN_SORTS.get(name)

    def unknown_symbol(self, atom: str, expr: Expr, index: int) -> Refusal:
        if unsupported.is_literal(atom):
            cause = f"the literal {excerpt(atom)} is malformed, or longer than the limit"
            return NotSupported((atom[0] == '"' and string_fault(atom)) or cause, expr, index)
        if unsupported.is_operator(atom):
            return NotSupported(f"the operator {excerpt(atom)} is unsupported", expr, index)
        return Refusal(self._undeclared("symbol", atom), expr, index)

    def _undeclared(self, kind: str, item: Expr | str) -> str:
        cause = f"undeclared {kind} {excerpt(item)}"
        if item in _ASTRAL_NAMES and "dialect" not in self.settings:
            return cause + " (if this file is for Astral, which has it built in: --dialect astral)"
        return cause

    def sort_arities(self) -> dict[str, int | None]:
        own: dict[str, Sort | Family] = {**self.sorts, **self.families}
        arities = {unquote(atom): sort_arity(symbol) for atom, symbol in own.items()}
        return {**dict.fromkeys(map(unquote, self.withheld_sorts)), **arities}

    def unused_name(self, name: str) -> str:
        while self.has_sort(atom_of(name)) or atom_of(name) in self.symbols:
            name += "_"
        return name

    def made_up_name(self, name: str, arity: int) -> str:
        """For a function that terms call, but that the script cannot name."""
        while name in self.arities:
            name += "_"
        self.record(self.arities, name, arity)
        return name


def withheld(name: Expr | str, expr: Expr, index: int) -> NotSupported:
    return NotSupported(f"the declaration of {excerpt(name)} was unsupported", expr, index)


def check_size(sort: Sort, expr: Expr, index: int) -> Sort:
    for count, _ in enumerate(parts(sort)):
        if count == MAX_SORT_SIZE:
            raise _too_large(expr, index)
    return sort


def _too_large(expr: Expr, index: int) -> NotSupported:
    return NotSupported(f"this sort is larger than the limit of {MAX_SORT_SIZE} names", expr, index)


def index_at(expr: Expr, index: int) -> int:
    """A width, or an index of an operator on bit-vectors."""
    item = expr[index]
    if not is_numeral(item):
        raise Refusal(f"expected a numeral, found {excerpt(item)}", expr, index)
    if len(item) > len(str(MAX_BIT_WIDTH)) or int(str(item)) > MAX_BIT_WIDTH:
        raise NotSupported(f"this is larger than the limit of {MAX_BIT_WIDTH:,} bits", expr, index)
    return int(str(item))


def bits_at(expr: Expr, index: int) -> Sort:
    if not (width := index_at(expr, index)):
        raise Refusal("a bit-vector has at least one bit", expr, index)
    return bit_vector(width)


def arity_at(expr: Expr, index: int) -> int:
    item = expr[index]
    if is_numeral(item) and len(item) > 2:
        raise NotSupported("a sort with more than 99 parameters is unsupported", expr, index)
    if not is_numeral(item):
        raise Refusal(f"expected a number of sort parameters, found {excerpt(item)}", expr, index)
    return int(str(item))


def parameters_at(expr: Expr, index: int) -> dict[str, Sort]:
    names = list_at(expr, index, "a list of sort parameters")
    scope: dict[str, Sort] = {}
    for i in range(len(names)):
        atom = new_name_at(names, i, scope)
        scope[atom] = Parameter(unquote(atom))
    return scope
