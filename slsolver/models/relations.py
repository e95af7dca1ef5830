"""A tuple of a counter, read from the decision diagrams in which the evaluator solves it."""

from __future__ import annotations

from contextlib import suppress

from slsolver.kernel.evaluate import Evaluator
from slsolver.kernel.evaluator.counters import ALWAYS, CALLER, NEVER, Diagrams, Relations, TooLarge
from slsolver.kernel.evaluator.residuals import literal
from slsolver.kernel.pure.lowering import expression_of
from slsolver.kernel.terms.expressions import Apply, Expression, relation, substitute
from slsolver.kernel.terms.heaps import Predicate, SymbolicHeap, predicates_of
from slsolver.kernel.terms.model import HeapModel, Value, samples
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import BOOL, Sort, Var
from slsolver.logic.budget import Budget
from slsolver.logic.parameters import COUNTER_DOMAIN_SIZES
from slsolver.pure.hints.advisor import Advisor
from slsolver.pure.solver import PureSolver


def example(counter: Predicate, nils: dict[Var, int], budget: Budget) -> list[int] | None:
    """Arguments of which it holds, if there are any among a few values of each sort."""
    function = as_functions([counter, *predicates_of(counter.cases)], nils)[counter]
    solver, problem = PureSolver(), Problem({}, (), ())
    with suppress(TooLarge), solver.charging(budget):
        for size in COUNTER_DOMAIN_SIZES:
            evaluator = Evaluator(problem, HeapModel({}, {}), solver, _FirstValues(solver, size))
            if (values := _tuple_of(function, Relations(evaluator, function, []))) is not None:
                return values
    return None


class _FirstValues(Advisor):
    def __init__(self, guide: PureSolver, size: int) -> None:
        super().__init__(guide)
        self._size = size

    def domain(self, asker: object, sort: Sort, arguments: list[Value]) -> list[Value]:
        return samples(sort, self._size)


def _tuple_of(function: Function, relations: Relations) -> list[int] | None:
    if (diagram := relations.relation(function)) == NEVER:
        return None
    set_levels, numbers = _set_on_one_path(relations.bdd, diagram), []
    for param in function.params:
        levels = relations.levels([param], CALLER)
        code = sum(1 << bit for bit, level in enumerate(levels) if level in set_levels)
        if not isinstance(value := relations.decode(param.sort, code), int):
            return None
        numbers.append(value)
    return numbers


def _set_on_one_path(bdd: Diagrams, diagram: int) -> set[int]:
    """The levels that are set on a path to ALWAYS, which clears a bit wherever it can."""
    set_levels = set()
    while diagram != ALWAYS:
        level, diagram, if_set = bdd.nodes[diagram]
        if diagram == NEVER:
            set_levels.add(level)
            diagram = if_set
    return set_levels


def as_functions(predicates: list[Predicate], nils: dict[Var, int]) -> dict[object, Function]:
    """Pure definitions that imply the predicates."""
    twins: dict[object, Function] = {p: Function(p.name, p.params, BOOL) for p in predicates}

    numbers = {nil: literal(number, nil.sort) for nil, number in nils.items()}

    def formula(case: SymbolicHeap, params: tuple[Var, ...]) -> Expression:
        parts = [substitute(expression_of(fact), numbers) for fact in case.pure]
        for atom in case.atoms:
            args = tuple(literal(nils.get(arg, arg), arg.sort) for arg in atom.args)
            parts.append(Apply("call", args, BOOL, twins[atom.symbol]))
        body = relation("and", *parts)
        return Apply("exists", (body,), BOOL, tuple(v for v in body.variables if v not in params))

    for predicate in predicates:
        cases = [formula(case, predicate.params) for case in predicate.cases]
        twins[predicate].body = relation("or", *cases)
    return twins
