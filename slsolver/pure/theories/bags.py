"""Finite bags, read through the count of each element.

A disjoint union is a formal sum, so equal summands cancel in an equation.
"""

from __future__ import annotations

from collections.abc import Container, Iterable

from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.symbols import BAG, BOOL, INT, Sort
from slsolver.pure.theories.theory import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    NormalForms,
    Theory,
    args_of,
    links,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.pure.theories.theory import Unknown

SUM, MAX, MIN = "bag.union_disjoint", "bag.union_max", "bag.inter_min"
DIFFERENCE = "bag.difference_subtract"
MAX_SUMMANDS = 1000  # a shared term can double their number at each level


class Bags(Theory):
    kinds = (BAG,)
    observers = ("bag.member", "bag.count", "bag.card")
    operators = (*observers, SUM, MAX, MIN, DIFFERENCE, "bag.make", "bag.subbag")

    def rewrite(self, term: Apply, terms: NormalForms) -> Expression:
        op, args = term.op, term.args
        if op == "bag.member":
            return _member(args[0], args[1], terms)
        if op == "bag.count":
            return _count(args[0], args[1], terms) or term
        if op == "bag.card":
            return _cardinality(args[0], terms) or term
        if op == "bag.make":
            return _empty(term.sort) if terms.holds("<", ZERO, args[1]) == FALSE else term
        if op == SUM:
            return _sum([*_parts(args[0]), *_parts(args[1])], term.sort, terms)
        if op in (MAX, MIN):
            return term
        left, right = _cancelled(args[0], args[1], terms)
        if op == DIFFERENCE:
            is_trivial = "bag.empty" in (left.op, right.op)
            return left if is_trivial else Apply(op, (left, right), term.sort)
        if one := args_of(left, "bag.make"):
            return terms.holds("<=", one[1], terms.make("bag.count", INT, one[0], right))
        return TRUE if left.op == "bag.empty" else Apply(op, (left, right), BOOL)

    def equate(self, left: Expression, right: Expression, terms: NormalForms) -> Expression | None:
        for one, other in ((left, right), (right, left)):
            if other.op == "bag.empty" and (parts := args_of(one, SUM)):
                return terms.holds("and", *[terms.holds("=", part, other) for part in parts])
            if other.op == "bag.empty" and (made := args_of(one, "bag.make")):
                return terms.holds("<=", made[1], ZERO)
        first, second = args_of(left, "bag.make"), args_of(right, "bag.make")
        if first and second and first[1] == second[1] == ONE:
            return terms.holds("=", first[0], second[0])
        rest = _cancelled(left, right, terms)
        return None if rest == (left, right) else terms.holds("=", *rest)

    def invert(
        self, term: Apply, target: Expression, index: int, terms: NormalForms
    ) -> Expression | None:
        if term.op != SUM:
            return None
        return terms.make(DIFFERENCE, term.sort, target, term.args[1 - index])

    def pointwise(self, atom: Apply, terms: NormalForms) -> Expression | None:
        if atom.op not in ("=", "bag.subbag"):
            return None

        def compared(element: Expression) -> Expression:
            counts = [terms.make("bag.count", INT, element, side) for side in atom.args]
            return terms.holds("=" if atom.op == "=" else "<=", *counts)

        return terms.every(atom.args[0].sort.params[0], compared)

    def lemmas(
        self, term: Apply, operators: Container[str], terms: NormalForms
    ) -> Iterable[Expression]:
        def size(of: Expression) -> Expression:
            return terms.make("bag.card", INT, of)

        if term.op in ("bag.count", "bag.card"):
            yield terms.holds("<=", ZERO, term)
        if "bag.card" not in operators:
            return
        if term.op in ("=", "bag.subbag"):
            left, right = term.args
            same_size = terms.holds("=", size(left), size(right))
            if term.op == "bag.subbag":
                smaller = terms.holds("<", size(left), size(right))
                same_size = terms.holds("or", smaller, terms.holds("=", left, right))
            yield terms.implication(term, same_size)
        elif term.op == "bag.count":
            yield terms.holds("<=", term, size(term.args[1]))
        elif term.op == "bag.card":
            [whole] = term.args
            is_empty = terms.holds("=", whole, _empty(whole.sort))
            yield terms.holds("=", terms.holds("=", term, ZERO), is_empty)
            for side in args_of(whole, MIN):
                yield terms.holds("bag.subbag", whole, side)

    def template(self, sort: Sort, size: int, unknown: Unknown, terms: NormalForms) -> Expression:
        pairs = [(unknown(sort.params[0]), unknown(INT)) for _ in range(size)]
        return _sum([Apply("bag.make", pair, sort) for pair in pairs], sort, terms)


