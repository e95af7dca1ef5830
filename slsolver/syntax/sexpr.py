"""S-expressions that know their places in the text, and the spelling of their atoms."""

from __future__ import annotations

from collections.abc import Container

from slsolver.kernel.terms.symbols import Position
from slsolver.syntax.errors import InputError

DIGITS = "0123456789"
_SYMBOL_CHARACTERS = (
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ~!@$%^&*_-+=<>.?/" + DIGITS
)
RESERVED = frozenset(["!", "_", "as", "exists", "forall", "let", "match", "par"])
# SMT-LIB reserves these too. We read them as symbols, but print them so that all can read them.
_ALSO_RESERVED = frozenset(
    """BINARY DECIMAL HEXADECIMAL NUMERAL STRING assert check-sat check-sat-assuming declare-const
    declare-datatype declare-datatypes declare-fun declare-sort define-fun define-fun-rec
    define-funs-rec define-sort echo exit get-assertions get-assignment get-info get-model
    get-option get-proof get-unsat-assumptions get-unsat-core get-value pop push reset
    reset-assertions set-info set-logic set-option
    declare-sort-parameter define-const lambda""".split()  # noqa: SIM905
)
BUILT_IN = "builtin"  # as in `(_ builtin mod)`
COLUMN_BITS = 40  # a place is a line and a column packed into one int


class Expr(list["Expr | str"]):
    """A parenthesised list, at `place`, whose items are at `places`.

    A string literal keeps its quotes. A quoted symbol keeps its bars only if it needs them, so two
    atoms are the same symbol exactly when they are equal.
    """

    __slots__ = ("place", "places")
    place: int
    places: list[int]

    def position(self, index: int | None = None) -> Position:
        return divmod(self.place if index is None else self.places[index], 1 << COLUMN_BITS)

    def with_head(self, head: Expr | str) -> Expr:
        return placed(self.place, self.places, head, *self[1:])

    def item_as_list(self, index: int) -> Expr:
        """An atom as an application to no arguments."""
        return placed(self.places[index], [self.places[index]], self[index])

    def __reduce__(self) -> tuple[object, ...]:
        return placed, (self.place, self.places, *self)


def placed(place: int, places: list[int], *items: Expr | str) -> Expr:
    expr = Expr(items)
    expr.place, expr.places = place, places
    return expr


class Refusal(Exception):
    """A fault in an expression, or in one of its items. Whoever knows the file's name adds it."""

    is_unsupported = False

    def __init__(self, cause: str, expr: Expr, index: int | None = None) -> None:
        self.cause = cause
        self.position = expr.position(index)

    def in_file(self, name: str) -> InputError:
        return InputError(name, *self.position, self.cause, self.is_unsupported)


class NotSupported(Refusal):
    """The expression may be valid, but it is of another theory or past a limit."""

    is_unsupported = True


def quote(name: str) -> str:
    """The symbol as it is printed."""
    return f"|{name}|" if name in _ALSO_RESERVED else atom_of(name)


def atom_of(name: str) -> str:
    """The symbol as it stands in an `Expr`."""
    plain = name and not name.strip(_SYMBOL_CHARACTERS) and name[0] not in DIGITS
    return name if plain and name not in RESERVED else f"|{name}|"


def unquote(atom: str) -> str:
    return atom[1:-1] if atom[0] == "|" else atom


def is_symbol(atom: str) -> bool:
    return atom[0] not in DIGITS and atom[0] not in '":#' and atom not in RESERVED


def canonical(symbol: str) -> str:
    """`x'` is tolerated without its bars, and is the same symbol as `|x'|`."""
    return atom_of(unquote(symbol))


def is_numeral(item: Expr | str) -> bool:
    return isinstance(item, str) and item.isascii() and item.isdigit()


def nesting(item: Expr | str) -> int:
    """How many parentheses are open at its deepest place."""
    depth, layer = 0, [item]
    while lists := [each for each in layer if isinstance(each, Expr)]:
        depth, layer = depth + 1, [inner for each in lists for inner in each]
    return depth


def text_of(item: Expr | str, is_term: bool = False) -> str:
    """In a term, the name of a command can only be a symbol."""
    words: list[str] = []
    pending = [item]
    while pending:
        item = pending.pop()
        if words and words[-1] != "(" and item != ")":
            words.append(" ")
        if isinstance(item, str):
            words.append(f"|{item}|" if is_term and item in _ALSO_RESERVED else item)
        else:
            words.append("(")
            pending.append(")")
            pending.extend(reversed(item))
    return "".join(words)


def excerpt(item: Expr | str) -> str:
    """The start of an item, on one line, for a message."""
    text = text_of(item)
    text = text if len(text) <= 60 else text[:57] + "..."
    return f"'{printable(text)}'"


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def symbol_at(expr: Expr, index: int) -> str:
    item = expr[index]
    if not isinstance(item, str) or not is_symbol(item):
        raise Refusal(f"expected a symbol, found {excerpt(item)}", expr, index)
    return canonical(item)


def built_in_name(item: Expr | str) -> str | None:
    """The NAME of `(_ builtin NAME)`, which no declaration can hide."""
    if isinstance(item, Expr) and len(item) == 3 and item[:2] == ["_", BUILT_IN]:
        return symbol_at(item, 2)
    return None


def new_name_at(expr: Expr, index: int, scope: Container[str]) -> str:
    atom = symbol_at(expr, index)
    if atom in scope:
        raise Refusal(f"{excerpt(expr[index])} is bound twice", expr, index)
    return atom


def name_at(expr: Expr, index: int) -> str:
    return unquote(symbol_at(expr, index))


def list_at(expr: Expr, index: int, shape: str, length: int | None = None) -> Expr:
    item = expr[index]
    if isinstance(item, str) or (length is not None and len(item) != length):
        raise Refusal(f"expected {shape}, found {excerpt(item)}", expr, index)
    return item


def expect_length(expr: Expr, length: int, shape: str) -> None:
    if len(expr) != length:
        raise Refusal(f"expected {shape}, found {excerpt(expr)}", expr)
