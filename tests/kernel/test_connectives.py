"""The rules for assertions: each side condition, and random steps against brute force."""

import os
from functools import cache
from itertools import combinations, product
from random import Random

import pytest

from slsolver.kernel import connectives
from slsolver.kernel.connectives import RULES, Denial, premises_of
from slsolver.kernel.proof import Node
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.rules import Axiom
from slsolver.kernel.terms import assertions as a
from slsolver.kernel.terms.assertions import EMP, TRUE, Definition, absent, negate, wand
from slsolver.kernel.terms.formulas import holds
from slsolver.kernel.terms.heaps import Atom, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.pure.solver import PureSolver
from tests.support.assertions import CELL, about, both, cell, check, either, justified, ls, sep
from tests.support.notation import LOC, names, sequent

x, y, z, u, v, nil, n = names("x y z u v nil n")
ACCEPTED_STEPS = int(os.environ.get("KERNEL_STEPS", "25"))


def apply(goal, step, first=TRUE):
    first = first if isinstance(first, Sequent) else about(first)
    return premises_of(Denial(goal, (CELL,), PureSolver()), step, first)


SOME_CELL = a.exists([u], cell(x, u))
TRAVERSAL = sep(cell(x, y), wand(cell(x, y), ls(z, nil)))
DENIED_WAND = both(cell(x, y), negate(wand(ls(y, nil), ls(x, nil))))
ENTAILMENT = both(ls(x, y), negate(SOME_CELL))
BOUND = a.bound(LOC, 0)

ACCEPTED = [
    (both(cell(x, y), negate(either(cell(x, y), EMP))), connectives.Clash(cell(x, y)), []),
    (ls(x, y), connectives.Cut(EMP), [both(ls(x, y), EMP), both(ls(x, y), negate(EMP))]),
    (either(ls(x, y), cell(x, z)), connectives.Split((), ()), [ls(x, y), cell(x, z)]),
    (SOME_CELL, connectives.Split((), (v,)), [cell(x, v)]),
    (negate(SOME_CELL), connectives.Instantiate((), y), [negate(cell(x, y))]),
    (wand(cell(nil, y), ls(x, y)), connectives.Cut(TRUE), [TRUE]),
    (
        ls(x, y),
        connectives.Expand(()),
        [either(both(a.equal(x, y), EMP), a.exists([u], sep(cell(x, u), ls(u, y))))],
    ),
    (
        sep(ls(x, y), ls(y, z)),
        connectives.Replace((), (0,), cell(x, y)),
        [both(ls(x, y), negate(cell(x, y))), sep(cell(x, y), ls(y, z))],
    ),
    (TRAVERSAL, connectives.ApplyWand((), 1, (0,)), [ls(z, nil)]),
    (
        DENIED_WAND,
        connectives.Extend(1),
        [both(sep(cell(x, y), ls(y, nil)), negate(ls(x, nil)))],
    ),
]

