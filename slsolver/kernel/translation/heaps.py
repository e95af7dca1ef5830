"""A problem as sequents between symbolic heaps, by disjunctive normal form.

    A & not B1 & not B2   or   C & not D        becomes        A |- B1 or B2      and      C |- D

A pure formula holds on any heap, so it becomes `true & p`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product

from slsolver.kernel.terms.formulas import FALSE, TRUE, Formula, Renaming, conjuncts
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Predicate, Sequent, SymbolicHeap, separated
from slsolver.kernel.terms.partition import aliases
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import BOOL, Term, Var
from slsolver.kernel.translation import layout
from slsolver.kernel.translation.pure import (
    PureTranslator,
    as_disjunction,
    is_choice_of_formulas,
    operands,
)
from slsolver.kernel.translation.vocabulary import OutsideFragment, Vocabulary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.terms.regions import Region

# Past these sizes a formula becomes a predicate of its own, and is not copied.
MAX_PRODUCT = 16
MAX_SHARED = 64


class Disjunct:
    """`heap`, and none of the `denied`. What `heap` binds is bound in those too.

    One that is not `exact` only follows from its formula, so it may stand only on the left.
    """

    __slots__ = ("denied", "exact", "heap")

    def __init__(
        self, heap: SymbolicHeap, denied: Iterable[SymbolicHeap] = (), exact: bool = True
    ) -> None:
        self.heap = heap
        self.denied = tuple(denied)
        self.exact = exact

    def is_one_heap(self) -> bool:
        return self.exact and not self.denied

    def variables(self) -> list[Var]:
        return [variable for heap in (self.heap, *self.denied) for variable in heap.variables()]

    def rename(self, renaming: Renaming) -> Disjunct:
        denied = [heap.rename(renaming) for heap in self.denied]
        return Disjunct(self.heap.rename(renaming), denied, self.exact)


class HeapTranslator(PureTranslator):
    def __init__(self, vocabulary: Vocabulary) -> None:
        super().__init__(vocabulary)
        self.is_exact = True  # cleared if a root lacks a spatial conjunct
        self._cases: dict[tuple[Term, bool], list[Disjunct]] = {}

    def sequents(self, problem: Problem) -> list[Sequent]:
        """Raises `OutsideFragment`."""
        pinned, sequents = self.vocabulary.begin(problem), []
        for case in self.cases(Term("and", problem.assertions, BOOL), True):
            self.is_exact &= case.exact
            right = _tidied(case.denied)  # so that it binds no variable that the left side binds
            assumed = self.assumptions(problem.constants, pinned, case.variables())
            left = SymbolicHeap(case.heap.atoms, conjuncts([*case.heap.pure, *assumed]))
            solved = _solved(case.heap)
            sequents.append(Sequent(left.rename(solved), tuple(r.rename(solved) for r in right)))
        return sequents

    def cases(self, term: Term, positive: bool) -> list[Disjunct]:
        """A disjunction for the term, or else for its negation."""
        cases = self._cases.get((term, positive))
        if cases is None:
            cases = self._connective(term, positive)
        elif _size(cases) > MAX_SHARED:
            is_spatial = self.vocabulary.is_spatial(term)
            cases = _as_predicate(cases) if is_spatial else _pure(self.operand(term), positive)
        self.vocabulary.spend(_size(cases))
        self._cases[term, positive] = cases
        return cases

    def _connective(self, term: Term, positive: bool) -> list[Disjunct]:
        op = term.op
        if op == "not":
            return self.cases(term.args[0], not positive)
        if op == ("and" if positive else "or"):
            return self._product(term, self._conjuncts(term, positive))
        if op == ("exists" if positive else "forall"):
            variables: list[Var] = []
            while term.op == op:
                variables += term.value
                [term] = term.args
            return [self._exists(variables, case) for case in self.cases(term, positive)]
        if not self.vocabulary.is_spatial(term):
            return _pure(self.formula(term), positive)
        if is_choice_of_formulas(term):
            return self.cases(as_disjunction(term), positive)
        if op == "call" and self._is_abbreviation(term.value):
            return self.cases(term.value.body, positive)
        return self._spatial(term, positive)

    def _spatial(self, term: Term, positive: bool) -> list[Disjunct]:
        op = term.op
        if op == "wand":
            raise OutsideFragment("the magic wand is not part of symbolic heaps", term)
        if op in ("and", "or"):
            return self._disjunction(term, positive)
        if op == "forall" or not positive:
            return _denial(self.cases(term, not positive), term)
        if op == "sep":
            return self._product(term, [self.cases(part, True) for part in operands(term)])
        if op == "pto":
            return [Disjunct(heap) for heap in self.points_to(term)]
        if op == "emp":
            return [Disjunct(SymbolicHeap(()))]
        if op == "call" and term.value.body is not None:
            return [Disjunct(SymbolicHeap((Atom(self.predicate(term.value), self.given(term)),)))]
        raise OutsideFragment("a spatial or recursive term is used as a value", term)

    def _is_abbreviation(self, function: Function) -> bool:
        return not (
            function.params or self.vocabulary.component(function) or type(function) is not Function
        )

    def _disjunction(self, term: Term, positive: bool) -> list[Disjunct]:
        """For `or`, and for the negation of `and`, which stays whole if it is that of a heap."""
        parts = operands(term)
        if not positive and sum(map(self.vocabulary.is_spatial, parts)) == 1:
            whole = self.cases(term, True)
            if all(case.is_one_heap() for case in whole):
                return _denial(whole, term)
        return [case for part in parts for case in self.cases(part, positive)]

    def _product(self, term: Term, parts: list[list[Disjunct]]) -> list[Disjunct]:
        """For a conjunction, separating or not."""
        if term.op == "sep" and any(case.denied for part in parts for case in part):
            raise OutsideFragment("a spatial formula is negated inside sep", term)
        count = 1
        for index, part in enumerate(parts):
            if len(part) > 1 and count * len(part) > MAX_PRODUCT:
                parts[index] = _as_predicate(part)
            count *= len(parts[index])
        self.vocabulary.spend(count * sum(_size(part) // len(part) for part in parts if part))
        return [_conjoined(choice, term.op == "sep") for choice in product(*parts)]

    def _conjuncts(self, term: Term, positive: bool) -> list[list[Disjunct]]:
        """The cases of each. Those that need the empty heap are one, since there `and` is `sep`."""
        parts = operands(term)
        spatial = [*filter(self.vocabulary.is_spatial, parts)] if positive else []
        empty = [*filter(self.vocabulary.needs_empty_heap, spatial)] if spatial[1:] else []
        if len(empty) > 1:
            parts = [Term("sep", tuple(empty), BOOL), *[p for p in parts if p not in empty]]
        return [self.cases(part, positive) for part in parts]

    def _exists(self, variables: list[Var], case: Disjunct, is_outermost: bool = False) -> Disjunct:
        renaming, ranges, definitions = self.binder(variables, case.variables(), is_outermost)
        pure, bound = (*case.heap.pure, *ranges, *definitions), (*renaming, *case.heap.bound)
        heap = SymbolicHeap(case.heap.atoms, pure, bound)
        return Disjunct(heap, case.denied, case.exact).rename(renaming)

    def points_to(self, term: Term) -> list[SymbolicHeap]:
        """One heap for each kind of cell that it may be."""
        address, content = term.args
        if self.vocabulary.heap.get(address.sort) is not content.sort:
            raise OutsideFragment("a points-to does not fit the declared heap", term)
        source, row, heaps = self.row(address), self.row(content), []
        for (location, constructor), kind in self.vocabulary.cells.items():
            if location is address.sort:
                guard = layout.is_built_by(constructor, row) if constructor else TRUE
                if guard != FALSE:
                    fields = row[layout.span(constructor)] if constructor else row
                    cell = Atom(kind, self.variables(source + fields))
                    heaps.append(SymbolicHeap((cell,), conjuncts([guard])))
        return heaps

    def given(self, call: Term) -> tuple[Var, ...]:
        """The arguments of a call, and then the function's constants."""
        constants = self.columns(self.vocabulary.constants(call.value))
        return self.variables([part for arg in call.args for part in self.row(arg)]) + constants

    def parameters(self, function: Function) -> tuple[tuple[Var, ...], Renaming]:
        """Those of its definition, and which of them stands for each column of a constant."""
        own = self.columns(function.params)
        added = {c: c.fresh() for c in self.columns(self.vocabulary.constants(function))}
        return (*own, *added.values()), added

    def predicate(self, function: Function) -> Predicate:
        predicates = self.vocabulary.predicates
        if function not in predicates:
            known = len(predicates)
            try:
                HeapTranslator(self.vocabulary)._define(function)
            except BaseException:  # a predicate that was left without cases would be false
                for unfinished in list(predicates)[known:]:
                    del predicates[unfinished]
                raise
        return predicates[function]

    def _define(self, function: Function) -> None:
        assert function.body is not None
        params, added = self.parameters(function)
        if type(function) is not Function and (region := self._region(function)):
            whole = region.at(region.indices, added).as_predicate(params)
            self.vocabulary.predicates[function] = whole
            return
        predicate = self.vocabulary.predicates[function] = Predicate(function.name, params)
        cases = [self._exists([], case, True) for case in self.cases(function.body, True)]
        heaps = _heaps(cases, f"the definition of {function.name}", function.body)
        predicate.cases = _tidied(heap.rename(added) for heap in heaps)

    def _region(self, function: Any) -> Region | None:
        """Of an `Iterated`, if its indices stand for themselves and its cells are of one kind."""
        from slsolver.kernel.terms.regions import Region

        indices, (address, content) = function.indices, function.cell.args
        if self.vocabulary.heap.get(address.sort) is not content.sort:
            raise OutsideFragment("a points-to does not fit the declared heap", function.cell)
        guard, at, value = (
            self._on_columns(self._expression(t)) for t in (function.guard, address, content)
        )
        kinds = {
            made: kind for (sort, made), kind in self.vocabulary.cells.items() if sort is at.sort
        }
        made = (
            value.value if value.op == "construct" and value.value in kinds else next(iter(kinds))
        )
        is_one_kind = len(kinds) == 1 or value.op == "construct"
        if not is_one_kind or not all(layout.is_column(index.sort) for index in indices):
            return None
        if value.op == "construct" and made:
            fields = [column for arg in value.args for column in layout.split(arg)]
        else:
            fields = layout.split(value)
        return Region(indices, guard, kinds[made], (at, *fields))


