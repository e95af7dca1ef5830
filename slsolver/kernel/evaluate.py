"""The evaluator: whether a model satisfies the assertions as they were read.

Every `sat` rests on it, and on nothing in the translation or the search for models. It may answer
None, "could not tell", but a True or a False is exact. `evaluator/semantics.py` has the definition.
"""

from __future__ import annotations

import gc

from slsolver.kernel.evaluator.decide import Evaluator
from slsolver.kernel.evaluator.definitions import calls_in
from slsolver.kernel.evaluator.semantics import RESIDUAL
from slsolver.kernel.evaluator.values import is_well_formed
from slsolver.logic.symbols import BOOL
from slsolver.logic.terms import Function, Problem, Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.logic.budget import Budget
    from slsolver.logic.model import Model, Value
    from slsolver.pure.solver import PureSolver


class ModelChecker:
    """Compiling the definitions is most of the work on a small heap, so it keeps what it can."""

    def __init__(self, solver: PureSolver) -> None:
        self._solver = solver
        self._idle: Evaluator | None = None  # one that has finished, and was not interrupted

    def satisfies(self, problem: Problem, model: Model, budget: Budget) -> bool | None:
        """False also if `model` is no model at all: say it allocates nil, or lacks a constant."""
        if not is_well_formed(problem, model):
            return False
        whole = Term("and", problem.assertions, BOOL)
        truth = self.value(whole, problem, model, budget, problem.recursive)
        return None if truth is None else bool(truth)

    def value(
        self,
        term: Term,
        problem: Problem,
        model: Model,
        budget: Budget,
        axioms: tuple[Function, ...],
    ) -> Value | None:
        """A term is true only if the definitions of `axioms` have a solution, used or not."""
        solver, evaluator, self._idle = self._solver, self._idle, None
        if evaluator is None or not evaluator.adopt(problem.heap, model, budget):
            evaluator = Evaluator(dict(problem.heap), model, solver, budget)
        callers_budget, solver.budget, was_collecting = solver.budget, budget, gc.isenabled()
        gc.disable()  # a large search makes no cycles, and collecting takes a third of its time
        try:
            value = _value(evaluator, term, axioms)
        except RecursionError:
            return None
        finally:
            solver.budget = callers_budget
            if was_collecting:
                gc.enable()
        self._idle = evaluator
        return value


def satisfies(problem: Problem, model: Model, solver: PureSolver, budget: Budget) -> bool | None:
    return ModelChecker(solver).satisfies(problem, model, budget)


def value_of(
    term: Term, problem: Problem, model: Model, solver: PureSolver, budget: Budget
) -> Value | None:
    """The term's value in a well-formed model, or None if that is open, like `x div 0`."""
    return ModelChecker(solver).value(term, problem, model, budget, ())


def _value(evaluator: Evaluator, term: Term, axioms: tuple[Function, ...]) -> Value | None:
    if not evaluator.is_consistent(calls_in([term])):
        return None
    heaps = evaluator.model.heap
    heap = {(sort, at): cell for sort, cells in heaps.items() for at, cell in cells.items()}
    found = evaluator.value(evaluator.definitions.expression(term), {}, heap)
    if isinstance(found, RESIDUAL) or (found and not evaluator.is_consistent(axioms)):
        return None
    value: Value = found
    return value
