"""Pure terms of any theory, each made once: what a `Constraint` is made of.

The operators are the pure ones of `problem.py`, and a variable stands for itself. A `call` is of a
`Function` without a body or of a `ClosedFunction`. One more operator, `opaque`, is a term that no
theory knows: some function of its arguments, which its `value` tells from others.
"""

from __future__ import annotations

from threading import Lock
from weakref import WeakValueDictionary

from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Term, Var
from slsolver.kernel.terms.walks import spelled_out

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping
    from typing import Any

BINDERS = ("exists", "forall")

_made: WeakValueDictionary[tuple[object, ...], Apply] = WeakValueDictionary()
_making = Lock()


class Apply(Term):
    """A term that is made only once, so that equal ones are identical.

    `variables` lists the free ones, once each.
    """

    __slots__ = ("__weakref__", "variables")
    args: tuple[Expression, ...]
    variables: tuple[Var, ...]

    def __new__(cls, op: str, args: tuple[Expression, ...], sort: Sort, value: Any = None) -> Apply:
        # A key that held the parts themselves would keep a recursive function alive for ever.
        key = (op, sort, id(value) if op == "call" else value, type(value), *map(id, args))
        term = _made.get(key)
        if term is None:
            term = object.__new__(cls)
            Term.__init__(term, op, args, sort, value)
            free = {variable: None for arg in args for variable in arg.variables}
            for bound in value if op in BINDERS else ():
                free.pop(bound, None)
            term.variables = tuple(free)
            with _making:
                term = _made.setdefault(key, term)
        return term

    def __init__(
        self, op: str, args: tuple[Expression, ...], sort: Sort, value: Any = None
    ) -> None:
        """`__new__` has set the fields."""

    def __reduce__(self) -> tuple[object, ...]:
        return Apply, (self.op, self.args, self.sort, self.value)

    def __repr__(self) -> str:
        return spelled_out(self, Apply._pieces)

    def _pieces(self) -> list[object]:
        head = self.op if self.value is None else str(getattr(self.value, "name", self.value))
        if self.op in BINDERS:
            head = f"{self.op} {list(self.value)}"
        operands = [piece for arg in self.args for piece in (" ", arg)]
        return ["(", head, *operands, ")"] if operands else [head]


Expression = Var | Apply


class ClosedFunction(Function):
    """A recursive function. All that is known of it is that it equals its body, if it has one.

    The body has no free variable but the parameters and nil.
    """

    __slots__ = ()
    body: Expression | None


def numeral(value: int) -> Apply:
    return Apply("int", (), INT, value)


def relation(op: str, *args: Expression) -> Apply:
    """An application whose sort is Bool."""
    return Apply(op, args, BOOL)


def choice(test: Expression, then: Expression, otherwise: Expression) -> Apply:
    return Apply("ite", (test, then, otherwise), then.sort)


def as_forall(binder: Expression) -> Apply:
    """The quantifier itself, or the negation of an `exists`."""
    body = binder.args[0] if binder.op == "forall" else relation("not", binder.args[0])
    return Apply("forall", (body,), BOOL, binder.value)


def sum_of(terms: Iterable[tuple[Expression, int]], constant: int = 0) -> Expression:
    """Each term times its factor, and then the constant."""
    parts = [term if k == 1 else Apply("*", (numeral(k), term), INT) for term, k in terms]
    if constant or not parts:
        parts.append(numeral(constant))
    return parts[0] if len(parts) == 1 else Apply("+", tuple(parts), INT)


def substitute(expression: Expression, values: Mapping[Var, Expression]) -> Expression:
    """Replace free variables. A binder that would capture one is renamed."""
    done: dict[Apply, Expression] = {}
    replaced = values.keys()

    def visit(part: Expression) -> Expression:
        if isinstance(part, Var):
            return values.get(part, part)
        if replaced.isdisjoint(part.variables):
            return part
        if part not in done:
            if part.op in BINDERS:
                done[part] = _substitute_under(part, values)
            else:
                done[part] = Apply(part.op, tuple(map(visit, part.args)), part.sort, part.value)
        return done[part]

    return visit(expression)


def _substitute_under(binder: Apply, values: Mapping[Var, Expression]) -> Apply:
    inner = {variable: values[variable] for variable in binder.variables if variable in values}
    incoming = {variable for value in inner.values() for variable in value.variables}
    inner.update({variable: variable.fresh() for variable in binder.value if variable in incoming})
    bound = tuple([inner.get(variable, variable) for variable in binder.value])
    return Apply(binder.op, (substitute(binder.args[0], inner),), BOOL, bound)
