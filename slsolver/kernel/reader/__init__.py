"""The kernel's own reader, of SMT-LIB 2.6 with heaps as in the 2018 dialect or cvc5's spelling.

It may refuse a valid script, but must never misread one. This file has the commands.
"""

from functools import partial
from typing import Any

from slsolver.kernel.reader.sorts import ALIAS, SortSymbol
from slsolver.kernel.reader.terms import Environment, Meaning, Terms, variable_term
from slsolver.kernel.reader.text import Sexpr, Unreadable, commands, pairs, require, symbol, symbols
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import (
    BOOL,
    DATATYPE,
    DECLARED,
    INT,
    Parameter,
    Sort,
    Term,
    Var,
    sorts_in,
)
from slsolver.kernel.terms.walks import occurring

__all__ = ["Unreadable", "read_problem"]

_CHECKS = (["check-sat"], ["check-sat-assuming"])
_WITHOUT_EFFECT = """echo labels set-info set-option get-assertions get-assignment get-biabduct
    get-frame get-info get-model get-option get-proof get-unsat-assumptions get-unsat-core get-value
    declare-lemma""".split()  # noqa: SIM905
_COUNTS = frozenset(map(str, range(1000)))  # of levels, or of sort parameters
_LOGICS_OF_2014 = ("QF_S", "QF_SLRD", "QF_SLRDI")


def read_problem(text: str) -> Problem:
    """What the script's last `check-sat` or `check-sat-assuming` asks about."""
    script = list(commands(text))
    checks = [command for _, command in script if command[:1] in _CHECKS]
    if not checks:
        raise Unreadable("there is no check-sat", 1)
    stack = AssertionStack()
    for line, command in script:
        try:
            if command[:1] in _CHECKS:
                assumptions = stack.assumptions(command, line)
                if command is checks[-1]:
                    problem = stack.problem(assumptions)
            elif command == ["reset"]:
                stack = AssertionStack()
            else:
                stack.run(command, line)
        except Unreadable as refusal:
            raise Unreadable(refusal.cause, line) from None
        except RecursionError:
            raise Unreadable("this command is nested too deeply", line) from None
    return problem


