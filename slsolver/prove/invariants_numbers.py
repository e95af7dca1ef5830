"""The arithmetic of each base pair, by abstract interpretation.

A region is a lattice, for equations and parity, with some inequalities. A join keeps the candidate
inequalities that hold on both sides. After a few joins it offers no new ones, which is a widening.
"""

from __future__ import annotations

from slsolver.logic.formulas import FALSE, Formula, Linear, equal, linear
from slsolver.logic.heaps import Predicate
from slsolver.logic.symbols import INT, Var
from slsolver.prove.invariants_lattice import Lattice, lattice_of
from slsolver.pure.linear import NoSolution, project

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.logic.budget import Budget
    from slsolver.models.branches import Branch
    from slsolver.prove.invariants_pairs import BasePair, Choice, PairSearch

GENEROUS_JOINS = 3  # these may take inequalities from the new side
GUIDED_JOINS = 6  # these may still fall back on signs and on the guards of the definition


class _Region:
    __slots__ = ("bounds", "equations", "joins", "lattice")

    def __init__(self, lattice: Lattice, bounds: list[Linear], joins: int = 0) -> None:
        self.lattice = lattice
        self.equations = lattice.rows()
        self.bounds = bounds
        self.joins = joins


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
    lattice = lattice_of(premises, keep)
    try:
        rows, _ = project(premises, keep)
    except NoSolution:
        return old
    if lattice is None:
        return old
    bounds = [row for row in rows if row.relation != "="]
    if old is None:
        return _irredundant(_Region(lattice, bounds), budget)
    broken = [row for row in old.equations if not lattice.satisfies(row)]
    kept = [row for row in old.bounds if _implies(rows, row, budget)]
    if not broken and len(kept) == len(old.bounds):
        return old
    new = _Region(old.lattice.join(lattice), kept, old.joins + 1)
    halves = _halves(broken)
    kept += [row for row in halves if _implies(rows, row, budget)]
    candidates: list[Linear] = []
    if old.joins < GENEROUS_JOINS:
        candidates += _halves(row for row in rows if not _is_among(row, new.lattice)) + bounds
        sizes = old.lattice.constant(predicate.size), lattice.constant(predicate.size)
        candidates += _slopes(old.bounds + halves, candidates, predicate.size, *sizes)
    if old.joins < GUIDED_JOINS:
        candidates += _thresholds(keep, branches)
    before = old.equations + old.bounds
    for row in dict.fromkeys(candidates):
        if row not in kept and _implies(before, row, budget) and _implies(rows, row, budget):
            kept.append(row)
    return _irredundant(new, budget)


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
    return _linear(signs) + [row for row in guards if all(v in keep for v in row.variables)]


def _irredundant(region: _Region, budget: Budget) -> _Region:
    for row in region.bounds[::-1]:
        others = [other for other in region.bounds if other is not row]
        if _implies(region.equations + others, row, budget):
            region.bounds = others
    return region


def _implies(rows: list[Linear], row: Linear, budget: Budget) -> bool:
    if row in rows:
        return True
    budget.spend(1 + len(rows) // 3)
    try:
        project(_linear([*rows, row.negate()]), ())
    except NoSolution:
        return True
    return False


def _linear(formulas: Iterable[Formula]) -> list[Linear]:
    return [formula for formula in formulas if isinstance(formula, Linear)]
