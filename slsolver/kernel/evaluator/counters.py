"""Counters: predicates that recurse and never allocate, as relations in decision diagrams.

Every variable ranges over a few values only, so a tuple that is found does satisfy the predicate,
and one that is not found may satisfy it all the same. A clause with one recursive call is a step
between tuples. Each round of the fixed point squares the steps, so 2^n unfoldings take n rounds.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.bdd import ALWAYS, NEVER, Diagrams, TooLarge
from slsolver.kernel.evaluator.clauses import CALL, Clause, Procedure, Program
from slsolver.kernel.evaluator.definitions import operands
from slsolver.kernel.evaluator.values import are_well_sorted
from slsolver.kernel.hints.arrangement import domains, positions
from slsolver.kernel.terms.expressions import Expression
from slsolver.kernel.terms.symbols import Sort, Var
from slsolver.kernel.terms.walks import reachable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from slsolver.kernel.terms.model import Value

    Steps = dict[tuple[Procedure, Procedure], int]
    Bits = list[int] | None  # diagrams for the bits of a value's number; None if it has no number

MAX_DOMAINS = 4  # more than this, and the predicate is doing arithmetic
# A variable has three copies, for the tuple of a caller, of its callee, and of a call in between.
CALLER, CALLEE, BETWEEN = range(3)


class Counters:
    def __init__(self, program: Program) -> None:
        self.program = program
        self._relations: dict[object, Relations] = {}

    def derives(self, predicate: Procedure, args: list[Any]) -> bool:
        values = domains(self.program, predicate, args)
        key = frozenset((sort, frozenset(each)) for sort, each in values.items())
        if key not in self._relations:
            if len(self._relations) == MAX_DOMAINS or not are_well_sorted(values.items()):
                return False
            self._relations[key] = Relations(self.program, values)
        try:
            return self._relations[key].contains(predicate, args)
        except TooLarge:
            return False


class Relations:
    """`domains` has the values of each sort. Any method may raise `TooLarge`."""

    def __init__(self, program: Program, domains: dict[Sort, list[Value]]) -> None:
        self.program = program
        self.domains = domains
        self.width = (max(map(len, domains.values()), default=1) - 1).bit_length()
        self.bdd = Diagrams(program.semantics.budget)
        self._groups: dict[Procedure, Group] = {}

    def contains(self, predicate: Procedure, args: Sequence[Value]) -> bool:
        bits = [self.code(p.sort, arg) for p, arg in zip(predicate.params, args, strict=True)]
        return self.group(predicate).applied(predicate, bits) == ALWAYS

    def group(self, predicate: Procedure) -> Group:
        """The solved group of predicates that are mutually recursive with this one."""
        if predicate not in self._groups:
            callees = self.program.callees
            others = [p for p in reachable([predicate], callees) if p not in self._groups]
            members = [p for p in others if predicate in reachable([p], callees)]
            group = Group(self, members)
            group.solve()
            self._groups.update(dict.fromkeys(group.found, group))
        return self._groups[predicate]

    def code(self, sort: Sort, value: Value) -> Bits:
        if value not in self.domains[sort]:
            return None
        return [self.domains[sort].index(value) >> bit & 1 for bit in range(self.width)]

    def decode(self, sort: Sort, number: int) -> Value:
        return self.domains[sort][number % len(self.domains[sort])]


class Group:
    def __init__(self, relations: Relations, members: list[Procedure]) -> None:
        self.relations = relations
        self.bdd = relations.bdd
        self.found = dict.fromkeys(members, NEVER)  # over the CALLER copies of the parameters
        self.clauses = [(m, clause) for m in members for clause in relations.program.clauses(m)]
        variables = [param for member in members for param in member.params]
        variables += [v for _, clause in self.clauses for goal in clause.goals for v in goal.args]
        hint = positions(self.clauses, lambda callee: relations.group(callee).positions)
        order = sorted(dict.fromkeys(variables), key=lambda variable: hint.get(variable, -1))
        self.positions = {variable: position for position, variable in enumerate(order)}

    def solve(self) -> None:
        bdd, found = self.bdd, self.found
        steps: Steps = {}
        for member, clause in self.clauses:
            calls = [goal.subject for goal in clause.goals if goal.subject in found]
            if len(calls) == 1:
                [callee] = calls
                step = self._clause(member, clause, as_step=True)
                steps[member, callee] = bdd.either(steps.get((member, callee), NEVER), step)
        is_recursive = any(g.subject in found for _, clause in self.clauses for g in clause.goals)
        while True:
            before = found.copy()
            for member, clause in self.clauses:
                found[member] = bdd.either(
                    found[member], self._clause(member, clause, as_step=False)
                )
            if found == before or not is_recursive:
                return
            for (member, callee), step in steps.items():
                tuples = self._move(found[callee], callee, CALLER, CALLEE)
                reached = bdd.join(step, tuples, self.levels(callee.params, CALLEE))
                found[member] = bdd.either(found[member], reached)
            steps = self._square(steps)

    def _square(self, steps: Steps) -> Steps:
        squared: Steps = {}
        for (member, middle), first in steps.items():
            for (start, callee), second in steps.items():
                if start is middle:
                    both = self.bdd.join(
                        self._move(first, middle, CALLEE, BETWEEN),
                        self._move(second, middle, CALLER, BETWEEN),
                        self.levels(middle.params, BETWEEN),
                    )
                    earlier = squared.get((member, callee), NEVER)
                    squared[member, callee] = self.bdd.either(earlier, both)
        return squared

    def _clause(self, member: Procedure, clause: Clause, as_step: bool) -> int:
        """The tuples that a clause gives. As a step, it relates them to the recursive call's."""
        parts: list[tuple[int, Sequence[Var]]] = []
        for goal in clause.goals:
            if goal.kind != CALL:
                parts.append((self._formula(goal.subject, {}), goal.args))
                continue
            callee, args = goal.subject, [self._argument(clause, arg) for arg in goal.args]
            if as_step and callee in self.found:
                for param, bits, arg in zip(callee.params, args, goal.args, strict=True):
                    parts.append((self._same(self._bits(param, CALLEE), bits), [arg]))
            else:
                group = self if callee in self.found else self.relations.group(callee)
                parts.append((group.applied(callee, args), goal.args))
        parts.sort(key=lambda part: -self.bdd.levels[part[0]])  # from the bottom up
        last_use = {v: index for index, (_, used) in enumerate(parts) for v in used}
        result = ALWAYS
        for index, (diagram, used) in enumerate(parts):
            done = [v for v in used if last_use[v] == index and v not in member.params]
            result = self.bdd.join(result, diagram, self.levels(done, CALLER))
        return result

    def _formula(self, term: Expression, row: dict[Var, Value]) -> int:
        """An atom is expanded by its truth table, of which `row` is a row so far."""
        relations, bdd = self.relations, self.bdd
        for op, combine, result in (("and", bdd.both, ALWAYS), ("or", bdd.either, NEVER)):
            if not row and len(parts := operands(op, term)) > 1:
                for part in parts:
                    result = combine(result, self._formula(part, row))
                return result
        variable = next((v for v in term.variables if v not in row), None)
        if variable is None:
            return ALWAYS if relations.program.semantics.value(term, row, {}) == 1 else NEVER
        values = [relations.decode(variable.sort, code) for code in range(1 << relations.width)]
        table = [self._formula(term, row | {variable: value}) for value in values]
        for bit in self._bits(variable, CALLER):
            table = [bdd.choose(bit, table[i + 1], table[i]) for i in range(0, len(table), 2)]
        return table[0]

    def applied(self, member: Procedure, args: Sequence[Bits]) -> int:
        """The member's relation on these arguments."""
        bits: dict[int, int] = {}
        for param, arg in zip(member.params, args, strict=True):
            if arg is None:
                return NEVER
            bits.update(zip(sorted(self.levels([param], CALLER)), arg, strict=True))
        return self.bdd.substitute(self.found[member], bits)

    def _same(self, first: list[int], second: Bits) -> int:
        bdd, result = self.bdd, NEVER if second is None else ALWAYS
        for a, b in zip(first, second or (), strict=False):
            result = bdd.both(result, bdd.choose(a, b, bdd.choose(b, NEVER, ALWAYS)))
        return result

    def _move(self, diagram: int, member: Procedure, source: int, target: int) -> int:
        levels = self.levels(member.params, source)
        return self.bdd.substitute(diagram, {n: self.bdd.bit(n - source + target) for n in levels})

    def _argument(self, clause: Clause, variable: Var) -> Bits:
        if variable in clause.constants:
            return self.relations.code(variable.sort, clause.constants[variable])
        return self._bits(variable, CALLER)

    def _bits(self, variable: Var, copy: int) -> list[int]:
        return [self.bdd.bit(level) for level in sorted(self.levels([variable], copy))]

    def levels(self, variables: Iterable[Var], copy: int) -> set[int]:
        width = self.relations.width
        return {3 * (self.positions[v] * width + i) + copy for v in variables for i in range(width)}