def _pure(formula: Formula, positive: bool) -> list[Disjunct]:
    pure = conjuncts([formula if positive else formula.negate()])
    return [] if FALSE in pure else [Disjunct(SymbolicHeap((ANY_HEAP,), pure))]


def _denial(cases: list[Disjunct], term: Term) -> list[Disjunct]:
    return [Disjunct(SymbolicHeap((ANY_HEAP,)), _heaps(cases, "a negated formula", term))]


def _size(cases: list[Disjunct]) -> int:
    heaps = [heap for case in cases for heap in (case.heap, *case.denied)]
    return len(cases) + sum(len(heap.atoms) + len(heap.pure) for heap in heaps)


def _heaps(cases: list[Disjunct], place: str, term: Term) -> list[SymbolicHeap]:
    for case in cases:
        if case.denied:
            raise OutsideFragment(f"{place} negates a spatial or recursive formula", term)
        if not case.exact:
            raise OutsideFragment(f"{place} conjoins two spatial formulas", term)
    return [case.heap for case in cases]


def _bound_apart(choice: Sequence[Disjunct]) -> tuple[list[Disjunct], dict[Var, None]]:
    bound: dict[Var, None] = {}
    cases = []
    for case in choice:
        if not bound.keys().isdisjoint(case.heap.bound):  # two copies of a shared formula
            case = case.rename({variable: variable.fresh() for variable in case.heap.bound})
        bound.update(dict.fromkeys(case.heap.bound))
        cases.append(case)
    return cases, bound


