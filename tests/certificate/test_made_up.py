"""Certificates that no solver wrote, each of which says that `(assert true)` has no model.

Most make up a predicate `P := emp`, whose invariant is `size = 0`. The facts of `P |- ...` then
speak of the numbered variable 0, which must not stand for anything else.
"""

import pytest

from slsolver.kernel.certificate.fields import BadCertificate
from slsolver.kernel.pure.checker import Checker
from slsolver.kernel.reader import read_problem
from slsolver.kernel.verify import FORMAT, VERSION, verify

INT, BOOL = 0, 1
JUNK, P = [0], [1]
SYMBOLS = [
    {"kind": "junk"},
    {"kind": "predicate", "name": "P", "params": [], "size": 0, "cases": [0], "invariant": 0},
]
SIZE, NUMBERED = ["size", INT], ["b", INT, 0]
TABLES = ("variables", "functions", "expressions", "formulas")


def heap(*atoms, pure=(), bound=()):
    return {"atoms": list(atoms), "pure": list(pure), "bound": list(bound)}


def step(left, right, rule, *premises, **fields):
    return {"sequent": [left, right], "rule": rule, "premises": list(premises), **fields}


def cite(left, atoms, fresh, *premises):
    fields = {"renaming": [], "atoms": atoms, "fresh": fresh, "shrinks": False}
    return step(left, [], "Hypothesis", *premises, **fields)


def has_value(variable, number):
    return ["=", [[variable, 1]], -number, 0]


def tables(**given):
    return {"sorts": ["Int", ["Bool"]], **{key: [] for key in TABLES}, **given}


def refuting_p(heaps, steps, **given):
    """Step 4, the first of these, must show `P |- false`. The first of these heaps is number 4."""
    opening = [
        cite(1, [], [[]], 1, 3),
        step(0, [2], "Unfold", 2, atom=0, case=0, fresh=[]),
        step(0, [0], "Axiom"),
        cite(3, [1], [], 4),
    ]
    heaps = [heap(), heap(JUNK), heap(P), heap(JUNK, P), *heaps]
    return tables(symbols=SYMBOLS, heaps=heaps, steps=opening + steps, **given)


def at_once(**given):
    return tables(symbols=SYMBOLS[:1], heaps=[heap(JUNK)], steps=[step(0, [], "Axiom")], **given)


FORGERIES = {
    "an induction on the size of an atom": (
        "ValueInduction",
        refuting_p(
            [heap(P, pure=[1])],
            [step(2, [], "ValueInduction", 5, law=1, variable=0), step(4, [], "Axiom")],
            variables=[SIZE, ["n", INT]],
            expressions=[
                1,
                ["int", INT, [], 0],
                ["=", BOOL, [0, 1], None],
                ["forall", BOOL, [2], [1]],
            ],
            formulas=[has_value(0, 0), ["holds", 3]],
        ),
    ),
    "a witness that is the size of an atom": (
        "an existential is a numbered variable",
        refuting_p(
            [heap(pure=[2], bound=[1]), heap(pure=[1], bound=[1]), heap(pure=[2])],
            [
                cite(2, [0], [[0]], 5, 7),
                step(2, [4], "Witness", 6, renaming=[], pure=[1], bound=[1]),
                step(2, [5], "Axiom"),
                step(6, [], "Axiom"),
            ],
            variables=[SIZE, NUMBERED],
            formulas=[has_value(0, 0), has_value(1, 1), ["or"]],
        ),
    ),
    "a recursive datatype with two values": (
        "contains itself",
        at_once(
            sorts=[
                "Int",
                ["datatype", "Unit", [["unit"]]],
                ["datatype", "D", [["leaf"], ["node", ["children", 3]]]],
                ["Array", 2, 1],
            ]
        ),
    ),
    "a step about a term of 2^40 operands": (
        r"\.\.\.",
        tables(
            expressions=[
                ["true", BOOL, [], None],
                *[["and", BOOL, [n, n], None] for n in range(40)],
            ],
            formulas=[["holds", 40]],
            symbols=SYMBOLS[:1],
            heaps=[heap(JUNK)],
            steps=[step(0, [], "Case", 0, formula=0)],
        ),
    ),
    "a predicate that is an integer": (
        "a body of the function's sort",
        at_once(
            refutations=tables(
                functions=[{"name": "f", "params": [], "sort": BOOL, "body": 0}],
                expressions=[["int", INT, [], 0], ["call", BOOL, [], 0]],
                formulas=[["holds", 1]],
                queries=[{"formulas": [0], "instances": [["definition", [1]]]}],
            )
        ),
    ),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_it_is_rejected(name):
    complaint, given = FORGERIES[name]
    head = {"format": FORMAT, "version": VERSION, "verdict": "unsat"}
    document = head | {"assertions": [], "kinds": [], "roots": [0]} | given
    with pytest.raises(BadCertificate, match=complaint):
        verify(
            read_problem("(assert true) (check-sat)"), document, lambda sorts: Checker("z3", sorts)
        )
