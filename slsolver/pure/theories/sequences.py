"""Finite sequences, read through their length and the item at each position.

A concatenation is a word, so an equation loses the prefix and the suffix that its sides share.
`seq.at` is `seq.nth` within bounds, and one fixed item outside them.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable

from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.symbols import BOOL, INT, SEQUENCE, Sort
from slsolver.pure.theories.theory import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    NormalForms,
    Theory,
    args_of,
    links,
    opaque,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.pure.theories.theory import Unknown

OUT_OF_BOUNDS = "seq.nth"  # names the opaque term for what `seq.nth` leaves open
FILLER = "filler"  # and this one `seq.at` out of bounds
MAX_LETTERS = 1000  # a shared term can double their number at each level


class Sequences(Theory):
    kinds = (SEQUENCE,)
    observers = ("seq.len", "seq.at", "seq.rev", "seq.contains")
    operators = (*observers, "seq.unit", "seq.++", "seq.nth", "seq.extract")

    def rewrite(self, term: Apply, terms: NormalForms) -> Expression:
        op, args, whole = term.op, term.args, term.args[0]
        if op == "seq.unit":
            return term
        if op == "seq.++":
            return _word([*_letters(whole), *_letters(args[1])], term.sort, terms)
        if op == "seq.rev":
            return _word([_reversed(part) for part in _letters(whole)[::-1]], term.sort, terms)
        if op == "seq.nth":
            inside, outside = _at(whole, args[1], terms), opaque(OUT_OF_BOUNDS, term.sort, *args)
            return terms.ite(_is_within(args[1], _length(whole, terms), terms), inside, outside)
        if op == "seq.len":
            return _measured(whole, terms) or term
        if op == "seq.at":
            return _item(whole, args[1], terms) or term
        if op == "seq.extract":
            return _slice(term, terms) or term
        return _contains(whole, args[1], terms) or term

    def equate(self, left: Expression, right: Expression, terms: NormalForms) -> Expression | None:
        lefts, rights = _letters(left), _letters(right)
        if not lefts or not rights:
            letters, empty = lefts or rights, _word([], left.sort, terms)
            if any(letter.op == "seq.unit" for letter in letters):
                return FALSE
            if len(letters) <= 1:
                return None
            return terms.holds("and", *[terms.holds("=", letter, empty) for letter in letters])
        for end in (0, -1):
            first, second = args_of(lefts[end], "seq.unit"), args_of(rights[end], "seq.unit")
            if lefts[end] == rights[end] or (first and second):
                del lefts[end], rights[end]
                rest = terms.holds(
                    "=", _word(lefts, left.sort, terms), _word(rights, left.sort, terms)
                )
                return terms.holds(
                    "and", terms.holds("=", *first, *second) if first else TRUE, rest
                )
        return None

    def invert(
        self, term: Apply, target: Expression, index: int, terms: NormalForms
    ) -> Expression | None:
        if term.op == "seq.++":
            other = _length(term.args[1 - index], terms)
            size = terms.minus(_length(target, terms), other)
            return terms.make("seq.extract", term.sort, target, other if index else ZERO, size)
        if term.op == "seq.rev":
            return terms.make("seq.rev", term.sort, target)
        return _at(target, ZERO, terms) if term.op == "seq.unit" else None

    def pointwise(self, atom: Apply, terms: NormalForms) -> Expression | None:
        if atom.op not in ("=", "seq.contains"):
            return None
        left, right = atom.args
        size, item = _length(left, terms), args_of(right, "seq.unit")
        if atom.op == "=":
            items = _throughout(
                size, lambda i: terms.holds("=", _at(left, i, terms), _at(right, i, terms)), terms
            )
            return terms.holds("and", terms.holds("=", size, _length(right, terms)), items)
        if not item:
            return None
        absent = _throughout(
            size, lambda i: terms.holds("distinct", _at(left, i, terms), *item), terms
        )
        return terms.negation(absent)

    def lemmas(
        self, term: Apply, operators: Container[str], terms: NormalForms
    ) -> Iterable[Expression]:
        if term.op == "seq.len":
            yield terms.holds("<=", ZERO, term)
        elif term.op == "seq.contains":
            whole, part = [_length(side, terms) for side in term.args]
            yield terms.implication(term, terms.holds("<=", part, whole))

    def template(self, sort: Sort, size: int, unknown: Unknown, terms: NormalForms) -> Expression:
        units: list[Expression] = []
        result = _word(units, sort, terms)
        for _ in range(size):
            units.append(Apply("seq.unit", (unknown(sort.params[0]),), sort))
            result = terms.ite(unknown(BOOL), _word(units, sort, terms), result)
        return result


def _letters(term: Expression) -> list[Expression]:
    return links(term, "seq.++", "seq.empty")


def _word(letters: list[Expression], sort: Sort, terms: NormalForms) -> Expression:
    if len(letters) > MAX_LETTERS:
        return opaque("seq.++", sort, *letters)
    return terms.chain("seq.++", letters, Apply("seq.empty", (), sort))


def _reversed(letter: Expression) -> Expression:
    if letter.op == "seq.unit":
        return letter
    return next(iter(args_of(letter, "seq.rev")), None) or Apply("seq.rev", (letter,), letter.sort)


def _length(of: Expression, terms: NormalForms) -> Expression:
    return terms.make("seq.len", INT, of)


def _at(of: Expression, index: Expression, terms: NormalForms) -> Expression:
    return terms.make("seq.at", of.sort.params[0], of, index)


def _is_within(index: Expression, size: Expression, terms: NormalForms) -> Expression:
    return terms.holds("and", terms.holds("<=", ZERO, index), terms.holds("<", index, size))


def _throughout(
    size: Expression, claim: Callable[[Expression], Expression], terms: NormalForms
) -> Expression:
    return terms.every(INT, lambda i: terms.implication(_is_within(i, size, terms), claim(i)))


def _measured(of: Expression, terms: NormalForms) -> Expression | None:
    op = of.op
    args = args_of(of, op)
    if op in ("seq.empty", "seq.unit"):
        return ONE if args else ZERO
    if op == "seq.++":
        return terms.plus(*[_length(part, terms) for part in args])
    if op in ("seq.rev", "seq.update"):
        return _length(args[0], terms)
    if op != "seq.extract":
        return None
    size, start, wanted = _length(args[0], terms), args[1], args[2]
    left = terms.minus(size, start)
    is_proper = terms.holds("and", _is_within(start, size, terms), terms.holds("<", ZERO, wanted))
    return terms.ite(is_proper, terms.ite(terms.holds("<=", wanted, left), wanted, left), ZERO)


def _item(of: Expression, index: Expression, terms: NormalForms) -> Expression | None:
    op, filler = of.op, opaque(FILLER, of.sort.params[0])
    args = args_of(of, op)
    if op in ("seq.empty", "seq.unit"):
        return terms.ite(terms.holds("=", index, ZERO), args[0], filler) if args else filler
    if op == "seq.++":
        later = terms.minus(index, _length(args[0], terms))
        items = _at(args[0], index, terms), _at(args[1], later, terms)
        return terms.ite(terms.holds("<", later, ZERO), *items)
    if op == "seq.rev":
        return _at(args[0], terms.minus(_length(of, terms), ONE, index), terms)
    if op not in ("seq.extract", "seq.update"):
        return None
    inside = _is_within(index, _length(of, terms), terms)
    if op == "seq.extract":
        return terms.ite(inside, _at(args[0], terms.plus(args[1], index), terms), filler)
    offset = terms.minus(index, args[1])
    is_covered = _is_within(offset, _length(args[2], terms), terms)
    is_new = terms.holds("and", inside, terms.holds("<=", ZERO, args[1]), is_covered)
    return terms.ite(is_new, _at(args[2], offset, terms), _at(args[0], index, terms))


def _slice(term: Apply, terms: NormalForms) -> Expression | None:
    """The letters that an `extract` takes, if it cuts between letters."""
    whole, start, size = term.args
    letters = _letters(whole)
    offsets: list[Expression] = [ZERO]
    for letter in letters:
        offsets.append(terms.plus(offsets[-1], _length(letter, terms)))
    end = terms.plus(start, size)
    if start not in offsets or end not in offsets:
        return None
    return _word(letters[offsets.index(start) : offsets.index(end)], term.sort, terms)


def _contains(whole: Expression, part: Expression, terms: NormalForms) -> Expression | None:
    letters, wanted = _letters(whole), _letters(part)
    if any(letters[i : i + len(wanted)] == wanted for i in range(len(letters) + 1)):
        return TRUE
    if part.op != "seq.unit":
        return None
    if whole.op == "seq.unit":
        return terms.holds("=", whole, part)
    if whole.op not in ("seq.empty", "seq.++", "seq.rev"):
        return None
    inner = args_of(whole, whole.op)
    return terms.holds("or", *[terms.holds("seq.contains", side, part) for side in inner])
