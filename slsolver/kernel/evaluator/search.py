"""Every way in which a rule can take the cells of a heap, depth first and without recursion.

This is Prolog's strategy, with each cell used at most once. A case runs as a chain of steps on a
frame, which holds its variables. What cannot be decided yet is put off, for `leftovers` to finish.
A frame is never changed once the search may return to it, so only unknowns and cells need undoing.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.operators import stored
from slsolver.kernel.evaluator.rules import ALSO, VALUE, Opaque, Rule
from slsolver.kernel.evaluator.scope import Scope
from slsolver.logic.formulas import Formula, Linear, holds
from slsolver.logic.heaps import Atom, Cell
from slsolver.logic.symbols import Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from slsolver.kernel.evaluator.judge import Heap, Judge, Table
    from slsolver.kernel.evaluator.verdicts import Verdict

    # A value, an Unknown or None (unset) for each variable. Last comes how the case was entered:
    # the step and frame to return to, `len(taken)`, `parts`, and the rules entered since a cell.
    Frame = list[Any]
    Chain = tuple[Any, ...] | None  # a linked list: an entry's items, then the rest
    # The first step, the frame after the arguments, and the argument that must be a free cell.
    Plan = tuple["Step", Frame, tuple[Sort, int] | None]


class Unknown:
    """An existential. `value` is None until it is bound, perhaps to another one."""

    __slots__ = ("value",)

    def __init__(self) -> None:
        self.value: Any = None


def resolve(value: Any) -> Any:
    while type(value) is Unknown and value.value is not None:
        value = value.value
    return value


def read(frame: Frame, slot: int) -> Any:
    value = frame[slot]
    if value is None:
        value = frame[slot] = Unknown()
    while type(value) is Unknown and value.value is not None:
        value = value.value
    return value


class Search:
    """A call that loops without taking a cell is cut after `patience` turns, or left to `table`."""

    def __init__(self, judge: Judge, heap: Heap, patience: int, table: Table | None) -> None:
        self.judge = judge
        self.heap = heap
        self.patience = patience
        self.table = table
        self.was_cut = False
        self.frame: Frame = []
        self.free = dict(heap)
        self.taken: list[tuple[Sort, int]] = []
        self.bound: list[Unknown] = []
        self.checks: Chain = None  # put off: (formula or opaque symbol, values, its cells or None)
        self.parts: Chain = None  # put off, and will share the free cells: (symbol, values)
        self.choices: list[tuple[Step, Frame, int, int, Chain, Chain]] = []
        self._indexes: dict[tuple[Cell, int], dict[Any, list[int]]] = {}

    def run(self, rule: Rule, args: tuple[Any, ...]) -> Verdict:
        """Whether the rule holds of exactly the heap."""
        verdict: Verdict = False
        self.frame = [*args, (None, None, -1, None, ())]
        step: Step | None = Call(rule, tuple(range(len(args))), DONE)
        while True:
            self.judge.budget.spend(2)
            for _ in range(64):
                if step is DONE:
                    if (outcome := self._finish()) is True:
                        return True
                    verdict, step = None if outcome is None else verdict, None
                if step is None:
                    if not self.choices:
                        return None if self.was_cut else verdict
                    step, self.frame, taken, bound, self.checks, self.parts = self.choices.pop()
                    while len(self.bound) > bound:
                        self.bound.pop().value = None
                    while len(self.taken) > taken:
                        key = self.taken.pop()
                        self.free[key] = self.heap[key]
                step = step.run(self, self.frame)

    def _finish(self) -> Verdict:
        if self.parts is None and (self.free or self.checks is None):
            return not self.free
        from slsolver.kernel.evaluator.leftovers import Leftovers

        return Leftovers(self).verdict()

    def offer(self, step: Step, frame: Frame) -> None:
        """Leave an alternative to come back to."""
        self.choices.append(
            (step, frame, len(self.taken), len(self.bound), self.checks, self.parts)
        )

    def unify(self, frame: Frame, slot: int, value: Any) -> bool:
        """Make the variable equal to a resolved value."""
        if frame[slot] is None:
            frame[slot] = value
            return True
        held = resolve(frame[slot])
        if held == value:
            return True
        if type(held) is not Unknown:
            if type(value) is not Unknown:
                return False
            held, value = value, held
        held.value = value
        self.bound.append(held)
        return True

    def addresses(self, kind: Cell, fields: list[Any]) -> list[int]:
        """A list that has every cell of this kind with these fields."""
        known = [(i, value) for i, value in enumerate(fields) if type(value) is not Unknown]
        lists = [self._index(kind, i).get(value, []) for i, value in known or [(-1, None)]]
        return min(lists, key=len)

    def _index(self, kind: Cell, field: int) -> dict[Any, list[int]]:
        if (kind, field) not in self._indexes:
            self.judge.budget.spend(len(self.heap) // 64)
            index = self._indexes[kind, field] = {}
            for (sort, address), content in self.heap.items():
                if sort is kind.sorts[0] and (fields := _fields(kind, content)) is not None:
                    index.setdefault(fields[field] if field >= 0 else None, []).append(address)
        return self._indexes[kind, field]


def _fields(kind: Cell, content: Any) -> tuple[Any, ...] | None:
    if kind.constructor is None:
        return (content,)
    return content[1] if content[0] is kind.constructor else None


class Step:
    """One part of a case, with the slots of its variables. This base class ends a case."""

    __slots__ = ("next", "slots", "subject")

    def __init__(self, subject: Any, slots: tuple[int, ...], next: Step | None) -> None:
        self.subject = subject
        self.slots = slots
        self.next = next

    def run(self, search: Search, frame: Frame) -> Step | None:
        """The step to run next, or None on failure."""
        entry = frame[-1]
        search.frame = entry[1].copy()
        step: Step = entry[0]
        return step


RETURN = Step(None, (), None)
DONE = Step(None, (), None)


class Check(Step):
    """A pure formula."""

    __slots__ = ()

    def run(self, search: Search, frame: Frame) -> Step | None:
        values = [read(frame, slot) for slot in self.slots]
        if Unknown in map(type, values):
            search.checks = (self.subject, values, None, search.checks)
        elif not holds(self.subject, dict(zip(self.subject.variables, values, strict=True))):
            return None
        return self.next


class Row(Check):
    """A linear formula. An equation gives the value of its one unknown, or merges two."""

    __slots__ = ("terms",)

    def __init__(self, row: Linear, slots: tuple[int, ...], next: Step) -> None:
        super().__init__(row, slots, next)
        self.terms = [(slot, term[1]) for slot, term in zip(slots, row.terms, strict=True)]

    def run(self, search: Search, frame: Frame) -> Step | None:
        row = self.subject
        total, open_slot, open_factor = row.constant, 0, 0
        for slot, factor in self.terms:
            value = frame[slot]
            while type(value) is Unknown:
                value = value.value
            if value is not None:
                total += factor * value
            elif row.relation == "=" and not open_factor:
                open_slot, open_factor = slot, factor
            elif open_factor == -factor and len(self.terms) == 2 and not total:
                search.unify(frame, open_slot, read(frame, slot))
                return self.next
            else:
                return super().run(search, frame)
        if open_factor:
            fits = not total % open_factor and search.unify(frame, open_slot, -total // open_factor)
        else:
            fits = total <= 0 if row.relation == "<=" else (total == 0) == (row.relation == "=")
        return self.next if fits else None


class Take(Step):
    """A points-to atom."""

    __slots__ = ()

    def run(self, search: Search, frame: Frame) -> Step | None:
        kind, slots = self.subject, self.slots
        address = read(frame, slots[0])
        if type(address) is Unknown:
            addresses = search.addresses(kind, [read(frame, slot) for slot in slots[1:]])
            return Guess(iter(addresses), slots, self)
        key = (kind.sorts[0], address)
        if key not in search.free or (fields := _fields(kind, search.free[key])) is None:
            return None
        del search.free[key]
        search.taken.append(key)
        for index, value in enumerate(fields, 1):
            if frame[slots[index]] is None:
                frame[slots[index]] = value
            elif not search.unify(frame, slots[index], value):
                return None
        return self.next


class Guess(Step):
    """Try each address in turn."""

    __slots__ = ()
    subject: Iterator[int]

    def run(self, search: Search, frame: Frame) -> Step | None:
        if (address := next(self.subject, None)) is None:
            return None
        if self.subject.__length_hint__():  # type: ignore[attr-defined]
            search.offer(self, frame.copy())
        search.unify(frame, self.slots[0], address)
        return self.next


class Call(Step):
    """A predicate atom. `plans` holds its cases, ordered for each choice of known arguments."""

    __slots__ = ("plans",)

    def __init__(self, rule: Rule, slots: tuple[int, ...], next: Step) -> None:
        super().__init__(rule, slots, next)
        self.plans: dict[int, list[Plan]] = {}

    def run(self, search: Search, frame: Frame) -> Step | None:
        args: list[Any] = []
        rule, unknown = self.subject, 0
        for slot in self.slots:
            value = frame[slot]
            if type(value) is not int and type(value := read(frame, slot)) is Unknown:
                unknown |= 1 << len(args)
            args.append(value)
        after, caller, taken, _, idle = frame[-1]
        if taken != len(search.taken):
            idle = ()
        elif idle.count(rule) > search.patience:
            search.was_cut = search.was_cut or search.table is None
            search.parts = (rule, args, search.parts)
            return None if search.table is None else self.next
        if self.next is not RETURN:
            after, caller = self.next, frame
        entry = (after, caller, len(search.taken), search.parts, (*idle, rule))
        if (plans := self.plans.get(unknown)) is None:
            plans = self.plans[unknown] = search.judge.plans(rule, unknown)
        step = None
        for first, rest, root in plans:
            if root is None or (root[0], args[root[1]]) in search.free:
                if step is not None:
                    search.offer(step, search.frame)
                step, search.frame = first, [*args, *rest, entry]
        return step


class Defer(Step):
    """An opaque atom, or any heap."""

    __slots__ = ()

    def run(self, search: Search, frame: Frame) -> Step | None:
        symbol, values = self.subject, [read(frame, slot) for slot in self.slots]
        role = symbol.role if isinstance(symbol, Opaque) else None
        if role is VALUE:
            if Unknown not in map(type, values[:-1]):
                scope = Scope(search.judge, dict(zip(symbol.params, values, strict=False)), {})
                if (result := stored(scope.value(symbol.term))) is not None:
                    return self.next if search.unify(frame, self.slots[-1], result) else None
            search.checks = (symbol, values, None, search.checks)
        elif role is ALSO:
            _, _, taken, parts, _ = frame[-1]
            # If the case has put off a part of the heap, its cells are not known.
            cells = search.taken[taken:] if parts is search.parts else None
            search.checks = (symbol, values, cells, search.checks)
        else:
            search.parts = (symbol, values, search.parts)
        return self.next


def _comes_last(part: Atom | Formula) -> bool:
    return isinstance(part, Atom) and isinstance(part.symbol, Opaque) and part.symbol.role is ALSO


def plan(rule: Rule, parts: list[Atom | Formula], fixed: dict[Var, Any], unknown: int) -> Plan:
    """Link the parts of a case into steps. `unknown` has a bit for each unknown argument."""
    slots = {param: slot for slot, param in enumerate(rule.params)}
    step, root = RETURN, None
    for part in sorted(parts, key=_comes_last)[::-1]:
        variables = part.args if isinstance(part, Atom) else part.variables
        used = tuple([slots.setdefault(variable, len(slots)) for variable in variables])
        if not isinstance(part, Atom):
            is_row = isinstance(part, Linear) and not part.modulus
            step = (Row if is_row else Check)(part, used, step)  # type: ignore[arg-type]
        elif isinstance(part.symbol, Rule):
            step = Call(part.symbol, used, step)
        else:
            step = (Take if part.is_cell else Defer)(part.symbol, used, step)
            if part.is_cell and used[0] < len(rule.params) and not unknown >> used[0] & 1:
                root = (part.symbol.sorts[0], used[0])
    return step, [fixed.get(variable) for variable in slots][len(rule.params) :], root
