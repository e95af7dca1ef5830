"""Every derivation of a predicate from the cells of a heap, depth first and without recursion.

This is Prolog's strategy, with each cell used at most once. A goal that cannot be decided when it
is met is deferred, and becomes a condition of the derivation. A frame is never changed once the
search may return to it, so only unknowns, cells and deferred goals have to be taken back.
"""

from __future__ import annotations

from itertools import combinations

from slsolver.kernel.evaluator.clauses import (
    ALSO,
    ANY_HEAP,
    CALL,
    CELL,
    PART,
    PURE,
    Procedure,
    Subgoal,
)
from slsolver.kernel.evaluator.constraints import Constraints
from slsolver.kernel.evaluator.definitions import literal
from slsolver.kernel.evaluator.plans import ASSUME, END, LINEAR, RETURN, Entry, Instruction, Planner
from slsolver.kernel.evaluator.semantics import RESIDUAL, Unknown, bind, resolve
from slsolver.kernel.terms.expressions import Apply, Expression, relation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Sequence
    from typing import Any

    from slsolver.kernel.evaluator.plans import ClausePlan, Frame
    from slsolver.kernel.evaluator.semantics import Heap
    from slsolver.kernel.evaluator.visited import Visited

    Cells = Sequence[tuple[Any, int]]
    # A goal and its arguments. An ALSO has the cells and the deferred goals of its clause.
    Deferred = tuple[Subgoal, list[Any], Cells, range]

BATCH = 64  # steps between two looks at the budget


def arguments(predicate: Procedure, pattern: Sequence[Any]) -> tuple[list[Any], int]:
    """The pattern with an unknown for each None, and a bit for each of those."""
    pairs = zip(predicate.params, pattern, strict=True)
    args = [Unknown(param.sort) if value is None else value for param, value in pairs]
    return args, sum(1 << index for index, value in enumerate(pattern) if value is None)


def _condition(fact: Expression) -> Deferred:
    return Subgoal(PURE, fact, ()), [], (), range(0)


def _call_arguments(call: Instruction, frame: Frame) -> tuple[Frame, int]:
    """What the frame holds for a call's arguments, and a bit for each that is not a value."""
    args: Frame = []
    unknown = 0
    for slot in call.slots:
        if not isinstance(value := frame[slot], int):
            if value is None:
                value = frame[slot] = Unknown(call.subject.params[len(args)].sort)
            if isinstance(value := resolve(value), RESIDUAL):
                unknown |= 1 << len(args)
        args.append(value)
    return args, unknown


