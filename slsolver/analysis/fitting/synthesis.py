"""Finding a small term that takes given values, by enumeration.

    tests     S = {a}, T = {}, wanted {a}        S = {a, b}, T = {c}, wanted {a, b, c}
    term      S + T

Unions and sums are tried first. Other terms are built bottom-up, and of those that agree on every
test only the first is kept (Udupa et al., PLDI 2013). A value is a normal form of the rewriter, so
it may have variables, or one that `analysis/running.py` computes.
"""

from __future__ import annotations

from itertools import combinations, islice, product

from slsolver.kernel.terms.expressions import Apply, ClosedFunction, Expression, numeral
from slsolver.kernel.terms.symbols import BAG, BOOL, INT, SEQUENCE, SET, Sort, Var, sorts_in
from slsolver.kernel.terms.walks import subterms
from slsolver.logic.parameters import MAX_PIECES, SYNTHESIS_SIZE, SYNTHESIS_TERMS
from slsolver.pure.theories.theory import links

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
    from typing import Any

    from slsolver.pure.theories.theory import NormalForms

    Test = Mapping[Var, Expression]
    Operator = tuple[str, Any, tuple[Sort, ...], Sort]  # with its `value`, and its sorts

# The operators of each kind of collection.
JOINS = {SET: "set.union", BAG: "bag.union_disjoint", SEQUENCE: "seq.++"}
UNITS = {SET: "set.singleton", BAG: "bag.make", SEQUENCE: "seq.unit"}
EMPTIES = {SET: "set.empty", BAG: "bag.empty", SEQUENCE: "seq.empty"}
SIZES = {SET: "set.card", BAG: "bag.card", SEQUENCE: "seq.len"}


def _unit(sort: Sort, element: Expression) -> Apply:
    args = (element, numeral(1)) if sort.kind == BAG else (element,)
    return Apply(UNITS[sort.kind], args, sort)


def _joined(sort: Sort, parts: Sequence[Expression]) -> Expression:
    join, empty = JOINS[sort.kind], EMPTIES[sort.kind]
    total = parts[-1] if parts else Apply(empty, (), sort)
    for part in reversed(parts[:-1]):
        total = Apply(join, (part, total), sort)
    return total


def synthesise(
    targets: Sequence[Expression],
    variables: Sequence[Var],
    tests: Sequence[Test],
    functions: Iterable[ClosedFunction],
    terms: NormalForms,
) -> Expression | None:
    """A term over the variables whose value in each test is that test's target."""
    sort = targets[0].sort
    candidates: Iterable[Expression] = ()
    if sort.kind in JOINS:
        candidates = _unions(targets, variables, tests, terms)
    elif sort is INT:
        candidates = _sums(targets[0], variables, tests[0], terms)
    for term in candidates:
        values = (terms.instance(term, test) for test in tests)
        if all(_agree(*pair, terms) for pair in zip(values, targets, strict=True)):
            return term

    def make(op: str, sort: Sort, *args: Expression, value: Any, sorts: object) -> Expression:
        return terms.make(op, sort, *args, value=value)

    rows = [{v: terms.instance(v, test) for v in variables} for test in tests]
    enumeration = Enumeration(variables, rows, functions, make, SYNTHESIS_TERMS)
    return enumeration.find(sort, targets)


def _agree(value: Expression, target: Expression, terms: NormalForms) -> bool:
    return value == target or _if_all_differ(value, terms) == target


def _if_all_differ(term: Expression, terms: NormalForms) -> Expression:
    """The size of a set of variables depends on which are equal. In a sample, none are."""
    free = [v for v in term.variables if v.sort is INT or not v.sort.is_data]
    values = {v: terms.make("value", v.sort, value=number) for number, v in enumerate(free, 1)}
    return terms.instance(term, values) if term.sort is INT and term.op != "var" else term


def _unions(
    targets: Sequence[Expression],
    variables: Sequence[Var],
    tests: Sequence[Test],
    terms: NormalForms,
) -> Iterator[Expression]:
    """Of the pieces that lie within the target, in the test where the most pieces show."""
    sort = targets[0].sort
    pieces: list[Expression] = [variable for variable in variables if variable.sort is sort]
    pieces += [Apply("seq.rev", (piece,), sort) for piece in pieces if sort.kind == SEQUENCE]
    pieces += [_unit(sort, variable) for variable in variables if variable.sort is sort.params[0]]

    def fullness(pair: tuple[Expression, Test]) -> tuple[int, int]:
        target, test = pair
        shown = [v for v in variables if v.sort is sort and _letters(test.get(v, v))]
        return len(shown), len(_letters(target))

    target, test = max(zip(targets, tests, strict=True), key=fullness)
    word = _letters(target)
    places = {p: _place(_letters(terms.instance(p, test)), word, sort) for p in pieces}
    starts = {piece: place for piece, place in places.items() if place is not None}
    inside = sorted(starts, key=starts.__getitem__)
    sizes = range(len(inside) + 1) if len(inside) <= MAX_PIECES else (1, 2, len(inside))
    for size in sizes:
        for parts in combinations(inside, size):
            yield _joined(sort, parts)


