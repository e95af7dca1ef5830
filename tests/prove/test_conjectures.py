"""Goals that need a conjectured lemma, or a predicate that is derived for it."""

from itertools import permutations

import pytest

import slsolver
from slsolver.kernel.terms.heaps import predicates_of
from slsolver.logic.budget import Budget
from slsolver.prove.analysis import Analysis
from slsolver.prove.cite.vault import Vault
from slsolver.prove.derive import linear_form
from slsolver.prove.derive.product import products
from slsolver.prove.generalise.tags import tags_in
from slsolver.prove.goals import Goal
from slsolver.prove.moves import Attempt
from slsolver.prove.rounds import Round
from slsolver.pure.solver import PureSolver
from slsolver.translate.problem import Translator
from tests.support.scripts import PROBLEMS

STEPS = 50_000
MECHANISMS = {
    "a tag keeps its value": "tuning/valid/grammar_dyck_counter",
    "equal counters are set apart": "tuning/valid/markup_balanced",
    "a false conjecture leaves time for the rest": "tuning/valid/heap_braun_depth",
    "a bound is tightened": "assorted/valid/query_nodes",
    "a context is closed by folding": "tuning/valid/ctx_plug",
    "joins are linearised on the left": "tuning/valid/join_pool",
    "joins are linearised on the right": "tuning/valid/paren_ambiguous",
    "a product with a missing child": "tuning/valid/height_two_three",
    "a product with a maximum": "tuning/valid/height_deep",
    "a product of a mutual recursion": "tuning/valid/redblack_three",
    "levels whose calls may be higher": "tuning/valid/leftist_seven",
    "the data choose among cases": "tuning/valid/rare_strahler",
    "no split on a sample's sum": "tuning/valid/pixel_steps",
    "a small counter is unrolled": "tuning/valid/stamps_hanoi_long",
    "wrappers do not hide a case that fits": "tuning/valid/nest_both_ends",
}
DEFINITIONS = r"""
data tok { tok next; int kind; };
pred join(x, y, n) := x = y & n = 0 \/ x->tok{y, _} & n = 1
    \/ (exists m, i. join(x, m, i) * join(m, y, n - i));
pred halves(x, y, n) := x = y & n = 0 \/ x->tok{y, _} & n = 1
    \/ (exists m, i, j. halves(x, m, i) * halves(m, y, j) & n = i + j & j <= i & i <= j + 1);
pred power(x, y, n) := x->tok{y, _} & n = 0 \/ (exists m. power(x, m, n - 1) * power(m, y, n - 1));
pred same(x, y, kind, n) := x = y & n = 0 \/ (exists z. x->tok{z, kind} * same(z, y, kind, n - 1));
pred nest(x, y) := x = y \/ (exists a, b. x->tok{a, 1} * nest(a, b) * b->tok{y, 2});
"""


def sequent_of(entailment):
    [sequent] = Translator().translate(slsolver.parse_entailment(entailment, DEFINITIONS)).sequents
    return sequent


@pytest.mark.parametrize("name", MECHANISMS)
def test_mechanism(name):
    problem = slsolver.read(PROBLEMS / f"{MECHANISMS[name]}.sb")
    assert slsolver.Solver(steps=STEPS, certified=True).check(problem).verdict == "unsat"


@pytest.mark.parametrize(("name", "count"), [("join", 1), ("halves", 0), ("power", 0)])
def test_only_an_associative_join_has_a_linear_form(name, count):
    sequent = sequent_of(f"{name}(x, y, n) |- same(x, y, 0, n)")
    goal = Goal(sequent, Analysis(PureSolver()))
    found = list(linear_form(Attempt(goal, Vault(True), Round(0, True), True, False)))
    assert len(found) == count
    for move in found:
        [form] = predicates_of([move.premises[-1].left])
        assert [[atom.is_cell for atom in case.atoms] for case in form.cases] == [[], [False, True]]


@pytest.mark.parametrize(
    ("entailment", "tags"),
    [
        ("same(x, m, 1, 7) * m->tok{y, 2} |- nest(x, y)", [1, 2]),
        ("same(x, m, 1, 7) * m->tok{y, 1} |- same(x, y, 1, 8)", []),
    ],
)
def test_a_constant_is_a_tag_only_in_a_field_that_a_definition_fixes(entailment, tags):
    assert sorted(tags_in(sequent_of(entailment), Analysis(PureSolver())).values()) == tags


def test_a_product_ends_although_the_right_predicate_is_left_recursive():
    definitions = r"""data tok { tok next; };
    pred run(x, y) := x = y \/ (exists z. x->tok{z} * run(z, y));
    pred two(x, y, n) := x = y & n = 0 \/ (exists u. two(x, u, n - 1) * u->tok{y})
        \/ (exists u. x->tok{u} * two(u, y, n - 1));"""
    problem = slsolver.parse_entailment("run(x, y) |- exists n. two(x, y, n)", definitions)
    [sequent] = Translator().translate(problem).sequents
    solver = PureSolver()
    solver.budget = Budget(1000)
    assert len(list(products(Goal(sequent, Analysis(solver))))) == 1


@pytest.mark.parametrize(
    "name",
    [
        "contents/valid/folder_move_in.smt2",
        "assorted/valid/brick_grows.sb",
        "assorted/valid/lift_visit.sb",
    ],
)
def test_lemmas_cost_a_plain_proof_at_most_five_times_its_steps(name):
    problem = slsolver.read(PROBLEMS / name)
    plain = slsolver.Solver(steps=STEPS, lemmas=False).check(problem)
    assert plain.verdict == "unsat"
    assert slsolver.Solver(steps=5 * plain.statistics["steps"]).check(problem).verdict == "unsat"


@pytest.mark.parametrize("order", list(permutations([1, 2, 3])))
def test_a_sum_bounds_the_length_in_any_order_of_the_cases(order):
    cases = [rf"\/ (exists z, d. x->tok{{z, d}} * sum(z, s - d) & d >= {least})" for least in order]
    definitions = rf"""data tok {{ tok next; int kind; }};
    pred sum(x, s) := x = nil & s = 0 {" ".join(cases)};
    pred len(x, n) := x = nil & n = 0 \/ (exists z. x->tok{{z, _}} * len(z, n - 1));"""
    problem = slsolver.parse_entailment("sum(x, 20) |- exists n. len(x, n) & n <= 20", definitions)
    assert slsolver.Solver(steps=STEPS).check(problem).verdict == "unsat"


def test_a_case_that_a_postponed_induction_has_proved_does_not_cite_itself():
    definitions = r"""data link { link after; link before; };
    pred chain(a, p, n) := a->link{nil, p} & n = 1
        \/ (exists b. a->link{b, p} * chain(b, a, n - 1) & n > 1);
    pred backward(a, p, z, q, n) := a->link{q, p}
        \/ (exists y. z->link{q, y} * backward(a, p, y, z, n - 1) & n > 1);"""
    entailment = "chain(a, p, 60) |- exists y, z. z->link{nil, y} * backward(a, p, y, z, 59)"
    problem = slsolver.parse_entailment(entailment, definitions)
    assert slsolver.Solver(steps=4 * STEPS).check(problem).verdict == "unsat"