def _empty(sort: Sort) -> Apply:
    return Apply("bag.empty", (), sort)


def _parts(term: Expression) -> list[Expression]:
    return links(term, SUM, "bag.empty")


def _sum(parts: list[Expression], sort: Sort, terms: NormalForms) -> Expression:
    if len(parts) > MAX_SUMMANDS:
        return Apply("opaque", tuple(parts), sort, SUM)
    return terms.chain(SUM, sorted(parts, key=terms.rank), _empty(sort))


def _cancelled(
    left: Expression, right: Expression, terms: NormalForms
) -> tuple[Expression, Expression]:
    lefts, rights = [], _parts(right)
    for part in _parts(left):
        if part in rights:
            rights.remove(part)
        else:
            lefts.append(part)
    return _sum(lefts, left.sort, terms), _sum(rights, left.sort, terms)


def _least(first: Expression, second: Expression, terms: NormalForms) -> Expression:
    return terms.ite(terms.holds("<=", first, second), first, second)


def _combined(
    op: str, first: Expression, second: Expression, common: Expression, terms: NormalForms
) -> Expression:
    """A measure of a compound bag, from those of its operands and of their intersection."""
    if op == MIN:
        return common
    rest = terms.minus(first, common)
    return rest if op == DIFFERENCE else terms.plus(rest, second)


def _member(element: Expression, of: Expression, terms: NormalForms) -> Expression:
    if made := args_of(of, "bag.make"):
        return terms.holds(
            "and", terms.holds("=", element, made[0]), terms.holds("<", ZERO, made[1])
        )
    if (op := of.op) in (SUM, MAX, MIN):
        members = [terms.holds("bag.member", element, side) for side in args_of(of, op)]
        return terms.holds("and" if op == MIN else "or", *members)
    return terms.holds("<", ZERO, terms.make("bag.count", INT, element, of))


def _count(element: Expression, of: Expression, terms: NormalForms) -> Expression | None:
    op = of.op
    if op == "bag.make":
        return terms.ite(_member(element, of, terms), args_of(of, op)[1], ZERO)
    if op in ("bag.setof", "bag.difference_remove"):
        first, *removed = [terms.make("bag.count", INT, element, side) for side in of.args]
        cases = (ZERO, first) if removed else (ONE, ZERO)
        return terms.ite(terms.holds("<", ZERO, *removed or [first]), *cases)
    if op not in (SUM, MAX, MIN, DIFFERENCE):
        return ZERO if op == "bag.empty" else None
    first, second = [terms.make("bag.count", INT, element, side) for side in args_of(of, op)]
    return _combined(op, first, second, ZERO if op == SUM else _least(first, second, terms), terms)


def _cardinality(of: Expression, terms: NormalForms) -> Expression | None:
    def size(part: Expression) -> Expression:
        return terms.make("bag.card", INT, part)

    op = of.op
    sides = args_of(of, op)
    if op == "bag.make":
        return terms.ite(terms.holds("<", ZERO, sides[1]), sides[1], ZERO)
    if op in (SUM, MAX, DIFFERENCE):
        common = ZERO if op == SUM else size(Apply(MIN, sides, of.sort))
        return _combined(op, size(sides[0]), size(sides[1]), common, terms)
    for side in sides if op == MIN else ():
        if made := args_of(side, "bag.make"):
            return terms.make("bag.count", INT, made[0], of)
        if side.op == "bag.empty":
            return ZERO
    return ZERO if op == "bag.empty" else None
