"""What terms and definitions are made of."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.logic.terms import Function, Term


def subterms(roots: Iterable[Term]) -> list[Term]:
    seen = dict.fromkeys(roots)
    terms = list(seen)
    for term in terms:
        for arg in term.args:
            if arg not in seen:
                seen[arg] = None
                terms.append(arg)
    return terms


def with_definitions(roots: Iterable[Term]) -> list[Term]:
    """The subterms, and those of each function that is called, directly or not."""
    seen = dict.fromkeys(roots)
    terms = list(seen)
    for term in terms:
        body = [term.value.body] if term.op == "call" and term.value.body else []
        for part in (*term.args, *body):
            if part not in seen:
                seen[part] = None
                terms.append(part)
    return terms


def callees(function: Function) -> list[Function]:
    body = subterms([function.body] if function.body else [])
    return list(dict.fromkeys([term.value for term in body if term.op == "call"]))


def recursive_among(functions: list[Function]) -> list[Function]:
    """Those that call themselves, at once or through others of the list."""
    calls = {function: set(callees(function)) for function in functions}
    found = []
    for function in functions:
        seen = set(calls[function])
        pending = list(seen)
        while pending and function not in seen:
            fresh = calls.get(pending.pop(), set()) - seen
            seen |= fresh
            pending += fresh
        if function in seen:
            found.append(function)
    return found
