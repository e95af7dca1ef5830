"""Declared sorts that are not location sorts may be finite, but in a sequent they are infinite.

So a counter-model must stay one when new elements are added to such a sort, each a copy of an old
one that every uninterpreted function confuses with it. Only a variable that ranges over the new
elements could tell:

- A pure quantifier cannot, if its variable is only handed to uninterpreted functions, or is bounded
  by membership in a collection. An assumption with any other quantifier is left out.
- An existential on the right cannot, if cells and equations fix its value. Failing that, mapping
  each copy to its original keeps every atom and equality true, though no other formula.
"""

from __future__ import annotations

from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression
from slsolver.kernel.terms.formulas import Constraint, Equal, Formula, Junction, Quantified
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, SymbolicHeap, predicates_of
from slsolver.kernel.terms.symbols import DECLARED, INT, Sort, Term, Var, sorts_in
from slsolver.kernel.terms.walks import subterms, with_definitions
from slsolver.logic.fixpoint import greatest_inductive
from slsolver.translate.errors import OutsideFragment

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable, Iterator


class SortSizes:
    def __init__(self, locations: Container[Sort]) -> None:
        self._locations = locations
        self._may_grow = {INT: False}

    def independent(self, sequent: Sequent) -> Sequent:
        """The sequent, less the assumptions that could tell. Raises `OutsideFragment`."""
        left, right = sequent.left, sequent.right
        pure = tuple([formula for formula in left.pure if not any(self._telling(formula, ()))])
        for predicate in predicates_of([left]):
            self._refuse([(case, ()) for case in predicate.cases])
        self._refuse_on_the_right(right)
        if len(pure) == len(left.pure):
            return sequent
        return Sequent(SymbolicHeap(left.atoms, pure), right)

    def _refuse_on_the_right(self, right: tuple[SymbolicHeap, ...]) -> None:
        predicates = predicates_of(right)
        heaps: list[tuple[SymbolicHeap, tuple[Var, ...]]] = [(heap, ()) for heap in right]
        heaps += [(case, predicate.params) for predicate in predicates for case in predicate.cases]
        chosen = [v for heap, _ in heaps for v in heap.bound if self.may_grow(v.sort)]
        if chosen and not are_fixed(chosen, [heap for heap, _ in heaps], predicates):
            self._refuse([(heap, {*params, *heap.bound}) for heap, params in heaps])
        self._refuse([(heap, ()) for heap, _ in heaps])

    def may_grow(self, sort: Sort) -> bool:
        if sort not in self._may_grow:
            declared = [part for part in sorts_in(sort) if part.kind == DECLARED]
            self._may_grow[sort] = any(part not in self._locations for part in declared)
        return self._may_grow[sort]

    def _refuse(self, heaps: Iterable[tuple[SymbolicHeap, Container[Var]]]) -> None:
        for heap, chosen in heaps:
            for sort in [sort for formula in heap.pure for sort in self._telling(formula, chosen)]:
                raise OutsideFragment(
                    f"the answer may depend on how many elements {sort.name} has: "
                    "it is quantified over, and is not a location sort"
                )

    def _telling(self, formula: Formula, chosen: Container[Var]) -> Iterator[Sort]:
        """The sorts whose new elements may change the formula's truth, if `chosen` may be new."""
        suspects: list[Sort] = []
        if isinstance(formula, Junction):
            for part in formula.parts:
                yield from self._telling(part, chosen)
        elif isinstance(formula, Quantified):
            suspects += [variable.sort for variable in formula.bound]
            yield from self._telling(formula.body, chosen)
        elif isinstance(formula, Constraint) or (
            isinstance(formula, Equal) and not formula.positive
        ):
            suspects += [variable.sort for variable in formula.variables if variable in chosen]
        if isinstance(formula, Constraint):
            suspects += self._ranged_over(formula.expression)
        yield from filter(self.may_grow, suspects)

    def _ranged_over(self, expression: Expression) -> Iterator[Sort]:
        """The sorts of which a constant array or a quantifier in it may say something whole."""
        for term in with_definitions([expression]):
            if term.op == "array.const":
                yield term.sort.params[0]
            elif isinstance(term, Apply) and term.op in BINDERS:
                bound = [v for v in term.value if self.may_grow(v.sort)]
                yield from [v.sort for v in bound if not _is_blind(term, v)]


