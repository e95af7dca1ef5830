from itertools import product
from random import Random

import pytest

from slsolver.kernel.facts import INSIDE, facts, preserved
from slsolver.kernel.terms.formulas import TRUE, Owner, holds, linear
from slsolver.kernel.terms.heaps import predicates_of
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.budget import Budget, OutOfSteps
from slsolver.prove.invariants import infer as module
from slsolver.prove.invariants.infer import Invariants
from slsolver.pure.lattice import lattice_of
from slsolver.pure.solver import PureSolver
from slsolver.syntax import infix
from slsolver.translate.problem import Translator

DEFINITIONS = r"""
data link { link next; };  data fork { fork left; fork right; };  data item { item next; int v; };
pred seg(a, b) := a = b \/ (exists c. a->link{c} * seg(c, b) & a != b);
pred path(a, b) := a = b \/ (exists c. a->link{c} * path(c, b));
pred endless(a) := exists c. a->link{c} * endless(c);
pred twoway(a, p, z) := a = nil & p = z \/ (exists c. a->fork{c, p} * twoway(c, a, z));
pred either(a, b, c) := a->link{nil} & (a = b | a = c);
pred run(a, b, n) := a = b & n = 0 \/ (exists c. a->link{c} * run(c, b, n - 1));
pred even(a, n) := a = nil & n = 0 \/ (exists c. a->link{c} * odd(c, n - 1));
pred odd(a, n) := exists c. a->link{c} * even(c, n - 1);
pred full(a, n) := a->fork{nil, nil} & n = 1
    \/ (exists l, r, i, j. a->fork{l, r} * full(l, i) * full(r, j) & n = i + j + 1);
pred digits(a, n, s) := a = nil & n = 0 & s = 0
    \/ (exists c, v. a->item{c, v} * digits(c, n - 1, s - v) & 0 <= v & v <= 9);
pred rising(a, n, lo, hi) := a = nil & n = 0 & lo <= hi
    \/ (exists c, v. a->item{c, v} * rising(c, n - 1, v + 1, hi) & lo <= v);
pred short(a, n) := a = nil & n = 0 \/ (exists c. a->link{c} * short(c, n - 1) & n <= 50);
pred maybe(a) := a = nil \/ a->link{nil};
pred four(a, b, c, d, e) := maybe(a) * maybe(b) * maybe(c) * maybe(d) * e->link{nil};
pred aliased(a, b, c, d, e) := four(a, b, c, d, e) & a = b;
"""


def left_side(formula):
    problem = infix.parse_problem(f"{DEFINITIONS} checksat {formula};")
    return Translator().translate(problem).sequents[0].left


def is_refuted(formula, **options):
    left, solver = left_side(formula), PureSolver()
    invariants = Invariants(solver).of(predicates_of([left]), Budget(), **options)
    assert all(preserved(p, found, invariants, solver) for p, found in invariants.items())
    refuted = solver.context(facts(left, invariants)).refuted()
    assert solver.backend_queries == 0
    return refuted


@pytest.mark.parametrize(
    ("unsatisfiable", "satisfiable"),
    [
        ("seg(x, y) * seg(x, z) & x != y & x != z", "seg(x, y) * seg(x, z) & x != y"),
        ("path(nil, y) & y != nil", "path(x, y) & y != nil"),
        ("endless(x)", "path(x, x)"),
        ("twoway(x, nil, z) * z->fork{nil, nil}", "twoway(x, p, z) * z->fork{nil, nil}"),
        ("either(x, y, z) * y->link{nil} * z->link{nil}", "either(x, y, z) * y->link{nil}"),
        ("run(x, y, n) & n < 0", "run(x, y, n) & n <= 0"),
        ("run(x, y, 0) & x != y", "run(x, y, 1) & x = y"),
        ("even(x, n) * odd(y, n)", "even(x, n) * odd(y, n + 1)"),
        ("full(x, 2000)", "full(x, 2001)"),
        ("digits(x, 10, 91)", "digits(x, 10, 90)"),
        ("rising(x, 100, 5, 104)", "rising(x, 100, 5, 105)"),
        ("short(x, 51)", "short(x, 50)"),
        ("aliased(x, y, z, w, e) & x != nil", "aliased(x, y, z, w, e) & z != nil"),
    ],
)
def test_the_boundary_of_satisfiability(unsatisfiable, satisfiable):
    assert is_refuted(unsatisfiable)
    assert not is_refuted(satisfiable)


