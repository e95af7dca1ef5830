"""The proof search: depth first with backtracking, in rounds that allow more and more.

*Fuel* limits the unfoldings, citations and case splits on a path. *Discrepancies* limit how often
the path departs from the first move that samples do not refute (Harvey and Ginsberg, IJCAI 1995).
Both are refilled whenever the goal becomes smaller than it has been, so a long chain of easy steps
needs no more of them than one step.
"""

from __future__ import annotations

from slsolver.kernel.proof import Choose, Induct, Node, Proof
from slsolver.logic.formulas import Equal, Formula, Linear, Owner
from slsolver.logic.heaps import ANY_HEAP, Sequent, predicates_of
from slsolver.logic.symbols import Var
from slsolver.prove.alignment import calls
from slsolver.prove.analysis import Analysis
from slsolver.prove.framing import close_by_framing
from slsolver.prove.goals import Goal
from slsolver.prove.hypotheses import Vault, merge_companions, open_companions
from slsolver.prove.pruning import is_refuted
from slsolver.prove.rounds import Round
from slsolver.prove.simplify import DeadEnd, simplify, where_it_must_fail
from slsolver.prove.tactics.moves import Attempt, Move
from slsolver.prove.tactics.order import tactics_for
from slsolver.prove.unify import pairings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from slsolver.pure.solver import PureSolver

ROUNDS = 12
WIDER_ROUNDS = (1, 3)  # in which invariants that were cut short get more base pairs
MAX_MISSING = 2  # facts that a failed goal hands up
STEPS_PER_ATOM = 3000  # for the first round; each later one gets twice as many
MAX_LEMMAS = 200  # kept between queries


class RoundOver(Exception):
    """A round that drags on is cut short: the next has larger samples and other ways to go."""


class Allowance:
    __slots__ = ("discrepancies", "fuel", "record")

    def __init__(self, fuel: int, discrepancies: int, record: float) -> None:
        self.fuel = fuel
        self.discrepancies = discrepancies
        self.record = record  # the least weight of a goal on the path


