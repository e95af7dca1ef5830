"""Queries that one careless shortcut would get wrong, and small ones against enumeration."""

from itertools import combinations, pairwise, product
from random import Random

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import slsolver
from slsolver.kernel.terms.expressions import Apply, ClosedFunction, numeral, relation
from slsolver.kernel.terms.formulas import (
    Constraint,
    Equal,
    Linear,
    Owner,
    Quantified,
    conjunction,
    disjunction,
    equal,
    holds,
    linear,
)
from slsolver.kernel.terms.symbols import BOOL, INT, SEQUENCE, Var, applied, bound
from slsolver.logic.budget import Budget
from slsolver.logic.parameters import MANY_CHOICES
from slsolver.pure.conversion import Abstraction
from slsolver.pure.instantiation import Instantiation
from slsolver.pure.lattice import lattice_of
from slsolver.pure.linear import NoSolution, project, solve
from slsolver.pure.quantifiers import eliminate
from slsolver.pure.queries import Backend, axiom
from slsolver.pure.rewriting import Rewriter
from slsolver.pure.solver import PureSolver
from slsolver.translate.problem import Translator
from tests.support.notation import formula, names, pure
from tests.support.random_expressions import ELEMENT, SIGNAL

x, y, u, n, m, k = names("x y u n m k")
BOX = range(-4, 5)


@pytest.mark.parametrize(
    ("given", "claim", "follows"),
    [
        ("x=y", "x=y, y=z", False),
        ("x=y | x=z", "x=y | n=1", False),
        ("x=y | x=z", "x=z | n=1", False),
        ("x=y | x=z", "x=y | x=z | n=1", True),
        ("x=y & n<=m", "x=y, n<=m+1", True),
        ("n=m+1", "n=m | x=y", False),
        ("n<=m", "n=m | x=y", False),
        ("n+m=0 & m=1", "n=1 | x=y", False),
        ("n=1, m=1 | n=1, k=1", "m=1 | x=y", False),
        ("n<=0 | m<=0 & n>=1, k=0 | m>=1, k=1", "k=1 | x=y", False),
    ],
)
def test_implication(given, claim, follows):
    context = PureSolver().context(pure(given))
    assert context.implies(formula(claim)) is follows
    assert context.implies_by_cases(formula(claim)) is follows


def test_a_congruence_is_no_equation():
    even = linear([(n, 1)], 0, "=", 2)
    assert not PureSolver().context([even]).implies(formula("n=0"))


def test_only_integer_addresses_of_different_owners_differ():
    context = PureSolver().context([Owner(n, 2), Owner(m, 2 | 4), Owner(k, 4), Owner(x, 8)])
    assert not context.assume(pure("n<=m & m<=n")).refuted()
    assert context.assume(pure("n<=k & k<=n")).refuted()


def test_a_quantifier_that_stays_is_not_taken_for_true():
    """Every integer is even or is one more than a multiple of four."""
    ways = [linear([(n, 1)], 0, "!=", 2), linear([(n, 1)], -1, "!=", 4), formula("n>=m")]
    assert PureSolver().context([Quantified(False, (n,), conjunction(ways).negate())]).refuted()


def test_many_disjunctions_of_which_neither_end_will_do():
    values = [Var("v", INT) for _ in range(MANY_CHOICES + 1)]
    facts = [linear([(v, 1), (n, -1)], 0, "=") for v in values] + [linear([(n, 1)], 1, "=", 3)]
    for v in values:
        facts.append(disjunction([linear([(v, 1)], -i, "=") for i in (1, 2, 3)]))
    assert PureSolver().context(facts).model()[n] == 2


@pytest.mark.parametrize(
    ("bound", "parts"),
    [
        ((u,), [equal(u, x, False), Owner(u, 2), Owner(u, ~2)]),
        ((n,), [formula("n>=m"), Quantified(False, (k,), formula("k<=n"))]),
        (
            (flag := Var("flag", SIGNAL),),
            [Equal(flag, Var("other", SIGNAL), False) for _ in range(4)],
        ),
    ],
)
def test_no_elimination_that_loses_a_condition(bound, parts):
    assert eliminate(bound, conjunction(parts)) is None


