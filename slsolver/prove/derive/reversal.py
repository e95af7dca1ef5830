"""Reading a predicate from its other end.

A predicate that calls itself once in a case is a chain of steps from one tuple of parameters to
the next, and then a base case:

    P(a)          :=  base(a)  or  step(a, c) * P(c)
    Path(a, b)    :=  a = b    or  step(c, b) * Path(a, c)
    Reversed(a)   :=  base(b) * Path(a, b)

`Reversed` unfolds at the end where `P` does not. This file derives it, and proves both
`P |- Reversed` and `Reversed |- P`, which gives reversal and last-cell lemmas for lists, trees
and their like.
"""

from __future__ import annotations

from functools import cached_property

from slsolver.kernel.rules import Induct
from slsolver.kernel.terms.formulas import conjuncts, equal
from slsolver.kernel.terms.heaps import (
    ANY_HEAP,
    Atom,
    Predicate,
    Sequent,
    SymbolicHeap,
    instantiate,
)
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.budget import UNLIMITED
from slsolver.prove.alignment import calls
from slsolver.prove.derive.construction import (
    Unprovable,
    cite,
    close,
    conversion,
    converted,
    fresh,
    stated,
)
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move, Risk
from slsolver.prove.simplify import solved

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from slsolver.prove.analysis import Analysis


def moves(attempt: Attempt) -> Iterator[Move]:
    """Reverse an atom that has no root, or at whose other end the opposite side starts."""
    goal = attempt.goal
    options = sorted(_options(goal), key=lambda option: option[0])
    for _, is_left, index, reversal in options:
        try:
            lemma = reversal.to_reversed if is_left else reversal.from_reversed
        except Unprovable:
            continue
        premises = converted(goal, lemma, index, is_left)
        yield Move(premises, Risk.SAFE, cost=1)


def _options(goal: Goal) -> Iterator[tuple[tuple[float, ...], bool, int, Reversal]]:
    """A rank, whether the atom is on the left, its position, and its reversal."""
    alignment = goal.alignment
    sides = [(goal.left, alignment.left_roots, alignment.right_roots)]
    if len(goal.sequent.right) == 1:
        sides.append((goal.right, alignment.right_roots, alignment.left_roots))
    for heap, own, opposite in sides:
        for index, predicate in calls(heap):
            if (reversal := goal.analysis.derived(_reversal_of, predicate)) is None:
                continue
            atom = heap.atoms[index]
            gained = [root for root in reversal.roots(atom) if root not in own]
            met = [opposite[root] for root in gained if root in opposite]
            has_root = bool(goal.definitions.roots(atom))
            if met or (gained and not has_root):
                at_cell = any(other.is_cell for other in met)
                rank = (reversal.direction, not at_cell, alignment.meets(atom, opposite), has_root)
                yield rank, heap is goal.left, index, reversal


def _reversal_of(analysis: Analysis, predicate: Predicate) -> Reversal | None:
    if analysis.origins.get(predicate) in analysis.origins:
        return None  # a third reversal would only repeat the first
    steps = [case for case in predicate.cases if analysis.definitions.recurs(predicate, case)]
    for step in steps:
        returning = [
            a for a in step.atoms if analysis.definitions.recurs(predicate, SymbolicHeap((a,)))
        ]
        if [a.symbol for a in returning] != [predicate] or len(step.atoms) == 1:
            return None
    is_exact = not any(ANY_HEAP in case.atoms for case in predicate.cases)
    return Reversal(predicate, analysis) if steps and is_exact else None


