"""The values that `get-value` gives to applications that SMT-LIB leaves open, as facts.

They are a division by zero, a selector on another constructor, and `seq.nth` out of bounds.
A model lists those that matter to its assertions, and any other has the first value of its sort:

    x div y    gives    y != 0 or x div y = (if (x, y) = (1, 0) then 4 else 0)
"""

from __future__ import annotations

from slsolver.kernel.evaluator.residuals import equal, junction, literal, negate, unquote
from slsolver.kernel.terms.expressions import Apply, choice, numeral, relation
from slsolver.kernel.terms.model import DIVISIONS, samples
from slsolver.kernel.terms.symbols import BOOL, INT
from slsolver.kernel.terms.walks import subterms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from slsolver.kernel.terms.model import HeapModel


def open_values(facts: list[Apply], model: HeapModel) -> list[Apply]:
    return [fact for term in subterms(facts) for fact in _if_open(term, model)]


def _if_open(term: Any, model: HeapModel) -> Iterator[Apply]:
    """Where SMT-LIB gives it no value, it has the one that the model lists, or the first."""
    if term.op in DIVISIONS:
        is_defined = negate(equal(term.args[1], samples(term.sort, 1)[0], term.sort))
    elif term.op == "select":
        is_defined = Apply("is", term.args, BOOL, term.value[0])
    elif term.op == "seq.nth":
        index, length = term.args[1], Apply("seq.len", term.args[:1], INT)
        is_defined = relation(
            "and", relation("<=", numeral(0), index), relation("<", index, length)
        )
    else:
        return
    chosen = literal(samples(term.sort, 1)[0], term.sort)
    for (*operator, values), value in model.unspecified.items():
        if operator == [term.op, term.value, term.sort]:
            sorts = [arg.sort for arg in term.args]
            is_listed = junction("and", map(equal, map(unquote, term.args), values, sorts))
            chosen = choice(literal(is_listed, BOOL), literal(value, term.sort), chosen)
    yield relation("or", is_defined, relation("=", term, chosen))
