"""What each theory claims is true of the values that `kernel/terms/operators.py` gives."""

import os

import pytest

from slsolver.kernel.sorting import is_well_sorted
from slsolver.kernel.terms.expressions import Apply, relation
from slsolver.kernel.terms.formulas import Constraint
from slsolver.kernel.terms.symbols import BOOL
from slsolver.kernel.terms.walks import subterms
from slsolver.logic.budget import Budget
from slsolver.pure.rewriting import Rewriter
from slsolver.pure.solver import PureSolver
from slsolver.pure.theories.quantifiers import forced
from slsolver.pure.theories.table import of_term
from tests.support.random_expressions import SORTS, Generator, World

SCALE = int(os.environ.get("THEORY_SCALE", "1"))
SOLVERS = [("z3", "builtin"), ("z3", "backend"), ("cvc5", "backend")]
each_theory = pytest.mark.parametrize("theory", SORTS)


def trials(theory, count):
    for seed in range(count * SCALE):
        yield Generator(theory, seed), World(seed), Rewriter(lambda: None)


@each_theory
def test_rewriting_keeps_the_value(theory):
    for generator, world, terms in trials(theory, 20):
        for sort in [BOOL, *generator.sorts]:
            term = generator.term(sort, 3)
            normal = terms.instance(term, {})
            assert normal.sort is sort
            for stack in (generator.stack(), generator.stack()):
                assert world.value(normal, stack) == world.value(term, stack), (term, normal, stack)


@each_theory
def test_an_instance_captures_nothing(theory):
    for generator, world, terms in trials(theory, 12):
        term, stack = generator.quantified(3, ()), generator.stack()
        values = {variable: generator.term(variable.sort, 1) for variable in term.variables}
        instance = terms.instance(term, {v: terms.instance(t, {}) for v, t in values.items()})
        inner = {variable: world.value(value, stack) for variable, value in values.items()}
        assert world.value(instance, stack) == world.value(term, inner), (term, values, stack)


@each_theory
def test_lemmas_and_pointwise_readings_are_valid(theory):
    checked = 0
    for generator, world, terms in trials(theory, 15):
        stacks = [generator.stack() for _ in range(3)]
        roots = [terms.instance(generator.term(BOOL, 3), {}) for _ in range(2)]
        for term in subterms(roots):
            if isinstance(term, Apply) and stacks[0].keys() >= set(term.variables):
                claims = list(of_term(term).lemmas(term, ("set.card", "bag.card"), terms))
                if reading := term.sort is BOOL and of_term(term).pointwise(term, terms):
                    claims.append(relation("=", term, reading))
                for claim in claims:
                    assert all(world.value(claim, stack) for stack in stacks), (term, claim, stacks)
                checked += len(claims)
    assert checked


@each_theory
def test_an_equation_forces_the_value_that_it_is_solved_for(theory):
    checked = 0
    for generator, world, terms in trials(theory, 30):
        for sort in generator.sorts:
            term, stack, target = generator.term(sort, 2), generator.stack(), sort.nil.fresh()
            stack[target] = world.value(term, stack)
            equation = terms.instance(relation("=", term, target), {})
            for unknown in term.variables:
                if value := forced(equation, unknown, terms):
                    assert unknown not in value.variables
                    assert world.value(value, stack) == stack[unknown], (equation, unknown, stack)
                    checked += 1
    assert checked


def solver_for(backend, pure):
    pytest.importorskip(backend)
    return PureSolver(backend, pure)


def is_refuted(facts, solver):
    with solver.charging(Budget(), 2_000):
        return solver.context(facts).refuted()


def fact(generator, world, stack):
    """A constraint that is true of the stack."""
    formula = generator.compound(BOOL, ()) if generator.random.random() < 0.2 else None
    formula = formula or relation("and", generator.term(BOOL, generator.random.choice([2, 3])))
    assert is_well_sorted(formula)
    return Constraint(formula, world.value(formula, stack))


@each_theory
@pytest.mark.parametrize(("backend", "pure"), SOLVERS)
def test_what_has_a_model_is_never_refuted(theory, backend, pure):
    solver = solver_for(backend, pure)
    for generator, world, _ in trials(theory, 4):
        stack = generator.stack()
        facts = [fact(generator, world, stack) for _ in range(5)]
        assert not is_refuted(facts, solver), (facts, stack)


@each_theory
def test_our_own_procedures_agree_with_the_back_end(theory):
    """The facts are true of different stacks, so they often contradict each other."""
    builtin, backend = solver_for("z3", "builtin"), solver_for("z3", "backend")
    verdicts = []
    for generator, _, _ in trials(theory, 8):
        generator.variables = generator.variables[::2]
        count = generator.random.choice([3, 12])
        formulas = [relation("and", generator.term(BOOL, 2)) for _ in range(count)]
        facts = [Constraint(formula, generator.random.random() < 0.5) for formula in formulas]
        verdicts.append(is_refuted(facts, builtin))
        assert backend.context(facts).refuted() == verdicts[-1], facts
    assert set(verdicts) == {True, False}
