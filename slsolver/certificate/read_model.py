"""The model in a certificate."""

from __future__ import annotations

from slsolver.certificate.fields import Damaged, each, entry, items, tagged, typed
from slsolver.certificate.format import BadCertificate, Json
from slsolver.logic.model import Model, Value
from slsolver.logic.symbols import BOOL, Sort, Var
from slsolver.logic.terms import Problem


def read_model(document: Json, problem: Problem) -> Model:
    model = Model({}, {location: {} for location in problem.heap})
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

    read_values("constants", [(constant.name, constant) for constant in problem.constants])
    read_values("nil", [(location.name, location.nil) for location in problem.heap])
    each(document, "cells", read_cell)
    return model


def _value(sort: Sort, value: Json) -> Value:
    if not sort.constructors:
        return typed(value, bool) if sort is BOOL else typed(value, int)
    name, parts = tagged(value)
    for constructor in sort.constructors:
        if name == constructor.name and len(parts) == len(constructor.fields):
            pairs = zip(constructor.fields, parts, strict=True)
            return constructor, tuple([_value(field, part) for (_, field), part in pairs])
    raise Damaged(f"a value of {sort.name}", value)
