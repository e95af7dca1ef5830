"""What a pure formula says in linear arithmetic, where locations count as integers."""

from __future__ import annotations

from slsolver.kernel.evaluator.definitions import operands
from slsolver.logic.expressions import Apply, Expression
from slsolver.logic.formulas import TRUE, Formula, junction, linear
from slsolver.logic.recursion import run
from slsolver.logic.symbols import INT, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from slsolver.logic.recursion import Recursive

    Sum = dict[Var | None, int]  # a factor for each variable, and the constant under None
    Row = tuple[dict[Var, int], int, str]  # `sum + constant R 0`, for R one of =, != and <=


def row_of(fact: Expression) -> Row | None:
    """The fact as one linear constraint, if it is one."""
    is_negated = isinstance(fact, Apply) and fact.op == "not"
    atom = fact.args[0] if isinstance(fact, Apply) and is_negated else fact
    if not isinstance(atom, Apply) or atom.op not in ("=", "<=", "<"):
        return None
    if atom.args[0].sort.is_data and atom.args[0].sort is not INT:
        return None
    left, right = atom.args[::-1] if is_negated else atom.args
    if (gap := run(_sum(Apply("-", (left, right), INT), {}))) is None:
        return None
    is_strict = atom.op == ("<=" if is_negated else "<")
    relation = "<=" if atom.op != "=" else "!=" if is_negated else "="
    return {v: k for v, k in gap.items() if v and k}, gap.get(None, 0) + is_strict, relation


def _sum(term: Expression, known: dict[Apply, Sum | None]) -> Recursive[Sum | None]:
    if isinstance(term, Var):
        return {term: 1}
    if term.op in ("int", "value"):
        return {None: term.value}
    if term not in known and term.op in ("+", "-", "*"):
        known[term], factor = None, 1
        total: Sum = {}
        for index, arg in enumerate(term.args):
            if (part := (yield _sum(arg, known))) is None:
                return None
            if term.op == "*" and part.keys() == {None}:
                factor *= part[None]
            elif term.op == "*" and total:
                return None
            else:
                sign = -1 if term.op == "-" and (index or len(term.args) == 1) else 1
                total.update({v: total.get(v, 0) + sign * k for v, k in part.items()})
        known[term] = {v: factor * k for v, k in (total or {None: 1}).items()}
    return known.get(term)


def weakened(fact: Expression, names: dict[Var, Var], other: Callable[[Apply], Formula]) -> Formula:
    """A consequence of the fact, with `other` for its atoms that are not linear.

    `names` gains an integer that stands for each location.
    """
    for op in ("and", "or"):
        if len(parts := operands(op, fact)) > 1:
            return junction(op == "and", [weakened(part, names, other) for part in parts])
    if (row := row_of(parts[0])) is None:
        return other(parts[0]) if isinstance(parts[0], Apply) else TRUE
    for variable in row[0]:
        names.setdefault(variable, variable if variable.sort is INT else Var("location", INT))
    return linear([(names[variable], factor) for variable, factor in row[0].items()], *row[1:])
