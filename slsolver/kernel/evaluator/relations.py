"""Predicates that allocate nothing, as relations on a few values, held in decision diagrams.

Every variable ranges over `domain` only, so a tuple that is found does satisfy the predicate, and
one that is not found may satisfy it all the same. A case with one recursive call is a step between
tuples. Each round of the fixed point squares the steps, so 2^n unfoldings take n rounds.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.arrangement import arrange
from slsolver.kernel.evaluator.bdd import ALWAYS, NEVER, Diagrams
from slsolver.kernel.evaluator.heap_free import callees
from slsolver.logic.budget import Budget
from slsolver.logic.formulas import Formula, Junction, Quantified, holds
from slsolver.logic.heaps import Predicate, SymbolicHeap
from slsolver.logic.symbols import Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from typing import Any

    from slsolver.kernel.evaluator.heap_free import Cases

    Steps = dict[tuple[Predicate, Predicate], int]

# A variable has three copies, for the tuple of a caller, of its callee, and of a call in between.
CALLER, CALLEE, BETWEEN = range(3)


class Relations:
    """`fixed` gives the variables that are constants. Any method may raise `bdd.TooLarge`."""

    def __init__(
        self, cases: Cases, fixed: Mapping[Var, Any], domain: Sequence[int], budget: Budget
    ) -> None:
        self.cases = cases
        self.fixed = fixed
        self.domain = domain
        self.width = (len(domain) - 1).bit_length()
        self.bdd = Diagrams(budget)
        self._groups: dict[Predicate, _Group] = {}

    def contains(self, predicate: Predicate, args: Sequence[int]) -> bool:
        return self.group(predicate).applied(predicate, [self.code(arg) for arg in args]) == ALWAYS

    def example(self, predicate: Predicate) -> list[int] | None:
        group = self.group(predicate)
        if group.found[predicate] == NEVER:
            return None
        levels = self.bdd.example(group.found[predicate])
        bits = [[level in levels for level in group.levels(p)] for p in predicate.params]
        return [self.decode(sum([bit << i for i, bit in enumerate(code)])) for code in bits]

    def group(self, predicate: Predicate) -> _Group:
        """The solved group of predicates that are mutually recursive with this one."""
        if predicate not in self._groups:
            reached = callees(predicate, self.cases)
            others = [p for p in reached if p not in self._groups and p is not predicate]
            members = [predicate, *[p for p in others if predicate in callees(p, self.cases)]]
            group = _Group(self, members)
            group.solve()
            self._groups.update(dict.fromkeys(members, group))
        return self._groups[predicate]

    def code(self, value: int) -> list[int] | None:
        if value not in self.domain:
            return None
        return [self.domain.index(value) >> i & 1 for i in range(self.width)]

    def decode(self, number: int) -> int:
        return self.domain[min(number, len(self.domain) - 1)]


class _Group:
    def __init__(self, relations: Relations, members: list[Predicate]) -> None:
        self.relations = relations
        self.bdd = relations.bdd
        self.found = dict.fromkeys(members, NEVER)  # over the CALLER copies of the parameters
        self.cases = [(member, case) for member in members for case in relations.cases(member)]
        variables = [param for member in members for param in member.params]
        variables += [v for _, case in self.cases for v in case.variables()]
        fixed = relations.fixed
        chains = [[v for v in chain if v not in fixed] for chain in self._chains()]
        order = arrange([v for v in variables if v not in fixed], chains)
        self.positions = {variable: position for position, variable in enumerate(order)}

    def _chains(self) -> list[list[Var]]:
        chains: list[list[Var]] = []
        for _, case in self.cases:
            chains += [list(formula.variables) for formula in case.pure]
            for atom in case.atoms:
                assert isinstance(atom.symbol, Predicate)
                pairs = list(zip(atom.symbol.params, atom.args, strict=True))
                if atom.symbol in self.found:
                    chains += map(list, pairs)
                else:
                    positions = self.relations.group(atom.symbol).positions
                    chains.append(
                        [a for _, a in sorted(pairs, key=lambda pair: positions[pair[0]])]
                    )
        return chains

    def solve(self) -> None:
        bdd, found = self.bdd, self.found
        steps: Steps = {}
        for member, case in self.cases:
            calls = [atom.symbol for atom in case.atoms if atom.symbol in found]
            if len(calls) == 1 and isinstance(callee := calls[0], Predicate):
                step = self._case(member, case, as_step=True)
                steps[member, callee] = bdd.either(steps.get((member, callee), NEVER), step)
        is_recursive = any(atom.symbol in found for _, case in self.cases for atom in case.atoms)
        while True:
            before = found.copy()
            for member, case in self.cases:
                found[member] = bdd.either(found[member], self._case(member, case, as_step=False))
            if found == before or not is_recursive:
                return
            for (member, callee), step in steps.items():
                tuples = self._move(found[callee], callee, CALLER, CALLEE)
                reached = bdd.join(step, tuples, self._all_levels(callee.params, CALLEE))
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
                        self._all_levels(middle.params, BETWEEN),
                    )
                    earlier = squared.get((member, callee), NEVER)
                    squared[member, callee] = self.bdd.either(earlier, both)
        return squared

    def _case(self, member: Predicate, case: SymbolicHeap, as_step: bool) -> int:
        """The tuples that a case gives. As a step, it relates them to the recursive call's."""
        parts = [(self._formula(formula, {}), formula.variables) for formula in case.pure]
        for atom in case.atoms:
            callee = atom.symbol
            assert isinstance(callee, Predicate)
            if as_step and callee in self.found:
                for param, arg in zip(callee.params, atom.args, strict=True):
                    parts.append((self._same(self._bits(param, CALLEE), self._bits(arg)), (arg,)))
            else:
                group = self if callee in self.found else self.relations.group(callee)
                parts.append((group.applied(callee, list(map(self._bits, atom.args))), atom.args))
        parts.sort(key=lambda part: -self.bdd.nodes[part[0]][0])  # from the bottom up
        last_use = {v: index for index, (_, used) in enumerate(parts) for v in used}
        result = ALWAYS
        for index, (diagram, used) in enumerate(parts):
            done = [v for v in used if last_use[v] == index and v in self.positions]
            hidden = self._all_levels([v for v in done if v not in member.params], CALLER)
            result = self.bdd.join(result, diagram, hidden)
        return result

    def _formula(self, formula: Formula, values: dict[Var, int]) -> int:
        """A literal is expanded by its truth table. `values` is the row so far."""
        relations = self.relations
        if isinstance(formula, Quantified):
            return NEVER
        if isinstance(formula, Junction):
            combine = self.bdd.both if formula.is_and else self.bdd.either
            result = ALWAYS if formula.is_and else NEVER
            for part in formula.parts:
                result = combine(result, self._formula(part, values))
            return result
        variable = next((v for v in formula.variables if v not in values), None)
        if variable is None:
            self.bdd.budget.spend()
            return ALWAYS if holds(formula, values) else NEVER
        if variable in relations.fixed:
            return self._formula(formula, values | {variable: relations.fixed[variable]})
        rows = [values | {variable: relations.decode(code)} for code in range(1 << relations.width)]
        table = [self._formula(formula, row) for row in rows]
        for bit in map(self.bdd.bit, self.levels(variable)):
            table = [self.bdd.choose(bit, table[i + 1], table[i]) for i in range(0, len(table), 2)]
        return table[0]

    def applied(self, member: Predicate, args: Sequence[list[int] | None]) -> int:
        """The member's relation on arguments given by their bits, or None if outside the domain."""
        bits: dict[int, int] = {}
        for param, arg in zip(member.params, args, strict=True):
            if arg is None:
                return NEVER
            bits.update(zip(self.levels(param), arg, strict=True))
        return self.bdd.substitute(self.found[member], bits)

    def _same(self, first: list[int] | None, second: list[int] | None) -> int:
        if first is None or second is None:
            return NEVER
        bdd, result = self.bdd, ALWAYS
        for a, b in zip(first, second, strict=True):
            result = bdd.both(result, bdd.choose(a, b, bdd.choose(b, NEVER, ALWAYS)))
        return result

    def _move(self, diagram: int, member: Predicate, source: int, target: int) -> int:
        levels = self._all_levels(member.params, source)
        return self.bdd.substitute(diagram, {n: self.bdd.bit(n - source + target) for n in levels})

    def _bits(self, variable: Var, copy: int = CALLER) -> list[int] | None:
        if variable in self.relations.fixed:
            return self.relations.code(self.relations.fixed[variable])
        return [self.bdd.bit(level) for level in self.levels(variable, copy)]

    def levels(self, variable: Var, copy: int = CALLER) -> list[int]:
        width = self.relations.width
        return [3 * (self.positions[variable] * width + bit) + copy for bit in range(width)]

    def _all_levels(self, variables: Sequence[Var], copy: int) -> set[int]:
        return {level for variable in variables for level in self.levels(variable, copy)}
