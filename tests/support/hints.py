"""Bad advice for the evaluator."""

from random import Random

from slsolver.kernel.hints import Hints
from slsolver.kernel.terms.model import samples

STRANGE = [-1, 2, 7, True, frozenset(), frozenset([2])]
MAX_MOVES = 25  # for one question


class Hostile(Hints):
    """Any order, any move, and values of any sort."""

    def __init__(self, seed):
        self.random = Random(seed)

    def value(self, sort):
        return self.random.choice(STRANGE if self.random.random() < 0.2 else samples(sort, 5))

    def ranks(self, asker, kind, items, about):
        return [self.random.randrange(3) for _ in range(self.random.randint(0, len(items) + 1))]

    def domain(self, asker, sort, arguments):
        values = [*arguments, *[self.value(sort) for _ in range(self.random.randrange(3))]]
        return values[self.random.randrange(2) :]

    def moves(self, asker, facts, unknowns):
        random = self.random
        while len(asker.moves) < MAX_MOVES:
            at, size = random.randrange(len(unknowns)), random.randrange(4)
            yield random.choice(
                [
                    ("try", [self.value(unknown.sort) for unknown in unknowns]),
                    ("refute", [n for n in range(len(facts)) if random.random() < 0.8]),
                    ("split", random.randrange(len(facts))),
                    ("among", at, [self.value(unknowns[at].sort) for _ in range(size)]),
                    ("between", at, random.randint(-1, 3), random.randint(-1, 3)),
                    ("every", at),
                ]
            )


class Scripted(Hints):
    """The same moves at the start of each question, and after them only `then`."""

    def __init__(self, *moves, then=()):
        self._moves, self._then = moves, then

    def moves(self, asker, facts, unknowns):
        return self._then if asker.moves else self._moves


def cut_at_once(search, *_):
    """In place of `HeapSearch.recurse`, so that only the table recurses."""
    search.is_complete, search.was_cut = False, True
    return []
