"""Whether some values of the unknowns make a list of pure facts true.

A True comes from evaluating the facts on values, whoever suggested them. A False comes from cases
that cover every value, each of which is false or is refuted by the pure solver.
"""

from __future__ import annotations

from itertools import count

from slsolver.kernel.evaluator.definitions import literal, negation, operands
from slsolver.kernel.evaluator.linear import row_of, weakened
from slsolver.kernel.evaluator.semantics import (
    RESIDUAL,
    Semantics,
    Unknown,
    equal,
    junction,
    negate,
    unquote,
)
from slsolver.kernel.evaluator.unspecified import first_value, spelled_out
from slsolver.kernel.evaluator.values import are_well_sorted, columns, columns_of_model
from slsolver.kernel.hints import guesses
from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation, substitute
from slsolver.kernel.terms.formulas import TRUE, Constraint, Formula
from slsolver.kernel.terms.meaning import samples
from slsolver.kernel.terms.symbols import BOOL, INT, Constructor, Sort, Var
from slsolver.kernel.terms.walks import subterms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable
    from typing import Any, Literal

    from slsolver.kernel.terms.model import Value

Verdict = bool | None  # None is "could not tell"

MAX_FINITE = 16  # a sort with no more values than this is enumerated
MAX_GUESSES = 12  # how often one question may try values with no promise of an end


def some(verdicts: Iterable[Verdict]) -> Verdict:
    result: Verdict = False
    for verdict in verdicts:
        if verdict:
            return True
        result = None if verdict is None else result
    return result


