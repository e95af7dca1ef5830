"""The states that a search has been in, so that many derivations of one thing count as one.

It makes `x->u * P(u) | x->u * u->v * P(v)` linear and not exponential.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.semantics import Unknown, resolve
from slsolver.kernel.terms.expressions import Apply
from slsolver.kernel.terms.walks import reachable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.evaluator.plans import Entry, Frame, Instruction
    from slsolver.kernel.evaluator.semantics import Heap

MAX_BYTES = 50_000_000


class Visited:
    def __init__(self, heap: Heap) -> None:
        self.masks = [0]  # the set of the first i cells taken, as bits; the search truncates it
        self._positions = {key: position for position, key in enumerate(heap)}
        self._states: dict[tuple[object, ...], object] = {}
        self._live: dict[Instruction, list[int]] = {}
        self._capacity = MAX_BYTES // (600 + len(heap) // 7)

    def repeats(
        self, call: Instruction, args: Frame, entry: Entry, taken: list[tuple[Any, int]]
    ) -> bool:
        """Whether the call was made before, with the same cells taken and the same left to do."""
        for key in taken[len(self.masks) - 1 :]:
            self.masks.append(self.masks[-1] | 1 << self._positions[key])
        # What is left is the rest of the caller, and its entry, which sees only its parameters.
        after, caller = entry.after, entry.caller
        if after not in self._live:
            steps = reachable([after], lambda step: [step.next] if step.next else [])
            self._live[after] = sorted({slot for step in steps for slot in step.slots})
        live = [*args, *caller[: after.arity], *[caller[slot] for slot in self._live[after]]]
        live = [resolve(value) for value in live]
        if Apply in map(type, live):  # it may hide unknowns
            return False
        names: dict[Unknown, tuple[int]] = {}  # of unknowns, it only matters which are the same
        values = [names.setdefault(v, (len(names),)) if type(v) is Unknown else v for v in live]
        state = (call.subject, after, id(caller[-1]), self.masks[-1], *values)
        if state in self._states:
            return True
        if len(self._states) >= self._capacity:
            self._states.clear()
        self._states[state] = caller[-1]  # kept alive, so that its id is not used again
        return False
