"""Every candidate is judged by the evaluator, and the first one must already be right."""

from random import Random

import pytest

from scripts.fuzzing.generate import generate
from slcomp_bench.checking import brute_force
from slcomp_bench.checking.entailment import Entailment
from slcomp_bench.smtlib import sexpr
from slsolver.kernel.evaluate import satisfies
from slsolver.logic.budget import Budget, OutOfSteps
from slsolver.models.search import ModelSearch
from slsolver.pure.solver import PureSolver
from slsolver.syntax import infix, smtlib
from slsolver.translate.problem import Translator

DEFINITIONS = r"""
data link { link next; };  data fork { fork left; fork right; };  data item { item next; int v; };
pred seg(a, b) := a = b \/ (exists c. a->link{c} * seg(c, b) & a != b);
pred path(a, b) := a = b \/ (exists c. a->link{c} * path(c, b));
pred halves(a, b) := a->link{b} \/ (exists c. halves(a, c) * halves(c, b)) \/ halves(a, b);
pred run(a, b, n) := a = b & n = 0 \/ (exists c. a->link{c} * run(c, b, n - 1));
pred back(a, b, n) := a = b & n = 0 \/ (exists c. c->link{b} * back(a, c, n - 1));
pred guarded(a, n) := a = nil & n = 0 \/ (exists c. a->link{c} * guarded(c, n - 1) & n != 0);
pred even(a, n) := a = nil & n = 0 \/ (exists c. a->link{c} * odd(c, n - 1));
pred odd(a, n) := exists c. a->link{c} * even(c, n - 1);
pred power(a, n) := a = nil & n = 1 \/ (exists c, m. a->link{c} * power(c, m) & n = m + m);
pred twoway(a, p, z, n) := a = nil & p = z & n = 0
    \/ (exists c. a->fork{c, p} * twoway(c, a, z, n - 1));
pred bush(a, n) := a = nil & n = 0
    \/ (exists l, r, i, j. a->fork{l, r} * bush(l, i) * bush(r, j) & n = i + j + 1);
pred perfect(a, h) := a = nil & h = 0
    \/ (exists l, r. a->fork{l, r} * perfect(l, h - 1) * perfect(r, h - 1));
pred digits(a, n, s) := a = nil & n = 0 & s = 0
    \/ (exists c, v. a->item{c, v} * digits(c, n - 1, s - v) & 0 <= v & v <= 9);
pred rising(a, n, lo, hi) := a = nil & n = 0 & lo <= hi
    \/ (exists c, v. a->item{c, v} * rising(c, n - 1, v + 1, hi) & lo <= v);
pred low(a, h) := a = nil & h >= 0
    \/ (exists l, r. a->fork{l, r} * low(l, h - 1) * low(r, h - 1) & h > 0);
pred word(a, b, w) := a = b & w = []
    \/ (exists c, v, u. a->item{c, v} * word(c, b, u) & w = [v] ++ u);
pred keys(a, s) := a = nil & s = {} \/ (exists c, v, t. a->item{c, v} * keys(c, t) & s = t + {v});
pred stock(a, s) := a = nil & s = bag{}
    \/ (exists c, v, t. a->item{c, v} * stock(c, t) & s = t + bag{v});
pred owns(a, b, s) := a = b & s = {} \/ (exists c, t. a->link{c} * owns(c, b, t) & s = t + {a});
"""


class Search:
    def __init__(self, problem):
        self.problem, self.solver = problem, PureSolver()
        self.translation = Translator().translate(problem)
        (sequent,) = self.translation.sequents
        self.search = ModelSearch(sequent, self.solver, self.translation.kinds)

    def judge(self, candidate):
        model = self.translation.model(candidate.values, candidate.cells)
        if candidate.interpretation:
            model.functions.update(candidate.interpretation.functions)
        return satisfies(self.problem, model, self.solver, Budget())

    def first(self, steps):
        candidate = self.search.next_candidate(Budget(steps))
        assert self.judge(candidate) is True
        return candidate


def search_for(query):
    command = "checkentail" if "|-" in query else "checksat"
    return Search(infix.parse_problem(f"{DEFINITIONS} {command} {query};"))


@pytest.mark.parametrize(
    ("query", "cells"),
    [
        ("seg(x, y)", 0),
        ("seg(x, y) * seg(x, z) & x != z", 1),
        ("run(x, y, 3000) * run(y, z, 2000)", 5000),
        ("back(x, y, 900)", 900),
        ("guarded(x, 700)", 700),
        ("odd(x, 801)", 801),
        ("twoway(x, nil, z, 600)", 600),
        ("bush(x, n) & n > 500", 501),
        ("rising(x, 400, 5, 405)", 400),
        ("digits(x, 300, 2700)", 300),
        ("digits(x, 20, 77)", 20),
        ("digits(x, 300, 1234)", 300),
        ("power(x, 1024)", 10),
        ("perfect(x, 6)", 63),
    ],
)
def test_a_model_is_found(query, cells):
    assert len(search_for(query).first(20_000).cells) == cells


