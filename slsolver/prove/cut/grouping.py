"""Which left atoms make up each right atom, as a sample of the left side shows."""

from __future__ import annotations

from slsolver.analysis.matching import Matcher
from slsolver.kernel.terms.formulas import Formula, Renaming
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, SymbolicHeap
from slsolver.prove.goals import Goal, with_values
from slsolver.prove.guides import first_matches, guide
from slsolver.prove.pruning import any_data, may_match


class Grouping:
    """`groups` has the left atoms of each right atom that is made of whole ones.

    `witnesses` says where that puts the right side's existential locations. Sets of the sample's
    cells are masks.
    """

    def __init__(self, goal: Goal) -> None:
        self.groups: dict[int, list[int]] = {}
        self.witnesses: Renaming = {}
        if (sample := guide(goal)) is None:
            return
        self._goal = goal
        self._matcher = Matcher(goal.analysis.sampler, sample)
        self._unknown = set(goal.right.bound)
        self._free = (1 << len(sample.origins)) - 1
        self._cells_of: dict[int, int] = {}  # of each left atom
        for place, origin in enumerate(sample.origins):
            self._cells_of[origin] = self._cells_of.get(origin, 0) | 1 << place
        pending = [index for index, atom in enumerate(goal.right.atoms) if atom is not ANY_HEAP]
        while pending:
            pending.remove(index := min(pending, key=self._freedom))
            self._place(index)
        if self._misleads():
            self.groups, self.witnesses = {}, {}

    def _freedom(self, index: int) -> tuple[bool, int]:
        atom = self._goal.right.atoms[index]
        return self._may_start_anywhere(atom), len(self._unknown.intersection(atom.args))

    def _may_start_anywhere(self, atom: Atom) -> bool:
        return self._unknown.issuperset(self._goal.definitions.roots(atom))

    def _place(self, index: int) -> None:
        atom = self._goal.right.atoms[index].rename(self.witnesses)
        own = tuple({arg: None for arg in atom.args if arg in self._unknown})
        nearby = self._neighbours(atom) if self._may_start_anywhere(atom) else []
        for area in (*nearby, self._free):
            if (best := self._smallest(SymbolicHeap((atom,), (), own), area)) is not None:
                used, values = best
                self._free &= ~used
                self.groups[index] = [i for i, cells in self._cells_of.items() if cells & used]
                self.witnesses.update(values)
                self._unknown.difference_update(values)
                return

    def _neighbours(self, atom: Atom) -> list[int]:
        """The cells of each left atom that is not taken, and has a location of this one."""
        given = {arg for arg in atom.args if not arg.sort.is_data and not arg.is_nil}
        return [
            cells
            for index, cells in self._cells_of.items()
            if cells & self._free and not given.isdisjoint(self._goal.left.atoms[index].args)
        ]

    def _smallest(self, heap: SymbolicHeap, area: int) -> tuple[int, Renaming] | None:
        """The fewest cells of whole left atoms that the heap describes, and the witnesses."""
        matcher = self._matcher
        places = [variable for variable in heap.bound if not variable.sort.is_data]
        best: tuple[int, Renaming] | None = None
        fewest = len(matcher.cells) + 1
        for match in first_matches(matcher, heap, area):
            used = area & ~match.left_over
            size = used.bit_count() or len(matcher.cells)  # an empty match is the last resort
            if size >= fewest or any(c & used not in (0, c) for c in self._cells_of.values()):
                continue
            values = {variable: matcher.value(variable, match.bindings) for variable in places}
            if not values or (used and self._are_witnesses(values, match.condition)):
                best, fewest = (used, values), size
                if used in self._cells_of.values():
                    break
        return best

    def _are_witnesses(self, values: Renaming, condition: Formula) -> bool:
        """Whether the goal has names for them, and the match holds whatever the integers are."""
        named = self._goal.sequent.free_variables()
        if not all(value in named or value.is_nil for value in values.values()):
            return False
        return self._matcher.context.assume(self._goal.left.pure).implies(condition)

    def _misleads(self) -> bool:
        """Whether the witnesses leave no way to match the right atoms that have no group."""
        right = self._goal.right
        if not self.witnesses or len(self.groups) == len(right.atoms):
            return False
        return not may_match(self._matcher, any_data(with_values(right, self.witnesses)))
