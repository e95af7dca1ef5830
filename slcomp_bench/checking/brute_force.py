"""Looks for a small counter-model by trying heaps one after another.

It unfolds the left side to each small size, gives values to the variables in every way, and
evaluates the right side on the result. It shares no code and no method with the solver, so that the
two do not err together. What it finds is certain; finding nothing proves nothing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from math import inf
from random import Random

from slcomp_bench.checking.constraints import (
    Constraint,
    Frame,
    OutOfSteps,
    Store,
    Term,
    Unknown,
    near_bounds,
    resolve,
    unknowns_of,
)
from slcomp_bench.checking.entailment import Case, Entailment, Predicate
from slcomp_bench.checking.functions import some_meaning
from slcomp_bench.checking.terms import Meaning, Value, describe
from slcomp_bench.smtlib.sexpr import parse_term

_MORE_CELLS = 5  # than the smallest heap of the left side
_IDLE_UNFOLDINGS = 6  # in a row, with no cell
_SMALL_NUMBERS = (0, 1, -1, 2)
_MOST_NUMBERS = 10
_SAMPLED_CELLS = 4  # more than the smallest heap, where values are drawn at random
_SAMPLES, _STEPS_FOR_SAMPLES = 2, 60  # of one unfolding, before the next has its turn

Cell = tuple[str, tuple[Term, ...]]  # a constructor; the address and the fields
Heap = dict[Term, Cell]
Call = tuple[Predicate, tuple[Term, ...], int]  # and how many idle unfoldings led to it


@dataclass(frozen=True)
class Structure:
    """A stack and a heap."""

    stack: dict[str, Value]
    heap: Heap

    def __str__(self) -> str:
        cells = [
            f"{describe(at)} -> {kind}({', '.join(map(describe, it))})"
            for kind, (at, *it) in self.heap.values()
        ]
        return "; ".join([*(f"{name} = {describe(it)}" for name, it in self.stack.items()), *cells])


@dataclass(frozen=True)
class Search:
    counter_model: Structure | None
    tried: int  # models of the left side


def search(entailment: Entailment, steps: int) -> Search:
    """A step takes a few microseconds."""
    store = Store(steps, Meaning(entailment.signature))
    models, tried = _Models(entailment, store), 0
    try:
        for model in models.random_ones() if entailment.has_facts else models.small_ones():
            tried += 1
            if _Evaluation(entailment, store).of(entailment.right, model) is False:
                return Search(model, tried)
    except OutOfSteps:
        pass
    return Search(None, tried)


def is_counter_model(
    entailment: Entailment, model: Structure, steps: int, meaning: Meaning | None = None
) -> bool | None:
    """None if it could not tell. `meaning` has the model's functions."""
    store = Store(steps, meaning or Meaning(entailment.signature))
    try:
        left = _Evaluation(entailment, store).of(entailment.left, model)
        right = _Evaluation(entailment, store).of(entailment.right, model)
    except OutOfSteps:
        return None
    if left is False or right is True:
        return False
    return None if left is None or right is None else True


def _atoms(
    entailment: Entailment, case: Case, frame: Frame, idle: int
) -> tuple[list[Cell], list[Call]]:
    idle = 0 if case.cells else idle + 1
    cells = [(kind, tuple([frame[it] for it in args])) for kind, args in case.cells]
    calls = [
        (entailment.predicates[name], tuple([frame[it] for it in args]), idle)
        for name, args in case.calls
    ]
    return cells, calls


def _defined(constraint: Constraint) -> list[Term]:
    """The variable that an equation will give a value, once the rest of it has one."""
    relation, fact, terms = constraint
    sides = [side for side, _ in fact.sides] if relation == "fact" else []
    return [terms[side] for side in sides if isinstance(side, str) and side in terms][:1]


