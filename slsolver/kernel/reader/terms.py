"""S-expressions to sorted terms. Derived forms are reduced, and a `let` becomes sharing.

(=> p (> a b c))                      becomes    (or (not p) (and (< c b) (< b a)))
(match l ((nil 0) ((cons h t) h)))    becomes    (ite ((_ is nil) l) 0 (head l))
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import pairwise

from slsolver.kernel.reader.sorts import Sorts
from slsolver.kernel.reader.text import NUMERAL, Sexpr, Unreadable, pairs, require, symbol, symbols
from slsolver.kernel.terms.operators import CHAINABLE, LEFT_ASSOCIATIVE, OPERATORS, SPATIAL
from slsolver.kernel.terms.symbols import BOOL, DECLARED, INT, Constructor, Sort, Term, Var, match

Terms = tuple[Term, ...]


@dataclass
class Meaning:
    """That of a function symbol. `build` takes the operands and the sort of the result."""

    operands: Sequence[Sort]
    result: Sort
    build: Callable[[Terms, Sort], Term]
    repeats: bool = False  # whether the first operand may be given several times

    def takes(self, count: int) -> bool:
        return count >= len(self.operands) if self.repeats else count == len(self.operands)


def variable_term(variable: Var) -> Term:
    return Term("var", (), variable.sort, variable)


def _operator(op: str, args: Terms, sort: Sort) -> Term:
    repetition = OPERATORS[op].repetition
    if repetition == LEFT_ASSOCIATIVE:
        return reduce(lambda left, right: Term(op, (left, right), sort), args)
    if repetition == CHAINABLE and len(args) > 2:
        return Term("and", tuple(Term(op, link, BOOL) for link in pairwise(args)), BOOL)
    return Term(op, args, sort)


def _implies(args: Terms, _: Sort) -> Term:
    denials = [Term("not", (premise,), BOOL) for premise in args[:-1]]
    return Term("or", (*denials, args[-1]), BOOL)


def _xor(args: Terms, _: Sort) -> Term:
    return reduce(lambda left, right: Term("not", (Term("=", (left, right), BOOL),), BOOL), args)


def _insert(args: Terms, sort: Sort) -> Term:
    singletons = [Term("set.singleton", (element,), sort) for element in args[:-1]]
    return _operator("set.union", (*singletons, args[-1]), sort)


_T, _SET = OPERATORS["set.member"].operands
_BUILT_IN = {
    row.spelling: Meaning(row.operands, row.result, partial(_operator, op), bool(row.repetition))
    for op, row in OPERATORS.items()
} | {
    "=>": Meaning((BOOL, BOOL), BOOL, _implies, True),
    "xor": Meaning((BOOL, BOOL), BOOL, _xor, True),
    ">": Meaning((INT, INT), BOOL, lambda args, _: _operator("<", args[::-1], BOOL), True),
    ">=": Meaning((INT, INT), BOOL, lambda args, _: _operator("<=", args[::-1], BOOL), True),
    "set.insert": Meaning((_T, _SET), _SET, _insert, True),
}
_SYNONYMS = {"implies": "=>", "sep.emp": "emp", "sep.nil": "nil"}
_CORE = ("true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite")
_NEVER_HIDDEN = (*_CORE, "+", "-", "*", "<", "<=", ">", ">=")


class Environment:
    """The symbols that a script has declared, and the terms that can be written with them."""

    def __init__(self) -> None:
        self.sorts = Sorts()
        self.heap: dict[Sort, Sort] = {}
        self.symbols: dict[str, Meaning] = {}
        self.testers: dict[str, Meaning] = {}
        self.elements: dict[tuple[Sort, str], Var] = {}  # a constant for each `(as @name Sort)`
        self._locals: dict[str, Term] = {}

    def declare(self, name: str, meaning: Meaning) -> None:
        require(name not in _NEVER_HIDDEN, f"{name} is built in")
        require(name not in self.symbols, f"{name} is already declared")
        self.symbols[name] = meaning

    def define(self, name: str, term: Term) -> None:
        self.declare(name, Meaning((), term.sort, lambda *_: term))

    def variables(self, exprs: list[Sexpr]) -> tuple[Var, ...]:
        return tuple(Var(symbol(name), self.sorts.read(sort)) for name, sort in pairs(exprs))

    def body(self, variables: tuple[Var, ...], expr: Sexpr, sort: Sort) -> Term:
        """A later variable hides an earlier one of the same name."""
        return self._within({each.name: variable_term(each) for each in variables}, expr, sort)

    def term(self, expr: Sexpr, sort: Sort | None) -> Term:
        """`sort` is the one that the context needs, if it fixes one."""
        term = self._atom(expr, sort) if isinstance(expr, str) else self._compound(expr, sort)
        require(sort in (None, term.sort), f"expected the sort {sort}, found {term.sort}")
        return term

    def _within(self, scope: dict[str, Term], expr: Sexpr, sort: Sort | None) -> Term:
        hidden = {name: self._locals[name] for name in scope if name in self._locals}
        self._locals.update(scope)
        term = self.term(expr, sort)
        for name in scope:
            del self._locals[name]
        self._locals.update(hidden)
        return term

    def _atom(self, atom: str, sort: Sort | None) -> Term:
        if NUMERAL.fullmatch(atom):
            return Term("int", (), INT, int(atom))
        name = symbol(atom)
        return self._locals.get(name) or self._named(name, [], sort)

    def _compound(self, expr: list[Sexpr], sort: Sort | None) -> Term:
        match expr:
            case ["exists" | "forall" as quantifier, [_, *_] as declarations, body]:
                bound = self.variables(declarations)
                return Term(quantifier, (self.body(bound, body, BOOL),), BOOL, bound)
            case ["let", [*bindings], body]:
                names = symbols(name for name, _ in pairs(bindings))
                values = [self.term(value, None) for _, value in pairs(bindings)]
                return self._within(dict(zip(names, values, strict=True)), body, sort)
            case ["match", subject, [*cases]]:
                return self._match(self.term(subject, None), cases, sort)
            case ["!", body, str(keyword), *_] if keyword.startswith(":"):
                return self._annotated(self.term(body, sort), expr[2:])
            case ["_" | "as", "emp", location, cell]:
                self.sorts.read(location)  # whichever sorts it names, it is the whole heap
                self.sorts.read(cell)
                return self._built_in("emp", [], sort)
            case ["as", name, ascribed]:
                return self._ascribed(symbol(name), self.sorts.read(ascribed))
            case [head, *operands] if operands:
                return self._application(head, operands, sort)
        raise Unreadable("expected a term")

    def _application(self, head: Sexpr, operands: list[Sexpr], sort: Sort | None) -> Term:
        match head, operands:
            case ["as", name, ascribed], _:
                return self.term([f"|{symbol(name)}|", *operands], self.sorts.read(ascribed))
            case ["_", "is", constructor], [_] if symbol(constructor) in self.testers:
                return self._apply(self.testers[symbol(constructor)], operands, sort)
            case ["_", "divisible", str(divisor)], [dividend] if NUMERAL.fullmatch(divisor):
                require(divisor != "0", "the divisor is 0")
                remainder = self._built_in("mod", [dividend, divisor], INT)
                return Term("=", (remainder, Term("int", (), INT, 0)), BOOL)
        return self._named(symbol(head), operands, sort)

    def _named(self, name: str, operands: list[Sexpr], sort: Sort | None) -> Term:
        """The script's own symbol hides a built-in one where it takes so many operands."""
        if name in self.symbols and self.symbols[name].takes(len(operands)):
            return self._apply(self.symbols[name], operands, sort)
        if name.startswith("is-") and name[3:] in self.testers and len(operands) == 1:
            return self._apply(self.testers[name[3:]], operands, sort)
        return self._built_in(_SYNONYMS.get(name, name), operands, sort)

    def _built_in(self, name: str, operands: list[Sexpr], sort: Sort | None) -> Term:
        require(self.heap or name not in (*SPATIAL, "nil"), f"{name} needs a declare-heap")
        match name, operands:
            case "nil", []:
                require(sort or len(self.heap) == 1, "the sort of nil is unclear")
                return variable_term(self._location(sort or next(iter(self.heap))).nil)
            case "pto", [location, content]:
                address = self.term(location, None)
                cell = self.term(content, self.heap[self._location(address.sort)])
                return Term("pto", (address, cell), BOOL)
        is_known = name in _BUILT_IN and _BUILT_IN[name].takes(len(operands))
        require(is_known, f"no symbol {name} takes {len(operands)} operands")
        return self._apply(_BUILT_IN[name], operands, sort)

    def _location(self, sort: Sort) -> Sort:
        require(sort in self.heap, f"{sort} is not a location sort")
        return sort

    def _apply(self, meaning: Meaning, operands: list[Sexpr], wanted: Sort | None) -> Term:
        """Sort parameters are fixed by the context, and then by the operands from left to right."""
        actual: dict[Sort, Sort] = {}
        if wanted is not None:
            match(meaning.result, wanted, actual)  # if this fails, `term` refuses the result
        extra = len(operands) - len(meaning.operands)
        patterns = [*meaning.operands[:1]] * extra + [*meaning.operands]
        args = []
        for operand, pattern in zip(operands, patterns, strict=True):
            arg = self.term(operand, self.sorts.substitute(pattern, actual))
            require(match(pattern, arg.sort, actual), f"expected {pattern}, found {arg.sort}")
            args.append(arg)
        sort = self.sorts.substitute(meaning.result, actual)
        if sort is None:
            raise Unreadable("the sort of this term is unclear")
        return meaning.build(tuple(args), sort)

    def _ascribed(self, name: str, sort: Sort) -> Term:
        own = self.symbols.get(name)
        if name not in self._locals:
            if name == "nil" and sort in self.heap and not (own and own.result is sort):
                return variable_term(sort.nil)
            if name.startswith("@") and sort.kind == DECLARED and not own:
                return variable_term(self.elements.setdefault((sort, name), Var(name, sort)))
        return self.term(f"|{name}|", sort)

    def _annotated(self, term: Term, attributes: list[Sexpr]) -> Term:
        for keyword, value in pairwise(attributes):
            if keyword == ":named":
                require(not self._locals, ":named is in the scope of a local name")
                self.define(symbol(value), term)
        return term

    def _match(self, subject: Term, cases: list[Sexpr], sort: Sort | None) -> Term:
        constructors = subject.sort.constructors
        require(constructors, f"{subject.sort} is not a datatype")
        chosen: dict[Constructor, Term] = {}
        for pattern, body in pairs(cases):
            matched, scope = _pattern(pattern, subject)
            value = self._within(scope, body, sort)
            sort = value.sort
            for constructor in matched:
                chosen.setdefault(constructor, value)
        require(len(chosen) == len(constructors), "this match lacks a case")
        _, result = chosen.popitem()
        for constructor, value in reversed(chosen.items()):
            test = Term("is", (subject,), BOOL, constructor)
            result = Term("ite", (test, value, result), value.sort)
        return result


def _pattern(pattern: Sexpr, subject: Term) -> tuple[Sequence[Constructor], dict[str, Term]]:
    """The constructors that it matches, and the names that it binds."""
    constructors = subject.sort.constructors
    if pattern == "_":
        return constructors, {}
    head, *variables = pattern if isinstance(pattern, list) and pattern else [pattern]
    name = symbol(head)
    for each in constructors:
        if each.name == name and len(each.fields) == len(variables):
            places = [i for i, variable in enumerate(variables) if variable != "_"]
            fields = [Term("select", (subject,), each.fields[i][1], (each, i)) for i in places]
            return [each], dict(zip(symbols(variables[i] for i in places), fields, strict=True))
    require(isinstance(pattern, str), f"this pattern fits no constructor of {subject.sort}")
    return constructors, {name: subject}
