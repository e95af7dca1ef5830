"""What the rules for assertions rest on: weakening, simplifying, flattening and well-formedness."""

import pytest

from slsolver.kernel import connectives
from slsolver.kernel.check import check_proof
from slsolver.kernel.connectives import Denial, plainly_implies, premises_of
from slsolver.kernel.flattening import flattened
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.rewriting import Weakening, simplified, without
from slsolver.kernel.rules import Axiom
from slsolver.kernel.terms import assertions as a
from slsolver.kernel.terms.assertions import EMP, FALSE, TRUE, Definition, absent, negate, wand
from slsolver.kernel.terms.expressions import Apply, numeral, relation
from slsolver.kernel.terms.expressions import ClosedFunction as Function
from slsolver.kernel.terms.formulas import Constraint, Equal, Quantified, linear
from slsolver.kernel.terms.heaps import Atom, Cell, Predicate, SymbolicHeap
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Var
from slsolver.logic.budget import Budget
from slsolver.pure.solver import PureSolver
from tests.support.assertions import CELL, both, cell, check, either, justified, ls, sep
from tests.support.notation import CELLS, LOC, LS, formula, names, sequent

x, y, z, u, v, nil, n = names("x y z u v nil n")
A, B, C = ls(x, y), ls(y, z), ls(z, x)
OTHER = Sort("Other")
far = Var("far", OTHER)


def fact(text):
    return a.pure(formula(text))


def some(variable, body):
    return a.exists([variable], body)


@pytest.mark.parametrize(
    ("strong", "weak", "expected"),
    [
        (both(A, B, C), both(A, B), True),
        (both(A, C), both(A, B), False),
        (A, either(A, B), True),
        (A, either(B, C), False),
        (either(A, B), A, False),
        (sep(A, B), A, False),
        (sep(both(A, C), B), sep(A, B), True),
        (sep(A, C), sep(A, B), False),
        (sep(A, B, C), sep(A, B), False),
        (sep(A, B, C), sep(A, TRUE), True),
        (wand(either(A, B), both(B, C)), wand(A, B), True),
        (wand(A, B), wand(either(A, C), B), False),
        (wand(A, B), wand(A, C), False),
        (negate(sep(A, TRUE)), negate(sep(A, B)), True),
        (negate(sep(A, B)), negate(sep(A, TRUE)), False),
        (some(u, both(ls(x, u), B)), some(u, ls(x, u)), True),
        (some(u, ls(x, u)), some(u, ls(u, x)), False),
        (
            some(u, sep(ls(x, u), both(C, some(v, ls(v, u))))),
            some(v, sep(ls(x, a.bound(LOC, 1)), either(C, ls(v, v)))),
            False,
        ),
    ],
)
def test_weakening(strong, weak, expected):
    assert Weakening(Budget()).holds(strong, weak) is expected


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (both(absent(x), sep(cell(x, y), A)), FALSE),
        (both(fact("n=2"), either(fact("n<=1"), A)), both(fact("n=2"), A)),
        (both(absent(x), wand(cell(x, y), A)), None),
        (both(A, sep(A, B)), None),
        (both(fact("n<=2"), either(fact("n<=1"), A)), None),
        (both(fact("n=2"), either(fact("n<=m"), fact("x=y"), EMP)), None),
    ],
)
def test_simplifying(given, expected):
    """None is no change."""
    assert simplified(given, Budget())[0] is (expected or given)


def test_an_absence_is_used_under_a_negation():
    given = both(absent(x), negate(sep(cell(x, y), A)))
    assert simplified(given, Budget())[0] is absent(x)


def test_a_cell_says_nothing_of_another_sort():
    rest = without(absent(far), Atom(CELL, (x, y)), Budget())
    assert rest is both(negate(a.equal(x, nil)), absent(x), absent(far))


def test_exposing_covers_the_kinds_of_that_sort():
    kinds = (CELL, Cell("far", (OTHER, OTHER), None))
    found = premises_of(Denial(TRUE, kinds, PureSolver()), connectives.Expose((x,), ((u,),)), None)
    assert len(found) == 2


def test_the_part_that_is_replaced_keeps_its_cells():
    goal = Denial(sep(cell(x, y), B), (CELL,), PureSolver())
    step = connectives.Replace((), (goal.assertion.parts.index(cell(x, y)),), C)
    assert premises_of(goal, step, None)[0] == (both(cell(x, y), negate(C)), False)


def definition(params, body):
    defined = Definition("p", params)
    defined.body = body
    return a.of_atom(Atom(defined, tuple([x] * len(params))))


