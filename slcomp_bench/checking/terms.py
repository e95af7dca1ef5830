"""The value of a term that does not speak of the heap, read straight from its S-expression.

| Sort               | Value                                                      |
|--------------------|------------------------------------------------------------|
| Declared           | `(number, sort)`, where the number 0 is nil                |
| Datatype           | `(constructor, field, ...)`                                |
| Set, bag, sequence | A frozenset; a frozenset of `(element, count)`; a tuple    |
| Array              | `(default, frozenset of (index, element) that differ)`     |

A quantifier over the integers sees a window around zero and the neighbours of every integer in
sight. That is exact for bounds on collections and for axioms of functions as regular as ours.
"""

import operator
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from itertools import combinations, pairwise, product
from math import prod
from typing import Any

from slcomp_bench.errors import Unsupported
from slcomp_bench.smtlib.sexpr import Expr, parts, show, substituted
from slcomp_bench.smtlib.signature import Signature

Value = Any
Stack = Mapping[str, Value]

_WINDOW = range(-4, 6)
_DEEPEST_CALL = 100
_MOST_INSTANCES = 20_000
_FEW = 3  # elements of each sort, and in each collection, among the small values


class Undefined(Exception):
    """The value is not specified, or would take too long to find."""


def _chained(relation: Callable[[Value, Value], bool]) -> Callable[..., bool]:
    return lambda *values: all(relation(*pair) for pair in pairwise(values))


def _bag(counts: Mapping[Value, int]) -> Value:
    return frozenset(pair for pair in counts.items() if pair[1] > 0)


def _on_bags(combine: Callable[[Any, Any], Any]) -> Callable[..., Value]:
    return lambda *bags: _bag(reduce(combine, [Counter(dict(bag)) for bag in bags]))


def _store(array: Value, index: Value, element: Value) -> Value:
    entries = dict(array[1]) | {index: element}
    return array[0], frozenset(pair for pair in entries.items() if pair[1] != array[0])


def _update(items: Value, start: int, new: Value) -> Value:
    if not 0 <= start < len(items):
        return items
    return (items[:start] + new + items[start + len(new) :])[: len(items)]


_OPERATORS: dict[str, Callable[..., Value]] = {
    "not": operator.not_,
    "xor": lambda *values: sum(values) % 2 == 1,
    "=": _chained(operator.eq),
    "distinct": lambda *values: len(set(values)) == len(values),
    "<": _chained(operator.lt),
    "<=": _chained(operator.le),
    ">": _chained(operator.gt),
    ">=": _chained(operator.ge),
    "+": lambda *values: sum(values),
    "-": lambda first, *rest: first - sum(rest) if rest else -first,
    "*": lambda *values: prod(values),
    "abs": abs,
    "div": lambda a, b: (a - a % abs(b)) // b,
    "mod": lambda a, b: a % abs(b),
    "set.singleton": lambda element: frozenset([element]),
    "set.insert": lambda *values: values[-1].union(values[:-1]),
    "set.union": frozenset.union,
    "set.inter": frozenset.intersection,
    "set.minus": operator.sub,
    "set.member": lambda element, among: element in among,
    "set.subset": operator.le,
    "set.card": len,
    "bag": lambda element, count: _bag({element: count}),
    "bag.union_disjoint": _on_bags(operator.add),
    "bag.union_max": _on_bags(operator.or_),
    "bag.inter_min": _on_bags(operator.and_),
    "bag.difference_subtract": _on_bags(operator.sub),
    "bag.member": lambda element, bag: element in dict(bag),
    "bag.subbag": lambda part, whole: Counter(dict(part)) <= Counter(dict(whole)),
    "bag.count": lambda element, bag: dict(bag).get(element, 0),
    "bag.card": lambda bag: sum(count for _, count in bag),
    "seq.unit": lambda element: (element,),
    "seq.++": lambda *sequences: sum(sequences, ()),
    "seq.len": len,
    "seq.nth": lambda items, index: items[index if index >= 0 else len(items)],
    "seq.rev": lambda items: items[::-1],
    "seq.extract": lambda items, at, n: items[at : at + n] if at >= 0 and n > 0 else (),
    "seq.update": _update,
    "seq.contains": lambda a, b: any(a[at : at + len(b)] == b for at in range(len(a) + 1)),
    "select": lambda array, index: dict(array[1]).get(index, array[0]),
    "store": _store,
}
_EMPTY = {"set.empty": frozenset[Value](), "bag.empty": frozenset[Value](), "seq.empty": ()}


