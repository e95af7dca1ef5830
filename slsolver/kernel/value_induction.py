"""The cases of an induction on a datatype's structure, or on an integer above zero."""

from __future__ import annotations

from slsolver.kernel.terms.expressions import Apply, Expression, substitute, sum_of
from slsolver.kernel.terms.formulas import Constraint, Formula, linear
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Var, bound


def induction_cases(law: Apply, variable: Var) -> list[tuple[list[Formula], Formula]]:
    """Hypotheses and a claim. If each claim follows from its hypotheses, the `forall` holds."""
    others = tuple(other for other in law.value if other is not variable)
    general = Apply("forall", law.args, BOOL, others)

    def at(value: Expression) -> Formula:
        instance = substitute(general, {variable: value})
        assert isinstance(instance, Apply)
        return Constraint(instance, True)

    if variable.sort is INT:
        n = _arbitrary(INT, 0)
        is_small = linear([(n, 1)], 0, "<=")
        return [([is_small], at(n)), ([is_small.negate(), at(sum_of([(n, 1)], -1))], at(n))]
    cases = []
    for constructor in variable.sort.constructors:
        fields = tuple(_arbitrary(sort, i) for i, (_, sort) in enumerate(constructor.fields))
        hypotheses = [at(field) for field in fields if field.sort is variable.sort]
        cases.append((hypotheses, at(Apply("construct", fields, variable.sort, constructor))))
    return cases


def _arbitrary(sort: Sort, position: int) -> Var:
    """No fact speaks of it: the sizes of atoms have the numbers from 0 up."""
    return bound(sort, -1 - position)
