"""The form that the rules and the pure solver rely on. The search may build anything."""

from __future__ import annotations

from slsolver.kernel.pure.decider import require
from slsolver.kernel.sorting import is_well_sorted
from slsolver.kernel.terms.formulas import (
    INSIDE,
    Constraint,
    Equal,
    Formula,
    Junction,
    Linear,
    Owner,
    Quantified,
)
from slsolver.kernel.terms.heaps import Predicate, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Bound


def check_definition(predicate: Predicate) -> None:
    params = set(predicate.params)
    proper = len(params) == len(predicate.params) and not any(p.is_nil for p in params)
    require(proper, "the parameters are not distinct variables", predicate)
    size = predicate.size
    proper = size.sort is INT and not size.is_nil and size not in params
    require(proper, "the size is not an integer variable of its own", predicate)
    require(Bound not in map(type, [*params, size]), "a bound variable is used as free", predicate)
    for case in predicate.cases:
        check_heap(case, owners=False)
        require({*params, size}.isdisjoint(case.bound), "a case binds a parameter", case)
        closed = all(v in params or v.is_nil for v in case.free_variables())
        require(closed, "a case has a free variable", case)


def check_sequent(sequent: Sequent) -> None:
    require(not sequent.left.bound, "the left side binds a variable", sequent)
    check_heap(sequent.left, owners=True)
    free = sequent.free_variables().keys()
    require(Bound not in map(type, free), "a bound variable is free", sequent)
    for heap in sequent.right:
        check_heap(heap, owners=False)
        require(free.isdisjoint(heap.bound), "a variable is both free and bound", sequent)


def check_heap(heap: SymbolicHeap, owners: bool) -> None:
    proper = len(set(heap.bound)) == len(heap.bound) and not any(v.is_nil for v in heap.bound)
    require(proper, "the binders are not distinct variables", heap)
    require(Bound not in map(type, heap.bound), "an existential is a numbered variable", heap)
    for atom in heap.atoms:
        sorts = tuple([arg.sort for arg in atom.args])
        require(sorts == atom.symbol.sorts, "the arguments have the wrong sorts", atom)
    for formula in heap.pure:
        check_formula(formula, owners)


def check_formula(formula: Formula, owners: bool) -> None:
    """It must be in normal form. Only with `owners` may it say what the heap allocates."""
    if isinstance(formula, Equal):
        require(formula.left.sort is formula.right.sort is not INT, "ill sorted", formula)
        require(formula.left is not formula.right, "not in normal form", formula)
    elif isinstance(formula, Linear):
        _check_linear(formula)
    elif isinstance(formula, Owner):
        require(owners and formula.mask in (INSIDE, ~INSIDE), "this is not pure", formula)
    elif isinstance(formula, Constraint):
        require(is_well_sorted(formula.expression), "ill sorted", formula)
    elif isinstance(formula, Junction):
        for operand in formula.parts:
            check_formula(operand, owners)
    else:
        assert isinstance(formula, Quantified)
        require(not any(v.is_nil for v in formula.bound), "nil is bound", formula)
        check_formula(formula.body, owners)


def _check_linear(row: Linear) -> None:
    factors = dict(row.terms)
    require(all(v.sort is INT for v in factors), "ill sorted", row)
    numbers = (row.constant, row.modulus, *factors.values())
    require(all(isinstance(number, int) for number in numbers), "a number is no integer", row)
    require(0 < len(factors) == len(row.terms) and all(factors.values()), "not in normal form", row)
    relations = ("=", "!=") if row.modulus else ("=", "!=", "<=")
    require(row.relation in relations and row.modulus >= 0, "no such relation", row)
