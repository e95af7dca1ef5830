"""Pure terms as formulas and rows. What equality and linear sums cannot say is a `Constraint`.

A term that is no sum gets a *name*: a new variable, with a formula that defines it.

    abs n          becomes  k,  where  0 <= n & k = n  or  n < 0 & k = -n

A definition gives its name exactly one value, so `exists k. definition & ...` is right under either
polarity. It stands at the innermost binder on which it depends, or else on the left of the root.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence

from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression, relation, substitute
from slsolver.kernel.terms.formulas import (
    FALSE,
    TRUE,
    Constraint,
    Formula,
    Renaming,
    Sum,
    arithmetic,
    combined,
    conjunction,
    disjunction,
    equal,
    exists,
    junction,
    linear,
    number,
    subformulas,
)
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Term, Var
from slsolver.kernel.terms.walks import reachable, subterms
from slsolver.kernel.translation import layout
from slsolver.kernel.translation.layout import Row, compared, row_of, same
from slsolver.kernel.translation.vocabulary import (
    OutsideFragment,
    Vocabulary,
    is_theory_operator,
    is_whole,
)

MAX_OPERAND = 120  # a larger formula gets a name, so that sharing cannot blow up


class PureTranslator:
    """`encoded` has the columns of each variable that does not stand for itself."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.encoded: dict[Var, tuple[Var, ...]] = {}
        self._definitions: dict[Var, Formula] = {}
        self._names: dict[Hashable, Var] = {}
        self._formulas: dict[Term, Formula] = {}
        self._rows: dict[Term, Row] = {}

    def formula(self, term: Term) -> Formula:
        if term not in self._formulas:
            self._formulas[term] = self._formula(term)
        return self._formulas[term]

    def operand(self, term: Term) -> Formula:
        """The same, but small enough to be copied."""
        formula = self.formula(term)
        if len(subformulas([formula], MAX_OPERAND)) <= MAX_OPERAND:
            return formula
        return compared(number(1), "<=", self._ite(formula, number(1), number(0), INT))

    def _formula(self, term: Term) -> Formula:
        op, args = term.op, term.args
        if op in ("true", "false", "and", "or"):
            return junction(op in ("true", "and"), [self.operand(part) for part in operands(term)])
        if op == "not":
            return self.operand(args[0]).negate()
        if is_choice_of_formulas(term):
            return self.formula(as_disjunction(term))
        if op in ("=", "distinct", "<=", "<"):
            return self._comparison(term)
        if op == "var" or (op in ("is", "select") and not is_whole(args[0].sort)):
            if op == "is":
                return layout.is_built_by(term.value, self.row(args[0]))
            return compared(number(1), "<=", self.row(term)[0])
        expression = self._expression(term)
        if op in BINDERS and not any(map(is_theory_operator, subterms([expression]))):
            return self._quantified(term)
        if op == "call" and not is_theory_operator(term):
            return self.formula(expression)
        return _constraint(self._on_columns(expression))

    def _quantified(self, binder: Term) -> Formula:
        """`forall` is `not exists not`."""
        is_exists, body = binder.op == "exists", self.formula(binder.args[0])
        renaming, ranges, definitions = self.binder(binder.value, body.variables)
        body = conjunction([*definitions, *ranges, body if is_exists else body.negate()])
        self.vocabulary.spend(len(subformulas([body])))
        some = exists(renaming.values(), body.rename(renaming))
        return some if is_exists else some.negate()

    def _comparison(self, term: Term) -> Formula:
        op, args = term.op, term.args
        if op in ("<=", "<"):
            [(terms, constant)], [upper] = self.row(args[0]), self.row(args[1])
            return compared((terms, constant + 1 if op == "<" else constant), "<=", upper)
        if op == "=" and {arg.op for arg in args} == {"mod", "int"}:
            remainder, numeral = args if args[0].op == "mod" else args[::-1]
            (terms, constant), modulus = self._division(remainder)
            if 0 <= numeral.value < abs(modulus):
                return linear(terms, constant - numeral.value, "=", abs(modulus))
        self.vocabulary.spend(len(args) * (len(args) - 1) // 2)
        pairs = [self._equation(a, b) for index, b in enumerate(args) for a in args[:index]]
        return pairs[0] if op == "=" else conjunction([pair.negate() for pair in pairs])

    def _equation(self, left: Term, right: Term) -> Formula:
        if not is_whole(left.sort):
            return same(self.row(left), self.row(right))
        return _equal(*[self._on_columns(self._expression(side)) for side in (left, right)])

    def row(self, term: Term) -> Row:
        if term.op == "var":
            return row_of(self.columns([term.value]))
        if term not in self._rows:
            self._rows[term] = row = self._row(term)
            self.vocabulary.spend(sum(1 + len(terms) + k.bit_length() // 8 for terms, k in row))
        return self._rows[term]

    def _row(self, term: Term) -> Row:
        op, args = term.op, term.args
        if op == "select" and not is_whole(args[0].sort):
            return self._selected(term, self.row(args[0]))
        if term.sort is BOOL:
            return [self._ite(self.formula(term), number(1), number(0), INT)]
        if op == "call" and (expression := self._expression(term)) is not term:
            return self.row(expression)
        if op == "ite" and not is_whole(term.sort):
            test, then, otherwise = self.operand(args[0]), self.row(args[1]), self.row(args[2])
            columns = zip(then, otherwise, layout.column_sorts(term.sort), strict=True)
            return [self._ite(test, a, b, sort) for a, b, sort in columns]
        if op == "construct" and not is_whole(term.sort):
            return layout.constructed(term.value, [part for a in args for part in self.row(a)])
        total = self._arithmetic(term) if op in _ARITHMETIC else None
        return self._named(term) if total is None else [total]

    def _arithmetic(self, term: Term) -> Sum | None:
        """None if it is not linear."""
        op, parts = term.op, [self.row(arg)[0] for arg in term.args]
        if op == "int":
            return number(term.value)
        if op in ("+", "-", "*"):
            return arithmetic(op, parts)
        if op == "abs":
            is_natural = compared(number(0), "<=", parts[0])
            return self._ite(is_natural, parts[0], combined((-1, parts[0])), INT)
        dividend, divisor = self._division(term)
        if not divisor:
            return None
        quotient = self._quotient(dividend, divisor)
        return quotient if op == "div" else combined((1, dividend), (-divisor, quotient))

    def _division(self, term: Term) -> tuple[Sum, int]:
        """The dividend and the divisor, which is 0 also if it is no constant."""
        [dividend], [(variables, divisor)] = self.row(term.args[0]), self.row(term.args[1])
        return dividend, 0 if variables else divisor

    def _quotient(self, dividend: Sum, divisor: int) -> Sum:
        """Euclid's: the remainder is never negative."""
        if not dividend[0]:
            return number((dividend[1] - dividend[1] % abs(divisor)) // divisor)

        def definition(quotient: Row) -> Formula:
            remainder = combined((1, dividend), (-divisor, quotient[0]))
            upper = compared(remainder, "<=", number(abs(divisor) - 1))
            return conjunction([compared(number(0), "<=", remainder), upper])

        return self._name(("div", dividend, divisor), INT, definition)

    def _ite(self, test: Formula, then: Sum, otherwise: Sum, sort: Sort) -> Sum:
        if test in (TRUE, FALSE) or then == otherwise:
            return then if test == TRUE else otherwise

        def definition(value: Row) -> Formula:
            cases = (test, same(value, [then])), (test.negate(), same(value, [otherwise]))
            return disjunction(map(conjunction, cases))

        return self._name((test, then, otherwise), sort, definition)

    def _selected(self, term: Term, row: Row) -> Row:
        """On another constructor SMT-LIB leaves the value open, and so does the theory."""
        field, applies = row[layout.span(*term.value)], layout.is_built_by(term.value[0], row)
        if applies == TRUE:
            return field
        columns = zip(field, self._named(term), layout.column_sorts(term.sort), strict=True)
        return [self._ite(applies, own, other, sort) for own, other, sort in columns]

    def _named(self, term: Term) -> Row:
        """Variables that constraints define."""

        def name(part: Expression) -> Sum:
            return self._name(part, part.sort, lambda k: _equal(_variable_in(k[0]), part))

        parts = layout.split(self._on_columns(self._expression(term)))
        return [row_of([part])[0] if isinstance(part, Var) else name(part) for part in parts]

    def _name(self, meaning: Hashable, sort: Sort, definition: Callable[[Row], Formula]) -> Sum:
        if meaning not in self._names:
            name = self._names[meaning] = Var("t", sort)
            self._definitions[name] = definition(row_of([name]))
            self.vocabulary.spend(len(subformulas([self._definitions[name]])))
        return row_of([self._names[meaning]])[0]

    def _expression(self, term: Term) -> Expression:
        if self.vocabulary.is_spatial(term):
            raise OutsideFragment("a spatial or recursive term is used as a value", term)
        return self.vocabulary.expression(term)

    def _on_columns(self, expression: Expression) -> Expression:
        encoded = [v for v in expression.variables if not layout.is_column(v.sort)]
        values = {v: layout.joined(v.sort, self.columns([v])) for v in encoded}
        return substitute(expression, values)

    def variables(self, row: Row) -> tuple[Var, ...]:
        """The row as the arguments of an atom."""

        def variable(total: Sum) -> Var:
            terms, constant = total
            if constant or [factor for _, factor in terms] != [1]:
                total = self._name(total, INT, lambda name: same(name, [total]))
            return _variable_in(total)

        return tuple(map(variable, row))

    def columns(self, variables: Iterable[Var]) -> tuple[Var, ...]:
        """The variables of a sequent that hold these variables of the problem."""
        found: list[Var] = []
        for variable in variables:
            if variable not in self.encoded and not layout.is_column(variable.sort):
                sorts = layout.column_sorts(variable.sort)
                self.vocabulary.spend(len(sorts) * len(variable.sort.constructors))
                self.encoded[variable] = tuple(Var(variable.name, sort) for sort in sorts)
            found += self.encoded.get(variable, [variable])
        return tuple(found)

    def ranges(self, variables: Iterable[Var]) -> list[Formula]:
        """That the columns of these variables hold values."""
        encoded = [variable for variable in variables if variable in self.encoded]
        return [layout.is_value(v.sort, row_of(self.encoded[v])) for v in encoded]

    def binder(
        self, variables: Sequence[Var], used: Iterable[Var], is_outermost: bool = False
    ) -> tuple[Renaming, list[Formula], list[Formula]]:
        """For `exists variables` on a body that has the `used` ones: what it binds, and adds.

        It binds their columns and the names that depend on those, or all names if it
        `is_outermost`. Each gets a new variable. It adds their ranges and their definitions.
        """
        renaming = {column: column.fresh() for column in self.columns(variables)}
        for name in self._names_in(used):
            if is_outermost or not renaming.keys().isdisjoint(self._definitions[name].variables):
                renaming[name] = name.fresh()
        definitions = [self._definitions[name] for name in renaming if name in self._definitions]
        return renaming, self.ranges(variables), definitions

    def assumptions(
        self, constants: Sequence[Var], pinned: Sequence[Var], used: Iterable[Var]
    ) -> list[Formula]:
        """What the left side of a root that has the `used` variables may assume."""
        pins = [_equal(self._on_columns(c), self.vocabulary.pin(c)) for c in pinned]
        definitions = [self._definitions[name] for name in self._names_in(used)]
        return [*self.ranges(constants), *definitions, *pins]

    def _names_in(self, variables: Iterable[Var]) -> list[Var]:
        """The names among them and in their definitions. Each comes after those that it needs."""
        definitions = self._definitions
        found = reachable(variables, lambda v: definitions[v].variables if v in definitions else ())
        self.vocabulary.spend(len(found) // 8)
        return sorted(definitions.keys() & found, key=lambda name: name.rank)


_ARITHMETIC = ("int", "+", "-", "*", "div", "mod", "abs")


def _variable_in(total: Sum) -> Var:
    [(variable, _)], _ = total
    return variable


def _constraint(expression: Expression) -> Formula:
    assert isinstance(expression, Apply)
    return Constraint(expression, True)


def _equal(left: Expression, right: Expression) -> Formula:
    if isinstance(left, Var) and isinstance(right, Var):
        return equal(left, right)
    return _constraint(relation("=", *((right, left) if isinstance(right, Var) else (left, right))))


def operands(term: Term) -> list[Term]:
    """Those of a chain of `and`, of `or` or of `sep`. A shared link is opened only once."""
    found, opened, pending = [], {term}, list(reversed(term.args))
    while pending:
        part = pending.pop()
        if part.op == term.op and part not in opened:
            opened.add(part)
            pending += reversed(part.args)
        elif part.op != term.op or term.op == "sep":  # `sep` alone is not idempotent
            found.append(part)
    return found


def is_choice_of_formulas(term: Term) -> bool:
    return term.op in ("ite", "=", "distinct") and term.args[-1].sort is BOOL


def as_disjunction(term: Term) -> Term:
    """An `ite`, `=` or `distinct` of formulas, in terms of `and`, `or` and `not`."""

    def build(op: str, *args: Term) -> Term:
        return Term(op, args, BOOL, None, term.position)

    test, then, *others = term.args
    if term.op == "distinct" and others:
        return build("false")  # there are only two truth values
    otherwise = others[0] if term.op == "ite" else build("not", then)
    if term.op == "distinct":
        then, otherwise = otherwise, then
    return build("or", build("and", test, then), build("and", build("not", test), otherwise))
