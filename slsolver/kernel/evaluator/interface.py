"""What the searches may use of the evaluator, which `evaluate.py` completes."""

from __future__ import annotations

from slsolver.kernel.evaluator.program import Program

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from slsolver.kernel.evaluator.residuals import Heap, Stack
    from slsolver.kernel.hints import Hints
    from slsolver.kernel.pure.decider import Decider
    from slsolver.kernel.terms.expressions import Expression
    from slsolver.kernel.terms.model import HeapModel
    from slsolver.kernel.terms.problem import Function, Problem

WORK_PER_STEP = 16


class Evaluation:
    """If it `is_total`, what the model leaves open has the first value of its sort."""

    is_inductive: Callable[[Function], bool]  # it is a least fixed point, and its body is not run

    def __init__(self, problem: Problem, model: HeapModel, solver: Decider, hints: Hints) -> None:
        constants = [*problem.constants, *[sort.nil for sort in problem.heap]]
        self.program = Program({each: model.values[each] for each in constants}, model.universes)
        self.layout = problem.heap
        self.model = model
        self.solver = solver
        self.hints = hints
        self.is_total = False
        self.work = 0  # terms and calls. The searches pace themselves by it, and not by the meter
        self._paid = 0

    def value(self, term: Expression, stack: Stack, heap: Heap) -> Any:
        """A value or a residual. A variable that the stack lacks stands for itself."""
        raise NotImplementedError

    def counts(self, counter: Function, args: list[Any]) -> bool:
        """True only if the predicate holds of the empty heap."""
        raise NotImplementedError

    def spend(self, work: int = 1) -> None:
        self.work += work
        if self.work >= self._paid + WORK_PER_STEP:
            steps = (self.work - self._paid) // WORK_PER_STEP
            self._paid += steps * WORK_PER_STEP
            self.solver.budget.spend(steps)

    def ordered(self, kind: str, items: list[Any], about: Any = None) -> list[Any]:
        """The hint is only a key to sort by, so it cannot drop an item."""
        hint = self.hints.ranks(self, kind, items, about) if len(items) > 1 else ()
        ranks = dict(enumerate(hint))
        return [items[at] for at in sorted(range(len(items)), key=lambda at: ranks.get(at, 0))]
