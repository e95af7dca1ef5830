"""Brute force for any formula: predicates under all the connectives, on heaps of several sorts.

A formula is evaluated on every heap over a few addresses at once. That is exact except for a wand
whose antecedent is not just cells, which sees only the heaps over two more addresses of each sort.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, product
from math import prod
from random import Random

from scripts.fuzzing.heap_sets import EMPTY, Heap, Heaps, Universe
from slcomp_bench.checking.constraints import OutOfSteps
from slcomp_bench.checking.terms import (
    Meaning,
    Stack,
    Undefined,
    Value,
    describe,
    new_scalar,
    scalars,
    sort_of_scalar,
)
from slcomp_bench.errors import Unsupported
from slcomp_bench.smtlib.dialects import to_2018
from slcomp_bench.smtlib.sexpr import Expr, Script, atoms, head, parts, show
from slcomp_bench.smtlib.signature import signature_of

_SEARCHED_HEAPS, _MOST_HEAPS = 10_000, 5_000_000  # in a universe: for the search, and for a check
_SEARCHED_ADDRESSES = 4  # of a sort
_SEARCHED_INTEGERS = 6  # where they are the only addresses
_STACKS = 60
_CANDIDATES = 4
_SPARE_ADDRESSES = 2
_HEAPS_FOR_A_STEP = 20_000


@dataclass(frozen=True)
class Model:
    stack: dict[str, Value]
    heap: Heap
    meaning: Meaning

    def __str__(self) -> str:
        named = self.stack | {f"nil of {it}": self.meaning.nil[it] for it in self.meaning.nil}
        values = [f"{name} = {describe(value)}" for name, value in named.items()]
        cells = [f"{describe(at)} -> {describe(it)}" for at, it in self.heap.items()]
        return "; ".join([*values, *cells])


class Formula:
    """The conjunction of a script's assertions."""

    def __init__(self, script: Script) -> None:
        self.signature = signature = signature_of(to_2018(script))
        self.term = ["and", *signature.assertions.values()]
        names = atoms(self.term)
        self.constants = {name: sort for name, sort in signature.constants.items() if name in names}
        self.numerals = sorted(int(name) for name in names if name.isdecimal())
        if signature.functions or set(signature.sorts) - signature.heap.keys():
            raise Unsupported("an uninterpreted function, or a sort that may be finite")

    def find_model(self, steps: int) -> Model | None:
        """What it finds on a few addresses is checked on more, for the sake of the wands."""
        try:
            for model in islice(self._candidates(steps), _CANDIDATES):
                if self.holds(model, steps):
                    return model
        except (OutOfSteps, Undefined):
            pass
        return None

    def holds(self, model: Model, steps: int) -> bool | None:
        """None if it could not tell."""
        try:
            contents = self._around(model)
            if _size(contents) > _MOST_HEAPS:
                return None
            evaluation = _Evaluation(contents, model.meaning, steps)
            evaluation.in_sight |= set(scalars(model.stack.values()))
            return evaluation.universe.has(evaluation.heaps(self.term, model.stack), model.heap)
        except (OutOfSteps, Undefined):
            return None

    def _candidates(self, steps: int) -> Iterator[Model]:
        random, evaluations = Random(0), []
        integers = list(dict.fromkeys([*self.numerals, *range(_SEARCHED_INTEGERS)]))
        # Where addresses are integers, nil is any one of them.
        for nil in [new_scalar("Int", integers), *integers[:2]][: 3 if self._has_int_heap() else 1]:
            meaning = Meaning(self.signature)
            meaning.nil |= {"Int": nil} if self._has_int_heap() else {}
            values = self._most_values(meaning, integers)
            evaluation = _Evaluation(self._contents(values, meaning), meaning, steps)
            evaluations += [(evaluation, stack) for stack in self._stacks(values, meaning)]
        for evaluation, stack in random.sample(evaluations, min(len(evaluations), _STACKS)):
            if heaps := evaluation.heaps(self.term, stack):
                yield Model(stack, next(evaluation.universe.members(heaps)), evaluation.meaning)

    def _has_int_heap(self) -> bool:
        return "Int" in self.signature.heap

    def _most_values(self, meaning: Meaning, integers: list[int]) -> set[Value]:
        most = _SEARCHED_ADDRESSES if self.signature.sorts else _SEARCHED_INTEGERS
        for count in range(most, 0, -1):
            values: set[Value] = set(product(range(1, count + 1), self.signature.sorts))
            values |= {*meaning.nil.values(), *integers[: count if self._has_int_heap() else 2]}
            if _size(self._contents(values, meaning)) <= _SEARCHED_HEAPS:
                break
        return values

    def _stacks(self, values: set[Value], meaning: Meaning) -> list[dict[str, Value]]:
        """Up to a renaming of locations."""
        stacks: list[dict[str, Value]] = [{}]
        for name, sort in self.constants.items():
            stacks = [
                {**stack, name: value}
                for stack in stacks[: _STACKS * _STACKS]
                for value in _of_sort(sort, values, meaning)
                if sort not in self.signature.sorts
                or value <= new_scalar(sort, scalars(stack.values()))
            ]
        return stacks

    def _contents(self, values: set[Value], meaning: Meaning) -> dict[Value, list[Value]]:
        return {
            address: _of_sort(content, values, meaning)
            for sort, content in self.signature.heap.items()
            for address in _of_sort(sort, values, meaning)
            if address != meaning.nil[sort]
        }

    def _around(self, model: Model) -> dict[Value, list[Value]]:
        """The model's cells, and those that a wand may add to them."""
        meaning, cells = model.meaning, list(model.heap.items())
        bodies = [it.body for it in self.signature.definitions.values()]
        added = [part[1] for _, part in parts([self.term, bodies]) if head(part) == "wand"]
        for _, part in parts(added):
            if head(part) == "pto" and self._is_ground(part):
                cells.append(
                    (meaning.value(part[1], model.stack), meaning.value(part[2], model.stack))
                )
        contents: dict[Value, list[Value]] = {}
        if not all(map(self._is_only_cells, added)):
            values = {*scalars([*cells, *model.stack.values(), *meaning.nil.values()])}
            values |= set(self.numerals)
            for sort in [*self.signature.heap] * _SPARE_ADDRESSES:
                values.add(new_scalar(sort, values))
            contents = self._contents(values, meaning)
        for address, content in cells:
            if address not in meaning.nil.values():
                contents[address] = list(dict.fromkeys([*contents.get(address, []), content]))
        return contents

    def _is_ground(self, cell: Expr) -> bool:
        bodies = [it.params for it in self.signature.definitions.values()]
        whole = [self.term, *(it.body for it in self.signature.definitions.values())]
        bodies += [it[1] for _, it in parts(whole) if head(it) in ("exists", "forall", "let")]
        return atoms(cell).keys().isdisjoint(name for pairs in bodies for name, _ in pairs)

    def _is_only_cells(self, formula: Expr) -> bool:
        """Whether every heap of it is made of cells that it names."""
        match formula:
            case ["sep" | "or", *operands]:
                return all(map(self._is_only_cells, operands))
            case ["and", *operands]:
                return any(map(self._is_only_cells, operands))
            case ["pto", *_]:
                return self._is_ground(formula)
        return head(formula) == "_" or show(formula) == "false"


