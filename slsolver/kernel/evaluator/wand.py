"""`A -* B` fails if B is false of the heap together with some extension that A is true of.

    ls(x, y) -* B    fails only if    x = y & refutes()  |  exists u. refutes(x->u, ls(u, y))

Unfolding A gives shapes that cover its models: cells, and calls that were left folded. The formula
`refutes(shape)` is true only if the wand fails, and false only if no extension of that shape makes
it fail. Cells alone are simply tried. With folded calls it is false if B can be derived from them.

If that settles nothing, there is the small-model argument: a formula with no quantifier and no
recursion sees only the cells that it names, and counts the others up to its size.
"""

from __future__ import annotations

from itertools import count, islice, product

from slsolver.kernel.evaluator.program import ANY_HEAP
from slsolver.kernel.evaluator.residuals import are_values, bind, junction, literal, negate
from slsolver.kernel.evaluator.search import HeapSearch
from slsolver.kernel.terms.expressions import Apply, Expression, relation
from slsolver.kernel.terms.model import samples
from slsolver.kernel.terms.symbols import BOOL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from slsolver.kernel.evaluator.interface import Evaluation
    from slsolver.kernel.evaluator.residuals import Heap, Key, Stack
    from slsolver.kernel.evaluator.search import Agenda, Depth
    from slsolver.kernel.terms.problem import Function

MAX_UNFOLDINGS = 5  # of recursive calls within one another, in the antecedent
MAX_WORK = 200_000  # for all of those unfoldings, and for one derivation of the consequent


class Wand:
    """`term` is a `wand`, or a `refutes`, whose operands are a wand and the atoms of a shape."""

    def __init__(self, evaluator: Evaluation, term: Expression, stack: Stack, heap: Heap) -> None:
        self.evaluator = evaluator
        self.term = term.args[0] if term.op == "refutes" else term
        self._shape = term.args[1:] if term.op == "refutes" else None
        self.stack = stack
        self.heap = heap
        self._named: dict[Key, dict[Any, None]] = {}  # the contents that it names at each address
        self._sizes: dict[tuple[Any, ...], int] = {}
        self._is_simple = True  # it has no quantifier and no recursion

    def truth(self) -> bool | None:
        if self._shape is not None:
            return self._is_refuted_by(self._shape)
        end = self.evaluator.work + MAX_WORK
        for unfoldings in range(MAX_UNFOLDINGS + 1):
            shapes = _Shapes(self, end - self.evaluator.work, unfoldings)
            fails = shapes.truth(relation("sep", self.term.args[0]), self.stack)
            if isinstance(fails, bool):
                return not fails
            if not shapes.was_cut:
                break
        fails = junction("or", map(self._fails_on, self._small_extensions()))
        return not fails if fails is True or (fails is False and self._is_simple) else None

    def is_vacant(self, key: Key) -> bool:
        return key not in self.heap and key[1] != self.evaluator.model.values[key[0].nil]

    def _fails_on(self, extension: Heap) -> Any:
        value, (antecedent, consequent) = self.evaluator.value, self.term.args
        self.evaluator.spend(len(self.heap) + len(extension))
        applies = value(antecedent, self.stack, extension)
        follows = applies and value(consequent, self.stack, self.heap | extension)
        return junction("and", [applies, negate(follows)])

    def _is_refuted_by(self, atoms: Sequence[Expression]) -> bool | None:
        cells: Heap = {}
        folded: Heap = {}  # as cells, with a predicate for a sort, or None for any heap
        for atom in atoms:
            args = [self.evaluator.value(arg, self.stack, {}) for arg in atom.args]
            if not are_values(args):
                return None
            if atom.op != "pto":
                folded[atom.value, len(folded)] = atom.value, tuple(args)
            elif (key := (atom.args[0].sort, args[0])) in cells or not self.is_vacant(key):
                return False
            else:
                cells[key] = args[1]
        whole = self.heap | cells | folded
        if folded and _derives(self.evaluator, self.term.args[1], self.stack, whole):
            return False
        fails = self._fails_on(cells)
        return fails if fails is True or (fails is False and not folded) else None

    def _small_extensions(self) -> Iterator[Heap]:
        size = max(self._size(side, self.stack) for side in self.term.args)
        options = [self._options(key) for key in self._named if self.is_vacant(key)]
        for _, unnamed in zip(range(size + 1), self._unnamed_heaps(), strict=False):
            for cells in product(*options):
                yield unnamed | {key: content for cell in cells for key, content in cell.items()}

    def _unnamed_heaps(self) -> Iterator[Heap]:
        """Of no cell, of one, and so on. Nobody can see of which sort the cells are."""
        heap: Heap = {}
        yield heap
        for sort, content in islice(self.evaluator.layout.items(), 1):
            for key in ((sort, address) for address in count()):
                if key not in self._named and self.is_vacant(key):
                    yield (heap := heap | {key: samples(content, 1)[0]})

    def _options(self, key: Key) -> list[Heap]:
        """No cell at this address, or one with a content that is named, or with another."""
        named = self._named[key]
        tried = samples(self.evaluator.layout[key[0]], len(named) + 1)
        other = [content for content in tried if content not in named][:1]
        return [{}, *[{key: content} for content in [*named, *other]]]

    def _size(self, term: Expression, stack: Stack) -> int:
        """How many cells it can count. Those that it names are noted on the way."""
        if not self.evaluator.program.is_spatial(term):
            return 0
        if (key := (term, *[stack[v] for v in term.variables])) not in self._sizes:
            self.evaluator.spend()
            if term.op in ("pto", "call", "exists"):
                self._sizes[key] = self._size_of_atom(term, stack)
            else:
                sizes = [self._size(arg, stack) for arg in term.args] or [1]
                combine = sum if term.op == "sep" else max
                self._sizes[key] = sizes[1] if term.op == "wand" else combine(sizes)
        return self._sizes[key]

    def _size_of_atom(self, term: Expression, stack: Stack) -> int:
        program = self.evaluator.program
        if not any(map(program.is_spatial, term.args)):  # the body of an `exists` is
            args = [self.evaluator.value(arg, stack, {}) for arg in term.args]
            if are_values(args) and term.op == "pto":
                self._named.setdefault((term.args[0].sort, args[0]), {})[args[1]] = None
                return 1
            if are_values(args) and not program.component(term.value):
                return self._size(program.body(term.value), bind(term.value.params, args))
        self._is_simple = False
        return 1


