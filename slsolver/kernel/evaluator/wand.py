"""`A -* B` fails if B is false of the heap together with some extension that A is true of.

Unfolding A gives its models, as cells and as instances of predicates that were left folded. A model
of cells alone is tried. One with instances cannot refute the wand if B can be derived from it.

If that settles nothing, there is the small-model argument: a formula with no quantifier and no
recursion sees only the cells that it names, and counts the others up to its size.
"""

from __future__ import annotations

from itertools import count, islice, product

from slsolver.kernel.evaluator.clauses import ALSO, ANY_HEAP, CALL, CELL, PURE, Clause, Subgoal
from slsolver.kernel.evaluator.constraints import Verdict, some
from slsolver.kernel.evaluator.definitions import literal
from slsolver.kernel.evaluator.plans import Instruction, Planner, plan
from slsolver.kernel.evaluator.search import HeapSearch
from slsolver.kernel.evaluator.semantics import (
    RESIDUAL,
    Semantics,
    Suspension,
    are_values,
    bind,
    junction,
    negate,
)
from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.meaning import samples
from slsolver.kernel.terms.symbols import BOOL, INT, Var
from slsolver.logic.budget import UNLIMITED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from typing import Any

    from slsolver.kernel.evaluator.plans import ClausePlan, Frame
    from slsolver.kernel.evaluator.semantics import Heap, Stack

MAX_UNFOLDINGS = 5  # of a predicate within itself, in the antecedent
MAX_STEPS = 20_000  # for all the unfoldings of an antecedent that recurses
UNDECIDED: Apply = Apply("opaque", (), BOOL, Suspension({}, lambda _: UNDECIDED))