class Constraints:
    """`bound` lists the unknowns that have values, so that a search can take them back."""

    def __init__(self, semantics: Semantics) -> None:
        self.semantics = semantics
        self.bound: list[Unknown] = []
        self._guesses_left = 0

    def bind(self, unknown: Unknown, value: Any) -> None:
        unknown.value = value
        self.bound.append(unknown)

    def unbind(self, kept: int) -> None:
        while len(self.bound) > kept:
            self.bound.pop().value = None

    def simplified(self, facts: list[Any]) -> list[Expression] | None:
        """What is left of the facts once the unknowns that they force are bound. None for false."""
        is_changed = True
        while is_changed:
            pending, facts, is_changed = facts[::-1], [], False  # chains run in both directions
            for fact in pending:
                truth = self.semantics.value(fact, {}, {}) if isinstance(fact, RESIDUAL) else fact
                if not isinstance(truth, RESIDUAL):
                    if not truth:
                        return None
                    continue
                parts = operands("and", truth)
                # Only one is narrowed, as the others are then out of date.
                has_bound = any(map(self._narrow, parts))
                is_changed = is_changed or has_bound
                if has_bound and len(parts) > 1:
                    pending += parts
                else:
                    facts += parts
        return facts

    def _narrow(self, fact: Expression) -> bool:
        """Bind one unknown to the only thing that it can be, if the fact is to be true."""
        is_positive = not (isinstance(fact, Apply) and fact.op == "not")
        atom = fact if is_positive else negation(fact)
        if isinstance(atom, Var):
            return self._assign(atom, is_positive)
        if atom.op == "is" and isinstance(subject := atom.args[0], Unknown):
            allowed = [c for c in subject.sort.constructors if (c is atom.value) == is_positive]
            return len(allowed) == 1 and self._assign(subject, _pattern(allowed[0]))
        return atom.op == "=" and is_positive and self._solve_equation(atom)

    def _solve_equation(self, equation: Apply) -> bool:
        for side, other in (equation.args, equation.args[::-1]):
            # Arithmetic is not substituted, since a long chain of it would take quadratic time.
            is_simple = isinstance(other, Var) or (side.sort.is_data and side.sort is not INT)
            if isinstance(side, Unknown) and is_simple and side not in other.variables:
                return self._assign(side, unquote(other))
        if (row := row_of(equation)) and len(row.factors) == 1:
            [(unknown, factor)] = row.factors.items()
            return self._assign(unknown, -row.constant // factor)
        return False

    def _assign(self, unknown: Var, value: Any) -> bool:
        assert isinstance(unknown, Unknown)
        self.bind(unknown, value)
        return True

    def condition(self, params: Iterable[Var], args: Iterable[Any], facts: list[Any]) -> Any:
        """What the facts say of the parameters whose arguments are unknowns, as a residual."""
        names: dict[Var, Var] = {}
        kept, parts = len(self.bound), self.simplified(facts)
        for param, arg in zip(params, args, strict=True):
            if parts is not None and type(arg) is Unknown:
                value = self.semantics.value(arg, {}, {})
                if type(value) is Unknown and value not in names:
                    names[value] = param
                else:
                    parts.append(relation("=", param, literal(value, param.sort)))
        self.unbind(kept)
        if parts is None:
            return False
        return self.semantics.value(substitute(_hiding_unknowns(parts, names), names), {}, {})

    def satisfiable(self, facts: list[Any]) -> Verdict:
        self._guesses_left = MAX_GUESSES
        return self._satisfiable(facts)

    def _satisfiable(self, facts: list[Any]) -> Verdict:
        kept = len(self.bound)
        try:
            if not (left := self.simplified(facts)):
                return left is not None
            is_open = [fact for fact in left if fact.variables]
            verdict = self._by_cases(is_open) if is_open else True
            return None if verdict and len(is_open) < len(left) else verdict
        finally:
            self.unbind(kept)

    def _by_cases(self, facts: list[Expression]) -> Verdict:
        unknowns = list({unknown: None for fact in facts for unknown in fact.variables})
        solution: dict[Var, Any] = {}
        for is_linear in (True, False):  # the other theories cost far more
            if (found := self._solve(facts, is_linear)) is False:
                return False
            solution.update(found or {})
            if self._is_solution(facts, unknowns, guesses.completed(solution, unknowns)):
                return True
            if is_linear and (cases := self._exhaustive_cases(facts, unknowns)) is not None:
                return self._in_some_case(facts, cases)
        if not self._guesses_left:
            return None
        self._guesses_left -= 1
        unknown, values = guesses.values_to_try(facts, solution, lambda s: self._in_sight(facts, s))
        if not values or not are_well_sorted([(unknown.sort, values)]):
            return None
        cases = [equal(unknown, value, unknown.sort) for value in values]
        cases.append(negate(junction("or", cases)))
        return self._in_some_case(facts, cases)

    def _in_some_case(self, facts: list[Any], cases: Iterable[Any]) -> Verdict:
        return some(self._satisfiable([*facts, case]) for case in cases)

    def _is_solution(self, facts: list[Any], unknowns: list[Var], values: list[Any]) -> bool:
        stack = dict(zip(unknowns, values, strict=True))
        return are_well_sorted([(u.sort, [value]) for u, value in stack.items()]) and all(
            self.semantics.value(fact, stack, {}) == True  # noqa: E712
            for fact in facts
        )

    def _exhaustive_cases(self, facts: list[Expression], unknowns: list[Var]) -> list[Any] | None:
        """Finitely many facts, of which one must hold. A disjunction gives way to its own."""
        choices = {fact: parts for fact in facts if len(parts := operands("or", fact)) > 1}
        if choices:
            shortest = min(choices, key=lambda fact: len(choices[fact]))
            facts.remove(shortest)
            return choices[shortest]
        for unknown in guesses.most_telling_first(facts, unknowns):
            if (values := self._every_value(unknown, facts)) is not None:
                return [equal(unknown, value, unknown.sort) for value in values]
        return None

    def _every_value(self, unknown: Var, facts: list[Expression]) -> list[Any] | None:
        """A few values or patterns. If the facts have a solution, they have one among these."""
        sort = unknown.sort
        if not sort.is_data:
            # No formula tells apart two elements that occur nowhere: one stands for them all.
            named = self._in_sight(facts, sort)
            return [*named, next(new for new in count() if new not in named)]
        if sort.constructors and guesses.is_inspected(unknown, facts):
            return [_pattern(constructor) for constructor in sort.constructors]
        if sort is INT and (interval := guesses.interval(unknown, facts)):
            low, high = interval
            below, above = (
                relation("<", unknown, numeral(low)),
                relation("<", numeral(high), unknown),
            )
            is_confined = self._solve([*facts, relation("or", below, above)], True) is False
            return list(range(low, high + 1)) if is_confined else None
        values = samples(sort, MAX_FINITE + 1)
        return values if len(values) <= MAX_FINITE else None

    def _in_sight(self, facts: list[Expression], sort: Sort) -> list[Any]:
        """Every value of the sort on which the truth of the facts can depend."""
        roots = [*columns_of_model(self.semantics.model), *self.semantics.literals()]
        if self.semantics.is_total:
            roots.append((sort, [first_value(sort)]))
        for term in subterms(facts):
            if isinstance(term, Apply) and term.op == "opaque":
                for (location, address), content in term.value.heap.items():
                    roots += [(location, [address]), (self.semantics.layout[location], [content])]
            elif not isinstance(value := unquote(term), RESIDUAL):
                roots.append((term.sort, [value]))
        self.semantics.budget.spend(len(roots) // 16)
        return list({v: None for each, values in columns(roots) if each is sort for v in values})

    def _solve(
        self, facts: list[Expression], is_linear: bool
    ) -> dict[Var, Value] | Literal[False] | None:
        """False only if the facts have no solution. Anything else is a suggestion."""
        semantics = self.semantics
        names: dict[Var, Var] = {}
        atoms: list[Apply] = []  # those that go to the theories
        if semantics.is_total and not is_linear:
            facts = [spelled_out(fact, semantics.model) for fact in facts]

        def of_atom(atom: Apply) -> Formula:
            if is_linear or any(term.op in ("call", "opaque") for term in subterms([atom])):
                return TRUE
            atoms.append(atom)
            if atom.op == "not" and isinstance(denied := atom.args[0], Apply):
                return Constraint(denied, False)
            return Constraint(atom, True)

        formulas = [weakened(fact, names, of_atom) for fact in facts]
        if all(formula == TRUE for formula in formulas) or not (is_linear or atoms):
            return None
        semantics.budget.spend(len(facts))
        if (values := self._suggestion(formulas, is_linear)) is False:
            return False
        return values | {v: values[name] for v, name in names.items() if name in values}

    def _suggestion(
        self, formulas: list[Formula], is_linear: bool
    ) -> dict[Var, Value] | Literal[False]:
        """The guide is the same in every mode, so a checker tries the values that the solver did.

        Only a refutation is trusted, so that needs the word of the solver that was given.
        """
        solver, guide = self.semantics.solver, self.semantics.solver.guide
        if (found := guide.decide(guide.context(formulas))) is False:
            return False if solver is guide or solver.context(formulas).refuted() else {}
        return {**(found or {})} if is_linear else guesses.interpreted(formulas, guide)


def _hiding_unknowns(parts: list[Expression], kept: Container[Var]) -> Expression:
    """Their conjunction, with an `exists` for each unknown that is not kept."""
    unknowns = {v: None for part in parts for v in part.variables if type(v) is Unknown}
    hidden: dict[Var, Var] = {v: v.fresh() for v in unknowns if v not in kept}
    inner = [part for part in parts if not hidden.keys().isdisjoint(part.variables)]
    outer = [part for part in parts if hidden.keys().isdisjoint(part.variables)]
    if hidden:
        body = substitute(relation("and", *inner), hidden)
        outer.append(Apply("exists", (body,), BOOL, tuple(hidden.values())))
    return relation("and", *outer)


def _pattern(constructor: Constructor) -> Any:
    fields = tuple(Unknown(sort) for _, sort in constructor.fields)
    return (
        Apply("construct", fields, constructor.sort, constructor) if fields else (constructor, ())
    )
