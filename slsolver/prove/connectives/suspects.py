"""Sequents whose counter-models are likely to be models of an open branch. All are checked.

If `x->y` was taken on the way to the goal `ls(y, z) & not emp`, the suspect is

    x->y * ls(y, z) |- x->y
"""

from __future__ import annotations

from slsolver.kernel.flattening import flattened, is_atom
from slsolver.kernel.terms import formulas
from slsolver.kernel.terms.assertions import (
    EMP,
    Assertion,
    all_of,
    conjuncts,
    descendants,
    equal,
    necessary,
    negate,
    replaced,
)
from slsolver.kernel.terms.formulas import Owner
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Predicate, Sequent, SymbolicHeap
from slsolver.models.search import Suspect
from slsolver.prove.connectives.shortcuts import universal_wand

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.connectives.branch import History


def suspects(goal: Assertion, history: History) -> Iterator[Suspect]:
    is_doubtful = any(part.op == "wand" and part.has_calls for part in descendants([goal]))
    simpler = _with_trivial_wands(goal)
    for guess, extension in dict.fromkeys([_extended(simpler), (simpler, ()), (goal, ())]):
        sequent = _with_history(flattened(guess, lambda binder: binder.fresh()), history)
        atoms = sequent.left.atoms + extension
        if history.own_cells is not None:
            added = SymbolicHeap(atoms[history.own_cells :])
            atoms = (*atoms[: history.own_cells], _as_one_atom(added))
        yield Suspect(
            Sequent(SymbolicHeap(atoms, sequent.left.pure), sequent.right),
            is_doubtful=is_doubtful,
            is_extended=bool(extension) or history.own_cells is not None,
        )


def _with_history(sequent: Sequent, history: History) -> Sequent:
    facts = [fact for fact in sequent.left.pure if not isinstance(fact, Owner)]
    pure = formulas.conjuncts([*history.equations, *facts])
    right = [SymbolicHeap(history.cells + h.atoms, h.pure, h.bound) for h in sequent.right]
    return Sequent(SymbolicHeap(history.cells + sequent.left.atoms, pure), tuple(right))


def _with_trivial_wands(goal: Assertion) -> Assertion:
    """A wand between two like atoms holds of the empty heap if they are equal."""
    for path, part in necessary(goal):
        if (opened := universal_wand(part)) is not None:
            variables, _, wand = opened
            given, then = wand.parts
            if is_atom(given) and is_atom(then) and given.value.symbol is then.value.symbol:
                pairs = zip(given.value.args, then.value.args, strict=True)
                same = [equal(*pair) for pair in pairs if set(pair).isdisjoint(variables)]
                return _with_trivial_wands(replaced(goal, path, all_of([*same, EMP])))
    return goal


def _extended(goal: Assertion) -> tuple[Assertion, tuple[Atom, ...]]:
    """If it denies a wand: with the consequent denied instead, and the antecedent as one atom."""
    for part in conjuncts(goal):
        if part.op == "not" and part.parts[0].op == "wand" and part.has_calls:
            given, then = part.parts[0].parts
            heap = flattened(given, lambda binder: binder.fresh()).left
            if ANY_HEAP not in heap.atoms and not any(isinstance(p, Owner) for p in heap.pure):
                others = [other for other in conjuncts(goal) if other is not part]
                return all_of([*others, negate(then)]), (_as_one_atom(heap),)
    return goal, ()


def _as_one_atom(extension: SymbolicHeap) -> Atom:
    params = tuple(variable for variable in extension.variables() if not variable.is_nil)
    predicate = Predicate("extension", params)
    predicate.cases = (extension,)
    return Atom(predicate, params)
