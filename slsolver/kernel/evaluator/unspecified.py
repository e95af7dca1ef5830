"""The applications that SMT-LIB leaves open, and a value for each of them.

They are `div` and `mod` by zero, a selector on another constructor, and `seq.nth` out of bounds.
A model lists those that matter to its assertions. Any other may have any value, and gets the first
of its sort. The pure solver is told so by a case split:

    x div y    becomes    if y != 0 then x div y else if (x, y) = (1, 0) then 4 else 0
"""

from __future__ import annotations

from slsolver.kernel.evaluator.definitions import literal, negation
from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation
from slsolver.kernel.terms.meaning import samples
from slsolver.kernel.terms.recursion import run
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.model import HeapModel, Value
    from slsolver.kernel.terms.recursion import Recursive


def first_value(sort: Sort) -> Value:
    return samples(sort, 1)[0]


def spelled_out(formula: Expression, model: HeapModel) -> Expression:
    """The same formula, whose truth no longer depends on any open application."""
    done: dict[Expression, Expression] = {}

    def visit(term: Expression) -> Recursive[Expression]:
        if isinstance(term, Var):
            return term
        if term not in done:
            args = []
            for arg in term.args:
                args.append((yield visit(arg)))
            done[term] = _with_cases(Apply(term.op, tuple(args), term.sort, term.value), model)
        return done[term]

    return run(visit(formula))


def _with_cases(term: Apply, model: HeapModel) -> Expression:
    if (is_defined := _domain(term)) is None:
        return term
    chosen = literal(first_value(term.sort), term.sort)
    for (op, symbol, sort, values), value in model.unspecified.items():
        if (op, symbol, sort) == (term.op, term.value, term.sort):
            pairs = zip(term.args, values, strict=True)
            is_listed = relation("and", *[relation("=", a, literal(v, a.sort)) for a, v in pairs])
            chosen = Apply("ite", (is_listed, literal(value, sort), chosen), sort)
    return Apply("ite", (is_defined, term, chosen), term.sort)


def _domain(term: Apply) -> Expression | None:
    """When the standard gives the term its value. None if it always does."""
    if term.op in ("div", "mod"):
        return negation(relation("=", term.args[1], numeral(0)))
    if term.op == "select":
        return Apply("is", term.args, BOOL, term.value[0])
    if term.op == "seq.nth":
        whole, index = term.args
        length = Apply("seq.len", (whole,), INT)
        return relation("and", relation("<=", numeral(0), index), relation("<", index, length))
    return None
