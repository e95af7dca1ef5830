"""How the two sides of a goal line up, by the roots of their atoms."""

from __future__ import annotations

from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable

    from slsolver.analysis.definitions import Definitions


class Alignment:
    """`paired` has the left calls at whose root a right atom starts, `demanded` if it is a cell."""

    __slots__ = ("definitions", "demanded", "left_roots", "paired", "right_roots", "sequent")

    def __init__(self, sequent: Sequent, definitions: Definitions) -> None:
        self.sequent = sequent
        self.definitions = definitions
        left, right = sequent.left.atoms, [atom for heap in sequent.right for atom in heap.atoms]
        self.left_roots = self._by_root(left)
        self.right_roots = self._by_root(right)
        self.paired = self._starting_in(self.right_roots)
        self.demanded = self._starting_in({atom.args[0] for atom in right if atom.is_cell})

    def meets(self, atom: Atom, locations: Container[Var]) -> bool:
        return any(root in locations for root in self.definitions.roots(atom))

    def induction_order(self) -> list[int]:
        """The left calls: those where the right side starts, that a cell points to, that end alike.

        Of those pointed to, one that has no location of the right side is mostly just carried.
        """
        left, targets = self.sequent.left, self.definitions.targets
        right = [atom for heap in self.sequent.right for atom in heap.atoms]
        fields = {field for atom in left.atoms if atom.is_cell for field in atom.args[1:]}
        places = {v for atom in right for v in atom.args if not v.sort.is_data and not v.is_nil}
        ends = {end for atom in right for end in targets(atom)}
        starts = {root for root in self.right_roots if not root.is_nil} - self.left_roots.keys()
        everyone = [index for index, _ in calls(left)]
        rootless = [index for index in everyone if not self.definitions.roots(left.atoms[index])]
        holding = [index for index in rootless if not starts.isdisjoint(left.atoms[index].args)]
        pointed = self._starting_in(fields if self.sequent.right else ())
        pointed.sort(key=lambda index: places.isdisjoint(left.atoms[index].args))
        alike = [index for index in everyone if ends.intersection(targets(left.atoms[index]))]
        return list(dict.fromkeys([*self.paired, *holding, *pointed, *alike, *everyone]))

    def induction_atom(self) -> int | None:
        """The left atom that a proof by induction is likely to start with."""
        recursive = {i for i, p in calls(self.sequent.left) if self.definitions.is_recursive(p)}
        candidates = recursive.difference(self.demanded)
        return next((index for index in self.induction_order() if index in candidates), None)

    def _by_root(self, atoms: Iterable[Atom]) -> dict[Var, Atom]:
        return {root: atom for atom in atoms for root in self.definitions.roots(atom)}

    def _starting_in(self, locations: Container[Var]) -> list[int]:
        left = self.sequent.left
        return [index for index, _ in calls(left) if self.meets(left.atoms[index], locations)]


def calls(heap: SymbolicHeap) -> list[tuple[int, Predicate]]:
    """The predicates of a heap, with their positions."""
    return [(i, a.symbol) for i, a in enumerate(heap.atoms) if isinstance(a.symbol, Predicate)]


def skeleton(atom: Atom) -> tuple[object, ...]:
    """The atom without its data."""
    return atom.symbol, *[arg for arg in atom.args if not arg.sort.is_data]
