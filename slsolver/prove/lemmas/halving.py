"""Cutting a long chain in the middle, so that n segments cost n log n and not n inductions.

    S2 |- P(m)      S1 * P(m) |- P(a)
    ---------------------------------
             S1 * S2 |- P(a)

`m` is what the arguments of `P` have become where `S2` starts.
"""

from __future__ import annotations

from slsolver.analysis.equations import projected
from slsolver.kernel.terms.formulas import Formula, Linear, conjuncts
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import SHORT_CHAIN
from slsolver.prove.alignment import calls
from slsolver.prove.framing import remembered
from slsolver.prove.goals import Goal
from slsolver.prove.lemmas.conjecture import Conjecture

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.rounds import Round


def second_half(goal: Goal, _round: Round) -> Iterator[Conjecture]:
    """The first premise, if the left atoms are one chain from the root of the only right atom."""
    atoms, [whole] = goal.left.atoms, goal.right.atoms
    kinds = {predicate for _, predicate in calls(goal.left)}
    if len(kinds) > 1 or any(kind.sorts != whole.symbol.sorts for kind in kinds):
        return  # among segments of several kinds, the middle is often no place to start
    chain = _chain(goal, whole)
    starts = [place for place, index in enumerate(chain) if not atoms[index].is_cell]
    if len(starts) <= SHORT_CHAIN:
        if not _moves_only_its_root(goal, whole):
            return
        starts = list(range(len(chain)))
    middle = min(starts, key=lambda place: abs(2 * place - len(chain)), default=0)
    if len(chain) < len(atoms) or not 1 < middle < len(chain) - 1:
        return
    suffix = sorted(chain[middle:])
    cut, definitions = _cut(goal, whole, atoms[chain[middle]], [atoms[index] for index in suffix])
    if any(arg in goal.right.bound for arg in cut.args):
        return
    known = SymbolicHeap(atoms, conjuncts([*goal.left.pure, *definitions]))
    named = Goal(Sequent(known, goal.sequent.right), goal.analysis) if definitions else goal
    left = SymbolicHeap(tuple([atoms[i] for i in suffix]), remembered(named, suffix, cut.args))
    yield Conjecture(
        Sequent(left, (SymbolicHeap((cut,)),)), suffix, definitions=definitions, is_general=False
    )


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


def _cut(goal: Goal, whole: Atom, first: Atom, suffix: list[Atom]) -> tuple[Atom, list[Formula]]:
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


def _by_size(goal: Goal, total: Var, suffix: list[Atom], cut: Atom) -> Formula | None:
    """An equation for `total`, if the number of cells determines it."""
    rows, _ = goal.analysis.same_size(suffix, [cut])
    equations = [row for row in rows if isinstance(row, Linear) and row.relation == "="]
    goal.budget.spend(len(equations))
    for row in projected(equations, {total, *[arg for atom in suffix for arg in atom.args]}):
        if not row.modulus and abs(dict(row.terms).get(total, 0)) == 1:
            return row
    return None
