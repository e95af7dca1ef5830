"""Walks over terms and definitions, which may be very deep and may share their parts."""

from __future__ import annotations

from slsolver.kernel.terms.symbols import BOOL, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Generator, Iterable
    from typing import Any, TypeVar

    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.symbols import Term

    Thing = TypeVar("Thing")
    AnyTerm = TypeVar("AnyTerm", bound=Term)
    Result = TypeVar("Result")
    Recursive = Generator[Any, Any, Result]

# How an operator passes on the sign of a term: 1 is positive, -1 negative, 0 both.
_SIGNS = {"not": (-1,), "wand": (-1, 1), "ite": (0, 1, 1)}
_MONOTONE = ("and", "or", "sep", "exists", "forall")
_MAX_PIECES = 2000


def reachable(
    roots: Iterable[Thing], successors: Callable[[Thing], Iterable[Thing]]
) -> list[Thing]:
    """The roots, and then all that follows from them: breadth first, and each thing once."""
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


def occurring(
    variables: Collection[Var], roots: list[Term], axioms: Iterable[Function]
) -> list[Var]:
    """Those that the terms mention, or the definitions of these functions."""
    bodies = [function.body for function in axioms if function.body]
    terms = with_definitions([*roots, *bodies]) if variables else []
    return list(filter({term.value for term in terms if term.op == "var"}.__contains__, variables))


def free_in(roots: list[Term]) -> dict[Var, Term]:
    """The variables that the terms mention and do not bind, but for nil, each with its term."""
    parts = subterms(roots)
    bound = {v for part in parts if part.op in ("exists", "forall") for v in part.value}
    uses = [part for part in parts if part.op == "var"]
    return {use.value: use for use in uses if not (use.value.is_nil or use.value in bound)}


def signed_calls(roots: Iterable[Term]) -> dict[Function, bool]:
    """The functions that they call, each with whether it is a predicate used only positively."""

    def below(occurrence: tuple[Term, int]) -> list[tuple[Term, int]]:
        term, sign = occurrence
        signs = _SIGNS.get(term.op) or [1 if term.op in _MONOTONE else 0] * len(term.args)
        return [(arg, sign * own) for arg, own in zip(term.args, signs, strict=True)]

    calls: dict[Function, bool] = {}
    for term, sign in reachable([(root, 1) for root in roots], below):
        if term.op == "call":
            calls[term.value] = calls.get(term.value, True) and sign == 1 and term.sort is BOOL
    return calls


def _operands(term: Term) -> Any:
    return term.args


def _operands_and_body(term: Term) -> Any:
    has_body = term.op == "call" and term.value.body is not None
    return (*term.args, term.value.body) if has_body else term.args


def spelled_out(root: Thing, pieces: Callable[[Thing], list[Any]]) -> str:
    """The start of its text, which may be exponentially long. A piece is text or another thing."""
    written: list[str] = []
    pending: list[Any] = [root]
    while pending and len(written) < _MAX_PIECES:
        if isinstance(piece := pending.pop(), str | Var):
            written.append(str(piece))
        else:
            pending += reversed(pieces(piece))
    return "".join(written) + ("..." if pending else "")


def run(call: Recursive[Result]) -> Result:
    """Recursion that Python's stack does not limit: `r = yield f(x)` stands for `r = f(x)`."""
    stack = [call]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as returned:
            stack.pop()
            result = returned.value
    return result  # type: ignore[no-any-return]
