"""Minimal unsatisfiable cores, by deletion."""

from __future__ import annotations

from time import monotonic

from slsolver.logic.queries import asserting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.problem import Problem
    from slsolver.runtime.runner import Runner

# With no limit, the search for a proof that needs what was deleted might never end.
LEAST_STEPS = 200_000
STEPS_PER_STEP = 10  # of the proof that used all the assertions


def needless(
    runner: Runner, problem: Problem, steps: int, deleted: set[int], candidates: list[int]
) -> set[int]:
    """The positions of assertions that `problem` is unsatisfiable without: `deleted`, and as many
    of the `candidates` as can go. Refuting it whole took `steps`.

    Whole runs of them are deleted while that works, so a small core among many costs few queries.
    One whose deletion is undecided stays. The queries share one timeout.
    """
    options = runner.options.copy()
    deadline = None if options.timeout is None else monotonic() + options.timeout
    if options.steps is None:
        options.steps = max(LEAST_STEPS, STEPS_PER_STEP * steps)
    runs = [candidates] if candidates else []
    while runs and (deadline is None or monotonic() < deadline):
        run = runs.pop()
        without = deleted.union(run)
        rest = [term for i, term in enumerate(problem.assertions) if i not in without]
        if deadline is not None:
            options.timeout = (deadline - monotonic()) / (2 if runs or len(run) > 1 else 1)
        if runner.is_unsatisfiable(asserting(problem, *rest), options):
            deleted = without
        elif len(run) > 1:
            runs += [run[: len(run) // 2], run[len(run) // 2 :]]
    return deleted
