"""The tables of a proof's sorts, functions and expressions. `read_theories.py` reads them."""

from __future__ import annotations

from collections.abc import Callable

from slsolver.kernel.certificate.fields import Json
from slsolver.kernel.terms.expressions import BINDERS, ClosedFunction, Expression
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import DATATYPE, DECLARED, INT, Sort, Var


class TheoryTables:
    def __init__(self, variable: Callable[[Var], int]) -> None:
        self._variable = variable
        self._sorts: dict[Sort, int] = {INT: 0}
        self._functions: dict[Function | ClosedFunction, int] = {}
        self._expressions: dict[Expression, int] = {}

    def sort(self, sort: Sort) -> int:
        if sort not in self._sorts:
            for param in sort.params if sort.kind not in (DATATYPE, DECLARED) else ():
                self.sort(param)
            if sort not in self._sorts:  # a parameter's fields may have led to it
                self._sorts[sort] = len(self._sorts)
                for _, field in [field for made in sort.constructors for field in made.fields]:
                    self.sort(field)
        return self._sorts[sort]

    def expression(self, term: Expression) -> int:
        if term not in self._expressions:
            for arg in () if isinstance(term, Var) else term.args:
                self.expression(arg)
            self._expressions[term] = len(self._expressions)
            if (
                not isinstance(term, Var)
                and term.op == "call"
                and term.value not in self._functions
            ):
                self._functions[term.value] = len(self._functions)
                if term.value.body is not None:
                    self.expression(term.value.body)
        return self._expressions[term]

    def sort_rows(self) -> list[Json]:
        return [self._sort_row(sort) for sort in self._sorts]

    def tables(self) -> dict[str, list[Json]]:
        """None are needed for equality and linear arithmetic."""
        functions = [self._function_row(function) for function in self._functions]
        expressions = [self._expression_row(term) for term in self._expressions]
        is_needed = expressions or any(sort.is_data for sort in list(self._sorts)[1:])
        return {"functions": functions, "expressions": expressions} if is_needed else {}

    def _sort_row(self, sort: Sort) -> Json:
        if sort.kind == DATATYPE:
            rows = [[c.name, *[[n, self.sort(s)] for n, s in c.fields]] for c in sort.constructors]
            return [DATATYPE, sort.name, rows]
        if sort.is_data and sort is not INT:
            return [sort.kind, *map(self.sort, sort.params)]
        return sort.name

    def _function_row(self, function: Function | ClosedFunction) -> Json:
        params = [*map(self._variable, function.params)]
        row = {"name": function.name, "params": params, "sort": self.sort(function.sort)}
        if isinstance(function, ClosedFunction) and function.body is not None:
            row["body"] = self.expression(function.body)
        return row

    def _expression_row(self, term: Expression) -> Json:
        if isinstance(term, Var):
            return self._variable(term)
        value = term.value
        if term.op in BINDERS:
            value = [*map(self._variable, value)]
        elif term.op == "call":
            value = self._functions[value]
        elif term.op in ("construct", "is", "select"):
            constructor, *field = value if term.op == "select" else (value,)
            value = [constructor.sort.constructors.index(constructor), *field]
        return [term.op, self.sort(term.sort), [*map(self.expression, term.args)], value]
