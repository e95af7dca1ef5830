"""A problem as one assertion, for the problems that are more than symbolic heaps.

Pure terms, cells and the predicates that are choices of symbolic heaps are translated as always.
"""

from __future__ import annotations

from slsolver.kernel.terms import assertions
from slsolver.kernel.terms.assertions import (
    EMP,
    TRUE,
    Assertion,
    Definition,
    Nested,
    all_of,
    any_of,
    negate,
    of_atom,
    of_heap,
    pure,
    rename,
)
from slsolver.kernel.terms.heaps import Atom
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.recursion import run
from slsolver.kernel.terms.symbols import BOOL, Term, Var
from slsolver.translate.domains import WandOverNonValues, holds_only_values, independent
from slsolver.translate.errors import OutsideFragment
from slsolver.translate.problem import Translation
from slsolver.translate.recursion import never
from slsolver.translate.spatial import (
    SpatialEncoder,
    as_disjunction,
    is_choice_of_formulas,
    is_defined_call,
)
from slsolver.translate.survey import operands
from slsolver.translate.vocabulary import Vocabulary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from slsolver.kernel.terms.recursion import Recursive
    from slsolver.translate.recursion import Terminates

MAX_DEPTH = 2000  # of connectives, which the kernel's rules walk by plain recursion


def translate(problem: Problem, terminates: Terminates = never) -> Translation:
    """It has one sequent, whose one atom is `Nested`. Raises `OutsideFragment`."""
    try:
        return _translated(problem, terminates, only_values=False)
    except WandOverNonValues:
        return _translated(problem, terminates, only_values=True)


def translate_for_models(problem: Problem) -> Translation:
    """Takes every declared sort to be infinite, so a proof of its sequent shows nothing."""
    return _translated(problem, lambda _: True, only_values=True, is_for_proofs=False)


def _translated(
    problem: Problem, terminates: Terminates, only_values: bool, is_for_proofs: bool = True
) -> Translation:
    """With `only_values`, the heap and each extension are said to hold no cell that is no value."""
    vocabulary = Vocabulary(problem.heap, terminates, only_spatial_predicates=True)
    encoder = _Encoder(problem, vocabulary)
    layouts = encoder.pure.layouts
    kinds = tuple(
        vocabulary.cell(location, constructor, layouts)
        for location, content in problem.heap.items()
        for constructor in layouts.constructors(content) or (None,)
    )
    if only_values:
        encoder.of_every_heap = holds_only_values(kinds, problem.heap, layouts)
    whole = encoder.assertion()
    if is_for_proofs:
        whole = independent(whole, problem.heap, layouts, only_values)
    sequents = (Nested(whole, kinds).sequent(),)
    translation = Translation(problem, sequents, True, encoder.pure.encoded, vocabulary)
    translation.unspecified = tuple(encoder.pure.auxiliaries.unspecified.values())
    return translation


