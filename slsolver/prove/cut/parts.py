"""Cutting a goal into independent parts, which are then small, and mostly alike.

before   ls(x, y) * ls(y, z) * tree(t) |- exists u. ls(x, u) * bush(t) & u = z
after    ls(x, y) * ls(y, z) |- ls(x, z)    and    tree(t) |- bush(t)
"""

from __future__ import annotations

from collections.abc import Iterator

from slsolver.analysis.matching import Matcher
from slsolver.kernel.facts import never_allocates
from slsolver.kernel.rules import Part, Separate, Witness
from slsolver.kernel.terms.formulas import Formula, Renaming, conjuncts, equal
from slsolver.kernel.terms.heaps import Atom, Sequent, SymbolicHeap
from slsolver.kernel.terms.partition import Partition
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.equations import defined, linked, undetermined
from slsolver.logic.parameters import MAX_RIVALS
from slsolver.prove.alignment import calls
from slsolver.prove.cut.grouping import Grouping
from slsolver.prove.framing import has_cell
from slsolver.prove.generalise.summaries import summary
from slsolver.prove.goals import Goal, with_values
from slsolver.prove.guides import first_matches, guide
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.remembering import mentions_heap, remembered
from slsolver.prove.simplify import with_named


def into_parts(attempt: Attempt) -> Iterator[Move]:
    goal = attempt.goal
    if not goal.right.bound and _has_no_cells(goal) and _needs_copies(goal):
        yield Move(_sharing(goal))
    if len(goal.left.atoms) > 1 and len(goal.right.atoms) > 1:
        goal = _with_numbers_named(goal)
        grouping = Grouping(goal)
        if (parts := separated(goal, grouping.groups, grouping.witnesses)) is not None:
            yield Move(parts)


def _has_no_cells(goal: Goal) -> bool:
    atoms = goal.left.atoms
    return bool(atoms) and not any(a.is_cell for a in atoms) and never_allocates(goal.left)


def _needs_copies(goal: Goal) -> bool:
    """Whether the right side has several calls, or one with an argument twice."""
    atoms, left = goal.right.atoms, goal.left.atoms
    has_twins = any(len(set(atom.args)) < len(atom.args) for atom in atoms)
    return len(atoms) > 1 or (has_twins and len(left) == 1)


def _sharing(goal: Goal) -> list[Goal]:
    """Calls with no cells are facts: each argument on the right gets those that speak of it."""
    left, right = goal.left, goal.right
    facts = [fact for fact in left.pure if not mentions_heap(fact)]

    def about(arg: Var) -> list[int]:
        related = linked([arg], facts)
        return [index for index, atom in enumerate(left.atoms) if related & set(atom.args)]

    parts = [Part((), (), tuple(range(len(right.pure))), tuple(facts), False)] if right.pure else []
    for index, atom in enumerate(right.atoms):
        copies = max(map(atom.args.count, atom.args), default=1)
        given = dict.fromkeys(place for arg in atom.args for place in about(arg))
        parts.append(Part((*given,) * copies, (index,), (), tuple(facts), False))
    return goal.apply(Separate(tuple(parts)))


def one_part(attempt: Attempt) -> Iterator[Move]:
    """Right atoms that share existential data are not independent. But each can have a summary."""
    goal, right = attempt.goal, attempt.goal.right
    if len(right.atoms) > 1:
        unknown = set(right.bound)
    else:
        has_contents = goal.analysis.uses_theories(goal.sequent)
        unknown = undetermined(right.bound, right.pure) if has_contents else set()
    if any(variable.sort.is_data for variable in unknown) and (found := _first_open_part(goal)):
        part, group = found
        for conjecture in summary(goal, part, group, attempt.round):
            yield conjecture.applied(goal, Risk.GUESS, cost=1)


def _first_open_part(goal: Goal) -> tuple[Sequent, list[int]] | None:
    """Of a right atom with existentials that is not on the left already, and its left atoms."""
    grouping = Grouping(goal)
    for index, group in grouping.groups.items():
        atom = goal.right.atoms[index].rename(grouping.witnesses)
        atoms = tuple(goal.left.atoms[i] for i in group)
        bound = tuple(variable for variable in goal.right.bound if variable in atom.args)
        if bound and not all(a.is_cell for a in atoms) and not _is_given(goal, atoms, atom):
            left = SymbolicHeap(atoms, remembered(goal, group, set(atom.args).difference(bound)))
            return Sequent(left, (SymbolicHeap((atom,), (), bound),)), group
    return None


def _is_given(goal: Goal, atoms: tuple[Atom, ...], wanted: Atom) -> bool:
    return [atom.symbol for atom in atoms] == [wanted.symbol] and all(
        theirs in goal.right.bound or goal.context.implies(equal(mine, theirs))
        for mine, theirs in zip(atoms[0].args, wanted.args, strict=True)
    )


