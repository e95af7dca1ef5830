"""Whole proofs: the cycle condition, well-formed sequents and definitions, and invariants."""

from fractions import Fraction

import pytest

from slsolver.kernel import rules
from slsolver.kernel.check import check_proof
from slsolver.kernel.conclusions import Conclusion
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.rules import Axiom, premises_of
from slsolver.kernel.terms.expressions import Apply, ClosedFunction, relation
from slsolver.kernel.terms.formulas import (
    Constraint,
    Equal,
    Junction,
    Linear,
    Owner,
    Quantified,
    absent,
    linear,
)
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var, bound
from slsolver.kernel.well_formed import check_definition, check_sequent
from slsolver.pure.solver import PureSolver
from tests.support.notation import (
    FULL,
    LOC,
    LS,
    define,
    formula,
    heap,
    names,
    renaming,
    sequent,
)

a, x, y, u, n = names("a x y u n")


def goal(text):
    return Node(sequent(text))


def prove(node, step, cites=None, invariants=None):
    """Justify a node, and return the new nodes among its premises."""
    conclusion = Conclusion(node.sequent, invariants or {}, PureSolver())
    needed = premises_of(conclusion, step, cites and cites.sequent)
    new = [Node(premise) for premise, _ in needed[bool(cites) :]]
    node.step, node.premises = step, (cites, *new) if cites else tuple(new)
    return new


def chain(node, *sequence):
    """Steps with one premise each, and then an axiom."""
    for step in sequence:
        [node] = prove(node, step)
    node.step = Axiom()


def check(root, invariants=None):
    check_proof(Proof((root,), invariants or {}), [root.sequent], PureSolver())


def cite(replace, atoms, shrinks, disjuncts=1):
    return rules.Hypothesis(renaming(replace), tuple(atoms), ((),) * disjuncts, shrinks)


def frame_all(count):
    return rules.Frame(tuple(range(count)), tuple(range(count)), (), False)


def widening(shrinks=True):
    """full(x,y) |- ls(x,y), by induction."""
    root = goal("full(x,y) |- ls(x,y)")
    base, step = prove(root, rules.Induct(0, ((), names("u"))))
    chain(base, rules.Unfold(0, 1, names("v")), rules.Unfold(1, 0, ()), frame_all(1))
    [rest] = prove(step, cite("x:u", [1], shrinks), cites=root)
    chain(rest, rules.Unfold(0, 1, names("v")), frame_all(2))
    return root


def test_induction_is_accepted():
    root = widening()
    check(root)
    assert root.premises[1].premises[0] is root


def test_without_its_strict_edge_the_same_cycle_is_an_induction_on_the_derivation():
    check(widening(shrinks=False))


def test_a_goal_is_not_its_own_hypothesis():
    root = goal("x->y |- false")
    prove(root, cite("", [0], False, disjuncts=0), cites=root)
    with pytest.raises(Rejected, match="cycle"):
        check(root)


def test_unfolding_alone_is_no_progress():
    root = goal("loop(x) |- false")
    _, base = prove(root, rules.Induct(0, ((), ())))
    root.premises = (root, base)
    prove(base, cite("", [], False, disjuncts=0), cites=base)
    with pytest.raises(Rejected, match="cycle"):
        check(root)


def test_a_strict_edge_on_another_cycle_does_not_help():
    root = goal("x->y * true |- false")
    yes, no = prove(root, rules.Case(formula("x=y")))
    anything = goal("true |- false")
    prove(yes, cite("", [1], True, disjuncts=0), cites=anything)
    prove(no, cite("", [0, 1], False, disjuncts=0), cites=root)
    prove(anything, cite("", [0], False, disjuncts=0), cites=anything)
    with pytest.raises(Rejected, match="cycle"):
        check(root)


def test_two_lemmas_do_not_prove_each_other():
    first, second = goal("ls(x,y) |- false"), goal("ls(a,b) |- false")
    prove(first, cite("a:x b:y", [0], False, disjuncts=0), cites=second)
    prove(second, cite("x:a y:b", [0], False, disjuncts=0), cites=first)
    with pytest.raises(Rejected, match="cycle"):
        check(first)


def test_a_rewrite_is_not_its_own_lemma():
    root = goal("ls(x,y) |- full(x,y)")
    [rest] = prove(root, rules.Rewrite({}, 0), cites=root)
    chain(rest, frame_all(1))
    with pytest.raises(Rejected, match="cycle"):
        check(root)


def test_a_result_falls_with_the_hypothesis_that_it_rested_on():
    root, lemma = goal("full(a,b) |- ls(a,b)"), widening()
    [rest] = prove(root, cite("x:a y:b", [0], False), cites=lemma)
    chain(rest, frame_all(1))
    check(root)
    lemma.premises[0].step = None
    with pytest.raises(Rejected, match="nothing justifies"):
        check(root)


