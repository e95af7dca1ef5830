"""The prover: searches with different strategies take turns, so that none can starve another.

Lemmas usually shorten a proof, but a wrong conjecture can lead a search astray. So a search that
makes none runs beside the one that does, and finds whatever it would find alone.
"""

from __future__ import annotations

from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.rules import Weaken
from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap, predicates_of
from slsolver.logic.budget import UNLIMITED
from slsolver.logic.equations import has_theory
from slsolver.logic.parameters import (
    MAX_LEMMAS,
    MAX_ROUNDS,
    STRATEGY_LEAD,
    STRATEGY_TURN,
    WIDER_ROUNDS,
)
from slsolver.logic.turns import Turns
from slsolver.prove.alignment import calls
from slsolver.prove.analysis import Analysis
from slsolver.prove.backtracking import ProofSearch
from slsolver.prove.cite.vault import Vault, open_companions
from slsolver.prove.framing import close_as_identity, close_by_names
from slsolver.prove.goals import Goal
from slsolver.prove.pruning import is_refuted
from slsolver.prove.relevance import unrelated, with_shared_bounds
from slsolver.prove.simplify import DeadEnd, substituted, where_it_must_fail

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container, Sequence

    from slsolver.pure.solver import PureSolver

    Doubting = Callable[[SymbolicHeap], None]
    Suspecting = Callable[[Sequent], None]


class Prover:
    def __init__(self, solver: PureSolver, finds_lemmas: bool, is_mutual: bool) -> None:
        self.solver = solver
        self.analysis = Analysis(solver)
        self.finds_lemmas = finds_lemmas
        self.is_mutual = is_mutual
        self.stuck: Sequent | None = None
        self.given: dict[object, list[Goal]] = {}  # for each of the user's lemmas
        self._lemmas: list[Goal] = []
        self._latest: list[Goal] = []  # the inductions of the last search

    def take_as_given(self, name: object, proof: Proof) -> None:
        """Cite its roots from now on, or what the search made of them if they are about values."""
        from slsolver.kernel.terms.assertions import nested_in

        self.given[name] = [goal for goal in self._latest if goal.is_about_values]
        for root in proof.roots:
            goal = Goal(root.sequent, self.analysis)
            goal.is_open, goal.plain = False, root
            if not goal.is_about_values and nested_in(root.sequent) is None:
                self.given[name].append(goal)

    def keep_given(self, names: Container[object]) -> None:
        self.given = {name: goals for name, goals in self.given.items() if name in names}

    def prove(
        self,
        sequents: Sequence[Sequent],
        suspect: Suspecting | None = None,
        are_alike: bool = False,
    ) -> Proof | None:
        """None if a sequent seems invalid, or every round has failed on it.

        `suspect` is told of sequents with no right side, whose models would be counter-models.
        If the two sides `are_alike`, they are expected to have the same atoms.
        """
        roots = []
        for sequent in sequents:
            self.stuck = sequent
            if (root := self._prove_one(sequent, suspect, are_alike)) is None:
                return None
            roots.append(root)
        self.stuck = None
        return self.as_proof(_as_nodes(roots))

    def as_proof(self, roots: Sequence[Node]) -> Proof:
        """With the invariants that its steps rely on."""
        proof, known = Proof(tuple(roots), {}), self.analysis.invariants
        on_left = predicates_of([node.sequent.left for node in proof.nodes()])
        proof.invariants.update({p: known[p] for p in on_left if p in known})
        return proof

    def _prove_one(
        self, sequent: Sequent, suspect: Suspecting | None, are_alike: bool
    ) -> Goal | None:
        root = Goal(sequent, self.analysis)
        if root.context.refuted():
            root.close()
            return root
        if are_alike or self._has_abbreviation(sequent.left):
            steps = UNLIMITED if are_alike else STRATEGY_TURN
            with self.solver.budget.share(steps) as share, self.solver.charging(share):
                if close_by_names(substituted(root) or root, _close_at_once):
                    return root
        aside = dict.fromkeys(unrelated(root))
        facts = tuple(fact for fact in sequent.left.pure if fact not in aside)
        start = with_shared_bounds(root.then(Weaken({}, facts)) if aside else root)

        def suspect_whole(left: SymbolicHeap) -> None:
            if suspect is not None:
                suspect(Sequent(SymbolicHeap(left.atoms, (*left.pure, *aside)), ()))

        if self.analysis.definitions.reaches_iteration([sequent.left, *sequent.right]):
            if (left := _where_cells_differ(start)) is None:
                return root
            if left is not start.left:
                suspect_whole(left)
        return self._continued(root, start, suspect and suspect_whole)

    def _has_abbreviation(self, heap: SymbolicHeap) -> bool:
        return not all(self.analysis.definitions.is_recursive(each) for _, each in calls(heap))

    def _continued(self, root: Goal, last: Goal, suspect: Doubting | None) -> Goal | None:
        """A goal that seems invalid may only be too hard for the theories, so it is tried again."""
        found = self._search(last.sequent, suspect)
        if found is None and _has_theory(last.sequent):
            with self.solver.thoroughly():
                found = self._search(last.sequent, None)
        return found and _with_proof_of(last, found, root)

    def _search(self, sequent: Sequent, suspect: Doubting | None) -> Goal | None:
        strategies = dict.fromkeys([self.finds_lemmas, False])
        searches = [ProofSearch(sequent, self.analysis, self._vault(), each) for each in strategies]
        try:
            return self._by_turns(searches, suspect)
        finally:
            for search in searches:
                search.stop()
            proved = [
                goal
                for search in searches
                for goal in search.vault.inductive
                if goal not in search.vault.given
            ]
            self._latest = [
                goal for goal in proved if not goal.is_open and not open_companions(goal)
            ]
            self._lemmas = (self._lemmas + self._latest)[-MAX_LEMMAS:] if self.is_mutual else []

    def _vault(self) -> Vault:
        vault = Vault(self.is_mutual)
        vault.given = {goal: None for goals in self.given.values() for goal in goals}
        vault.inductive |= vault.given
        for lemma in dict.fromkeys([*self._lemmas, *vault.given]):
            vault.add(lemma)
        return vault

    def _by_turns(self, searches: list[ProofSearch], suspect: Doubting | None) -> Goal | None:
        """The first search has the longest turns."""
        first, *others = searches
        turns: Turns[ProofSearch] = Turns()
        turns.add(first, STRATEGY_TURN)
        for search in others:
            short_turn = STRATEGY_TURN // STRATEGY_LEAD
            turns.add(search, short_turn, weight=1 / STRATEGY_LEAD, delay=STRATEGY_TURN)
        for search in searches:
            search.start_round()
        while turns:
            with turns.next(self.solver.budget) as (search, turn):
                result = search.resume(turn)
                is_last_round = search.round.number + 1 == MAX_ROUNDS
                if result is not None and is_last_round:
                    turns.finish()
            self.stuck = first.stuck
            if result is True:
                return search.root
            if result is None:
                continue
            if search is first:
                if isinstance(result, DeadEnd) and self._seems_invalid(first, suspect):
                    return None
                self._strengthen_invariants(first)
            if not is_last_round:
                search.start_round()
        return None

    def _seems_invalid(self, search: ProofSearch, suspect: Doubting | None) -> bool:
        """For a search whose round has met a dead end."""
        root, is_first_round = search.root, search.round.number == 0
        if root.is_about_values:
            return search.is_refuted(root)
        if suspect and is_first_round and (left := where_it_must_fail(root)) is not None:
            suspect(left)
        return is_refuted(root.sequent, self.analysis.sampler, search.round.effort, by_shape=False)

    def _strengthen_invariants(self, search: ProofSearch) -> None:
        """After a round has failed: most proofs do without what this costs."""
        left, number = search.root.sequent.left, search.round.number
        if number + 1 in WIDER_ROUNDS:
            self.analysis.widen(left)
        if number == 0:
            self.analysis.tell_emptiness(left)
            if _has_theory(search.root.sequent):
                self.analysis.try_claims(search.root.sequent)
            for atom in left.atoms:
                self.analysis.bound_levels(atom, search.root.context)


