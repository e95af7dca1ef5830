"""What one left atom is made of, in the right side's terms.

    a conversion   P(x, y) |- Q(x) * Q(y)           a right predicate at each of its roots
    an end         P(x, y) |- P(x, z) * z->{y}      a right atom, and the rest of it

Matching the template against a sample of the atom alone gives the locations, and other samples test
them. Such a lemma has atoms that no goal has together, and leaves a goal that may need another.
"""

from __future__ import annotations

from slsolver.analysis.matching import Match, Matcher
from slsolver.kernel.terms.formulas import Renaming, conjuncts
from slsolver.kernel.terms.heaps import Atom, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.parameters import SAMPLE_CELLS
from slsolver.prove.alignment import calls, skeleton
from slsolver.prove.generalise.induction import is_too_specific
from slsolver.prove.generalise.summaries import summary
from slsolver.prove.goals import Goal
from slsolver.prove.guides import first_matches
from slsolver.prove.moves import Attempt, Move, Risk, Score
from slsolver.prove.pruning import is_refuted
from slsolver.prove.remembering import remembered

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    Template = tuple[Atom, ...]


def moves(attempt: Attempt, score: Score) -> Iterator[Move]:
    goal = attempt.goal
    for index, _ in calls(goal.left):
        if goal.alignment.is_recursive(index):
            whole = _Whole(attempt, index)
            for template in whole.conversions(score):
                yield from whole.moves(template, is_end=False)
            for template in whole.ends() if score is Score.ROOTED else ():
                yield from whole.moves(template, is_end=True)


class _Whole:
    """A left atom on distinct variables. `_origin` leads from the new ones to the goal's."""

    def __init__(self, attempt: Attempt, index: int) -> None:
        self._attempt, self._goal, self._index = attempt, attempt.goal, index
        given = self._given = attempt.goal.left.atoms[index]
        args = [
            arg.fresh() if arg in given.args[:place] and not arg.is_nil else arg
            for place, arg in enumerate(given.args)
        ]
        self._atom = Atom(given.symbol, tuple(args))
        self._origin = {new: v for new, v in zip(args, given.args, strict=True) if new is not v}

    def conversions(self, score: Score) -> Iterator[Template]:
        """An atom with one root is LOOSE, since an induction on it mostly does as well."""
        goal, roots = self._goal, self._goal.definitions.roots
        own = roots(self._atom)
        if score is not (Score.ROOTED if len(own) > 1 else Score.LOOSE):
            return
        asked = {predicate: goal.right.atoms[index] for index, predicate in calls(goal.right)}
        if self._atom.symbol in asked or (len(own) <= 1 and len(calls(goal.left)) == 1):
            return
        for wanted in asked.values():
            if not own:
                yield (self._opened(wanted),)
            elif len(own) == 1 or len(roots(wanted)) <= 1:
                yield tuple(self._opened_at(wanted, root) for root in own)

    def ends(self) -> Iterator[Template]:
        """With a right atom that leads from a location of this one to an unknown location."""
        bound = self._goal.right.bound
        for piece in self._goal.right.atoms:
            places = {arg for arg in piece.args if not arg.sort.is_data and not arg.is_nil}
            given = places.difference(bound)
            is_end = given and given != places and given.issubset(self._atom.args)
            if is_end and self._is_worth_cutting_off(piece):
                new = {v: v.fresh() for v in piece.args if v in places and v in bound}
                args = [v.fresh() if v.sort.is_data else new.get(v, v) for v in piece.args]
                yield Atom(piece.symbol, tuple(args)), self._opened(self._atom)

    def _is_worth_cutting_off(self, piece: Atom) -> bool:
        """A cell that could lie in several atoms, or a predicate where induction only unrolls."""
        goal = self._goal
        if piece.is_cell:
            return piece.args[0] in goal.right.bound and len(calls(goal.left)) > 1
        is_one_of_several = len(goal.left.atoms) == 1 < len(goal.right.atoms)
        if self._attempt.is_lemma or not is_one_of_several or piece.symbol is self._atom.symbol:
            return False
        return is_too_specific(goal, self._index)

    def _opened(self, atom: Atom) -> Atom:
        """With unknown arguments, but for the data that the predicate passes on unchanged."""
        positions = Atom(atom.symbol, tuple(arg.fresh() for arg in atom.args))
        moving = self._goal.definitions.moving(positions)
        kept = {
            new: old
            for new, old in zip(positions.args, atom.args, strict=True)
            if old.sort.is_data and new not in moving and old not in self._goal.right.bound
        }
        return positions.rename(kept)

    def _opened_at(self, atom: Atom, root: Var) -> Atom:
        opened = self._opened(atom)
        first = self._goal.definitions.roots(opened)[:1]
        return opened.rename({start: root for start in first if start.sort is root.sort})

    def moves(self, template: Template, is_end: bool) -> Iterator[Move]:
        """With the first way of filling in the template that no sample refutes."""
        goal, round_, left = self._goal, self._attempt.round, self._with_facts()
        for right in _filled(goal, left, template, is_end):
            part = Sequent(left, (right,))
            if not is_refuted(part, goal.analysis.sampler, round_.effort, by_shape=True):
                for lemma in summary(goal, part, [self._index], round_):
                    own = {new: self._origin.get(v, v) for new, v in lemma.renaming.items()}
                    lemma.renaming = self._origin | own
                    yield lemma.applied(goal, Risk.GUESS, cost=1)
                return

    def _with_facts(self) -> SymbolicHeap:
        """The atom, with those facts about it that an induction may keep."""
        goal = self._goal
        is_guarded = goal.definitions.asks_to_differ(goal.sequent.right)
        roots = goal.definitions.roots(self._given)
        pure = [
            formula
            for formula in remembered(goal, [self._index], ())
            if all(v.sort.is_data or (is_guarded and v not in roots) for v in formula.variables)
        ]
        return SymbolicHeap((self._atom,), conjuncts(pure))


