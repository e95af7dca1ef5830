"""An outcome as text: a proof as trees, a model as variables and cells, or why there is neither."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from shutil import get_terminal_size
from textwrap import wrap

from slsolver.explain.advice import advice
from slsolver.explain.assertions import assertion_text, sequent_text
from slsolver.explain.diagnosis import diagnosed
from slsolver.explain.layout import wrapped
from slsolver.explain.models import model_lines
from slsolver.explain.notation import Notation, UserNames
from slsolver.explain.outline import Link, Outline
from slsolver.explain.steps import describe, only_simplifies
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.terms.assertions import Assertion, Definition, descendants, nested_in
from slsolver.kernel.terms.formulas import TRUE, Junction
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, Symbol
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.regions import region_of
from slsolver.runtime.outcome import Outcome
from slsolver.syntax.write_preds import lemma_text
from slsolver.syntax.write_replies import lemma_command

WIDTH, MIN_WIDTH = 100, 40  # where there is no terminal, and at the least
_STEP = 3  # columns for each level of a tree
_Predicate = Predicate | Definition


def explain(problem: Problem, outcome: Outcome, width: int | None = None) -> str:
    """Wrapped to `width`, or else to the terminal."""
    width = max(width or get_terminal_size((WIDTH, 0)).columns, MIN_WIDTH)
    if outcome.model is not None:
        model, remarks = diagnosed(problem, outcome.model)
        lines = _fitted([*model_lines(problem, model), *remarks], width)
    elif outcome.proof is not None:
        lines = _proof(outcome.proof, UserNames(problem), width)
    else:
        lines = _neither(problem, outcome, width)
    return "\n".join(lines)


def _fitted(lines: Iterable[str], width: int) -> Iterator[str]:
    for line in lines:
        yield from wrapped(line, width)


def _neither(problem: Problem, outcome: Outcome, width: int) -> Iterator[str]:
    yield from wrapped(f"Reason: {outcome.reason or 'none was recorded'}", width)
    user_names = UserNames(problem)
    if (goal := outcome.stuck) is not None:
        yield from wrapped(f"Stuck at: {sequent_text(goal, Notation(user_names))}", width)
        own = [each for each in _predicates([goal]) if each.name not in user_names.functions]
        yield from _fitted(_definitions(own, [], user_names), width)
    if hints := list(advice(problem, outcome, user_names)):
        yield "What might help:"
        for hint in hints:
            yield from wrap(hint, width, initial_indent="- ", subsequent_indent="  ")
    if outcome.wanted is not None:  # on one line, to be pasted
        yield "That goal as a lemma, which you can make more general until it is proved:"
        if problem.namespace and problem.namespace.is_infix:
            yield lemma_text(outcome.wanted, problem.namespace)
        else:
            yield lemma_command(outcome.wanted, problem)


def _proof(proof: Proof, user_names: UserNames, width: int) -> Iterator[str]:
    if not proof.roots:
        yield "The assertions simplify to false."
        return
    outline = Outline(proof, width // 3 // _STEP)
    stated = _predicates([root.sequent for root in proof.roots])
    predicates = _predicates([node.sequent for node in proof.nodes()])
    users = [each for each in stated if each.name in user_names.functions]
    yield from _fitted(_definitions(predicates, users, user_names), width)
    for number, tree in enumerate(outline.trees):
        if number or predicates:
            yield ""
        yield from _tree(tree, outline, user_names, width)
    yield from _fitted(_invariants(proof, predicates, user_names), width)


def _predicates(sequents: list[Sequent]) -> list[_Predicate]:
    """Those that are called, directly or not."""
    heaps = [heap for sequent in sequents for heap in (sequent.left, *sequent.right)]
    symbols = [atom.symbol for heap in heaps for atom in heap.atoms]
    symbols += _called([nested.assertion for nested in map(nested_in, sequents) if nested])
    found: dict[_Predicate, None] = {}
    for symbol in symbols:  # grows
        if isinstance(symbol, Predicate) and symbol not in found:
            if region_of(Atom(symbol, symbol.params)):
                continue  # it is written out where it is used
            found[symbol] = None
            symbols += [atom.symbol for case in symbol.cases for atom in case.atoms]
        elif isinstance(symbol, Definition) and symbol not in found:
            found[symbol] = None
            symbols += _called([symbol.body])
    return list(found)


def _called(assertions: list[Assertion]) -> list[Symbol]:
    return [part.value.symbol for part in descendants(assertions) if part.op == "call"]


def _definitions(
    predicates: list[_Predicate], users: list[_Predicate], user_names: UserNames
) -> Iterator[str]:
    for predicate in users:  # so that theirs are the plain names
        user_names.predicate(predicate)
    theirs = set(users)
    invented = [each for each in predicates if each not in theirs]
    for number, predicate in enumerate([*users, *invented]):
        if number == len(users):
            yield "// Invented by the solver:"
        notation = Notation(user_names)
        if isinstance(predicate, Predicate):
            yield from notation.definition(predicate)
        else:
            yield f"pred {notation.head(predicate)} := {assertion_text(predicate.body, notation)};"


def _invariants(proof: Proof, predicates: list[_Predicate], user_names: UserNames) -> Iterator[str]:
    symbolic = [each for each in predicates if isinstance(each, Predicate)]
    known = [each for each in symbolic if proof.invariants.get(each, TRUE) != TRUE]
    if known:
        yield from ("", "Invariants:")
    for predicate in known:
        notation, invariant = Notation(user_names), proof.invariants[predicate]
        head = notation.head(predicate)
        if isinstance(invariant, Junction) and not invariant.is_and and invariant.parts:
            yield f"  {head} implies one of"
            yield from [f"    {notation.formula(part)}" for part in invariant.parts]
        else:
            yield f"  {head} implies {notation.formula(invariant)}"


def _tree(tree: Node, outline: Outline, user_names: UserNames, width: int) -> Iterator[str]:
    """Each sequent is followed by its step. A single premise continues at the same indent."""
    pending: list[tuple[Node | Link, Notation | None, str, str]] = [(tree, None, "", "")]
    while pending:
        node, above, opening, indent = pending.pop()
        notation, room = Notation(user_names, above), width - len(indent)
        if isinstance(node, Link):
            sequent = sequent_text(node.target.sequent, notation)
            step = f"see {outline.reference(node)}"
            children = []
        else:
            label = f"{outline.labels[node]}: " if node in outline.labels else ""
            node = _first_change(node, outline)
            sequent = label + sequent_text(node.sequent, notation)
            step = describe(node, outline, notation)
            children = outline.children[node]
        first, *rest = [*wrapped(sequent, room), *wrapped(f"  {step}", room)]
        yield from (opening + first, *[indent + line for line in rest])
        if len(children) == 1:
            pending.append((children[0], notation, indent, indent))
        elif children:
            pending.append((children[-1], notation, indent + "└─ ", indent + "   "))
            pending += [(c, notation, indent + "├─ ", indent + "│  ") for c in children[-2::-1]]


def _first_change(node: Node, outline: Outline) -> Node:
    """Past a simplification that finds nothing to simplify."""
    child = outline.children[node][0] if only_simplifies(node) and node.premises else None
    if isinstance(child, Node) and child not in outline.labels:
        before, after = nested_in(node.sequent), nested_in(child.sequent)
        if before and after and before.assertion is after.assertion:
            return child
    return node