REJECTED = {
    "clash: only one side follows": (cell(x, y), connectives.Clash(cell(x, y)), "plainly"),
    "clash: a bound variable": (cell(x, y), connectives.Clash(cell(BOUND, y)), "bound variable"),
    "cut: a bound variable": (cell(x, y), connectives.Cut(cell(BOUND, y)), "bound variable"),
    "split: no choice": (cell(x, y), connectives.Split((), ()), "no choice"),
    "split: under a negation": (negate(SOME_CELL), connectives.Split((0,), (v,)), "leaves"),
    "split: in an antecedent": (
        wand(either(EMP, ls(x, y)), EMP),
        connectives.Split((0,), ()),
        "leaves",
    ),
    "split: no such part": (TRAVERSAL, connectives.Split((2,), ()), "no such position"),
    "split: an old witness": (SOME_CELL, connectives.Split((), (x,)), "not new"),
    "split: nil as the witness": (SOME_CELL, connectives.Split((), (nil,)), "not new"),
    "split: a witness of another sort": (SOME_CELL, connectives.Split((), (n,)), "wrong new"),
    "split: a bound witness": (SOME_CELL, connectives.Split((), (BOUND,)), "bound variable"),
    "instantiate: an existential": (SOME_CELL, connectives.Instantiate((), y), "not universal"),
    "instantiate: another sort": (
        negate(SOME_CELL),
        connectives.Instantiate((), n),
        "another sort",
    ),
    "instantiate: a bound value": (
        negate(SOME_CELL),
        connectives.Instantiate((), BOUND),
        "bound var",
    ),
    "expand: a cell": (cell(x, y), connectives.Expand(()), "neither"),
    "expose: two addresses": (TRUE, connectives.Expose((x, y), ((),)), "several"),
    "expose: a kind is left out": (TRUE, connectives.Expose((x,), ()), "not every kind"),
    "expose: an old content": (ls(x, y), connectives.Expose((x,), ((y,),)), "not new"),
    "expose: the address as content": (TRUE, connectives.Expose((x,), ((x,),)), "not new"),
    "expose: one variable twice": (TRUE, connectives.Expose((), ((u, u),)), "not new"),
    "expose: a bound address": (TRUE, connectives.Expose((BOUND,), ((u,),)), "bound variable"),
    "replace: an operand twice": (TRAVERSAL, connectives.Replace((), (0, 0), EMP), "twice"),
    "replace: a bound variable": (
        TRAVERSAL,
        connectives.Replace((), (0,), ls(BOUND, x)),
        "bound var",
    ),
    "apply: no wand": (TRAVERSAL, connectives.ApplyWand((), 0, (1,)), "not a wand"),
    "apply: the wand to itself": (TRAVERSAL, connectives.ApplyWand((), 1, (1,)), "twice"),
    "extend: no wand is denied": (DENIED_WAND, connectives.Extend(0), "does not deny"),
    "extend: an asserted wand": (wand(ls(x, y), ls(z, y)), connectives.Extend(0), "does not deny"),
    "flatten: too few variables": (ENTAILMENT, connectives.Flatten(()), "wrong new"),
    "flatten: too many": (ENTAILMENT, connectives.Flatten((u, v)), "wrong new"),
    "flatten: an old variable": (ENTAILMENT, connectives.Flatten((y,)), "not new"),
    "a rule for symbolic heaps": (EMP, Axiom(), "for symbolic heaps"),
}


@pytest.mark.parametrize(("goal", "step", "premises"), ACCEPTED, ids=lambda it: type(it).__name__)
def test_accepted(goal, step, premises):
    assert apply(goal, step) == [(premise, False) for premise in premises]


@pytest.mark.parametrize("name", REJECTED)
def test_rejected(name):
    goal, step, complaint = REJECTED[name]
    with pytest.raises(Rejected, match=complaint):
        apply(goal, step)


def test_only_the_premise_without_the_cell_is_strict():
    found = apply(either(EMP, SOME_CELL), connectives.Expose((x,), ((v,),)))
    assert [is_strict for _, is_strict in found] == [False, True]


def test_flattening_puts_what_is_denied_on_the_right():
    assert apply(ENTAILMENT, connectives.Flatten((v,))) == [
        (sequent("ls(x,y) |- E v. x->v"), False)
    ]


def test_an_instance_may_rename_and_weaken():
    goal, lemma = both(ls(x, y), negate(a.equal(x, y)), negate(EMP)), both(ls(u, v), negate(EMP))
    [(premise, is_strict)] = apply(goal, connectives.Instance({u: x, v: y}), lemma)
    assert (premise.left.atoms[0].symbol.assertion, is_strict) == (lemma, False)


