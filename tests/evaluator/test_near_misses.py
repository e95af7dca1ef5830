"""Formulas that one careless shortcut would get wrong, with good hints and with bad ones."""

import pytest

from slsolver.kernel.evaluator import search, wand
from slsolver.kernel.hints import Hints
from slsolver.kernel.terms.model import FiniteMap, HeapModel
from slsolver.kernel.terms.symbols import BOOL, INT, Term
from slsolver.syntax.smtlib import parse_problem
from tests.support.heaps import evaluate, model_of
from tests.support.hints import Hostile, cut_at_once

PRELUDE = """(declare-sort L 0) (declare-sort M 0) (declare-heap (L L) (M M))
(declare-datatype Light ((red) (amber) (green)))
(declare-datatype Box ((empty) (one (first Int)) (two (second Int))))
(declare-const x L) (declare-const y L) (declare-const z L) (declare-const w M)
(define-fun none () L (as nil L))
(define-fun leads ((a L)) Bool (exists ((u L)) (pto a u)))
(define-fun cells () Int (ite sep.emp 0 2))
(define-fun-rec mirror ((i Int) (j Int)) Bool (or (= i j) (mirror j i)))
(define-fun just ((p Bool)) Bool p)
(define-fun-rec ls ((a L) (b L)) Bool
  (or (and (= a b) sep.emp) (exists ((u L)) (sep (pto a u) (ls u b)))))
(define-fun-rec twins ((i Int) (j Int)) Bool (and sep.emp (or (= i j) (twins j i))))
(define-fun-rec same ((a L) (b L)) Bool (and sep.emp (or (= a b) (same b a))))
(define-fun-rec up ((i Int)) Bool (or (= i 3) (up (+ i 1))))
(define-fun alike ((a L) (b L)) Bool (and (= a b) sep.emp))
(define-fun single () Bool (and (not sep.emp) (not (sep (not sep.emp) (not sep.emp)))))
(define-fun-rec lone ((a L)) Bool (or (sep (lone a) sep.emp) single))
(define-fun-rec swap ((i Int) (j Int)) Bool (or (and (= i j) sep.emp) (swap j i)))
(define-fun sign ((i Int) (a L) (b L)) Bool (or (and (< i 0) (pto a b)) (and (< 0 i) (pto a b))))
(define-fun signed ((i Int)) Bool (exists ((a L) (b L)) (sep (sign i x a) (ls a b))))
"""
CELLS = {1: 2, 2: 0}  # x is 1, y is 2 and z is 3
LIST = "(sep (pto x y) (pto y none))"
TRUTHS = {
    "(exists ((p Bool)) (and p (not (just (not p)))))": True,
    "(exists ((l Light)) (and (not ((_ is red) l)) (not ((_ is amber) l))))": True,
    "(exists ((l Light)) (and (not ((_ is red) l)) (not ((_ is green) l))))": True,
    "(exists ((b Box) (i Int)) (and (= b (one i)) (= i 1) ((_ is one) b) (= (first b) 2)))": False,
    "(exists ((i Int) (j Int)) (and (= (* i j) 6) (= (+ i j) 5) (< 0 i j 5)))": True,
    "(exists ((u L)) (and (distinct u none) (not (sep true (leads u)))))": True,
    "(exists ((u L)) (not (or (= u x) (= u y) (= u z) (= u none) (sep true (pto u u)))))": True,
    "(exists ((u L)) (not (sep true (not (leads u)) (and (not sep.emp) (not (leads u))))))": False,
    "(exists ((u L)) (and (distinct u x) (not (not (sep true (leads u))))))": True,
    f"(ite (sep (pto x y) true) {LIST} sep.emp)": True,
    "(sep (ite (pto x y) true false) (pto y none))": True,
    "(sep (pto x (ite (pto x y) y z)) (pto y none))": True,
    "(sep (just (pto x y)) (pto y none))": True,
    "(let ((p (exists ((u L) (v L)) (pto u v)))) (sep p (sep p sep.emp)))": True,
    "(sep (leads x) (leads y))": True,
    "(= cells 2)": True,
    "(exists ((i Int)) (and (< 0 i 3) (mirror (+ i 1) 7)))": False,
    "(exists ((b Box) (c Box)) (sep (and sep.emp (= b empty) (= c b)) true))": True,
    "(exists ((i Int) (j Int)) (and (= i 1) (= j 2) (= (= i 0) (= j 0))))": True,
    "(exists ((i Int)) (sep (and sep.emp (= i 2)) (and sep.emp (= (= i 0) (= i 5))) true))": True,
    "(sep (wand (pto z z) (sep (pto z z) (pto x y))) true)": True,
    "(wand (ls z x) (and (ls z none) (sep (ls z x) true) (ls z y)))": False,
    "(exists ((u M) (v M)) (sep (pto u v) true))": False,
    "(exists ((u L) (v L)) (sep (pto u y) (pto v y) true))": False,
    "(sep (not sep.emp) (pto x y) (pto y none) true)": False,
    "(sep (not (leads y)) (not sep.emp) true)": True,
    "(sep (and (pto x y) (not sep.emp)) (and (not sep.emp) (sep (not sep.emp) true)))": True,
    "(sep (and (not sep.emp) (not (pto y none)) (sep (not sep.emp) sep.emp)) (not sep.emp))": True,
    "(sep (and (sep (not sep.emp) (not sep.emp)) (not (pto x y))) (not sep.emp))": False,
    "(sep single (not sep.emp))": True,
    "(sep (lone x) (lone x))": True,
    "(swap 1 1)": False,
    "(sep true (= (up 1) (up 2)))": True,
    "(exists ((i Int)) (and (< (* i i i) 0) (signed i)))": True,
    "(exists ((i Int)) (and (< 0 (* i i i)) (signed i)))": True,
    "(exists ((a L) (b L)) (not (sep true (alike a b))))": True,
    "(exists ((u L)) (not (sep true (and (not (leads u)) single (not single)))))": True,
    "(exists ((l Light)) (forall ((m Light)) (or (= m l) (= m red) (= m amber))))": True,
    "(exists ((l Light)) (forall ((m Light)) (or (= m l) (= m green) (= m amber))))": True,
    "(wand (not sep.emp) (wand (pto z none) false))": False,
    "(wand (sep single single) (sep single single single single))": True,
    "(wand (ls z x) (sep (ls z x) (not (ls x none))))": False,
    "(wand (ls z x) (and (sep (ls z x) (ls x none)) (sep (ls z x) (pto x z) true)))": False,
    "(wand (ls z x) (not (sep single single single single)))": False,
    "(wand (pto x y) false)": True,
    "(wand (sep (pto z y) (pto z y)) false)": True,
    "(wand (exists ((u L)) (sep (pto u y) (pto u x))) false)": True,
    "(wand (exists ((u L)) (and (= u x) (pto u y))) false)": True,
    "(wand (exists ((u L)) (pto u y)) false)": False,
    "(wand (not sep.emp) (sep (pto x y) (pto y none) (not sep.emp)))": True,
    "(wand (not sep.emp) (not (sep (not sep.emp) (not sep.emp) (not sep.emp))))": False,
    "(wand (ls z x) (sep (ls z x) (not (pto x y)) (pto y none)))": False,
    "(wand (ls z x) (sep (ls x none) (not (sep (leads z) (not sep.emp) (not sep.emp)))))": False,
    "(wand (ls z x) (and (ls z none) (ls z y)))": False,
    "(sep (pto x y) (wand (pto w w) (sep (pto y none) (not (leads x)))))": True,
}
BEYOND_IT = {
    "(exists ((i Int)) (and (= (second (one i)) 2) (distinct i 2)))": None,
    "(exists ((i Int) (j Int)) (and (< i 0) (< 0 j) (sep true (twins i j))))": False,
    "(exists ((a L) (b L)) (and (distinct a b) (sep true (same a b))))": False,
    "(wand (not sep.emp) (sep (pto x y) (pto y none) (leads z) true))": False,
    "(wand (ls z x) (ls z none))": True,
}


