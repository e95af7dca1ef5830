"""The side conditions of `Pointwise`: two heaps are the same if they have the same cells.

Each cell on the right is one on the left, no two on the right have one address, and each on the
left is one on the right. "Each" is a new variable for an index, and "one" an index that is guessed.
"""

from __future__ import annotations

from itertools import combinations, combinations_with_replacement

from slsolver.kernel.facts import facts, part
from slsolver.kernel.pure.decider import require
from slsolver.kernel.terms.expressions import Expression, relation, substitute, sum_of
from slsolver.kernel.terms.formulas import (
    FALSE,
    Constraint,
    Formula,
    Owner,
    conjunction,
    disjunction,
    exists,
    subformulas,
)
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Predicate, Sequent
from slsolver.kernel.terms.regions import Region, region_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Mapping, Sequence

    from slsolver.kernel.terms.symbols import Var

    Indices = Sequence[Expression]
    Place = tuple[int, Region]  # the position of an atom, and one cell that it may have
    Condition = tuple[list[Formula], Formula]  # what may be assumed, and what must follow


class Comparison:
    """`left` and `right` have the regions of a sequent, by position.

    If the sides do not `compare`, there are none on the right, and the `claim` is false.
    """

    def __init__(self, sequent: Sequent, invariants: Mapping[Predicate, Formula]) -> None:
        theirs = sequent.right[0].atoms if len(sequent.right) == 1 else ()
        self.left, self.right = _regions(sequent.left.atoms), _regions(theirs)
        self.may_leave = ANY_HEAP in theirs
        self.compare = (
            len(sequent.right) == 1
            and len(self.right) + self.may_leave == len(theirs)
            and (self.may_leave or len(self.left) == len(sequent.left.atoms))
            and all(arg not in sequent.right[0].bound for atom in theirs for arg in atom.args)
        )
        self.claim = FALSE
        if self.compare:
            self.claim = exists(sequent.right[0].bound, conjunction(sequent.right[0].pure))
        else:
            self.right = {}
        owners = [f for f in subformulas(facts(sequent.left, invariants)) if isinstance(f, Owner)]
        free = sequent.left.variables()
        self._watched = {owner.location: None for owner in owners if owner.location in free}

    def generic(self) -> list[Region]:
        """Those that get new indices: the left ones, the right ones, and the right ones again."""
        return [*self.left.values(), *self.right.values(), *self.right.values()]

    def known(self, owned: Iterable[tuple[int, Indices]], beyond: Var) -> list[Formula]:
        """What follows from owning these cells. It may be assumed in every condition."""
        places = [_place(self.left, *each) for each in owned]
        numbered = [cell for _, cell in places if cell.row[0].sort is beyond.sort]
        return self._ownership(places) + [_is_within(cell, beyond) for cell in numbered]

    def conditions(
        self, fresh: Sequence[Sequence[Var]], partners: Sequence[Sequence[Indices]]
    ) -> Iterator[Condition]:
        """`partners` has, for each left and then each right region, indices for all opposite."""
        yield [], self.claim
        count, lefts = len(self.right), len(self.left)
        require(len(partners) == lefts + count, "each region needs partners", partners)
        cells = list(map(Region.at, self.generic(), fresh))
        for position, cell, guesses in zip(self.left, cells, partners, strict=False):
            if self.compare and not self.may_leave:
                yield (
                    self._ownership([(position, cell)]),
                    _is_among(cell, _places(self.right, guesses)),
                )
        sources = [_places(self.left, guesses) for guesses in partners[lefts:]]
        for cell, places in zip(cells[lefts:], sources, strict=False):
            yield self._ownership(places), _is_among(cell, places)
        for one, other in combinations_with_replacement(range(count), 2):
            again = dict(zip(fresh[lefts + other], fresh[lefts + count + other], strict=True))
            guesses = [[substitute(t, again) for t in terms] for terms in partners[lefts + other]]
            known = self._ownership([*sources[one], *_places(self.left, guesses)])
            yield known, _apart((one, cells[lefts + one]), (other, cells[lefts + count + other]))

    def _ownership(self, places: list[Place]) -> list[Formula]:
        """A left atom owns the address of each cell that it has."""
        places = [place for place in places if place[1].indices]  # the facts say it of the others
        known = [_apart(*pair) for pair in combinations(places, 2)]
        for position, cell in places:
            address = cell.row[0]
            for location in [
                v for v in (address.sort.nil, *self._watched) if v.sort is address.sort
            ]:
                elsewhere = Constraint(
                    relation("and", cell.guard, relation("=", address, location)), False
                )
                known.append(disjunction([elsewhere, Owner(location, part([position]))]))
        return known


def _regions(atoms: Iterable[Atom]) -> dict[int, Region]:
    return {at: region for at, atom in enumerate(atoms) if (region := region_of(atom))}


def _place(regions: dict[int, Region], position: int, terms: Indices) -> Place:
    require(position in regions, "this atom is no region", position)
    sorts = [index.sort for index in regions[position].indices]
    require([term.sort for term in terms] == sorts, "these are not its indices", terms)
    return position, regions[position].at(terms)


def _places(regions: dict[int, Region], guesses: Sequence[Indices]) -> list[Place]:
    require(len(guesses) == len(regions), "each region needs indices", guesses)
    return [_place(regions, *pair) for pair in zip(regions, guesses, strict=True)]


def _equal(mine: Indices, theirs: Indices) -> Expression:
    pairs = zip(mine, theirs, strict=True)
    return relation("and", relation("true"), *[relation("=", *pair) for pair in pairs])


def _is_within(cell: Region, beyond: Var) -> Formula:
    ends = relation("<", sum_of([(beyond, -1)]), cell.row[0]), relation("<", cell.row[0], beyond)
    return Constraint(relation("or", relation("not", cell.guard), relation("and", *ends)), True)


def _is_among(cell: Region, places: list[Place]) -> Formula:
    alike = [other for _, other in places if other.kind is cell.kind]
    ways = [relation("and", other.guard, _equal(other.row, cell.row)) for other in alike]
    return Constraint(relation("or", relation("not", cell.guard), *ways), True)


def _apart(one: Place, other: Place) -> Formula:
    """If both cells are there and have one address, they are the same cell of the same atom."""
    (position, mine), (their_position, theirs) = one, other
    if mine.row[0].sort is not theirs.row[0].sort:
        return FALSE.negate()
    meet = relation("and", mine.guard, theirs.guard, relation("=", mine.row[0], theirs.row[0]))
    same = _equal(mine.indices, theirs.indices) if position == their_position else relation("false")
    return Constraint(relation("or", relation("not", meet), same), True)
