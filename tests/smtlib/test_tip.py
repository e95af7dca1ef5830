"""The TIP format: functions with sort parameters, functions as values, and `prove`."""

import pytest

import slsolver
from slsolver.syntax.smtlib import parse_problem
from slsolver.syntax.write_smtlib import write_problem
from tests.support.scripts import run

LISTS = """
(declare-datatype list (par (a) ((nil) (cons (head a) (tail (list a))))))
(define-fun-rec ++ (par (a) (((x (list a)) (y (list a))) (list a)))
  (match x ((nil y) ((cons z xs) (cons z (++ xs y))))))
(define-fun-rec map (par (a b) (((f (=> a b)) (x (list a))) (list b)))
  (match x ((nil (_ nil b)) ((cons y xs) (cons (@ f y) (map f xs))))))
(define-fun-rec keep (par (a) (((p (=> a Bool)) (x (list a))) (list a)))
  (match x ((nil x) ((cons y xs) (ite (@ p y) (cons y (keep p xs)) (keep p xs))))))
(define-funs-rec
  ((par (a) (evens ((x (list a))) (list a))) (par (a) (odds ((x (list a))) (list a))))
  ((match x ((nil x) ((cons y xs) (cons y (odds xs)))))
   (match x ((nil x) ((cons y xs) (evens xs))))))
(declare-const undefined (par (a) a))
(declare-fun weight (par (a) ((a) Int)))
"""


def for_lists(claim):
    return f"(prove (par (a b) (forall ((f (=> a b)) (x (list a)) (y (list a))) {claim})))"


@pytest.mark.parametrize(
    ("question", "verdict"),
    [
        (for_lists("(= (++ x (_ nil a)) x)"), "unsat"),
        (for_lists("(= (map f (++ x y)) (++ (map f x) (map f y)))"), "unsat"),
        (for_lists("(= (map f (evens x)) (evens (map f x)))"), "unsat"),
        (for_lists("(= (keep (lambda ((e a)) true) x) x)"), "unsat"),
        (for_lists("(= ((_ ++ a) x y) (++ y x))"), "sat"),
        (for_lists("(= (keep (lambda ((e a)) false) x) x)"), "sat"),
        (
            "(prove (forall ((n Int)) (= (@ (lambda ((i Int) (j Int)) (+ i j n)) 1 2) (+ n 3))))",
            "unsat",
        ),
        ("(prove (= (weight (_ undefined Int)) (weight (as undefined Int))))", "unsat"),
        ("(prove (= (weight 1) (weight true)))", "sat"),
    ],
)
def test_prove_asks_whether_the_claim_can_fail(question, verdict):
    problem = parse_problem(LISTS + question)
    assert slsolver.Solver().check(problem).verdict == verdict
    assert slsolver.Solver().check(parse_problem(write_problem(problem))).verdict == verdict


def test_the_command_answers_each_prove_of_a_file_or_a_pipe(tmp_path):
    text = LISTS + for_lists("(= (++ x (_ nil a)) x)") + for_lists("(= x y)")
    (file := tmp_path / "claims.smt2").write_text(text)
    assert run(file).stdout == run(text=text).stdout == "unsat\nsat\n"


def test_a_claim_is_not_assumed_by_the_next():
    problem = parse_problem(LISTS + for_lists("(= x x)") + "(check-sat)")
    assert problem.assertions == problem.recursive == ()


def test_a_later_symbol_does_not_change_an_earlier_body():
    text = """(define-fun f (par (a) (((x a) (n Int)) Int)) (abs n))
              (define-fun abs ((n Int)) Int 7) (prove (= (f true 1) 1))"""
    assert slsolver.Solver().check(parse_problem(text)).verdict == "unsat"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(define-fun f (par (a) (((x a)) Int)) x)", "expected Int"),
        ("(define-fun f (par (a) (((x a)) a)) (f x))", "undeclared symbol 'f'"),
        ("(define-fun f (par (a) (((x a)) a)))", r"expected \(define-fun name"),
        ("(define-fun f (par (a) (((x Int)) Int)) x) (assert (= (f 1) 1))", "unclear"),
        ("(assert (= (++ (_ nil Int)) (_ nil Int)))", "2 arguments"),
        ("(assert (= ((_ ++ Int Int) nil nil) nil))", "takes 1 sorts"),
        ("(assert (= (_ nil Int Int) nil))", "takes 1 sorts"),
        ("(assert (@ 1 2))", "takes no argument"),
        ("(define-fun-rec f (par (a) (((x a)) Int)) (f (cons x nil)))", "limit|too deeply"),
        ("(prove)", r"expected \(prove formula\)"),
    ],
)
def test_a_fault_is_named(text, cause):
    with pytest.raises(slsolver.InputError, match=cause):
        parse_problem(LISTS + text + "(check-sat)")
