"""What a heap knows in pure terms, so that a frame can keep it when some atoms go.

left    x->{y} * y->{z} * ls(z, nil)        given away   x->{y}
facts   x != nil & x != y & (z = nil or x != z)
"""

from __future__ import annotations

from itertools import groupby, product

from slsolver.kernel.facts import facts
from slsolver.kernel.terms.expressions import relation
from slsolver.kernel.terms.formulas import (
    FALSE,
    INSIDE,
    TRUE,
    Constraint,
    Equal,
    Formula,
    Junction,
    Linear,
    Owner,
    conjunction,
    conjuncts,
    disjunction,
    equal,
    junction,
)
from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, SET, Var
from slsolver.logic.parameters import MANY_CHOICES, MAX_GIVEN_PAIRS, PAIRS_PER_STEP
from slsolver.prove.remembering import mentions_heap
from slsolver.pure.quantifiers import eliminate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable, Iterator

    from slsolver.prove.analysis import Analysis
    from slsolver.pure.context import Context


def facts_of(heap: SymbolicHeap, analysis: Analysis) -> list[Formula]:
    analysis.learn(heap.atoms)
    return facts(heap, analysis.invariants)


def context_of(heap: SymbolicHeap, analysis: Analysis) -> Context:
    return analysis.solver.context(facts_of(heap, analysis))


