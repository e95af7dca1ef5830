"""A script as `left entails one of right`, each a disjunction of symbolic heaps."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations, count, pairwise
from math import inf

from slcomp_bench.errors import Unsupported
from slcomp_bench.smtlib.dialects import to_2018
from slcomp_bench.smtlib.sexpr import Expr, Script, atoms, head, parts, show
from slcomp_bench.smtlib.signature import signature_of

INT = "Int"
_MOST_CASES = 2000
_ARGUMENT = "(argument)"  # which no symbol can be called
_ORDERS = {"<=": (1, 0), "<": (1, 1), ">=": (-1, 0), ">": (-1, 1)}  # a sign and a gap

Variable = tuple[int, str]  # a number and a sort; the number 0 is nil
Atom = tuple[str, tuple[Variable, ...]]  # a predicate, or a constructor with the address first
Sum = tuple[tuple[tuple[Variable, int], ...], int]  # coefficients and a constant
Scope = dict[str, Variable]


@dataclass(frozen=True, eq=False)
class Fact:
    """A pure formula beyond aliasing and linear sums. It is evaluated once it has no unknown."""

    term: Expr
    scope: Scope  # the names that it mentions
    sides: tuple[tuple[Expr, frozenset[str]], ...]  # of an equation, each with its names


@dataclass(frozen=True)
class Case:
    """Whatever is not a parameter is existential. `loose` allows further cells."""

    cells: tuple[Atom, ...] = ()
    calls: tuple[Atom, ...] = ()
    aliases: tuple[tuple[bool, Variable, Variable], ...] = ()  # equal, or not
    sums: tuple[tuple[str, Sum], ...] = ()  # =, != or <= zero
    facts: tuple[Fact, ...] = ()
    loose: bool = False

    @property
    def is_pure(self) -> bool:
        return self.loose and not self.cells and not self.calls

    def plus(self, other: "Case", loose: bool) -> "Case":
        return Case(
            self.cells + other.cells,
            self.calls + other.calls,
            self.aliases + other.aliases,
            self.sums + other.sums,
            self.facts + other.facts,
            loose,
        )


_TRUE = Case(loose=True)


@dataclass
class Predicate:
    params: tuple[Variable, ...]
    cases: list[Case] = field(default_factory=list)
    least: float = inf  # no heap of it has fewer cells


class Entailment:
    """Both sides take the constants as parameters. With no right side, it asks for a model."""

    def __init__(self, script: Script) -> None:
        self.signature = signature = signature_of(to_2018(script))
        self._numbers = count(1)
        self._mentioned: Scope = {}
        self.has_facts = False
        self.cell_sorts: dict[str, tuple[str, ...]] = {}  # of the address and the fields
        for location, content in signature.heap.items():
            if location not in signature.sorts:
                raise Unsupported(f"locations of sort {location}")
            records = {
                name: tuple(show(sort) for _, sort in it.fields)
                for name, it in signature.constructors.items()
                if it.sort == content
            }
            for name, sorts in (records or {location: (show(content),)}).items():
                if name in self.cell_sorts:
                    raise Unsupported("two sorts of location with one sort of cell")
                self.cell_sorts[name] = (location, *sorts)
        self.predicates: dict[str, Predicate] = {}
        left, right = self._sides(signature.assertions.values())
        self.constants = self._mentioned
        self.left = Predicate(tuple(self.constants.values()), left)
        self.right = Predicate(self.left.params, right)
        self._measure()

    def _sides(self, assertions: Iterable[Expr]) -> tuple[list[Case], list[Case]]:
        left, right = [_TRUE], []
        pending = list(assertions)
        for formula in pending:
            match formula:
                case ["not", ["=>", premise, conclusion]]:
                    pending += [premise, ["not", conclusion]]
                case ["and", *conjuncts]:
                    pending += conjuncts
                case ["not", negated] if not self._is_simple(negated):
                    right += self._cases(negated, {})
                case _:
                    left = _combine("and", [left, self._cases(formula, {})])
        return left, right

    def _is_simple(self, formula: Expr) -> bool:
        """Neither spatial nor quantified, so that it can be negated."""
        return "exists" not in atoms(formula) and not self.signature.is_spatial(formula)

    def _measure(self) -> None:
        changed = True
        while changed:
            changed = False
            for predicate in [*self.predicates.values(), self.left, self.right]:
                least = min(map(self.least, predicate.cases), default=inf)
                changed |= least < predicate.least
                predicate.least = least

    def least(self, case: Case) -> float:
        return len(case.cells) + sum([self.predicates[name].least for name, _ in case.calls])

    def _new(self, sort: Expr) -> Variable:
        if sort in self.signature.sorts and sort not in self.signature.heap:
            raise Unsupported(f"values of sort {sort}, which may be finite")
        return next(self._numbers), show(sort)

    def _define(self, name: str) -> None:
        if name not in self.predicates:
            definition = self.signature.definitions[name]
            scope = {param: self._new(sort) for param, sort in definition.params}
            predicate = self.predicates[name] = Predicate(tuple(scope.values()))
            predicate.cases = self._cases(definition.body, scope, closed=True)

    def _cases(self, formula: Expr, scope: Scope, closed: bool = False) -> list[Case]:
        """`closed` inside a definition, which is not to mention a constant."""
        if closed:
            bound = {pair[0] for _, it in parts(formula) if head(it) == "exists" for pair in it[1]}
            hidden = self.signature.constants.keys() - scope.keys() - bound
            if any(isinstance(part, str) and part in hidden for _, part in parts(formula)):
                raise Unsupported("a definition that mentions a constant")
        definitions = self.signature.definitions
        match formula:
            case ["_" | "as", "emp", *_] | "emp":
                return [Case()]
            case ["and" | "sep" as operator, *operands]:
                return _combine(operator, [self._cases(it, scope) for it in operands])
            case ["or", *operands]:
                return [case for it in operands for case in self._cases(it, scope)]
            case ["exists", pairs, body]:
                return self._cases(body, scope | {name: self._new(sort) for name, sort in pairs})
            case ["ite", condition, then, otherwise]:
                branches = ["and", condition, then], ["and", ["not", condition], otherwise]
                return self._cases(["or", *branches], scope)
            case ["match", subject, cases] if self.signature.is_spatial(formula):
                return self._cases(["or", *(self._matched(subject, *it) for it in cases)], scope)
            case ["pto", address, [str(name), *fields]] if name in self.cell_sorts:
                args, pure = self._arguments([address, *fields], self.cell_sorts[name], scope)
                return [Case(cells=((name, args),)).plus(pure, False)]
            case ["pto", address, content] if at := self._variable(address, scope):
                if at[1] not in self.cell_sorts:
                    raise Unsupported("a record that is not written out")
                args, pure = self._arguments([address, content], self.cell_sorts[at[1]], scope)
                return [Case(cells=((at[1], args),)).plus(pure, False)]
            case [str(name), *terms] if name in definitions and self.signature.is_spatial(name):
                self._define(name)
                sorts = [show(sort) for _, sort in definitions[name].params]
                args, pure = self._arguments(terms, sorts, scope)
                return [Case(calls=((name, args),)).plus(pure, False)]
        return self._pure(formula, scope, True)

    def _matched(self, subject: Expr, pattern: Expr, body: Expr) -> Expr:
        name, *variables = [pattern] if isinstance(pattern, str) else pattern
        constructor = self.signature.constructors.get(name)
        if not constructor or constructor.parameters or atoms(subject).keys() & variables:
            raise Unsupported(f"the pattern {show(pattern)}")
        pairs = [[it, sort] for it, (_, sort) in zip(variables, constructor.fields, strict=True)]
        return ["exists", pairs, ["and", ["=", subject, pattern], body]]

    def _pure(self, formula: Expr, scope: Scope, positive: bool) -> list[Case]:
        def joined(is_and: bool, operands: Iterable[list[Case]]) -> list[Case]:
            if is_and == positive:
                return _combine("and", operands)
            return [case for operand in operands for case in operand]

        match formula:
            case "true" | "false":
                return joined(formula == "true", [])
            case ["not", inner]:
                return self._pure(inner, scope, not positive)
            case ["=>", premise, conclusion]:
                return self._pure(["or", ["not", premise], conclusion], scope, positive)
            case ["and" | "or" as operator, *operands]:
                return joined(
                    operator == "and", [self._pure(it, scope, positive) for it in operands]
                )
            case ["=" | "distinct" | "<=" | "<" | ">=" | ">" as relation, *terms]:
                pairs = combinations(terms, 2) if relation == "distinct" else pairwise(terms)
                return joined(
                    True, [[self._compare(relation, *it, scope, positive)] for it in pairs]
                )
        return [self._fact(formula if positive else ["not", formula], scope)]

    def _fact(self, formula: Expr, scope: Scope) -> Case:
        if self.signature.is_spatial(formula):
            raise Unsupported(f"the formula {show(formula)[:60]}")
        self.has_facts = True
        variables = {name: self._variable(name, scope) for name in atoms(formula)}
        names = {name: variable for name, variable in variables.items() if variable}
        operands = formula[1:] if head(formula) == "=" else []
        sides = tuple((side, frozenset(atoms(side).keys() & names)) for side in operands)
        return Case(facts=(Fact(formula, names, sides),), loose=True)

    def _compare(self, relation: str, one: Expr, other: Expr, scope: Scope, positive: bool) -> Case:
        equal = (relation == "=") == positive
        first, second = self._variable(one, scope), self._variable(other, scope)
        if first and second and first[1] in self.signature.heap:
            return Case(aliases=((equal, first, second),), loose=True)
        if not self._is_linear(["-", one, other], scope):
            if relation not in _ORDERS:
                relation, positive = "=", equal
            formula = [relation, one, other]
            return self._fact(formula if positive else ["not", formula], scope)
        if relation not in _ORDERS:
            difference = self._sum(["-", one, other], scope)
            return Case(sums=(("=" if equal else "!=", difference),), loose=True)
        sign, gap = _ORDERS[relation]
        if not positive:
            sign, gap = -sign, 1 - gap
        terms, constant = self._sum(["-", one, other], scope, sign)
        return Case(sums=(("<=", (terms, constant + gap)),), loose=True)

    def _variable(self, term: Expr, scope: Scope) -> Variable | None:
        match term:
            case ["as", "nil", str(sort)]:
                return 0, sort
            case str() if term in scope:
                return scope[term]
            case str() if term in self.signature.constants:
                if term not in self._mentioned:
                    self._mentioned[term] = self._new(self.signature.constants[term])
                return self._mentioned[term]
        return None

    def _arguments(
        self, terms: list[Expr], sorts: Iterable[str], scope: Scope
    ) -> tuple[tuple[Variable, ...], Case]:
        """A variable for each term, and the equations of those that had to be made up."""
        args, equations = [], Case()
        for term, sort in zip(terms, sorts, strict=True):
            variable = self._variable(term, scope)
            if variable is None:
                variable = self._new(sort)
                equation = self._compare("=", _ARGUMENT, term, scope | {_ARGUMENT: variable}, True)
                equations = equations.plus(equation, False)
            args.append(variable)
        return tuple(args), equations

    def _is_linear(self, term: Expr, scope: Scope) -> bool:
        try:
            return all(it is None or it[1] == INT for it, _ in self._summands(term, scope, 1))
        except Unsupported:
            return False

    def _sum(self, term: Expr, scope: Scope, factor: int = 1) -> Sum:
        summands = list(self._summands(term, scope, factor))
        coefficients = tuple((variable, k) for variable, k in summands if variable)
        return coefficients, sum(k for variable, k in summands if not variable)

    def _summands(self, term: Expr, scope: Scope, k: int) -> Iterator[tuple[Variable | None, int]]:
        match term:
            case str() if variable := self._variable(term, scope):
                yield variable, k
            case str() if term.removeprefix("-").isdecimal():
                yield None, k * int(term)
            case ["-", only]:
                yield from self._summands(only, scope, -k)
            case ["+" | "-" as operator, first, *others]:
                yield from self._summands(first, scope, k)
                for other in others:
                    yield from self._summands(other, scope, k if operator == "+" else -k)
            case ["*", str(numeral), other] | ["*", other, str(numeral)] if numeral.isdecimal():
                yield from self._summands(other, scope, k * int(numeral))
            case _:
                raise Unsupported(f"the term {show(term)[:60]}")


def _combine(operator: str, operands: Iterable[list[Case]]) -> list[Case]:
    """The cases of an `and` or a `sep`. A pure formula holds on any heap."""
    cases = [_TRUE if operator == "and" else Case()]
    for operand in operands:
        if len(cases) * len(operand) > _MOST_CASES:
            raise Unsupported("too many cases")
        pairs = [(one, other) for one in cases for other in operand]
        if operator == "sep":
            cases = [one.plus(other, one.loose or other.loose) for one, other in pairs]
        elif all(one.is_pure or other.is_pure for one, other in pairs):
            cases = [one.plus(other, one.loose and other.loose) for one, other in pairs]
        else:
            raise Unsupported("a conjunction of two spatial formulas")
    return cases
