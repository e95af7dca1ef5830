"""A flat run of infix tokens as a tree: brackets first, then precedence."""

from __future__ import annotations

from typing import NamedTuple

from slsolver.syntax.errors import InputError
from slsolver.syntax.infix_grammar import Token
from slsolver.syntax.limits import MAX_DEPTH

COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
ARITHMETIC = ("+", "-", "times", "%", "negate")
TERMS = ("name", "number", "nil", "null", "_", *ARITHMETIC)

_PREFIXES = ("exists", "forall", "label", "!", "negate")
_LEVELS = (
    ("label",),
    ("exists", "forall"),
    ("\\/", "|"),
    ("&",),
    ("*",),
    ("!",),
    (*COMPARISONS, "->"),
    ("+", "-"),
    ("times", "%"),
    ("negate",),
)
_PRECEDENCE = {kind: level for level, kinds in enumerate(_LEVELS) for kind in kinds}
_BRACKETS = {"(": (")", ""), "name(": (")", "call"), "name{": ("}", "record")}


class Tree(NamedTuple):
    token: Token
    children: list[Tree]


def nest(tokens: list[Token], file: str) -> Tree:
    def error(token: Token, cause: str) -> InputError:
        return InputError(file, *token.position, cause)

    enclosing: list[tuple[Token, list[Tree], list[Token | Tree]]] = []
    arguments: list[Tree] = []
    items: list[Token | Tree] = []
    for token in tokens:
        if token.kind in _BRACKETS:
            if len(enclosing) >= MAX_DEPTH:
                raise error(token, f"brackets are nested deeper than the limit of {MAX_DEPTH:,}")
            enclosing.append((token, arguments, items))
            arguments, items = [], []
        elif token.kind == ",":
            if not enclosing or enclosing[-1][0].kind == "(":
                raise error(token, "a comma belongs between arguments or fields")
            arguments.append(_by_precedence(items))
            items = []
        elif token.kind in (")", "}"):
            if not enclosing:
                raise error(token, f"this '{token.kind}' closes nothing")
            children = [*arguments, _by_precedence(items)]
            opener, arguments, items = enclosing.pop()
            closer, kind = _BRACKETS[opener.kind]
            if token.kind != closer:
                raise error(token, f"expected '{closer}', found '{token.kind}'")
            items.append(Tree(opener._replace(kind=kind), children) if kind else children[0])
        else:
            items.append(token if token.kind in _PRECEDENCE else Tree(token, []))
    if enclosing:
        opener = enclosing[-1][0]
        raise error(opener, f"this '{opener.kind[-1]}' is never closed")
    return _by_precedence(items)


def _by_precedence(items: list[Token | Tree]) -> Tree:
    operands: list[Tree] = []
    operators: list[Token] = []

    def reduce() -> None:
        operator, last = operators.pop(), operands.pop()
        if operator.kind in _PREFIXES:
            operands.append(Tree(operator, [last]))
        elif (
            operator.kind in ("\\/", "|", "&", "*", "+")
            and operands[-1].token.kind == operator.kind
        ):
            operands[-1].children.append(last)
        else:
            operands.append(Tree(operator, [operands.pop(), last]))

    for index, item in enumerate(items):
        if isinstance(item, Tree):
            operands.append(item)
            continue
        if item.kind == "*" and _is_product(items, index):
            item = item._replace(kind="times")
        if item.kind not in _PREFIXES:
            while operators and _PRECEDENCE[operators[-1].kind] >= _PRECEDENCE[item.kind]:
                reduce()
        operators.append(item)
    while operators:
        reduce()
    return operands[0]


def _is_product(items: list[Token | Tree], star: int) -> bool:
    """`*` multiplies when it stands between two terms, and the second is no cell's address."""
    before, after = items[star - 1], items[star + 1]
    if not isinstance(before, Tree) or before.token.kind not in TERMS:
        return False
    if isinstance(after, Token):
        return after.kind == "negate"
    following = items[star + 2] if star + 2 < len(items) else None
    is_address = isinstance(following, Token) and following.kind == "->"
    return after.token.kind in TERMS and not is_address
