"""Writing the tables that `kernel/certificate/tables.py` reads."""

from __future__ import annotations

from collections.abc import Callable
from itertools import repeat
from typing import Any, get_args, get_origin

from slsolver.kernel.certificate.fields import Json
from slsolver.kernel.certificate.tables import fields_of
from slsolver.kernel.pure.decider import Instances
from slsolver.kernel.terms.expressions import BINDERS
from slsolver.kernel.terms.formulas import (
    UNALLOCATED,
    Constraint,
    Equal,
    Formula,
    Junction,
    Linear,
    Owner,
    Quantified,
)
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.scalars import literal_text
from slsolver.kernel.terms.symbols import DATATYPE, DECLARED, INT, Bound, Sort, Term, Var

Rows = dict[str, list[Json]]


class TableWriter:
    """Each table lists its entries once, and an entry is referred to by its position."""

    def __init__(self) -> None:
        self._sorts: dict[Sort, int] = {INT: 0}
        self._variables: dict[Var, int] = {}
        self._functions: dict[Function, int] = {}
        self._expressions: dict[Term, int] = {}
        self._formulas: dict[Formula, int] = {}

    def tables(self, others: Callable[[], Rows]) -> Rows:
        """`others` gives the tables that refer to these."""
        # Normal forms order variables by age, so the table must too: a first pass finds them all.
        self._rows(others)
        by_age = sorted(self._variables, key=lambda variable: variable.rank)
        self._variables = {variable: index for index, variable in enumerate(by_age)}
        variables = [self._variable_row(variable) for variable in by_age]
        rows = self._rows(others)
        return {"sorts": [*map(self._sort_row, self._sorts)], "variables": variables, **rows}

    def _rows(self, others: Callable[[], Rows]) -> Rows:
        rest = others()
        formulas = [self._formula_row(formula) for formula in self._formulas]
        return {
            "functions": [self._function_row(function) for function in self._functions],
            "expressions": [self._expression_row(term) for term in self._expressions],
            "formulas": formulas,
            **rest,
        }

    def refer(self, thing: object) -> Json:
        if isinstance(thing, Var):
            return self._variables.setdefault(thing, len(self._variables))
        if isinstance(thing, Formula):
            return self._formulas.setdefault(thing, len(self._formulas))
        if isinstance(thing, Sort):
            return self._sort(thing)
        if isinstance(thing, tuple | list):
            return [self.refer(part) for part in thing]
        if isinstance(thing, dict):
            return self.refer(tuple(thing.items()))
        if isinstance(thing, int):
            return thing
        kind: type = type(thing)
        return {name: self._field(getattr(thing, name), of) for name, of in fields_of(kind).items()}

    def _field(self, value: Any, kind: object) -> Json:
        """Where a term is expected, a variable too goes by its place among the expressions."""
        if kind is Term:
            return self._expression(value)
        if get_origin(kind) not in (dict, tuple):
            return self.refer(value)
        kinds = get_args(kind)
        if isinstance(value, dict):
            return [list(map(self._field, pair, kinds)) for pair in value.items()]
        return list(map(self._field, value, repeat(kinds[0]) if kinds[-1] is ... else kinds))

    def instances(self, instances: Instances) -> Rows:
        rows = [[name, [self._expression(arg) for arg in args]] for name, args in instances]
        return {"instances": rows} if rows else {}

    def _sort(self, sort: Sort) -> int:
        if sort not in self._sorts:
            for param in sort.params if sort.kind not in (DATATYPE, DECLARED) else ():
                self._sort(param)
            if sort not in self._sorts:  # a parameter's fields may have led to it
                self._sorts[sort] = len(self._sorts)
                for _, field in [field for made in sort.constructors for field in made.fields]:
                    self._sort(field)
        return self._sorts[sort]

    def _expression(self, term: Term) -> int:
        if term not in self._expressions:
            for arg in term.args:
                self._expression(arg)
            # The body of a function that an argument calls may have numbered this term already.
            self._expressions.setdefault(term, len(self._expressions))
            if term.op == "call" and term.value not in self._functions:
                self._functions[term.value] = len(self._functions)
                if term.value.body is not None:
                    self._expression(term.value.body)
        return self._expressions[term]

    def _sort_row(self, sort: Sort) -> Json:
        if sort.kind == DATATYPE:
            rows = [[c.name, *[[n, self._sort(s)] for n, s in c.fields]] for c in sort.constructors]
            return [DATATYPE, sort.name, rows]
        if sort.is_data and sort is not INT:
            return [sort.kind, *([sort.width] if sort.width else map(self._sort, sort.params))]
        return sort.name

    def _variable_row(self, variable: Var) -> Json:
        row = [None if variable.is_nil else variable.name, self._sort(variable.sort)]
        return [*row, variable.depth] if isinstance(variable, Bound) else row

    def _function_row(self, function: Function) -> Json:
        row = {"name": function.name, "params": self.refer(function.params)}
        body = {} if function.body is None else {"body": self._expression(function.body)}
        return {**row, "sort": self._sort(function.sort), **body}

    def _expression_row(self, term: Term) -> Json:
        if isinstance(term, Var):
            return self.refer(term)
        value = term.value
        if term.op in BINDERS:
            value = self.refer(value)
        elif term.op == "value" and term.sort.is_data:
            value = scalar_row(value)
        elif isinstance(value, tuple) and term.op != "select":  # indices
            value = list(value)
        elif term.op == "call":
            value = self._functions[value]
        elif term.op in ("construct", "is", "select"):
            constructor, *field = value if term.op == "select" else (value,)
            value = [constructor.sort.constructors.index(constructor), *field]
        return [term.op, self._sort(term.sort), [*map(self._expression, term.args)], value]

    def _formula_row(self, formula: Formula) -> Json:
        if isinstance(formula, Equal):
            return ["equal" if formula.positive else "distinct", *self.refer(formula.variables)]
        if isinstance(formula, Linear):
            return [formula.relation, self.refer(formula.terms), formula.constant, formula.modulus]
        if isinstance(formula, Constraint):
            return ["holds" if formula.positive else "fails", self._expression(formula.expression)]
        if isinstance(formula, Owner):
            kind = {UNALLOCATED: "absent", ~UNALLOCATED: "allocated"}[formula.mask]
            return [kind, self.refer(formula.location)]
        if isinstance(formula, Junction):
            return ["and" if formula.is_and else "or", *map(self._formula_row, formula.parts)]
        assert isinstance(formula, Quantified)
        quantifier = "exists" if formula.is_exists else "forall"
        return [quantifier, self.refer(formula.bound), self._formula_row(formula.body)]


def scalar_row(value: Any) -> Json:
    """A real, a bit-vector or a string."""
    is_real = not isinstance(value, int | str)
    return [value.numerator, value.denominator] if is_real else literal_text(value)


def refutation_tables(refutations: dict[tuple[Formula, ...], Instances]) -> Rows:
    writer = TableWriter()

    def queries() -> Rows:
        rows = refutations.items()
        return {"queries": [{"formulas": writer.refer(f), **writer.instances(i)} for f, i in rows]}

    return writer.tables(queries)
