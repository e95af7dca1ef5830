"""From symbolic heaps back to terms, for the reply to a frame query. Not trusted: it is checked."""

from __future__ import annotations

from collections import Counter

from slsolver.kernel.terms.expressions import ClosedFunction, Expression
from slsolver.kernel.terms.formulas import Constraint, Equal, Formula, Junction, Linear, Quantified
from slsolver.kernel.terms.heaps import (
    Atom,
    Cell,
    Predicate,
    SymbolicHeap,
    instantiate,
    predicates_of,
)
from slsolver.kernel.terms.iterated import Iterated
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.regions import Region, region_of
from slsolver.kernel.terms.symbols import BOOL, INT, Constructor, Sort, Term, Var
from slsolver.kernel.terms.walks import subterms
from slsolver.kernel.translation.layout import column_sorts, span
from slsolver.kernel.translation.vocabulary import OutsideFragment
from slsolver.logic.equations import oriented, solvable_for

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
    from typing import TypeVar

    from slsolver.translate.problem import Translation

    Column = TypeVar("Column")


class Expressing:
    """`auxiliaries` gains a function for each recursive predicate that the problem does not have.

    Their names are not `taken`.
    """

    def __init__(self, translation: Translation, taken: Container[str]) -> None:
        self.auxiliaries: list[Function] = []
        self._vocabulary = vocabulary = translation.vocabulary
        self._encoded = translation.encoded
        self._taken = taken
        self._functions = {p: function for function, p in vocabulary.predicates.items()}
        self._constants = {pin: constant for constant, pin in vocabulary.pinned.items()}
        self._terms: dict[Var, Term] = {}
        self._definitions: dict[Var, Formula] = {}  # of bound variables that are written out
        # A field of another constructor holds its sort's nil. Only a location sort can write that,
        # so for any other sort the function being defined says "some value".
        self._blanks: dict[Sort, Var] = {}

    def function(
        self,
        name: str,
        variables: Sequence[Var],
        columns: Sequence[Var],
        cases: Iterable[SymbolicHeap],
    ) -> Function:
        """The cases call its parameters, which are like `variables`, by their `columns`."""
        function = Function(name, tuple(variable.fresh() for variable in variables), BOOL)
        self._define(function, columns, cases)
        return function

    def _define(
        self, function: Function, columns: Sequence[Var], cases: Iterable[SymbolicHeap]
    ) -> None:
        cases = list(cases)
        outer_blanks, self._blanks = self._blanks, {}
        used = {variable for case in cases for variable in case.free_variables()}
        rows = self._rows([param.sort for param in function.params], columns)
        records: list[Term] = []
        hidden: list[Var] = []
        for variable, row in [*zip(function.params, rows, strict=True), *self._encoded.items()]:
            if used.isdisjoint(row):
                continue
            if variable.sort is BOOL:
                self._terms[row[0]] = Term("ite", (_variable(variable), _int(1), _int(0)), INT)
            elif column_sorts(variable.sort) == (variable.sort,):
                self._terms[row[0]] = _variable(variable)
            else:
                hidden += self._bind(row)
                records.append(_apply("=", _variable(variable), self._value(variable.sort, row)))
        body = _junction("or", [self._heap(case) for case in cases])
        body = _junction("and", [*records, body])
        written = {term.value for term in subterms([body]) if term.op == "var"}
        hidden += [blank for blank in self._blanks.values() if blank in written]
        function.body = _exists(hidden, body)
        self._blanks = outer_blanks

    def _bind(self, variables: Iterable[Var]) -> list[Var]:
        """New binders, since a writer needs each quantifier to have its own."""
        fresh = {variable: variable.fresh() for variable in variables}
        self._terms.update({old: _variable(new) for old, new in fresh.items()})
        return list(fresh.values())

    def _heap(self, heap: SymbolicHeap) -> Term:
        heap = heap.rename({variable: variable.fresh() for variable in heap.bound})
        written_out = _written_out(heap)
        self._definitions.update(written_out)
        bound = self._bind(
            [v for v in heap.variables() if v in heap.bound and v not in written_out]
        )
        pure = [self._formula(f) for f in heap.pure if f not in written_out.values()]
        atoms = [self._atom(atom) for atom in heap.atoms]
        spatial = _junction("sep", atoms) if atoms else _apply("emp")
        return _exists(bound, _junction("and", [*pure, spatial]))

    def _atom(self, atom: Atom) -> Term:
        symbol = atom.symbol
        if (region := region_of(atom)) is not None:
            indices, cell = tuple(self._bind(region.indices)), self._cell(region)
            return Iterated(indices, self._term(region.guard), cell).call() if indices else cell
        if not isinstance(symbol, Predicate):
            return _apply("true")
        if symbol not in self._functions:
            if symbol not in predicates_of(symbol.cases):
                return _junction("or", [self._heap(instantiate(atom, c)) for c in symbol.cases])
            self._add_auxiliary(symbol)
        function = self._functions[symbol]
        arguments = self._values([param.sort for param in function.params], atom.args)
        return Term("call", arguments, BOOL, function)

    def _cell(self, region: Region) -> Term:
        assert isinstance(region.kind, Cell)
        address, *fields = region.row
        if region.kind.constructor is None:
            content = self._value(self._vocabulary.heap[address.sort], fields)
        else:
            content = self._construct(region.kind.constructor, fields)
        return _apply("pto", self._term(address), content)

    def _add_auxiliary(self, predicate: Predicate) -> None:
        name = predicate.name
        while name in self._taken or any(name == other.name for other in self.auxiliaries):
            name += "_"
        columns = {param: param.fresh() for param in predicate.params}
        function = Function(name, tuple(param.fresh() for param in predicate.params), BOOL)
        self._functions[predicate] = function
        self._define(function, list(columns.values()), [c.rename(columns) for c in predicate.cases])
        self.auxiliaries.append(function)

    def _rows(self, sorts: Iterable[Sort], columns: Sequence[Column]) -> Iterator[Sequence[Column]]:
        start = 0
        for sort in sorts:
            end = start + len(column_sorts(sort))
            yield columns[start:end]
            start = end

    def _values(self, sorts: list[Sort], columns: Sequence[Expression]) -> tuple[Term, ...]:
        return tuple(map(self._value, sorts, self._rows(sorts, columns)))

    def _value(self, sort: Sort, row: Sequence[Expression]) -> Term:
        if sort is BOOL:
            return _comparison("<=", _int(1), self._term(row[0]))
        if column_sorts(sort) == (sort,):
            return self._term(row[0])
        possible = dict(enumerate(sort.constructors))
        tag = self._term(row[0]) if len(possible) > 1 else _int(0)
        if tag.op == "int" and tag.value in possible:
            possible = {tag.value: possible[tag.value]}
        values = {n: self._construct(c, row[span(c)]) for n, c in possible.items()}
        _, value = values.popitem()
        for number, other in values.items():
            value = Term("ite", (_apply("=", self._term(row[0]), _int(number)), other, value), sort)
        return value

    def _construct(self, constructor: Constructor, row: Sequence[Expression]) -> Term:
        fields = self._values([sort for _, sort in constructor.fields], row)
        return Term("construct", fields, constructor.sort, constructor)

    def _formula(self, formula: Formula) -> Term:
        if isinstance(formula, Equal):
            sides = sorted(formula.variables, key=self._place)
            return _apply("=" if formula.positive else "distinct", *map(self._term, sides))
        if isinstance(formula, Linear):
            return self._linear(formula)
        if isinstance(formula, Junction):
            parts = [self._formula(part) for part in formula.parts]
            return _junction("and" if formula.is_and else "or", parts)
        if isinstance(formula, Constraint):
            term = self._term(formula.expression)
            return term if formula.positive else _apply("not", term)
        assert isinstance(formula, Quantified)
        bound = tuple(self._bind(formula.bound))
        binder = "exists" if formula.is_exists else "forall"
        return Term(binder, (self._formula(formula.body),), BOOL, bound)

    def _place(self, variable: Var) -> tuple[bool, bool]:
        """What an equation is about goes first: a parameter, and never nil."""
        return variable.is_nil, variable not in self._terms

    def _linear(self, row: Linear) -> Term:
        if row.modulus:
            remainder = Term("mod", (self._sum(row.terms, row.constant), _int(row.modulus)), INT)
            return _apply("=" if row.relation == "=" else "distinct", remainder, _int(0))
        op, constant = {"!=": "distinct"}.get(row.relation, row.relation), row.constant
        if op == "<=" and constant == 1:
            op, constant = "<", 0
        lower = [(variable, factor) for variable, factor in row.terms if factor > 0]
        upper = [(variable, -factor) for variable, factor in row.terms if factor < 0]
        if _reads_better_reversed(row, self._terms):
            lower, upper, constant = upper, lower, -constant
        if not lower or (upper and constant > 0 and row.relation == "<="):
            return _comparison(op, self._sum(lower, constant), self._sum(upper, 0))
        return _comparison(op, self._sum(lower, 0), self._sum(upper, -constant))

    def _sum(self, terms: Iterable[tuple[Var, int]], constant: int) -> Term:
        added: list[Term] = []
        taken: list[Term] = []
        for variable, factor in terms:
            term = self._term(variable)
            scaled = term if abs(factor) == 1 else Term("*", (_int(abs(factor)), term), INT)
            (added if factor > 0 else taken).append(scaled)
        if constant < 0 and added:
            taken.append(_int(-constant))
        elif constant or not added:
            added.append(_int(constant))
        total = added[0] if len(added) == 1 else Term("+", tuple(added), INT)
        return Term("-", (total, *taken), INT) if taken else total

    def _term(self, expression: Expression) -> Term:
        if isinstance(expression, Var):
            return self._variable(expression)
        op, value = expression.op, expression.value
        if op in ("exists", "forall"):
            value = tuple(self._bind(value))
        elif op == "call" and isinstance(value, ClosedFunction):
            value = self._function(value)
        elif expression in self._constants:
            return _variable(self._constants[expression])
        elif op == "opaque":
            raise OutsideFragment("a term of the frame cannot be written")
        operands = [self._term(argument) for argument in expression.args]
        return Term(op, tuple(operands), expression.sort, value)

    def _function(self, closed: ClosedFunction) -> Function:
        for function, its_own in self._vocabulary.closed.items():
            if its_own is closed:
                return function
        raise OutsideFragment("a function that the search derived cannot be written")

    def _variable(self, variable: Var) -> Term:
        if variable.is_nil and variable.sort not in self._vocabulary.heap:
            return _variable(self._blanks.setdefault(variable.sort, Var("blank", variable.sort)))
        definition = self._definitions.get(variable)
        if isinstance(definition, Constraint):
            return self._term(definition.expression.args[1])
        if isinstance(definition, Linear):
            sign = -dict(definition.terms)[variable]
            others = [(v, sign * factor) for v, factor in definition.terms if v is not variable]
            return self._sum(others, sign * definition.constant)
        return self._terms.get(variable) or _variable(variable)


