"""Z3 and cvc5 behind pySMT. This is the one module that imports them."""

from __future__ import annotations

from typing import Any, TypeAlias

from pysmt.environment import Environment
from pysmt.exceptions import SolverReturnedUnknownResultError
from pysmt.typing import BOOL, INT

Node: TypeAlias = Any  # a pySMT term

LARGEST_LIMIT = 2**32 - 1  # Z3 keeps its limits in 32 bits


class Smt:
    """Terms, and solvers for them, which share nothing with any others.

    The methods of a pySMT term that take no environment (`simplify`, `substitute`, `get_type`)
    use the global one, so they must not be called on these terms.
    """

    units_per_step: int  # of the solver's own deterministic measure of work

    def __init__(self) -> None:
        self.environment = Environment()
        self.terms: Any = self.environment.formula_manager
        self.solver: Any = None  # the one that had the last query
        self._shared: dict[bool, Any] = {}
        self._limits: dict[Any, tuple[int, int]] = {}

    def symbol(self, arity: int, is_boolean: bool) -> Node:
        """A new constant, or function of integers."""
        kind = BOOL if is_boolean else INT
        kind = self.environment.type_manager.FunctionType(kind, [INT] * arity) if arity else kind
        return self.terms.FreshSymbol(kind)

    def is_boolean(self, term: Node) -> bool:
        return bool(self.environment.stc.get_type(term).is_bool_type())

    def pose(self, formula: Node, eliminates: bool, is_nonlinear: bool) -> None:
        """Make it the only assertion. Only a solver that is used once `eliminates` quantifiers."""
        if eliminates:
            self.solver = self._open(eliminates, is_nonlinear)
        else:
            if is_nonlinear in self._shared:
                self._shared[is_nonlinear].pop()
            else:
                self._shared[is_nonlinear] = self._open(eliminates, is_nonlinear)
            self.solver = self._shared[is_nonlinear]
            self.solver.push()
        # pySMT would check the sort in its global environment, which then keeps the term for ever.
        self.solver._assert_is_boolean = self.environment.stc.get_type
        self.solver.add_assertion(formula)

    def solve(self, steps: float, seconds: float = LARGEST_LIMIT) -> bool | None:
        """Whether the assertion is satisfiable, or None if the solver could not tell."""
        # Setting a limit costs more than an easy query, so each is rounded up and seldom moves.
        units = (1 << int(min(steps * self.units_per_step, LARGEST_LIMIT)).bit_length()) - 1
        limits = units, min((int(seconds * 10) + 1) * 100, LARGEST_LIMIT)
        if self._limits.get(self.solver) != limits:
            self._limits = {self.solver: limits}
            self._limit(*limits)
        try:
            return bool(self.solver.solve())
        except SolverReturnedUnknownResultError:
            return None

    def _open(self, eliminates: bool, is_nonlinear: bool) -> Any:
        raise NotImplementedError

    def _limit(self, units: int, milliseconds: int) -> None:
        raise NotImplementedError


class Z3(Smt):
    units_per_step = 200

    def __init__(self) -> None:
        import z3
        from pysmt.solvers.z3 import Z3Converter

        super().__init__()
        self._context = z3.Context()
        self._converter = Z3Converter(self.environment, self._context)

    def _open(self, eliminates: bool, is_nonlinear: bool) -> Any:
        import z3
        from pysmt.solvers.solver import IncrementalTrackingSolver
        from pysmt.solvers.z3 import Z3Solver

        # pySMT's constructor uses Z3's global context, which is not safe across threads.
        solver, context = Z3Solver.__new__(Z3Solver), self._context
        IncrementalTrackingSolver.__init__(solver, self.environment, "QF_UFLIA")
        solver.converter = self._converter
        if eliminates:
            # qsat refuses a function of a bound variable. qe takes it, but chokes on large factors.
            hard = z3.OrElse("qsat", z3.Then("qe", "smt", ctx=context), ctx=context)
            rest = z3.Cond(z3.Probe("has-quantifiers", context), hard, "smt", context)
            solver.z3 = z3.Then("simplify", "qe-light", rest, ctx=context).solver()
        else:
            solver.z3 = z3.SimpleSolver(context)
            solver.z3.set("smt.mbqi", False)  # an axiom is only matched, so failure is quick
        return solver

    def _limit(self, units: int, milliseconds: int) -> None:
        self.solver.z3.set(rlimit=units, timeout=milliseconds, ctrl_c=False)


class Cvc5(Smt):
    units_per_step = 5

    def _open(self, eliminates: bool, is_nonlinear: bool) -> Any:
        from pysmt.solvers.cvcfive import CVC5Solver

        # pySMT turns on a simplification of `ite` that is experimental in cvc5.
        options = {"ite-simp": "false", "simp-ite-compress": "false"}
        options["cegqi-all"] = "true" if eliminates else "false"
        logic = "UFNIA" if is_nonlinear else "UFLIA"
        return CVC5Solver(self.environment, logic, solver_options=options)

    def _limit(self, units: int, milliseconds: int) -> None:
        self.solver.set_option("reproducible-resource-limit", str(units))
        self.solver.set_option("tlimit-per", str(milliseconds))


SOLVERS = {"z3": Z3, "cvc5": Cvc5}
