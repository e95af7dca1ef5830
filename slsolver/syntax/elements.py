"""Models in which `(as @Loc_1 Loc)` is the element that prints so."""

from __future__ import annotations

from slsolver.logic.model import Model, Sequence, Table
from slsolver.logic.recursion import run
from slsolver.logic.terms import Problem, Term
from slsolver.syntax.sorts import table_sorts
from slsolver.syntax.write_values import element_number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection

    from slsolver.logic.model import Value
    from slsolver.logic.recursion import Recursive
    from slsolver.logic.symbols import Sort, Var


def as_named(problem: Problem, model: Model, elements: Collection[Var]) -> tuple[Problem, Model]:
    """The problem less its `elements`, and the same model with its elements numbered like them."""
    renaming = _Renaming()
    for element in elements:
        number, found = element_number(element.name, element.sort), model.values.get(element)
        if number is not None and isinstance(found, int):
            renaming.send(element.sort, found, number)
    value = renaming.value
    renamed = Model(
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
        if op == "select":
            assert isinstance(symbol, tuple)
            args = (value(args[0], symbol[0].sort),)
        elif isinstance(args[0], Sequence):
            args = (Sequence(tuple([value(each, sort) for each in args[0].items])), *args[1:])
        renamed.unspecified[op, symbol, sort, args] = value(item, sort)
    constants = tuple([each for each in problem.constants if each not in elements])
    declared = problem.functions, problem.recursive
    return Problem(problem.heap, constants, problem.assertions, *declared), renamed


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
        if isinstance(item, tuple):
            fields = zip(item[1], item[0].fields, strict=True)
            return item[0], tuple([self.value(field, of) for field, (_, of) in fields])
        if isinstance(item, frozenset):
            return frozenset([self.value(each, sort.params[0]) for each in item])
        if isinstance(item, Sequence):
            return Sequence(tuple([self.value(each, sort.params[0]) for each in item.items]))
        if isinstance(item, Table):
            index, content = table_sorts(sort)
            entries = {self.value(i, index): self.value(item[i], content) for i in item.entries}
            return Table(entries, self.value(item.default, content))
        return self.element(item, sort)

    def term(self, term: Term) -> Recursive[Term]:
        if term not in self._terms:
            args = []
            for arg in term.args:
                args.append((yield self.term(arg)))
            held = self.value(term.value, term.sort) if term.op == "value" else term.value
            self._terms[term] = Term(term.op, tuple(args), term.sort, held, term.position)
        return self._terms[term]
