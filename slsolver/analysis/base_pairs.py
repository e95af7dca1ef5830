"""The base pairs of a group of mutually recursive predicates, as a least fixed point.

    ls(a, b) := a = b | exists c. a != b & a->c * ls(c, b)
    its pairs: `a = b`, and `a != b` with `a` allocated

The result is exact while it stays within `width` pairs a predicate. Beyond that, pairs are merged
and calls are ignored, which can only make it weaker.
"""

from __future__ import annotations

from slsolver.analysis.aliasing import Aliases, Aliasing
from slsolver.kernel.terms.formulas import INSIDE, Formula, Linear, Owner, equal
from slsolver.kernel.terms.heaps import Predicate
from slsolver.logic.fixpoint import Fixpoint
from slsolver.logic.parameters import COMBINATIONS_PER_PAIR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping

    from slsolver.analysis.branches import Branch
    from slsolver.kernel.terms.symbols import Var
    from slsolver.logic.budget import Budget


class BasePair:
    """One alternative of an invariant. `is_empty` is None when it is not known or not wanted."""

    __slots__ = ("aliases", "is_empty", "numbers", "state")

    def __init__(self, aliases: Aliases, is_empty: bool | None) -> None:
        self.aliases = aliases
        self.is_empty = is_empty
        self.numbers: list[Linear] | None = []  # None while no integers are known to fit
        self.state = Aliasing()
        self.state.add(aliases)

    def comparisons(self) -> list[Formula]:
        return self.aliases.comparisons()

    def formulas(self) -> list[Formula]:
        addresses = self.aliases.allocated
        found = self.comparisons() + [Owner(address, INSIDE) for address in addresses]
        for index, address in enumerate(addresses):
            found += [equal(a, address, False) for a in addresses[:index] if a.sort is address.sort]
        return found + list(self.numbers or ())


# A pair for each call of a branch, or None for a call that is ignored.
Choice = tuple[BasePair | None, ...]


