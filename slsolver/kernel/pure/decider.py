"""All that the rules and the evaluator ask about pure formulas: whether some are contradictory.

Only a yes is trusted, and "could not tell" is a no. A checker answers with `checker.py`, through
pySMT. The solver passes in a quicker procedure of its own.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.kernel.terms.expressions import Expression
    from slsolver.kernel.terms.formulas import Formula

    Instances = list[tuple[str, tuple[Expression, ...]]]  # an axiom's name, and its arguments


class Meter:
    """Counts work, in steps of some tens of microseconds. A subclass may raise to stop it."""

    __slots__ = ("spent",)

    def __init__(self) -> None:
        self.spent = 0

    def spend(self, steps: int = 1) -> None:
        self.spent += steps


class Facts:
    """Pure assumptions. They never change: `assume` gives new ones."""

    __slots__ = ()

    def assume(self, formulas: Iterable[Formula]) -> Facts:
        raise NotImplementedError

    def refuted(self) -> bool:
        raise NotImplementedError

    def implies(self, formula: Formula) -> bool:
        return self.assume([formula.negate()]).refuted()


class Decider:
    budget: Meter

    def context(self, formulas: Iterable[Formula] = ()) -> Facts:
        raise NotImplementedError

    def given(self, instances: Instances) -> Decider:
        """For the questions of one step, with the instances that its certificate names."""
        return self
