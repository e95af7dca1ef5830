"""Terms and formulas as Python objects. Each is the syntax of an SMT-LIB term, with no sort yet."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from slsolver.logic.packing import Packed
from slsolver.syntax.errors import InputError
from slsolver.syntax.limits import MAX_DIGITS
from slsolver.syntax.namespace import Names
from slsolver.syntax.scanner import read_commands
from slsolver.syntax.sexpr import Expr, atom_of, placed, text_of, unquote

SOURCE = "<builder>"
_TOO_LARGE = 10**MAX_DIGITS
_BINDERS = ("exists", "forall", "sep.forall")


class Expression(Packed):
    """`&`, `|` and `~` are and, or and not. `+`, `-`, `<` and so on are those of numbers."""

    def __init__(self, syntax: Expr | str) -> None:
        self._syntax = syntax

    @property
    def operator(self) -> str:
        """The symbol at its head, such as "sep", or the whole of a name or a literal."""
        head = self._syntax[0] if self.operands else self._syntax
        return unquote(head) if isinstance(head, str) else text_of(head)

    @property
    def operands(self) -> tuple[Expression, ...]:
        """Those of a quantifier are what it says of its `variables`."""
        syntax = self._syntax
        if isinstance(syntax, str) or syntax[0] in ("_", "as"):
            return ()
        return tuple(map(Expression, syntax[1 + (syntax[0] in _BINDERS) :]))

    @property
    def variables(self) -> dict[Expression, str]:
        """Those that it binds, if it is a quantifier, each with its sort."""
        is_binder = isinstance(self._syntax, Expr) and self._syntax[0] in _BINDERS
        pairs: Any = self._syntax[1] if is_binder else ()
        return {Expression(name): text_of(sort) for name, sort in pairs}

    def substitute(self, values: Mapping[Expression, Operand]) -> Expression:
        """With these parts replaced, all at once. No variable is captured."""
        if self in values:
            return Expression(syntax_of(values[self]))
        if not self.operands:
            return self
        head = [self._syntax[0]]
        if variables := self.variables:
            whole = form(self._syntax, *map(syntax_of, values.values()))
            words = [unquote(w) for each in lists_in(whole) for w in each if isinstance(w, str)]
            names = Names(words)
            new = {
                old: Expression(atom_of(unquote(names.give(old, old.operator))))
                for old in variables
            }
            head.append(form(*[form(new[v]._syntax, sort_syntax(variables[v])) for v in new]))
            values = {old: value for old, value in values.items() if not _mentions(old, new)} | new
        return Expression(form(*head, *[each.substitute(values)._syntax for each in self.operands]))

    def __and__(self, other: Operand) -> Expression:
        return apply("and", self, other)

    def __or__(self, other: Operand) -> Expression:
        return apply("or", self, other)

    def __rand__(self, other: Operand) -> Expression:
        return apply("and", other, self)

    def __ror__(self, other: Operand) -> Expression:
        return apply("or", other, self)

    def __invert__(self) -> Expression:
        return apply("not", self)

    def __add__(self, other: Operand) -> Expression:
        return apply("+", self, other)

    def __sub__(self, other: Operand) -> Expression:
        return apply("-", self, other)

    def __mul__(self, other: Operand) -> Expression:
        return apply("*", self, other)

    def __radd__(self, other: Operand) -> Expression:
        return apply("+", other, self)

    def __rsub__(self, other: Operand) -> Expression:
        return apply("-", other, self)

    def __rmul__(self, other: Operand) -> Expression:
        return apply("*", other, self)

    def __truediv__(self, other: Operand) -> Expression:
        return apply("/", self, other)

    def __rtruediv__(self, other: Operand) -> Expression:
        return apply("/", other, self)

    def __neg__(self) -> Expression:
        return apply("-", self)

    def __lt__(self, other: Operand) -> Expression:
        return apply("<", self, other)

    def __le__(self, other: Operand) -> Expression:
        return apply("<=", self, other)

    def __gt__(self, other: Operand) -> Expression:
        return apply(">", self, other)

    def __ge__(self, other: Operand) -> Expression:
        return apply(">=", self, other)

    def __eq__(self, other: Operand) -> Expression:  # type: ignore[override]
        return apply("=", self, other)

    def __ne__(self, other: Operand) -> Expression:  # type: ignore[override]
        return apply("distinct", self, other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __bool__(self) -> bool:
        if self.operator == "=" and len(set(map(repr, self.operands))) == 1:
            return True  # a set or a dictionary asks this, of keys whose hashes agree
        raise TypeError("an Expression has no truth value: use &, | and ~, with parentheses")

    def __repr__(self) -> str:
        return text_of(self._syntax)


if TYPE_CHECKING:
    from pysmt.fnode import FNode

    Operand: TypeAlias = Expression | int | bool | Fraction | FNode
else:  # pySMT is not loaded into a program that does not use it
    Operand = Expression | int | bool | Fraction


class Foreign(str):
    """The name of a pySMT symbol, which brings its declaration along."""

    declaration: Expr


def _mentions(expression: Expression, variables: Mapping[Expression, object]) -> bool:
    return expression in variables or any(_mentions(e, variables) for e in expression.operands)


def apply(
    function: str, *operands: Operand, sort: str | None = None, indices: Iterable[int | str] = ()
) -> Expression:
    """Any SMT-LIB operator or declared function, by name: `apply("wand", a, b)`.

    `sort` is that of the result, where nothing else gives it: `apply("set.empty", sort=...)`.
    `indices` are those of an indexed operator: `apply("extract", word, indices=[7, 0])`.
    """
    given = [symbol(each) if isinstance(each, str) else syntax_of(each) for each in indices]
    head = form("_", symbol(function), *given) if given else symbol(function)
    head = head if sort is None else form("as", head, sort_syntax(sort))
    return Expression(form(head, *map(syntax_of, operands)) if operands else head)


def form(*items: Expr | str) -> Expr:
    return placed(0, [0] * len(items), *items)


def symbol(name: str) -> str:
    if not isinstance(name, str):
        raise TypeError(f"expected a name, not {name!r}")
    if "|" in name:
        raise InputError(SOURCE, 0, 0, f"SMT-LIB cannot spell the name {name!r}, which has a '|'")
    return atom_of(name)


def sort_syntax(text: str) -> Expr | str:
    if not isinstance(text, str) or not text.startswith("("):
        return symbol(text)
    found = list(read_commands([text], SOURCE))
    if len(found) != 1 or not isinstance(found[0], Expr) or not found[0]:
        raise InputError(SOURCE, 0, 0, f"expected one sort, found {text!r}")
    return found[0]


def syntax_of(operand: Operand) -> Expr | str:
    if isinstance(operand, Expression):
        return operand._syntax
    if isinstance(operand, Fraction):
        return form("/", syntax_of(operand.numerator), syntax_of(operand.denominator))
    if (module := sys.modules.get("pysmt.fnode")) and isinstance(operand, module.FNode):
        return _of_pysmt(operand)
    if not isinstance(operand, int):
        raise TypeError(
            f"expected an Expression, an int, a bool or a pySMT formula, not {operand!r}"
        )
    if abs(operand) >= _TOO_LARGE:
        raise InputError(
            SOURCE, 0, 0, f"a number is longer than the limit of {MAX_DIGITS:,} digits"
        )
    return str(operand).lower() if operand >= 0 else form("-", str(-operand))


def parsed(text: str) -> Expr:
    """The terms or commands of a text that is known to be well formed."""
    [whole] = read_commands([f"({text})"], SOURCE)
    if isinstance(whole, InputError):
        raise whole
    return whole


def lists_in(root: Expr) -> list[Expr]:
    """It and the lists inside it, each once."""
    lists, seen = [root], {id(root)}
    for each in lists:  # grows
        inner = {id(item): item for item in each if isinstance(item, Expr) and id(item) not in seen}
        seen.update(inner)
        lists += inner.values()
    return lists


def _of_pysmt(formula: Any) -> Expr | str:
    whole, symbols = parsed(formula.to_smtlib(daggify=False)), dict[str, Foreign]()
    for each in formula.get_free_variables():
        name = symbols[symbol(each.symbol_name())] = Foreign(symbol(each.symbol_name()))
        name.declaration = form("declare-fun", str(name), *parsed(each.symbol_type().as_smtlib()))
    for each in lists_in(whole):
        each[:] = [symbols.get(item, item) if isinstance(item, str) else item for item in each]
    return whole[0]


def foreign_symbols(syntax: Expr) -> Iterator[Expr]:
    """The declaration of each pySMT symbol in it."""
    for each in lists_in(syntax) if "pysmt.fnode" in sys.modules else ():
        yield from (item.declaration for item in each if isinstance(item, Foreign))
