"""Definitions, samples and matching, as the prover uses them."""

import pytest

from slsolver.analysis.matching import GaveUp, Matcher
from slsolver.analysis.samples import Sampler
from slsolver.kernel.terms.formulas import disjunction, linear
from slsolver.pure.solver import PureSolver
from slsolver.syntax import infix, smtlib
from slsolver.translate.problem import Translator

DEFINITIONS = r"""
data link { link next; };  data item { item next; int v; };  data fork { fork l; fork r; };
pred run(a, b, n) := a = b & n = 0 \/ (exists c. a->link{c} * run(c, b, n - 1));
pred back(a, b) := a = b \/ (exists c. c->link{b} * back(a, c));
pred joins(a, b) := a = b \/ a->link{b} \/ (exists c. joins(a, c) * joins(c, b));
pred never(a) := exists c. a->link{c} * never(c);
pred bush(a) := a->fork{nil, nil} \/ (exists l, r. a->fork{l, r} * bush(l) * bush(r));
pred above(a, lo) := a = nil \/ (exists c, v. a->item{c, v} * above(c, lo) & lo <= v);
pred word(a, b, w) := a = b & w = []
    \/ (exists c, v, u. a->item{c, v} * word(c, b, u) & w = [v] ++ u);
"""


def sequent_of(query):
    problem = infix.parse_problem(f"{DEFINITIONS} checkentail {query};")
    (sequent,) = Translator().translate(problem).sequents
    return sequent


def is_refuted(sequent):
    sampler = Sampler(PureSolver())
    samples = list(sampler.samples(sequent.left, 3, 12))
    assert samples
    return any(Matcher(sampler, sample).refutes(sequent.right) for sample in samples)


@pytest.mark.parametrize(
    ("atom", "roots", "least", "sizes"),
    [
        ("run(x, y, n)", (0,), 0, [0, 1, 2]),
        ("back(x, y)", (), 0, [0, 1, 2]),
        ("bush(x)", (0,), 1, [1, 3, 5]),
    ],
)
def test_roots_and_shapes(atom, roots, least, sizes):
    (call,) = sequent_of(f"{atom} |- emp").left.atoms
    sampler = Sampler(PureSolver())
    assert sampler.definitions.root_positions(call.symbol) == roots
    assert sampler.definitions.least_size([call]) == least
    assert [len(shape.atoms) for shape in sampler.shapes(call.symbol, 2)] == sizes


def test_a_predicate_without_a_base_case_has_no_sample():
    assert not list(Sampler(PureSolver()).samples(sequent_of("never(x) |- emp").left, 3, 12))


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("run(x, y, n) * run(y, z, m) |- run(x, z, n + m)", False),
        ("run(x, y, n) * run(y, z, m) |- run(x, z, n)", True),
        ("run(x, y, n) |- back(x, y)", False),
        ("run(x, y, n) |- back(y, x)", True),
        ("run(x, y, n) * junk |- back(x, y)", True),
        ("run(x, y, n) |- joins(x, y)", False),
        ("above(x, a) & b <= a |- above(x, b)", False),
        ("above(x, a) |- above(x, a + 1)", True),
        ("x->item{nil, v} |- above(x, 0) \\/ x->item{nil, v} & v < 0", False),
        ("word(x, y, u) * word(y, z, w) |- word(x, z, u ++ w)", False),
        ("word(x, y, u) * word(y, z, w) |- word(x, z, w ++ u)", True),
    ],
)
def test_samples_refute_just_the_invalid(query, expected):
    assert is_refuted(sequent_of(query)) is expected


@pytest.mark.parametrize(("length", "expected"), [("(+ n m)", False), ("(+ n m 1)", True)])
def test_computed_addresses(length, expected):
    problem = smtlib.parse_problem(f"""
        (declare-heap (Int Int))
        (define-fun-rec zeros ((a Int) (n Int)) Bool
          (or (and (= n 0) (_ emp Int Int)) (sep (pto a 0) (zeros (+ a 1) (- n 1)))))
        (declare-const x Int) (declare-const n Int) (declare-const m Int)
        (assert (sep (zeros x n) (zeros (+ x n) m))) (assert (not (zeros x {length})))
        (check-sat)""")
    assert is_refuted(Translator().translate(problem).sequents[0]) is expected


def test_each_match_gives_its_witness_and_its_condition():
    sequent = sequent_of("x->link{y} * y->link{nil} |- exists c. run(x, c, n) * back(c, nil)")
    solver, (right,) = PureSolver(), sequent.right
    sampler = Sampler(solver)
    matches = list(Matcher(sampler, sampler.full_sample(sequent.left)).matches(right))
    length = right.atoms[0].args[2]
    found = {match.bindings[right.bound[0]].name: match.condition for match in matches}
    assert found == {v: linear([(length, 1)], -n, "=") for n, v in enumerate(["x", "y", "nil"])}
    assert not solver.context().implies(disjunction(found.values()))


def test_a_match_within_some_cells_leaves_the_others():
    sequent = sequent_of("x->link{y} * y->link{z} * z->link{nil} |- exists c. back(x, c)")
    sampler = Sampler(PureSolver())
    matcher = Matcher(sampler, sampler.full_sample(sequent.left))
    assert {match.left_over for match in matcher.matches(sequent.right[0], 0b011)} == {0, 2, 3}


def test_endless_unfolding_is_not_taken_for_failure():
    sequent = sequent_of("x->link{y} |- joins(y, x)")
    sampler = Sampler(PureSolver())
    with pytest.raises(GaveUp):
        list(Matcher(sampler, sampler.full_sample(sequent.left)).matches(sequent.right[0]))
