"""What the kernel remembers of accepted proofs, and what it must not."""

import pytest

from slsolver.kernel import check, rules
from slsolver.kernel.check import Theorems, check_proof
from slsolver.kernel.connectives import Clash
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.terms.assertions import EMP, negate
from slsolver.kernel.terms.expressions import Apply, ClosedFunction, relation
from slsolver.kernel.terms.formulas import Constraint
from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.pure.solver import PureSolver
from tests.support.assertions import both, cell, either, justified
from tests.support.notation import FULL, LS, formula, names, renaming, sequent
from tests.support.written_proof import apply

HELD = {FULL: formula("held(a)")}
FALSE_OF_LS = {LS: formula("held(a)")}


def axiom(text):
    node = Node(sequent(text))
    node.step = rules.Axiom()
    return node


def accept(root, known, invariants=HELD):
    check_proof(Proof((root,), invariants), [root.sequent], PureSolver(), known)


def citing(lemma):
    root = Node(sequent("full(nil,z) |- false"))
    apply(root, rules.Hypothesis(renaming("y:z"), (0,), (), False), lemma)
    return root


@pytest.fixture
def known():
    return Theorems()


@pytest.fixture
def lemma(known):
    """Accepted, and then spoilt, so that it passes only if it is not checked again."""
    lemma = axiom("full(nil,y) |- false")
    accept(lemma, known)
    lemma.step, lemma.premises = rules.Choose(7), (Node(sequent("emp |- false")),)
    return lemma


def test_a_theorem_is_not_checked_again(known, lemma):
    accept(citing(lemma), known)
    with pytest.raises(Rejected):
        accept(citing(lemma), Theorems())


def test_a_theorem_keeps_its_sequent(known, lemma):
    lemma.sequent = sequent("emp |- false")
    with pytest.raises(Rejected, match="a theorem is changed"):
        accept(lemma, known)


def test_the_step_that_cites_a_theorem_is_checked(known, lemma):
    root = citing(lemma)
    root.sequent = sequent("full(x,z) |- false")
    with pytest.raises(Rejected, match="Hypothesis"):
        accept(root, known)


def test_under_another_invariant_all_is_checked_again(known, lemma):
    with pytest.raises(Rejected):
        accept(citing(lemma), known, {FULL: formula("held(a), a!=nil")})
    with pytest.raises(Rejected, match="invariant of full is not preserved"):
        accept(axiom("full(x,y) |- false"), known, {FULL: formula("absent(a)")})


def test_too_many_theorems_are_forgotten(known, lemma, monkeypatch):
    monkeypatch.setattr(check, "MAX_THEOREMS", 0)
    with pytest.raises(Rejected):
        accept(citing(lemma), known)


@pytest.mark.parametrize("invariants", [{}, FALSE_OF_LS])
def test_a_rejected_proof_leaves_nothing(known, invariants):
    root = axiom("ls(nil,y) |- false")
    for _ in range(2):
        with pytest.raises(Rejected):
            accept(root, known, invariants)


def test_a_rejected_cycle_leaves_nothing(known):
    root = Node(sequent("x->y |- false"))
    apply(root, rules.Hypothesis({}, (0,), (), False), root)
    for _ in range(2):
        with pytest.raises(Rejected, match="cycle"):
            accept(root, known)


def test_nothing_is_kept_that_may_rest_on_a_recursive_function(known):
    n = Var("n", INT)
    function = ClosedFunction("f", (n,), INT)
    function.body = Apply("call", (n,), INT, function)
    mention = Constraint(relation("<=", function.body, n), True)
    root = Node(Sequent(SymbolicHeap(sequent("full(nil,y) |- false").left.atoms, (mention,)), ()))
    root.step = rules.Axiom()
    accept(root, known)
    assert (known.sequents, known.invariants) == ({}, {})


def test_nothing_is_kept_of_a_proof_with_connectives(known):
    held = cell(*names("x y"))
    accept(justified(both(held, negate(either(held, EMP))), Clash(held)), known, {})
    assert not known.sequents
