"""What a predicate says of its collections: the guesses that every case preserves.

    keys(x, S) := x = nil & S = {} | exists y, k, T. x->(y, k) * keys(y, T) & S = {k} + T & 0 < k
    kept: every element of S is above 0

Each guess is tested by the kernel's own check, given those kept before it. Testing all together, as
Houdini does, costs several times as much, since each query then has every guess's quantifier.
"""

from __future__ import annotations

from itertools import permutations

from slsolver.analysis.equations import consequences
from slsolver.analysis.fitting.synthesis import SIZES, UNITS
from slsolver.kernel.facts import preserved
from slsolver.kernel.pure.lowering import expression_of
from slsolver.kernel.sorting import is_well_sorted
from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation, substitute
from slsolver.kernel.terms.formulas import (
    INSIDE,
    TRUE,
    Constraint,
    Formula,
    Junction,
    Linear,
    Owner,
    Quantified,
    absent,
    conjunction,
    disjunction,
    exists,
    terms_in,
)
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, SymbolicHeap, predicates_of
from slsolver.kernel.terms.symbols import BAG, BOOL, COLLECTIONS, INT, SEQUENCE, SET, Var
from slsolver.kernel.terms.walks import reachable
from slsolver.logic.equations import defined, has_theory, linked, subjects

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Mapping

    from slsolver.pure.solver import PureSolver

_INCLUSION = {SET: "set.subset", BAG: "bag.subbag"}


def content_invariants(
    predicate: Predicate,
    families: Iterable[list[Formula]],
    invariants: Mapping[Predicate, Formula],
    solver: PureSolver,
) -> list[Formula]:
    """Facts to add to its invariant: of each family of guesses, the first that is preserved."""
    found: list[Formula] = []
    for family in families:
        for guess in family:
            assumed = conjunction([invariants[predicate], *found])
            if preserved(predicate, guess, invariants, solver, given=assumed):
                found.append(guess)
                break
    return found


def emptiness_guesses(predicate: Predicate, roots: list[Var]) -> Iterator[list[Formula]]:
    """That what a base case says of the contents holds exactly if a root is not allocated."""
    for case in [case for case in predicate.cases if not case.atoms]:
        for fact in filter(has_theory, case.pure):
            for root in roots[:1] if set(case.bound).isdisjoint(fact.variables) else ():
                yield [disjunction([Owner(root, INSIDE), fact])]
                yield [disjunction([absent(root), fact.negate()])]


def claim_guesses(atom: Atom, sequent: Sequent) -> Iterator[list[Formula]]:
    """What the right side claims of a left call's arguments, if that is beyond linear arithmetic.

    With `k = cap * n` on the left, the claim `cost <= k` is one about `cost`, `cap` and `n`.
    """
    predicate = atom.symbol
    assert isinstance(predicate, Predicate)
    others = [v for v in sequent.left.variables() if v not in atom.args and not v.is_nil]
    equations = defined(others, sequent.left.pure)
    for claim in [claim for heap in sequent.right for claim in heap.pure]:
        names = reachable(claim.variables, lambda v: equations.get(v, TRUE).variables)
        used = {name: equations[name] for name in names if name in equations}
        guess = exists(used, conjunction([*used.values(), claim]))
        if has_theory(guess) and all(v in atom.args or v.is_nil for v in guess.variables):
            yield [guess.rename(dict(zip(atom.args, predicate.params, strict=True)))]


def element_guesses(predicate: Predicate) -> Iterator[list[Formula]]:
    """Inclusions, sizes, bounds, conditions on each element, and that each is allocated."""
    collections = [param for param in predicate.params if param.sort.kind in COLLECTIONS]
    for part, whole in permutations(collections, 2):
        if part.sort is whole.sort and whole.sort.kind in _INCLUSION:
            yield [Constraint(relation(_INCLUSION[whole.sort.kind], part, whole), True)]
    for whole in collections:
        size = Apply(SIZES[whole.sort.kind], (whole,), INT)
        for number in predicate.params:
            if number.sort is INT:
                yield [Constraint(relation(op, size, number), True) for op in ("=", "<=")]
        yield from _about_each_element(predicate, whole)


