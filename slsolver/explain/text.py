"""An outcome as text: a proof as trees, a model as variables and cells, or why there is neither."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from slsolver.explain.notation import Notation, Values, spelled
from slsolver.explain.outline import Link, Outline
from slsolver.kernel.proof import Node, Proof
from slsolver.logic.formulas import TRUE, Junction
from slsolver.logic.heaps import Atom, predicates_of
from slsolver.logic.model import Model
from slsolver.logic.symbols import INT
from slsolver.logic.terms import Problem
from slsolver.runtime.outcome import Outcome

MAX_CELLS = 1000


def explain(problem: Problem, outcome: Outcome) -> str:
    if outcome.model is not None:
        lines = _model(problem, outcome.model)
    elif outcome.proof is not None:
        lines = _proof(outcome.proof)
    else:
        lines = _neither(outcome)
    return "\n".join(lines)


def _neither(outcome: Outcome) -> Iterator[str]:
    if outcome.verdict == "unsat":
        yield "The back end refuted an encoding of the problem, so there is no proof to show."
        return
    yield f"Reason: {outcome.reason or 'none was recorded'}"
    if outcome.stuck is not None:
        notation = Notation()
        notation.begin(outcome.stuck.free_variables())
        yield f"Stuck at: {notation.sequent(outcome.stuck)}"


def _model(problem: Problem, model: Model) -> Iterator[str]:
    values = Values(problem, model)
    yield "Variables:" if problem.constants or INT in problem.heap else "Variables: none"
    for constant in problem.constants:
        yield f"  {spelled(constant.name)} = {values.value(constant.sort, model.values[constant])}"
    if INT in problem.heap:
        yield f"  nil = {model.values[INT.nil]}"
    count = sum(map(len, model.heap.values()))
    yield "Heap:" if count else "Heap: empty"
    cells = (
        f"  {values.value(location, address)}->{values.value(problem.heap[location], content)}"
        for location, allocated in model.heap.items()
        for address, content in sorted(allocated.items(), key=lambda cell: cell[0])
    )
    yield from islice(cells, MAX_CELLS)
    if count > MAX_CELLS:
        yield f"  ... and {count - MAX_CELLS:,} more cells, which a certificate lists"


def _proof(proof: Proof) -> Iterator[str]:
    if not proof.roots:
        yield "The assertions simplify to false."
        return
    notation, outline = Notation(), Outline(proof)
    sequents = [node.sequent for node in proof.nodes()]
    predicates = predicates_of([heap for s in sequents for heap in (s.left, *s.right)])
    for predicate in predicates:
        yield from notation.definition(predicate)
    for number, tree in enumerate(outline.trees):
        if number or predicates:
            yield ""
        notation.begin(tree.sequent.free_variables())
        yield from _tree(tree, outline, notation)
    known = [p for p in predicates if proof.invariants.get(p, TRUE) != TRUE]
    if known:
        yield from ("", "Invariants:")
    for predicate in known:
        notation.begin(predicate.params)
        invariant = proof.invariants[predicate]
        head = notation.atom(Atom(predicate, predicate.params))
        if isinstance(invariant, Junction) and not invariant.is_and and invariant.parts:
            yield f"  {head} implies one of"
            yield from [f"    {notation.formula(part)}" for part in invariant.parts]
        else:
            yield f"  {head} implies {notation.formula(invariant)}"


def _tree(tree: Node, outline: Outline, notation: Notation) -> Iterator[str]:
    """Each sequent is followed by its step. A single premise continues at the same indent."""
    pending: list[tuple[Node | Link, str, str]] = [(tree, "", "")]
    while pending:
        node, opening, indent = pending.pop()
        if isinstance(node, Link):
            yield opening + notation.sequent(node.target.sequent)
            yield f"{indent}  see {outline.reference(node)}"
            continue
        label = f"{outline.labels[node]}: " if node in outline.labels else ""
        yield opening + label + notation.sequent(node.sequent)
        yield f"{indent}  {outline.reason(node, notation)}"
        children = outline.children[node]
        if len(children) == 1:
            pending.append((children[0], indent, indent))
        elif children:
            pending.append((children[-1], indent + "└─ ", indent + "   "))
            pending += [(child, indent + "├─ ", indent + "│  ") for child in children[-2::-1]]
