"""Pure terms to pure formulas and rows.

A term has one translation wherever it occurs, so a shared term is translated once. A binder or a
call then renames the variables that it binds. What equality and linear sums cannot say becomes a
`Constraint`, or a variable that one defines.
"""

from __future__ import annotations

from slsolver.kernel.terms.expressions import Apply, Expression, relation, sum_of
from slsolver.kernel.terms.formulas import (
    FALSE,
    TRUE,
    Constraint,
    Formula,
    Junction,
    Quantified,
    Renaming,
    conjunction,
    disjunction,
    equal,
    exists,
    junction,
    linear,
)
from slsolver.kernel.terms.recursion import run
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Var
from slsolver.translate.auxiliaries import Auxiliaries, size
from slsolver.translate.errors import OutsideFragment, SizeLimit
from slsolver.translate.expressions import Expressions
from slsolver.translate.layout import Layouts, Row, Sum, combine, compare, number, row_of, same
from slsolver.translate.survey import Survey, operands

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import TypeVar

    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.recursion import Recursive
    from slsolver.kernel.terms.symbols import Term
    from slsolver.translate.vocabulary import Vocabulary

    Item = TypeVar("Item")

# A larger operand is replaced by a variable, so formulas stay shallow and sharing cannot blow up.
MAX_OPERAND = 120
MAX_DOUBLED = 12  # for an operand that is needed under both polarities
MAX_DEPTH = 100  # reached only by nesting quantifiers, whose bodies cannot be named outside them
MAX_BITS = 1 << 16  # of a product; repeated squaring would otherwise fill the memory

_CONNECTIVES = ("true", "false", "not", "and", "or", "ite", "exists", "forall")
_COMPARISONS = ("=", "distinct", "<=", "<")