class Prover:
    def __init__(self, solver: PureSolver, finds_lemmas: bool, is_mutual: bool) -> None:
        self.solver = solver
        self.analysis = Analysis(solver)
        self.anatomy = self.analysis
        self.finds_lemmas = finds_lemmas
        self.is_mutual = is_mutual
        self.vault = Vault(is_mutual)
        self.stuck: Sequent | None = None
        self._lemmas: list[Goal] = []
        self._round = Round(0, finds_lemmas)
        self._round_ends = 0
        self._refuted: dict[object, bool] = {}
        self._path: dict[object, int | None] = {}  # how far each ancestor's heap had shrunk
        self._failed: dict[object, tuple[int, int]] = {}

    def prove(
        self, sequents: Sequence[Sequent], suspect: Callable[[Sequent], None]
    ) -> Proof | None:
        """None if a sequent seems invalid, or every round has failed on it.

        `suspect` is told of sequents with no right side, whose models would be counter-models.
        """
        roots = []
        for sequent in sequents:
            self.stuck = sequent  # until the search names a smaller goal
            if (root := self._in_rounds(sequent, suspect)) is None:
                return None
            roots.append(root)
        self.stuck = None
        return self._as_proof(roots)

    def _in_rounds(self, sequent: Sequent, suspect: Callable[[Sequent], None]) -> Goal | None:
        self.vault, self._refuted = Vault(self.is_mutual), {}
        for lemma in self._lemmas:
            self.vault.add(lemma)
        root = Goal(sequent, self.analysis)
        if root.context.refuted():
            root.close()
            return root
        steps = STEPS_PER_ATOM * max(1, _weight(sequent) + len(sequent.left.atoms))
        try:
            for number in range(ROUNDS):
                earlier, self._round = self._round, Round(number, self.finds_lemmas)
                self._failed, self._path = {}, {}
                self._round_ends = self.solver.budget.spent + (steps << number)
                is_kept = earlier.trusts_invariants == self._round.trusts_invariants
                self._refuted = {key: True for key, v in self._refuted.items() if v and is_kept}
                if number in WIDER_ROUNDS and self.analysis.widen(root.left):
                    root = Goal(sequent, self.analysis)
                try:
                    if self._prove(root, Allowance(0, 0, float("inf"))):
                        return root
                except RoundOver:
                    pass
                except DeadEnd:
                    if not number and (left := where_it_must_fail(root)) is not None:
                        suspect(Sequent(left, ()))
                    if is_refuted(
                        sequent, self.analysis.sampler, self._round.effort, by_shape=False
                    ):
                        return None
            return None
        finally:
            kept = [g for g in self.vault.inductive if not g.is_open and not open_companions(g)]
            self._lemmas = (self._lemmas + kept)[-MAX_LEMMAS:] if self.is_mutual else []

    def _as_proof(self, roots: Sequence[Goal]) -> Proof:
        """The finished goals as plain nodes."""
        plain = {goal: Node(goal.sequent) for goal in Proof(tuple(roots), {}).nodes()}
        for goal, node in plain.items():
            node.step, node.premises = goal.step, tuple([plain[p] for p in goal.premises])
        on_left = predicates_of([node.sequent.left for node in plain])
        invariants = self.analysis.invariants
        return Proof(
            tuple([plain[root] for root in roots]),
            {predicate: invariants[predicate] for predicate in on_left if predicate in invariants},
        )

    def _prove(
        self, start: Goal, allowance: Allowance, is_lemma: bool = False, is_doubted: bool = False
    ) -> bool:
        """Raises DeadEnd if the goal seems to have a counter-model."""
        goal = simplify(start, self._round.trusts_invariants)
        start.companions = {}
        if goal is None or self._is_identity(goal):
            return True
        if (entry := self.vault.link(goal)) is not None:
            merge_companions(start.companions, open_companions(entry), goal.shrunk - start.shrunk)
            return True
        if (weight := _weight(goal.sequent)) < allowance.record:
            allowance = Allowance(self._round.fuel, self._round.number, weight)
        key = (_shape(goal.sequent), is_lemma)
        if (is_doubted or key[0] in self._refuted) and self._is_refuted(goal, key[0]):
            raise DeadEnd
        if self._path.get(key[0]) == goal.shrunk:
            raise DeadEnd  # a circle: some other move must be the way
        fuel, discrepancies = self._failed.get(key, (-1, -1))
        if allowance.fuel <= fuel and allowance.discrepancies <= discrepancies:
            return False
        since = len(self.vault.entries)
        self.vault.add(goal)
        goal.is_open, is_proved = True, False
        outer, self._path[key[0]] = self._path.get(key[0]), goal.shrunk
        try:
            is_proved = self._search(goal, allowance, is_lemma, key[0])
        finally:
            self._path[key[0]] = outer
            if not is_proved:
                self.vault.forget(since, goal)
        if not is_proved:
            self._failed[key] = (allowance.fuel, allowance.discrepancies)
            return False
        goal.companions.pop(goal, None)
        goal.finish()
        if not self.is_mutual:
            self.vault.forget(since, goal)
        if start is not goal:
            merge_companions(start.companions, goal.companions, goal.shrunk - start.shrunk)
        return True

    def _search(self, goal: Goal, allowance: Allowance, is_lemma: bool, shape: object) -> bool:
        attempt = Attempt(goal, self.vault, self._round, allowance.fuel > 0, is_lemma)
        discrepancies, is_doubted = allowance.discrepancies, False
        for move in _moves(attempt):
            if self.solver.budget.spent > self._round_ends:
                self.stuck = goal.sequent
                raise RoundOver
            if move.cost and isinstance(goal.step, Induct):
                self.vault.inductive[goal] = None
            since = len(self.vault.entries)
            left = Allowance(allowance.fuel - move.cost, discrepancies, allowance.record)
            try:
                if self._follow(goal, move, left, is_doubted):
                    return True
                discrepancies -= 1
            except DeadEnd as dead_end:
                if move.is_safe and (
                    self._round.trusts_invariants or self._is_refuted(goal, shape)
                ):
                    raise
                attempt.missing += dead_end.missing if move.is_telling else ()
            self.vault.forget(since, goal)
            if not is_doubted:
                if goal.context.refuted():
                    goal.companions = {}
                    goal.close()
                    return True
                if self._is_refuted(goal, shape):
                    raise DeadEnd(*attempt.missing[:MAX_MISSING])
                is_doubted = True
            if discrepancies < 0:
                return False
        if not is_doubted and self._is_refuted(goal, shape):
            raise DeadEnd
        if discrepancies == allowance.discrepancies and allowance.fuel > 0:
            raise DeadEnd(*attempt.missing[:MAX_MISSING])
        self.stuck = goal.sequent
        return False

    def _follow(self, goal: Goal, move: Move, allowance: Allowance, is_doubted: bool) -> bool:
        companions: dict[Goal, int] = {}
        if move.cited is not None:
            merge_companions(companions, open_companions(move.cited[0]), move.cited[1])
        # A disjunct is tried even if it must fail, for the fact that tells the cases apart.
        is_risky = not move.is_safe and not isinstance(goal.step, Choose)
        is_tested = move.is_guess or (is_doubted and is_risky)
        for premise in move.premises:
            if not self._prove(premise, allowance, premise is move.lemma, is_tested):
                return False
            merge_companions(companions, premise.companions, premise.shrunk - goal.shrunk)
        goal.companions = companions
        return True

    def _is_identity(self, goal: Goal) -> bool:
        """Finish the goal if its right atoms are its left ones."""
        if len(goal.sequent.right) != 1:
            return False
        right, atoms = goal.right, goal.left.atoms
        wanted = [index for index, atom in enumerate(right.atoms) if atom is not ANY_HEAP]
        if len(wanted) > len(atoms) or len(right.atoms) == len(wanted) < len(atoms):
            return False
        patterns = [right.atoms[index] for index in wanted]
        found = pairings(patterns, atoms, set(right.bound).__contains__, {}, self.solver.budget)
        return any(
            close_by_framing(goal, list(zip(chosen, wanted, strict=True))) for _, chosen in found
        )

    def _is_refuted(self, goal: Goal, shape: object = None) -> bool:
        shape = shape or _shape(goal.sequent)
        if shape not in self._refuted:
            by_shape = self._round.trusts_invariants
            self._refuted[shape] = is_refuted(
                goal.sequent, self.analysis.sampler, self._round.effort, by_shape
            )
        return self._refuted[shape]