def _letters(value: Expression) -> list[Expression]:
    return links(value, JOINS[value.sort.kind], EMPTIES[value.sort.kind])


def _place(letters: list[Expression], word: list[Expression], sort: Sort) -> int | None:
    """Where the letters start in the word, if it has them. Only a sequence has places beyond 0."""
    if sort.kind != SEQUENCE:
        return 0 if all(letter in word for letter in letters) else None
    if not letters:
        return len(word)
    return next((i for i in range(len(word)) if word[i : i + len(letters)] == letters), None)


def _sums(
    target: Expression, variables: Sequence[Var], test: Test, terms: NormalForms
) -> Iterator[Expression]:
    sizes = [Apply(SIZES[v.sort.kind], (v,), INT) for v in variables if v.sort.kind in SIZES]
    numbers: list[Expression] = [variable for variable in variables if variable.sort is INT]
    numbers = [*numbers, *sizes][:MAX_PIECES]
    for size in range(len(numbers) + 1):
        for parts in combinations(numbers, size):
            total = Apply("+", (*parts, numeral(0), numeral(0)), INT)
            rest = _if_all_differ(terms.minus(target, terms.instance(total, test)), terms)
            if isinstance(rest, Apply) and rest.op == "int":
                yield Apply("+", (*parts, rest), INT) if parts else rest


class Enumeration:
    """Up to `limit` terms over some variables, the functions, and the operators that those use.

    `make` gives the value of an operator on values.
    """

    def __init__(
        self,
        variables: Sequence[Var],
        tests: Sequence[Mapping[Var, Any]],
        functions: Iterable[ClosedFunction],
        make: Callable[..., Any],
        limit: int,
    ) -> None:
        self._test_count, self._make = len(tests), make
        self._operators = _operators(variables, list(functions))
        self._known: dict[tuple[Any, ...], list[Expression]] = {}  # by sort and values
        self._by_size: dict[tuple[int, Sort], list[tuple[Expression, tuple[Any, ...]]]] = {}
        for variable in variables:
            self._keep(variable, tuple(test[variable] for test in tests), 1)
        self._pending = islice(self._grow(), limit)
        self._size = 0  # of the latest term

    def find(self, sort: Sort, targets: Sequence[Any]) -> Expression | None:
        """The first term with these values."""
        while (sort, *targets) not in self._known and next(self._pending, None):
            pass
        return self._known.get((sort, *targets), [None])[0]

    def agreeing(self, sort: Sort, targets: Sequence[Any], size: int) -> list[Expression]:
        """The terms with these values, smallest first. It need not go beyond this size."""
        while self._size <= size:
            self._size = next(self._pending, size + 1)
        return self._known.get((sort, *targets), [])

    def _grow(self) -> Iterator[int]:
        """Yields the size of each term that it tries."""
        for size in range(1, SYNTHESIS_SIZE + 1):
            for op, value, sorts, sort in self._operators:
                for sizes in _compositions(size - 1, len(sorts)):
                    pools = [self._by_size.get(key, ()) for key in zip(sizes, sorts, strict=True)]
                    for args in product(*pools):
                        term = Apply(op, tuple(arg for arg, _ in args), sort, value)
                        rows = [[own[test] for _, own in args] for test in range(self._test_count)]
                        values = [self._make(op, sort, *r, value=value, sorts=sorts) for r in rows]
                        self._keep(term, tuple(values), size)
                        yield size

    def _keep(self, term: Expression, values: tuple[Any, ...], size: int) -> None:
        """Only the first with these values is a part of later terms."""
        alike = self._known.setdefault((term.sort, *values), [])
        if not alike:
            self._by_size.setdefault((size, term.sort), []).append((term, values))
        alike.append(term)


def _operators(variables: Sequence[Var], functions: list[ClosedFunction]) -> list[Operator]:
    bodies = [function.body for function in functions if function.body is not None]
    found: dict[Operator, None] = {}
    for function in functions:
        found["call", function, tuple(p.sort for p in function.params), function.sort] = None
    for sort in [sort for variable in variables for sort in sorts_in(variable.sort)]:
        for each in sort.constructors:
            found["construct", each, tuple(field for _, field in each.fields), sort] = None
    for function in functions:
        sort = function.sort
        found.update({(op, None, (sort, sort), sort): None for op in _joins(sort)})
    for term in subterms(bodies):
        if isinstance(term, Apply) and term.op in ("int", "true", "false"):
            found[term.op, term.value, (), term.sort] = None
    return list(found)


def _joins(sort: Sort) -> tuple[str, ...]:
    """The operators that combine two values of the sort."""
    if sort.kind in JOINS:
        return (JOINS[sort.kind],)
    return {INT: ("+",), BOOL: ("and", "or")}.get(sort, ())


def _compositions(total: int, count: int) -> Iterator[tuple[int, ...]]:
    """The ways to write the total as a sum of so many positive numbers."""
    if count == 0:
        if total == 0:
            yield ()
        return
    for first in range(1, total - count + 2):
        for rest in _compositions(total - first, count - 1):
            yield (first, *rest)
