"""What the engines find is still verified after it has been written, read and matched."""

from pathlib import Path

import pytest

from slsolver.certificate.verify import verify
from slsolver.certificate.write import dumps
from slsolver.explain.graph import to_dot
from slsolver.explain.text import explain
from slsolver.kernel.terms.problem import Problem
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import Options
from slsolver.syntax import infix, smtlib
from slsolver.syntax.files import load

EXAMPLES = Path(__file__).parents[2] / "examples"
LISTS = """data node { node next; }
pred ls(x, y) := x = y \\/ (exists u. x != y & x->node{u} * ls(u, y));"""


def engine():
    return Engine(Options(steps=200_000))


def round_trip(read):
    problem = read()
    outcome = engine().check(problem)
    assert "by the rule" not in explain(problem, outcome)  # every rule has words of its own
    assert to_dot(problem, outcome).startswith("digraph")
    return verify(read(), dumps(problem, outcome), Options(pure="backend"))


@pytest.mark.parametrize(
    ("name", "verdict"),
    [("tmp_entails_ls.smt2", "unsat"), ("segments.sb", "unsat"), ("lasso.smt2", "sat")],
)
def test_examples(name, verdict):
    assert round_trip(lambda: load(EXAMPLES / name)) == verdict


@pytest.mark.parametrize(
    ("entailment", "verdict"),
    [
        ("ls(a, b) * ls(b, nil) * ls(c, d) * d->node{c} |- ls(a, nil) * ls(c, d) * junk", "unsat"),
        ("a->node{b} \\/ a = b |- ls(a, b) \\/ a->node{a}", "unsat"),
        ("emp & (forall i. i < j | i > k) & j < k |- false", "unsat"),
        ("false |- emp", "unsat"),
        ("ls(a, b) * ls(b, c) |- ls(a, c)", "sat"),
        ("junk |- emp", "sat"),
    ],
)
def test_entailments(entailment, verdict):
    assert round_trip(lambda: infix.parse_entailment(entailment, LISTS)) == verdict


def test_a_proof_does_not_depend_on_earlier_queries():
    text = """(declare-sort L 0) (declare-heap (L Int)) (declare-const x L) (declare-const n Int)
    (define-fun two ((a L)) Bool (exists ((u L)) (sep (pto a 1) (pto u (+ n 2)))))
    (assert (sep (pto x (+ n 2)) (two x)))
    (assert (two x)) (assert (not (sep (pto x 1) true))) (check-sat)"""

    def queries():
        whole = smtlib.parse_problem(text)
        parts = whole.assertions[:1], whole.assertions[1:]
        return [Problem(whole.heap, whole.constants, part) for part in parts]

    used, (first, second) = engine(), queries()
    assert used.check(first).verdict == "unsat"
    assert (
        verify(queries()[1], dumps(second, used.check(second)), Options(pure="backend")) == "unsat"
    )
