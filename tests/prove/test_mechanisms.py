"""For each mechanism, a goal that it proves with matching and citing, and the others do not."""

import pytest

from slsolver.prove import order
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import Options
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


def mechanism_of(tactic):
    return getattr(tactic, "func", tactic).__module__.split(".")[2]


def is_proved(entailment, mechanisms):
    with pytest.MonkeyPatch.context() as patch:
        rows = [row for row in order.ORDER if mechanism_of(row[0]) in mechanisms]
        patch.setattr(order, "ORDER", rows)
        outcome = Engine(Options(steps=STEPS)).check(parse_entailment(entailment, DEFINITIONS))
    return outcome.verdict == "unsat"


def test_every_tactic_belongs_to_one_of_them():
    assert {mechanism_of(tactic) for tactic, _ in order.ORDER} == set(GOALS)


@pytest.mark.parametrize("mechanism", GOALS)
def test_it_is_enough(mechanism):
    assert is_proved(GOALS[mechanism], {"match", "cite", mechanism})


@pytest.mark.parametrize("mechanism", GOALS)
def test_it_is_needed(mechanism):
    assert not is_proved(GOALS[mechanism], set(GOALS) - {mechanism})
