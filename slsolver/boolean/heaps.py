"""Heaps made of finitely many symbolic cells, and the operations on them.

A formula cannot tell apart the cells at addresses that it does not name. So any heap is one
possible cell for each named address, and a count of the others.
"""

from __future__ import annotations

from itertools import combinations

from slsolver.boolean.circuit import Node, descendants
from slsolver.boolean.values import Symbolic
from slsolver.logic.parameters import PAIRWISE_CELLS
from slsolver.logic.symbols import BOOL, Sort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.boolean.lowering import Lowering


class Heap:
    """`cells` maps `pto` nodes to whether that cell is present. `others` counts the unnamed ones.

    The cells present have distinct addresses, and none is nil: whoever makes a heap asserts that.
    """

    __slots__ = ("_by_address", "cells", "others", "parts", "truths")

    def __init__(self, cells: dict[Node, Node], others: Node) -> None:
        self.cells = {cell: on for cell, on in cells.items() if on.op != "or" or on.args}
        self.others = others
        self.truths: dict[tuple[Node, bool], Node] = {}
        self.parts: dict[tuple[Node, bool], tuple[Node, Heap]] = {}
        self._by_address: dict[Node, list[Node]] = {}

    def spelled_alike(self, address: Node) -> list[Node]:
        if not self._by_address:
            for cell in self.cells:
                self._by_address.setdefault(cell.value[1], []).append(cell)
        return self._by_address.get(address, [])


