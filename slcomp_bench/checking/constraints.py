"""Unknowns that are bound and unbound by backtracking, and the pure constraints on them."""

from collections.abc import Iterator, Sequence
from typing import Any

from slcomp_bench.checking.entailment import INT, Case, Variable

Location = tuple[int, str]  # a number and a sort; the number 0 is nil
Value = int | Location


class Unknown:
    __slots__ = ("sort", "value")

    def __init__(self, sort: str) -> None:
        self.sort = sort
        self.value: Term | None = None


Term = Value | Unknown
# ("differ", location, location), or (relation to zero, [(integer, coefficient)], constant)
Constraint = tuple[str, Any, Any]


class OutOfSteps(Exception):
    pass


class Frame(dict[Variable, Term]):
    """The terms for the variables of a case. An existential gets its unknown when first met."""

    def __missing__(self, variable: Variable) -> Term:
        term = self[variable] = Unknown(variable[1]) if variable[0] else variable
        return term


def resolve(term: Term) -> Term:
    while type(term) is Unknown and term.value is not None:
        term = term.value
    return term


def unknowns_of(constraint: Constraint) -> list[Unknown]:
    relation, first, second = constraint
    terms = (first, second) if relation == "differ" else [term for term, _ in first]
    return [term for term in terms if type(term) is Unknown]


def near_bounds(unknown: Unknown, constraints: Sequence[Constraint]) -> list[int]:
    """If any integer meets the constraints on this unknown alone, one of these does."""
    values = []
    for relation, terms, constant in constraints:
        if relation != "differ" and len(terms) == 1 and terms[0][0] is unknown:
            root = -constant // terms[0][1]
            values += [root, root + 1, root - 1]
    return values or [0]


class Store:
    def __init__(self, steps: float) -> None:
        self.steps = steps
        self.trail: list[Unknown] = []

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise OutOfSteps

    def undo(self, mark: int) -> None:
        while len(self.trail) > mark:
            self.trail.pop().value = None

    def unify(self, one: Term, other: Term) -> bool:
        one, other = resolve(one), resolve(other)
        if one == other:
            return True
        if type(one) is not Unknown:
            one, other = other, one
        if type(one) is not Unknown:
            return False
        one.value = other
        self.trail.append(one)
        return True

    def post(self, case: Case, frame: Frame, pending: list[Constraint]) -> list[Constraint] | None:
        """Add the pure part of a case to the pending constraints, and propagate."""
        pending = pending.copy()
        for equal, one, other in case.aliases:
            if not equal:
                pending.append(("differ", frame[one], frame[other]))
            elif not self.unify(frame[one], frame[other]):
                return None
        for relation, (terms, constant) in case.sums:
            pending.append((relation, [(frame[variable], k) for variable, k in terms], constant))
        return self.propagate(pending)

    def propagate(self, pending: list[Constraint]) -> list[Constraint] | None:
        """Those that are still undecided, with their terms resolved; None if one is false."""
        while True:
            self.spend(1 + len(pending) // 8)
            mark, left = len(self.trail), []
            for relation, first, second in pending:
                if relation == "differ":
                    first, second = resolve(first), resolve(second)
                    if first == second:
                        return None
                    if type(first) is Unknown or type(second) is Unknown:
                        left.append((relation, first, second))
                elif not self._reduce(relation, first, second, left):
                    return None
            if len(self.trail) == mark:
                return left
            pending = left

    def _reduce(
        self, relation: str, terms: list[tuple[Term, int]], constant: int, left: list[Constraint]
    ) -> bool:
        merged: dict[Term, int] = {}
        for term, factor in terms:
            term = resolve(term)
            if isinstance(term, int):
                constant += term * factor
            else:
                merged[term] = merged.get(term, 0) + factor
        terms = [pair for pair in merged.items() if pair[1]]
        if not terms:
            return constant <= 0 if relation == "<=" else (constant == 0) == (relation == "=")
        if relation == "=" and len(terms) == 1:
            value, remainder = divmod(-constant, terms[0][1])
            return not remainder and self.unify(terms[0][0], value)
        if relation == "=" and len(terms) == 2 and not constant and terms[0][1] == -terms[1][1]:
            return self.unify(terms[0][0], terms[1][0])
        left.append((relation, terms, constant))
        return True

    def assign(
        self,
        terms: Sequence[Term],
        pending: list[Constraint],
        numbers: Sequence[int],
        slack: float,
        used: tuple[Location, ...] = (),
    ) -> Iterator[None]:
        """Give values to the unknowns of `terms`, in every way up to a renaming of locations.

        The first choice is a new location, or the first integer that fits. At most `slack` unknowns
        get another.
        """
        for index, term in enumerate(terms):
            unknown = resolve(term)
            if type(unknown) is Unknown:
                rest = terms[index + 1 :]
                break
        else:
            yield None
            return
        options: list[Value]
        if unknown.sort == INT:
            options = [*dict.fromkeys([*near_bounds(unknown, pending), *numbers])]
        else:
            same_sort = [location for location in used if location[1] == unknown.sort]
            options = [(len(same_sort) + 1, unknown.sort), (0, unknown.sort), *same_sort]
        mark, cost = len(self.trail), 0
        for position, option in enumerate(options):
            self.unify(unknown, option)
            left = self.propagate(pending)
            if left is not None:
                new = (option,) if position == 0 and isinstance(option, tuple) else ()
                yield from self.assign(rest, left, numbers, slack - cost, used + new)
                cost = 1
            self.undo(mark)
            if cost > slack:
                break
