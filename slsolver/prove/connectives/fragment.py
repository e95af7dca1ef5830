"""Which problems go straight to the tableau. Every run asks, so this imports little."""

from __future__ import annotations

from slsolver.kernel.terms.operators import SPATIAL
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import Term


class _Recursive(Exception):
    pass


def is_boolean(problem: Problem) -> bool:
    """Whether it calls nothing recursive, and is more than a question about symbolic heaps.

    To put such a problem as sequents could take exponentially many of them.
    """
    spatial: dict[Term, bool] = {}
    try:
        for assertion in problem.assertions:
            _mark_spatial(assertion, spatial, [])
    except _Recursive:
        return False
    asserted = 0
    pending = [(assertion, True) for assertion in problem.assertions]
    seen = set()
    for literal in pending:
        term, positive = literal
        if not spatial[term] or literal in seen:
            continue
        seen.add(literal)
        if term.op == "not":
            pending.append((term.args[0], not positive))
        elif term.op == ("and" if positive else "or"):
            pending.extend([(arg, positive) for arg in term.args])
        elif _is_symbolic_heap(term, spatial):
            asserted += positive
        else:
            return True
    return asserted > 1


def _mark_spatial(term: Term, spatial: dict[Term, bool], active: list[Function]) -> bool:
    if term not in spatial:
        found = term.op in SPATIAL
        if term.op == "call" and term.value.body is not None:
            if term.value in active:
                raise _Recursive
            found = _mark_spatial(term.value.body, spatial, [*active, term.value])
        for arg in term.args:
            found |= _mark_spatial(arg, spatial, active)
        spatial[term] = found
    return spatial[term]


def _is_symbolic_heap(term: Term, spatial: dict[Term, bool]) -> bool:
    """A predicate that is defined by cases counts as an atom, if each case is a symbolic heap."""
    pending = {term: None}
    while pending:
        parts: dict[Term, None] = {}
        for node in pending:
            inner = [arg for arg in node.args if spatial[arg]]
            if node.op == "call" and not inner:
                body = node.value.body
                inner = [c for c in (body.args if body.op == "or" else [body]) if spatial[c]]
            elif node.op not in ("pto", "emp", "sep", "and", "exists"):
                return False
            if node.op == "and" and len(inner) > 1:
                return False
            parts.update(dict.fromkeys(inner))
        pending = parts
    return True