class AssertionStack(Environment):
    """Each table only grows at its end, so a level is the sizes that `pop` cuts them back to."""

    def __init__(self) -> None:
        super().__init__()
        self.assertions: list[Term] = []
        self.constants: dict[Var, None] = {}
        self.functions: dict[Function, None] = {}
        self.recursive: dict[Function, None] = {}
        self._tables: list[dict[Any, Any]] = [self.sorts.declared, self.symbols, self.testers]
        self._tables += [self.heap, self.elements, self.constants, self.functions, self.recursive]
        self._levels = [self._level()]
        self._declarations_are_global = False

    def assumptions(self, check: list[Sexpr], line: int) -> list[Term]:
        match check:
            case ["check-sat-assuming", [*formulas]]:
                return [self._formula(formula, line) for formula in formulas]
        require(check == ["check-sat"], "malformed check-sat")
        return []

    def problem(self, assumptions: list[Term]) -> Problem:
        stated = [*self.assertions, *assumptions]
        elements = occurring(self.elements.values(), stated, self.recursive)
        by_sort: dict[Sort, list[Term]] = {}
        for element in elements:
            by_sort.setdefault(element.sort, []).append(variable_term(element))
        apart = [Term("distinct", tuple(terms), BOOL) for terms in by_sort.values() if terms[1:]]
        constants, assertions = (*self.constants, *elements), (*stated, *apart)
        functions, recursive = tuple(self.functions), tuple(self.recursive)
        return Problem(dict(self.heap), constants, assertions, functions, recursive)

    def run(self, command: list[Sexpr], line: int) -> None:
        match command:
            case ["assert", formula]:
                self.assertions.append(self._formula(formula, line))
            case ["set-logic", logic]:
                require(symbol(logic) not in _LOGICS_OF_2014, "this logic is of the 2014 dialect")
            case ["set-option", ":global-declarations" | ":global-decls", *value]:
                require(value in (["true"], ["false"]), "expected true or false")
                is_late = any(self._tables) or self.assertions or self._levels[1:]
                require(not is_late, ":global-declarations comes after a declaration or a push")
                self._declarations_are_global = value == ["true"]
            case ["push" | "pop" as name]:
                self.run([name, "1"], line)
            case ["push", str(count)] if count in _COUNTS:
                self._levels += [self._level()] * int(count)
            case ["pop", str(count)] if count in _COUNTS:
                for _ in range(int(count)):
                    require(len(self._levels) > 1, "there is no level to pop")
                    self._cut_back(*self._levels.pop())
            case ["reset-assertions"]:
                self._reset_assertions()
            case [str(name), *_] if name in _WITHOUT_EFFECT:
                pass
            case _:
                self._declare_symbols(command)

    def _declare_symbols(self, command: list[Sexpr]) -> None:
        match command:
            case ["declare-const", name, sort] | ["declare-fun", name, [], sort]:
                constant = Var(symbol(name), self.sorts.read(sort))
                self.define(constant.name, variable_term(constant))
                self.constants[constant] = None
            case ["declare-fun", name, [*sorts], sort]:
                params = tuple(Var(f"x{i}", self.sorts.read(each)) for i, each in enumerate(sorts))
                function = Function(symbol(name), params, self.sorts.read(sort))
                self._declare_function(function)
                self.functions[function] = None
            case ["define-const", name, sort, body]:
                self.define(symbol(name), self.term(body, self.sorts.read(sort)))
            case ["define-fun", *head, body]:
                function = self._function(head)
                function.body = self.body(function.params, body, function.sort)
                self._declare_function(function)
            case ["define-fun-rec", *head, body]:
                self._define_recursively([head], [body])
            case ["define-funs-rec", [*heads], [*bodies]] if len(heads) == len(bodies):
                self._define_recursively(heads, bodies)
            case _:
                self._declare_sorts(command)

    def _declare_sorts(self, command: list[Sexpr]) -> None:
        match command:
            case ["declare-sort", name, str(arity)] if arity in _COUNTS:
                params = [f"T{i}" for i in range(int(arity))]
                self.sorts.declare(symbol(name), SortSymbol(DECLARED, params, []))
                self.sorts.generic(symbol(name))  # so that sorts are made in order
            case ["define-sort", name, [*names], sort]:
                params = symbols(names)
                self.sorts.read(sort, {param: Parameter(param) for param in params})
                self.sorts.declare(symbol(name), SortSymbol(ALIAS, params, [sort]))
            case ["declare-datatype", name, body]:
                self.sorts.declare(symbol(name), _datatype(body))
                self._declare_constructors([name])
            case ["declare-datatypes", [*heads], [*bodies]] if len(heads) == len(bodies):
                for (name, announced), body in zip(pairs(heads), bodies, strict=True):
                    meaning = _datatype(body)
                    require(announced == str(len(meaning.params)), "wrong number of parameters")
                    self.sorts.declare(symbol(name), meaning)
                self._declare_constructors([name for name, _ in pairs(heads)])
            case ["declare-heap", *kinds] if kinds:
                self._declare_heap(kinds)
            case _:
                raise Unreadable("unknown or malformed command")

    def _formula(self, expr: Sexpr, line: int) -> Term:
        formula = self.term(expr, BOOL)
        formula.position = (line, 1)
        return formula

    def _function(self, head: Sexpr) -> Function:
        match head:
            case [name, [*params], sort]:
                return Function(symbol(name), self.variables(params), self.sorts.read(sort))
        raise Unreadable("expected a name, parameters and a sort")

    def _declare_function(self, function: Function) -> None:
        call = partial(Term, "call", value=function)
        self.declare(function.name, Meaning([p.sort for p in function.params], function.sort, call))

    def _define_recursively(self, heads: list[Sexpr], bodies: list[Sexpr]) -> None:
        group = [self._function(head) for head in heads]
        for function in group:
            self._declare_function(function)
            self.recursive[function] = None
        for function, body in zip(group, bodies, strict=True):
            function.body = self.body(function.params, body, function.sort)

    def _declare_constructors(self, names: list[Sexpr]) -> None:
        datatypes = [self.sorts.generic(symbol(name)) for name in names]
        self.sorts.require_well_founded(datatypes)
        for datatype in datatypes:
            for index, constructor in enumerate(datatype.constructors):
                sorts = [sort for _, sort in constructor.fields]
                self.declare(constructor.name, Meaning(sorts, datatype, partial(_construct, index)))
                self.testers[constructor.name] = Meaning([datatype], BOOL, partial(_test, index))
                for place, (name, sort) in enumerate(constructor.fields):
                    self.declare(name, Meaning([datatype], sort, partial(_select, index, place)))

    def _declare_heap(self, kinds: list[Sexpr]) -> None:
        require(not self.heap, "the heap is already declared")
        for first, second in pairs(kinds):
            location = self.sorts.read(first)
            require(location.kind == DECLARED or location is INT, f"{location} has no addresses")
            require(location not in self.heap, f"{location} is listed twice")
            self.heap[location] = self.sorts.read(second)

    def _level(self) -> tuple[int, list[int]]:
        return len(self.assertions), [len(table) for table in self._tables]

    def _cut_back(self, assertions: int, sizes: list[int]) -> None:
        del self.assertions[assertions:]
        for table, size in zip(self._tables, sizes, strict=True):
            while len(table) > size and not self._declarations_are_global:
                table.popitem()

    def _reset_assertions(self) -> None:
        """As in cvc5, a heap of built-in sorts stays."""
        heap = dict(self.heap)
        del self._levels[1:]
        self._cut_back(*self._levels[0])
        kinds = {part.kind for sort in (*heap, *heap.values()) for part in sorts_in(sort)}
        if kinds.isdisjoint((DECLARED, DATATYPE)):
            self.heap.update(heap)


def _datatype(body: Sexpr) -> SortSymbol:
    match body:
        case ["par", [*params], [*constructors]]:
            return SortSymbol(DATATYPE, symbols(params), constructors)
        case [*constructors]:
            return SortSymbol(DATATYPE, [], constructors)
    raise Unreadable("expected a list of constructors")


# Each instance of a datatype has constructors of its own, in the same order.
def _construct(index: int, args: Terms, sort: Sort) -> Term:
    return Term("construct", args, sort, sort.constructors[index])


def _test(index: int, args: Terms, sort: Sort) -> Term:
    return Term("is", args, sort, args[0].sort.constructors[index])


def _select(index: int, place: int, args: Terms, sort: Sort) -> Term:
    return Term("select", args, sort, (args[0].sort.constructors[index], place))