def invariant_of(formula):
    left, solver = left_side(formula), PureSolver()
    predicate = left.atoms[0].symbol
    return predicate, solver.context([Invariants(solver).of([predicate], Budget())[predicate]])


def test_the_far_end_is_outside_only_an_acyclic_segment():
    seg, known = invariant_of("seg(x, y)")
    assert known.implies(Owner(seg.params[1], ~INSIDE))
    path, known = invariant_of("path(x, y)")
    assert not known.implies(Owner(path.params[1], ~INSIDE))


def test_a_length_is_the_size():
    run, known = invariant_of("run(x, y, n)")
    assert known.implies(linear([(run.params[2], 1), (run.size, -1)], 0, "="))


def test_too_many_pairs_give_a_weaker_invariant():
    assert not is_refuted("aliased(x, y, z, w, e) & x != nil", width=3)
    assert is_refuted("aliased(x, y, z, w, nil)", width=3)


def test_a_larger_width_strengthens_the_callers_too():
    left, solver = left_side("aliased(x, y, z, w, e) & x != nil"), PureSolver()
    invariants, predicates = Invariants(solver), predicates_of([left])
    invariants.of(predicates, Budget(), width=3)
    assert invariants.are_cut_short(predicates[:1])
    assert solver.context(facts(left, invariants.of(predicates, Budget()))).refuted()
    assert not invariants.are_cut_short(predicates)


def test_finished_work_is_kept():
    predicates = predicates_of([left_side("seg(x, y) * digits(z, n, s) * even(w, n)")])
    invariants, whole = Invariants(PureSolver()), Budget()
    expected = Invariants(PureSolver()).of(predicates, whole)
    with pytest.raises(OutOfSteps):
        invariants.of(predicates, Budget(whole.spent - 1))
    rest, nothing = Budget(), Budget()
    assert invariants.of(predicates, rest) == expected
    assert invariants.of(predicates, nothing) == expected
    assert nothing.spent == 0 < rest.spent < whole.spent


def test_what_the_kernel_rejects_is_not_returned(monkeypatch):
    monkeypatch.setattr(module, "preserved", lambda *_: False)
    predicates = predicates_of([left_side("seg(x, y) * even(z, n)")])
    assert set(Invariants(PureSolver()).of(predicates, Budget()).values()) == {TRUE}


@pytest.mark.parametrize("seed", range(40))
def test_a_join_of_points_is_described_exactly(seed):
    random, variables = Random(seed), [Var(name, INT) for name in "abc"]
    points = [[random.randint(-3, 3) for _ in variables] for _ in range(random.randint(1, 4))]

    def lattice(point):
        rows = [linear([(v, 1)], -x, "=") for v, x in zip(variables, point, strict=True)]
        return lattice_of(rows, variables)

    joined = lattice(points[0])
    for point in points[1:]:
        joined = joined.join(lattice(point))
    rows = joined.rows()

    def is_spanned(point):  # the steps of a join are in echelon form
        rest = [x - y for x, y in zip(point, joined.point, strict=True)]
        for step in joined.steps:
            column = next(i for i, x in enumerate(step) if x)
            times = rest[column] // step[column]
            rest = [x - times * y for x, y in zip(rest, step, strict=True)]
        return not any(rest)

    assert all(map(is_spanned, points))
    for point in product(range(-3, 4), repeat=3):
        values = dict(zip(variables, point, strict=True))
        assert all(holds(row, values) for row in rows) == is_spanned(point)
