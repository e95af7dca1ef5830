"""An assertion ranges over more values than its problem does, and must not be able to tell.

Its declared sorts are infinite (see `finite.py`), and a Boolean field is any integer. So a model of
the problem stays one of the assertion only if no universal claim reaches the further values: a
`forall`, or a wand, which speaks of every heap that could be added.
"""

from __future__ import annotations

from itertools import islice

from slsolver.kernel.terms.assertions import (
    Assertion,
    all_of,
    any_of,
    as_formula,
    calls_of,
    conjuncts,
    definitions_of,
    descendants,
    exists,
    instance,
    necessary,
    negate,
    of_atom,
    pure,
    sep,
    signed,
)
from slsolver.kernel.terms.formulas import TRUE
from slsolver.kernel.terms.heaps import (
    ANY_HEAP,
    Atom,
    Cell,
    Predicate,
    Sequent,
    SymbolicHeap,
    predicates_of,
)
from slsolver.kernel.terms.symbols import Sort, Var
from slsolver.translate.errors import OutsideFragment
from slsolver.translate.finite import SortSizes, are_fixed
from slsolver.translate.layout import row_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from slsolver.translate.layout import Layouts


class WandOverNonValues(OutsideFragment):
    """An asserted wand speaks of cells that stand for no value, such as a Bool that is 2."""


def holds_only_values(kinds: Sequence[Cell], heap: dict[Sort, Sort], layouts: Layouts) -> Assertion:
    """That each cell of the heap stands for a value, as those of the problem's heaps do."""
    faults = []
    for kind in kinds:
        args = tuple(Var("any", sort) for sort in kind.sorts)
        columns = iter(args[1:])
        made = kind.constructor
        fields = [sort for _, sort in made.fields] if made else [heap[args[0].sort]]
        rows = [(sort, tuple(islice(columns, len(layouts.sorts(sort))))) for sort in fields]
        is_value = all_of([pure(layouts.is_value(sort, row_of(row))) for sort, row in rows])
        somewhere = sep([of_atom(Atom(kind, args)), of_atom(ANY_HEAP)])
        faults.append(exists(args, all_of([negate(is_value), somewhere])))
    return negate(any_of(faults))


def independent(
    assertion: Assertion, heap: dict[Sort, Sort], layouts: Layouts, only_values: bool
) -> Assertion:
    """The assertion, less the pure conjuncts that could tell. Raises `OutsideFragment`.

    `only_values` says that each antecedent includes `holds_only_values`.
    """
    sizes = SortSizes(heap)
    kept = [part for part in conjuncts(assertion) if not part.is_pure or _is_blind(part, sizes)]
    assertion = all_of(kept)
    calls = calls_of([assertion])
    sizes.independent(Sequent(calls, (calls,)))
    parts = signed(assertion)
    bodies = descendants([definition.body for definition in definitions_of([assertion])])
    parts += [(part, sign) for part in bodies for sign in (True, False)]
    cells_may_grow = any(map(sizes.may_grow, heap.values()))
    has_non_values = not only_values and any(_has_range(each, layouts) for each in heap.values())

    def can_tell(part: Assertion, is_positive: bool) -> bool:
        if part.op == "pure":
            return not _is_blind(part, sizes)
        if part.op == "exists":
            return not is_positive and sizes.may_grow(part.value.sort) and not _is_fixed(part)
        if part.op != "wand" or not is_positive:
            return False
        added = part.parts[0]
        if has_non_values and not _lists_its_cells(added):
            raise WandOverNonValues("a wand ranges over a field that has few values")
        return cells_may_grow and (
            added.has_calls or added.depth > 0 or not _lists_its_cells(added)
        )

    if any(can_tell(part, is_positive) for part, is_positive in parts):
        raise OutsideFragment(
            "the answer may depend on how many values a sort has: "
            "a quantifier or a wand ranges over it, and it is not a location sort"
        )
    return assertion


def _is_blind(fact: Assertion, sizes: SortSizes) -> bool:
    left = SymbolicHeap((), (as_formula(fact),))
    return sizes.independent(Sequent(left, ())).left is left


def _has_range(content: Sort, layouts: Layouts) -> bool:
    """Whether some cell of a kind stands for no value. Each constructor is a kind of its own."""
    constructors = layouts.constructors(content)
    for sort in [sort for c in constructors for _, sort in c.fields] if constructors else [content]:
        row = row_of(tuple([Var("column", column) for column in layouts.sorts(sort)]))
        if layouts.is_value(sort, row) != TRUE:
            return True
    return False


def _is_fixed(binder: Assertion) -> bool:
    """Whether cells and equations give the variable its value."""
    variable = binder.value.fresh()
    pending, chosen, atoms, facts = [instance(binder, variable)], [variable], [], []
    for body in pending:
        for _, part in necessary(body):
            if part.op == "exists":
                chosen.append(part.value.fresh())
                pending.append(instance(part, chosen[-1]))
            elif part.op == "pure":
                facts.append(part.value)
            elif part.op == "cell" or (part.op == "call" and type(part.value.symbol) is Predicate):
                atoms.append(part.value)
    heap = SymbolicHeap(tuple(atoms), tuple(facts), tuple(chosen))
    return are_fixed([variable], [heap], predicates_of([heap]))


def _lists_its_cells(assertion: Assertion) -> bool:
    if assertion.op == "call":
        predicates = predicates_of([SymbolicHeap((assertion.value,))])
        cases = [case for predicate in predicates for case in predicate.cases]
        return bool(predicates) and all(ANY_HEAP not in case.atoms for case in cases)
    if assertion.op in ("and", "or", "sep", "exists"):
        return (any if assertion.op == "and" else all)(map(_lists_its_cells, assertion.parts))
    return assertion.op in ("cell", "emp")
