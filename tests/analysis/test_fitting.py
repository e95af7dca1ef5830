"""The fitter on samples that are written out, with no heap and no goal."""

import random
from itertools import pairwise

import pytest

from slsolver.analysis.equations import consequences, follows
from slsolver.analysis.fitting import fit
from slsolver.analysis.fitting.evidence import Evidence
from slsolver.analysis.fitting.guards import guard_for
from slsolver.analysis.fitting.numbers import common_bounds, comparisons
from slsolver.kernel.terms.expressions import Apply, relation
from slsolver.kernel.terms.formulas import (
    Constraint,
    conjunction,
    disjunction,
    equal,
    holds,
    linear,
)
from slsolver.kernel.terms.symbols import INT, SEQUENCE, Sort, Var, applied
from slsolver.logic.budget import Budget
from slsolver.pure.solver import PureSolver

SOLVER = PureSolver()
i, j, k, m, n = (Var(name, INT) for name in "ijkmn")
NODE, WORD = Sort("Node"), applied(SEQUENCE, INT)
x, y, z = (Var(name, NODE) for name in "xyz")
P, Q, R = (Var(name, WORD) for name in "PQR")


def sample(*facts, conditions=(), **options):
    return Evidence(SOLVER.context(facts), conditions, **options)


def at(variable, value):
    return linear([(variable, 1)], -value, "=")


def at_most(low, high, gap=0):
    return linear([(low, 1), (high, -1)], gap, "<=")


def joined(*parts):
    first, *rest = (p if p.sort is WORD else Apply("seq.unit", (p,), WORD) for p in parts)
    return Apply("seq.++", (first, joined(*rest)), WORD) if rest else first


def spelled(whole, *parts):
    value = joined(*parts) if parts else Apply("seq.empty", (), WORD)
    return Constraint(relation("=", whole, value), True)


def test_a_location_is_named_only_if_all_samples_agree():
    samples = [sample(equal(z, y), equal(z, x)), sample(equal(z, y))]
    assert fit(samples, [z], [x, y], SOLVER) == [equal(z, y)]
    assert fit([*samples, sample(equal(z, x))], [z], [x, y], SOLVER) == []


def test_each_unknown_gets_an_equation_of_its_own():
    rng = random.Random(0)
    for _ in range(20):
        laws = [
            linear([(unknown, -1), (i, rng.randint(-3, 3)), (j, rng.randint(-3, 3))], 5, "=")
            for unknown in (m, n)
        ]
        points = [(0, 0), (2, 0), (0, 2), (4, 6)]  # that all are even is left unsaid
        samples = [sample(at(i, p), at(j, q), conditions=laws) for p, q in points]
        assert set(fit(samples, [m, n], [i, j], SOLVER)) == set(laws)


def test_each_way_to_meet_the_conditions_counts():
    either = disjunction([at(n, 0), at(n, 1)])
    assert fit([sample(conditions=[at(n, 0)])], [n], [], SOLVER) == [at(n, 0)]
    assert fit([sample(conditions=[either])], [n], [], SOLVER) == []


def test_an_unknown_is_followed_through_many_maxima():
    names = [i, *[Var("t", INT) for _ in range(7)], n]
    maxima = [
        disjunction(
            [
                conjunction([at_most(j, earlier), equal(later, earlier)]),
                conjunction([at_most(earlier, j, 1), equal(later, j)]),
            ]
        )
        for earlier, later in pairwise(names)
    ]
    samples = [sample(at_most(j, i, 1), conditions=maxima)]
    [equation] = fit(samples, [n], [i, j], SOLVER)
    assert SOLVER.context([equation]).implies(equal(n, i))


def test_an_unknown_that_is_only_bounded_takes_the_tightest_value():
    bounded = sample(conditions=[at_most(k, j, -1)], values={n: k}, unknowns=[k])
    assert fit([bounded], [n], [i, j], SOLVER) == [linear([(n, -1), (j, 1)], 1, "=")]


def test_a_sample_that_leaves_an_unknown_open_only_has_to_allow_its_equation():
    samples = [sample(at(i, p), conditions=[at(k, p)], values={n: k}, unknowns=[k]) for p in (2, 1)]
    samples.append(sample(at(i, 0), values={n: k}, unknowns=[k]))
    assert fit(samples, [n], [i], SOLVER) == [equal(i, n)]


