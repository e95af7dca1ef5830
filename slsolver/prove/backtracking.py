"""One search for a proof: depth first with backtracking, in rounds that allow more and more.

*Fuel* limits the unfoldings, citations and case splits on a path. *Discrepancies* limit how often
the path departs from the first move that samples do not refute (Harvey and Ginsberg, IJCAI 1995).
Both are refilled whenever the goal becomes smaller than it has been, so a long chain of easy steps
needs no more of them than one step. So is the fuel at each new predicate of a mutual recursion.

The recursion is written with generators, `result = yield f(x)`, so the search can pause anywhere.
"""

from __future__ import annotations

from slsolver.kernel.rules import Hypothesis, Induct, Rewrite
from slsolver.kernel.terms.heaps import Sequent, Symbol, predicates_of
from slsolver.logic.budget import UNLIMITED
from slsolver.logic.parameters import (
    MAX_RIVALS,
    ROUND_STEPS_PER_ATOM,
    ROUND_STEPS_PER_PREDICATE,
)
from slsolver.prove.alignment import calls
from slsolver.prove.cite.vault import Vault, merge_companions, open_companions
from slsolver.prove.domain import Domain
from slsolver.prove.framing import close_as_identity
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.rounds import Round
from slsolver.prove.simplify import DeadEnd

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.walks import Recursive
    from slsolver.prove.analysis import Analysis
    from slsolver.prove.goals import Justification

    Result = bool | DeadEnd  # proved, out of fuel or discrepancies, or seemingly invalid

_HEAPS = Domain()


class Allowance:
    """What is left to a path."""

    __slots__ = ("discrepancies", "fuel", "least_weight", "met")

    def __init__(
        self, fuel: int, discrepancies: int, least_weight: float, met: frozenset[Symbol]
    ) -> None:
        self.fuel = fuel
        self.discrepancies = discrepancies
        self.least_weight = least_weight  # of a goal on the path
        self.met = met  # the left predicates of the goals that had it

    def after(self, move: Move, discrepancies: int) -> Allowance:
        return Allowance(self.fuel - move.cost, max(0, discrepancies), self.least_weight, self.met)

    def refilled(self, goal: Goal, round_: Round) -> Allowance:
        if (weight := _weight(goal.sequent)) > self.least_weight:
            return self
        own = frozenset(p for _, p in calls(goal.left) if p not in goal.analysis.origins)
        if weight < self.least_weight:
            return Allowance(round_.fuel, round_.number, weight, own)
        if own <= self.met:
            return self
        return Allowance(round_.fuel, self.discrepancies, weight, self.met | own)


class _Visit:
    """How far the search has got with the moves of one goal. Each that fails is a discrepancy.

    When an induction fails, the cause is more often a weak hypothesis than a wrong step below it.
    So if a goal's first move is one, it gets a quick try with no discrepancies. Then the moves that
    strengthen the goal have their turn, and at last the induction is tried again in full.
    """

    def __init__(self, attempt: Attempt, domain: Domain, allowance: Allowance) -> None:
        self.attempt = attempt
        self.goal = attempt.goal
        self.domain = domain
        self.shape = domain.shape(self.goal)
        self.allowance = allowance
        self.failures = 0
        self.is_doubted = False  # a move has failed, though no sample refutes the goal
        self.postponed: tuple[Move, Justification] | None = None

    def is_induction(self, move: Move) -> bool:
        return move.cost > 0 and (isinstance(self.goal.step, Induct) or move.is_induction)

    def allowance_for(self, move: Move) -> Allowance:
        left = 0 if self._is_quick_try(move) else self.allowance.discrepancies - self.failures
        return self.allowance.after(move, left)

    def note_failure(self, move: Move) -> None:
        if self._is_quick_try(move):
            self.postponed = move, self.goal.justification
        self.failures += 1

    @property
    def may_go_on(self) -> bool:
        extra = 0 if self.postponed is None else MAX_RIVALS
        return self.failures <= self.allowance.discrepancies + extra

    def dead_end(self) -> DeadEnd:
        return DeadEnd(*self.attempt.lacked[:MAX_RIVALS])

    def _is_quick_try(self, move: Move) -> bool:
        return self.is_induction(move) and not self.failures and self.allowance.discrepancies > 0


