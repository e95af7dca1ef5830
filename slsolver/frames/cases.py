"""Splitting the left side into cases, until what is needed can be matched in each.

left     ls(x, nil) & x != nil            needed   x->{n}
split    unfold ls(x, nil), which stands where the cell is wanted
cases    x = nil, which is contradictory;   x->{u} * ls(u, nil), which leaves ls(n, nil)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from slsolver.analysis.equations import consequences, follows
from slsolver.analysis.matching import Match
from slsolver.analysis.matching.subtraction import Obstacle, Subtraction
from slsolver.frames.facts import context_of
from slsolver.frames.plans import Need, Plan, Request, plan_of_match
from slsolver.kernel.conclusions import Conclusion
from slsolver.kernel.rules import Case, Induct, premises_of
from slsolver.kernel.terms.formulas import Formula, Junction
from slsolver.kernel.terms.heaps import Predicate, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.parameters import MAX_CANDIDATES, MAX_RIVALS, SPARE_SPLITS


def by_matching(
    request: Request,
    left: SymbolicHeap,
    conjecture: Callable[[SymbolicHeap], Plan | None] | None = None,
    chases: bool = False,
) -> Plan | None:
    """A plan that needs no induction. Given `conjecture`, that has the cases which do."""

    def cover(heap: SymbolicHeap, splits: int) -> Plan | None:
        case, is_whole = LeftCase(request, heap, chases), heap is left
        # The whole is seldom contradictory, so that question waits until the match has failed.
        if case.context.conflict or (not is_whole and case.context.refuted()):
            return Plan(heap)
        if (found := case.find()) is not None:
            return plan_of_match(request, heap, case.context, *found)
        if is_whole and case.context.refuted():
            return Plan(heap)
        if conjecture and not is_whole and (conjectured := conjecture(heap)):
            return conjectured
        return by_splitting(case, splits - 1) if splits else None

    def by_splitting(case: LeftCase, splits: int) -> Plan | None:
        for step in islice(case.splits(on_conditions=True), MAX_RIVALS):
            plan = Plan(case.heap)
            plan.split = step
            for branch in case.branches(step):
                if (covered := cover(branch, splits)) is None:
                    break
                plan.branches.append(covered)
            else:
                return plan
        return None

    return cover(left, most_splits(request, left))


def most_splits(request: Request, left: SymbolicHeap) -> int:
    wanted = max((len(need.heap.atoms) for need in request.needs), default=0)
    return SPARE_SPLITS + len(left.atoms) + wanted


class LeftCase:
    """One case of the left side. Where `find` fails, it learns how the case might be split.

    The case `needs_induction` if unfolding it would only chase a recursion of the needed part.
    One that `chases` unfolds all the same, which ends if a number bounds that recursion.
    """

    def __init__(self, request: Request, heap: SymbolicHeap, chases: bool = False) -> None:
        self._chases = chases
        self.heap = heap
        self.context = context_of(heap, request.analysis)
        self.needs_induction = False
        self._request = request
        self._definitions = request.analysis.definitions
        self._failed: list[Match] = []
        self._unfoldings: dict[int, Predicate] = {}
        self._alternatives: dict[Formula, None] = {}

    def find(self) -> tuple[Need, Match] | None:
        """A match whose conditions follow."""
        subtraction = Subtraction(self._definitions, self.heap.atoms, self.context)
        for need in self._request.needs:
            for match in islice(subtraction.matches(need.heap), MAX_CANDIDATES):
                if follows(self.context, match.conditions, match.unknowns):
                    return need, match
                self._failed.append(match)
        for obstacle in subtraction.obstacles:
            self._note_calls(obstacle)
            if not obstacle.near:
                self._note_disjunctions(obstacle)
        return None

    def splits(self, on_conditions: bool) -> Iterator[Case | Induct]:
        """First those that uncover a wanted atom, then those under which a match would hold."""
        context = self.context
        for index, predicate in self._unfoldings.items():
            fresh = [tuple(v.fresh() for v in case.bound) for case in predicate.cases]
            yield Induct(index, tuple(fresh))
        for alternative in self._alternatives:
            if not context.implies(alternative):
                yield Case(alternative)
        for match in self._failed if on_conditions and not self.needs_induction else ():
            owed = consequences(match.conditions, match.unknowns.__contains__)
            unproved = next((formula for formula in owed if not context.implies(formula)), None)
            if unproved is not None and not context.assume(owed).refuted():
                yield Case(unproved)

    def branches(self, step: Case | Induct) -> list[SymbolicHeap]:
        analysis = self._request.analysis
        goal = Conclusion(Sequent(self.heap, ()), analysis.invariants, analysis.solver)
        return [sequent.left for sequent, _ in premises_of(goal, step)]

    def _note_calls(self, obstacle: Obstacle) -> None:
        """The calls that may hide the wanted atom."""
        near, lineage = obstacle.near, obstacle.lineage
        for index in near or obstacle.free:
            atom = self.heap.atoms[index]
            if not isinstance(predicate := atom.symbol, Predicate):
                continue
            if not self._definitions.is_recursive(predicate):
                if near or self._has_root(atom.args, obstacle):
                    self._unfoldings[index] = predicate
            elif near and obstacle.wanted.is_cell:
                is_chase = predicate in lineage or len(set(lineage)) < len(lineage)
                if is_chase and not self._chases:
                    self.needs_induction = True
                else:
                    self._unfoldings[index] = predicate

    def _note_disjunctions(self, obstacle: Obstacle) -> None:
        """The first open alternative of each that may say where the wanted atom is."""
        known = self.context.known
        for formula in self.heap.pure:
            if isinstance(formula, Junction) and self._has_root(formula.variables, obstacle):
                first = next((part for part in formula.parts if known(part) is not False), None)
                if first is not None and not known(first):
                    self._alternatives[first] = None

    def _has_root(self, variables: Iterable[Var], obstacle: Obstacle) -> bool:
        return any(self.context.same(root, v) for v in variables for root in obstacle.roots)
