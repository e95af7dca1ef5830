"""A small cyclic proof written out step by step, for tests that must not depend on the search."""

from slsolver.kernel import rules
from slsolver.kernel.conclusions import Conclusion
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.rules import premises_of
from slsolver.kernel.terms.formulas import linear
from slsolver.pure.solver import PureSolver
from slsolver.runtime.outcome import Outcome
from slsolver.translate.problem import Translator

TEXT = """
data node { node next; }
pred chain(a, n) := a = nil & n = 0 \\/ (exists u. a->node{u} * chain(u, n - 1));
pred list(a) := a = nil \\/ (exists u. a->node{u} * list(u));
checkentail chain(x, size) |- list(x);
"""


def apply(node, step, lemma=None):
    goal = Conclusion(node.sequent, {}, PureSolver())
    sequents = [sequent for sequent, _ in premises_of(goal, step, lemma and lemma.sequent)]
    node.step = step
    node.premises = (lemma, *map(Node, sequents[1:])) if lemma else tuple(map(Node, sequents))
    return node.premises


def written_outcome(problem):
    """The proof of the entailment of `TEXT`."""
    (sequent,) = Translator().translate(problem).sequents
    root = Node(sequent)
    (atom,) = sequent.left.atoms
    chain, (x, size) = atom.symbol, atom.args
    fresh = tuple(variable.fresh() for variable in chain.cases[1].bound)
    base, step = apply(root, rules.Induct(0, ((), fresh)))
    (base,) = apply(base, rules.Unfold(0, 0, ()))
    apply(base, rules.Axiom())

    tail, shorter = step.sequent.left.atoms[1].args
    _, step = apply(step, rules.Hypothesis({x: tail, size: shorter}, (1,), ((),), True), root)
    (step,) = apply(step, rules.Unfold(0, 1, (tail.fresh(),)))
    (step,) = apply(step, rules.Frame((0, 1), (0, 1), (), True))
    apply(step, rules.Axiom())
    invariant = linear([(chain.params[1], -1)], 0, "<=")
    return Outcome("unsat", proof=Proof((root,), {chain: invariant}))
