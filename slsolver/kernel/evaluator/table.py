"""Kleene's iteration for calls that loop without taking a cell, on just the calls that come up.

A question is a rule, its arguments and a part of the heap. The answer starts false and only grows.
In a symbolic table the integer arguments are left open, and the answer is a condition on them.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.operators import substitute
from slsolver.kernel.evaluator.search import Search
from slsolver.kernel.evaluator.verdicts import Condition, Verdict, any_of
from slsolver.logic.formulas import FALSE, TRUE, Formula, Junction, conjunction, disjunction
from slsolver.logic.symbols import INT, Sort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.evaluator.judge import Heap, Judge
    from slsolver.kernel.evaluator.rules import Rule

    # An argument that is left open is the rule's own parameter.
    Question = tuple[Rule, tuple[Any, ...], frozenset[tuple[Sort, int]]]

MAX_ALTERNATIVES = 6  # a condition that keeps growing is given up


class Table:
    def __init__(self, judge: Judge, heap: Heap, is_symbolic: bool) -> None:
        self.judge = judge
        self.heap = heap
        self.is_symbolic = is_symbolic
        self._answers: dict[Question, Condition] = {}
        self._readers: dict[Question, dict[Question, None]] = {}
        self._stale: dict[Question, None] = {}

    def solve(self, rule: Rule, args: tuple[Any, ...]) -> Verdict:
        goal = self._current = (rule, args, frozenset(self.heap))
        self._answers[goal], self._stale[goal] = FALSE, None
        while self._stale and self._answers[goal] != TRUE:
            question = self._current = next(iter(self._stale))
            del self._stale[question]
            if (before := self._answers[question]) != TRUE:
                heap = {key: cell for key, cell in self.heap.items() if key in question[2]}
                found = Search(self.judge, heap, 0, self).run(question[0], question[1])
                if (after := self._grown(before, found)) != before:
                    self._answers[question] = after
                    self._stale.update(self._readers.get(question, {}))
        return self.judge.possible(self._answers[goal])

    def leaves_open(self, sort: Sort) -> bool:
        return self.is_symbolic and sort is INT

    def so_far(self, rule: Rule, args: tuple[Any, ...], heap: Heap) -> Condition:
        """What is known of a call. An argument that is left open may be a variable."""
        pairs = list(zip(rule.params, args, strict=True))
        pattern = tuple([param if self.leaves_open(param.sort) else arg for param, arg in pairs])
        question = (rule, pattern, frozenset(heap))
        if question not in self._answers:
            self._answers[question], self._stale[question] = FALSE, None
        self._readers.setdefault(question, {})[self._current] = None
        answer = self._answers[question]
        return answer and substitute(answer, dict(pairs))

    def _grown(self, answer: Condition, found: Condition) -> Condition:
        if answer is None or found is None:
            return any_of([answer, found])
        for part in _alternatives(found):
            if self.judge.possible(conjunction([part, answer.negate()])) is not False:
                answer = disjunction([answer, part])
        return answer if len(_alternatives(answer)) <= MAX_ALTERNATIVES else None


def _alternatives(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Junction) and not formula.is_and else (formula,)
