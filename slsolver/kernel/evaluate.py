"""The evaluator: whether a model satisfies the assertions as they were read.

Every `sat` rests on it, and on nothing in the translation or the search. It may answer None, "could
not tell", but a True or a False is exact. docs/evaluator.md describes the parts in `evaluator/`.
"""

from __future__ import annotations

import gc

from slsolver.kernel.evaluator.judge import Heap, Judge
from slsolver.kernel.evaluator.operators import stored
from slsolver.kernel.evaluator.scope import Scope
from slsolver.logic.symbols import BOOL, Sort
from slsolver.logic.terms import Problem, Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.logic.budget import Budget
    from slsolver.logic.model import Model, Value
    from slsolver.pure.solver import PureSolver


def satisfies(problem: Problem, model: Model, solver: PureSolver, budget: Budget) -> bool | None:
    """False also if `model` is no model at all: say it allocates nil, or lacks a constant."""
    if not is_well_formed(problem, model):
        return False
    truth = value_of(Term("and", problem.assertions, BOOL), problem, model, solver, budget)
    return None if truth is None else bool(truth)


def value_of(
    term: Term, problem: Problem, model: Model, solver: PureSolver, budget: Budget
) -> Value | None:
    """The term's value in a well-formed model, or None if that is open, like `x div 0`."""
    heap: Heap = {
        (sort, address): cell
        for sort, cells in model.heap.items()
        for address, cell in cells.items()
    }
    callers_budget, was_collecting = solver.budget, gc.isenabled()
    gc.disable()  # a large search makes no cycles, and the collector would take a third of its time
    try:
        judge = Judge(problem.heap, model.values, solver, budget)
        value: Value | None = stored(Scope(judge, {}, heap).value(term))
    except RecursionError:
        return None
    finally:
        solver.budget = callers_budget
        if was_collecting:
            gc.enable()
    return value


def is_well_formed(problem: Problem, model: Model) -> bool:
    needed = [*problem.constants, *[sort.nil for sort in problem.heap]]
    if not all(variable in model.values for variable in needed):
        return False
    for sort, cells in model.heap.items():
        if cells and (sort not in problem.heap or model.values[sort.nil] in cells):
            return False
        if cells and not (
            _fit(list(cells), sort) and _fit(list(cells.values()), problem.heap[sort])
        ):
            return False
    return all(_fit([value], variable.sort) for variable, value in model.values.items())


def _fit(values: list[Value], sort: Sort) -> bool:
    """Whether the values are of the sort. A column at a time, which is fast on a large heap."""
    columns = [(values, sort)]
    for column, sort in columns:
        if not sort.constructors:
            if not set(map(type, column)) <= {int, bool}:
                return False
            if sort is BOOL and not set(column) <= {False, True}:
                return False
            continue
        matched = 0
        for constructor in sort.constructors:
            rows = [v[1] for v in column if isinstance(v, tuple) and v[0] is constructor]
            matched += len(rows)
            if any(len(row) != len(constructor.fields) for row in rows):
                return False
            for index, (_, field) in enumerate(constructor.fields if rows else ()):
                columns.append(([row[index] for row in rows], field))
        if matched != len(column):
            return False
    return True
