"""Finite sets, read through membership (Bradley, Manna and Sipma, VMCAI 2006).

A union is a sorted list of parts without repeats. Cardinality is taken through unions and
differences, down to variables and intersections.
"""

from __future__ import annotations

from collections.abc import Container, Iterable

from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.symbols import BOOL, INT, SET, Sort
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


class Sets(Theory):
    kinds = (SET,)
    observers = ("set.member", "set.card")
    operators = (*observers, "set.union", "set.inter", "set.minus", "set.subset")

    def rewrite(self, term: Apply, terms: NormalForms) -> Expression:
        op, args = term.op, term.args
        if op == "set.member":
            return _member(args[0], args[1], terms) or term
        if op == "set.card":
            return _cardinality(args[0], terms) or term
        left, right = args
        if op == "set.union":
            return _union([*_parts(left), *_parts(right)], term.sort, terms)
        if op == "set.subset":
            others = [part for part in _parts(left) if part not in _parts(right)]
            return terms.holds("and", *[_included(part, right, terms) for part in others])
        if left.op == "set.empty" or right.op == "set.empty":
            return left if op == "set.minus" else _empty(term.sort)
        return term

    def equate(self, left: Expression, right: Expression, terms: NormalForms) -> Expression | None:
        for one, other in ((left, right), (right, left)):
            if other.op == "set.empty" and one.op in ("set.singleton", "set.union"):
                parts = args_of(one, "set.union")
                return terms.holds("and", *[terms.holds("=", p, other) for p in parts] or [FALSE])
        return None

    def pointwise(self, atom: Apply, terms: NormalForms) -> Expression | None:
        if atom.op not in ("=", "set.subset"):
            return None
        directions = [atom.args, atom.args[::-1]] if atom.op == "=" else [atom.args]

        def keeps(element: Expression) -> Expression:
            members = [[terms.holds("set.member", element, s) for s in pair] for pair in directions]
            return terms.holds("and", *[terms.implication(*pair) for pair in members])

        return terms.every(atom.args[0].sort.params[0], keeps)

    def lemmas(
        self, term: Apply, operators: Container[str], terms: NormalForms
    ) -> Iterable[Expression]:
        def size(of: Expression) -> Expression:
            return terms.make("set.card", INT, of)

        if "set.card" not in operators:
            return
        if term.op in ("=", "set.subset"):
            left, right = term.args
            same_size = terms.holds("=", size(left), size(right))
            if term.op == "set.subset":
                smaller = terms.holds("<", size(left), size(right))
                same_size = terms.holds("or", smaller, terms.holds("=", left, right))
            yield terms.implication(term, same_size)
        elif term.op == "set.card":
            [whole] = term.args
            is_empty = terms.holds("=", whole, _empty(whole.sort))
            yield terms.holds("<=", ZERO, term)
            yield terms.holds("=", terms.holds("=", term, ZERO), is_empty)
            for side in args_of(whole, "set.inter"):
                yield terms.holds("set.subset", whole, side)

    def template(self, sort: Sort, size: int, unknown: Unknown, terms: NormalForms) -> Expression:
        singletons = [Apply("set.singleton", (unknown(sort.params[0]),), sort) for _ in range(size)]
        return terms.ite(unknown(BOOL), _union(singletons, sort, terms), _empty(sort))


def _empty(sort: Sort) -> Apply:
    return Apply("set.empty", (), sort)


def _parts(term: Expression) -> list[Expression]:
    return links(term, "set.union", "set.empty")


def _union(parts: Iterable[Expression], sort: Sort, terms: NormalForms) -> Expression:
    return terms.chain("set.union", sorted(dict.fromkeys(parts), key=terms.rank), _empty(sort))


def _included(part: Expression, whole: Expression, terms: NormalForms) -> Expression:
    for element in args_of(part, "set.singleton"):
        return terms.holds("set.member", element, whole)
    return TRUE if part == whole else Apply("set.subset", (part, whole), BOOL)


def _member(element: Expression, of: Expression, terms: NormalForms) -> Expression | None:
    op = of.op
    if op == "set.empty":
        return FALSE
    if op == "set.singleton":
        return terms.holds("=", element, *args_of(of, op))
    if op not in ("set.union", "set.inter", "set.minus"):
        return None
    first, second = [terms.holds("set.member", element, side) for side in args_of(of, op)]
    if op == "set.minus":
        return terms.holds("and", first, terms.negation(second))
    return terms.holds("or" if op == "set.union" else "and", first, second)


def _cardinality(of: Expression, terms: NormalForms) -> Expression | None:
    def size(part: Expression) -> Expression:
        return terms.make("set.card", INT, part)

    op = of.op
    if op in ("set.empty", "set.singleton"):
        return ZERO if op == "set.empty" else ONE
    if op not in ("set.union", "set.inter", "set.minus"):
        return None
    left, right = args_of(of, op)
    if op != "set.inter":
        rest = terms.minus(size(left), size(terms.make("set.inter", of.sort, left, right)))
        return rest if op == "set.minus" else terms.plus(rest, size(right))
    for one, other in ((left, right), (right, left)):
        first, *others = sorted(_parts(one), key=lambda part: part.op != "set.singleton")
        for element in args_of(first, "set.singleton"):
            smaller = terms.make("set.inter", of.sort, _union(others, of.sort, terms), other)
            is_in = terms.holds("set.member", element, other)
            is_new = terms.negation(terms.holds("set.member", element, smaller))
            return terms.plus(
                size(smaller), terms.ite(terms.holds("and", is_in, is_new), ONE, ZERO)
            )
    return size(left) if left == right else None
