"""What the rules for heaps and for values share: a conclusion, and the usual side conditions."""

from __future__ import annotations

from slsolver.kernel.facts import facts, size_of_atom
from slsolver.kernel.proof import Step
from slsolver.kernel.pure.decider import Rejected, require
from slsolver.kernel.sorting import is_well_sorted
from slsolver.kernel.terms.expressions import Apply, Expression, relation
from slsolver.kernel.terms.formulas import Formula, Renaming, conjunction, conjuncts
from slsolver.kernel.terms.heaps import Predicate, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import Sort, Term, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping, Sequence
    from typing import TypeVar

    from slsolver.kernel.pure.decider import Decider, Facts

    Item = TypeVar("Item")

Premises = list[tuple[Sequent, bool]]  # each with whether it is strict


class Conclusion:
    """A conclusion, with its facts computed when first needed."""

    __slots__ = ("_context", "invariants", "left", "sequent", "solver")

    def __init__(
        self,
        sequent: Sequent,
        invariants: Mapping[Predicate, Formula],
        solver: Decider,
        context: Facts | None = None,
    ) -> None:
        self.sequent = sequent
        self.left = sequent.left
        self.invariants = invariants
        self.solver = solver
        self._context = context

    @property
    def context(self) -> Facts:
        if self._context is None:
            known = facts(self.left, self.invariants, new_size=size_of_atom)
            self._context = self.solver.context(known)
        return self._context

    @property
    def right(self) -> SymbolicHeap:
        require(len(self.sequent.right) == 1, "the right side is not a single heap", self.sequent)
        return self.sequent.right[0]


class HeapRule(Step):
    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        raise NotImplementedError


def require_implied(goal: Conclusion, claims: Iterable[Formula]) -> None:
    claims = conjuncts(claims)
    if claims and not goal.context.implies(conjunction(claims)):
        culprit = next((claim for claim in claims if not goal.context.implies(claim)), claims)
        raise Rejected("this does not follow from the left side", culprit)


def require_sorted(renaming: Renaming) -> None:
    for old, new in renaming.items():
        require(not old.is_nil, "nil is replaced", new)
        require(old.sort is new.sort, "a variable is replaced by one of another sort", (old, new))


def require_fresh(
    goal: Conclusion, fresh: Sequence[Var], binders: Sequence[Var], taken: Iterable[Var] = ()
) -> None:
    require([v.sort for v in fresh] == [v.sort for v in binders], "wrong new variables", fresh)
    if fresh:
        used = {*goal.sequent.free_variables(), *taken, *[v for v in fresh if v.is_nil]}
        require(len(set(fresh) - used) == len(fresh), "a variable is not new", fresh)


def grown(goal: Conclusion, removed: Sequence[int], added: SymbolicHeap) -> Sequent:
    atoms = without_positions(goal.left.atoms, removed) + added.atoms
    return Sequent(SymbolicHeap(atoms, conjuncts(goal.left.pure + added.pure)), goal.sequent.right)


def well_sorted(term: Term, sort: Sort) -> Expression:
    if not isinstance(term, Var | Apply) or term.sort is not sort:
        raise Rejected("ill sorted", term)
    require(is_well_sorted(relation("=", term, term)), "ill sorted", term)
    return term


def pick(items: Sequence[Item], indices: Sequence[int]) -> list[Item]:
    require(all(0 <= index < len(items) for index in indices), "no such position", indices)
    require(len(set(indices)) == len(indices), "a position is used twice", indices)
    return [items[index] for index in indices]


def without_positions(items: Sequence[Item], indices: Sequence[int]) -> tuple[Item, ...]:
    removed = set(indices)
    return tuple([item for index, item in enumerate(items) if index not in removed])
