"""Quantifiers. Only `forall` remains, over as little as possible, and with standard variables.

A variable that an equation determines is replaced by its value: the one-point rule.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count

from slsolver.kernel.terms.expressions import Apply, Expression, numeral
from slsolver.kernel.terms.symbols import BOOL, INT, Constructor, Var, is_recursive
from slsolver.kernel.terms.walks import subterms
from slsolver.logic.parameters import MAX_RANGE
from slsolver.pure.theories.theory import FALSE, TRUE, NormalForms, Theory, args_of, summands

MAX_SPLITS = 6  # conjunctions in one clause; each split copies the rest of it
MAX_NESTED_SPLITS = 6  # by constructor, where that might go on for ever
_ELEMENTS = ("set.member", "bag.count")  # which bound the size of a collection


class Quantifiers(Theory):
    operators = ("forall", "exists")

    def rewrite(self, term: Apply, terms: NormalForms) -> Expression:
        [body] = term.args
        if term.op == "exists":
            denied = terms.make("forall", BOOL, terms.negation(body), value=term.value)
            return terms.negation(denied)
        return Universal(term, terms).rewritten()


class Universal:
    """`forall bound. body`. Each rule gives an equivalent formula, or None if it does not apply.

    `cases` gains the simpler quantifiers that it was reduced to, each after the values that it gave
    to some of the variables.
    """

    def __init__(self, term: Apply, terms: NormalForms) -> None:
        self.terms = terms
        self.binders: tuple[Var, ...] = term.value
        [self.body] = term.args
        self.bound = list(filter(set(self.binders).__contains__, self.body.variables))
        self.cases: list[tuple[dict[Var, Expression], Apply]] = []
        self.clause = args_of(self.body, "or") or (self.body,)

    def rewritten(self) -> Expression:
        if not self.bound:
            return self.body
        return (
            self._narrowed()
            or self._by_truth_value()
            or self._by_one_point()
            or self._by_range()
            or self._by_constructor()
            or self._by_conjunct()
            or self._by_exceptions()
            or _standardised(self.bound, self.body, self.terms)
        )

    def _forall(
        self, body: Expression, point: dict[Var, Expression] | None = None, *more: Var
    ) -> Expression:
        body = self.terms.instance(body, point) if point else body
        bound = (*self.binders, *more)
        self.cases.append((point or {}, Apply("forall", (body,), BOOL, bound)))
        return self.terms.make("forall", BOOL, body, value=bound)

    def _at_each(self, variable: Var, values: Iterable[Expression]) -> Expression:
        return self.terms.holds("and", *[self._forall(self.body, {variable: v}) for v in values])

    def _narrowed(self) -> Expression | None:
        """Into each conjunct, and past the disjuncts that have no bound variable."""
        if parts := args_of(self.body, "and"):
            return self.terms.holds("and", *[self._forall(part) for part in parts])
        bound = set(self.bound)
        inside = {part: None for part in self.clause if not bound.isdisjoint(part.variables)}
        if outside := [part for part in self.clause if part not in inside]:
            return self.terms.holds("or", *outside, self._forall(self.terms.holds("or", *inside)))
        return None

    def _by_truth_value(self) -> Expression | None:
        flags = [variable for variable in self.bound if variable.sort is BOOL]
        return self._at_each(flags[0], (TRUE, FALSE)) if flags else None

    def _by_one_point(self) -> Expression | None:
        """`forall x. x != t or p(x)` is `p(t)`."""
        point = _one_point(self.body, set(self.bound), self.terms)
        return self._forall(self.body, point) if point else None

    def _by_range(self) -> Expression | None:
        """An integer between close constants is each of them, where they may be members."""
        bounds = [summands(args[0]) for part in self.clause if (args := args_of(part, "<="))]
        for variable in self.bound:
            lows = [1 - constant for factors, constant in bounds if factors == {variable: 1}]
            highs = [constant for factors, constant in bounds if factors == {variable: -1}]
            is_short = lows and highs and min(highs) - max(lows) <= MAX_RANGE
            if is_short and any(term.op in _ELEMENTS for term in subterms([self.body])):
                return self._at_each(variable, map(numeral, range(max(lows), min(highs))))
        return None

    def _by_constructor(self) -> Expression | None:
        """A variable that the clause tests is one of its constructors, with new bound fields."""
        terms = self.terms
        for test in [part for part in self.clause if _is_tester_of(part, self.bound)]:
            [variable] = test.variables
            if terms.splits < MAX_NESTED_SPLITS or not _may_unfold(self.body, variable):
                terms.splits += 1
                try:
                    cases = [self._built_by(each, variable) for each in variable.sort.constructors]
                finally:
                    terms.splits -= 1
                return terms.holds("and", *cases)
        return None

    def _built_by(self, constructor: Constructor, variable: Var) -> Expression:
        fields = [Var(name, sort) for name, sort in constructor.fields]
        built = self.terms.make("construct", variable.sort, *fields, value=constructor)
        return self._forall(self.body, {variable: built}, *fields)

    def _by_conjunct(self) -> Expression | None:
        """`(p and q) or r` is `(p or r) and (q or r)`, if the one-point rule then applies."""
        terms = self.terms
        splits = [
            part
            for part in self.clause
            if any(
                _one_point(conjunct, set(self.bound), terms) for conjunct in args_of(part, "and")
            )
        ]
        if not 0 < len(splits) <= MAX_SPLITS:
            return None
        rest = [part for part in self.clause if part is not splits[0]]
        cases = [self._forall(terms.holds("or", case, *rest)) for case in args_of(splits[0], "and")]
        return terms.holds("and", *cases)

    def _by_exceptions(self) -> Expression | None:
        for variable in self.bound:
            if points := _only_exceptions(self.body, variable, self.terms):
                return self._at_each(variable, points)
        return None


def forced(equation: Expression, unknown: Var, terms: NormalForms) -> Expression | None:
    """The only value of the variable with which the formula can hold, if it is an equation."""
    sides = args_of(equation, "=")
    for one, other in (sides, sides[::-1]) if sides else ():
        if unknown in one.variables and unknown not in other.variables:
            return terms.solve(one, other, unknown)
    return None


def _one_point(clause: Expression, bound: set[Var], terms: NormalForms) -> dict[Var, Expression]:
    """A variable, and the one value for which the clause may be false. Definitions come first."""
    negated = [
        inner for part in args_of(clause, "or") or (clause,) for inner in args_of(part, "not")
    ]
    pairs = [(atom, v) for atom in negated for v in atom.variables if v in bound]

    def needs_inverting(pair: tuple[Expression, Var]) -> bool:
        atom, variable = pair
        return variable not in args_of(atom, "=") and variable.sort is not INT

    for atom, variable in sorted(pairs, key=needs_inverting):
        if (value := forced(atom, variable, terms)) is not None:
            return {variable: value}
    return {}


def _only_exceptions(body: Expression, variable: Var, terms: NormalForms) -> list[Expression]:
    """The values that its equations give the variable, if the body is true of every other."""
    parts = [part for part in subterms([body]) if variable in part.variables]
    if any(part.op == "forall" for part in parts):
        return []
    points = {p: value for p in parts if (value := forced(p, variable, terms)) is not None}
    done: dict[Expression, Expression] = dict.fromkeys(points, FALSE)

    def elsewhere(part: Expression) -> Expression:
        if part not in done and isinstance(part, Apply) and variable in part.variables:
            args = [elsewhere(arg) for arg in part.args]
            done[part] = terms.make(part.op, part.sort, *args, value=part.value)
        return done.get(part, part)

    return list(dict.fromkeys(points.values())) if points and elsewhere(body) == TRUE else []


def _is_tester_of(literal: Expression, bound: list[Var]) -> bool:
    [atom] = args_of(literal, "not") or (literal,)
    return any(whole in bound for whole in args_of(atom, "is"))


def _may_unfold(body: Expression, variable: Var) -> bool:
    """Whether a recursive function could bring a new tester after each split, without end."""
    calls = [t for t in subterms([body]) if isinstance(t, Apply) and t.op == "call"]
    return is_recursive(variable.sort) and any(
        call.value.body is not None and variable in call.variables for call in calls
    )


def _standardised(bound: list[Var], body: Expression, terms: NormalForms) -> Expression:
    """So that formulas which differ only in their bound variables are one."""
    taken = {variable for variable in body.variables if variable not in bound}
    renaming: dict[Var, Expression] = {}
    for variable in bound:
        standard = (terms.variable(("bound", number), variable.sort) for number in count())
        renaming[variable] = chosen = next(v for v in standard if v not in taken)
        taken.add(chosen)
    return Apply("forall", (terms.instance(body, renaming),), BOOL, tuple(renaming.values()))
