"""Using an induction hypothesis backwards, as Boyer and Moore's cross-fertilisation does.

Under the hypothesis `P |- Q`, the goal `P |- R * Q` follows from `P |- R * P`. That can be
generalised where the goal cannot, since the data of the second `P` say what is left to do.
"""

from __future__ import annotations

from slsolver.kernel.terms.heaps import Atom, Sequent, SymbolicHeap
from slsolver.prove.goals import Goal
from slsolver.prove.lemmas.conjecture import Conjecture
from slsolver.prove.lemmas.summaries import summary
from slsolver.prove.pruning import is_refuted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.rounds import Round


def fertilised(goal: Goal, ancestors: list[Sequent], round_: Round) -> Iterator[Conjecture]:
    """By the nearest ancestor that converts the predicate of the goal's one left atom."""
    symbol = goal.left.atoms[0].symbol
    for ancestor in reversed(ancestors):
        sides = [[atom.symbol for atom in heap.atoms] for heap in (ancestor.left, *ancestor.right)]
        if list(map(len, sides)) == [1, 1] and sides[0] == [symbol] != sides[1]:
            yield from _by_hypothesis(goal, ancestor, round_)
            return


def _by_hypothesis(goal: Goal, hypothesis: Sequent, round_: Round) -> Iterator[Conjecture]:
    """The right atom to replace is the one that ends where the left one does."""
    right, [given] = goal.right, hypothesis.right[0].atoms
    for index, atom in enumerate(right.atoms):
        if atom.symbol is given.symbol and (taken := _premise(hypothesis, atom)) is not None:
            data = tuple([arg for arg in taken.args if arg.sort.is_data])
            atoms = (*right.atoms[:index], *right.atoms[index + 1 :], taken)
            part = Sequent(goal.left, (SymbolicHeap(atoms, right.pure, right.bound + data),))
            pairs = zip(taken.args, goal.left.atoms[0].args, strict=True)
            ends_alike = any(a is b for a, b in pairs)
            is_rest = ends_alike and not goal.alignment.meets(taken, goal.alignment.left_roots)
            if is_rest and not is_refuted(
                part, goal.analysis.sampler, round_.effort, by_shape=True
            ):
                yield from summary(goal, part, [0], round_)


def _premise(hypothesis: Sequent, wanted: Atom) -> Atom | None:
    """The left atom from which the hypothesis gives this one, with unknown data."""
    [taken], [given] = hypothesis.left.atoms, hypothesis.right[0].atoms
    places = dict(zip(given.args, wanted.args, strict=True))
    args = [
        arg.fresh() if arg.sort.is_data else places.get(arg, arg if arg.is_nil else None)
        for arg in taken.args
    ]
    known = tuple([arg for arg in args if arg is not None])
    return Atom(taken.symbol, known) if len(known) == len(args) else None