def facts_of_given(
    atoms: tuple[Atom, ...], given: Collection[int], context: Context, analysis: Analysis
) -> list[Formula]:
    """The invariants of the `given` atoms, and that their cells differ from the others.

    `context` has the facts of all the atoms.
    """
    found = [fact for index in given for fact in _own_facts(index, atoms, analysis)]
    found += _non_members(atoms, given, context)
    owned = [
        (index, location, guard)
        for index, atom in enumerate(atoms)
        for location, guard in allocations(atom, analysis)
        if not context.known(guard)
    ]
    analysis.solver.budget.spend(len(given) * len(owned) // PAIRS_PER_STEP)
    is_few = len(given) <= MAX_GIVEN_PAIRS
    for index, location, guard in owned:
        for other, theirs, their_guard in owned if index in given else ():
            is_kept = other not in given
            if theirs.sort is location.sort and (is_kept or (is_few and other > index)):
                differ = equal(location, theirs, False)
                found += _unless(differ, (guard, their_guard), context, may_branch=is_kept)
    return found


def _unless(
    fact: Formula, guards: Iterable[Formula], context: Context, may_branch: bool
) -> list[Formula]:
    """That the fact holds unless a guard does, if that is short to say."""
    undecided = [guard for guard in guards if context.known(guard) is None]
    if not undecided or ((may_branch or len(undecided) == 1) and context.implies(fact)):
        return [fact]
    return [disjunction([*undecided, fact])] if may_branch else []


def _non_members(
    atoms: tuple[Atom, ...], given: Collection[int], context: Context
) -> list[Formula]:
    """That a cell on one side of the division is not in a set of addresses on the other."""
    sets = [(i, v) for i, atom in enumerate(atoms) for v in atom.args if v.sort.kind == SET]
    cells = [(i, atom.args[0]) for i, atom in enumerate(atoms) if sets and atom.is_cell]
    facts = [
        Constraint(relation("set.member", at, whole), False)
        for (one, at), (other, whole) in product(cells, sets)
        if (one in given or other in given) and whole.sort.params[0] is at.sort
    ]
    return list(filter(context.implies, facts))


def allocations(atom: Atom, analysis: Analysis) -> list[tuple[Var, Formula]]:
    """Arguments that the atom allocates, each with the condition under which it may not."""
    if not isinstance(predicate := atom.symbol, Predicate):
        return [(atom.args[0], FALSE)] if atom.is_cell else []
    renaming = dict(zip(predicate.params, atom.args, strict=True))
    guards = analysis.derived(_guards, predicate)
    return [(renaming[param], guard.rename(renaming)) for param, guard in guards]


def without_redundancy(
    heap: SymbolicHeap, doubted: Collection[Formula], analysis: Analysis
) -> SymbolicHeap:
    """Drop the formulas that plainly follow from the rest. Think harder about the `doubted`."""

    def order(formula: Formula) -> tuple[bool, bool, int]:
        is_doubted = formula in doubted
        tightness = formula.constant if is_doubted and isinstance(formula, Linear) else 0
        return isinstance(formula, Junction), is_doubted, -tightness

    def is_redundant(formula: Formula) -> bool:
        is_doubted = formula in doubted and not isinstance(formula, Equal) and is_small
        return bool(context.known(formula)) or (is_doubted and context.implies(formula))

    # Each query goes through all the disjunctions, and long frames are not for reading anyway.
    is_small = sum(isinstance(formula, Junction) for formula in heap.pure) <= MANY_CHOICES
    context = context_of(SymbolicHeap(heap.atoms), analysis)
    kept: list[Formula] = []
    for are_disequalities, run in groupby(sorted(heap.pure, key=order), _is_disequality):
        # There may be thousands of those, and none makes another redundant, so they go together.
        for batch in [_one_for_each_pair(run, context)] if are_disequalities else zip(run):
            tidy = [_simplified(formula, heap, context) for formula in batch]
            if new := [formula for formula in tidy if not is_redundant(formula)]:
                kept += new
                context = context.assume(new)
    return SymbolicHeap(heap.atoms, conjuncts(kept), heap.bound)


def _is_disequality(formula: Formula) -> bool:
    return isinstance(formula, Equal) and not formula.positive


def _one_for_each_pair(disequalities: Iterable[Formula], context: Context) -> Iterable[Formula]:
    first: dict[frozenset[Var], Formula] = {}
    for formula in disequalities:
        first.setdefault(frozenset(map(context.find, formula.variables)), formula)
    return first.values()


def _simplified(formula: Formula, heap: SymbolicHeap, context: Context) -> Formula:
    """A disjunction, without the parts whose truth the rest tells."""

    def told(part: Formula) -> Formula:
        if isinstance(part, Junction):
            parts = list(map(told, part.parts))
            is_settled = any(each.negate() in parts for each in parts)
            return junction(not part.is_and, []) if is_settled else junction(part.is_and, parts)
        truth = False if part.negate() in heap.pure else context.known(part)
        return part if truth is None else TRUE if truth else FALSE

    return told(formula) if isinstance(formula, Junction) else formula


def _own_facts(index: int, atoms: tuple[Atom, ...], analysis: Analysis) -> Iterator[Formula]:
    """Its invariant, where to own a location is to differ from nil and from the other cells."""
    atom = atoms[index]
    if not isinstance(predicate := atom.symbol, Predicate):
        yield equal(atom.args[0], atom.args[0].sort.nil, False) if atom.is_cell else TRUE
        return
    cells = [each.args[0] for each in atoms if each.is_cell][:MAX_GIVEN_PAIRS]

    def stated(formula: Formula) -> Formula:
        if isinstance(formula, Junction):
            return junction(formula.is_and, map(stated, formula.parts))
        if not isinstance(formula, Owner):
            return TRUE if mentions_heap(formula) else formula
        if formula.mask != INSIDE:
            return TRUE
        at = formula.location
        return conjunction(
            [equal(at, c, False) for c in (at.sort.nil, *cells) if c.sort is at.sort]
        )

    renaming = dict(zip(predicate.params, atom.args, strict=True))
    yield from conjuncts([stated(analysis.derived(_without_size, predicate).rename(renaming))])


def _without_size(analysis: Analysis, predicate: Predicate) -> Formula:
    """The invariant, with what it knows of empty contents."""

    def stated(formula: Formula) -> Formula:
        if not isinstance(formula, Junction):
            return TRUE if predicate.size in formula.variables else formula
        parts = [stated(part) for part in formula.parts]
        if formula.is_and:
            rows = conjunction([part for part in formula.parts if isinstance(part, Linear)])
            parts.append(eliminate((predicate.size,), rows) or TRUE)
        return junction(formula.is_and, parts)

    heap = SymbolicHeap((Atom(predicate, predicate.params),))
    analysis.learn(heap.atoms)
    analysis.tell_emptiness(heap)
    return stated(analysis.invariants[predicate])


def _guards(analysis: Analysis, predicate: Predicate) -> list[tuple[Var, Formula]]:
    """`allocations` for the parameters. A guard is an equation of the invariant, or false."""
    analysis.learn([Atom(predicate, predicate.params)])
    invariant = analysis.invariants[predicate]
    context = analysis.solver.context([invariant])
    literals = list(dict.fromkeys(_literals([invariant])))
    equations = [
        literal
        for literal in literals
        if predicate.size not in literal.variables
        if (isinstance(literal, Equal) and literal.positive and not literal.left.sort.is_data)
        or (isinstance(literal, Linear) and literal.relation == "=")
    ]
    equations.sort(key=lambda equation: equation.variables[0].sort is INT)
    found = []
    for owner in literals:
        if isinstance(owner, Owner) and owner.mask == INSIDE:
            own_first = sorted(equations, key=lambda e: owner.location not in e.variables)
            for guard in (FALSE, *own_first):
                if context.implies(disjunction([guard, owner])):
                    found.append((owner.location, guard))
                    break
    return found


def _literals(formulas: Iterable[Formula]) -> Iterator[Formula]:
    for formula in formulas:
        if isinstance(formula, Junction):
            yield from _literals(formula.parts)
        else:
            yield formula
