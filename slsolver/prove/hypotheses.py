"""The hypothesis vault, and the application of what it holds.

It has the ancestors of the current goal and, for mutual induction, the goals proved on other
branches. Such a proof may cite ancestors that are not proved yet, and is dropped if one fails.
"""

from __future__ import annotations

from slsolver.kernel.facts import part, placed
from slsolver.kernel.proof import Weaken
from slsolver.logic.formulas import TRUE, Formula, Renaming, conjunction, conjuncts, equal, exists
from slsolver.logic.heaps import ANY_HEAP, Sequent, SymbolicHeap
from slsolver.logic.symbols import Var
from slsolver.prove.alignment import calls
from slsolver.prove.analysis import undetermined
from slsolver.prove.framing import close_by_framing, has_cell
from slsolver.prove.goals import Goal
from slsolver.prove.unify import pairings
from slsolver.pure.quantifiers import eliminate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from slsolver.logic.budget import Budget

Signature = tuple[tuple[int, ...], ...]
MAX_ORDERINGS = 6  # of the right side's atoms, tried for one hypothesis


class Vault:
    def __init__(self, is_mutual: bool) -> None:
        self.is_mutual = is_mutual
        self.entries: list[Goal] = []
        self.inductive: dict[Goal, None] = {}  # those whose left side has been unfolded
        self._alike: dict[Signature, list[Goal]] = {}

    def add(self, goal: Goal) -> None:
        self.entries.append(goal)
        self._alike.setdefault(_signature(goal.sequent), []).append(goal)

    def forget(self, since: int, failed: Goal | None) -> None:
        """Drop the recent entries that are unproved, or that cite the goal whose attempt failed."""
        recent, self.entries[since:] = self.entries[since:], []
        for entry in recent:
            companions = open_companions(entry)
            if (
                self.is_mutual
                and not entry.is_open
                and not (failed in companions if failed else companions)
            ):
                self.entries.append(entry)
            else:
                self._alike[_signature(entry.sequent)].remove(entry)
                self.inductive.pop(entry, None)

    def link(self, goal: Goal) -> Goal | None:
        """Finish the goal as an instance of a hypothesis, and return that."""
        if len(goal.sequent.right) == 1:
            for entry in reversed(self._alike.get(_signature(goal.sequent), ())):
                if _may_cite(goal, entry, False) and link(goal, entry):
                    return entry
        return None

    def rewritings(self, goal: Goal, promising: bool) -> Iterator[tuple[Goal, bool, list[Goal]]]:
        """Apply each hypothesis that fits a part of the left side: it, strictness, premises."""
        atoms = goal.left.atoms
        budget = goal.analysis.solver.budget
        for entry in reversed(list(self.inductive)):
            if _is_promising(entry, goal) != promising or entry is goal:
                continue
            if len(entry.left.atoms) > len(atoms) or _says_nothing(entry.sequent):
                continue
            for renaming, chosen in pairings(entry.left.atoms, atoms, _is_variable, {}, budget):
                shrinks = has_cell(goal, [i for i in range(len(atoms)) if i not in chosen])
                unset = _unset(entry.sequent, renaming)
                if len(entry.sequent.right) > 1 and unset <= goal.sequent.free_variables().keys():
                    # `link` takes no disjunction, so such a hypothesis keeps its own arguments.
                    renaming.update({v: v for v in sorted(unset, key=lambda v: v.rank)})
                elif unset:
                    continue
                if _may_cite(goal, entry, shrinks):
                    premises = _apply(goal, entry, renaming, chosen, shrinks, {}, None)
                    if premises is not None:
                        yield entry, shrinks, premises


def _unset(lemma: Sequent, renaming: Renaming) -> set[Var]:
    """The arguments of the lemma's right side that its left side does not determine."""
    loose = [v for v in lemma.free_variables() if v not in renaming and not v.is_nil]
    args = {arg for heap in lemma.right for atom in heap.atoms for arg in atom.args}
    return args & undetermined(loose, lemma.left.pure)


