"""What the search asks of a goal. These are the answers for heaps: see also `values/`."""

from __future__ import annotations

from slsolver.prove import order
from slsolver.prove.order import moves_for
from slsolver.prove.pruning import is_refuted, shape_of
from slsolver.prove.simplify import simplify

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.cite.vault import Vault
    from slsolver.prove.goals import Goal
    from slsolver.prove.moves import Attempt, Move
    from slsolver.prove.rounds import Round


class Domain:
    def simplified(self, goal: Goal, round_: Round) -> Goal | None:
        """The goal that is left, or None if the proof is complete. Raises `DeadEnd`."""
        return simplify(goal, round_.trusts_invariants)

    def link(self, goal: Goal, vault: Vault) -> Goal | None:
        """Finish the goal as an instance of a hypothesis, and return that."""
        return vault.link(goal)

    def shape(self, goal: Goal) -> object:
        """A key that goals share only if they differ in the names of their variables."""
        return shape_of(goal.sequent)

    def moves(self, attempt: Attempt) -> Iterator[Move]:
        return moves_for(attempt, order.ORDER)

    def is_refuted(self, goal: Goal, round_: Round) -> bool:
        """By a small counter-model."""
        sampler = goal.analysis.sampler
        return is_refuted(goal.sequent, sampler, round_.effort, round_.trusts_invariants)

    def is_absurd(self, goal: Goal) -> bool:
        """Whether its left side is contradictory. Asked once a move has failed."""
        return goal.context.refuted()

    def confirms(self, goal: Goal) -> bool:
        """Of a goal whose premises are proved: whether the kernel will take the steps to them."""
        return True
