"""Equality and the connectives, over every sort. Formulas are kept in negation normal form."""

from __future__ import annotations

from collections.abc import Container, Iterable

from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation
from slsolver.kernel.terms.symbols import BOOL, BOOLEAN, DECLARED, INT, Sort
from slsolver.pure.theories.theory import FALSE, ONE, TRUE, NormalForms, Theory, args_of, opaque

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.pure.theories.theory import Unknown


class Equality(Theory):
    kinds = (DECLARED, BOOLEAN)
    operators = ("true", "false", "not", "and", "or", "ite", "=", "distinct", "value")

    def rewrite(self, term: Apply, terms: NormalForms) -> Expression:
        op, args = term.op, term.args
        if op == "not":
            return _negation(args[0], terms) or term
        if op in ("and", "or"):
            return _junction(op, args, terms)
        if op == "distinct":
            pairs = [terms.holds("=", a, b) for i, b in enumerate(args) for a in args[:i]]
            return terms.negation(terms.holds("or", *pairs))
        if op == "ite":
            return _choice(term, terms)
        if op == "=":
            ordered = sorted(args, key=terms.rank)
            return TRUE if args[0] == args[1] else relation("=", *ordered)
        return term

    def equate(self, left: Expression, right: Expression, terms: NormalForms) -> Expression | None:
        if left.sort is BOOL:
            return terms.ite(left, right, terms.negation(right))
        return FALSE if left.op == right.op == "value" else None

    def lemmas(
        self, term: Apply, operators: Container[str], terms: NormalForms
    ) -> Iterable[Expression]:
        if term.op == "value" and not term.sort.is_data:  # so that different elements differ
            yield terms.holds("=", opaque("label", INT, term), numeral(term.value))

    def template(self, sort: Sort, size: int, unknown: Unknown, terms: NormalForms) -> Expression:
        return terms.holds("<=", ONE, unknown(INT))  # a declared sort needs none


def _negation(formula: Expression, terms: NormalForms) -> Expression | None:
    if not isinstance(formula, Apply):
        return None
    op, args = formula.op, formula.args
    if op in ("true", "false"):
        return FALSE if op == "true" else TRUE
    if op in ("and", "or"):
        return terms.holds("or" if op == "and" else "and", *map(terms.negation, args))
    if op == "<=":
        return terms.holds("<", args[1], args[0])
    if op == "is" and len(constructors := formula.value.sort.constructors) == 2:
        [other] = [each for each in constructors if each is not formula.value]
        return terms.make("is", BOOL, args[0], value=other)
    return args[0] if op == "not" else None


def _junction(op: str, args: Iterable[Expression], terms: NormalForms) -> Expression:
    neutral, absorbing = (TRUE, FALSE) if op == "and" else (FALSE, TRUE)
    parts = {part: None for arg in args for part in args_of(arg, op) or (arg,) if part != neutral}
    if absorbing in parts or any(inner in parts for p in parts for inner in args_of(p, "not")):
        return absorbing
    ordered = sorted(parts, key=terms.rank)
    return relation(op, *ordered) if len(ordered) > 1 else next(iter(ordered), neutral)


def _choice(term: Apply, terms: NormalForms) -> Expression:
    test, then, otherwise = term.args
    if test in (TRUE, FALSE) or then == otherwise:
        return then if test == TRUE else otherwise
    if term.sort is BOOL:
        cases = terms.holds("and", test, then), terms.holds("and", terms.negation(test), otherwise)
        return terms.holds("or", *cases)
    return term
