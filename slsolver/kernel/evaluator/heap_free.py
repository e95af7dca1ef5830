"""Counters: predicates that recurse and never touch the heap, which so cannot bound them."""

from __future__ import annotations

from slsolver.logic.heaps import Cell, Predicate
from slsolver.logic.symbols import BOOL, INT, Sort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from slsolver.kernel.evaluator.judge import Judge
    from slsolver.kernel.evaluator.relations import Relations
    from slsolver.logic.heaps import Symbol, SymbolicHeap

    Cases = Callable[[Predicate], tuple[SymbolicHeap, ...]]

MAX_DOMAINS = 4  # more than this, and the predicate is doing arithmetic


def _reached(predicate: Predicate, cases: Cases) -> Iterator[Symbol]:
    seen, pending = set(), [predicate]
    for caller in pending:
        for symbol in [atom.symbol for case in cases(caller) for atom in case.atoms]:
            if symbol not in seen:
                seen.add(symbol)
                yield symbol
                if isinstance(symbol, Predicate):
                    pending.append(symbol)


def callees(predicate: Predicate, cases: Cases) -> list[Predicate]:
    """Those that it calls, directly or not."""
    return [symbol for symbol in _reached(predicate, cases) if isinstance(symbol, Predicate)]


def is_counter(predicate: Predicate, cases: Cases) -> bool:
    if not all(isinstance(symbol, Predicate) for symbol in _reached(predicate, cases)):
        return False
    return any(callee in _reached(callee, cases) for callee in callees(predicate, cases))


def may_take(predicate: Predicate, cases: Cases, sorts: set[Sort]) -> bool:
    """False if no unfolding has a cell at an address of one of these sorts."""
    symbols = [s for s in _reached(predicate, cases) if not isinstance(s, Predicate)]
    if not all(isinstance(symbol, Cell) for symbol in symbols):
        return True  # any heap, or an opaque term
    return sorts <= {symbol.sorts[0] for symbol in symbols}


class Counters:
    """The evaluator's short cut through them, by `relations` on the values of their arguments."""

    def __init__(self, judge: Judge) -> None:
        self.judge = judge
        self._is_counter: dict[Predicate, bool] = {}
        self._relations: dict[tuple[int, ...], Relations] = {}

    def includes(self, rule: Predicate) -> bool:
        if rule not in self._is_counter:
            self._is_counter[rule] = is_counter(rule, self.judge.rules.cases)
        return self._is_counter[rule]

    def derives(self, rule: Predicate, args: list[Any]) -> bool:
        """If so, the rule holds of the empty heap. If not, it still may."""
        from slsolver.kernel.evaluator.bdd import TooLarge
        from slsolver.kernel.evaluator.relations import Relations

        if not all(isinstance(arg, int) for arg in args):
            return False
        judge, domain = self.judge, self._domain(rule, args)
        if domain not in self._relations:
            if len(self._relations) == MAX_DOMAINS:
                return False
            rules = judge.rules
            self._relations[domain] = Relations(rules.cases, rules.fixed, domain, judge.budget)
        relations = self._relations[domain]
        relations.bdd.budget = judge.budget
        try:
            return relations.contains(rule, args)
        except TooLarge:
            return False

    def _domain(self, rule: Predicate, args: list[int]) -> tuple[int, ...]:
        sorts = {sort for callee in callees(rule, self.judge.rules.cases) for sort in callee.sorts}
        nils: list[Any] = [self.judge.constants[s.nil] for s in self.judge.layout if s in sorts]
        values = {*args, *nils, *((0, 1) if sorts & {INT, BOOL} else ())}
        while len(values) < 2:
            values.add(max(values, default=0) + 1)
        return tuple(sorted(values))
