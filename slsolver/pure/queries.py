"""The search's queries to an SMT solver: lowered by the kernel, under a budget, and with values."""

from __future__ import annotations

from time import monotonic

from slsolver.kernel.pure.lowering import MATCHING, NONLINEAR, Lowering
from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression, relation
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.budget import OutOfTime
from slsolver.pure.backend import open_solver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Iterable
    from typing import Any, Literal, TypeVar

    from slsolver.kernel.pure.smt import Node, Smt
    from slsolver.logic.budget import Budget

    Key = TypeVar("Key", bound=Expression)

STEPS_PER_INCOMPLETE_QUERY = 2_000  # with axioms or products, where most failures take all of them
QUERIES_PER_SOLVER = 2_000  # pySMT never frees a term, so its environment is dropped now and then
COUNTER_SIZE = 2**32  # at which Z3's count of its work starts again


class Backend:
    def __init__(self, name: str, is_infinite: Callable[[Expression], bool]) -> None:
        self.name = name
        self.queries = 0
        self._is_infinite = is_infinite
        self._lowering: Lowering | None = None

    def check(
        self, formulas: Collection[Expression], wanted: Iterable[Key], budget: Budget, steps: float
    ) -> dict[Key, int] | Literal[False] | None:
        """Values of `wanted` in a model, False if there is none, or None for unknown.

        A quantifier is a mere atom, except under `axiom`. The nil of a declared sort is 0.
        """
        budget.spend()  # which may give another search a turn here, so not once this is posed
        self.queries += 1
        if self._lowering is None or self.queries % QUERIES_PER_SOLVER == 0:
            self._lowering = _SearchLowering(open_solver(self.name), self._is_infinite)
        lowering = self._lowering
        if lowering.pose(formulas) & {MATCHING, NONLINEAR}:
            steps = min(steps, STEPS_PER_INCOMPLETE_QUERY)
        verdict = self._solve(lowering.smt, budget, steps)
        if not verdict:
            return None if verdict is None else False
        value = self._values(lowering.smt.solver)
        return {term: value(lowering.write(term)[0]) for term in wanted}

    def _solve(self, smt: Smt, budget: Budget, most_steps: float) -> bool | None:
        steps, before = min(most_steps, budget.remaining + 1), self._units_used(smt.solver)
        if budget.deadline is None:
            verdict = smt.solve(steps)
        else:
            verdict = smt.solve(steps, min(max(budget.deadline - monotonic(), 0), COUNTER_SIZE))
        used = (self._units_used(smt.solver) - before) % COUNTER_SIZE // smt.units_per_step
        if verdict is not None:
            budget.owe(used)
        elif budget.deadline is not None and monotonic() > budget.deadline:
            raise OutOfTime
        else:
            budget.spend(used + 1)
        return verdict

    def _units_used(self, solver: Any) -> int:
        if self.name == "cvc5":
            return int(solver.cvc5.getStatistics()["resource::resourceUnitsUsed"]["value"])
        statistics = solver.z3.statistics()  # in which a count of zero is not listed
        is_listed = "rlimit count" in statistics.keys()  # noqa: SIM118
        return int(statistics.get_key_value("rlimit count")) if is_listed else 0

    def _values(self, solver: Any) -> Callable[[Node], int]:
        """pySMT's `get_value` would copy Z3's whole model for each term."""
        model = solver.z3.model() if self.name == "z3" else None

        def value(term: Node) -> int:
            if model is None:
                constant = solver.get_value(term)
            else:
                found = model.eval(solver.converter.convert(term), model_completion=True)
                constant = solver.converter.back(found)
            number: int = constant.constant_value()
            return number if isinstance(number, bool) else int(number)

        return value


def axiom(formula: Expression) -> Apply:
    """The formula, with its quantifiers left to the back end."""
    return relation("open", formula)


class _SearchLowering(Lowering):
    """For normal forms, whose quantifiers the search instantiates itself."""

    def need(self, binder: Apply, is_open: bool) -> str | None:
        return super().need(binder, is_open) if is_open else None

    def symbol_of(self, term: Expression) -> tuple[object, Collection[Expression]]:
        return (term, term.variables) if term.op in BINDERS else super().symbol_of(term)

    def built_in(self, term: Expression, args: list[Node]) -> Node | None:
        if isinstance(term, Var) and term.is_nil and not term.sort.is_data:
            return self.smt.terms.Int(0)
        return None if term.op == "value" else super().built_in(term, args)
