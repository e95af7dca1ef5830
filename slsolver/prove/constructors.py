"""What equations with a constructor say about variables.

before   N(y) & x = s(y) & x = s(z) |- exists u. N(u) & x = s(u)
after    N(y) & x = s(y) |- N(y)
"""

from __future__ import annotations

from itertools import combinations

from slsolver.kernel.rules import Weaken
from slsolver.kernel.terms.expressions import Apply
from slsolver.kernel.terms.formulas import Constraint, Formula, Renaming, conjuncts, equal
from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap
from slsolver.kernel.terms.symbols import BOOL, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.kernel.terms.expressions import Expression
    from slsolver.prove.goals import Goal


def constructions(formulas: Iterable[Formula]) -> list[tuple[Var, Apply]]:
    """Each variable that equals a constructor's term, with that term."""
    facts = [f.expression for f in formulas if isinstance(f, Constraint) and f.positive]
    return [
        (variable, term)
        for fact in facts
        if fact.op == "="
        for variable, term in (fact.args, fact.args[::-1])
        if isinstance(variable, Var) and isinstance(term, Apply) and term.op == "construct"
    ]


def known_constructions(goal: Goal) -> dict[Var, Apply]:
    """Those of the left side, and those that the right side has for its existentials."""
    owed = [(v, t) for h in goal.sequent.right for v, t in constructions(h.pure) if v in h.bound]
    return dict([*owed, *constructions(goal.left.pure)])


def clashes(goal: Goal, heap: SymbolicHeap, renaming: Renaming) -> bool:
    """Whether the heap, once renamed, needs another constructor than a variable has."""
    needed = [(renaming.get(v, v), term.value) for v, term in constructions(heap.pure)]
    known = known_constructions(goal) if needed else {}
    return any(v in known and known[v].value is not made for v, made in needed)


def inspected(goal: Goal, atom: Atom) -> list[Var]:
    """If it has no root, the arguments whose constructor all its cases look at."""
    predicate = atom.symbol
    has_values = any(sort.constructors for sort in predicate.sorts)
    if not (has_values and isinstance(predicate, Predicate)) or goal.definitions.roots(atom):
        return []
    built = [dict(constructions(case.pure)) for case in predicate.cases]
    pairs = zip(predicate.params, atom.args, strict=True)
    return [arg for param, arg in pairs if all(param in each for each in built)]


def is_started(goal: Goal, atom: Atom) -> bool:
    """Whether it inspects a value whose constructor is known."""
    values = inspected(goal, atom) if goal.context.constraints else []
    return bool(values) and not known_constructions(goal).keys().isdisjoint(values)


def unified(goal: Goal) -> Goal | None:
    """With the left equalities that follow since constructors are injective functions."""
    pairs = []
    for (one, mine), (other, theirs) in combinations(constructions(goal.left.pure), 2):
        pairs += _fields(mine, theirs) if one is other else [(one, other)] * (mine is theirs)
    if new := [equal(a, b) for a, b in pairs if not goal.context.known(equal(a, b))]:
        return goal.then(Weaken({}, conjuncts([*goal.left.pure, *new])))
    return None


def witnesses(goal: Goal) -> Renaming:
    """For the right existentials that are fields of a known value, or are made like one."""
    bound, found = goal.right.bound, Renaming()
    for one, mine in constructions(goal.left.pure):
        for other, theirs in constructions(goal.right.pure):
            pairs = _fields(mine, theirs) if one is other else [(one, other)] * (mine is theirs)
            found |= {unknown: value for value, unknown in pairs if unknown in bound}
    return found


def _fields(mine: Expression, theirs: Expression) -> list[tuple[Var, Var]]:
    """The variables that are at one place in both."""
    if isinstance(mine, Var) and isinstance(theirs, Var):
        return [(mine, theirs)] if mine.sort is not BOOL else []
    if not mine.op == theirs.op == "construct" or mine.value is not theirs.value:
        return []
    return [pair for args in zip(mine.args, theirs.args, strict=True) for pair in _fields(*args)]