class PairSearch:
    """Finds the `pairs` of the predicates of `branches`, given those of others that they call.

    With `for_numbers`, a pair that implies another is kept, as its arithmetic may be different.
    """

    def __init__(
        self,
        branches: Mapping[Predicate, list[Branch]],
        known: Mapping[Predicate, list[BasePair]],
        width: float,
        for_numbers: bool,
        budget: Budget,
    ) -> None:
        self.branches = branches
        self.pairs: Fixpoint[Predicate, list[BasePair]] = Fixpoint(known)
        self.pairs.update({predicate: [] for predicate in branches})
        self.width = width
        self.for_numbers = for_numbers
        self.budget = budget
        self.is_exact = True
        self._merged: set[Predicate] = set()
        self._rules = [(p, branch) for p in branches for branch in branches[p]]
        self._used: dict[Branch, set[BasePair]] = {}  # in the branch's last run

    def run(self) -> None:
        for _ in self.saturate():
            pass

    def saturate(self) -> Iterator[None]:
        """Derive from new pairs until there are none. Yields where it can pause."""
        for predicate, branch in self.pairs.stale(self._rules):
            old = self._used.get(branch)
            self._used[branch] = {
                pair for callee, _ in branch.calls for pair in self.pairs.read(callee) or ()
            }
            for derivation in self._derivations(branch, old):
                if derivation is None:
                    yield
                else:
                    self._derived(predicate, branch, *derivation)

    def rules(self, predicate: Predicate) -> Iterator[tuple[Branch, Choice, BasePair]]:
        """Each way to derive the predicate from the final pairs, and a pair that covers it."""
        pairs = self.pairs[predicate]
        by_key = {(pair.aliases.key, pair.is_empty): pair for pair in pairs}
        for branch in self.branches[predicate]:
            for choice, state in filter(None, self._derivations(branch, None)):
                aliases = state.restricted(predicate.params)
                if (pair := by_key.get((aliases.key, self._is_empty(branch, choice)))) is None:
                    pair = next((pair for pair in pairs if state.entails(pair.aliases)), None)
                if pair is not None:
                    yield branch, choice, pair

    def _derivations(
        self, branch: Branch, old: set[BasePair] | None
    ) -> Iterator[tuple[Choice, Aliasing] | None]:
        """The choices that fit together, but those of `old` pairs only. None is a pause."""

        def is_old(choice: Choice) -> bool:
            return old is not None and old.issuperset(choice)

        start = Aliasing().extended(branch.aliases)
        partial: list[tuple[Choice, Aliasing]] = [((), start)] if start else []
        options = [self.pairs[callee] for callee, _ in branch.calls]
        new = [_without(pairs, old) for pairs in options]
        for index, (callee, args) in enumerate(branch.calls):
            if len(partial) * len(options[index]) > COMBINATIONS_PER_PAIR * self.width:
                self.is_exact = False
                partial = [((*choice, None), state) for choice, state in partial]
                continue
            renaming = dict(zip(callee.params, args, strict=True))
            is_last_chance = not any(new[index + 1 :])  # to choose a pair that is new
            before, partial = partial, []
            for choice, state in before:
                pairs = new[index] if is_last_chance and is_old(choice) else options[index]
                self.budget.spend(len(pairs) // 2)
                for pair in pairs:
                    if extended := state.extended(pair.aliases, renaming):
                        partial.append(((*choice, pair), extended))
                yield None
        self.budget.spend(1 + len(partial) // 2)
        yield from [(choice, state) for choice, state in partial if not is_old(choice)]

    def _is_empty(self, branch: Branch, choice: Choice) -> bool | None:
        if not self.for_numbers:
            return None
        parts = [pair.is_empty if pair else None for pair in choice]
        if branch.cells or False in parts:
            return False
        return None if branch.is_open or None in parts else True

    def _derived(
        self, predicate: Predicate, branch: Branch, choice: Choice, state: Aliasing
    ) -> None:
        aliases, is_empty = state.restricted(predicate.params), self._is_empty(branch, choice)
        pairs = self.pairs[predicate]
        if any(pair.aliases.key == aliases.key and pair.is_empty == is_empty for pair in pairs):
            return
        new = BasePair(aliases, is_empty)
        if not self.for_numbers or predicate in self._merged:
            self.budget.spend(len(pairs) // 8)
            if any(new.state.entails(pair.aliases) for pair in pairs):
                return
            pairs = [pair for pair in pairs if not pair.state.entails(aliases)]
        pairs = [*pairs, new]
        if len(pairs) > self.width or predicate in self._merged:
            self.is_exact = False
            self._merged.add(predicate)
            pairs = [_common(predicate, pairs)]
        self._update(predicate, pairs)

    def _update(self, predicate: Predicate, pairs: list[BasePair]) -> None:
        self.pairs.write(predicate, pairs)


def _without(pairs: list[BasePair], old: set[BasePair] | None) -> list[BasePair]:
    return [pair for pair in pairs if pair not in old] if old else pairs


def _common(predicate: Predicate, pairs: list[BasePair]) -> BasePair:
    """A pair that each of these implies."""
    first = pairs[0].state
    common = Aliasing()
    for index, left in enumerate(predicate.params):
        for right in (left.sort.nil, *predicate.params[:index]):
            for fact in (Aliases(equal=((left, right),)), Aliases(apart=((left, right),))):
                if first.entails(fact) and all(pair.state.entails(fact) for pair in pairs):
                    common.add(fact)
    addresses: tuple[Var, ...] = ()
    for param in predicate.params:
        fact = Aliases(allocated=(*addresses, param))
        if all(pair.state.entails(fact) for pair in pairs):
            addresses = fact.allocated
    common.add(Aliases(allocated=addresses))
    return BasePair(common.restricted(predicate.params), None)
