"""S-expressions: an atom is a string and anything else is a list."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from slcomp_bench.errors import BenchError

# str | list[Expr]. Their shapes are checked where they are taken apart, by `match`.
Expr = Any
Script = list[Expr]
Place = tuple[int, ...]  # the indices that lead to a part

_TOKEN = re.compile(r';[^\r\n]*|[()]|\|[^|]*\||"(?:[^"]|"")*"|[^\s()|";]+|\S')
_NEEDLESSLY_QUOTED = re.compile(r"\|[A-Za-z][A-Za-z0-9_.]*\|")


def parse(text: str, name: str = "<text>") -> Script:
    """The commands of a script, without its comments."""
    current: list[Expr] = []
    enclosing: list[tuple[list[Expr], int]] = []

    def error(offset: int, cause: str) -> BenchError:
        line = text.count("\n", 0, offset) + 1
        return BenchError(f"{name}:{line}: {cause}")

    for found in _TOKEN.finditer(text):
        token = found[0]
        if token == "(":
            enclosing.append((current, found.start()))
            current = []
        elif token[0] == ";":
            continue
        elif not enclosing:
            raise error(found.start(), f"expected a command, found {token[:20]!r}")
        elif token == ")":
            inner, current = current, enclosing.pop()[0]
            if not inner and not enclosing:
                raise error(found.start(), "empty command")
            current.append(inner)
        elif token in ("|", '"'):
            raise error(found.start(), f"this {token} is never closed")
        else:
            current.append(token[1:-1] if _NEEDLESSLY_QUOTED.fullmatch(token) else token)
    if enclosing:
        raise error(enclosing[0][1], "this ( is never closed")
    return current


def show(expr: Expr) -> str:
    return expr if isinstance(expr, str) else "(" + " ".join([show(part) for part in expr]) + ")"


def write(script: Iterable[Expr]) -> str:
    return "".join([show(command) + "\n" for command in script])


def head(expr: Expr) -> str:
    """The operator of an application, or the empty string."""
    return expr[0] if isinstance(expr, list) and expr and isinstance(expr[0], str) else ""


def parts(expr: Expr, place: Place = ()) -> Iterator[tuple[Place, Expr]]:
    """The expression and everything inside it, outermost first."""
    yield place, expr
    if isinstance(expr, list):
        for index, part in enumerate(expr):
            yield from parts(part, (*place, index))


def replace(expr: Expr, place: Place, new: Expr) -> Expr:
    """A copy with `new` at `place`."""
    if not place:
        return new
    index = place[0]
    return [*expr[:index], replace(expr[index], place[1:], new), *expr[index + 1 :]]


def substituted(expr: Expr, values: Mapping[str, Expr]) -> Expr:
    """A copy with these atoms replaced, wherever they stand."""
    if isinstance(expr, str):
        return values.get(expr, expr)
    return [substituted(part, values) for part in expr]


def atoms(expr: Expr) -> dict[str, None]:
    """In the order of their first occurrence."""
    return {part: None for _, part in parts(expr) if isinstance(part, str)}


def parse_term(text: str) -> Expr:
    return parse(f"({text})")[0][0]


def joined(operator: str, operands: list[Expr]) -> Expr:
    """An application of an associative operator, or its only operand."""
    return operands[0] if len(operands) == 1 else [operator, *operands]
