"""Shared, simplified expressions: formulas before their encoding, and the encoding itself.

Equal expressions are one object, and constants fold as they are built. On a fixed heap a whole
problem often folds to `false`, and no solver is loaded.

| `op`                    | `args`         | `value`                              |
|-------------------------|----------------|--------------------------------------|
| variable                |                | its Sort, or None for a cell counter |
| number                  |                | the int                              |
| sum                     | the summands   | (their factors, a constant)          |
| div                     | one            | the divisor, which is positive       |
| ite                     | three          | (only between integers)              |
| apply                   | integers       | (the unknown function, is it Bool)   |
| =, <=                   | two integers   |                                      |
| not, and, or            | formulas       | (`true` is an empty `and`)           |
| exists                  | the body       | the variables                        |
| pto                     |                | (location sort, address, content)    |
| emp, sep, wand, cutoff  | formulas       | (`cutoff` is a call not unfolded)    |
"""

from __future__ import annotations

from operator import attrgetter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from slsolver.logic.budget import Budget
    from slsolver.logic.symbols import Sort

_SPATIAL = ("pto", "emp", "sep", "wand", "cutoff")
_by_rank = attrgetter("rank")


class Unsupported(Exception):
    """The problem uses something that has no encoding here."""


class Node:
    """`strict` says that the formula lists the cells of every heap on which it holds."""

    __slots__ = ("args", "negation", "op", "quantified", "rank", "spatial", "strict", "value")

    def __init__(self, op: str, args: tuple[Node, ...], value: Any, rank: int) -> None:
        self.op = op
        self.args = args
        self.value = value
        self.rank = rank
        self.negation: Node | None = None
        self.spatial: bool = op in _SPATIAL
        self.quantified: bool = op == "exists"
        for arg in args:
            self.spatial |= arg.spatial
            self.quantified |= arg.quantified
        self.strict: bool = False
        if self.spatial and op not in ("not", "wand"):
            self.strict = (any if op == "and" else all)(arg.strict for arg in args)