def random_rows(random, variables):
    def row():
        chosen = random.sample(variables, random.randint(1, min(3, len(variables))))
        terms = [(v, random.choice([1, -1, 1, -1, 2, -2, 3, -3])) for v in chosen]
        shape = random.choice(
            [("<=", 0)] * 5 + [("=", 0), ("!=", 0), ("=", 2), ("!=", 3), ("=", 3)]
        )
        return linear(terms, random.randint(-4, 4), *shape)

    return [r for r in [row() for _ in range(random.randint(1, 4))] if isinstance(r, Linear)]


def solutions(rows, variables, values=BOX):
    points = (dict(zip(variables, p, strict=True)) for p in product(values, repeat=len(variables)))
    return [point for point in points if all(holds(row, point) for row in rows)]


@pytest.mark.parametrize("seed", range(8))
def test_solving_against_enumeration(seed):
    random, solved = Random(seed), 0
    for _ in range(30):
        rows = random_rows(random, [n, m])
        try:
            values = solve(rows)
        except NoSolution:
            assert not solutions(rows, [n, m]), rows
        else:
            assert values is None or all(holds(row, values) for row in rows), rows
            solved += values is not None
    assert solved > 15


@pytest.mark.parametrize("seed", range(12))
def test_projecting_against_enumeration(seed):
    random, exact = Random(seed), 0
    for _ in range(30):
        rows = random_rows(random, [n, m])
        wide = range(-40, 41)
        allowed = {i for i in BOX if any(all(holds(r, {n: i, m: j}) for r in rows) for j in wide)}
        try:
            result, is_exact = project(rows, {n})
        except NoSolution:
            assert not allowed, rows
            continue
        found = {point[n] for point in solutions(result, [n])}
        assert found == allowed if is_exact else found >= allowed, rows
        exact += is_exact
    assert exact > 10


@pytest.mark.parametrize(
    "rows",
    [
        pure("m>=n & m<=n+1 & m!=0 & m!=1"),
        pure("m+m+m>=n & m+m<=n & k+k+k+k+k+k+k>=n & k<=5"),
        (*pure("m>=n & m<=n+1"), linear([(m, 1)], 0, "!=", 3), linear([(m, 1)], 1, "!=", 3)),
        pure("m+m+m+m+m>=n+1 & m+m+m+m+m<=n+2 & k>=m & k>=n & k+k>=n+m+1"),
    ],
)
def test_an_inexact_projection_does_not_pass_for_exact(rows):
    wide = range(-8, 9)
    allowed = {point[n] for point in solutions(rows, [n, m, k], wide)} & set(BOX)
    result, is_exact = project(rows, {n})
    assert not is_exact or {point[n] for point in solutions(result, [n])} == allowed
    if (eliminated := eliminate((m, k), conjunction(rows))) is not None:
        assert {point[n] for point in solutions([eliminated], [n])} == allowed


@pytest.mark.parametrize("seed", range(4))
def test_a_lattice_has_the_solutions_of_its_equations(seed):
    random = Random(seed)
    for _ in range(12):
        rows = random_rows(random, [n, m, k]) + random_rows(random, [n, m, k])
        equations = [row for row in rows if row.relation == "="]
        lattice = lattice_of(rows, [n, m, k])
        found = solutions(lattice.rows(), [n, m, k], range(-2, 4)) if lattice else []
        assert found == solutions(equations, [n, m, k], range(-2, 4)), rows


def test_a_long_chain_of_equations_keeps_its_ends():
    chain = [n, *[Var("v", INT) for _ in range(50)], m]
    links = [linear([(a, 1), (b, -1)], 1, "=") for a, b in pairwise(chain)]
    assert project(links, {n, m}) == ([linear([(n, 1), (m, -1)], len(links), "=")], True)


