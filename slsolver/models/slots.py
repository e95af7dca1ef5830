"""Logic variables with constraints that wait for them, and a trail to take it all back."""

from __future__ import annotations

from slsolver.logic.formulas import (
    Equal,
    Formula,
    Junction,
    Linear,
    conjunction,
    conjuncts,
    equal,
    holds,
    linear,
)
from slsolver.logic.symbols import INT, Var
from slsolver.pure.linear import project
from slsolver.pure.quantifiers import eliminate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.logic.symbols import Sort
    from slsolver.pure.solver import PureSolver


class Slot:
    """An unknown, or a value. `origin` is the variable of the left side that has the value."""

    __slots__ = ("link", "origin", "sort", "value", "waiting")

    def __init__(self, sort: Sort, value: int | None = None, origin: Var | None = None) -> None:
        self.sort = sort
        self.value = value
        self.origin = origin
        self.link: Slot | None = None
        self.waiting: tuple[Constraint, ...] = ()


Constraint = tuple[Formula, list[Slot]]  # a slot for each entry of the formula's `variables`
Mark = tuple[int, int, int]
MAX_DELAYED = 64

_FIRST, _SECOND = Var("first", INT), Var("second", INT)
SAME, DIFFERENT = Equal(_FIRST, _SECOND, True), Equal(_FIRST, _SECOND, False)  # on any sort


def resolve(slot: Slot) -> Slot:
    while slot.link is not None:
        slot = slot.link
    return slot


class Store:
    """`used` lists every constraint that the present bindings rely on."""

    def __init__(self) -> None:
        self.used: list[Constraint] = []
        self.checks = 0
        self._delayed: list[Constraint] = []
        self._trail: list[tuple[Slot, tuple[Constraint, ...]]] = []

    def mark(self) -> Mark:
        return len(self._trail), len(self.used), len(self._delayed)

    def undo(self, mark: Mark) -> None:
        trail = self._trail
        while len(trail) > mark[0]:  # only unknowns are ever changed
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
        if left.value is not None:
            if right.value is not None:
                self.used.append((SAME, [left, right]))
                return left.value == right.value
            left, right = right, left
        self._trail.append((left, left.waiting))
        left.link = right
        if not left.waiting:
            return True
        if right.value is None:
            self._wait(right, left.waiting)
        return self._propagate(list(left.waiting))

    def require(self, constraint: Constraint) -> bool:
        self.used.append(constraint)
        woken: list[Constraint] = []
        truth = self._truth(constraint, woken)
        if truth is None:
            self._delayed.append(constraint)
            for slot in map(resolve, constraint[1]):
                if slot.value is None:
                    self._wait(slot, (constraint,))
        return truth is not False and (not woken or self._propagate(woken))

    def _wait(self, slot: Slot, constraints: tuple[Constraint, ...]) -> None:
        self._trail.append((slot, slot.waiting))
        slot.waiting += constraints

    def _propagate(self, woken: list[Constraint]) -> bool:
        while woken:
            if self._truth(woken.pop(), woken) is False:
                return False
        return True

    def _truth(self, constraint: Constraint, woken: list[Constraint]) -> bool | None:
        """None if it is too early to tell. An equation with one unknown is solved for it."""
        self.checks += 1
        formula, slots = constraint
        if formula is DIFFERENT:
            left, right = resolve(slots[0]), resolve(slots[1])
            if left.value is None or right.value is None:
                return False if left is right else None
            return left.value != right.value
        if not isinstance(formula, Linear):
            values = {v: resolve(s).value for v, s in zip(formula.variables, slots, strict=True)}
            known = {variable: value for variable, value in values.items() if value is not None}
            return holds(formula, known) if len(known) == len(values) and _plain(formula) else None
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

        None if so many constraints wait that it is not worth telling.
        """
        if len(self._delayed) > MAX_DELAYED:
            return None
        unknowns: dict[Slot, tuple[int]] = {}

        def names(slots: Iterable[Slot]) -> tuple[object, ...]:
            return tuple(
                [
                    unknowns.setdefault(s, (len(unknowns),)) if s.value is None else s.value
                    for s in map(resolve, slots)
                ]
            )

        first = names(slots)
        waiting = [c for c in self._delayed if self._truth(c, []) is None]
        return first, frozenset([(id(formula), names(slots)) for formula, slots in waiting])

    def is_solvable(self, solver: PureSolver) -> bool:
        """Whether the unknowns that are left have values that meet what still waits."""
        waiting = [c for c in self._delayed if self._truth(c, []) is None]
        if all(formula is DIFFERENT for formula, _ in waiting):
            return True
        names: dict[Slot, Var] = {}
        formulas = _formulas(waiting, names)
        locations: list[tuple[Var, int]] = []
        for slot, name in names.items():
            if slot.value is not None and slot.sort is INT:
                formulas.append(linear([(name, 1)], -slot.value, "="))
            elif slot.value is not None:
                others = [(other, value) for other, value in locations if other.sort is slot.sort]
                formulas += [equal(name, other, value == slot.value) for other, value in others]
                locations.append((name, slot.value))
        return solver.context(formulas).model() is not None

    def reasons(self, only_direct: bool) -> tuple[Formula, ...]:
        """What the left side's variables do that makes the bindings work.

        Under any values that satisfy these formulas, the same steps succeed again, unless some were
        left out: those that mention an unknown, if `only_direct` or if it cannot be eliminated.
        """
        direct, indirect = [], []
        for constraint in self.used:
            if all(resolve(slot).origin for slot in constraint[1]):
                direct.append(constraint)
            elif not only_direct:
                indirect.append(constraint)
        names: dict[Slot, Var] = {}
        found = _formulas(direct, names)
        if formulas := _formulas(indirect, names):
            unknowns = tuple([name for slot, name in names.items() if slot.origin is None])
            if (exact := eliminate(unknowns, conjunction(formulas))) is not None:
                found.append(exact)
            else:
                keep = {name for slot, name in names.items() if slot.origin}
                found += project([row for row in formulas if isinstance(row, Linear)], keep)[0]
        return conjuncts(found)


def _formulas(constraints: Iterable[Constraint], names: dict[Slot, Var]) -> list[Formula]:
    found = []
    for formula, slots in constraints:
        variables = []
        for slot in map(resolve, slots):
            if slot not in names:
                names[slot] = slot.origin or Var("unknown", slot.sort)
            variables.append(names[slot])
        if formula is SAME or formula is DIFFERENT:
            found.append(equal(variables[0], variables[1], formula is SAME))
        else:
            found.append(formula.rename(dict(zip(formula.variables, variables, strict=True))))
    return found


def _plain(formula: Formula) -> bool:
    if isinstance(formula, Junction):
        return all(map(_plain, formula.parts))
    return isinstance(formula, Equal | Linear)
