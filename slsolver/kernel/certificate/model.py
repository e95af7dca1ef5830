"""The model in a certificate, and the hints to evaluate it. docs/certificates.md has the layout."""

from __future__ import annotations

from slsolver.kernel.certificate.fields import (
    BadCertificate,
    Damaged,
    Json,
    each,
    entry,
    items,
    tagged,
    typed,
)
from slsolver.kernel.hints import Hints
from slsolver.kernel.terms.expressions import BINDERS
from slsolver.kernel.terms.model import PARTIAL, FiniteMap, HeapModel, Sequence, Value, array
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.scalars import read_literal, real
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BAG,
    BOOL,
    INT,
    NATIVE,
    REAL,
    SEQUENCE,
    SET,
    Sort,
    Term,
    Var,
)
from slsolver.kernel.terms.walks import with_definitions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from slsolver.kernel.hints import Move


def read_model(document: Json, problem: Problem) -> tuple[HeapModel, Hints]:
    model = HeapModel({}, {location: {} for location in problem.heap})
    kinds = list(problem.heap.items())

    def read_values(key: str, variables: list[Var]) -> None:
        """A row's position says whose it is. Its name is for people."""
        pending = variables[::-1]

        def read(row: Json) -> None:
            if not pending:
                raise Damaged("nothing more", row)
            variable = pending.pop()
            model.values[variable] = _value(variable.sort, items(row, 2)[1])

        each(document, key, read)
        if pending:
            raise BadCertificate(f"{key}: {pending[-1].name} has no value")

    def read_cell(row: Json) -> None:
        kind, address, value = items(row, 3)
        location, content = entry(kinds, kind)
        if typed(address, int) in model.heap[location]:
            raise BadCertificate(f"the address {address} is allocated twice")
        if address == model.values[location.nil]:
            raise BadCertificate("nil is allocated")
        model.heap[location][address] = _value(content, value)

    def read_function(row: Json) -> None:
        index, nodes = items(row, 2)
        function = entry(problem.functions, index)
        model.functions[function] = _body(function, nodes)

    def read_unspecified(row: Json) -> None:
        index, args, value = items(row, 3)
        (op, symbol, sort), sorts = entry(operators, index)
        values = tuple(map(_value, sorts, items(args, len(sorts))))
        model.unspecified[op, symbol, sort, values] = _value(sort, value)

    def read_universe(row: Json) -> None:
        index, elements = items(row, 2)
        sort = entry(quantified_sorts(problem), index)
        model.universes[sort] = [typed(element, int) for element in items(elements)]

    if "universes" in document:
        each(document, "universes", read_universe)
    read_values("constants", list(problem.constants))
    read_values("nil", [location.nil for location in problem.heap])
    each(document, "cells", read_cell)
    if "functions" in document or "unspecified" in document:
        operators = list(partial_operators(problem).items())
        each(document, "functions", read_function)
        each(document, "unspecified", read_unspecified)
    return model, Replay(each(document, "hints", tagged) if "hints" in document else [])


class Replay(Hints):
    """Answers each request with the next row, if that is of its kind, and else has no hint."""

    def __init__(self, rows: list[tuple[Json, list[Json]]]) -> None:
        self._rows = rows[::-1]

    def _next(self, kind: str) -> list[Json]:
        return self._rows.pop()[1] if self._rows and self._rows[-1][0] == kind else []

    def ranks(self, asker: Any, kind: str, items: list[Any], about: Any) -> list[int]:
        return [typed(rank, int) for rank in self._next(kind)]

    def domain(self, asker: Any, sort: Sort, arguments: list[Value]) -> list[Value]:
        return [_value(sort, value) for value in self._next("domain")]

    def moves(self, asker: Any, facts: list[Any], unknowns: list[Var]) -> Iterator[Move]:
        while row := self._next("move"):
            match row:
                case ["try", *values] if len(values) == len(unknowns):
                    yield "try", list(map(_value, [u.sort for u in unknowns], values))
                case ["refute", *positions]:
                    yield "refute", [entry(range(len(facts)), at) for at in positions]
                case ["split", at]:
                    yield "split", entry(range(len(facts)), at)
                case ["among", at, *values]:
                    sort = entry(unknowns, at).sort
                    yield "among", at, [_value(sort, value) for value in values]
                case ["between", at, low, high]:
                    yield (
                        "between",
                        entry(range(len(unknowns)), at),
                        typed(low, int),
                        typed(high, int),
                    )
                case ["every", at]:
                    yield "every", entry(range(len(unknowns)), at)
                case _:
                    raise Damaged("a move", row)


