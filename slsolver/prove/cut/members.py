"""A member of a structure is the root of a smaller one.

    before   tree(x, n, S) & y in S |- y->{l, r} * A(l) * true
    lemma    tree(x, n, S) & y in S |- exists m, T. tree(y, m, T) * true & y in T & m <= n
    after    tree(y, m, T) * true & y in T & m <= n |- y->{l, r} * A(l) * true

The induction that looks for `y` then carries nothing of the claim, which need not be inductive.
"""

from __future__ import annotations

from itertools import product

from slsolver.kernel.facts import facts
from slsolver.kernel.terms.expressions import relation
from slsolver.kernel.terms.formulas import Constraint, Formula, linear
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Predicate, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, SET, Var
from slsolver.prove.alignment import calls
from slsolver.prove.conjectures import Conjecture
from slsolver.prove.generalise.guards import recursive_calls
from slsolver.prove.moves import Attempt, Move, Risk

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.analysis import Analysis
    from slsolver.prove.goals import Goal


def moves(attempt: Attempt, members: list[Var]) -> Iterator[Move]:
    """The `members` are locations at which a right atom starts, and no left one."""
    goal = attempt.goal
    for index, predicate in calls(goal.left):
        roots = goal.definitions.roots(goal.left.atoms[index])
        if len(roots) == 1 and goal.alignment.is_recursive(index):
            starts = [member for member in members if member.sort is roots[0].sort]
            for lemma in _lemmas(goal, index, predicate, starts):
                yield lemma.applied(goal, Risk.GUESS, cost=1)


def _lemmas(
    goal: Goal, index: int, predicate: Predicate, members: list[Var]
) -> Iterator[Conjecture]:
    """One for each member that is in a set of this call. They are about any arguments."""
    atom = Atom(predicate, tuple(param.fresh() for param in predicate.params))
    names = dict(zip(atom.args, goal.left.atoms[index].args, strict=True))
    for member, fact in _memberships(members, atom):
        if goal.context.implies(given := fact.rename(names)):
            left, used = SymbolicHeap((atom,), (fact,)), _mentioned(goal, index, given)
            compared = [arg for arg in atom.args if names[arg] in used]
            right = _rooted_at(member, left, compared, goal.analysis)
            yield Conjecture(Sequent(left, (right,)), [index], names)


def _memberships(locations: list[Var], atom: Atom) -> Iterator[tuple[Var, Formula]]:
    for location, whole in product(locations, atom.args):
        if whole.sort.kind == SET and whole.sort.params[0] is location.sort:
            yield location, Constraint(relation("set.member", location, whole), True)


def _mentioned(goal: Goal, index: int, membership: Formula) -> dict[Var, None]:
    """The variables that the goal has anywhere but in this atom and this fact."""
    atoms = [atom for place, atom in enumerate(goal.left.atoms) if place != index]
    others = SymbolicHeap(tuple(atoms), tuple(p for p in goal.left.pure if p != membership))
    return Sequent(others, goal.sequent.right).free_variables()


def _rooted_at(
    member: Var, left: SymbolicHeap, compared: list[Var], analysis: Analysis
) -> SymbolicHeap:
    """With new data. Those `compared` keep each order that holds of the recursive calls."""
    [atom], definitions = left.atoms, analysis.definitions
    [root] = definitions.roots(atom)
    new = {v: v.fresh() for v in definitions.moving(atom) if v is not root}
    orders = [order for outer in compared if outer in new for order in _orders(new[outer], outer)]
    for unfolded, passed in recursive_calls(left, 0, list(new)):
        context = analysis.solver.context(facts(unfolded, analysis.invariants))
        below = {inner: passed[outer] for outer, inner in new.items()}
        orders = [order for order in orders if context.implies(order.rename(below))]
    part = left.rename({**new, root: member})
    return SymbolicHeap((*part.atoms, ANY_HEAP), (*part.pure, *orders), tuple(new.values()))


def _orders(inner: Var, outer: Var) -> list[Formula]:
    if inner.sort is INT:
        return [linear([(inner, sign), (outer, -sign)], 0, "<=") for sign in (1, -1)]
    is_set = inner.sort.kind == SET
    return [Constraint(relation("set.subset", inner, outer), True)] if is_set else []
