"""A set of pure assumptions, closed under cheap reasoning.

Equalities live in a union-find whose classes carry owners and disequalities. Linear constraints
are collected, with the bounds of each sum and the values that equations give. Disjunctions wait
until one alternative is left. The atoms of other theories are only collected.

    assumed    x = y,  y != z,  x = z or n <= 0
    known      x != z,  and so n <= 0
"""

from __future__ import annotations

from slsolver.kernel.pure.decider import Decider, Facts
from slsolver.kernel.terms.formulas import (
    UNALLOCATED,
    Constraint,
    Equal,
    Formula,
    Junction,
    Linear,
    Owner,
    Quantified,
    holds,
    opposite,
)
from slsolver.kernel.terms.partition import Partition, by_seniority
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.equations import has_theory
from slsolver.pure.quantifiers import eliminate
from slsolver.pure.substitution import NO_ROWS, Reduced

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Literal

    from slsolver.kernel.terms.formulas import Coefficients, Sum
    from slsolver.logic.budget import Budget


# An open disjunction, with its alternatives that are still possible.
Choice = tuple[Formula, tuple[Formula, ...]]

ANY_OWNER = -1
UNBOUNDED: tuple[float, float] = (float("-inf"), float("inf"))


class ContextDecider(Decider):
    """What a context needs of `PureSolver`."""

    backend_queries: int
    budget: Budget
    is_builtin: bool
    query_steps: float

    def is_assumed(self, formula: Formula, context: Context) -> bool:
        raise NotImplementedError

    def settle(self, context: Context) -> Context | None:
        raise NotImplementedError

    def decide(self, context: Context) -> dict[Var, int] | Literal[False] | None:
        raise NotImplementedError


