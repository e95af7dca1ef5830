"""Whether a rule holds of a heap: the least fixed point, found by searches of growing reach."""

from __future__ import annotations

from slsolver.kernel.evaluator.heap_free import Counters
from slsolver.kernel.evaluator.order import Order
from slsolver.kernel.evaluator.rules import Rule, Rules
from slsolver.kernel.evaluator.search import Search
from slsolver.kernel.evaluator.steps import plan
from slsolver.kernel.evaluator.survey import Survey
from slsolver.kernel.evaluator.verdicts import Verdict
from slsolver.logic.budget import Budget, OutOfSteps
from slsolver.logic.formulas import FALSE, TRUE, Formula, Junction, Linear
from slsolver.logic.model import Value
from slsolver.logic.symbols import Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Literal

    from slsolver.kernel.evaluator.steps import Plan
    from slsolver.pure.solver import PureSolver

Heap = dict[tuple[Sort, int], Value]
Question = tuple[Rule, tuple[Value, ...], frozenset[tuple[Sort, int]]]

MAX_NESTING = 24  # searches within searches, each a dozen frames of Python's stack
# Attempts on a rule that loops without taking a cell, each with a limit, since it may never end:
# the patience of a search or None for the table, and the steps.
ATTEMPTS = ((1, 200), (None, 20_000), (4, 5_000), (1024, 5_000))


class Judge:
    """What the parts of the evaluator share while they check one model."""

    def __init__(
        self,
        layout: dict[Sort, Sort],
        constants: dict[Var, Value],
        solver: PureSolver,
        budget: Budget,
    ) -> None:
        self.layout = layout
        self.constants = constants
        self.solver = solver
        self.budget = budget
        self.survey = Survey()
        self.rules = Rules(self)
        self.counters = Counters(self)
        self._order = Order(self.rules)
        self._plans: dict[tuple[Rule, int], list[Plan]] = {}
        self._open: list[tuple[Rule, tuple[Value, ...], Heap]] = []

    def possible(self, formula: Formula | None) -> Verdict:
        """Whether some integers satisfy the formula."""
        if formula is None or formula in (TRUE, FALSE):
            return None if formula is None else formula == TRUE
        parts = formula.parts if isinstance(formula, Junction) and formula.is_and else (formula,)
        if all(isinstance(p, Linear) and p.relation == "!=" and not p.modulus for p in parts):
            return True  # finitely many hyperplanes never cover the space
        found = self.solve(parts)
        return None if found is None else found is not False

    def solve(self, formulas: Iterable[Formula]) -> dict[Var, int] | Literal[False] | None:
        self.solver.budget = self.budget
        return self.solver.decide(self.solver.context(formulas))

    def plans(self, rule: Rule, unknown: int) -> list[Plan]:
        """The cases, for the arguments that are unknown. The one to try first comes last."""
        if (rule, unknown) not in self._plans:
            given = [param for i, param in enumerate(rule.params) if not unknown >> i & 1]
            cases = sorted(self.rules.cases(rule), key=lambda case: -len(case.atoms))
            self._plans[rule, unknown] = [
                plan(self, rule, self._order.of(rule, case, given), unknown) for case in cases
            ]
        return self._plans[rule, unknown]

    def holds(self, rule: Rule, args: tuple[Value, ...], heap: Heap) -> Verdict:
        if len(self._open) >= MAX_NESTING or (rule, args, heap) in self._open:
            return None
        self._open.append((rule, args, heap))
        try:
            search = Search(self, heap, 0, None)
            verdict = search.run(rule, args)
            for patience, steps in ATTEMPTS:
                if verdict is None and search.was_cut:
                    verdict = self._attempt(rule, args, heap, patience, steps + 4 * len(heap))
            return verdict
        finally:
            self._open.pop()

    def _attempt(
        self, rule: Rule, args: tuple[Value, ...], heap: Heap, patience: int | None, steps: int
    ) -> Verdict:
        outer = self.budget
        inner = self.budget = Budget(min(steps, outer.limit - outer.spent), outer.deadline)
        try:
            if patience is None:
                return Table(self, heap).solve(rule, args)
            return Search(self, heap, patience, None).run(rule, args)
        except OutOfSteps:
            return None
        finally:
            self.budget = outer
            outer.spend(inner.spent)


class Table:
    """Kleene's iteration, on just the calls that come up. An answer starts False and only rises."""

    def __init__(self, judge: Judge, heap: Heap) -> None:
        self.judge = judge
        self.heap = heap
        self.answers: dict[Question, Verdict] = {}
        self.readers: dict[Question, dict[Question, None]] = {}
        self.stale: dict[Question, None] = {}

    def solve(self, rule: Rule, args: tuple[Value, ...]) -> Verdict:
        goal = self.current = (rule, args, frozenset(self.heap))
        self.so_far(rule, args, self.heap)
        while self.stale and not self.answers[goal]:
            question = self.current = next(iter(self.stale))
            del self.stale[question]
            if not (before := self.answers[question]):
                heap = {key: cell for key, cell in self.heap.items() if key in question[2]}
                answer = Search(self.judge, heap, 0, self).run(question[0], question[1])
                if answer is not False and answer is not before:
                    self.answers[question] = answer
                    self.stale.update(self.readers[question])
        return self.answers[goal]

    def so_far(self, rule: Rule, args: tuple[Value, ...], heap: Heap) -> Verdict:
        question = (rule, args, frozenset(heap))
        if question not in self.answers:
            self.answers[question] = False
            self.stale[question] = None
        self.readers.setdefault(question, {})[self.current] = None
        return self.answers[question]
