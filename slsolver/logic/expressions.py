"""Pure terms of any theory, compared by structure: what a `Constraint` is made of.

The operators are the pure ones of `terms.py`, and a variable stands for itself. A `call` is of a
`Function` without a body or of a `Definition`. One more operator, `opaque`, is a term that no
theory knows: some function of its arguments, which its `value` tells from others.
"""

from __future__ import annotations

from slsolver.logic.symbols import BOOL, INT, Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping
    from typing import Any

BINDERS = ("exists", "forall")


class Apply:
    """`variables` lists the free ones, once each."""

    __slots__ = ("_hash", "args", "op", "sort", "value", "variables")

    def __init__(
        self, op: str, args: tuple[Expression, ...], sort: Sort, value: Any = None
    ) -> None:
        self.op = op
        self.args = args
        self.sort = sort
        self.value = value
        free = {variable: None for arg in args for variable in variables_of(arg)}
        for bound in value if op in BINDERS else ():
            free.pop(bound, None)
        self.variables: tuple[Var, ...] = tuple(free)
        self._hash = hash((op, args, sort, value))

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Apply)
            and self._hash == other._hash
            and (self.op, self.sort, self.value) == (other.op, other.sort, other.value)
            and self.args == other.args
        )

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[object, ...]:
        return Apply, (self.op, self.args, self.sort, self.value)  # hashes differ between processes

    def __repr__(self) -> str:
        head = self.op if self.value is None else str(getattr(self.value, "name", self.value))
        if self.op in BINDERS:
            head = f"{self.op} {list(self.value)}"
        return f"({head} {' '.join(map(repr, self.args))})" if self.args else head


Expression = Var | Apply


class Definition:
    """A recursive function. All that is known of it is that it equals its body, if it has one.

    The body has no free variable but the parameters and nil.
    """

    __slots__ = ("body", "name", "params", "sort")

    def __init__(self, name: str, params: tuple[Var, ...], sort: Sort) -> None:
        self.name = name
        self.params = params
        self.sort = sort
        self.body: Expression | None = None  # set once, after the functions it calls exist


def variables_of(expression: Expression) -> tuple[Var, ...]:
    return (expression,) if isinstance(expression, Var) else expression.variables


def numeral(value: int) -> Apply:
    return Apply("int", (), INT, value)


def relation(op: str, *args: Expression) -> Apply:
    """An application whose sort is Bool."""
    return Apply(op, args, BOOL)


def sum_of(terms: Iterable[tuple[Expression, int]], constant: int = 0) -> Expression:
    """Each term times its factor, and then the constant."""
    parts = [term if k == 1 else Apply("*", (numeral(k), term), INT) for term, k in terms]
    if constant or not parts:
        parts.append(numeral(constant))
    return parts[0] if len(parts) == 1 else Apply("+", tuple(parts), INT)


def subexpressions(roots: Iterable[Expression], into_definitions: bool = False) -> list[Expression]:
    """Each once, and parents first. Those under a binder may mention its variables."""
    found = list(dict.fromkeys(roots))
    seen = set(found)
    for expression in found:
        if isinstance(expression, Var):
            continue
        parts = expression.args
        if into_definitions and expression.op == "call" and expression.value.body is not None:
            parts += (expression.value.body,)
        for part in parts:
            if part not in seen:
                seen.add(part)
                found.append(part)
    return found


def substitute(expression: Expression, values: Mapping[Var, Expression]) -> Expression:
    """Replace free variables. A binder that would capture one is renamed."""
    done: dict[Apply, Expression] = {}

    def visit(part: Expression) -> Expression:
        if isinstance(part, Var):
            return values.get(part, part)
        if not any(variable in values for variable in part.variables):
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
    incoming = {variable for value in inner.values() for variable in variables_of(value)}
    bound = tuple(
        [variable.fresh() if variable in incoming else variable for variable in binder.value]
    )
    inner.update(zip(binder.value, bound, strict=True))
    return Apply(binder.op, (substitute(binder.args[0], inner),), BOOL, bound)
