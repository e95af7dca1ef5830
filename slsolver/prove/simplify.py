"""The steps that never lose a proof: equalities, plain unfoldings, and cells at one address.

before   ls(nil, y) * x->{z} * tree(z) |- exists u. x->{u} * tree(u) & y = nil
after    tree(z) & y = nil |- tree(z)
"""

from __future__ import annotations

from collections.abc import Iterable

from slsolver.kernel.facts import never_allocates
from slsolver.kernel.rules import Weaken, Witness, pure_ways
from slsolver.kernel.terms.formulas import (
    FALSE,
    INSIDE,
    Formula,
    Owner,
    Renaming,
    conjunction,
    conjuncts,
    exists,
)
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Predicate, SymbolicHeap
from slsolver.kernel.terms.partition import aliases
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.equations import defined, has_theory
from slsolver.logic.parameters import FEW_CHOICES
from slsolver.prove import constructors
from slsolver.prove.alignment import calls
from slsolver.prove.framing import frame
from slsolver.prove.goals import Goal, with_values
from slsolver.pure.quantifiers import eliminate


class DeadEnd(Exception):
    """The goal seems to have a counter-model. `missing` has facts whose lack shows it."""

    def __init__(self, *missing: Formula) -> None:
        self.missing = missing


def simplify(goal: Goal, trusts_invariants: bool) -> Goal | None:
    """The goal that is left, or None if the proof is complete. Raises DeadEnd.

    If it `trusts_invariants`, arithmetic that the invariants do not imply is taken to be false.
    """
    while True:
        if not goal.is_tidy:
            if _is_plainly_absurd(goal):
                goal.close()
                return None
            if (simpler := substituted(goal) or _unified(goal) or _unfolded_left(goal)) is not None:
                goal = simpler
                continue
            goal.is_tidy = True
        try:
            simpler = _simpler_right(goal, trusts_invariants)
            if simpler is None and not _is_axiom(goal):
                return goal
        except DeadEnd:
            if len(goal.context.choices) <= FEW_CHOICES or not goal.context.refuted():
                raise
            simpler = None
        if simpler is None:
            goal.close()
            return None
        goal = simpler


def _is_plainly_absurd(goal: Goal) -> bool:
    """With many open disjunctions, the full test waits until the goal seems to be a dead end."""
    context = goal.context
    if context.conflict or goal.seems_satisfiable or len(context.choices) > FEW_CHOICES:
        return context.conflict
    goal.seems_satisfiable = not context.refuted()
    return not goal.seems_satisfiable


def _simpler_right(goal: Goal, trusts_invariants: bool) -> Goal | None:
    if len(goal.sequent.right) != 1:
        return None
    if goal.context.constraints and _needs_other_constructor(goal):
        raise DeadEnd
    simpler = (
        _inlined_right(goal)
        or _with_idle_named(goal)
        or _witnessed(goal, trusts_invariants)
        or _without_cells(goal)
    )
    if simpler is None and trusts_invariants and not goal.calls_functions:
        _check_numbers(goal)
    return simpler


def _needs_other_constructor(goal: Goal) -> bool:
    started = [atom for atom in goal.right.atoms if constructors.is_started(goal, atom)]
    has_cases = all(possible_cases(goal, atom, INSIDE) for atom in started)
    return not has_cases or constructors.clashes(goal, goal.right, {})


def where_it_must_fail(goal: Goal) -> SymbolicHeap | None:
    """The left side, narrowed to where it breaks something that the right side needs."""
    try:
        simplify(goal, trusts_invariants=True)
    except DeadEnd as dead_end:
        known = goal.sequent.free_variables()
        for fact in dead_end.missing:
            if all(variable in known or variable.is_nil for variable in fact.variables):
                return SymbolicHeap(goal.left.atoms, conjuncts([*goal.left.pure, fact.negate()]))
    return None


def possible_cases(goal: Goal, atom: Atom, owner: int) -> list[int]:
    """The cases that are not ruled out at a glance, if the atom lies in the parts `owner`."""
    predicate = atom.symbol
    assert isinstance(predicate, Predicate)
    renaming = dict(zip(predicate.params, atom.args, strict=True))
    cases = enumerate(predicate.cases)
    return [number for number, case in cases if _is_possible(goal, case, renaming, owner)]


