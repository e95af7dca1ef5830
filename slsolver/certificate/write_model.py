"""A model as the tables of a certificate."""

from __future__ import annotations

from slsolver.certificate.format import Json
from slsolver.logic.model import Model, Value
from slsolver.logic.symbols import BOOL, Sort
from slsolver.logic.terms import Problem


def model_tables(problem: Problem, model: Model) -> dict[str, list[Json]]:
    return {
        "constants": [[c.name, _value(c.sort, model.values[c])] for c in problem.constants],
        "nil": [[sort.name, model.values[sort.nil]] for sort in problem.heap],
        "cells": [
            [index, address, _value(content, value)]
            for index, (location, content) in enumerate(problem.heap.items())
            for address, value in model.heap.get(location, {}).items()
        ],
    }


def _value(sort: Sort, value: Value) -> Json:
    if not isinstance(value, tuple):
        assert isinstance(value, int)
        return bool(value) if sort is BOOL else int(value)
    pairs = zip(value[0].fields, value[1], strict=True)
    return [value[0].name, *[_value(field, part) for (_, field), part in pairs]]
