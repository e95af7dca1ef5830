"""Why a model refutes an entailment: which part of the right side fails, and what is not needed."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from slsolver.kernel.evaluate import satisfies
from slsolver.kernel.terms.calls import is_spatial
from slsolver.kernel.terms.model import HeapModel
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.symbols import BOOL, Term, Var
from slsolver.kernel.terms.walks import with_definitions
from slsolver.kernel.translation.pure import operands
from slsolver.logic.budget import Budget
from slsolver.logic.parameters import SIDE_QUESTION_STEPS
from slsolver.logic.queries import asserting
from slsolver.pure.solver import PureSolver
from slsolver.syntax.write_infix import spelled
from slsolver.syntax.write_preds import formula_text

_TRUE = Term("true", (), BOOL)

Test = Callable[[Problem, HeapModel], bool | None]


def diagnosed(problem: Problem, model: HeapModel) -> tuple[HeapModel, list[str]]:
    """The model without its needless cells, and remarks. What takes long is left out."""
    solver, remarks = PureSolver(), list[str]()
    if not problem.heap or len(problem.assertions) < 2 or problem.assertions[-1].op != "not":
        return model, remarks
    with Budget().share(SIDE_QUESTION_STEPS) as budget:

        def holds(question: Problem, candidate: HeapModel) -> bool | None:
            return satisfies(question, candidate, solver, budget)

        remarks += _only_on_the_right(problem)
        model = _smallest(problem, model, holds)
        remarks[:0] = _failure(problem, model, holds)
    return model, remarks


def _smallest(problem: Problem, model: HeapModel, holds: Test) -> HeapModel:
    for sort, address in [(sort, at) for sort, cells in model.heap.items() for at in cells]:
        smaller = model.with_values(model.values)
        rest = {at: cell for at, cell in model.heap[sort].items() if at != address}
        smaller.heap = model.heap | {sort: rest}
        if holds(problem, smaller):
            return _smallest(problem, smaller, holds)
    return model


def _failure(problem: Problem, model: HeapModel, holds: Test) -> Iterator[str]:
    """The right side is built up a part at a time, until it is false."""
    bound, parts = _parts(problem.assertions[-1].args[0], problem)
    spatial = [part for part in parts if is_spatial(part)]

    def fails(*conjuncts: Term) -> bool:
        claim = Term("and", (_TRUE, *conjuncts), BOOL)
        closed = Term("exists", (claim,), BOOL, tuple(bound)) if bound else claim
        return holds(asserting(problem, closed), model) is False

    atoms = operands(Term("sep", (spatial[0],), BOOL)) if len(spatial) == 1 else []
    for count, atom in enumerate(atoms, 1):
        if fails(Term("sep", (*atoms[:count], _TRUE), BOOL)):
            others = "" if fails(Term("sep", (atom, _TRUE), BOOL)) else " beside those before it"
            yield f"No part of the heap is {formula_text(atom, problem.namespace)}{others}."
            return
    if atoms and fails(*spatial):
        yield "The right side's atoms are all there, but some cells are left over."
        return
    ordered = [*spatial, *[part for part in parts if part not in spatial]]
    for count, part in enumerate(ordered, 1):
        if len(ordered) > 1 and fails(*ordered[:count]):
            yield f"What fails on the right side is {formula_text(part, problem.namespace)}."
            return


def _parts(term: Term, problem: Problem) -> tuple[list[Var], list[Term]]:
    """Its existentials and its conjuncts."""
    bound, pending, parts = list[Var](), [term], []
    while pending:
        part = pending.pop()
        if part.op == "call" and not part.args and part.value not in problem.recursive:
            part = part.value.body or part
        if part.op in ("and", "exists"):
            bound += part.value or ()
            pending += reversed(part.args)
        else:
            parts.append(part)
    return bound, parts


def _only_on_the_right(problem: Problem) -> Iterator[str]:
    *left, right = problem.assertions
    given, asked = (
        {t.value for t in with_definitions(s) if t.op == "var"} for s in (left, [right])
    )
    for constant in problem.constants:
        if constant in asked - given:
            name = spelled(constant.name)
            yield f"Only the right side has {name}, so it means every {name}, and not some."
