"""Separation logic as pure logic, on heaps made of finitely many symbolic cells.

A formula cannot tell apart the cells at addresses that it does not name (Calcagno, Yang and
O'Hearn, 2001). So a heap is one possible cell for each named address, and a count of the others.
`sep` then quantifies over which cells go where, and `wand` over a second such heap.

A strict formula needs less. Asserted, or as the antecedent of a wand, it *generates* the heap.
Under `sep` it *carves* its cells out of the heap, and only a disjunction leaves a choice.
"""

from __future__ import annotations

from itertools import combinations

from slsolver.boolean.circuit import Node, descendants
from slsolver.boolean.values import Symbolic
from slsolver.logic.symbols import BOOL, Sort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.boolean.lowering import Lowering

PAIRWISE_CELLS = 40  # beyond this, n formulas on an unknown function beat n² disequalities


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


class Encoding:
    """`formula` is a pure formula, and `heap` is the heap of each of its models.

    With `rough`, a formula that must fail is only kept from holding in the obvious way: by the
    cells whose addresses are spelled like its own, and by the first disjunct that fits. That is
    linear where the exact encoding is quadratic and quantified. It adds models if `loosened`.

    An address that depends on a quantified variable cannot be named in advance. Heaps then have
    `spare` further cells of each sort, and models may be lost: `bounded` says so.

    Throughout, `wanted` tells whether the problem needs a formula to hold or to fail, and `chosen`
    collects the variables that the caller must quantify existentially.
    """

    def __init__(
        self, lowering: Lowering, contents: dict[Sort, Sort], rough: bool, spare: int
    ) -> None:
        self.loosened = self.bounded = False
        self._nil = lowering.nil
        self._values = lowering.values
        self._circuit = circuit = lowering.values.circuit
        self._contents = contents
        self._rough = rough
        self._spare = spare
        self._allocated: set[Node] = set()
        self._empty = Heap({}, circuit.zero)
        asserted = self._without_outer_binders(lowering.formula)
        if not asserted.spatial:
            self.formula, self.heap = asserted, self._empty
            return
        rest = list(asserted.args if asserted.op == "and" else (asserted,))
        if asserted.strict:
            described, self.heap = self._generate(rest.pop(_strictest(rest)), True, [])
        else:
            described, self.heap = self._any_heap(rest, [])
        separated = self._separated(self.heap, outermost=True)
        certain = [cell for cell, present in self.heap.cells.items() if present is circuit.true]
        self._allocated = {cell.value[1] for cell in certain}
        holding = (self._holds(part, self.heap, True) for part in rest)
        self.formula = circuit.all((described, separated, circuit.all(holding)))

    def _without_outer_binders(self, formula: Node) -> Node:
        circuit = self._circuit
        if not (formula.spatial and formula.quantified):
            return formula
        if formula.op == "exists":
            return self._without_outer_binders(formula.args[0])
        rebuild = {"and": circuit.all, "or": circuit.any, "sep": circuit.sep}.get(formula.op)
        return rebuild(map(self._without_outer_binders, formula.args)) if rebuild else formula

    def _holds(self, formula: Node, heap: Heap, wanted: bool) -> Node:
        if not formula.spatial:
            return formula
        if (formula, wanted) not in heap.truths:
            heap.truths[formula, wanted] = self._encode(formula, heap, wanted)
        return heap.truths[formula, wanted]

    def _encode(self, formula: Node, heap: Heap, wanted: bool) -> Node:
        circuit, op, args = self._circuit, formula.op, formula.args
        circuit.budget.spend()
        if op == "not":
            return circuit.negate(self._holds(args[0], heap, not wanted))
        if op in ("and", "or"):
            truths = (self._holds(arg, heap, wanted) for arg in args)
            return circuit.all(truths) if op == "and" else circuit.any(truths)
        if op == "exists":
            return circuit.exists(formula.value, self._holds(args[0], heap, wanted))
        if op == "cutoff":  # the worst case, so that a model does not depend on the call
            return circuit.false if wanted else circuit.true
        if op == "emp":
            absent = [circuit.negate(present) for present in heap.cells.values()]
            return circuit.all([*absent, circuit.equal(heap.others, circuit.zero)])
        if op == "wand":
            return self._wand(args[0], args[1], heap, wanted)
        operands = list(args) if op == "sep" else [formula]
        loose = [index for index, operand in enumerate(operands) if not operand.strict]
        last = operands.pop(loose[-1]) if loose else circuit.node("emp")
        chosen: list[Node] = []
        fits, part = self._carve_all(operands, heap, wanted, chosen)
        if fits is circuit.false:
            return fits
        remainder = self._holds(last, self._without(heap, part), wanted)
        return circuit.exists(chosen, circuit.all((fits, remainder)))

    def _wand(self, given: Node, then: Node, heap: Heap, wanted: bool) -> Node:
        circuit = self._circuit
        chosen: list[Node] = []
        if given.strict:
            described, added = self._generate(given, not wanted, chosen)
        else:
            described, added = self._any_heap((given, then), chosen)
            described = circuit.all((described, self._holds(given, added, not wanted)))
        pairs = [(old, new) for old in heap.cells.items() for new in added.cells.items()]
        possible = circuit.all((described, self._separated(added), self._apart(pairs)))
        if possible is circuit.false:
            return circuit.true
        fails = circuit.negate(self._holds(then, self._union([heap, added])[1], wanted))
        return circuit.negate(circuit.exists(chosen, circuit.all((possible, fails))))

    def _carve(
        self, formula: Node, heap: Heap, wanted: bool, chosen: list[Node]
    ) -> tuple[Node, Heap]:
        """A condition, and a part of the heap on which the formula holds under that condition."""
        if (formula, wanted) in heap.parts:
            return heap.parts[formula, wanted]
        circuit, op, args = self._circuit, formula.op, list(formula.args)
        circuit.budget.spend()
        choices = len(chosen)
        if op == "cutoff" and wanted:
            fits, part = circuit.false, self._empty
        elif op == "cutoff" or not formula.strict:
            fits, part = self._any_part(heap, chosen)
            fits = circuit.all((fits, self._holds(formula, part, wanted)))
        elif op == "pto":
            fits, part = self._carve_cell(formula, heap, wanted)
        elif op == "or":
            fits, part = self._carve_one_of(args, heap, wanted, chosen)
        elif op == "and":
            fits, part = self._carve(args.pop(_strictest(args)), heap, wanted, chosen)
            if fits is not circuit.false:
                fits = circuit.all([fits, *[self._holds(arg, part, wanted) for arg in args]])
        else:
            chosen += formula.value if op == "exists" else ()
            fits, part = self._carve_all(args, heap, wanted, chosen)
        if len(chosen) == choices:  # two occurrences must be free to choose differently
            heap.parts[formula, wanted] = fits, part
        return fits, part

    def _carve_cell(self, formula: Node, heap: Heap, wanted: bool) -> tuple[Node, Heap]:
        circuit = self._circuit
        sort, address, content = formula.value
        candidates: Iterable[Node] = heap.cells
        if self._rough and not wanted:
            candidates = heap.spelled_alike(address)
            self.loosened |= len(candidates) < len(heap.cells)
        taken, matches = {}, []
        for cell in candidates:
            here = circuit.all((heap.cells[cell], self._same_address(cell, formula)))
            if here is not circuit.false:
                taken[cell] = here
                same = self._values.equal(cell.value[2], content, self._contents[sort])
                matches.append(circuit.all((here, same)))
        # That the address is not nil follows, but said aloud it shows that disjuncts are exclusive.
        fits = circuit.all((self._not_nil(formula), circuit.any(matches)))
        return fits, Heap(taken, circuit.zero)

    def _carve_all(
        self, formulas: list[Node], heap: Heap, wanted: bool, chosen: list[Node]
    ) -> tuple[Node, Heap]:
        circuit = self._circuit
        conditions, parts = [], []
        for formula in formulas:
            fits, part = self._carve(formula, heap, wanted, chosen)
            if fits is circuit.false:
                return fits, self._empty
            conditions.append(fits)
            parts.append(part)
        disjoint, whole = self._union(parts)
        enough = circuit.true
        if whole.others is not circuit.zero:
            enough = circuit.at_most(whole.others, heap.others)
        return circuit.all([*conditions, disjoint, enough]), whole

    def _carve_one_of(
        self, formulas: list[Node], heap: Heap, wanted: bool, chosen: list[Node]
    ) -> tuple[Node, Heap]:
        circuit = self._circuit
        conditions: list[Node] = []
        whole = self._empty
        for formula in formulas:
            fits, part = self._carve(formula, heap, wanted, chosen)
            taken = fits
            if any(circuit.all((fits, other)) is not circuit.false for other in conditions):
                if self._rough and not wanted:
                    self.loosened = True
                else:
                    chosen.append(circuit.variable(BOOL))
                    taken = circuit.all((fits, chosen[-1]))
            if taken is not circuit.false:
                whole = self._either(taken, part, whole) if conditions else part
                conditions.append(taken)
        return circuit.any(conditions), whole

    def _generate(self, formula: Node, wanted: bool, chosen: list[Node]) -> tuple[Node, Heap]:
        """A condition, and the heap of a strict formula if its addresses are also separated."""
        circuit, op, args = self._circuit, formula.op, list(formula.args)
        circuit.budget.spend()
        if op == "pto":
            return circuit.true, Heap({formula: circuit.true}, circuit.zero)
        if op == "cutoff":
            return circuit.false, self._empty
        if op == "and":
            described, heap = self._generate(args.pop(_strictest(args)), wanted, chosen)
            return circuit.all([described, *[self._holds(arg, heap, wanted) for arg in args]]), heap
        chosen += formula.value if op == "exists" else ()
        generated = [self._generate(arg, wanted, chosen) for arg in args]
        if op != "or":
            disjoint, heap = self._union([heap for _, heap in generated])
            return circuit.all([disjoint, *[described for described, _ in generated]]), heap
        possible = [option for option in generated if option[0] is not circuit.false]
        described, heap = possible.pop() if possible else (circuit.false, self._empty)
        for condition, other in possible:
            chosen.append(circuit.variable(BOOL))
            described = circuit.choose(chosen[-1], condition, described)
            heap = self._either(chosen[-1], other, heap)
        return described, heap

    def _any_heap(self, formulas: Iterable[Node], chosen: list[Node]) -> tuple[Node, Heap]:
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

    def _any_part(self, heap: Heap, chosen: list[Node]) -> tuple[Node, Heap]:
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

    def _union(self, heaps: list[Heap]) -> tuple[Node, Heap]:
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

    def _without(self, heap: Heap, part: Heap) -> Heap:
        circuit = self._circuit
        cells = dict(heap.cells)
        for cell, taken in part.cells.items():
            cells[cell] = circuit.all((cells[cell], circuit.negate(taken)))
        return Heap(cells, circuit.sum([(1, heap.others), (-1, part.others)]))

    def _either(self, condition: Node, then: Heap, otherwise: Heap) -> Heap:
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

    def _separated(self, heap: Heap, outermost: bool = False) -> Node:
        """No address is nil or used twice. An unknown function cannot be used under a binder."""
        circuit, cells = self._circuit, heap.cells.items()
        conditions = [circuit.implies(present, self._not_nil(cell)) for cell, present in cells]
        if not outermost or len(cells) <= PAIRWISE_CELLS:
            return circuit.all([*conditions, self._apart(combinations(cells, 2))])
        for index, (cell, present) in enumerate(cells):
            sort, address, _ = cell.value
            position = circuit.node("apply", (address,), (sort, False))
            conditions.append(
                circuit.implies(present, circuit.equal(position, circuit.number(index)))
            )
        return circuit.all(conditions)

    def _apart(self, pairs: Iterable[tuple[tuple[Node, Node], tuple[Node, Node]]]) -> Node:
        circuit = self._circuit
        clashes = (
            circuit.all((present, other_present, self._same_address(cell, other)))
            for (cell, present), (other, other_present) in pairs
        )
        return circuit.negate(circuit.any(clashes))

    def _same_address(self, cell: Node, other: Node) -> Node:
        (sort, address, _), (other_sort, other_address, _) = cell.value, other.value
        if sort is not other_sort:
            return self._circuit.false
        if address in self._allocated and other_address in self._allocated:
            return self._circuit.true if address is other_address else self._circuit.false
        return self._circuit.equal(address, other_address)

    def _not_nil(self, cell: Node) -> Node:
        sort, address, _ = cell.value
        if address in self._allocated:
            return self._circuit.true
        return self._circuit.negate(self._circuit.equal(address, self._nil(sort)))


def _strictest(conjuncts: list[Node]) -> int:
    """The position of a strict conjunct, and if possible of one that leaves no choice."""

    def openness(index: int) -> tuple[bool, bool]:
        formula = conjuncts[index]
        plain = all(node.op in ("pto", "emp", "sep") for node in (formula, *formula.args))
        return not formula.strict, not plain

    return min(range(len(conjuncts)), key=openness)
