"""What is worth knowing of some left atoms once the others are taken away.

before   x->{y} * ls(y, z, n) * z->{w} & n = k + 1 & 0 <= k
kept     ls(y, z, n) & 1 <= n & z != nil, and z is not allocated
"""

from __future__ import annotations

from slsolver.kernel.facts import part, placed
from slsolver.kernel.terms.expressions import relation
from slsolver.kernel.terms.formulas import (
    FALSE,
    Constraint,
    Equal,
    Formula,
    Junction,
    Linear,
    Owner,
    Quantified,
    absent,
    conjunction,
    conjuncts,
    disjunction,
    equal,
)
from slsolver.kernel.terms.heaps import Predicate, instantiate
from slsolver.kernel.terms.symbols import INT, SET, Sort, Var
from slsolver.pure.linear import NoSolution, project

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from slsolver.kernel.terms.heaps import Atom
    from slsolver.prove.goals import Goal


def remembered(goal: Goal, kept: Sequence[int], wanted: Iterable[Var]) -> tuple[Formula, ...]:
    """Facts about the atoms `kept` and the variables `wanted`."""
    rest = _Remainder(goal, kept, wanted)
    return conjuncts(
        [*rest.stated(), *rest.of_contents(), *rest.of_numbers(), *rest.of_addresses()]
    )


def unless_empty(goal: Goal, atom: Atom) -> list[Formula]:
    """The bounds that a call has only with a cell, as that its least key is at most its greatest.

    They are kept where it has one, or where the right side speaks of its being empty.
    """
    if not isinstance(predicate := atom.symbol, Predicate) or predicate.sorts.count(INT) < 2:
        return []
    is_empty = _emptiness(atom, predicate)
    if goal.context.known(is_empty) is False:
        is_empty = FALSE
    elif not _is_asked_about(goal, is_empty):
        return []
    rows = [row for row in goal.analysis.bounds([atom], least_size=1) if len(row.variables) > 1]
    return [*filter(goal.context.implies, [disjunction([is_empty, row]) for row in rows])]


def _emptiness(atom: Atom, predicate: Predicate) -> Formula:
    """What the cases with no atom say of its locations."""
    empty = [instantiate(atom, case).pure for case in predicate.cases if not case.atoms]
    return disjunction(conjunction(p for p in pure if isinstance(p, Equal)) for pure in empty)


def _is_asked_about(goal: Goal, fact: Formula) -> bool:
    asked = {v for heap in goal.sequent.right for claim in heap.pure for v in claim.variables}
    return any(variable in asked and not variable.is_nil for variable in fact.variables)


def non_members(goal: Goal, gone: Iterable[Atom]) -> list[Formula]:
    """That the cells outside these atoms are not in the sets of what those allocate."""
    if not (sets := [arg for atom in gone for arg in atom.args if arg.sort.kind == SET]):
        return []
    outside = _absent(goal) + [atom.args[0] for atom in goal.left.atoms if atom.is_cell]
    pairs = [(at, whole) for at in outside for whole in sets if whole.sort.params[0] is at.sort]
    facts = [Constraint(relation("set.member", *pair), False) for pair in pairs]
    return [fact for fact in facts if goal.context.implies(fact)]


def _absent(goal: Goal) -> list[Var]:
    return [fact.location for fact in goal.left.pure if isinstance(fact, Owner) and fact.mask > 0]


def mentions_heap(formula: Formula) -> bool:
    if isinstance(formula, Junction):
        return any(map(mentions_heap, formula.parts))
    if isinstance(formula, Quantified):
        return mentions_heap(formula.body)
    return isinstance(formula, Owner)


