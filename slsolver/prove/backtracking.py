"""One search for a proof: depth first with backtracking, in rounds that allow more and more.

*Fuel* limits the unfoldings, citations and case splits on a path. *Discrepancies* limit how often
the path departs from the first move that samples do not refute (Harvey and Ginsberg, IJCAI 1995).
Both are refilled whenever the goal becomes smaller than it has been, so a long chain of easy steps
needs no more of them than one step. So is the fuel at each new predicate of a mutual recursion.

The recursion is written with generators, `result = yield f(x)`, so the search can pause anywhere.
"""

from __future__ import annotations

from slsolver.kernel.steps import Hypothesis, Induct, Rewrite
from slsolver.kernel.terms.heaps import Sequent, Symbol, predicates_of
from slsolver.logic.budget import UNLIMITED
from slsolver.logic.parameters import (
    EXTRA_BREADTH,
    FITTING_STEPS_PER_STAGE,
    MAX_MISSING,
    PROOF_QUERY_STEPS,
    ROUND_STEPS_PER_ATOM,
    ROUND_STEPS_PER_PREDICATE,
)
from slsolver.prove.alignment import calls
from slsolver.prove.framing import close_as_identity
from slsolver.prove.goals import Goal
from slsolver.prove.hypotheses import Vault, merge_companions, open_companions
from slsolver.prove.pruning import is_refuted, shape_of
from slsolver.prove.rounds import Round
from slsolver.prove.simplify import DeadEnd, simplify
from slsolver.prove.tactics.moves import Attempt, Move
from slsolver.prove.tactics.order import tactics_for

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.kernel.terms.recursion import Recursive
    from slsolver.prove.analysis import Analysis
    from slsolver.prove.goals import Justification

    Result = bool | DeadEnd  # proved, out of fuel or discrepancies, or seemingly invalid


class Allowance:
    __slots__ = ("discrepancies", "fuel", "met", "record")

    def __init__(
        self, fuel: int, discrepancies: int, record: float, met: frozenset[Symbol]
    ) -> None:
        self.fuel = fuel
        self.discrepancies = discrepancies
        self.record = record  # the least weight of a goal on the path
        self.met = met  # the left predicates of the goals that had it

    def less(self, fuel: int, discrepancies: int) -> Allowance:
        """With this much fuel spent, and so many discrepancies left."""
        return Allowance(self.fuel - fuel, discrepancies, self.record, self.met)


