"""Models for formulas of every theory, by bounded model finding. Not trusted: they are checked.

Each free collection or datatype value becomes a template of bounded size over unknown integers and
elements. Each function becomes a table over the arguments in sight, with a default elsewhere. What
is left is arithmetic. Sets and bags are first read off a model of the query's instances.
"""

from __future__ import annotations

from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression, numeral
from slsolver.kernel.terms.literals import spelled
from slsolver.kernel.terms.model import CHOICES, DIVISIONS, FiniteMap, samples
from slsolver.kernel.terms.operators import apply
from slsolver.kernel.terms.symbols import BAG, BOOL, INT, NATIVE, SET, Sort, Term, Var
from slsolver.kernel.terms.walks import subterms
from slsolver.logic.equations import has_theory
from slsolver.logic.parameters import MAX_FILLED, TABLE_ROUNDS, TEMPLATE_DEPTH, TEMPLATE_SIZES
from slsolver.pure.instantiation import Instantiation, solved
from slsolver.pure.theories.functions import inspected
from slsolver.pure.theories.sequences import FILLER, OUT_OF_BOUNDS
from slsolver.pure.theories.table import OF_KIND, of_term
from slsolver.pure.theories.theory import ZERO, NormalForms, opaque

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from typing import Any, Literal

    from slsolver.kernel.terms.model import Application, Value
    from slsolver.kernel.terms.problem import Function
    from slsolver.pure.combination import Combination
    from slsolver.pure.context import Context

    Symbol = tuple[str, Any, Sort]  # an operator, with its `value` and its sort
    Entry = tuple[tuple[Expression, ...], Expression]

_SIZES = ("set.card", "bag.card")
DEFAULTS = ("constant", "first", "last")  # what a function that an axiom mentions is off its table


class Interpretation:
    """As the fields of a `Model`. A variable that `values` lacks may have any value."""

    __slots__ = ("functions", "unspecified", "values")

    def __init__(self, values: dict[Var, Value]) -> None:
        self.values = values
        self.functions: dict[Function, Term] = {}
        self.unspecified: dict[Application, Value] = {}


class _Stuck(Exception):
    """The values found do not give a term one."""


def interpret(context: Context, theories: Combination) -> Interpretation | Literal[False] | None:
    terms = theories.terms
    is_pointwise = any(map(has_theory, context.assumed)) and theories.decides(context.assumed)
    if is_pointwise and (read := _with_collections_read(context, theories)) is not None:
        return read
    answer = context.solver.decide(context)
    if answer is not None:
        return False if answer is False else Interpretation(dict(answer))
    parts, definitions = solved(map(theories.expression, context.assumed), terms)
    for size in TEMPLATE_SIZES:
        for default in DEFAULTS:
            instance = _Bounded(parts, definitions, size, default, terms)
            found = instance.solve(theories)
            if found is not None:
                return _completed(found, context)
            if not instance.uses_default:
                break
        if not instance.uses_size:
            break
    has_sizes = any(term.op in _SIZES for term in subterms(parts))
    return _with_collections_read(context, theories) if has_sizes else None


def _with_collections_read(
    context: Context, theories: Combination
) -> Interpretation | Literal[False] | None:
    terms = theories.terms
    parts, definitions = solved(map(theories.expression, context.assumed), terms)
    if (given := _read_off(parts, theories)) is False or given is None:
        return given
    parts = [terms.instance(part, given) for part in parts]
    found = _Bounded(parts, [*definitions, *given.items()], 0, DEFAULTS[0], terms).solve(theories)
    return found and _completed(found, context)


def _completed(found: Interpretation, context: Context) -> Interpretation:
    for variable in [v for formula in context.assumed for v in formula.variables]:
        found.values.setdefault(variable, samples(variable.sort, 1)[0])
    return found


