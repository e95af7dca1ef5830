"""Refute `A and not B` where B is A with conjuncts dropped and disjuncts added, at any depth.

`and`, `or` and `sep` are monotone, so this needs no heap and no solver, however large A is.
"""

from __future__ import annotations

from slsolver.boolean.circuit import Circuit, Node


def denies_a_weakening(formula: Node, circuit: Circuit) -> bool:
    """Whether the formula asserts something strict, and denies what plainly follows from it."""
    spatial = [part for part in formula.args if part.spatial] if formula.op == "and" else []
    denied = circuit.negate(circuit.all([part for part in spatial if not part.strict]))
    weakening = _Weakening(circuit)
    return any(weakening.holds(part, denied) for part in spatial if part.strict)


class _Weakening:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._known: dict[tuple[Node, Node], bool] = {}

    def holds(self, strong: Node, weak: Node) -> bool:
        if (strong, weak) not in self._known:
            self._circuit.budget.spend()
            self._known[strong, weak] = strong is weak or self._compare(strong, weak)
        return self._known[strong, weak]

    def _compare(self, strong: Node, weak: Node) -> bool:
        if strong.op == "or":
            return all(self.holds(part, weak) for part in strong.args)
        if weak.op == "and":
            return all(self.holds(strong, part) for part in weak.args)
        if weak.op == "or" and any(self.holds(strong, part) for part in weak.args):
            return True
        if strong.op == "and":
            return any(self.holds(part, weak) for part in strong.args)
        return strong.op == weak.op == "sep" and self._pair_off(strong.args, weak.args)

    def _pair_off(self, strong: tuple[Node, ...], weak: tuple[Node, ...]) -> bool:
        unpaired = list(strong)
        for wanted in sorted(weak, key=lambda part: (part.op != "pto", not part.strict)):
            partner = next((part for part in unpaired if self.holds(part, wanted)), None)
            if partner is None:
                return False
            unpaired.remove(partner)
        return not unpaired or self._circuit.true in weak
