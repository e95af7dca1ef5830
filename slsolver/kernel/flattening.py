"""From an assertion to a sequent of symbolic heaps, which has a counter-model if it has a model.

What a symbolic heap cannot say is weakened to `true` on the left, and is left out on the right.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice, product

from slsolver.kernel.terms import formulas
from slsolver.kernel.terms.assertions import Assertion, as_formula, conjuncts, instance, negate
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Predicate, Sequent, SymbolicHeap, separated
from slsolver.kernel.terms.symbols import Var

MAX_DISJUNCTS = 32  # of one `sep` on the right


def flattened(assertion: Assertion, new_variable: Callable[[Var], Var]) -> Sequent:
    facts, denied = [], []
    for part in conjuncts(assertion):
        if part.is_pure or "absent" in (part.op, negate(part).op):
            facts.append(as_formula(part))
        else:
            denied += _heaps(negate(part), new_variable)
    return Sequent(SymbolicHeap(_atoms(assertion), formulas.conjuncts(facts)), tuple(denied))


def is_atom(assertion: Assertion) -> bool:
    is_call = assertion.op == "call" and not assertion.parts
    return assertion.op == "cell" or (is_call and isinstance(assertion.value.symbol, Predicate))


def _atoms(assertion: Assertion) -> tuple[Atom, ...]:
    """Atoms that hold where the assertion does. Of a conjunction, the first that says most."""
    if is_atom(assertion):
        return (assertion.value,)
    if assertion.op in ("sep", "emp"):
        return separated(map(_atoms, assertion.parts))
    options = map(_atoms, assertion.parts if assertion.op == "and" else ())
    return min(options, key=_vagueness, default=(ANY_HEAP,))


def _vagueness(atoms: tuple[Atom, ...]) -> int:
    if atoms == (ANY_HEAP,):
        return 2
    return 1 if ANY_HEAP in atoms else 0


def _heaps(assertion: Assertion, new_variable: Callable[[Var], Var]) -> list[SymbolicHeap]:
    """Symbolic heaps, each of which implies the assertion."""
    op, parts = assertion.op, assertion.parts
    if assertion.is_pure:
        return [SymbolicHeap((ANY_HEAP,), formulas.conjuncts([as_formula(assertion)]))]
    if is_atom(assertion):
        return [SymbolicHeap((assertion.value,))]
    if op == "or":
        return [heap for part in parts for heap in _heaps(part, new_variable)]
    if op == "exists":
        variable = new_variable(assertion.value)
        heaps = _heaps(instance(assertion, variable), new_variable)
        return [SymbolicHeap(heap.atoms, heap.pure, (variable, *heap.bound)) for heap in heaps]
    if op == "and":
        return _guarded_heaps(parts, new_variable)
    if op in ("sep", "emp"):
        choices = product(*[_heaps(part, new_variable) for part in parts])
        return [_joined(heaps) for heaps in islice(choices, MAX_DISJUNCTS)]
    return []


def _guarded_heaps(
    parts: tuple[Assertion, ...], new_variable: Callable[[Var], Var]
) -> list[SymbolicHeap]:
    """For a conjunction. A symbolic heap cannot say that two shapes hold at once."""
    shapes = [part for part in parts if not part.is_pure]
    if len(shapes) != 1:
        return []
    facts = [as_formula(part) for part in parts if part.is_pure]
    return [
        SymbolicHeap(heap.atoms, formulas.conjuncts([*facts, *heap.pure]), heap.bound)
        for heap in _heaps(shapes[0], new_variable)
    ]


def _joined(heaps: tuple[SymbolicHeap, ...]) -> SymbolicHeap:
    return SymbolicHeap(
        separated(heap.atoms for heap in heaps),
        formulas.conjuncts(fact for heap in heaps for fact in heap.pure),
        tuple(variable for heap in heaps for variable in heap.bound),
    )
