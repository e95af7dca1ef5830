"""The search's queries to an SMT solver: lowered by the kernel, under a budget, and with values."""

from __future__ import annotations

from time import monotonic

from slsolver.kernel.pure.lowering import Lowering
from slsolver.kernel.pure.needs import MATCHING, NONLINEAR
from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression, relation
from slsolver.kernel.terms.symbols import NATIVE, Sort, Var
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
    def __init__(
        self,
        name: str,
        keeps_size: Callable[[Expression], bool],
        kind: type[Lowering] | None = None,
        seconds: float = COUNTER_SIZE,
    ) -> None:
        self._kind = kind or _SearchLowering
        self._seconds = seconds  # for one query
        self.name = name
        self.queries = 0
        self._keeps_size = keeps_size
        self._lowering: Lowering | None = None

    def check(
        self, formulas: Collection[Expression], wanted: Iterable[Key], budget: Budget, steps: float
    ) -> dict[Key, Any] | Literal[False] | None:
        """Values of `wanted` in a model, False if there is none, or None for unknown.

        A quantifier is a mere atom, except under `axiom`. The nil of a declared sort is 0.
        """
        budget.spend()  # which may give another search a turn here, so not once this is posed
        self.queries += 1
        if self._lowering is None or self.queries % QUERIES_PER_SOLVER == 0:
            self._lowering = self._kind(open_solver(self.name), self._keeps_size)
        lowering = self._lowering
        if lowering.pose(formulas) & {MATCHING, NONLINEAR}:
            steps = min(steps, STEPS_PER_INCOMPLETE_QUERY)
        verdict = self._solve(lowering.smt, budget, steps)
        if not verdict:
            return None if verdict is None else False
        value = self._values(lowering.smt.solver)
        values = {term: value(lowering.write(term)[0], term.sort) for term in wanted}
        return None if None in values.values() else values

    def _solve(self, smt: Smt, budget: Budget, most_steps: float) -> bool | None:
        steps, before = min(most_steps, budget.remaining + 1), self._units_used(smt.solver)
        verdict = smt.solve(steps, seconds_left(budget, self._seconds))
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

    def _values(self, solver: Any) -> Callable[[Node, Sort], Any]:
        """pySMT's `get_value` would copy Z3's whole model for each term."""
        model = solver.z3.model() if self.name == "z3" else None

        def value(term: Node, sort: Sort) -> Any:
            own = solver.converter.convert(term)
            found = solver.cvc5.getValue(own) if model is None else model.eval(own, True)
            if sort.kind in NATIVE:
                from slsolver.pure.replies import scalar_in  # which loads the kernel's reader

                return scalar_in(str(found) if model is None else found.sexpr())
            number = solver.converter.back(found).constant_value()
            return number if isinstance(number, bool) else int(number)

        return value


def seconds_left(budget: Budget, most: float) -> float:
    return most if budget.deadline is None else min(max(budget.deadline - monotonic(), 0), most)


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
        is_element = term.op == "value" and not term.sort.is_data
        return None if is_element else super().built_in(term, args)
