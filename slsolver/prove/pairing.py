"""Pairing the atoms of one heap with those of another."""

from __future__ import annotations

from slsolver.logic.formulas import Renaming
from slsolver.logic.heaps import Atom, Symbol
from slsolver.logic.symbols import Var
from slsolver.runtime.parameters import PAIRINGS_PER_ATOM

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
    holding: dict[tuple[Symbol, int, Var | None], list[int]] = {}
    for index, atom in enumerate(atoms):
        holding.setdefault((atom.symbol, -1, None), []).append(index)
        for place, arg in enumerate(atom.args):
            holding.setdefault((atom.symbol, place, arg), []).append(index)
    order = _connected_order(patterns, lambda v: v in start or not is_variable(v))
    chosen = [-1] * len(patterns)
    used: set[int] = set()
    renaming = dict(start)
    tries = PAIRINGS_PER_ATOM * (len(atoms) + 1)
    budget.spend(1 + len(atoms) // 4)

    def extend(depth: int) -> Iterator[tuple[Renaming, list[int]]]:
        nonlocal tries
        if depth == len(order):
            yield dict(renaming), list(chosen)
            return
        pattern = patterns[order[depth]]
        key: tuple[Symbol, int, Var | None] = (pattern.symbol, -1, None)
        for place, arg in enumerate(pattern.args):
            if not arg.sort.is_data and (arg in renaming or not is_variable(arg)):
                key = (pattern.symbol, place, renaming.get(arg, arg))
                if not arg.is_nil:
                    break
        for index in holding.get(key, ()):
            if index in used or (tries := tries - 1) < 0:
                continue
            added = []
            for mine, theirs in zip(pattern.args, atoms[index].args, strict=True):
                if mine not in renaming and is_variable(mine):
                    renaming[mine] = theirs
                    added.append(mine)
                elif renaming.get(mine, mine) is not theirs and not mine.sort.is_data:
                    break
            else:
                chosen[order[depth]] = index
                used.add(index)
                yield from extend(depth + 1)
                used.remove(index)
            for variable in added:
                del renaming[variable]

    return extend(0)


def _connected_order(patterns: Sequence[Atom], is_fixed: Callable[[Var], bool]) -> list[int]:
    """An order in which each atom shares a location with an earlier one, where it can."""
    sharing: dict[Var, list[int]] = {}
    for index, pattern in enumerate(patterns):
        for arg in pattern.args:
            if not arg.sort.is_data:
                sharing.setdefault(arg, []).append(index)
    seeds = [index for arg in sharing if is_fixed(arg) and not arg.is_nil for index in sharing[arg]]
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