class ProofSearch:
    def __init__(
        self, sequent: Sequent, analysis: Analysis, vault: Vault, finds_lemmas: bool
    ) -> None:
        self.analysis = analysis
        self.vault = vault
        self.root = Goal(sequent, analysis)
        self.round = Round(-1, finds_lemmas)
        self.spent = 0
        self.stuck = sequent  # until a smaller goal fails
        self._round_ends = 0
        self._guess_ends = 0  # the same, for the conjecture that is being tried
        self._guesses = 0  # on the current path: below one, a goal need not be valid
        self._others = 0  # what the budget has spent on other searches
        self._stack: list[Recursive[Result]] = []
        self._refuted: dict[object, bool] = {}
        self._path: dict[object, int | None] = {}  # how far each ancestor's heap had shrunk
        self._failed: dict[object, Allowance] = {}

    def start_round(self) -> None:
        earlier, sequent = self.round, self.root.sequent
        has_contents = self.analysis.uses_theories(sequent)
        self.round = Round(earlier.number + 1, earlier.finds_lemmas, has_contents)
        steps = ROUND_STEPS_PER_ATOM * max(1, _weight(sequent) + len(sequent.left.atoms))
        steps += ROUND_STEPS_PER_PREDICATE * len(predicates_of([sequent.left]))
        self._round_ends = self._guess_ends = self.spent + self.round.scaled(steps)
        self._failed, self._path, self._guesses = {}, {}, 0
        is_kept = earlier.trusts_invariants == self.round.trusts_invariants
        self._refuted = {shape: True for shape, found in self._refuted.items() if found and is_kept}
        self.vault.forget(0, None)
        self.root = Goal(sequent, self.analysis)
        nothing_yet = Allowance(0, 0, UNLIMITED, frozenset())
        self._stack = [self._prove_root(nothing_yet)]

    def stop(self) -> None:
        """Its generators refer to it, so without this it would wait for the collector."""
        self._stack = []

    def resume(self, steps: int) -> Result | None:
        """The round's result, or None if it goes on. One that drags on is cut short."""
        solver, stack = self.analysis.solver, self._stack
        self._others += self._now() - self.spent
        pause = min(self.spent + steps, self._round_ends)
        result = None
        with solver.charging(solver.budget, self.round.query_steps):
            while stack and (result is not None or self._now() <= pause):
                try:
                    stack.append(stack[-1].send(result))
                    result = None
                except StopIteration as returned:
                    stack.pop()
                    result = returned.value
        self.spent = self._now()
        return False if stack and self.spent > self._round_ends else result

    def _prove_root(self, allowance: Allowance) -> Recursive[Result]:
        result: Result = yield self._prove(self.root, allowance, is_lemma=False, is_tested=False)
        return _is_confirmed(self.root) if result is True else result

    def _prove(
        self, start: Goal, allowance: Allowance, is_lemma: bool, is_tested: bool
    ) -> Recursive[Result]:
        """Simplify the goal, see whether its fate is known, and otherwise try the moves."""
        if not start.is_open and start in self.vault.entries:
            return True  # at the first try of a postponed move; a new proof could cite the old
        domain = _domain_of(start)
        try:
            goal = domain.simplified(start, self.round)
        except DeadEnd as dead_end:
            return dead_end
        start.companions = {}
        if goal is None or close_as_identity(goal):
            return True
        if (entry := domain.link(goal, self.vault)) is not None:
            merge_companions(start.companions, open_companions(entry), goal.shrunk - start.shrunk)
            return True
        allowance = allowance.refilled(goal, self.round)
        attempt = Attempt(goal, self.vault, self.round, allowance.fuel > 0, is_lemma)
        visit = _Visit(attempt, domain, allowance)
        if start.is_plausible:
            self._refuted.setdefault(visit.shape, False)
        if (failure := self._known_failure(visit, is_tested)) is not None:
            return failure
        result: Result = yield from self._as_ancestor(visit)
        if result is True and start is not goal:
            merge_companions(start.companions, goal.companions, goal.shrunk - start.shrunk)
        return result

    def _known_failure(self, visit: _Visit, is_tested: bool) -> Result | None:
        goal, shape, allowance = visit.goal, visit.shape, visit.allowance
        if (is_tested or shape in self._refuted) and self._is_refuted(goal, shape):
            return DeadEnd()
        if self._path.get(shape) == goal.shrunk:
            return DeadEnd()  # a circle: some other move must be the way
        earlier = self._failed.get((shape, visit.attempt.is_lemma))
        if earlier is None or allowance.fuel > earlier.fuel:
            return None
        return None if allowance.discrepancies > earlier.discrepancies else False

    def _as_ancestor(self, visit: _Visit) -> Recursive[Result]:
        """Try the moves, while the goal is a hypothesis for those below it."""
        goal, shape = visit.goal, visit.shape
        since = len(self.vault.entries)
        self.vault.add(goal)
        goal.is_open = True
        outer, self._path[shape] = self._path.get(shape), goal.shrunk
        result: Result = yield self._try_moves(visit)
        self._path[shape] = outer
        if result is True:
            goal.companions.pop(goal, None)
            goal.finish()
        elif result is False and not self._is_late():
            self._failed[shape, visit.attempt.is_lemma] = visit.allowance
        if result is not True or not self.vault.is_mutual:
            self.vault.forget(since, goal)
        return result

    def _try_moves(self, visit: _Visit) -> Recursive[Result]:
        for move in visit.domain.moves(visit.attempt):
            if visit.is_induction(move):
                self.vault.inductive[visit.goal] = None
            since = len(self.vault.entries)
            result: Result = yield self._follow(visit, move, visit.allowance_for(move))
            if result is True or self._is_late():
                return result is True
            if result is False:
                visit.note_failure(move)
            elif self._shows_goal_invalid(visit, move):
                return result
            elif move.risk is not Risk.GUESS:
                visit.attempt.lacked += result.missing
                visit.failures += move.risk is Risk.LOSSY
            self.vault.forget(since, visit.goal)
            if (verdict := self._after_first_failure(visit)) is not None:
                return verdict
            if not visit.may_go_on:
                break
        if visit.postponed is not None:
            move, visit.goal.justification = visit.postponed
            in_full = visit.allowance.after(move, visit.allowance.discrepancies)
            if (yield self._follow(visit, move, in_full)) is True:
                return True
        return self._given_up(visit)

    def _shows_goal_invalid(self, visit: _Visit, move: Move) -> bool:
        """For a move with a premise that seems invalid."""
        if move.risk is not Risk.SAFE:
            return False
        # A hypothesis, or a lemma's invariants, may be too weak and the goal still valid.
        is_weaker = visit.is_induction(move) or isinstance(visit.goal.step, Hypothesis | Rewrite)
        is_trusted = self.round.trusts_invariants and not is_weaker
        return is_trusted or self._is_refuted(visit.goal, visit.shape)

    def _after_first_failure(self, visit: _Visit) -> Result | None:
        """The tests that cost too much for a goal whose first move succeeds."""
        if visit.is_doubted:
            return None
        visit.is_doubted = True
        if visit.domain.is_absurd(visit.goal):
            visit.goal.companions = {}
            visit.goal.close()
            return True
        return visit.dead_end() if self._is_refuted(visit.goal, visit.shape) else None

    def _given_up(self, visit: _Visit) -> Result:
        sequent = visit.goal.sequent
        if not visit.is_doubted and self._is_refuted(visit.goal, visit.shape):
            return DeadEnd()
        if not visit.failures and visit.attempt.has_fuel:
            return visit.dead_end()  # every move led to one
        is_needed = not (visit.attempt.is_lemma or self._guesses)
        if is_needed and _weight(sequent) <= _weight(self.stuck):
            self.stuck = sequent
        return False

    def _follow(self, visit: _Visit, move: Move, allowance: Allowance) -> Recursive[Result]:
        """Prove the move's premises."""
        companions: dict[Goal, int] = {}
        if move.cited is not None:
            entry, shrinks = move.cited
            merge_companions(companions, open_companions(entry), shrinks)
        is_likely = move.risk in (Risk.LIKELY, Risk.LOSSY)
        is_tested = move.risk is Risk.GUESS or (is_likely and visit.is_doubted)
        if move.risk is Risk.GUESS and len(move.premises) > 1:
            last = move.premises[-1]
            if not last.is_about_values and self._is_refuted(last, visit.domain.shape(last)):
                return DeadEnd()  # so the lemma before it is not worth proving
        is_plausible = move.risk is Risk.SAFE and self._refuted.get(visit.shape) is False
        for premise in move.premises:
            premise.is_plausible |= is_plausible
            ends, now = self._guess_ends, self._now()
            if premise is move.lemma:  # it may be false, so the moves after it keep half the steps
                self._guess_ends = now + (ends - now) // 2
            self._guesses += move.risk is Risk.GUESS
            result: Result = yield self._prove(premise, allowance, premise is move.lemma, is_tested)
            self._guesses -= move.risk is Risk.GUESS
            self._guess_ends = ends
            if result is not True:
                return result
            merge_companions(companions, premise.companions, premise.shrunk - visit.goal.shrunk)
        visit.goal.companions = companions
        return all(map(_is_confirmed, [visit.goal, *move.premises]))

    def _now(self) -> int:
        return self.analysis.solver.budget.spent - self.analysis.kept_steps - self._others

    def _is_late(self) -> bool:
        return self._now() > self._guess_ends

    def is_refuted(self, goal: Goal) -> bool:
        return _domain_of(goal).is_refuted(goal, self.round)

    def _is_refuted(self, goal: Goal, shape: object) -> bool:
        if shape not in self._refuted:
            self._refuted[shape] = self.is_refuted(goal)
        return self._refuted[shape]


def _domain_of(goal: Goal) -> Domain:
    if not goal.is_about_values:
        return _HEAPS
    from slsolver.prove.values.domain import Values

    return Values()


def _is_confirmed(goal: Goal) -> bool:
    return _domain_of(goal).confirms(goal)


def _weight(sequent: Sequent) -> int:
    """The atoms that a proof has yet to deal with. Left cells go with those that match them."""
    return len(calls(sequent.left)) + sum(len(heap.atoms) for heap in sequent.right)
