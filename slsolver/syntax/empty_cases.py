"""In a predicate of the 2014 dialect, a case with no spatial atom is the empty heap.

(or (= x y) (pto x ...))    becomes    (or (and (= x y) emp) (pto x ...))
"""

from __future__ import annotations

from slsolver.kernel.terms.symbols import BOOL, Term
from slsolver.syntax.sexpr import Expr, NotSupported

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container

    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.walks import Recursive

# How many of a formula's cases have a spatial atom.
_NONE, _SOME, _ALL = range(3)


class EmptyCases:
    def __init__(self, predicates: Container[Function]) -> None:
        self._predicates = predicates
        self._spatial: dict[Term, int] = {}
        self._closed: dict[Term, Term] = {}

    def closed(self, term: Term, expr: Expr) -> Recursive[Term]:
        """The formula with `emp` added to each case that has no spatial atom."""
        spatial = yield self._spatial_cases(term)
        if spatial == _ALL:
            return term
        if term in self._closed:
            return self._closed[term]
        op, args = term.op, list(term.args)
        if spatial == _NONE and op not in ("or", "exists"):
            op, args = "and", [term, Term("emp", (), BOOL, None, term.position)]
        else:
            for index in self._cases(term, expr):
                args[index] = yield self.closed(args[index], expr)
        value = term.value if op == "exists" else None
        self._closed[term] = Term(op, tuple(args), BOOL, value, term.position)
        return self._closed[term]

    def _cases(self, term: Term, expr: Expr) -> list[int]:
        """Which of its operands its cases come from."""
        if term.op in ("or", "exists"):
            return list(range(len(term.args)))
        if term.op == "ite":
            return [1, 2]
        mixed = [i for i, arg in enumerate(term.args) if self._spatial[arg] == _SOME]
        if len(mixed) > 1:
            cause = "it is unclear which cases of this conjunction are empty heaps"
            raise NotSupported(cause, expr)
        return mixed

    def _spatial_cases(self, term: Term) -> Recursive[int]:
        op = term.op
        if op in ("pto", "sep", "emp", "wand") or (op == "call" and term.value in self._predicates):
            self._spatial[term] = _ALL
        elif term not in self._spatial:
            self._spatial[term] = _NONE  # what a recursive function adds to itself
            body = [term.value.body] if op == "call" and term.value.body is not None else []
            parts = []
            for part in (*term.args, *body):
                parts.append((yield self._spatial_cases(part)))
            self._spatial[term] = _combined(op, parts)
        return self._spatial[term]


def _combined(op: str, parts: list[int]) -> int:
    if op == "ite" and parts[0] == _NONE:
        op, parts = "or", parts[1:]
    most = max(parts, default=_NONE)
    if op == "or" and min(parts) != most:
        return _SOME
    return most if op in ("or", "and", "exists") or most == _NONE else _ALL
