"""The words for each step of a proof."""

from __future__ import annotations

from slsolver.explain.notation import Notation
from slsolver.explain.outline import Outline
from slsolver.kernel import proof as steps
from slsolver.kernel.proof import Node
from slsolver.logic.formulas import Renaming
from slsolver.logic.heaps import ANY_HEAP, Sequent


def describe(node: Node, outline: Outline, notation: Notation) -> str:
    """The step that justifies the node, whose sequent `notation` has written."""
    step, left, right = node.step, node.sequent.left.atoms, node.sequent.right
    match step:
        case steps.Axiom():
            return (
                "by pure reasoning"
                if _may_match(node.sequent)
                else "the left side is contradictory"
            )
        case steps.Case():
            return f"by cases on {notation.formula(step.formula)}"
        case steps.Choose():
            return f"choose disjunct {step.disjunct + 1}"
        case steps.Weaken():
            return _change_of_facts(node, step, notation)
        case steps.Witness():
            pairs = _pairs(step.renaming, notation)
            return f"take {pairs}" if pairs else "simplify the right side"
        case steps.Induct():
            atom = notation.atom(left[step.atom])
            if outline.is_on_cycle(node):
                return f"by induction on {atom}"
            return f"by the cases of {atom}" if len(node.premises) != 1 else f"expand {atom}"
        case steps.Unfold():
            return f"unfold {notation.atom(right[0].atoms[step.atom])} by case {step.case + 1}"
        case steps.Frame():
            return f"cancel {notation.atoms([left[index] for index in step.left])}"
        case steps.Separate():
            return "prove the parts separately"
        case steps.Hypothesis():
            atoms = notation.atoms([left[index] for index in step.atoms])
            return f"apply {outline.reference(outline.cited[node])} to {atoms}"
        case steps.Rewrite():
            atom = notation.atom(right[0].atoms[step.atom])
            return f"obtain {atom} from {outline.reference(outline.cited[node])}"
    return f"by the rule {type(step).__name__}"


def _may_match(sequent: Sequent) -> bool:
    """Whether the right side could hold with no more unfolding or cancelling."""
    has_cell = any(atom.is_cell for atom in sequent.left.atoms)
    return any(
        set(heap.atoms) == {ANY_HEAP} or not (heap.atoms or has_cell) for heap in sequent.right
    )


def _pairs(renaming: Renaming, notation: Notation) -> str:
    return ", ".join([" := ".join(map(notation.variable, pair)) for pair in renaming.items()])


def _change_of_facts(node: Node, step: steps.Weaken, notation: Notation) -> str:
    """The one rule substitutes equals, adds what follows, and drops facts."""
    if step.renaming:
        return f"substitute {_pairs(step.renaming, notation)}"
    before, after = set(node.sequent.left.pure), set(step.pure)
    added = [formula for formula in step.pure if formula not in before]
    dropped = [formula for formula in node.sequent.left.pure if formula not in after]
    words = [f"deduce {notation.conjunction(added)}"] if added else []
    words += [f"drop {notation.conjunction(dropped)}"] if dropped else []
    return "; ".join(words) or "reorder the facts"
