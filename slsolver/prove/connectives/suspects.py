"""Sequents whose counter-models are likely to be models of an open branch. All are checked."""

from __future__ import annotations

from slsolver.kernel.flattening import flattened, is_atom
from slsolver.logic import formulas
from slsolver.logic.assertions import (
    EMP,
    Assertion,
    all_of,
    conjuncts,
    equal,
    necessary,
    negate,
    replaced,
)
from slsolver.logic.formulas import Formula, Owner
from slsolver.logic.heaps import ANY_HEAP, Atom, Predicate, Sequent, SymbolicHeap
from slsolver.prove.connectives.shortcuts import universal_wand

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence


def suspects(goal: Assertion, history: Sequence[Atom | Formula]) -> Iterator[tuple[Sequent, bool]]:
    """`history` has the cells taken and the equations solved on the way to the goal.

    With each sequent comes whether its last atom is an extension, which the model will not have.
    """
    cells = tuple([item for item in history if isinstance(item, Atom)])
    solved = [item for item in history if isinstance(item, Formula)]
    simpler = _with_trivial_wands(goal)
    for guess, extension in dict.fromkeys([_extended(simpler), (simpler, ()), (goal, ())]):
        sequent = flattened(guess, lambda binder: binder.fresh())
        facts = [fact for fact in sequent.left.pure if not isinstance(fact, Owner)]
        atoms = (*cells, *sequent.left.atoms, *extension)
        left = SymbolicHeap(atoms, formulas.conjuncts([*solved, *facts]))
        right = [SymbolicHeap(cells + heap.atoms, heap.pure, heap.bound) for heap in sequent.right]
        yield Sequent(left, tuple(right)), bool(extension)


def _with_trivial_wands(goal: Assertion) -> Assertion:
    """A wand between two like atoms holds of the empty heap if they are equal."""
    for path, part in necessary(goal):
        if (opened := universal_wand(part)) is not None:
            given, then = opened[2].parts
            if is_atom(given) and is_atom(then) and given.value.symbol is then.value.symbol:
                pairs = zip(given.value.args, then.value.args, strict=True)
                same = [equal(*pair) for pair in pairs if set(pair).isdisjoint(opened[0])]
                return _with_trivial_wands(replaced(goal, path, all_of([*same, EMP])))
    return goal


def _extended(goal: Assertion) -> tuple[Assertion, tuple[Atom, ...]]:
    """If it denies a wand: with the consequent denied instead, and the antecedent as one atom."""
    for part in conjuncts(goal):
        if part.op == "not" and part.parts[0].op == "wand" and part.has_calls:
            given, then = part.parts[0].parts
            heap = flattened(given, lambda binder: binder.fresh()).left
            if ANY_HEAP not in heap.atoms and not any(isinstance(p, Owner) for p in heap.pure):
                params = tuple([variable for variable in heap.variables() if not variable.is_nil])
                extension = Predicate("extension", params)
                extension.cases = (heap,)
                others = [other for other in conjuncts(goal) if other is not part]
                return all_of([*others, negate(then)]), (Atom(extension, params),)
    return goal, ()