class Search:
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
        self._others = 0  # what the budget has spent on other searches
        self._stack: list[Recursive[Result]] = []
        self._refuted: dict[object, bool] = {}
        self._path: dict[object, int | None] = {}  # how far each ancestor's heap had shrunk
        self._failed: dict[object, tuple[int, int]] = {}

    def start_round(self) -> None:
        earlier, sequent = self.round, self.root.sequent
        has_contents = self.analysis.uses_theories(sequent)
        self.round = Round(earlier.number + 1, earlier.finds_lemmas, has_contents)
        steps = ROUND_STEPS_PER_ATOM * max(1, _weight(sequent) + len(sequent.left.atoms))
        steps += ROUND_STEPS_PER_PREDICATE * len(predicates_of([sequent.left]))
        self._round_ends = self._guess_ends = self.spent + (steps << self.round.number)
        self._failed, self._path = {}, {}
        is_kept = earlier.trusts_invariants == self.round.trusts_invariants
        self._refuted = {shape: True for shape, found in self._refuted.items() if found and is_kept}
        self.vault.forget(0, None)
        self.root = Goal(sequent, self.analysis)
        self._stack = [
            self._prove(self.root, Allowance(0, 0, UNLIMITED, frozenset()), False, False)
        ]

    def stop(self) -> None:
        """Its generators refer to it, so without this it would wait for the collector."""
        self._stack = []

    def resume(self, steps: int) -> Result | None:
        """The round's result, or None if it goes on. One that drags on is cut short."""
        budget, stack = self.analysis.solver.budget, self._stack
        start = budget.spent
        self._others = start - self.spent
        self.analysis.solver.query_steps = PROOF_QUERY_STEPS << self.round.number
        self.analysis.fitting_steps = FITTING_STEPS_PER_STAGE << self.round.number
        pause = start + min(steps, self._round_ends - self.spent)
        result = None
        while stack and (result is not None or budget.spent <= pause):
            try:
                stack.append(stack[-1].send(result))
                result = None
            except StopIteration as returned:
                stack.pop()
                result = returned.value
        self.spent += budget.spent - start
        return False if stack and self.spent > self._round_ends else result

    def _prove(
        self, start: Goal, allowance: Allowance, is_lemma: bool, is_doubted: bool
    ) -> Recursive[Result]:
        try:
            goal = simplify(start, self.round.trusts_invariants)
        except DeadEnd as dead_end:
            return dead_end
        start.companions = {}
        if goal is None or close_as_identity(goal):
            return True
        if (entry := self.vault.link(goal)) is not None:
            merge_companions(start.companions, open_companions(entry), goal.shrunk - start.shrunk)
            return True
        allowance = self._refilled(allowance, goal)
        shape = shape_of(goal.sequent)
        if start.is_plausible:
            self._refuted.setdefault(shape, False)
        if (is_doubted or shape in self._refuted) and self._is_refuted(goal, shape):
            return DeadEnd()
        if self._path.get(shape) == goal.shrunk:
            return DeadEnd()  # a circle: some other move must be the way
        fuel, discrepancies = self._failed.get((shape, is_lemma), (-1, -1))
        if allowance.fuel <= fuel and allowance.discrepancies <= discrepancies:
            return False
        since = len(self.vault.entries)
        self.vault.add(goal)
        goal.is_open = True
        outer, self._path[shape] = self._path.get(shape), goal.shrunk
        result: Result = yield self._try_moves(goal, allowance, is_lemma, shape)
        self._path[shape] = outer
        if result is not True:
            self.vault.forget(since, goal)
            if result is False and not self._is_late():
                self._failed[shape, is_lemma] = (allowance.fuel, allowance.discrepancies)
            return result
        goal.companions.pop(goal, None)
        goal.finish()
        if not self.vault.is_mutual:
            self.vault.forget(since, goal)
        if start is not goal:
            merge_companions(start.companions, goal.companions, goal.shrunk - start.shrunk)
        return True

    def _refilled(self, allowance: Allowance, goal: Goal) -> Allowance:
        if (weight := _weight(goal.sequent)) > allowance.record:
            return allowance
        own = frozenset([p for _, p in calls(goal.left) if p not in self.analysis.origins])
        if weight < allowance.record:
            return Allowance(self.round.fuel, self.round.number, weight, own)
        if own <= allowance.met:
            return allowance
        return Allowance(self.round.fuel, allowance.discrepancies, weight, allowance.met | own)

    def _try_moves(
        self, goal: Goal, allowance: Allowance, is_lemma: bool, shape: object
    ) -> Recursive[Result]:
        """An induction first gets no discrepancy: its hypothesis is the likelier mistake."""
        attempt = Attempt(goal, self.vault, self.round, allowance.fuel > 0, is_lemma)
        failures, breadth, is_doubted = 0, allowance.discrepancies, False
        postponed: tuple[Move, Justification] | None = None
        for move in _moves(attempt):
            is_induction = bool(move.cost) and isinstance(goal.step, Induct)
            is_hasty = is_induction and not failures and allowance.discrepancies > 0
            if is_induction:
                self.vault.inductive[goal] = None
            discrepancies = 0 if is_hasty else max(0, allowance.discrepancies - failures)
            since = len(self.vault.entries)
            left = allowance.less(move.cost, discrepancies)
            result: Result = yield self._follow(goal, move, left, is_doubted, shape)
            if result is True:
                return True
            if self._is_late():
                return False
            # A hypothesis, or a lemma's invariants, may be too weak and the goal still valid.
            is_weaker = is_induction or isinstance(goal.step, Hypothesis | Rewrite)
            is_trusted = self.round.trusts_invariants and not is_weaker
            if result is False:
                failures += 1
                if is_hasty:
                    postponed, breadth = (move, goal.justification), breadth + EXTRA_BREADTH
            elif move.is_safe and (is_trusted or self._is_refuted(goal, shape)):
                return result
            elif move.is_telling:
                attempt.missing += result.missing
                failures += move.is_decisive
            self.vault.forget(since, goal)
            if not is_doubted:
                if goal.context.refuted():
                    goal.companions = {}
                    goal.close()
                    return True
                if self._is_refuted(goal, shape):
                    return DeadEnd(*attempt.missing[:MAX_MISSING])
                is_doubted = True
            if failures > breadth:
                break
        if postponed is not None:
            move, goal.justification = postponed
            left = allowance.less(move.cost, allowance.discrepancies)
            if (yield self._follow(goal, move, left, True, shape)) is True:
                return True
        if not is_doubted and self._is_refuted(goal, shape):
            return DeadEnd()
        if not failures and allowance.fuel > 0:
            return DeadEnd(*attempt.missing[:MAX_MISSING])
        if not attempt.is_lemma and _weight(goal.sequent) <= _weight(self.stuck):
            self.stuck = goal.sequent
        return False

    def _follow(
        self, goal: Goal, move: Move, allowance: Allowance, is_doubted: bool, shape: object
    ) -> Recursive[Result]:
        companions: dict[Goal, int] = {}
        if move.cited is not None:
            merge_companions(companions, open_companions(move.cited[0]), move.cited[1])
        is_risky = not move.is_safe and not move.is_choice
        is_tested = move.is_guess or (is_doubted and is_risky)
        if move.is_guess and len(move.premises) > 1:
            last = move.premises[-1]
            if self._is_refuted(last, shape_of(last.sequent)):
                return DeadEnd()  # so the lemma before it is not worth proving
        is_plausible = move.is_safe and self._refuted.get(shape) is False
        for premise in move.premises:
            premise.is_plausible |= is_plausible
            ends, now = self._guess_ends, self._now()
            if premise is move.lemma:  # it may be false, so the moves after it keep half the steps
                self._guess_ends = now + (ends - now) // 2
            result: Result = yield self._prove(premise, allowance, premise is move.lemma, is_tested)
            self._guess_ends = ends
            if result is not True:
                return result
            merge_companions(companions, premise.companions, premise.shrunk - goal.shrunk)
        goal.companions = companions
        return True

    def _now(self) -> int:
        return self.analysis.solver.budget.spent - self._others

    def _is_late(self) -> bool:
        return self._now() > self._guess_ends

    def _is_refuted(self, goal: Goal, shape: object) -> bool:
        if shape not in self._refuted:
            effort, by_shape = self.round.effort, self.round.trusts_invariants
            self._refuted[shape] = is_refuted(goal.sequent, self.analysis.sampler, effort, by_shape)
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
