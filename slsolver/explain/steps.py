"""The words for each step of a proof."""

from __future__ import annotations

from slsolver.explain.assertions import assertion_text
from slsolver.explain.notation import Notation
from slsolver.explain.outline import Link, Outline
from slsolver.kernel import connective_steps as connectives
from slsolver.kernel import steps
from slsolver.kernel.connectives import operands_of
from slsolver.kernel.proof import Node
from slsolver.logic.assertions import TRUE, Assertion, negate, nested_in, sep
from slsolver.logic.formulas import Constraint, Renaming
from slsolver.logic.heaps import ANY_HEAP, Sequent


def describe(node: Node, outline: Outline, notation: Notation) -> str:
    """The step that justifies the node, whose sequent `notation` has written."""
    if nested := nested_in(node.sequent):
        words = _about_connectives(node, nested.assertion, outline, notation)
        is_done = not node.premises and not isinstance(node.step, connectives.Clash)
        return words + "; nothing is left to prove" * is_done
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
        case steps.ValueInduction() if isinstance(step.law, Constraint):
            law, variable = notation.formula(step.law), step.law.expression.value[step.variable]
            return f"prove {law}, by induction on {notation.variable(variable)}"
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


def only_simplifies(node: Node) -> bool:
    return isinstance(node.step, connectives.Cut) and node.step.assertion is TRUE


def _about_connectives(node: Node, whole: Assertion, outline: Outline, notation: Notation) -> str:
    def text(*parts: Assertion) -> str:
        return assertion_text(sep(parts) if parts[1:] else parts[0], notation) if parts else "emp"

    step, part = node.step, whole
    for index in getattr(step, "path", ()):
        part = part.parts[index]
    operands = [operands_of(part)[index] for index in getattr(step, "operands", ())]
    match step:
        case connectives.Clash() if step.assertion is TRUE:
            return "the facts are contradictory"
        case connectives.Clash():
            return f"{text(step.assertion)} both holds and is denied"
        case connectives.Cut():
            return "simplify" if only_simplifies(node) else f"by cases on {text(step.assertion)}"
        case connectives.Split() if step.fresh:
            return f"let {notation.variables(step.fresh)} be a witness of {text(part)}"
        case connectives.Split():
            return f"by cases on {text(part)}"
        case connectives.Instantiate():
            return f"take {_pairs({negate(part).value: step.variable}, notation)}"
        case connectives.Expand():
            return f"{'unfold' if part.op == 'call' else 'spell out'} {text(part)}"
        case connectives.Expose():
            cell = f"a cell at {notation.variables(step.address)}" if step.address else "a cell"
            return f"by cases on whether there is {cell}, which is then taken off both sides"
        case connectives.Replace():
            return f"replace {text(*operands)} by {text(step.assertion)}"
        case connectives.Apply():
            return f"apply {text(operands_of(part)[step.wand])} to {text(*operands)}"
        case connectives.Extend():
            return "assume the antecedent of the wand"
        case connectives.Instance():
            (premise,) = outline.children[node]
            if isinstance(premise, Link) and premise.inductive:
                return "by the induction hypothesis"
            return "by a more general statement"
        case connectives.Flatten():
            return "as symbolic heaps"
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