def _is_possible(goal: Goal, case: SymbolicHeap, renaming: Renaming, owner: int) -> bool:
    context = goal.context
    for formula in case.pure:
        is_ground = all(v in renaming or v.is_nil for v in formula.variables)
        if is_ground and context.known(formula.rename(renaming)) is False:
            return False
    if context.constraints and constructors.clashes(goal, case, renaming):
        return False
    bound = goal.right.bound if len(goal.sequent.right) == 1 else ()
    addresses = [renaming.get(cell.args[0]) for cell in case.atoms if cell.is_cell]
    return all(a is None or a in bound or context.owner(a) & owner for a in addresses)


def substituted(goal: Goal) -> Goal | None:
    """With one variable for each class of equal ones, if that changes it."""
    context = goal.context
    if not context.parent:
        return None
    variables = goal.sequent.free_variables()
    renaming = {
        variable: root
        for variable in variables
        if (root := context.find(variable)) is not variable and (root.is_nil or root in variables)
    }
    return goal.then(Weaken(renaming, goal.left.rename(renaming).pure)) if renaming else None


def _unified(goal: Goal) -> Goal | None:
    return constructors.unified(goal) if goal.context.constraints else None


def _unfolded_left(goal: Goal) -> Goal | None:
    """Unfold an atom of which only a base case is possible."""
    for index, predicate in calls(goal.left):
        possible = possible_cases(goal, goal.left.atoms[index], 2 << index)
        if len(possible) > 1 and _is_empty_by_arithmetic(goal, index):
            possible = [case for case in possible if not predicate.cases[case].atoms]
        if len(possible) != 1 or goal.definitions.recurs(predicate, predicate.cases[possible[0]]):
            continue
        others = goal.induct(index)
        only = others.pop(possible[0])
        if all(premise.context.refuted() for premise in others):
            for premise in others:
                premise.close()
            return only
    return None


def _is_empty_by_arithmetic(goal: Goal, index: int) -> bool:
    """Asked only where several disjunctions may hide that, and the back end is not needed."""
    context = goal.context
    if not context.numbers or context.constraints:
        return False
    roots = goal.definitions.roots(goal.left.atoms[index])
    if not roots or not 2 < len(context.choices) <= 2 * FEW_CHOICES:
        return False
    return context.implies(conjunction([Owner(root, 2 << index).negate() for root in roots]))


def _inlined_right(goal: Goal) -> Goal | None:
    for index, predicate in calls(goal.right):
        if len(predicate.cases) == 1 and not goal.definitions.is_recursive(predicate):
            return goal.unfold(index, 0)
    return None


def written_out(goal: Goal) -> Goal:
    """Without the abbreviations of either side."""
    for index, predicate in calls(goal.left):
        if len(predicate.cases) == 1 and not goal.definitions.is_recursive(predicate):
            return written_out(goal.induct(index)[0])
    inlined = _inlined_right(goal) if len(goal.sequent.right) == 1 else None
    return written_out(inlined) if inlined else goal


def _with_idle_named(goal: Goal) -> Goal | None:
    """Once no atom has an existential, those that contents define are named on the left."""
    right = goal.right
    if not right.bound or any(v in atom.args for atom in right.atoms for v in right.bound):
        return None
    return with_named(goal) if any(map(has_theory, right.pure)) else None


def with_named(goal: Goal) -> Goal | None:
    """Move to the left side the equations that define existentials by given variables."""
    equations = defined(goal.right.bound, goal.right.pure)
    return with_chosen(goal, equations, equations.values())


def with_chosen(goal: Goal, unknowns: Iterable[Var], facts: Iterable[Formula]) -> Goal | None:
    """With new left variables for these existentials, of which the right side's `facts` hold."""
    right, names = goal.right, {variable: variable.fresh() for variable in unknowns}
    definitions = [fact.rename(names) for fact in facts]
    if not names or not goal.context.implies(exists(names.values(), conjunction(definitions))):
        return None
    named = goal.then(Weaken({}, conjuncts([*goal.left.pure, *definitions])))
    owed = tuple(p for p in right.rename(names).pure if p not in definitions)
    return named.then(Witness(names, owed, tuple(v for v in right.bound if v not in names)))