@pytest.mark.parametrize(
    ("query", "steps"),
    [
        ("seg(x, y) * seg(y, z) |- seg(x, z)", 100),  # z lies inside the first segment
        ("seg(x, y) * y->link{z} & x != z & y != z |- seg(x, z)", 100),
        ("path(x, y) |- seg(x, y)", 100),  # a lasso
        ("path(x, y) |- x = y & emp \\/ x->link{y} \\/ (exists u. x->link{u} * u->link{y})", 300),
        ("x->link{y} * y->link{z} * z->link{x} |- halves(x, nil)", 400),
        ("junk |- emp", 100),
        ("x->link{y} * junk |- x->link{y} \\/ (exists u, v. x->link{y} * u->link{v} * junk)", 200),
        ("x->link{y} |- (exists u. x->link{u} * junk & u != x)", 100),
        ("x->item{y, v} |- (exists w. x->item{y, w} & w != 41)", 100),
        ("rising(x, 2, 0, 50) |- (exists s. digits(x, 2, s))", 500),
        ("run(x, y, n) |- run(x, y, n) & n != 777", 1000),
        ("run(x, y, n) |- (exists m. run(x, y, m) & m != 11)", 5000),
        ("path(x, y) |- (exists m. run(x, y, m) & m < 200)", 2000),
        ("run(x, y, 300) * run(y, z, 200) |- back(x, z, 499)", 2000),
        ("run(x, nil, n) & n > 100 |- even(x, n)", 1000),
        ("bush(x, n) & n > 14 |- (exists h. perfect(x, h))", 2000),
    ],
)
def test_a_counter_model_is_found(query, steps):
    search_for(query).first(steps)


@pytest.mark.parametrize(
    ("query", "cells"),
    [
        ("low(x, 4) |- (exists n. bush(x, n) & n != 14)", 14),
        ("low(x, 3) * low(y, 3) |- (exists n, m. bush(x, n) * bush(y, m) & n + m < 14)", 14),
        ("bush(x, n) & n < 8 |- low(x, 6)", 7),
    ],
)
def test_a_rare_counter_model_is_found_among_many_trees(query, cells):
    search = search_for(query)
    budget = Budget(25_000)
    while not (candidate := search.search.next_candidate(budget)).is_likely:
        pass
    assert search.judge(candidate) is True
    assert len(candidate.cells) == cells


@pytest.mark.parametrize(
    "query",
    [
        "x->item{y, v} * keys(y, s) |- keys(x, s)",  # a lost element
        "x->item{y, v} * keys(y, s) |- (exists t. keys(x, t) & card(t) > card(s))",  # a duplicate
        "word(x, y, u) * word(y, nil, w) |- word(x, nil, w ++ u)",  # a wrong order
        "stock(x, s) & all(s) <= k |- stock(x, s) & all(s) < k",  # a bound off by one
        "owns(x, y, s) |- owns(x, y, s) & y notin s",  # a lasso
        "keys(x, s) * keys(y, t) & s != t |- keys(x, t) * keys(y, s)",
        "run(x, y, 400) & k in s |- run(x, y, 399)",  # contents beside a loop
        "run(x, y, 400) * keys(z, s) |- run(x, y, 400) * keys(z, {})",
    ],
)
def test_a_counter_model_with_contents_is_found(query):
    search_for(query).first(10_000)


def test_an_axiom_holds_of_the_whole_function():
    problem = smtlib.parse_problem("""
        (declare-sort Loc 0) (declare-heap (Loc Int)) (declare-fun f (Int) Int)
        (declare-const x Loc) (declare-const a Int)
        (assert (forall ((k Int)) (> (f k) k))) (assert (pto x (f a)))
        (assert (not (pto x (+ a 1)))) (check-sat)""")
    Search(problem).first(2000)


def chain(count, predicate="seg"):
    return " * ".join(f"{predicate}(x{i}, x{i + 1})" for i in range(count))


def test_aliasing_is_found_among_many_variables():
    apart = " & ".join(f"x{i} != x24" for i in range(24))
    search_for(f"{chain(24)} & {apart} |- seg(x0, x24)").first(300)


def test_a_failure_that_needs_several_empty_segments():
    left = f"a->link{{b}} * b->link{{c}} * {chain(12)}"
    search_for(f"{left} |- {left} & x0 != x6").first(1500)


