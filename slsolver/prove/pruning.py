"""Dropping a goal at once, because a small heap refutes it."""

from __future__ import annotations

from slsolver.analysis.matching import GaveUp, Matcher
from slsolver.kernel.terms.formulas import Equal, Formula, Linear, Owner
from slsolver.kernel.terms.heaps import Atom, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.parameters import (
    PRUNING_CELLS,
    PRUNING_SAMPLES,
    PRUNING_STEPS,
    PRUNING_STEPS_PER_ATOM,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.analysis.samples import Sampler


def is_refuted(sequent: Sequent, sampler: Sampler, effort: int, by_shape: bool) -> bool:
    """If its arithmetic allows no small heap, `by_shape` judges the goal without it."""
    left = sequent.left
    limit = (
        PRUNING_SAMPLES if sum([not atom.is_cell for atom in left.atoms]) <= PRUNING_SAMPLES else 1
    )
    limit, cells = limit * (1 + effort), PRUNING_CELLS + effort
    is_tested = False
    budget = sampler.solver.budget
    end = (PRUNING_STEPS + PRUNING_STEPS_PER_ATOM * len(left.atoms)) * (1 + effort)
    for sample in sampler.samples(left, cells, limit):
        end += 0 if is_tested else budget.spent  # the shapes are worked out once, for all goals
        if Matcher(sampler, sample).refutes(sequent.right):
            return True
        if budget.spent > end:
            return False
        is_tested = True
    if is_tested or not by_shape or len(sequent.right) != 1:
        return False
    right = any_data(sequent.right[0])
    extra = cells + max(0, sampler.least_size(right.atoms) - sampler.least_size(left.atoms))
    samples = sampler.samples(without_arithmetic(left), extra, limit)
    full = [sample for sample in samples if len(set(sample.origins)) == len(left.atoms)]
    sizes = sorted({len(sample.cells) for sample in full})
    if (
        len(sizes) > PRUNING_CELLS
    ):  # the smallest heap matches by accident, and stands for no large one
        full = [sample for sample in full if len(sample.cells) > sizes[0]]
    is_large = any(len(sample.cells) > sampler.least_size(right.atoms) for sample in full)
    return is_large and not any(
        may_match(Matcher(sampler, sample), right) for sample in reversed(full)
    )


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
        terms = frozenset([(names[place], term[1]) for place, term in enumerate(formula.terms)])
        return terms, formula.constant, formula.relation, formula.modulus
    return (formula.mask if isinstance(formula, Owner) else formula), names