class _Models:
    """The models of the left side."""

    def __init__(self, entailment: Entailment, store: Store) -> None:
        self.entailment = entailment
        self.store = store
        self.constants = {name: Unknown(sort) for name, (_, sort) in entailment.constants.items()}
        cases = [
            case for it in (entailment.right, *entailment.predicates.values()) for case in it.cases
        ]
        numerals = [abs(constant) for case in cases for _, (_, constant) in case.sums]
        near = [numeral + step for numeral in numerals for step in (1, 0, -1)]
        self.numbers = list(dict.fromkeys([*_SMALL_NUMBERS, *near]))[:_MOST_NUMBERS]

    def small_ones(self) -> Iterator[Structure]:
        """Those with few coincidences come first, so that a short search still sees every size."""
        left = self.entailment.left
        if left.least == inf:
            return
        goal = (left, tuple(self.constants.values()), 0)
        for slack in (0, 1, inf):
            for size in range(int(left.least), int(left.least) + _MORE_CELLS + 1):
                for cells, pending in self.unfoldings([goal], [], [], size):
                    terms = [*self.constants.values(), *(it for _, args in cells for it in args)]
                    terms += [unknown for it in pending for unknown in unknowns_of(it)]
                    for _ in self.store.assign(terms, pending, self.numbers, slack):
                        yield self.structure(cells)

    def random_ones(self) -> Iterator[Structure]:
        """With contents there are too many values to go through. Each round has other functions."""
        left, store = self.entailment.left, self.store
        if left.least == inf:
            return
        goal = (left, tuple(self.constants.values()), 0)
        for seed in count():
            store.random = Random(seed)
            store.interpret(some_meaning(self.entailment.signature, store.random))
            store.spend(1)
            for size in range(int(left.least), int(left.least) + seed % _SAMPLED_CELLS + 1):
                for cells, pending in self.unfoldings([goal], [], [], size):
                    terms = [*(it for _, args in cells for it in args), *self.constants.values()]
                    terms += [unknown for it in pending for unknown in unknowns_of(it)]
                    defined = [it for constraint in pending for it in _defined(constraint)]
                    terms.sort(key=lambda term: resolve(term) in defined)
                    mark, store.reserve = len(store.trail), store.steps - _STEPS_FOR_SAMPLES
                    for _ in islice(store.assign(terms, pending, self.numbers, inf), _SAMPLES):
                        yield self.structure(cells)
                    store.undo(mark)

    def structure(self, cells: Sequence[Cell]) -> Structure:
        values = {name: resolve(term) for name, term in self.constants.items()}
        stack = {name: it for name, it in values.items() if not isinstance(it, Unknown)}
        cells = [(kind, tuple([resolve(it) for it in args])) for kind, args in cells]
        return Structure(stack, {cell[1][0]: cell for cell in cells})

    def unfoldings(
        self, goals: list[Call], cells: list[Cell], pending: list[Constraint], size: int
    ) -> Iterator[tuple[list[Cell], list[Constraint]]]:
        if not goals:
            if len(cells) == size:
                yield cells, pending
            return
        (predicate, args, idle), *rest = goals
        if idle > _IDLE_UNFOLDINGS:
            return
        room = size - len(cells) - sum([goal[0].least for goal in rest])
        mark = len(self.store.trail)
        for case in predicate.cases:
            self.store.spend(1)
            for junk in self.junk(case):
                if self.entailment.least(case) + len(junk) > room:
                    continue
                frame = Frame(zip(predicate.params, args, strict=True))
                new, calls = _atoms(self.entailment, case, frame, idle)
                new += junk
                left = self.store.post(case, frame, pending + self.separation(cells, new))
                if left is not None:
                    yield from self.unfoldings(calls + rest, cells + new, left, size)
                self.store.undo(mark)

    def junk(self, case: Case) -> Iterator[list[Cell]]:
        """Where any heap may stand: none, or one cell."""
        yield []
        if case.loose:
            for kind, sorts in self.entailment.cell_sorts.items():
                yield [(kind, tuple(map(Unknown, sorts)))]

    def separation(self, old: list[Cell], new: list[Cell]) -> list[Constraint]:
        constraints: list[Constraint] = []
        for index, (kind, (address, *_)) in enumerate(new):
            nil = (0, self.entailment.cell_sorts[kind][0])
            others = [nil, *(args[0] for _, args in old + new[:index])]
            constraints += [("differ", address, other) for other in others]
        return constraints


