"""Functions. An uninterpreted one needs only congruence. A recursive one equals its body.

A call is rewritten to the body when the arguments that the body inspects are constructors or
numerals. Any other call gets that equation as a lemma.
"""

from __future__ import annotations

from collections.abc import Container, Iterable
from functools import lru_cache

from slsolver.kernel.terms.expressions import Apply, ClosedFunction, Expression
from slsolver.kernel.terms.symbols import INT
from slsolver.kernel.terms.walks import subterms
from slsolver.pure.theories.theory import NormalForms, Theory, args_of

MAX_NESTING = 200  # of unfoldings, since a definition need not terminate
_VALUES = ("construct", "int", "value", "seq.empty", "seq.unit", "seq.++")


class Functions(Theory):
    operators = ("call",)

    def rewrite(self, term: Apply, terms: NormalForms) -> Expression:
        if term.value.body is None or terms.unfoldings > MAX_NESTING:
            return term
        positions = inspected(term.value)
        for index in positions:
            if choice := args_of(term.args[index], "ite"):
                before, after = term.args[:index], term.args[index + 1 :]
                calls = [
                    terms.make("call", term.sort, *before, branch, *after, value=term.value)
                    for branch in choice[1:]
                ]
                return terms.ite(choice[0], *calls)
        if not positions or not all(_is_explicit(term.args[index]) for index in positions):
            return term
        terms.unfoldings += 1
        try:
            return _body(term, terms)
        finally:
            terms.unfoldings -= 1

    def lemmas(
        self, term: Apply, operators: Container[str], terms: NormalForms
    ) -> Iterable[Expression]:
        if term.value.body is not None:
            yield terms.holds("=", term, _body(term, terms))


@lru_cache(maxsize=256)
def inspected(function: ClosedFunction) -> list[int]:
    """The positions of the parameters that the function recurses on, by the look of it."""
    assert function.body is not None
    parts = [part for part in subterms([function.body]) if isinstance(part, Apply)]
    opened = {part.args[0] for part in parts if part.op in ("select", "seq.extract")}
    chosen = _counters(parts) if opened.isdisjoint(function.params) else opened
    return [index for index, param in enumerate(function.params) if param in chosen]


def _counters(parts: list[Apply]) -> set[Expression]:
    """The integers that a body compares, and that it changes on the way to a recursive call."""
    calls = [part for part in parts if part.op == "call" and part.value.body is not None]
    computed = [arg for call in calls for arg in call.args if isinstance(arg, Apply)]
    changed = {variable for arg in computed for variable in arg.variables if variable.sort is INT}
    compared = [part for part in parts if part.op in ("=", "<=", "<")]
    return {variable for part in compared for variable in part.variables if variable in changed}


def _is_explicit(term: Expression) -> bool:
    if parts := args_of(term, "seq.++"):
        return all(map(_is_explicit, parts))
    return term.op in _VALUES


def _body(call: Apply, terms: NormalForms) -> Expression:
    return terms.instance(call.value.body, dict(zip(call.value.params, call.args, strict=True)))
