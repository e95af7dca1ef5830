"""The proof search: depth first with backtracking, in rounds that allow more and more.

*Fuel* limits the unfoldings, citations and case splits on a path, and *slack* how often the path
departs from the first move that samples do not refute. Both are refilled whenever the goal becomes
smaller than it has been, so a long chain of easy steps needs no more of them than one step.
"""

from __future__ import annotations

from slsolver.kernel.proof import Choose, Node, Proof
from slsolver.logic.formulas import Equal, Formula, Linear, Owner
from slsolver.logic.heaps import ANY_HEAP, Predicate, Sequent, predicates_of
from slsolver.logic.symbols import Var
from slsolver.prove.anatomy import Anatomy
from slsolver.prove.framing import close_by_framing
from slsolver.prove.goals import Goal, calls
from slsolver.prove.hypotheses import Vault, merge_needs, open_needs
from slsolver.prove.pruning import is_refuted
from slsolver.prove.simplify import Invalid, simplify, where_it_must_fail
from slsolver.prove.unify import pairings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from slsolver.prove.moves import Move
    from slsolver.prove.turning import Turning
    from slsolver.pure.solver import PureSolver

FIRST_FUEL = 4
ROUNDS = 12
PATIENT_ROUND = 3  # from here on, arithmetic beyond the invariants is left to induction
WIDER_ROUNDS = (1, 3)  # in which invariants that were cut short get more base pairs
MAX_EFFORT = 3
MAX_WISHES = 2  # that a failed goal hands up
STEPS_PER_ATOM = 3000  # for the first round; each later one gets twice as many
MAX_LEMMAS = 200  # kept between queries


class RoundOver(Exception):
    """A round that drags on is cut short: the next has larger samples and other ways to go."""


class Allowance:
    __slots__ = ("fuel", "record", "slack")

    def __init__(self, fuel: int, slack: int, record: float) -> None:
        self.fuel = fuel
        self.slack = slack
        self.record = record  # the least weight of a goal on the path


