"""The dialects of Spen and of Astral."""

import pytest

from slsolver import Solver
from slsolver.syntax.errors import InputError
from slsolver.syntax.smtlib import parse_problem, read_problem
from tests.smtlib.test_faults import assert_fault
from tests.support.scripts import EXAMPLES, show

SPEN = """(set-logic QF_SLRDI)(declare-sort T 0)(declare-fun f () (Field T T))
(define-fun seg ((a T) (b T)) Space (tospace (or (= a b)
  (exists ((u T)) (and (distinct a b) (tobool (ssep (pto a (ref f u)) (seg u b))))))))
(declare-fun x () T)(declare-fun y () T)(declare-fun i () Int)(declare-fun p () SetLoc)
(declare-fun q () SetLoc)(declare-fun A () BagInt)(declare-fun B () BagInt)""".replace("\n", "")
ASTRAL = """(declare-sort Loc 0)(declare-heap (Loc Loc))(declare-const x Loc)(declare-const y LS_t)
(declare-const d DLS_t)(declare-const e DLS_t)(declare-const n NLS_t)(declare-const i Int)"""


def read(prelude, *assertions, dialect=None):
    commands = "".join(f"(assert {each})" for each in assertions)
    return parse_problem(f"{prelude}{commands}(check-sat)", dialect=dialect)


def verdict(problem):
    return Solver(steps=200_000).check(problem).verdict


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (
            "(= A (bagunion A emptybag B))",
            "(= A (bag.union_disjoint (bag.union_disjoint A bag.empty) B))",
        ),
        (
            "(subset (bag i) (bagminus A B))",
            "(bag.subbag (bag.make i 1) (bag.difference_subtract A B))",
        ),
        ("(> A B)", "(forall x,y (or (not (bag.member x B)) (not (bag.member y A)) (< x y)))"),
        ("(<= (bag i) A)", "(forall y (or (not (bag.member y A)) (<= i y)))"),
        ("(>= (bag i) (bag 1))", "(<= 1 i)"),
        ("(> i 1)", "(< 1 i)"),
        ("(tobool (ssep (index p (seg x y)) (index q (seg y x))))", "(sep (seg x y) (seg y x))"),
    ],
)
def test_spen_meaning(formula, expected):
    assert show(read(SPEN, formula).assertions[0]) == expected


def test_a_loop_is_a_cycle_and_never_empty():
    two = "(ssep (pto x (ref f y)) (pto y (ref f x)))"
    assert verdict(read(SPEN, two, "(not (loop (seg x x)))")) == "unsat"
    assert verdict(read(SPEN, "emp", "(not (loop (seg x x)))")) == "sat"
    assert verdict(read(SPEN, "(loop (seg x x))", "(not (pto x (ref f x)))")) == "sat"


def test_an_index_that_is_used_twice_is_one_footprint():
    apart = "(ssep (index p (seg x y)) (index p (seg y nil)))"
    assert (
        show(read(SPEN, apart).assertions[0]) == "(sep (and (seg x y) emp) (and (seg y nil:T) emp))"
    )
    left = "(ssep (index p (seg x y)) (index q (seg y x)))"
    assert verdict(read(SPEN, left, "(not (ssep (index p (seg x y)) (seg y x)))")) == "unsat"
    cycle = "(ssep (index p (pto x (ref f y))) (index q (pto y (ref f x))))"
    assert verdict(read(SPEN, cycle, "(not (ssep (index p (seg x y)) (seg y x)))")) == "unsat"
    assert verdict(read(SPEN, cycle, "(not (ssep (index q (seg x y)) (seg y x)))")) == "sat"


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("(assert (= ^p q))", "can only be an 'index'"),
        ("(assert (index ^x emp))", "not a constant of sort SetLoc"),
        ("(assert ^(loop (seg x y)))", "expected (loop (predicate z z ...))"),
        ("(assert ^(loop emp))", "expected (loop (predicate z z ...))"),
        ("(assert (< A ^i))", "expected (Bag Int)"),
        ("(define-fun e () Space ^(index p emp))", "inside a definition"),
    ],
)
def test_spen_fault(marked, cause):
    assert_fault(SPEN + "\n", marked, cause)


@pytest.mark.parametrize(
    ("assertions", "expected"),
    [
        (["(= x y)", "(pto x y)"], "unsat"),
        (["(distinct x y)", "(not emp)"], "unsat"),
        (["(= i 1)", "(pto x y)"], "sat"),
        (["(= x d)", "(distinct d nil)"], "unsat"),
        (["(distinct x d)", "(= x nil)", "(= d nil)"], "unsat"),
        (["(distinct x d n)"], "sat"),
        (["(ls x x)", "(not emp)"], "unsat"),
        (["(pto x y)", "(not (ls x y))"], "sat"),
        (["(sep (distinct x y) (pto x y))", "(not (ls x y))"], "unsat"),
        (["(dls d e e d)", "(not emp)"], "unsat"),
        (["(sep (pto d (c_dls e d)) (pto e (c_dls nil d)))", "(not (dls d e d nil))"], "sat"),
        (["(sep (pto n (c_nls nil x)) (ls x y))", "(not (nll n nil y))"], "unsat"),
        (["(septraction (pto x y) emp)"], "unsat"),
        (["(septraction (pto x (as sep.nil Loc)) (pto x nil))"], "sat"),
    ],
    ids=str,
)
def test_astral_meaning(assertions, expected):
    assert verdict(read(ASTRAL, *assertions, dialect="astral")) == expected


def test_the_examples():
    assert verdict(read_problem(EXAMPLES / "astral.smt", "astral")) == "unsat"
    assert len(read_problem(EXAMPLES / "spen.smt").constants) == 4


@pytest.mark.parametrize("text", ["(declare-const d DLS_t)", "(assert (ls x x))"])
def test_without_the_flag_the_error_points_to_it(text):
    with pytest.raises(InputError, match="--dialect astral"):
        read("(declare-sort Loc 0)(declare-heap (Loc Loc))(declare-const x Loc)" + text)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("(dls d e nil)", "'dls' takes 4 arguments"),
        ("(pto d x)", "expected DLS_cell"),
        ("(ls x d)", "expected LS_t"),
        ("(= x i)", "expected LS_t"),
    ],
)
def test_astral_fault(formula, cause):
    with pytest.raises(InputError, match=cause):
        read(ASTRAL, formula, dialect="astral")
