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


def satisfies(problem: Problem, model: Model, solver: PureSolver, budget: Budget) -> bool | None:
    """False also if `model` is no model at all: say it allocates nil, or lacks a constant."""
    if not is_well_formed(problem, model):
        return False
    whole = Term("and", problem.assertions, BOOL)
    truth = _value(whole, problem, model, solver, budget, problem.recursive)
    return None if truth is None else bool(truth)


def value_of(
    term: Term, problem: Problem, model: Model, solver: PureSolver, budget: Budget
) -> Value | None:
    """The term's value in a well-formed model, or None if that is open, like `x div 0`."""
    return _value(term, problem, model, solver, budget, ())


def _value(
    term: Term,
    problem: Problem,
    model: Model,
    solver: PureSolver,
    budget: Budget,
    axioms: tuple[Function, ...],
) -> Value | None:
    """A term is true only if the definitions of `axioms` have a solution, used or not."""
    heap = {(sort, at): cell for sort, cells in model.heap.items() for at, cell in cells.items()}
    evaluator = Evaluator(problem.heap, model, solver, budget)
    callers_budget, solver.budget, was_collecting = solver.budget, budget, gc.isenabled()
    gc.disable()  # a large search makes no cycles, and the collector would take a third of its time
    try:
        if not evaluator.is_consistent(calls_in([term])):
            return None
        value: Value = evaluator.value(evaluator.definitions.expression(term), {}, heap)
        if isinstance(value, RESIDUAL) or (value and not evaluator.is_consistent(axioms)):
            return None
        return value
    except RecursionError:
        return None
    finally:
        solver.budget = callers_budget
        if was_collecting:
            gc.enable()
