"""For each clause of the translation that has a condition, a script on either side of it."""

import pytest

from slsolver.kernel.translation.vocabulary import OutsideFragment
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import Options
from slsolver.syntax.smtlib import parse_problem
from slsolver.translate.problem import Translator

VALUES = """(declare-const n Int) (declare-const m Int) (declare-fun f (Int) Int)
(declare-datatype Ints ((end) (more (head Int) (marked Bool) (tail Ints))))
(declare-const s Ints) (declare-const t Ints) (declare-const A (Set Int))"""
HEAP = "(declare-sort L 0) (declare-heap (L L)) (declare-const x L) (declare-const y L)"
DOWN = "(define-fun-rec down ((k Int)) Bool (or (= k 0) (and (< 0 k) (down (- k 2)))))"
NULL = "(define-fun-rec null ((a L)) Bool (or (and (= a (as nil L)) sep.emp) (null a)))"
LOOSE = "(define-fun-rec loose ((a L)) Bool (or (and (= a x) sep.emp) (pto x y) (loose a)))"
VERDICTS = {
    f"{HEAP} {NULL} (assert (and (null x) (null y))) (assert (distinct x y))": "unsat",
    f"{HEAP} {NULL} (assert (null x)) (assert (not (and (null x) (null y))))": "sat",
    f"{HEAP} {LOOSE} (assert (and (loose x) (loose y))) (assert (distinct x y))": "sat",
    f"{HEAP} {LOOSE} (define-fun via ((a L)) Bool (loose a)) (assert (and (via x) (via y)))"
    "(assert (not sep.emp))": "sat",
    "(assert (= (mod n 3) 3))": "unsat",
    "(assert (let ((r (mod n 3))) (not (= r 4))))": "sat",
    "(assert (distinct (mod n 2) 0 1))": "unsat",
    "(assert (and (distinct (mod n 3) 1) (= n 2)))": "sat",
    "(assert (and ((_ is more) s) (= s end)))": "unsat",
    "(assert (and (marked s) (= s (more 1 false t))))": "unsat",
    "(assert (and (= (head s) 2) (= s (more 1 false t))))": "unsat",
    "(assert (and (= (* n m) 1) (= n 0)))": "unsat",
    "(assert (exists ((k Int)) (and (= (* k (- n)) 1) (= n 0))))": "unsat",
    "(assert (forall ((k Int)) (< (f k) 0))) (assert (= (f n) 1))": "unsat",
    "(define-fun small ((k Int)) Bool (< k 0)) (assert (small n)) (assert (= n 1))": "unsat",
    "(assert (= (tail s) t)) (assert (= s (more 1 true end))) (assert (distinct t end))": "unsat",
    "(declare-heap (Int Ints)) (assert (pto 1 (more n true t))) (assert (not (pto 1 s)))"
    "(assert (= s (more n true t)))": "unsat",
    "(assert (forall ((k Int)) (< (* k (- 1 n)) (* n (+ 1 2))))) (assert (= n 0))": "unsat",
    "(define-fun twice ((k Int)) Int (+ k k)) (assert (forall ((k Int)) (< (twice k) n)))": "unsat",
    f"{HEAP} (assert (sep (pto x (ite (= s t) x y)) true)) (assert (= x y (as nil L)))": "unsat",
    f"{HEAP} (assert (let ((two (sep (pto x y) true))) (sep two two)))": "unsat",
    f"{HEAP} (assert (pto x y)) (assert (not (and (= x y) (and (pto x y) (not sep.emp)))))": "sat",
    f"{HEAP} (define-fun beside ((b Bool)) Bool (and b (sep (pto x y) true)))"
    "(assert (beside sep.emp))": "unsat",
    f"{HEAP} (define-fun if ((b Bool) (c Bool)) Bool (and b (sep c (pto x y))))"
    "(assert (if sep.emp true))": "unsat",
    f"{DOWN} (assert (down n)) (assert (= (mod n 2) 1))": "unsat",
    f"{DOWN} (define-fun-rec up ((k Int)) Bool (or (down k) (and (< k 0) (up (+ k 2)))))"
    "(assert (up n)) (assert (= (mod n 2) 1))": "unsat",
    f"{HEAP} (define-fun-rec p ((k Int)) Bool (or (= (f k) 0) (p k))) (assert (= (f n) 0))"
    "(assert (not (p n)))": "unsat",
}
NO_SEQUENTS = {
    f"{HEAP} (define-fun-rec p ((k Int)) Bool (not (p (f k)))) (assert (p n))": "negates a call",
    f"{HEAP} (define-funs-rec ((p () Bool) (q () Bool)) ((and (= (f 0) 0) (not q)) p))"
    "(assert p)": "negates a call",
    f"{HEAP} (define-fun-rec p () Bool (and (= (f 0) 0) p (not p))) (assert p)": "negates a call",
    f"{HEAP} (define-fun-rec p () Bool (or (not p) sep.emp)) (assert p)": "under a negation",
    f"{HEAP} (define-fun-rec p () Bool (wand p (pto x y))) (assert p)": "under a negation",
    f"{HEAP} (define-fun twice ((b Bool)) Bool (sep b b)) (assert (twice (pto x y)))": "under sep",
}


def problem_of(script):
    return parse_problem(f"{VALUES} {script} (check-sat)")


@pytest.mark.parametrize("script", VERDICTS)
def test_the_verdict(script):
    assert Engine(Options(steps=3000)).check(problem_of(script)).verdict == VERDICTS[script]


@pytest.mark.parametrize("script", NO_SEQUENTS)
def test_what_has_no_translation(script):
    with pytest.raises(OutsideFragment, match=NO_SEQUENTS[script]):
        Translator().as_assertion(problem_of(script))


@pytest.mark.parametrize(
    "body",
    [
        "(or sep.emp (wand (pto x y) p))",
        "(or sep.emp (not (wand p false)))",
        "(or (not (pto x y)) (sep (pto y x) p))",
    ],
)
def test_a_monotone_definition_has_one(body):
    script = f"{HEAP} (define-fun-rec p () Bool {body}) (assert p)"
    assert Translator().as_assertion(problem_of(script)).sequents


BOTH = "(exists ((u L)) (and (pto x u) (pto u x)))"
CHOICES = " ".join(f"(or (pto x y) (and (= n {k}) sep.emp))" for k in range(4))


@pytest.mark.parametrize(
    "formula", [f"(and (< n m) {BOTH})", f"(sep {CHOICES} (or sep.emp {BOTH}))"]
)
def test_a_heap_that_only_follows_from_a_formula_is_never_a_right_side(formula):
    assert not Translator().translate(problem_of(f"{HEAP} (assert {formula})")).exact
    with pytest.raises(OutsideFragment, match="conjoins two spatial formulas"):
        Translator().translate(problem_of(f"{HEAP} (assert (not {formula}))"))


def test_a_value_of_a_recursive_datatype_is_one_argument():
    problem = problem_of("(declare-heap (Int Ints)) (assert (pto 1 (more n true t)))")
    [sequent] = Translator().translate(problem).sequents
    assert [arg.sort.name for arg in sequent.left.atoms[0].args] == ["Int", "Ints"]
