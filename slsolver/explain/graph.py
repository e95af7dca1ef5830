"""A proof or a heap as a picture, in Graphviz's DOT language."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from slsolver.explain.assertions import sequent_text
from slsolver.explain.layout import wrapped
from slsolver.explain.models import ValueWriter
from slsolver.explain.notation import Notation, UserNames
from slsolver.explain.outline import Link, Outline
from slsolver.explain.steps import describe
from slsolver.kernel.proof import Proof
from slsolver.kernel.terms.model import HeapModel, Sequence, Value
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.symbols import Sort
from slsolver.runtime.outcome import Outcome
from slsolver.syntax.value_terms import in_order
from slsolver.syntax.write_infix import spelled

MAX_CELLS = 500
WIDTH = 70


def to_dot(problem: Problem, outcome: Outcome) -> str:
    """Raises `ValueError` if the outcome has neither a proof nor a model."""
    if outcome.model is not None:
        name, statements = "heap", _heap(problem, outcome.model)
    elif outcome.proof is not None:
        name, statements = "proof", _proof(problem, outcome.proof)
    else:
        raise ValueError(f"this {outcome.verdict} has no proof or model")
    body = "".join(f"  {statement};\n" for statement in statements)
    return f'digraph {name} {{\n  node [shape=box, fontname="monospace"];\n{body}}}\n'


def _label(*paragraphs: str) -> str:
    """Graphviz reads backslashes, quotes and entities in a label, and limits a string's length."""
    whole = [line for paragraph in paragraphs for line in wrapped(paragraph, WIDTH)]
    lines = [line[at : at + WIDTH] for line in whole for at in range(0, len(line), WIDTH)]
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return "label=" + " + ".join([f'"{line.translate(escapes)}\\l"' for line in lines] or ['""'])


def _proof(problem: Problem, proof: Proof) -> Iterator[str]:
    user_names, outline = UserNames(problem), Outline(proof)
    numbers = {node: number for number, node in enumerate(proof.nodes())}
    if not numbers:
        yield f"n0 [{_label('The assertions simplify to false.')}]"
    for tree in outline.trees:
        pending = [(tree, Notation(user_names))]
        while pending:
            node, notation = pending.pop()
            title = [f"{outline.labels[node]}:"] if node in outline.labels else []
            label = _label(
                *title, sequent_text(node.sequent, notation), describe(node, outline, notation)
            )
            yield f"n{numbers[node]} [{label}{', style=bold' if title else ''}]"
            cited = [outline.cited[node]] if node in outline.cited else []
            for child in (*cited, *outline.children[node]):
                if isinstance(child, Link):
                    style = "color=red, constraint=false" if child.inductive else "color=blue"
                    yield f"n{numbers[node]} -> n{numbers[child.target]} [style=dashed, {style}]"
                else:
                    yield f"n{numbers[node]} -> n{numbers[child]}"
            below = [child for child in outline.children[node] if not isinstance(child, Link)]
            pending += [(child, Notation(user_names, notation)) for child in reversed(below)]


def _heap(problem: Problem, model: HeapModel) -> Iterator[str]:
    values = ValueWriter(problem, model)
    every = ((sort, address) for sort, cells in model.heap.items() for address in cells)
    drawn = list(islice(every, MAX_CELLS))
    numbers: dict[tuple[Sort, Value], int] = {place: index for index, place in enumerate(drawn)}

    def arrows(source: str, name: str, sort: Sort, value: Value) -> Iterator[str]:
        for label, place in _leaves(name, sort, value):
            if place[0] in problem.heap:
                yield f"{source} -> n{numbers.setdefault(place, len(numbers))} [{_label(label)}]"

    yield "rankdir=LR"
    for index, constant in enumerate(problem.constants):
        value, text = model.values[constant], spelled(constant.name)
        if constant.sort not in problem.heap:
            text += f" = {values.value(constant.sort, value)}"
        yield f"v{index} [shape=plaintext, {_label(text)}]"
        yield from arrows(f"v{index}", "", constant.sort, value)
    if meanings := list(values.functions()):
        yield f"functions [shape=plaintext, {_label(*meanings)}]"
    for index, (sort, address) in enumerate(drawn):
        content, value = problem.heap[sort], model.heap[sort][address]
        yield f"n{index} [{_label(values.value(sort, address), values.cell(content, value))}]"
        yield from arrows(f"n{index}", "", content, value)
    for (sort, target), index in islice(numbers.items(), len(drawn), None):
        text = "nil" if target == model.values[sort.nil] else values.value(sort, target)
        style = "style=dotted" if target in model.heap.get(sort, ()) else "shape=ellipse"
        yield f"n{index} [{style}, {_label(text)}]"
    hidden = sum(map(len, model.heap.values())) - len(drawn)
    if hidden:
        yield f"more [shape=plaintext, {_label(f'{hidden:,} more cells are not drawn')}]"


def _leaves(name: str, sort: Sort, value: Value) -> Iterator[tuple[str, tuple[Sort, Value]]]:
    """The plain values inside records and collections, each with the name of its field."""
    pending = [(name, sort, value)]
    while pending:
        name, sort, value = pending.pop()
        if isinstance(value, tuple):
            fields = zip(value[0].fields, value[1], strict=True)
            pending += reversed([(spelled(field), inner, part) for (field, inner), part in fields])
        elif isinstance(value, frozenset | Sequence):
            elements = in_order(value) if isinstance(value, frozenset) else value.items
            pending += [(name, sort.params[0], element) for element in reversed(elements)]
        else:
            yield name, (sort, value)
