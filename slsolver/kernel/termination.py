"""Whether recursive functions terminate, so that their equations have exactly one solution.

    f(k) = if k <= 0 then 0 else 1 + f(k - 1)       terminates: 0 < k gives 0 <= k and k - 1 < k
    f(k) = if k = 0 then 0 else 1 + f(k - 1)        may not

A measure is a parameter of a datatype, ordered by size, or an integer term over the parameters.
A call relates the caller's measures to the callee's, given the conditions that lead to it, and
`size_change.py` does the rest.
"""

from __future__ import annotations

from slsolver.kernel.hints.measures import integer_measures
from slsolver.kernel.pure.decider import Decider, Meter
from slsolver.kernel.size_change import endless
from slsolver.kernel.terms.expressions import (
    BINDERS,
    Apply,
    Expression,
    numeral,
    relation,
    substitute,
)
from slsolver.kernel.terms.formulas import Constraint
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import BOOL, INT, Var
from slsolver.kernel.terms.walks import (
    callees,
    reachable,
    subterms,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from slsolver.kernel.size_change import Arcs

    Guarded = tuple[Expression, tuple[Expression, ...]]  # a term, and what holds when it is reached
    Measures = dict[Function, list[Expression]]


def always_terminates(function: Function, solver: Decider) -> bool:
    """For a closed function: true only if its recursion terminates in every model."""

    def is_impossible(formula: Apply) -> bool:
        return solver.context([Constraint(formula, True)]).refuted()

    group = [
        each for each in reachable([function], callees) if function in reachable([each], callees)
    ]
    bodies: dict[Function, Any] = {each: each.body for each in group}
    return Termination(bodies, lambda _: True, is_impossible, solver.budget).descents() is not None


class Termination:
    """`bodies` are those of mutually recursive functions.

    `is_impossible` may say that a formula is false for all values of its variables. It is given
    only terms that are `is_plain` and call none of these functions.
    """

    def __init__(
        self,
        bodies: dict[Function, Expression],
        is_plain: Callable[[Expression], bool],
        is_impossible: Callable[[Apply], bool],
        budget: Meter,
    ) -> None:
        self._bodies = bodies
        self._is_plain = is_plain
        self._is_impossible = is_impossible
        self._budget = budget
        self._recursing = self._terms_that_recurse()
        self._calls = {function: self._guarded_calls(body) for function, body in bodies.items()}

    def descents(self) -> dict[Function, list[int]] | None:
        """For each function, the arguments that bound its recursion. None if that is not shown."""
        structures: Measures = {
            f: [param for param in f.params if param.sort.constructors] for f in self._bodies
        }
        if (falling := self._falling(structures)) is not None:
            return {f: [i for i, p in enumerate(f.params) if p in falling] for f in self._bodies}
        measures = {f: structures[f] + self._integer_measures(f) for f in self._bodies}
        if self._falling(measures) is not None:
            return {f: list(range(len(f.params))) for f in self._bodies}
        return None

    def _integer_measures(self, function: Function) -> list[Expression]:
        body = self._bodies[function]
        in_scope = {*function.params, *body.variables}
        return [
            measure
            for measure in integer_measures(function, body)
            if measure.sort is INT
            and in_scope.issuperset(measure.variables)
            and self._is_usable(measure)
        ]

    def _falling(self, measures: Measures) -> set[object] | None:
        """The measures that some call makes smaller, or None if the calls might never end."""
        edges = {
            caller: [
                (call.value, self._arcs(measures[caller], measures[call.value], call, guards))
                for call, guards in calls
            ]
            for caller, calls in self._calls.items()
        }
        if endless(edges, self._budget) is not None:
            return None
        every_arc = [arc for leaving in edges.values() for _, arcs in leaving for arc in arcs]
        return {old for old, _, is_less in every_arc if is_less}

    def _arcs(
        self,
        of_caller: list[Expression],
        of_callee: list[Expression],
        call: Apply,
        guards: tuple[Expression, ...],
    ) -> Arcs:
        arguments = dict(zip(call.value.params, call.args, strict=True))
        usable = list(filter(self._is_usable, guards))
        arcs = set()
        for measure in of_callee:
            after = substitute(measure, arguments)
            for before in of_caller if self._is_usable(after) else ():
                for is_less, claim in _comparisons(before, after):
                    if self._is_impossible(relation("and", *usable, relation("not", claim))):
                        arcs.add((before, measure, is_less))
                        break
        return frozenset(arcs)

    def _is_recursive_call(self, term: Expression) -> bool:
        return term.op == "call" and term.value in self._bodies

    def _is_usable(self, term: Expression) -> bool:
        """Whether it can be used before these functions are known to have a meaning."""
        return not any(map(self._is_recursive_call, subterms([term]))) and self._is_plain(term)

    def _terms_that_recurse(self) -> set[Expression]:
        parents: dict[Expression, list[Expression]] = {}
        terms = subterms(self._bodies.values())
        for term in terms:
            for operand in term.args:
                parents.setdefault(operand, []).append(term)
        calls = filter(self._is_recursive_call, terms)
        return set(reachable(calls, lambda term: parents.get(term, ())))

    def _guarded_calls(self, body: Expression) -> list[tuple[Apply, tuple[Expression, ...]]]:
        root: Guarded = (body, ())
        return [
            (term, guards)
            for term, guards in reachable([root], self._guarded_operands)
            if isinstance(term, Apply) and self._is_recursive_call(term)
        ]

    def _guarded_operands(self, guarded: Guarded) -> Iterator[Guarded]:
        term, guards = guarded
        self._budget.spend()
        if isinstance(term, Var):
            return
        if term.op in BINDERS:  # one definition that is expanded twice binds the same variables
            guards = tuple(guard for guard in guards if set(term.value).isdisjoint(guard.variables))
        for index, operand in enumerate(term.args):
            if operand in self._recursing:
                yield operand, (*guards, *_conditions(term, index))


def _conditions(term: Apply, index: int) -> tuple[Expression, ...]:
    """What holds whenever the operand at this index matters to the term's value."""
    if term.op == "and":
        return term.args[:index]
    if term.op == "or":
        return tuple(relation("not", earlier) for earlier in term.args[:index])
    if term.op == "ite" and index > 0:
        test = term.args[0]
        return (test if index == 1 else relation("not", test),)
    return ()


def _comparisons(before: Expression, after: Expression) -> Iterator[tuple[bool, Expression]]:
    """Formulas that would show `after` to be less than `before`, and then at most it."""
    if before.sort is INT and after.sort is INT:
        is_bounded = relation("<=", numeral(0), before)
        yield True, relation("and", relation("<", after, before), is_bounded)
        yield False, relation("<=", after, before)
        return
    whole, testers = after, []
    while isinstance(whole, Apply) and whole.op == "select":
        testers.append(Apply("is", whole.args, BOOL, whole.value[0]))
        whole = whole.args[0]
    if testers and whole is before and after.sort is not INT:
        yield True, relation("and", *testers)
    elif before.sort is after.sort and (after is before or not isinstance(after, Var)):
        yield False, relation("=", after, before)
