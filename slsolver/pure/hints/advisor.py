"""The solver's answers to the evaluator's requests for hints."""

from __future__ import annotations

from slsolver.kernel.hints import Hints
from slsolver.pure.hints.order import goal_ranks, is_precise

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from slsolver.kernel.evaluator.existentials import Existential
    from slsolver.kernel.evaluator.interface import Evaluation
    from slsolver.kernel.hints import Move
    from slsolver.kernel.terms.model import Value
    from slsolver.kernel.terms.symbols import Sort, Var
    from slsolver.pure.hints.guesses import Guide


class Advisor(Hints):
    """`guide` finds the values to try, and foresees what can be refuted."""

    def __init__(self, guide: Guide) -> None:
        self._guide = guide

    def ranks(self, asker: Evaluation, kind: str, items: list[Any], about: Any) -> Sequence[int]:
        if kind == "goals":
            return goal_ranks(asker.program, items, *about)
        if kind == "conjuncts":
            return [int(not is_precise(asker.program, conjunct)) for conjunct in items]
        from slsolver.pure.hints.arrangement import variable_ranks

        return variable_ranks(asker.program, items, about)

    def moves(self, asker: Existential, facts: list[Any], unknowns: list[Var]) -> Iterable[Move]:
        from slsolver.pure.hints.guesses import Guesser

        return Guesser(asker, facts, unknowns, self._guide).moves()

    def domain(self, asker: Evaluation, sort: Sort, arguments: list[Value]) -> list[Value]:
        from slsolver.pure.hints.arrangement import domain

        return domain(asker.model, sort, arguments)
