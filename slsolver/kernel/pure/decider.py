"""All that the rules and the evaluator ask about pure formulas: whether some are contradictory.

Only a yes is trusted, and "could not tell" is a no. A checker answers with `checker.py`, through
pySMT. The solver passes in a quicker procedure of its own.
"""

from __future__ import annotations

from slsolver.kernel.hints import Hints
from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.symbols import NATIVE, Sort, is_infinite

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable, Mapping

    from slsolver.kernel.terms.formulas import Formula
    from slsolver.kernel.terms.model import HeapModel

Instances = list[tuple[str, tuple[Expression, ...]]]  # an axiom's name, and its arguments


class Rejected(Exception):
    """The proof is wrong. The arguments are a complaint and what it is about."""

    def __str__(self) -> str:
        return ": ".join(map(str, self.args))


def require(condition: bool, complaint: str, culprit: object) -> None:
    if not condition:
        raise Rejected(complaint, culprit)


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

    def implies_by_cases(self, formula: Formula) -> bool:
        """The same question, about a disjunction that a procedure may do well to split."""
        return self.implies(formula)


class Decider:
    """Of the declared sorts, only the `locations` are known to be infinite. With None, all are."""

    budget: Meter
    locations: Container[Sort] | None
    hints = Hints()  # for the evaluator

    def is_infinite(self, term: Expression) -> bool:
        return is_infinite(term.sort, self.locations)

    def keeps_size(self, term: Expression) -> bool:
        """Whether its sort is lowered to one with as many values, so that it can be quantified."""
        return self.is_infinite(term) or term.sort.kind in NATIVE

    def context(self, formulas: Iterable[Formula] = ()) -> Facts:
        raise NotImplementedError

    def given(self, instances: Instances) -> Decider:
        """For the questions of one step, with the instances that its certificate names."""
        return self

    def knowing(self, refutations: Mapping[tuple[Formula, ...], Instances]) -> Decider:
        """For questions outside any step, with the instances for some up to renaming."""
        return self

    def open_values(self, facts: list[Apply], model: HeapModel) -> list[Apply]:
        """What `value_of` makes of their terms like `x div 0`. No verdict asks for this."""
        return []
