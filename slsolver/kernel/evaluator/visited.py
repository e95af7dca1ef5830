"""The states that a search has been in, so that many derivations of one thing count as one.

It makes `x->u * P(u) | x->u * u->v * P(v)` linear and not exponential. It costs time, so a search
turns it on only after more work than a deterministic predicate would need.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.steps import resolve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.evaluator.rules import Rule
    from slsolver.kernel.evaluator.search import Search
    from slsolver.kernel.evaluator.steps import Frame, Step

MAX_BYTES = 50_000_000


class Visited:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.masks = [0]  # the set of the first i cells taken, as bits; the search truncates it
        self._positions = {cell: position for position, cell in enumerate(search.heap)}
        self._states: dict[tuple[object, ...], object] = {}
        self._capacity = MAX_BYTES // (600 + len(search.heap) // 7)

    def repeats(self, rule: Rule, args: Frame, after: Step, caller: Frame) -> bool:
        """Whether this call has been made before, with the same cells and the same left to do."""
        search, masks = self.search, self.masks
        for cell in search.taken[len(masks) - 1 :]:
            masks.append(masks[-1] | 1 << self._positions[cell])
        # Since the caller was entered, only its own variables can have changed for what is left.
        *variables, entry = caller
        past = (entry, search.checks, search.parts)
        state = (rule, *args, after, *map(resolve, variables), *map(id, past), masks[-1])
        if state in self._states:
            return True
        if len(self._states) >= self._capacity:
            self._states.clear()
        self._states[state] = past  # kept alive, so that no id is used again
        return False