def _about_each_element(predicate: Predicate, whole: Var) -> Iterator[list[Formula]]:
    element = Var("e", whole.sort.params[0])
    for number in _compared_with_elements(predicate) if element.sort is INT else ():
        for pair in ((number, element), (element, number)):
            yield [_all(whole, element, relation(op, *pair)) for op in ("<", "<=")]
    for condition in _conditions(predicate, element):
        yield [_all(whole, element, condition)]
    cases = [case for each in (predicate, *predicates_of(predicate.cases)) for case in each.cases]
    addresses = [atom.args[0] for case in cases for atom in case.atoms if atom.is_cell]
    if element.sort is not INT and any(address.sort is element.sort for address in addresses):
        outside = Constraint(_member(element, whole), False)
        yield [Quantified(False, (element,), disjunction([outside, Owner(element, INSIDE)]))]


def _compared_with_elements(predicate: Predicate) -> list[Var]:
    """The integer parameters that a case relates to an element, or hands to another predicate."""
    related = {variable for case in predicate.cases for variable in _beside_elements(case)}
    others = [a for case in predicate.cases for a in case.atoms if a.symbol is not predicate]
    related.update(arg for atom in others for arg in atom.args)
    return [param for param in predicate.params if param.sort is INT and param in related]


def _beside_elements(case: SymbolicHeap) -> set[Var]:
    """Also through disjunctions, of which a minimum of several numbers is a chain."""
    units = [term for term in terms_in(case.pure) if term.op in UNITS.values()]
    elements = {variable for term in units for variable in term.variables}
    choices = [formula for formula in case.pure if isinstance(formula, Junction)]
    chained = linked(elements, choices)
    direct = [p for p in case.pure if not elements.isdisjoint(p.variables)]
    return {*chained, *[variable for formula in direct for variable in formula.variables]}


def _conditions(predicate: Predicate, element: Var) -> list[Expression]:
    """What a case says of a field, in terms of the parameters, said of the element."""
    found: dict[Expression, None] = {}
    for case in predicate.cases:
        fields = {arg for atom in case.atoms if atom.is_cell for arg in atom.args[1:]}
        for formula in (*case.pure, *_congruences(case, fields)):
            local = {v for v in formula.variables if v not in predicate.params and not v.is_nil}
            if len(local) == 1 and local <= fields and not _is_about_collections(formula):
                [field] = local
                condition = substitute(expression_of(formula), {field: element})
                is_alike = field.sort is element.sort
                if is_alike and isinstance(condition, Apply) and is_well_sorted(condition):
                    found[condition] = None
    return list(found)


def _congruences(case: SymbolicHeap, fields: set[Var]) -> list[Formula]:
    """What is left of its arithmetic without the quotients: `k = 2q + r` gives `k = r mod 2`."""
    rows = [formula for formula in case.pure if isinstance(formula, Linear)]
    found = consequences(rows, lambda variable: variable in case.bound and variable not in fields)
    return [row for row in found if isinstance(row, Linear) and row.modulus]


def _is_about_collections(formula: Formula) -> bool:
    return any(variable.sort.kind in COLLECTIONS for variable in subjects(formula))


def _member(element: Var, whole: Var) -> Apply:
    if whole.sort.kind == SEQUENCE:
        return relation("seq.contains", whole, Apply("seq.unit", (element,), whole.sort))
    return relation(f"{whole.sort.kind.lower()}.member", element, whole)


def _all(whole: Var, element: Var, condition: Expression) -> Formula:
    """That each element of the collection meets the condition."""
    if whole.sort.kind != SEQUENCE:
        body = relation("or", relation("not", _member(element, whole)), condition)
        return Constraint(Apply("forall", (body,), BOOL, (element,)), True)
    index = Var("i", INT)
    item = Apply("seq.nth", (whole, index), element.sort)
    before = relation("<", index, numeral(0))
    after = relation("<=", Apply("seq.len", (whole,), INT), index)
    body = relation("or", before, after, substitute(condition, {element: item}))
    return Constraint(Apply("forall", (body,), BOOL, (index,)), True)
