"""A proof graph as trees: one for each goal and each lemma, with the other edges as links."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from slsolver.kernel import rules
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.value_rules import Specialise


class Link(NamedTuple):
    """An edge that is not in a tree. It is `inductive` if it lies on a cycle."""

    target: Node
    inductive: bool
    mutual: bool


class Outline:
    """`labels` names each of the `trees`, and every other node that a link points to."""

    def __init__(self, proof: Proof, max_indent: float = float("inf")) -> None:
        self._max_indent = max_indent  # a branch nested deeper is continued as a tree of its own
        self.trees: list[Node] = []
        self.labels: dict[Node, str] = {}
        self.children: dict[Node, list[Node | Link]] = {}
        self.cited: dict[Node, Link] = {}
        self._counts: dict[str, int] = {}
        self._parents: dict[Node, Node] = {}
        self._cycles = _components(proof.nodes())
        for root in dict.fromkeys(proof.roots):
            self._plant(root, "Goal")
        edges: list[tuple[Node, int]] = []
        cites: deque[Node] = deque()
        for tree in self.trees:  # grows as lemmas are met
            cites.extend(self._grow(tree, edges))
            # A cited node is a lemma only if no tree that is already planted grows to hold it.
            while cites and tree is self.trees[-1]:
                if (cited := cites.popleft()) not in self.children:
                    self._plant(cited, "Lemma")
        for node, index in edges:
            self._link(node, index)

    def _name(self, node: Node, kind: str) -> None:
        if node not in self.labels:
            self._counts[kind] = self._counts.get(kind, 0) + 1
            self.labels[node] = f"{kind}{'' if kind == 'H' else ' '}{self._counts[kind]}"

    def _plant(self, node: Node, kind: str) -> None:
        self._name(node, kind)
        self.children[node] = []
        self.trees.append(node)

    def _grow(self, tree: Node, edges: list[tuple[Node, int]]) -> list[Node]:
        cites = []
        pending = [(tree, 0)]
        while pending:
            node, indent = pending.pop()
            first = int(isinstance(node.step, rules.Hypothesis | rules.Rewrite | Specialise))
            if first:
                cites.append(node.premises[0])
                edges.append((node, -1))
            premises = node.premises[first:]
            indent += len(premises) > 1
            below = []
            for index, premise in enumerate(premises):
                self.children[node].append(premise)
                if premise not in self.children:
                    self._parents[premise] = node
                    if indent > self._max_indent:
                        self._plant(premise, "Branch")
                if premise in self.children:
                    edges.append((node, index))
                else:
                    self.children[premise] = []
                    below.append((premise, indent))
            pending += reversed(below)
        return cites

    def _link(self, node: Node, index: int) -> None:
        target = node.premises[0] if index < 0 else self.children[node][index]
        assert isinstance(target, Node)
        self._name(target, "H")
        continues = index >= 0 and self._parents.get(target) is node
        inductive = self._cycles[node] is self._cycles[target] and not continues
        ancestor: Node | None = node
        while inductive and ancestor is not None and ancestor is not target:
            ancestor = self._parents.get(ancestor)
        link = Link(target, inductive, inductive and ancestor is None)
        if index < 0:
            self.cited[node] = link
        else:
            self.children[node][index] = link

    def reference(self, link: Link) -> str:
        kind = "mutual induction link" if link.mutual else "induction link"
        return self.labels[link.target] + f" [{kind}]" * link.inductive

    def is_on_cycle(self, node: Node) -> bool:
        return any(self._cycles[premise] is self._cycles[node] for premise in node.premises)


def _components(nodes: list[Node]) -> dict[Node, Node]:
    """A representative of each node's strongly connected component, by Kosaraju's method."""
    finished: list[Node] = []
    users: dict[Node, list[Node]] = {}
    for start in nodes:
        stack = [] if start in users else [(start, iter(start.premises))]
        users.setdefault(start, [])
        while stack:
            node, premises = stack[-1]
            premise = next(premises, None)
            if premise is None:
                finished.append(stack.pop()[0])
                continue
            if premise not in users:
                stack.append((premise, iter(premise.premises)))
            users.setdefault(premise, []).append(node)
    component: dict[Node, Node] = {}
    for start in reversed(finished):
        pending = [start]
        for node in pending:
            if node not in component:
                component[node] = start
                pending += users[node]
    return component
