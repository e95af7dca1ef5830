"""Pairing the atoms of one heap with those of another."""

from __future__ import annotations

from slsolver.logic.formulas import Renaming
from slsolver.logic.heaps import Atom, Symbol
from slsolver.logic.parameters import PAIRINGS_PER_ATOM
from slsolver.logic.symbols import Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from slsolver.logic.budget import Budget


def pairings(
    patterns: Sequence[Atom],
    atoms: Sequence[Atom],
    is_variable: Callable[[Var], bool],
    start: Renaming,
    budget: Budget,
) -> Iterator[tuple[Renaming, list[int]]]:
    """Substitutions that turn each pattern into a different atom, with the atoms' positions.

    Integers never stand in the way: whether they are equal is for the pure solver to say.
    """
    budget.spend(1 + len(atoms) // 4)
    return _Pairing(patterns, atoms, is_variable, start).extend(0)


class _Pairing:
    def __init__(
        self,
        patterns: Sequence[Atom],
        atoms: Sequence[Atom],
        is_variable: Callable[[Var], bool],
        start: Renaming,
    ) -> None:
        self._patterns, self._atoms, self._is_variable = patterns, atoms, is_variable
        self._holding: dict[tuple[Symbol, int, Var | None], list[int]] = {}
        for index, atom in enumerate(atoms):
            self._holding.setdefault((atom.symbol, -1, None), []).append(index)
            for place, arg in enumerate(atom.args):
                self._holding.setdefault((atom.symbol, place, arg), []).append(index)
        self._order = _connected_order(patterns, is_variable, start)
        self._chosen = [-1] * len(patterns)
        self._used: set[int] = set()
        self._renaming = dict(start)
        self._tries = PAIRINGS_PER_ATOM * (len(atoms) + 1)

    def extend(self, depth: int) -> Iterator[tuple[Renaming, list[int]]]:
        renaming, is_variable = self._renaming, self._is_variable
        if depth == len(self._order):
            yield dict(renaming), list(self._chosen)
            return
        pattern = self._patterns[self._order[depth]]
        key: tuple[Symbol, int, Var | None] = (pattern.symbol, -1, None)
        for place, arg in enumerate(pattern.args):
            if not arg.sort.is_data and (arg in renaming or not is_variable(arg)):
                key = (pattern.symbol, place, renaming.get(arg, arg))
                if not arg.is_nil:
                    break
        for index in self._holding.get(key, ()):
            self._tries -= index not in self._used
            if index in self._used or self._tries < 0:
                continue
            added = []
            for mine, theirs in zip(pattern.args, self._atoms[index].args, strict=True):
                if mine not in renaming and is_variable(mine):
                    renaming[mine] = theirs
                    added.append(mine)
                elif renaming.get(mine, mine) is not theirs and not mine.sort.is_data:
                    break
            else:
                self._chosen[self._order[depth]] = index
                self._used.add(index)
                yield from self.extend(depth + 1)
                self._used.remove(index)
            for variable in added:
                del renaming[variable]


def _connected_order(
    patterns: Sequence[Atom], is_variable: Callable[[Var], bool], start: Renaming
) -> list[int]:
    """An order in which each atom shares a location with an earlier one, where it can."""
    sharing: dict[Var, list[int]] = {}
    for index, pattern in enumerate(patterns):
        for arg in pattern.args:
            if not arg.sort.is_data:
                sharing.setdefault(arg, []).append(index)
    fixed = [arg for arg in sharing if (arg in start or not is_variable(arg)) and not arg.is_nil]
    seeds = [index for arg in fixed for index in sharing[arg]]
    seeds += [index for arg in sharing if arg.is_nil for index in sharing[arg]]
    order: dict[int, None] = {}
    for seed in (*seeds, *range(len(patterns))):
        reached = [seed]
        for index in reached:
            if index not in order:
                order[index] = None
                for arg in patterns[index].args:
                    reached += () if arg.is_nil else sharing.pop(arg, ())
    return list(order)
