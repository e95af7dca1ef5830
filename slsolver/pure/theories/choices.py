"""`set.choose` and `bag.choose`: some element, and the same one of equal collections."""

from __future__ import annotations

from collections.abc import Container, Iterable

from slsolver.kernel.pure.axioms import instance_of
from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.model import CHOICES
from slsolver.pure.theories.theory import NormalForms, Theory


class Choices(Theory):
    operators = tuple(CHOICES)

    def lemmas(
        self, term: Apply, operators: Container[str], terms: NormalForms
    ) -> Iterable[Expression]:
        yield terms.instance(instance_of(term.op.replace(".", "-"), term.args), {})
