"""Pure formulas as terms of pySMT, in arithmetic with uninterpreted functions.

Truth values, integers, reals, bit-vectors and strings stay as they are. Every other sort becomes
the integers, and its operators become functions. Number the values of any model, and it is a model
of these terms too. So if they are contradictory, the formulas are.

A quantifier stays one if it is *linear*: its variables keep the size of their sorts, and stand only
in sums, equations and native operators. Any other is a function of its *holes*, the largest terms
in it that have no bound variable. It says nothing until an axiom gives an instance of it.

    forall e. e in A or e < n + 1     is  Q(A, n + 1),  where Q is  forall e. e in _ or e < _
"""

from __future__ import annotations

from slsolver.kernel.pure.needs import ELIMINATION, MATCHING, NONLINEAR, THEORIES
from slsolver.kernel.terms.expressions import (
    BINDERS,
    Apply,
    Expression,
    as_forall,
    numeral,
    relation,
    sum_of,
)
from slsolver.kernel.terms.formulas import (
    Constraint,
    Equal,
    Formula,
    Junction,
    Linear,
    Owner,
    Quantified,
)
from slsolver.kernel.terms.operators import NATIVE_OPERATORS, OPERATORS
from slsolver.kernel.terms.scalars import literal_text
from slsolver.kernel.terms.symbols import BOOL, INT, NATIVE, Sort, Var
from slsolver.kernel.terms.walks import subterms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Iterable
    from typing import Any

    from slsolver.kernel.pure.smt import Node, Smt

_CONNECTIVES = ("true", "false", "not", "and", "or", "ite", "=", "distinct", *BINDERS)
_LINEAR = (*_CONNECTIVES, "var", "int", "+", "-", "abs", "<=", "<", "owner", *NATIVE_OPERATORS)


def expression_of(formula: Formula) -> Expression:
    """`Owner` becomes the operator `owner`, whose `value` is the mask."""
    if isinstance(formula, Junction):
        op, unit = ("and", "true") if formula.is_and else ("or", "false")
        return relation(op if formula.parts else unit, *map(expression_of, formula.parts))
    if isinstance(formula, Quantified):
        op, bound = "exists" if formula.is_exists else "forall", tuple(dict.fromkeys(formula.bound))
        return Apply(op, (expression_of(formula.body),), BOOL, bound)
    if isinstance(formula, Owner):
        return Apply("owner", (formula.location,), BOOL, formula.mask)
    if isinstance(formula, Linear):
        total, target = sum_of(formula.terms, formula.constant), numeral(0)
        if formula.modulus:
            quotient = Apply("div", (total, numeral(formula.modulus)), INT)
            target = Apply("*", (numeral(formula.modulus), quotient), INT)
        atom = relation("<=" if formula.relation == "<=" else "=", total, target)
        return relation("not", atom) if formula.relation == "!=" else atom
    assert isinstance(formula, Equal | Constraint)
    atom = relation("=", *formula.variables) if isinstance(formula, Equal) else formula.expression
    return atom if formula.positive else relation("not", atom)


def is_linear(binder: Expression, keeps_size: Callable[[Expression], bool]) -> bool:
    terms = subterms([binder])
    bound = {variable for term in terms if term.op in BINDERS for variable in term.value}
    dependent = [term for term in terms if not bound.isdisjoint(term.variables)]
    return all(map(keeps_size, bound)) and all(map(_is_linear_operator, dependent))


def _is_linear_operator(term: Expression) -> bool:
    if term.op in ("div", "mod"):
        return term.args[1].op == "int" and term.args[1].value != 0
    if term.op == "*":
        return sum(arg.op != "int" for arg in term.args) <= 1
    return term.op in _LINEAR


def _own_needs(term: Expression) -> frozenset[str]:
    if term.op == "*" and not _is_linear_operator(term):
        return frozenset([NONLINEAR])
    return frozenset([THEORIES] if term.sort.kind in NATIVE else [])