class Prover:
    def __init__(self, solver: PureSolver, finds_lemmas: bool, is_mutual: bool) -> None:
        self.solver = solver
        self.anatomy = Anatomy(solver)
        self.finds_lemmas = finds_lemmas
        self.is_mutual = is_mutual
        self.vault = Vault(is_mutual)
        self.stuck: Sequent | None = None
        self._lemmas: list[Goal] = []
        self._turnings: dict[Predicate, Turning | None] = {}
        self._round = 0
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
        root = Goal(sequent, self.anatomy)
        if root.context.refuted():
            root.close()
            return root
        steps = STEPS_PER_ATOM * max(1, _weight(sequent) + len(sequent.left.atoms))
        try:
            for self._round in range(ROUNDS):
                self._failed, self._path = {}, {}
                self._round_ends = self.solver.budget.spent + (steps << self._round)
                is_kept = self._round != PATIENT_ROUND  # a bold test may have been wrong
                self._refuted = {key: True for key, v in self._refuted.items() if v and is_kept}
                if self._round in WIDER_ROUNDS and self.anatomy.widen(root.left):
                    root = Goal(sequent, self.anatomy)
                try:
                    if self._prove(root, Allowance(0, 0, float("inf"))):
                        return root
                except RoundOver:
                    pass
                except Invalid:
                    if not self._round and (left := where_it_must_fail(root)) is not None:
                        suspect(Sequent(left, ()))
                    if is_refuted(sequent, self.anatomy.sampler, self.effort, is_bold=False):
                        return None
            return None
        finally:
            kept = [g for g in self.vault.inductive if not g.is_open and not open_needs(g)]
            self._lemmas = (self._lemmas + kept)[-MAX_LEMMAS:] if self.is_mutual else []

    def _as_proof(self, roots: Sequence[Goal]) -> Proof:
        """The finished goals as plain nodes."""
        plain = {goal: Node(goal.sequent) for goal in Proof(tuple(roots), {}).nodes()}
        for goal, node in plain.items():
            node.step, node.premises = goal.step, tuple([plain[p] for p in goal.premises])
        on_left = predicates_of([node.sequent.left for node in plain])
        invariants = self.anatomy.invariants
        return Proof(
            tuple([plain[root] for root in roots]),
            {predicate: invariants[predicate] for predicate in on_left if predicate in invariants},
        )

    @property
    def is_patient(self) -> bool:
        """Whether the search has stopped taking likely failures for certain ones."""
        return self._round >= PATIENT_ROUND

    @property
    def is_wary_of_turns(self) -> bool:
        """Some rounds try plain induction first, for predicates that read well in one way only."""
        return self._round % 3 == 2

    @property
    def effort(self) -> int:
        """How much larger than at first the samples are."""
        return min(self._round, MAX_EFFORT)

    def turning(self, predicate: Predicate) -> Turning | None:
        if predicate not in self._turnings:
            from slsolver.prove.turning import turning_of

            self._turnings[predicate] = turning = turning_of(predicate, self.anatomy)
            if turning is not None and any(
                t and t.path is predicate for t in self._turnings.values()
            ):
                self._turnings[turning.path] = None  # a third turn would only repeat the first
        return self._turnings[predicate]

    def _prove(
        self, start: Goal, allowance: Allowance, is_lemma: bool = False, is_doubted: bool = False
    ) -> bool:
        """Raises Invalid if the goal seems to have a counter-model."""
        goal = simplify(start, self.is_patient)
        start.needs = {}
        if goal is None or self._is_identity(goal):
            return True
        if (entry := self.vault.link(goal)) is not None:
            merge_needs(start.needs, open_needs(entry), goal.shrunk - start.shrunk)
            return True
        if (weight := _weight(goal.sequent)) < allowance.record:
            allowance = Allowance(FIRST_FUEL + self._round, self._round, weight)
        key = (_shape(goal.sequent), is_lemma)
        if (is_doubted or key[0] in self._refuted) and self._is_refuted(goal, key[0]):
            raise Invalid
        if self._path.get(key[0]) == goal.shrunk:
            raise Invalid  # a circle: some other move must be the way
        fuel, slack = self._failed.get(key, (-1, -1))
        if allowance.fuel <= fuel and allowance.slack <= slack:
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
            self._failed[key] = (allowance.fuel, allowance.slack)
            return False
        goal.needs.pop(goal, None)
        goal.finish()
        if not self.is_mutual:
            self.vault.forget(since, goal)
        if start is not goal:
            merge_needs(start.needs, goal.needs, goal.shrunk - start.shrunk)
        return True

    def _search(self, goal: Goal, allowance: Allowance, is_lemma: bool, shape: object) -> bool:
        from slsolver.prove.moves import Moves

        moves = Moves(self, goal, allowance.fuel > 0, is_lemma)
        slack, is_doubted = allowance.slack, False
        for move in moves:
            if self.solver.budget.spent > self._round_ends:
                self.stuck = goal.sequent
                raise RoundOver
            since = len(self.vault.entries)
            left = Allowance(allowance.fuel - move.cost, slack, allowance.record)
            try:
                if self._follow(goal, move, left, is_doubted):
                    return True
                slack -= 1
            except Invalid as invalid:
                if move.is_safe and (not self.is_patient or self._is_refuted(goal, shape)):
                    raise
                moves.wishes += invalid.wishes
            self.vault.forget(since, goal)
            if not is_doubted:
                if goal.context.refuted():
                    goal.needs = {}
                    goal.close()
                    return True
                if self._is_refuted(goal, shape):
                    raise Invalid(*moves.wishes[:MAX_WISHES])
                is_doubted = True
            if slack < 0:
                return False
        if not is_doubted and self._is_refuted(goal, shape):
            raise Invalid
        if slack == allowance.slack and allowance.fuel > 0:
            raise Invalid(*moves.wishes[:MAX_WISHES])
        self.stuck = goal.sequent
        return False

    def _follow(self, goal: Goal, move: Move, allowance: Allowance, is_doubted: bool) -> bool:
        needs: dict[Goal, int] = {}
        if move.cited is not None:
            merge_needs(needs, open_needs(move.cited[0]), move.cited[1])
        # A disjunct is tried even if it must fail, for the wish that tells the cases apart.
        is_risky = not move.is_safe and not isinstance(goal.step, Choose)
        is_tested = move.is_guess or (is_doubted and is_risky)
        for premise in move.premises:
            if not self._prove(premise, allowance, move.is_lemma, is_tested):
                return False
            merge_needs(needs, premise.needs, premise.shrunk - goal.shrunk)
        goal.needs = needs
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
            is_bold = not self.is_patient
            self._refuted[shape] = is_refuted(
                goal.sequent, self.anatomy.sampler, self.effort, is_bold
            )
        return self._refuted[shape]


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
