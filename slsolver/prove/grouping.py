"""Which left atoms make up each right atom, as a sample of the left side shows."""

from __future__ import annotations

from slsolver.analysis.matching import GaveUp, Matcher
from slsolver.kernel.terms.formulas import Formula, Renaming
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.parameters import GUIDE_MATCHES
from slsolver.prove.goals import Goal
from slsolver.prove.guides import guide
from slsolver.prove.pruning import any_data, may_match


def groups_of(goal: Goal) -> tuple[dict[int, list[int]], Renaming]:
    """The left atoms of each right atom that is made of whole ones, and the witnesses found."""
    if (sample := guide(goal)) is None:
        return {}, {}
    matcher, origins = Matcher(goal.analysis.sampler, sample), sample.origins
    right, roots = goal.right, goal.definitions.roots
    cells_of: dict[int, int] = {}
    for place, origin in enumerate(origins):
        cells_of[origin] = cells_of.get(origin, 0) | 1 << place
    free = (1 << len(origins)) - 1
    groups: dict[int, list[int]] = {}
    witnesses: Renaming = {}
    unknown = set(right.bound)
    pending = [index for index, atom in enumerate(right.atoms) if atom is not ANY_HEAP]
    while pending:
        index = min(pending, key=lambda i: _freedom(right.atoms[i], roots(right.atoms[i]), unknown))
        pending.remove(index)
        atom = right.atoms[index].rename(witnesses)
        own = tuple({arg: None for arg in atom.args if arg in unknown})
        areas = [free]
        if unknown.issuperset(roots(atom)):  # it could start anywhere, so try its neighbours first
            given = {arg for arg in atom.args if not arg.sort.is_data and not arg.is_nil}
            near = [i for i in cells_of if not given.isdisjoint(goal.left.atoms[i].args)]
            areas[:0] = [cells_of[i] for i in near if cells_of[i] & free]
        for area in areas:
            if best := _smallest(goal, matcher, SymbolicHeap((atom,), (), own), area, cells_of):
                free &= ~best[0]
                groups[index] = [origin for origin, cells in cells_of.items() if cells & best[0]]
                witnesses.update(best[1])
                unknown.difference_update(best[1])
                break
    is_dubious = witnesses and len(groups) < len(right.atoms)
    if is_dubious and not may_match(matcher, any_data(with_values(right, witnesses))):
        return {}, {}
    return groups, witnesses


def with_values(heap: SymbolicHeap, witnesses: Renaming) -> SymbolicHeap:
    renamed = heap.rename(witnesses)
    bound = tuple([variable for variable in heap.bound if variable not in witnesses])
    return SymbolicHeap(renamed.atoms, renamed.pure, bound)


def _smallest(
    goal: Goal, matcher: Matcher, heap: SymbolicHeap, area: int, cells_of: dict[int, int]
) -> tuple[int, Renaming] | None:
    """The fewest cells of whole left atoms that the heap describes, and the witnesses for that."""
    places = [variable for variable in heap.bound if not variable.sort.is_data]
    named = goal.sequent.free_variables() if places else {}
    best: tuple[int, Renaming] | None = None
    fewest = len(matcher.cells) + 1
    try:
        for _, match in zip(range(GUIDE_MATCHES), matcher.matches(heap, area), strict=False):
            used = area & ~match.left_over
            size = used.bit_count() or len(matcher.cells)
            values = {variable: matcher.value(variable, match.bindings) for variable in places}
            if (
                size < fewest
                and all(cells & used in (0, cells) for cells in cells_of.values())
                and all(value in named or value.is_nil for value in values.values())
                and (not places or (used and _is_certain(goal, matcher, match.condition)))
            ):
                best, fewest = (used, values), size
                if used in cells_of.values():
                    break
    except GaveUp:
        pass
    return best


def _freedom(atom: Atom, roots: list[Var], unknown: set[Var]) -> tuple[bool, int]:
    return unknown.issuperset(roots), len(unknown.intersection(atom.args))


def _is_certain(goal: Goal, matcher: Matcher, condition: Formula) -> bool:
    """Whether a match holds whatever the integers are, so that its witnesses are no accident."""
    return matcher.context.assume(goal.left.pure).implies(condition)
