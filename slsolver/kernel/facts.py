"""What a symbolic heap implies in pure terms, and the check that makes invariants trustworthy.

An invariant of a predicate is a pure formula over its parameters and its size, in which
`Owner(p, INSIDE)` says that the predicate's heap allocates the parameter p.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import (
    FALSE,
    INSIDE,
    TRUE,
    Formula,
    Junction,
    Owner,
    Quantified,
    conjunction,
    conjuncts,
    disjunction,
    equal,
    junction,
    linear,
)
from slsolver.kernel.terms.heaps import Predicate, SymbolicHeap, predicates_of
from slsolver.kernel.terms.symbols import INT, Var, bound

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping

    from slsolver.kernel.pure.decider import Decider


def part(indices: Iterable[int]) -> int:
    """The mask of owners for these atoms of a heap."""
    return sum({2 << index for index in indices})


def size_of_atom(index: int) -> Var:
    """A new variable that a certificate can name."""
    return bound(INT, index)


def facts(
    heap: SymbolicHeap,
    invariants: Mapping[Predicate, Formula],
    sizes: list[Var] | None = None,
    new_size: Callable[[int], Var] = lambda _: Var("size", INT),
) -> list[Formula]:
    """Formulas that hold in every model of `heap`.

    `sizes` receives a new variable for the size of each atom that is not a cell.
    """
    found = list(heap.pure)
    found += [Owner(atom.args[0], 2 << i) for i, atom in enumerate(heap.atoms) if atom.is_cell]
    for index, atom in enumerate(heap.atoms):
        if atom.is_cell:
            continue
        size = new_size(index)
        if sizes is not None:
            sizes.append(size)
        predicate = atom.symbol
        if isinstance(predicate, Predicate) and predicate in invariants:
            renaming = dict(zip(predicate.params, atom.args, strict=True))
            renaming[predicate.size] = size
            found.append(placed(invariants[predicate], renaming, 2 << index))
    return found


def never_allocates(heap: SymbolicHeap) -> bool:
    """Whether no unfolding of the heap has anything but calls."""
    heaps = [heap, *[case for predicate in predicates_of([heap]) for case in predicate.cases]]
    return all(isinstance(atom.symbol, Predicate) for each in heaps for atom in each.atoms)


def preserved(
    predicate: Predicate,
    candidate: Formula,
    invariants: Mapping[Predicate, Formula],
    solver: Decider,
    given: Formula = TRUE,
) -> bool:
    """Whether each case implies `candidate`, given it for its own calls and else `invariants`.

    If this holds of every entry of `invariants`, all of them are true, by induction on derivations.
    The search may add an invariant that is `given`, and the kernel does not.
    """
    allowed = {*predicate.params, predicate.size}
    if any(variable not in allowed and not variable.is_nil for variable in candidate.variables):
        return False
    outside = conjuncts([candidate])
    watched = [param for param in predicate.params if Owner(param, ~INSIDE) in outside]
    assumed = {**invariants, predicate: conjunction([given, candidate])}
    for case in predicate.cases:
        sizes: list[Var] = []
        known = facts(case, assumed, sizes, size_of_atom)
        if predicate.size in candidate.variables:
            cells = len(case.atoms) - len(sizes)
            known.append(linear([(predicate.size, -1), *[(s, 1) for s in sizes]], cells, "="))
            known += [linear([(size, -1)], 0, "<=") for size in sizes]
        for index, atom in enumerate(case.atoms):  # a cell owns its address and nothing else
            for param in watched if atom.is_cell else ():
                is_address = (
                    equal(param, atom.args[0]) if param.sort is atom.args[0].sort else FALSE
                )
                known.append(disjunction([Owner(param, ~(2 << index)), is_address]))
        whole = part(range(len(case.atoms)))
        if not solver.context(known).implies_by_cases(placed(candidate, {}, whole)):
            return False
    return True


def placed(formula: Formula, renaming: dict[Var, Var], mask: int) -> Formula:
    """What a formula says of a heap, said of other variables and of the part `mask` of a heap."""
    if isinstance(formula, Junction):
        return junction(formula.is_and, [placed(p, renaming, mask) for p in formula.parts])
    if isinstance(formula, Quantified):
        renamed = formula.rename(renaming)
        assert isinstance(renamed, Quantified)
        return Quantified(renamed.is_exists, renamed.bound, placed(renamed.body, {}, mask))
    if isinstance(formula, Owner):
        location = renaming.get(formula.location, formula.location)
        return Owner(location, mask if formula.mask == INSIDE else ~mask)
    return formula.rename(renaming)
