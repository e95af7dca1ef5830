"""Taking atoms away from a goal, and remembering what they said about the rest."""

from __future__ import annotations

from slsolver.analysis.matching.pairing import pairings
from slsolver.kernel.facts import part, placed
from slsolver.kernel.steps import Frame
from slsolver.kernel.terms.formulas import (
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
    exists,
)
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.prove.goals import Goal
from slsolver.pure.linear import NoSolution, project
from slsolver.pure.quantifiers import eliminate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

Pairs = list[tuple[int, int]]  # positions on the left and on the right


def frame(goal: Goal, pairs: Pairs) -> Goal:
    left, right = goal.left.atoms, goal.right.atoms
    mine, theirs = tuple([i for i, _ in pairs]), tuple([j for _, j in pairs])
    rest = [index for index in range(len(left)) if index not in mine]
    others = tuple([atom for index, atom in enumerate(right) if index not in theirs])
    live = SymbolicHeap(others, goal.right.pure).variables()
    for i, j in pairs:
        for a, b in zip(left[i].args, right[j].args, strict=True):
            if a is not b:
                live[a] = live[b] = None
    return goal.then(Frame(mine, theirs, remembered(goal, rest, live), has_cell(goal, mine)))


def close_as_identity(goal: Goal) -> bool:
    """Finish the goal if its right atoms are its left ones."""
    if len(goal.sequent.right) != 1:
        return False
    right, atoms = goal.right, goal.left.atoms
    wanted = [index for index, atom in enumerate(right.atoms) if atom is not ANY_HEAP]
    if len(wanted) > len(atoms) or len(right.atoms) == len(wanted) < len(atoms):
        return False
    patterns = [right.atoms[index] for index in wanted]
    found = pairings(patterns, atoms, set(right.bound).__contains__, {}, goal.budget)
    return any(
        close_by_framing(goal, list(zip(chosen, wanted, strict=True))) for _, chosen in found
    )


def close_by_framing(goal: Goal, pairs: Pairs) -> bool:
    """Finish a goal whose right atoms are all paired, if their arguments can be made equal."""
    left, right = goal.left.atoms, goal.right
    if len(pairs) < len(left) and ANY_HEAP not in right.atoms:
        return False
    claim = framing_claim(left, right, pairs)
    if not goal.context.implies(claim):
        return False
    if pairs:
        mine, theirs = tuple([i for i, _ in pairs]), tuple([j for _, j in pairs])
        goal = goal.then(Frame(mine, theirs, conjuncts([claim]), False))
    goal.close()
    return True


def framing_claim(left: Sequence[Atom], right: SymbolicHeap, pairs: Pairs) -> Formula:
    """What is left to show once these atoms are framed off."""
    owed = [
        equal(a, b)
        for i, j in pairs
        for a, b in zip(left[i].args, right.atoms[j].args, strict=True)
    ]
    body = conjunction([*owed, *right.pure])
    return eliminate(right.bound, body) or exists(right.bound, body)


def has_cell(goal: Goal, indices: Sequence[int]) -> bool:
    """Whether these left atoms are known to allocate something."""
    atoms = goal.left.atoms
    if any(atoms[index].is_cell for index in indices):
        return True
    owner = goal.context.owner
    return any(owner(arg) == 2 << index for index in indices for arg in atoms[index].args)


def remembered(goal: Goal, kept: Sequence[int], wanted: Iterable[Var]) -> tuple[Formula, ...]:
    """What is worth knowing of the atoms `kept` and the variables `wanted` without the others."""
    atoms, context, mask = goal.left.atoms, goal.context, part(kept)
    live = {arg: None for index in kept for arg in atoms[index].args} | dict.fromkeys(wanted)
    gone = [atom for index, atom in enumerate(atoms) if not mask & 2 << index]
    found: list[Formula] = []
    for formula in goal.left.pure:
        if isinstance(formula, Equal | Owner) or _is_convex(formula):
            continue
        if not mentions_heap(formula):
            found.append(formula)
            live.update(dict.fromkeys(formula.variables))
        elif _all_live(formula, live) and context.implies(placed(formula, {}, mask)):
            found.append(formula)
    found += [p for p in goal.left.pure if isinstance(p, Equal) and _all_live(p, live)]
    found += [p for p in goal.analysis.contents(gone) if any(v in live for v in p.variables)]
    found += _arithmetic(goal, gone, live)
    return conjuncts(found + _separation(goal, gone, mask, live))