def _conjoined(choice: Sequence[Disjunct], is_separating: bool) -> Disjunct:
    cases, bound = _bound_apart(choice)
    shapes = [case.heap.atoms for case in cases]
    exact = all(case.exact for case in cases)
    if is_separating:
        atoms = separated(shapes)
    else:  # of several heaps only one is kept: one that has atoms, and no `true`, if there is one
        shapes = [shape for shape in shapes if shape != (ANY_HEAP,)] or [(ANY_HEAP,)]
        atoms = min(shapes, key=lambda shape: (not shape, ANY_HEAP in shape))
        exact = exact and all(shape == atoms for shape in shapes)
    pure = conjuncts(formula for case in cases for formula in case.heap.pure)
    denied = [heap for case in cases for heap in case.denied]
    return Disjunct(SymbolicHeap(atoms, pure, tuple(bound)), denied, exact)


def _as_predicate(cases: list[Disjunct]) -> list[Disjunct]:
    """The same disjunction as one call of a new predicate, where that is possible."""
    if not all(case.is_one_heap() for case in cases):
        return cases
    free = {v: v.fresh() for case in cases for v in case.heap.free_variables() if not v.is_nil}
    predicate = Predicate("part", tuple(free.values()))
    predicate.cases = _tidied(case.heap.rename(free) for case in cases)
    return [Disjunct(SymbolicHeap((Atom(predicate, tuple(free)),)))]


def _solved(heap: SymbolicHeap) -> Renaming:
    """From each bound variable that the heap equates with another variable, to that one."""
    return aliases(heap.pure, set(heap.bound).__contains__)


def _tidied(heaps: Iterable[SymbolicHeap]) -> tuple[SymbolicHeap, ...]:
    """The same disjunction, in which each heap binds new variables, and only those it needs."""
    tidied = []
    for heap in heaps:
        solved = _solved(heap)
        fresh = {variable: variable.fresh() for variable in heap.bound if variable not in solved}
        heap = heap.rename(fresh | {old: fresh.get(new, new) for old, new in solved.items()})
        if FALSE not in heap.pure:
            used = heap.variables()
            bound = tuple(variable for variable in fresh.values() if variable in used)
            tidied.append(SymbolicHeap(heap.atoms, heap.pure, bound))
    return tuple(dict.fromkeys(tidied))