class Context(Facts):
    """Its assumptions never change: `assume` gives a new one."""

    __slots__ = (
        "_copied",
        "_example",
        "_is_example",
        "apart",
        "assumed",
        "bounds",
        "choices",
        "conflict",
        "constants",
        "constraints",
        "find",
        "is_hard",
        "numbers",
        "owners",
        "parent",
        "reduced",
        "solution",
        "solver",
        "unequal",
    )

    def __init__(self, solver: ContextDecider, base: Context | None = None) -> None:
        self.solver = solver
        self.conflict: bool = base.conflict if base else False
        self.is_hard: bool = base.is_hard if base else False  # it has a quantifier that stayed
        self.assumed: list[Formula] = base.assumed[:] if base else []
        self.parent: Partition[Var] = Partition(base.parent) if base else Partition()
        self.find = (
            self.parent.find
        )  # the representative of a class: nil, or else the oldest member
        self.owners: dict[Var, int] = base.owners.copy() if base else {}
        self.apart: dict[Var, set[Var]] = base.apart.copy() if base else {}
        self._copied: set[Var] = set()  # those whose sets in `apart` are no longer the base's
        self.numbers: list[Linear] = base.numbers[:] if base else []
        self.bounds: dict[Coefficients, tuple[float, float]] = base.bounds.copy() if base else {}
        self.unequal: frozenset[Sum] = base.unequal if base else frozenset()  # sums that are not 0
        self.constants: dict[Var, int] = base.constants.copy() if base else {}
        self.constraints: tuple[Formula, ...] = base.constraints if base else ()
        self.choices: list[Choice] = base.choices[:] if base else []
        # A hint: it solved `numbers` when there were perhaps fewer of them.
        self.solution: dict[Var, int] = base.solution if base else {}
        # The first so many of `numbers`, with their equations substituted.
        self.reduced: tuple[Reduced, int] = base.reduced if base else (NO_ROWS, 0)
        self._example: Context | None = None
        self._is_example = False  # a reference to itself would leave it to the collector

    @property
    def example(self) -> Context | None:
        """An extension that was found to be satisfiable, with no open disjunction."""
        return self if self._is_example else self._example

    def adopt_example(self, leaf: Context) -> None:
        leaf._is_example = True
        self._example = None if leaf is self else leaf

    def assume(self, formulas: Iterable[Formula]) -> Context:
        extended = Context(self.solver, self)
        for formula in formulas:
            extended.assumed.append(formula)
            extended._add(formula)
        extended._propagate()
        self.solver.budget.spend(1 + (len(extended.assumed) + 4 * len(extended.choices)) // 16)
        return extended

    def with_choices(self, choices: list[Choice]) -> Context:
        """With only these of its open disjunctions, for a search that sees to the others."""
        copy = Context(self.solver, self)
        copy.choices = choices
        return copy

    def refuted(self) -> bool:
        """Whether the assumptions are proved contradictory."""
        return self.example is None and self.solver.decide(self) is False

    def implies(self, formula: Formula) -> bool:
        """Whether the formula is proved to follow."""
        if self.solver.is_builtin and (self.conflict or self.known(formula)):
            return True
        if isinstance(formula, Junction) and formula.is_and:
            return all(self.implies(part) for part in formula.parts)
        if self.solver.is_builtin and self._has_assumed(formula):
            return True
        if (example := self.example) is not None and example.can_break(formula):
            return False
        denial = self.assume([formula.negate()])
        is_refuted = denial.refuted()
        self._example = denial.example or self._example
        return is_refuted

    def _has_assumed(self, formula: Formula) -> bool:
        """Whether it is an open disjunction but for equal variables, or one of the constraints."""
        if isinstance(formula, Junction):
            classes = set(map(self.find, formula.variables))
            for own, _ in self.choices:
                if classes.issuperset(map(self.find, own.variables)):
                    roots = {v: self.find(v) for v in (*own.variables, *formula.variables)}
                    if own == formula or own.rename(roots) == formula.rename(roots):
                        return True
        return bool(self.constraints) and self.solver.is_assumed(formula, self)

    def can_break(self, formula: Formula) -> bool:
        """Of an example: whether it shows at a glance that the formula need not hold."""
        if isinstance(formula, Junction):
            is_broken = any if formula.is_and else all
            return is_broken(map(self.can_break, formula.parts))
        if isinstance(formula, Linear):
            return not is_met(formula, self.solution)
        return self.known(formula) is False

    def implies_by_cases(self, formula: Formula, depth: int = 3) -> bool:
        """`implies`, but quicker if each case of the assumptions implies one alternative."""
        if not self.solver.is_builtin or not isinstance(formula, Junction):
            return self.implies(formula)
        if self.conflict or self.known(formula):
            return True
        if formula.is_and:
            return all(self.implies_by_cases(part, depth) for part in formula.parts)
        return self._implies_one_of(formula, depth)

    def _implies_one_of(self, choice: Junction, depth: int) -> bool:
        if all(variable.sort.is_data for variable in choice.variables):
            return self.implies(choice)  # arithmetic splits only what its solution violates
        if self.choices and depth:
            _, cases = self.choices[-1]
            return all(self.assume([case]).implies_by_cases(choice, depth - 1) for case in cases)
        likely = [part for part in choice.parts if self.known(part) is not False]
        return any(self.implies(part) for part in likely) or self.implies(choice)

    def model(self) -> dict[Var, int] | None:
        """Values that satisfy the assumptions, if any are found."""
        values = self.solver.decide(self)
        return values if isinstance(values, dict) else None

    def owner(self, location: Var) -> int:
        root = self.find(location)
        return self.owners.get(root, UNALLOCATED if root.is_nil else ANY_OWNER)

    def same(self, left: Var, right: Var) -> bool | None:
        left, right = self.find(left), self.find(right)
        if left is right:
            return True
        if right in self.apart.get(left, ()):
            return False
        of_left = self.owners.get(left, UNALLOCATED if left.is_nil else ANY_OWNER)
        of_right = self.owners.get(right, UNALLOCATED if right.is_nil else ANY_OWNER)
        return None if of_left & of_right else False

    def known(self, formula: Formula) -> bool | None:
        """The formula's truth, if it shows without search."""
        if isinstance(formula, Equal):
            same = self.same(formula.left, formula.right)
            return None if same is None else same == formula.positive
        if isinstance(formula, Owner):
            mask = self.owner(formula.location)
            if not mask & formula.mask:
                return False
            return None if mask & ~formula.mask else True
        if isinstance(formula, Junction):
            result: bool | None = formula.is_and
            for part in formula.parts:
                truth = self.known(part)
                if truth is None:
                    result = None
                elif truth != formula.is_and:
                    return truth
            return result
        if isinstance(formula, Linear):
            return self._known_number(formula)
        if formula in self.constraints:
            return True
        return False if self.constraints and formula.negate() in self.constraints else None

    def _known_number(self, row: Linear) -> bool | None:
        if row.variables[0] in self.constants and all(v in self.constants for v in row.variables):
            return holds(row, self.constants)
        if row.modulus:
            if row in self.numbers:
                return True
            return False if row.negate() in self.numbers else None
        if (pair := _compared(row)) is not None and (same := self.same(*pair)) is not None:
            return same == (row.relation == "=")
        return self._known_by_bounds(row)

    def _known_by_bounds(self, row: Linear) -> bool | None:
        if self.unequal and row.relation != "<=" and (row.terms, row.constant) in self.unequal:
            return row.relation == "!="
        terms, least, most = _interval(row)
        low, high = self.bounds.get(terms, UNBOUNDED)
        if least <= low and high <= most:
            return row.relation != "!="
        if high < least or most < low:
            return row.relation == "!="
        return None

    def _add(self, formula: Formula) -> None:
        if self.conflict:
            return
        truth = None if isinstance(formula, Junction) else self.known(formula)
        if truth is not None:
            self.conflict = not truth
        elif isinstance(formula, Equal):
            self._relate(formula.left, formula.right, formula.positive)
            if formula.left.sort.is_data:
                self.constraints += (formula,)
        elif isinstance(formula, Constraint):
            self.constraints += (formula,)
        elif isinstance(formula, Owner):
            self.owners[self.find(formula.location)] = self.owner(formula.location) & formula.mask
        elif isinstance(formula, Linear):
            self._add_number(formula)
        elif isinstance(formula, Quantified):
            self._add_quantified(formula)
        elif isinstance(formula, Junction) and formula.is_and:
            for part in formula.parts:
                self._add(part)
        elif isinstance(formula, Junction):
            self._add_choice(formula, formula.parts)

    def _relate(self, left: Var, right: Var, is_equal: bool) -> None:
        """Record the relation of two classes of which nothing is known yet."""
        left, right = self.find(left), self.find(right)
        if not is_equal:
            self._keep_apart(left, right)
            return
        left, right = by_seniority(left, right)
        if right in self.owners:
            self.owners[left] = self.owner(left) & self.owners.pop(right)
        for other in self.apart.get(right, ()):
            self._keep_apart(left, other)
        self.parent[right] = left

    def _keep_apart(self, left: Var, right: Var) -> None:
        for one, other in ((left, right), (right, left)):
            if one not in self._copied:
                self._copied.add(one)
                self.apart[one] = set(self.apart.get(one, ()))
            self.apart[one].add(other)

    def _add_number(self, row: Linear) -> None:
        self.numbers.append(row)
        if (pair := _compared(row)) is not None:
            self._relate(*pair, row.relation == "=")
        if row.relation == "!=" and not row.modulus and len(row.terms) == 1:  # as of a tag
            self.unequal |= {(row.terms, row.constant)}
        if row.relation != "!=" and not row.modulus:
            terms, least, most = _interval(row)
            low, high = self.bounds.get(terms, UNBOUNDED)
            self.bounds[terms] = (max(low, least), min(high, most))
            if row.relation == "=":
                self._solve_for_last(row)

    def _solve_for_last(self, equation: Linear) -> None:
        """If all of its variables but one have a value, so has that one."""
        constants = self.constants
        unknowns = [(v, k) for v, k in equation.terms if v not in constants]
        if len(unknowns) == 1:
            total = equation.constant + sum(k * constants.get(v, 0) for v, k in equation.terms)
            [(variable, factor)] = unknowns
            constants[variable], remainder = divmod(-total, factor)
            self.conflict |= remainder != 0

    def _add_quantified(self, formula: Quantified) -> None:
        if formula.is_exists:
            self._add(formula.body.rename({bound: bound.fresh() for bound in formula.bound}))
            return
        exception = eliminate(formula.bound, formula.body.negate(), self.solver.locations)
        if exception is not None:
            self._add(exception.negate())
        elif has_theory(formula) or not all(map(self.solver.is_infinite, formula.bound)):
            self.constraints += (formula,)
        else:
            self.is_hard = True

    def _add_choice(self, origin: Formula, alternatives: tuple[Formula, ...]) -> None:
        if not alternatives:
            self.conflict = True
        elif len(alternatives) == 1:
            self._add(alternatives[0])
        else:
            self.choices.append((origin, alternatives))
            shared = _parts(alternatives[0])
            for alternative in alternatives[1:]:
                keys = {part.key for part in _parts(alternative)} if shared else ()
                shared = tuple([part for part in shared if part.key in keys])
            for part in shared:
                self._add(part)

    def _propagate(self) -> None:
        """Sweeps go back and forth, so a chain of consequences takes two, whichever way it runs."""
        changed, direction = True, 1
        while changed and not self.conflict:
            changed = False
            pending, self.choices = self.choices, []
            for choice in pending[::direction]:
                origin, alternatives = choice
                possible = []
                for alternative in alternatives:
                    truth = self.known(alternative)
                    if truth:
                        break
                    if truth is None:
                        possible.append(alternative)
                else:
                    if len(possible) == len(alternatives):
                        self.choices.append(choice)
                    else:
                        changed = True
                        self._add_choice(origin, tuple(possible))
            self.choices, direction = self.choices[::direction], -direction


def _parts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Junction) and formula.is_and else (formula,)