def open_companions(goal: Goal) -> dict[Goal, int]:
    """The unfinished goals that citing this one relies on, with the strict edges on the way."""
    if goal.is_open:
        return {goal: 0}
    if not all(ancestor.is_open for ancestor in goal.companions):
        companions: dict[Goal, int] = {}
        for ancestor, distance in goal.companions.items():
            merge_companions(companions, open_companions(ancestor), distance)
        goal.companions = companions
    return goal.companions


def merge_companions(companions: dict[Goal, int], more: dict[Goal, int], offset: int) -> None:
    for ancestor, distance in more.items():
        companions[ancestor] = min(companions.get(ancestor, distance + offset), distance + offset)


def link(goal: Goal, lemma: Goal) -> bool:
    """Justify the goal as an instance of the lemma, if it is one."""
    atoms, budget = goal.left.atoms, goal.analysis.solver.budget
    for start, hints, order in _right_pairings(lemma.right, goal.right, budget):
        for renaming, chosen in pairings(lemma.left.atoms, atoms, _is_variable, start, budget):
            if not _agree(lemma.right, goal.right, order, renaming):
                continue
            premises = _apply(goal, lemma, renaming, chosen, False, hints, order)
            pairs = [(i, j) for i, j in enumerate(order) if goal.right.atoms[j] is not ANY_HEAP]
            if premises is not None and close_by_framing(premises[0], pairs):
                return True
    return False


def _right_pairings(
    mine: SymbolicHeap, theirs: SymbolicHeap, budget: Budget
) -> Iterator[tuple[Renaming, Renaming, list[int]]]:
    """Ways to pair the right sides: what must be substituted, what may be, and the positions."""
    bound, their_bound = set(mine.bound), set(theirs.bound)
    found = 0
    is_symmetric = len(mine.atoms) > len({atom.symbol for atom in mine.atoms})
    candidates = (
        (order for _, order in pairings(mine.atoms, theirs.atoms, _is_variable, {}, budget))
        if is_symmetric
        else [[[a.symbol for a in theirs.atoms].index(atom.symbol) for atom in mine.atoms]]
    )
    for order in candidates:
        start: Renaming = {}
        hints: Renaming = {}
        for a, b in _arguments(mine, theirs, order):
            if a in bound or a.is_nil:
                if not a.sort.is_data and b not in their_bound and a is not b:
                    break
            elif a.sort.is_data or b in their_bound:
                hints.setdefault(a, b)
            elif start.setdefault(a, b) is not b:
                break
        else:
            yield start, hints, order
            if (found := found + 1) == MAX_ORDERINGS:
                return


def _agree(mine: SymbolicHeap, theirs: SymbolicHeap, order: list[int], renaming: Renaming) -> bool:
    """Whether each existential location of the goal gets one witness."""
    witnesses: Renaming = {}
    for a, b in _arguments(mine, theirs, order):
        if not a.sort.is_data and b in theirs.bound and (a in renaming or a in mine.bound):
            value = renaming.get(a, a)
            if witnesses.setdefault(b, value) is not value:
                return False
    return True


def _arguments(
    mine: SymbolicHeap, theirs: SymbolicHeap, order: list[int]
) -> Iterator[tuple[Var, Var]]:
    for atom, index in zip(mine.atoms, order, strict=True):
        yield from zip(atom.args, theirs.atoms[index].args, strict=True)


