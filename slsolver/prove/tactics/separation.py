"""Splitting a goal into independent parts.

A sample of the left side shows which left atoms make up each right atom, and where the right
side's existential locations lie. The parts are then small, and mostly alike.
"""

from __future__ import annotations

from slsolver.analysis.matching import GaveUp, Matcher
from slsolver.kernel.steps import Part, Separate, Witness
from slsolver.kernel.terms.formulas import Formula, Renaming, conjuncts, equal
from slsolver.kernel.terms.heaps import Atom, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.equations import defined
from slsolver.logic.parameters import GUIDE_MATCHES, MAX_ROOT_GUESSES
from slsolver.prove.alignment import calls
from slsolver.prove.framing import has_cell, remembered
from slsolver.prove.goals import Goal
from slsolver.prove.grouping import groups_of, with_values
from slsolver.prove.guides import guide
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.simplify import with_named

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


def separate(attempt: Attempt) -> Iterator[Move]:
    goal = attempt.goal
    is_plural = len(goal.left.atoms) > 1 and len(goal.right.atoms) > 1
    if attempt.round.finds_lemmas and is_plural and (parts := _parts(goal)) is not None:
        yield Move(parts)


def guess_roots(attempt: Attempt) -> Iterator[Move]:
    if calls(attempt.goal.left):
        for witnesses in _likely_roots(attempt.goal):
            yield Move([attempt.goal.with_witnesses(witnesses)], risk=Risk.GUESS)


def _parts(goal: Goal) -> list[Goal] | None:
    goal = _with_numbers_named(goal)
    return separated(goal, *groups_of(goal))


def separated(
    goal: Goal, groups: dict[int, list[int]], witnesses: Renaming | None = None
) -> list[Goal] | None:
    """The parts, given the left atoms of some right ones. None if there is only one."""
    right = with_values(goal.right, witnesses or {})
    shares = _shares(right, groups, len(goal.left.atoms))
    if len([share for share in shares if share[1]]) < 2:
        return None
    if witnesses:
        goal = goal.then(Witness(witnesses, right.pure, right.bound))
    return goal.apply(Separate(tuple([_part(goal, *share) for share in shares])))


def _likely_roots(goal: Goal) -> list[Renaming]:
    """Likely starts for the right predicates that nothing leads to: a loose end, or a variable."""
    right = goal.right
    args = [arg for atom in right.atoms for arg in atom.args]
    roots = [r for atom in right.atoms if not atom.is_cell for r in goal.definitions.roots(atom)]
    loose = [root for root in roots if root in right.bound and args.count(root) == 1]
    if not loose or (sample := guide(goal)) is None:
        return []
    matcher, named = Matcher(goal.analysis.sampler, sample), goal.sequent.free_variables()
    found: list[Renaming] = []
    try:
        for _, match in zip(range(GUIDE_MATCHES), matcher.matches(right), strict=False):
            values = {root: matcher.value(root, match.bindings) for root in loose}
            values = {root: value for root, value in values.items() if value in named}
            if values and values not in found:
                found.append(values)
    except GaveUp:
        pass
    best = sorted(found, key=len, reverse=True)[:MAX_ROOT_GUESSES]
    if len(goal.left.atoms) >= len(right.atoms):
        return best
    # Some left atom has to be cut, and its pieces meet.
    ends = [v for v in right.bound if v not in roots and args.count(v) == 1]
    return [*_first_join(right, loose, ends), *best]


def _first_join(right: SymbolicHeap, roots: list[Var], ends: list[Var]) -> list[Renaming]:
    """One of the roots put at an end of another atom, if any fits."""
    for atom in right.atoms:
        for end in filter(ends.__contains__, atom.args):
            for root in roots:
                if root.sort is end.sort and root not in atom.args:
                    return [{root: end}]
    return []


def _with_numbers_named(goal: Goal) -> Goal:
    """An existential that an equation defines need not tie together the atoms that share it."""
    right = goal.right
    args = [arg for atom in right.atoms for arg in dict.fromkeys(atom.args)]
    is_shared = any(args.count(variable) > 1 for variable in defined(right.bound, right.pure))
    return (is_shared and with_named(goal)) or goal


Share = tuple[list[int], list[int], list[int]]  # left atoms, right atoms, obligations


def _shares(right: SymbolicHeap, groups: dict[int, list[int]], left_count: int) -> list[Share]:
    """Merge the groups that share an existential. Whatever has no group makes one more."""
    grouped = {index for group in groups.values() for index in group}
    rest: Share = ([index for index in range(left_count) if index not in grouped], [], [])
    shares: dict[int, tuple[set[Var], Share]] = {0: (set(), rest)}

    def add(variables: tuple[Var, ...], new: Share, is_rest: bool) -> None:
        shared = {variable for variable in variables if variable in right.bound}
        joined = [key for key in shares if shares[key][0] & shared or (is_rest and not key)]
        if not joined:
            shares[next(reversed(shares)) + 1] = shared, new
            return
        existentials, share = shares[joined[0]]
        for more, other in (*map(shares.pop, joined[1:]), (shared, new)):
            existentials.update(more)
            for mine, theirs in zip(share, other, strict=True):
                mine += theirs

    for index, atom in enumerate(right.atoms):
        add(atom.args, (groups.get(index, []), [index], []), index not in groups)
    for index, formula in enumerate(right.pure):
        add(formula.variables, ([], [], [index]), False)
    return [share for _, share in shares.values() if any(share)]


def _part(goal: Goal, left: list[int], right: list[int], obligations: list[int]) -> Part:
    left.sort()
    heap = SymbolicHeap(
        tuple([goal.right.atoms[index] for index in right]),
        tuple([goal.right.pure[index] for index in obligations]),
        goal.right.bound,
    )
    wanted = heap.free_variables()
    pure = remembered(goal, left, wanted)
    if goal.definitions.asks_to_differ(goal.sequent.right):
        pure = conjuncts([*pure, *_apart(goal, [goal.left.atoms[i] for i in left], wanted, pure)])
    others = [index for index in range(len(goal.left.atoms)) if index not in left]
    return Part(tuple(left), tuple(right), tuple(obligations), pure, has_cell(goal, others))


def _apart(
    goal: Goal, atoms: list[Atom], wanted: dict[Var, None], known: tuple[Formula, ...]
) -> list[Formula]:
    """That the part's cells differ from its loose ends, where only the other atoms say so."""
    addresses = [atom.args[0] for atom in atoms if atom.is_cell]
    settled = {formula.variables[0] for formula in known if len(formula.variables) == 1}
    ends = [v for v in wanted if v not in addresses and v not in settled and not v.is_nil]
    claims = [equal(a, end, False) for a in addresses for end in ends if a.sort is end.sort]
    return [claim for claim in claims if goal.context.implies(claim)]
