"""Problems built from Python. Expressions are SMT-LIB terms, so the reader checks their sorts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import count
from typing import cast

from slsolver.expressions import (
    SOURCE,
    Expression,
    Operand,
    apply,
    foreign_symbols,
    form,
    lists_in,
    sort_syntax,
    symbol,
    syntax_of,
)
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.scalars import LAST_CHARACTER, Bits, literal_text
from slsolver.kernel.terms.symbols import MAX_BIT_WIDTH
from slsolver.syntax.errors import InputError
from slsolver.syntax.namespace import Names
from slsolver.syntax.scanner import read_commands
from slsolver.syntax.script import Script, command_name
from slsolver.syntax.sexpr import Expr, Refusal
from slsolver.syntax.smtlib import CHECKS, INERT
from slsolver.syntax.source import split_text

_COLLECTIONS = {
    "Set": ("set.empty", "set.singleton", "set.union"),
    "Bag": ("bag.empty", "bag", "bag.union_disjoint"),
    "Seq": ("seq.empty", "seq.unit", "seq.++"),
}
_placeholders = count()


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
        for command in read_commands(split_text(declarations), SOURCE):
            if isinstance(command, InputError):
                raise command
            if command == ["exit"]:
                break
            self._run(command)

    def sort(self, name: str) -> str:
        self._run(form("declare-sort", symbol(name), "0"))
        return name

    def record(self, name: str, /, **fields: str) -> Callable[..., Expression]:
        """A datatype and its one constructor, both called `name`. Returns the constructor."""
        constructor = form(symbol(name), *_pairs(fields.items()))
        self._run(form("declare-datatype", symbol(name), form(constructor)))
        return partial(apply, name)

    def datatype(
        self, name: str, /, **constructors: Mapping[str, str]
    ) -> tuple[Callable[..., Expression], ...]:
        """A datatype, which may be recursive, from each constructor's fields. Returns those."""
        body = [form(symbol(each), *_pairs(of.items())) for each, of in constructors.items()]
        self._run(form("declare-datatype", symbol(name), form(*body)))
        return tuple(partial(apply, each) for each in constructors)

    def heap(self, cells: Mapping[str, str]) -> None:
        """The sort of the cells at each location sort."""
        pairs = [form(sort_syntax(location), sort_syntax(cell)) for location, cell in cells.items()]
        self._run(form("declare-heap", *pairs))

    def constant(self, name: str, sort: str) -> Expression:
        self._run(form("declare-const", symbol(name), sort_syntax(sort)))
        return Expression(symbol(name))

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
            self._run(form("declare-fun", symbol(name), form(*_sorts(sorts)), sort_syntax(result)))
        else:
            params, definition = self._bind(sorts, partial(body, call))
            self._run(form("define-fun-rec", symbol(name), params, sort_syntax(result), definition))
        return call

    def exists(self, sorts: Iterable[str], body: Callable[..., Operand]) -> Expression:
        """`body` is given one variable for each sort."""
        return Expression(form("exists", *self._bind(sorts, body)))

    def forall(self, sorts: Iterable[str], body: Callable[..., Operand]) -> Expression:
        """`body` is given one variable for each sort."""
        return Expression(form("forall", *self._bind(sorts, body)))

    def sep_forall(
        self, sorts: Iterable[str], body: Callable[..., tuple[Operand, Operand]]
    ) -> Expression:
        """`body` gives a pure guard and a `pto`: the cells at all values that meet the guard."""
        variables, parts = self._bind(sorts, lambda *values: apply("and", *body(*values)))
        return Expression(form("sep.forall", variables, *parts[1:]))

    @staticmethod
    def collection(sort: str, *elements: Operand) -> Expression:
        """The set, bag or sequence of these elements: `collection("(Set Int)", 1, k)`."""
        written = sort_syntax(sort)
        if isinstance(written, str) or written[0] not in ("Set", "Bag", "Seq"):
            raise InputError(SOURCE, 0, 0, f"expected (Set T), (Bag T) or (Seq T), found {sort!r}")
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
            raise InputError(SOURCE, 0, 0, f"there is no bit-vector of {width} bits for {number}")
        return Expression(literal_text(Bits(number, width)))

    @staticmethod
    def string(text: str) -> Expression:
        if ord(max(text, default=" ")) > LAST_CHARACTER:
            raise InputError(SOURCE, 0, 0, f"SMT-LIB has no character {max(text)!a}")
        return Expression(literal_text(text))

    @staticmethod
    def pto(address: Operand, content: Operand) -> Expression:
        return apply("pto", address, content)

    @staticmethod
    def sep(*parts: Operand) -> Expression:
        return apply("sep", *parts) if parts else Builder.emp

    def lemma(
        self, name: str, sorts: Iterable[str], claim: Callable[..., tuple[Operand, Operand]]
    ) -> None:
        """That the first formula of `claim` entails the second, for all values of these sorts.

        A solver proves it when it first meets it. If it cannot, its verdict is "unknown".
        """
        variables, sides = self._bind(sorts, lambda *values: apply("and", *claim(*values)))
        self._run(form("declare-lemma", symbol(name), variables, *sides[1:]))

    def problem(self, *assertions: Operand) -> Problem:
        """Whether these can hold together. They are not kept for the next problem."""
        command = form("check-sat-assuming", form(*map(syntax_of, assertions)))
        self._declare_foreign(command)
        try:
            return self._script.problem(command)
        except Refusal as fault:
            raise fault.in_file(SOURCE) from None

    def entailment(self, left: Operand, right: Operand) -> Problem:
        """The problem that is unsat exactly when `left` entails `right`."""
        return self.problem(left, apply("not", right))

    def _bind(self, sorts: Iterable[str], body: Callable[..., Operand]) -> Expr:
        """The list of a binder and its body.

        The variables are named last, so that they capture nothing that the body mentions. Until
        then each is a placeholder, which no name can spell.
        """
        binder = form(*[form(f"|v|{next(_placeholders)}|", sort) for sort in _sorts(sorts)])
        wishes = {str(pair[0]): f"v!{self._variables + i}" for i, pair in enumerate(binder, 1)}
        self._variables += len(binder)
        scope = form(binder, syntax_of(body(*map(Expression, wishes))))
        _rename_apart(scope, wishes)
        return scope

    def _declare_foreign(self, syntax: Expr) -> None:
        """The symbols of pySMT formulas need no declaration."""
        for declaration in foreign_symbols(syntax):
            if declaration[1] not in self._script.signature.symbols:
                self._run(declaration)

    def _run(self, command: Expr) -> None:
        self._declare_foreign(command)
        try:
            if not command_name(command).startswith((*INERT, *CHECKS)):
                self._script.run(command)
                self._commands.append(command)
        except Refusal as fault:
            raise fault.in_file(SOURCE) from None

    def __getstate__(self) -> tuple[list[Expression], int]:
        """A copy declares everything again, and so has sorts of its own."""
        return list(map(Expression, self._commands)), self._variables

    def __setstate__(self, state: tuple[list[Expression], int]) -> None:
        commands, self._variables = state
        self._script, self._commands = Script(), []
        for command in commands:
            self._run(cast("Expr", syntax_of(command)))


def _rename_apart(root: Expr, wishes: dict[str, str]) -> None:
    """Replace each of these atoms, in place, with a name that is near its wish and not in use."""
    lists = lists_in(root)
    names = Names(item for each in lists for item in each if isinstance(item, str))
    chosen = {atom: names.give(atom, wish) for atom, wish in wishes.items()}
    for each in lists:
        each[:] = [chosen.get(item, item) if isinstance(item, str) else item for item in each]


def _pairs(pairs: Iterable[tuple[str, str]]) -> list[Expr]:
    return [form(symbol(name), sort_syntax(sort)) for name, sort in pairs]


def _sorts(sorts: Iterable[str]) -> list[Expr | str]:
    if isinstance(sorts, str):
        raise TypeError(f"expected a list of sorts, such as [{sorts!r}]")
    return list(map(sort_syntax, sorts))