class HeapSearch(Constraints):
    """It stops once it has spent its `steps`, and cuts a branch on which a predicate recurses
    more than `patience` times without taking a cell. Either way it is no longer `is_complete`.
    """

    def __init__(self, planner: Planner, heap: Heap, steps: float) -> None:
        super().__init__(planner.program.semantics)
        self.planner = planner
        self.heap = heap
        self.takes_all = True  # whether a derivation must use the whole heap
        self.patience = 0
        self.visited: Visited | None = None
        self._last_step = self.semantics.budget.spent + steps
        self.shortcut: Callable[[Procedure, Frame], bool] | None = None  # holds of the empty heap
        self.is_complete = True
        self.was_cut = False
        self.free = dict(heap)
        self.is_free: Callable[[tuple[Any, int]], bool] = self.free.__contains__
        self.taken: list[tuple[Any, int]] = []
        self.deferred: list[Deferred] = []
        self.frame: Frame = []
        self._choices: list[tuple[Instruction | None, Frame, int, int, int]] = []
        self._indexes: dict[tuple[Any, int], dict[Any, list[int]]] = {}

    def derivations(
        self, plans: list[ClausePlan], args: list[Any]
    ) -> Iterator[tuple[list[Any], Cells]]:
        """Each derivation's conditions and unused cells, with the unknowns as it binds them."""
        budget = self.semantics.budget
        self._offer(None, [])
        done = Instruction(END.goal, (), None, len(args))
        step = self._enter(plans, args, Entry(done, [*args, object()], 0, 0, ()))
        while budget.spent <= self._last_step:
            budget.spend(2)
            for _ in range(BATCH):
                if step is done:
                    yield from self._finish()
                    step = None
                if step is None and (step := self._backtrack()) is None:
                    return
                step = self._run(step, self.frame)
        self.is_complete = False

    def _run(self, step: Instruction, frame: Frame) -> Instruction | None:
        kind = step.kind
        if kind == LINEAR:
            return self._linear(step, frame)
        if kind == CALL:
            return self._call(step, frame)
        if kind == CELL:
            return self.cell(step, frame)
        if kind == RETURN:
            return self._return(frame)
        if kind == PURE:
            return self._pure(step, frame)
        if kind == PART:
            return self.defer(step, frame)
        return self._also(step, frame) if kind == ALSO else self._assume(step, frame)

    def _offer(self, step: Instruction | None, frame: Frame) -> None:
        self._choices.append((step, frame, len(self.taken), len(self.bound), len(self.deferred)))

    def _backtrack(self) -> Instruction | None:
        step, self.frame, taken, bound, deferred = self._choices.pop()
        if len(self.bound) > bound:
            self.unbind(bound)
        del self.deferred[deferred:]
        if self.visited:
            del self.visited.masks[taken + 1 :]
        while len(self.taken) > taken:
            key = self.taken.pop()
            self.free[key] = self.heap[key]
        return step

    def _enter(self, plans: list[ClausePlan], args: Frame, entry: Entry) -> Instruction | None:
        step = None
        for plan in plans:
            index, sort = plan.index, plan.sort
            if index is None or (
                self.is_free((sort, args[index])) if sort else args[index] == plan.value
            ):
                if step is not None:
                    self._offer(step, self.frame)
                step = plan.first
                frame = self.frame = args + plan.rest
                frame[-1] = entry
        return step

    def read(self, step: Instruction, frame: Frame) -> list[Any]:
        for slot, variable in zip(step.slots, step.goal.args, strict=True):
            if frame[slot] is None:
                frame[slot] = Unknown(variable.sort)
        return [resolve(frame[slot]) for slot in step.slots]

    def _unify(self, held: Any, value: Any, step: Instruction, index: int) -> bool:
        """Make what an argument holds equal to a value, or to an unknown of its sort."""
        if type(held := resolve(held)) is Unknown:
            if held is not value:
                self.bind(held, value)
        elif isinstance(held, Apply):
            fact = relation("=", held, literal(value, step.goal.args[index].sort))
            self.deferred.append(_condition(fact))
        else:
            return bool(held == value)
        return True

    # Each rule returns the step to run next, or None on failure.

    def _pure(self, step: Instruction, frame: Frame) -> Instruction | None:
        truth = self.semantics.value(step.subject, bind(step.goal.args, self.read(step, frame)), {})
        if not isinstance(truth, RESIDUAL):
            return step.next if truth else None
        if (facts := self.simplified([truth])) is None:
            return None
        self.deferred += map(_condition, facts)
        return step.next

    def _linear(self, step: Instruction, frame: Frame) -> Instruction | None:
        """The same, faster: an equation gives the value of its one unknown."""
        row = step.row
        assert row is not None
        total, open_slot, open_factor = row.constant, 0, 0
        for slot, factor in row.terms:
            value = resolve(frame[slot])
            if isinstance(value, int):
                total += factor * value
            elif row.is_equation and not open_factor and (value is None or type(value) is Unknown):
                open_slot, open_factor = slot, factor
            else:
                return self._pure(step, frame)
        if not open_factor:
            is_true = total <= 0 if row.is_inequality else (total == 0) == row.is_equation
            return step.next if is_true else None
        if total % open_factor:
            return None
        if frame[open_slot] is None:
            frame[open_slot] = -total // open_factor
        else:
            self.bind(resolve(frame[open_slot]), -total // open_factor)
        return step.next

    def cell(self, step: Instruction, frame: Frame) -> Instruction | None:
        (sort, constructor), slots = step.subject, step.slots
        address = frame[slots[0]]
        if type(address) is not int and type(address := self.read(step, frame)[0]) is not int:
            return self._each_address(step, frame)
        key = (sort, address)
        content: Any = self.free.pop(key, None)
        if content is None:
            return None
        self.taken.append(key)
        if constructor and content[0] is not constructor:
            return None
        for index, value in enumerate(content[1] if constructor else (content,), 1):
            if (held := frame[slots[index]]) is None:
                frame[slots[index]] = value
            elif held != value and not self._unify(held, value, step, index):
                return None
        return step.next

    def _each_address(self, step: Instruction, frame: Frame) -> Instruction | None:
        """Try each free cell that has the most telling of the known fields."""
        fields = enumerate(self.read(step, frame)[1:])
        known = [(index, value) for index, value in fields if not isinstance(value, RESIDUAL)]
        lists = [self._index(step.subject, i).get(value, []) for i, value in known or [(-1, None)]]
        addresses = min(lists, key=len)
        self.semantics.budget.spend(len(addresses) // 32)
        for address in reversed(addresses):
            if (step.subject[0], address) in self.free:
                self._offer(
                    Instruction(Subgoal(ASSUME, address, ()), step.slots, step, step.arity), frame
                )
        return None

    def _index(self, kind: tuple[Any, Any], field: int) -> dict[Any, list[int]]:
        if (kind, field) not in self._indexes:
            self.semantics.budget.spend(len(self.heap) // 64)
            index = self._indexes[kind, field] = {}
            for (sort, address), content in self.heap.items():
                if sort is kind[0] and (not kind[1] or content[0] is kind[1]):
                    fields = content[1] if kind[1] else (content,)
                    index.setdefault(fields[field] if field >= 0 else None, []).append(address)
        return self._indexes[kind, field]

    def _assume(self, step: Instruction, frame: Frame) -> Instruction | None:
        assert step.next is not None
        self._unify(frame[step.slots[0]], step.subject, step.next, 0)
        self.frame = frame.copy()
        self.frame[step.slots[0]] = step.subject
        return step.next

    def _call(self, step: Instruction, frame: Frame) -> Instruction | None:
        predicate: Procedure = step.subject
        args, unknown = _call_arguments(step, frame)
        if predicate.may_count and not unknown and self.shortcut and self.shortcut(predicate, args):
            return step.next
        outer: Entry = frame[-1]
        idle = outer.idle if outer.taken == len(self.taken) else ()
        if predicate.is_recursive:
            if idle.count(predicate) > self.patience:
                return self.cut(step, frame)
            idle += (predicate,)
        after, caller = outer.after, outer.caller
        if step.next is not END:
            assert step.next is not None
            after, caller = step.next, frame
        entry = Entry(after, caller, len(self.taken), len(self.deferred), idle)
        if (
            self.visited
            and not self.deferred
            and self.visited.repeats(step, args, entry, self.taken)
        ):
            return None
        return self._enter(self.plans(step, args, unknown), args, entry)

    def plans(self, step: Instruction, args: Frame, unknown: int) -> list[ClausePlan]:
        if (plans := step.plans.get(unknown)) is None:
            plans = step.plans[unknown] = self.planner.plans(step.subject, unknown)
        return plans

    def cut(self, step: Instruction, frame: Frame) -> Instruction | None:
        self.is_complete, self.was_cut = False, True
        return None

    def _return(self, frame: Frame) -> Instruction | None:
        entry: Entry = frame[-1]
        self.frame = entry.caller.copy() if len(self._choices) > 1 else entry.caller
        return entry.after

    def defer(self, step: Instruction, frame: Frame) -> Instruction | None:
        self.deferred.append((step.goal, self.read(step, frame), (), range(0)))
        return step.next

    def _also(self, step: Instruction, frame: Frame) -> Instruction | None:
        taken, start = frame[-1].taken, frame[-1].deferred
        args, cells = self.read(step, frame), self.taken[taken:]
        if any(goal.kind == PART for goal, *_ in self.deferred[start:]):
            self.deferred.append((step.goal, args, cells, range(start, len(self.deferred))))
        elif isinstance(truth := self.truth(step.goal, args, cells), RESIDUAL):
            self.deferred.append(_condition(truth))
        elif not truth:
            return None
        return step.next

    def truth(self, goal: Subgoal, args: list[Any], cells: Iterable[tuple[Any, int]]) -> Any:
        """The value of a PART or an ALSO on these cells."""
        heap = {key: self.heap[key] for key in cells}
        self.semantics.budget.spend(len(heap) // 64)
        values = [self.semantics.value(a, {}, {}) if isinstance(a, RESIDUAL) else a for a in args]
        return self.semantics.value(goal.subject, bind(goal.args, values), heap)

    def _finish(self) -> Iterator[tuple[list[Any], Cells]]:
        """Share out the free cells among the parts, in every way."""
        spans = [span for goal, _, _, span in self.deferred if goal.kind == ALSO]
        parts: dict[object, int] = {}  # one of any heap does for all that the same ALSOs see
        for index, (goal, *_) in enumerate(self.deferred):
            if goal.kind == PART:
                is_any = goal.subject is ANY_HEAP
                parts[tuple([index in span for span in spans]) if is_any else index] = index
        if self.free and self.takes_all and not parts:
            return
        facts = self.simplified([goal.subject for goal, *_ in self.deferred if goal.kind == PURE])
        if facts is not None:
            order = sorted(parts.values(), key=lambda i: self.deferred[i][0].subject is ANY_HEAP)
            yield from self._share(order, list(self.free), {}, facts)

    def _share(
        self, parts: list[int], free: Cells, shares: dict[int, Cells], facts: list[Any]
    ) -> Iterator[tuple[list[Any], Cells]]:
        if not parts:
            yield self._with_waiting_conjuncts(facts, shares), free
            return
        goal, args, _, _ = self.deferred[parts[0]]
        for size in [len(free)] if self.takes_all and len(parts) == 1 else range(len(free) + 1):
            for share in combinations(free, size):
                if self.semantics.budget.spent > self._last_step:
                    self.is_complete = False
                    return
                if truth := self.truth(goal, args, share):
                    chosen = set(share)
                    rest = [key for key in free if key not in chosen]
                    yield from self._share(
                        parts[1:], rest, shares | {parts[0]: share}, [*facts, truth]
                    )

    def _with_waiting_conjuncts(self, facts: list[Any], shares: dict[int, Cells]) -> list[Any]:
        """The truth of each ALSO, now that the parts of its clause have their cells."""
        for goal, args, cells, span in self.deferred:
            if goal.kind == ALSO and False not in facts:
                shared = [key for index in shares if index in span for key in shares[index]]
                facts = [*facts, self.truth(goal, args, [*cells, *shared])]
        return facts
