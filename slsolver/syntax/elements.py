"""Models in which `(as @Loc_1 Loc)` is the element that prints so."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import repeat

from slsolver.kernel.terms.model import FiniteMap, HeapModel, Sequence, Value, operand_sorts
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.symbols import Sort, Term, Var
from slsolver.kernel.terms.walks import run
from slsolver.syntax.namespace import element_number
from slsolver.syntax.sorts import table_sorts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.walks import Recursive


def as_named(
    problem: Problem, model: HeapModel, elements: Collection[Var]
) -> tuple[Problem, HeapModel]:
    """The problem less its `elements`, and the same model with its elements numbered like them."""
    renaming = _Renaming()
    for element in elements:
        number, found = element_number(element.name, element.sort), model.values.get(element)
        if number is not None and isinstance(found, int):
            renaming.send(element.sort, found, number)
    value = renaming.value
    renamed = HeapModel(
        {variable: value(item, variable.sort) for variable, item in model.values.items()},
        {
            sort: {
                renaming.element(a, sort): value(c, problem.heap[sort]) for a, c in cells.items()
            }
            for sort, cells in model.heap.items()
        },
        {function: run(renaming.term(body)) for function, body in model.functions.items()},
    )
    for (op, symbol, sort, args), item in model.unspecified.items():
        operands = tuple(map(value, args, operand_sorts(op, symbol, sort)))
        renamed.unspecified[op, symbol, sort, operands] = value(item, sort)
    for sort, universe in model.universes.items():
        renamed.universes[sort] = [renaming.element(number, sort) for number in universe]
    constants = tuple(each for each in problem.constants if each not in elements)
    declared = problem.functions, problem.recursive, problem.namespace
    return Problem(problem.heap, constants, problem.assertions, *declared), renamed


def with_elements(model: HeapModel, elements: Iterable[Var]) -> HeapModel:
    """The model, with a value too for each element that is new to it and has a number."""
    numbers = {each: element_number(each.name, each.sort) for each in elements}
    values: dict[Var, Value] = {each: it for each, it in numbers.items() if it is not None}
    return model.with_values(values | model.values)


class _Renaming:
    """A permutation of each declared sort, which no formula can notice."""

    def __init__(self) -> None:
        self._images: dict[tuple[Sort, int], int] = {}
        self._sources: dict[tuple[Sort, int], int] = {}
        self._terms: dict[Term, Term] = {}

    def send(self, sort: Sort, source: int, image: int) -> None:
        displaced, freed = self._sources.get((sort, image), image), self.element(source, sort)
        for old, new in ((displaced, freed), (source, image)):
            self._images[sort, old], self._sources[sort, new] = new, old

    def element(self, number: int, sort: Sort) -> int:
        return self._images.get((sort, number), number)

    def value(self, item: Value, sort: Sort) -> Value:
        return run(self._value(item, sort))

    def _value(self, item: Value, sort: Sort) -> Recursive[Value]:
        if isinstance(item, tuple):
            return item[0], (yield from self._values(item[1], [of for _, of in item[0].fields]))
        if isinstance(item, frozenset):
            return frozenset((yield from self._values(item, repeat(sort.params[0]))))
        if isinstance(item, Sequence):
            return Sequence((yield from self._values(item.items, repeat(sort.params[0]))))
        if isinstance(item, FiniteMap):
            index, content = table_sorts(sort)
            keys = yield from self._values(item.entries, repeat(index))
            held = yield from self._values(item.entries.values(), repeat(content))
            default = yield self._value(item.default, content)
            return FiniteMap(dict(zip(keys, held, strict=True)), default)
        return self.element(item, sort) if isinstance(item, int) and not sort.is_data else item

    def _values(
        self, items: Iterable[Value], sorts: Iterable[Sort]
    ) -> Recursive[tuple[Value, ...]]:
        renamed = []
        for item, sort in zip(items, sorts, strict=False):
            renamed.append((yield self._value(item, sort)))
        return tuple(renamed)

    def term(self, term: Term) -> Recursive[Term]:
        if term not in self._terms:
            args = []
            for arg in term.args:
                args.append((yield self.term(arg)))
            held = self.value(term.value, term.sort) if term.op == "value" else term.value
            self._terms[term] = Term(term.op, tuple(args), term.sort, held, term.position)
        return self._terms[term]
