"""Which search decides a formula that ranges over values, splits, extensions or derivations."""

from __future__ import annotations

from itertools import count

from slsolver.kernel.evaluator.clauses import CALL, PURE, Procedure, Program
from slsolver.kernel.evaluator.counters import Counters
from slsolver.kernel.evaluator.definitions import literal
from slsolver.kernel.evaluator.plans import Planner
from slsolver.kernel.evaluator.search import HeapSearch, arguments
from slsolver.kernel.evaluator.semantics import (
    RESIDUAL,
    Semantics,
    Suspension,
    are_values,
    bind,
    junction,
)
from slsolver.kernel.evaluator.table import TabledSearch
from slsolver.kernel.evaluator.visited import Visited
from slsolver.kernel.evaluator.wand import Wand
from slsolver.kernel.termination import Termination
from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.symbols import BOOL, Sort
from slsolver.kernel.terms.walks import reachable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from typing import Any

    from slsolver.kernel.evaluator.semantics import Heap
    from slsolver.kernel.terms.model import HeapModel
    from slsolver.kernel.terms.problem import Function
    from slsolver.logic.budget import Budget
    from slsolver.pure.solver import PureSolver

MAX_NESTING = 40  # searches within searches, each some twenty frames of Python's stack
FIRST_STEPS = 200  # for depth first, before a table has a turn; each cell adds STEPS_PER_CELL
STEPS_PER_CELL = 2
MAX_VISITED_CELLS = 10_000  # on a larger heap, the states are too large to remember
GROWTH = 4  # of the turns, from one round to the next
LOOPING_ROUNDS = 3  # a predicate that loops may never be decided, so it gets only so many