def _filled(goal: Goal, left: SymbolicHeap, template: Template, is_end: bool) -> list[SymbolicHeap]:
    """The unknown locations become the left side's, or stay existential if two atoms share them.

    An end is of use only if the definitions leave no choice about where it is cut off.
    """
    if (matcher := _on_largest_sample(goal, left)) is None:
        return []
    named = left.variables() | goal.right.free_variables()
    heap = _closed(template, named)
    places = [arg for arg in template[0].args if not arg.sort.is_data]
    found: dict[SymbolicHeap, None] = {}
    cuts = set()
    for match in first_matches(matcher, heap):
        cuts.add(tuple(matcher.value(place, match.bindings) for place in places))
        filled = _closed(heap.rename(_locations(matcher, match, heap, named)).atoms, named)
        if _is_tight(filled) and skeleton(left.atoms[0]) not in map(skeleton, filled.atoms):
            found[filled] = None
    if is_end:
        return [h for h in found if len(cuts) == 1 and not all(v.sort.is_data for v in h.bound)]
    return list(found)


def _on_largest_sample(goal: Goal, left: SymbolicHeap) -> Matcher | None:
    sampler = goal.analysis.sampler
    for heap in (left, SymbolicHeap(left.atoms)):
        if samples := list(sampler.samples(heap, SAMPLE_CELLS, SAMPLE_CELLS + 1)):
            return Matcher(sampler, max(samples, key=lambda sample: len(sample.cells)))
    return None


def _locations(
    matcher: Matcher, match: Match, heap: SymbolicHeap, named: dict[Var, None]
) -> Renaming:
    """For each unknown location, a named variable or the first unknown that the match equates."""
    names = {matcher.context.find(variable): variable for variable in reversed(named)}
    values: Renaming = {}
    for unknown in heap.bound:
        if not unknown.sort.is_data:
            value = matcher.value(unknown, match.bindings)
            values[unknown] = value if value.is_nil else names.setdefault(value, unknown)
    return values


def _is_tight(heap: SymbolicHeap) -> bool:
    """Whether each existential location is shared by two atoms."""
    args = [arg for atom in heap.atoms for arg in set(atom.args)]
    return all(variable.sort.is_data or args.count(variable) > 1 for variable in heap.bound)


def _closed(atoms: Template, named: dict[Var, None]) -> SymbolicHeap:
    variables = SymbolicHeap(atoms).variables()
    return SymbolicHeap(atoms, (), tuple(v for v in variables if v not in named and not v.is_nil))