def verdict(formula, prelude=PRELUDE, hints=None):
    problem = parse_problem(f"{prelude} (assert {formula}) (check-sat)")
    return evaluate(problem, model_of(problem, CELLS, x=1, y=2, z=3, w=1), hints=hints)


@pytest.mark.parametrize("formula", TRUTHS)
def test_the_verdict_is_exact(formula):
    assert verdict(formula) is TRUTHS[formula]


@pytest.mark.parametrize("formula", BEYOND_IT)
def test_what_it_cannot_tell_it_does_not_guess(formula):
    assert verdict(formula) in (BEYOND_IT[formula], None)


HANDICAPS = {
    "no hints": (Hints(), []),
    "hostile hints": (Hostile(0), []),
    "only the table recurses": (None, [(search.HeapSearch, "recurse", cut_at_once)]),
    "no work for a wand's antecedent": (None, [(wand, "MAX_WORK", -1)]),
    "little work at first": (None, [(search, "FIRST_WORK", 1), (search, "WORK_PER_CELL", 0)]),
}


@pytest.mark.parametrize("part", range(4))
@pytest.mark.parametrize("name", HANDICAPS)
def test_a_handicap_changes_no_verdict(name, part, monkeypatch):
    hints, patches = HANDICAPS[name]
    monkeypatch.setattr(search, "LOOPING_ROUNDS", 2)
    for patch in patches:
        monkeypatch.setattr(*patch)
    hints = Hostile(part) if isinstance(hints, Hostile) else hints
    found = {formula: verdict(formula, hints=hints) for formula in list(TRUTHS)[part::4]}
    assert not [formula for formula, truth in found.items() if truth is (not TRUTHS[formula])]
    assert list(found.values()).count(None) < 0.6 * len(found)