def test_a_bound_must_hold_throughout_each_sample_and_be_new():
    samples = [sample(at(i, 0), at_most(i, n, 1)), sample(at(i, -4), at_most(i, n, 2))]

    def bounds(*implied):
        return common_bounds(samples, [i, n], [], comparisons([n], [i]), SOLVER.context(implied))

    assert bounds() == [at_most(i, n, 1)]
    assert bounds(at_most(i, n, 1)) == []


def words(*triples):
    """A sample for each triple of the letters of P, Q and R."""
    return [
        sample(set_aside=[spelled(P, *p), spelled(Q, *q), spelled(R, *r)]) for p, q, r in triples
    ]


def test_a_sequence_is_put_together_in_order():
    samples = words(([i], [j, k], [j, k, m, i]), ([], [j], [j, m]))
    assert fit(samples, [R], [P, Q, m], SOLVER) == [spelled(R, Q, m, P)]


def test_the_order_is_read_where_no_piece_is_empty():
    samples = words(([], [i, j, k], [i, j, k]), ([i], [j], [i, j]))
    assert fit(samples, [R], [P, Q], SOLVER) == [spelled(R, P, Q)]


@pytest.mark.parametrize("count", [5, 12])
def test_a_sequence_of_many_pieces(count):
    pieces = [Var("piece", WORD) for _ in range(count)]
    letters = [[Var("a", INT), Var("b", INT)] for _ in pieces]
    facts = [spelled(piece, *own) for piece, own in zip(pieces, letters, strict=True)]
    facts.append(spelled(R, m, *(letter for own in reversed(letters) for letter in own)))
    fitted = fit([sample(set_aside=facts)], [R], [*pieces, m], SOLVER)
    assert fitted == [spelled(R, m, *reversed(pieces))]


@pytest.mark.parametrize("alias", [False, True])
def test_an_earlier_equation_does_not_hide_what_a_sample_spells_out(alias):
    front, back, other = (Var(name, WORD) for name in ("front", "back", "other"))
    given = [equal(other, P), spelled(other, front, back)] if alias else [spelled(P, front, back)]
    unfolded = [spelled(P, i, j), spelled(Q, k)]
    samples = [sample(set_aside=given + unfolded, conditions=[spelled(R, i, j, m, k)])]
    assert fit(samples, [R], [P, Q, m], SOLVER) == [spelled(R, P, m, Q)]


@pytest.mark.parametrize(("stored", "matched"), [(i, j), (j, i)])
def test_equal_integers_are_one_element(stored, matched):
    implied = [disjunction([equal(i, j), at(m, 0)]), at(m, 1)]
    samples = [sample(*implied, spelled(P, stored, k), conditions=[spelled(R, matched, k)])]
    assert fit(samples, [R], [P], SOLVER) == [equal(R, P)]


def test_unknowns_with_no_term_are_the_parts_of_a_whole():
    samples = words(([i], [j, k], [i, j, k]), ([i, j], [], [i, j]))
    assert fit(samples, [P, Q], [R], SOLVER) == [spelled(R, P, Q)]


def test_an_integer_with_no_equation_may_be_an_element():
    samples = words(([i, j], [], [i, j, n]), ([], [], [n]))
    assert fit(samples, [P, n], [R], SOLVER) == [spelled(R, P, n)]


def guard(claim, *candidates):
    def excluding(values):
        return next((each for each in candidates if not holds(each, values)), None)

    return guard_for([(SOLVER.context([at_least(0)]), claim)], excluding, Budget(), 100)


def at_least(value):
    return linear([(n, -1)], value, "<=")


def test_a_guard_has_only_the_facts_that_it_needs():
    assert guard(at_least(0), at_least(1)) == []
    assert guard(at_least(2), at_least(1), at_least(2)) == [at_least(2)]
    assert guard(at_least(2), at_least(1)) is None


def test_a_guard_that_no_sample_meets_is_refused():
    assert guard(at_least(2), at(n, -1)) is None


def test_an_unknown_can_be_chosen_only_where_its_equation_has_a_solution():
    half = linear([(k, 2), (n, -1)], 0, "=")
    assert not follows(SOLVER.context(), [half], {k})
    assert follows(SOLVER.context([at(n, 4)]), [half], {k})


def test_consequences_are_free_of_the_hidden_variables():
    formulas = [linear([(n, -1), (k, 1)], 1, "="), linear([(k, -1)], 0, "<="), equal(x, y)]
    assert consequences(formulas, {k, y}.__contains__) == [at_least(1)]
