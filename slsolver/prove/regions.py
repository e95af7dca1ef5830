"""Guesses about the cells and iterated conjunctions of a goal's left side: where, and with what."""

from __future__ import annotations

from slsolver.analysis.equations import values_of
from slsolver.analysis.indices import indices_at
from slsolver.kernel.rules import Tabulate, Weaken, Witness
from slsolver.kernel.terms.expressions import (
    Apply,
    Expression,
    choice,
    numeral,
    relation,
    substitute,
    sum_of,
)
from slsolver.kernel.terms.formulas import Constraint, Formula, Linear, conjuncts, equal
from slsolver.kernel.terms.regions import Region, region_of
from slsolver.kernel.terms.symbols import ARRAY, BOOL, INT, Var
from slsolver.kernel.terms.walks import subterms
from slsolver.prove.remembering import mentions_heap
from slsolver.prove.simplify import with_chosen, with_named, written_out

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.goals import Goal

    Indices = tuple[Expression, ...]


class Layout:
    def __init__(self, goal: Goal) -> None:
        self._goal, theories = goal, goal.analysis.solver.theories
        self._terms, self._values = theories.terms, values_of(goal.left.pure, theories)
        self.by_atom = [region_of(atom) for atom in goal.left.atoms]
        self.regions = [region for region in self.by_atom if region]

    def indices(self, region: Region, address: Expression, likely: Indices = ()) -> Indices:
        plain = region.at(region.indices, self._values)
        return indices_at(plain, self.spelled_out(address), likely, self._terms)

    def cell_at(self, region: Region, address: Expression, likely: Indices = ()) -> Region:
        """Its guard says whether the region has the address."""
        cell = region.at(self.indices(region, address, likely))
        if cell.row[0].sort is not address.sort:
            cell.guard = relation("false")
        elif self._normal(cell.row[0]) is not self._normal(address):
            cell.guard = relation("and", cell.guard, relation("=", cell.row[0], address))
        return cell

    def spelled_out(self, term: Expression) -> Expression:
        """Without the variables that equations define."""
        return substitute(term, self._values)

    def _normal(self, term: Expression) -> Expression:
        return self._terms.instance(term, self._values)

    def holds(self, *facts: Expression) -> bool:
        """Whether one of them follows."""
        claim = relation("or", relation("false"), *facts)
        return self._goal.context.implies(Constraint(claim, True))

    def landmarks(self, regions: dict[int, Region], beyond: Var) -> Iterator[tuple[int, Indices]]:
        """Where two ranges overlap, one has the start of the other. Other cells matter too."""
        starts = [cell.row[0] for region in regions.values() for cell in _first_cells(region)]
        addresses = [*self._locations(), *starts]
        for position, region in regions.items():
            sort = region.row[0].sort
            own = [a for a in (sort.nil, *addresses) if region.indices and a.sort is sort]
            yield from dict.fromkeys((position, self.indices(region, each)) for each in own)
            yield from ((position, (index,)) for index in self._if_improper(region, beyond))

    def _locations(self) -> list[Var]:
        goal = self._goal
        found = [v for v in goal.sequent.free_variables() if not v.sort.is_data]
        found += [root for atom in goal.left.atoms for root in goal.definitions.roots(atom)]
        return found + [v for f in goal.left.pure if mentions_heap(f) for v in f.variables]

    def _if_improper(self, region: Region, beyond: Var) -> Iterator[Expression]:
        """Indices that would show it to be endless, or to have one address twice."""
        if [index.sort for index in region.indices] != [INT] or region.row[0].sort is not INT:
            return
        lows, highs = _bounds(region, is_upper=False), _bounds(region, is_upper=True)
        yield from (sum_of([(low, 1)], step) for low in lows for step in (0, 1))
        for sign in (1, -1) if not (lows and highs) else ():
            [index] = self.indices(region, sum_of([(beyond, sign)]))
            yield from (sum_of([(index, 1)], step) for step in (1, -1))

    def separation(self) -> Iterator[Formula]:
        """That no iteration has nil, a cell's address or the start of another."""
        for region in [each for each in self.regions if each.indices]:
            yield Constraint(
                relation("and", self.cell_at(region, region.row[0].sort.nil).guard), False
            )
            for cell in [
                c for each in self.regions if each is not region for c in _first_cells(each)
            ]:
                yield Constraint(
                    relation("and", cell.guard, self.cell_at(region, cell.row[0]).guard), False
                )

    def sources(self, wanted: Region) -> list[Region]:
        """Those that may meet it, less those without which it is covered: they do not overlap."""
        alike = [each for each in self.regions if each.kind is wanted.kind]
        has = {r: self.cell_at(r, wanted.row[0], wanted.indices).guard for r in alike}
        outside = relation("not", wanted.guard)
        for region in alike:
            others = [guard for other, guard in has.items() if other is not region]
            if self.holds(outside, relation("not", has[region])) or self.holds(outside, *others):
                del has[region]
        return list(has)

    def field(self, wanted: Region, place: int) -> Expression | None:
        """What the left side holds at the wanted address."""
        value = None
        for source in reversed(self.sources(wanted)):
            cell = self.cell_at(source, wanted.row[0], wanted.indices)
            value = choice(cell.guard, cell.row[place], value) if value else cell.row[place]
        return value

    def with_stores(self, wanted: Region, place: int, read: Expression) -> Expression | None:
        """The one array that the left iterations read there, with the single cells stored in it."""
        sources, sort = self.sources(wanted), read.args[0].sort
        reads = {
            t
            for each in sources
            if each.indices
            for t in _reads(each.row[place])
            if t.args[0].sort is sort
        }
        if len(arrays := {each.args[0] for each in reads}) != 1:
            return None
        [array] = arrays
        for single in [each for each in sources if not each.indices]:
            cell = self.cell_at(wanted, single.row[0])
            index = substitute(read.args[1], dict(zip(wanted.indices, cell.indices, strict=True)))
            stored = Apply("array.store", (array, index, _as_read(single.row[place], read)), sort)
            array = stored if self.holds(cell.guard) else choice(cell.guard, stored, array)
        return array


