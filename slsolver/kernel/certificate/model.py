"""The model in a certificate."""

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
from slsolver.kernel.terms.meaning import array
from slsolver.kernel.terms.model import FiniteMap, HeapModel, Sequence, Value
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import ARRAY, BAG, BOOL, INT, SEQUENCE, SET, Sort, Term, Var
from slsolver.kernel.terms.walks import with_definitions


def read_model(document: Json, problem: Problem) -> HeapModel:
    model = HeapModel({}, {location: {} for location in problem.heap})
    kinds = list(problem.heap.items())

    def read_values(key: str, expected: list[tuple[str, Var]]) -> None:
        pending = expected[::-1]

        def read(row: Json) -> None:
            name, value = items(row, 2)
            if not pending or name != pending[-1][0]:
                raise Damaged(pending[-1][0] if pending else "nothing more", name)
            variable = pending.pop()[1]
            model.values[variable] = _value(variable.sort, value)

        each(document, key, read)
        if pending:
            raise BadCertificate(f"{key}: {pending[-1][0]} has no value")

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

    read_values("constants", [(constant.name, constant) for constant in problem.constants])
    read_values("nil", [(location.name, location.nil) for location in problem.heap])
    each(document, "cells", read_cell)
    if "functions" in document:
        operators = list(partial_operators(problem).items())
        each(document, "functions", read_function)
        each(document, "unspecified", read_unspecified)
    return model


def partial_operators(problem: Problem) -> dict[tuple[str, object, Sort], list[Sort]]:
    """Those whose values a model may have to choose, with the sorts of their arguments."""
    found: dict[tuple[str, object, Sort], list[Sort]] = {
        (op, None, INT): [INT, INT] for op in ("div", "mod")
    }
    for term in with_definitions(problem.assertions):
        if term.op in ("select", "seq.nth"):
            found[term.op, term.value, term.sort] = [arg.sort for arg in term.args]
    return found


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


def _value(sort: Sort, value: Json) -> Value:
    if sort.kind in (SET, SEQUENCE):
        elements = tuple([_value(sort.params[0], item) for item in items(value)])
        return frozenset(elements) if sort.kind == SET else Sequence(elements)
    if sort.kind in (BAG, ARRAY):
        index, image = (*sort.params, INT)[:2]
        default, rows = tagged(value) if sort.kind == ARRAY else (0, items(value))
        pairs = [items(row, 2) for row in rows]
        entries = {_value(index, key): _value(image, item) for key, item in pairs}
        return (
            array(entries, _value(image, default), sort)
            if sort.kind == ARRAY
            else FiniteMap(entries)
        )
    if not sort.constructors:
        return typed(value, bool) if sort is BOOL else typed(value, int)
    name, parts = tagged(value)
    for constructor in sort.constructors:
        if name == constructor.name and len(parts) == len(constructor.fields):
            fields = zip(constructor.fields, parts, strict=True)
            return constructor, tuple([_value(field, part) for (_, field), part in fields])
    raise Damaged(f"a value of {sort.name}", value)
