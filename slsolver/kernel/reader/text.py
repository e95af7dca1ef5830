"""Text to S-expressions, by the lexicon of SMT-LIB 2.6."""

import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

Sexpr: TypeAlias = "str | list[Sexpr]"  # an atom is its text, with any bars or quotes

_ATOM = r'[^ \t\r\n()|";]+|\|[^|]*\||(?:"[^"]*")+'  # a word, a quoted symbol or a string
_TOKEN = re.compile(rf"(?P<blank>[ \t\r\n]+|;[^\r\n]*)|(?P<atom>{_ATOM})|.")
_AMBIGUOUS = re.compile("[\r\udc80-\udcff]")
_SYMBOL = re.compile(r"(?![0-9])[0-9A-Za-z~!@$%^&*_+=<>.?/-]+|\|[^\\]*\|")
_RESERVED = ("!", "_", "as", "exists", "forall", "let", "match", "par")
NUMERAL = re.compile(r"0|[1-9][0-9]{0,3999}")


class Unreadable(Exception):
    """The script is refused. `line` is where the command at fault starts."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(f"line {line}: {cause}")
        self.cause = cause
        self.line = line


def require(condition: object, cause: str) -> None:
    if not condition:
        raise Unreadable(cause)


def commands(text: str) -> Iterator[tuple[int, list[Sexpr]]]:
    """Each one before `(exit)`, with the line on which it starts."""
    line = first_line = 1
    unclosed: list[list[Sexpr]] = []
    for token in _TOKEN.finditer(text):
        if not unclosed:
            first_line = line
        line += token[0].count("\n")
        if token[0] == "(":
            unclosed.append([])
        elif token.lastgroup == "atom" and unclosed:
            unclosed[-1].append(token[0])
        elif token[0] == ")" and unclosed:
            closed = unclosed.pop()
            if unclosed:
                unclosed[-1].append(closed)
            elif closed == ["exit"]:
                return
            else:
                yield first_line, closed
        elif token.lastgroup != "blank":
            raise Unreadable(f"unexpected {token[0]!r}", first_line)
    if unclosed:
        raise Unreadable("this command is never closed", first_line)


def symbol(expr: Sexpr) -> str:
    """Its name, which has no bars: `|x|` and `x` are the same symbol."""
    if isinstance(expr, list):
        raise Unreadable("expected a symbol, found a list")
    require(_SYMBOL.fullmatch(expr) and expr not in _RESERVED, f"{expr!r} is not a symbol")
    # Readers differ on such a byte or line end, and so on which symbols are the same.
    require(not _AMBIGUOUS.search(expr), f"{expr!r} has a carriage return, or is not UTF-8")
    return expr.strip("|")


def numeral(expr: Sexpr) -> int:
    require(isinstance(expr, str) and NUMERAL.fullmatch(expr), "expected a numeral")
    return int(str(expr))


def pairs(exprs: list[Sexpr]) -> Iterator[tuple[Sexpr, Sexpr]]:
    for expr in exprs:
        require(isinstance(expr, list) and len(expr) == 2, "expected a pair in parentheses")
        yield expr[0], expr[1]


def symbols(exprs: Iterable[Sexpr]) -> list[str]:
    """Those that one construct binds."""
    names = [symbol(expr) for expr in exprs]
    require(len(set(names)) == len(names), "a name is bound twice")
    return names
