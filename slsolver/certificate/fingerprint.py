"""A hash of a problem, so that a certificate for another one is refused early and clearly."""

from __future__ import annotations

from hashlib import sha256

from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import Constructor, Sort, Term, Var


def fingerprint(problem: Problem) -> str:
    """A hash of the heap, the constants, the assertions and all that these mention."""
    numbers: dict[object, int] = {}
    things: list[object] = []

    def refer(thing: object) -> object:
        if isinstance(thing, tuple):
            return [refer(part) for part in thing]
        if isinstance(thing, Term | Sort | Constructor | Function):
            if thing not in numbers:
                numbers[thing] = len(things)
                things.append(thing)
            return (numbers[thing],)
        return thing

    roots = (tuple(problem.heap.items()), problem.constants, problem.assertions)
    digest = sha256(ascii(refer(roots)).encode())
    for thing in things:  # grows as references are met
        digest.update(ascii(refer(parts_of(thing))).encode())
    return f"sha256:{digest.hexdigest()}"


def parts_of(thing: object) -> tuple[object, ...]:
    if isinstance(thing, Var):
        return "variable", thing.name, thing.sort, thing.is_nil
    if isinstance(thing, Term):
        return "term", thing.op, thing.args, thing.value
    if isinstance(thing, Sort):
        return "sort", thing.name, thing.constructors
    if isinstance(thing, Constructor):
        return "constructor", thing.name, thing.sort, thing.fields
    assert isinstance(thing, Function)
    return "function", thing.name, thing.params, thing.sort, thing.body
