"""A model as text: its variables, functions and cells."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from slsolver.kernel.terms.model import (
    DIVISIONS,
    FiniteMap,
    HeapModel,
    Sequence,
    Value,
    operand_sorts,
)
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.symbols import BAG, BOOL, INT, SEQUENCE, SET, Constructor, Sort
from slsolver.syntax.value_terms import in_order
from slsolver.syntax.write_infix import PureWriter, collection, scalar, spelled

MAX_CELLS = 1000
MAX_COPIES = 4  # of an element of a bag, before they are counted


def model_lines(problem: Problem, model: HeapModel) -> Iterator[str]:
    values = ValueWriter(problem, model)
    yield "Variables:" if problem.constants or INT in problem.heap else "Variables: none"
    for constant in problem.constants:
        yield f"  {spelled(constant.name)} = {values.value(constant.sort, model.values[constant])}"
    if INT in problem.heap:
        yield f"  nil = {model.values[INT.nil]}"
    if meanings := [f"  {line}" for line in values.functions()]:
        yield from ("Functions:", *meanings)
    count = sum(map(len, model.heap.values()))
    yield "Heap:" if count else "Heap: empty"
    cells = (
        f"  {values.value(location, address)}->{values.cell(problem.heap[location], content)}"
        for location, allocated in model.heap.items()
        for address, content in sorted(allocated.items(), key=lambda cell: cell[0])
    )
    yield from islice(cells, MAX_CELLS)
    if count > MAX_CELLS:
        yield f"  ... and {count - MAX_CELLS:,} more cells, which a certificate lists"


class ValueWriter:
    """An element of a declared sort is `nil`, `@1`, or `Loc@1` where there are several sorts."""

    def __init__(self, problem: Problem, model: HeapModel) -> None:
        self._model = model
        self._only = next(iter(problem.heap)) if len(problem.heap) == 1 else None

    def cell(self, sort: Sort, value: Value) -> str:
        if not isinstance(value, tuple):
            return self.value(sort, value)
        constructor, parts = value
        pairs = zip(constructor.fields, parts, strict=True)
        fields = [f"{spelled(name)}: {self.value(of, part)}" for (name, of), part in pairs]
        return f"{spelled(constructor.name)}{{{', '.join(fields)}}}"

    def value(self, sort: Sort, value: Value) -> str:
        if isinstance(value, tuple):
            return (
                self.cell(sort, value)
                if len(sort.constructors) == 1
                else self._variant(value[0], value[1])
            )
        if isinstance(value, frozenset):
            return collection(SET, [self.value(sort.params[0], each) for each in in_order(value)])
        if isinstance(value, Sequence):
            return collection(SEQUENCE, [self.value(sort.params[0], each) for each in value.items])
        if isinstance(value, FiniteMap):
            return self._bag(sort, value) if sort.kind == BAG else self._array(sort, value)
        if sort is BOOL:
            return "true" if value else "false"
        if sort.is_data:
            return scalar(value)[0]
        if value == self._model.values.get(sort.nil):
            return "nil"
        return f"{'' if sort is self._only else spelled(sort.name)}@{value}"

    def _variant(self, constructor: Constructor, fields: tuple[Value, ...]) -> str:
        name, pairs = spelled(constructor.name), zip(constructor.fields, fields, strict=True)
        parts = [self.value(sort, field) for (_, sort), field in pairs]
        return f"{name}({', '.join(parts)})" if parts else name

    def _bag(self, sort: Sort, counts: FiniteMap) -> str:
        few, many = [], []
        for element in in_order(counts.entries):
            text, count = self.value(sort.params[0], element), counts[element]
            assert isinstance(count, int)
            if count <= MAX_COPIES:
                few += [text] * count
            else:
                many.append(f"copies({text}, {count})")
        return " + ".join([collection(BAG, few), *many] if few or not many else many)

    def _array(self, sort: Sort, table: FiniteMap) -> str:
        index, content = sort.params
        pairs = [(self.value(index, i), table[i]) for i in in_order(table.entries)]
        pairs.append(("else", table.default))
        return f"[{', '.join([f'{key}: {self.value(content, held)}' for key, held in pairs])}]"

    def functions(self) -> Iterator[str]:
        """Each uninterpreted function, application that SMT-LIB leaves open, and finite sort."""
        for function, body in self._model.functions.items():
            writer = PureWriter(lambda variable: spelled(variable.name), self.value)
            params = ", ".join(spelled(param.name) for param in function.params)
            yield f"{spelled(function.name)}({params}) = {writer.phrase(body)[0]}"
        for (op, symbol, sort, args), result in self._model.unspecified.items():
            operands = list(map(self.value, operand_sorts(op, symbol, sort), args))
            if op in DIVISIONS:
                applied = f" {'%' if op == 'mod' else '/'} ".join(operands)
            else:
                name = (
                    symbol[0].fields[symbol[1]][0]
                    if isinstance(symbol, tuple)
                    else op.partition(".")[2]
                )
                applied = f"{spelled(name)}({', '.join(operands)})"
            yield f"{applied} = {self.value(sort, result)}"
        for sort, universe in self._model.universes.items():
            elements = [self.value(sort, element) for element in universe]
            yield f"{spelled(sort.name)} = {collection(SET, elements)}"
