"""Decide separation logic with any Boolean structure and wands, or find a small model of more."""

from __future__ import annotations

from contextlib import suppress

from slsolver.boolean.circuit import Circuit, Node, Unsupported, Valuation, descendants
from slsolver.boolean.encoding import Encoding
from slsolver.boolean.heaps import Heap
from slsolver.boolean.lowering import Lowering
from slsolver.boolean.query import solve
from slsolver.boolean.values import Values, concrete
from slsolver.boolean.weakening import denies_a_weakening
from slsolver.logic.model import Model, Value
from slsolver.logic.parameters import ENCODING_BOUNDS
from slsolver.logic.symbols import INT, Sort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Literal

    from slsolver.logic.budget import Budget
    from slsolver.logic.terms import Problem

# How deep recursion is unfolded, and how many cells quantified addresses may reach.


def decide(problem: Problem, backend: str, budget: Budget) -> Model | Literal["unsat"] | None:
    """A model that the evaluator has accepted, unsat on the word of the encoding, or None."""
    for answer in answers(problem, backend, budget):
        if not isinstance(answer, Model) or _is_model(answer, problem, backend, budget):
            return answer
    return None


def answers(problem: Problem, backend: str, budget: Budget) -> Iterator[Model | Literal["unsat"]]:
    """Candidate models, from ever more exact encodings. Nothing follows unsat."""
    with suppress(Unsupported, RecursionError):
        for bound in ENCODING_BOUNDS:
            lowering = _lower(problem, budget, bound, finite=False)
            circuit = lowering.values.circuit
            if not lowering.cut and denies_a_weakening(lowering.formula, circuit):
                yield "unsat"
                return
            for rough in (False,) if lowering.cut else (True, False):
                encoding = Encoding(lowering, problem.heap, rough, bound)
                found = solve(encoding.formula, circuit, backend)
                if found:
                    yield _model(problem, lowering, encoding.heap, found)
                if found is False or not encoding.loosened:
                    break
            if lowering.cut or encoding.bounded:
                continue
            if found is False and (
                not _counts_elements(encoding.formula, lowering.values)
                or _is_unsat_on_finite_sorts(problem, backend, budget, bound)
            ):
                yield "unsat"
            return


def _lower(problem: Problem, budget: Budget, bound: int, finite: bool) -> Lowering:
    return Lowering(problem, Values(Circuit(budget), problem.heap, finite), bound)


def _counts_elements(formula: Node, values: Values) -> bool:
    """Whether a quantifier ranges over a sort that may be finite: only that can tell its size."""
    binders = [node for node in descendants([formula]) if node.op == "exists"]
    return any(values.is_open(variable.value) for node in binders for variable in node.value)


def _is_unsat_on_finite_sorts(problem: Problem, backend: str, budget: Budget, bound: int) -> bool:
    lowering = _lower(problem, budget, bound, finite=True)
    encoding = Encoding(lowering, problem.heap, False, bound)
    if lowering.cut or encoding.bounded:
        return False
    return solve(encoding.formula, lowering.values.circuit, backend) is False


def _is_model(model: Model, problem: Problem, backend: str, budget: Budget) -> bool:
    from slsolver.kernel.evaluate import satisfies
    from slsolver.pure.solver import PureSolver

    solver = PureSolver(backend)
    solver.budget = budget
    return satisfies(problem, model, solver, budget) is True


def _model(problem: Problem, lowering: Lowering, heap: Heap, valuation: Valuation) -> Model:
    numbers: dict[Sort, dict[int, int]] = {sort: {0: 0} for sort in problem.heap}

    def element(sort: Sort, number: int) -> int:
        known = numbers.setdefault(sort, {})
        return known.setdefault(number, len(known))

    def address_of(sort: Sort, address: Node) -> int:
        return valuation.of(address) if sort is INT else element(sort, valuation.of(address))

    constants = (*problem.constants, *[sort.nil for sort in problem.heap])
    values = {v: concrete(lowering.constant(v), v.sort, valuation, element) for v in constants}
    cells: dict[Sort, dict[int, Value]] = {sort: {} for sort in problem.heap}
    for cell, present in heap.cells.items():
        if valuation.of(present):
            sort, address, content = cell.value
            stored = concrete(content, problem.heap[sort], valuation, element)
            cells[sort][address_of(sort, address)] = stored
    others = valuation.of(heap.others)
    if others:
        lowering.values.circuit.budget.spend(others)
        sort, content_sort = next(iter(problem.heap.items()))
        filler = concrete(lowering.values.fresh(content_sort, []), content_sort, valuation, element)
        spoken = [node for node in descendants([lowering.formula]) if node.op == "pto"]
        named = [cell.value[1] for cell in (*spoken, *heap.cells) if cell.value[0] is sort]
        first = 1 + max([address_of(sort, address) for address in (*named, lowering.nil(sort))])
        cells[sort].update(dict.fromkeys(range(first, first + others), filler))
    return Model(values, cells)
