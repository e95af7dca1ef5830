"""The checker's answers to pure questions: the named instances of axioms, and then pySMT."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping
from copy import copy

from slsolver.kernel.pure.axioms import NoInstance, instance_of
from slsolver.kernel.pure.decider import Decider, Facts, Instances, Meter, Rejected
from slsolver.kernel.pure.direct import DIRECT, DirectLowering
from slsolver.kernel.pure.lowering import Lowering, expression_of
from slsolver.kernel.pure.needs import MATCHING, NONLINEAR
from slsolver.kernel.terms.expressions import Expression
from slsolver.kernel.terms.formulas import FALSE, Formula, conjunction, conjuncts, definitions_in
from slsolver.kernel.terms.silhouette import Silhouette
from slsolver.kernel.terms.symbols import Sort

# For one query, which might else run for ever. One with axioms or products mostly does.
STEPS = 100_000
STEPS_IF_INCOMPLETE = 10_000


class Checker(Decider):
    def __init__(self, backend: str = "z3", locations: Container[Sort] | None = None) -> None:
        self.budget = Meter()
        self.locations = locations
        self.gave_up: list[tuple[Formula, ...]] = []  # the queries that the back end left open
        self._backend = backend
        self._refuted: set[object] = set()  # the shapes of queries
        self._instances: list[tuple[Expression, object]] = []  # each with what it defines
        self._is_direct = False
        self._shared: list[Lowering] = []  # made at the first query, and shared with copies
        self._expressions: dict[Formula, Expression] = {}

    def context(self, formulas: Iterable[Formula] = ()) -> Facts:
        return Assumptions(self, conjuncts(formulas))

    def given(self, instances: Instances) -> Decider:
        checker = copy(self)
        checker._instances = []
        checker._is_direct = DIRECT in instances
        for name, args in (each for each in instances if each != DIRECT):
            try:
                formula = instance_of(name, args)
            except NoInstance:
                raise Rejected(f"this is no instance of the axiom {name}", args) from None
            checker._instances.append((formula, args[0].value if name == "definition" else None))
        return checker

    def knowing(self, refutations: Mapping[tuple[Formula, ...], Instances]) -> Decider:
        checker = copy(self)
        checker._refuted = {
            Silhouette(formulas).rows
            for formulas, instances in refutations.items()
            if self.given(instances).context(formulas).refuted()
        }
        return checker

    def refutes(self, formulas: tuple[Formula, ...]) -> bool:
        if FALSE in formulas or (self._refuted and Silhouette(formulas).rows in self._refuted):
            return True
        lowering = self._lowering()
        for formula in formulas:
            if formula not in self._expressions:
                self._expressions[formula] = expression_of(formula)
        # A function that only the certificate has might have an equation with no solution.
        allowed = {None, *definitions_in(formulas)} if self._instances else ()
        axioms = [axiom for axiom, function in self._instances if function in allowed]
        needs = lowering.pose([*[self._expressions[formula] for formula in formulas], *axioms])
        verdict = lowering.smt.solve(
            STEPS_IF_INCOMPLETE if needs & {MATCHING, NONLINEAR} else STEPS
        )
        if verdict is None:
            self.gave_up.append(formulas)
        return verdict is False

    def _lowering(self) -> Lowering:
        """A direct query has a back end to itself, so that its fate depends on no earlier one."""
        from slsolver.kernel.pure.smt import SOLVERS  # which takes long to load

        if self._is_direct:
            return DirectLowering(SOLVERS[self._backend](), self.keeps_size)
        if not self._shared:
            self._shared.append(Lowering(SOLVERS[self._backend](), self.keeps_size))
        return self._shared[0]


class Assumptions(Facts):
    def __init__(self, checker: Checker, formulas: tuple[Formula, ...]) -> None:
        self._checker = checker
        self._formulas = formulas

    def assume(self, formulas: Iterable[Formula]) -> Facts:
        return Assumptions(self._checker, conjuncts([*self._formulas, *formulas]))

    def refuted(self) -> bool:
        return self._checker.refutes(self._formulas)

    def implies(self, formula: Formula) -> bool:
        assumed = set(self._formulas)
        owed = [claim for claim in conjuncts([formula]) if claim not in assumed]
        return not owed or super().implies(conjunction(owed))