class Wand:
    def __init__(self, planner: Planner, term: Apply, stack: Stack, heap: Heap) -> None:
        self.planner = planner
        self.semantics = planner.program.semantics
        self.antecedent, self.consequent = term.args
        self.stack = stack
        self.heap = heap

    def fails(self) -> Verdict:
        budget = self.semantics.budget
        end = budget.spent + MAX_STEPS
        for unfoldings in range(MAX_UNFOLDINGS + 1):
            models = _Models(self, end - budget.spent if unfoldings else UNLIMITED)
            models.patience = unfoldings - 1
            verdict = some(map(models.refutes, _derivations(models, self.antecedent, self.stack)))
            if verdict or (verdict is False and models.is_complete):
                return verdict
            if not (models.has_instances and models.is_complete):
                break
        names = _Names(self)
        found = some(_verdict(self.fails_on(extension)) for extension in names.extensions())
        return found or (found if names.is_everything else None)

    def is_vacant(self, key: tuple[Any, int]) -> bool:
        return key not in self.heap and key[1] != self.semantics.model.values[key[0].nil]

    def fails_on(self, extension: Heap) -> Any:
        self.semantics.budget.spend(1 + len(self.heap) // 64)
        applies = self.semantics.value(self.antecedent, self.stack, extension)
        follows = applies and self.semantics.value(
            self.consequent, self.stack, self.heap | extension
        )
        return junction("and", [applies, negate(follows)])


def _verdict(truth: Any) -> Verdict:
    return None if isinstance(truth, RESIDUAL) else bool(truth)


def _derivations(search: HeapSearch, term: Expression, stack: Stack) -> Iterator[list[Any]]:
    predicate = search.planner.program.of_terms(term)
    args = [stack[param] for param in predicate.params]
    return (facts for facts, _ in search.derivations(search.planner.plans(predicate, 0), args))


class _Models(HeapSearch):
    """Derivations of the antecedent that defer their cells, and between them cover its models."""

    def __init__(self, wand: Wand, steps: float) -> None:
        super().__init__(wand.planner, {}, steps)
        self.wand = wand
        self.has_instances = False
        self.is_free = wand.is_vacant

    def cell(self, step: Instruction, frame: Frame) -> Instruction | None:
        address = self.read(step, frame)[0]
        is_taken = are_values([address]) and not self.is_free((step.subject[0], address))
        return None if is_taken else self.defer(step, frame)

    def cut(self, step: Instruction, frame: Frame) -> Instruction | None:
        self.has_instances = True
        return self.defer(step, frame)

    def truth(self, goal: Subgoal, args: list[Any], cells: Iterable[tuple[Any, int]]) -> Any:
        return True  # its cells are not known, and to leave it out only covers more

    def refutes(self, facts: list[Any]) -> Verdict:
        parts = [
            (goal, args) for goal, args, _, _ in self.deferred if goal.kind not in (PURE, ALSO)
        ]
        parts.append((Subgoal(PURE, None, tuple(self.wand.stack)), list(self.wand.stack.values())))
        terms = [literal(a, v.sort) for g, args in parts for v, a in zip(g.args, args, strict=True)]
        goals = [goal for goal, _ in parts[:-1]]
        waiting = Suspension(self.wand.heap, lambda values: self._refutes(goals, iter(values)))
        return self.satisfiable([*facts, Apply("opaque", tuple(terms), BOOL, waiting)])

    def _refutes(self, goals: list[Subgoal], values: Iterator[Any]) -> Any:
        wand = self.wand
        cells: Heap = {}
        instances: Heap = {}  # as cells, whose sort is a predicate, or None for an unknown part
        for goal in goals:
            args = tuple(islice(values, len(goal.args)))
            if goal.kind == CELL:
                (sort, constructor), address = goal.subject, args[0]
                if (sort, address) in cells or not wand.is_vacant((sort, address)):
                    return False
                cells[sort, address] = (constructor, args[1:]) if constructor else args[1]
            else:
                predicate = goal.subject if goal.kind == CALL else None
                instances[predicate, len(instances)] = (predicate, args)
        if instances and _Folding(wand.planner, wand.heap | cells | instances).derives(
            wand.consequent, wand.stack
        ):
            return False
        return wand.fails_on(cells) or (UNDECIDED if instances else False)


class _Folding(HeapSearch):
    """A search on a heap with instances, each of which a call of its predicate may take."""

    def __init__(self, planner: Planner, heap: Heap) -> None:
        super().__init__(planner, heap, MAX_STEPS)

    def derives(self, term: Expression, stack: Stack) -> bool:
        return bool(some(map(self.satisfiable, _derivations(self, term, stack))))

    def plans(self, step: Instruction, args: Frame, unknown: int) -> list[ClausePlan]:
        predicate = step.subject
        take = [Subgoal(CELL, (predicate, predicate), (Var("instance", INT), *predicate.params))]
        taking = [plan(predicate.params, take, Clause(take, {}))] if predicate.is_recursive else []
        return super().plans(step, args, unknown) + taking

    def truth(self, goal: Subgoal, args: list[Any], cells: Iterable[tuple[Any, int]]) -> Any:
        heap = {key: self.heap[key] for key in cells}
        if goal.subject is ANY_HEAP or all(sort in self.semantics.layout for sort, _ in heap):
            return goal.subject is ANY_HEAP or super().truth(goal, args, heap)
        is_known = goal.kind == ALSO and are_values(args)
        return is_known and _Folding(self.planner, heap).derives(
            goal.subject, bind(goal.args, args)
        )


class _Names:
    """The cells that a wand names, and how many other cells it can count."""

    def __init__(self, wand: Wand) -> None:
        self.wand = wand
        self.semantics: Semantics = wand.semantics
        self.named: dict[tuple[Any, int], dict[Any, None]] = {}
        self.is_everything = True
        self._sizes: dict[tuple[Expression, tuple[Any, ...]], int] = {}
        self.size = max(self._size(side, wand.stack) for side in (wand.antecedent, wand.consequent))

    def _size(self, term: Expression, stack: Stack) -> int:
        if isinstance(term, Var) or not self.semantics.definitions.is_spatial(term):
            return 0
        if (key := (term, tuple(stack[v] for v in term.variables))) not in self._sizes:
            self.semantics.budget.spend()
            self._sizes[key] = self._measure(term, stack)
        return self._sizes[key]

    def _measure(self, term: Apply, stack: Stack) -> int:
        definitions = self.semantics.definitions
        if term.op not in ("pto", "call", "exists", "forall"):
            sizes = [self._size(arg, stack) for arg in term.args] or [1]
            if term.op == "wand":
                return sizes[1]
            return sum(sizes) if term.op == "sep" else max(sizes)
        if (args := self._arguments(term, stack)) is not None:
            if term.op == "pto":
                self.named.setdefault((term.args[0].sort, args[0]), {})[args[1]] = None
                return 1
            if not definitions.component(term.value) and (body := definitions.body(term.value)):
                return self._size(body, bind(term.value.params, args))
        self.is_everything = False
        return 1

    def _arguments(self, term: Apply, stack: Stack) -> Sequence[Any] | None:
        """Their values, if these are the same on every heap."""
        if term.op not in ("pto", "call") or any(
            map(self.semantics.definitions.is_spatial, term.args)
        ):
            return None
        values = [self.semantics.value(arg, stack, {}) for arg in term.args]
        return values if are_values(values) else None

    def extensions(self) -> Iterator[Heap]:
        layout, is_vacant = self.semantics.layout, self.wand.is_vacant
        options: list[list[Heap]] = []
        for key, contents in self.named.items():
            if is_vacant(key):
                tried = samples(layout[key[0]], len(contents) + 1)
                other = [content for content in tried if content not in contents][:1]
                options.append([{}, *[{key: content} for content in [*contents, *other]]])
        unnamed: Heap = {}
        for sort, content in islice(layout.items(), 1):  # nobody can see of which sort they are
            keys = ((sort, address) for address in count())
            vacant = (key for key in keys if key not in self.named and is_vacant(key))
            unnamed = dict.fromkeys(islice(vacant, self.size), samples(content, 1)[0])
        for size in range(len(unnamed) + 1):
            for cells in product(*options):
                named = {key: content for cell in cells for key, content in cell.items()}
                yield dict(islice(unnamed.items(), size)) | named
