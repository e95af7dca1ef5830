"""Generalising a goal about contents, by keeping only the facts that an induction preserves.

A fact about what the induction changes is a guard. Those that each recursive call inherits stay,
as in Houdini (Flanagan and Leino, FME 2001), and so do the equations for the right side's data.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import chain, combinations, islice

from slsolver.analysis.equations import halves
from slsolver.kernel.facts import facts
from slsolver.kernel.sorting import is_well_sorted
from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression, relation
from slsolver.kernel.terms.formulas import Constraint, Formula, Linear, Renaming, conjuncts, equal
from slsolver.kernel.terms.heaps import Atom, Sequent, SymbolicHeap, instantiate
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.equations import oriented, subjects
from slsolver.logic.fixpoint import greatest_inductive
from slsolver.logic.parameters import MAX_CANDIDATES
from slsolver.prove.analysis import Analysis
from slsolver.prove.goals import cases_of
from slsolver.prove.pruning import is_refuted
from slsolver.pure.context import Context
from slsolver.pure.theories.quantifiers import forced


def inductive_form(
    sequent: Sequent, index: int, analysis: Analysis, effort: int
) -> tuple[Sequent, bool]:
    """The most general form that no sample refutes, and whether it suits this atom's induction."""
    left = sequent.left
    stored = {arg for atom in left.atoms for arg in atom.args}
    loose = [v for v in sequent.free_variables() if v not in stored and not v.is_nil]
    definitions = oriented(loose, list(left.pure))
    others = [formula for formula in left.pure if formula not in definitions.values()]
    definitions = _over_arguments(definitions, others, stored, analysis)
    tried = set()
    for kept, is_inductive in _fact_sets(sequent.left, index, definitions, others, analysis):
        pure = conjuncts([*kept, *_needed(definitions, kept, sequent.right)])
        weaker = Sequent(SymbolicHeap(left.atoms, pure), sequent.right)
        for form in _without_nil(weaker, index, analysis) if pure not in tried else ():
            is_whole = form is weaker and set(pure) == set(left.pure)
            if is_whole or not is_refuted(form, analysis.sampler, effort, by_shape=False):
                return form, is_inductive
        tried.add(pure)
    return sequent, False


def _over_arguments(
    definitions: dict[Var, Formula], others: list[Formula], stored: set[Var], analysis: Analysis
) -> dict[Var, Formula]:
    """Where a left argument is a term of variables that no atom has, it replaces that term."""
    theories = analysis.solver.theories
    terms = theories.terms
    values: dict[Var, Expression] = {}

    def value_of(variable: Var, equation: Formula) -> Expression:
        normal = terms.instance(theories.expression(equation), {})
        return terms.instance(forced(normal, variable, terms) or variable, values)

    for variable, equation in definitions.items():
        values[variable] = value_of(variable, equation)
    named = {value_of(v, p): v for p in others for v in subjects(p) if v in stored}
    names = {t: v for t, v in named.items() if not stored.issuperset(t.variables)}
    found = dict(definitions)
    for variable, value in values.items() if names else ():
        if (shorter := _replaced(value, names)) != value:
            if isinstance(shorter, Var):
                found[variable] = equal(variable, shorter)
            elif is_well_sorted(claim := relation("=", variable, shorter)):
                found[variable] = Constraint(claim, True)
    return found


def _replaced(term: Expression, names: Mapping[Expression, Var]) -> Expression:
    if term in names or isinstance(term, Var) or term.op in BINDERS:
        return names.get(term, term)
    return Apply(term.op, tuple(_replaced(a, names) for a in term.args), term.sort, term.value)