def _written_out(heap: SymbolicHeap) -> Mapping[Var, Formula]:
    """Equations for bound variables that are best replaced by their values. None is circular."""
    uses = Counter(variable for atom in heap.atoms for variable in atom.args)
    uses.update(variable for formula in heap.pure for variable in formula.variables)
    in_sums = Counter(v for f in heap.pure if not isinstance(f, Constraint) for v in f.variables)

    def replaceable(formula: Formula) -> list[Var]:
        """A sum is not written inside another, and any other value only once."""
        names = solvable_for(formula)
        if isinstance(formula, Linear):
            return [name for name in names if in_sums[name] == 1]
        if not isinstance(formula, Constraint) or len(names) != 1:
            return []
        return names if names[0] is formula.expression.args[0] and uses[names[0]] <= 2 else []

    oldest_first = sorted(heap.bound, key=lambda variable: variable.rank)
    return oriented(oldest_first, list(heap.pure), replaceable)


def _reads_better_reversed(row: Linear, known: Container[Var]) -> bool:
    """Whether an equation is about its one negative term, as `n = a + b` is."""
    negative = [variable for variable, factor in row.terms if factor < 0]
    if row.relation == "<=" or len(negative) != 1:
        return False
    return len(row.terms) > 2 or negative[0] in known