def _read_off(
    parts: list[Expression], theories: Combination
) -> dict[Var, Expression] | Literal[False] | None:
    """Sets and bags with the elements at which a model of the instances reads them."""
    terms = theories.terms
    ground = Instantiation(parts, terms, theories.solver)
    reads = list(filter(_reads_variable, ground.terms))
    sizes = [term for term in ground.terms if term.op in _SIZES]
    values = theories.ask(ground, [*reads, *[read.args[0] for read in reads], *sizes])
    if not isinstance(values, dict):
        return values
    entries: dict[Expression, dict[Value, Value]] = {}
    for read in reads:
        entries.setdefault(read.args[1], {})[values[read.args[0]]] = values[read]
    for size in sorted(sizes, key=lambda size: -len(size.variables)):
        _fill(size, values[size], entries)
    found = {}
    for variable in {v: None for part in parts for v in part.variables}:
        if variable.sort.kind in (SET, BAG):
            counts = FiniteMap(entries.get(variable, {}))
            value = counts if variable.sort.kind == BAG else frozenset(counts.entries)
            found[variable] = terms.make("value", variable.sort, value=value)
    return found


def _reads_variable(term: Expression) -> bool:
    is_read = term.op in ("set.member", "bag.count")
    return is_read and isinstance(term.args[1], Var) and not _is_compound(term.args[0].sort)


def _fill(size: Expression, wanted: int, entries: dict[Expression, dict[Value, Any]]) -> None:
    """Give new elements to all the operands of an intersection, until it has so many."""
    tables = [entries.setdefault(variable, {}) for variable in size.variables]
    if not tables or any(variable.sort is not size.args[0].sort for variable in size.variables):
        return
    taken = {element for table in entries.values() for element in table}
    lacking = wanted - sum(min(table.get(each, 0) for table in tables) for each in tables[0])
    candidates = samples(size.args[0].sort.params[0], len(taken) + min(lacking, MAX_FILLED))
    for element in [each for each in candidates if each not in taken][: max(lacking, 0)]:
        for table in tables:
            table[element] = 1