@pytest.mark.parametrize(
    ("renaming", "lemma", "complaint"),
    [
        ({u: y, v: x}, ls(u, v), "no instance"),
        ({u: x, v: y}, both(ls(u, v), negate(EMP)), "no instance"),
        ({u: x, v: y}, both(ls(u, v), negate(a.equal(u, v))), "no instance"),
        ({u: x, v: y}, both(ls(u, v), negate(a.equal(u, nil))), "no instance"),
        ({u: x, nil: y}, ls(u, nil), "nil is replaced"),
        ({u: x, v: BOUND}, ls(u, v), "bound variable"),
        ({}, sequent("ls(x,y) |- false"), "not an assertion"),
    ],
)
def test_no_instance(renaming, lemma, complaint):
    with pytest.raises(Rejected, match=complaint):
        apply(ls(x, y), connectives.Instance(renaming), lemma)


def test_a_cycle_on_which_nothing_shrinks():
    root = justified(ls(x, y), connectives.Instance({}))
    root.premises = (root,)
    with pytest.raises(Rejected, match="cycle"):
        check(root)


def test_the_heap_may_not_grow_on_a_cycle():
    goal = negate(wand(TRUE, negate(TRUE)))
    [(premise, _)] = apply(goal, connectives.Extend(0))
    root = justified(goal, connectives.Extend(0), justified(premise, connectives.Instance({})))
    root.premises[0].premises = (root,)
    with pytest.raises(Rejected, match="grows on a cycle"):
        check(root)


def test_a_premise_must_be_the_one_that_the_rule_gives():
    with pytest.raises(Rejected, match="premises should be"):
        check(justified(ls(x, y), connectives.Cut(TRUE)))


def test_the_kinds_of_cell_stay_the_same():
    fewer = justified(negate(EMP), connectives.Expose((), ()), kinds=())
    with pytest.raises(Rejected, match="kinds of cell"):
        check(justified(negate(EMP), connectives.Instance({}), fewer))


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        (negate, "no fixed point"),
        (lambda call: wand(call, EMP), "no fixed point"),
        (lambda call: sep(cell(y, u), call), "free variable"),
    ],
)
def test_a_definition_must_have_a_meaning(body, complaint):
    definition = Definition("p", (u,))
    definition.body = body(a.of_atom(Atom(definition, (u,))))
    with pytest.raises(Rejected, match=complaint):
        check(justified(a.of_atom(Atom(definition, (x,))), connectives.Cut(TRUE)))


def test_an_assertion_stands_alone():
    alone = about(ls(x, y))
    root = Node(Sequent(alone.left, (SymbolicHeap(()),)))
    root.step = connectives.Cut(TRUE)
    with pytest.raises(Rejected, match="not alone"):
        check(root)


# Brute force, over three locations besides nil. Each rule is sound over any number of them.

LOCATIONS = range(4)
HEAPS = [
    frozenset(zip(addresses, contents, strict=True))
    for size in range(4)
    for addresses in combinations(LOCATIONS[1:], size)
    for contents in product(LOCATIONS, repeat=size)
]


def is_segment(at, end, cells):
    successors = dict(cells)
    while at in successors:
        at = successors.pop(at)
    return at == end and not successors


def joined(first, second):
    return first | second if dict(first).keys().isdisjoint(dict(second)) else None


def truth(part, stack, cells):
    return _truth(part, tuple([(w, stack[w]) for w in sorted(part.variables, key=id)]), cells)


@cache
def _truth(part, values, cells):
    stack, op, parts = {nil: 0, **dict(values)}, part.op, part.parts
    if op in ("pure", "absent"):
        return holds(part.value, stack) if op == "pure" else stack[part.value] not in dict(cells)
    if op in ("emp", "cell"):
        return cells == ({tuple(map(stack.get, part.value.args))} if op == "cell" else set())
    if op == "call":
        for hole in parts:
            at, to = map(stack.get, hole.value.args)
            if not at or (cells := joined(cells, {(at, to)})) is None:
                return False
        return is_segment(*map(stack.get, part.value.args), cells)
    if op in ("and", "or"):
        return (all if op == "and" else any)(truth(p, stack, cells) for p in parts)
    if op == "not":
        return not truth(parts[0], stack, cells)
    if op == "exists":
        return any(truth(parts[0], stack | {part.value: at}, cells) for at in LOCATIONS)
    if op == "sep":
        return is_split(parts, stack, cells)
    wholes = [(more, joined(cells, more)) for more in HEAPS]
    return all(
        truth(parts[1], stack, whole)
        for more, whole in wholes
        if whole is not None and truth(parts[0], stack, more)
    )


