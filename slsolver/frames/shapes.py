"""Atoms that describe the cells left over in every sample.

The candidates are the ways to fold the leftovers of one sample, with each location called by a
name that the query has for it. Their data arguments are new variables, for `relations.py` to fit.
"""

from __future__ import annotations

from itertools import islice, product

from slsolver.frames.projection import follows
from slsolver.frames.samples import Observation, plain
from slsolver.frames.subtraction import Match, Subtraction
from slsolver.logic.formulas import conjuncts, equal
from slsolver.logic.heaps import Atom, Predicate, SymbolicHeap
from slsolver.logic.parameters import (
    FOLD_COVERS,
    FOLD_NAMINGS,
    FOLD_SEEDS,
    FRAME_ATOMS,
    MAX_FOLDS,
)
from slsolver.logic.symbols import Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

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
        for seed in seeds[:FOLD_SEEDS]
        if seed.cells
    ]
    for length in range(1, FRAME_ATOMS + 1):
        for count, pieces in menus:
            for atoms in islice(_covers(frozenset(range(count)), pieces, length), FOLD_COVERS):
                heap = SymbolicHeap(atoms)
                new = tuple([v for v in heap.variables() if v not in names and not v.is_nil])
                if _adopt(heap := SymbolicHeap(atoms, (), new), seeds, analysis):
                    return heap
    return None


def segment_of(_analysis: Analysis, predicate: Predicate) -> Predicate | None:
    """The predicate with one recursive call left out, whose arguments are further parameters."""
    calls = [a for case in predicate.cases for a in case.atoms if a.symbol is predicate]
    own = predicate.params
    moving = [i for i, param in enumerate(own) if any(call.args[i] is not param for call in calls)]
    if not moving:
        return None
    hole = tuple([own[index].fresh() for index in moving])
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
    named = list(called)
    nameless: dict[Var, Var] = {}

    def choices(value: Var, unknowns: set[Var]) -> list[Var]:
        if value.sort.is_data or value in unknowns:
            return [value.fresh()]
        root = seed.context.find(value)
        own = [root] * root.is_nil + called.get(root, [])
        return own or [nameless.setdefault(root, root.fresh())]

    folds = [(cell, {index}, set[Var]()) for index, cell in enumerate(seed.cells)]
    whole = set(range(len(seed.cells)))
    for predicate in reversed(predicates):
        params = tuple([param.fresh() for param in predicate.params])
        roots = [
            root
            for root in analysis.definitions.roots(Atom(predicate, params))
            if not root.sort.is_data
        ]
        starts = [[equal(r, value)] for r in roots[:1] for value in named if value.sort is r.sort]
        found = []
        for start in starts if roots else [[]]:
            subtraction = _subtraction(seed, analysis)
            wanted = SymbolicHeap((Atom(predicate, params),), tuple(start), params)
            for match in islice(subtraction.matches(wanted), MAX_FOLDS):
                used = whole.difference(match.rest)
                if used and _holds(seed, match, subtraction):
                    found.append((Atom(predicate, match.values), used, subtraction.unknowns))
        folds = found + folds
    pieces = [
        (Atom(atom.symbol, args), frozenset(used))
        for atom, used, unknowns in folds
        for args in islice(product(*[choices(arg, unknowns) for arg in atom.args]), FOLD_NAMINGS)
    ]
    strangers = set(nameless.values())
    return sorted(pieces, key=lambda piece: len(strangers.intersection(piece[0].args)))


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
        subtraction = _subtraction(seen, analysis)
        matches = islice(subtraction.matches(heap.rename(seen.values)), MAX_FOLDS * FRAME_ATOMS)
        match = next((m for m in matches if not m.rest and _holds(seen, m, subtraction)), None)
        if match is None:
            return False
        found.append((seen, match, subtraction.unknowns))
    for seen, match, unknowns in found:
        seen.values.update(zip(heap.bound, match.values, strict=True))
        seen.conditions += match.conditions
        seen.unknowns = seen.unknowns | unknowns
    return True


def _subtraction(seen: Observation, analysis: Analysis) -> Subtraction:
    return Subtraction(analysis, SymbolicHeap(seen.cells), seen.context, is_sample=True)


def _holds(seen: Observation, match: Match, subtraction: Subtraction) -> bool:
    conditions = plain(seen.conditions + match.conditions)
    return follows(seen.context, conditions, seen.unknowns | subtraction.unknowns)
