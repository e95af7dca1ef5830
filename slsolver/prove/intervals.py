"""Predicates whose cells fill an interval of integer addresses, and where each begins and ends.

That is guessed from samples, so any spelling and any stride will do. Nothing rests on the guess.
"""

from __future__ import annotations

from itertools import pairwise

from slsolver.kernel.terms.formulas import Formula, linear
from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import INTERVAL_CELLS
from slsolver.prove.analysis import Analysis

Address = tuple[tuple[tuple[Var, int], ...], int]  # a sum, and a constant


class Interval:
    """From `start` up to but not including `end`. `params` are the variables that say where."""

    __slots__ = ("end", "params", "start", "stride")

    def __init__(self, start: Address, end: Address, stride: int) -> None:
        self.start = start
        self.end = end
        self.stride = stride
        self.params = list(dict.fromkeys([variable for variable, _ in (*start[0], *end[0])]))


def compare(first: Address, relation: str, second: Address, modulus: int = 0) -> Formula:
    terms = [*first[0], *[(variable, -factor) for variable, factor in second[0]]]
    if relation == "<":
        return linear(terms, first[1] - second[1] + 1, "<=")
    return linear(terms, first[1] - second[1], relation, modulus)


def interval_of(atom: Atom, stride: int, analysis: Analysis) -> Interval | None:
    """A cell is taken to be as wide as the stride."""
    if atom.is_cell:
        address = ((atom.args[0], 1),)
        return (
            Interval((address, 0), (address, stride), stride) if address[0][0].sort is INT else None
        )
    predicate = atom.symbol
    if not isinstance(predicate, Predicate) or not (own := analysis.derived(_guess, predicate)):
        return None
    names = dict(zip(predicate.params, atom.args, strict=True))
    start, end = [
        (tuple([(names[v], k) for v, k in terms]), c) for terms, c in (own.start, own.end)
    ]
    return Interval(start, end, own.stride)


def _guess(analysis: Analysis, predicate: Predicate) -> Interval | None:
    numbers = [param for param in predicate.params if param.sort is INT]
    cases = [c for p in (predicate, *analysis.definitions.callees(predicate)) for c in p.cases]
    cells = [atom for case in cases for atom in case.atoms if atom.is_cell]
    if len(numbers) < 2 or not cells or any(cell.args[0].sort is not INT for cell in cells):
        return None
    whole, seen = SymbolicHeap((Atom(predicate, predicate.params),)), []
    for sample in analysis.sampler.samples(whole, INTERVAL_CELLS, INTERVAL_CELLS):
        values = sample.context.solution
        if addresses := sorted([values.get(cell.args[0], 0) for cell in sample.cells]):
            seen.append((values, addresses))
    strides = {second - first for _, addresses in seen for first, second in pairwise(addresses)}
    if len(strides) != 1 or len({len(addresses) for _, addresses in seen}) < 2:
        return None
    [stride] = strides

    def fitted(sums: list[tuple[tuple[Var, int], ...]], place: int, more: int) -> Address | None:
        for terms in sums:
            gaps = {at[place] + more - sum([k * v.get(x, 0) for x, k in terms]) for v, at in seen}
            if len(gaps) == 1:
                return terms, gaps.pop()
        return None

    roots = analysis.definitions.roots(whole.atoms[0])
    alone: list[tuple[tuple[Var, int], ...]] = [
        ((v, 1),) for v in sorted(numbers, key=lambda v: v not in roots)
    ]
    if (start := fitted(alone, 0, 0)) is None:
        return None
    lengths = [(*start[0], (v, k)) for v in numbers for k in dict.fromkeys([stride, 1])]
    end = fitted([*alone, *lengths], -1, stride)
    return None if end is None else Interval(start, end, stride)
