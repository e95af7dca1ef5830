"""The rules for induction on values. `rules.py` says what a rule is, and applies these too."""

from __future__ import annotations

from slsolver.kernel.conclusions import (
    Conclusion,
    HeapRule,
    Premises,
    grown,
    pick,
    require_fresh,
    require_implied,
    well_sorted,
)
from slsolver.kernel.proof import Variables
from slsolver.kernel.pure.decider import Rejected, require
from slsolver.kernel.sorting import is_well_sorted
from slsolver.kernel.terms.expressions import (
    Apply,
    Expression,
    numeral,
    relation,
    substitute,
    sum_of,
)
from slsolver.kernel.terms.formulas import Constraint, Formula, conjuncts, linear
from slsolver.kernel.terms.heaps import ANY_HEAP, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import BOOL, DATATYPE, INT, INTEGER, Sort, Term, Var, bound

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable


class Destruct(HeapRule):
    """p |- false  from  p[C(ys)/x] |- false  for each constructor C of x's datatype.

    `fresh` has the new variables of each constructor. Each is smaller than x.
    """

    variable: Var
    fresh: tuple[Variables, ...]

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        facts, sort = facts_about_values(goal.sequent), self.variable.sort
        require(0 < len(sort.constructors) == len(self.fresh), "not every case is covered", sort)
        premises = []
        for made, fresh in zip(sort.constructors, self.fresh, strict=True):
            require_fresh(goal, fresh, [field.nil for _, field in made.fields])
            built = {self.variable: Apply("construct", fresh, sort, made)}
            premises.append((about_values([substitute(fact, built) for fact in facts]), False))
        return premises


class Specialise(HeapRule):
    """L |- R  from  p |- false  and  L & not p[ts/xs] |- R.

    The first premise is the hypothesis. Each of the `measures` is an integer term that falls:
    F => 0 <= m and m[ts/xs] < m.
    """

    values: dict[Var, Term]
    measures: tuple[Term, ...]

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        assert lemma is not None
        require(not any(v.is_nil for v in self.values), "nil is replaced", lemma)
        values = {v: well_sorted(value, v.sort) for v, value in self.values.items()}
        for measure in [well_sorted(each, INT) for each in self.measures]:
            require_implied(goal, [falls(measure, substitute(measure, values))])
        facts = [substitute(fact, values) for fact in facts_about_values(lemma)]
        denial = Constraint(relation("and", relation("true"), *facts), False)
        return [(lemma, False), (grown(goal, (), SymbolicHeap((), (denial,))), False)]


def falls(measure: Expression, after: Expression) -> Formula:
    is_natural = relation("<=", numeral(0), measure)
    return Constraint(relation("and", is_natural, relation("<", after, measure)), True)


def about_values(facts: Iterable[Expression]) -> Sequent:
    """That the facts cannot all hold, on whatever heap."""
    atoms = [fact if isinstance(fact, Apply) else relation("and", fact) for fact in facts]
    return Sequent(SymbolicHeap((ANY_HEAP,), conjuncts(Constraint(a, True) for a in atoms)), ())


def facts_about_values(sequent: Sequent) -> list[Expression]:
    """The inverse of `about_values`."""
    facts = [fact for fact in sequent.left.pure if isinstance(fact, Constraint)]
    is_pure = sequent.left.atoms == (ANY_HEAP,) and len(facts) == len(sequent.left.pure)
    require(is_pure and not sequent.right, "this is about more than values", sequent)
    return [f.expression if f.positive else relation("not", f.expression) for f in facts]


class ValueInduction(HeapRule):
    """L |- R  from  L & forall x, y. p |- R,  if F => each case of an induction on x.

    `law` is a `forall`, proved by induction on its variable at this position. Only certificates of
    version 2 use this rule.
    """

    law: Formula
    variable: int

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        law = self.law
        if not isinstance(law, Constraint) or not law.positive or law.expression.op != "forall":
            raise Rejected("the law is not universal", law)
        require(is_well_sorted(law.expression), "ill sorted", law)
        [variable] = pick(law.expression.value, [self.variable])
        require(variable.sort.kind in (INTEGER, DATATYPE), "there is no induction on", variable)
        for hypotheses, claim in induction_cases(law.expression, variable):
            require(goal.context.assume(hypotheses).implies(claim), "this case fails", claim)
        return [(grown(goal, (), SymbolicHeap((), (law,))), False)]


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
