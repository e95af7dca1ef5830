"""Dropping a goal at once, because a small heap refutes it."""

from __future__ import annotations

from itertools import chain

from slsolver.analysis.matching import GaveUp, Matcher
from slsolver.kernel.terms.formulas import Equal, Formula, Linear, Owner
from slsolver.kernel.terms.heaps import Atom, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.budget import rationed
from slsolver.logic.parameters import (
    PRUNING_SAMPLES,
    PRUNING_STEPS,
    PRUNING_STEPS_PER_ATOM,
    SAMPLE_CELLS,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.analysis.samples import Sampler


def is_refuted(sequent: Sequent, sampler: Sampler, effort: int, by_shape: bool) -> bool:
    """If its arithmetic allows no small heap, `by_shape` judges the goal without it."""
    left = sequent.left
    is_long = sum(not atom.is_cell for atom in left.atoms) > PRUNING_SAMPLES
    limit, cells = (1 if is_long else PRUNING_SAMPLES) * (1 + effort), SAMPLE_CELLS + effort
    samples = sampler.samples(left, cells, limit)
    # The first is not rationed, since it works out the shapes for all goals.
    if (first := next(samples, None)) is not None:
        steps = (PRUNING_STEPS + PRUNING_STEPS_PER_ATOM * len(left.atoms)) * (1 + effort)
        tested = rationed(chain([first], samples), sampler.solver.budget, steps)
        return any(Matcher(sampler, sample).refutes(sequent.right) for sample in tested)
    return by_shape and len(sequent.right) == 1 and _has_other_shape(sequent, sampler, cells, limit)


def _has_other_shape(sequent: Sequent, sampler: Sampler, cells: int, limit: int) -> bool:
    """Whether the right side matches no large heap of the left, even with all data set aside."""
    left, right = without_arithmetic(sequent.left), any_data(sequent.right[0])
    least = sampler.least_size(right.atoms)
    samples = sampler.samples(left, cells + max(0, least - sampler.least_size(left.atoms)), limit)
    full = [sample for sample in samples if len(set(sample.origins)) == len(left.atoms)]
    sizes = {len(sample.cells) for sample in full}
    if len(sizes) > SAMPLE_CELLS:  # the smallest matches by accident, and stands for no large one
        full = [sample for sample in full if len(sample.cells) > min(sizes)]
    if max(sizes, default=0) <= least:
        return False
    return not any(may_match(Matcher(sampler, sample), right) for sample in reversed(full))


def without_arithmetic(heap: SymbolicHeap) -> SymbolicHeap:
    pure = tuple([formula for formula in heap.pure if not isinstance(formula, Linear)])
    return SymbolicHeap(heap.atoms, pure, heap.bound)


def any_data(heap: SymbolicHeap) -> SymbolicHeap:
    atoms = [
        Atom(atom.symbol, tuple([v.fresh() if v.sort.is_data else v for v in atom.args]))
        if atom.args
        else atom
        for atom in heap.atoms
    ]
    numbers = [arg for atom in atoms for arg in atom.args if arg.sort.is_data]
    return SymbolicHeap(tuple(atoms), (), (*heap.bound, *numbers))


def may_match(matcher: Matcher, right: SymbolicHeap) -> bool:
    try:
        return any(True for _ in matcher.matches(right))
    except GaveUp:
        return True


def shape_of(sequent: Sequent) -> object:
    """A key that sequents share only if they differ in the names of their variables."""
    numbers: dict[Var, int] = {}
    heaps = (sequent.left, *sequent.right)
    atoms = [tuple([(a.symbol, _numbered(a.args, numbers)) for a in h.atoms]) for h in heaps]
    pure = [frozenset([_outline(formula, numbers) for formula in heap.pure]) for heap in heaps]
    return (*atoms, *pure, *[frozenset(_numbered(heap.bound, numbers)) for heap in heaps])


def _numbered(variables: tuple[Var, ...], numbers: dict[Var, int]) -> tuple[object, ...]:
    return tuple([v if v.is_nil else numbers.setdefault(v, len(numbers)) for v in variables])


def _outline(formula: Formula, numbers: dict[Var, int]) -> object:
    names = _numbered(formula.variables, numbers)
    if isinstance(formula, Equal):
        return frozenset(names), formula.positive
    if isinstance(formula, Linear):
        terms = frozenset(zip(names, [factor for _, factor in formula.terms], strict=True))
        return terms, formula.constant, formula.relation, formula.modulus
    return (formula.mask if isinstance(formula, Owner) else formula), names