class Reversal:
    """`steps` and `bases` are positions of cases, `moving` and `needed` positions of parameters.

    `Path` starts from the parameters that a step needs, and ends at those that move.
    """

    def __init__(self, predicate: Predicate, analysis: Analysis) -> None:
        self.predicate = predicate
        self.analysis = analysis
        numbered = list(enumerate(predicate.cases))
        self.steps = [
            number for number, case in numbered if analysis.definitions.recurs(predicate, case)
        ]
        self.bases = [number for number, _ in numbered if number not in self.steps]
        params = predicate.params
        recursions = [self._recursion(predicate.cases[number]) for number in self.steps]
        self.moving = [
            i for i, p in enumerate(params) if any(c.args[i] is not p for c in recursions)
        ]
        used = {v for number in self.steps for v in self._step_variables(predicate.cases[number])}
        self.needed = [i for i, param in enumerate(params) if i in self.moving or param in used]
        start = [params[index] for index in self.needed]
        self.path = Predicate(f"{predicate.name}_path", fresh((*start, *self._moved(params))))
        analysis.origins[self.path] = predicate
        self.path.cases = self._path_cases()
        self.reversed = Predicate(f"{predicate.name}_reversed", fresh(params))
        self.reversed.cases = tuple(map(self._reversed_case, self.bases))

    @property
    def direction(self) -> float:
        """The field that unfolding `Reversed` follows. Reversals that agree on it line atoms up."""
        step = self.path.cases[1]
        onward = self.analysis.definitions.roots(step.atoms[-1])
        fields = [i for a in step.atoms if a.is_cell for i, v in enumerate(a.args) if v in onward]
        return min(fields, default=UNLIMITED)

    def roots(self, atom: Atom) -> list[Var]:
        return self.analysis.definitions.roots(Atom(self.reversed, atom.args))

    def _step_variables(self, case: SymbolicHeap) -> list[Var]:
        atoms, call = self._split(case)
        return [*SymbolicHeap(atoms, case.pure).variables(), *self._moved(call.args)]

    def _path_atom(self, start: tuple[Var, ...], end: tuple[Var, ...]) -> Atom:
        return Atom(self.path, (*[start[index] for index in self.needed], *end))

    def _moved(self, args: tuple[Var, ...]) -> tuple[Var, ...]:
        return tuple(args[index] for index in self.moving)

    def _at(self, args: tuple[Var, ...], moved: Iterable[Var]) -> tuple[Var, ...]:
        replaced = dict(zip(self.moving, moved, strict=True))
        return tuple(replaced.get(index, arg) for index, arg in enumerate(args))

    def _recursion(self, case: SymbolicHeap) -> Atom:
        [call] = [atom for atom in case.atoms if atom.symbol is self.predicate]
        return call

    def _split(self, case: SymbolicHeap) -> tuple[tuple[Atom, ...], Atom]:
        call = self._recursion(case)
        return tuple(atom for atom in case.atoms if atom is not call), call

    def _body(self, number: int, args: tuple[Var, ...]) -> SymbolicHeap:
        return instantiate(Atom(self.predicate, args), self.predicate.cases[number])

    def _path_cases(self) -> tuple[SymbolicHeap, ...]:
        own = dict(zip(self.needed, self.path.params, strict=False))
        start = tuple(own.get(index, param) for index, param in enumerate(self.predicate.params))
        end = self.path.params[len(own) :]
        cases = [SymbolicHeap((), conjuncts(map(equal, self._moved(start), end)))]
        for number in self.steps:
            before = fresh(end)
            body = self._body(number, self._at(start, before))
            atoms, call = self._split(body)
            pure = (*map(equal, self._moved(call.args), end), *body.pure)
            atoms += (self._path_atom(start, before),)
            cases.append(solved(SymbolicHeap(atoms, pure, (*before, *body.bound))))
        return tuple(cases)

    def _reversed_case(self, number: int) -> SymbolicHeap:
        start = self.reversed.params
        end = fresh(self._moved(start))
        body = self._body(number, self._at(start, end))
        atoms = (*body.atoms, self._path_atom(start, end))
        return solved(SymbolicHeap(atoms, body.pure, (*end, *body.bound)))

    def _lemma(self, left: SymbolicHeap, right: SymbolicHeap) -> Goal:
        return stated(Sequent(SymbolicHeap(left.atoms, left.pure), (right,)), self.analysis)

    def _first_step(
        self, number: int, start: tuple[Var, ...], end: tuple[Var, ...]
    ) -> SymbolicHeap:
        """step(start, c) * Path(c, end)"""
        body = self._body(number, start)
        atoms, call = self._split(body)
        return SymbolicHeap((*atoms, self._path_atom(call.args, end)), body.pure, body.bound)

    @cached_property
    def to_reversed(self) -> Goal:
        lemma = stated(conversion(self.predicate, self.reversed), self.analysis)
        premises = lemma.induct(0)
        assert isinstance(lemma.step, Induct)
        for way, number in enumerate(self.bases):
            close(_unfold_last(premises[number].unfold(0, way), 0))
        for number in self.steps:
            goal = premises[number]
            count = len(goal.left.atoms) - 1
            [goal] = cite(goal, lemma, [goal.left.atoms.index(self._recursion(goal.left))])
            prefix, names = self._prove_prefix(number)
            known = dict(
                zip(names, (*lemma.left.atoms[0].args, *lemma.step.fresh[number]), strict=True)
            )
            for way, case in enumerate(goal.induct(count)):
                chosen = [*range(count), len(case.left.atoms) - 1]
                close(cite(case, prefix, chosen, known)[0].unfold(0, way))
        return lemma

    def _prove_prefix(self, number: int) -> tuple[Goal, tuple[Var, ...]]:
        """step(a, c) * Path(c, b) |- Path(a, b), and the variables of the step."""
        start = fresh(self.predicate.params)
        end = fresh(self._moved(start))
        left = self._first_step(number, start, end)
        lemma = self._lemma(left, SymbolicHeap((self._path_atom(start, end),)))
        count = len(left.atoms) - 1
        empty, *longer = lemma.induct(count)
        close(_unfold_last(empty.unfold(0, 1 + self.steps.index(number)), 0))
        for way, goal in enumerate(longer, 1):
            [goal] = cite(goal, lemma, [*range(count), len(goal.left.atoms) - 1])
            close(goal.unfold(0, way))
        return lemma, (*start, *left.bound)

    @cached_property
    def from_reversed(self) -> Goal:
        lemma = stated(conversion(self.reversed, self.predicate), self.analysis)
        append = self._prove_append()
        for number, goal in zip(self.bases, lemma.induct(0), strict=True):
            end = goal.left.atoms[-1].args[len(self.needed) :]
            folded = self._fold(goal, number, self._at(lemma.left.atoms[0].args, end), 0)
            close(cite(folded, append, [1, 0])[0])
        return lemma

    def _prove_append(self) -> Goal:
        """P(b) * Path(a, b) |- P(a), by induction on the derivation of the path."""
        start = fresh(self.predicate.params)
        end = fresh(self._moved(start))
        left = (Atom(self.predicate, self._at(start, end)), self._path_atom(start, end))
        lemma = self._lemma(SymbolicHeap(left), SymbolicHeap((Atom(self.predicate, start),)))
        empty, *longer = lemma.induct(1)
        close(empty)
        for number, goal in zip(self.steps, longer, strict=True):
            before = goal.left.atoms[-1].args[len(self.needed) :]
            folded = self._fold(goal, number, self._at(start, before), 1)
            close(cite(folded, lemma, [1, 0])[0])
        return lemma

    def _fold(self, goal: Goal, number: int, args: tuple[Var, ...], first: int) -> Goal:
        """Make `P(args)` of all left atoms but the last, which are one of its cases."""
        left = SymbolicHeap(goal.left.atoms[:-1], goal.left.pure)
        lemma = self._lemma(left, SymbolicHeap((Atom(self.predicate, args),)))
        close(lemma.unfold(0, number), first)
        return goal.cite(lemma, range(len(left.atoms)), {})[0]


def _unfold_last(goal: Goal, case: int) -> Goal:
    return goal.unfold(len(goal.right.atoms) - 1, case)
