"""Quantifiers. Only `forall` remains, over as little as possible, and with standard variables.

A variable that an equation determines is replaced by its value: the one-point rule.
"""

from __future__ import annotations

from itertools import count

from slsolver.logic.expressions import Apply, Expression
from slsolver.logic.symbols import BOOL, INT, Var, is_recursive
from slsolver.logic.walks import subterms
from slsolver.pure.theories.theory import FALSE, TRUE, NormalForms, Theory, args_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

MAX_SPLITS = 6  # conjunctions in one clause; each split copies the rest of it
MAX_NESTED_SPLITS = 6  # by constructor, where that might go on for ever


class Quantifiers(Theory):
    operators = ("forall", "exists")

    def rewrite(self, term: Apply, terms: NormalForms) -> Expression:
        def forall(body: Expression) -> Expression:
            return terms.make("forall", BOOL, body, value=term.value)

        [body] = term.args
        if term.op == "exists":
            return terms.negation(forall(terms.negation(body)))
        bound = [variable for variable in body.variables if variable in term.value]
        if not bound:
            return body
        if parts := args_of(body, "and"):
            return terms.holds("and", *map(forall, parts))
        clause = args_of(body, "or") or (body,)
        inside = [part for part in clause if any(v in bound for v in part.variables)]
        if len(inside) < len(clause):
            outside = [part for part in clause if part not in inside]
            return terms.holds("or", *outside, forall(terms.holds("or", *inside)))
        for flag in [variable for variable in bound if variable.sort is BOOL]:
            cases = [forall(terms.instance(body, {flag: truth})) for truth in (TRUE, FALSE)]
            return terms.holds("and", *cases)
        if point := _one_point(body, bound, terms):
            return forall(terms.instance(body, point))
        for test in [part for part in clause if _is_tester_of(part, bound)]:
            variable = test.variables[0]
            if terms.splits < MAX_NESTED_SPLITS or not _may_unfold(body, variable):
                terms.splits += 1
                try:
                    return terms.holds("and", *_by_constructor(term, variable, terms))
                finally:
                    terms.splits -= 1
        splits = [p for p in clause if any(_one_point(q, bound, terms) for q in args_of(p, "and"))]
        if 0 < len(splits) <= MAX_SPLITS:
            rest = [part for part in clause if part is not splits[0]]
            cases = [forall(terms.holds("or", case, *rest)) for case in args_of(splits[0], "and")]
            return terms.holds("and", *cases)
        for variable in bound:
            if points := _only_exceptions(body, variable, terms):
                cases = [forall(terms.instance(body, {variable: point})) for point in points]
                return terms.holds("and", *cases)
        return _standardised(bound, body, terms)


def forced(equation: Expression, unknown: Var, terms: NormalForms) -> Expression | None:
    """The only value of the variable with which the formula can hold, if it is an equation."""
    sides = args_of(equation, "=")
    for one, other in (sides, sides[::-1]) if sides else ():
        if unknown in one.variables and unknown not in other.variables:
            return terms.solve(one, other, unknown)
    return None


def _one_point(clause: Expression, bound: list[Var], terms: NormalForms) -> dict[Var, Expression]:
    """A variable, and the one value for which the clause may be false. Definitions come first."""
    negated = [
        inner for part in args_of(clause, "or") or (clause,) for inner in args_of(part, "not")
    ]
    pairs = [(atom, v) for atom in negated for v in atom.variables if v in bound]
    pairs.sort(key=lambda p: p[1] not in args_of(p[0], "=") and p[1].sort is not INT)
    for atom, variable in pairs:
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
            done[part] = terms.make(
                part.op, part.sort, *map(elsewhere, part.args), value=part.value
            )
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


def _by_constructor(universal: Apply, variable: Var, terms: NormalForms) -> Iterator[Expression]:
    for constructor in variable.sort.constructors:
        fields = tuple([Var(name, sort) for name, sort in constructor.fields])
        built = terms.make("construct", variable.sort, *fields, value=constructor)
        body = terms.instance(universal.args[0], {variable: built})
        yield terms.make("forall", BOOL, body, value=(*universal.value, *fields))


def _standardised(bound: list[Var], body: Expression, terms: NormalForms) -> Expression:
    """So that formulas which differ only in their bound variables are one."""
    taken = {variable for variable in body.variables if variable not in bound}
    renaming: dict[Var, Expression] = {}
    for variable in bound:
        standard = (terms.variable(("bound", number), variable.sort) for number in count())
        renaming[variable] = chosen = next(v for v in standard if v not in taken)
        taken.add(chosen)
    return Apply("forall", (terms.instance(body, renaming),), BOOL, tuple(renaming.values()))
