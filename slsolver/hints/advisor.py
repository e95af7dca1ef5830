"""The solver's answers to the evaluator's requests for hints."""

from __future__ import annotations

from slsolver.hints.order import goal_ranks, is_precise
from slsolver.kernel.hints import Hints

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from slsolver.kernel.evaluate import Evaluator
    from slsolver.kernel.evaluator.existentials import Existential
    from slsolver.kernel.hints import Move
    from slsolver.kernel.terms.model import Value
    from slsolver.kernel.terms.symbols import Sort, Var
    from slsolver.pure.solver import PureSolver


class Advisor(Hints):
    """`guide` finds the values to try, and foresees what can be refuted."""

    def __init__(self, guide: PureSolver) -> None:
        self._guide = guide

    def ranks(self, asker: Evaluator, kind: str, items: list[Any], about: Any) -> Sequence[int]:
        if kind == "goals":
            return goal_ranks(asker.program, items, *about)
        if kind == "conjuncts":
            return [int(not is_precise(asker.program, conjunct)) for conjunct in items]
        from slsolver.hints.arrangement import variable_ranks

        return variable_ranks(asker.program, items, about)

    def moves(self, asker: Existential, facts: list[Any], unknowns: list[Var]) -> Iterable[Move]:
        from slsolver.hints.guesses import Guesser

        return Guesser(asker, facts, unknowns, self._guide).moves()

    def domain(self, asker: Evaluator, sort: Sort, arguments: list[Value]) -> list[Value]:
        from slsolver.hints.arrangement import domain

        return domain(asker.model, sort, arguments)
