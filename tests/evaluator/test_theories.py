"""Collections, datatypes and functions: in the stack, in cells, and as existentials."""

import pytest

from slsolver.kernel.terms.model import FiniteMap, Sequence
from slsolver.kernel.terms.symbols import BOOL, INT, Term, Var
from slsolver.pure.hints import guesses
from slsolver.pure.search import Backtracking
from slsolver.syntax.smtlib import parse_problem
from tests.support.heaps import evaluate, model_of

PRELUDE = """
(declare-sort L 0) (declare-datatype Node ((node (key Int) (next L)))) (declare-heap (L Node))
(declare-datatype Ints ((end) (more (head Int) (tail Ints))))
(declare-const x L) (declare-const y L) (declare-const n Int)
(define-fun none () L (as nil L))
(define-fun one ((k Int)) (Set Int) (set.singleton k))
(define-fun-rec keys ((a L) (S (Set Int))) Bool
  (or (and (= a none) (= S (as set.empty (Set Int))) sep.emp)
      (exists ((k Int) (u L) (T (Set Int)))
        (and (= S (set.insert k T)) (sep (pto a (node k u)) (keys u T))))))
(define-fun-rec cells ((a L) (F (Set L))) Bool
  (or (and (= a none) (= F (as set.empty (Set L))) sep.emp)
      (exists ((k Int) (u L) (G (Set L)))
        (and (= F (set.insert a G)) (sep (pto a (node k u)) (cells u G))))))
(define-fun-rec rising ((a L) (B (Bag Int))) Bool
  (or (and (= a none) (= B (as bag.empty (Bag Int))) sep.emp)
      (exists ((k Int) (u L) (C (Bag Int)))
        (and (= B (bag.union_disjoint (bag k 1) C))
             (forall ((j Int)) (=> (bag.member j C) (<= k j)))
             (sep (pto a (node k u)) (rising u C))))))
(define-fun-rec spells ((a L) (b L) (W (Seq Int))) Bool
  (or (and (= a b) (= W (as seq.empty (Seq Int))) sep.emp)
      (exists ((k Int) (u L) (V (Seq Int)))
        (and (= W (seq.++ (seq.unit k) V)) (sep (pto a (node k u)) (spells u b V))))))
(define-fun-rec stores ((a L) (s Ints)) Bool
  (match s ((end (and (= a none) sep.emp))
            ((more k t) (exists ((u L)) (sep (pto a (node k u)) (stores u t)))))))
(define-fun-rec total ((s Ints)) Int (match s ((end 0) ((more k t) (+ k (total t))))))
(define-fun-rec has ((k Int) (s Ints)) Bool
  (match s ((end false) ((more j t) (or (= j k) (has k t))))))
(define-fun word () (Seq Int) (seq.++ (seq.unit 4) (seq.unit 7) (seq.unit 7)))
(define-fun listed () Ints (more 4 (more 7 (more 7 end))))
"""
CELLS = {1: (4, 2), 2: (7, 3), 3: (7, 0)}  # x is 1, y is 3 and n is 2