class Heaps:
    """A method that makes a heap also returns the condition under which that is right.

    An address that depends on a quantified variable cannot be named in advance. `any_heap` then
    has `spare` further cells of each sort, and may miss some heaps: `bounded` says so.
    """

    def __init__(self, lowering: Lowering, contents: dict[Sort, Sort], spare: int) -> None:
        self._nil = lowering.nil
        self._values = lowering.values
        self._circuit = lowering.values.circuit
        self._contents = contents
        self._spare = spare
        self._allocated: set[tuple[Sort, Node]] = set()  # one node may be a value of two sorts
        self.empty = Heap({}, self._circuit.zero)
        self.bounded = False

    def any_heap(self, formulas: Iterable[Node], chosen: list[Node]) -> tuple[Node, Heap]:
        """Every heap, as far as these formulas can tell, if its addresses are also separated."""
        circuit, values = self._circuit, self._values
        inside = descendants(formulas)
        bound = {variable for node in inside if node.op == "exists" for variable in node.value}
        addresses = dict.fromkeys([node.value[:2] for node in inside if node.op == "pto"])
        named = [pair for pair in addresses if bound.isdisjoint(descendants([pair[1]]))]
        variables: list[Node] = []
        others = circuit.zero
        if len(named) < len(addresses):
            self.bounded = True
            for sort in list(self._contents) * self._spare:
                named.append((sort, values.fresh(sort, variables)))
        elif self._contents:
            others = circuit.variable(None)
            variables.append(others)
        cells = {}
        for sort, address in named:
            content: Symbolic = values.fresh(self._contents[sort], variables)
            variables.append(circuit.variable(BOOL))
            cells[circuit.node("pto", (), (sort, address, content))] = variables[-1]
        chosen += variables
        counted = circuit.at_most(circuit.zero, others)
        return circuit.all((counted, values.in_domain(variables))), Heap(cells, others)

    def any_part(self, heap: Heap, chosen: list[Node]) -> tuple[Node, Heap]:
        circuit = self._circuit
        cells = {}
        for cell, present in heap.cells.items():
            chosen.append(circuit.variable(BOOL))
            cells[cell] = circuit.all((present, chosen[-1]))
        if heap.others is circuit.zero:
            return circuit.true, Heap(cells, circuit.zero)
        others = circuit.variable(None)
        chosen.append(others)
        limits = (circuit.at_most(circuit.zero, others), circuit.at_most(others, heap.others))
        return circuit.all(limits), Heap(cells, others)

    def union(self, heaps: list[Heap]) -> tuple[Node, Heap]:
        """That no cell is in two of the heaps, and all their cells."""
        circuit = self._circuit
        cells: dict[Node, Node] = {}
        twice = []
        for heap in heaps:
            for cell, present in heap.cells.items():
                if cell in cells:
                    twice.append(circuit.all((cells[cell], present)))
                    cells[cell] = circuit.any((cells[cell], present))
                else:
                    cells[cell] = present
        others = circuit.sum([(1, heap.others) for heap in heaps])
        return circuit.negate(circuit.any(twice)), Heap(cells, others)

    def without(self, heap: Heap, part: Heap) -> Heap:
        circuit = self._circuit
        cells = dict(heap.cells)
        for cell, taken in part.cells.items():
            cells[cell] = circuit.all((cells[cell], circuit.negate(taken)))
        return Heap(cells, circuit.sum([(1, heap.others), (-1, part.others)]))

    def either(self, condition: Node, then: Heap, otherwise: Heap) -> Heap:
        circuit = self._circuit
        cells = {
            cell: circuit.choose(
                condition,
                then.cells.get(cell, circuit.false),
                otherwise.cells.get(cell, circuit.false),
            )
            for cell in then.cells | otherwise.cells
        }
        return Heap(cells, circuit.ite(condition, then.others, otherwise.others))

    def without_shadowed(self, heap: Heap) -> tuple[Node, Heap]:
        """That no cell is where another certainly is, and the heap without such cells."""
        circuit = self._circuit
        certain = {cell.value[:2]: cell for cell, on in heap.cells.items() if on is circuit.true}
        cells = dict(heap.cells)
        shadowed = [cell for cell in cells if certain.get(cell.value[:2], cell) is not cell]
        absent = [circuit.negate(cells.pop(cell)) for cell in shadowed]
        return circuit.all(absent), Heap(cells, heap.others)

    def separated(self, heap: Heap) -> Node:
        """That no address is nil or used twice."""
        pairs = combinations(heap.cells.items(), 2)
        return self._circuit.all([*self._none_nil(heap), self.apart(pairs)])

    def adopt(self, heap: Heap) -> Node:
        """`separated`, for the heap of the whole problem. From now on it is taken as known."""
        circuit = self._circuit
        if len(heap.cells) <= PAIRWISE_CELLS:
            conditions = [self.separated(heap)]
        else:
            conditions = self._none_nil(heap)
            for index, (cell, present) in enumerate(heap.cells.items()):
                sort, address, _ = cell.value
                position = circuit.node("apply", (address,), (sort, False))
                numbered = circuit.equal(position, circuit.number(index))
                conditions.append(circuit.implies(present, numbered))
        self._allocated = {
            c.value[:2] for c, present in heap.cells.items() if present is circuit.true
        }
        return circuit.all(conditions)

    def _none_nil(self, heap: Heap) -> list[Node]:
        return [self._circuit.implies(on, self.not_nil(cell)) for cell, on in heap.cells.items()]

    def apart(self, pairs: Iterable[tuple[tuple[Node, Node], tuple[Node, Node]]]) -> Node:
        circuit = self._circuit
        clashes = (
            circuit.all((present, other_present, self.same_address(cell, other)))
            for (cell, present), (other, other_present) in pairs
        )
        return circuit.negate(circuit.any(clashes))

    def same_address(self, cell: Node, other: Node) -> Node:
        (sort, address, _), (other_sort, other_address, _) = cell.value, other.value
        if sort is not other_sort:
            return self._circuit.false
        if (sort, address) in self._allocated and (sort, other_address) in self._allocated:
            return self._circuit.true if address is other_address else self._circuit.false
        return self._circuit.equal(address, other_address)

    def not_nil(self, cell: Node) -> Node:
        sort, address, _ = cell.value
        if (sort, address) in self._allocated:
            return self._circuit.true
        return self._circuit.negate(self._circuit.equal(address, self._nil(sort)))
