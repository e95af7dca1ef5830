"""Symbolic heaps, sorted into the parts that different methods solve."""

from __future__ import annotations

from collections.abc import Iterable

from slsolver.analysis.aliasing import Aliases
from slsolver.kernel.terms.formulas import Equal, Formula, Junction, Linear, conjuncts
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Predicate, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.parameters import MAX_BRANCHES

Call = tuple[Predicate, tuple[Var, ...]]


class Branch:
    """A symbolic heap with one alternative of each disjunction that was split.

    `aliases` has its cells' addresses and its comparisons of two variables, and `rest` the other
    pure formulas. It `is_open` if it allows any further cells. `Definitions` fills in `growth`: how
    many more cells it needs than the smallest branch of its predicate, or than none.
    """

    __slots__ = ("aliases", "bound", "calls", "cells", "free", "growth", "is_open", "nils", "rest")

    def __init__(
        self, atoms: tuple[Atom, ...], pure: tuple[Formula, ...], bound: tuple[Var, ...]
    ) -> None:
        self.bound = bound
        self.growth = 0
        self.free = tuple(SymbolicHeap(atoms, pure, bound).free_variables())
        self.nils = tuple([variable for variable in self.free if variable.is_nil])
        self.cells = tuple([atom for atom in atoms if atom.is_cell])
        self.calls: tuple[Call, ...] = tuple(
            [(atom.symbol, atom.args) for atom in atoms if isinstance(atom.symbol, Predicate)]
        )
        self.is_open = any(atom.symbol is ANY_HEAP.symbol for atom in atoms)
        equal: list[tuple[Var, Var]] = []
        apart: list[tuple[Var, Var]] = []
        rest = []
        for formula in pure:
            if (comparison := compared(formula)) is None:
                rest.append(formula)
            else:
                (equal if comparison[2] else apart).append(comparison[:2])
        addresses = tuple([cell.args[0] for cell in self.cells])
        self.aliases = Aliases(tuple(equal), tuple(apart), addresses)
        self.rest = tuple(rest)


def compared(formula: Formula) -> tuple[Var, Var, bool] | None:
    """The two variables and whether they are equal, if the formula says no more than that."""
    if isinstance(formula, Equal):
        return formula.left, formula.right, formula.positive
    if isinstance(formula, Linear) and len(formula.terms) == 2 and formula.relation != "<=":
        (left, a), (right, b) = formula.terms
        if a == -b and not formula.constant and not formula.modulus:
            return left, right, formula.relation == "="
    return None


def branches_of(heaps: Iterable[SymbolicHeap], splits: bool = True) -> list[Branch]:
    """Branches whose disjunction is that of the heaps. Unless it `splits`, one for each."""
    return [
        Branch(heap.atoms, pure, heap.bound)
        for heap in heaps
        for pure in (_alternatives(heap.pure) if splits else [heap.pure])
    ]


def _alternatives(pure: tuple[Formula, ...]) -> list[tuple[Formula, ...]]:
    done: list[tuple[Formula, ...]] = []
    pending = [pure]
    while pending:
        formulas = pending.pop()
        room = MAX_BRANCHES - len(done) - len(pending)
        for choice in formulas:
            if isinstance(choice, Junction) and not choice.is_and and len(choice.parts) <= room:
                others = [formula for formula in formulas if formula is not choice]
                pending += [conjuncts([*others, part]) for part in reversed(choice.parts)]
                break
        else:
            done.append(formulas)
    return done