def partial_operators(problem: Problem) -> dict[tuple[str, object, Sort], list[Sort]]:
    """Those whose values a model may have to choose, with the sorts of their arguments."""
    found: dict[tuple[str, object, Sort], list[Sort]] = {
        (op, None, INT): [INT, INT] for op in ("div", "mod")
    }
    for term in with_definitions(problem.assertions):
        if term.op in PARTIAL:
            found[term.op, term.value, term.sort] = [arg.sort for arg in term.args]
    return found


def quantified_sorts(problem: Problem) -> list[Sort]:
    """Those that may have to be finite."""
    binders = [term for term in with_definitions(problem.assertions) if term.op in BINDERS]
    return list({variable.sort: None for binder in binders for variable in binder.value})


def body_sorts(function: Function) -> list[Sort]:
    return list(dict.fromkeys([BOOL, INT, function.sort, *[p.sort for p in function.params]]))


def _body(function: Function, rows: Json) -> Term:
    """The evaluator checks that it is well sorted."""
    terms: list[Term] = []
    for row in items(rows):
        op, rest = tagged(row)
        position, operands = tagged(rest)
        sort = entry(body_sorts(function), position)
        if typed(op, str) == "var":
            terms.append(Term(op, (), sort, entry(function.params, *items(operands, 1))))
        elif op == "value":
            terms.append(Term(op, (), sort, _value(sort, *items(operands, 1))))
        else:
            terms.append(Term(op, tuple([entry(terms, index) for index in operands]), sort))
    if not terms:
        raise Damaged("the terms of a body", rows)
    return terms[-1]


def read_scalar(sort: Sort, value: Json) -> Value:
    """A real is its numerator and denominator, and a bit-vector or a string is its literal."""
    found: tuple[Sort, Value] | None
    if sort is REAL:
        numerator, denominator = [typed(part, int) for part in items(value, 2)]
        found = (REAL, real(numerator, denominator)) if denominator else None
    else:
        found = read_literal(typed(value, str))
    if found is None or found[0] is not sort:
        raise Damaged(f"a value of {sort.name}", value)
    return found[1]


def _value(sort: Sort, value: Json) -> Value:
    if sort.kind in NATIVE:
        return read_scalar(sort, value)
    if sort.kind in (SET, SEQUENCE):
        elements = tuple([_value(sort.params[0], item) for item in items(value)])
        return frozenset(elements) if sort.kind == SET else Sequence(elements)
    if sort.kind in (BAG, ARRAY):
        return _table(sort, value)
    if not sort.constructors:
        return typed(value, bool) if sort is BOOL else typed(value, int)
    name, parts = tagged(value)
    for position, constructor in enumerate(sort.constructors):
        if name in (position, constructor.name) and len(parts) == len(constructor.fields):
            fields = zip(constructor.fields, parts, strict=True)
            return constructor, tuple([_value(field, part) for (_, field), part in fields])
    raise Damaged(f"a value of {sort.name}", value)


def _table(sort: Sort, value: Json) -> FiniteMap:
    index, image = (*sort.params, INT)[:2]
    default, rows = tagged(value) if sort.kind == ARRAY else (0, items(value))
    pairs = [items(row, 2) for row in rows]
    entries = {_value(index, key): _value(image, item) for key, item in pairs}
    return (
        array(entries, _value(image, default), sort) if sort.kind == ARRAY else FiniteMap(entries)
    )
