"""Goals that one mechanism, or one tactic, proves and the others do not."""

import pytest

from scripts.trace import name_of, tactics_in_proof
from slsolver.prove import order
from slsolver.syntax.infix import parse_entailment

STEPS = 6000
DEFINITIONS = r"""
data node { node next; int key; };
data fork { fork left; fork right; int rank; };
pred ls(x, y) := x = y \/ (exists u. x->node{next: u} * ls(u, y));
pred thirds(x, y) := x = y \/ x->node{next: y}
    \/ (exists a, b. thirds(x, a) * thirds(a, b) * thirds(b, y));
pred len(x, y, n) := x = y & n = 0 \/ (exists u. x->node{next: u} * len(u, y, n - 1));
pred sum(x, y, s) := x = y & s = 0 \/ (exists u, k. x->node{u, k} * sum(u, y, s - k));
pred drift(x, y, a, b) := x = y & a = b
    \/ (exists u, k. x->node{u, k} * drift(u, y, k, b) & a - 2 <= k & k <= a + 2);
pred heap(x, low, n) := x = nil & n = 0 \/ (exists l, r, k, i, j.
    x->fork{l, r, k} * heap(l, k, i) * heap(r, k, j) & low <= k & n = i + j + 1);
pred above(x, low) := x = nil
    \/ (exists l, r, k. x->fork{l, r, k} * above(l, low) * above(r, low) & low <= k);
pred tree(x) := x = nil \/ (exists l, r. x->fork{l, r, _} * tree(l) * tree(r));
pred shallow(x, h) := x = nil & h >= 0
    \/ (exists l, r. x->fork{l, r, _} * shallow(l, h - 1) * shallow(r, h - 1));
pred ranked(x, n, S) := x = nil & n = 0 & S = {}
    \/ (exists u, R. x->node{u, n} * ranked(u, n - 1, R) & S = {x} + R);
pred back(x, y) := x = y \/ (exists u. back(x, u) * u->node{next: y});
"""
GOALS = {
    "match": "ls(x, y) * ls(y, z) |- ls(x, z)",
    "split": "sum(x, y, s) & s > 0 |- exists p, q, k. ls(x, p) * p->node{q, k} * ls(q, y) & k > 0",
    "cite": "thirds(x, y) |- back(x, y)",
    "cut": "heap(x, low, n) |- above(x, low)",
    "generalise": "drift(x, y, 0, 19) |- exists n. len(x, y, n) & n >= 10",
    "derive": "thirds(x, y) & x != y |- exists u. x->node{next: u} * thirds(u, y)",
}


TACTICS = {
    "match.bound_data": "tree(x) |- exists h. shallow(x, h)",
    "derive.linear_form": GOALS["derive"],
    "cut.at_member": "ranked(x, n, S) & y in S"
    " |- exists u, k, m. y->node{u, k} * len(u, nil, m) * junk & (k = n => m = n - 1)",
}


def used(entailment, without=()):
    return tactics_in_proof(parse_entailment(entailment, DEFINITIONS), STEPS, without)


def test_a_call_with_one_possible_case_names_an_unknown_root():
    behind = (
        r"pred behind(x, y, n) := x = y & n = 0 \/ (exists u. behind(x, u, n - 1) * u->node{y, _});"
    )
    before = "behind(x, y, i) * len(y, z, j) & j > 0"
    advance = f"{before} |- exists u. behind(x, u, i + 1) * len(u, z, j - 1)"
    assert "match.unfold_left" in tactics_in_proof(
        parse_entailment(advance, DEFINITIONS + behind), STEPS
    )


def test_a_member_of_another_sort_than_the_root_is_not_cut_at():
    shelves = r"""data shelf { shelf next; node item; };
    pred shelves(a, S) := a = nil & S = {}
        \/ (exists b, u, R. a->shelf{b, u} * u->node{nil, _} * shelves(b, R) & S = {u} + R);"""
    goal = "shelves(x, S) & y in S |- y->node{nil, _} * junk"
    problem, tried = parse_entailment(goal, DEFINITIONS + shelves), []
    assert tactics_in_proof(problem, STEPS, show=tried.append) is not None
    assert not any("cut.at_member" in line for line in tried)


def test_every_tactic_belongs_to_a_mechanism():
    assert {name_of(tactic).partition(".")[0] for tactic, _ in order.ORDER} == set(GOALS)


@pytest.mark.parametrize("mechanism", GOALS)
def test_a_mechanism_is_enough_and_is_needed(mechanism):
    others = set(GOALS) - {"match", "cite", mechanism}
    assert any(name.startswith(mechanism) for name in used(GOALS[mechanism], others))
    assert used(GOALS[mechanism], [mechanism]) is None


@pytest.mark.parametrize("tactic", TACTICS)
def test_a_tactic_is_used_and_is_needed(tactic):
    assert tactic in used(TACTICS[tactic])
    assert used(TACTICS[tactic], [tactic]) is None
