"""What must be known of terms and functions before they are translated."""

from __future__ import annotations

from slsolver.logic.recursion import run
from slsolver.logic.symbols import ARRAY, BOOL, COLLECTIONS, is_recursive
from slsolver.translate.errors import Allowance

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Mapping

    from slsolver.logic.recursion import Recursive
    from slsolver.logic.symbols import Var
    from slsolver.logic.terms import Function, Term

SPATIAL = ("emp", "pto", "sep", "wand")
_CONTAINERS = (*COLLECTIONS, ARRAY)
_MONOTONE = ("and", "or", "exists", "forall")


class Survey:
    """A term is *spatial* if it reaches a spatial operator or a recursive predicate.

    A recursive function that reaches no spatial operator is a predicate only if it is about
    equality and linear arithmetic alone, and not even then with `only_spatial_predicates`.

    `constants` gives the constants that a function's body reaches. Every cycle of calls passes
    through a function of `recursive`. `known` holds the constants of functions already translated.
    """

    def __init__(
        self,
        roots: Iterable[Term],
        known: Mapping[Function, tuple[Var, ...]],
        allowance: Allowance,
        only_spatial_predicates: bool = False,
    ) -> None:
        self.has_pure_predicates = False
        self._only_spatial_predicates = only_spatial_predicates
        self._bodies: dict[Function, list[Term]] = {}
        self._calls_itself: dict[Function, bool] = {}
        self._beyond: dict[Term, bool] = {}
        self.recursive: set[Function] = set()
        self._known = known
        self._allowance = allowance
        self._spatial: dict[Term, bool] = {}
        self._open: dict[Function, bool] = {}  # whether the walk is still inside its body
        for root in roots:
            self.is_spatial(root)
        allowance.grant(sum([1 + len(term.args) for term in self._spatial]))
        self.constants = self._find_constants()

    def is_spatial(self, term: Term) -> bool:
        found = self._spatial.get(term)
        return run(self._visit(term)) if found is None else found

    def is_beyond_linear(self, term: Term) -> bool:
        """Whether a pure term reaches a theory other than equality and linear arithmetic."""
        return run(self._visit_pure(term))

    def calls_itself(self, function: Function) -> bool:
        if function not in self._calls_itself:
            terms = self._reached(function)
            self._calls_itself[function] = any(
                t.op == "call" and t.value is function for t in terms
            )
        return self._calls_itself[function]

    def recurses_under_negation(self, function: Function) -> bool:
        """Whether it may deny a call of itself, other than on a field of a datatype's value."""
        pending: list[tuple[Term | None, bool]] = [(function.body, False)]
        seen = set(pending)
        for term, is_negative in pending:
            if term is None:
                continue
            if term.op == "call" and term.value is function:
                if is_negative and not any(arg.op == "select" for arg in term.args):
                    return True
                continue
            first = 1 if term.op == "ite" else 0 if term.op in _MONOTONE else len(term.args)
            parts = [(arg, is_negative or i < first) for i, arg in enumerate(term.args)]
            if term.op == "call":
                parts.append((term.value.body, is_negative))
            pending += [part for part in parts if part not in seen]
            seen.update(parts)
        return False

    def constants_of(self, function: Function) -> tuple[Var, ...]:
        return self._known[function] if function in self._known else self.constants[function]

    def _visit_pure(self, term: Term) -> Recursive[bool]:
        if term not in self._beyond:
            parts = term.args
            found = is_theory_operator(term)
            if term.op == "call" and not found:
                found = self.calls_itself(term.value)
                parts += (term.value.body,)
            for part in parts:
                found = found or (yield self._visit_pure(part))
            self._beyond[term] = found
        return self._beyond[term]

    def _reached(self, function: Function) -> Iterator[Term]:
        """The subterms of its body, and then those of the functions that it calls."""
        functions, seen = [function], {function}
        for each in functions:
            if each not in self._bodies:
                self._bodies[each] = _subterms(each)
            for term in self._bodies[each]:
                yield term
                if term.op == "call" and term.value not in seen:
                    seen.add(term.value)
                    functions.append(term.value)

    def _is_predicate(self, function: Function) -> bool:
        if any(term.op in SPATIAL for term in self._reached(function)):
            return True
        for term in self._reached(function):
            computes = term.op == "call" and term.sort is not BOOL and self.calls_itself(term.value)
            if computes or is_theory_operator(term) or self._only_spatial_predicates:
                return False
        self.has_pure_predicates = True
        return True

    def _visit(self, term: Term) -> Recursive[bool]:
        spatial = term.op in SPATIAL
        for arg in term.args:
            if arg.op != "var":
                found = self._spatial.get(arg)
                spatial |= (yield self._visit(arg)) if found is None else found
        if term.op == "call" and term.value.body is not None:
            spatial |= yield self._visit_function(term.value)
        self._spatial[term] = spatial
        return spatial

    def _visit_function(self, function: Function) -> Recursive[bool]:
        assert function.body is not None
        if function in self._known:
            return True
        if function not in self._open:
            self._open[function] = True
            yield self._visit(function.body)
            self._open[function] = False
        if self._open[function]:
            self.recursive.add(function)
            return self._is_predicate(function)
        return self._spatial[function.body]

    def _find_constants(self) -> dict[Function, tuple[Var, ...]]:
        constants: dict[Function, dict[Var, None]] = {}
        callers: dict[Function, list[Function]] = {}
        for function in self._open:
            constants[function], callees = self._read_body(function)
            for callee in callees:
                callers.setdefault(callee, []).append(function)
                if callee in self._known:
                    constants[callee] = dict.fromkeys(self._known[callee])
        pending = [function for function, found in constants.items() if found]
        for function in pending:
            for caller in callers.get(function, ()):
                self._allowance.spend(len(constants[function]))
                if not constants[function].keys() <= constants[caller].keys():
                    constants[caller].update(constants[function])
                    pending.append(caller)
        return {f: tuple(sorted(found, key=lambda v: v.rank)) for f, found in constants.items()}

    def _read_body(self, function: Function) -> tuple[dict[Var, None], list[Function]]:
        bound = set(function.params)
        variables, callees = [], []
        terms = self._bodies.get(function) or _subterms(function)
        for term in terms:
            if term.op == "var":
                variables.append(term.value)
            elif term.op == "call":
                callees.append(term.value)
            elif term.op in ("exists", "forall"):
                bound.update(term.value)
        self._allowance.spend(len(terms))
        return {v: None for v in variables if v not in bound and not v.is_nil}, callees


