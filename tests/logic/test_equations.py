import random
from itertools import product

import pytest

from slsolver.kernel.terms.expressions import Apply, relation
from slsolver.kernel.terms.formulas import Constraint, disjunction, equal, holds, linear
from slsolver.kernel.terms.partition import aliases, equated
from slsolver.kernel.terms.symbols import INT, SET, Sort, Var, applied
from slsolver.logic.equations import (
    defined,
    oriented,
    solvable_for,
    subjects,
    substituted,
    undetermined,
)

a, b, c, n = (Var(name, INT) for name in "abcn")
NODE = Sort("Node")
x, y = Var("x", NODE), Var("y", NODE)
S = Var("S", applied(SET, INT))
S_IS_B = Constraint(relation("=", S, Apply("set.singleton", (b,), S.sort)), True)


def row(constant, relation="=", modulus=0, **factors):
    variables = {"a": a, "b": b, "c": c, "n": n}
    return linear([(variables[v], k) for v, k in factors.items()], constant, relation, modulus)


@pytest.mark.parametrize(
    ("formula", "determined", "solvable", "pair"),
    [
        (equal(y, x), [x, y], [x, y], (x, y)),
        (equal(x, y, False), [], [], None),
        (equal(b, a), [a, b], [a, b], (a, b)),
        (row(1, a=1, b=-1), [a, b], [a, b], None),
        (row(0, a=1, b=1), [a, b], [a, b], None),
        (row(0, a=2, n=-1), [a, n], [n], None),
        (row(0, "<=", a=1, b=-1), [], [], None),
        (row(0, "=", 3, a=1, b=-1), [], [], None),
        (S_IS_B, [S], [S], None),
        (S_IS_B.negate(), [], [], None),
        (Constraint(relation("=", S, Apply("set.union", (S, S), S.sort)), True), [], [], None),
    ],
)
def test_what_a_formula_defines(formula, determined, solvable, pair):
    assert subjects(formula) == determined
    assert solvable_for(formula) == solvable
    assert equated(formula) == pair


def test_definitions_come_in_the_order_of_their_dependence():
    formulas = [S_IS_B, equal(a, b), row(1, a=-1, n=1)]
    assert list(defined([S, b, a], formulas).items()) == [
        (a, formulas[2]),
        (b, formulas[1]),
        (S, S_IS_B),
    ]


def test_two_unknowns_do_not_define_each_other():
    formulas = [row(0, a=1, b=1, n=-1), S_IS_B]
    assert undetermined([a, b, S], formulas) == {a, b, S}
    assert oriented([a, b, S], formulas) == {b: formulas[0], S: S_IS_B}


def test_only_unknowns_are_renamed():
    formulas = [equal(a, b), equal(b, c), equal(c, n)]
    assert aliases(formulas, {a, b}.__contains__) == {a: c, b: c}
    assert aliases(formulas, {a, b, c, n}.__contains__) == {b: a, c: a, n: a}


def test_substitution_keeps_the_solutions_and_leaves_one_use():
    rng = random.Random(0)

    def any_row(*kind):
        return row(rng.randint(-2, 2), *kind, **{v: rng.randint(-2, 2) for v in "abc"})

    for _ in range(60):
        formulas = [any_row("<="), any_row(), disjunction([any_row("!="), any_row("=", 2)])]
        result = substituted(formulas, [c])
        if subjects(formulas[1]) and c in formulas[1].variables:
            assert [each for each in result if c in each.variables] == [formulas[1]]
        for point in product(range(-2, 3), repeat=3):
            values = dict(zip((a, b, c), point, strict=True))
            assert all(holds(f, values) for f in result) == all(holds(f, values) for f in formulas)