def _size(contents: dict[Value, list[Value]]) -> int:
    return prod(len(it) + 1 for it in contents.values())


def _of_sort(sort: Expr, values: set[Value], meaning: Meaning) -> list[Value]:
    """The values of a sort that are made of these scalars."""
    if sort == "Int" or sort in meaning.signature.sorts:
        return sorted(it for it in values if sort_of_scalar(it) == sort) or [0]
    if sort == "Bool":
        return [False, True]
    records = {name: it for name, it in meaning.signature.constructors.items() if it.sort == sort}
    if not records or any(of == sort for it in records.values() for _, of in it.fields):
        raise Unsupported(f"values of sort {show(sort)}")
    return [
        (name, *fields)
        for name, constructor in records.items()
        for fields in product(*(_of_sort(of, values, meaning) for _, of in constructor.fields))
    ]


class _Evaluation:
    def __init__(self, contents: dict[Value, list[Value]], meaning: Meaning, steps: int) -> None:
        self.universe = Universe(contents)
        self.meaning = meaning
        self.steps = steps
        self.in_sight = {*scalars([*contents.items(), *meaning.nil.values()])}
        self._step = 1 + self.universe.size // _HEAPS_FOR_A_STEP
        self._definitions = meaning.signature.definitions
        self._calls: dict[tuple[str, tuple[Value, ...]], Heaps] = {}
        self._unsettled: list[tuple[str, tuple[Value, ...]]] = []

    def heaps(self, formula: Expr, stack: Stack) -> Heaps:
        universe, everything = self.universe, self.universe.everything
        self.steps -= self._step
        if self.steps < 0:
            raise OutOfSteps
        match head(formula):
            case "pto":
                return universe.cell(*(self.meaning.value(it, stack) for it in formula[1:]))
            case "_":
                return EMPTY
            case "and" | "sep" as connective:
                result = everything if connective == "and" else EMPTY
                for operand in formula[1:]:
                    other = self.heaps(operand, stack)
                    result = result & other if connective == "and" else universe.sep(result, other)
                    if not result:
                        break
                return result
            case "or":
                return self._union([(operand, stack) for operand in formula[1:]])
            case "not":
                return everything ^ self.heaps(formula[1], stack)
            case "=>":
                return self.heaps(["or", ["not", formula[1]], formula[2]], stack)
            case "ite":
                condition = self.heaps(formula[1], stack)
                then = condition and condition & self.heaps(formula[2], stack)
                rest = everything ^ condition
                return then | (rest and rest & self.heaps(formula[3], stack))
            case "wand":
                return universe.wand(self.heaps(formula[1], stack), self.heaps(formula[2], stack))
            case "exists":
                return self._union([(formula[2], it) for it in self._stacks(formula[1], stack)])
            case "forall":
                return self.heaps(["not", ["exists", formula[1], ["not", formula[2]]]], stack)
            case name if name in self._definitions:
                return self._call(name, tuple(self.meaning.value(it, stack) for it in formula[1:]))
        return everything if self.meaning.value(formula, stack) else 0

    def _union(self, instances: list[tuple[Expr, Stack]]) -> Heaps:
        result = 0
        for formula, stack in instances:
            result |= self.heaps(formula, stack)
        return result

    def _stacks(self, pairs: list[Expr], stack: Stack) -> list[Stack]:
        """One value that is nowhere in sight stands for all such."""
        stacks = [stack]
        for name, sort in pairs:
            extended: list[Stack] = []
            for outer in stacks:
                values = self.in_sight.union(scalars(outer.values()))
                values.add(new_scalar(sort, values))
                extended += [{**outer, name: it} for it in _of_sort(sort, values, self.meaning)]
            stacks = extended
        return stacks

    def _call(self, name: str, args: tuple[Value, ...]) -> Heaps:
        """The least fixed point of the calls that this one leads to, none under a negation."""
        if (name, args) not in self._calls:
            self._calls[name, args] = 0
            self._unsettled.append((name, args))
            if len(self._unsettled) == 1:
                while self._improve():
                    pass
                self._unsettled.clear()
        return self._calls[name, args]

    def _improve(self) -> bool:
        count, changed = len(self._unsettled), False
        for name, args in self._unsettled[::-1]:
            definition = self._definitions[name]
            stack = {param: it for (param, _), it in zip(definition.params, args, strict=True)}
            heaps = self.heaps(definition.body, stack)
            changed |= heaps != self._calls[name, args]
            self._calls[name, args] = heaps
        return changed or len(self._unsettled) > count
