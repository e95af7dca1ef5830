"""Fixed points: the least by a worklist, and the greatest by dropping what fails.

The distances from `start` in a graph:

    distance = Fixpoint({start: 0})
    for source, target in distance.stale(edges):
        near = distance.read(source)
        if near is not None and near + 1 < distance.get(target, inf):
            distance.write(target, near + 1)
"""

from __future__ import annotations

from collections import deque

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
    from typing import TypeVar

    Key = TypeVar("Key")
    Value = TypeVar("Value")
    Rule = TypeVar("Rule")
    Guess = TypeVar("Guess")


class Fixpoint(dict["Key", "Value"]):
    """A value for each unknown. A rule is run again whenever a value that it has read changes.

    The domain is the caller's: it joins or widens, and writes a value only if that has changed.
    """

    def __init__(self, start: Mapping[Key, Value] | None = None) -> None:
        super().__init__(start or {})
        self._readers: dict[Key, set[int]] = {}
        self._queue: deque[int] = deque()
        self._queued: set[int] = set()
        self._running = 0
        self._rule_count = 0

    def stale(self, rules: Sequence[Rule]) -> Iterator[Rule]:
        """Each rule in order, and then those that must run again, until there are none.

        A later call, with the same rules and perhaps more after them, goes on from there.
        """
        self._wake(set(range(self._rule_count, len(rules))))
        self._rule_count = len(rules)
        while self._queue:
            self._running = self._queue.popleft()
            self._queued.remove(self._running)
            yield rules[self._running]

    def read(self, key: Key) -> Value | None:
        """The value so far, on which the running rule now depends."""
        self._readers.setdefault(key, set()).add(self._running)
        return self.get(key)

    def write(self, key: Key, value: Value) -> None:
        self[key] = value
        self._wake(self._readers.get(key, set()))

    def _wake(self, rules: set[int]) -> None:
        self._queue.extend(sorted(rules - self._queued))
        self._queued |= rules


def greatest_inductive(
    guesses: Iterable[Guess], preserved: Callable[[list[Guess]], Iterable[Guess]]
) -> list[Guess]:
    """The most guesses that are preserved together: Houdini (Flanagan and Leino, FME 2001).

    `preserved(assumed)` gives those of `assumed` that survive a step, if all hold before it.
    """
    assumed = list(guesses)
    while assumed and len(kept := list(preserved(assumed))) < len(assumed):
        assumed = kept
    return assumed
