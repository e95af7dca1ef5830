"""The pure operators, on values that may mention unknown integers.

A Bool is a Formula here, and a location is an integer. With nothing unknown, every result is a
plain value, TRUE or FALSE. None is a result that the model does not fix or that is not linear.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.verdicts import all_of
from slsolver.logic.formulas import (
    FALSE,
    TRUE,
    Formula,
    Junction,
    Linear,
    Quantified,
    conjunction,
    disjunction,
    exists,
    junction,
    linear,
)
from slsolver.logic.symbols import BOOL, INT, Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from slsolver.logic.terms import Term


class Sum:
    """A linear sum. `definitions` gives each auxiliary variable its one value."""

    __slots__ = ("constant", "definitions", "factors")

    def __init__(
        self, factors: dict[Var, int], constant: int, definitions: dict[Var, Formula]
    ) -> None:
        self.factors = factors
        self.constant = constant
        self.definitions = definitions


def symbol(variable: Var) -> Sum:
    return Sum({variable: 1}, 0, {})


def add(*parts: tuple[int, int | Sum]) -> int | Sum:
    """The sum of `factor * value` over the parts."""
    total = Sum({}, 0, {})
    for factor, part in parts:
        if isinstance(part, Sum):
            for variable, k in part.factors.items():
                total.factors[variable] = total.factors.get(variable, 0) + factor * k
            total.definitions.update(part.definitions)
        total.constant += factor * (part.constant if isinstance(part, Sum) else part)
    return total if total.factors else total.constant


def compare(left: int | Sum, relation: str, right: int | Sum) -> Formula:
    """`relation` is `=` or `<=`."""
    gap = add((1, left), (-1, right))
    if not isinstance(gap, Sum):
        return TRUE if gap == 0 or (relation == "<=" and gap < 0) else FALSE
    row = linear(gap.factors.items(), gap.constant, relation)
    if not gap.definitions:
        return row
    return exists(gap.definitions, conjunction([*gap.definitions.values(), row]))


def same(left: Any, right: Any, sort: Sort) -> Formula | None:
    if not sort.constructors:
        return compare(left, "=", right)
    if isinstance(left, Sum) or isinstance(right, Sum):
        return None
    if left[0] is not right[0]:
        return FALSE
    return all_of(map(same, left[1], right[1], [sort for _, sort in left[0].fields]))


def choose(condition: Formula, first: int | Sum, second: int | Sum) -> int | Sum:
    if condition in (TRUE, FALSE):
        return first if condition == TRUE else second
    variable = Var("choice", INT)
    result = symbol(variable)
    definition = branch(condition, compare(result, "=", first), compare(result, "=", second))
    return Sum(result.factors, 0, {variable: definition})


def branch(condition: Formula, first: Formula, second: Formula) -> Formula:
    return disjunction([conjunction([condition, first]), conjunction([condition.negate(), second])])


def stored(value: Any) -> Any:
    """The form that variables and fields hold, in which a Bool is 0 or 1."""
    return choose(value, True, False) if isinstance(value, Formula) else value


def loaded(value: Any, sort: Sort) -> Any:
    return compare(value, "=", 1) if sort is BOOL else value


def in_range(variable: Var, sort: Sort) -> Formula:
    """What a sort asks of the integer that stands for one of its values."""
    if sort is not BOOL:
        return TRUE
    return conjunction([compare(0, "<=", symbol(variable)), compare(symbol(variable), "<=", 1)])


def substitute(formula: Formula, values: dict[Var, Any]) -> Formula:
    """Replace free variables by integers, or by variables that the formula does not bind."""
    if isinstance(formula, Junction):
        return junction(formula.is_and, [substitute(part, values) for part in formula.parts])
    if isinstance(formula, Quantified):
        return Quantified(formula.is_exists, formula.bound, substitute(formula.body, values))
    assert isinstance(formula, Linear)
    terms = [(values.get(variable, variable), factor) for variable, factor in formula.terms]
    constant = formula.constant + sum([v * k for v, k in terms if not isinstance(v, Var)])
    unknown = [(v, k) for v, k in terms if isinstance(v, Var)]
    return linear(unknown, constant, formula.relation, formula.modulus)


def _distinct(term: Term, *values: Any) -> Formula | None:
    held = [stored(value) for value in values]
    if all(isinstance(value, int) for value in held):
        return TRUE if len(set(held)) == len(held) else FALSE
    pairs = [same(a, b, term.args[0].sort) for i, a in enumerate(held) for b in held[:i]]
    return all_of([pair and pair.negate() for pair in pairs])


def _equal(term: Term, left: Any, right: Any) -> Formula | None:
    if isinstance(left, Formula):
        return branch(left, right, right.negate())
    return same(left, right, term.args[0].sort)


def _subtract(term: Term, first: int | Sum, *rest: int | Sum) -> int | Sum:
    return add((1 if rest else -1, first), *[(-1, part) for part in rest])


def _multiply(term: Term, *parts: int | Sum) -> int | Sum | None:
    product: int | Sum = 1
    for part in parts:
        if not isinstance(part, Sum):
            product = add((part, product))
        elif not isinstance(product, Sum):
            product = add((product, part))
        else:
            return None
    return product


def _divide(term: Term, dividend: int | Sum, divisor: int | Sum) -> int | Sum | None:
    """Euclidean division: the remainder is never negative."""
    if isinstance(divisor, Sum) or divisor == 0:
        return None
    quotient: int | Sum
    if isinstance(dividend, Sum):
        variable = Var("quotient", INT)
        rest = add((1, dividend), (-divisor, symbol(variable)))
        definition = conjunction([compare(0, "<=", rest), compare(rest, "<=", abs(divisor) - 1)])
        quotient = Sum({variable: 1}, 0, {variable: definition})
    else:
        quotient = (dividend - dividend % abs(divisor)) // divisor
    return quotient if term.op == "div" else add((1, dividend), (-divisor, quotient))


def _select(term: Term, record: Any) -> Any:
    constructor, index = term.value
    if isinstance(record, Sum) or record[0] is not constructor:
        return None
    return loaded(record[1][index], term.sort)


def _is(term: Term, record: Any) -> Formula | None:
    if isinstance(record, Sum):
        return None
    return TRUE if record[0] is term.value else FALSE


# Each takes the term and the values of its arguments, none of which is None.
OPERATORS: dict[str, Callable[..., Any]] = {
    "true": lambda term: TRUE,
    "false": lambda term: FALSE,
    "int": lambda term: term.value,
    "not": lambda term, part: part.negate(),
    "=": _equal,
    "distinct": _distinct,
    "<=": lambda term, left, right: compare(left, "<=", right),
    "<": lambda term, left, right: compare(right, "<=", left).negate(),
    "+": lambda term, *parts: add(*[(1, part) for part in parts]),
    "-": _subtract,
    "*": _multiply,
    "div": _divide,
    "mod": _divide,
    "abs": lambda term, part: choose(compare(0, "<=", part), part, add((-1, part))),
    "construct": lambda term, *fields: (term.value, tuple(map(stored, fields))),
    "select": _select,
    "is": _is,
}