class _Bounded:
    """The formulas with templates of one size, and tables with one kind of default."""

    def __init__(
        self,
        parts: list[Expression],
        definitions: list[tuple[Var, Expression]],
        size: int,
        default: str,
        terms: NormalForms,
    ) -> None:
        self.uses_size = self.uses_default = False
        self._size, self._default, self._terms = size, default, terms
        choices = [t for t in subterms(parts) if isinstance(t, Apply) and t.op in CHOICES]
        members = [fact for term in choices for fact in of_term(term).lemmas(term, (), terms)]
        self._formula = terms.holds("and", *parts, *members)
        self._values: dict[Var, Expression] = {}
        for variable, value in reversed(definitions):
            self._values[variable] = terms.instance(value, self._values)
        self._tables: dict[Symbol, list[Entry]] = {}
        self._defaults: dict[Symbol, tuple[tuple[Var, ...], Expression]] = {}
        self._numbers: dict[Var, Any] = {}
        self._bound_free_variables()
        for _ in range(TABLE_ROUNDS):
            self._tabulate()

    def solve(self, theories: Combination) -> Interpretation | None:
        terms = self._terms
        parts, definitions = solved([self._formula], terms)
        roots = [*parts, *[value for _, value in definitions]]
        wanted = {v: None for root in roots for v in root.variables}
        numbers = theories.decide_ground(parts, wanted)
        if not isinstance(numbers, dict):
            return None
        self._numbers = dict(numbers)
        try:
            for variable, value in reversed(definitions):
                self._numbers[variable] = self._value(value)
            return self._interpretation()
        except _Stuck:
            return None

    def _roots(self) -> list[Expression]:
        return [self._formula, *self._values.values()]

    def _unknown(self, sort: Sort, size: int) -> Expression:
        if not _is_compound(sort):
            return Var("k", sort)
        self.uses_size |= sort is not BOOL
        branches = any([f for _, f in c.fields].count(sort) > 1 for c in sort.constructors)
        size = min(size, TEMPLATE_DEPTH) if branches else size

        def inner(part: Sort) -> Expression:
            return self._unknown(part, max(size - 1, 0))

        return self._terms.instance(OF_KIND[sort.kind].template(sort, size, inner, self._terms), {})

    def _bound_free_variables(self) -> None:
        """Also an integer gets a template, if a recursive function counts on it."""
        terms, roots = self._terms, self._roots()
        free = {v: None for root in roots for v in root.variables}
        templates = {v: self._unknown(v.sort, self._size) for v in free if _is_compound(v.sort)}
        for variable in _recursed_on(roots):
            self.uses_size = True
            if variable in free and variable.sort is INT and self._size:
                templates[variable] = self._small_number()
        self._formula = terms.instance(self._formula, templates)
        self._values = {v: terms.instance(value, templates) for v, value in self._values.items()}
        self._values.update(templates)

    def _small_number(self) -> Expression:
        template: Expression = ZERO
        for number in range(1, 2 * self._size):
            template = self._terms.ite(self._unknown(BOOL, 0), numeral(number), template)
        return template

    def _tabulate(self) -> None:
        """Replace each application that the model may choose, the ground ones first."""
        free = {v for root in self._roots() for v in root.variables}
        for only_ground in (True, False):
            done: dict[Expression, Expression] = {}
            self._formula = self._replaced(self._formula, free, only_ground, done)
            self._values = {
                v: self._replaced(t, free, only_ground, done) for v, t in self._values.items()
            }
            free = {v for root in self._roots() for v in root.variables}

    def _replaced(
        self,
        term: Expression,
        free: set[Var],
        only_ground: bool,
        done: dict[Expression, Expression],
    ) -> Expression:
        if isinstance(term, Var):
            return term
        if term not in done:
            terms, is_ground = self._terms, free.issuperset(term.variables)
            args = tuple([self._replaced(arg, free, only_ground, done) for arg in term.args])
            result = terms.make(term.op, term.sort, *args, value=term.value)
            if _is_open(term) and result.op == term.op and (is_ground or not only_ground):
                entry = self._entry((term.op, term.value, term.sort), args, is_ground)
                if term.op in DIVISIONS:
                    # The quotient by a divisor that cannot be zero is left as it is next round.
                    zero, one = [spelled(value, term.sort) for value in samples(term.sort, 2)]
                    is_zero = terms.holds("=", args[1], zero)
                    safe = terms.ite(is_zero, one, args[1])
                    entry = terms.ite(is_zero, entry, terms.make(term.op, term.sort, args[0], safe))
                result = entry
            done[term] = result
        return done[term]

    def _entry(self, symbol: Symbol, args: tuple[Expression, ...], is_ground: bool) -> Expression:
        table = self._tables.setdefault(symbol, [])
        if is_ground and symbol not in self._defaults:
            if all(args != earlier for earlier, _ in table):
                table.append((args, self._unknown(symbol[2], self._size)))
            last = next(index for index, (earlier, _) in enumerate(table) if earlier == args)
            return self._lookup(table[:last], args, table[last][1])
        if symbol not in self._defaults:
            self.uses_default = True
            params = tuple(Var("x", arg.sort) for arg in args)
            self._defaults[symbol] = params, self._elsewhere(params, symbol[2])
        params, default = self._defaults[symbol]
        return self._lookup(
            table, args, self._terms.instance(default, dict(zip(params, args, strict=True)))
        )

    def _lookup(
        self, table: list[Entry], args: Sequence[Expression], otherwise: Expression
    ) -> Expression:
        terms = self._terms
        for points, result in reversed(table):
            same = [terms.holds("=", *pair) for pair in zip(args, points, strict=True)]
            otherwise = terms.ite(terms.holds("and", *same), result, otherwise)
        return otherwise

    def _elsewhere(self, params: tuple[Var, ...], sort: Sort) -> Expression:
        """A constant; an argument, shifted on each side of zero; or an order on the arguments."""
        terms = self._terms
        fitting = [p for p in params if p.sort is (INT if sort is BOOL else sort)]
        if self._default == "constant" or not fitting:
            return self._unknown(sort, self._size)
        fitting = fitting if self._default == "first" else fitting[::-1]
        if sort is BOOL:
            return terms.holds("<=", terms.minus(*fitting[:2]), Var("k", INT))
        if sort is not INT:
            return fitting[0]
        shift = terms.ite(terms.holds("<=", ZERO, fitting[0]), Var("k", INT), Var("k", INT))
        return terms.plus(fitting[0], shift)

    def _interpretation(self) -> Interpretation:
        found = Interpretation(
            {**self._numbers, **{v: self._value(t) for v, t in self._values.items()}}
        )
        for symbol, table in self._tables.items():
            op, value, sort = symbol
            rows: dict[tuple[Value, ...], Value] = {}
            for args, result in table:
                rows.setdefault(tuple(map(self._value, args)), self._value(result))
            if op == "call":
                found.functions[value] = self._function(symbol, rows)
            elif op != "opaque":
                found.unspecified.update({(op, value, sort, args): v for args, v in rows.items()})
            elif value == OUT_OF_BOUNDS:
                found.unspecified.update({(value, None, sort, args): v for args, v in rows.items()})
        return found

    def _function(self, symbol: Symbol, rows: dict[tuple[Value, ...], Value]) -> Term:
        _, function, sort = symbol
        args = [Term("var", (), param.sort, param) for param in function.params]
        if symbol in self._defaults:
            params, default = self._defaults[symbol]
            body = self._term(default, dict(zip(params, args, strict=True)))
        else:
            body = Term("value", (), sort, samples(sort, 1)[0])
        for points, result in rows.items():
            pairs = zip(args, points, strict=True)
            same = [Term("=", (arg, Term("value", (), arg.sort, v)), BOOL) for arg, v in pairs]
            test = Term("and", tuple(same), BOOL) if same else Term("true", (), BOOL)
            body = Term("ite", (test, Term("value", (), sort, result), body), sort)
        return body

    def _term(self, expression: Expression, params: Mapping[Var, Term]) -> Term:
        if params.keys().isdisjoint(expression.variables):
            return Term("value", (), expression.sort, self._value(expression))
        if isinstance(expression, Var):
            return params[expression]
        args = tuple([self._term(arg, params) for arg in expression.args])
        return Term(expression.op, args, expression.sort, expression.value)

    def _value(self, term: Expression) -> Any:
        if isinstance(term, Var):
            return self._numbers.setdefault(term, samples(term.sort, 1)[0])
        if term.op == "ite":
            return self._value(term.args[1 if self._value(term.args[0]) else 2])
        if term.op in (*BINDERS, "call", "seq.at"):
            terms = self._terms
            values = {v: terms.make("value", v.sort, value=self._value(v)) for v in term.variables}
            if (simpler := terms.instance(term, values)) != term:
                return self._value(simpler)
        if term == opaque(FILLER, term.sort):
            return samples(term.sort, 1)[0]
        if term.op in (*BINDERS, "call", "seq.at", "opaque", "owner"):
            raise _Stuck
        value = apply(term.op, term.value, term.sort, [self._value(arg) for arg in term.args])
        if value is None:
            raise _Stuck
        return value


def _recursed_on(roots: list[Expression]) -> list[Var]:
    """The variables in those arguments that recursive functions inspect."""
    calls = [term for term in subterms(roots) if isinstance(term, Apply) and term.op == "call"]
    recursive = [call for call in calls if call.value.body is not None]
    args = [call.args[index] for call in recursive for index in inspected(call.value)]
    return list(dict.fromkeys(variable for arg in args for variable in arg.variables))


def _is_compound(sort: Sort) -> bool:
    return sort.is_data and sort is not INT and sort.kind not in NATIVE


def _is_open(term: Apply) -> bool:
    """Whether the model, and no theory, gives this normal form its value."""
    if term.op == "call":
        return term.value.body is None
    if term.op in DIVISIONS:
        divisor = term.args[1]
        return divisor.value == 0 if divisor.op in ("int", "value") else divisor.op != "ite"
    if term.op == "opaque":
        return term.value in (OUT_OF_BOUNDS, FILLER)
    return term.op in CHOICES or (term.op == "select" and term.args[0].op == "construct")
