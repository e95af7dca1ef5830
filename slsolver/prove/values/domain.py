"""The order of the tactics on values, and what else the search asks of such a goal."""

from __future__ import annotations

from functools import partial

from slsolver.kernel.conclusions import Conclusion
from slsolver.kernel.proof import Node
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.pure.lowering import expression_of
from slsolver.kernel.rules import Axiom, Weaken, premises_of
from slsolver.kernel.value_rules import Specialise
from slsolver.prove.domain import Domain
from slsolver.prove.moves import Score
from slsolver.prove.order import ALWAYS, FUEL, LEMMAS, moves_for
from slsolver.prove.values import cite, cut, generalise, match
from slsolver.prove.values.simplify import simplify
from slsolver.prove.values.workbench import facts_of, outline, workbench

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.cite.vault import Vault
    from slsolver.prove.goals import Goal
    from slsolver.prove.moves import Attempt, Move, Tactic
    from slsolver.prove.rounds import Round

ORDER: list[tuple[Tactic, int]] = [
    (cite.ancestor, ALWAYS),
    (cite.lemma, ALWAYS),
    (cut.by_signs, LEMMAS | FUEL),
    (match.on_condition, ALWAYS),
    (partial(match.on_blocker, score=Score.ROOTED), FUEL),
    (generalise.generalised, LEMMAS | FUEL),
    (cut.by_equation, LEMMAS | FUEL),
    (partial(match.on_blocker, score=Score.LOOSE), FUEL),
]


class Values(Domain):
    def simplified(self, goal: Goal, round_: Round) -> Goal | None:
        return simplify(goal)

    def link(self, goal: Goal, vault: Vault) -> Goal | None:
        return cite.link(goal, vault)

    def shape(self, goal: Goal) -> object:
        return outline(facts_of(goal))

    def moves(self, attempt: Attempt) -> Iterator[Move]:
        return moves_for(attempt, ORDER)

    def is_refuted(self, goal: Goal, round_: Round) -> bool:
        facts = map(expression_of, goal.left.pure)
        return workbench(goal).can_hold(workbench(goal).normal(facts), round_.effort)

    def is_absurd(self, goal: Goal) -> bool:
        return False  # `simplified` has asked, where that could help

    def confirms(self, goal: Goal) -> bool:
        """The tactics rewrite on their own. The pure solver is asked only of steps that stay."""
        confirmed, pending = workbench(goal).confirmed, list[Node]([goal])
        for node in pending:
            if node.step not in confirmed:
                try:
                    if isinstance(node.step, Axiom | Weaken):
                        premises_of(Conclusion(node.sequent, {}, goal.analysis.solver), node.step)
                except Rejected:
                    return False
                is_citation = isinstance(node.step, Specialise)
                pending += node.premises[is_citation:]
        confirmed.update(node.step for node in pending)
        return True
