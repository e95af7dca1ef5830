"""Problems built from Python. Expressions are SMT-LIB terms, so the reader checks their sorts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from itertools import count
from typing import TypeAlias, cast

from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.scalars import LAST_CHARACTER, Bits, literal_text
from slsolver.kernel.terms.symbols import MAX_BIT_WIDTH
from slsolver.logic.packing import Packed
from slsolver.syntax.errors import InputError
from slsolver.syntax.limits import MAX_DIGITS
from slsolver.syntax.namespace import Names
from slsolver.syntax.scanner import read_commands
from slsolver.syntax.script import Script, command_name
from slsolver.syntax.sexpr import Expr, Refusal, atom_of, placed, text_of
from slsolver.syntax.smtlib import CHECKS, INERT
from slsolver.syntax.source import split_text

_NAME = "<builder>"
_TOO_LARGE = 10**MAX_DIGITS
_COLLECTIONS = {
    "Set": ("set.empty", "set.singleton", "set.union"),
    "Bag": ("bag.empty", "bag", "bag.union_disjoint"),
    "Seq": ("seq.empty", "seq.unit", "seq.++"),
}
_placeholders = count()


class Expression(Packed):
    """`&`, `|` and `~` are and, or and not. `+`, `-`, `<` and so on are those of numbers."""

    def __init__(self, syntax: Expr | str) -> None:
        self._syntax = syntax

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

    def __bool__(self) -> bool:
        raise TypeError("an Expression has no truth value: use &, | and ~, with parentheses")

    def __repr__(self) -> str:
        return text_of(self._syntax)


Operand: TypeAlias = Expression | int | bool | Fraction


def apply(
    function: str, *operands: Operand, sort: str | None = None, indices: Iterable[int | str] = ()
) -> Expression:
    """Any SMT-LIB operator or declared function, by name: `apply("wand", a, b)`.

    `sort` is that of the result, where nothing else gives it: `apply("set.empty", sort=...)`.
    `indices` are those of an indexed operator: `apply("extract", word, indices=[7, 0])`.
    """
    given = [_symbol(each) if isinstance(each, str) else _syntax(each) for each in indices]
    head = _list("_", _symbol(function), *given) if given else _symbol(function)
    head = head if sort is None else _list("as", head, _sort(sort))
    return Expression(_list(head, *map(_syntax, operands)) if operands else head)


class Builder:
    """Declarations, and problems over them. Mistakes raise `InputError`.

    Sorts go by name, or as SMT-LIB writes them: `"Int"`, `"(Set Int)"`.
    """

    emp = Expression("sep.emp")
    nil = Expression("sep.nil")

    def __init__(self, declarations: str = "") -> None:
        """Start from the declarations, definitions and assertions of an SMT-LIB text.

        Its queries, options and requests are passed over.
        """
        self._script = Script()
        self._commands: list[Expr] = []  # those that were accepted
        self._variables = 0
        for command in read_commands(split_text(declarations), _NAME):
            if isinstance(command, InputError):
                raise command
            if command == ["exit"]:
                break
            self._run(command)

    def sort(self, name: str) -> str:
        self._run(_list("declare-sort", _symbol(name), "0"))
        return name

    def record(self, name: str, /, **fields: str) -> Callable[..., Expression]:
        """A datatype and its one constructor, both called `name`. Returns the constructor."""
        constructor = _list(_symbol(name), *_pairs(fields.items()))
        self._run(_list("declare-datatype", _symbol(name), _list(constructor)))
        return partial(apply, name)

    def datatype(
        self, name: str, /, **constructors: Mapping[str, str]
    ) -> tuple[Callable[..., Expression], ...]:
        """A datatype, which may be recursive, from each constructor's fields. Returns those."""
        body = [_list(_symbol(each), *_pairs(of.items())) for each, of in constructors.items()]
        self._run(_list("declare-datatype", _symbol(name), _list(*body)))
        return tuple(partial(apply, each) for each in constructors)

    def heap(self, cells: Mapping[str, str]) -> None:
        """The sort of the cells at each location sort."""
        pairs = [_list(_sort(location), _sort(cell)) for location, cell in cells.items()]
        self._run(_list("declare-heap", *pairs))

    def constant(self, name: str, sort: str) -> Expression:
        self._run(_list("declare-const", _symbol(name), _sort(sort)))
        return Expression(_symbol(name))

    def predicate(
        self, name: str, sorts: Iterable[str], body: Callable[..., Operand]
    ) -> Callable[..., Expression]:
        """An inductive predicate. `body` is given the predicate itself, then its parameters."""
        return self.function(name, sorts, "Bool", body)

    def function(
        self,
        name: str,
        sorts: Iterable[str],
        result: str,
        body: Callable[..., Operand] | None = None,
    ) -> Callable[..., Expression]:
        """A function that `body` defines as for `predicate`, or else an uninterpreted one."""
        call = partial(apply, name)
        if body is None:
            self._run(_list("declare-fun", _symbol(name), _list(*_sorts(sorts)), _sort(result)))
        else:
            params, definition = self._bind(sorts, partial(body, call))
            self._run(_list("define-fun-rec", _symbol(name), params, _sort(result), definition))
        return call

    def exists(self, sorts: Iterable[str], body: Callable[..., Operand]) -> Expression:
        """`body` is given one variable for each sort."""
        return Expression(_list("exists", *self._bind(sorts, body)))

    def forall(self, sorts: Iterable[str], body: Callable[..., Operand]) -> Expression:
        """`body` is given one variable for each sort."""
        return Expression(_list("forall", *self._bind(sorts, body)))

    @staticmethod
    def collection(sort: str, *elements: Operand) -> Expression:
        """The set, bag or sequence of these elements: `collection("(Set Int)", 1, k)`."""
        written = _sort(sort)
        if isinstance(written, str) or written[0] not in ("Set", "Bag", "Seq"):
            raise InputError(_NAME, 0, 0, f"expected (Set T), (Bag T) or (Seq T), found {sort!r}")
        empty, single, union = _COLLECTIONS[str(written[0])]
        if not elements:
            return apply(empty, sort=sort)
        copies = [1] if single == "bag" else []
        parts = [apply(single, element, *copies, sort=sort) for element in elements]
        return apply(union, *parts) if parts[1:] else parts[0]

    @staticmethod
    def bits(number: int, width: int) -> Expression:
        """The bit-vector of this width. A negative number is in two's complement."""
        if not 0 < width <= MAX_BIT_WIDTH or not -(1 << width - 1) <= number < 1 << width:
            raise InputError(_NAME, 0, 0, f"there is no bit-vector of {width} bits for {number}")
        return Expression(literal_text(Bits(number, width)))

    @staticmethod
    def string(text: str) -> Expression:
        if ord(max(text, default=" ")) > LAST_CHARACTER:
            raise InputError(_NAME, 0, 0, f"SMT-LIB has no character {max(text)!a}")
        return Expression(literal_text(text))

    @staticmethod
    def pto(address: Operand, content: Operand) -> Expression:
        return apply("pto", address, content)

    @staticmethod
    def sep(*parts: Operand) -> Expression:
        return apply("sep", *parts) if parts else Builder.emp

    def problem(self, *assertions: Operand) -> Problem:
        """Whether these can hold together. They are not kept for the next problem."""
        command = _list("check-sat-assuming", _list(*map(_syntax, assertions)))
        try:
            return self._script.problem(command)
        except Refusal as fault:
            raise fault.in_file(_NAME) from None

    def entailment(self, left: Operand, right: Operand) -> Problem:
        """The problem that is unsat exactly when `left` entails `right`."""
        return self.problem(left, apply("not", right))

    def _bind(self, sorts: Iterable[str], body: Callable[..., Operand]) -> Expr:
        """The list of a binder and its body.

        The variables are named last, so that they capture nothing that the body mentions. Until
        then each is a placeholder, which no name can spell.
        """
        binder = _list(*[_list(f"|v|{next(_placeholders)}|", sort) for sort in _sorts(sorts)])
        wishes = {str(pair[0]): f"v!{self._variables + i}" for i, pair in enumerate(binder, 1)}
        self._variables += len(binder)
        scope = _list(binder, _syntax(body(*map(Expression, wishes))))
        _rename_apart(scope, wishes)
        return scope

    def _run(self, command: Expr) -> None:
        try:
            if not command_name(command).startswith((*INERT, *CHECKS)):
                self._script.run(command)
                self._commands.append(command)
        except Refusal as fault:
            raise fault.in_file(_NAME) from None

    def __getstate__(self) -> tuple[list[Expression], int]:
        """A copy declares everything again, and so has sorts of its own."""
        return list(map(Expression, self._commands)), self._variables

    def __setstate__(self, state: tuple[list[Expression], int]) -> None:
        commands, self._variables = state
        self._script, self._commands = Script(), []
        for command in commands:
            self._run(cast("Expr", _syntax(command)))


