"""The prover: searches with different strategies take turns, so that none can starve another.

Lemmas usually shorten a proof, but a wrong conjecture can lead a search astray. So a search that
makes none runs beside the one that does, and finds whatever it would find alone.
"""

from __future__ import annotations

from slsolver.kernel.proof import Node, Proof
from slsolver.logic.budget import UNLIMITED
from slsolver.logic.heaps import Sequent, predicates_of
from slsolver.logic.parameters import (
    MAX_LEMMAS,
    PROOF_ROUNDS,
    STEPS_WITHOUT_LAWS,
    STRATEGY_LEAD,
    STRATEGY_TURN,
    WIDER_ROUNDS,
)
from slsolver.prove.analysis import Analysis
from slsolver.prove.backtracking import Search
from slsolver.prove.goals import Goal
from slsolver.prove.hypotheses import Vault, open_companions
from slsolver.prove.pruning import is_refuted
from slsolver.prove.simplify import DeadEnd, where_it_must_fail

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from slsolver.pure.solver import PureSolver


class Prover:
    def __init__(self, solver: PureSolver, finds_lemmas: bool, is_mutual: bool) -> None:
        self.solver = solver
        self.analysis = Analysis(solver)
        self.finds_lemmas = finds_lemmas
        self.is_mutual = is_mutual
        self.stuck: Sequent | None = None
        self._lemmas: list[Goal] = []

    def prove(
        self, sequents: Sequence[Sequent], suspect: Callable[[Sequent], None]
    ) -> Proof | None:
        """None if a sequent seems invalid, or every round has failed on it.

        `suspect` is told of sequents with no right side, whose models would be counter-models.
        """
        roots = []
        for sequent in sequents:
            self.stuck = sequent
            if (root := self._prove_one(sequent, suspect)) is None:
                return None
            roots.append(root)
        self.stuck = None
        return self._as_proof(roots)

    def _prove_one(self, sequent: Sequent, suspect: Callable[[Sequent], None]) -> Goal | None:
        root = Goal(sequent, self.analysis)
        if root.context.refuted():
            root.close()
            return root
        functions = self.analysis.functions(sequent) if self.finds_lemmas else []
        if not functions:
            return self._search(sequent, suspect)
        if (found := self._search(sequent, suspect, STEPS_WITHOUT_LAWS)) is not None:
            return found
        from slsolver.prove.laws import with_laws

        last = with_laws(root, functions)
        if (found := self._search(last.sequent, suspect)) is None:
            return None
        last.justification = found.justification
        return root

    def _search(
        self, sequent: Sequent, suspect: Callable[[Sequent], None], steps: float = UNLIMITED
    ) -> Goal | None:
        strategies = dict.fromkeys([self.finds_lemmas, False])
        searches = [Search(sequent, self.analysis, self._vault(), each) for each in strategies]
        query_steps = self.solver.query_steps
        try:
            return self._by_turns(searches[:], suspect, steps)
        finally:
            self.solver.query_steps = query_steps
            for search in searches:
                search.stop()
            proved = [goal for search in searches for goal in search.vault.inductive]
            kept = [goal for goal in proved if not goal.is_open and not open_companions(goal)]
            self._lemmas = (self._lemmas + kept)[-MAX_LEMMAS:] if self.is_mutual else []

    def _vault(self) -> Vault:
        vault = Vault(self.is_mutual)
        for lemma in self._lemmas:
            vault.add(lemma)
        return vault

    def _by_turns(
        self, searches: list[Search], suspect: Callable[[Sequent], None], steps: float
    ) -> Goal | None:
        first, sequent = searches[0], searches[0].root.sequent
        for search in searches:
            search.start_round()
        while searches and first.spent < steps:
            search = min(
                searches,
                key=lambda s: s.spent if s is first else STRATEGY_LEAD * s.spent + STRATEGY_TURN,
            )
            result = search.resume(
                STRATEGY_TURN if search is first else STRATEGY_TURN // STRATEGY_LEAD
            )
            self.stuck = first.stuck
            if result is True:
                return search.root
            if result is None:
                continue
            number = search.round.number
            if isinstance(result, DeadEnd) and search is first:
                if not number and (left := where_it_must_fail(search.root)) is not None:
                    suspect(Sequent(left, ()))
                if is_refuted(sequent, self.analysis.sampler, search.round.effort, by_shape=False):
                    return None
            if number + 1 in WIDER_ROUNDS and search is first:
                self.analysis.widen(sequent.left)
            if not number and search is first:
                self.analysis.tell_emptiness(sequent.left)
                for atom in sequent.left.atoms:
                    self.analysis.bound_levels(atom, search.root.context)
            if number + 1 < PROOF_ROUNDS:
                search.start_round()
            else:
                searches.remove(search)
        return None

    def _as_proof(self, roots: Sequence[Goal]) -> Proof:
        """The finished goals as plain nodes. A lemma keeps its node, so the kernel knows it."""
        copies: list[tuple[Goal, Node]] = []

        def plain(goal: Node) -> Node:
            assert isinstance(goal, Goal)
            if goal.plain is None:
                goal.plain = Node(goal.sequent)
                copies.append((goal, goal.plain))
            return goal.plain

        proof = Proof(tuple(map(plain, roots)), {})
        for goal, node in copies:
            node.step, node.premises = goal.step, tuple(map(plain, goal.premises))
        for predicate in predicates_of([node.sequent.left for node in proof.nodes()]):
            if predicate in self.analysis.invariants:
                proof.invariants[predicate] = self.analysis.invariants[predicate]
        return proof
