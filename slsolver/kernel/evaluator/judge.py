"""Whether a rule holds of a heap: the least fixed point, found by searches of growing reach."""

from __future__ import annotations

from slsolver.kernel.evaluator.heap_free import Counters, may_take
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

MAX_NESTING = 24  # searches within searches, each a dozen frames of Python's stack
# Attempts on a rule that loops without taking a cell: a search with some patience, or a table.
# Each has a limit on steps, since it might never end.
ATTEMPTS = ((1, 200), ("symbolic", 10_000), ("ground", 8_000), (4, 1_000), (1024, 2_000))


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
            verdict = self.possible(search.run(rule, args))
            if verdict is not None or not search.was_cut:
                return verdict
            if not may_take(rule, self.rules.cases, {sort for sort, _ in heap}):
                return False
            for method, steps in ATTEMPTS:
                if verdict is None:
                    verdict = self._attempt(rule, args, heap, method, steps + 4 * len(heap))
            return verdict
        finally:
            self._open.pop()

    def _attempt(
        self, rule: Rule, args: tuple[Value, ...], heap: Heap, method: object, steps: int
    ) -> Verdict:
        outer = self.budget
        inner = self.budget = Budget(min(steps, outer.limit - outer.spent), outer.deadline)
        try:
            if isinstance(method, int):
                return self.possible(Search(self, heap, method, None).run(rule, args))
            from slsolver.kernel.evaluator.table import Table

            return Table(self, heap, method == "symbolic").solve(rule, args)
        except OutOfSteps:
            return None
        finally:
            self.budget = outer
            outer.spend(inner.spent)
