"""Pure formulas, in negation normal form and compared by structure.

Build them with the functions at the end of the file, which normalise.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import gcd, inf
from operator import attrgetter

from slsolver.kernel.terms.expressions import (
    Apply,
    ClosedFunction,
    substitute,
)
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.kernel.terms.walks import spelled_out, with_definitions

Renaming = dict[Var, Var]
Coefficients = tuple[tuple[Var, int], ...]
Sum = tuple[Coefficients, int]  # with its constant

_RANK = attrgetter("rank")


class Formula:
    """`variables` lists the free variables, nil included, perhaps more than once."""

    __slots__ = ("key", "variables")
    key: tuple[object, ...]
    variables: tuple[Var, ...]

    def rename(self, renaming: Renaming) -> Formula:
        raise NotImplementedError

    def negate(self) -> Formula:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


class Equal(Formula):
    """`left = right`, or `left != right`, on any sort but the integers, which use `Linear`."""

    __slots__ = ("left", "positive", "right")

    def __init__(self, left: Var, right: Var, positive: bool) -> None:
        self.left = left
        self.right = right
        self.positive = positive
        self.variables = (left, right)
        self.key = (left, right, positive)

    def rename(self, renaming: Renaming) -> Formula:
        left, right = self.left, self.right
        if left in renaming or right in renaming:
            return equal(renaming.get(left, left), renaming.get(right, right), self.positive)
        return self

    def negate(self) -> Formula:
        return Equal(self.left, self.right, not self.positive)

    def __repr__(self) -> str:
        return f"{self.left}{'=' if self.positive else '!='}{self.right}"


class Linear(Formula):
    """`sum + constant R 0` for R one of `=`, `!=` and `<=`; with a modulus, `=` is congruence."""

    __slots__ = ("constant", "modulus", "relation", "terms")

    def __init__(self, terms: Coefficients, constant: int, relation: str, modulus: int) -> None:
        self.terms = terms
        self.constant = constant
        self.relation = relation
        self.modulus = modulus
        self.variables = (terms[0][0],) if len(terms) == 1 else (*dict(terms),)
        self.key = (relation, terms, constant, modulus)

    def rename(self, renaming: Renaming) -> Formula:
        terms, is_same, is_in_order, rank = [], True, True, -1
        for variable, factor in self.terms:
            if variable in renaming:
                variable, is_same = renaming[variable], False
            if variable.rank <= rank:
                is_in_order = False
            rank = variable.rank
            terms.append((variable, factor))
        if is_same:
            return self
        if is_in_order:
            return Linear(tuple(terms), self.constant, self.relation, self.modulus)
        return linear(terms, self.constant, self.relation, self.modulus)

    def negate(self) -> Formula:
        if self.relation == "<=":
            return Linear(opposite(self.terms), 1 - self.constant, "<=", 0)
        return Linear(
            self.terms, self.constant, "!=" if self.relation == "=" else "=", self.modulus
        )

    def __repr__(self) -> str:
        total = "".join([f"{k:+}*{v}" for v, k in self.terms])
        total = total.replace("+1*", "+").replace("-1*", "-")
        modulus = f" mod {self.modulus}" if self.modulus else ""
        return f"{total}{self.relation}{-self.constant}{modulus}"


class Constraint(Formula):
    """That a Boolean expression is true, or false: any atom beyond equality and linear sums."""

    __slots__ = ("expression", "positive")

    def __init__(self, expression: Apply, positive: bool) -> None:
        self.expression = expression
        self.positive = positive
        self.variables = expression.variables
        self.key = (expression, positive)

    def rename(self, renaming: Renaming) -> Formula:
        renamed = substitute(self.expression, renaming)
        assert isinstance(renamed, Apply)
        return self if renamed is self.expression else Constraint(renamed, self.positive)

    def negate(self) -> Formula:
        return Constraint(self.expression, not self.positive)

    def __repr__(self) -> str:
        return f"{'' if self.positive else '!'}{self.expression}"


UNALLOCATED = 1  # the bit of `Owner.mask` for a location that is in no part of the heap
INSIDE = ~UNALLOCATED


class Owner(Formula):
    """The part of the heap that holds `location` is one of the bits of `mask`.

    Bit 0 is no part at all, which is where nil is; bit i + 1 is the i-th atom of a symbolic heap.
    Locations whose masks are disjoint differ, so n cells are separated by n formulas and not n².
    Invariants and left sides use only the masks UNALLOCATED and its complement.
    """

    __slots__ = ("location", "mask")

    def __init__(self, location: Var, mask: int) -> None:
        self.location = location
        self.mask = mask
        self.variables = (location,)
        self.key = ("owner", location, mask)

    def rename(self, renaming: Renaming) -> Formula:
        return Owner(renaming.get(self.location, self.location), self.mask)

    def negate(self) -> Formula:
        return Owner(self.location, ~self.mask)

    def __repr__(self) -> str:
        return f"owner({self.location},{self.mask})"


class Junction(Formula):
    """A conjunction or a disjunction."""

    __slots__ = ("is_and", "parts")

    def __init__(self, is_and: bool, parts: tuple[Formula, ...]) -> None:
        self.is_and = is_and
        self.parts = parts
        variables: dict[Var, None] = {}
        for part in parts:
            for variable in part.variables:
                variables[variable] = None
        self.variables = tuple(variables)
        self.key = (is_and, parts)

    def rename(self, renaming: Renaming) -> Formula:
        if renaming.keys().isdisjoint(self.variables):
            return self
        return junction(self.is_and, [part.rename(renaming) for part in self.parts])

    def negate(self) -> Formula:
        return Junction(not self.is_and, tuple([part.negate() for part in self.parts]))

    def __repr__(self) -> str:
        return spelled_out(self, _pieces)


class Quantified(Formula):
    __slots__ = ("body", "bound", "is_exists")

    def __init__(self, is_exists: bool, bound: tuple[Var, ...], body: Formula) -> None:
        self.is_exists = is_exists
        self.bound = bound
        self.body = body
        self.variables = tuple([v for v in body.variables if v not in bound])
        self.key = ("exists" if is_exists else "forall", bound, body)

    def rename(self, renaming: Renaming) -> Formula:
        inner = {v: renaming[v] for v in self.variables if v in renaming}
        incoming = set(inner.values())
        inner.update({v: v.fresh() for v in self.bound if v in incoming})  # avoid capture
        bound = tuple([inner.get(v, v) for v in self.bound])
        return Quantified(self.is_exists, bound, self.body.rename(inner))

    def negate(self) -> Formula:
        return Quantified(not self.is_exists, self.bound, self.body.negate())

    def __repr__(self) -> str:
        return spelled_out(self, _pieces)


def _pieces(formula: Formula) -> list[object]:
    if isinstance(formula, Quantified):
        return [f"({formula.key[0]} {list(formula.bound)}. ", formula.body, ")"]
    if not isinstance(formula, Junction):
        return [repr(formula)]
    sign, unit = (" & ", "true") if formula.is_and else (" | ", "false")
    operands = [piece for part in formula.parts for piece in (sign, part)]
    return ["(", *operands[1:], ")"] if operands else [unit]


TRUE: Formula = Junction(True, ())
FALSE: Formula = Junction(False, ())


def equal(left: Var, right: Var, positive: bool = True) -> Formula:
    if left is right:
        return TRUE if positive else FALSE
    if left.sort is INT:
        return linear(((left, 1), (right, -1)), 0, "=" if positive else "!=")
    if left.rank > right.rank:
        return Equal(right, left, positive)
    return Equal(left, right, positive)


def absent(location: Var) -> Formula:
    """The heap does not allocate `location`."""
    return Owner(location, UNALLOCATED)


def linear(
    terms: Iterable[tuple[Var, int]], constant: int, relation: str, modulus: int = 0
) -> Formula:
    """`sum + constant R 0`, with like terms merged and common factors divided out."""
    merged: dict[Var, int] = {}
    for variable, factor in terms:
        merged[variable] = merged[variable] + factor if variable in merged else factor
    return of_factors(merged, constant, relation, modulus)


def of_factors(factors: dict[Var, int], constant: int, relation: str, modulus: int) -> Formula:
    """`linear`, once like terms are merged."""
    if modulus:
        factors = {variable: factor % modulus for variable, factor in factors.items()}
        constant %= modulus
    terms = [(v, factors[v]) for v in sorted(factors, key=_RANK) if factors[v]]
    if not terms:
        holds = constant <= 0 if relation == "<=" else (constant == 0) == (relation == "=")
        return TRUE if holds else FALSE
    divisor = gcd(modulus, *factors.values())
    if relation != "<=":
        if constant % divisor:
            return FALSE if relation == "=" else TRUE
        if terms[0][1] < 0:
            divisor = -divisor
    if divisor != 1:
        terms = [(variable, factor // divisor) for variable, factor in terms]
        constant = -(-constant // divisor)  # rounding up keeps the same integer solutions
        modulus //= divisor
    return Linear(tuple(terms), constant, relation, modulus)


def opposite(terms: Iterable[tuple[Var, int]]) -> Coefficients:
    return tuple([(variable, -factor) for variable, factor in terms])


def junction(is_and: bool, parts: Iterable[Formula]) -> Formula:
    flat = _flattened(is_and, parts)
    if len(flat) == 1:
        return flat[0]
    if not flat:
        return TRUE if is_and else FALSE
    return Junction(is_and, flat)


def _flattened(is_and: bool, parts: Iterable[Formula]) -> tuple[Formula, ...]:
    flat: dict[object, Formula] = {}
    for part in parts:
        if not isinstance(part, Junction):
            flat[part.key] = part
        elif part.is_and == is_and:
            for inner in part.parts:
                flat[inner.key] = inner
        elif part.parts:
            flat[part.key] = part
        else:
            return (FALSE if is_and else TRUE,)
    return tuple(flat.values())


def conjunction(parts: Iterable[Formula]) -> Formula:
    return junction(True, parts)


def disjunction(parts: Iterable[Formula]) -> Formula:
    return junction(False, parts)


def conjuncts(parts: Iterable[Formula]) -> tuple[Formula, ...]:
    """The same conjunction as a flat tuple, without `true` and without repeats."""
    return _flattened(True, parts)


def exists(bound: Iterable[Var], body: Formula) -> Formula:
    used = tuple([variable for variable in bound if variable in body.variables])
    return Quantified(True, used, body) if used else body


def subformulas(formulas: Iterable[Formula], limit: float = inf) -> list[Formula]:
    """Each as often as it occurs. It stops soon after it has found more than `limit`."""
    found = list(formulas)
    for formula in found:
        if len(found) > limit:
            break
        if isinstance(formula, Junction):
            found += formula.parts
        elif isinstance(formula, Quantified):
            found.append(formula.body)
    return found


def terms_in(formulas: Iterable[Formula]) -> list[Apply]:
    """The applications in their constraints, and in the bodies of the functions that those call."""
    roots = [part.expression for part in subformulas(formulas) if isinstance(part, Constraint)]
    return [term for term in with_definitions(roots) if isinstance(term, Apply)]


def definitions_in(formulas: Iterable[Formula]) -> set[ClosedFunction]:
    return {t.value for t in terms_in(formulas) if t.op == "call" and t.value.body is not None}


def holds(formula: Formula, values: Mapping[Var, int]) -> bool:
    """The truth of a formula that has no quantifier and no `Owner`."""
    if isinstance(formula, Equal):
        return (values[formula.left] == values[formula.right]) == formula.positive
    if isinstance(formula, Linear):
        total = formula.constant
        for variable, factor in formula.terms:
            total += values[variable] * factor
        if formula.relation == "<=":
            return total <= 0
        remainder = total % formula.modulus if formula.modulus else total
        return (remainder == 0) == (formula.relation == "=")
    if isinstance(formula, Junction):
        if formula.is_and:
            return all(holds(part, values) for part in formula.parts)
        return any(holds(part, values) for part in formula.parts)
    raise ValueError(f"values alone do not decide {formula}")


def number(value: int) -> Sum:
    return (), value


def combined(*parts: tuple[int, Sum]) -> Sum:
    """The sum of each part times its factor."""
    merged: dict[Var, int] = {}
    for factor, (terms, _) in parts:
        for variable, coefficient in terms:
            merged[variable] = merged.get(variable, 0) + factor * coefficient
    constant = sum(factor * offset for factor, (_, offset) in parts)
    return tuple(term for term in merged.items() if term[1]), constant


def arithmetic(op: str, parts: list[Sum]) -> Sum | None:
    """Their sum, difference or product, or None if that is not linear."""
    if op == "+":
        return combined(*[(1, part) for part in parts])
    if op == "-":
        first, *others = parts if len(parts) > 1 else [number(0), *parts]
        return combined((1, first), *[(-1, part) for part in others])
    product = number(1)
    for part in parts:
        if product[0] and part[0]:
            return None
        product = combined((product[1], part) if part[0] else (part[1], product))
    return product
