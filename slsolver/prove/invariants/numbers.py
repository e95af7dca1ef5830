"""The arithmetic of each base pair, by abstract interpretation.

A region is a lattice, for equations and parity, with some inequalities. A join keeps the candidate
inequalities that hold on both sides. After a few joins it offers no new ones, which is a widening.
"""

from __future__ import annotations

from math import gcd

from slsolver.logic.formulas import FALSE, Formula, Linear, equal, linear
from slsolver.logic.heaps import Predicate
from slsolver.logic.parameters import GENEROUS_JOINS
from slsolver.logic.symbols import INT, Var
from slsolver.pure.lattice import Lattice, lattice_of
from slsolver.pure.linear import NoSolution, project, sides

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.analysis.base_pairs import BasePair, Choice, PairSearch
    from slsolver.analysis.branches import Branch
    from slsolver.logic.budget import Budget


class _Region:
    """The points of a lattice that meet some inequalities and disequalities."""

    __slots__ = ("bounds", "equations", "forms", "joins", "lattice", "thresholds")

    def __init__(self, lattice: Lattice, bounds: list[Linear], joins: int = 0) -> None:
        self.lattice = lattice
        self.bounds = bounds
        self.joins = joins
        self.thresholds: list[Linear] = []  # simple bounds that hold, though others imply them
        self.equations: list[Linear] = []  # those of the lattice, once `tidied`
        self.forms = {row: self._form(row) for row in bounds if row.relation == "<="}

    def _form(self, row: Linear) -> tuple[int, list[int]]:
        """An inequality in the lattice's own coordinates, where no equation needs attention."""
        constant, *factors = self.lattice.along(row)
        divisor = gcd(*factors) or 1
        return -(-constant // divisor), [factor // divisor for factor in factors]

    def implies(self, row: Linear, budget: Budget) -> bool:
        if row.relation == "!=":
            return row in self.bounds or (
                not row.modulus and any(self.implies(side, budget) for side in sides(row))
            )
        constant, factors = self._form(row)
        if not any(factors):
            return constant <= 0
        forms = self.forms.values()
        if any(others == factors and bound >= constant for bound, others in forms):
            return True
        if len(forms) < 2 or not all(
            any(others[i] * factor > 0 for _, others in forms)
            for i, factor in enumerate(factors)
            if factor
        ):
            return False
        budget.spend(1 + len(forms))
        axes = [Var("step", INT) for _ in factors]
        negated = (1 - constant, [-factor for factor in factors])
        rows = [linear(zip(axes, ks, strict=True), c, "<=") for c, ks in (*forms, negated)]
        try:
            project(_linear(rows), ())
        except NoSolution:
            return True
        return False

    def tidied(self, budget: Budget) -> _Region:
        """Drop the bounds that follow from the others."""
        for row in self.bounds[::-1]:
            self.bounds.remove(row)
            form = self.forms.pop(row, None)
            if not self.implies(row, budget):
                self.bounds.insert(0, row)
                if form is not None:
                    self.forms[row] = form
        self.equations = self.lattice.rows()
        return self


def add_numbers(search: PairSearch, budget: Budget) -> None:
    """Give each pair of a finished search its arithmetic, and drop those that no integers fit."""
    rules = [(p, *rule) for p in search.branches for rule in search.rules(p)]
    for predicate in search.branches:
        for pair in search.pairs[predicate]:
            pair.numbers = None
    regions: dict[BasePair, _Region] = {}
    stale = dict.fromkeys(range(len(rules)))
    while stale:
        number = next(iter(stale))
        del stale[number]
        predicate, branch, choice, pair = rules[number]
        rows = _premises(predicate, branch, choice)
        if rows is None:
            continue
        region = _widened(regions.get(pair), rows, predicate, search.branches[predicate], budget)
        if region is not regions.get(pair) and region is not None:
            regions[pair] = region
            pair.numbers = region.equations + region.bounds
            stale.update({n: None for n, rule in enumerate(rules) if pair in rule[2]})
    for predicate in search.branches:
        search.pairs[predicate] = [pair for pair in search.pairs[predicate] if pair in regions]


def _premises(predicate: Predicate, branch: Branch, choice: Choice) -> list[Linear] | None:
    """The arithmetic of a branch and its calls, or None if a call has no values yet."""
    found = [*branch.rest, *[equal(a, b) for a, b in branch.aliases.equal if a.sort is INT]]
    found += [equal(a, b, False) for a, b in branch.aliases.apart if a.sort is INT]
    sizes = [Var("size", INT) for _ in range(len(choice) + branch.is_open)]
    for (callee, args), pair, size in zip(branch.calls, choice, sizes, strict=False):
        if pair is None:
            continue
        if pair.numbers is None:
            return None
        renaming = dict(zip((*callee.params, callee.size), (*args, size), strict=True))
        rows = pair.numbers or _linear(pair.comparisons())
        found += [row.rename(renaming) for row in rows]
    found += [linear([(size, -1)], 0, "<=") for size in sizes]
    found.append(linear([(predicate.size, -1), *[(s, 1) for s in sizes]], len(branch.cells), "="))
    return None if FALSE in found else _linear(found)


def _widened(
    old: _Region | None,
    premises: list[Linear],
    predicate: Predicate,
    branches: list[Branch],
    budget: Budget,
) -> _Region | None:
    """A region that holds `old` and what the premises allow: `old` itself if that is enough."""
    keep = [predicate.size, *[param for param in predicate.params if param.sort is INT]]
    budget.spend(2 + len(premises))
    try:
        rows, _ = project(premises, keep)
        project(rows, ())  # what is kept may contradict itself too
    except NoSolution:
        return old
    if (lattice := lattice_of([*premises, *rows], keep)) is None:  # bounds may meet in an equation
        return old
    added = _Region(lattice, [row for row in rows if row.relation != "="])
    if old is None:
        first = _halves([row for row in rows if len(row.terms) == 1]) + added.bounds
        guesses = dict.fromkeys([*_thresholds(keep, branches), *first])
        added.thresholds = [row for row in guesses if added.implies(row, budget)]
        return added.tidied(budget)
    broken = [row for row in old.equations if not lattice.satisfies(row)]
    kept = [row for row in old.bounds if added.implies(row, budget)]
    if not broken and len(kept) == len(old.bounds):
        return old
    joined = old.lattice.join(lattice)
    halves = _halves(broken)
    candidates = halves.copy()
    if old.joins < GENEROUS_JOINS:
        incoming = _halves([row for row in rows if not _is_among(row, joined)]) + added.bounds
        sizes = old.lattice.constant(predicate.size), lattice.constant(predicate.size)
        candidates += incoming + _slopes(old.bounds + halves, incoming, predicate.size, *sizes)
    candidates += old.thresholds
    budget.spend(4 + len(candidates) // 2)
    for row in dict.fromkeys(candidates):
        if row not in kept and old.implies(row, budget) and added.implies(row, budget):
            kept.append(row)
    region = _Region(joined, kept, old.joins + 1)
    region.thresholds = [row for row in old.thresholds if row in kept]
    return region.tidied(budget)


def _is_among(row: Linear, lattice: Lattice) -> bool:
    return row.relation == "=" and lattice.satisfies(row)


def _halves(rows: Iterable[Linear]) -> list[Linear]:
    """The two inequalities of each equation."""
    return [
        Linear(tuple([(v, sign * k) for v, k in row.terms]), sign * row.constant, "<=", 0)
        for row in rows
        if row.relation == "=" and not row.modulus
        for sign in (1, -1)
    ]


def _slopes(
    before: list[Linear], after: list[Linear], size: Var, first: int | None, second: int | None
) -> list[Linear]:
    """Where a bound moves between two sizes, the guess that it goes on moving at that rate."""
    if first is None or second is None or first == second:
        return []
    run = abs(second - first)
    constants = {row.terms: row.constant for row in before if row.relation == "<="}
    guesses = []
    for row in after:
        start = constants.get(row.terms, row.constant)
        if row.relation == "<=" and start != row.constant and size not in row.variables:
            rise = (row.constant - start) * (1 if second > first else -1)
            terms = [*[(v, k * run) for v, k in row.terms], (size, rise)]
            guesses.append(linear(terms, start * run - rise * first, "<="))
    return _linear(guesses)


def _thresholds(keep: list[Var], branches: list[Branch]) -> list[Linear]:
    signs = [linear([(keep[0], -1)], 1, "<="), *[linear([(v, -1)], 0, "<=") for v in keep]]
    guards = [row for branch in branches for row in _linear(branch.rest) if row.relation == "<="]
    signs += [linear([(keep[0], 1), (v, -1)], 0, "<=") for v in keep[1:]]  # each cell adds to it
    return _linear(signs) + [row for row in guards if all(v in keep for v in row.variables)]


def _linear(formulas: Iterable[Formula]) -> list[Linear]:
    return [formula for formula in formulas if isinstance(formula, Linear)]
