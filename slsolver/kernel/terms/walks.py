"""What terms and definitions are made of. Each walk is breadth first, and meets a thing once."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, TypeVar

    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.symbols import Term

    Thing = TypeVar("Thing")
    AnyTerm = TypeVar("AnyTerm", bound=Term)


def reachable(
    roots: Iterable[Thing], successors: Callable[[Thing], Iterable[Thing]]
) -> list[Thing]:
    """The roots, and then all that follows from them."""
    found = list(dict.fromkeys(roots))
    seen = set(found)
    for thing in found:
        for successor in successors(thing):
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found


def subterms(roots: Iterable[AnyTerm]) -> list[AnyTerm]:
    """Those under a binder may mention its variables."""
    return reachable(roots, _operands)


def with_definitions(roots: Iterable[AnyTerm]) -> list[AnyTerm]:
    """The subterms, and those of each function that is called, directly or not."""
    return reachable(roots, _operands_and_body)


def callees(function: Function) -> list[Function]:
    body = subterms([function.body] if function.body else [])
    return list(dict.fromkeys(term.value for term in body if term.op == "call"))


def is_recursive_function(function: Function) -> bool:
    """Whether it calls itself, at once or through others."""
    return function in reachable(callees(function), callees)


def _operands(term: Term) -> Any:
    return term.args


def _operands_and_body(term: Term) -> Any:
    has_body = term.op == "call" and term.value.body is not None
    return (*term.args, term.value.body) if has_body else term.args
