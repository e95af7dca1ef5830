"""Rows that the kernel's reader of certificates must refuse, each beside one that it takes."""

import pytest

from slsolver.kernel.certificate.fields import BadCertificate
from slsolver.kernel.certificate.model import read_model
from slsolver.kernel.certificate.proof import ProofTables
from slsolver.kernel.pure.checker import Checker
from slsolver.kernel.reader import read_problem
from slsolver.kernel.verify import verify

INT, BOOL, LOC = range(3)
X, N, BODY, ALL, SOME = range(5)
TABLES = {
    "sorts": ["Int", ["Bool"], "Loc"],
    "variables": [["x", LOC], ["n", INT], ["b", LOC, 0], ["c", LOC, 1]],
    "expressions": [
        *(0, 1),
        ["<", BOOL, [N, N], None],
        ["forall", BOOL, [BODY], [1]],
        ["exists", BOOL, [BODY], [1]],
    ],
    "functions": [{"name": "f", "params": [], "sort": BOOL, "body": BODY}],
    "formulas": [],
    "symbols": [{"kind": "cell", "name": "cell", "sorts": [LOC, LOC]}],
    "assertions": [["cell", [], [0, 2, 3]], ["cell", [], [0, 2, 0]], ["exists", [0], 2]],
    **{key: [] for key in ("heaps", "kinds", "steps", "roots")},
}


def read(key, *rows):
    return ProofTables(TABLES | {key: [*TABLES[key], *rows]})


@pytest.mark.parametrize(
    ("key", "good", "bad"),
    [
        ("sorts", ["Real"], ["Float"]),
        ("sorts", ["BitVec", 8], ["BitVec", 0]),
        ("expressions", ["+", INT, [N, N], None], ["+", INT, [N, X], None]),
        ("expressions", 0, ["var", INT, [], 0]),
        ("expressions", ["owner", BOOL, [X], 1], ["owner", BOOL, [X, X], 1]),
        ("expressions", ["owner", BOOL, [X], 1], ["owner", INT, [X], 1]),
        ("expressions", ["owner", BOOL, [X], 1], ["owner", BOOL, [X], None]),
        ("expressions", ["witness", INT, [ALL], 0], ["witness", INT, [SOME], 0]),
        ("expressions", ["witness", INT, [ALL], 0], ["choice", INT, [ALL], 0]),
        ("expressions", ["value", LOC, [], 4], ["element", LOC, [], 4]),
        ("expressions", ["value", LOC, [], 4], ["value", LOC, [X], 4]),
        ("expressions", ["value", LOC, [], 4], ["value", BOOL, [], 4]),
        ("expressions", ["value", LOC, [], 4], ["value", LOC, [], None]),
        ("assertions", ["exists", [1], 2], ["exists", [1], 0]),
        ("assertions", ["exists", [2], 3], ["exists", [2], 2]),
    ],
)
def test_a_row(key, good, bad):
    assert read(key, good).proof.roots == ()
    with pytest.raises(BadCertificate, match=key):
        read(key, bad)


def test_a_function_needs_no_body():
    assert read("functions", {"name": "g", "params": [], "sort": INT}).proof.roots == ()


def test_a_binder_may_not_enclose_a_free_variable_that_an_inner_one_would_capture():
    with pytest.raises(BadCertificate, match=r"assertions\[4\]"):
        read("assertions", ["sep", [0, 2]], ["exists", [3], 3])


def test_the_body_of_a_function_in_a_model_has_a_term():
    problem = read_problem("(declare-fun f (Int) Int) (check-sat)")
    tables = {"constants": [], "nil": [], "cells": [], "functions": [[0, []]], "unspecified": []}
    with pytest.raises(BadCertificate, match="the terms of a body"):
        read_model(tables, problem)


def test_an_ill_sorted_body_is_not_blamed_on_an_assertion():
    problem = read_problem("(declare-fun f (Int) Int) (assert true) (check-sat)")
    tables = {"constants": [], "nil": [], "cells": [], "unspecified": []}
    document = {"version": 3, "verdict": "sat", "functions": [[0, [["not", 1]]]], **tables}
    with pytest.raises(BadCertificate, match="not of its sort"):
        verify(problem, document, lambda locations: Checker("z3", locations))