def _rename_apart(root: Expr, wishes: dict[str, str]) -> None:
    """Replace each of these atoms, in place, with a name that is near its wish and not in use."""
    lists, seen = [root], {id(root)}
    for each in lists:  # grows
        inner = {id(item): item for item in each if isinstance(item, Expr) and id(item) not in seen}
        seen.update(inner)
        lists += inner.values()
    names = Names(item for each in lists for item in each if isinstance(item, str))
    chosen = {atom: names.give(atom, wish) for atom, wish in wishes.items()}
    for each in lists:
        each[:] = [chosen.get(item, item) if isinstance(item, str) else item for item in each]


def _list(*items: Expr | str) -> Expr:
    return placed(0, [0] * len(items), *items)


def _pairs(pairs: Iterable[tuple[str, str]]) -> list[Expr]:
    return [_list(_symbol(name), _sort(sort)) for name, sort in pairs]


def _sorts(sorts: Iterable[str]) -> list[Expr | str]:
    if isinstance(sorts, str):
        raise TypeError(f"expected a list of sorts, such as [{sorts!r}]")
    return list(map(_sort, sorts))


def _symbol(name: str) -> str:
    if not isinstance(name, str):
        raise TypeError(f"expected a name, not {name!r}")
    if "|" in name:
        raise InputError(_NAME, 0, 0, f"SMT-LIB cannot spell the name {name!r}, which has a '|'")
    return atom_of(name)


def _sort(text: str) -> Expr | str:
    if not isinstance(text, str) or not text.startswith("("):
        return _symbol(text)
    found = list(read_commands([text], _NAME))
    if len(found) != 1 or not isinstance(found[0], Expr) or not found[0]:
        raise InputError(_NAME, 0, 0, f"expected one sort, found {text!r}")
    return found[0]


def _syntax(operand: Operand) -> Expr | str:
    if isinstance(operand, Expression):
        return operand._syntax
    if isinstance(operand, Fraction):
        return _list("/", _syntax(operand.numerator), _syntax(operand.denominator))
    if not isinstance(operand, int):
        raise TypeError(f"expected an Expression, an int or a bool, not {operand!r}")
    if abs(operand) >= _TOO_LARGE:
        raise InputError(_NAME, 0, 0, f"a number is longer than the limit of {MAX_DIGITS:,} digits")
    return str(operand).lower() if operand >= 0 else _list("-", str(-operand))
