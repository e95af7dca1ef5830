"""Unknowns that are bound and unbound by backtracking, and the pure constraints on them."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

from slcomp_bench.checking.entailment import INT, Case, Fact, Variable
from slcomp_bench.checking.terms import Meaning, Undefined, Value
from slcomp_bench.smtlib.sexpr import Expr, atoms, head, parse_term

_COINCIDENCE = 0.3  # how often a location that is chosen at random need not be a new one

Location = tuple[int, str]  # a number and a sort; the number 0 is nil


class Unknown:
    __slots__ = ("sort", "value")

    def __init__(self, sort: str) -> None:
        self.sort = sort
        self.value: Term | None = None


Term = Value  # or an Unknown
# ("differ", location, location), ("fact", Fact, {name: term}), or
# (relation to zero, [(integer, coefficient)], constant)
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
    if relation == "fact":
        terms = list(second.values())
    else:
        terms = [first, second] if relation == "differ" else [term for term, _ in first]
    return [term for term in terms if type(term) is Unknown]


def near_bounds(unknown: Unknown, constraints: Sequence[Constraint]) -> list[int]:
    """If any integer meets the constraints on this unknown alone, one of these does."""
    values = []
    for relation, terms, constant in constraints:
        if relation not in ("differ", "fact") and len(terms) == 1 and terms[0][0] is unknown:
            root = -constant // terms[0][1]
            values += [root, root + 1, root - 1]
    return values or [0]


class Store:
    def __init__(self, steps: float, meaning: Meaning) -> None:
        self.steps = steps
        self.trail: list[Unknown] = []
        self.doubts = 0  # facts that were taken to be false for want of a value
        self.random: Random | None = None  # if set, values are tried in random order
        self.reserve = 0.0  # steps that `assign` leaves unspent
        self.interpret(meaning)

    def interpret(self, meaning: Meaning) -> None:
        self.meaning = meaning
        self._axioms: dict[Fact, bool] = {}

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
        for fact in case.facts:
            pending.append(("fact", fact, {name: frame[it] for name, it in fact.scope.items()}))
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
                elif relation == "fact":
                    if not self._try_fact(first, second, left):
                        return None
                elif not self._reduce(relation, first, second, left):
                    return None
            if len(self.trail) == mark:
                return left
            pending = left

    def _try_fact(self, fact: Fact, terms: dict[str, Term], left: list[Constraint]) -> bool:
        """Evaluate it, or solve an equation for one side, or leave it for later."""
        stack = {name: resolve(term) for name, term in terms.items()}
        unknown = {name for name, term in stack.items() if type(term) is Unknown}
        known = {name: term for name, term in stack.items() if name not in unknown}
        try:
            if not stack:
                if fact not in self._axioms:
                    self._axioms[fact] = self.meaning.value(fact.term, {})
                return self._axioms[fact]
            if not unknown:
                self.spend(1)
                return bool(self.meaning.value(fact.term, stack))
            for (pattern, _), (other, names) in zip(fact.sides, fact.sides[::-1], strict=True):
                if names.isdisjoint(unknown) and self._is_pattern(pattern, unknown):
                    return self._match(pattern, self.meaning.value(other, known), stack, known)
        except Undefined:
            self.doubts += 1
            return False
        left.append(("fact", fact, stack))
        return True

    def _is_pattern(self, term: Expr, unknown: set[str]) -> bool:
        if head(term) in self.meaning.signature.constructors:
            return all(self._is_pattern(part, unknown) for part in term[1:])
        return isinstance(term, str) or unknown.isdisjoint(atoms(term))

    def _match(
        self, pattern: Expr, value: Value, stack: dict[str, Term], known: dict[str, Value]
    ) -> bool:
        if head(pattern) in self.meaning.signature.constructors:
            fields = zip(pattern[1:], value[1:], strict=False)
            return pattern[0] == value[0] and all(self._match(*it, stack, known) for it in fields)
        if isinstance(pattern, str) and pattern in stack:
            return self.unify(stack[pattern], value)
        return bool(self.meaning.value(pattern, known) == value)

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
        new = None
        options: list[Value]
        if unknown.sort == INT:
            options = [*dict.fromkeys([*near_bounds(unknown, pending), *numbers])]
        elif unknown.sort in self.meaning.signature.heap:
            same_sort = [location for location in used if location[1] == unknown.sort]
            new = (len(same_sort) + 1, unknown.sort)
            options = [new, (0, unknown.sort), *same_sort]
        else:
            options = self.meaning.small_values(parse_term(unknown.sort))
        if self.random and (new is None or self.random.random() < _COINCIDENCE):
            self.random.shuffle(options)
        mark, cost = len(self.trail), 0
        for option in options:
            self.unify(unknown, option)
            left = self.propagate(pending)
            if left is not None:
                now_used = (*used, new) if new and option is new else used
                yield from self.assign(rest, left, numbers, slack - cost, now_used)
                cost = 1
            self.undo(mark)
            if cost > slack or self.steps < self.reserve:
                break