@pytest.mark.parametrize(
    ("assertion", "expected"),
    [
        (both(sep(A, TRUE, TRUE), negate(B)), "ls(x,y) * true |- ls(y,z)"),
        (both(A, negate(both(B, fact("x=z")))), "ls(x,y) |- ls(y,z) & x=z"),
        (both(A, negate(both(B, C))), "ls(x,y) |- false"),
        (sep(A, a.of_atom(Atom(LS, (y, z)), (cell(y, z),))), "ls(x,y) * true |- false"),
        (sep(A, definition((u,), EMP), negate(EMP)), "ls(x,y) * true |- false"),
    ],
)
def test_flattening_weakens_the_left_and_leaves_out_of_the_right(assertion, expected):
    assert flattened(assertion, Var.fresh) == sequent(expected)


ABSURD = both(sep(A, B), negate(sep(A, TRUE)))
CLASH = connectives.Clash(sep(A, TRUE))


def clash_beside(extra):
    return justified(both(ABSURD, extra), CLASH)


def hidden_definition():
    predicate = Predicate("q", (u,))
    predicate.cases = (SymbolicHeap((Atom(Definition("p", (u,)), (u,)),)),)
    return a.of_atom(Atom(predicate, (x,)))


def with_function():
    function = Function("f", (n,), INT)
    function.body = Apply("+", (Apply("call", (n,), INT, function), numeral(1)), INT)
    return a.pure(Constraint(relation("<=", Apply("call", (n,), INT, function), n), True))


BOUND = a.bound(LOC, 0)
MALFORMED = {
    "a bound variable is free": (ls(BOUND, z), "bound variable is free"),
    "a repeated parameter": (definition((u, u), EMP), "not distinct"),
    "nil as a parameter": (definition((nil,), EMP), "not distinct"),
    "a bound parameter": (definition((BOUND,), EMP), "not distinct"),
    "a hole that is a call": (a.of_atom(Atom(LS, (y, z)), (C,)), "hole"),
    "a cell of another kind": (a.of_atom(Atom(CELLS["=>"], (y, z))), "no such cell"),
    "a predicate calls a definition": (hidden_definition(), "no such cell"),
    "an ill-sorted call": (a.of_atom(Atom(LS, (y, n))), "wrong sorts"),
    "an absence as a fact": (
        a.pure(Quantified(True, (u,), formula("absent(u)"))),
        "not pure",
    ),
    "an ill-sorted fact": (a.pure(Equal(x, n, True)), "ill sorted"),
}


def test_the_well_formed_neighbours_are_accepted():
    for extra in (C, definition((u,), cell(u, nil)), with_function()):
        check(clash_beside(extra))


@pytest.mark.parametrize("name", MALFORMED)
def test_malformed(name):
    extra, complaint = MALFORMED[name]
    with pytest.raises(Rejected, match=complaint):
        check(clash_beside(extra))


def test_a_step_may_not_bring_in_a_recursive_function():
    with pytest.raises(Rejected, match="not the problem's"):
        check(justified(ABSURD, connectives.Cut(with_function())))


def test_each_premise_is_compared():
    with pytest.raises(Rejected, match="premises should be"):
        check(justified(C, connectives.Cut(TRUE), clash_beside(C)))
    with pytest.raises(Rejected, match="premises should be"):
        check(justified(both(ABSURD, C), CLASH, clash_beside(C)))


def test_a_flattened_sequent_goes_on_among_symbolic_heaps():
    root = justified(sep(cell(x, y), cell(x, z)), connectives.Flatten(()))
    proved = Node(flattened(sep(cell(x, y), cell(x, z)), Var.fresh))
    root.premises, proved.step = (proved,), Axiom()
    check(root)
    proved.step = connectives.Cut(TRUE)
    with pytest.raises(Rejected, match="not for symbolic heaps"):
        check(root)


def test_roots_of_both_kinds():
    plain = Node(sequent("x->y * x->y |- false"))
    plain.step = Axiom()
    roots = (plain, clash_beside(C))
    check_proof(Proof(roots, {}), [root.sequent for root in roots], PureSolver())


FLAG, NUMBER = Var("flag", BOOL), Var("number", INT)
KINDS = (CELL, Cell("at", (INT, INT), None), Cell("flagged", (BOOL, INT), None))


@pytest.mark.parametrize(
    ("address", "parts", "expected"),
    [
        (u, [], True),
        (u, [fact("u!=x"), fact("u!=nil")], True),
        (NUMBER, [negate(a.equal(NUMBER, n))], True),
        (u, [either(fact("u=x"), fact("u=y"))], False),
        (u, [fact("u!=x"), ls(u, x)], False),
        (u, [negate(absent(u))], False),
        (NUMBER, [a.pure(linear([(NUMBER, 1)], 0, "<="))], False),
        (far, [], False),
        (FLAG, [], False),
    ],
)
def test_a_heap_leaves_some_address_vacant(address, parts, expected):
    claim = some(address, both(absent(address), *parts))
    assert plainly_implies(Denial(TRUE, KINDS, PureSolver()), claim) is expected
