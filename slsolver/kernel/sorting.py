"""Whether a term is well formed. The theories and the evaluator rely on that."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression
from slsolver.kernel.terms.operators import OPERATORS, SPATIAL, VARIADIC, Operator
from slsolver.kernel.terms.symbols import BOOL, INT, Constructor, Sort, Term, Var, applied, match
from slsolver.kernel.terms.walks import with_definitions


# A proof repeats its formulas in every step. Neither they nor a body that is set ever change.
@lru_cache(maxsize=1024)
def is_well_sorted(formula: Apply) -> bool:
    """Whether it is a pure formula. The bodies of the functions that it calls are checked too."""
    return formula.sort is BOOL and all(map(_is_pure_part, with_definitions([formula])))


def fits_operands(term: Term) -> bool:
    """Whether its operator takes operands of these sorts, and gives one of the term's sort."""
    op, value, sorts = term.op, term.value, [*[arg.sort for arg in term.args], term.sort]
    if op in OPERATORS:
        actual = _parameters(OPERATORS[op], sorts[:-1])
        return (
            value is None and actual is not None and match(OPERATORS[op].result, term.sort, actual)
        )
    if op == "var":
        return sorts == [value.sort]
    if op == "int":
        return sorts == [INT] and type(value) is int
    if op in BINDERS:
        return sorts == [BOOL, BOOL] and _are_binders(value)
    if op == "call":
        return sorts == [*[param.sort for param in value.params], value.sort]
    return op in ("construct", "is", "select") and sorts == _datatype_signature(term)


def applied_operator(op: str, args: Sequence[Expression]) -> Apply | None:
    """An operator of the table on these operands, if they fit it and tell the result's sort."""
    operator = OPERATORS[op]
    actual = _parameters(operator, [arg.sort for arg in args])
    return None if actual is None else Apply(op, tuple(args), _at(operator.result, actual))


def _is_pure_part(term: Term) -> bool:
    if isinstance(term, Var):
        return True
    if term.op == "var" or term.op in SPATIAL or not fits_operands(term):
        return False
    return term.op != "call" or _calls_closed_function(term)


def _parameters(operator: Operator, sorts: list[Sort]) -> dict[Sort, Sort] | None:
    """What its sort parameters stand for, if it takes operands of these sorts."""
    patterns = operator.operands
    if operator.repetition == VARIADIC:
        patterns = patterns[:1] * (len(sorts) - len(patterns)) + patterns
    actual: dict[Sort, Sort] = {}
    pairs = zip(patterns, sorts, strict=False)
    fits = len(patterns) == len(sorts) and all(match(p, sort, actual) for p, sort in pairs)
    return actual if fits else None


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