def _arithmetic(goal: Goal, gone: list[Atom], live: dict[Var, None]) -> list[Formula]:
    known = [*goal.left.pure, *goal.analysis.bounds(gone)]
    rows = [row for row in known if isinstance(row, Linear)]
    goal.budget.spend(len(rows))
    try:
        return [*project(rows, {*live, INT.nil})[0]]
    except NoSolution:
        return [disjunction([])]


def _separation(goal: Goal, gone: list[Atom], mask: int, live: dict[Var, None]) -> list[Formula]:
    """That locations allocated by the atoms `gone` are absent, not nil, and distinct."""
    context = goal.context
    earlier = [p.location for p in goal.left.pure if isinstance(p, Owner) and p.mask > 0]
    outside = {location: None for location in earlier if location in live}
    found: list[Formula] = []
    is_guarded = goal.definitions.asks_to_differ(goal.sequent.right)
    taken = []
    candidates = {
        arg: None
        for atom in gone
        for arg in (atom.args[:1] if atom.is_cell else atom.args)
        if arg in live and not arg.is_nil and arg not in outside
    }
    roots = {root: atom for atom in gone for root in goal.definitions.roots(atom)}
    addresses = {root.sort for root in roots}
    for location in candidates:
        owner = context.owner(location)
        if location.sort not in addresses or (owner > 0 and not owner & ~mask):
            continue
        elsewhere = Owner(location, ~mask)
        if (owner > 0 and not owner & mask) or (is_guarded and context.implies(elsewhere)):
            taken.append(location)
        elif is_guarded and location in roots:
            found += _unless_empty(goal, location, roots[location], mask, live)
            if context.implies(not_nil := equal(location, location.sort.nil, False)):
                found.append(not_nil)
    for location in taken:
        found.append(absent(location))
        for other in (location.sort.nil, *outside):
            if other.sort is location.sort and (
                context.same(location, other) is False
                or (is_guarded and context.implies(equal(location, other, False)))
            ):
                found.append(equal(location, other, False))
        outside[location] = None
    if is_guarded:
        for atom in gone:
            found += _disequalities(goal, atom, live)
    return [*[absent(location) for location in earlier if location in live], *found]


def _unless_empty(
    goal: Goal, root: Var, atom: Atom, mask: int, live: dict[Var, None]
) -> list[Formula]:
    """A segment's start is not among the other atoms, unless it is also the segment's end."""
    for end in dict.fromkeys([*atom.args, *live]):
        if end is not root and end.sort is root.sort and (end in live or end.is_nil):
            if goal.context.implies(disjunction([Owner(root, ~mask), equal(root, end)])):
                return [disjunction([absent(root), equal(root, end)])]
            if end not in atom.args:
                break
    return []


def _disequalities(goal: Goal, atom: Atom, live: dict[Var, None]) -> list[Formula]:
    """Those that only the predicate's invariant knows of."""
    args = [] if atom.is_cell else [arg for arg in atom.args if arg in live or arg.is_nil]
    apart, find = goal.context.apart, goal.context.find
    return [equal(a, b, False) for a in args for b in args if find(b) in apart.get(find(a), ())]


def _is_convex(formula: Formula) -> bool:
    return isinstance(formula, Linear) and formula.relation != "!="


def _all_live(formula: Formula, live: dict[Var, None]) -> bool:
    return all(variable in live or variable.is_nil for variable in formula.variables)


def mentions_heap(formula: Formula) -> bool:
    if isinstance(formula, Junction):
        return any(map(mentions_heap, formula.parts))
    if isinstance(formula, Quantified):
        return mentions_heap(formula.body)
    return isinstance(formula, Owner)