def test_a_proof_is_of_its_own_problem():
    proof = Proof((widening(),), {})
    for others in (["ls(x,y) |- full(x,y)"], ["full(x,y) |- ls(x,y)", "emp |- false"]):
        with pytest.raises(Rejected, match="another problem"):
            check_proof(proof, [sequent(text) for text in others], PureSolver())


@pytest.mark.parametrize("kept", [slice(0, 1), slice(1, 2), slice(None, None, -1)])
def test_the_premises_are_those_of_the_rule(kept):
    root = widening()
    root.premises = root.premises[kept]
    with pytest.raises(Rejected, match=r"step 0 \(Induct\): the premises should be"):
        check(root)


def test_a_framed_address_stays_apart_only_if_that_is_kept():
    for kept, accepted in (((formula("x!=nil"),), True), ((), False)):
        root = goal("x->y |- x->y & x!=nil")
        chain(root, rules.Frame((0,), (0,), kept, True))
        if accepted:
            check(root)
        else:
            with pytest.raises(Rejected, match="does not follow"):
                check(root)


@pytest.mark.parametrize(
    ("conclusion", "step"),
    [
        ("ls(x,y) |- E u. ls(x,u)", rules.Induct(0, ((), (u,)))),
        ("emp |- E u. emp & u=x", rules.Case(formula("u=x"))),
        ("emp |- E u. emp & u=y", rules.Weaken({}, (formula("u=y"),))),
    ],
)
def test_a_binder_is_not_captured(conclusion, step):
    root = goal(conclusion)
    for premise in prove(root, step):
        premise.step = Axiom()
    with pytest.raises(Rejected, match="both free and bound"):
        check(root)


def test_a_witness_is_not_a_variable_introduced_later():
    """`exists u. forall v` does not follow from `forall v. exists u`."""
    root = goal("full(x,y) |- E u. x->u * true")
    [chosen] = prove(root, rules.Witness(renaming("u:v"), (), ()))
    with pytest.raises(Rejected, match="not new"):
        prove(chosen, rules.Induct(0, ((), names("v"))))


def test_a_split_at_a_fraction_would_skip_an_integer():
    root = goal("emp & n=0 |- false")
    for premise in prove(root, rules.Case(linear([(n, 1)], Fraction(1, 2), "<="))):
        premise.step = Axiom()
    with pytest.raises(Rejected, match="no integer"):
        check(root)


def test_a_second_nil_is_no_new_variable():
    with pytest.raises(Rejected, match="not new"):
        prove(goal("pair(x) |- false"), rules.Induct(0, ((Var("nil", LOC, is_nil=True), u),)))


ABSURD = heap("x->y * x->y")  # from which an axiom proves whatever is well formed


def on_the_left(*formulas):
    return Sequent(SymbolicHeap(ABSURD.atoms, formulas), ())


def on_the_right(*formulas, atoms=(), bound=()):
    return Sequent(ABSURD, (SymbolicHeap(atoms, formulas, bound),))


def calling(params, *cases, size=n):
    predicate = Predicate("p", params)
    predicate.size = size
    predicate.cases = cases
    return on_the_right(atoms=(Atom(predicate, params),))


