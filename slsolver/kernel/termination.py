"""Whether recursive functions terminate, so that their equations have exactly one solution.

    f(k) = if k <= 0 then 0 else 1 + f(k - 1)       terminates: 0 < k gives 0 <= k and k - 1 < k
    f(k) = if k = 0 then 0 else 1 + f(k - 1)        may not

A measure is a parameter of a datatype, ordered by size, or an integer term over the parameters.
A call relates the caller's measures to the callee's, given the conditions that lead to it, and
`size_change.py` does the rest.
"""

from __future__ import annotations

from slsolver.kernel.size_change import endless
from slsolver.kernel.terms.calls import CallGraph
from slsolver.kernel.terms.expressions import BINDERS, Apply, numeral, relation, substitute
from slsolver.kernel.terms.formulas import Constraint
from slsolver.kernel.terms.symbols import BAG, BOOL, INT, SEQUENCE, SET, Var
from slsolver.kernel.terms.walks import reachable, subterms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from slsolver.kernel.pure.decider import Decider, Meter
    from slsolver.kernel.size_change import Arcs
    from slsolver.kernel.terms.expressions import Expression
    from slsolver.kernel.terms.problem import Function

    Bodies = dict[Function, Expression]
    Measures = dict[Function, list[Expression]]

SIZES = {SET: "set.card", BAG: "bag.card", SEQUENCE: "seq.len"}


def always_terminates(function: Function, solver: Decider) -> bool:
    """For a closed function: true only if its recursion terminates in every model."""

    def is_impossible(formula: Apply) -> bool:
        return solver.context([Constraint(formula, True)]).refuted()

    bodies: Any = {each: each.body for each in CallGraph().component(function)}
    return descents(bodies, is_impossible, solver.budget) is not None


def descents(
    bodies: Bodies, is_impossible: Callable[[Apply], bool], meter: Meter
) -> dict[Function, list[int]] | None:
    """For mutually recursive functions, the arguments that bound each. None if that is not shown.

    `is_impossible` may say that an `and` is false for all values of its variables. It is given
    no call of these functions, which are not yet known to have a meaning.
    """
    calls = _Calls(bodies, is_impossible, meter)
    measures: Measures = {
        f: [param for param in f.params if param.sort.constructors] for f in bodies
    }
    if endless(edges := calls.edges(measures), meter) is None:
        falling = {old for f in edges for _, own in edges[f] for old, _, is_less in own if is_less}
        return {f: [at for at, p in enumerate(f.params) if p in falling] for f in bodies}
    for function, body in bodies.items():
        measures[function] += filter(calls.is_usable, _integer_measures(function, body))
    if endless(calls.edges(measures), meter) is None:
        return {f: [*range(len(f.params))] for f in bodies}
    return None


class _Calls:
    """The recursive calls in each body, each with the conditions that lead to it."""

    def __init__(
        self, bodies: Bodies, is_impossible: Callable[[Apply], bool], meter: Meter
    ) -> None:
        self._is_impossible, self._meter = is_impossible, meter
        self._recursing = _terms_that_recurse(bodies)
        self._calls = {
            f: [each for each in reachable([(body, ())], self._below) if _is_call(each[0], bodies)]
            for f, body in bodies.items()
        }

    def is_usable(self, term: Expression) -> bool:
        return self._recursing.isdisjoint(subterms([term]))

    def edges(self, measures: Measures) -> dict[Function, list[tuple[Function, Arcs]]]:
        return {
            f: [
                (call.value, frozenset(self._arcs(f, call, guards, measures)))
                for call, guards in own
            ]
            for f, own in self._calls.items()
        }

    def _below(self, guarded: Any) -> Iterator[Any]:
        term, guards = guarded
        self._meter.spend()
        if term.op in BINDERS:  # one definition that is expanded twice binds the same variables
            guards = tuple(guard for guard in guards if set(term.value).isdisjoint(guard.variables))
        for index, operand in enumerate(term.args):
            if operand in self._recursing:
                yield operand, (*guards, *filter(self.is_usable, _conditions(term, index)))

    def _arcs(self, caller: Function, call: Any, guards: Any, measures: Measures) -> Iterator[Any]:
        arguments = dict(zip(call.value.params, call.args, strict=True))
        for measure in measures[call.value]:
            after = substitute(measure, arguments)
            for before in measures[caller] if self.is_usable(after) else ():
                for is_less, claim in _comparisons(before, after):
                    if self._is_impossible(relation("and", *guards, relation("not", claim))):
                        yield before, measure, is_less
                        break


def _is_call(term: Expression, bodies: Bodies) -> bool:
    return term.op == "call" and term.value in bodies


def _terms_that_recurse(bodies: Bodies) -> set[Expression]:
    parents: dict[Expression, list[Expression]] = {}
    terms = subterms(bodies.values())
    for term in terms:
        for operand in term.args:
            parents.setdefault(operand, []).append(term)
    calls = [term for term in terms if _is_call(term, bodies)]
    return set(reachable(calls, lambda term: parents.get(term, ())))


def _integer_measures(function: Function, body: Expression) -> list[Expression]:
    """The parameters, their sizes, and the gaps in the body's inequalities."""
    found: list[Expression] = [param for param in function.params if param.sort is INT]
    found += [Apply(SIZES[p.sort.kind], (p,), INT) for p in function.params if p.sort.kind in SIZES]
    in_scope = {*function.params, *body.variables}
    for term in subterms([body]):
        if term.op in ("<", "<=") and in_scope.issuperset(term.variables):
            found += [Apply("-", term.args, INT), Apply("-", term.args[::-1], INT)]
    return list(dict.fromkeys(found))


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