def test_in_the_table_a_call_may_leave_cells(monkeypatch):
    monkeypatch.setattr(search.HeapSearch, "recurse", cut_at_once)
    assert verdict("(sep (lone x) (lone y))") is True


def test_a_cell_has_a_sort():
    problem = parse_problem(f"{PRELUDE} (assert (not (not (pto w w)))) (check-sat)")
    assert evaluate(problem, model_of(problem, {1: 1}, w=1)) is False


@pytest.mark.parametrize(
    "definition",
    [
        "(define-fun-rec f () Int (+ 1 f))",
        "(define-funs-rec ((f () Bool) (g () Bool)) ((not g) f))",
        "(define-fun flip ((p Bool)) Bool (not p)) (define-fun-rec f () Bool (flip f))",
        "(define-fun-rec f ((m M)) Int (ite (= m w) 0 (+ 1 (f m))))",
        "(define-fun-rec f ((k Int)) Int (ite (= (div k 0) 1) (+ 1 (f k)) 0))",
        "(define-fun-rec f ((k Int)) Bool (and (f k) (not (f k))))",
        "(define-fun-rec f ((k Int)) Bool (or (not (f k)) (and (< k 0) (or (< k 1) (f k)))))",
        "(define-fun-rec f ((k Int)) Bool (exists ((j Int)) (and (< k j) (not (f (+ k 1))))))",
        "(define-fun-rec f ((k Int)) Bool (ite sep.emp true (not (f k))))",
        "(define-fun-rec f ((k Int)) Int (ite (< 0 k) 0 (ite true 0 (+ 1 (f k)))))"
        "(define-fun-rec g ((k Int)) Int (ite (< 0 k) (+ 1 (g (+ k 1))) (f k)))",
        "(declare-datatype T ((leaf) (fork (left T) (right T))))"
        "(define-fun-rec f ((s T) (t T)) Int (ite (= t leaf) 0 (+ 1 (f (left t) t))))",
        "(define-fun-rec f ((k Int)) Int (ite (< 0 k) 0 (+ 1 (f k))))",
    ],
)
def test_no_verdict_beside_a_definition_that_may_have_no_solution(definition):
    assert verdict("true", PRELUDE + definition) is None


@pytest.mark.parametrize(
    ("sort", "good", "bad"),
    [
        ("(Bag Int)", FiniteMap({1: 2}), FiniteMap({}, 1)),
        ("(Bag Int)", FiniteMap({1: 2}), FiniteMap({1: 2, 2: -1})),
        ("(Array Bool Int)", FiniteMap({}, 1), FiniteMap({False: 1, True: 1})),
    ],
)
def test_one_bad_value_among_good_ones(sort, good, bad):
    problem = parse_problem(f"(declare-heap (Int {sort})) (assert true) (check-sat)")
    assert evaluate(problem, model_of(problem, {1: good, 2: good})) is True
    assert evaluate(problem, model_of(problem, {1: good, 2: bad})) is False


def test_the_body_of_a_function_is_well_sorted():
    problem = parse_problem("(declare-fun g (Bool) Int) (assert true) (check-sat)")
    [function] = problem.functions
    one, model = Term("int", (), INT, 1), model_of(problem, {})
    for body, fits in [
        (one, True),
        (Term("var", (), INT, function.params[0]), False),
        (Term("int", (one,), INT, 1), False),
        (Term("emp", (), INT), False),
        (Term("ite", (Term("=", (), BOOL), one, one), INT), False),
    ]:
        model.functions = {function: body}
        assert evaluate(problem, model) is fits


def test_fields_are_read_only_off_a_cell_of_their_constructor():
    text = """(declare-sort L 0) (declare-datatype C ((this (a L)) (that (b L))))
    (declare-heap (L C)) (declare-const x L)
    (define-fun at ((p L)) Bool (exists ((u L)) (pto p (this u)))) (assert (at x)) (check-sat)"""
    problem = parse_problem(text)
    [(location, content)] = problem.heap.items()
    values = {location.nil: 0, problem.constants[0]: 1}
    models = [HeapModel(values, {location: {1: (made, (0,))}}) for made in content.constructors]
    assert [evaluate(problem, model) for model in models] == [True, False]