def test_an_ambiguous_right_side_does_not_take_exponential_time():
    inner = ", ".join(f"x{i}" for i in range(1, 14))
    cells = " * ".join(f"y{i}->link{{y{i + 1}}}" for i in range(14))
    left = f"{cells} & x0 = y0 & x14 != y14"
    search_for(f"{left} |- (exists {inner}. {chain(14, 'path')})").first(30_000)


@pytest.mark.parametrize(
    "query",
    [
        "seg(x, y) * seg(y, nil) |- seg(x, nil)",
        "run(x, y, n) |- back(x, y, n)",
        "rising(x, n, 0, 9) |- (exists s. digits(x, n, s))",
        "x->link{y} * path(y, z) * junk |- (exists u. x->link{u} * junk)",
    ],
)
def test_a_valid_entailment_gets_no_candidate_and_no_back_end(query):
    search = search_for(query)
    with pytest.raises(OutOfSteps):
        search.search.next_candidate(Budget(3000))
    assert search.solver.backend_queries == 0


def test_a_valid_entailment_about_contents_gets_no_candidate():
    search = search_for("word(x, y, u) * word(y, nil, w) |- word(x, nil, u ++ w)")
    with pytest.raises(OutOfSteps):
        search.search.next_candidate(Budget(3000))


def test_the_search_ends_when_there_are_no_more_unfoldings():
    search = search_for("x->link{y} * y->link{nil} |- seg(x, nil)")
    assert search.search.next_candidate(Budget(1000)) is None


def test_small_budgets_add_up_to_the_same_search():
    query = "run(x, y, 60) * seg(y, z) |- (exists n. run(x, z, n) & n < 64)"
    whole = Budget()
    expected = search_for(query).search.next_candidate(whole).cells
    search = search_for(query).search
    for _ in range(whole.spent // 5 + 2):
        try:
            cells = search.next_candidate(Budget(5)).cells
            break
        except OutOfSteps:
            cells = []
    assert [args for _, args in cells] == [args for _, args in expected]


def test_a_heap_is_not_built_before_it_is_paid_for():
    search = search_for("run(x, y, 1500000)").search
    with pytest.raises(OutOfSteps):
        search.next_candidate(Budget(5000))


INTEGER_HEAP = """
(declare-heap (Int Int))
(define-fun-rec seg ((a Int) (b Int)) Bool
  (or (and (= a b) (_ emp Int Int))
      (exists ((c Int)) (and (distinct a b) (sep (pto a c) (seg c b))))))
(define-fun-rec zeros ((a Int) (n Int)) Bool
  (or (and (= n 0) (_ emp Int Int)) (sep (pto a 0) (zeros (+ a 1) (- n 1)))))
(declare-const x Int) (declare-const y Int) (declare-const z Int)
"""


@pytest.mark.parametrize(
    "assertions",
    [
        "(assert (sep (seg x y) (seg y z))) (assert (not (seg x z)))",
        "(assert (and (= x 0) (= y 1) (sep (pto x y) (pto y z) (seg z x))))",
        "(assert (sep (pto x y) (pto y z))) (assert (not (and (< x y) (sep true true))))",
        "(assert (and (= x 0) (zeros x 200)))",
        "(assert (sep (zeros x 100) (zeros y 100) (pto z 1)))",
        "(assert (zeros x 50)) (assert (not (sep (zeros x 25) (zeros (+ x 26) 25))))",
    ],
)
def test_integer_addresses(assertions):
    Search(smtlib.parse_problem(f"{INTEGER_HEAP} {assertions} (check-sat)")).first(5000)


def test_many_blocks_are_placed_without_the_back_end():
    starts = [f"a{i}" for i in range(80)]
    declarations = "".join(f"(declare-const {start} Int)" for start in starts)
    blocks = " ".join(f"(zeros {start} {2 + i % 3})" for i, start in enumerate(starts))
    script = f"{INTEGER_HEAP} {declarations} (assert (and (< a7 a3) (sep {blocks}))) (check-sat)"
    search = Search(smtlib.parse_problem(script))
    assert len(search.first(20_000).cells) == 239
    assert search.solver.backend_queries == 0


@pytest.mark.parametrize("seed", range(4))
def test_what_brute_force_refutes_is_refuted(seed):
    refuted = 0
    for number in range(30 * seed, 30 * seed + 30):
        script = generate(Random(number))
        if not brute_force.search(Entailment(script), 3000).counter_model:
            continue
        problem = smtlib.parse_problem(sexpr.write(script))
        if len(Translator().translate(problem).sequents) == 1:
            search = Search(problem)
            assert search.judge(search.search.next_candidate(Budget(20_000))) is not False, number
            refuted += 1
    assert refuted > 5
