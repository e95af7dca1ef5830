"""Heaps far deeper than Python's stack, checked within a few steps for each cell."""

import pytest

from slsolver.syntax.infix import parse_entailment
from tests.support.heaps import evaluate, model_of

LISTS = r"""
pred span(a, b, n) := a = b & n = 0 \/ (exists u. a->node{u} * span(u, b, n - 1) & n > 0);
pred back(a, b) := a = b \/ (exists u. u->node{b} * back(a, u));
pred hops(a, b) := a = b \/ (exists u. a->node{u} * hops(u, b))
    \/ (exists u, v. a->node{u} * u->node{v} * hops(v, b));
pred ends(a, b) := a = b \/ (exists u. a->node{u} * ends(u, b))
    \/ (exists u. u->node{b} * ends(a, u));
"""
TREES = r"""
pred weighed(t, n) := t = nil & n = 0
    \/ (exists l, r, i, j. t->fork{l, r} * weighed(l, i) * weighed(r, j) & n = i + j + 1);
"""
PARENTS = r"""
pred below(t, p) := t = nil \/ (exists l, r. t->fork{l, r, p} * below(l, t) * below(r, t));
pred above(t, child, top) := child = top & t = nil
    \/ (exists r, p. t->fork{child, r, p} * below(r, t) * above(p, t, top))
    \/ (exists l, p. t->fork{l, child, p} * below(l, t) * above(p, t, top));
"""


def holds(definitions, formula, cells, steps_per_cell, **values):
    problem = parse_entailment(f"{formula} |- false", definitions)
    model = model_of(problem, cells, **values)
    return evaluate(problem, model, steps=500 + steps_per_cell * len(cells))


@pytest.mark.parametrize(
    ("formula", "length", "steps_per_cell", "expected"),
    [
        ("span(x, y, 4000)", 4000, 1, True),
        ("span(x, y, 3999)", 4000, 1, False),
        ("back(x, y)", 4000, 1, True),
        ("back(y, y)", 4000, 1, False),
        ("(exists n. span(x, y, 2 * n))", 2001, 2, False),
        ("(exists u, v. u->node{v} * span(v, y, 799) * span(x, u, 200))", 1000, 1, True),
        ("(exists u, v. u->node{v} * span(v, y, 798) * span(x, u, 200))", 1000, 1, False),
        ("(exists u, m, n. span(u, y, n) * span(x, u, m) & m = n)", 40, 160, True),
        ("(exists u, m, n. span(u, y, n) * span(x, u, m) & m = n)", 41, 160, False),
        ("hops(x, y)", 1000, 1, True),
        ("hops(x, y) * y->node{x}", 1000, 1, False),
        ("hops(x, nil)", 200, 40, False),
        ("(exists u. hops(x, u) * hops(u, nil))", 30, 200, False),
        ("ends(x, y) * ends(y, x)", 20, 200, False),
    ],
)
def test_lists(formula, length, steps_per_cell, expected):
    cells = {address: (address + 1,) for address in range(1, length + 1)}
    assert holds(LISTS, formula, cells, steps_per_cell, x=1, y=length + 1) is expected


def child(address, size):
    return address if address <= size else 0


@pytest.mark.parametrize(
    "children",
    [lambda at: (2 * at, 2 * at + 1), lambda at: (at + 1, 0), lambda at: (0, at + 1)],
    ids=["balanced", "left", "right"],
)
def test_trees_with_sizes(children):
    size = 2001
    cells = {at: tuple(child(c, size) for c in children(at)) for at in range(1, size + 1)}
    assert holds(TREES, "weighed(x, n)", cells, 1, x=1, n=size) is True
    assert holds(TREES, "weighed(x, n)", cells, 1, x=1, n=size + 1) is False
    cells[size] = (1, 0)
    assert holds(TREES, "weighed(x, n)", cells, 1, x=1, n=size) is False


def test_a_tree_read_upwards_from_a_leaf_that_is_not_named():
    size = 63
    cells = {at: (child(2 * at, size), child(2 * at + 1, size), at // 2) for at in range(1, 64)}
    formula = "(exists leaf, p. leaf->fork{nil, nil, p} * above(p, leaf, x))"
    assert holds(PARENTS, formula, cells, 1, x=1) is True
    assert holds(PARENTS, formula, cells, 20, x=2) is False


def test_a_list_cut_into_too_many_pieces():
    pieces = r"pred piece(a, b) := a->node{b} \/ (exists u. a->node{u} * piece(u, b));"
    joints = [f"u{index}" for index in range(20)]
    chain = " * ".join(map("piece({}, {})".format, ["x", *joints], [*joints, "y"]))
    cells = {address: (address + 1,) for address in range(1, 41)}
    formula = f"(exists {', '.join(joints)}. {chain})"
    assert holds(pieces, formula, cells, 100, x=1, y=41) is True
    assert holds(pieces, formula, cells, 100, x=1, y=42) is False
