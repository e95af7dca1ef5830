"""Matching without unfolding: each pattern becomes one of the atoms.

patterns   ls(a, b, n) * b->{c}
atoms      y->{z} * ls(z, nil, 2) * ls(x, y, k)
pairing    a, b, c, n = x, y, z, k, at the positions 2 and 0
"""

from __future__ import annotations

from slsolver.analysis.matching.bindings import Slot, Stack
from slsolver.analysis.matching.search import MatchSearch, State, Wanted
from slsolver.logic.parameters import PAIRINGS_PER_ATOM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from slsolver.kernel.terms.formulas import Renaming
    from slsolver.kernel.terms.heaps import Atom
    from slsolver.kernel.terms.symbols import Var
    from slsolver.logic.budget import Budget


def pairings(
    patterns: Sequence[Atom],
    atoms: Sequence[Atom],
    is_variable: Callable[[Var], bool],
    start: Renaming,
    budget: Budget,
) -> Iterator[tuple[Renaming, list[int]]]:
    """Extensions of `start` that turn each pattern into a different atom, with their positions.

    Data never stand in the way: whether they are equal is for the pure solver to say.
    """
    budget.spend(1 + len(atoms) // 4)
    if not {atom.symbol for atom in atoms}.issuperset([pattern.symbol for pattern in patterns]):
        return
    places = [_locations(pattern) for pattern in patterns]
    fixed = {v: start.get(v, v) for row in places for v in row if v in start or not is_variable(v)}
    order = _connected_order(places, fixed)
    for taken in _Pairing(atoms).positions([patterns[index] for index in order], fixed):
        renaming, chosen = dict(start), [0] * len(patterns)
        for index, position in zip(order, taken, strict=True):
            chosen[index] = position
            for mine, theirs in zip(patterns[index].args, atoms[position].args, strict=True):
                if mine not in renaming and is_variable(mine):
                    renaming[mine] = theirs
        yield renaming, chosen


class _Pairing(MatchSearch):
    """Sees only the locations of each atom, and takes different variables to differ."""

    def __init__(self, atoms: Sequence[Atom]) -> None:
        stack = Stack(lambda variable: variable, lambda variable: variable.rank)
        super().__init__([(a.symbol, [stack[v] for v in _locations(a)]) for a in atoms], stack)
        self._tries = PAIRINGS_PER_ATOM * (len(atoms) + 1)

    def positions(self, patterns: list[Atom], fixed: Renaming) -> Iterator[list[int]]:
        slots = {variable: self._stack[value] for variable, value in fixed.items()}
        wanted: list[Wanted] = []
        for pattern in patterns:
            args = [slots.get(v) or slots.setdefault(v, Slot(v.sort)) for v in _locations(pattern)]
            wanted.append((pattern.symbol, args, None))
        for state in self._explore(State(wanted, 0, 0, is_open=True)):
            if state is not None:
                yield [position for _, position in state.settled()]

    def _next(self, state: State) -> int:
        return 0

    def _ways(self, wanted: Wanted, state: State) -> Iterator[int]:
        for position in self._alike(wanted):
            if self._tries and not state.taken >> position & 1:
                self._tries -= 1
                yield position


def _locations(atom: Atom) -> list[Var]:
    return [arg for arg in atom.args if not arg.sort.is_data]


def _connected_order(places: list[list[Var]], fixed: Renaming) -> list[int]:
    """An order in which each pattern shares a location with an earlier one, where it can."""
    if len(places) == 1:
        return [0]
    sharing: dict[Var, list[int]] = {}
    for index, row in enumerate(places):
        for location in row:
            sharing.setdefault(location, []).append(index)
    anchors = sorted(fixed, key=lambda location: location.is_nil)  # many atoms have nil
    seeds = [index for location in anchors for index in sharing[location]]
    order: dict[int, None] = {}
    for seed in (*seeds, *range(len(places))):
        reached = [seed]
        for index in reached:
            if index not in order:
                order[index] = None
                for location in places[index]:
                    reached += () if location.is_nil else sharing.pop(location, ())
    return list(order)
