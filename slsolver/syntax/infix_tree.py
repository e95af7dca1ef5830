"""A flat run of infix tokens as a tree: brackets first, then precedence."""

from __future__ import annotations

from collections.abc import Container

from slsolver.syntax.errors import InputError
from slsolver.syntax.infix_words import Token
from slsolver.syntax.limits import MAX_DEPTH

COMPARISONS = ("=", "!=", "<", "<=", ">", ">=", "in", "notin", "subset")
_ARITHMETIC = ("+", "++", "-", "times", "/", "%", "negate")
_TERMS = frozenset(
    ["name", "number", "literal", "nil", "null", "_", "set", "sequence", *_ARITHMETIC]
)

_LEVELS = (
    ("label",),
    ("exists", "forall", "each", "if"),
    ("<=>",),
    ("=>", "-*"),
    ("\\/", "|"),
    ("&",),
    ("*",),
    ("!",),
    (*COMPARISONS, "->"),
    ("if term",),
    ("+", "++", "-"),
    ("times", "/", "%"),
    ("negate",),
)
PRECEDENCE = {kind: level for level, kinds in enumerate(_LEVELS) for kind in kinds}
_PREFIXES = ("exists", "forall", "each", "label", "!", "negate", "if", "if term")
_FLAT = ("\\/", "|", "&", "*", "+")
# What closes each bracket, and the kind of its tree. Those that have no kind hold one item.
_BRACKETS = {
    "(": (")", ""),
    "name(": (")", "call"),
    "name{": ("}", "record"),
    "{": ("}", "set"),
    "[": ("]", "sequence"),
    "if": ("then", ""),
    "then": ("else", ""),
}
_CLOSERS = {closer for closer, _ in _BRACKETS.values()}


class Tree:
    """A chain of comparisons has the token of its first, and all of them as `links`."""

    __slots__ = ("children", "is_bracketed", "kind", "links", "token")

    def __init__(self, token: Token, children: list[Tree]) -> None:
        self.token = token
        self.kind = token.kind
        self.children = children
        self.links = [token] if token.kind in COMPARISONS else None
        self.is_bracketed = False


class _Operator(Tree):
    """One that still lacks operands."""

    __slots__ = ()


def nest(tokens: list[Token], file: str, functions: Container[str]) -> Tree:
    """`functions` are the names whose calls are terms, which decides what a `*` beside one is."""
    brackets = _Brackets(file, functions)
    for token in tokens:
        if token.kind in _CLOSERS:
            brackets.close(token)
        elif token.kind == ",":
            brackets.next_argument(token)
        elif token.kind not in _BRACKETS:
            brackets.add(token)
        if token.kind in _BRACKETS:  # `then` both closes and opens
            brackets.open(token)
    return brackets.finish()


class _Brackets:
    """The innermost open bracket has some finished `_arguments`, and the `_items` of the next."""

    def __init__(self, file: str, functions: Container[str]) -> None:
        self._file = file
        self._functions = functions
        self._enclosing: list[tuple[Token, list[Tree], list[Tree]]] = []
        self._arguments: list[Tree] = []
        self._items: list[Tree] = []

    def add(self, token: Token) -> None:
        self._items.append(_Operator(token, []) if token.kind in PRECEDENCE else Tree(token, []))

    def open(self, token: Token) -> None:
        if len(self._enclosing) >= MAX_DEPTH:
            cause = f"brackets are nested deeper than the limit of {MAX_DEPTH:,}"
            raise InputError(self._file, *token.position, cause, is_unsupported=True)
        self._enclosing.append((token, self._arguments, self._items))
        self._arguments, self._items = [], []

    def next_argument(self, comma: Token) -> None:
        if not self._enclosing or not _BRACKETS[self._enclosing[-1][0].kind][1]:
            raise self._error(comma, "a comma belongs between arguments, fields or elements")
        self._arguments.append(_by_precedence(self._items, self._functions))
        self._items = []

    def close(self, token: Token) -> None:
        if not self._enclosing:
            raise self._error(token, f"this '{token.kind}' closes nothing")
        children = [*self._arguments, _by_precedence(self._items, self._functions)]
        opener, self._arguments, self._items = self._enclosing.pop()
        closer, whole = _BRACKETS[opener.kind]
        if token.kind != closer:
            raise self._error(token, f"expected '{closer}', found '{token.kind}'")
        if closer == "then":
            self._items.append(_Operator(opener, children))
        elif closer == "else":
            self._items[-1].children += children
        else:
            self._items.append(Tree(opener.as_kind(whole), children) if whole else children[0])
            self._items[-1].is_bracketed = True

    def finish(self) -> Tree:
        if not self._enclosing:
            return _by_precedence(self._items, self._functions)
        opener = self._enclosing[-1][0]
        if opener.kind in ("if", "then"):
            raise self._error(opener, f"this '{opener.kind}' has no '{_BRACKETS[opener.kind][0]}'")
        raise self._error(opener, f"this '{opener.kind[-1]}' is never closed")

    def _error(self, token: Token, cause: str) -> InputError:
        return InputError(self._file, *token.position, cause)


def _by_precedence(items: list[Tree], functions: Container[str]) -> Tree:
    if len(items) == 1:
        return items[0]
    operands: list[Tree] = []
    operators: list[Tree] = []
    for index, item in enumerate(items):
        if not isinstance(item, _Operator):
            operands.append(item)
            continue
        if item.kind == "*" and _is_product(items, index, functions):
            item.kind, item.token = "times", item.token.as_kind("times")
        elif item.kind == "if" and operators and PRECEDENCE[operators[-1].kind] > PRECEDENCE["!"]:
            item.kind = "if term"  # in `a = if p then b else c & q`, it ends before the `&`
        if item.kind not in _PREFIXES:
            level = PRECEDENCE[item.kind] + (item.kind in ("=>", "-*"))  # these nest to the right
            while operators and PRECEDENCE[operators[-1].kind] >= level:
                _reduce(operators.pop(), operands)
        operators.append(item)
    while operators:
        _reduce(operators.pop(), operands)
    return operands[0]


def _reduce(operator: Tree, operands: list[Tree]) -> None:
    last = operands.pop()
    if operator.kind in _PREFIXES:
        operands.append(Tree(operator.token, [*operator.children, last]))
        return
    first = operands[-1]
    if operator.links and first.links and not first.is_bracketed:
        first.links.append(operator.token)
        first.children.append(last)
    elif operator.kind in _FLAT and first.kind == operator.kind:
        first.children.append(last)
        first.is_bracketed = False
    else:
        operands[-1] = Tree(operator.token, [first, last])


def _is_product(items: list[Tree], star: int, functions: Container[str]) -> bool:
    """`*` multiplies when it stands between two terms, and the second is no cell's address."""
    before, after = items[star - 1], items[star + 1]
    if not is_term(before, functions):
        return False
    if isinstance(after, _Operator):
        return after.kind == "negate"
    is_address = star + 2 < len(items) and items[star + 2].kind == "->"
    return is_term(after, functions) and not is_address


def is_term(tree: Tree, functions: Container[str]) -> bool:
    while tree.kind == "if":
        tree = tree.children[1]
    return tree.kind in _TERMS or (tree.kind == "call" and tree.token.text in functions)