class _Encoder(SpatialEncoder):
    def __init__(self, problem: Problem, vocabulary: Vocabulary) -> None:
        super().__init__(problem.assertions, vocabulary)
        self.of_every_heap = TRUE
        self._problem = problem
        self._nested: dict[Term, Assertion] = {}
        self._definitions: dict[Function, Definition] = {}
        self._unread: list[Function] = []
        self._depth = 0

    def assertion(self) -> Assertion:
        whole = run(self._assertion(Term("and", self._assertions, BOOL)))
        auxiliaries = self.pure.auxiliaries
        facts = self.pure.ranges(self._problem.constants)
        facts += [auxiliaries.definitions[k] for k in auxiliaries.reached(_by_age(whole))]
        for function in self._unread:  # grows as definitions are read
            self._read(function)
        for definition in self._definitions.values():
            if assertions.recurses_under_negation(definition):
                raise OutsideFragment(
                    f"{definition.name} recurses under a negation, so it has no least fixed point"
                )
        return all_of([whole, *map(pure, facts), self.of_every_heap])

    def _assertion(self, term: Term) -> Recursive[Assertion]:
        if term not in self._nested:
            self._depth += 1
            if self._depth > MAX_DEPTH:
                raise OutsideFragment("the connectives are nested too deeply", term.position)
            self._nested[term] = yield self._connective(term)
            self._depth -= 1
        return self._nested[term]

    def _connective(self, term: Term) -> Recursive[Assertion]:
        op, args = term.op, term.args
        if not self._survey.is_spatial(term):
            return pure(self.pure.formula(term))
        if op == "emp":
            return EMP
        if op == "pto":
            return any_of([of_heap(case.heap) for case in self._points_to(term)])
        if is_defined_call(term):
            return (yield self._called(term))  # type: ignore[no-any-return]
        if is_choice_of_formulas(term):
            return (yield self._assertion(as_disjunction(term)))  # type: ignore[no-any-return]
        parts: list[Assertion] = []
        for arg in operands(term) if op in ("and", "or") else args:
            if arg.sort is not BOOL:
                raise OutsideFragment("a spatial formula is used as a value", term.position)
            parts.append((yield self._assertion(arg)))
        self._size_limit.spend(sum([1 + len(part.parts) for part in parts]))
        return self._combined(term, parts)

    def _combined(self, term: Term, parts: list[Assertion]) -> Assertion:
        op = term.op
        if op in ("and", "or", "sep"):
            return {"and": all_of, "or": any_of, "sep": assertions.sep}[op](parts)
        if op == "not":
            return negate(*parts)
        if op == "wand":
            return assertions.wand(self._as_antecedent(parts[0]), parts[1])
        if op == "exists":
            return self._exists(term.value, parts[0])
        if op == "forall":
            return negate(self._exists(term.value, negate(parts[0])))
        raise OutsideFragment("a spatial or recursive term is used as a value", term.position)

    def _as_antecedent(self, added: Assertion) -> Assertion:
        return added if self.of_every_heap is TRUE else all_of([added, self.of_every_heap])

    def _exists(self, variables: Sequence[Var], body: Assertion, every: bool = False) -> Assertion:
        """It binds the auxiliaries that depend on the variables too, or `every` one."""
        renaming = {column: column.fresh() for column in self.pure.columns(variables)}
        ranges = [formula.rename(renaming) for formula in self.pure.ranges(variables)]
        copies = self.pure.auxiliaries.extend(renaming, _by_age(body), every)
        facts = map(pure, [*ranges, *self.pure.auxiliaries.bind(copies)])
        return assertions.exists([*renaming.values()], all_of([*facts, rename(body, renaming)]))

    def _called(self, call: Term) -> Recursive[Assertion]:
        function = call.value
        if not self._survey.calls_itself(function):
            body = yield self._assertion(function.body)
            self._size_limit.spend(len(assertions.descendants([body])))
            return rename(body, (yield self.pure.call(call, _by_age(body))))
        if function not in self._definitions and self._is_plain(call):
            return of_atom(self._call(call))
        constants = self.pure.columns(self._survey.constants[function])
        if function not in self._definitions:
            params = (*self.pure.columns(function.params), *[c.fresh() for c in constants])
            self._definitions[function] = Definition(function.name, params)
            self._unread.append(function)
        row = tuple([total for arg in call.args for total in self.pure.row(arg)])
        return of_atom(Atom(self._definitions[function], self.pure.variables(row) + constants))

    def _is_plain(self, call: Term) -> bool:
        """Whether the function has a predicate, which is made now if it can be."""
        if call.value not in self._vocabulary.predicates:
            general = Term("call", call.value.params, BOOL, call.value)
            try:
                SpatialEncoder((general,), self._vocabulary).encode()
            except OutsideFragment:
                return False
        return call.value in self._vocabulary.predicates

    def _read(self, function: Function) -> None:
        assert function.body is not None
        definition = self._definitions[function]
        body = self._exists((), run(self._assertion(function.body)), every=True)
        constants = self.pure.columns(self._survey.constants[function])
        own = definition.params[len(definition.params) - len(constants) :]
        definition.body = rename(body, dict(zip(constants, own, strict=True)))


def _by_age(assertion: Assertion) -> list[Var]:
    return sorted(assertion.variables, key=lambda variable: variable.rank)
