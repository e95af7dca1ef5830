"""Generalising a goal about contents, by keeping only the facts that an induction preserves.

A fact about what the induction changes is a guard. Those that each recursive call inherits stay,
as in Houdini (Flanagan and Leino, FME 2001), and so do the equations for the right side's data.
"""

from __future__ import annotations

from itertools import combinations

from slsolver.analysis.equations import halves
from slsolver.kernel.facts import facts
from slsolver.kernel.sorting import is_well_sorted
from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression, relation
from slsolver.kernel.terms.formulas import Constraint, Formula, Linear, conjuncts, equal
from slsolver.kernel.terms.heaps import Atom, Sequent, SymbolicHeap, instantiate
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.equations import oriented, subjects
from slsolver.logic.parameters import MAX_OPENINGS
from slsolver.prove.analysis import Analysis
from slsolver.prove.goals import cases_of
from slsolver.prove.pruning import is_refuted
from slsolver.pure.theories.quantifiers import forced

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping

    from slsolver.prove.rounds import Round


def inductive_form(
    sequent: Sequent, index: int, analysis: Analysis, round_: Round
) -> tuple[Sequent, bool]:
    """The most general form that no sample refutes, and whether it suits this atom's induction."""
    left = sequent.left
    stored = {arg for atom in left.atoms for arg in atom.args}
    loose = [v for v in sequent.free_variables() if v not in stored and not v.is_nil]
    definitions = oriented(loose, list(left.pure))
    others = [formula for formula in left.pure if formula not in definitions.values()]
    definitions = _over_arguments(definitions, others, stored, analysis)
    tried = set()
    for number, kept in enumerate(_fact_sets(sequent, index, definitions, others, analysis)):
        pure = conjuncts([*kept, *_needed(definitions, kept, sequent.right)])
        weaker = Sequent(SymbolicHeap(left.atoms, pure), sequent.right)
        for form in _without_nil(weaker, index, analysis) if pure not in tried else ():
            is_whole = form is weaker and set(pure) == set(left.pure)
            if is_whole or not is_refuted(form, analysis.sampler, round_.effort, by_shape=False):
                return form, number < 2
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
    return Apply(term.op, tuple([_replaced(a, names) for a in term.args]), term.sort, term.value)


def _fact_sets(
    sequent: Sequent,
    index: int,
    definitions: dict[Var, Formula],
    others: list[Formula],
    analysis: Analysis,
) -> Iterator[tuple[Formula, ...]]:
    """The facts that the induction leaves alone; with the guards that it preserves; and all."""
    atoms, atom = sequent.left.atoms, sequent.left.atoms[index]
    changing = {arg: None for arg in analysis.definitions.moving(atom) if not arg.is_nil}
    for variable, equation in definitions.items():
        if not changing.keys().isdisjoint(equation.variables):
            changing[variable] = None
    fixed = [formula for formula in others if changing.keys().isdisjoint(formula.variables)]
    yield tuple(fixed)
    guards = [
        half
        for formula in others
        if formula not in fixed
        for half in (halves(formula) if isinstance(formula, Linear) else [formula])
    ]
    steps = []
    for case in cases_of(sequent.left, index) if guards else ():
        body = instantiate(atom, case)
        heap = SymbolicHeap((*atoms[:index], *atoms[index + 1 :], *body.atoms), body.pure)
        for call in [call for call in body.atoms if call.symbol is atom.symbol]:
            renaming = {variable: variable.fresh() for variable in changing}
            renaming.update([p for p in zip(atom.args, call.args, strict=True) if p[0] in changing])
            equations = [q for p in definitions.values() for q in (p, p.rename(renaming))]
            known = [*facts(heap, analysis.invariants), *fixed, *conjuncts(equations)]
            steps.append((analysis.solver.context(known), renaming))
    for _ in range(len(guards)):
        contexts = [(context.assume(guards), renaming) for context, renaming in steps]
        kept = [g for g in guards if all(c.implies(g.rename(r)) for c, r in contexts)]
        if len(kept) == len(guards):
            break
        guards = kept
    yield (*fixed, *guards)
    yield tuple(others)


def _needed(
    definitions: dict[Var, Formula], kept: tuple[Formula, ...], right: tuple[SymbolicHeap, ...]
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
    numbered = Atom(atom.symbol, tuple([arg.fresh() for arg in atom.args]))
    moving, roots = analysis.definitions.moving(numbered), analysis.definitions.roots(numbered)
    pairs = zip(numbered.args, atom.args, strict=True)
    opened = [new for new, old in pairs if old.is_nil and new in moving and new not in roots][:1]
    for new in opened:
        args = [new if v is new else old for v, old in zip(numbered.args, atom.args, strict=True)]
        atoms = list(sequent.left.atoms)
        atoms[index] = Atom(atom.symbol, tuple(args))
        left = SymbolicHeap(tuple(atoms), sequent.left.pure)
        places = [
            (i, j)
            for i, a in enumerate(right.atoms)
            for j, v in enumerate(a.args)
            if v is new.sort.nil
        ]
        for chosen in [c for size in (1, 2) for c in combinations(places, size)][:MAX_OPENINGS]:
            changed = [
                Atom(
                    a.symbol, tuple([new if (i, j) in chosen else v for j, v in enumerate(a.args)])
                )
                if a.args
                else a
                for i, a in enumerate(right.atoms)
            ]
            yield Sequent(left, (SymbolicHeap(tuple(changed), right.pure, right.bound),))
    yield sequent
