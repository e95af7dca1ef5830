"""What each part of a case does in a `search`. The loops here run once or more for every cell."""

from __future__ import annotations

from slsolver.kernel.evaluator.operators import stored
from slsolver.kernel.evaluator.rules import ALSO, VALUE, Opaque, Rule
from slsolver.kernel.evaluator.scope import Scope
from slsolver.logic.formulas import Formula, Linear, holds
from slsolver.logic.heaps import Atom, Cell
from slsolver.logic.symbols import Sort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.evaluator.judge import Judge
    from slsolver.kernel.evaluator.search import Search

    # A value, an Unknown or None (unset) for each variable. Last comes how the case was entered:
    # the step and frame to return to, `len(taken)`, `parts`, and the rules entered since a cell.
    Frame = list[Any]
    # A case: its first step, its frame after the arguments, and one thing that it needs of a known
    # argument, if any: to be a free cell of this sort, or else to have this value.
    Plan = tuple["Step", Frame, int | None, Sort | None, int]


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
    if frame[slot] is None:
        unknown = frame[slot] = Unknown()
        return unknown
    return resolve(frame[slot])


def unify(search: Search, frame: Frame, slot: int, value: Any) -> bool:
    """Make the variable equal to a resolved value."""
    held = frame[slot]
    if held is None:
        frame[slot] = value
        return True
    while type(held) is Unknown and held.value is not None:
        held = held.value
    if held == value:
        return True
    if type(held) is not Unknown:
        if type(value) is not Unknown:
            return False
        held, value = value, held
    held.value = value
    search.bound.append(held)
    return True


def fields_of(kind: Cell, content: Any) -> tuple[Any, ...] | None:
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
            elif not open_factor and row.relation == "=":
                open_slot, open_factor = slot, factor
            elif open_factor == -factor and len(self.terms) == 2 and not total:
                unify(search, frame, open_slot, read(frame, slot))
                return self.next
            else:
                return super().run(search, frame)
        if not open_factor:
            fits = total <= 0 if row.relation == "<=" else (total == 0) == (row.relation == "=")
        elif fits := not total % open_factor:
            unify(search, frame, open_slot, -total // open_factor)
        return self.next if fits else None


class Take(Step):
    """A points-to atom."""

    __slots__ = ()

    def run(self, search: Search, frame: Frame) -> Step | None:
        kind, slots = self.subject, self.slots
        address = frame[slots[0]]
        if type(address) is not int and type(address := read(frame, slots[0])) is Unknown:
            addresses = search.addresses(kind, [read(frame, slot) for slot in slots[1:]])
            return Guess((addresses, 0), slots, self) if addresses else None
        key = (kind.sorts[0], address)
        if (content := search.free.pop(key, None)) is None:
            return None
        search.taken.append(key)
        if (fields := fields_of(kind, content)) is None:
            return None
        for index, value in enumerate(fields, 1):
            if frame[slots[index]] is None:
                frame[slots[index]] = value
            elif not unify(search, frame, slots[index], value):
                return None
        return self.next


class Guess(Step):
    """Try each of a list of addresses, from an index on."""

    __slots__ = ()

    def run(self, search: Search, frame: Frame) -> Step | None:
        addresses, index = self.subject
        if index + 1 < len(addresses):
            search.offer(Guess((addresses, index + 1), self.slots, self.next), frame.copy())
        unify(search, frame, self.slots[0], addresses[index])
        return self.next


class Call(Step):
    """A predicate atom. `plans` holds its cases, ordered for each choice of unknown arguments."""

    __slots__ = ("alone", "plans")

    def __init__(self, rule: Rule, slots: tuple[int, ...], next: Step) -> None:
        super().__init__(rule, slots, next)
        self.alone = (rule,)
        self.plans: dict[int, list[Plan]] = {}

    def run(self, search: Search, frame: Frame) -> Step | None:
        args: list[Any] = []
        unknown = 0
        for slot in self.slots:
            value = frame[slot]
            if type(value) is not int and type(value := read(frame, slot)) is Unknown:
                unknown |= 1 << len(args)
            args.append(value)
        after, caller, taken, _, idle = frame[-1]
        if taken != len(search.taken):
            taken, idle = len(search.taken), ()
        elif idle.count(self.subject) > search.patience:
            if search.table is None:
                search.was_cut = True
                return None
            search.parts = (self.subject, args, search.parts)
            return self.next
        if self.next is not RETURN:
            after, caller = self.next, frame
        entry = (after, caller, taken, search.parts, idle + self.alone)
        if (plans := self.plans.get(unknown)) is None:
            plans = self.plans[unknown] = search.judge.plans(self.subject, unknown)
        step, visited = None, search.visited
        for first, rest, index, sort, value in plans:
            if index is None or (
                (sort, args[index]) in search.free if sort else args[index] == value
            ):
                if step is not None:
                    if visited and visited.repeats(self, args, after, caller):
                        return None
                    visited = None
                    search.offer(step, search.frame)
                step = first
                frame = search.frame = args + rest
                frame[-1] = entry
        return step


class CounterCall(Call):
    """A counter holds only on the empty heap, so one way to derive it is as good as all."""

    __slots__ = ()

    def run(self, search: Search, frame: Frame) -> Step | None:
        args = [read(frame, slot) for slot in self.slots]
        if search.judge.counters.derives(self.subject, args):
            return self.next
        return super().run(search, frame)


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
                    return self.next if unify(search, frame, self.slots[-1], result) else None
            search.checks = (symbol, values, None, search.checks)
        elif role is ALSO:
            _, _, taken, parts, _ = frame[-1]
            # If the case has put off a part of the heap, its cells are not known.
            cells = search.taken[taken:] if parts is search.parts else None
            search.checks = (symbol, values, cells, search.checks)
        else:
            search.parts = (symbol, values, search.parts)
        return self.next


def call(judge: Judge, rule: Rule, slots: tuple[int, ...], next: Step) -> Step:
    return (CounterCall if judge.counters.includes(rule) else Call)(rule, slots, next)


def plan(judge: Judge, rule: Rule, parts: list[Atom | Formula], unknown: int) -> Plan:
    """Link the parts of a case into steps. `unknown` has a bit for each unknown argument."""
    slots = {param: slot for slot, param in enumerate(rule.params)}
    step = RETURN
    need: tuple[int | None, Sort | None, int] = (None, None, 0)
    for part in sorted(parts, key=_comes_last)[::-1]:
        variables = part.args if isinstance(part, Atom) else part.variables
        used = tuple([slots.setdefault(variable, len(slots)) for variable in variables])
        is_given = used and used[0] < len(rule.params) and not unknown >> used[0] & 1
        if isinstance(part, Linear) and not part.modulus:
            step = Row(part, used, step)
            if is_given and part.relation == "=" and part.terms == ((variables[0], 1),):
                need = (used[0], None, -part.constant)
        elif isinstance(part, Formula):
            step = Check(part, used, step)
        elif isinstance(part.symbol, Rule):
            step = call(judge, part.symbol, used, step)
        else:
            step = (Take if part.is_cell else Defer)(part.symbol, used, step)
            if is_given and part.is_cell:
                need = (used[0], part.symbol.sorts[0], 0)
    return step, [*map(judge.rules.fixed.get, slots), None][len(rule.params) :], *need


def _comes_last(part: Atom | Formula) -> bool:
    return isinstance(part, Atom) and isinstance(part.symbol, Opaque) and part.symbol.role is ALSO