def _first_cells(region: Region) -> list[Region]:
    lows = _bounds(region, is_upper=False)
    return [region.at([low]) for low in lows] if region.indices else [region]


def _bounds(region: Region, is_upper: bool) -> list[Expression]:
    """Those that the guard states of its one index. An upper one is the first value beyond."""
    tests = [term for term in subterms([region.guard]) if term.op in ("<", "<=")]
    return [
        sum_of([(test.args[is_upper], 1)], (test.op == "<=") == is_upper)
        for test in tests
        if (test.args[not is_upper],) == region.indices
    ]


def _reads(field: Expression) -> list[Expression]:
    """The array's entry that the field is, if it is one. A truth value is held as 1 or 0."""
    is_truth = field.op == "ite" and field.args[1:] == (numeral(1), numeral(0))
    return [read for read in [field.args[0] if is_truth else field] if read.op == "array.select"]


def _as_read(field: Expression, read: Expression) -> Expression:
    return relation("<=", numeral(1), field) if read.sort is BOOL else field


def with_contents(goal: Goal) -> Goal:
    """With a name for each existential that is defined, or that is a content of the heap."""
    goal = written_out(goal)
    while len(goal.sequent.right) == 1:
        unknown = {v for atom in goal.right.atoms for v in atom.args if v in goal.right.bound}
        named = unknown and (
            with_named(goal) or _with_a_content(goal, unknown) or _with_a_quotient(goal)
        )
        if not named:
            break
        goal = named
    return goal


def _with_a_quotient(goal: Goal) -> Goal | None:
    """For an existential that two bounds define, as `q` is `k div 2` if `2q <= k <= 2q + 1`."""
    bound = set(goal.right.bound)
    for unknown in goal.right.bound:
        rows = [
            f
            for f in goal.right.pure
            if isinstance(f, Linear) and bound & {*f.variables} == {unknown}
        ]
        if rows := [
            row for row in rows if row.relation == "<=" and abs(dict(row.terms)[unknown]) > 1
        ]:
            return with_chosen(goal, [unknown], rows)
    return None


def _with_a_content(goal: Goal, unknown: set[Var]) -> Goal | None:
    right, layout, unheld = goal.right, Layout(goal), []
    for wanted in filter(None, map(region_of, right.atoms)):
        is_placed = unknown.isdisjoint([*wanted.guard.variables, *wanted.row[0].variables])
        for place, field in enumerate(wanted.row if is_placed else ()):
            for variable in [v for v in field.variables if v in unknown]:
                name = variable.fresh()
                if step := _definition(name, variable, wanted, place, layout, goal):
                    rest = tuple(v for v in right.bound if v is not variable)
                    owed = right.rename({variable: name}).pure
                    return goal.then(step).then(Witness({variable: name}, owed, rest))
                unheld += [] if layout.sources(wanted) else [variable]
    return goal.with_witnesses({unheld[0]: unheld[0].fresh()}) if unheld else None  # any will do


def _definition(
    name: Var, unknown: Var, wanted: Region, place: int, layout: Layout, goal: Goal
) -> Weaken | Tabulate | None:
    reads = [read for read in _reads(wanted.row[place]) if read.args[0] is unknown]
    if not wanted.indices or (unknown.sort.kind == ARRAY and reads):
        value = (
            layout.with_stores(wanted, place, reads[0]) if reads else layout.field(wanted, place)
        )
        if value is not None:
            is_alias = isinstance(value, Var)
            fact = equal(name, value) if is_alias else Constraint(relation("=", name, value), True)  # type: ignore[arg-type]
            return Weaken({}, conjuncts([*goal.left.pure, fact]))
    lows, highs = _bounds(wanted, is_upper=False), _bounds(wanted, is_upper=True)
    if reads and reads[0].args[1:] == wanted.indices and lows and highs:
        value = layout.field(wanted, place)
        if value is not None:
            return Tabulate(name, wanted.indices[0], lows[0], highs[0], _as_read(value, reads[0]))
    return None
