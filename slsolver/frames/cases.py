"""Splitting the left side into cases, until what is needed can be matched in each."""

from __future__ import annotations

from itertools import islice

from slsolver.frames.facts import context_of
from slsolver.frames.plans import Plan, Request, plan_of_match
from slsolver.frames.projection import consequences, follows
from slsolver.frames.subtraction import Match, Subtraction
from slsolver.kernel.rules import Goal, premises_of
from slsolver.kernel.steps import Case, Induct
from slsolver.logic.heaps import Predicate, Sequent, SymbolicHeap
from slsolver.logic.parameters import NEED_MATCHES, SPARE_SPLITS, SPLIT_TRIES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from slsolver.prove.analysis import Analysis
    from slsolver.pure.context import Context


def by_matching(
    request: Request,
    left: SymbolicHeap,
    conjecture: Callable[[SymbolicHeap], Plan | None] | None = None,
) -> Plan | None:
    """A plan that needs no induction. Given `conjecture`, that has the cases which do."""

    def cover(case: SymbolicHeap, splits: int) -> Plan | None:
        context = context_of(case, request.analysis)
        if context.conflict or (case is not left and context.refuted()):
            return Plan(case)
        subtraction = Subtraction(request.analysis, case, context)
        failed = []
        for need in request.needs:
            for match in islice(subtraction.matches(need.heap), NEED_MATCHES):
                if follows(context, match.conditions, subtraction.unknowns):
                    return plan_of_match(request, case, context, need, match, subtraction.unknowns)
                failed.append(match)
        if case is left and context.refuted():
            return Plan(case)
        if conjecture and case is not left and (conjectured := conjecture(case)):
            return conjectured
        for step in islice(
            splits_for(case, context, subtraction, failed), SPLIT_TRIES * bool(splits)
        ):
            plan = Plan(case)
            plan.split = step
            for branch in branches(case, step, request.analysis):
                if (covered := cover(branch, splits - 1)) is None:
                    break
                plan.branches.append(covered)
            else:
                return plan
        return None

    return cover(left, most_splits(request, left))


def most_splits(request: Request, left: SymbolicHeap) -> int:
    wanted = max([len(need.heap.atoms) for need in request.needs], default=0)
    return SPARE_SPLITS + len(left.atoms) + wanted


def splits_for(
    left: SymbolicHeap, context: Context, subtraction: Subtraction, failed: Iterable[Match]
) -> Iterator[Case | Induct]:
    """First those that uncover a wanted atom, then those under which a failed match would hold."""
    for index in subtraction.unfoldings:
        predicate = left.atoms[index].symbol
        assert isinstance(predicate, Predicate)
        fresh = [tuple([variable.fresh() for variable in case.bound]) for case in predicate.cases]
        yield Induct(index, tuple(fresh))
    for choice in subtraction.choices:
        if not context.implies(choice):
            yield Case(choice)
    for match in failed:
        if not subtraction.deep_unfoldings:
            owed = consequences(match.conditions, subtraction.unknowns.__contains__)
            unproved = next((formula for formula in owed if not context.implies(formula)), None)
            if unproved is not None and not context.assume(owed).refuted():
                yield Case(unproved)


def branches(left: SymbolicHeap, step: Case | Induct, analysis: Analysis) -> list[SymbolicHeap]:
    goal = Goal(Sequent(left, ()), analysis.invariants, analysis.solver)
    return [sequent.left for sequent, _ in premises_of(goal, step)]
