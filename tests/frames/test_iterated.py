"""`sep.forall` in each notation, and in frames, explanations and certificates."""

import pytest

import slsolver
import slsolver.check_cli
from slsolver import apply
from slsolver.syntax.write_smtlib import write_problem
from tests.support.documents import certified
from tests.support.scripts import run

ARRAY = """(declare-heap (Int Int)) (declare-const m (Array Int Int))
(declare-const a Int) (declare-const n Int) (declare-const k Int)
(define-fun range ((low Int) (high Int)) Bool
  (sep.forall ((i Int)) (and (<= low i) (< i high)) (pto (+ a i) (select m i))))
(define-fun-rec chain ((x Int)) Bool
  (or (and (= x sep.nil) sep.emp) (exists ((y Int)) (sep (pto x y) (chain y)))))
"""
GRAPH = "data node { node next; int mark; };"
NODES = "(each x. x in S => x->node{nil, 0})"


@pytest.mark.parametrize(
    ("left", "right", "verdict"),
    [
        ("(and (<= 0 k n) (range 0 n))", "(sep (range 0 k) (range k n))", "unsat"),
        ("(range 0 n)", "(sep (range 0 k) (range k n))", "sat"),
        (
            "(and (<= 0 k n) (sep (range 0 k) (chain k) (range k n)))",
            "(sep (chain k) (range 0 n))",
            "unsat",
        ),
        ("(and (< 0 n) (sep (range 0 n) (chain k)))", "(distinct a k)", "unsat"),
        ("(and (< 0 n) (range 0 n))", "(exists ((v Int)) (sep (pto a v) true))", "unsat"),
        ("(sep (range 0 n) (wand (range 0 n) (chain k)))", "(chain k)", "unsat"),
    ],
)
def test_an_entailment_is_certified_also_once_converted(left, right, verdict):
    text = f"{ARRAY} (assert {left}) (assert (not {right})) (check-sat)"
    assert certified(text, 30_000) == verdict
    converted = write_problem(slsolver.parse(text))
    assert ("sep.forall" in converted, certified(converted, 30_000)) == (True, verdict)


def test_a_frame_is_exact_and_its_certificate_is_verified(tmp_path):
    script, certificate = tmp_path / "frame.smt2", tmp_path / "frame.json"
    asked = "(get-frame F ((v Int)) (pto (+ a k) v)) (get-info :frame-is-exact)"
    script.write_text(f"{ARRAY} (assert (and (<= 0 k) (< k n) (range 0 n))) {asked}")
    frame, exactness = run(
        script, "--steps", 30_000, "--certificate", certificate
    ).stdout.splitlines()
    assert ("(sep.forall" in frame, exactness) == (True, "(:frame-is-exact true)")
    assert slsolver.check_cli.main([str(script), str(certificate)]) == 0


def test_the_infix_form():
    solver = slsolver.Solver(steps=30_000)
    taken = slsolver.parse_entailment(f"{NODES} & p in S |- exists v. p->node{{nil, v}}", GRAPH)
    frame = solver.frame(taken).infix
    assert "each x. x in S & x != p => x->node{nil, 0}" in frame
    back = f"frame(0, S, p) * p->node{{nil, 0}} |- {NODES}"
    result = solver.check(slsolver.parse_entailment(back, GRAPH + frame))
    assert (result.verdict, "cell by cell" in result.explain()) == ("unsat", True)
    with pytest.raises(slsolver.InputError, match="with every field"):
        slsolver.parse_entailment("each x. x in S => x->node{_, 0} |- emp", GRAPH)


def test_the_python_form():
    with slsolver.Session(ARRAY, steps=30_000) as session:
        a, m = apply("a"), apply("m")
        pair = session.sep_forall(
            ["Int"], lambda i: ((i >= 0) & (i < 2), session.pto(a + i, apply("select", m, i)))
        )
        assert session.check(pair, ~apply("range", 0, 2)).verdict == "unsat"


@pytest.mark.parametrize("parts", ["sep.emp (pto i i)", "true (chain i)", "true (sep (pto i i))"])
def test_the_guard_is_pure_and_the_body_one_cell(parts):
    with pytest.raises(slsolver.InputError, match="a pure guard and one pto"):
        slsolver.parse(f"{ARRAY} (assert (sep.forall ((i Int)) {parts})) (check-sat)")
