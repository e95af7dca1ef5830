"""Kleene's iteration on just the calls that come up, for where depth first would loop or repeat.

A question is a predicate and the arguments that are known. An answer is the cells that it takes,
with a condition on the other arguments. A call reads the answers so far in place of the clauses,
and a question is asked again whenever one that it read has gained an answer.
"""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import filterfalse

from slsolver.kernel.evaluator.clauses import CELL, PURE, Clause, Procedure, Subgoal
from slsolver.kernel.evaluator.definitions import literal, operands
from slsolver.kernel.evaluator.plans import Instruction, Planner, plan
from slsolver.kernel.evaluator.search import HeapSearch, arguments
from slsolver.kernel.evaluator.semantics import RESIDUAL, junction, negate
from slsolver.kernel.evaluator.visited import Visited
from slsolver.kernel.terms.expressions import Apply
from slsolver.kernel.terms.symbols import BOOL, INT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from slsolver.kernel.evaluator.plans import ClausePlan, Frame
    from slsolver.kernel.evaluator.search import Cells
    from slsolver.kernel.evaluator.semantics import Heap


class Question:
    """None stands for an argument that is left open."""

    def __init__(self, predicate: Procedure, args: tuple[Any, ...], age: int) -> None:
        self.predicate = predicate
        self.args = args
        self.turn = (0, -age)  # the least often asked goes first, and of those the youngest
        self.is_due = False
        self.answers: dict[Cells, dict[Any, None]] = {}
        self.plans: list[ClausePlan] = []
        self.readers: dict[Question, None] = {}


class TabledSearch(HeapSearch):
    """If it `opens_integers`, calls that differ only in integers are one question."""

    def __init__(self, planner: Planner, heap: Heap, steps: float, opens_integers: bool) -> None:
        super().__init__(planner, heap, steps)
        self.opens_integers = opens_integers
        self._questions: dict[tuple[Procedure, tuple[Any, ...]], Question] = {}
        self._due: list[tuple[tuple[int, int], Question]] = []
        self.visited: Visited = Visited(heap)

    def conditions(self, predicate: Procedure, pattern: tuple[Any, ...]) -> Iterator[Any]:
        root = self._question(predicate, pattern)
        while self._due and self.is_complete:
            question = self._current = heappop(self._due)[1]
            question.is_due, question.turn = False, (question.turn[0] + 1, question.turn[1])
            self.takes_all = question is root
            for cells, condition in list(self._ask(question)):
                if self._record(question, cells, condition) and question is root:
                    yield condition

    def has_integers(self) -> bool:
        """Whether opening them would have made a difference."""
        return any(
            param.sort is INT and arg is not None
            for predicate, args in self._questions
            if predicate.is_recursive
            for param, arg in zip(predicate.params, args, strict=True)
        )

    def _question(self, predicate: Procedure, args: tuple[Any, ...]) -> Question:
        if (predicate, args) not in self._questions:
            self._questions[predicate, args] = Question(predicate, args, len(self._questions))
            self._schedule(self._questions[predicate, args])
        return self._questions[predicate, args]

    def _schedule(self, question: Question) -> None:
        if not question.is_due:
            question.is_due = True
            heappush(self._due, (question.turn, question))

    def _ask(self, question: Question) -> Iterator[tuple[Cells, Any]]:
        predicate, params = question.predicate, question.predicate.params
        args, unknown = arguments(predicate, question.args)
        for facts, unused in self.derivations(self.planner.plans(predicate, unknown), args):
            self.semantics.budget.spend(1 + len(self.heap) // 64)
            cells = tuple(filterfalse(set(unused).__contains__, self.heap))
            yield cells, self.condition(params, args, facts)

    def _record(self, question: Question, cells: Cells, condition: Any) -> bool:
        """Keep the answer, unless those that it already has imply it."""
        earlier, params = question.answers.setdefault(cells, {}), question.predicate.params
        if condition in earlier:
            return False
        gain = junction("and", [condition, negate(junction("or", earlier))])
        if isinstance(gain, RESIDUAL) and earlier:
            gain = self.semantics.value(Apply("exists", (gain,), BOOL, params), {}, {})
        if not gain:
            return False
        earlier[condition] = None
        facts = operands("and", literal(condition, BOOL))
        goals = [
            Subgoal(CELL, cells, ()),
            *[Subgoal(PURE, fact, fact.variables) for fact in facts],
        ]
        question.plans.append(plan(params, goals, Clause(goals, {})))
        for reader in question.readers:
            self._schedule(reader)
        return True

    def plans(self, step: Instruction, args: Frame, unknown: int) -> list[ClausePlan]:
        predicate = step.subject
        if not predicate.is_recursive:
            return super().plans(step, args, unknown)
        pattern = [
            None if isinstance(arg, RESIDUAL) or (self.opens_integers and p.sort is INT) else arg
            for p, arg in zip(predicate.params, args, strict=True)
        ]
        question = self._question(predicate, tuple(pattern))
        question.readers[self._current] = None
        self.semantics.budget.spend(len(question.plans) // 16)
        return question.plans

    def cell(self, step: Instruction, frame: Frame) -> Instruction | None:
        """An answer's cells are taken all at once."""
        if step.slots:
            return super().cell(step, frame)
        self.semantics.budget.spend(len(step.subject) // 64)
        if not all(map(self.is_free, step.subject)):
            return None
        self.taken += step.subject
        for key in step.subject:
            del self.free[key]
        return step.next
