"""What a theory tells the pure solver.

The back end knows equality and arithmetic. It takes every other operator for an uninterpreted
function, and every other sort for the integers. That can only add models, so a refutation is sound
as long as each rewrite keeps a term's value and each lemma is valid.
"""

from __future__ import annotations

from slsolver.kernel.terms.expressions import Apply, Expression, numeral, sum_of
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container, Iterable, Mapping
    from typing import Any

    Unknown = Callable[[Sort], Expression]

TRUE = Apply("true", (), BOOL)
FALSE = Apply("false", (), BOOL)
ZERO, ONE = numeral(0), numeral(1)


class NormalForms:
    """Builds normal forms from normal forms. `rewriting.py` supplies the methods left open."""

    unfoldings = 0  # of recursive functions, nested in the rewrite under way
    splits = 0  # of a bound variable by its constructors, likewise

    def make(self, op: str, sort: Sort, *args: Expression, value: Any = None) -> Expression:
        raise NotImplementedError

    def instance(self, term: Expression, values: Mapping[Var, Expression]) -> Expression:
        """The normal form of any term, with these values for its variables."""
        raise NotImplementedError

    def rank(self, term: Expression) -> int:
        """A total order, for the operands of commutative operators."""
        raise NotImplementedError

    def variable(self, purpose: object, sort: Sort) -> Var:
        """A variable that occurs in no input: the same one for the same purpose."""
        raise NotImplementedError

    def solve(self, term: Expression, target: Expression, unknown: Var) -> Expression | None:
        """The value that `term = target` forces on a variable of `term`, if one is found."""
        raise NotImplementedError

    def holds(self, op: str, *args: Expression) -> Expression:
        return self.make(op, BOOL, *args)

    def negation(self, formula: Expression) -> Expression:
        return self.make("not", BOOL, formula)

    def implication(self, premise: Expression, conclusion: Expression) -> Expression:
        return self.make("or", BOOL, self.negation(premise), conclusion)

    def ite(self, test: Expression, then: Expression, otherwise: Expression) -> Expression:
        return self.make("ite", then.sort, test, then, otherwise)

    def plus(self, *args: Expression) -> Expression:
        return self.make("+", INT, *args)

    def minus(self, *args: Expression) -> Expression:
        return self.make("-", INT, *args)

    def every(self, sort: Sort, body: Callable[[Var], Expression]) -> Expression:
        """A universal formula. The body may mention no bound variable but the one it is given."""
        variable = self.variable("every", sort)
        return self.make("forall", BOOL, body(variable), value=(variable,))

    def chain(self, op: str, parts: Iterable[Expression], empty: Expression) -> Expression:
        """The parts joined by an associative operator, nested to the right, and not rewritten."""
        result = None
        for part in reversed(list(parts)):
            result = part if result is None else Apply(op, (part, result), part.sort)
        return empty if result is None else result


class Theory:
    """Every method has a default that knows nothing. Terms arrive with normal operands."""

    kinds: tuple[str, ...] = ()  # the kinds of sort that it is about
    operators: tuple[str, ...] = ()
    observers: tuple[str, ...] = ()  # the operators that are taken into the branches of an `ite`

    def rewrite(self, term: Apply, terms: NormalForms) -> Expression:
        """The normal form of an application of one of `operators`."""
        return term

    def equate(self, left: Expression, right: Expression, terms: NormalForms) -> Expression | None:
        """A simpler formula for an equality between two terms of one of `kinds`."""
        return None

    def invert(
        self, term: Apply, target: Expression, index: int, terms: NormalForms
    ) -> Expression | None:
        """The value that `term = target` forces on the operand at this index."""
        return None

    def pointwise(self, atom: Apply, terms: NormalForms) -> Expression | None:
        """A formula about elements that is equivalent to the atom."""
        return None

    def lemmas(
        self, term: Apply, operators: Container[str], terms: NormalForms
    ) -> Iterable[Expression]:
        """Valid formulas about a ground term, for a query that has these operators."""
        return ()

    def template(self, sort: Sort, size: int, unknown: Unknown, terms: NormalForms) -> Expression:
        """A term that can take all values up to this size. Only the search for models asks."""
        raise NotImplementedError


def args_of(term: Expression, op: str) -> tuple[Expression, ...]:
    """The operands if the term has this operator, or else none."""
    return term.args if isinstance(term, Apply) and term.op == op else ()


def links(term: Expression, op: str, empty: str) -> list[Expression]:
    """The parts of what `NormalForms.chain` has joined."""
    found = []
    while args := args_of(term, op):
        found.append(args[0])
        term = args[1]
    return found if term.op == empty else [*found, term]


def summands(term: Expression) -> tuple[dict[Expression, int], int]:
    """An integer term in normal form, as factors and a constant."""
    factors: dict[Expression, int] = {}
    constant = 0
    for part in args_of(term, "+") or (term,):
        if isinstance(part, Var):
            factors[part] = 1
        elif part.op == "int":
            constant = part.value
        elif part.op == "*" and isinstance(first := part.args[0], Apply) and first.op == "int":
            factors[part.args[1]] = first.value
        else:
            factors[part] = 1
    return factors, constant


def total(
    parts: Iterable[tuple[Expression, int]], terms: NormalForms, constant: int = 0
) -> Expression:
    """The normal form of the sum of each part times its factor."""
    merged: dict[Expression, int] = {}
    for part, factor in parts:
        factors, offset = summands(part)
        constant += factor * offset
        for atom, k in factors.items():
            merged[atom] = merged.get(atom, 0) + factor * k
    return sum_of([(t, merged[t]) for t in sorted(merged, key=terms.rank) if merged[t]], constant)


def opaque(name: object, sort: Sort, *args: Expression) -> Apply:
    return Apply("opaque", args, sort, name)