class _Remainder:
    """The variables of interest are *live*. `_mask` has the parts of the heap that are kept."""

    def __init__(self, goal: Goal, kept: Sequence[int], wanted: Iterable[Var]) -> None:
        atoms = goal.left.atoms
        self._goal = goal
        self._context = goal.context
        self._mask = part(kept)
        self._gone = [atom for index, atom in enumerate(atoms) if not self._mask & 2 << index]
        self._live = {arg: None for i in kept for arg in atoms[i].args} | dict.fromkeys(wanted)
        # Only then are the facts that take a query of their own worth finding.
        self._asks_to_differ = goal.definitions.asks_to_differ(goal.sequent.right)

    def stated(self) -> Iterator[Formula]:
        """Those that cannot be projected stay whole, and their variables become live."""
        pure = self._goal.left.pure
        for formula in pure:
            is_convex = isinstance(formula, Linear) and formula.relation != "!="
            if is_convex or isinstance(formula, Equal | Owner):
                continue
            if not mentions_heap(formula):
                self._live.update(dict.fromkeys(formula.variables))
                yield formula
            elif self._is_live(formula) and self._context.implies(placed(formula, {}, self._mask)):
                yield formula
        yield from (p for p in pure if isinstance(p, Equal) and self._is_live(p))

    def of_contents(self) -> list[Formula]:
        facts = self._goal.analysis.contents(self._gone)
        return [fact for fact in facts if not self._live.keys().isdisjoint(fact.variables)]

    def of_numbers(self) -> list[Formula]:
        known = [*self._goal.left.pure, *self._goal.analysis.bounds(self._gone)]
        lost = [fact for atom in self._gone for fact in unless_empty(self._goal, atom)]
        guarded = [fact for fact in lost if isinstance(fact, Junction) and self._is_live(fact)]
        rows = [row for row in known + lost if isinstance(row, Linear)]
        self._goal.budget.spend(len(rows))
        try:
            return [*project(rows, {*self._live, INT.nil})[0], *guarded]
        except NoSolution:
            return [disjunction([])]

    def of_addresses(self) -> Iterator[Formula]:
        """That what the other atoms allocate is absent, not nil, and distinct."""
        outside = list(dict.fromkeys(filter(self._live.__contains__, _absent(self._goal))))
        yield from map(absent, outside)
        roots = {root: atom for atom in self._gone for root in self._goal.definitions.roots(atom)}
        taken = []
        for location in self._possible_addresses(outside, {root.sort for root in roots}):
            if self._is_taken(location):
                taken.append(location)
            elif self._asks_to_differ and location in roots:
                yield from self._about_root(location, roots[location])
        for location in taken:
            yield absent(location)
            yield from self._differences(location, [location.sort.nil, *outside])
            outside.append(location)
        for atom in self._gone if self._asks_to_differ else ():
            yield from self._disequalities(atom)

    def _possible_addresses(self, known: list[Var], sorts: set[Sort]) -> list[Var]:
        args = [v for atom in self._gone for v in (atom.args[:1] if atom.is_cell else atom.args)]
        live = [v for v in dict.fromkeys(args) if v in self._live and not v.is_nil]
        return [v for v in live if v.sort in sorts and v not in known and not self._is_kept(v)]

    def _is_kept(self, location: Var) -> bool:
        owner = self._context.owner(location)
        return owner > 0 and not owner & ~self._mask

    def _is_taken(self, location: Var) -> bool:
        owner = self._context.owner(location)
        if owner > 0 and not owner & self._mask:
            return True
        return self._asks_to_differ and self._context.implies(Owner(location, ~self._mask))

    def _differences(self, location: Var, others: list[Var]) -> Iterator[Formula]:
        for other in others:
            if other.sort is location.sort:
                claim = equal(location, other, False)
                is_known = self._context.same(location, other) is False
                if is_known or (self._asks_to_differ and self._context.implies(claim)):
                    yield claim

    def _about_root(self, root: Var, atom: Atom) -> Iterator[Formula]:
        """A segment's start is not among the other atoms, unless it is also the segment's end."""
        elsewhere = Owner(root, ~self._mask)
        for end in dict.fromkeys([*atom.args, *self._live]):
            if end is not root and end.sort is root.sort and (end in self._live or end.is_nil):
                if self._context.implies(disjunction([elsewhere, equal(root, end)])):
                    yield disjunction([absent(root), equal(root, end)])
                    break
                if end not in atom.args:
                    break
        if self._context.implies(not_nil := equal(root, root.sort.nil, False)):
            yield not_nil

    def _disequalities(self, atom: Atom) -> list[Formula]:
        """Those that only the predicate's invariant knows of."""
        args = [] if atom.is_cell else [v for v in atom.args if v in self._live or v.is_nil]
        apart, find = self._context.apart, self._context.find
        return [equal(a, b, False) for a in args for b in args if find(b) in apart.get(find(a), ())]

    def _is_live(self, formula: Formula) -> bool:
        return all(variable in self._live or variable.is_nil for variable in formula.variables)