def at_guessed_roots(attempt: Attempt) -> Iterator[Move]:
    """Likely starts for the right predicates that nothing leads to: a loose end, or a variable."""
    goal, right = attempt.goal, attempt.goal.right
    alone = _used_once(right)
    roots = [r for index, _ in calls(right) for r in goal.definitions.roots(right.atoms[index])]
    loose = [root for root in roots if root in alone]
    if not loose or not calls(goal.left) or (sample := guide(goal)) is None:
        return
    guesses = _roots_in(Matcher(goal.analysis.sampler, sample), goal, loose)
    if len(goal.left.atoms) < len(right.atoms):  # some left atom is cut, and its pieces meet
        guesses[:0] = _first_join(right, loose, [v for v in alone if v not in roots])
    for witnesses in guesses:
        yield Move([goal.with_witnesses(witnesses)], Risk.GUESS)


def _used_once(heap: SymbolicHeap) -> list[Var]:
    args = [arg for atom in heap.atoms for arg in atom.args]
    return [variable for variable in heap.bound if args.count(variable) == 1]


def _roots_in(matcher: Matcher, goal: Goal, loose: list[Var]) -> list[Renaming]:
    """The goal's variables at which matches put the roots, the fullest answers first."""
    named = goal.sequent.free_variables()
    found: list[Renaming] = []
    for match in first_matches(matcher, goal.right):
        values = {root: matcher.value(root, match.bindings) for root in loose}
        values = {root: value for root, value in values.items() if value in named}
        if values and values not in found:
            found.append(values)
    return sorted(found, key=len, reverse=True)[:MAX_RIVALS]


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


class _Share:
    """The positions of some left atoms, right atoms and right formulas."""

    def __init__(self) -> None:
        self.left: list[int] = []
        self.right: list[int] = []
        self.obligations: list[int] = []


def separated(goal: Goal, groups: dict[int, list[int]], witnesses: Renaming) -> list[Goal] | None:
    """The parts, given the left atoms of some right ones. None if there is only one."""
    right = with_values(goal.right, witnesses)
    shares = _shares(right, groups, len(goal.left.atoms))
    if sum(bool(share.right) for share in shares) < 2:
        return None
    if witnesses:
        goal = goal.then(Witness(witnesses, right.pure, right.bound))
    return goal.apply(Separate(tuple(_part(goal, share) for share in shares)))


def _shares(right: SymbolicHeap, groups: dict[int, list[int]], left_count: int) -> list[_Share]:
    """Groups that have an existential in common are one share. What has no group is one more."""
    classes: Partition[object] = Partition()
    bound, rest = set(right.bound), object()
    shares: dict[object, _Share] = {}

    def tied(variables: tuple[Var, ...], member: object) -> object:
        for variable in filter(bound.__contains__, variables):
            classes.merge(member, variable)
        return member

    def share_of(member: object) -> _Share:
        return shares.setdefault(classes.find(member), _Share())

    atoms = [tied(a.args, object() if i in groups else rest) for i, a in enumerate(right.atoms)]
    formulas = [tied(formula.variables, object()) for formula in right.pure]
    grouped = {index for group in groups.values() for index in group}
    share_of(rest).left += [index for index in range(left_count) if index not in grouped]
    for index, member in enumerate(atoms):
        share_of(member).left += groups.get(index, [])
        share_of(member).right.append(index)
    for index, member in enumerate(formulas):
        share_of(member).obligations.append(index)
    return [share for share in shares.values() if share.left or share.right or share.obligations]


def _part(goal: Goal, share: _Share) -> Part:
    left = sorted(share.left)
    heap = SymbolicHeap(
        tuple(goal.right.atoms[index] for index in share.right),
        tuple(goal.right.pure[index] for index in share.obligations),
        goal.right.bound,
    )
    wanted = heap.free_variables()
    pure = remembered(goal, left, wanted)
    if goal.definitions.asks_to_differ(goal.sequent.right):
        pure = conjuncts([*pure, *_apart(goal, [goal.left.atoms[i] for i in left], wanted, pure)])
    shrinks = has_cell(goal, [index for index in range(len(goal.left.atoms)) if index not in left])
    return Part(tuple(left), tuple(share.right), tuple(share.obligations), pure, shrinks)


def _apart(
    goal: Goal, atoms: list[Atom], wanted: dict[Var, None], known: tuple[Formula, ...]
) -> list[Formula]:
    """That the part's cells differ from its loose ends, where only the other atoms say so."""
    addresses = [atom.args[0] for atom in atoms if atom.is_cell]
    settled = {formula.variables[0] for formula in known if len(formula.variables) == 1}
    ends = [v for v in wanted if v not in addresses and v not in settled and not v.is_nil]
    claims = [equal(a, end, False) for a in addresses for end in ends if a.sort is end.sort]
    return [claim for claim in claims if goal.context.implies(claim)]
