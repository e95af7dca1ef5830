"""What a pure formula says in linear arithmetic, where locations count as integers."""

from __future__ import annotations

from math import prod

from slsolver.kernel.evaluator.residuals import negate, operands
from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.formulas import TRUE, Formula, junction, linear
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.kernel.terms.walks import run

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from slsolver.kernel.terms.walks import Recursive

    Sum = dict[Var | None, int]  # a factor for each variable, and the constant under None


class LinearFact:
    """`sum + constant R 0`, where the `relation` R is one of =, != and <=."""

    __slots__ = ("constant", "factors", "relation")

    def __init__(self, total: Sum, relation: str) -> None:
        self.factors = {variable: k for variable, k in total.items() if variable and k}
        self.constant = total.get(None, 0)
        self.relation = relation


# `a op b`, or its negation, as `sign * (a - b) + offset R 0`: the sign, the offset and R.
FORMS = {
    ("=", True): (1, 0, "="),
    ("=", False): (-1, 0, "!="),
    ("<=", True): (1, 0, "<="),
    ("<=", False): (-1, 1, "<="),
    ("<", True): (1, 1, "<="),
    ("<", False): (-1, 0, "<="),
}


def row_of(fact: Expression) -> LinearFact | None:
    """The fact as one linear constraint, if it is one."""
    is_positive = fact.op != "not"
    atom = fact if is_positive else negate(fact)
    if isinstance(atom, Var) or (atom.op, is_positive) not in FORMS:
        return None
    if atom.args[0].sort.is_data and atom.args[0].sort is not INT:
        return None
    sign, offset, relation = FORMS[atom.op, is_positive]
    sides = atom.args if sign > 0 else atom.args[::-1]
    if (gap := run(_sum(Apply("-", sides, INT), {}))) is None:
        return None
    return LinearFact(gap | {None: gap.get(None, 0) + offset}, relation)


def _sum(term: Expression, known: dict[Apply, Sum | None]) -> Recursive[Sum | None]:
    if isinstance(term, Var):
        return {term: 1}
    if term.op in ("int", "value"):
        return {None: term.value}
    if term.op not in ("+", "-", "*"):
        return None
    if term not in known:
        known[term], parts = None, []
        for arg in term.args:
            if (part := (yield _sum(arg, known))) is None:
                return None
            parts.append(part)
        known[term] = _product(parts) if term.op == "*" else _total(term.op, parts)
    return known[term]


def _total(op: str, parts: list[Sum]) -> Sum:
    total: Sum = {}
    for index, part in enumerate(parts):
        is_subtracted = op == "-" and (index > 0 or len(parts) == 1)
        for variable, factor in part.items():
            total[variable] = total.get(variable, 0) + (-factor if is_subtracted else factor)
    return total or {None: 0}


def _product(parts: list[Sum]) -> Sum | None:
    """None if two of them have variables."""
    number = prod(part[None] for part in parts if part.keys() == {None})
    others = [part for part in parts if part.keys() != {None}]
    if len(others) > 1:
        return None
    return {v: number * k for v, k in others[0].items()} if others else {None: number}


def weakened(fact: Expression, names: dict[Var, Var], other: Callable[[Apply], Formula]) -> Formula:
    """A consequence of the fact, with `other` for its atoms that are not linear.

    `names` gains an integer that stands for each location.
    """
    for op in ("and", "or"):
        if len(parts := operands(op, fact)) > 1:
            return junction(op == "and", [weakened(part, names, other) for part in parts])
    if (row := row_of(parts[0])) is None:
        return other(parts[0]) if isinstance(parts[0], Apply) else TRUE
    for variable in row.factors:
        names.setdefault(variable, variable if variable.sort is INT else Var("location", INT))
    terms = [(names[variable], factor) for variable, factor in row.factors.items()]
    return linear(terms, row.constant, row.relation)
