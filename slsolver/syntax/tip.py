"""What the TIP format adds to SMT-LIB: functions with sort parameters, and `prove`.

(define-fun-rec len (par (a) (((l (list a))) Int)) ...)    a function for each sort in use
(prove (par (a) p))                                        whether `not p` has a model; `a` is new

Its functions as values are arrays: see `=>` in `signature.py`, and `lambda` in `binders.py`.
"""

from __future__ import annotations

from contextlib import contextmanager

from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import BOOL, Sort, Term, Var, match
from slsolver.syntax.binders import variables_at
from slsolver.syntax.inference import instantiate
from slsolver.syntax.sexpr import Expr, Refusal, excerpt, expect_length, list_at, name_at, placed
from slsolver.syntax.signature import Signature, Template, parameters_at
from slsolver.syntax.smt_terms import TermReader
from slsolver.syntax.sorts import substitute

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    Body = tuple[Expr, int] | None


class Generic(Template):
    """`head` is `(name (operand ...) sort)`. The body is read again for each instance."""

    def __init__(
        self, signature: Signature, names: dict[str, Sort], head: Expr, body: Body
    ) -> None:
        self._signature, self._names, self._head, self._body = signature, names, head, body
        self._instances: dict[tuple[Sort, ...], Function] = {}
        self._is_recursive = False
        self._tables = signature.symbols, signature.sorts, signature.families
        with self._reading(names):
            self._generic, _ = self._declared(name_at(head, 0))
        self.arity = len(self._generic.params)

    def complete(self, is_recursive: bool) -> None:
        """Fix what the names of its body mean, and find its faults now."""
        symbols, sorts, families = self._tables
        self._tables, self._is_recursive = (
            (dict(symbols), dict(sorts), dict(families)),
            is_recursive,
        )
        mark = self._signature.mark()
        self._at(tuple(Sort(each.name) for each in self._names.values()))
        self._signature.undo(mark)

    def applied_to(self, args: list[Term], expr: Expr, sorts: list[Sort] | None) -> Term:
        parameters, generic = self._names.values(), self._generic
        if sorts is not None and len(sorts) != len(parameters):
            raise Refusal(f"{excerpt(expr[0])} takes {len(parameters)} sorts", expr, 0)
        given = dict(zip(parameters, sorts or (), strict=False))
        patterns = [substitute(param.sort, given) for param in generic.params]

        def call(args: list[Term], sort: Sort) -> Term:
            actual = dict(given)
            for param, arg in zip(generic.params, args, strict=True):
                match(param.sort, arg.sort, actual)
            match(generic.sort, sort, actual)
            if len(actual) < len(parameters):
                cause = f"the sorts of {excerpt(expr[0])} are unclear: write (_ SYMBOL SORT ...)"
                raise Refusal(cause, expr, 0)
            function = self._at(tuple(actual[each] for each in parameters))
            return Term("call", tuple(args), sort, function, expr.position())

        return instantiate(patterns, substitute(generic.sort, given), args, expr, call)

    def _at(self, sorts: tuple[Sort, ...]) -> Function:
        signature = self._signature
        if sorts not in self._instances:
            name = f"{self._generic.name}[{', '.join(map(str, sorts))}]".replace("|", "")
            with self._reading(dict(zip(self._names, sorts, strict=True))):
                function, scope = self._declared(signature.made_up_name(name, self.arity))
                signature.record(self._instances, sorts, function)
                if self._body is None:
                    signature.record(signature.functions, function)
                    return function
                if self._is_recursive:
                    signature.record(signature.recursive, function)
                function.body = TermReader(signature).body(scope, *self._body, function.sort)
        return self._instances[sorts]

    def _declared(self, name: str) -> tuple[Function, dict[str, Term]]:
        signature, head = self._signature, self._head
        if self._body is None:
            sorts = list_at(head, 1, "a list of sorts")
            params = tuple(Var(f"x{i}", signature.sort_at(sorts, i)) for i in range(len(sorts)))
            return Function(name, params, signature.sort_at(head, 2)), {}
        params, scope = variables_at(signature, head, 1)
        return Function(name, params, signature.sort_at(head, 2)), scope

    @contextmanager
    def _reading(self, names: dict[str, Sort]) -> Iterator[None]:
        """As at its definition, but with these sorts for its parameters."""
        own = self._signature
        before = own.symbols, own.sorts, own.families
        own.symbols, sorts, own.families = self._tables
        own.sorts = sorts | names
        try:
            yield
        finally:
            own.symbols, own.sorts, own.families = before


def declare(signature: Signature, command: Expr) -> None:
    """A constant or one function, declared or defined, whose rank has `par`."""
    is_defined, is_recursive = command[0] != "declare-fun", command[0] == "define-fun-rec"
    par = list_at(command, 2, "(par (name ...) rank)", 3)
    if command[0] == "declare-const":
        is_defined, rank = False, placed(par.place, par.places[1:], placed(par.place, []), par[2])
    else:
        rank = list_at(par, 2, "((parameter ...) sort)", 2)
    expect_length(command, 3 + is_defined, f"({command[0]} name (par ...){' term' * is_defined})")
    head = placed(command.place, [command.places[1], *rank.places], command[1], *rank)
    generic = Generic(signature, parameters_at(par, 1), head, (command, 3) if is_defined else None)
    if not is_recursive:
        generic.complete(is_recursive=False)
    signature.declare(command, 1, generic)
    if is_recursive:
        generic.complete(is_recursive=True)


def define_group(signature: Signature, heads: Expr, bodies: Expr) -> None:
    """A `define-funs-rec` in which some head has `par`."""
    group, shape = [], "(name ((name sort) ...) sort)"
    for i in range(len(heads)):
        head, names = list_at(heads, i, shape, 3), {}
        if head[0] == "par":
            head, names = list_at(head, 2, shape, 3), parameters_at(head, 1)
        group.append(Generic(signature, names, head, (bodies, i)))
        signature.declare(head, 0, group[-1])
    for generic in group:
        generic.complete(is_recursive=True)


def denial(reader: TermReader, command: Expr) -> Term:
    """Of what a `prove` claims. Its sort parameters are declared."""
    expect_length(command, 2, "(prove formula)")
    parent, index, signature = command, 1, reader.signature
    if isinstance(command[1], Expr) and command[1][:1] == ["par"]:
        parent, index = list_at(command, 1, "(par (name ...) formula)", 3), 2
        for atom, parameter in parameters_at(parent, 1).items():
            if atom in signature.sorts:
                signature.forget(signature.sorts, atom)
            signature.record(signature.sorts, atom, Sort(parameter.name))
    return Term("not", (reader.term(parent, index, BOOL),), BOOL, None, command.position())
