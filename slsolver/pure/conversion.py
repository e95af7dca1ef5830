"""Ground expressions as formulas of equality and linear arithmetic."""

from __future__ import annotations

from collections.abc import Iterable

from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.formulas import (
    Formula,
    Owner,
    Quantified,
    conjunction,
    disjunction,
    equal,
    junction,
    linear,
)
from slsolver.kernel.terms.symbols import BOOL, INT, NATIVE, Sort, Var
from slsolver.kernel.terms.walks import subterms
from slsolver.pure.theories.theory import summands

_ABSTRACT = Sort("abstract")  # for the values of every theory, and for truth values


class Abstraction:
    """A new variable stands for each term of another theory, which can only add models."""

    def __init__(self) -> None:
        self.definitions: list[Formula] = []  # of the variables that stand for an `ite`
        self.names: dict[Expression, Var] = {}
        self._stood_for: list[Expression] = []
        self._formulas: dict[Expression, Formula] = {}

    def formulas(self, terms: Iterable[Expression]) -> list[Formula]:
        """One for each term, and then the definitions of the new variables."""
        return [*map(self.formula, terms), *self.definitions]

    def formula(self, term: Expression) -> Formula:
        if term not in self._formulas:
            self._formulas[term] = self._formula(term)
        return self._formulas[term]

    def is_faithful(self) -> bool:
        """Whether the back end could know no more: neither congruence nor arithmetic applies."""
        if any(part.sort.kind in NATIVE for part in subterms(self._stood_for)):
            return False
        terms = [term for term in self._stood_for if isinstance(term, Apply) and term.args]
        if any(term.op in ("forall", "*", "div", "ite", "=") for term in terms):
            return False
        return len({(term.op, term.value, term.sort) for term in terms}) == len(terms)

    def _formula(self, term: Expression) -> Formula:
        op, args = (term.op, term.args) if isinstance(term, Apply) else ("var", ())
        if op in ("true", "false", "and", "or"):
            return junction(op in ("true", "and"), map(self.formula, args))
        if op == "not":
            return self.formula(args[0]).negate()
        if op in ("=", "<=") and args[0].sort is not BOOL:
            return self._compared(args[0], op, args[1])
        if isinstance(term, Apply) and op == "owner":
            return Owner(self._name(args[0]), term.value)
        if isinstance(term, Apply) and op == "forall" and _is_linear_in(args[0], set(term.value)):
            return Quantified(False, term.value, self.formula(args[0]))
        return equal(self._name(term), _ABSTRACT.nil)

    def _compared(self, left: Expression, op: str, right: Expression) -> Formula:
        if left.sort is not INT:
            return equal(self._name(left), self._name(right))
        (lefts, a), (rights, b) = summands(left), summands(right)
        factors = [*lefts.items(), *[(term, -k) for term, k in rights.items()]]
        return linear([(self._name(term), k) for term, k in factors], a - b, op)

    def _name(self, term: Expression) -> Var:
        is_core = term.sort is INT or not term.sort.is_data
        if isinstance(term, Var) and is_core:
            return term
        if term not in self.names:
            name = self.names[term] = Var("k", term.sort if is_core else _ABSTRACT)
            if isinstance(term, Apply) and term.op == "ite" and is_core:
                test = self.formula(term.args[0])
                then, otherwise = [self._compared(name, "=", side) for side in term.args[1:]]
                cases = conjunction([test, then]), conjunction([test.negate(), otherwise])
                self.definitions.append(disjunction(cases))
            elif isinstance(term, Apply) and summands(term) != ({term: 1}, 0):
                self.definitions.append(self._compared(name, "=", term))
            else:
                self._stood_for.append(term)
        return self.names[term]


def _is_linear_in(term: Expression, bound: set[Var]) -> bool:
    """Whether the variables stand only in sums and in equalities on declared sorts."""
    if isinstance(term, Var):
        return term not in bound or term.sort is INT or not term.sort.is_data
    if bound.isdisjoint(term.variables):
        return True
    if term.op == "=" and term.args[0].sort is BOOL:
        return False
    is_multiple = term.op == "*" and term.args[0].op == "int"
    is_linear = is_multiple or term.op in ("and", "or", "not", "=", "<=", "+")
    return is_linear and all(_is_linear_in(arg, bound) for arg in term.args)
