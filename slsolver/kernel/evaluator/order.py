"""The order in which to try the parts of a case: what is cheap and determined comes first.

Any order gives the same answer, so nothing here is trusted.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.rules import VALUE, Opaque, Rule, Rules
from slsolver.logic.formulas import Formula, Linear
from slsolver.logic.heaps import Atom, SymbolicHeap
from slsolver.logic.symbols import INT, Var

(TEST, CELL, CALL, ROOTED_CALL, CELL_BY_FIELD, LED_CALL, BLIND_CELL, BLIND_CALL, LATE) = range(9)


class Order:
    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self._roots: dict[Rule, set[int]] = {}

    def of(self, rule: Rule, case: SymbolicHeap, given: list[Var]) -> list[Atom | Formula]:
        known = {*given, *[v for a in case.atoms for v in a.args if v in self.rules.fixed]}
        waiting: list[Atom | Formula] = [*case.pure, *case.atoms]
        ordered: list[Atom | Formula] = []
        # A definition takes a cell before it recurses, so that the heap bounds the recursion.
        owes_cell = rule.function is not None and any(atom.is_cell for atom in case.atoms)
        while waiting:
            self.rules.judge.budget.spend(1 + len(waiting) // 16)
            ranks = [self._rank(part, known, owes_cell) for part in waiting]
            best = min(ranks)
            if best > CALL:  # one at a time, since each may help the others
                chosen = ranks.index(best)
                ranks = [best + (index != chosen) for index in range(len(ranks))]
            for part, rank in zip(waiting, ranks, strict=True):
                if rank == best:
                    ordered.append(part)
                    known.update(part.args if isinstance(part, Atom) else part.variables)
            waiting = [part for part, rank in zip(waiting, ranks, strict=True) if rank != best]
            owes_cell = owes_cell and best not in (CELL, CELL_BY_FIELD, BLIND_CELL)
        return ordered

    def _rank(self, part: Atom | Formula, known: set[Var], owes_cell: bool) -> int:
        if isinstance(part, Formula):
            solves = isinstance(part, Linear) and part.relation == "="
            return TEST if sum([v not in known for v in part.variables]) <= solves else LATE
        symbol, args = part.symbol, part.args
        if part.is_cell:
            if args[0] in known:
                return CELL
            return BLIND_CELL if known.isdisjoint(args) else CELL_BY_FIELD
        if isinstance(symbol, Rule):
            if owes_cell:
                return BLIND_CALL
            if known.issuperset(args):
                return CALL
            if any(args[index] in known for index in self._root_positions(symbol)):
                return ROOTED_CALL
            return LED_CALL if any(v in known and v.sort is not INT for v in args) else BLIND_CALL
        if isinstance(symbol, Opaque) and symbol.role is VALUE and known.issuperset(args[:-1]):
            return TEST
        return LATE

    def _root_positions(self, rule: Rule) -> set[int]:
        """The parameters at which the rule starts to read the heap."""
        if rule not in self._roots:
            self._roots[rule] = set()
            atoms = [atom for case in self.rules.cases(rule) for atom in case.atoms]
            starts = [atom.args[0] for atom in atoms if atom.is_cell] or [
                atom.args[index]
                for atom in atoms
                if isinstance(atom.symbol, Rule)
                for index in self._root_positions(atom.symbol)
            ]
            self._roots[rule] = {i for i, param in enumerate(rule.params) if param in starts}
        return self._roots[rule]