def _compared(row: Linear) -> tuple[Var, Var] | None:
    """The two variables, if the row only says that they are equal or that they differ."""
    if row.constant or row.modulus or row.relation == "<=" or len(row.terms) != 2:
        return None
    (left, a), (right, b) = row.terms
    return (left, right) if a == -b else None


def _interval(row: Linear) -> tuple[Coefficients, float, float]:
    """A sum with a positive first factor, and the range that the row allows it (or `!=` bans)."""
    if row.relation != "<=":
        return row.terms, -row.constant, -row.constant
    if row.terms[0][1] > 0:
        return row.terms, UNBOUNDED[0], -row.constant
    return opposite(row.terms), row.constant, UNBOUNDED[1]


def is_met(formula: Formula, values: dict[Var, int]) -> bool:
    """Whether these numbers, with zero for any other, are enough to make the formula true."""
    if isinstance(formula, Linear):
        total = formula.constant
        for variable, factor in formula.terms:
            total += values.get(variable, 0) * factor
        if formula.relation == "<=":
            return total <= 0
        remainder = total % formula.modulus if formula.modulus else total
        return (remainder == 0) == (formula.relation == "=")
    if isinstance(formula, Junction):
        if formula.is_and:
            return all(is_met(part, values) for part in formula.parts)
        return any(is_met(part, values) for part in formula.parts)
    return False