class _Evaluation:
    """Whether a formula holds of a structure. Wherever it cuts its search short, it has doubts."""

    def __init__(self, entailment: Entailment, store: Store) -> None:
        self.entailment = entailment
        self.store = store
        self.in_doubt = False

    def of(self, formula: Predicate, model: Structure) -> bool | None:
        args = tuple(model.stack[name] for name in self.entailment.constants)
        mark, doubts = len(self.store.trail), self.store.doubts
        holds = self.covers([(formula, args, 0)], model.heap, [], False, ())
        self.store.undo(mark)
        return holds or (None if self.in_doubt or self.store.doubts > doubts else False)

    def covers(
        self,
        goals: list[Call],
        heap: Heap,
        pending: list[Constraint],
        loose: bool,
        met: tuple[object, ...],
    ) -> bool:
        """Do the goals use up the heap? `met` holds the goals since a cell was last used."""
        if not goals:
            return (loose or not heap) and self.solvable(pending)
        if sum([goal[0].least for goal in goals]) > len(heap):
            return False
        (predicate, args, idle), *rest = goals
        if idle:
            state = [(id(it), [resolve(arg) for arg in terms]) for it, terms, _ in goals], loose
            if state in met:
                return False  # a least fixed point needs no such detour
            if idle > _IDLE_UNFOLDINGS:
                self.in_doubt = True
                return False
            met = (*met, state)
        mark = len(self.store.trail)
        for case in predicate.cases:
            frame = Frame(zip(predicate.params, args, strict=True))
            cells, calls = _atoms(self.entailment, case, frame, idle)
            posted = self.store.post(case, frame, pending)
            if posted is not None:
                for remainder in self.take(cells, heap):
                    left = self.store.propagate(posted) if cells else posted
                    if left is not None and self.covers(
                        calls + rest, remainder, left, loose or case.loose, () if cells else met
                    ):
                        return True
            self.store.undo(mark)
        return False

    def take(self, cells: list[Cell], heap: Heap) -> Iterator[Heap]:
        """What is left of the heap, for each way to find these cells in it."""
        if not cells:
            yield heap
            return
        # One whose address is known leaves no choice.
        cell = min(cells, key=lambda it: type(resolve(it[1][0])) is Unknown)
        others = [it for it in cells if it is not cell]
        kind, args = cell
        known = resolve(args[0])
        mark = len(self.store.trail)
        for address in heap if type(known) is Unknown else heap.keys() & {known}:
            self.store.spend(1)
            if heap[address][0] == kind and all(map(self.store.unify, args, heap[address][1])):
                yield from self.take(others, {at: it for at, it in heap.items() if at != address})
            self.store.undo(mark)

    def solvable(self, pending: list[Constraint]) -> bool:
        """A location that is still unknown can be a new one, so only the integers matter."""
        if facts := [constraint for constraint in pending if constraint[0] == "fact"]:
            return self.guess(
                unknowns_of(min(facts, key=lambda it: len(unknowns_of(it))))[-1], pending
            )
        sums = [constraint for constraint in pending if constraint[0] != "differ"]
        if not sums:
            return True
        unknown = min(map(unknowns_of, sums), key=len)[0]
        own = [it for it in sums if unknowns_of(it) == [unknown]]
        is_tied = any(len(it[1]) > 1 and unknown in unknowns_of(it) for it in sums)
        mark = len(self.store.trail)
        for value in dict.fromkeys(near_bounds(unknown, own)):
            self.store.unify(unknown, value)
            if self.store.propagate(own) is not None:
                left = self.store.propagate(sums)
                if left is not None and self.solvable(left):
                    return True
                self.in_doubt |= is_tied  # a value that is not tried might suit the others
            self.store.undo(mark)
        return False

    def guess(self, unknown: Unknown, pending: list[Constraint]) -> bool:
        """No equation gives it a value, and only a few are tried."""
        self.in_doubt = True
        mark = len(self.store.trail)
        for value in self.store.meaning.small_values(parse_term(unknown.sort)):
            self.store.unify(unknown, value)
            left = self.store.propagate(pending)
            if left is not None and self.solvable(left):
                return True
            self.store.undo(mark)
        return False
