"""Which defined functions call which. The translation and the evaluator both go by this."""

from __future__ import annotations

from functools import cache

from slsolver.kernel.terms.operators import SPATIAL
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import Term
from slsolver.kernel.terms.walks import reachable, signed_calls, subterms, with_definitions


class CallGraph:
    """It remembers its answers, so a function must have its body before it is asked about."""

    def __init__(self) -> None:
        self.terms = cache(lambda function: subterms(_body_of(function)))
        self.calls = cache(lambda f: {t.value: None for t in self.terms(f) if t.op == "call"})
        self.reached = cache(lambda function: reachable([function], self.calls))  # itself too
        self.reads_heap = cache(lambda f: any(map(self._has_spatial_operator, self.reached(f))))
        self._has_spatial_operator = cache(lambda f: any(t.op in SPATIAL for t in self.terms(f)))
        self._is_empty_body = cache(lambda f: self._is_empty_if_calls_are(f.body))
        self._components: dict[Function, list[Function]] = {}

    def component(self, function: Function) -> list[Function]:
        """The functions that are mutually recursive with it. Empty if it is not recursive."""
        if function not in self._components:
            callers: dict[Function, list[Function]] = {function: []}
            for caller in self.reached(function):
                for callee in self.calls(caller):
                    callers.setdefault(callee, []).append(caller)
            members = reachable(callers[function], callers.__getitem__)
            self._components.update(dict.fromkeys([function, *members], members))
        return self._components[function]

    def needs_empty_heap(self, term: Term) -> bool:
        """Whether it plainly holds of no other, by induction on derivations."""
        if not self._is_empty_if_calls_are(term):
            return False
        called = reachable([t.value for t in subterms([term]) if t.op == "call"], self.calls)
        return all(map(self._is_empty_body, filter(self.reads_heap, called)))

    def _is_empty_if_calls_are(self, term: Term) -> bool:
        is_empty: dict[Term, bool] = {}

        def visit(part: Term) -> bool:
            if part not in is_empty:
                if part.op in ("and", "or", "sep", "exists"):
                    is_empty[part] = (any if part.op == "and" else all)(map(visit, part.args))
                else:
                    is_call = part.op == "call" and self.reads_heap(part.value)
                    is_empty[part] = is_call or part.op == "emp"
            return is_empty[part]

        return visit(term)

    def is_monotone(self, function: Function) -> bool:
        """Whether its own recursive calls are all of predicates, in positive places."""
        is_positive = signed_calls(_body_of(function)) if self.component(function) else {}
        return all(is_positive.get(callee, True) for callee in self.component(function))


def is_spatial(term: Term) -> bool:
    return any(part.op in SPATIAL for part in with_definitions([term]))


def _body_of(function: Function) -> list[Term]:
    return [] if function.body is None else [function.body]
