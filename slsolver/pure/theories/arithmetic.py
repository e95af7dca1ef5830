"""The integers. A term is a sum of monomials, and an atom compares a sum with zero.

Conjunctions of linear atoms are decided by `pure/linear.py`. The back end gets the rest.
"""

from __future__ import annotations

from collections.abc import Container, Iterable

from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation
from slsolver.kernel.terms.operators import apply
from slsolver.kernel.terms.symbols import INT, INTEGER
from slsolver.pure.theories.theory import (
    FALSE,
    TRUE,
    ZERO,
    NormalForms,
    Theory,
    summands,
    total,
)

MAX_MONOMIALS = 64  # multiplying out can square their number
MAX_BITS = 1 << 16  # repeated squaring would otherwise fill the memory


class Arithmetic(Theory):
    kinds = (INTEGER,)
    operators = ("int", "+", "-", "*", "div", "mod", "abs", "<=", "<")

    def rewrite(self, term: Apply, terms: NormalForms) -> Expression:
        op, args = term.op, term.args
        if op == "+":
            return total([(arg, 1) for arg in args], terms)
        if op == "-":
            first = (args[0], 1 if len(args) > 1 else -1)
            return total([first, *[(arg, -1) for arg in args[1:]]], terms)
        if op == "*":
            product = args[0]
            for arg in args[1:]:
                product = _product(product, arg, terms)
            return product
        if op == "abs":
            return terms.ite(terms.holds("<=", ZERO, args[0]), args[0], terms.minus(args[0]))
        if op in ("div", "mod"):
            return _division(term, terms)
        if op in ("<=", "<"):
            difference = total([(args[0], 1), (args[1], -1)], terms, 1 if op == "<" else 0)
            factors, constant = summands(difference)
            if not factors:
                return TRUE if constant <= 0 else FALSE
            return relation("<=", difference, ZERO)
        return term

    def equate(self, left: Expression, right: Expression, terms: NormalForms) -> Expression | None:
        difference = terms.minus(left, right)
        factors, constant = summands(difference)
        if not factors:
            return FALSE if constant else TRUE
        is_negative = next(iter(factors.values())) < 0
        return relation("=", terms.minus(difference) if is_negative else difference, ZERO)

    def invert(
        self, term: Apply, target: Expression, index: int, terms: NormalForms
    ) -> Expression | None:
        if term.op == "+":
            return terms.minus(target, terms.minus(term, term.args[index]))
        return terms.minus(target) if term.op == "*" and term.args[0] == numeral(-1) else None

    def lemmas(
        self, term: Apply, operators: Container[str], terms: NormalForms
    ) -> Iterable[Expression]:
        if term.op in ("div", "mod") and term.args[1].op != "int":
            dividend, divisor = term.args
            remainder = Apply("mod", term.args, INT)
            multiple = terms.make("*", INT, divisor, Apply("div", term.args, INT))
            euclid = terms.holds(
                "and",
                terms.holds("=", dividend, terms.plus(multiple, remainder)),
                terms.holds("<=", ZERO, remainder),
                terms.holds("<", remainder, terms.make("abs", INT, divisor)),
            )
            yield terms.holds("or", terms.holds("=", divisor, ZERO), euclid)


def _product(left: Expression, right: Expression, terms: NormalForms) -> Expression:
    (lefts, a), (rights, b) = summands(left), summands(right)
    bits = max(k.bit_length() for k in (a, b, *lefts.values(), *rights.values()))
    if len(lefts) * len(rights) > MAX_MONOMIALS or bits > MAX_BITS:
        return Apply("opaque", (left, right), INT, "product")
    parts = [(_monomial(x, y, terms), j * k) for x, j in lefts.items() for y, k in rights.items()]
    return total([*parts, (left, b), (right, a)], terms, -a * b)


def _monomial(left: Expression, right: Expression, terms: NormalForms) -> Expression:
    factors: list[Expression] = []
    for side in (left, right):
        factors += side.args if isinstance(side, Apply) and side.op == "*" else (side,)
    if len(factors) > MAX_MONOMIALS:
        return Apply("opaque", (left, right), INT, "product")
    return Apply("*", tuple(sorted(factors, key=terms.rank)), INT)


def _division(term: Apply, terms: NormalForms) -> Expression:
    (variables, dividend), (unknown, divisor) = map(summands, term.args)
    if unknown or not divisor:
        return term
    if not variables:
        return terms.make("value", INT, value=apply(term.op, None, INT, (dividend, divisor)))
    quotient = Apply("div", term.args, INT)
    return quotient if term.op == "div" else total([(term.args[0], 1), (quotient, -divisor)], terms)
