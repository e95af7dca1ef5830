"""A proof or a heap as a picture, in Graphviz's DOT language."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from textwrap import wrap

from slsolver.explain.notation import Notation, Values, spelled
from slsolver.explain.outline import Link, Outline
from slsolver.kernel.proof import Proof
from slsolver.logic.model import Model, Value
from slsolver.logic.symbols import Sort
from slsolver.logic.terms import Problem
from slsolver.runtime.outcome import Outcome

MAX_CELLS = 500
WIDTH = 70


def to_dot(problem: Problem, outcome: Outcome) -> str:
    """Raises `ValueError` if the outcome has neither a proof nor a model."""
    if outcome.model is not None:
        name, statements = "heap", _heap(problem, outcome.model)
    elif outcome.proof is not None:
        name, statements = "proof", _proof(outcome.proof)
    else:
        raise ValueError(f"this {outcome.verdict} has no proof or model")
    body = "".join(f"  {statement};\n" for statement in statements)
    return f'digraph {name} {{\n  node [shape=box, fontname="monospace"];\n{body}}}\n'


def _label(*paragraphs: str) -> str:
    """Graphviz reads backslashes, quotes and entities in a label, and limits a string's length."""
    lines = [line for paragraph in paragraphs for line in wrap(paragraph, WIDTH)]
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return "label=" + " + ".join([f'"{line.translate(escapes)}\\l"' for line in lines] or ['""'])


def _proof(proof: Proof) -> Iterator[str]:
    notation, outline = Notation(), Outline(proof)
    numbers = {node: number for number, node in enumerate(proof.nodes())}
    if not numbers:
        yield f"n0 [{_label('The assertions simplify to false.')}]"
    for tree in outline.trees:
        notation.begin(tree.sequent.free_variables())
        pending = [tree]
        while pending:
            node = pending.pop()
            title = [f"{outline.labels[node]}:"] if node in outline.labels else []
            label = _label(*title, notation.sequent(node.sequent), outline.reason(node, notation))
            yield f"n{numbers[node]} [{label}{', style=bold' if title else ''}]"
            cited = [outline.cited[node]] if node in outline.cited else []
            for child in (*cited, *outline.children[node]):
                if isinstance(child, Link):
                    style = "color=red, constraint=false" if child.inductive else "color=blue"
                    yield f"n{numbers[node]} -> n{numbers[child.target]} [style=dashed, {style}]"
                else:
                    yield f"n{numbers[node]} -> n{numbers[child]}"
            pending += [c for c in reversed(outline.children[node]) if not isinstance(c, Link)]


def _heap(problem: Problem, model: Model) -> Iterator[str]:
    values = Values(problem, model)
    every = ((sort, address) for sort, cells in model.heap.items() for address in cells)
    drawn = list(islice(every, MAX_CELLS))
    numbers: dict[tuple[Sort, Value], int] = {place: index for index, place in enumerate(drawn)}

    def arrows(source: str, name: str, sort: Sort, value: Value) -> Iterator[str]:
        if isinstance(value, tuple):
            for (field, inner), part in zip(value[0].fields, value[1], strict=True):
                yield from arrows(source, spelled(field), inner, part)
        elif sort in problem.heap:
            target = numbers.setdefault((sort, value), len(numbers))
            yield f"{source} -> n{target} [{_label(name)}]"

    yield "rankdir=LR"
    for index, constant in enumerate(problem.constants):
        value, text = model.values[constant], spelled(constant.name)
        if constant.sort not in problem.heap:
            text += f" = {values.value(constant.sort, value)}"
        yield f"v{index} [shape=plaintext, {_label(text)}]"
        yield from arrows(f"v{index}", "", constant.sort, value)
    for index, (sort, address) in enumerate(drawn):
        content, value = problem.heap[sort], model.heap[sort][address]
        yield f"n{index} [{_label(values.value(sort, address), values.value(content, value))}]"
        yield from arrows(f"n{index}", "", content, value)
    for (sort, target), index in islice(numbers.items(), len(drawn), None):
        text = "nil" if target == model.values[sort.nil] else values.value(sort, target)
        style = "style=dotted" if target in model.heap.get(sort, ()) else "shape=ellipse"
        yield f"n{index} [{style}, {_label(text)}]"
    hidden = sum(map(len, model.heap.values())) - len(drawn)
    if hidden:
        yield f"more [shape=plaintext, {_label(f'{hidden:,} more cells are not drawn')}]"
