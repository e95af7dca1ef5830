"""Declared sorts that are not location sorts may be finite, but in a sequent they are infinite.

A counter-model with a finite sort stays one when elements are added to the sort, unless some
formula can tell that they are there. Existential formulas on the left stay true. On the right, a
new element may be mapped to an old one, which keeps every atom and equality true but not a
disequality. Pure quantifiers may be of either polarity, and are refused.
"""

from __future__ import annotations

from slsolver.logic.formulas import Equal, Formula, Junction, Quantified
from slsolver.logic.heaps import Sequent, SymbolicHeap, predicates_of
from slsolver.logic.symbols import INT, Sort, Var
from slsolver.translate.errors import OutsideFragment

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable


def refuse_if_size_matters(sequents: list[Sequent], locations: Container[Sort]) -> None:
    def check(formulas: Iterable[Formula], chosen: Container[Var]) -> None:
        for formula in formulas:
            suspects: Iterable[Var] = ()
            if isinstance(formula, Junction):
                check(formula.parts, chosen)
            elif isinstance(formula, Quantified):
                suspects = formula.bound
                check([formula.body], chosen)
            elif isinstance(formula, Equal) and not formula.positive:
                suspects = [variable for variable in formula.variables if variable in chosen]
            for variable in suspects:
                if variable.sort is not INT and variable.sort not in locations:
                    raise OutsideFragment(
                        f"the answer may depend on how many elements {variable.sort.name} has: "
                        "it is quantified over, and is not a location sort"
                    )

    lefts = [sequent.left for sequent in sequents]
    rights: list[SymbolicHeap] = [heap for sequent in sequents for heap in sequent.right]
    for heap in lefts + [case for predicate in predicates_of(lefts) for case in predicate.cases]:
        check(heap.pure, ())
    for heap in rights:
        check(heap.pure, set(heap.bound))
    for predicate in predicates_of(rights):
        for case in predicate.cases:
            check(case.pure, {*predicate.params, *case.bound})
