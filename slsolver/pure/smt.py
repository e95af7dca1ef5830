"""Z3 and cvc5 behind pySMT, under a budget. No two solvers share state, so threads may use them.

This is the one module that imports pySMT. Open a solver with `backend.open_solver`.
"""

from __future__ import annotations

from contextlib import contextmanager
from time import monotonic

from pysmt.environment import Environment
from pysmt.exceptions import SolverReturnedUnknownResultError
from pysmt.typing import BOOL, INT

from slsolver.logic.budget import Budget, OutOfTime

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, TypeAlias

    Node: TypeAlias = Any  # a pySMT term

LARGEST_LIMIT = 2**32 - 1  # Z3 keeps its limits in 32 bits


class Smt:
    """One solver. Build its terms with `terms`, a pySMT formula manager.

    The methods of a pySMT term that take no environment (`simplify`, `substitute`, `get_type`)
    use the global one, so they must not be called on these terms.
    """

    units_per_step: int  # of the solver's own deterministic measure of work

    def __init__(self) -> None:
        self._environment = Environment()
        self.terms: Any = self._environment.formula_manager
        self._solver: Any = None
        self._symbols = 0
        self._limits = (0, 0)

    def integer(self) -> Node:
        return self._symbol(INT)

    def boolean(self) -> Node:
        return self._symbol(BOOL)

    def function(self, arity: int, to_boolean: bool = False) -> Node:
        types = self._environment.type_manager
        return self._symbol(types.FunctionType(BOOL if to_boolean else INT, [INT] * arity))

    def _symbol(self, kind: object) -> Node:
        self._symbols += 1
        return self.terms.Symbol(f"v{self._symbols}", kind)

    def is_boolean(self, term: Node) -> bool:
        return bool(self._environment.stc.get_type(term).is_bool_type())

    def add(self, formula: Node) -> None:
        # pySMT would check the sort in its global environment, which then keeps the term for ever.
        self._solver._assert_is_boolean = self._environment.stc.get_type
        self._solver.add_assertion(formula)

    @contextmanager
    def scope(self) -> Iterator[None]:
        """Assertions added inside are taken back at the end."""
        self._solver.push()
        try:
            yield
        finally:
            self._solver.pop()

    def solve(self, budget: Budget, most_steps: float) -> bool | None:
        """Whether the assertions are satisfiable, or None if the solver could not tell."""
        budget.spend()
        steps = min(most_steps, budget.remaining + 1)
        self._set_limits(steps * self.units_per_step, budget.deadline)
        before = self._units_used()
        try:
            verdict: bool | None = self._solver.solve()
        except SolverReturnedUnknownResultError:
            verdict = None
        used = (self._units_used() - before) % (LARGEST_LIMIT + 1) // self.units_per_step
        if verdict is not None:
            budget.owe(used)
        elif budget.deadline is not None and monotonic() > budget.deadline:
            raise OutOfTime
        else:
            budget.spend(used + 1)
        return verdict

    def value(self, term: Node) -> int:
        """The value of an integer or Boolean term after `solve` has found a model."""
        value: int = self._solver.get_value(term).constant_value()
        return value if isinstance(value, bool) else int(value)

    def _set_limits(self, units: float, deadline: float | None) -> None:
        """Setting a limit costs more than an easy query, so each is rounded up and seldom moves."""
        seconds = float("inf") if deadline is None else max(deadline - monotonic(), 0)
        unit_bits = int(min(units, LARGEST_LIMIT)).bit_length()
        tenths = int(min(seconds * 10, LARGEST_LIMIT)) + 1
        limits = ((1 << unit_bits) - 1, min(tenths * 100, LARGEST_LIMIT))
        if limits != self._limits:
            self._limits = limits
            self._limit(*limits)

    def _limit(self, units: int, milliseconds: int) -> None:
        raise NotImplementedError

    def _units_used(self) -> int:
        raise NotImplementedError


class Z3(Smt):
    units_per_step = 200

    def __init__(self, quantifiers: bool, functions: bool, nonlinear: bool) -> None:
        import z3
        from pysmt.solvers.solver import IncrementalTrackingSolver
        from pysmt.solvers.z3 import Z3Converter, Z3Solver

        super().__init__()
        # pySMT's constructor uses Z3's global context. That crashes under two threads, and lets
        # earlier queries change the course of later ones. So its few fields are set here.
        context = z3.Context()
        self._solver = Z3Solver.__new__(Z3Solver)
        IncrementalTrackingSolver.__init__(self._solver, self._environment, "QF_UFLIA")
        self._solver.converter = Z3Converter(self._environment, context)
        if quantifiers:
            # qsat refuses a function of a bound variable. qe takes it, but chokes on large factors.
            decide = z3.OrElse("qsat", z3.Then("qe", "smt", ctx=context), ctx=context)
            self._solver.z3 = z3.Then("simplify", "qe-light", decide, ctx=context).solver()
        else:
            self._solver.z3 = z3.SimpleSolver(context)
            self._solver.z3.set("smt.mbqi", False)  # an axiom is only matched, so failure is quick
        self._model: Any = None

    def solve(self, budget: Budget, most_steps: float) -> bool | None:
        self._model = None
        return super().solve(budget, most_steps)

    def value(self, term: Node) -> int:
        # pySMT's `get_value` copies the whole model for each term.
        if self._model is None:
            self._model = self._solver.z3.model()
        converter = self._solver.converter
        found = self._model.eval(converter.convert(term), model_completion=True)
        value: int = converter.back(found).constant_value()
        return value if isinstance(value, bool) else int(value)

    def _limit(self, units: int, milliseconds: int) -> None:
        self._solver.z3.set(rlimit=units, timeout=milliseconds, ctrl_c=False)

    def _units_used(self) -> int:
        from z3 import Z3Exception

        try:
            return int(self._solver.z3.statistics().get_key_value("rlimit count"))
        except Z3Exception:  # a count of zero is not listed
            return 0


class Cvc5(Smt):
    units_per_step = 5

    def __init__(self, quantifiers: bool, functions: bool, nonlinear: bool) -> None:
        from pysmt.solvers.cvcfive import CVC5Solver

        super().__init__()
        logic = ("UF" if functions else "") + ("NIA" if nonlinear else "LIA")
        # pySMT turns on a simplification of `ite` that is experimental in cvc5.
        options = {"ite-simp": "false", "simp-ite-compress": "false"}
        self._solver = CVC5Solver(self._environment, logic, solver_options=options)

    def _limit(self, units: int, milliseconds: int) -> None:
        self._solver.set_option("reproducible-resource-limit", str(units))
        self._solver.set_option("tlimit-per", str(milliseconds))

    def _units_used(self) -> int:
        return int(self._solver.cvc5.getStatistics()["resource::resourceUnitsUsed"]["value"])


SOLVERS = {"z3": Z3, "cvc5": Cvc5}
