import pytest

import slsolver
from slsolver.kernel.facts import placed, preserved
from slsolver.kernel.terms.expressions import relation
from slsolver.kernel.terms.formulas import (
    FALSE,
    INSIDE,
    Constraint,
    Owner,
    Quantified,
    disjunction,
    linear,
)
from slsolver.pure.solver import PureSolver
from slsolver.translate.problem import Translator
from tests.support.notation import FULL, LEN, LOOP, LS, PAIR, define, formula, names

NEVER = define("never", "a", "E b. a->b * never(b)")
TWOS = define("twos", "a", "emp", "E b c. a->b * b->c * twos(c)")
LOOSE = define("loose", "a", "a->a * true")
GUARDED = define("guarded", "a b", "emp", "E c. a->c * guarded(c,b) & a!=b")
CALLER = define("caller", "a b", "full(a,b)")
[n] = names("n")


def size(predicate, constant, relation, modulus=0, others=()):
    """`size + others + constant R 0`."""
    return linear([(predicate.size, 1), *others], constant, relation, modulus)


TRUE_ONES = {
    "empty or rooted": (LS, formula("a=b | held(a)")),
    "rooted": (FULL, formula("held(a), a!=nil")),
    "the far end is outside": (GUARDED, formula("absent(b)")),
    "a bound": (LEN, formula("n>=0")),
    "the length is the size": (LEN, size(LEN, 0, "=", others=[(n, -1)])),
    "an exact size": (PAIR, size(PAIR, -2, "=")),
    "parity": (TWOS, size(TWOS, 0, "=", 2)),
    "no size is negative": (LOOSE, size(LOOSE, 0, "<=").negate()),
    "no base case": (NEVER, FALSE),
    "recursion that allocates nothing": (LOOP, formula("a=nil, absent(a)")),
}
FALSE_ONES = {
    "only of the base case": (LS, formula("a=b")),
    "only of the step": (LS, formula("held(a)")),
    "the far end may be inside": (FULL, formula("absent(b)")),
    "the far end may be outside": (FULL, formula("held(b)")),
    "a bound that the step breaks": (LEN, formula("n<=5")),
    "a size that is off by one": (LEN, size(LEN, -1, "=", others=[(n, -1)])),
    "the wrong parity": (TWOS, size(TWOS, 0, "=", 4)),
    "any heap has any size": (LOOSE, size(LOOSE, -1, "=")),
    "a variable of a case": (PAIR, formula("held(b)")),
    "a stranger": (LS, formula("x=y | x!=y")),
    "a base case beside a loop": (LOOP, FALSE),
}


@pytest.mark.parametrize("name", TRUE_ONES)
def test_preserved(name):
    assert preserved(*TRUE_ONES[name], {}, PureSolver())


@pytest.mark.parametrize("name", FALSE_ONES)
def test_not_preserved(name):
    assert not preserved(*FALSE_ONES[name], {}, PureSolver())


def test_a_callee_lends_its_invariant():
    rooted = formula("held(a)")
    assert preserved(CALLER, rooted, {FULL: rooted}, PureSolver())
    assert not preserved(CALLER, rooted, {}, PureSolver())


@pytest.mark.parametrize(("member", "is_true"), [("x", True), ("u", False)])
def test_a_footprint_is_allocated(member, is_true):
    problem = slsolver.parse_entailment(
        "p(x, F) |- emp",
        "data c { c next; } pred p(x, F) := x = nil & F = {}"
        f" \\/ (exists u, G. x->c{{u}} * p(u, G) & F = {{{member}}} + G);",
    )
    predicate = Translator().translate(problem).sequents[0].left.atoms[0].symbol
    element, whole = predicate.params[0].fresh(), predicate.params[1]
    outside = Constraint(relation("set.member", element, whole), False)
    claim = Quantified(False, (element,), disjunction([outside, Owner(element, INSIDE)]))
    assert preserved(predicate, claim, {}, PureSolver()) == is_true
    assert placed(claim, {}, 4).body.parts[1] == Owner(element, 4)
