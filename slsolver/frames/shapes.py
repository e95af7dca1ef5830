"""Atoms that describe the cells left over in every sample.

    left over   y->{nil} in one sample, y->{u} * u->{nil} in another
    described   len(y, m)

The candidates are the ways to fold the leftovers of one sample, with each location called by a
name that the query has for it. Their data arguments are new variables, for the fitter.
"""

from __future__ import annotations

from itertools import islice, product

from slsolver.analysis.equations import follows, plain
from slsolver.analysis.matching.subtraction import Subtraction
from slsolver.frames.observations import Observation
from slsolver.kernel.terms.formulas import conjuncts, equal
from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.parameters import (
    FRAME_ATOMS,
    MATCHES_PER_ATOM,
    MAX_CANDIDATES,
    MAX_MATCHES,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence, Set

    from slsolver.analysis.matching import Match
    from slsolver.prove.analysis import Analysis


Piece = tuple[Atom, frozenset[int]]  # an atom, and the cells that it describes


def describe(
    observations: list[Observation],
    names: Sequence[Var],
    predicates: Sequence[Predicate],
    analysis: Analysis,
) -> SymbolicHeap | None:
    """Earlier predicates are preferred. The observations learn the values of the new variables."""
    seeds = sorted(observations, key=lambda seen: -len(seen.cells))
    if not seeds[0].cells:
        return SymbolicHeap(())
    menus = [
        (len(seed.cells), _pieces(seed, names, predicates, analysis))
        for seed in seeds[:MAX_CANDIDATES]
        if seed.cells
    ]
    for length in range(1, FRAME_ATOMS + 1):
        for count, pieces in menus:
            for atoms in islice(_covers(frozenset(range(count)), pieces, length), MAX_MATCHES):
                new = [v for v in SymbolicHeap(atoms).variables() if not (v in names or v.is_nil)]
                heap = SymbolicHeap(atoms, (), tuple(new))
                if _adopt(heap, seeds, analysis):
                    return heap
    return None


def segment_of(_analysis: Analysis, predicate: Predicate) -> Predicate | None:
    """The predicate with one recursive call left out, whose arguments are further parameters."""
    calls = [a for case in predicate.cases for a in case.atoms if a.symbol is predicate]
    own = predicate.params
    moving = [i for i, param in enumerate(own) if any(call.args[i] is not param for call in calls)]
    if not moving:
        return None
    hole = tuple(own[index].fresh() for index in moving)
    segment = Predicate(f"{predicate.name}_segment", (*own, *hole))
    cases = [SymbolicHeap((), conjuncts(map(equal, [own[index] for index in moving], hole)))]
    for case in predicate.cases:
        for index, atom in enumerate(case.atoms):
            if atom.symbol is predicate:
                onward = Atom(segment, (*atom.args, *hole))
                atoms = (*case.atoms[:index], onward, *case.atoms[index + 1 :])
                cases.append(SymbolicHeap(atoms, case.pure, case.bound))
    segment.cases = tuple(cases)
    return segment


def _pieces(
    seed: Observation, names: Sequence[Var], predicates: Sequence[Predicate], analysis: Analysis
) -> list[Piece]:
    """Those that leave fewest locations nameless come first."""
    called: dict[Var, list[Var]] = {}
    for name in names:
        if not name.sort.is_data:
            called.setdefault(seed.context.find(seed.values.get(name, name)), []).append(name)
    nameless: dict[Var, Var] = {}

    def choices(value: Var, unknowns: Set[Var]) -> list[Var]:
        if value.sort.is_data or value in unknowns:
            return [value.fresh()]
        root = seed.context.find(value)
        if root.is_nil:
            return [root, *called.get(root, ())]
        return called.get(root) or [nameless.setdefault(root, root.fresh())]

    def named(atom: Atom, cells: frozenset[int], unknowns: Set[Var]) -> list[Piece]:
        namings = product(*(choices(arg, unknowns) for arg in atom.args))
        return [(Atom(atom.symbol, args), cells) for args in islice(namings, MATCHES_PER_ATOM)]

    pieces: list[Piece] = []
    for predicate in predicates:
        for atom, match in _folds(seed, predicate, list(called), analysis):
            cells = frozenset(range(len(seed.cells))).difference(match.rest)
            pieces += named(atom, cells, match.unknowns)
    for index, cell in enumerate(seed.cells):
        pieces += named(cell, frozenset([index]), set())
    strangers = set(nameless.values())
    return sorted(pieces, key=lambda piece: len(strangers.intersection(piece[0].args)))


def _folds(
    seed: Observation, predicate: Predicate, starts: list[Var], analysis: Analysis
) -> Iterator[tuple[Atom, Match]]:
    """Calls of the predicate that describe some of the leftovers, rooted at one of the starts."""
    call = Atom(predicate, tuple(param.fresh() for param in predicate.params))
    patterns = [SymbolicHeap((call,), (), call.args)]
    if root := next((r for r in analysis.definitions.roots(call) if not r.sort.is_data), None):
        places = [equal(root, start) for start in starts if start.sort is root.sort]
        patterns = [SymbolicHeap((call,), (place,), call.args) for place in places]
    for pattern in patterns:
        for match in islice(_matches(seed, pattern, analysis), MAX_MATCHES):
            if len(match.rest) < len(seed.cells) and _holds(seed, match):
                yield call.rename(match.bindings), match


def _covers(cells: frozenset[int], pieces: list[Piece], length: int) -> Iterator[tuple[Atom, ...]]:
    if not cells or not length:
        if not cells and not length:
            yield ()
        return
    first = min(cells)
    for atom, used in pieces:
        if first in used and used <= cells:
            for others in _covers(cells - used, pieces, length - 1):
                yield (atom, *others)


def _adopt(heap: SymbolicHeap, observations: list[Observation], analysis: Analysis) -> bool:
    """If the heap describes the leftovers of all observations, add its match to each."""
    found = []
    for seen in observations:
        matches = _matches(seen, heap.rename(seen.values), analysis)
        tried = islice(matches, MAX_MATCHES * FRAME_ATOMS)
        match = next((each for each in tried if not each.left_over and _holds(seen, each)), None)
        if match is None:
            return False
        found.append(match)
    for seen, match in zip(observations, found, strict=True):
        seen.values.update(match.bindings)
        seen.conditions += match.conditions
        seen.unknowns.update(match.unknowns)
    return True


def _matches(seen: Observation, heap: SymbolicHeap, analysis: Analysis) -> Iterator[Match]:
    """Among the observation's leftovers."""
    return Subtraction(analysis.definitions, seen.cells, seen.context, is_sample=True).matches(heap)


def _holds(seen: Observation, match: Match) -> bool:
    conditions = plain(seen.conditions + match.conditions)
    return follows(seen.context, conditions, seen.unknowns.union(match.unknowns))
