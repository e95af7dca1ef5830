"""A model as the tables of a certificate."""

from __future__ import annotations

from slsolver.certificate.tables import scalar_row
from slsolver.kernel.certificate.fields import Json
from slsolver.kernel.certificate.model import (
    body_sorts,
    partial_operators,
    quantified_sorts,
    read_model,
)
from slsolver.kernel.evaluate import satisfies
from slsolver.kernel.hints import Hints
from slsolver.kernel.terms.model import HeapModel
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BAG,
    BOOL,
    DATATYPE,
    INT,
    NATIVE,
    SEQUENCE,
    SET,
    Sort,
    Term,
    sorts_in,
)
from slsolver.kernel.terms.walks import run

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from slsolver.kernel.evaluator.existentials import Existential
    from slsolver.kernel.evaluator.interface import Evaluation
    from slsolver.kernel.hints import Move
    from slsolver.kernel.pure.decider import Decider
    from slsolver.kernel.terms.model import Value
    from slsolver.kernel.terms.symbols import Var
    from slsolver.kernel.terms.walks import Recursive


def model_tables(problem: Problem, model: HeapModel, solver: Decider) -> dict[str, list[Json]]:
    """With the hints that the solver gives as the model, read back, is evaluated once."""
    tables, recorder = plain_tables(problem, model), _Recorder(solver.hints)
    copy = read_model(tables, problem)[0]
    copy.witnesses = model.witnesses
    satisfies(problem, copy, solver, solver.budget, recorder)
    return tables | {"hints": recorder.rows}


class _Recorder(Hints):
    def __init__(self, hints: Hints) -> None:
        self._hints = hints
        self.rows: list[Json] = []

    def ranks(self, asker: Evaluation, kind: str, items: list[Any], about: Any) -> Sequence[int]:
        ranks = self._hints.ranks(asker, kind, items, about)
        self.rows.append([kind, *ranks])
        return ranks

    def domain(self, asker: Evaluation, sort: Sort, arguments: list[Value]) -> list[Value]:
        values = self._hints.domain(asker, sort, arguments)
        self.rows.append(["domain", *[_value(sort, value) for value in values]])
        return values

    def moves(self, asker: Existential, facts: list[Any], unknowns: list[Var]) -> Iterator[Move]:
        for move in self._hints.moves(asker, facts, unknowns):
            self.rows.append(["move", move[0], *_arguments(move, unknowns)])
            yield move
        self.rows.append(["move"])


def _arguments(move: Move, unknowns: list[Var]) -> list[Json]:
    match move:
        case "try", values:
            return list(map(_value, [unknown.sort for unknown in unknowns], values))
        case "refute", positions:
            return list(positions)
        case "among", at, values:
            return [at, *[_value(unknowns[at].sort, value) for value in values]]
    return list(move[1:])


def plain_tables(problem: Problem, model: HeapModel) -> dict[str, list[Json]]:
    tables: dict[str, list[Json]] = {
        "constants": [[c.name, _value(c.sort, model.values[c])] for c in problem.constants],
        "nil": [[sort.name, model.values[sort.nil]] for sort in problem.heap],
        "cells": [
            [index, address, _value(content, value)]
            for index, (location, content) in enumerate(problem.heap.items())
            for address, value in model.heap.get(location, {}).items()
        ],
    }
    functions = [
        [index, _body(function, model.functions[function])]
        for index, function in enumerate(problem.functions)
        if function in model.functions
    ]
    unspecified = _unspecified(problem, model)
    used = [constant.sort for constant in problem.constants] + list(problem.heap.values())
    kinds = {each.kind for sort in set(used) for each in sorts_in(sort)}
    if functions or unspecified or kinds & {SET, BAG, SEQUENCE, ARRAY}:
        tables.update(functions=functions, unspecified=unspecified)
    if model.universes:
        sorts = quantified_sorts(problem)
        tables["universes"] = [[sorts.index(sort), own] for sort, own in model.universes.items()]
    return tables


def _unspecified(problem: Problem, model: HeapModel) -> list[Json]:
    return [
        [index, list(map(_value, sorts, args)), _value(sort, value)]
        for index, ((op, symbol, sort), sorts) in enumerate(partial_operators(problem).items())
        for (*operator, args), value in model.unspecified.items()
        if operator == [op, symbol, sort]
    ]


def _body(function: Function, body: Term) -> list[Json]:
    sorts = body_sorts(function)
    positions: dict[Term, int] = {}
    rows: list[Json] = []

    def write(term: Term) -> Recursive[int]:
        if term not in positions:
            op, operands = term.op, []
            for arg in term.args:
                operands.append((yield write(arg)))
            if op == "var":
                operands = [function.params.index(term.value)]
            elif op in ("int", "value"):
                op, operands = "value", [_value(term.sort, term.value)]
            positions[term] = len(rows)
            rows.append([op, sorts.index(term.sort), *operands])
        return positions[term]

    run(write(body))
    return rows


def _value(sort: Sort, value: Any) -> Json:
    if sort.kind in NATIVE:
        return scalar_row(value)
    if sort.kind == DATATYPE:
        pairs = zip(value[0].fields, value[1], strict=True)
        return [
            sort.constructors.index(value[0]),
            *[_value(field, part) for (_, field), part in pairs],
        ]
    if sort.kind == SEQUENCE:
        return [_value(sort.params[0], item) for item in value.items]
    if sort.kind == SET:
        return sorted([_value(sort.params[0], item) for item in value], key=repr)
    if sort.kind in (BAG, ARRAY):
        index, image = (*sort.params, INT)[:2]
        rows = [[_value(index, key), _value(image, item)] for key, item in value.entries.items()]
        rows.sort(key=repr)
        return rows if sort.kind == BAG else [_value(image, value.default), *rows]
    return bool(value) if sort is BOOL else int(value)
