"""The tables of sorts, variables, functions, expressions and formulas, which others refer to."""

from __future__ import annotations

from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

from slsolver.kernel.certificate.fields import (
    BadCertificate,
    Damaged,
    Json,
    each,
    entry,
    items,
    member,
    tagged,
    typed,
)
from slsolver.kernel.certificate.model import read_scalar
from slsolver.kernel.pure.decider import Instances
from slsolver.kernel.sorting import fits_operands
from slsolver.kernel.terms import formulas
from slsolver.kernel.terms.expressions import BINDERS, Apply, ClosedFunction
from slsolver.kernel.terms.formulas import Formula
from slsolver.kernel.terms.model import samples
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BITS,
    BOOL,
    COLLECTIONS,
    INT,
    MAX_BIT_WIDTH,
    NATIVE,
    REAL,
    STRING,
    Constructor,
    Sort,
    Term,
    Var,
    applied,
    bit_vector,
    bound,
    recurs_through_array,
)

fields_of = cache(get_type_hints)  # of a step, whose annotations are its layout


class Tables:
    """A row refers only to earlier ones, except in the definitions that are read last."""

    def __init__(self, document: Json) -> None:
        self._document = document
        self._tables: dict[type, list[Any]] = {}
        self.declare(Sort, "sorts", self._sort)
        self.define(Sort, "sorts", self._define_sort)
        for sort in filter(recurs_through_array, self._tables[Sort]):
            raise BadCertificate(f"sorts: {sort} contains itself")
        for sort in self._tables[Sort]:
            if not samples(sort, 1):
                raise BadCertificate(f"sorts: {sort.name} has no value")
        self.declare(Var, "variables", self._variable)
        self.declare(Function, "functions", self._function)
        self.declare(Term, "expressions", self._expression)
        self.define(Function, "functions", self._define_function)
        self.declare(Formula, "formulas", self._formula)

    def declare(self, kind: type, key: str, read: Any) -> None:
        table = self._tables[kind] = []
        each(self._document, key, lambda row: table.append(read(row)))

    def define(self, kind: type, key: str, complete: Any) -> None:
        things = iter(self._tables[kind])
        each(self._document, key, lambda row: complete(next(things), row))

    def read(self, kind: Any, value: Json) -> Any:
        """A value of the type that the annotation `kind` describes."""
        for table in filter(self._tables.__contains__, getattr(kind, "__mro__", ())):
            if not isinstance(found := entry(self._tables[table], value), kind):
                raise Damaged(f"the position of a {kind.__name__.lower()}", value)
            return found
        if kind in (int, bool, str):
            return typed(value, kind)
        if get_origin(kind) is dict:
            return dict(self.read(tuple[get_args(kind)], pair) for pair in items(value))  # type: ignore[misc]
        if get_origin(kind) is tuple:
            kinds = get_args(kind)
            kinds = kinds[:1] * len(items(value)) if kinds[-1] is ... else kinds
            return tuple(map(self.read, kinds, items(value, len(kinds))))
        return kind(*[self.member(field, value, key) for key, field in fields_of(kind).items()])

    def member(self, kind: Any, row: Json, key: str) -> Any:
        value = member(row, key)
        try:
            return self.read(kind, value)
        except BadCertificate as error:
            raise BadCertificate(f"{key}: {error}") from None

    def instances(self, row: Json) -> Instances:
        kind = tuple[tuple[str, tuple[Term, ...]], ...]
        return list(self.member(kind, row, "instances")) if "instances" in row else []

    def _sort(self, row: Json) -> Sort:
        """The first is Int."""
        if isinstance(row, str):
            return Sort(row) if self._tables[Sort] else INT
        kind, rest = tagged(row)
        if kind == "datatype":
            return Sort(typed(items(rest, 2)[0], str))
        if kind in (*COLLECTIONS, ARRAY):
            params = items(rest, 2 if kind == ARRAY else 1)
            return applied(kind, *self.read(tuple[Sort, ...], params))
        return read_plain_sort(row)

    def _define_sort(self, sort: Sort, row: Json) -> None:
        if isinstance(row, list) and row[0] == "datatype":
            made = [tagged(constructor) for constructor in items(row[2])]
            kind = tuple[tuple[str, Sort], ...]
            sort.define(
                tuple(Constructor(typed(n, str), sort, self.read(kind, f)) for n, f in made)
            )

    def _variable(self, row: Json) -> Var:
        if len(items(row)) == 3:
            return bound(*self.read(tuple[Sort, int], row[1:]))
        name, position = items(row, 2)
        sort: Sort = self.read(Sort, position)
        return sort.nil if name is None else Var(typed(name, str), sort)

    def _function(self, row: Json) -> Function:
        name, params = self.member(str, row, "name"), self.member(tuple[Var, ...], row, "params")
        kind = ClosedFunction if "body" in row else Function
        return kind(name, params, self.member(Sort, row, "sort"))

    def _define_function(self, function: Function, row: Json) -> None:
        function.body = self.member(Term, row, "body") if "body" in row else None
        if function.body and function.body.sort is not function.sort:
            raise Damaged("a body of the function's sort", row)

    def _expression(self, row: Json) -> Term:
        if isinstance(row, int):
            variable: Var = self.read(Var, row)
            return variable
        op, sort, args = self.read(tuple[str, Sort, tuple[Term, ...]], items(row, 4)[:3])
        term = Apply(op, args, sort, self._value(op, args[0].sort if args else sort, sort, row[3]))
        if op == "var" or not (fits_operands(term) or _is_auxiliary(term)):
            raise Damaged("a well-sorted expression", row)
        return term

    def _value(self, op: str, of_operand: Sort, sort: Sort, value: Json) -> object:
        if op in BINDERS or op == "call":
            return self.read(Function if op == "call" else tuple[Var, ...], value)
        if op in ("construct", "is"):
            return entry((of_operand if op == "is" else sort).constructors, *items(value, 1))
        if op == "select":
            position, field = self.read(tuple[int, int], value)
            return entry(of_operand.constructors, position), field
        if op == "value" and sort.kind in NATIVE:
            return read_scalar(sort, value)
        kind = tuple[int, ...] if op.startswith("bv.") else int
        return None if value is None else self.read(kind, value)

    def _formula(self, row: Json) -> Formula:
        kind, rest = tagged(row)
        if kind in ("equal", "distinct"):
            left, right = self.read(tuple[Var, Var], rest)
            if left.sort is right.sort:
                return formulas.equal(left, right, kind == "equal")
        elif kind in ("=", "!=", "<="):
            terms, constant, modulus = self.read(tuple[formulas.Coefficients, int, int], rest)
            if _is_linear(kind, terms, modulus):
                return formulas.linear(terms, constant, kind, modulus)
        elif kind in ("holds", "fails"):
            if (expression := self.read(tuple[Apply], rest)[0]).sort is BOOL:
                return formulas.Constraint(expression, kind == "holds")
        elif kind in ("absent", "allocated"):
            absent = formulas.absent(*self.read(tuple[Var], rest))
            return absent if kind == "absent" else absent.negate()
        elif kind in ("and", "or"):
            return formulas.junction(kind == "and", [self._formula(part) for part in rest])
        elif kind in BINDERS:
            variables = self.read(tuple[Var, ...], items(rest, 2)[0])
            return formulas.Quantified(kind == "exists", variables, self._formula(rest[1]))
        raise Damaged("a formula", row)


