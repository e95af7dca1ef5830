"""What the shape of a term or a definition shows, whatever the model."""

from __future__ import annotations

from slsolver.logic.recursion import run
from slsolver.logic.symbols import BOOL, Var
from slsolver.logic.terms import Function, Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from slsolver.logic.recursion import Recursive

SPATIAL = ("emp", "pto", "sep", "wand")


def subterms(roots: Iterable[Term]) -> list[Term]:
    found = list(roots)
    seen = set(found)
    for term in found:
        for arg in term.args:
            if arg not in seen:
                seen.add(arg)
                found.append(arg)
    return found


def variables(term: Term) -> list[Var]:
    """Those that occur, bound or free."""
    return list({part.value: None for part in subterms([term]) if part.op == "var"})


def operands(op: str, term: Term) -> list[Term]:
    """The distinct operands of a nest of `and`, or of `or`, with negation pushed into it."""
    found, seen, stack = [], set(), [(term, True)]
    while stack:
        if (entry := stack.pop()) not in seen:
            seen.add(entry)
            part, is_positive = entry
            if part.op == "not":
                stack.append((part.args[0], not is_positive))
            elif part.op in ("and", "or") and (part.op == op) == is_positive:
                stack += [(arg, is_positive) for arg in reversed(part.args)]
            else:
                found.append(part if is_positive else Term("not", (part,), BOOL))
    return found


def _not_positive(term: Term) -> tuple[Term, ...]:
    """The arguments in which the term need not be monotone."""
    if term.op in ("and", "or", "sep", "exists"):
        return ()
    return term.args[:1] if term.op in ("ite", "wand") else term.args


class Survey:
    def __init__(self) -> None:
        self._bodies: dict[Function, list[Term]] = {}
        self._monotone: dict[Function, bool] = {}
        self._spatial: dict[Term, bool] = {}

    def body(self, function: Function) -> list[Term]:
        if function not in self._bodies:
            self._bodies[function] = subterms([function.body] if function.body else [])
        return self._bodies[function]

    def reached(self, terms: list[Term]) -> Iterator[Term]:
        """These terms, then the subterms of each definition that they call, directly or not."""
        seen, groups = set(), [terms]
        for group in groups:
            for term in group:
                yield term
                if term.op == "call" and term.value not in seen:
                    seen.add(term.value)
                    groups.append(self.body(term.value))

    def is_recursive(self, function: Function) -> bool:
        return any(term.value is function for term in self.reached(self.body(function)))

    def has_meaning(self, function: Function) -> bool:
        """Whether it has a body, in which recursion is positive: else there is no fixed point."""
        if function not in self._monotone:
            risky = self.body(function)
            if function.sort is BOOL:
                risky = subterms([arg for term in risky for arg in _not_positive(term)])
            self._monotone[function] = all(t.value is not function for t in self.reached(risky))
        return function.body is not None and self._monotone[function]

    def is_spatial(self, term: Term) -> bool:
        """Whether it takes more than the stack to evaluate: it reads the heap, or it recurses."""
        known = self._spatial.get(term)
        return run(self._is_spatial(term)) if known is None else known

    def _is_spatial(self, term: Term) -> Recursive[bool]:
        if term not in self._spatial:
            self._spatial[term] = True  # the answer, if the walk comes back here
            if term.op not in SPATIAL:
                for part in _with_body(term):
                    if (yield self._is_spatial(part)):
                        return True
                self._spatial[term] = False
        return self._spatial[term]

    def is_tight(self, term: Term) -> bool:
        """Whether it seems to name every cell of the heaps it holds on. This only guides search."""
        stack, seen = [term], {term}
        while stack:
            part = stack.pop()
            if part.op not in ("emp", "pto", "false", "sep", "or", "exists", "ite", "and", "call"):
                return False
            if part.op == "and":
                parts = [arg for arg in part.args if self.is_spatial(arg) and arg.op != "not"]
                parts = sorted(parts, key=lambda arg: arg.op not in ("emp", "pto"))[:1]
                if not parts:
                    return False
            elif part.op in ("call", "pto"):
                parts = list(_with_body(part)[len(part.args) :])
            else:
                parts = list(part.args[part.op == "ite" :])
            stack += [arg for arg in parts if arg not in seen]
            seen.update(parts)
        return True


def _with_body(term: Term) -> tuple[Term, ...]:
    return (*term.args, term.value.body) if term.op == "call" and term.value.body else term.args
