"""Queries for an SMT solver, through pySMT.

Every sort but Bool is encoded as the integers, and an operator that its theory does not lower is an
uninterpreted function. For equality and linear arithmetic nothing is lost, and pySMT can read the
values of a model back.
"""

from __future__ import annotations

from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression, numeral, relation
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Var, is_infinite
from slsolver.kernel.terms.walks import subterms
from slsolver.pure.backend import open_solver
from slsolver.pure.theories.arithmetic import Arithmetic, is_nonlinear
from slsolver.pure.theories.equality import Equality
from slsolver.pure.theories.table import of_operator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable
    from typing import Literal, TypeVar

    from slsolver.logic.budget import Budget
    from slsolver.pure.smt import Node, Smt

    Key = TypeVar("Key", bound=Expression)

STEPS_PER_INCOMPLETE_QUERY = 2_000  # with axioms or products, where most failures take all of them
QUERIES_PER_SOLVER = 2_000  # pySMT never frees a term, so its environment is dropped now and then
_CORE = {*Equality.operators, *Arithmetic.operators, *BINDERS}

# What a query may need of a solver.
ELIMINATION = "quantifiers over linear arithmetic, which it can decide"
MATCHING = "other quantifiers, which it only instantiates"
NONLINEAR = "products of variables"
FUNCTIONS = "uninterpreted functions"


class Backend:
    def __init__(self, name: str = "z3") -> None:
        self.name = name
        self.queries = 0
        self._shared: dict[bool, _Lowering] = {}  # by whether it multiplies variables
        self._features: dict[Expression, set[str]] = {}

    def check(
        self, formulas: Collection[Expression], wanted: Iterable[Key], budget: Budget, steps: float
    ) -> dict[Key, int] | Literal[False] | None:
        """Values of `wanted` in a model, False if there is none, or None for unknown.

        A quantifier is a mere atom, except under `axiom`. The nil of a declared sort is 0.
        """
        self.queries += 1
        if self.queries % QUERIES_PER_SOLVER == 0:
            self._shared, self._features = {}, {}
        features = {feature for formula in formulas for feature in self._features_of(formula)}
        if MATCHING in features or NONLINEAR in features:
            steps = min(steps, STEPS_PER_INCOMPLETE_QUERY)
        lowering = self._lowering_for(features)
        smt = lowering.smt
        with smt.scope():
            written = [lowering.write(formula) for formula in formulas]
            smt.add(smt.terms.And([*written, *lowering.axioms]))
            verdict = smt.solve(budget, steps)
            if not verdict:
                return None if verdict is None else False
            return {variable: smt.value(lowering.write(variable)) for variable in wanted}

    def _features_of(self, formula: Expression) -> set[str]:
        if formula not in self._features:
            self._features[formula] = set(filter(None, map(_feature, subterms([formula]))))
        return self._features[formula]

    def _lowering_for(self, features: set[str]) -> _Lowering:
        nonlinear = NONLINEAR in features
        if ELIMINATION in features:
            # Only a solver that is used once applies its complete procedure for quantifiers.
            functions = FUNCTIONS in features
            smt = open_solver(self.name, quantifiers=True, functions=functions, nonlinear=nonlinear)
            return _Lowering(smt)
        if nonlinear not in self._shared:
            smt = open_solver(self.name, quantifiers=False, functions=True, nonlinear=nonlinear)
            self._shared[nonlinear] = _Lowering(smt)
        return self._shared[nonlinear]


def axiom(formula: Expression) -> Apply:
    """The formula, with its quantifiers left to the back end."""
    return relation("axiom", formula)


def _feature(term: Expression) -> str | None:
    if isinstance(term, Var):
        return None
    if term.op == "axiom":
        is_decidable = all(t.op in _CORE or t.op in ("var", "owner") for t in subterms(term.args))
        return ELIMINATION if is_decidable else MATCHING
    if is_nonlinear(term):
        return NONLINEAR
    if term.op == "div":
        divisor = term.args[1]
        return None if divisor.op == "int" and divisor.value else FUNCTIONS
    return FUNCTIONS if term.op not in _CORE or term.op in ("value", "mod") else None


def _bound_by(binder: Apply) -> list[Var]:
    """Those with a factor come last: in that order, Z3 gives up on far fewer queries."""
    products = [t for t in subterms(binder.args) if isinstance(t, Apply) and t.op == "*"]
    scaled = {t.args[1] for t in products if t.args[0] != numeral(-1)}
    return sorted(binder.value, key=lambda variable: variable in scaled)


class _Lowering:
    """Expressions as the terms of one solver. `axioms` hold in every query."""

    def __init__(self, smt: Smt) -> None:
        self.smt = smt
        self.axioms: list[Node] = []
        self._symbols: dict[object, Node] = {}
        self._written: dict[tuple[Expression, bool], Node] = {}

    def write(self, term: Expression, quantifies: bool = False) -> Node:
        key = (term, quantifies and isinstance(term, Apply))
        node = self._written.get(key)
        if node is None:
            node = self._written[key] = self._write_new(term, quantifies)
        return node

    def _write_new(self, term: Expression, quantifies: bool) -> Node:
        terms = self.smt.terms
        if isinstance(term, Var):
            is_fixed = term.is_nil and not term.sort.is_data
            return terms.Int(0) if is_fixed else self._applied(term, term.sort, ())
        if term.op == "axiom":
            return self.write(term.args[0], True)
        if term.op in BINDERS:
            return self._binder(term) if quantifies else self._applied(term, BOOL, ())
        args = [self.write(arg, quantifies) for arg in term.args]
        if term.op == "owner":
            return self._owner(term.args[0].sort, args[0], term.value)
        lowered = of_operator(term.op).lower(term, args, terms)
        if lowered is not None:
            return lowered
        symbol = (term.op, term.value, term.sort, *[arg.sort for arg in term.args])
        return self._applied(symbol, term.sort, args)

    def _binder(self, term: Apply) -> Node:
        """The integers can stand for all the values of a sort only if it has as many."""
        if not all(is_infinite(variable.sort) for variable in term.value):
            return self._applied(term, BOOL, [self.write(free) for free in term.variables])
        bind = self.smt.terms.Exists if term.op == "exists" else self.smt.terms.ForAll
        return bind([self.write(v) for v in _bound_by(term)], self.write(term.args[0], True))

    def _applied(self, symbol: object, sort: Sort, args: Collection[Node]) -> Node:
        smt, terms, key = self.smt, self.smt.terms, (symbol, len(args))
        if key not in self._symbols:
            constant = smt.boolean if sort is BOOL else smt.integer
            self._symbols[key] = smt.function(len(args), sort is BOOL) if args else constant()
        numbers = [
            terms.Ite(a, terms.Int(1), terms.Int(0)) if smt.is_boolean(a) else a for a in args
        ]
        return terms.Function(self._symbols[key], numbers) if args else self._symbols[key]

    def _owner(self, sort: Sort, location: Node, mask: int) -> Node:
        """A negative mask has infinitely many bits, so it is written by those that it lacks."""
        terms, symbol = self.smt.terms, ("owner", sort)
        if (symbol, 1) not in self._symbols:
            of_nil = self._applied(symbol, INT, [self.write(sort.nil)])
            self.axioms.append(terms.Equals(of_nil, terms.Int(0)))
        owner = self._applied(symbol, INT, [location])
        listed = mask if mask >= 0 else ~mask
        bits = [bit for bit in range(listed.bit_length()) if listed >> bit & 1]
        among = terms.Or([terms.Equals(owner, terms.Int(bit)) for bit in bits])
        return among if mask >= 0 else terms.Not(among)
