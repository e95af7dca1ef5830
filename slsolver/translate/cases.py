"""The disjuncts of a formula in normal form, and the ways to combine them."""

from __future__ import annotations

from slsolver.kernel.terms.formulas import FALSE, Formula, Renaming, conjuncts
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.equations import aliases


class Disjunct:
    """`heap`, and none of `without`. The variables that `heap` binds are bound in `without` too.

    A case that is not `exact` is only implied by the formula that it comes from. One that is exact
    and negates nothing is *plain*. Only the left side of a sequent may have others. An inexact one
    `is_empty` if a conjunct that was left out is `emp`.
    """

    __slots__ = ("exact", "heap", "is_empty", "without")

    def __init__(
        self,
        heap: SymbolicHeap,
        without: tuple[SymbolicHeap, ...] = (),
        exact: bool = True,
        is_empty: bool = False,
    ) -> None:
        self.heap = heap
        self.without = without
        self.exact = exact
        self.is_empty = is_empty

    def is_plain(self) -> bool:
        return self.exact and not self.without

    def size(self) -> int:
        return 1 + sum([len(heap.atoms) + len(heap.pure) for heap in (self.heap, *self.without)])

    def variables(self) -> list[Var]:
        return [variable for heap in (self.heap, *self.without) for variable in heap.variables()]

    def rename(self, renaming: Renaming) -> Disjunct:
        without = tuple([heap.rename(renaming) for heap in self.without])
        return Disjunct(self.heap.rename(renaming), without, self.exact, self.is_empty)


def join(cases: tuple[Disjunct, ...], separated: bool) -> Disjunct:
    """The separating or the ordinary conjunction. Separated cases must negate nothing."""
    bound: dict[Var, None] = {}
    pure: list[Formula] = []
    without: list[SymbolicHeap] = []
    shapes: list[tuple[Atom, ...]] = []
    for case in cases:
        if not bound.keys().isdisjoint(case.heap.bound):  # two copies of a shared formula
            case = case.rename({variable: variable.fresh() for variable in case.heap.bound})
        bound.update(dict.fromkeys(case.heap.bound))
        pure += case.heap.pure
        without += case.without
        shapes.append(case.heap.atoms)
    exact, is_empty = all(case.exact for case in cases), False
    if separated:
        atoms = _side_by_side(shapes)
    else:
        shapes = [shape for shape in shapes if shape != (ANY_HEAP,)] or [(ANY_HEAP,)]
        atoms = min(shapes, key=_vagueness)
        is_empty = any(case.is_empty for case in cases) or (bool(atoms) and () in shapes)
        exact = exact and all(shape == atoms for shape in shapes)
    heap = SymbolicHeap(atoms, tuple(dict.fromkeys(pure)), tuple(bound))
    return Disjunct(heap, tuple(without), exact, is_empty)


def _side_by_side(shapes: list[tuple[Atom, ...]]) -> tuple[Atom, ...]:
    """All their atoms, with `true` at most once, and last."""
    atoms = [atom for shape in shapes for atom in shape]
    others = tuple(atom for atom in atoms if atom is not ANY_HEAP)
    return others if len(others) == len(atoms) else (*others, ANY_HEAP)


def _vagueness(shape: tuple[Atom, ...]) -> tuple[bool, bool]:
    """Of conjoined heaps only one is kept: one with atoms, and without `true`, if there is one."""
    return not shape, shape[-1:] == (ANY_HEAP,)


def definitions_of_bound(heap: SymbolicHeap) -> Renaming:
    """Map each bound variable that the heap equates with another variable to that one."""
    return aliases(conjuncts(heap.pure), set(heap.bound).__contains__) if heap.bound else {}


def tidy(heaps: list[SymbolicHeap]) -> tuple[SymbolicHeap, ...]:
    """The same disjunction, in which each heap binds new variables and only those it needs."""
    tidied = []
    for heap in heaps:
        defined = definitions_of_bound(heap)
        fresh = {variable: variable.fresh() for variable in heap.bound if variable not in defined}
        heap = heap.rename(fresh | {old: fresh.get(new, new) for old, new in defined.items()})
        if FALSE not in heap.pure:
            used = heap.variables() if fresh else {}
            bound = tuple([variable for variable in fresh.values() if variable in used])
            tidied.append(SymbolicHeap(heap.atoms, heap.pure, bound))
    return tuple(dict.fromkeys(tidied))
