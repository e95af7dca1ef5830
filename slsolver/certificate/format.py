"""What the writer and the reader of certificates agree on. docs/certificates.md has the layout."""

from __future__ import annotations

from functools import cache
from hashlib import sha256
from typing import Any, get_type_hints

from slsolver.kernel.certificate.fields import Json
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import Constructor, Sort, Term, Var

FORMAT = "slsolver-certificate"
VERSIONS = (1, 2)
FIRST_TABLES = {"constants", "nil", "cells"}  # those of version 1, for a model and for a proof
FIRST_TABLES |= {"sorts", "variables", "formulas", "symbols", "heaps", "steps", "roots"}


def version_of(tables: dict[str, list[Json]]) -> int:
    """The oldest that can say it. Whatever is new has a table of its own, present only if used."""
    return 1 if FIRST_TABLES.issuperset(tables) else 2


@cache
def fields_of(kind: type) -> dict[str, Any]:
    """The fields of a proof step, with their types. Its constructor is the schema."""
    hints = get_type_hints(kind.__init__)  # type: ignore[misc]
    return {name: hint for name, hint in hints.items() if name != "return"}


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