def _apply(
    goal: Goal,
    lemma: Goal,
    renaming: Renaming,
    chosen: Sequence[int],
    shrinks: bool,
    hints: Renaming,
    order: list[int] | None,
) -> list[Goal] | None:
    """Cite the lemma if its guard holds, choosing values for what its left atoms leave open."""
    context, mask = goal.context, part(chosen)
    new: Renaming = {}  # the goal's existentials, or the lemma's variables, to new variables
    for variable in lemma.sequent.free_variables():
        if variable not in renaming and not variable.is_nil:
            hint = hints.get(variable)
            if hint is not None and hint not in goal.right.bound:
                renaming[variable] = hint
            else:
                renaming[variable] = new.setdefault(hint or variable, variable.fresh())
    fresh = set(new.values())
    guard = lemma.left.rename(renaming)
    claims = [placed(p, {}, mask) for p in guard.pure if fresh.isdisjoint(p.variables)]
    for atom, index in zip(guard.atoms, chosen, strict=True):
        claims += map(equal, atom.args, goal.left.atoms[index].args)
    if any(context.known(claim) is False for claim in claims):
        return None
    if not all(map(context.implies, claims)):
        return None
    kept = goal.analysis.bounds([goal.left.atoms[index] for index in chosen])
    if shrinks and not any(atom.is_cell for atom in goal.left.atoms):
        kept += _nonempty(goal, chosen)
    if new:
        wanted = [p for p in guard.pure if not fresh.isdisjoint(p.variables)]
        if order is not None:
            wanted.append(_sufficient(lemma.right.rename(renaming), goal.right, order))
        choice = placed(conjunction(wanted), {}, mask)
        if choice != conjunction(wanted) or not context.implies(exists(new.values(), choice)):
            return None
        kept += wanted
    if kept:
        goal = goal.then(Weaken({}, conjuncts([*goal.left.pure, *kept])))
    return goal.cite(lemma, chosen, renaming, shrinks)


def _nonempty(goal: Goal, chosen: Sequence[int]) -> list[Formula]:
    """That these atoms' ends differ. With no cell in sight, the next citation will need it."""
    atoms = [goal.left.atoms[index] for index in chosen]
    pairs = [(r, arg) for atom in atoms for r in goal.analysis.roots(atom) for arg in atom.args]
    return [equal(*pair, False) for pair in pairs if goal.context.same(*pair) is False]


def _sufficient(given: SymbolicHeap, asked: SymbolicHeap, order: list[int]) -> Formula:
    """When the lemma's arithmetic implies the goal's, as far as that is easy to say."""
    given = given.rename({variable: variable.fresh() for variable in given.bound})
    same = [equal(a, b) for a, b in _arguments(given, asked, order)]
    claim = eliminate(asked.bound, conjunction([*same, *asked.pure]))
    if claim is None:
        return TRUE
    failures = [
        eliminate(given.bound, conjunction([*given.pure, formula.negate()]))
        for formula in conjuncts([claim])
        if all(variable.sort.is_data for variable in formula.variables)
    ]
    return conjunction([failure.negate() for failure in failures if failure is not None])


def _may_cite(goal: Goal, entry: Goal, shrinks: bool) -> bool:
    """Whether every cycle that the citation closes has a strict edge."""
    return shrinks or all(
        goal.shrunk - ancestor.shrunk + distance > 0
        for ancestor, distance in open_companions(entry).items()
    )


def _is_variable(variable: Var) -> bool:
    return not variable.is_nil


def _is_promising(entry: Goal, goal: Goal) -> bool:
    """An ancestor is likely to help, if it leaves nothing open and gives what the goal asks for."""
    given = [predicate for heap in entry.sequent.right for _, predicate in calls(heap)]
    asked = [predicate for heap in goal.sequent.right for _, predicate in calls(heap)]
    return (
        entry.is_open
        and all(map(entry.analysis.is_recursive, given))
        and (len(given) < 2 or all(given.count(p) <= asked.count(p) for p in given))
    )


def _says_nothing(sequent: Sequent) -> bool:
    symbols = _signature(sequent)
    return len(symbols) == 2 and symbols[0] == symbols[1]


def _signature(sequent: Sequent) -> Signature:
    heaps = (sequent.left, *sequent.right)
    return tuple([tuple(sorted([id(atom.symbol) for atom in heap.atoms])) for heap in heaps])
