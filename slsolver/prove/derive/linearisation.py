"""Taking the left recursion out of a predicate that joins smaller instances of itself.

    P := empty | piece | P * P          Linear := empty | piece * Linear

If the join is associative, the two are equivalent. Then each unfolding gives the first
cell. This is Greibach's normal form of a grammar, as a conjecture.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import conjuncts
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, SymbolicHeap, instantiate
from slsolver.logic.equations import defined
from slsolver.prove.alignment import calls
from slsolver.prove.conjectures import Conjecture
from slsolver.prove.derive.construction import (
    Unprovable,
    cite,
    close,
    conversion,
    converted,
    stated,
)
from slsolver.prove.goals import Goal, cases_of
from slsolver.prove.moves import Attempt, Move
from slsolver.prove.pruning import is_refuted
from slsolver.prove.simplify import solved

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.analysis import Analysis

    Way = tuple[SymbolicHeap, SymbolicHeap | None]  # a case, and the piece that leads it, if a join


def moves(attempt: Attempt, joined: list[tuple[SymbolicHeap, int, Predicate]]) -> Iterator[Move]:
    """P |- Linear for the first of these calls if it is on the left, or else Linear |- P."""
    goal = attempt.goal
    ancestors = (entry.sequent for entry in attempt.vault.entries if entry.is_open)
    if any(_is_linearisation(each, goal.analysis) for each in ancestors):
        return
    for heap, index, predicate in joined:
        if (back := goal.analysis.derived(_from_linear, predicate)) is not None:
            if heap is goal.left:
                yield _to_linear(goal, index, predicate, back).applied(goal)
            else:
                yield Move(converted(goal, back, index, is_left=False))
            return


def _to_linear(goal: Goal, index: int, predicate: Predicate, back: Goal) -> Conjecture:
    [(_, form)] = calls(back.left)
    lemma = conversion(predicate, form)
    renaming = dict(zip(lemma.left.atoms[0].args, goal.left.atoms[index].args, strict=True))
    return Conjecture(lemma, [index], renaming)


def _is_linearisation(sequent: Sequent, analysis: Analysis) -> bool:
    """Whether it is `P |- Linear`, which cannot help to prove itself."""
    given = [predicate for heap in sequent.right for _, predicate in calls(heap)]
    return any([analysis.origins.get(p) for p in given] == [p] for _, p in calls(sequent.left))


def _from_linear(analysis: Analysis, predicate: Predicate) -> Goal | None:
    """The proof of `Linear |- P`, if the samples of `Linear` are closed under the joins."""
    joins = analysis.definitions.joins(predicate)
    if any(map(_counts_down, joins)) or not (ways := _ways(predicate, joins)):
        return None
    form = Predicate(f"{predicate.name}_linear", predicate.params)
    for case, piece in ways:
        body = case if piece is None else _led_by(piece, case, _first_call(case, analysis))
        form.cases += (_replaced(body, predicate, form),)
    whole = SymbolicHeap((Atom(form, form.params),))
    for join in joins:
        parts = SymbolicHeap(_replaced(join, predicate, form).atoms, join.pure)
        if is_refuted(Sequent(parts, (whole,)), analysis.sampler, effort=1, by_shape=False):
            return None
    analysis.origins[form] = predicate
    try:
        return _proved(stated(conversion(form, predicate), analysis), ways)
    except Unprovable:
        return None


def _ways(predicate: Predicate, joins: list[SymbolicHeap]) -> list[Way]:
    """One for each case of the linear form."""
    empty = [case for case in predicate.cases if not case.atoms]
    pieces = [case for case in predicate.cases if case.atoms and case not in joins]
    ends: list[Way] = [(case, None) for case in empty or pieces]
    return ends + [(join, piece) for join in joins for piece in pieces] if pieces else []


def _counts_down(join: SymbolicHeap) -> bool:
    """Whether the whole dictates a part's data, as a height does. Such a join cannot regroup."""
    dictated = defined(join.bound, join.pure)
    return any(arg in dictated for atom in join.atoms for arg in atom.args)


def _replaced(heap: SymbolicHeap, old: Predicate, new: Predicate) -> SymbolicHeap:
    atoms = [Atom(new, atom.args) if atom.symbol is old else atom for atom in heap.atoms]
    return SymbolicHeap(tuple(atoms), heap.pure, heap.bound)


def _first_call(join: SymbolicHeap, analysis: Analysis) -> int:
    """The one whose root is a parameter."""
    is_later = [any(r in join.bound for r in analysis.definitions.roots(a)) for a in join.atoms]
    return is_later.index(min(is_later))


def _led_by(piece: SymbolicHeap, join: SymbolicHeap, first: int) -> SymbolicHeap:
    body = instantiate(join.atoms[first], piece)
    atoms = (*join.atoms[:first], *join.atoms[first + 1 :], *body.atoms)
    return solved(SymbolicHeap(atoms, conjuncts(join.pure + body.pure), join.bound + body.bound))


def _proved(lemma: Goal, ways: list[Way]) -> Goal:
    form, cases = lemma.left.atoms[0].symbol, cases_of(lemma.right, 0)
    for goal, (case, piece) in zip(lemma.induct(0), ways, strict=True):
        while inner := [index for index, each in calls(goal.left) if each is form]:
            [goal] = cite(goal, lemma, inner[:1])
        goal = goal.unfold(0, cases.index(case))
        if piece is not None:
            goal = goal.unfold(_first_call(case, lemma.analysis), cases.index(piece))
        close(goal)
    return lemma