def verdict(formula, prelude=PRELUDE, cells=CELLS, pure="builtin"):
    problem = parse_problem(f"{prelude} (assert {formula}) (check-sat)")
    return evaluate(problem, model_of(problem, cells, x=1, y=3, n=2), pure=pure)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("(keys x (set.insert 4 (one 7)))", True),
        ("(keys x (one 7))", False),
        ("(keys x (set.insert 4 5 (one 7)))", False),
        ("(exists ((S (Set Int))) (and (keys x S) (= (set.card S) n)))", True),
        ("(exists ((S (Set Int))) (and (keys x S) (= (set.card S) 3)))", False),
        ("(forall ((S (Set Int))) (=> (keys x S) (set.member 4 S)))", True),
        ("(forall ((S (Set Int))) (=> (keys x S) (set.member 5 S)))", False),
        ("(exists ((k Int)) (keys x (set.insert k (one 7))))", True),
        ("(exists ((F (Set L))) (and (cells x F) (set.member y F)))", True),
        ("(exists ((F (Set L)) (u L)) (and (cells x F) (set.member u F) (= u none)))", False),
        ("(exists ((F (Set L)) (u L)) (and (cells x F) (not (set.member u F))))", True),
        ("(rising x (bag.union_disjoint (bag 7 2) (bag 4 1)))", True),
        ("(rising x (bag.union_disjoint (bag 7 1) (bag 4 1)))", False),
        ("(exists ((B (Bag Int)) (S (Set Int))) (and (rising x B) (keys x S)))", True),
        (
            "(exists ((B (Bag Int)) (S (Set Int)))"
            " (and (rising x B) (keys x S) (= (bag.card B) (set.card S))))",
            False,
        ),
        ("(spells x none word)", True),
        ("(spells x none (seq.rev word))", False),
        (
            "(exists ((u L) (V (Seq Int)) (W (Seq Int)))"
            " (and (sep (spells x u V) (spells u none W)) (= (seq.len V) (seq.len W))))",
            False,
        ),
        ("(forall ((i Int)) (=> (< 0 i 3) (<= (seq.nth word (- i 1)) (seq.nth word i))))", True),
        ("(forall ((i Int)) (=> (< 0 i 3) (< (seq.nth word (- i 1)) (seq.nth word i))))", False),
        (
            "(forall ((i Int) (j Int)) (=> (< -1 i j 3) (<= (seq.nth word i) (seq.nth word j))))",
            True,
        ),
        ("(stores x listed)", True),
        ("(stores x (tail listed))", False),
        ("(exists ((s Ints)) (and (stores x s) (= (total s) 18)))", True),
        ("(exists ((s Ints)) (and (stores x s) (= (total s) 17)))", False),
        ("(exists ((s Ints)) (stores x (more 5 s)))", False),
        ("(forall ((k Int)) (=> (has k listed) (< 3 k)))", True),
        ("(forall ((k Int)) (=> (has k listed) (< 4 k)))", False),
        ("(exists ((s Ints)) (= s (more 1 s)))", (False, None)),
        ("(= (select (store ((as const (Array Int Int)) 0) n 5) 2) 5)", True),
        ("(= (seq.nth word 3) 0)", None),
        ("(= (head end) 0)", None),
    ],
)
def test_a_formula_and_its_negation(formula, expected):
    formula = formula.replace("-1", "(- 1)")
    found = verdict(formula)
    assert found in (expected if isinstance(expected, tuple) else [expected])
    assert verdict(f"(not {formula})") is (None if found is None else not found)
    assert verdict(formula, pure="backend") is found


def test_every_mode_is_given_the_same_guesses(monkeypatch):
    formula = """(exists ((S (Set Int)) (i Int) (j Int))
      (and (< 40 (+ i j)) (< i j) (set.member i S) (not (set.member j S))))"""
    completed = guesses.completed

    def guesses_with(pure):
        tried = []

        def record(solution, unknowns):
            tried.append(completed(solution, unknowns))
            return tried[-1]

        monkeypatch.setattr(guesses, "completed", record)
        assert verdict(formula, pure=pure) is True
        return repr(tried)

    assert guesses_with("builtin") == guesses_with("backend") != "[]"


def test_the_back_end_refutes_a_quantifier_over_another_theorys_term():
    formula = "(exists ((S (Set Int))) (forall ((k Int)) (< k (set.card S))))"
    assert verdict(formula) is verdict(formula, pure="backend") is False


def test_with_the_back_end_no_refutation_rests_on_our_own_procedures(monkeypatch):
    monkeypatch.setattr(Backtracking, "satisfy", lambda *_: None)
    formula = "(exists ((i Int) (j Int)) (< n i j))"
    assert verdict(formula) is False
    assert verdict(formula, pure="backend") is not False


LISTS = "(declare-datatype Ints ((end) (more (head Int) (tail Ints))))"


