"""A more general goal, which has a stronger hypothesis. Each step is kept only if tests allow it.

before   sorted(sort(t)) & h != k & !sorted(insert(h, sort(t)))
after    sorted(u) & !sorted(insert(h, u))
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from slsolver.kernel.pure.lowering import expression_of
from slsolver.kernel.terms.expressions import Apply, Expression, substitute
from slsolver.kernel.terms.formulas import Formula, conjuncts
from slsolver.kernel.terms.symbols import BOOL, Var
from slsolver.kernel.value_rules import Specialise, about_values
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.remembering import mentions_heap
from slsolver.prove.values.simplify import solved_for
from slsolver.prove.values.workbench import (
    Facts,
    facts_of,
    is_call,
    outline,
    parts,
    passes_tests,
    size,
    variables_of,
    workbench,
)
from slsolver.pure.theories.functions import inspected


def by_lemma(goal: Goal, facts: Facts, values: dict[Var, Expression]) -> tuple[Goal, Goal]:
    """The goal that these facts cannot hold, and the given one once it knows that at the values.

    The lemma has variables of its own, so that its proof stands alone and can be used again.
    """
    names = {variable: variable.fresh() for variable in variables_of(facts)}
    lemma = goal.beside(about_values([substitute(fact, names) for fact in facts]))
    step = Specialise({name: values.get(old, old) for old, name in names.items()}, ())
    return lemma, goal.then(step, lemma)


def by_claim(goal: Goal, claim: Formula) -> tuple[Goal, Goal]:
    """For a goal with a heap: that its facts imply the claim, and itself once it knows that."""
    atoms, analysis = goal.left.atoms, goal.analysis
    known = [*goal.left.pure, claim.negate()]
    if not passes_tests(goal, claim):  # a needless fact would weaken the hypothesis
        known += [*analysis.bounds(atoms), *analysis.contents(atoms)]
    return by_lemma(goal, [expression_of(p) for p in conjuncts(known) if not mentions_heap(p)], {})


def generalised(attempt: Attempt) -> Iterator[Move]:
    goal, own = attempt.goal, facts_of(attempt.goal)
    if attempt.is_lemma:
        return
    found = [_Generalisation(start, attempt).widest() for start in _starts(own, attempt)]
    if len(own) > 2:  # of two facts, `widest` keeps a condition that is needed
        found.append(_Generalisation(own, attempt).with_variables().widest())
    seen = {outline(own)}
    for facts, values in sorted(found, key=lambda each: sum(map(size, each[0]))):
        if outline(facts) not in seen:
            seen.add(outline(facts))
            lemma, rest = by_lemma(goal, facts, values)
            rest.close()
            yield Move([lemma], Risk.GUESS, lemma=lemma)


def _starts(facts: Facts, attempt: Attempt) -> Iterator[Facts]:
    """The facts with the equations for one function used up, and then as they are."""
    equated = parts(arg for fact in facts if fact.op == "=" for arg in fact.args)
    for function in dict.fromkeys(term.value for term in filter(is_call, equated)):
        used = facts
        while (fewer := _used_up(used, function, attempt)) is not None:
            yield (used := fewer)
    yield facts


def _used_up(facts: Facts, function: object, attempt: Attempt) -> Facts | None:
    """Without an equation, which has replaced a call of this function in the others."""
    bench = workbench(attempt.goal)
    for equation in [fact for fact in facts if fact.op == "="]:
        others = [fact for fact in facts if fact is not equation]
        for old in filter(is_call, parts(equation.args)):
            is_wanted = old.value is function and old in parts(others)
            if is_wanted and (new := solved_for(equation, old, bench)) is not None:
                used = bench.normal(bench.terms.replaced(fact, {old: new}) for fact in others)
                if not bench.can_hold(used, attempt.round.effort):
                    return used
    return None


class _Generalisation:
    """`values` has what each new variable stands for."""

    def __init__(self, facts: Facts, attempt: Attempt) -> None:
        self._facts = facts
        self._values: dict[Var, Expression] = {}
        self._bench = workbench(attempt.goal)
        self._effort = attempt.round.effort

    def widest(self) -> tuple[Facts, dict[Var, Expression]]:
        for fact in sorted(self._facts, key=size, reverse=True):
            self._try([other for other in self._facts if other is not fact])
        self.with_variables()
        for variable in variables_of(self._facts):
            name = self._name_for(variable)
            apart = [_renamed_where_inspected(fact, variable, name) for fact in self._facts]
            if {variable, name}.issubset(variables_of(apart)):
                self._try(apart)
        return self._facts, self._values

    def with_variables(self) -> _Generalisation:
        """Put variables for terms. Done before facts are dropped, it keeps those about them."""
        for term in sorted(self._candidates(), key=size, reverse=True):
            if term in parts(self._facts):
                name = self._name_for(term)
                self._try([self._bench.terms.replaced(fact, {term: name}) for fact in self._facts])
        return self

    def _candidates(self) -> list[Expression]:
        """The calls inside others, and the terms that occur twice."""
        terms = parts(self._facts)
        uses = Counter(arg for term in terms for arg in term.args)
        inner = {arg for term in terms if is_call(term) for arg in term.args if is_call(arg)}
        compound = [term for term in terms if _may_be_a_variable(term, terms)]
        return [term for term in compound if term in inner or uses[term] > 1]

    def _name_for(self, term: Expression) -> Var:
        name = Var(term.name if isinstance(term, Var) else "t", term.sort)
        self._values[name] = substitute(term, self._values)
        return name

    def _try(self, facts: Facts) -> None:
        facts = self._bench.normal(facts)
        if any(map(is_call, parts(facts))) and not self._bench.can_hold(facts, self._effort):
            self._facts = facts


def _may_be_a_variable(term: Expression, among: list[Expression]) -> bool:
    """Not a coefficient, since the arithmetic would no longer be linear."""
    if term.op == "int":
        return not any(other.op == "*" and term in other.args for other in among)
    return term.op in ("call", "construct", "+") and term.sort is not BOOL


def _renamed_where_inspected(term: Expression, variable: Var, name: Var) -> Expression:
    """`x + S(x)` becomes `name + S(x)`."""
    if term is variable:
        return name
    if (
        not isinstance(term, Apply)
        or variable not in term.variables
        or term.op in ("forall", "exists")
    ):
        return term
    places = inspected(term.value) if is_call(term) else range(len(term.args))
    args = [
        _renamed_where_inspected(arg, variable, name) if place in places else arg
        for place, arg in enumerate(term.args)
    ]
    return Apply(term.op, tuple(args), term.sort, term.value)
