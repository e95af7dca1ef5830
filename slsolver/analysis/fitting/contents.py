"""The contents of a right atom, as terms over those of the left atoms that make it up."""

from __future__ import annotations

from slsolver.analysis.equations import subjects, values_of
from slsolver.analysis.fitting.synthesis import synthesise
from slsolver.analysis.matching import GaveUp, Matcher
from slsolver.kernel.sorting import is_well_sorted
from slsolver.logic.expressions import Expression, relation
from slsolver.logic.formulas import (
    Constraint,
    Formula,
    Quantified,
    conjuncts,
    equal,
)
from slsolver.logic.heaps import Sequent, SymbolicHeap
from slsolver.logic.parameters import CONTENT_SAMPLES, FITTING_CELLS
from slsolver.logic.symbols import Var
from slsolver.prove.analysis import Analysis


def with_contents(part: Sequent, analysis: Analysis) -> Sequent | None:
    """The part, with an equation for each existential that the samples determine."""
    [right] = part.right
    unknown = [variable for variable in right.bound if variable.sort.is_data]
    given = list({arg: None for atom in part.left.atoms for arg in atom.args if not arg.is_nil})
    for known in dict.fromkeys([(), tuple(filter(subjects, part.left.pure))]):
        tests = _observed(SymbolicHeap(part.left.atoms, known), right, unknown, analysis)
        if equations := _fitted(unknown, given, tests, part, analysis) if tests else []:
            heap = SymbolicHeap(right.atoms, conjuncts([*right.pure, *equations]), right.bound)
            return Sequent(part.left, (heap,))
    return None


def _fitted(
    unknown: list[Var],
    given: list[Var],
    tests: list[dict[Var, Expression]],
    part: Sequent,
    analysis: Analysis,
) -> list[Formula]:
    terms, functions = analysis.solver.theories.terms, analysis.functions(part)
    equations: list[Formula] = []
    for variable in unknown:
        targets = [terms.instance(variable, test) for test in tests]
        term = synthesise(targets, given, tests, functions, terms)
        if isinstance(term, Var):
            equations.append(equal(variable, term))
        elif term is not None and is_well_sorted(claim := relation("=", variable, term)):
            equations.append(Constraint(claim, True))
    return equations


def _observed(
    shape: SymbolicHeap, right: SymbolicHeap, unknown: list[Var], analysis: Analysis
) -> list[dict[Var, Expression]]:
    """For each sample that matches, the value of each variable that its equations define."""
    sampler, theories = analysis.sampler, analysis.solver.theories
    places = tuple([variable for variable in right.bound if variable not in unknown])
    full = sampler.full_sample(shape)
    tests = []
    for sample in [*[full] * bool(full), *sampler.samples(shape, FITTING_CELLS, CONTENT_SAMPLES)]:
        assert sample is not None
        try:
            match = next(
                Matcher(sampler, sample).matches(SymbolicHeap(right.atoms, (), places)), None
            )
        except GaveUp:
            continue
        if match is not None:
            known = [*sample.context.assumed, *_opened(match.condition)]
            tests.append(values_of(known, theories))
    return tests


def _opened(formula: Formula) -> list[Formula]:
    if isinstance(formula, Quantified) and formula.is_exists:
        return _opened(formula.body)
    parts = conjuncts([formula])
    return [formula] if parts == (formula,) else [inner for p in parts for inner in _opened(p)]
