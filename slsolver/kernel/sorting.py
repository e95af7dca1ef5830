"""Whether a term is well formed. The theories and the evaluator rely on that."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression
from slsolver.kernel.terms.model import samples
from slsolver.kernel.terms.operators import NEW_WIDTH, OPERATORS, SPATIAL, VARIADIC, Operator
from slsolver.kernel.terms.scalars import LAST_CHARACTER, real
from slsolver.kernel.terms.symbols import (
    BOOL,
    INT,
    MAX_BIT_WIDTH,
    NATIVE,
    REAL,
    Constructor,
    Sort,
    Term,
    Var,
    applied,
    bit_vector,
    match,
)
from slsolver.kernel.terms.walks import with_definitions

Indices = tuple[int, ...] | None


# A proof repeats its formulas in every step. Neither they nor a body that is set ever change.
@lru_cache(maxsize=1024)
def is_well_sorted(formula: Apply) -> bool:
    """Whether it is a pure formula. The bodies of the functions that it calls are checked too."""
    return formula.sort is BOOL and all(map(_is_pure_part, with_definitions([formula])))


def fits_operands(term: Term) -> bool:
    """Whether its operator takes operands of these sorts, and gives one of the term's sort."""
    op, value, sorts = term.op, term.value, [*[arg.sort for arg in term.args], term.sort]
    if op in OPERATORS:
        actual = _parameters(OPERATORS[op], sorts[:-1], value)
        return actual is not None and match(OPERATORS[op].result, term.sort, actual)
    if op == "value":
        return not term.args and term.sort.kind in NATIVE and is_scalar(value, term.sort)
    if op == "var":
        return sorts == [value.sort]
    if op == "int":
        return sorts == [INT] and type(value) is int
    if op in BINDERS:
        return sorts == [BOOL, BOOL] and _are_binders(value)
    if op == "call":
        return sorts == [*[param.sort for param in value.params], value.sort]
    return op in ("construct", "is", "select") and sorts == _datatype_signature(term)


def is_scalar(value: object, sort: Sort) -> bool:
    """Whether it is a value of this sort of reals, bit-vectors or strings."""
    if type(value) is not type(samples(sort, 1)[0]) or getattr(value, "width", 0) != sort.width:
        return False
    return not isinstance(value, str) or ord(max(value, default=" ")) <= LAST_CHARACTER


def result_sort(op: str, args: Sequence[Term], indices: Indices = None) -> Sort | None:
    """Of an operator of the table, if the operands fit it. They must tell the result's sort."""
    actual = _parameters(OPERATORS[op], [arg.sort for arg in args], indices)
    return None if actual is None else _at(OPERATORS[op].result, actual)


def applied_operator(op: str, args: Sequence[Expression]) -> Apply | None:
    sort = result_sort(op, args)
    return None if sort is None else Apply(op, tuple(args), sort)


def as_real(number: Term) -> Term:
    """What an integer means where a script needs a real."""
    if number.op == "int":
        return Term("value", (), REAL, real(number.value), number.position)
    return Term("real.to_real", (number,), REAL, None, number.position)


def _is_pure_part(term: Term) -> bool:
    if isinstance(term, Var):
        return True
    if term.op == "var" or term.op in SPATIAL or not fits_operands(term):
        return False
    return term.op != "call" or _calls_closed_function(term)


def _parameters(operator: Operator, sorts: list[Sort], indices: Indices) -> dict[Sort, Sort] | None:
    """What its sort parameters stand for, if it takes these indices and operands of these sorts."""
    if not (_are_indices(indices, operator.indices) if operator.indices else indices is None):
        return None
    patterns = operator.operands
    if operator.repetition == VARIADIC:
        patterns = patterns[:1] * (len(sorts) - len(patterns)) + patterns
    actual: dict[Sort, Sort] = {}
    pairs = zip(patterns, sorts, strict=False)
    fits = len(patterns) == len(sorts) and all(match(p, sort, actual) for p, sort in pairs)
    if fits and operator.result is NEW_WIDTH and operator.meaning:
        zero = operator.meaning(*indices or (), *[samples(sort, 1)[0] for sort in sorts])
        width = getattr(zero, "width", 0)
        return actual | {NEW_WIDTH: bit_vector(width)} if 0 < width <= MAX_BIT_WIDTH else None
    return actual if fits else None


def _are_indices(indices: Indices, count: int) -> bool:
    is_tuple = isinstance(indices, tuple) and len(indices) == count
    return is_tuple and all(index in range(MAX_BIT_WIDTH + 1) for index in indices or ())


def _at(pattern: Sort, actual: dict[Sort, Sort]) -> Sort:
    if pattern.params:
        return applied(pattern.kind, *[actual[param] for param in pattern.params])
    return actual.get(pattern, pattern)


def _datatype_signature(term: Term) -> list[Sort] | None:
    constructor, index = term.value if term.op == "select" else (term.value, 0)
    if not isinstance(constructor, Constructor) or constructor not in constructor.sort.constructors:
        return None
    fields = [field for _, field in constructor.fields]
    if term.op == "construct":
        return [*fields, constructor.sort]
    if term.op == "is":
        return [constructor.sort, BOOL]
    return [constructor.sort, fields[index]] if 0 <= index < len(fields) else None


def _are_binders(variables: tuple[Var, ...]) -> bool:
    return len(set(variables)) == len(variables) and not any(v.is_nil for v in variables)


def _calls_closed_function(call: Term) -> bool:
    function = call.value
    if function.body is None:
        return True
    is_closed = all(v.is_nil or v in function.params for v in function.body.variables)
    return is_closed and function.body.sort is function.sort and _are_binders(function.params)
