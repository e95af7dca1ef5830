"""The words for each step of a proof."""

from __future__ import annotations

from slsolver.explain.assertions import assertion_text
from slsolver.explain.notation import Notation
from slsolver.explain.outline import Link, Outline
from slsolver.kernel import connectives, rules
from slsolver.kernel.connectives import operands_of
from slsolver.kernel.proof import Node
from slsolver.kernel.terms.assertions import TRUE, Assertion, negate, nested_in, sep
from slsolver.kernel.terms.formulas import Constraint, Renaming
from slsolver.kernel.terms.heaps import ANY_HEAP, Sequent
from slsolver.kernel.value_rules import Destruct, Specialise, ValueInduction
from slsolver.prove.paper import Derivation


def describe(node: Node, outline: Outline, notation: Notation) -> str:
    """The step that justifies the node, whose sequent `notation` has written."""
    nested = nested_in(node.sequent)
    if nested is None:
        words = _about_facts(node, notation) or _about_atoms(node, outline, notation)
    else:
        words = _about_whole(node, outline, notation)
        words = words or _about_part(node, nested.assertion, notation)
    words = words or f"by the rule {type(node.step).__name__}"
    if isinstance(node, Derivation):
        return f"({node.rule}) {words}"
    is_done = nested and not node.premises and not isinstance(node.step, connectives.Clash)
    return f"{words}; nothing is left to prove" if is_done else words


def _about_facts(node: Node, notation: Notation) -> str | None:
    match step := node.step:
        case rules.Axiom() if _may_match(node.sequent):
            return "by pure reasoning"
        case rules.Axiom():
            return "the left side is contradictory"
        case rules.Case():
            return f"by cases on {notation.formula(step.formula)}"
        case rules.Choose():
            return f"choose disjunct {step.disjunct + 1}"
        case rules.Weaken():
            return _change_of_facts(node, step, notation)
        case rules.Witness():
            pairs = _pairs(step.renaming, notation)
            return f"take {pairs}" if pairs else "simplify the right side"
        case rules.Pointwise():
            return "cell by cell"
        case rules.Tabulate():
            entry = f"{notation.variable(step.array)} at {notation.variable(step.index)}"
            return f"let {entry} be {notation.term(step.value)}"
        case Destruct():
            return f"by the cases of {notation.variable(step.variable)}"
        case ValueInduction() if isinstance(step.law, Constraint):
            law, variable = notation.formula(step.law), step.law.expression.value[step.variable]
            return f"prove {law}, by induction on {notation.variable(variable)}"
    return None


def _about_atoms(node: Node, outline: Outline, notation: Notation) -> str | None:
    left, right = node.sequent.left.atoms, node.sequent.right
    match step := node.step:
        case rules.Induct():
            atom = notation.atom(left[step.atom])
            if outline.is_on_cycle(node):
                return f"by induction on {atom}"
            return f"by the cases of {atom}" if len(node.premises) != 1 else f"expand {atom}"
        case rules.Unfold():
            return f"unfold {notation.atom(right[0].atoms[step.atom])} by case {step.case + 1}"
        case rules.Frame():
            return f"cancel {notation.atoms([left[index] for index in step.left])}"
        case rules.Separate():
            return "prove the parts separately"
        case rules.Hypothesis():
            atoms = notation.atoms([left[index] for index in step.atoms])
            return f"apply {outline.reference(outline.cited[node])} to {atoms}"
        case Specialise():
            changed = [(v, value) for v, value in step.values.items() if value is not v]
            pairs = ", ".join(f"{notation.variable(v)} := {notation.term(t)}" for v, t in changed)
            return f"apply {outline.reference(outline.cited[node])}" + f" at {pairs}" * bool(pairs)
        case rules.Rewrite():
            atom = notation.atom(right[0].atoms[step.atom])
            return f"obtain {atom} from {outline.reference(outline.cited[node])}"
    return None


def only_simplifies(node: Node) -> bool:
    return isinstance(node.step, connectives.Cut) and node.step.assertion is TRUE


def _about_whole(node: Node, outline: Outline, notation: Notation) -> str | None:
    """A step that takes an assertion as it is."""
    match step := node.step:
        case connectives.Clash() if step.assertion is TRUE:
            return "the facts are contradictory"
        case connectives.Clash():
            return f"{assertion_text(step.assertion, notation)} both holds and is denied"
        case connectives.Cut() if only_simplifies(node):
            return "simplify"
        case connectives.Cut():
            return f"by cases on {assertion_text(step.assertion, notation)}"
        case connectives.Expose():
            cell = f"a cell at {notation.variables(step.address)}" if step.address else "a cell"
            return f"by cases on whether there is {cell}, which is then taken off both sides"
        case connectives.Extend():
            return "assume the antecedent of the wand"
        case connectives.Instance():
            (premise,) = outline.children[node]
            if isinstance(premise, Link) and premise.inductive:
                return "by the induction hypothesis"
            return "by a more general statement"
        case connectives.Flatten():
            return "as symbolic heaps"
    return None


def _about_part(node: Node, whole: Assertion, notation: Notation) -> str | None:
    """A step with a path to a part of the assertion."""

    def text(*parts: Assertion) -> str:
        return assertion_text(sep(parts) if parts[1:] else parts[0], notation) if parts else "emp"

    step, part = node.step, whole
    for index in getattr(step, "path", ()):
        part = part.parts[index]
    operands = [operands_of(part)[index] for index in getattr(step, "operands", ())]
    match step:
        case connectives.Split() if step.fresh:
            return f"let {notation.variables(step.fresh)} be a witness of {text(part)}"
        case connectives.Split():
            return f"by cases on {text(part)}"
        case connectives.Instantiate():
            return f"take {_pairs({negate(part).value: step.variable}, notation)}"
        case connectives.Expand():
            return f"{'unfold' if part.op == 'call' else 'spell out'} {text(part)}"
        case connectives.Replace():
            return f"replace {text(*operands)} by {text(step.assertion)}"
        case connectives.ApplyWand():
            return f"apply {text(operands_of(part)[step.wand])} to {text(*operands)}"
    return None


def _may_match(sequent: Sequent) -> bool:
    """Whether the right side could hold with no more unfolding or cancelling."""
    has_cell = any(atom.is_cell for atom in sequent.left.atoms)
    return any(
        set(heap.atoms) == {ANY_HEAP} or not (heap.atoms or has_cell) for heap in sequent.right
    )


def _pairs(renaming: Renaming, notation: Notation) -> str:
    return ", ".join(" := ".join(map(notation.variable, pair)) for pair in renaming.items())


def _change_of_facts(node: Node, step: rules.Weaken, notation: Notation) -> str:
    """The one rule substitutes equals, adds what follows, and drops facts."""
    if step.renaming:
        return f"substitute {_pairs(step.renaming, notation)}"
    before, after = set(node.sequent.left.pure), set(step.pure)
    added = [formula for formula in step.pure if formula not in before]
    dropped = [formula for formula in node.sequent.left.pure if formula not in after]
    words = [f"deduce {notation.conjunction(added)}"] if added else []
    words += [f"drop {notation.conjunction(dropped)}"] if dropped else []
    return "; ".join(words) or "reorder the facts"
