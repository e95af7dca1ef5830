"""An outcome as text: a proof as trees, a model as variables and cells, or why there is neither."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from shutil import get_terminal_size
from textwrap import wrap

from slsolver.explain.advice import advice
from slsolver.explain.layout import wrapped
from slsolver.explain.models import model_lines
from slsolver.explain.notation import Notation, Vocabulary
from slsolver.explain.outline import Link, Outline
from slsolver.explain.steps import describe
from slsolver.kernel.proof import Node, Proof
from slsolver.logic.formulas import TRUE, Junction
from slsolver.logic.heaps import Predicate, predicates_of
from slsolver.logic.terms import Problem
from slsolver.runtime.outcome import Outcome

WIDTH, MIN_WIDTH = 100, 40  # where there is no terminal, and at the least
_STEP = 3  # columns for each level of a tree


def explain(problem: Problem, outcome: Outcome, width: int | None = None) -> str:
    """Wrapped to `width`, or else to the terminal."""
    width = max(width or get_terminal_size((WIDTH, 0)).columns, MIN_WIDTH)
    if outcome.model is not None:
        lines = _fitted(model_lines(problem, outcome.model), width)
    elif outcome.proof is not None:
        lines = _proof(outcome.proof, Vocabulary(problem), width)
    else:
        lines = _neither(problem, outcome, width)
    return "\n".join(lines)


def _fitted(lines: Iterable[str], width: int) -> Iterator[str]:
    for line in lines:
        yield from wrapped(line, width)


def _neither(problem: Problem, outcome: Outcome, width: int) -> Iterator[str]:
    if outcome.verdict == "unsat":
        text = "The back end refuted an encoding of the problem, so there is no proof to show."
        yield from wrap(text, width)
        return
    yield from wrapped(f"Reason: {outcome.reason or 'none was recorded'}", width)
    vocabulary = Vocabulary(problem)
    if (goal := outcome.stuck) is not None:
        yield from wrapped(f"Stuck at: {Notation(vocabulary).sequent(goal)}", width)
        used = predicates_of([goal.left, *goal.right])
        own = [each for each in used if each.name not in vocabulary.functions]
        yield from _fitted(_definitions(own, [], vocabulary), width)
    if hints := list(advice(problem, outcome, vocabulary)):
        yield "What might help:"
        for hint in hints:
            yield from wrap(hint, width, initial_indent="- ", subsequent_indent="  ")


def _proof(proof: Proof, vocabulary: Vocabulary, width: int) -> Iterator[str]:
    if not proof.roots:
        yield "The assertions simplify to false."
        return
    outline = Outline(proof, width // 3 // _STEP)
    stated, predicates = _predicates(proof.roots), _predicates(proof.nodes())
    users = [each for each in stated if each.name in vocabulary.functions]
    yield from _fitted(_definitions(predicates, users, vocabulary), width)
    for number, tree in enumerate(outline.trees):
        if number or predicates:
            yield ""
        yield from _tree(tree, outline, vocabulary, width)
    yield from _fitted(_invariants(proof, predicates, vocabulary), width)


def _predicates(nodes: Iterable[Node]) -> list[Predicate]:
    return predicates_of([heap for n in nodes for heap in (n.sequent.left, *n.sequent.right)])


def _definitions(
    predicates: list[Predicate], users: list[Predicate], vocabulary: Vocabulary
) -> Iterator[str]:
    for predicate in users:  # so that theirs are the plain names
        vocabulary.predicate(predicate)
    for predicate in users:
        yield from Notation(vocabulary).definition(predicate)
    theirs = set(users)
    if invented := [each for each in predicates if each not in theirs]:
        yield "// Invented by the solver:"
    for predicate in invented:
        yield from Notation(vocabulary).definition(predicate)


def _invariants(proof: Proof, predicates: list[Predicate], vocabulary: Vocabulary) -> Iterator[str]:
    known = [each for each in predicates if proof.invariants.get(each, TRUE) != TRUE]
    if known:
        yield from ("", "Invariants:")
    for predicate in known:
        notation, invariant = Notation(vocabulary), proof.invariants[predicate]
        head = notation.head(predicate)
        if isinstance(invariant, Junction) and not invariant.is_and and invariant.parts:
            yield f"  {head} implies one of"
            yield from [f"    {notation.formula(part)}" for part in invariant.parts]
        else:
            yield f"  {head} implies {notation.formula(invariant)}"


def _tree(tree: Node, outline: Outline, vocabulary: Vocabulary, width: int) -> Iterator[str]:
    """Each sequent is followed by its step. A single premise continues at the same indent."""
    pending: list[tuple[Node | Link, Notation | None, str, str]] = [(tree, None, "", "")]
    while pending:
        node, above, opening, indent = pending.pop()
        notation, room = Notation(vocabulary, above), width - len(indent)
        if isinstance(node, Link):
            sequent, step = notation.sequent(node.target.sequent), f"see {outline.reference(node)}"
            children = []
        else:
            label = f"{outline.labels[node]}: " if node in outline.labels else ""
            sequent, step = (
                label + notation.sequent(node.sequent),
                describe(node, outline, notation),
            )
            children = outline.children[node]
        first, *rest = [*wrapped(sequent, room), *wrapped(f"  {step}", room)]
        yield from (opening + first, *[indent + line for line in rest])
        if len(children) == 1:
            pending.append((children[0], notation, indent, indent))
        elif children:
            pending.append((children[-1], notation, indent + "└─ ", indent + "   "))
            pending += [(c, notation, indent + "├─ ", indent + "│  ") for c in children[-2::-1]]