def _is_blind(binder: Apply, variable: Var) -> bool:
    """Whether the quantifier says the same of a sort with more elements."""
    if _is_bounded(binder.args[0], binder.op == "exists", variable, set(binder.value)):
        return True
    uses: list[Term] = [term for term in subterms(binder.args) if variable in term.args]
    return all(use.op == "call" and use.value.body is None for use in uses)


def _is_bounded(body: Expression, truth: bool, variable: Var, bound: set[Var]) -> bool:
    """Whether the body has this truth only where the variable is in a given collection."""
    if isinstance(body, Var):
        return False
    if body.op == "not":
        return _is_bounded(body.args[0], not truth, variable, bound)
    if body.op == ("and" if truth else "or"):
        return any(_is_bounded(part, truth, variable, bound) for part in body.args)
    is_member = truth and body.op in ("set.member", "bag.member") and body.args[0] is variable
    return is_member and bound.isdisjoint(body.args[1].variables)


def are_fixed(chosen: list[Var], heaps: list[SymbolicHeap], predicates: list[Predicate]) -> bool:
    """Whether these variables have old values in every unfolding whose cells do."""

    def by_predicate(pairs: list[tuple[Predicate, Var]]) -> dict[Predicate, set[Var]]:
        outputs: dict[Predicate, set[Var]] = {predicate: set() for predicate in predicates}
        for predicate, param in pairs:
            outputs[predicate].add(param)
        return outputs

    def preserved(assumed: list[tuple[Predicate, Var]]) -> list[tuple[Predicate, Var]]:
        outputs = by_predicate(assumed)
        cases = {p: [_fixed(case, set(), outputs) for case in p.cases] for p in predicates}
        return [(p, param) for p, param in assumed if all(param in found for found in cases[p])]

    # These parameters are fixed, by induction on the unfolding.
    params = [(predicate, param) for predicate in predicates for param in predicate.params]
    outputs = by_predicate(greatest_inductive(params, preserved))
    fixed = [_fixed(heap, set(heap.free_variables()), outputs) for heap in heaps]
    return all(
        v in found
        for heap, found in zip(heaps, fixed, strict=True)
        for v in heap.bound
        if v in chosen
    )


def _fixed(heap: SymbolicHeap, found: set[Var], outputs: dict[Predicate, set[Var]]) -> set[Var]:
    """`found`, and the variables that have old values if those do."""
    found |= {variable for variable in heap.variables() if variable.is_nil or variable.sort is INT}
    for atom in heap.atoms:
        found.update(_outputs_of(atom, outputs))
    equations = [sides for formula in heap.pure if (sides := _sides(formula))]
    for _ in equations:
        for sides in equations:
            for one, other in (sides, sides[::-1]):
                if isinstance(one, Var) and found.issuperset(other.variables):
                    found.add(one)
    return found


def _outputs_of(atom: Atom, outputs: dict[Predicate, set[Var]]) -> Iterable[Var]:
    if isinstance(atom.symbol, Predicate):
        pairs = zip(atom.symbol.params, atom.args, strict=True)
        return [arg for param, arg in pairs if param in outputs[atom.symbol]]
    return atom.args if atom.is_cell else ()


def _sides(formula: Formula) -> tuple[Expression, ...]:
    """Those of an equation. Any other formula has none."""
    if isinstance(formula, Equal) and formula.positive:
        return formula.variables
    if isinstance(formula, Constraint) and formula.positive and formula.expression.op == "=":
        return formula.expression.args
    return ()
