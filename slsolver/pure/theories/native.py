"""What is the back end's, so that only constants are worked out here.

That is reals, bit-vectors and strings, and searching in a sequence.
"""

from __future__ import annotations

from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.literals import constant
from slsolver.kernel.terms.operators import NATIVE_OPERATORS
from slsolver.kernel.terms.symbols import NATIVE
from slsolver.pure.theories.theory import FALSE, NormalForms, Theory


class Native(Theory):
    kinds = NATIVE
    observers = ("seq.indexof", "seq.replace", "seq.replace_all")
    operators = (*NATIVE_OPERATORS, *observers)

    def rewrite(self, term: Apply, terms: NormalForms) -> Expression:
        value = constant(term)
        return term if value is None else terms.make("value", term.sort, value=value)

    def equate(self, left: Expression, right: Expression, terms: NormalForms) -> Expression | None:
        return FALSE if left.op == right.op == "value" else None
