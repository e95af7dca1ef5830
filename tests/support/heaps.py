"""Check a model, written as plain data, against a problem."""

from slsolver.kernel.evaluate import satisfies
from slsolver.kernel.terms.model import HeapModel
from slsolver.kernel.terms.symbols import BOOL
from slsolver.logic.budget import Budget
from slsolver.pure.solver import PureSolver


def model_of(problem, cells, **values):
    """nil and unnamed constants are 0. A cell is a value, or its first constructor's fields."""
    stack = {sort.nil: 0 for sort in problem.heap}
    for constant in problem.constants:
        stack[constant] = values.get(constant.name, False if constant.sort is BOOL else 0)
    heap = {}
    for sort, content in list(problem.heap.items())[:1]:
        constructor = content.constructors[0] if content.constructors else None
        heap[sort] = {at: (constructor, c) if constructor else c for at, c in cells.items()}
    return HeapModel(stack, heap)


def evaluate(problem, model, steps=200_000, pure="builtin", hints=None):
    return satisfies(problem, model, PureSolver(pure=pure), Budget(steps), hints)
