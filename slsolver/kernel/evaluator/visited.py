"""The states that a search has been in, so that many derivations of one thing count as one.

It makes `x->u * P(u) | x->u * u->v * P(v)` linear and not exponential. It costs time, so a search
turns it on only after more work than a deterministic predicate would need.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.steps import Unknown, resolve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.evaluator.search import Search
    from slsolver.kernel.evaluator.steps import Call, Frame, Step

MAX_BYTES = 50_000_000


class Visited:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.masks = [0]  # the set of the first i cells taken, as bits; the search truncates it
        self._positions = {cell: position for position, cell in enumerate(search.heap)}
        self._states: dict[tuple[object, ...], object] = {}
        self._live: dict[Step, list[int]] = {}
        self._capacity = MAX_BYTES // (600 + len(search.heap) // 7)

    def repeats(self, call: Call, args: Frame, after: Step, caller: Frame) -> bool:
        """Whether this call has been made before, with the same cells and the same left to do."""
        search, masks = self.search, self.masks
        if search.checks or search.parts:  # these may hold unknowns that no frame shows
            return False
        for cell in search.taken[len(masks) - 1 :]:
            masks.append(masks[-1] | 1 << self._positions[cell])
        # What is left is the rest of the caller and its entry, which sees only its parameters.
        live = [resolve(caller[slot]) for slot in self._live_slots(after, caller)]
        names: dict[Unknown, tuple[int]] = {}  # of unknowns, it only matters which are the same
        values = [
            names.setdefault(v, (len(names),)) if type(v) is Unknown else v for v in args + live
        ]
        state = (call.subject, after, id(caller[-1]), masks[-1], *values)
        if state in self._states:
            return True
        if len(self._states) >= self._capacity:
            self._states.clear()
        self._states[state] = caller[-1]  # kept alive, so that its id is not used again
        return False

    def _live_slots(self, after: Step, caller: Frame) -> list[int]:
        if after not in self._live:
            rules = caller[-1][-1]  # they end with the caller's own, unless it is the root
            slots = list(range(len(rules[-1].params) if rules else len(caller) - 1))
            step: Step | None = after
            while step is not None:
                slots += step.slots
                step = step.next
            self._live[after] = sorted(set(slots))
        return self._live[after]
