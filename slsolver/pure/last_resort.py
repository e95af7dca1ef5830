"""The last resort for a pure query: the back end, asked as a checker will ask it.

First it gets more instances of axioms than the theories give, and then its own theories too.
"""

from __future__ import annotations

from slsolver.kernel.pure.axioms import instance_of
from slsolver.kernel.pure.direct import DIRECT, DirectLowering
from slsolver.kernel.pure.lowering import Lowering, expression_of
from slsolver.kernel.terms.expressions import BINDERS
from slsolver.kernel.terms.symbols import ARRAY, COLLECTIONS
from slsolver.kernel.terms.walks import subterms
from slsolver.logic.parameters import DIRECT_SECONDS, DIRECT_STEPS
from slsolver.pure.instances import instances_for
from slsolver.pure.queries import Backend

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.pure.decider import Instances
    from slsolver.kernel.terms.expressions import Expression
    from slsolver.kernel.terms.formulas import Formula
    from slsolver.pure.context import ContextDecider


class LastResort:
    def __init__(self, solver: ContextDecider, backend: str) -> None:
        self._solver = solver
        self._backend = backend
        self._answers: dict[frozenset[Formula], Instances | None] = {}

    def refutation(self, formulas: tuple[Formula, ...]) -> Instances | None:
        """What a certificate must name for the checker to refute them too."""
        if (key := frozenset(formulas)) not in self._answers:
            self._answers[key] = self._refutation(formulas)
        return self._answers[key]

    def _refutation(self, formulas: tuple[Formula, ...]) -> Instances | None:
        stated = [expression_of(formula) for formula in formulas]
        terms, instances = subterms(stated), []
        is_lacking = any(map(_is_lacking, terms))
        if is_lacking or any(term.sort.kind in (*COLLECTIONS, ARRAY) for term in terms):
            instances = instances_for(formulas, self._solver, is_thorough=True)
            if self._refutes(Lowering, stated, instances):
                return instances
        quantified = [each for each in stated if any(t.op in BINDERS for t in subterms([each]))]
        needed = [*(instances if is_lacking else []), *[("matching", (q,)) for q in quantified]]
        is_refuted = self._refutes(DirectLowering, stated, needed)
        return [*needed, DIRECT] if is_refuted else None

    def _refutes(
        self, kind: type[Lowering], stated: list[Expression], instances: Instances
    ) -> bool:
        self._solver.backend_queries += 1
        query = [*stated, *[instance_of(*each) for each in instances]]
        backend = Backend(self._backend, self._solver.keeps_size, kind, DIRECT_SECONDS)
        return backend.check(query, (), self._solver.budget, DIRECT_STEPS) is False


def _is_lacking(term: Expression) -> bool:
    """Whether the back end knows its operator only by instances."""
    is_recursive = term.op == "call" and term.value.body is not None
    return is_recursive or term.op.startswith(("set.", "bag.", "seq.rev", "seq.update"))