def _fact_sets(
    left: SymbolicHeap,
    index: int,
    definitions: dict[Var, Formula],
    others: list[Formula],
    analysis: Analysis,
) -> Iterator[tuple[list[Formula], bool]]:
    """The facts that the induction leaves alone; with the guards that it preserves; and all.

    Each set comes with whether it is inductive.
    """
    changing = {v: None for v in analysis.definitions.moving(left.atoms[index]) if not v.is_nil}
    for variable, equation in definitions.items():
        if not changing.keys().isdisjoint(equation.variables):
            changing[variable] = None
    fixed = [formula for formula in others if changing.keys().isdisjoint(formula.variables)]
    yield fixed, True
    guards = _as_bounds([formula for formula in others if formula not in fixed])
    steps = []
    for heap, renaming in recursive_calls(left, index, list(changing)) if guards else ():
        equations = [q for p in definitions.values() for q in (p, p.rename(renaming))]
        known = [*facts(heap, analysis.invariants), *fixed, *conjuncts(equations)]
        steps.append((analysis.solver.context(known), renaming))
    yield fixed + greatest_inductive(guards, partial(_inherited, steps)), True
    yield others, False


def _as_bounds(formulas: list[Formula]) -> list[Formula]:
    """With equations as two bounds, of which one may be preserved."""
    return [half for p in formulas for half in (halves(p) if isinstance(p, Linear) else [p])]


def recursive_calls(
    left: SymbolicHeap, index: int, changing: list[Var]
) -> Iterator[tuple[SymbolicHeap, Renaming]]:
    """For each in a case of this atom: the unfolded left side, and what the variables become."""
    atoms, atom = left.atoms, left.atoms[index]
    for case in cases_of(left, index):
        body = instantiate(atom, case)
        heap = SymbolicHeap((*atoms[:index], *atoms[index + 1 :], *body.atoms), body.pure)
        for call in body.atoms:
            if call.symbol is atom.symbol:
                passed = dict(zip(atom.args, call.args, strict=True))
                yield heap, {v: passed.get(v) or v.fresh() for v in changing}


def _inherited(steps: list[tuple[Context, Renaming]], guards: list[Formula]) -> list[Formula]:
    """The guards that hold at every recursive call, if all of them hold before."""
    assumed = [(context.assume(guards), renaming) for context, renaming in steps]
    return [
        guard
        for guard in guards
        if all(context.implies(guard.rename(renaming)) for context, renaming in assumed)
    ]


def _needed(
    definitions: dict[Var, Formula], kept: list[Formula], right: tuple[SymbolicHeap, ...]
) -> list[Formula]:
    wanted = [variable for part in kept for variable in part.variables]
    wanted += [variable for heap in right for variable in heap.free_variables()]
    found: dict[Var, Formula] = {}
    for variable in wanted:
        if variable in definitions and variable not in found:
            found[variable] = definitions[variable]
            wanted += found[variable].variables
    return [equation for variable, equation in definitions.items() if variable in found]


def _without_nil(sequent: Sequent, index: int, analysis: Analysis) -> Iterator[Sequent]:
    """With a variable where the induction would move off nil, on the right too. Then as it is."""
    atom, [right] = sequent.left.atoms[index], sequent.right
    numbered = Atom(atom.symbol, tuple(arg.fresh() for arg in atom.args))
    moving, roots = analysis.definitions.moving(numbered), analysis.definitions.roots(numbered)
    pairs = zip(numbered.args, atom.args, strict=True)
    opened = [new for new, old in pairs if old.is_nil and new in moving and new not in roots][:1]
    for new in opened:
        args = [new if v is new else old for v, old in zip(numbered.args, atom.args, strict=True)]
        atoms = list(sequent.left.atoms)
        atoms[index] = Atom(atom.symbol, tuple(args))
        left = SymbolicHeap(tuple(atoms), sequent.left.pure)
        yield from (Sequent(left, (heap,)) for heap in _openings(right, new))
    yield sequent


def _openings(heap: SymbolicHeap, new: Var) -> Iterator[SymbolicHeap]:
    """The heap with this variable in place of one or two of its nils."""
    places = [
        (i, j) for i, a in enumerate(heap.atoms) for j, v in enumerate(a.args) if v is new.sort.nil
    ]
    for chosen in islice(chain(combinations(places, 1), combinations(places, 2)), MAX_CANDIDATES):
        atoms = list(heap.atoms)
        for i, j in chosen:
            args = atoms[i].args
            atoms[i] = Atom(atoms[i].symbol, (*args[:j], new, *args[j + 1 :]))
        yield SymbolicHeap(tuple(atoms), heap.pure, heap.bound)
