"""Values as terms of their theories, of which the axioms speak.

{1, 2}    is    (set.union (set.singleton 1) (set.singleton 2))
"""

from __future__ import annotations

from functools import cache

from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation
from slsolver.kernel.terms.operators import OPERATORS, apply
from slsolver.kernel.terms.symbols import ARRAY, BAG, BOOL, INT, SEQUENCE, SET, Sort, Term, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def spelled(value: Any, sort: Sort) -> Apply:
    """Only a real, a bit-vector, a string or an element of a declared sort stays a `value`."""
    if sort is BOOL:
        return relation("true" if value else "false")
    if sort.constructors:
        constructor, fields = value
        args = map(spelled, fields, [field for _, field in constructor.fields])
        return Apply("construct", tuple(args), sort, constructor)
    if not (sort.is_data and sort.params):
        return numeral(value) if sort is INT else Apply("value", (), sort, value)
    index, image = (*sort.params, INT)[:2]
    if sort.kind in (SET, SEQUENCE):
        items = sorted(value, key=repr) if sort.kind == SET else value.items
        return _joined([(spelled(item, index),) for item in items], sort)
    entries = [(spelled(key, index), spelled(item, image)) for key, item in value.entries.items()]
    if sort.kind != ARRAY:
        return _joined(entries, sort)
    array = Apply("array.const", (spelled(value.default, image),), sort)
    for entry in entries:
        array = Apply("array.store", (array, *entry), sort)
    return array


def constant(term: Expression) -> Any:
    """The value of a term that is made of operators and literals alone, or else None."""
    if term.op not in ("int", "value", "construct", *OPERATORS) or term.variables:
        return None
    args = list(map(constant, term.args))
    return None if None in args else apply(term.op, term.value, term.sort, args)


_BUILDERS = {
    SET: ("set.empty", "set.singleton", "set.union"),
    BAG: ("bag.empty", "bag.make", "bag.union_disjoint"),
    SEQUENCE: ("seq.empty", "seq.unit", "seq.++"),
}


def _joined(elements: list[Any], sort: Sort) -> Apply:
    empty, unit, join = _BUILDERS[sort.kind]
    if len(elements) < 2:
        return Apply(unit, elements[0], sort) if elements else Apply(empty, (), sort)
    half = len(elements) // 2
    return Apply(join, (_joined(elements[:half], sort), _joined(elements[half:], sort)), sort)


def without_values(expression: Term) -> Any:
    @cache
    def visit(term: Term) -> Expression:
        if isinstance(term, Var):
            return term
        if term.op == "value":
            return spelled(term.value, term.sort)
        return Apply(term.op, tuple(map(visit, term.args)), term.sort, term.value)

    return visit(expression)
