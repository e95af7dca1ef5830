"""A guide is one sample of a goal's left side. How the right side matches it suggests a move."""

from __future__ import annotations

from contextlib import suppress
from itertools import islice

from slsolver.analysis.matching import GaveUp, Match, Matcher
from slsolver.logic.parameters import MAX_MATCHES
from slsolver.prove.pruning import without_arithmetic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.analysis.samples import Sample
    from slsolver.kernel.terms.heaps import SymbolicHeap
    from slsolver.prove.goals import Goal


def guide(goal: Goal) -> Sample | None:
    """A full sample. If the arithmetic allows no small one, its shape alone must do."""
    sampler, left = goal.analysis.sampler, goal.left
    shape = without_arithmetic(left)
    return sampler.full_sample(left) or (sampler.full_sample(shape) if shape != left else None)


def first_matches(matcher: Matcher, heap: SymbolicHeap, area: int | None = None) -> Iterator[Match]:
    """Those that come cheaply. Given a mask of cells, the heap may describe any part of them."""
    with suppress(GaveUp):
        yield from islice(matcher.matches(heap, area), MAX_MATCHES)
