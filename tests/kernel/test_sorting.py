"""Constraints that the theories must never be given, each beside one that they may."""

import pytest

from slsolver.kernel.sorting import is_well_sorted
from slsolver.kernel.terms.expressions import Apply, ClosedFunction, numeral, relation
from slsolver.kernel.terms.literals import spelled
from slsolver.kernel.terms.symbols import BAG, BOOL, INT, SET, Constructor, Sort, Var, applied
from tests.support.random_expressions import ELEMENT, END, LIST, MORE

n, m, flag, items = Var("n", INT), Var("m", INT), Var("flag", BOOL), Var("items", LIST)
SETS, BAGS = applied(SET, INT), applied(BAG, INT)
POSITIVE = relation("<", numeral(0), n)


def itself(term):
    return relation("=", term, term)


def calling(params, body, *args, sort=INT):
    function = ClosedFunction("f", params, INT)
    function.body = body
    return itself(Apply("call", args, sort, function))


def selecting(index, whole, sort):
    return itself(Apply("select", (whole,), sort, (MORE, index)))


def stranger():
    """It claims to build lists, but their sort does not know it."""
    impostor = object.__new__(Constructor)
    impostor.name, impostor.sort, impostor.fields = "other", LIST, ()
    return impostor


WELL_SORTED = [
    Apply("forall", (POSITIVE,), BOOL, (n, m)),
    relation("set.member", n, Var("s", SETS)),
    relation("and", flag, flag, flag),
    calling((n, m), Apply("+", (n, m), INT), m, n),
    selecting(0, items, INT),
    selecting(1, items, LIST),
    Apply("is", (items,), BOOL, END),
]
ILL_SORTED = {
    "no formula": Apply("+", (n, n), INT),
    "an operator with a value": Apply("not", (flag,), BOOL, n),
    "too many operands": relation("not", flag, flag),
    "too few operands": relation("<=", n),
    "a Boolean numeral": Apply("int", (), BOOL, 1),
    "a fraction": itself(Apply("int", (), INT, 0.5)),
    "a set's operator on a bag": relation("set.member", n, Var("b", BAGS)),
    "a quantified integer": Apply("forall", (n,), BOOL, (n,)),
    "a repeated binder": Apply("forall", (POSITIVE,), BOOL, (n, n)),
    "nil as a binder": Apply("forall", (POSITIVE,), BOOL, (ELEMENT.nil,)),
    "an argument of another sort": calling((n,), n, flag),
    "a body with a free variable": calling((n,), Apply("+", (n, m), INT), n),
    "a body of another sort": calling((n,), POSITIVE, n),
    "a repeated parameter": calling((n, n), n, n, m),
    "an unknown operator": Apply("owner", (n,), BOOL, 1),
    "a constructor of no sort": Apply("is", (items,), BOOL, stranger()),
    "a field past the last": selecting(2, items, LIST),
    "a field before the first": selecting(-1, items, LIST),
    "a field of another sort": selecting(0, items, LIST),
    "a tester on an integer": Apply("is", (n,), BOOL, END),
}


@pytest.mark.parametrize("formula", WELL_SORTED)
def test_well_sorted(formula):
    assert is_well_sorted(formula)


@pytest.mark.parametrize("name", ILL_SORTED)
def test_ill_sorted(name):
    assert not is_well_sorted(ILL_SORTED[name])


def test_an_element_of_a_sort_with_parameters_stays_a_value():
    assert spelled(3, Sort("Key", params=(INT,))).op == "value"
