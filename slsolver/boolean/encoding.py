"""Separation logic as pure logic, on the symbolic heaps of `heaps.py`.

`sep` quantifies over which cells go where, and `wand` over a second heap.

A strict formula needs less. Asserted, or as the antecedent of a wand, it *generates* the heap.
Under `sep` it *carves* its cells out of the heap, and only a disjunction leaves a choice.
"""

from __future__ import annotations

from slsolver.boolean.circuit import Node
from slsolver.boolean.heaps import Heap, Heaps
from slsolver.logic.symbols import BOOL, Sort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.boolean.lowering import Lowering


class Encoding:
    """`formula` is a pure formula, and `heap` is the heap of each of its models.

    With `rough`, a formula that must fail is only kept from holding in the obvious way: by the
    cells whose addresses are spelled like its own, and by the first disjunct that fits. That is
    linear where the exact encoding is quadratic and quantified. It adds models if `loosened`.

    Throughout, `wanted` tells whether the problem needs a formula to hold or to fail, and `chosen`
    collects the variables that the caller must quantify existentially.
    """

    def __init__(
        self, lowering: Lowering, contents: dict[Sort, Sort], rough: bool, spare: int
    ) -> None:
        self.loosened = False
        self._heaps = Heaps(lowering, contents, spare)
        self._values = lowering.values
        self._circuit = circuit = lowering.values.circuit
        self._contents = contents
        self._rough = rough
        asserted = self._without_outer_binders(lowering.formula)
        if not asserted.spatial:
            self.formula, self.heap = asserted, self._heaps.empty
            return
        rest = list(asserted.args if asserted.op == "and" else (asserted,))
        described, self.heap = self._generate(rest.pop(_strictest(rest)), (asserted,), True, [])
        separated = self._heaps.adopt(self.heap)
        holding = (self._holds(part, self.heap, True) for part in rest)
        self.formula = circuit.all((described, separated, circuit.all(holding)))

    @property
    def bounded(self) -> bool:
        """Whether heaps were limited to `spare` cells at quantified addresses, losing models."""
        return self._heaps.bounded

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
        remainder = self._holds(last, self._heaps.without(heap, part), wanted)
        return circuit.exists(chosen, circuit.all((fits, remainder)))

    def _wand(self, given: Node, then: Node, heap: Heap, wanted: bool) -> Node:
        circuit = self._circuit
        chosen: list[Node] = []
        described, added = self._generate(given, (given, then), not wanted, chosen)
        pairs = [(old, new) for old in heap.cells.items() for new in added.cells.items()]
        possible = circuit.all((described, self._heaps.separated(added), self._heaps.apart(pairs)))
        if possible is circuit.false:
            return circuit.true
        fails = circuit.negate(self._holds(then, self._heaps.union([heap, added])[1], wanted))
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
            fits, part = circuit.false, self._heaps.empty
        elif op == "cutoff" or not formula.strict:
            fits, part = self._heaps.any_part(heap, chosen)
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
            here = circuit.all((heap.cells[cell], self._heaps.same_address(cell, formula)))
            if here is not circuit.false:
                taken[cell] = here
                same = self._values.equal(cell.value[2], content, self._contents[sort])
                matches.append(circuit.all((here, same)))
        # That the address is not nil follows, but said aloud it shows that disjuncts are exclusive.
        fits = circuit.all((self._heaps.not_nil(formula), circuit.any(matches)))
        return fits, Heap(taken, circuit.zero)

    def _carve_all(
        self, formulas: list[Node], heap: Heap, wanted: bool, chosen: list[Node]
    ) -> tuple[Node, Heap]:
        circuit = self._circuit
        conditions, parts = [], []
        for formula in formulas:
            fits, part = self._carve(formula, heap, wanted, chosen)
            if fits is circuit.false:
                return fits, self._heaps.empty
            conditions.append(fits)
            parts.append(part)
        disjoint, whole = self._heaps.union(parts)
        enough = circuit.true
        if whole.others is not circuit.zero:
            enough = circuit.at_most(whole.others, heap.others)
        return circuit.all([*conditions, disjoint, enough]), whole

    def _carve_one_of(
        self, formulas: list[Node], heap: Heap, wanted: bool, chosen: list[Node]
    ) -> tuple[Node, Heap]:
        circuit = self._circuit
        conditions: list[Node] = []
        whole = self._heaps.empty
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
                whole = self._heaps.either(taken, part, whole) if conditions else part
                conditions.append(taken)
        return circuit.any(conditions), whole

    def _generate(
        self, formula: Node, observers: tuple[Node, ...], wanted: bool, chosen: list[Node]
    ) -> tuple[Node, Heap]:
        """A condition and a heap that, once separated, is every heap on which the formula holds.

        `observers` are all the formulas that will be asked of it.
        """
        circuit, op, args = self._circuit, formula.op, list(formula.args)
        circuit.budget.spend()
        if op == "pto":
            return circuit.true, Heap({formula: circuit.true}, circuit.zero)
        if op == "cutoff":
            return circuit.false, self._heaps.empty
        if op == "and" and formula.spatial:
            described, heap = self._generate(args.pop(_strictest(args)), observers, wanted, chosen)
            return circuit.all([described, *[self._holds(arg, heap, wanted) for arg in args]]), heap
        if not formula.strict and not _is_framed(formula):
            described, heap = self._heaps.any_heap(observers, chosen)
            return circuit.all((described, self._holds(formula, heap, wanted))), heap
        chosen += formula.value if op == "exists" else ()
        generated = [self._generate(arg, observers, wanted, chosen) for arg in args]
        if op != "or":
            disjoint, whole = self._heaps.union([heap for _, heap in generated])
            unshadowed, heap = self._heaps.without_shadowed(whole)
            conditions = [described for described, _ in generated]
            return circuit.all([disjoint, unshadowed, *conditions]), heap
        possible = [option for option in generated if option[0] is not circuit.false]
        described, heap = possible.pop() if possible else (circuit.false, self._heaps.empty)
        for condition, other in possible:
            chosen.append(circuit.variable(BOOL))
            described = circuit.choose(chosen[-1], condition, described)
            heap = self._heaps.either(chosen[-1], other, heap)
        return described, heap


def _is_framed(formula: Node) -> bool:
    """Whether it is strict but for one operand, as `x -> y * true` is."""
    loose = [arg for arg in formula.args if not arg.strict]
    return formula.spatial and formula.op in ("sep", "or", "exists") and len(loose) == 1


def _strictest(conjuncts: list[Node]) -> int:
    """The position of the conjunct that says the most about the cells of the heap."""

    def openness(index: int) -> tuple[bool, ...]:
        formula = conjuncts[index]
        plain = all(node.op in ("pto", "emp", "sep") for node in (formula, *formula.args))
        return not formula.strict, not _is_framed(formula), not plain

    return min(range(len(conjuncts)), key=openness)
