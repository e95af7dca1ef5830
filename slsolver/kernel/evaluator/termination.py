"""Whether recursive functions terminate, by the size-change principle (Lee, Jones and Ben-Amram).

SMT-LIB reads a recursive definition as an axiom, and one that does not terminate may have no model.
A measure is a parameter of a datatype, ordered by size, or an integer term over the parameters.
A call relates the caller's measures to the callee's, given the conditions that lead to it. If along
every endless sequence of calls some measure would fall for ever, there is no such sequence.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.definitions import negation
from slsolver.kernel.evaluator.semantics import Semantics, bind
from slsolver.kernel.hints.measures import integer_measures
from slsolver.logic.expressions import (
    Apply,
    Expression,
    numeral,
    relation,
    subexpressions,
    substitute,
    variables_of,
)
from slsolver.logic.symbols import BOOL, INT, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.logic.terms import Function

    # A caller, a callee, and which of the callee's measures are at most which of the caller's,
    # each with whether it is less.
    Graph = tuple[Function, Function, frozenset[tuple[Expression, Expression, bool]]]


class Termination:
    def __init__(self, semantics: Semantics, component: frozenset[Function]) -> None:
        self.semantics = semantics
        self.component = component
        self.bodies = {f: body for f in component if (body := semantics.definitions.body(f))}

    def descents(self) -> dict[Function, list[int]] | None:
        """For each function, the arguments that bound its recursion. None if that is not shown."""
        if len(self.bodies) < len(self.component):
            return None
        calls = [(f, *call) for f, body in self.bodies.items() for call in self._calls(body, ())]
        measures: dict[Function, list[Expression]] = {
            f: [param for param in f.params if param.sort.constructors] for f in self.component
        }
        for uses_integers in (False, True):
            for function, body in self.bodies.items() if uses_integers else ():
                measures[function] += [
                    measure
                    for measure in integer_measures(function, body)
                    if measure.sort is INT
                    and self._is_independent(measure)
                    and set(variables_of(measure)) <= set(function.params)
                ]
            graphs = {self._graph(*call, measures) for call in calls}
            if self._always_descend(graphs):
                falling = {
                    v for *_, arcs in graphs for m, _, less in arcs if less for v in variables_of(m)
                }
                return {
                    f: [i for i, param in enumerate(f.params) if uses_integers or param in falling]
                    for f in self.component
                }
        return None

    def _recurses(self, term: Expression) -> bool:
        calls = [t for t in subexpressions([term]) if isinstance(t, Apply) and t.op == "call"]
        return any(call.value in self.component for call in calls)

    def _is_independent(self, term: Expression) -> bool:
        """Whether it can be used before these functions are known to have a meaning."""
        return not self._recurses(term) and not self.semantics.definitions.is_spatial(term)

    def _calls(
        self, term: Expression, guards: tuple[Expression, ...]
    ) -> Iterator[tuple[Apply, tuple[Expression, ...]]]:
        """Each recursive call, with conditions that hold whenever it is evaluated."""
        self.semantics.budget.spend()
        if not isinstance(term, Apply) or not self._recurses(term):
            return
        if term.op == "call" and term.value in self.component:
            yield term, tuple(filter(self._is_independent, guards))
        for index, arg in enumerate(term.args):
            known = term.args[: min(index, 1) if term.op == "ite" else index]
            if term.op == "or" or (term.op == "ite" and index == 2):
                known = tuple(map(negation, known))
            yield from self._calls(
                arg, guards + known if term.op in ("and", "or", "ite") else guards
            )

    def _graph(
        self,
        caller: Function,
        call: Apply,
        guards: tuple[Expression, ...],
        measures: dict[Function, list[Expression]],
    ) -> Graph:
        arcs = set()
        for measure in measures[call.value]:
            after = substitute(measure, bind(call.value.params, call.args))
            for before in measures[caller] if self._is_independent(after) else ():
                for is_less, claim in _claims(before, after):
                    refutation = relation("and", *guards, negation(claim))
                    closed = Apply("exists", (refutation,), BOOL, refutation.variables)
                    if not self.semantics.value(closed, {}, {}):
                        arcs.add((before, measure, is_less))
                        break
        return caller, call.value, frozenset(arcs)

    def _always_descend(self, graphs: set[Graph]) -> bool:
        paths, seen = list(graphs), set(graphs)
        for path in paths:
            self.semantics.budget.spend(len(graphs))
            is_loop = path[0] is path[1] and _joined(path, path) == path
            if is_loop and not any(is_less and a == b for a, b, is_less in path[2]):
                return False
            longer = {_joined(path, graph) for graph in graphs if graph[0] is path[1]} - seen
            paths += longer
            seen |= longer
        return True


def _claims(before: Expression, after: Expression) -> Iterator[tuple[bool, Expression]]:
    """Formulas that would show `after` to be less than `before`, and then at most it."""
    if before.sort is INT and after.sort is INT:
        yield (
            True,
            relation("and", relation("<", after, before), relation("<=", numeral(0), before)),
        )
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


def _joined(first: Graph, second: Graph) -> Graph:
    arcs = {(a, d, x or y) for a, b, x in first[2] for c, d, y in second[2] if b == c}
    return first[0], second[1], frozenset(arcs - {(a, b, False) for a, b, less in arcs if less})
