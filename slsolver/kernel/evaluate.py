"""The evaluator: whether a model satisfies the assertions as they were read.

Every `sat` rests on it, and on nothing in the translation or the search for models. It may answer
None, "could not tell", but a True or a False is exact. `evaluator/semantics.py` has the definition.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.decide import Evaluator
from slsolver.kernel.evaluator.definitions import calls_in
from slsolver.kernel.evaluator.semantics import RESIDUAL
from slsolver.kernel.evaluator.values import is_well_formed
from slsolver.kernel.terms.symbols import BOOL, Term
from slsolver.logic.budget import UNLIMITED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.model import HeapModel, Value
    from slsolver.kernel.terms.problem import Function, Problem
    from slsolver.logic.budget import Budget
    from slsolver.pure.solver import PureSolver


def satisfies(
    problem: Problem, model: HeapModel, solver: PureSolver, budget: Budget
) -> bool | None:
    """False also if `model` is no model at all: say it allocates nil, or lacks a constant.

    True and False hold whatever values are given to what the model leaves open, like `x div 0`.
    """
    return ModelChecker(solver).satisfies(problem, model, budget)


def value_of(
    term: Term, problem: Problem, model: HeapModel, solver: PureSolver, budget: Budget
) -> Value | None:
    """The term's value in a well-formed model, or None if the evaluator cannot tell.

    What the model leaves open, like `x div 0`, has the first value of its sort.
    """
    evaluator = Evaluator(dict(problem.heap), model, solver, _own_part(budget, solver))
    evaluator.is_total = True
    try:
        return _value(evaluator, term, (), budget)
    except RecursionError:
        return None


class ModelChecker:
    """Compiling the definitions is most of the work on a small heap, so it keeps what it can."""

    def __init__(self, solver: PureSolver) -> None:
        self._solver = solver
        self._idle: Evaluator | None = None  # one that has finished, and was not interrupted

    def satisfies(self, problem: Problem, model: HeapModel, budget: Budget) -> bool | None:
        if not is_well_formed(problem, model):
            return False
        evaluator, self._idle = self._idle, None
        own_part = _own_part(budget, self._solver)
        if evaluator is None or not evaluator.adopt(problem.heap, model, own_part):
            evaluator = Evaluator(dict(problem.heap), model, self._solver, own_part)
        whole = Term("and", problem.assertions, BOOL)
        try:
            truth = _value(evaluator, whole, problem.recursive, budget)
        except RecursionError:
            return None
        self._idle = evaluator
        return None if truth is None else bool(truth)


def _own_part(budget: Budget, solver: PureSolver) -> Budget:
    """The searches pace themselves by this, which leaves out the steps of a second opinion."""
    return budget if solver.guide is solver else budget.share(UNLIMITED)


def _value(
    evaluator: Evaluator, term: Term, axioms: tuple[Function, ...], budget: Budget
) -> Value | None:
    """A term is true only if the definitions of `axioms` have a solution, used or not."""
    solver = evaluator.solver
    with solver.charging(budget), solver.guide.charging(evaluator.budget):
        if not evaluator.is_consistent(calls_in([term])):
            return None
        found = evaluator.answer(term)
        if isinstance(found, RESIDUAL) or (found and not evaluator.is_consistent(axioms)):
            return None
    value: Value = found
    return value