class Circuit:
    """Builds nodes, and pays the budget a step for each new one."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._nodes: dict[object, Node] = {}
        self.true, self.false = self.node("and"), self.node("or")
        self.true.negation, self.false.negation = self.false, self.true
        self.zero = self.number(0)

    def node(self, op: str, args: tuple[Node, ...] = (), value: Any = None) -> Node:
        key = (op, args, value)
        found = self._nodes.get(key)
        if found is None:
            self.budget.spend()
            found = self._nodes[key] = Node(op, args, value, len(self._nodes))
        return found

    def variable(self, sort: Sort | None) -> Node:
        fresh = Node("variable", (), sort, len(self._nodes))
        self._nodes[fresh] = fresh
        return fresh

    def number(self, value: int) -> Node:
        return self.node("number", (), value)

    def negate(self, formula: Node) -> Node:
        """Negation is pushed through spatial connectives, to expose the strict formulas."""
        if formula.negation is None:
            if formula.spatial and formula.op in ("and", "or"):
                opposite = self.any if formula.op == "and" else self.all
                formula.negation = opposite([self.negate(arg) for arg in formula.args])
            else:
                formula.negation = self.node("not", (formula,))
            if formula.negation.negation is None:
                formula.negation.negation = formula
        return formula.negation

    def all(self, parts: Iterable[Node]) -> Node:
        return self._junction("and", self.false, parts)

    def any(self, parts: Iterable[Node]) -> Node:
        return self._junction("or", self.true, parts)

    def _junction(self, op: str, decisive: Node, parts: Iterable[Node]) -> Node:
        flat: dict[Node, None] = {}
        for part in parts:
            if part is decisive or part.negation in flat:
                return decisive
            for operand in part.args if part.op == op else (part,):
                if operand.negation in flat:
                    return decisive
                flat[operand] = None
        if len(flat) == 1:
            return next(iter(flat))
        return self.node(op, tuple(sorted(flat, key=_by_rank)))

    def implies(self, condition: Node, consequence: Node) -> Node:
        return self.any((self.negate(condition), consequence))

    def choose(self, condition: Node, then: Node, otherwise: Node) -> Node:
        """If-then-else between formulas."""
        if then is otherwise:
            return then
        first = self.all((condition, then))
        return self.any((first, self.all((self.negate(condition), otherwise))))

    def exists(self, variables: Iterable[Node], body: Node) -> Node:
        bound = tuple(variables)
        if not bound or body is self.true or body is self.false:
            return body
        return self.node("exists", (body,), bound)

    def sep(self, parts: Iterable[Node]) -> Node:
        """A pure operand holds on any heap, so it is a side condition and leaves `true` behind."""
        pure, spatial = [], []
        for part in parts:
            for operand in part.args if part.op == "sep" else (part,):
                if not operand.spatial:
                    pure.append(operand)
                elif operand.op != "emp":
                    spatial.append(operand)
        if not spatial:
            return self.all(pure) if pure else self.node("emp")
        operands = sorted([*spatial, self.true] if pure else spatial, key=_by_rank)
        whole = self.node("sep", tuple(operands)) if len(operands) > 1 else operands[0]
        return self.all([*pure, whole])

    def ite(self, condition: Node, then: Node, otherwise: Node) -> Node:
        """If-then-else between integers."""
        if condition is self.true or then is otherwise:
            return then
        if condition is self.false:
            return otherwise
        return self.node("ite", (condition, then, otherwise))

    def sum(self, summands: Iterable[tuple[int, Node]]) -> Node:
        factors, constant = _linear(summands)
        if not factors:
            return self.number(constant)
        args = tuple(sorted(factors, key=_by_rank))
        scales = tuple([factors[arg] for arg in args])
        if scales == (1,) and not constant:
            return args[0]
        return self.node("sum", args, (scales, constant))

    def divide(self, dividend: Node, divisor: int) -> Node:
        if dividend.op == "number":
            return self.number(dividend.value // divisor)
        return dividend if divisor == 1 else self.node("div", (dividend,), divisor)

    def equal(self, left: Node, right: Node) -> Node:
        if left is right:
            return self.true
        if not _linear(((1, left), (-1, right)))[0]:
            return self.false
        return self.node("=", (left, right) if left.rank < right.rank else (right, left))

    def at_most(self, left: Node, right: Node) -> Node:
        factors, constant = _linear(((1, left), (-1, right)))
        if not factors:
            return self.true if constant <= 0 else self.false
        return self.node("<=", (left, right))


def _linear(summands: Iterable[tuple[int, Node]]) -> tuple[dict[Node, int], int]:
    factors: dict[Node, int] = {}
    constant = 0
    for scale, term in summands:
        if term.op == "number":
            constant += scale * term.value
        elif term.op == "sum":
            constant += scale * term.value[1]
            for arg, factor in zip(term.args, term.value[0], strict=True):
                factors[arg] = factors.get(arg, 0) + scale * factor
        else:
            factors[term] = factors.get(term, 0) + scale
    return {term: factor for term, factor in factors.items() if factor}, constant


def descendants(roots: Iterable[Node]) -> list[Node]:
    """The roots and all that they contain, each once. A `pto` counts as a leaf."""
    found = list(dict.fromkeys(roots))
    seen = set(found)
    for node in found:
        for arg in node.args:
            if arg not in seen:
                seen.add(arg)
                found.append(arg)
    return found


class Valuation:
    """The values of pure, quantifier-free nodes, given those of variables and unknown functions."""

    def __init__(self, leaf: Callable[[Node], int]) -> None:
        self._leaf = leaf
        self._known: dict[Node, int] = {}

    def of(self, node: Node) -> int:
        if node not in self._known:
            self._known[node] = self._compute(node)
        return self._known[node]

    def _compute(self, node: Node) -> int:
        op, args = node.op, node.args
        if op in ("variable", "apply"):
            return self._leaf(node)
        if op == "number":
            return int(node.value)
        if op == "sum":
            scaled = [k * self.of(arg) for k, arg in zip(node.value[0], args, strict=True)]
            return int(sum(scaled) + node.value[1])
        if op == "div":
            return int(self.of(args[0]) // node.value)
        if op == "ite":
            return self.of(args[1] if self.of(args[0]) else args[2])
        if op == "=":
            return self.of(args[0]) == self.of(args[1])
        if op == "<=":
            return self.of(args[0]) <= self.of(args[1])
        if op == "not":
            return not self.of(args[0])
        if op in ("and", "or"):
            return (all if op == "and" else any)(map(self.of, args))
        raise Unsupported(f"the value of {op}")
