"""Matching iterated separating conjunctions, cell by cell.

before   each(i: 0 <= i < n, a+i -> m[i]) & 0 < n |- exists v. a -> v * each(i: 1 <= i < n, ...)
named    v = m[0]
after    nothing: the cell at a + i is the first, or is at index i of the second
"""

from __future__ import annotations

from collections.abc import Iterator

from slsolver.kernel.pointwise import Comparison
from slsolver.kernel.rules import Case, Frame, Pointwise
from slsolver.kernel.terms.formulas import Formula
from slsolver.kernel.terms.heaps import Atom, Sequent, SymbolicHeap
from slsolver.kernel.terms.regions import Region, region_of
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.prove.alignment import calls
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.regions import Layout, with_contents
from slsolver.prove.remembering import mentions_heap


def moves(attempt: Attempt) -> Iterator[Move]:
    goal = attempt.goal
    if where_cells_differ(goal) is None:
        yield Move([], Risk.SAFE)
    elif len(goal.sequent.right) == 1 and (named := with_contents(goal)) is not goal:
        yield Move([named], Risk.GUESS)
    elif len(goal.sequent.right) == 1 and not Comparison(goal.sequent, {}).compare:
        yield from _owned_claim(goal)
        yield from _rearranged(goal)


def where_cells_differ(root: Goal) -> SymbolicHeap | None:
    """Finish the goal, or else return its left side, if possible narrowed to where it fails."""
    named = with_contents(root)
    if (facts := _failure(goal := _without_equal_calls(named))) is None:
        return None
    if not Comparison(goal.sequent, {}).compare:
        return root.left
    return SymbolicHeap(named.left.atoms, (*named.left.pure, *facts, *Layout(goal).separation()))


def _without_equal_calls(goal: Goal) -> Goal:
    left, is_iterated = goal.left.atoms, goal.definitions.is_iterated
    mine = {left[index]: index for index, each in calls(goal.left) if not is_iterated(each)}
    right = goal.right.atoms if len(goal.sequent.right) == 1 else ()
    pairs = [(mine.pop(atom), index) for index, atom in enumerate(right) if atom in mine]
    if not pairs:
        return goal
    ours, theirs = zip(*pairs, strict=True)
    return goal.then(Frame(ours, theirs, _plain_facts(goal), False))


def _plain_facts(goal: Goal) -> tuple[Formula, ...]:
    return tuple(fact for fact in goal.left.pure if not mentions_heap(fact))


def _failure(goal: Goal) -> list[Formula] | None:
    """Finish the goal by `Pointwise`, or else return the facts under which that fails."""
    layout = Layout(goal)
    goal.analysis.learn(goal.left.atoms)
    sides = Comparison(goal.sequent, goal.analysis.invariants)
    fresh = tuple(tuple(index.fresh() for index in each.indices) for each in sides.generic())
    opposite = [*[sides.right] * len(sides.left), *[sides.left] * len(sides.right)]
    partners = tuple(
        tuple(layout.indices(other, cell.row[0], cell.indices) for other in others.values())
        for cell, others in zip(map(Region.at, sides.generic(), fresh), opposite, strict=False)
    )
    beyond = Var("beyond", INT)
    for has_landmarks in (False, True):
        owned = tuple(layout.landmarks(sides.left, beyond)) if has_landmarks else ()
        context = goal.context.assume(sides.known(owned, beyond))
        conditions = sides.conditions(fresh, partners)
        failed = next((c for known, c in conditions if not context.assume(known).implies(c)), None)
        if failed is None:
            goal.apply(Pointwise(fresh, partners, owned, beyond))
            return None
        facts = [failed.negate()]
    return facts


def _owned_claim(goal: Goal) -> Iterator[Move]:
    """Beside predicates: learn a pure claim from what the regions own."""
    unknown = set(goal.right.bound)
    for claim in [each for each in goal.right.pure if unknown.isdisjoint(each.variables)]:
        holds, fails = goal.apply(Case(claim))
        if _failure(fails) is None:
            yield Move([holds], Risk.SAFE)
            return


def _rearranged(goal: Goal) -> Iterator[Move]:
    """Beside predicates: make the left regions the right ones, so that they cancel."""
    unknown, layout = set(goal.right.bound), Layout(goal)
    known = [atom for atom in goal.right.atoms if unknown.isdisjoint(atom.args)]
    wanted = tuple(atom for atom in known if _lies_in(atom, layout.regions, layout))
    regions = [region for atom in wanted if (region := region_of(atom))]
    chosen = [at for at, atom in enumerate(goal.left.atoms) if _lies_in(atom, regions, layout)]
    given = tuple(goal.left.atoms[at] for at in chosen)
    if set(given) != set(wanted):
        lemma = goal.beside(
            Sequent(SymbolicHeap(given, _plain_facts(goal)), (SymbolicHeap(wanted),))
        )
        if _failure(lemma) is None:
            yield Move(goal.cite(lemma, chosen, {}), Risk.LIKELY)


def _lies_in(atom: Atom, regions: list[Region], layout: Layout) -> bool:
    """True of an iteration, and of a cell at an address that one of these has."""
    if not atom.is_cell:
        return region_of(atom) is not None
    return layout.holds(*[layout.cell_at(each, atom.args[0]).guard for each in regions])