def _witnessed(goal: Goal, trusts_invariants: bool) -> Goal | None:
    """Solve the right side's equalities, and drop the obligations that are met."""
    right = goal.right
    if not right.pure and all(any(v in atom.args for atom in right.atoms) for v in right.bound):
        return None
    renaming = aliases(right.pure, right.bound.__contains__)
    if not renaming and right.bound and goal.context.constraints:
        renaming = constructors.witnesses(goal)
    simpler = _without_idle(goal, with_values(right, renaming))
    bound = set(simpler.bound)
    owed = tuple(p for p in simpler.pure if _is_owed(goal, p, bound, trusts_invariants))
    if len(simpler.bound) < len(right.bound) or owed != right.pure:
        return goal.then(Witness(renaming, owed, simpler.bound))
    return None


def _without_idle(goal: Goal, heap: SymbolicHeap) -> SymbolicHeap:
    """Without the existentials that no atom has, if they are easy to eliminate."""
    args = {arg for atom in heap.atoms for arg in atom.args}
    idle = tuple(variable for variable in heap.bound if variable not in args)
    locations = goal.context.solver.locations
    if not idle or (result := eliminate(idle, conjunction(heap.pure), locations)) is None:
        return heap
    return SymbolicHeap(heap.atoms, conjuncts([result]), tuple(v for v in heap.bound if v in args))


def _is_owed(goal: Goal, formula: Formula, bound: set[Var], trusts_invariants: bool) -> bool:
    """Raises DeadEnd if the formula does not follow, and no induction is expected to show it."""
    if not bound.isdisjoint(formula.variables):
        return True
    if goal.context.implies(formula):
        return False
    if goal.has_iterations:
        return True
    if goal.calls_functions:
        from slsolver.prove.values.workbench import passes_tests

        if passes_tests(goal, formula):
            return True
    if trusts_invariants or not any(v.sort.is_data for v in goal.left.variables()):
        raise DeadEnd(formula)
    return True


def _check_numbers(goal: Goal) -> None:
    """Raise DeadEnd if no integers give the right side the size of the left."""
    right = goal.right
    if any(arg.sort is INT for atom in right.atoms if not atom.is_cell for arg in atom.args):
        rows, sizes = goal.analysis.same_size(goal.left.atoms, right.atoms)
        goal.budget.spend(len(rows))
        needed = eliminate((*right.bound, *sizes), conjunction([*right.pure, *rows]))
        for formula in conjuncts([needed] if needed else []):
            if not goal.context.implies(formula):
                raise DeadEnd(formula)


def solved(heap: SymbolicHeap) -> SymbolicHeap:
    """Without the existentials that equal another variable."""
    return with_values(heap, aliases(heap.pure, heap.bound.__contains__))


def _without_cells(goal: Goal) -> Goal | None:
    left = goal.left.atoms
    at = {atom.args[0]: index for index, atom in enumerate(left) if atom.is_cell}
    pairs = []
    for index, atom in enumerate(goal.right.atoms):
        if not atom.is_cell:
            continue
        address = atom.args[0]
        if address in at:
            if left[at[address]].symbol is not atom.symbol:
                raise DeadEnd
            pairs.append((at.pop(address), index))
        elif not goal.context.owner(address) >> 1:
            raise DeadEnd
    return frame(goal, pairs) if pairs else None


def _is_axiom(goal: Goal) -> bool:
    """Raises DeadEnd if the right side has no atoms, and no unfolding can make it hold."""
    if len(goal.sequent.right) != 1:
        claim = pure_ways(goal.sequent)
        return claim != FALSE and goal.context.implies(claim)
    left, right = goal.left, goal.right
    if any(atom is not ANY_HEAP for atom in right.atoms):
        return False
    if right.atoms or never_allocates(left):
        claim = exists(right.bound, conjunction(right.pure))
        if goal.context.implies(claim):
            return True
        if not calls(left) and not goal.calls_functions:
            raise DeadEnd(claim)
    elif len(calls(left)) < len(left.atoms):
        raise DeadEnd
    return False
