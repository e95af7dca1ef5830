"""The solver's own pure reasoning, with Z3 as the judge."""

import os
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from slsolver.kernel.terms.formulas import (
    Linear,
    Owner,
    Quantified,
    conjunction,
    equal,
    exists,
    holds,
    junction,
    linear,
)
from slsolver.kernel.terms.symbols import INT, Sort, Var
from slsolver.pure.linear import NoSolution, project, solve
from slsolver.pure.quantifiers import eliminate
from slsolver.pure.solver import PureSolver

EXAMPLES = settings(max_examples=int(os.environ.get("PURE_EXAMPLES", "80")))
LOC = Sort("Loc")
LOCATIONS = [Var(name, LOC) for name in "xyzw"]
INTEGERS = [Var(name, INT) for name in "ijk"]
JUDGE = PureSolver("z3", "backend")

locations = st.sampled_from([*LOCATIONS, LOC.nil])
integers = st.sampled_from(INTEGERS)
addresses = st.sampled_from([*INTEGERS, INT.nil])
comparisons = st.builds(
    lambda terms, constant, shape: linear(terms, constant, *shape),
    st.lists(st.tuples(integers, st.sampled_from([1, -1, 1, -1, 2, -3])), min_size=1, max_size=3),
    st.integers(-4, 4),
    st.sampled_from([*[("<=", 0)] * 4, ("=", 0), ("=", 0), ("!=", 0), ("=", 2), ("!=", 3)]),
)
rows = st.lists(comparisons.filter(lambda row: isinstance(row, Linear)), min_size=1, max_size=6)
equalities = st.builds(equal, locations, locations, st.booleans())
owners = st.builds(Owner, locations | addresses, st.integers(-8, 7))
numbers = comparisons | st.builds(equal, addresses, addresses, st.booleans())


def junctions(parts):
    return st.builds(junction, st.booleans(), st.lists(parts, min_size=2, max_size=3))


def combined(atoms):
    return atoms | junctions(atoms | junctions(atoms))


binders = st.lists(st.sampled_from([*LOCATIONS[:2], *INTEGERS[:2]]), min_size=1, max_size=2)
binders = binders.map(lambda bound: tuple(dict.fromkeys(bound)))
quantified = st.builds(Quantified, st.booleans(), binders, combined(equalities | comparisons))
ground = combined(equalities | owners | numbers)


def judged(formulas):
    """Whether they are satisfiable, or None."""
    answer = JUDGE.decide(JUDGE.context(formulas))
    return None if answer is None else answer is not False


def pinned(values):
    """Formulas that have these values as their only model, up to a renaming of locations."""
    fixed = [linear([(v, 1)], -value, "=") for v, value in values.items() if v.sort is INT]
    places = {v: value for v, value in values.items() if v.sort is LOC} | {LOC.nil: 0}
    return fixed + [equal(a, b, places[a] == places[b]) for a in places for b in places]


@EXAMPLES
@given(st.lists(ground, min_size=2, max_size=8))
def test_satisfiability(formulas):
    context = PureSolver().context(formulas)
    assert context.refuted() == (judged(formulas) is False)


@EXAMPLES
@given(st.lists(combined(equalities | numbers), min_size=1, max_size=6))
def test_a_model_satisfies_the_formulas(formulas):
    values = PureSolver().context(formulas).model()
    assert judged(formulas) is (values is not None)
    assert values is None or all(holds(formula, values) for formula in formulas)


@EXAMPLES
@given(st.lists(combined(equalities | owners), min_size=1, max_size=6))
def test_a_model_has_owners(formulas):
    values = PureSolver().context(formulas).model()
    assert judged(formulas if values is None else formulas + pinned(values)) is (values is not None)


@EXAMPLES
@given(st.lists(ground, max_size=4), st.lists(ground, max_size=3), ground)
def test_implication_and_known_truths(first, then, claim):
    base = PureSolver().context(first)
    context = base.assume(then)
    assert context.implies(claim) == (judged([*first, *then, claim.negate()]) is False)
    assert context.implies_by_cases(claim) == context.implies(claim)
    if (truth := context.known(claim)) is not None:
        assert judged([*first, *then, claim.negate() if truth else claim]) is False
    assert base.refuted() == (judged(first) is False), "assume changed its base"


@EXAMPLES
@given(st.lists(combined(equalities | comparisons), max_size=3), quantified)
def test_quantified_claims(formulas, claim):
    proved = PureSolver().context(formulas).implies(claim)
    assert judged([*formulas, claim.negate()]) in (not proved, None)


@EXAMPLES
@given(binders, st.lists(combined(equalities | comparisons) | quantified, min_size=1, max_size=3))
def test_elimination_is_exact(bound, parts):
    original = exists(bound, conjunction(parts))
    result = eliminate(bound, conjunction(parts))
    if result is not None:
        assert set(bound).isdisjoint(result.variables)
        assert not judged([original, result.negate()])
        assert not judged([result, original.negate()])


@EXAMPLES
@given(rows)
def test_linear_solutions(rows):
    try:
        values = solve(rows)
    except NoSolution:
        assert judged(rows) is False
    else:
        assert values is None or all(holds(row, values) for row in rows)


@EXAMPLES
@given(rows, st.sets(integers))
def test_projection(rows, keep):
    with suppress(NoSolution):
        result, exact = project(rows, keep)
        assert all(keep.issuperset(row.variables) for row in result)
        assert judged([*rows, conjunction(result).negate()]) is False
        if exact:
            dropped = [variable for variable in INTEGERS if variable not in keep]
            assert not judged([*result, exists(dropped, conjunction(rows)).negate()])
        return
    assert judged(rows) is False
