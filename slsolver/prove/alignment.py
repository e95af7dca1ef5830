"""How the two sides of a goal line up, by the roots of their atoms."""

from __future__ import annotations

from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Predicate, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable

    from slsolver.analysis.definitions import Definitions


class Alignment:
    """`paired` has the left calls at whose root a right atom starts, `demanded` if it is a cell."""

    def __init__(self, sequent: Sequent, definitions: Definitions) -> None:
        self._definitions = definitions
        self._left = sequent.left.atoms
        self._right = [atom for heap in sequent.right for atom in heap.atoms]
        self._has_right_side = bool(sequent.right)
        self._calls = dict(calls(sequent.left))
        self._twins = {skeleton(self._left[index]): self._left[index] for index in self._calls}
        self.left_roots = self._by_root(self._left)
        self.right_roots = self._by_root(self._right)
        self.paired = self._starting_in(self.right_roots)
        self.demanded = self._starting_in({atom.args[0] for atom in self._right if atom.is_cell})

    def meets(self, atom: Atom, locations: Container[Var]) -> bool:
        return any(root in locations for root in self._definitions.roots(atom))

    def twin(self, atom: Atom) -> Atom | None:
        """The left call that differs from it in data at most."""
        return self._twins.get(skeleton(atom))

    def is_recursive(self, index: int) -> bool:
        return self._definitions.is_recursive(self._calls[index])

    def induction_order(self) -> list[int]:
        """The left calls, the likeliest to be unfolded first."""
        likely = [
            *self.paired,
            *self._holding_a_start(),
            *self._pointed_to(),
            *self._ending_alike(),
        ]
        return list(dict.fromkeys([*likely, *self._calls]))

    def induction_atom(self) -> int | None:
        """The left atom that a proof by induction is likely to start with."""
        others = [index for index in self.induction_order() if index not in self.demanded]
        return next(filter(self.is_recursive, others), None)

    def _holding_a_start(self) -> list[int]:
        """Those with no root that mention where a right atom starts, if no left one does."""
        starts = {root for root in self.right_roots if not root.is_nil} - self.left_roots.keys()
        rootless = [i for i in self._calls if not self._definitions.roots(self._left[i])]
        return [index for index in rootless if not starts.isdisjoint(self._left[index].args)]

    def _pointed_to(self) -> list[int]:
        """By a left cell. One that has no location of the right side is mostly just carried."""
        fields = {field for atom in self._left if atom.is_cell for field in atom.args[1:]}
        places = {v for a in self._right for v in a.args if not v.sort.is_data and not v.is_nil}
        pointed = self._starting_in(fields if self._has_right_side else ())
        return sorted(pointed, key=lambda index: places.isdisjoint(self._left[index].args))

    def _ending_alike(self) -> list[int]:
        targets = self._definitions.targets
        ends = {end for atom in self._right for end in targets(atom)}
        return [index for index in self._calls if ends.intersection(targets(self._left[index]))]

    def _by_root(self, atoms: Iterable[Atom]) -> dict[Var, Atom]:
        return {root: atom for atom in atoms for root in self._definitions.roots(atom)}

    def _starting_in(self, locations: Container[Var]) -> list[int]:
        return [index for index in self._calls if self.meets(self._left[index], locations)]


def calls(heap: SymbolicHeap) -> list[tuple[int, Predicate]]:
    """The predicates of a heap, with their positions."""
    return [(i, a.symbol) for i, a in enumerate(heap.atoms) if isinstance(a.symbol, Predicate)]


def allows_any_cells(sequent: Sequent) -> bool:
    """Whether some right side has `true`."""
    return any(ANY_HEAP in heap.atoms for heap in sequent.right)


def skeleton(atom: Atom) -> tuple[object, ...]:
    """The atom without its data."""
    return atom.symbol, *[arg for arg in atom.args if not arg.sort.is_data]


def unifies(mine: Atom, theirs: Atom, bound: tuple[Var, ...]) -> bool:
    """Whether values for the `bound` variables of `theirs` make the two alike, data aside."""
    return mine.symbol is theirs.symbol and all(
        a is b or b in bound or b.sort.is_data for a, b in zip(mine.args, theirs.args, strict=True)
    )