def read_plain_sort(row: Json) -> Sort:
    match row:
        case [kind, int(width)] if kind == BITS and 0 < width <= MAX_BIT_WIDTH:
            return bit_vector(int(width))
    for sort in (BOOL, REAL, STRING):
        if row == [sort.kind]:
            return sort
    raise Damaged("a sort", row)


def _is_linear(relation: str, terms: formulas.Coefficients, modulus: int) -> bool:
    is_integer = all(variable.sort is INT for variable, _ in terms)
    return is_integer and (modulus == 0 or (modulus > 0 and relation != "<="))


def _is_auxiliary(term: Apply) -> bool:
    """Whether it is a quantifier's witness, an `Owner`, or an element of a declared sort."""
    if term.op == "owner":
        return len(term.args) == 1 and term.sort is BOOL and term.value is not None
    if term.op == "witness" and [arg.op for arg in term.args] == ["forall"]:
        return entry(term.args[0].value, term.value).sort is term.sort
    return term.op == "value" and not term.args and not term.sort.is_data and term.value is not None


def read_refutations(document: Json) -> dict[tuple[Formula, ...], Instances]:
    """Contradictory formulas, for the questions that belong to no step of a proof."""
    if "refutations" not in document:
        return {}
    tables = Tables(own := document["refutations"])

    def refutation(row: Json) -> tuple[tuple[Formula, ...], Instances]:
        return tables.member(tuple[Formula, ...], row, "formulas"), tables.instances(row)

    return dict(each(own, "queries", refutation))
