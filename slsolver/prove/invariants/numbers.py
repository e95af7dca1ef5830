"""The arithmetic of each base pair, by abstract interpretation.

    even(a, n) := a = nil & n = 0 | exists b, c. a->b * b->c * even(c, n - 2)
    where `a` is allocated: n = size, n = 0 mod 2, 2 <= n

A region is a lattice, for equations and parity, with some inequalities. A join keeps the candidate
inequalities that hold on both sides. After a few joins it offers no new ones, which is a widening.
"""

from __future__ import annotations

from math import gcd

from slsolver.analysis.equations import halves
from slsolver.kernel.terms.formulas import FALSE, Formula, Linear, equal, linear
from slsolver.kernel.terms.heaps import Predicate
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.equations import subjects
from slsolver.logic.fixpoint import Fixpoint
from slsolver.logic.parameters import GENEROUS_JOINS
from slsolver.pure.lattice import Lattice, lattice_of
from slsolver.pure.linear import NoSolution, project, sides

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from slsolver.analysis.base_pairs import BasePair, Choice, PairSearch
    from slsolver.analysis.branches import Branch
    from slsolver.logic.budget import Budget


class _Region:
    """The points of a lattice that meet some inequalities and disequalities."""

    __slots__ = ("bounds", "equations", "forms", "joins", "lattice", "thresholds")

    def __init__(self, lattice: Lattice, rows: list[Linear], joins: int = 0) -> None:
        self.lattice = lattice
        self.bounds = [row for row in rows if row.relation != "="]
        self.equations = [row for row in rows if row.relation == "="]  # the lattice's, once tidied
        self.joins = joins
        self.thresholds: list[Linear] = []  # simple bounds that hold, though others imply them
        self.forms = {row: self._form(row) for row in rows if row.relation == "<="}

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
        return len(forms) > 1 and self._follows_by_elimination(constant, factors, budget)

    def _follows_by_elimination(self, constant: int, factors: list[int], budget: Budget) -> bool:
        forms = self.forms.values()
        for axis, factor in enumerate(factors):
            if factor and not any(others[axis] * factor > 0 for _, others in forms):
                return False  # nothing bounds the region in this direction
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
    regions: Fixpoint[BasePair, _Region] = Fixpoint()
    for predicate, branch, choice, pair in regions.stale(rules):
        for used in filter(None, choice):
            regions.read(used)
        if (premises := _premises(predicate, branch, choice)) is None:
            continue
        if (added := _allowed(premises, predicate, budget)) is None:
            continue
        if pair not in regions:
            region = _first(added, search.branches[predicate], budget)
        elif (region := _widened(regions[pair], added, predicate.size, budget)) is regions[pair]:
            continue
        regions.write(pair, region)
        pair.numbers = region.equations + region.bounds
    for predicate in search.branches:
        search.pairs[predicate] = [pair for pair in search.pairs[predicate] if pair in regions]


def _premises(predicate: Predicate, branch: Branch, choice: Choice) -> list[Linear] | None:
    """The arithmetic of a branch and its calls, or None if a call has no values yet."""
    found = [*branch.rest, *[equal(a, b) for a, b in branch.aliases.equal if a.sort is INT]]
    found += [equal(a, b, False) for a, b in branch.aliases.apart if a.sort is INT]
    sizes = [Var("size", INT) for _ in choice]
    if branch.is_open:
        sizes.append(Var("size", INT))  # of the cells that nothing describes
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


def _allowed(premises: list[Linear], predicate: Predicate, budget: Budget) -> _Region | None:
    """The values of the predicate's integers that the premises allow, if there are any."""
    keep = [predicate.size, *(param for param in predicate.params if param.sort is INT)]
    budget.spend(2 + len(premises))
    try:
        rows, _ = project(premises, keep)
        project(rows, ())  # what is kept may contradict itself too
    except NoSolution:
        return None
    if (lattice := lattice_of([*premises, *rows], keep)) is None:  # bounds may meet in an equation
        return None
    return _Region(lattice, rows)


def _first(region: _Region, branches: list[Branch], budget: Budget) -> _Region:
    """A pair's first region, with the simple bounds that later joins will try to keep."""
    constants = _halves(row for row in region.equations if len(row.terms) == 1)
    guesses = [*_thresholds(region.lattice.variables, branches), *constants, *region.bounds]
    region.thresholds = [row for row in dict.fromkeys(guesses) if region.implies(row, budget)]
    return region.tidied(budget)


def _widened(old: _Region, added: _Region, size: Var, budget: Budget) -> _Region:
    """A region that holds both: `old` itself if that is enough."""
    broken = [row for row in old.equations if not added.lattice.satisfies(row)]
    kept = [row for row in old.bounds if added.implies(row, budget)]
    if not broken and len(kept) == len(old.bounds):
        return old
    joined = old.lattice.join(added.lattice)
    candidates = _halves(broken)
    if old.joins < GENEROUS_JOINS:
        candidates += _new_candidates(old, candidates, added, joined, size)
    candidates += old.thresholds
    budget.spend(4 + len(candidates) // 2)
    for row in dict.fromkeys(candidates):
        if row not in kept and old.implies(row, budget) and added.implies(row, budget):
            kept.append(row)
    region = _Region(joined, kept, old.joins + 1)
    region.thresholds = [row for row in old.thresholds if row in kept]
    return region.tidied(budget)


def _new_candidates(
    old: _Region, broken: list[Linear], added: _Region, joined: Lattice, size: Var
) -> list[Linear]:
    """The bounds of the added region, and the lines from the old region's bounds to those."""
    bounds = _halves(row for row in added.equations if not joined.satisfies(row)) + added.bounds
    first, second = old.lattice.constant(size), added.lattice.constant(size)
    return bounds + _slopes(old.bounds + broken, bounds, size, first, second)


def _halves(rows: Iterable[Linear]) -> list[Linear]:
    """The two inequalities of each equation."""
    return _linear(half for row in rows if subjects(row) for half in halves(row))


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


def _thresholds(integers: Sequence[Var], branches: list[Branch]) -> list[Linear]:
    """Simple bounds that often hold: signs, that each cell adds to a parameter, and the guards."""
    size, *params = integers
    guesses = [linear([(size, -1)], 1, "<="), *(linear([(v, -1)], 0, "<=") for v in integers)]
    guesses += [linear([(size, 1), (param, -1)], 0, "<=") for param in params]
    guards = [row for branch in branches for row in _linear(branch.rest) if row.relation == "<="]
    return _linear(guesses) + [row for row in guards if all(v in integers for v in row.variables)]


def _linear(formulas: Iterable[Formula]) -> list[Linear]:
    return [formula for formula in formulas if isinstance(formula, Linear)]
