"""The proof of a frame: the splits of its plan, and the prover for the rest.

A frame is proved bare, as a lemma. The facts that the frame also keeps would only
burden the induction, so they are added around it by a cut.
"""

from __future__ import annotations

from slsolver.kernel.conclusions import Conclusion
from slsolver.kernel.proof import Node, Proof, Step
from slsolver.kernel.rules import Case, Hypothesis, Weaken, premises_of
from slsolver.kernel.terms.formulas import Renaming, conjuncts
from slsolver.kernel.terms.heaps import Sequent, predicates_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from slsolver.frames.plans import Plan
    from slsolver.prove.search import Prover


def prove_lemmas(prover: Prover, plan: Plan) -> bool:
    """Those that are proved stay so, also if the budget runs out at a later one."""
    for leaf in plan.leaves():
        if leaf.lemma and leaf.proof is None:
            proof = prover.prove([Sequent(leaf.left, leaf.lemma)], _ignore)
            if proof is None:
                return False
            [leaf.proof] = proof.roots
    return True


def prove_frame(prover: Prover, sequents: Sequence[Sequent], plans: Sequence[Plan]) -> Proof | None:
    """Each plan is for a sequent's left side, up to the names of the variables that are hidden.

    Raises Rejected if that is not so.
    """
    analysis = prover.analysis
    open_nodes: list[Node] = []

    def apply(node: Node, step: Step, lemma: Node | None = None) -> list[Node]:
        analysis.learn(node.sequent.left.atoms)
        goal = Conclusion(node.sequent, analysis.invariants, analysis.solver)
        cited = lemma.sequent if lemma else None
        premises = [Node(sequent) for sequent, _ in premises_of(goal, step, cited)]
        node.step, node.premises = step, tuple(premises)
        if lemma is None:
            return premises
        node.premises = (lemma, *premises[1:])
        return premises[1:]

    def follow(node: Node, plan: Plan, names: Renaming) -> None:
        if plan.split is not None:
            split = plan.split
            step = Case(split.formula.rename(names)) if isinstance(split, Case) else split
            for premise, branch in zip(apply(node, step), plan.branches, strict=True):
                follow(premise, branch, names)
        elif plan.proof is not None:
            left = node.sequent.left
            facts = conjuncts([*left.pure, *[fact.rename(names) for fact in plan.facts]])
            [node] = apply(node, Weaken({}, facts))
            fresh = tuple(tuple(v.fresh() for v in heap.bound) for heap in plan.lemma)
            cut = Hypothesis(names, tuple(range(len(left.atoms))), fresh, False)
            open_nodes.extend(apply(node, cut, plan.proof))
        else:
            open_nodes.append(node)

    roots = [Node(sequent) for sequent in sequents]
    for root, plan in zip(roots, plans, strict=True):
        pairs = zip(plan.left.variables(), root.sequent.left.variables(), strict=False)
        follow(root, plan, {old: new for old, new in pairs if old is not new})
    if (
        rest := prover.prove([node.sequent for node in open_nodes], _ignore, are_alike=True)
    ) is None:
        return None
    for node, proved in zip(open_nodes, rest.roots, strict=True):
        node.step, node.premises = proved.step, proved.premises
    proof = Proof(tuple(roots), {})
    for predicate in predicates_of([node.sequent.left for node in proof.nodes()]):
        if predicate in analysis.invariants:
            proof.invariants[predicate] = analysis.invariants[predicate]
    return proof


def _ignore(_suspect: Sequent) -> None:
    """A counter-model of a guess is of no use."""
