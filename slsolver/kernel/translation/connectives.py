"""A problem as one assertion, if it has a wand, or conjoins or negates heaps at any depth."""

from __future__ import annotations

from collections.abc import Sequence

from slsolver.kernel.terms import assertions
from slsolver.kernel.terms.assertions import Assertion, all_of, any_of, negate, of_atom, pure, sep
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Cell, Sequent, Symbol
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import BOOL, Term, Var
from slsolver.kernel.translation import layout
from slsolver.kernel.translation.heaps import HeapTranslator
from slsolver.kernel.translation.pure import as_disjunction, is_choice_of_formulas, operands
from slsolver.kernel.translation.vocabulary import OutsideFragment, Vocabulary


class AssertionTranslator(HeapTranslator):
    def __init__(self, vocabulary: Vocabulary) -> None:
        super().__init__(vocabulary)
        self._assertions: dict[Term, Assertion] = {}
        self._symbols: dict[Function, assertions.Definition] = {}

    def sequents(self, problem: Problem) -> list[Sequent]:
        pinned = self.vocabulary.begin(problem)
        whole = self.assertion(Term("and", problem.assertions, BOOL))
        assumed = self.assumptions(problem.constants, pinned, whole.variables)
        for definition in filter(assertions.recurses_under_negation, self._symbols.values()):
            cause = "recurses under a negation, so it has no least fixed point"
            raise OutsideFragment(f"{definition.name} {cause}")
        kinds = tuple(self.vocabulary.cells.values())
        return [assertions.Nested(all_of([whole, *map(pure, assumed)]), kinds).sequent()]

    def assertion(self, term: Term) -> Assertion:
        if term not in self._assertions:
            self._assertions[term] = found = self._assertion(term)
            self.vocabulary.spend(1 + len(found.parts))
        return self._assertions[term]

    def _assertion(self, term: Term) -> Assertion:
        op, args = term.op, term.args
        if not self.vocabulary.is_spatial(term):
            return pure(self.formula(term))
        if op in ("and", "or"):
            parts = [self.assertion(part) for part in operands(term)]
            return all_of(parts) if op == "and" else any_of(parts)
        if op in ("sep", "emp"):
            return sep([self.assertion(part) for part in args])
        if op == "pto":
            return any_of(map(assertions.of_heap, self.points_to(term)))
        if op == "not":
            return negate(self.assertion(args[0]))
        if op == "wand":
            return assertions.wand(self._antecedent(args[0]), self.assertion(args[1]))
        if op == "exists":
            return self._bound(term.value, self.assertion(args[0]))
        if op == "forall":
            return negate(self._bound(term.value, negate(self.assertion(args[0]))))
        return (
            self.assertion(as_disjunction(term))
            if is_choice_of_formulas(term)
            else self._call(term)
        )

    def _bound(
        self, variables: Sequence[Var], body: Assertion, outermost: bool = False
    ) -> Assertion:
        renaming, ranges, definitions = self.binder(variables, body.variables, outermost)
        body = all_of([*map(pure, ranges + definitions), body])
        return assertions.exists([*renaming.values()], assertions.rename(body, renaming))

    def _antecedent(self, term: Term) -> Assertion:
        """A wand adds only cells that stand for values: no Bool in them is 2."""
        added = self.assertion(term)
        if added.most < assertions.MANY:  # then it lists its cells
            return added
        faults = any_of(map(self._holds_no_value, self.vocabulary.cells.values()))
        return added if faults is assertions.FALSE else all_of([added, negate(faults)])

    def _holds_no_value(self, kind: Cell) -> Assertion:
        """That the heap has a cell of this kind whose fields are no value."""
        args = tuple(Var("any", sort) for sort in kind.sorts)
        fields = layout.row_of(args[1:])
        row = layout.constructed(kind.constructor, fields) if kind.constructor else fields
        is_value = pure(layout.is_value(self.vocabulary.heap[args[0].sort], row))
        somewhere = sep([of_atom(Atom(kind, args)), of_atom(ANY_HEAP)])
        return assertions.exists(args, all_of([negate(is_value), somewhere]))

    def _call(self, call: Term) -> Assertion:
        if call.op != "call" or call.value.body is None:
            raise OutsideFragment("a spatial or recursive term is used as a value", call)
        if self.vocabulary.component(call.value) or type(call.value) is not Function:  # iterated
            return of_atom(Atom(self._symbol(call.value), self.given(call)))
        return self.assertion(self.vocabulary.expression(call))

    def _symbol(self, function: Function) -> Symbol:
        """A predicate if its body is a choice of symbolic heaps, and else a definition."""
        assert function.body is not None
        if function not in self._symbols:
            try:
                return self.predicate(function)
            except OutsideFragment:
                params, added = self.parameters(function)
            definition = self._symbols[function] = assertions.Definition(function.name, params)
            body = self._bound((), self.assertion(function.body), outermost=True)
            definition.body = assertions.rename(body, added)
        return self._symbols[function]