class Lowering:
    """Expressions as the terms of one `Smt`."""

    def __init__(self, smt: Smt, keeps_size: Callable[[Expression], bool]) -> None:
        self.smt = smt
        self._keeps_size = keeps_size
        self._nils: list[Node] = []  # that each is in no part of the heap
        self._symbols: dict[object, Node] = {}
        self._written: dict[tuple[Expression, bool], tuple[Node, frozenset[str]]] = {}

    def pose(self, formulas: Iterable[Expression]) -> frozenset[str]:
        """Give their conjunction to a solver. Returns what it needs."""
        written = [self.write(formula) for formula in formulas]
        needs = frozenset[str]().union(*[needs for _, needs in written])
        whole = self.smt.terms.And([*[node for node, _ in written], *self._nils])
        self.smt.pose(whole, needs)
        return needs

    def write(self, term: Expression, is_open: bool = False) -> tuple[Node, frozenset[str]]:
        """The term, and what it needs. If it `is_open`, the solver is to match its quantifiers."""
        if (term, is_open) not in self._written:
            self._written[term, is_open] = self._write(term, is_open)
        return self._written[term, is_open]

    def _write(self, term: Expression, is_open: bool) -> tuple[Node, frozenset[str]]:
        if term.op == "open":
            return self.write(term.args[0], True)
        if isinstance(term, Apply) and term.op in BINDERS and (need := self.need(term, is_open)):
            body, needs = self.write(term.args[0], is_open)
            bind = self.smt.terms.Exists if term.op == "exists" else self.smt.terms.ForAll
            return bind([self.write(v)[0] for v in _scaled_last(term)], body), needs | {need}
        symbol, operands = self.symbol_of(term)
        written = [self.write(operand, is_open) for operand in operands]
        args = [node for node, _ in written]
        needs = _own_needs(term).union(*[needs for _, needs in written])
        node = self.built_in(term, args)
        if node is None:
            node = self._applied((symbol, *[each.sort for each in operands]), term.sort, args)
        return (self.smt.terms.Not(node) if term.op == "exists" else node), needs

    def need(self, binder: Apply, is_open: bool) -> str | None:
        """What the solver needs to take the quantifier as it is. None if it is not to."""
        if is_linear(binder, self._keeps_size):
            return ELIMINATION
        return MATCHING if is_open and all(map(self._keeps_size, binder.value)) else None

    def symbol_of(self, term: Expression) -> tuple[object, Collection[Expression]]:
        """Which function the term applies, and to what. An `exists` is a negated `forall`."""
        if term.op not in (*BINDERS, "witness"):
            return (term if isinstance(term, Var) else (term.op, term.value)), term.args
        holes: list[Expression] = []
        is_witness = term.op == "witness"
        shape = _shape(as_forall(term.args[0] if is_witness else term), {}, holes)
        return (shape, term.value if is_witness else None), holes

    def sort_text(self, sort: Sort) -> str:
        return sort.name if sort is BOOL or sort.kind in NATIVE else INT.name

    def spelling(self, term: Expression) -> str | None:
        """How SMT-LIB writes its head, if the back end is to read that itself."""
        if term.op == "value" and term.sort.kind in NATIVE:
            return literal_text(term.value)
        if term.op not in NATIVE_OPERATORS:
            return None
        name = OPERATORS[term.op].spelling
        return f"(_ {name} {' '.join(map(str, term.value))})" if term.value else name

    def built_in(self, term: Expression, args: list[Node]) -> Node | None:
        terms, op = self.smt.terms, term.op
        if spelling := self.spelling(term):
            return self.smt.spelled(spelling, self.sort_text(term.sort), args)
        if op in ("true", "false"):
            return terms.Bool(op == "true")
        if op == "int" or (op == "value" and self._keeps_size(term)):  # an element is its number
            return terms.Int(term.value)
        if op == "owner":
            return self._owner(term.args[0].sort, args[0], term.value)
        if op in ("div", "mod"):  # pySMT has no `mod`, and its `div` by zero is not the problem's
            if not _is_linear_operator(term):
                return None
            quotient = terms.Div(*args)
            return quotient if op == "div" else terms.Minus(args[0], terms.Times(args[1], quotient))
        return _OPERATORS[op](terms, *args) if op in _OPERATORS else None

    def _applied(self, symbol: object, sort: Sort, args: list[Node]) -> Node:
        if (symbol, sort) not in self._symbols:
            self._symbols[symbol, sort] = self.smt.symbol(self.sort_text(sort), args)
        return self.smt.terms.Function(self._symbols[symbol, sort], args)

    def _owner(self, sort: Sort, location: Node, mask: int) -> Node:
        """A negative mask has infinitely many bits, so it is written by those that it lacks."""
        terms, symbol = self.smt.terms, ("owner", sort)
        if (symbol, INT) not in self._symbols:
            of_nil = self._applied(symbol, INT, [self.write(sort.nil)[0]])
            self._nils.append(terms.Equals(of_nil, terms.Int(0)))
        owner = self._applied(symbol, INT, [location])
        listed = mask if mask >= 0 else ~mask
        bits = [bit for bit in range(listed.bit_length()) if listed >> bit & 1]
        among = terms.Or([terms.Equals(owner, terms.Int(bit)) for bit in bits])
        return among if mask >= 0 else terms.Not(among)


def _minus(terms: Node, first: Node, *others: Node) -> Node:
    return terms.Minus(first, terms.Plus(others)) if others else terms.Minus(terms.Int(0), first)


_OPERATORS: dict[str, Any] = {
    "not": lambda terms, p: terms.Not(p),
    "and": lambda terms, *parts: terms.And(parts),
    "or": lambda terms, *parts: terms.Or(parts),
    "ite": lambda terms, p, a, b: terms.Ite(p, a, b),
    "=": lambda terms, a, b: terms.EqualsOrIff(a, b),
    "distinct": lambda terms, *parts: terms.AllDifferent(parts),
    "<=": lambda terms, a, b: terms.LE(a, b),
    "<": lambda terms, a, b: terms.LT(a, b),
    "+": lambda terms, *parts: terms.Plus(parts),
    "*": lambda terms, *parts: terms.Times(parts),
    "-": _minus,
    "abs": lambda terms, n: terms.Ite(terms.LE(terms.Int(0), n), n, _minus(terms, n)),
}


def _shape(term: Expression, bound: dict[Var, int], holes: list[Expression]) -> object:
    """The term without its holes. A bound variable is told by the place of its binder."""
    if isinstance(term, Var):
        return bound[term]
    value = term.value
    if term.op in BINDERS:
        first = max(bound.values(), default=0) + 1
        bound = bound | {variable: first + place for place, variable in enumerate(value)}
        value = tuple(variable.sort for variable in value)
    operands = []
    for arg in term.args:
        is_hole = bound.keys().isdisjoint(arg.variables)
        holes += [arg] if is_hole else []
        operands.append(None if is_hole else _shape(arg, bound, holes))
    return term.op, term.sort, value, *operands


def _scaled_last(binder: Apply) -> list[Var]:
    """Its variables, in an order in which Z3 gives up on far fewer queries."""
    products = [term for term in subterms(binder.args) if term.op == "*"]
    scaled = {term.args[-1] for term in products if term.args[0] != numeral(-1)}
    return sorted(binder.value, key=lambda variable: variable in scaled)
