"""Functions. An uninterpreted one needs only congruence. A recursive one equals its body.

A call is rewritten to the body when the arguments that the body inspects are constructors or
numerals, or nothing else blocks it. Any other call gets that equation as a lemma.
"""

from __future__ import annotations

from collections.abc import Container, Iterable
from functools import lru_cache

from slsolver.kernel.terms.expressions import Apply, ClosedFunction, Expression
from slsolver.kernel.terms.symbols import BOOL, COLLECTIONS, INT, INTEGER, Var
from slsolver.kernel.terms.walks import subterms
from slsolver.pure.theories.theory import FALSE, TRUE, NormalForms, Theory, args_of

MAX_NESTING = 200  # of unfoldings, since a definition need not terminate
_COUNTED = (INTEGER, *COLLECTIONS)
_TESTS = ("=", "distinct", "<=", "<")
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
        is_explicit = positions and all(_is_explicit(term.args[index]) for index in positions)
        return unfolded(term, terms) if is_explicit or not blocker(term, terms) else term

    def lemmas(
        self, term: Apply, operators: Container[str], terms: NormalForms
    ) -> Iterable[Expression]:
        if term.value.body is not None:
            yield terms.holds("=", term, _body(term, terms))


def unfolded(call: Apply, terms: NormalForms) -> Expression:
    terms.unfoldings += 1
    try:
        return _body(call, terms)
    finally:
        terms.unfoldings -= 1


def blocker(call: Apply, terms: NormalForms) -> Expression | None:
    """What its next step waits for: the constructor of this value, or the truth of this test.

    It is the call itself if the function recurses whatever its arguments are.
    """
    guards, values = _guards(call.value), dict(zip(call.value.params, call.args, strict=True))
    seen: set[Expression] = set()

    def first_in(term: Expression) -> Expression | None:
        if term in seen:
            return None
        seen.add(term)
        args = list(term.args)
        for place, arg in enumerate(args):
            if found := first_in(arg):
                return found
            if term.op in ("and", "or", "ite") and _is_test(arg):
                truth = terms.instance(arg, values)
                if term.op == "ite" and not place and truth in (TRUE, FALSE):
                    return first_in(args[1 if truth is TRUE else 2])
                if truth is {"and": FALSE, "or": TRUE}.get(term.op):
                    return None
        subject = terms.instance(guards[term], values) if term in guards else TRUE
        return None if subject.op in ("construct", "true", "false") else subject

    return first_in(call.value.body) if guards else call


@lru_cache(maxsize=256)
def _guards(function: ClosedFunction) -> dict[Expression, Expression]:
    """The parts of its body that look into a parameter or test a counter, each with its subject."""
    assert function.body is not None
    parts = subterms([function.body])
    counters = {v for v in _changed(parts) if v.sort.kind in _COUNTED}
    found: dict[Expression, Expression] = {}
    for part in parts:
        if _looks_at_constructor(part):
            found.update((part, arg) for arg in part.args if _whole_of(arg) in function.params)
        elif part.op in _TESTS and not counters.isdisjoint(part.variables) and _is_plain(part):
            found[part] = part
    return found


def _changed(parts: Iterable[Expression]) -> set[Var]:
    """The variables from which an operator computes an argument of a recursive call."""
    calls = [part for part in parts if part.op == "call" and part.value.body is not None]
    computed = [arg for call in calls for arg in call.args if arg.op not in ("var", "call")]
    return {variable for arg in computed for variable in arg.variables}


def _looks_at_constructor(term: Expression) -> bool:
    has_constant = any(arg.op == "construct" and not arg.args for arg in term.args)
    return term.op in ("is", "select") or (term.op == "=" and has_constant)


def _whole_of(term: Expression) -> Expression:
    return _whole_of(term.args[0]) if term.op == "select" else term


def _is_test(term: Expression) -> bool:
    return term.sort is BOOL and all(part.op != "call" for part in subterms([term]))


def _is_plain(test: Expression) -> bool:
    """Whether it reads no element of a structure, and so is about its size."""
    return all(part.op not in ("call", "select", "seq.nth") for part in subterms([test]))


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
    changed = {variable for variable in _changed(parts) if variable.sort is INT}
    compared = [part for part in parts if part.op in ("=", "<=", "<")]
    return {variable for part in compared for variable in part.variables if variable in changed}


def _is_explicit(term: Expression) -> bool:
    if parts := args_of(term, "seq.++"):
        return all(map(_is_explicit, parts))
    return term.op in _VALUES


def _body(call: Apply, terms: NormalForms) -> Expression:
    return terms.instance(call.value.body, dict(zip(call.value.params, call.args, strict=True)))
