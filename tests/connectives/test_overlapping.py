"""Two heaps that overlap: a structure, and a part of it that other predicates measure."""

import pytest

from slsolver.prove.connectives import search
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import Options
from slsolver.syntax.infix import parse_entailment

STEPS = 15_000
DEFINITIONS = r"""
data node { node next; int key; };
pred ranked(x, n, S) := x = nil & n = 0 & S = {}
    \/ (exists u, R. x->node{u, n} * ranked(u, n - 1, R) & S = {x} + R);
pred len(x, n) := x = nil & n = 0 \/ (exists u. x->node{u, _} * len(u, n - 1));
pred longer(x, n) := x = nil & n <= 0 \/ (exists u. x->node{u, _} * longer(u, n - 1));
"""


def verdict(measure, claim):
    left = f"(ranked(x, n, S) * junk) & y in S & (y->node{{u, k}} * {measure}(u, m) * junk)"
    problem = parse_entailment(f"{left} |- junk & ({claim})", DEFINITIONS)
    return Engine(Options(steps=STEPS)).check(problem).verdict


@pytest.mark.parametrize(
    ("measure", "claim", "expected"),
    [
        ("len", "k = m + 1", "unsat"),
        ("len", "m < n", "unsat"),
        ("len", "m = n - 1", "sat"),
        ("len", "u != nil => m < n - 1", "sat"),
        ("longer", "k = m + 1", "sat"),  # its number is not the only one that the heap allows
    ],
)
def test_a_claim_about_a_member(measure, claim, expected):
    assert verdict(measure, claim) == expected


def test_the_cells_alone_do_not_prove_it(monkeypatch):
    monkeypatch.setattr(search, "transfers", lambda goal: ())
    assert verdict("len", "k = m + 1") == "unknown"
