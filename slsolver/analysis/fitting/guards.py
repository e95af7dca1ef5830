"""What must be assumed for a claim to hold in every sample, found by counter-examples.

If the claim fails in a sample at `n = 0`, the first candidate that is false there, say `1 <= n`,
joins the guard. At the end, those that later ones have made needless are dropped.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import Formula
from slsolver.logic.budget import rationed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from slsolver.kernel.terms.symbols import Var
    from slsolver.logic.budget import Budget
    from slsolver.pure.context import Context

    Test = tuple[Context, Formula]  # a sample, and the claim in its terms


def guard_for(
    tests: Iterable[Test],
    excluding: Callable[[dict[Var, int]], Formula | None],
    budget: Budget,
    steps: int,
) -> list[Formula] | None:
    """A few facts under which every test passes, and not just because they contradict it.

    `excluding(values)` offers a fact that is false of the values. Tests beyond `steps` are skipped.
    """
    guard: dict[Formula, Test] = {}  # each fact with the test that asked for it
    passed: list[Test] = []
    for test in rationed(tests, budget, steps):
        passed.append(test)
        while (failure := _failure(test, guard)) is not None:
            if (fact := excluding(failure)) is None or fact in guard:
                return None
            guard[fact] = test
    for fact in rationed(list(guard)[:-1], budget, steps):
        others = [other for other in guard if other is not fact]
        if all(_failure(test, others) is None for test in (guard[fact], *passed)):
            del guard[fact]
    if guard and all(context.assume(guard).refuted() for context, _ in passed):
        return None
    return list(guard)


def _failure(test: Test, guard: Iterable[Formula]) -> dict[Var, int] | None:
    """Integers for which the sample meets the guard and the claim fails."""
    context, claim = test
    return None if context.known(claim) else context.assume([*guard, claim.negate()]).model()
