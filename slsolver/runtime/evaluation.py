"""The values of terms in a model."""

from __future__ import annotations

from time import monotonic

from slsolver.kernel.evaluate import value_of
from slsolver.kernel.terms.model import HeapModel
from slsolver.logic.budget import UNLIMITED, Budget, OutOfSteps, OutOfTime
from slsolver.pure.solver import PureSolver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.model import Value
    from slsolver.kernel.terms.problem import Problem
    from slsolver.kernel.terms.symbols import Term
    from slsolver.runtime.options import Options


def evaluate(
    options: Options, terms: list[Term], problem: Problem, model: HeapModel
) -> tuple[list[Value | None], HeapModel]:
    """None for a term that is not decided within the limits.

    The model that is returned also has the values that were chosen for terms such as `(div 1 0)`.
    """
    completed = model.with_values(model.values)
    solver = PureSolver(options.backend, options.pure)
    deadline = None if options.timeout is None else monotonic() + options.timeout

    def value(term: Term) -> Value | None:
        if term.op == "var" and term.value in model.values:
            return model.values[term.value]
        budget = Budget(options.steps or UNLIMITED, deadline)
        try:
            return value_of(term, problem, completed, solver, budget)
        except (OutOfSteps, OutOfTime):
            return None

    values = [value(term) for term in terms]
    return values, model if completed.unspecified == model.unspecified else completed
