"""Formulas to disjunctions of symbolic heaps, and spatial functions to predicates."""

from __future__ import annotations

from itertools import product

from slsolver.kernel.terms.formulas import FALSE, TRUE, Formula, conjuncts
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Predicate, SymbolicHeap
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.recursion import run
from slsolver.kernel.terms.symbols import BOOL, INT, Term, Var
from slsolver.translate.auxiliaries import Auxiliaries
from slsolver.translate.cases import Disjunct, join, tidy
from slsolver.translate.errors import OutsideFragment, SizeLimit
from slsolver.translate.pure import PureEncoder
from slsolver.translate.survey import Survey, operands

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.recursion import Recursive
    from slsolver.translate.vocabulary import Vocabulary

# Past these sizes a subformula becomes a predicate of its own instead of being copied.
MAX_PRODUCT = 16
MAX_SHARED = 64


class SpatialEncoder:
    def __init__(self, assertions: tuple[Term, ...], vocabulary: Vocabulary) -> None:
        self._size_limit = SizeLimit()
        self._survey = Survey(
            assertions, vocabulary.constants, self._size_limit, vocabulary.may_be_predicate
        )
        self.pure = PureEncoder(self._survey, self._size_limit, vocabulary)
        self._assertions = assertions
        self._vocabulary = vocabulary
        self._new: dict[Function, Predicate] = {}
        self._undefined: list[Function] = []
        self._done: dict[tuple[Term, bool], list[Disjunct]] = {}
        self._used: set[tuple[Term, bool]] = set()

    @property
    def has_pure_predicates(self) -> bool:
        return self._survey.has_pure_predicates or bool(self._vocabulary.predicates)

    def encode(self) -> tuple[list[Disjunct], Auxiliaries]:
        """The cases of the assertions. The vocabulary gains predicates only if all goes well."""
        cases = run(self._cases(Term("and", self._assertions, BOOL), True))
        auxiliaries = self.pure.auxiliaries
        for function in self._undefined:  # grows as definitions are read
            # A certificate needs a predicate to come out the same whichever query first calls it.
            self._done, self._used = {}, set()
            self.pure.restart()
            self._define(function)
        for function, predicate in self._new.items():
            self._vocabulary.predicates[function] = predicate
            self._vocabulary.constants[function] = self._survey.constants[function]
        return cases, auxiliaries

    def _cases(self, term: Term, positive: bool, use: bool = True) -> Recursive[list[Disjunct]]:
        key = (term, positive)
        cases = self._done.get(key)
        if cases is None:
            cases = yield self._translate(term, positive)
        elif key in self._used and sum([case.size() for case in cases]) > MAX_SHARED:
            if self._survey.is_spatial(term):
                cases = self._named(cases)
            else:
                formula = self.pure.small_formula(term)
                cases = _case((ANY_HEAP,), formula if positive else formula.negate())
        if use:
            self._used.add(key)
        self._size_limit.spend(sum([case.size() for case in cases]))
        self._done[key] = cases
        return cases

    def _translate(self, term: Term, positive: bool) -> Recursive[list[Disjunct]]:
        """What needs no look at the operands: negation, conjunction and an existential."""
        op = term.op
        cases: list[Disjunct]
        if op == "wand":
            raise OutsideFragment("the magic wand is not part of symbolic heaps", term.position)
        if op == "not":
            cases = yield self._cases(term.args[0], not positive)
        elif op == ("and" if positive else "or"):
            cases = self._product(term, (yield self._each(operands(term), positive)))
        elif op == ("exists" if positive else "forall"):
            variables = list(term.value)
            while term.args[0].op == op:
                term = term.args[0]
                variables += term.value
            cases = yield self._cases(term.args[0], positive)
            cases = [self._bind(variables, case) for case in cases]
        elif self._survey.is_spatial(term):
            cases = yield self._spatial(term, positive)
        else:
            formula = self.pure.formula(term)
            cases = _case((ANY_HEAP,), formula if positive else formula.negate())
        return cases

    def _spatial(self, term: Term, positive: bool) -> Recursive[list[Disjunct]]:
        op = term.op
        cases: list[Disjunct]
        if op == "and" and (yield self._is_one_heap(term)):
            cases = yield self._negation(term, True)
        elif op in ("and", "or"):
            parts = yield self._each(operands(term), positive)
            cases = [case for part in parts for case in part]
        elif is_choice_of_formulas(term):
            cases = yield self._cases(as_disjunction(term), positive)
        elif self._is_abbreviation(term):
            cases = yield self._cases(term.value.body, positive)
        elif op == "forall" or not positive:
            cases = yield self._negation(term, not positive)
        elif op == "sep":
            cases = self._product(term, (yield self._each(operands(term), True)))
        else:
            cases = self._atom(term)
        return cases

    def _atom(self, term: Term) -> list[Disjunct]:
        if term.op == "emp":
            return _case(())
        if term.op == "pto":
            return self._points_to(term)
        if is_defined_call(term):
            return _case((self._call(term),))
        raise OutsideFragment("a spatial or recursive term is used as a value", term.position)

    def _each(self, terms: list[Term], positive: bool) -> Recursive[list[list[Disjunct]]]:
        parts = []
        for term in terms:
            parts.append((yield self._cases(term, positive)))
        return parts

    def _is_one_heap(self, conjunction: Term) -> Recursive[bool]:
        spatial = [term for term in operands(conjunction) if self._survey.is_spatial(term)]
        if len(spatial) > 1:
            return False
        return all(case.is_plain() for case in (yield self._cases(spatial[0], True, use=False)))

    def _is_abbreviation(self, term: Term) -> bool:
        if not is_defined_call(term) or term.args:
            return False
        function = term.value
        return function not in self._survey.recursive and function not in self._vocabulary.constants

    def _negation(self, term: Term, positive: bool) -> Recursive[list[Disjunct]]:
        """The case that holds when none of those of the term, under this polarity, does."""
        heaps = _plain((yield self._cases(term, positive)), "a negated formula", term)
        return [Disjunct(SymbolicHeap((ANY_HEAP,)), tuple(heaps))]

    def _product(self, term: Term, parts: list[list[Disjunct]]) -> list[Disjunct]:
        separated = term.op == "sep"
        if separated and any(case.without for part in parts for case in part):
            raise OutsideFragment("a spatial formula is negated inside sep", term.position)
        count = 1
        for index, part in enumerate(parts):
            if len(part) > 1 and count * len(part) > MAX_PRODUCT:
                parts[index] = self._named(part)
            count = min(count * len(parts[index]), 1 << 62)
        self._size_limit.spend(count * len(parts))
        cases = []
        for choice in product(*parts):
            cases.append(join(choice, separated))
            self._size_limit.spend(cases[-1].size())
        return cases

    def _bind(self, variables: list[Var], case: Disjunct, is_definition: bool = False) -> Disjunct:
        """`exists variables. case`. A definition's case binds all its auxiliaries."""
        renaming = {column: column.fresh() for column in self.pure.columns(variables)}
        copies = self.pure.auxiliaries.extend(renaming, case.variables(), is_definition)
        if not renaming:
            return case
        ranges = [formula.rename(renaming) for formula in self.pure.ranges(variables)]
        case = case.rename(renaming)
        pure = (*case.heap.pure, *ranges, *self.pure.auxiliaries.bind(copies))
        heap = SymbolicHeap(case.heap.atoms, pure, (*renaming.values(), *case.heap.bound))
        return Disjunct(heap, case.without, case.exact, case.is_empty)

    def _points_to(self, term: Term) -> list[Disjunct]:
        address, content = term.args
        if address.sort.is_data and address.sort is not INT:
            raise OutsideFragment(f"locations are of sort {address.sort.name}", term.position)
        if self._vocabulary.heap.get(address.sort) is not content.sort:
            raise OutsideFragment("a points-to does not fit the declared heap", term.position)
        source, row = self.pure.row(address), self.pure.row(content)
        layouts = self.pure.layouts
        cases = []
        for constructor in layouts.constructors(content.sort) or (None,):
            guard, fields = TRUE, row
            if constructor and len(content.sort.constructors) > 1:
                guard = layouts.is_built_by(constructor, row)
                fields = row[layouts.span(constructor)]
            if guard is not FALSE:
                cell = self._vocabulary.cell(address.sort, constructor, layouts)
                cases += _case((Atom(cell, self.pure.variables(source + fields)),), guard)
        return cases

    def _call(self, term: Term) -> Atom:
        function = term.value
        predicate = self._vocabulary.predicates.get(function)
        if predicate:
            constants = self.pure.columns(self._vocabulary.constants[function])
        else:
            constants = self.pure.columns(self._survey.constants[function])
            if function not in self._new:
                params = [*self.pure.columns(function.params), *[c.fresh() for c in constants]]
                self._new[function] = Predicate(function.name, tuple(params))
                self._undefined.append(function)
            predicate = self._new[function]
        row = tuple([total for arg in term.args for total in self.pure.row(arg)])
        return Atom(predicate, self.pure.variables(row) + constants)

    def _define(self, function: Function) -> None:
        assert function.body is not None
        predicate = self._new[function]
        cases = [self._bind([], case, True) for case in run(self._cases(function.body, True))]
        heaps = _plain(cases, f"the definition of {function.name}", function.body)
        constants = self.pure.columns(self._survey.constants[function])
        if constants:
            renaming = dict(zip(constants, predicate.params[-len(constants) :], strict=True))
            heaps = [heap.rename(renaming) for heap in heaps]
        predicate.cases = tidy(heaps)
        for heap in predicate.cases:
            if not all(v.is_nil for v in heap.free_variables().keys() - predicate.params):
                raise OutsideFragment(f"a variable is both bound and free in {function.name}")

    def _named(self, cases: list[Disjunct]) -> list[Disjunct]:
        """The same disjunction as one call of a new predicate, where that is possible."""
        if not all(case.is_plain() for case in cases):
            return cases
        free = {v: None for case in cases for v in case.heap.free_variables() if not v.is_nil}
        renaming = {variable: variable.fresh() for variable in free}
        self._size_limit.spend(len(free))
        predicate = Predicate("part", tuple(renaming.values()))
        predicate.cases = tidy([case.heap.rename(renaming) for case in cases])
        return _case((Atom(predicate, tuple(free)),))


