"""What a heap knows in pure terms, so that a frame can keep it when some atoms go.

left    x->{y} * y->{z} * ls(z, nil)        given away   x->{y}
facts   x != nil & x != y & (z = nil or x != z)
"""

from __future__ import annotations

from itertools import groupby

from slsolver.kernel.facts import facts
from slsolver.kernel.terms.formulas import (
    FALSE,
    INSIDE,
    TRUE,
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
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.parameters import MAX_GIVEN_PAIRS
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
    found = [fact for index in given for fact in _own_facts(atoms[index], context, analysis)]
    owned = [
        (index, location, guard)
        for index, atom in enumerate(atoms)
        for location, guard in allocations(atom, analysis)
        if not context.known(guard)
    ]
    analysis.solver.budget.spend(len(given) * len(owned) // 16)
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
    if not undecided or (len(undecided) == 1 and context.implies(fact)):
        return [fact]
    return [disjunction([*undecided, fact])] if len(undecided) == 1 and may_branch else []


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
        is_doubted = formula in doubted and not isinstance(formula, Equal)
        return bool(context.known(formula)) or (is_doubted and context.implies(formula))

    context = context_of(SymbolicHeap(heap.atoms), analysis)
    kept: list[Formula] = []
    for are_disequalities, run in groupby(sorted(heap.pure, key=order), _is_disequality):
        # There may be thousands of those, and none makes another redundant, so they go together.
        for batch in [_one_for_each_pair(run, context)] if are_disequalities else zip(run):
            tidy = [_without_false_cases(formula, heap, context) for formula in batch]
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


def _without_false_cases(formula: Formula, heap: SymbolicHeap, context: Context) -> Formula:
    if not isinstance(formula, Junction):
        return formula
    ways = [way for way in formula.parts if way.negate() not in heap.pure]
    return disjunction([way for way in ways if context.known(way) is not False])


def _own_facts(atom: Atom, context: Context, analysis: Analysis) -> Iterator[Formula]:
    if not isinstance(predicate := atom.symbol, Predicate):
        yield equal(atom.args[0], atom.args[0].sort.nil, False) if atom.is_cell else TRUE
        return
    renaming = dict(zip(predicate.params, atom.args, strict=True))
    for formula in analysis.derived(_pure_invariant, predicate):
        formula = formula.rename(renaming)
        parts = formula.parts if isinstance(formula, Junction) and not formula.is_and else ()
        possible = [part for part in parts if context.known(part) is not False]
        if len(possible) <= 1:  # which of several alternatives holds would make a frame long
            yield disjunction(possible) if parts else formula


def _pure_invariant(analysis: Analysis, predicate: Predicate) -> tuple[Formula, ...]:
    """The invariant without its owners and its size, less the conjuncts that are trivial."""

    def stated(formula: Formula) -> Formula:
        if isinstance(formula, Owner):
            nil = formula.location.sort.nil
            return equal(formula.location, nil, False) if formula.mask == INSIDE else TRUE
        if not isinstance(formula, Junction):
            return TRUE if predicate.size in formula.variables else formula
        parts = [stated(part) for part in formula.parts]
        if formula.is_and:
            rows = conjunction([part for part in formula.parts if isinstance(part, Linear)])
            parts.append(eliminate((predicate.size,), rows) or TRUE)
        return junction(formula.is_and, parts)

    analysis.learn([Atom(predicate, predicate.params)])
    nothing = analysis.solver.context()
    parts = conjuncts([stated(analysis.invariants[predicate])])
    return tuple(part for part in parts if not nothing.implies(part))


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