MALFORMED = {
    "a left binder": (Sequent(heap("E u. u->u * u->u"), ()), "left side binds"),
    "free and bound": (on_the_right(bound=(x,)), "both free and bound"),
    "free in another disjunct": (
        sequent("x->y * x->y |- E u. u->u OR u->u"), "both free and bound",
    ),
    "a repeated binder": (on_the_right(bound=(u, u)), "binders are not distinct"),
    "nil as a binder": (on_the_right(bound=(LOC.nil,)), "binders are not distinct"),
    "an integer for a location": (on_the_right(atoms=(Atom(LS, (x, n)),)), "wrong sorts"),
    "too few arguments": (on_the_right(atoms=(Atom(LS, (x,)),)), "wrong sorts"),
    "equal across sorts": (on_the_left(Equal(x, n, True)), "ill sorted"),
    "equal across sorts, turned round": (on_the_left(Equal(n, x, True)), "ill sorted"),
    "equal on integers": (on_the_left(Equal(n, n.fresh(), True)), "ill sorted"),
    "arithmetic on locations": (on_the_left(Linear(((x, 1),), 0, "<=", 0)), "ill sorted"),
    "a strict inequality": (on_the_left(Linear(((n, 1),), 0, "<", 0)), "no such relation"),
    "an order with a modulus": (on_the_left(Linear(((n, 1),), 0, "<=", 2)), "no such relation"),
    "a negative modulus": (on_the_left(Linear(((n, 1),), 0, "=", -2)), "no such relation"),
    "a variable differs from itself": (on_the_right(Equal(u, u, False), bound=(u,)), "normal form"),
    "an empty sum": (on_the_left(Linear((), 0, "<=", 0)), "normal form"),
    "a factor of zero": (on_the_left(Linear(((n, 0), (n.fresh(), 1)), 0, "=", 0)), "normal form"),
    "like terms": (on_the_left(Linear(((n, 1), (n, -1)), 1, "<=", 0)), "normal form"),
    "a fractional factor": (on_the_left(Linear(((n, 0.5),), 0, "<=", 0)), "no integer"),
    "a fractional modulus": (on_the_left(Linear(((n, 1),), 0, "=", 0.5)), "no integer"),
    "inside a disjunction": (on_the_left(Junction(False, (Equal(x, n, True),))), "ill sorted"),
    "absence on the right": (on_the_right(absent(x)), "not pure"),
    "absence in a disjunction on the right": (on_the_right(formula("x=y | held(x)")), "not pure"),
    "the owner of one atom": (on_the_left(Owner(x, 2)), "not pure"),
    "absence under a binder on the right": (
        on_the_right(Quantified(True, (u,), absent(u))), "not pure",
    ),
    "an ill-sorted constraint": (on_the_left(Constraint(relation("not", n), True)), "ill sorted"),
    "nil quantified": (on_the_left(Quantified(True, (LOC.nil,), formula("x=nil"))), "nil is bound"),
    "a repeated parameter": (calling((a, a)), "parameters are not distinct"),
    "nil as a parameter": (calling((LOC.nil,)), "parameters are not distinct"),
    "the size as a parameter": (calling((n,)), "size is not"),
    "nil as the size": (calling((), size=INT.nil), "size is not"),
    "a location as the size": (calling((), size=u), "size is not"),
    "a case binds the size": (calling((a,), heap("E n. emp & n=5")), "binds a parameter"),
    "a case binds a parameter": (calling((a,), heap("E a. a->a")), "binds a parameter"),
    "a case is open": (calling((a,), heap("a->x")), "has a free variable"),
    "absence in a case": (calling((a,), heap("emp & absent(a)")), "not pure"),
}  # fmt: skip


def test_the_well_formed_neighbours_are_accepted():
    for fine in (on_the_left(absent(x)), on_the_right(bound=(u,)), calling((a,), heap("a->nil"))):
        root = Node(fine)
        root.step = Axiom()
        check(root)


@pytest.mark.parametrize("name", MALFORMED)
def test_malformed(name):
    malformed, complaint = MALFORMED[name]
    root = Node(malformed)
    root.step = Axiom()
    with pytest.raises(Rejected, match=complaint):
        check(root)


def axiom(text):
    root = goal(text)
    root.step = Axiom()
    return root


def test_an_invariant_is_used_only_if_it_is_given():
    root = axiom("full(nil,y) |- false")
    check(root, {FULL: formula("held(a)")})
    with pytest.raises(Rejected, match="does not follow"):
        check(root)


def test_a_false_invariant_is_rejected():
    with pytest.raises(Rejected, match="invariant of ls is not preserved"):
        check(axiom("ls(nil,y) |- false"), {LS: formula("held(a)")})


def test_the_invariant_of_a_callee_is_checked_too():
    wrapped = define("wrapped", "a b", "ls(a,b)")
    invariants = {wrapped: formula("held(a)"), LS: formula("held(a)")}
    with pytest.raises(Rejected, match="invariant of ls is not preserved"):
        check(axiom("wrapped(nil,y) |- false"), invariants)


def test_an_invariant_is_well_formed():
    with pytest.raises(Rejected, match="not pure"):
        check(axiom("full(x,y) |- true"), {FULL: Owner(a, ~4)})


def test_a_proof_may_not_bring_in_a_recursive_function():
    """One with no solution would prove anything."""
    function = ClosedFunction("f", (n,), INT)
    function.body = Apply("call", (n,), INT, function)
    mention = Constraint(relation("<=", Apply("call", (INT.nil,), INT, function), INT.nil), True)
    with pytest.raises(Rejected, match="not the problem's"):
        check(axiom("full(x,y) |- true"), {FULL: mention})
    root = Node(on_the_left())
    for premise in prove(root, rules.Case(mention)):
        premise.step = Axiom()
    with pytest.raises(Rejected, match="not the problem's"):
        check(root)


def test_a_step_has_just_its_own_fields():
    with pytest.raises(TypeError, match="Case takes formula"):
        rules.Case(fact=None)


def test_a_numbered_variable_is_neither_a_parameter_nor_free():
    numbered = bound(INT, 0)
    with pytest.raises(Rejected, match="used as free"):
        check_definition(Predicate("p", (numbered,)))
    with pytest.raises(Rejected, match="is free"):
        check_sequent(Sequent(SymbolicHeap((), (linear([(numbered, 1)], 0, "="),)), ()))
