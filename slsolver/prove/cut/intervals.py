"""Predicates whose cells fill an interval of integer addresses, and where each begins and ends.

That is guessed from samples, so any spelling and any stride will do. Nothing rests on the guess.
"""

from __future__ import annotations

from itertools import pairwise

from slsolver.kernel.terms.formulas import Formula, linear
from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import SAMPLE_CELLS
from slsolver.prove.analysis import Analysis

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.formulas import Renaming

    Observation = tuple[dict[Var, int], list[int]]  # a sample's integers, and its addresses


class Address:
    """A sum of variables with factors, and a constant."""

    def __init__(self, factors: dict[Var, int], constant: int = 0) -> None:
        self.factors = factors
        self.constant = constant

    def rename(self, renaming: Renaming) -> Address:
        factors: dict[Var, int] = {}
        for old, factor in self.factors.items():
            factors[renaming[old]] = factors.get(renaming[old], 0) + factor
        return Address(factors, self.constant)


class Interval:
    """From `start` up to but not including `end`. `params` are the variables that say where."""

    def __init__(self, start: Address, end: Address, stride: int) -> None:
        self.start = start
        self.end = end
        self.stride = stride
        self.params = list(start.factors | end.factors)


def compare(first: Address, relation: str, second: Address, modulus: int = 0) -> Formula:
    terms = [*first.factors.items(), *((v, -factor) for v, factor in second.factors.items())]
    difference = first.constant - second.constant
    if relation == "<":
        return linear(terms, difference + 1, "<=")
    return linear(terms, difference, relation, modulus)


def interval_of(atom: Atom, stride: int, analysis: Analysis) -> Interval | None:
    """A cell is taken to be as wide as the stride."""
    if atom.is_cell and (address := atom.args[0]).sort is INT:
        return Interval(Address({address: 1}), Address({address: 1}, stride), stride)
    predicate = atom.symbol
    if not isinstance(predicate, Predicate) or not (own := analysis.derived(_guess, predicate)):
        return None
    names = dict(zip(predicate.params, atom.args, strict=True))
    return Interval(own.start.rename(names), own.end.rename(names), own.stride)


def _guess(analysis: Analysis, predicate: Predicate) -> Interval | None:
    """It starts at one parameter, and ends at another or after as many cells as another says."""
    numbers = [param for param in predicate.params if param.sort is INT]
    seen = _observed(analysis, predicate) if len(numbers) > 1 else []
    if (stride := _stride(seen)) is None:
        return None
    roots = analysis.definitions.roots(Atom(predicate, predicate.params))
    alone = [{v: 1} for v in sorted(numbers, key=lambda v: v not in roots)]
    if (start := _fitted(alone, [(values, at[0]) for values, at in seen])) is None:
        return None
    lengths = [{**start.factors, v: k} for v in numbers for k in (stride, 1)]
    end = _fitted(alone + lengths, [(values, at[-1] + stride) for values, at in seen])
    return None if end is None else Interval(start, end, stride)


def _observed(analysis: Analysis, predicate: Predicate) -> list[Observation]:
    """Its samples that are not empty, if its addresses are integers."""
    cases = [c for p in (predicate, *analysis.definitions.callees(predicate)) for c in p.cases]
    if {atom.args[0].sort for case in cases for atom in case.atoms if atom.is_cell} != {INT}:
        return []
    whole, seen = SymbolicHeap((Atom(predicate, predicate.params),)), []
    cells = 2 * SAMPLE_CELLS  # a predicate of chunks needs two of them to show its end
    for sample in analysis.sampler.samples(whole, cells, cells):
        values = sample.context.solution
        if addresses := sorted(values.get(cell.args[0], 0) for cell in sample.cells):
            seen.append((values, addresses))
    return seen


def _stride(seen: list[Observation]) -> int | None:
    """The distance between neighbouring cells, if samples of several sizes agree on it."""
    strides = {second - first for _, addresses in seen for first, second in pairwise(addresses)}
    sizes = {len(addresses) for _, addresses in seen}
    return strides.pop() if len(strides) == 1 and len(sizes) > 1 else None


def _fitted(sums: list[dict[Var, int]], points: list[tuple[dict[Var, int], int]]) -> Address | None:
    """The first sum that is a constant away from the address at each point."""
    for factors in sums:
        gaps = {
            address - sum(factor * values.get(v, 0) for v, factor in factors.items())
            for values, address in points
        }
        if len(gaps) == 1:
            return Address(factors, gaps.pop())
    return None
