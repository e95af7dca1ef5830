"""S-expressions to sorted terms. Derived forms are reduced, and a `let` becomes sharing.

(=> p (> a b c))                      becomes    (or (not p) (and (< c b) (< b a)))
(match l ((nil 0) ((cons h t) h)))    becomes    (ite ((_ is nil) l) 0 (head l))
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import pairwise

from slsolver.kernel.reader.sorts import Sorts
from slsolver.kernel.reader.text import (
    NUMERAL,
    Sexpr,
    Unreadable,
    numeral,
    pairs,
    require,
    symbol,
    symbols,
)
from slsolver.kernel.sorting import as_real, result_sort
from slsolver.kernel.terms.iterated import Iterated, is_iterable
from slsolver.kernel.terms.operators import (
    CHAINABLE,
    LEFT_ASSOCIATIVE,
    NEW_WIDTH,
    OPERATORS,
    SPATIAL,
)
from slsolver.kernel.terms.scalars import Bits, read_literal
from slsolver.kernel.terms.symbols import (
    BOOL,
    DECLARED,
    INT,
    REAL,
    Constructor,
    Sort,
    Term,
    Var,
    match,
)

Terms = tuple[Term, ...]


@dataclass
class Meaning:
    """That of a function symbol. `build` takes the operands and the sort of the result."""

    operands: Sequence[Sort]
    result: Sort
    build: Callable[[Terms, Sort], Term]
    repeats: bool = False  # whether the first operand may be given several times
    on_reals: "Meaning | None" = None  # what it means instead if an operand is a real

    def takes(self, count: int) -> bool:
        return count >= len(self.operands) if self.repeats else count == len(self.operands)

    def patterns(self, count: int) -> list[Sort]:
        return [*self.operands[:1]] * (count - len(self.operands)) + [*self.operands]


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


def _row(op: str) -> Meaning:
    row = OPERATORS[op]
    return Meaning(row.operands, row.result, partial(_operator, op), bool(row.repetition))


def _converse(meaning: Meaning) -> Meaning:
    return replace(meaning, build=lambda args, sort: meaning.build(args[::-1], sort))


def _at_reals(meaning: Meaning) -> Meaning:
    *operands, result = [
        REAL if each is _T else each for each in (*meaning.operands, meaning.result)
    ]
    return replace(meaning, operands=operands, result=result)


def _resized(op: str, args: Terms, indices: tuple[int, ...] | None = None) -> Term:
    """An operator on bit-vectors whose indices or operands give the width of the result."""
    if (sort := result_sort(op, args, indices)) is None:
        raise Unreadable(f"{OPERATORS[op].spelling} does not take these operands")
    return Term(op, args, sort, indices)


_T, _SET = OPERATORS["set.member"].operands
_RESIZING = {r.spelling: op for op, r in OPERATORS.items() if r.indices or r.result is NEW_WIDTH}
_BUILT_IN = {row.spelling: _row(op) for op, row in reversed(OPERATORS.items())} | {
    "=>": Meaning((BOOL, BOOL), BOOL, _implies, True),
    "xor": Meaning((BOOL, BOOL), BOOL, _xor, True),
    ">": _converse(_row("<")),
    ">=": _converse(_row("<=")),
    "set.insert": Meaning((_T, _SET), _SET, _insert, True),
}
_ON_REALS = {
    **{name: _row(f"real.{name}") for name in ("+", "-", "*", "abs", "<", "<=")},
    **{name: _at_reals(_row(name)) for name in ("=", "distinct", "ite")},
    ">": _converse(_row("real.<")),
    ">=": _converse(_row("real.<=")),
}
_BUILT_IN |= {name: replace(_BUILT_IN[name], on_reals=each) for name, each in _ON_REALS.items()}
_SYNONYMS = {"implies": "=>", "sep.emp": "emp", "sep.nil": "nil", "ubv_to_int": "bv2nat"}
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
        return _of_sort(self._loosely(expr, sort), sort)

    def _loosely(self, expr: Sexpr, likely: Sort | None) -> Term:
        """Where a real is needed an integer will do, so that tells nothing of the term's parts."""
        sort = None if likely is REAL else likely
        return self._atom(expr, sort) if isinstance(expr, str) else self._compound(expr, sort)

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
        if literal := read_literal(atom):
            return Term("value", (), *literal)
        name = symbol(atom)
        return self._locals.get(name) or self._named(name, [], sort)

    def _compound(self, expr: list[Sexpr], sort: Sort | None) -> Term:
        match expr:
            case ["exists" | "forall" as quantifier, [_, *_] as declarations, body]:
                bound = self.variables(declarations)
                return Term(quantifier, (self.body(bound, body, BOOL),), BOOL, bound)
            case ["sep.forall", [_, *_] as declarations, guard, cell] if (
                "sep.forall" not in self.symbols
            ):
                return self._iterated(self.variables(declarations), guard, cell)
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
            case ["_", str(name), width] if name.startswith("bv"):
                bits, number = self.sorts.read(["_", "BitVec", width]), numeral(name[2:])
                require(number >> bits.width == 0, f"{number} does not fit in {bits}")
                return Term("value", (), bits, Bits(number, bits.width))
            case ["as", name, ascribed]:
                return self._ascribed(symbol(name), self.sorts.read(ascribed))
            case [head, *operands] if operands:
                return self._application(head, operands, sort)
        raise Unreadable("expected a term")

    def _iterated(self, indices: tuple[Var, ...], guard: Sexpr, cell: Sexpr) -> Term:
        test, pto = self.body(indices, guard, BOOL), self.body(indices, cell, BOOL)
        require(is_iterable(test, pto), "sep.forall takes a pure guard and a pto")
        return Iterated(indices, test, pto).call()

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
            case ["_", str(name), *indices], [operand] if name in _RESIZING and indices:
                args = (self.term(operand, None),)
                return _resized(_RESIZING[name], args, tuple(map(numeral, indices)))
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
            case "concat", [_, _, *_]:
                parts = [self.term(operand, None) for operand in operands]
                return reduce(lambda *pair: _resized("bv.concat", pair), parts)
            case _ if name in _RESIZING:
                return _resized(_RESIZING[name], tuple(self.term(each, None) for each in operands))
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
        loose = []
        for operand, pattern in zip(operands, meaning.patterns(len(operands)), strict=True):
            likely = self.sorts.substitute(pattern, actual)
            loose.append(
                self._loosely(operand, None if meaning.on_reals and likely is INT else likely)
            )
            match(pattern, loose[-1].sort, actual)
        if meaning.on_reals and any(arg.sort is REAL for arg in loose):
            meaning = meaning.on_reals
        args = []
        for arg, pattern in zip(loose, meaning.patterns(len(loose)), strict=True):
            args.append(_of_sort(arg, self.sorts.substitute(pattern, actual)))
            require(match(pattern, args[-1].sort, actual), f"expected {pattern}, found {arg.sort}")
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


def _of_sort(term: Term, sort: Sort | None) -> Term:
    if sort is REAL and term.sort is INT:
        return as_real(term)
    require(sort in (None, term.sort), f"expected the sort {sort}, found {term.sort}")
    return term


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