@pytest.mark.parametrize(
    ("signature", "body", "terminates"),
    [
        ("((k Int)) Int", "(ite (<= k 0) 0 (+ 1 (f (- k 1))))", True),
        ("((k Int)) Int", "(ite (= k 0) 0 (+ 1 (f (- k 1))))", False),
        ("((k Int)) Int", "(+ 1 (f k))", False),
        ("((k Int)) Int", "(ite (<= k 0) (f (- k 1)) 0)", False),
        ("((k Int)) Int", "(ite (< 0 k) (+ 1 (f k)) 0)", False),
        ("((k Int)) Int", "(ite (< (f (- k 1)) k) 0 1)", False),
        ("((k Int)) Int", "(ite (and (< 0 k) (< 0 (f (- k 1)))) 0 1)", True),
        ("((k Int)) Int", "(ite (or (< 0 k) (< 0 (f (- k 1)))) 0 1)", False),
        ("((k Int)) Bool", "(or (<= k 0) (not (f (- k 1))))", True),
        ("((k Int)) Bool", "(not (f k))", False),
        ("((k Int)) Bool", "(ite (f k) false true)", False),
        ("((k Int)) Bool", "(= (f k) false)", False),
        ("((k Int)) Bool", "(or (= k 0) (f (+ k 1)))", True),  # it has a least fixed point
        ("((i Int) (j Int)) Int", "(ite (< i j) (+ i (f (+ i 1) j)) 0)", True),
        ("((i Int) (j Int)) Int", "(ite (< i j) (+ 1 (f (+ i 1) (+ j 1))) 0)", False),
        (
            "((i Int) (j Int)) Int",
            "(ite (<= i 0) (+ j 1) (ite (<= j 0) (f (- i 1) 1) (f (- i 1) (f i (- j 1)))))",
            True,
        ),
        (
            "((i Int) (j Int)) Int",
            "(ite (or (< i 0) (< j 0)) 0 (+ 1 (f (- i 1) (+ j 1)) (f (+ i 1) (- j 1))))",
            False,
        ),
        ("((s Ints)) Int", "(ite (= s end) 0 (+ 1 (f (tail s))))", True),
        ("((s Ints)) Int", "(+ 1 (f (tail s)))", False),
        ("((s Ints)) Int", "(ite (= s end) 0 (+ 1 (f (tail (tail s)))))", False),
        ("((s Ints)) Int", "(ite (= s end) 0 (+ 1 (f (more 0 (tail s)))))", False),
        ("((s Ints) (t Ints)) Int", "(ite (= s end) 0 (+ 1 (f t (tail s))))", True),
        ("((s Ints) (t Ints)) Int", "(ite (= s end) 0 (+ 1 (f t t)))", False),
        (
            "((s Ints) (t Ints)) Int",
            "(match s ((end 0) ((more a u) (match t ((end 0) ((more b v)"
            " (+ 1 (ite (< a b) (f u (more b v)) (f s v)))))))))",
            True,
        ),
    ],
)
def test_a_definition_that_may_have_no_solution_allows_no_verdict(signature, body, terminates):
    prelude = f"{LISTS} (define-fun-rec f {signature} {body})"
    call = "(f" + " 0" * signature.count(" Int)") + " end" * signature.count(" Ints)") + ")"
    assert verdict(f"(or true (= {call} {call}))", prelude, {}) is (terminates or None)


@pytest.mark.parametrize(
    "definition",
    [
        "(define-fun-rec f ((k Int)) Int (ite (= n 7) (+ 1 (f k)) 0))",
        "(define-fun-rec f ((k Int)) Int (ite (<= k 0) 0 (+ 1 (f (+ k n (- 7))))))",
        "(define-fun-rec f ((k Int)) Bool (or (distinct n 7) (not (f k))))",
        "(define-fun odd () Bool (= n 7)) (define-fun-rec f ((k Int)) Bool (and odd (not (f k))))",
        "(define-funs-rec ((f ((k Int)) Bool) (g ((k Int)) Bool))"
        " ((not (g k)) (and (= n 7) (f k))))",
    ],
)
def test_an_unused_definition_has_a_solution_at_the_models_constants(definition):
    problem = parse_problem(f"(declare-const n Int) {definition} (check-sat)")
    assert [evaluate(problem, model_of(problem, {}, n=n)) for n in (2, 7)] == [True, None]


