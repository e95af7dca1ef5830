"""Joining, cutting and converting atoms that fill intervals of addresses."""

from __future__ import annotations

from itertools import pairwise

from slsolver.kernel.terms.formulas import Formula, Renaming, conjunction, conjuncts, exists
from slsolver.kernel.terms.heaps import Atom, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.prove.analysis import Analysis
from slsolver.prove.conjectures import Conjecture
from slsolver.prove.cut.intervals import Address, Interval, compare, interval_of
from slsolver.prove.goals import Goal
from slsolver.prove.pruning import is_refuted, shape_of


def joining(goal: Goal, chain: list[int], like: Atom) -> Conjecture | None:
    """A(a, b) * B(b, c) |- P(a, c), for one or more left atoms in a row that are not all empty."""
    draft = _Draft(goal, like)
    parts = [draft.given(index) for index in chain]
    for before, after in pairwise(parts):
        draft.guards.append(compare(before.end, "=", after.start))
    if not any(goal.left.atoms[index].symbol is like.symbol for index in chain):
        draft.guards.append(compare(parts[0].start, "<", parts[-1].end))
    draft.add_piece(parts[0].start, parts[-1].end)
    return draft.conjecture(chain)


def cutting(goal: Goal, index: int, point: Address) -> Conjecture | None:
    """P(a, c) |- P(a, b) * P(b, c), at a point strictly within."""
    draft = _Draft(goal, goal.left.atoms[index])
    whole = draft.given(index)
    cut = Var("cut", INT)
    middle = Address({cut: 1})
    draft.renaming[cut] = cut.fresh()
    draft.definitions.append(compare(middle, "=", point).rename(draft.renaming))
    draft.guards += [compare(whole.start, "<", middle), compare(middle, "<", whole.end)]
    draft.guards.append(compare(whole.start, "=", middle, whole.stride))
    draft.add_piece(whole.start, middle)
    draft.add_piece(middle, whole.end)
    return draft.conjecture([index])


class _Draft:
    """A lemma on new variables, and what they stand for. Its right atoms are `like` one atom."""

    def __init__(self, goal: Goal, like: Atom) -> None:
        self.guards: list[Formula] = []
        self.definitions: list[Formula] = []
        self.renaming: Renaming = {}
        self._goal, self._like = goal, like
        self._left: list[Atom] = []
        self._right: list[Atom] = []
        self._stride = self._interval(like, 1).stride

    def given(self, index: int) -> Interval:
        atom = self._goal.left.atoms[index]
        own = self._apart(atom)
        pairs = zip(own.args, atom.args, strict=True)
        self.renaming.update({new: old for new, old in pairs if new is not old})
        self._left.append(own)
        return self._interval(own, self._stride)

    def add_piece(self, start: Address, end: Address) -> None:
        piece = self._apart(self._like)
        place = self._interval(piece, self._stride)
        equations = [compare(place.start, "=", start), compare(place.end, "=", end)]
        self.renaming.update({variable: variable.fresh() for variable in place.params})
        self.guards += equations
        self.definitions += [equation.rename(self.renaming) for equation in equations]
        self._right.append(piece)

    def conjecture(self, chosen: list[int]) -> Conjecture | None:
        """If no sample refutes it, and the goal meets its guards."""
        goal, guards = self._goal, conjuncts(self.guards)
        lemma = Sequent(
            SymbolicHeap(tuple(self._left), guards), (SymbolicHeap(tuple(self._right)),)
        )
        verdicts = goal.analysis.derived(_verdicts)
        if (shape := shape_of(lemma)) not in verdicts:
            verdicts[shape] = is_refuted(lemma, goal.analysis.sampler, 1, by_shape=False)
        known = goal.sequent.free_variables()
        new = [variable for variable in self.renaming.values() if variable not in known]
        claims = [*self.definitions, *[guard.rename(self.renaming) for guard in guards]]
        if verdicts[shape] or not goal.context.implies(exists(new, conjunction(claims))):
            return None
        return Conjecture(lemma, chosen, self.renaming, self.definitions)

    def _apart(self, atom: Atom) -> Atom:
        """With new variables where it says where it is, and for what a cell holds."""
        numbered = Atom(atom.symbol, tuple(arg.fresh() for arg in atom.args))
        own = self._interval(numbered, 1).params
        pairs = zip(numbered.args, atom.args, strict=True)
        shared = {new: old for new, old in pairs if new not in own and old in self._like.args}
        has_only_ends = len(self._like.args) <= 2  # so it cannot ask what a cell holds
        return numbered if atom.is_cell and has_only_ends else numbered.rename(shared)

    def _interval(self, atom: Atom, stride: int) -> Interval:
        found = interval_of(atom, stride, self._goal.analysis)
        assert found is not None
        return found


def _verdicts(_: Analysis) -> dict[object, bool]:
    return {}
