"""Candidate models of a problem with no heap, from the back end's own search.

The problem goes there as a script. The reply is read in that script's terms, and comes back to the
problem's own as the tables of a certificate, which name everything by position.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from slsolver.certificate.write_model import plain_tables
from slsolver.kernel.certificate.fields import BadCertificate
from slsolver.kernel.certificate.model import quantified_sorts, read_model
from slsolver.kernel.evaluate import Evaluator
from slsolver.kernel.evaluator.residuals import literal
from slsolver.kernel.evaluator.values import is_well_formed
from slsolver.kernel.reader import AssertionStack
from slsolver.kernel.reader.text import Sexpr, Unreadable, commands, symbol
from slsolver.kernel.terms.expressions import substitute
from slsolver.kernel.terms.model import HeapModel, samples
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import Sort, Term
from slsolver.logic.parameters import DIRECT_STEPS
from slsolver.logic.queries import asserting
from slsolver.pure.replies import items_of
from slsolver.pure.scripts import model_of
from slsolver.pure.solver import PureSolver
from slsolver.runtime.schedule import Schedule
from slsolver.syntax.write_smtlib import write_problem

_ELEMENT = re.compile(r"([^\s()|]+)!val!([0-9]+)|@([^\s()|]+)_([0-9]+)")  # Z3's, or cvc5's


def consult(problem: Problem, backend: str, steps: int, schedule: Schedule) -> bool:
    """Offer what the back end finds in so many steps. Whether more would be of no use."""
    if problem.recursive and backend == "z3":
        return True  # it may unfold a definition past every limit, or until its stack overflows
    question = asserting(problem, *problem.assertions)
    question.lemmas = ()
    script = write_problem(question)
    reply = model_of(script, backend, steps, schedule.total)
    for model in _candidates(problem, script, reply) if reply else ():
        schedule.offer(model)
    return reply is not None or steps >= DIRECT_STEPS


def _candidates(problem: Problem, script: str, reply: str) -> Iterator[HeapModel]:
    """With every declared sort infinite, and then with just the elements that the reply has."""
    with suppress(Unreadable, BadCertificate, ValueError):
        reading = _Reading(script, reply)
        written, model = reading.problem, reading.model()
        quantified = quantified_sorts(written)
        finite = {sort: own for sort, own in reading.universes.items() if sort in quantified}
        for model.universes in [{}, finite] if finite else [{}]:
            if is_well_formed(written, model):
                yield read_model(plain_tables(written, model), problem)[0]


class _Reading:
    def __init__(self, script: str, reply: str) -> None:
        self._stack = stack = AssertionStack()
        for line, command in commands(script.removesuffix("(check-sat)\n")):
            stack.run(command, line)
        self.problem = stack.problem([])
        self.universes: dict[Sort, list[int]] = {}
        for name, found in {found[0]: found for found in _ELEMENT.finditer(reply)}.items():
            if name not in stack.symbols:
                sort, number = stack.sorts.read(found[1] or found[3]), int(found[2] or found[4])
                stack.define(name, Term("value", (), sort, number))
                self.universes.setdefault(sort, []).append(number)
        self._definitions: dict[str, Function] = {}
        self._define([list(item) for item in items_of(reply) if item[0] == "define-fun"])

    def _define(self, pending: list[list[Sexpr]]) -> None:
        """In any order, as one may use a later one. What cannot be read is left out."""
        for _ in range(len(pending)):
            for _, name, params, sort, body in pending[:]:
                with suppress(Unreadable):
                    self._definitions[symbol(name)] = self._function(name, params, sort, body)
            pending = [each for each in pending if symbol(each[1]) not in self._definitions]

    def _function(self, name: Sexpr, params: Sexpr, sort: Sexpr, body: Sexpr) -> Function:
        stack = self._stack
        function = Function(symbol(name), stack.variables(list(params)), stack.sorts.read(sort))
        function.body = stack.body(function.params, body, function.sort)
        if function.name not in stack.symbols:
            stack.run(["define-fun", name, params, sort, body], 0)
        return function

    def model(self) -> HeapModel:
        """Each definition is worked out as far as it can be without its arguments."""
        model, solver = HeapModel({}, {}), PureSolver()
        evaluator = Evaluator(Problem({}, (), ()), model, solver, solver.hints)
        constants = [Function(each.name, (), each.sort) for each in self.problem.constants]
        for function in (*constants, *self.problem.functions):
            body = Term("value", (), function.sort, samples(function.sort, 1)[0])
            own = self._definitions.get(function.name)
            if own is not None and own.sort is function.sort:
                params = dict(zip(own.params, function.params, strict=True))
                body = substitute(evaluator.program.expression(own.body), params)
            model.functions[function] = body
        worked_out = {
            function: evaluator.value(evaluator.program.expression(body), {}, {})
            for function, body in model.functions.items()
        }
        values = zip(self.problem.constants, map(worked_out.pop, constants), strict=True)
        return HeapModel(dict(values), {}, {f: literal(b, f.sort) for f, b in worked_out.items()})
