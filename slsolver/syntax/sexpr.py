"""S-expressions that know their places in the text, and the spelling of their atoms."""

from __future__ import annotations

from slsolver.syntax.errors import InputError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.logic.terms import Position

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
    reset-assertions set-info set-logic set-option""".split()  # noqa: SIM905
)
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


class Rejected(Exception):
    """A fault in an expression, or in one of its items. Whoever knows the file's name adds it."""

    def __init__(self, cause: str, expr: Expr, index: int | None = None) -> None:
        self.cause = cause
        self.position = expr.position(index)

    def in_file(self, name: str) -> InputError:
        return InputError(name, *self.position, self.cause)


def quote(name: str) -> str:
    """The symbol as it is printed."""
    return f"|{name}|" if name in _ALSO_RESERVED else atom_of(name)


def atom_of(name: str) -> str:
    """The symbol as it stands in an `Expr`."""
    plain = name and not name.strip(_SYMBOL_CHARACTERS) and name[0] not in DIGITS
    return name if plain and name not in RESERVED else f"|{name}|"


def unquote(atom: str) -> str:
    return atom[1:-1] if atom[0] == "|" else atom


def is_numeral(item: Expr | str) -> bool:
    return isinstance(item, str) and item.isascii() and item.isdigit()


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
    return "'" + "".join([c if c.isprintable() else ascii(c)[1:-1] for c in text]) + "'"