class _Shapes(HeapSearch):
    """Derivations of the antecedent that take nothing, and keep its atoms as their parts."""

    def __init__(self, wand: Wand, work: float, unfoldings: int) -> None:
        super().__init__(wand.evaluator, {}, work, unfoldings)
        self._wand = wand
        self.is_free = wand.is_vacant

    def cell(self, term: Apply, stack: Stack, depth: Depth, rest: Agenda) -> list[Agenda]:
        return super().part(term, stack, depth, rest)

    def part(self, _: Expression, stack: Stack, depth: Depth, rest: Agenda, /) -> list[Agenda]:
        return super().part(ANY_HEAP, stack, depth, rest)

    def recurse(self, function: Function, stack: Stack, depth: Depth, rest: Agenda) -> list[Agenda]:
        if depth[1] <= self.patience:
            return super().recurse(function, stack, depth, rest)
        self.was_cut = True
        return super().part(Apply("call", function.params, BOOL, function), stack, depth, rest)

    def close(self, _: Apply, _stack: Stack, _start: Depth, rest: Agenda) -> list[Agenda]:
        return [rest]  # to leave out the other conjuncts only covers more

    def ends(self, _: bool) -> Iterator[Any]:
        atoms = []
        for atom, stack, _cells in self.parts:
            args = tuple(literal(self.read(arg, stack), arg.sort) for arg in atom.args)
            atoms.append(Apply(atom.op, args, BOOL, atom.value))
        refutes = relation("refutes", self._wand.term, *atoms)
        yield [self.evaluator.value(refutes, self._wand.stack, self._wand.heap)], []


def _derives(evaluator: Evaluation, term: Expression, stack: Stack, heap: Heap) -> bool:
    """True only if the formula holds, whichever cells the heap's folded calls stand for."""
    search = _Folding(evaluator, heap, MAX_WORK, MAX_UNFOLDINGS)
    return search.truth(relation("sep", term), stack) is True


class _Folding(HeapSearch):
    def recurse(self, function: Function, stack: Stack, depth: Depth, rest: Agenda) -> list[Agenda]:
        keys = [key for key in self.free if key[0] is function]
        folded = [(self._fold, function, stack, key, rest) for key in keys]
        return folded + super().recurse(function, stack, depth, rest)

    def _fold(self, function: Function, stack: Stack, key: Key, rest: Agenda) -> list[Agenda]:
        pairs = bind(function.params, self.heap[key][1]).items()
        is_same = self.claim([key]) and all(self.require(p, stack, arg) for p, arg in pairs)
        return [rest] if is_same else []

    def truth_on(self, term: Expression, stack: Stack, cells: Sequence[Key]) -> Any:
        if all(sort in self.evaluator.layout for sort, _ in cells):
            return super().truth_on(term, stack, cells)
        stack, heap = self.now(term, stack), {key: self.heap[key] for key in cells}
        if term.op != "and" or not are_values(stack.values()):
            return False
        return all(_derives(self.evaluator, part, stack, heap) for part in term.args)