class PureEncoder:
    def __init__(self, survey: Survey, size_limit: SizeLimit, vocabulary: Vocabulary) -> None:
        self.layouts = Layouts()
        self._expressions = Expressions(survey, self.layouts, self.columns, vocabulary)
        self.auxiliaries = Auxiliaries(size_limit)
        self.encoded: dict[Var, tuple[Var, ...]] = {}
        self._survey = survey
        self._size_limit = size_limit
        self._formulas: dict[Term, Formula] = {}
        self._rows: dict[Term, Row] = {}
        self._calls: dict[tuple[Function, tuple[Var, ...]], Renaming] = {}

    def restart(self) -> None:
        """Forget all terms, so that what follows does not depend on what came before."""
        self.auxiliaries = Auxiliaries(self._size_limit)
        self._formulas, self._rows, self._calls = {}, {}, {}

    def formula(self, term: Term) -> Formula:
        return run(self._formula(term))

    def small_formula(self, term: Term) -> Formula:
        return run(self._operand(term))

    def row(self, term: Term) -> Row:
        return row_of(self.columns([term.value])) if term.op == "var" else run(self._row(term))

    def columns(self, variables: Iterable[Var]) -> tuple[Var, ...]:
        """The core variables that hold these variables of the problem."""
        found: list[Var] = []
        for variable in variables:
            if self.layouts.is_column(variable.sort):
                found.append(variable)
                continue
            if variable not in self.encoded:
                sorts = self.layouts.sorts(variable.sort)
                self._size_limit.spend(len(sorts) * len(variable.sort.constructors))
                self.encoded[variable] = tuple([Var(variable.name, sort) for sort in sorts])
            found += self.encoded[variable]
        return tuple(found)

    def ranges(self, variables: Iterable[Var]) -> list[Formula]:
        """That the columns of these variables hold values of their sorts."""
        encoded = [variable for variable in variables if variable in self.encoded]
        return [self.layouts.is_value(v.sort, row_of(self.encoded[v])) for v in encoded]

    def variables(self, row: Row) -> tuple[Var, ...]:
        return tuple([self._variable(total) for total in row])

    def _variable(self, total: Sum) -> Var:
        terms, constant = total
        if len(terms) == 1 and terms[0][1] == 1 and not constant:
            return terms[0][0]
        return self.auxiliaries.define(total, INT, lambda k: same(row_of((k,)), (total,)))

    def _formula(self, term: Term) -> Recursive[Formula]:
        if term in self._formulas:
            return self._formulas[term]
        op, args = term.op, term.args
        result: Formula
        if self._needs_theory(term):
            result = _constraint(self._expressions.of(term))
        elif op in _COMPARISONS:
            result = yield self._comparison(term)
        elif op in _CONNECTIVES:
            result = yield self._connective(term)
        elif op == "is":
            result = self.layouts.is_built_by(term.value, (yield self._row(args[0])))
        elif op in ("var", "select"):
            result = compare(number(1), "<=", (yield self._row(term))[0])
        elif op == "call":
            body = yield self._operand(self._body(term))
            result = body.rename((yield self.call(term, body.variables)))
        else:
            raise OutsideFragment("a spatial formula is used as a value", term.position)
        self._formulas[term] = result
        return result

    def _connective(self, term: Term) -> Recursive[Formula]:
        op, args = term.op, term.args
        if op in ("true", "false"):
            return TRUE if op == "true" else FALSE
        if op == "not":
            negated: Formula = yield self._operand(args[0])
            return negated.negate()
        if op == "ite":
            test = yield self._operand(args[0], doubled=True)
            return _choice(test, (yield self._operand(args[1])), (yield self._operand(args[2])))
        if op == "exists":
            return self._exists(term, (yield self._formula(args[0])))
        if op == "forall":
            return self._exists(term, (yield self._formula(args[0])).negate()).negate()
        parts = []
        for operand in operands(term):
            parts.append((yield self._operand(operand)))
        self._size_limit.spend(len(parts))
        return junction(op == "and", parts)

    def _needs_theory(self, term: Term) -> bool:
        """Whether the term's own operator is beyond rows and sums, whatever its factors are."""
        op = term.op
        if op == "call":
            if term.value.body is None:
                return True
            return not self._survey.is_spatial(term) and self._survey.calls_itself(term.value)
        if op in ("exists", "forall"):
            return self._survey.is_beyond_linear(term)
        if op in ("is", "select", "construct", "ite"):
            return self._is_whole(term.args[0].sort if op in ("is", "select") else term.sort)
        return "." in op

    def _is_whole(self, sort: Sort) -> bool:
        return sort.is_data and sort is not INT and self.layouts.is_column(sort)

    def _named(self, term: Term) -> Row:
        """Variables that constraints define."""
        values = self._expressions.split(self._expressions.of(term))
        return row_of(tuple([self._name(value) for value in values]))

    def _name(self, value: Expression) -> Var:
        if isinstance(value, Var):
            return value
        return self.auxiliaries.define(value, value.sort, lambda k: _equation(k, value))

    def _operand(self, term: Term, doubled: bool = False) -> Recursive[Formula]:
        formula: Formula = yield self._formula(term)
        limit = MAX_DOUBLED if doubled else MAX_OPERAND
        if isinstance(formula, Junction | Quantified) and size(formula, limit) > limit:
            return compare(number(1), "<=", self._ite(formula, number(1), number(0), INT))
        return formula

    def _comparison(self, term: Term) -> Recursive[Formula]:
        op, args = term.op, term.args
        formula: Formula | None = None
        if args[0].sort is BOOL:
            formula = yield self._equivalence(term)
        elif self._is_whole(args[0].sort):
            values = [self._expressions.of(arg) for arg in args]
            self._size_limit.spend(len(values) ** 2)
            pairs = [_equation(a, b) for a, b in _pairs(values)]
            formula = pairs[0] if op == "=" else conjunction([pair.negate() for pair in pairs])
        elif op == "=" and {arg.op for arg in args} == {"mod", "int"}:
            formula = yield self._congruence(*(args if args[0].op == "mod" else args[::-1]))
        if formula is not None:
            return formula
        rows = yield self._each_row(args)
        self._size_limit.spend(len(rows) * (len(rows) - 1) // 2 * len(rows[0]))
        return _compared(op, rows)

    def _equivalence(self, term: Term) -> Recursive[Formula]:
        """`=` or `distinct` of formulas."""
        if len(term.args) > 2:
            return FALSE  # three distinct truth values
        left = yield self._operand(term.args[0], doubled=True)
        right = yield self._operand(term.args[1], doubled=True)
        iff = _choice(left, right, right.negate())
        return iff if term.op == "=" else iff.negate()

    def _congruence(self, remainder: Term, numeral: Term) -> Recursive[Formula | None]:
        """That the two are equal. None if the divisor is zero or no constant."""
        (terms, constant), divisor = yield self._division(remainder)
        if not divisor:
            return None
        if not 0 <= numeral.value < abs(divisor):
            return FALSE
        return linear(terms, constant - numeral.value, "=", abs(divisor))

    def _each_row(self, terms: Iterable[Term]) -> Recursive[list[Row]]:
        rows = []
        for term in terms:
            rows.append(self.row(term) if term.op == "var" else (yield self._row(term)))
        return rows

    def _exists(self, binder: Term, body: Formula) -> Formula:
        renaming = {column: column.fresh() for column in self.columns(binder.value)}
        body = conjunction([*self.ranges(binder.value), body])
        copies = self.auxiliaries.extend(renaming, body.variables)
        body = conjunction([*self.auxiliaries.bind(copies), body.rename(renaming)])
        self._size_limit.spend(size(body, self._size_limit.left))
        if _depth(body) > MAX_DEPTH:
            raise OutsideFragment("pure quantifiers are nested too deeply", binder.position)
        return exists(renaming.values(), body)

    def _body(self, call: Term) -> Term:
        body: Term = call.value.body
        if self._survey.is_spatial(call):
            reason = f"{call.value.name} is recursive or spatial, and is used as a value"
            raise OutsideFragment(reason, call.position)
        return body

    def call(self, call: Term, variables: Iterable[Var]) -> Recursive[Renaming]:
        """What turns the translation of the body, which has `variables`, into that of the call."""
        args: tuple[Var, ...] = ()
        for arg in call.args:
            args += self.variables((yield self._row(arg)))
        key = (call.value, args)
        if key not in self._calls:
            self._calls[key] = dict(zip(self.columns(call.value.params), args, strict=True))
            self.auxiliaries.extend(self._calls[key], variables)
        return self._calls[key]

    def _row(self, term: Term) -> Recursive[Row]:
        if term in self._rows:
            return self._rows[term]
        op, args = term.op, term.args
        result: Row
        if op == "var":
            result = self.row(term)
        elif term.sort is not BOOL and self._needs_theory(term):
            result = self._named(term)
        elif op == "select" and not self._needs_theory(term):
            result = self._select(term, (yield self._row(args[0])))
        elif term.sort is BOOL:
            result = (self._ite((yield self._formula(term)), number(1), number(0), INT),)
        elif op == "ite":
            test = yield self._operand(args[0])
            rows = yield self._each_row(args[1:])
            columns = zip(*rows, self.layouts.sorts(term.sort), strict=True)
            result = tuple(self._ite(test, a, b, sort) for a, b, sort in columns)
        elif op == "call":
            result = yield self._called_row(term)
        elif op in ("div", "mod"):
            result = yield self._divided(term)
        else:
            result = self._built(term, (yield self._each_row(args)))
        self._size_limit.spend(sum([1 + len(terms) for terms, _ in result]))
        self._rows[term] = result
        return result

    def _called_row(self, call: Term) -> Recursive[Row]:
        body = yield self._row(self._body(call))
        renaming = yield self.call(call, [v for terms, _ in body for v, _ in terms])
        return tuple(_rename(total, renaming) for total in body)

    def _divided(self, term: Term) -> Recursive[Row]:
        dividend, divisor = yield self._division(term)
        if not divisor:
            return self._named(term)
        quotient = self._quotient(dividend, divisor)
        return (quotient if term.op == "div" else combine([(1, dividend), (-divisor, quotient)]),)

    def _built(self, term: Term, operands: list[Row]) -> Row:
        parts = [total for row in operands for total in row]
        if term.op == "construct":
            return self.layouts.construct(term.value, tuple(parts))
        return (number(term.value) if term.op == "int" else self._arithmetic(term, parts),)

    def _arithmetic(self, term: Term, parts: list[Sum]) -> Sum:
        if term.op == "+":
            return combine([(1, part) for part in parts])
        if term.op == "-":
            first = 1 if len(parts) > 1 else -1
            return combine([(first, parts[0]), *[(-1, part) for part in parts[1:]]])
        if term.op == "abs":
            test = compare(number(0), "<=", parts[0])
            return self._ite(test, parts[0], combine([(-1, parts[0])]), INT)
        assert term.op == "*", term.op
        product = parts[0]
        for part in parts[1:]:
            if product[0] and part[0]:
                return self._named(term)[0]
            product = combine([(product[1], part) if part[0] else (part[1], product)])
            if max([k.bit_length() for k in (product[1], *dict(product[0]).values())]) > MAX_BITS:
                return self._named(term)[0]
        return product

    def _division(self, term: Term) -> Recursive[tuple[Sum, int]]:
        """The dividend and the divisor, which is 0 also if it is no constant."""
        (dividend,) = yield self._row(term.args[0])
        ((variables, divisor),) = yield self._row(term.args[1])
        return dividend, 0 if variables else divisor

    def _quotient(self, dividend: Sum, divisor: int) -> Sum:
        """Euclid's: the remainder is never negative."""
        if not dividend[0]:
            return number((dividend[1] - dividend[1] % abs(divisor)) // divisor)

        def definition(quotient: Var) -> Formula:
            remainder = combine([(1, dividend), (-divisor, row_of((quotient,))[0])])
            upper = compare(remainder, "<=", number(abs(divisor) - 1))
            return conjunction([compare(number(0), "<=", remainder), upper])

        return row_of((self.auxiliaries.define(("div", dividend, divisor), INT, definition),))[0]

    def _ite(self, test: Formula, then: Sum, otherwise: Sum, sort: Sort) -> Sum:
        if test in (TRUE, FALSE) or then == otherwise:
            return then if test == TRUE else otherwise

        def definition(value: Var) -> Formula:
            row = row_of((value,))
            return _choice(test, same(row, (then,)), same(row, (otherwise,)))

        return row_of((self.auxiliaries.define((test, then, otherwise), sort, definition),))[0]

    def _select(self, term: Term, row: Row) -> Row:
        constructor, index = term.value
        field = row[self.layouts.span(constructor, index)]
        applies = self.layouts.is_built_by(constructor, row)
        if applies == TRUE:
            return field

        def column(position: int, sort: Sort) -> Var:
            def definition(value: Var) -> Formula:
                return disjunction([applies.negate(), same(row_of((value,)), (field[position],))])

            return self.auxiliaries.define((term.value, position, row), sort, definition)

        columns = tuple([column(*each) for each in enumerate(self.layouts.sorts(term.sort))])
        whole = self._expressions.joined(constructor.sort, [_expression(total) for total in row])
        left_open = self._expressions.split(Apply("select", (whole,), term.sort, term.value))
        for value, total, other in zip(columns, field, left_open, strict=True):
            fits = same(row_of((value,)), (total,))
            self.auxiliaries.unspecified[value] = _choice(applies, fits, _equation(value, other))
        return row_of(columns)


def _pairs(items: list[Item]) -> list[tuple[Item, Item]]:
    """In the order that released certificates have."""
    return [(earlier, item) for index, item in enumerate(items) for earlier in items[:index]]


def _compared(op: str, rows: list[Row]) -> Formula:
    if op == "=":
        return same(*rows)
    if op == "distinct":
        pairs = [same(a, b).negate() for a, b in _pairs(rows)]
        return pairs[0] if len(pairs) == 1 else conjunction(pairs)
    [(terms, constant)], [upper] = rows
    return compare((terms, constant + 1 if op == "<" else constant), "<=", upper)


def _constraint(expression: Expression) -> Formula:
    assert isinstance(expression, Apply)
    return Constraint(expression, True)


def _equation(left: Expression, right: Expression) -> Formula:
    if isinstance(left, Var) and isinstance(right, Var):
        return equal(left, right)
    return _constraint(relation("=", *((right, left) if isinstance(right, Var) else (left, right))))


def _expression(total: Sum) -> Expression:
    terms, constant = total
    return terms[0][0] if terms and terms[0][0].sort is not INT else sum_of(terms, constant)


def _choice(test: Formula, then: Formula, otherwise: Formula) -> Formula:
    return disjunction([conjunction([test, then]), conjunction([test.negate(), otherwise])])


def _rename(total: Sum, renaming: Renaming) -> Sum:
    return combine([(1, (tuple([(renaming.get(v, v), k) for v, k in total[0]]), total[1]))])


def _depth(formula: Formula) -> int:
    if isinstance(formula, Junction):
        return 1 + max([_depth(part) for part in formula.parts], default=0)
    return 1 + _depth(formula.body) if isinstance(formula, Quantified) else 0
