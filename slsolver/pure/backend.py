"""Pure queries for an SMT solver, through pySMT. Nothing heavy is imported before the first one.

Every sort is encoded as the integers: a declared sort is infinite and has only equality, so
nothing is lost, and pySMT can read the values of a model back.
"""

from __future__ import annotations

from slsolver.logic.formulas import Equal, Formula, Junction, Linear, Owner, Quantified
from slsolver.logic.symbols import INT, Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Literal

    from slsolver.logic.budget import Budget
    from slsolver.pure.smt import Node, Smt

STEPS_PER_QUERY = 100_000  # a quantified query can run for ever, whatever the budget allows
QUERIES_PER_SOLVER = 2_000  # pySMT never frees a term, so its environment is dropped now and then


class BackendMissing(Exception):
    """The chosen back end is not installed."""


def require(name: str) -> None:
    """Raise `BackendMissing` now and not at the first hard query, without loading the solver."""
    from importlib.util import find_spec

    if find_spec(name) is None:
        package = "'slsolver[cvc5]'" if name == "cvc5" else "z3-solver"
        raise BackendMissing(f"the {name} back end is not installed: pip install {package}")


def open_solver(name: str, quantifiers: bool = False, functions: bool = True) -> Smt:
    """A new solver that shares nothing with any other."""
    require(name)
    from slsolver.pure.smt import SOLVERS

    return SOLVERS[name](quantifiers, functions)


class Backend:
    def __init__(self, name: str = "z3") -> None:
        self.name = name
        self.queries = 0
        self._shared: _Writer | None = None

    def check(
        self, formulas: Iterable[Formula], budget: Budget
    ) -> dict[Var, int] | Literal[False] | None:
        """Values that satisfy all the formulas, False if there are none, or None for unknown.

        The values cover the free variables, and the nil of a declared sort is 0.
        """
        formulas = tuple(formulas)
        self.queries += 1
        writer = self._writer_for(formulas)
        smt = writer.smt
        with smt.scope():
            for formula in formulas:
                smt.add(writer.write(formula))
            for axiom in writer.axioms:
                smt.add(axiom)
            verdict = smt.solve(budget, STEPS_PER_QUERY)
            if not verdict:
                return None if verdict is None else False
            free = {variable: None for formula in formulas for variable in formula.variables}
            return {variable: smt.value(writer.variable(variable)) for variable in free}

    def _writer_for(self, formulas: tuple[Formula, ...]) -> _Writer:
        if any(_contains(formula, Quantified) for formula in formulas):
            # Only a solver that is used once applies its complete procedure for quantifiers.
            owners = any(_contains(formula, Owner) for formula in formulas)
            return _Writer(open_solver(self.name, quantifiers=True, functions=owners))
        if self._shared is None or self.queries % QUERIES_PER_SOLVER == 0:
            self._shared = _Writer(open_solver(self.name))
        return self._shared


def _contains(formula: Formula, kind: type[Formula]) -> bool:
    if isinstance(formula, kind):
        return True
    if isinstance(formula, Junction):
        return any(_contains(part, kind) for part in formula.parts)
    return isinstance(formula, Quantified) and _contains(formula.body, kind)


class _Writer:
    """Formulas as the terms of one solver. `axioms` hold in every query."""

    def __init__(self, smt: Smt) -> None:
        self.smt = smt
        self.axioms: list[Node] = []
        self._variables: dict[Var, Node] = {}
        self._owners: dict[Sort, Node] = {}
        self._written: dict[Formula, Node] = {}

    def variable(self, variable: Var) -> Node:
        if variable not in self._variables:
            fixed = variable.is_nil and variable.sort is not INT
            self._variables[variable] = self.smt.terms.Int(0) if fixed else self.smt.integer()
        return self._variables[variable]

    def write(self, formula: Formula) -> Node:
        if formula not in self._written:
            self._written[formula] = self._write_new(formula)
        return self._written[formula]

    def _write_new(self, formula: Formula) -> Node:
        terms = self.smt.terms
        if isinstance(formula, Equal):
            same = terms.Equals(self.variable(formula.left), self.variable(formula.right))
            return same if formula.positive else terms.Not(same)
        if isinstance(formula, Linear):
            return self._linear(formula)
        if isinstance(formula, Owner):
            return self._owner(formula)
        if isinstance(formula, Junction):
            parts = [self.write(part) for part in formula.parts]
            return terms.And(parts) if formula.is_and else terms.Or(parts)
        assert isinstance(formula, Quantified)
        bind = terms.Exists if formula.is_exists else terms.ForAll
        bound = [self.variable(variable) for variable in dict.fromkeys(formula.bound)]
        return bind(bound, self.write(formula.body))

    def _linear(self, formula: Linear) -> Node:
        terms = self.smt.terms
        summands = [
            self.variable(v) if k == 1 else terms.Times(terms.Int(k), self.variable(v))
            for v, k in formula.terms
        ]
        total = terms.Plus([*summands, terms.Int(formula.constant)])
        if formula.relation == "<=":
            return terms.LE(total, terms.Int(0))
        target = terms.Int(0)
        if formula.modulus:  # pySMT has no `mod`
            modulus = terms.Int(formula.modulus)
            target = terms.Times(modulus, terms.Div(total, modulus))
        same = terms.Equals(total, target)
        return same if formula.relation == "=" else terms.Not(same)

    def _owner(self, formula: Owner) -> Node:
        """A negative mask has infinitely many bits, so it is written by those that it lacks."""
        terms = self.smt.terms
        sort = formula.location.sort
        if sort not in self._owners:
            self._owners[sort] = self.smt.function(1)
            of_nil = terms.Function(self._owners[sort], [self.variable(sort.nil)])
            self.axioms.append(terms.Equals(of_nil, terms.Int(0)))
        owner = terms.Function(self._owners[sort], [self.variable(formula.location)])
        listed = formula.mask if formula.mask >= 0 else ~formula.mask
        bits = [bit for bit in range(listed.bit_length()) if listed >> bit & 1]
        among = terms.Or([terms.Equals(owner, terms.Int(bit)) for bit in bits])
        return among if formula.mask >= 0 else terms.Not(among)