def _comparison(op: str, left: Term, right: Term) -> Term:
    """A test of a Boolean's column is written as a test of the Boolean."""
    for column, other, sign in ((left, right, 1), (right, left, -1)):
        is_column = column.op == "ite" and [arg.value for arg in column.args[1:]] == [1, 0]
        if is_column and other.op == "int":
            differences = [sign * (number - other.value) for number in (1, 0)]
            truths = [
                {"=": d == 0, "distinct": d != 0, "<=": d <= 0, "<": d < 0}[op] for d in differences
            ]
            if truths[0] == truths[1]:
                return _apply("true" if truths[0] else "false")
            return column.args[0] if truths[0] else _apply("not", column.args[0])
    return _apply(op, left, right)


def _junction(op: str, parts: list[Term]) -> Term:
    if op == "and":
        parts = [part for part in parts if part.op != "true"]
    if not parts:
        return _apply("false" if op == "or" else "true")
    return parts[0] if len(parts) == 1 else _apply(op, *parts)


def _exists(bound: list[Var], body: Term) -> Term:
    return Term("exists", (body,), BOOL, tuple(bound)) if bound else body


def _apply(op: str, *args: Term) -> Term:
    return Term(op, args, BOOL)


def _variable(variable: Var) -> Term:
    return Term("var", (), variable.sort, variable)


def _int(value: int) -> Term:
    return Term("int", (), INT, value)