class Evaluator(Semantics):
    def __init__(
        self, layout: dict[Sort, Sort], model: HeapModel, solver: PureSolver, budget: Budget
    ):
        super().__init__(layout, model, solver, budget)
        self.program = Program(self)
        self.planner = Planner(self.program)
        self._descents: dict[Function, list[int] | None] = {}
        self._answers: dict[tuple[object, ...], list[tuple[Heap, Any]]] = {}
        self._nesting = 0
        self._counters: Counters | None = None

    def adopt(self, layout: dict[Sort, Sort], model: HeapModel, budget: Budget) -> bool:
        """Go on with another model, if the clauses and plans made so far are right for it too."""
        if layout != self.layout or not self.definitions.adopt(model):
            return False
        self.model, self.budget = model, budget
        self._answers, self._applications, self._counters = {}, {}, None
        return True

    def is_consistent(self, functions: Iterable[Function]) -> bool:
        """Whether these definitions, and those that they use, are sure to have a solution.

        Predicates that use one another positively have a least one. Others must terminate.
        """
        definitions = self.definitions
        return all(
            is_positive or callee not in definitions.component(f) or self.descent(f) is not None
            for f in definitions.reached(functions)
            for callee, is_positive in definitions.calls(f).items()
        )

    def descent(self, function: Function) -> list[int] | None:
        if not (component := self.definitions.component(function)):
            return []
        if function not in self._descents:
            self._descents.update(self._termination(function) or dict.fromkeys(component))
        return self._descents[function]

    def _termination(self, function: Function) -> dict[Function, list[int]] | None:
        """In this model: with its constants' values, and its meaning for the other functions."""
        definitions, component = self.definitions, self.definitions.component(function)
        members = [each for each in definitions.reached([function]) if each in component]
        bodies = {each: body for each in members if (body := definitions.body(each))}
        if len(bodies) < len(component):
            return None

        def is_pure(term: Expression) -> bool:
            return not definitions.is_spatial(term)

        def is_impossible(formula: Apply) -> bool:
            return not self.value(Apply("exists", (formula,), BOOL, formula.variables), {}, {})

        return Termination(bodies, is_pure, is_impossible, self.budget).descents()

    def holds(self, term: Apply, args: Sequence[Any], heap: Heap) -> Any:
        """A search leaves open the arguments that are not values, and gives a condition on them."""
        pattern = tuple([None if isinstance(arg, RESIDUAL) else arg for arg in args])
        answers = self._answers.setdefault((term, pattern, sum(map(hash, heap))), [])
        answer = next((answer for known, answer in answers if known == heap), None)
        if answer is None:
            pairs = list(zip(term.variables, pattern, strict=True))
            terms = [v if value is None else literal(value, v.sort) for v, value in pairs]
            waiting = Suspension(heap, lambda values: self.holds(term, values, heap))
            answer = undecided = Apply("opaque", tuple(terms), BOOL, waiting)
            if self._nesting < MAX_NESTING:
                answers.append((heap, undecided))  # the answer, if the search comes back here
                self._nesting += 1
                answer = junction("or", self._conditions(term, pattern, heap, undecided))
                self._nesting -= 1
                answers[answers.index((heap, undecided))] = (heap, answer)
        if are_values(args):
            return answer
        return self.value(literal(answer, BOOL), bind(term.variables, args), {})

    def _conditions(
        self, term: Apply, pattern: tuple[Any, ...], heap: Heap, undecided: Apply
    ) -> Iterator[Any]:
        """The formula holds exactly if one of these does."""
        is_pure = not self.definitions.is_spatial(term)
        if None in pattern and (is_pure or term.op == "wand"):
            yield undecided
        elif term.op == "wand":
            fails = Wand(self.planner, term, bind(term.variables, pattern), heap).fails()
            yield undecided if fails is None else not fails
        else:
            predicate = self.program.of_terms(term, is_pure=is_pure)
            for search, conditions in self._attempts(predicate, pattern, {} if is_pure else heap):
                found = junction("or", _in_place_of_none(undecided, conditions))
                if search.is_complete or found is True:
                    yield found
                    return
            yield undecided

    def _attempts(
        self, predicate: Procedure, pattern: tuple[Any, ...], heap: Heap
    ) -> Iterator[tuple[HeapSearch, Iterator[Any]]]:
        """Searches of growing reach. Any that is complete gives the whole answer."""
        steps = FIRST_STEPS + STEPS_PER_CELL * len(heap)
        for turn in count():
            search = HeapSearch(self.planner, heap, steps)
            search.patience, search.shortcut = GROWTH**turn - 1, self._counts
            if turn and len(heap) <= MAX_VISITED_CELLS:
                search.visited = Visited(heap)
            yield search, self._depth_first(search, predicate, pattern)
            steps *= GROWTH
            if not (search.was_cut or (turn and self._recurses(predicate))):
                continue
            if search.was_cut and turn >= LOOPING_ROUNDS:
                return
            for opens_integers in (False, True):
                table = TabledSearch(self.planner, heap, steps, opens_integers)
                table.shortcut = self._counts
                yield table, table.conditions(predicate, pattern)
                if not table.has_integers():
                    break

    def _depth_first(
        self, search: HeapSearch, predicate: Procedure, pattern: tuple[Any, ...]
    ) -> Iterator[Any]:
        args, unknown = arguments(predicate, pattern)
        if not unknown and not search.heap and self._counts(predicate, args):
            yield True
        for facts, _ in search.derivations(self.planner.plans(predicate, unknown), args):
            yield (
                search.condition(predicate.params, args, facts)
                if unknown
                else search.satisfiable(facts)
            )

    def _recurses(self, predicate: Procedure) -> bool:
        def callees(caller: Procedure) -> list[Procedure]:
            return [] if caller.is_recursive else self.program.callees(caller)

        return any(each.is_recursive for each in reachable([predicate], callees))

    def _never_allocates(self, predicate: Procedure) -> bool:
        def takes_no_cell(caller: Procedure) -> bool:
            return all(goal.kind in (PURE, CALL) for goal in self.program.goals(caller))

        def callees(caller: Procedure) -> list[Procedure]:
            return self.program.callees(caller) if takes_no_cell(caller) else []

        return all(map(takes_no_cell, reachable([predicate], callees)))

    def _counts(self, predicate: Procedure, args: list[Any]) -> bool:
        """True only if it is a counter, which recurses and never allocates, and it holds."""
        if predicate.may_count:
            predicate.may_count = self._never_allocates(predicate) and self._recurses(predicate)
        if not predicate.may_count:
            return False
        self._counters = self._counters or Counters(self.program)
        return self._counters.derives(predicate, args)


def _in_place_of_none(undecided: Apply, conditions: Iterator[Any]) -> Iterator[Any]:
    for condition in conditions:
        yield undecided if condition is None else condition
