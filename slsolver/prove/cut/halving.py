"""Cutting a long chain in the middle, so that n segments cost n log n and not n inductions.

before   ls(a, b) * ls(b, c) * ls(c, d) * ls(d, e) |- ls(a, e)
after    ls(c, d) * ls(d, e) |- ls(c, e)    and    ls(a, b) * ls(b, c) * ls(c, e) |- ls(a, e)
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from slsolver.analysis.equations import projected
from slsolver.kernel.terms.formulas import Formula, Linear, conjuncts
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import SHORT_CHAIN
from slsolver.prove.alignment import calls
from slsolver.prove.conjectures import Conjecture
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt, Move
from slsolver.prove.remembering import remembered


def moves(attempt: Attempt) -> Iterator[Move]:
    goal = attempt.goal
    if not len(goal.right.atoms) == len(calls(goal.right)) == 1:
        return
    atoms, [whole] = goal.left.atoms, goal.right.atoms
    if not (half := _second_half(goal, whole)):
        return
    suffix = sorted(half)
    part = tuple(atoms[index] for index in suffix)
    cut, definitions = _cut(goal, whole, atoms[half[0]], part)
    if set(goal.right.bound).isdisjoint(cut.args):
        known = SymbolicHeap(atoms, conjuncts([*goal.left.pure, *definitions]))
        named = goal.beside(Sequent(known, goal.sequent.right)) if definitions else goal
        left = SymbolicHeap(part, remembered(named, suffix, cut.args))
        lemma = Sequent(left, (SymbolicHeap((cut,)),))
        yield Conjecture(lemma, suffix, definitions=definitions, is_general=False).applied(goal)


def _second_half(goal: Goal, whole: Atom) -> list[int]:
    """Its atoms in order, if the left atoms are one chain from the root of the right atom."""
    kinds = {predicate for _, predicate in calls(goal.left)}
    if len(kinds) > 1 or any(kind.sorts != whole.symbol.sorts for kind in kinds):
        return []  # among segments of several kinds, the middle is often no place to start
    atoms, chain = goal.left.atoms, _chain(goal, whole)
    starts = [place for place, index in enumerate(chain) if not atoms[index].is_cell]
    if len(starts) <= SHORT_CHAIN:
        starts = list(range(len(chain))) if _moves_only_its_root(goal, whole) else []
    middle = min(starts, key=lambda place: abs(2 * place - len(chain)), default=0)
    return chain[middle:] if len(chain) == len(atoms) and 1 < middle < len(chain) - 1 else []


def _moves_only_its_root(goal: Goal, whole: Atom) -> bool:
    """Then, if it takes a cell a step, it can start at any cell."""
    predicate = whole.symbol
    assert isinstance(predicate, Predicate)
    general = Atom(predicate, predicate.params)
    roots = goal.definitions.roots(general)
    is_plain = all(len(case.atoms) - len(calls(case)) <= 1 for case in predicate.cases)
    is_plain = is_plain and goal.definitions.callees(predicate) == [predicate]
    return is_plain and len(roots) == 1 and goal.definitions.moving(general) == roots


def _chain(goal: Goal, whole: Atom) -> list[int]:
    """The positions of left atoms, each of which starts at an argument of the one before."""
    atoms, roots = goal.left.atoms, goal.definitions.roots
    starting = {root: index for index, atom in enumerate(atoms) for root in roots(atom)}
    chain: dict[int, None] = {}
    leads = roots(whole)
    while onward := [starting[v] for v in leads if v in starting and starting[v] not in chain]:
        chain[onward[0]] = None
        leads = list(atoms[onward[0]].args)
    return list(chain)


def _cut(
    goal: Goal, whole: Atom, first: Atom, suffix: Sequence[Atom]
) -> tuple[Atom, list[Formula]]:
    """What the suffix should entail, and the equations that define its new integers."""
    predicate = whole.symbol
    assert isinstance(predicate, Predicate)
    moving = goal.definitions.moving(Atom(predicate, predicate.params))
    own = first.args[:1] * len(whole.args) if first.is_cell else first.args
    triples = zip(predicate.params, own, whole.args, strict=True)
    args = [near if param in moving else far for param, near, far in triples]
    definitions: list[Formula] = []
    for place, param in enumerate(predicate.params):
        if param.sort is INT and param in moving:
            total = param.fresh()
            trial = Atom(predicate, (*args[:place], total, *args[place + 1 :]))
            if (definition := _by_size(goal, total, suffix, trial)) is not None:
                args[place] = total
                definitions.append(definition)
    return Atom(predicate, tuple(args)), definitions


def _by_size(goal: Goal, total: Var, suffix: Sequence[Atom], cut: Atom) -> Formula | None:
    """An equation for `total`, if the number of cells determines it."""
    rows, _ = goal.analysis.same_size(suffix, [cut])
    equations = [row for row in rows if isinstance(row, Linear) and row.relation == "="]
    goal.budget.spend(len(equations))
    for row in projected(equations, {total, *[arg for atom in suffix for arg in atom.args]}):
        if not row.modulus and abs(dict(row.terms).get(total, 0)) == 1:
            return row
    return None
