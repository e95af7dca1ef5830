"""Every instance of every axiom is true of the values that the table of operators gives."""

from itertools import product
from random import Random

import pytest

from slsolver.kernel.pure import axioms
from slsolver.kernel.pure.axioms import TABLE, NoInstance, instance_of, rows_of
from slsolver.kernel.sorting import is_well_sorted
from slsolver.kernel.terms.expressions import Apply, numeral, relation
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import ARRAY, BAG, BOOL, INT, SEQUENCE, SET, Var, applied
from slsolver.kernel.terms.walks import subterms
from tests.support.random_expressions import (
    END,
    LIST,
    SORTS,
    TOTAL,
    Generator,
    World,
    call,
    construct,
    random_value,
)

SCHEMES = ("witness", "matching", "definition", "cases", "constructor", "select-const")


def instances_at_all_sorts(name):
    """At integers and at Booleans, since a finite sort has laws of its own."""
    for element in (INT, BOOL):
        collections = [applied(kind, element) for kind in (SET, BAG, SEQUENCE)]
        palette = {INT: None, element: None, applied(ARRAY, element, INT): None}
        for sorts in product([*palette, *collections], repeat=len(TABLE[name][0])):
            params = [Var("x", sort) for sort in sorts]
            try:
                yield params, instance_of(name, params)
            except NoInstance:
                continue


def counterexample(name):
    random, count = Random(name), 0
    for params, formula in instances_at_all_sorts(name):
        assert is_well_sorted(formula)
        for seed in range(120):
            stack = {param: random_value(param.sort, random) for param in params}
            if seed % 2:  # or the premise of an equation would seldom hold
                stack |= {
                    p: stack[q]
                    for p, q in zip(params[2:], params, strict=False)
                    if p.sort is q.sort
                }
            count += 1
            if not World(seed).value(formula, stack):
                return stack
    assert count, "it has no instance at all"
    return None


@pytest.mark.parametrize("name", TABLE)
def test_each_row_is_true(name):
    assert counterexample(name) is None


@pytest.mark.parametrize(
    "row",
    [
        "(wrong (a b) (= (set.card (set.union a b)) (+ (set.card a) (set.card b))))",
        "(wrong (s i) (= (seq.nth (seq.rev s) i) (seq.nth s (- (seq.len s) 1 i))))",
        "(wrong (s t) (= (= s t) (every i s (=> (within i s) (= (seq.nth s i) (seq.nth t i))))))",
        "(wrong (m n) (= m (+ (* n (div m n)) (mod m n))))",
        "(wrong (x n) (= (bag.card (bag.make x n)) n))",
    ],
)
def test_a_row_that_is_nearly_true_would_be_found(monkeypatch, row):
    [[name, params, formula]] = rows_of(row)
    monkeypatch.setitem(axioms.TABLE, name, (params, formula))
    assert counterexample(name) is not None


def applications(generator, term):
    """Names and arguments, most of which do not fit."""
    yield from [(name, [term]) for name in SCHEMES]
    if term.op == "forall":
        yield (
            "instance",
            [term, *[generator.random.choice(generator.variables) for _ in term.value]],
        )
    for other in subterms([term])[:6]:
        yield "rearrange", [term, other]
    if len(term.args) == 2 and term.args[0].sort is term.args[1].sort:
        yield "rearrange", [term, Apply(term.op, term.args[::-1], term.sort, term.value)]
        yield (
            "rearrange",
            [Apply(term.op, (term.args[0],) * 2, term.sort, term.value), term.args[0]],
        )


def test_each_scheme_is_true():
    used = set()
    for theory, seed in product(SORTS, range(15)):
        generator, world = Generator(theory, seed), World(seed)
        stacks = [generator.stack(), generator.stack()]
        for term in subterms([generator.term(BOOL, 3), generator.quantified(2, ())]):
            for name, args in applications(generator, term):
                try:
                    formula = instance_of(name, args)
                except NoInstance:
                    continue
                if stacks[0].keys() >= set(formula.variables):
                    used.add(name)
                    assert all(world.value(formula, stack) for stack in stacks), (name, args)
    assert used == {*SCHEMES, "instance", "rearrange"}


n, m, p = Var("n", INT), Var("m", INT), Var("p", BOOL)
A, B = (Var(name, applied(SET, INT)) for name in "AB")
S, T = (Var(name, applied(SEQUENCE, INT)) for name in "ST")
M = Var("M", applied(BAG, INT))
ROW = Var("row", applied(ARRAY, INT, INT))
EVERY = Apply("forall", (relation("<=", n, m),), BOOL, (n,))
SOME = Apply("exists", EVERY.args, BOOL, (n,))


def joined(op, left, right):
    return Apply(op, (left, right), left.sort)


def read(array):
    return Apply("array.select", (array, n), INT)


@pytest.mark.parametrize(
    ("name", "args", "expected"),
    [
        ("instance", [EVERY, m], "(or (not (forall [n] (<= n m))) (<= m m))"),
        (
            "select-const",
            [read(Apply("array.const", (m,), ROW.sort))],
            "(= (array.select (array.const m) n) m)",
        ),
        (
            "rearrange",
            [joined("set.union", A, Apply("set.empty", (), A.sort)), A],
            "(= (set.union A set.empty) A)",
        ),
        ("card", [A], "(and (<= 0 (set.card A)) (= (= (set.card A) 0) (= A set.empty)))"),
    ],
)
def test_what_an_instance_says(name, args, expected):
    assert (
        "".join(part.lstrip("0123456789") for part in repr(instance_of(name, args)).split("#"))
        == expected
    )


@pytest.mark.parametrize(
    ("name", "args"),
    [
        ("unheard-of", [n]),
        ("witness", []),
        ("member-union", [n, A]),
        ("member-union", [p, A, B]),
        ("set-equal", [n, m]),
        ("member-empty", [n, n]),
        ("instance", [EVERY]),
        ("instance", [EVERY, p]),
        ("instance", [SOME, m]),
        ("witness", [SOME]),
        ("matching", [n]),
        ("definition", [n]),
        ("definition", [call(Function("f", (n,), INT), m)]),
        ("cases", [n]),
        ("constructor", [call(TOTAL, construct(END))]),
        ("constructor", [Var("items", LIST)]),
        ("select-const", [read(ROW)]),
        (
            "select-const",
            [Apply("array.store", (Apply("array.const", (m,), ROW.sort), n, n), ROW.sort)],
        ),
        ("rearrange", [joined("seq.++", S, T), joined("seq.++", T, S)]),
        ("rearrange", [joined("bag.union_disjoint", M, M), M]),
        ("rearrange", [joined("set.minus", A, B), joined("set.minus", B, A)]),
        ("rearrange", [joined("set.union", A, B), joined("set.inter", A, B)]),
        ("rearrange", [joined("set.union", A, A)]),
        (
            "rearrange",
            [
                joined("set.union", *[Apply("set.empty", (), A.sort)] * 2),
                Apply("set.empty", (), applied(SET, BOOL)),
            ],
        ),
        ("euclid", [numeral(1), p]),
    ],
)
def test_arguments_that_do_not_fit_give_no_instance(name, args):
    with pytest.raises(NoInstance):
        instance_of(name, args)