def is_split(parts, stack, cells):
    if not parts:
        return not cells
    shares = [frozenset(c) for size in range(len(cells) + 1) for c in combinations(cells, size)]
    return any(truth(parts[0], stack, s) and is_split(parts[1:], stack, cells - s) for s in shares)


def smallest_model(assertion):
    """The number of its cells, or None."""
    free = [variable for variable in assertion.variables if not variable.is_nil]
    for cells in HEAPS:
        for values in product(LOCATIONS, repeat=len(free)):
            if truth(assertion, {nil: 0, **dict(zip(free, values, strict=True))}, cells):
                return len(cells)
    return None


def random_assertion(random, depth, scope=(x, y, x, y, nil)):
    def part():
        return random_assertion(random, depth - 1, scope)

    p, q = random.choice(scope), random.choice(scope)
    if depth <= 0 or random.random() < 0.15:
        leaves = [cell(p, q), cell(p, q), ls(p, q), ls(p, q), EMP, TRUE, absent(p), a.equal(p, q)]
        return random.choice(leaves)
    kind = random.choice(["sep", "sep", "and", "and", "or", "not", "not", "wand", "exists"])
    if kind == "exists":
        new = Var("w", LOC)
        return a.exists([new], random_assertion(random, depth - 1, (*scope, new, new)))
    connective = {"sep": sep, "and": both, "or": either, "wand": wand}.get(kind)
    return connective(part(), part()) if connective else negate(part())


def random_step(random, kind):
    path = tuple([random.randrange(2) for _ in range(random.choice([0, 0, 1, 1, 2]))])
    operands = tuple(random.sample(range(3), random.randrange(3)))
    variable, other = random.choice([x, y, nil, u]), random_assertion(random, 1)
    arguments = {
        connectives.Clash: (other,),
        connectives.Cut: (other,),
        connectives.Split: (path, random.choice([(), (u,), (x,)])),
        connectives.Instantiate: (path, variable),
        connectives.Expand: (path,),
        connectives.Expose: random.choice(
            [((variable,), ((v,),)), ((), ((u, v),)), ((x,), ((y,),))]
        ),
        connectives.Replace: (path, operands, other),
        connectives.ApplyWand: (path, random.randrange(2), operands),
        connectives.Extend: (random.randrange(2),),
        connectives.Instance: (random.choice([{}, {x: y}, {x: y, y: x}, {y: nil}]),),
    }
    return kind(*arguments[kind])


@pytest.mark.parametrize("kind", [k for k in RULES if k is not connectives.Flatten], ids=str)
def test_a_model_passes_to_a_premise(kind):
    """On a heap that is no larger, or smaller if the premise is strict. Only `Extend` grows it."""
    random, accepted = Random(kind.__name__), 0
    while accepted < ACCEPTED_STEPS:
        goal, lemma = random_assertion(random, 3), random_assertion(random, 1)
        try:
            premises = apply(goal, step := random_step(random, kind), lemma)
        except Rejected:
            continue
        accepted += 1
        if (size := smallest_model(goal)) is not None:
            found = [(lemma if kind is connectives.Instance else p, less) for p, less in premises]
            sizes = [m + less for p, less in found if (m := smallest_model(p)) is not None]
            assert sizes, (goal, vars_of(step))
            assert kind is connectives.Extend or min(sizes) <= size, (goal, vars_of(step))


def vars_of(step):
    return {name: getattr(step, name) for name in step.__slots__}


def test_the_brute_force_knows_the_connectives():
    assert smallest_model(both(cell(x, y), ls(y, x), negate(a.equal(x, y)))) is None
    assert smallest_model(sep(negate(EMP), negate(EMP))) == 2
    assert smallest_model(both(EMP, wand(cell(x, y), EMP), negate(a.equal(x, nil)))) is None
