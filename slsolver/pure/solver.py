"""Who answers a pure query: our own procedures first, then the theories, then the back end."""

from __future__ import annotations

from contextlib import contextmanager
from functools import cached_property

from slsolver.kernel.terms.formulas import Formula, conjuncts
from slsolver.logic.budget import Budget
from slsolver.logic.equations import has_theory
from slsolver.logic.parameters import MAX_DECISIONS, QUICK_DECISIONS, STEPS_PER_QUERY
from slsolver.pure.context import Context, ContextDecider
from slsolver.pure.search import Backtracking, TooHard, values_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable, Iterator
    from typing import Literal

    from slsolver.kernel.hints import Hints
    from slsolver.kernel.terms.expressions import Apply
    from slsolver.kernel.terms.model import HeapModel
    from slsolver.kernel.terms.symbols import Sort, Var
    from slsolver.pure.combination import Combination
    from slsolver.pure.interpretation import Interpretation
    from slsolver.pure.last_resort import LastResort


class PureSolver(ContextDecider):
    """With `pure="backend"`, no answer rests on our own decision procedures."""

    def __init__(
        self, backend: str = "z3", pure: str = "builtin", locations: Container[Sort] | None = None
    ) -> None:
        self.locations = locations
        self.is_builtin = pure == "builtin"
        self.budget = Budget()
        self.query_steps = STEPS_PER_QUERY
        self.backend_queries = 0
        self.is_thorough = False
        self._backend_name = backend
        self._combination: Combination | None = None
        self._guide = None if self.is_builtin else PureSolver(backend, locations=locations)

    @contextmanager
    def charging(self, budget: Budget, query_steps: float | None = None) -> Iterator[None]:
        """Queries inside spend this budget, and each at most `query_steps` in the back end."""
        before = self.budget, self.query_steps
        self.budget, self.query_steps = budget, query_steps or self.query_steps
        try:
            yield
        finally:
            self.budget, self.query_steps = before

    @contextmanager
    def thoroughly(self, is_on: bool = True) -> Iterator[None]:
        """A query inside that the theories leave open goes to the last resort."""
        before = self.is_thorough, self.guide.is_thorough
        self.is_thorough = self.guide.is_thorough = is_on
        try:
            yield
        finally:
            self.is_thorough, self.guide.is_thorough = before

    @cached_property
    def last_resort(self) -> LastResort:
        from slsolver.pure.last_resort import LastResort

        return LastResort(self, self._backend_name)

    @property
    def guide(self) -> PureSolver:
        """One that uses our own procedures in any mode, for guesses that the caller checks."""
        return self._guide or self

    @cached_property
    def hints(self) -> Hints:  # type: ignore[override]
        from slsolver.pure.hints.advisor import Advisor  # which loads the evaluator

        return Advisor(self.guide)

    @property
    def theories(self) -> Combination:
        if self._combination is None:
            from slsolver.pure.combination import Combination

            self._combination = Combination(self, self._backend_name)
        return self._combination

    def context(self, formulas: Iterable[Formula] = ()) -> Context:
        return Context(self).assume(formulas)

    def open_values(self, facts: list[Apply], model: HeapModel) -> list[Apply]:
        from slsolver.pure.open_values import open_values  # which loads the evaluator

        return open_values(facts, model)

    def is_assumed(self, formula: Formula, context: Context) -> bool:
        return self.theories.is_among(formula, context.assumed)

    def settle(self, context: Context) -> Context | None:
        """An extension with no open disjunction, satisfiable but for its constraints, if easy."""
        try:
            return _leaf_of(context)
        except TooHard:
            return None

    def is_refuted_without_theories(self, context: Context) -> bool:
        try:
            return _leaf_of(context) is None
        except TooHard:
            return False

    def decide(self, context: Context) -> dict[Var, int] | Literal[False] | None:
        """A model, False if there is none, or None. Only `interpret` gives theories a model."""
        answer = self._decide(context)
        if answer is None and self.is_thorough:
            return False if self.last_resort.refutation(conjuncts(context.assumed)) else None
        return answer

    def _decide(self, context: Context) -> dict[Var, int] | Literal[False] | None:
        if self.is_builtin:
            try:
                leaf = _leaf_of(context)
            except TooHard:
                pass
            else:
                if leaf is None:
                    return False
                if not leaf.constraints:
                    return values_of(leaf)
                return False if self.theories.refutes_case_by_case(context, leaf) else None
        if context.constraints or any(map(has_theory, context.assumed)):
            is_refuted = self.theories.refutes(context.assumed) or (
                not self.is_builtin and self.theories.refutes_in_parts(context)
            )
            return False if is_refuted else None
        return self.theories.decide_linear(context.assumed)

    def interpret(self, formulas: Iterable[Formula]) -> Interpretation | Literal[False] | None:
        """A guess at a model in all theories, False if there is none, or None."""
        from slsolver.pure.interpretation import interpret

        return interpret(self.context(formulas), self.theories)


def _leaf_of(context: Context) -> Context | None:
    """What the search finds stays with the context, for its later queries. Raises `TooHard`."""
    leaf = Backtracking(QUICK_DECISIONS if context.constraints else MAX_DECISIONS).satisfy(context)
    if leaf is not None:
        context.solution = leaf.solution
        if not leaf.constraints:
            context.adopt_example(leaf)
    return leaf