DECLARATIONS = """(declare-sort E 0) (declare-sort L 0) (declare-heap (L L))
(declare-datatype Light ((red) (amber) (green))) (declare-datatype Row ((end) (more (rest Row))))
(declare-const i Int) (declare-const j Int) (declare-const k Int)
(declare-const a L) (declare-const b L)
(declare-const S (Set Int)) (declare-const T (Set Int)) (declare-const B (Bag Int))
(declare-const r Row) (declare-const s Row)
(declare-fun f (Int) Int) (declare-fun g (Int) Int) (declare-fun p (Int Int) Bool)
(declare-fun code (Light) Int) (declare-fun lit (Int) Light) (declare-fun mark (Light Int) Int)
(define-fun-rec size ((t Row)) Int (ite (= t end) 0 (+ 1 (size (rest t)))))
"""
QUERIES = {
    "(= (bag i 0) (bag j 0)) (distinct i j)": True,
    "(= (bag i k) (bag j k)) (distinct i j)": True,
    "(= (bag i 2) (bag i k)) (distinct k 2)": False,
    "(= (bag i 2) (bag i 1))": False,
    "(= (bag i 1) (bag i 2))": False,
    "(= i (f j)) (= j (f i)) (distinct i j)": True,
    "(= (+ i 1) (f j)) (= (f j) (+ k 2)) (distinct i (+ k 1))": False,
    "(= S (set.insert 1 T)) (= T (set.insert 2 S)) (not (set.member 1 T))": False,
    "(or (= i 0) (< (f i) 0)) (or (= i 1) (< 0 (f i))) (< 1 (f 0))": True,
    "(forall ((v Int)) (< (f v) v)) (< 0 (f 2))": True,
    "(forall ((v Int)) (< (f v) v)) (< 1 (f 2))": False,
    "(forall ((v Int)) (or (< v 0) (< 0 (f v)))) (< (f (- 1)) 0)": True,
    "(forall ((v Int)) (<= 0 (* v v i))) (< 0 i)": True,
    "(forall ((v Int)) (distinct (f v) (g i))) (= (f j) 0)": True,
    "(forall ((v Int)) (= (< v 0) (p v v))) (p (- 1) (- 1)) (not (p 1 1))": True,
    "(forall ((v Int)) (= (set.member v S) (= v i))) (set.member j S)": True,
    "(forall ((v Int)) (= (lit v) (ite (< v 0) red green))) (= (lit i) amber)": False,
    "(forall ((t Row)) (<= 0 (size t))) (< (size r) 0)": False,
    "(forall ((t Row)) (<= (size (more t)) (+ 1 (size t)))) (< (size r) (size s))": True,
    "(forall ((v Int)) (distinct (f i) (+ j (* 2 v)))) (= j (mod (f k) 2)) (= i k)": False,
    "(forall ((v Int) (w Int)) (p v w)) (not (p 1 2))": False,
    "(or (and (< (f i) (f j)) (= i j)) (< (f i) 0))": True,
    "(or (< (f i) 0) (and (< (f i) (f j)) (= i j)))": True,
    "(or (= (f i) (f j)) (= (g i) (g j))) (= i j) (or (distinct (f i) (f j)) (< (g k) 0))": True,
    "(or (set.member i S) (set.member j S)) (set.subset S T) (not (set.member i T))": True,
    "(or (set.member i S) (set.member j S)) (set.subset S T) (not (set.member j T))": True,
    "(= (div i j) 3) (= j 0) (= (div i 0) 3)": True,
    "(= (div i 0) 3) (= (div j 0) 4) (= i j)": False,
    "(= (div i j) 3) (= j 2) (= i 5)": False,
    "(= (f i) (* i j)) (= i 0) (< 0 (f i))": False,
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("mode", ["builtin", "backend"])
@pytest.mark.parametrize("query", QUERIES)
def test_satisfiable_or_refuted(query, mode):
    problem = slsolver.parse(f"{DECLARATIONS} (assert (and true {query})) (check-sat)")
    sides = [sequent.left.pure for sequent in Translator().translate(problem).sequents]
    solver = PureSolver("z3", mode)
    assert all(solver.context(side).refuted() for side in sides) is not QUERIES[query]


def test_a_finite_sort_is_not_quantified_as_the_integers():
    """There are four signals, so any five have two alike. Five integers need not."""
    signals = [Var("s", SIGNAL) for _ in range(5)]
    alike = relation("or", *[relation("=", a, b) for a, b in combinations(signals, 2)])
    truth = Apply("forall", (alike,), BOOL, (*signals, n))
    assert Backend("z3", PureSolver().is_infinite).check([axiom(truth)], (), Budget(), 10_000) == {}


@pytest.mark.parametrize(
    "body",
    [
        relation("<=", Apply("*", (n, n), INT), m),
        relation("<=", Apply("div", (numeral(7), n), INT), m),
        relation("=", relation("<=", n, m), relation("<=", n, k)),
        relation("=", Var("s", SIGNAL), Var("t", SIGNAL)),
    ],
)
def test_no_name_stands_for_a_term_with_a_bound_variable(body):
    universal = Apply("forall", (body,), BOOL, body.variables)
    assert not isinstance(Abstraction().formula(universal), Quantified)


def test_a_variable_may_equal_an_element():
    element, variable = Apply("value", (), ELEMENT, 1), Var("e", ELEMENT)
    for sides in ((variable, element), (element, variable)):
        assert not PureSolver().context([Constraint(relation("=", *sides), True)]).refuted()


def test_a_law_is_not_applied_at_another_sort():
    size = ClosedFunction("size", (n,), INT)
    size.body = n

    def law_of(collection):
        length = Apply("seq.len", (collection,), INT)
        return relation("<=", Apply("call", (length,), INT, size), m)

    numbers, signals = Var("s", applied(SEQUENCE, INT)), Var("t", applied(SEQUENCE, SIGNAL))
    law = Apply("forall", (law_of(numbers),), BOOL, (numbers,))
    for other, is_applied in ((numbers.fresh(), True), (signals, False)):
        ground = Instantiation(
            [law, relation("not", law_of(other))], Rewriter(lambda: None), PureSolver()
        )
        assert any(relation("not", law) in f.args for f in ground.formulas) is is_applied


@pytest.mark.parametrize(
    "claim",
    [
        formula("x=y"),
        Constraint(relation("<=", Apply("*", (n, n), INT), m), True),
        Constraint(relation("<=", numeral(0), numeral(1)), True),
    ],
)
def test_the_back_end_is_asked_even_the_obvious(claim):
    solver = PureSolver("z3", "backend")
    assert solver.context([claim]).implies(claim)
    assert solver.backend_queries


@given(
    st.lists(st.lists(st.integers(-7, 7), min_size=5, max_size=5), min_size=1, max_size=3),
    st.permutations(range(4)),
)
@example([[3, -2, 0, 0, -1]], [0, 2, 1, 3])
def test_equations_are_solved_whether_new_variables_sort_first_or_last(rows, order):
    """A numbered variable is younger than any that Euclid's algorithm makes."""
    variables = [[n, m, bound(INT, 0), bound(INT, 1)][at] for at in order]
    equations = [linear(zip(variables, row, strict=False), row[-1], "=") for row in rows]
    equations = [row for row in equations if isinstance(row, Linear)]
    try:
        values = solve(equations)
    except NoSolution:
        points = (dict(zip(variables, at, strict=True)) for at in product(BOX, repeat=4))
        assert not any(all(holds(row, point) for row in equations) for point in points)
    else:
        assert all(holds(row, values) for row in equations)
