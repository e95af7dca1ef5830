"""Justifying each answer to a pure question by what a checker needs to give it too."""

from __future__ import annotations

from copy import copy
from typing import TYPE_CHECKING

from slsolver.kernel.pure.checker import Checker
from slsolver.kernel.pure.decider import Decider, Facts
from slsolver.kernel.pure.lowering import expression_of, is_linear
from slsolver.kernel.terms.formulas import Formula, Quantified, conjuncts, subformulas
from slsolver.logic.equations import has_theory
from slsolver.pure.instances import instances_for

if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.kernel.pure.decider import Instances
    from slsolver.pure.solver import PureSolver


class Justifier(Decider):
    """Answers as `solver` does, and adds the instances for each answer to the list it was `given`.

    An answer for which there is no such list goes to `refutations`.
    """

    def __init__(self, solver: PureSolver) -> None:
        self.budget, self.locations, self.hints = solver.budget, solver.locations, solver.hints
        self.refutations: dict[tuple[Formula, ...], Instances] = {}
        self._solver = solver
        self._checker = Checker(locations=solver.locations)
        self._found: dict[tuple[Formula, ...], Instances | None] = {}
        self._instances: Instances | None = None

    def context(self, formulas: Iterable[Formula] = ()) -> Facts:
        return _Question(self, conjuncts(formulas))

    def given(self, instances: Instances) -> Decider:
        justifier = copy(self)
        justifier._instances = instances
        return justifier

    def refutes(self, formulas: tuple[Formula, ...], is_known: bool = False) -> bool:
        if not is_known and not self._solver.context(formulas).refuted():
            return False
        is_plain = all(map(self._has_plain_quantifiers, formulas))
        if is_plain and not any(map(has_theory, formulas)):
            return True
        found = self._justified(formulas, is_plain)
        if self._instances is not None:
            self._instances += [each for each in found or () if each not in self._instances]
        elif found:
            self.refutations[formulas] = found
        return self._instances is not None or found is not None

    def _has_plain_quantifiers(self, formula: Formula) -> bool:
        """Whether the back end decides those that our own procedures might open."""
        binders = [expression_of(f) for f in subformulas([formula]) if isinstance(f, Quantified)]
        return all(is_linear(binder, self.keeps_size) for binder in binders)

    def _justified(self, formulas: tuple[Formula, ...], is_plain: bool) -> Instances | None:
        """From the smallest part of the query that is contradictory, if that does for the whole."""
        context = self._solver.context(formulas)
        if is_plain and self._solver.is_refuted_without_theories(context):
            return []
        theories, variables = self._solver.theories, {v for f in formulas for v in f.variables}
        for group in theories.groups(context):
            is_derived = not all(variables.issuperset(formula.variables) for formula in group)
            if not is_derived and theories.refutes(group):
                found = self._instances_for(tuple(group))
                if found is not None and (is_plain or self._suffice(found, formulas)):
                    return found
        found = self._instances_for(formulas)
        return self._solver.last_resort.refutation(formulas) if found is None else found

    def _instances_for(self, formulas: tuple[Formula, ...]) -> Instances | None:
        if formulas not in self._found:
            found = instances_for(formulas, self._solver)
            self._found[formulas] = found if self._suffice(found, formulas) else None
        return self._found[formulas]

    def _suffice(self, instances: Instances, formulas: tuple[Formula, ...]) -> bool:
        return self._checker.given(instances).context(formulas).refuted()


class _Question(Facts):
    def __init__(self, justifier: Justifier, formulas: tuple[Formula, ...]) -> None:
        self._justifier = justifier
        self._formulas = formulas

    def assume(self, formulas: Iterable[Formula]) -> Facts:
        return _Question(self._justifier, conjuncts([*self._formulas, *formulas]))

    def refuted(self) -> bool:
        return self._justifier.refutes(self._formulas)

    def implies(self, formula: Formula) -> bool:
        return all(map(self._justifier.refutes, self._denials(formula)))

    def implies_by_cases(self, formula: Formula) -> bool:
        """Only an invariant asks this, and the kernel has accepted it."""
        return all(self._justifier.refutes(each, is_known=True) for each in self._denials(formula))

    def _denials(self, formula: Formula) -> list[tuple[Formula, ...]]:
        owed = [claim for claim in conjuncts([formula]) if claim not in self._formulas]
        return [conjuncts([*self._formulas, claim.negate()]) for claim in owed]
