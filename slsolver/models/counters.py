"""Arguments for counters: predicates that recurse, for up to 2^n steps, and allocate nothing.

Unfolding them is hopeless, and so is listing their base pairs. Their symbolic fixed point over a
few values gives arguments at once, and the rest of the left side is then searched as usual.

    x->y * counter(a, b)    becomes    x->y & a = nil & b != nil
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import Formula, conjuncts, equal, linear
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, SymbolicHeap, predicates_of
from slsolver.kernel.terms.symbols import INT, Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.logic.budget import Budget


def without_counters(sequent: Sequent, budget: Budget) -> Sequent | None:
    """The sequent with the counters on its left replaced by pure formulas that imply them.

    A counter-model of the result is one of the sequent. None if there is no counter, or if no
    arguments were found, which does not show that there are none.
    """
    left = sequent.left
    symbols = {atom.symbol: None for atom in left.atoms}
    counters = [s for s in symbols if isinstance(s, Predicate) and _is_counter(s)]
    if not counters:
        return None
    from slsolver.models.relations import example  # which loads the evaluator

    goal = _goal(left, [atom for atom in left.atoms if atom.symbol in counters])
    nils = _nils_of(goal)
    if (values := example(goal, nils, budget)) is None:
        return None
    facts = _facts(nils | dict(zip(goal.params, values, strict=True)))
    rest = tuple(atom for atom in left.atoms if atom.symbol not in counters)
    heap = SymbolicHeap(rest, conjuncts([*left.pure, *facts]))
    return Sequent(heap, sequent.right)


def _nils_of(goal: Predicate) -> dict[Var, int]:
    cases = [case for p in [goal, *predicates_of(goal.cases)] for case in p.cases]
    return {variable: 0 for case in cases for variable in case.variables() if variable.is_nil}


def _is_counter(predicate: Predicate) -> bool:
    reached = predicates_of(predicate.cases)
    atoms = [atom for p in [predicate, *reached] for case in p.cases for atom in case.atoms]
    if not all(isinstance(atom.symbol, Predicate) for atom in atoms):
        return False
    return any(callee in predicates_of(callee.cases) for callee in reached)


def _goal(left: SymbolicHeap, atoms: list[Atom]) -> Predicate:
    """The counters, with what the left side plainly says of their arguments."""
    params = {arg: None for atom in atoms for arg in atom.args if not arg.is_nil}
    pure = [f for f in left.pure if all(v in params or v.is_nil for v in f.variables)]
    addresses = [atom.args[0] for atom in left.atoms if atom.is_cell and atom.args[0] in params]
    for index, address in enumerate(addresses):
        others = [address.sort.nil, *addresses[:index]]
        pure += [equal(address, other, False) for other in others if other.sort is address.sort]
    goal = Predicate("counters", tuple(params))
    goal.cases = (SymbolicHeap(tuple(atoms), conjuncts(pure)),)
    return goal


def _facts(values: dict[Var, int]) -> list[Formula]:
    """Formulas that fix these values, up to a renaming of the locations other than nil."""
    facts = []
    first: dict[Sort, dict[int, Var]] = {}
    for variable, value in values.items():
        named = first.setdefault(variable.sort, {})
        if variable.sort is INT:
            facts.append(linear([(variable, 1)], -value, "="))
        elif value in named:
            facts.append(equal(variable, named[value]))
        else:
            facts += [equal(variable, other, False) for other in named.values()]
            named[value] = variable
    return facts