def _case(atoms: tuple[Atom, ...], formula: Formula = TRUE) -> list[Disjunct]:
    pure = () if formula is TRUE else conjuncts([formula])
    return [] if pure and pure[0] is FALSE else [Disjunct(SymbolicHeap(atoms, pure))]


def _plain(cases: list[Disjunct], place: str, term: Term) -> list[SymbolicHeap]:
    for case in cases:
        if case.without:
            raise OutsideFragment(f"{place} negates a spatial or recursive formula", term.position)
        if not case.exact:
            raise OutsideFragment(f"{place} conjoins two spatial formulas", term.position)
    return [case.heap for case in cases]


def is_defined_call(term: Term) -> bool:
    return term.op == "call" and term.value.body is not None


def is_choice_of_formulas(term: Term) -> bool:
    return term.op in ("ite", "=", "distinct") and term.args[-1].sort is BOOL


def as_disjunction(term: Term) -> Term:
    """An `ite`, `=` or `distinct` of formulas, in terms of `and`, `or` and `not`."""

    def build(op: str, *args: Term) -> Term:
        return Term(op, args, BOOL, None, term.position)

    test, then = term.args[:2]
    if term.op == "ite":
        otherwise = term.args[2]
    elif term.op == "=":
        otherwise = build("not", then)
    elif len(term.args) == 2:
        then, otherwise = build("not", then), then
    else:
        return build("false")  # three distinct truth values
    return build("or", build("and", test, then), build("and", build("not", test), otherwise))