def scalars(value: Value) -> Iterator[Value]:
    """The integers and the values of declared sorts inside a value."""
    match value:
        case bool() | str():
            pass
        case int() | (int(), str()):
            yield value
        case _:
            for part in value:
                yield from scalars(part)


def describe(value: Value) -> str:
    match value:
        case (int(number), str(sort)):
            return f"{sort}{number}" if number else "nil"
        case tuple():
            return f"({' '.join(map(describe, value))})"
        case frozenset():
            return f"{{{', '.join(sorted(map(describe, value)))}}}"
    return str(value)


def sort_of_scalar(value: Value) -> str:
    return "Int" if isinstance(value, int) else str(value[1])


def new_scalar(sort: str, taken: Iterable[Value]) -> Value:
    numbers = [it if sort == "Int" else it[0] for it in taken if sort_of_scalar(it) == sort]
    number = max([0, *numbers]) + 1
    return number + 10 if sort == "Int" else (number, sort)  # well away from any sum


class Meaning:
    """What a script's symbols mean, beyond the stack.

    `unspecified` is the value of a division by zero, and of an integer read from a wrong
    constructor or from outside a sequence. If it is None, such a term is `Undefined`.
    """

    def __init__(self, signature: Signature, unspecified: int | None = None) -> None:
        self.signature = signature
        self.unspecified = unspecified
        self.functions: dict[str, Callable[..., Value]] = {}  # the uninterpreted ones
        self.symbols: dict[str, Value] = {}  # constants, and a solver's names for elements
        self.nil: dict[str, Value] = {sort: (0, sort) for sort in signature.sorts}
        self.in_sight: set[Value] = set()  # scalars that a quantifier must try
        self._depth = 0
        self._selectors = {
            selector: (name, index, sort)
            for name, constructor in signature.constructors.items()
            for index, (selector, sort) in enumerate(constructor.fields, 1)
        }

    def value(self, term: Expr, stack: Stack) -> Value:
        if isinstance(term, str):
            return stack[term] if term in stack else self._symbol(term)
        match term:
            case ["and" | "or" as connective, *operands]:
                instances = ((operand, stack) for operand in operands)
                return self._junction(connective == "or", instances)
            case ["=>", premise, conclusion]:
                return self._junction(True, [(["not", premise], stack), (conclusion, stack)])
            case ["ite", condition, then, otherwise]:
                return self.value(then if self.value(condition, stack) else otherwise, stack)
            case ["exists" | "forall" as quantifier, pairs, body]:
                instances = ((body, inner) for inner in self._instances(pairs, body, stack))
                return self._junction(quantifier == "exists", instances)
            case ["let", pairs, body]:
                return self.value(
                    body, {**stack, **{it: self.value(of, stack) for it, of in pairs}}
                )
            case ["match", subject, cases]:
                return self._match(self.value(subject, stack), cases, stack)
            case ["as", "nil" | "sep.nil", sort] if sort in self.signature.heap:
                return self.nil[sort]
            case ["as", name, _]:
                return _EMPTY[name] if name in _EMPTY else self._symbol(name)
        return self._apply(term[0], [self.value(operand, stack) for operand in term[1:]])

    def _symbol(self, name: str) -> Value:
        if name in ("true", "false"):
            return name == "true"
        if name.removeprefix("-").isdecimal():
            return int(name)
        return self.symbols[name] if name in self.symbols else self._apply(name, [])

    def _junction(self, decisive: bool, instances: Iterable[tuple[Expr, Stack]]) -> bool:
        is_undefined = False
        for term, stack in instances:
            try:
                if self.value(term, stack) == decisive:
                    return decisive
            except Undefined:
                is_undefined = True
        if is_undefined:
            raise Undefined
        return not decisive

    def _instances(self, pairs: list[Expr], body: Expr, stack: Stack) -> Iterator[Stack]:
        seen = {*self.in_sight, *self.nil.values(), *scalars(stack.values())}
        seen |= {int(it) for _, it in parts(body) if isinstance(it, str) and it.isdecimal()}
        domains: list[Iterable[Value]] = []
        for _, sort in pairs:
            if sort == "Int":
                near = {n + step for n in seen if isinstance(n, int) for step in (-1, 0, 1)}
                domains.append(sorted({*_WINDOW, *near}))
            elif sort in self.signature.sorts:
                seen.add(new_scalar(sort, seen))
                domains.append(sorted(it for it in seen if sort_of_scalar(it) == sort))
            else:
                raise Undefined
        for count, values in enumerate(product(*domains)):
            if count > _MOST_INSTANCES:
                raise Undefined
            yield {**stack, **{name: it for (name, _), it in zip(pairs, values, strict=True)}}

    def _match(self, subject: Value, cases: list[Expr], stack: Stack) -> Value:
        for pattern, body in cases:
            name, *variables = [pattern] if isinstance(pattern, str) else pattern
            if name not in self.signature.constructors:
                return self.value(body, {**stack, name: subject})
            if name == subject[0]:
                return self.value(body, {**stack, **dict(zip(variables, subject[1:], strict=True))})
        raise Undefined

    def _apply(self, name: Expr, values: list[Value]) -> Value:
        match name:
            case ["_", "is", constructor]:
                return values[0][0] == constructor
            case ["as", "const", _]:
                return values[0], frozenset()
            case ["as", constructor, _]:
                return constructor, *values
        if name in self.signature.constructors:
            return name, *values
        if name in self._selectors:
            constructor, index, sort = self._selectors[name]
            return values[0][index] if values[0][0] == constructor else self._unspecified(sort)
        if name in self.functions:
            return self.functions[name](*values)
        if definition := self.signature.definitions.get(name):
            return self.call(definition.params, definition.body, *values)
        if name not in _OPERATORS:
            raise Unsupported(f"the symbol {show(name)}")
        try:
            return _OPERATORS[name](*values)
        except (ZeroDivisionError, IndexError):
            is_of_integers = name != "seq.nth" or all(type(it) is int for it in values[0])
            return self._unspecified("Int" if is_of_integers else "")

    def call(self, params: list[Expr], body: Expr, *values: Value) -> Value:
        if self._depth > _DEEPEST_CALL:
            raise Undefined
        self._depth += 1
        try:
            return self.value(
                body, {name: it for (name, _), it in zip(params, values, strict=True)}
            )
        finally:
            self._depth -= 1

    def _unspecified(self, sort: Expr) -> int:
        if self.unspecified is None or sort != "Int":
            raise Undefined
        return self.unspecified

    def small_values(self, sort: Expr, depth: int = _FEW) -> list[Value]:
        """A few values of a sort, smallest first."""
        match sort:
            case "Bool":
                return [False, True]
            case "Int":
                return [*range(_FEW), -1]
            case ["Set" | "Bag" | "Seq" as kind, of]:
                elements = self.small_values(of, depth - 1)[:_FEW]
                words = [word for n in range(_FEW) for word in product(elements, repeat=n)]
                words += combinations(elements, _FEW)
                make = {"Set": frozenset, "Bag": lambda it: _bag(Counter(it)), "Seq": tuple}[kind]
                return list(dict.fromkeys(map(make, words)))  # type: ignore[call-overload]
            case ["Array", of, to]:
                indices, elements = self.small_values(of), self.small_values(to)
                flat = [(element, frozenset[Value]()) for element in elements]
                return list(dict.fromkeys(_store(*it) for it in product(flat, indices, elements)))
            case str() if sort in self.signature.sorts:
                return [(number, sort) for number in (*range(1, _FEW + 1), 0)]
        return list(self._small_records(sort, depth)) if depth else []

    def _small_records(self, sort: Expr, depth: int) -> Iterator[Value]:
        name, *arguments = [sort] if isinstance(sort, str) else sort
        for label, constructor in self.signature.constructors.items():
            if constructor.sort == name:
                instance = dict(zip(constructor.parameters, arguments, strict=True))
                sorts = [substituted(of, instance) for _, of in constructor.fields]
                for fields in product(*(self.small_values(of, depth - 1) for of in sorts)):
                    yield label, *fields
