"""Z3 and cvc5 behind pySMT.

pySMT lacks many operators, and cannot give Z3 a string. So beyond arithmetic a sort or an operator
is its SMT-LIB text, which `z3_terms.py` and `cvc5_terms.py` have the back end read.
"""

from __future__ import annotations

from typing import Any, TypeAlias

from pysmt.environment import Environment
from pysmt.exceptions import SolverReturnedUnknownResultError
from pysmt.typing import BOOL, INT

from slsolver.kernel.pure.needs import ELIMINATION, EVERYTHING, NONLINEAR, THEORIES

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
        self.declarations: list[str] = []  # the commands that declare the sorts in `spellings`
        self.spellings: dict[Node, str] = {}  # of each function that stands for an operator
        self._functions: dict[tuple[object, ...], Node] = {}
        self._shared: dict[frozenset[str], Any] = {}
        self._limits: dict[Any, tuple[int, int]] = {}

    def symbol(self, sort: str, args: list[Node]) -> Node:
        """A new constant, or a function that takes such arguments."""
        types = self.environment.type_manager
        kind = {"Bool": BOOL, "Int": INT}.get(sort) or types.Type(sort)
        kind = types.FunctionType(kind, self._types(args)) if args else kind
        return self.terms.FreshSymbol(kind)

    def spelled(self, head: str, sort: str, args: list[Node]) -> Node:
        """An operator on these operands. A constant is a function too, which ignores its one."""
        given = args or [self.terms.TRUE()]
        if (key := (head, *self._types(given))) not in self._functions:
            function = self._functions[key] = self.symbol(sort, given)
            params = " ".join(f"(x{i} {kind})" for i, kind in enumerate(self._types(given)))
            term = f"({head} {' '.join(f'x{i}' for i in range(len(args)))})" if args else head
            self.spellings[function] = f"(forall ({params} (result {sort})) (= result {term}))"
        return self.terms.Function(self._functions[key], given)

    def _types(self, terms: list[Node]) -> list[Any]:
        return [self.environment.stc.get_type(term) for term in terms]

    def pose(self, formula: Node, needs: frozenset[str]) -> None:
        """Make it the only assertion. Only a solver that is used once eliminates quantifiers."""
        if needs & {ELIMINATION, EVERYTHING}:
            self.solver = self._open(needs)
        else:
            if (needs := needs & {NONLINEAR, THEORIES}) in self._shared:
                self._shared[needs].pop()
            else:
                self._shared[needs] = self._open(needs)
            self.solver = self._shared[needs]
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

    def _open(self, needs: frozenset[str]) -> Any:
        raise NotImplementedError

    def _limit(self, units: int, milliseconds: int) -> None:
        raise NotImplementedError


class Z3(Smt):
    units_per_step = 200

    def __init__(self) -> None:
        import z3

        from slsolver.kernel.pure.z3_terms import Z3Terms

        super().__init__()
        self._context = z3.Context()
        self._converter = Z3Terms(
            self.environment, self._context, self.declarations, self.spellings
        )

    def _open(self, needs: frozenset[str]) -> Any:
        import z3
        from pysmt.solvers.solver import IncrementalTrackingSolver
        from pysmt.solvers.z3 import Z3Solver

        # pySMT's constructor uses Z3's global context, which is not safe across threads.
        solver, context = Z3Solver.__new__(Z3Solver), self._context
        IncrementalTrackingSolver.__init__(solver, self.environment, "QF_UFLIA")
        solver.converter = self._converter
        if EVERYTHING in needs:
            solver.z3 = z3.Solver(ctx=context)
        elif ELIMINATION in needs:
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

    def _open(self, needs: frozenset[str]) -> Any:
        from pysmt.solvers.cvcfive import CVC5Solver

        from slsolver.kernel.pure.cvc5_terms import Cvc5Terms

        # pySMT turns on a simplification of `ite` that is experimental in cvc5.
        options = {"ite-simp": "false", "simp-ite-compress": "false"}
        options["cegqi-all"] = "true" if ELIMINATION in needs else "false"
        logic = "UFNIA" if NONLINEAR in needs else "UFLIA"
        if needs & {THEORIES, EVERYTHING}:
            logic, options["arrays-exp"] = "ALL", "true"
            options["full-saturate-quant"] = "true" if EVERYTHING in needs else "false"
        solver = CVC5Solver(self.environment, logic, solver_options=options)
        solver.converter = Cvc5Terms(
            self.environment, solver.cvc5, self.declarations, self.spellings
        )
        return solver

    def _limit(self, units: int, milliseconds: int) -> None:
        self.solver.set_option("reproducible-resource-limit", str(units))
        self.solver.set_option("tlimit-per", str(milliseconds))


SOLVERS = {"z3": Z3, "cvc5": Cvc5}
