"""`get-frame` and `get-biabduct`."""

from __future__ import annotations

from slsolver.kernel.terms.calls import CallGraph
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import BOOL
from slsolver.logic.queries import FrameQuery
from slsolver.syntax.binders import variables_at
from slsolver.syntax.sexpr import Expr, Refusal, expect_length, name_at, unquote
from slsolver.syntax.smt_terms import TermReader


def read_query(reader: TermReader, command: Expr) -> FrameQuery:
    """It declares the names that the reply will define, which the caller must undo."""
    signature = reader.signature
    count = 2 if command[0] == "get-biabduct" else 1
    names = "missing frame" if count == 2 else "frame"
    expect_length(command, count + 3, f"({command[0]} {names} ((name sort) ...) formula)")
    params, scope = variables_at(signature, command, count + 1)
    if len(scope) < len(params):
        raise Refusal("a variable of the frame is bound twice", command, count + 1)
    needed = reader.body(scope, command, count + 2, BOOL)
    functions = [each for each in signature.symbols.values() if isinstance(each, Function)]
    may_recur = [
        each for each in functions if each in signature.recursive or each in signature.spaces
    ]
    for i in range(1, count + 1):
        signature.declare(command, i, Function(name_at(command, i), (), BOOL))
    return FrameQuery(
        name_at(command, count),
        params,
        needed,
        name_at(command, 1) if count == 2 else None,
        frozenset(map(unquote, signature.symbols)),
        tuple(each for each in filter(CallGraph().component, may_recur) if each.sort is BOOL),
    )