def _close_at_once(goal: Goal) -> bool:
    if close_as_identity(goal) or close_as_identity(goal, up_to_equality=True):
        return True
    return goal.has_iterations and _where_cells_differ(goal) is None


def _where_cells_differ(goal: Goal) -> SymbolicHeap | None:
    from slsolver.prove.match.pointwise import where_cells_differ

    return where_cells_differ(goal)


def _has_theory(sequent: Sequent) -> bool:
    heaps = [sequent.left, *sequent.right]
    heaps += [case for predicate in predicates_of(heaps) for case in predicate.cases]
    return any(has_theory(formula) for heap in heaps for formula in heap.pure)


def _with_proof_of(last: Goal, found: Goal, root: Goal) -> Goal:
    """Put `found` itself in the place of `last`, since its inductions link back to it."""
    for node in Proof((root,), {}).nodes():
        node.premises = tuple(found if premise is last else premise for premise in node.premises)
    return found if root is last else root


def _as_nodes(roots: Sequence[Goal]) -> list[Node]:
    """The finished goals as plain nodes. A lemma keeps its node, so the kernel knows it."""
    copies: list[tuple[Goal, Node]] = []

    def plain(goal: Node) -> Node:
        assert isinstance(goal, Goal)
        if goal.plain is None:
            goal.plain = Node(goal.sequent)
            copies.append((goal, goal.plain))
        return goal.plain

    nodes = [plain(root) for root in roots]
    for goal, node in copies:  # grows as the premises are copied
        node.step, node.premises = goal.step, tuple(map(plain, goal.premises))
    return nodes
