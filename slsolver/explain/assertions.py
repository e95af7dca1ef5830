"""Sequents with any nesting of the connectives, in the infix notation."""

from __future__ import annotations

from slsolver.explain.notation import Notation
from slsolver.kernel.terms.assertions import TRUE, Assertion, all_of, conjuncts, negate, nested_in
from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap
from slsolver.syntax.write_infix import ATOMIC, Phrase, joined, negated, quantified

MAX_PARTS = 400  # of one assertion: sharing can make its text exponentially long
_SIGNS = {"sep": "*", "wand": "-*", "or": "\\/"}


def sequent_text(sequent: Sequent, notation: Notation) -> str:
    """What an assertion denies is shown on the right."""
    nested = nested_in(sequent)
    if nested is None:
        return notation.sequent(sequent)
    parts = conjuncts(nested.assertion)
    left = _AssertionWriter(notation).heap(all_of([part for part in parts if not _is_denial(part)]))
    right = [_AssertionWriter(notation).heap(negate(part)) for part in parts if _is_denial(part)]
    return f"{left[0]} |- " + (joined("\\/", right)[0] if right else "false")


def assertion_text(assertion: Assertion, notation: Notation) -> str:
    return _AssertionWriter(notation).phrase(assertion)[0]


def _is_denial(assertion: Assertion) -> bool:
    if assertion.is_pure:
        return False
    if assertion.op == "or":
        return all(part.is_pure or part.op == "not" for part in assertion.parts)
    return assertion.op == "not" and assertion.parts[0].op != "absent"


class _AssertionWriter:
    def __init__(self, notation: Notation) -> None:
        self._notation = notation
        self._room = MAX_PARTS

    def heap(self, assertion: Assertion) -> Phrase:
        """Where a heap is described, the notation takes a pure formula for the empty one."""
        if assertion is TRUE:
            return "junk", ATOMIC
        phrase = self.phrase(assertion)
        return joined("&", [("junk", ATOMIC), phrase]) if assertion.is_pure else phrase

    def phrase(self, assertion: Assertion) -> Phrase:
        op, notation = assertion.op, self._notation
        self._room -= 1
        if self._room < 0:
            return "...", ATOMIC
        if op == "pure":
            return notation.phrase(assertion.value)
        if op == "absent":
            return f"absent({notation.variable(assertion.value)})", ATOMIC
        if op in ("cell", "call"):
            return self._atom(assertion), ATOMIC
        return self._connective(assertion)

    def _atom(self, assertion: Assertion) -> str:
        self._notation.note_roles([SymbolicHeap((assertion.value,))])
        atom = self._notation.atom(assertion.value)
        holes = [self.phrase(hole) for hole in assertion.parts]
        return f"({atom} without {joined('*', holes)[0]})" if holes else atom

    def _connective(self, assertion: Assertion) -> Phrase:
        op, parts, notation = assertion.op, assertion.parts, self._notation
        if not parts:
            return {"and": "true", "or": "false"}.get(op, op), ATOMIC
        if op == "not" and parts[0].op == "absent":
            return f"allocated({notation.variable(parts[0].value)})", ATOMIC
        if op == "not":
            return negated(self.phrase(parts[0]))
        if op == "exists":
            return self._exists(assertion)
        if op == "and":
            return joined("&", [self.phrase(p) for p in sorted(parts, key=lambda p: p.is_pure)])
        if assertion.is_pure:
            return joined("|", [self.phrase(part) for part in parts])
        return joined(_SIGNS[op], [self.heap(part) for part in parts])

    def _exists(self, assertion: Assertion) -> Phrase:
        bound = []
        while assertion.op == "exists":
            bound.append(assertion.value)
            assertion = assertion.parts[0]
        body = self.phrase(assertion)
        return quantified("exists", self._notation.variables(bound), body)