def is_theory_operator(term: Term) -> bool:
    """Whether the term itself, whatever its operands are, has no place in a row or a sum."""
    if term.op == "call" and term.value.body is None:
        return True
    if term.op == "*":
        return sum([not _is_numeral(arg) for arg in term.args]) > 1
    if term.op in ("div", "mod"):
        return not _is_numeral(term.args[1])
    return "." in term.op or term.sort.kind in _CONTAINERS or is_recursive(term.sort)


def _is_numeral(term: Term) -> bool:
    """Whether it is arithmetic on literals alone."""
    pending, seen = [term], set()
    while pending:
        part = pending.pop()
        if part in seen:
            continue
        seen.add(part)
        if part.op == "call" and not part.args and part.value.body is not None:
            pending.append(part.value.body)
        elif part.op in ("int", "+", "-", "*", "div", "mod", "abs"):
            pending += part.args
        else:
            return False
    return True


def _subterms(function: Function) -> list[Term]:
    terms = [] if function.body is None else [function.body]
    seen = set(terms)
    for term in terms:
        for arg in term.args:
            if arg not in seen:
                seen.add(arg)
                terms.append(arg)
    return terms


def operands(term: Term) -> list[Term]:
    """The operands of a chain of `and`, `or` or `sep`. A shared link is opened only once."""
    found, opened = [], set()
    pending = [term]
    while pending:
        part = pending.pop()
        if part.op == term.op and part not in opened:
            opened.add(part)
            pending.extend(reversed(part.args))
        elif part.op != term.op or term.op == "sep":  # `sep` alone is not idempotent
            found.append(part)
    return found
