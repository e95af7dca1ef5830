"""Facts about recursive functions and about predicates with no cells, each with a false twin."""

from itertools import permutations
from pathlib import Path

import pytest

import slsolver
from scripts.trace import tactics_in_proof
from tests.support.documents import certified

STEPS = 30_000
PROBLEMS = Path(__file__).parents[1] / "problems"
FUNCTIONS = """
(declare-datatype N ((z) (s (p N))))
(declare-datatype L ((e) (c (h Int) (t L))))
(define-fun-rec less ((m N) (n N)) N
  (match m ((z z) ((s i) (match n ((z m) ((s j) (less i j))))))))
(define-fun-rec add ((m N) (n N)) N (match m ((z n) ((s i) (s (add i n))))))
(define-fun-rec cat ((a L) (b L)) L (match a ((e b) ((c v r) (c v (cat r b))))))
(define-fun-rec len ((a L)) Int (match a ((e 0) ((c v r) (+ 1 (len r))))))
(define-fun-rec rev ((a L)) L (match a ((e e) ((c v r) (cat (rev r) (c v e))))))
(define-fun-rec onto ((a L) (b L)) L (match a ((e b) ((c v r) (onto r (c v b))))))
(define-fun-rec skip ((k Int) (a L)) L
  (match a ((e e) ((c v r) (ite (<= k 0) a (skip (- k 1) r))))))
(define-fun-rec upto ((k Int)) L (ite (<= k 0) e (c k (upto (- k 1)))))
"""
VARIABLES = "((m N) (n N) (a L) (b L) (k Int))"
CLAIMS = [
    ("match.on_blocker", "(= (less m m) z)", "(= (less m n) z)"),
    ("match.on_blocker", "(=> (<= 0 k) (= (len (upto k)) k))", "(= (len (upto k)) k)"),
    ("cite.ancestor", "(= (add m n) (add n m))", "(= (add m n) (add m m))"),
    ("generalise.generalised", "(= (len (rev a)) (len a))", "(= (skip k (skip k a)) (skip k a))"),
    ("cut.by_signs", "(< k (+ k (len a) (len b) 1))", "(< k (+ k (len a) (len b)))"),
    ("cut.by_equation", "(= (onto (onto a e) e) a)", "(= (rev (cat a b)) (cat (rev a) (rev b)))"),
]
RELATIONS = """
(declare-sort Loc 0) (declare-heap (Loc Loc))
(declare-datatype T ((z) (s (p T)) (other (id Int))))
(define-funs-rec ((nat ((x T)) Bool) (even ((x T)) Bool) (odd ((x T)) Bool))
  ((or (and (= x z) emp) (exists ((y T)) (and (= x (s y)) (nat y))))
   (or (and (= x z) emp) (exists ((y T)) (and (= x (s y)) (odd y))))
   (exists ((y T)) (and (= x (s y)) (even y)))))
(define-fun-rec sum ((a T) (b T) (c T)) Bool (or (and (= a z) (= b c) (nat b))
  (exists ((i T) (k T)) (and (= a (s i)) (= c (s k)) (sum i b k)))))
(define-funs-rec ((grid ((x T) (y T)) Bool) (row ((x T)) Bool))
  ((or (and (= y z) emp) (exists ((j T)) (and (= y (s j)) (grid x j) (row x))))
   (or (and (= x z) emp) (exists ((i T)) (and (= x (s i)) (grid i i))))))
(declare-const a T) (declare-const b T) (declare-const c T)
"""


def denied(claim):
    return f"{FUNCTIONS} (assert (not (forall {VARIABLES} {claim}))) (check-sat)"


@pytest.mark.parametrize(("tactic", "claim", "twin"), CLAIMS)
def test_a_tactic_proves_its_claim_and_the_twin_is_refuted(tactic, claim, twin):
    true, false = denied(claim), denied(twin)
    assert tactic in tactics_in_proof(slsolver.parse(true), STEPS)
    assert (certified(true, STEPS), certified(false, STEPS)) == ("unsat", "sat")


@pytest.mark.parametrize(
    ("left", "right", "verdict"),
    [
        ("(even a)", "(nat a)", "unsat"),
        ("(nat a)", "(or (even a) (odd a))", "unsat"),
        ("(sum a b c)", "(nat c)", "unsat"),
        ("(sep (even a) (odd a))", "false", "unsat"),
        ("(nat a)", "(even a)", "sat"),
        ("(and (nat a) (nat b))", "(grid a b)", "unsat"),
        ("(nat b)", "(grid a b)", "sat"),
    ],
)
def test_a_predicate_with_no_cells_has_induction(left, right, verdict):
    text = f"{RELATIONS} (assert {left}) (assert (not {right})) (check-sat)"
    assert certified(text, STEPS) == verdict


@pytest.mark.parametrize("facts", list(permutations(["(nat a)", "(nat b)", "(sum a b c)"])))
def test_the_order_of_the_calls_does_not_choose_the_induction(facts):
    left = f"(assert (sep {' '.join(facts)}))"
    assert certified(f"{RELATIONS} {left} (assert (not (sum b a c))) (check-sat)", STEPS) == "unsat"


@pytest.mark.parametrize(
    "name",
    [
        "folds/valid/inverted_weight",  # an output
        "folds/valid/numbered_in_order",  # a condition, with an input that changes
        "folds/valid/full_is_perfect",  # a call of the derived function is also in its body
        "functions/valid/split_at_index",  # a segment, and what follows it
        "functions/valid/doubly_joined",
        "functions/valid/replaced_is_gone",  # a case is absurd by arithmetic
    ],
)
def test_a_function_is_derived_from_two_predicates(name):
    text = (PROBLEMS / f"{name}.smt2").read_text("utf-8")
    assert "derive.by_folds" in tactics_in_proof(slsolver.parse(text), STEPS)
    assert certified(text, STEPS) == "unsat"


def test_a_sample_does_not_make_up_the_value_of_a_call():
    text = (PROBLEMS / "functions/valid/countdown_length.smt2").read_text("utf-8")
    assert certified(text, STEPS) == "unsat"


def test_a_derived_function_is_not_suggested_in_a_lemma():
    text = (PROBLEMS / "functions/valid/size_below_power.smt2").read_text("utf-8")
    with slsolver.Solver(steps=STEPS) as solver:
        result = solver.check(slsolver.parse(text))
    assert (result.verdict, result.reason) == ("unknown", "the step limit is reached")


def test_no_function_is_derived_from_a_predicate_whose_value_does_not_shrink():
    text = (PROBLEMS / "functions/valid/tips_and_nodes.smt2").read_text("utf-8")
    endless = text.replace("(tree p a)", "(tree p t)")
    assert endless != text
    with slsolver.Solver(steps=STEPS) as solver:
        result = solver.check(slsolver.parse(endless))
    assert result.verdict == "unsat" or result.reason == "the step limit is reached"