def test_mutual_recursion_and_a_deep_call():
    prelude = """(define-funs-rec ((up ((k Int)) Int) (down ((k Int)) Int))
      ((+ 2 (down k)) (ite (< 0 k) (- (up (- k 1)) 1) 0)))"""
    assert verdict("(= (up 3000) 3002)", prelude, {}) is True


def step_function(function, at, low, high):
    """`low` up to `at`, and `high` above."""
    [param] = function.params
    test = Term("<=", (Term("var", (), INT, param), Term("int", (), INT, at)), BOOL)
    return Term("ite", (test, Term("int", (), INT, low), Term("value", (), INT, high)), INT)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("(= (g 5) (- (g 6) 1))", True),
        ("(forall ((i Int) (j Int)) (=> (<= i j) (<= (g i) (g j))))", True),
        ("(forall ((i Int) (j Int)) (=> (<= i j) (<= (g j) (g i))))", False),
        ("(forall ((i Int)) (= (g (g i)) 1))", True),
        ("(exists ((i Int)) (= (g i) 3))", False),
    ],
)
def test_an_axiom_is_about_the_whole_function(formula, expected):
    problem = parse_problem(f"(declare-fun g (Int) Int) (assert {formula}) (check-sat)")
    model = model_of(problem, {})
    assert evaluate(problem, model) is None
    model.functions = {problem.functions[0]: step_function(problem.functions[0], 5, 1, 2)}
    assert evaluate(problem, model) is expected


def test_an_unspecified_value_is_the_models():
    problem = parse_problem("(assert (= (div 1 0) (+ 1 (mod 1 0)))) (check-sat)")
    model = model_of(problem, {})
    for remainder, expected in [(3, True), (4, False)]:
        model.unspecified = {("div", None, INT, (1, 0)): 4, ("mod", None, INT, (1, 0)): remainder}
        assert evaluate(problem, model) is expected
    model.unspecified = {("div", None, INT, (1, 0)): 4, ("mod", None, INT, (2, 0)): 3}
    assert evaluate(problem, model) is None


@pytest.mark.parametrize(
    ("sort", "good", "bad"),
    [
        ("Int", 1, True),
        ("(Set Int)", frozenset([1]), Sequence((1,))),
        ("(Set Bool)", frozenset([True]), frozenset([2])),
        ("(Seq Bool)", Sequence((True,)), Sequence((2,))),
        ("(Bag Int)", FiniteMap({1: 1}), FiniteMap({1: -1})),
        ("(Bag Int)", FiniteMap({1: 1}), FiniteMap({}, 1)),
        ("(Bag Bool)", FiniteMap({True: 2}), FiniteMap({2: 1})),
        ("(Array Int Bool)", FiniteMap({2: True}, False), FiniteMap({}, 2)),
        ("(Array Bool Int)", FiniteMap({}, 1), FiniteMap({False: 1, True: 1}, 0)),
    ],
)
def test_a_value_of_another_sort_is_no_model(sort, good, bad):
    problem = parse_problem(f"(declare-const c {sort}) (assert true) (check-sat)")
    assert evaluate(problem, model_of(problem, {}, c=good)) is True
    assert evaluate(problem, model_of(problem, {}, c=bad)) is False


ONE, TRUE = Term("int", (), INT, 1), Term("true", (), BOOL)


@pytest.mark.parametrize(
    "body",
    [
        TRUE,
        Term("var", (), INT, Var("stray", INT)),
        Term("value", (), INT, frozenset()),
        Term("+", (ONE, TRUE), INT),
        Term("+", (), INT),
        Term("div", (ONE,), INT),
        Term("<", (ONE, ONE), INT),
        Term("ite", (ONE, ONE, ONE), INT),
        Term("ite", (Term("emp", (), BOOL), ONE, ONE), INT),
        Term("ite", (Term("=", (ONE, TRUE), BOOL), ONE, ONE), INT),
        Term("ite", (Term("int", (), BOOL, 1), ONE, ONE), INT),
    ],
)
def test_a_body_that_is_no_function_is_no_model(body):
    problem = parse_problem("(declare-fun g (Int) Int) (assert true) (check-sat)")
    model = model_of(problem, {})
    model.functions = {problem.functions[0]: body}
    assert evaluate(problem, model) is False
