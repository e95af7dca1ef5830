"""Logic variables with formulas that wait for them, and a trail to take it all back.

With `n = m + 1` required, nothing happens until a unification gives `m` the value 2. The formula
then wakes, and gives `n` the value 3.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import (
    Constraint,
    Equal,
    Formula,
    Junction,
    Linear,
    conjunction,
    conjuncts,
    equal,
    exists,
    holds,
    linear,
)
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import MAX_REMEMBERED_GOALS
from slsolver.pure.linear import project
from slsolver.pure.quantifiers import eliminate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from slsolver.kernel.terms.symbols import Sort
    from slsolver.logic.budget import Budget
    from slsolver.pure.solver import PureSolver


class Slot:
    """An unknown, a value, or the variable `origin` of the heap that is matched against.

    If that variable `is_symbolic`, it has a value only while the match so far asks it to have one.
    """

    __slots__ = ("is_symbolic", "link", "name", "origin", "sort", "value", "waiting")

    def __init__(
        self, sort: Sort, value: int | None = None, origin: Var | None = None, name: str = "unknown"
    ) -> None:
        self.sort = sort
        self.name = name
        self.value = value
        self.origin = origin
        self.is_symbolic = value is None and origin is not None
        self.link: Slot | None = None
        self.waiting: tuple[Requirement, ...] = ()


class Stack(dict[Var, Slot]):
    """A slot for each class of equal variables. One whose `value` is None is symbolic."""

    def __init__(self, find: Callable[[Var], Var], value: Callable[[Var], int | None]) -> None:
        self._find = find
        self._value = value

    def __missing__(self, variable: Var) -> Slot:
        root = self._find(variable)
        slot = Slot(root.sort, self._value(root), root) if root is variable else self[root]
        self[variable] = slot
        return slot


Requirement = tuple[Formula, list[Slot]]  # a slot for each entry of the formula's `variables`
Mark = tuple[int, int, int]
START: Mark = (0, 0, 0)

_FIRST, _SECOND = Var("first", INT), Var("second", INT)
SAME, DIFFERENT = Equal(_FIRST, _SECOND, True), Equal(_FIRST, _SECOND, False)  # on any sort
_SAME_NUMBER = equal(_FIRST, _SECOND)


def resolve(slot: Slot) -> Slot:
    while slot.link is not None:
        slot = slot.link
    return slot


class SlotNames(dict[Slot, Var]):
    """The way back from slots to variables. Each unknown gets a new one."""

    def __missing__(self, slot: Slot) -> Var:
        name = self[slot] = slot.origin or Var(slot.name, slot.sort)
        return name

    def of(self, slots: Iterable[Slot]) -> tuple[Var, ...]:
        return tuple([self[resolve(slot)] for slot in slots])

    def formulas(self, requirements: Iterable[Requirement]) -> list[Formula]:
        found = []
        for formula, slots in requirements:
            names = self.of(slots)
            if formula is SAME or formula is DIFFERENT:
                found.append(equal(names[0], names[1], formula is SAME))
            else:
                found.append(formula.rename(dict(zip(formula.variables, names, strict=True))))
        return found

    def numbers(self) -> list[Formula]:
        """That each integer which has a value has it."""
        known = [(name, slot.value) for slot, name in self.items() if slot.sort is INT]
        return [linear([(name, 1)], -value, "=") for name, value in known if value is not None]

    def unknowns(self) -> tuple[Var, ...]:
        return tuple(name for slot, name in self.items() if slot.origin is None)


class Bindings:
    """`used` lists every requirement that the present bindings rely on."""

    def __init__(self) -> None:
        self.used: list[Requirement] = []
        self.checks = 0
        self._delayed: list[Requirement] = []
        self._trail: list[tuple[Slot, tuple[Requirement, ...]]] = []

    def mark(self) -> Mark:
        return len(self._trail), len(self.used), len(self._delayed)

    def undo(self, mark: Mark) -> None:
        trail = self._trail
        while len(trail) > mark[0]:  # only slots without a value are ever changed
            slot, waiting = trail.pop()
            slot.waiting = waiting
            slot.link = slot.value = None
        del self.used[mark[1] :]
        del self._delayed[mark[2] :]

    def unify(self, left: Slot, right: Slot) -> bool:
        while left.link is not None:
            left = left.link
        while right.link is not None:
            right = right.link
        if left is right:
            return True
        if left.value is not None or left.is_symbolic:
            if left.value is not None and right.value is not None:
                self.used.append((SAME, [left, right]))
                return left.value == right.value
            if right.value is not None or right.is_symbolic:
                return self.require((_SAME_NUMBER if left.sort is INT else SAME, [left, right]))
            left, right = right, left
        self._trail.append((left, left.waiting))
        left.link = right
        if not left.waiting:
            return True
        if right.value is None:
            self._wait(right, left.waiting)
        return self._propagate(list(left.waiting))

    def require(self, requirement: Requirement) -> bool:
        self.used.append(requirement)
        woken: list[Requirement] = []
        truth = self._truth(requirement, woken)
        if truth is None:
            self._delayed.append(requirement)
            for slot in map(resolve, requirement[1]):
                if slot.value is None:
                    self._wait(slot, (requirement,))
        return truth is not False and (not woken or self._propagate(woken))

    def _wait(self, slot: Slot, requirements: tuple[Requirement, ...]) -> None:
        self._trail.append((slot, slot.waiting))
        slot.waiting += requirements

    def _propagate(self, woken: list[Requirement]) -> bool:
        while woken:
            if self._truth(woken.pop(), woken) is False:
                return False
        return True

    def _truth(self, requirement: Requirement, woken: list[Requirement]) -> bool | None:
        """None if it is too early to tell."""
        self.checks += 1
        formula, slots = requirement
        if formula is DIFFERENT:
            left, right = resolve(slots[0]), resolve(slots[1])
            if left.value is None or right.value is None:
                return False if left is right else None
            return left.value != right.value
        if isinstance(formula, Linear):
            return self._solve(formula, slots, woken)
        values = {v: resolve(s).value for v, s in zip(formula.variables, slots, strict=True)}
        return _evaluated(formula, values)

    def _solve(self, formula: Linear, slots: list[Slot], woken: list[Requirement]) -> bool | None:
        """`_truth` for arithmetic. An equation with one unknown is solved for it."""
        total, unknown, factor = formula.constant, None, 0
        for (_, k), slot in zip(formula.terms, slots, strict=True):
            while slot.link is not None:
                slot = slot.link
            if slot.value is not None:
                total += k * slot.value
            elif unknown is None or unknown is slot:
                unknown, factor = slot, factor + k
            else:
                return None
        if unknown is None or not factor:
            if formula.relation == "<=":
                return total <= 0
            remainder = total % formula.modulus if formula.modulus else total
            return (remainder == 0) == (formula.relation == "=")
        if formula.relation != "=" or formula.modulus:
            return None
        self._trail.append((unknown, unknown.waiting))
        unknown.value = -total // factor
        woken += unknown.waiting
        return total % factor == 0

    def fingerprint(self, slots: Iterable[Slot]) -> object | None:
        """Equal for two states in which these slots can be bound in the same ways.

        None if so many requirements wait that it is not worth telling.
        """
        if len(self._delayed) > MAX_REMEMBERED_GOALS:
            return None
        unknowns: dict[Slot, tuple[int]] = {}

        def name(slot: Slot) -> object:
            if slot.value is None:
                return unknowns.setdefault(slot, (len(unknowns),))
            return slot.value

        def names(slots: Iterable[Slot]) -> tuple[object, ...]:
            return tuple(map(name, map(resolve, slots)))

        first = names(slots)
        waiting = [c for c in self._delayed if self._truth(c, []) is None]
        return first, frozenset((id(formula), names(slots)) for formula, slots in waiting)

    def is_solvable(self, solver: PureSolver) -> bool:
        """Whether the unknowns that are left have values that meet what still waits."""
        waiting = [c for c in self._delayed if self._truth(c, []) is None]
        if all(formula is DIFFERENT for formula, _ in waiting):
            return True
        names = SlotNames()
        formulas = names.formulas(waiting) + names.numbers()
        locations: list[tuple[Var, int]] = []
        for slot, name in names.items():
            if slot.value is not None and slot.sort is not INT:
                others = [(other, value) for other, value in locations if other.sort is slot.sort]
                formulas += [equal(name, other, value == slot.value) for other, value in others]
                locations.append((name, slot.value))
        return solver.context(formulas).model() is not None

    def condition(self, budget: Budget) -> Formula:
        """What the bindings ask of the symbolic variables, if the others keep their values.

        Each value that was worked out follows from the requirements, and stands for those it met.
        """
        waiting = [
            (formula, slots)
            for formula, slots in self._delayed
            if (formula is not DIFFERENT or slots[0].sort.is_data)
            and self._truth((formula, slots), []) is None
        ]
        names = SlotNames({slot: slot.origin for slot, _ in self._trail if slot.origin})
        parts = names.formulas(waiting) + names.numbers()
        budget.spend(len(parts))
        body = conjunction(parts)
        unknowns = names.unknowns()
        return (eliminate(unknowns, body) or exists(unknowns, body)) if unknowns else body

    def reasons(self, only_direct: bool, is_exact: bool) -> tuple[Formula, ...]:
        """What the heap's variables do that makes the bindings work.

        Under any values that satisfy these formulas, the same steps succeed again, unless some were
        left out. Those that mention an unknown are, with `only_direct`, unless they are of another
        theory; and so are those that resist elimination, unless the result `is_exact`.
        """
        direct, indirect = [], []
        for requirement in self.used:
            if all(resolve(slot).origin for slot in requirement[1]):
                direct.append(requirement)
            elif not only_direct or isinstance(requirement[0], Constraint):
                indirect.append(requirement)
        names = SlotNames()
        found = names.formulas(direct)
        if formulas := names.formulas(indirect):
            unknowns = names.unknowns()
            if (exact := eliminate(unknowns, conjunction(formulas))) is not None:
                found.append(exact)
            elif is_exact:
                found.append(exists(unknowns, conjunction(formulas)))
            else:
                keep = {name for slot, name in names.items() if slot.origin}
                found += project([row for row in formulas if isinstance(row, Linear)], keep)[0]
        return conjuncts(found)


def _evaluated(formula: Formula, values: dict[Var, Any]) -> bool | None:
    """The truth, if it shows from the values that are not None."""
    if isinstance(formula, Junction):
        truths = {_evaluated(part, values) for part in formula.parts}
        if (not formula.is_and) in truths:
            return not formula.is_and
        return None if None in truths else formula.is_and
    if isinstance(formula, Equal | Linear) and None not in map(values.get, formula.variables):
        return holds(formula, values)
    return None