def _moves(attempt: Attempt) -> Iterator[Move]:
    """Those of every tactic in order. Asking for the next means that the last has failed."""
    for tactic in tactics_for(attempt.goal.sequent):
        known = len(attempt.missing)
        for move in tactic(attempt):
            yield move
            attempt.tried.add(move.key)
        attempt.just_missed = attempt.missing[known:]


def _weight(sequent: Sequent) -> int:
    return len(calls(sequent.left)) + sum([len(heap.atoms) for heap in sequent.right])


def _shape(sequent: Sequent) -> object:
    """A key that sequents share only if they differ in the names of their variables."""
    numbers: dict[Var, int] = {}

    def number(variable: Var) -> object:
        return variable if variable.is_nil else numbers.setdefault(variable, len(numbers))

    def outline(formula: Formula) -> object:
        if isinstance(formula, Equal):
            return frozenset(map(number, formula.variables)), formula.positive
        if isinstance(formula, Linear):
            terms = frozenset([(number(variable), factor) for variable, factor in formula.terms])
            return terms, formula.constant, formula.relation, formula.modulus
        if isinstance(formula, Owner):
            return number(formula.location), formula.mask
        return formula, tuple(map(number, formula.variables))

    heaps = (sequent.left, *sequent.right)
    atoms = tuple([tuple([(a.symbol, *map(number, a.args)) for a in h.atoms]) for h in heaps])
    pure = tuple([frozenset(map(outline, heap.pure)) for heap in heaps])
    return atoms, pure, tuple([frozenset(map(number, heap.bound)) for heap in heaps])
