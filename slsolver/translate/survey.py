"""What must be known of terms and functions before they are translated."""

from __future__ import annotations

from slsolver.kernel.terms.expressions import BINDERS
from slsolver.kernel.terms.operators import SPATIAL
from slsolver.kernel.terms.recursion import run
from slsolver.kernel.terms.symbols import ARRAY, BOOL, COLLECTIONS, is_recursive
from slsolver.kernel.terms.walks import reachable, subterms
from slsolver.logic.fixpoint import Fixpoint
from slsolver.translate.errors import SizeLimit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping

    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.recursion import Recursive
    from slsolver.kernel.terms.symbols import Term, Var

_ARITHMETIC = ("int", "+", "-", "*", "div", "mod", "abs")
_CONTAINERS = (*COLLECTIONS, ARRAY)


class Survey:
    """A term is *spatial* if it reaches a spatial operator or a recursive predicate.

    A recursive function that reaches no spatial operator is a predicate only if it is about
    equality and linear arithmetic alone, and `may_be_predicate` allows it.

    `constants` gives the constants that a function's body reaches. Every cycle of calls passes
    through a function of `recursive`. `known` holds the constants of functions already translated.
    """

    def __init__(
        self,
        roots: Iterable[Term],
        known: Mapping[Function, tuple[Var, ...]],
        size_limit: SizeLimit,
        may_be_predicate: Callable[[Function], bool],
    ) -> None:
        self.has_pure_predicates = False
        self._may_be_predicate = may_be_predicate
        self._bodies: dict[Function, list[Term]] = {}
        self._calls_itself: dict[Function, bool] = {}
        self._beyond: dict[Term, bool] = {}
        self.recursive: set[Function] = set()
        self._known = known
        self._size_limit = size_limit
        self._spatial: dict[Term, bool] = {}
        self._open: dict[Function, bool] = {}  # whether the walk is still inside its body
        for root in roots:
            self.is_spatial(root)
        size_limit.grant(sum([1 + len(term.args) for term in self._spatial]))
        self.constants = self._find_constants()

    def is_spatial(self, term: Term) -> bool:
        found = self._spatial.get(term)
        return run(self._visit(term)) if found is None else found

    def is_beyond_linear(self, term: Term) -> bool:
        """Whether a pure term reaches a theory other than equality and linear arithmetic."""
        return run(self._visit_pure(term))

    def calls_itself(self, function: Function) -> bool:
        if function not in self._calls_itself:
            self._calls_itself[function] = function in reachable(
                self._callees(function), self._callees
            )
        return self._calls_itself[function]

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

    def _body(self, function: Function) -> list[Term]:
        if function not in self._bodies:
            self._bodies[function] = subterms([function.body] if function.body else [])
        return self._bodies[function]

    def _callees(self, function: Function) -> list[Function]:
        return [term.value for term in self._body(function) if term.op == "call"]

    def _is_predicate(self, function: Function) -> bool:
        if any(term.op in SPATIAL for term in self._body(function)):
            return True
        terms = [term for each in reachable([function], self._callees) for term in self._body(each)]
        if any(term.op in SPATIAL for term in terms):
            return True
        if any(map(self._computes, terms)) or not self._may_be_predicate(function):
            return False
        self.has_pure_predicates = True
        return True

    def _computes(self, term: Term) -> bool:
        """Whether the term itself is beyond equality, linear arithmetic and predicates."""
        if term.op == "call" and term.sort is not BOOL and self.calls_itself(term.value):
            return True
        return is_theory_operator(term)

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
        own = {function: self._own_constants(function) for function in self._open}
        constants: Fixpoint[Function, frozenset[Var]] = Fixpoint(own)
        for function in constants.stale(list(own)):
            found = set(constants[function])
            for callee in dict.fromkeys(self._callees(function)):
                found.update(self._known.get(callee) or constants.read(callee) or ())
            self._size_limit.spend(len(found))
            if len(found) > len(constants[function]):
                constants.write(function, frozenset(found))
        return {f: tuple(sorted(found, key=lambda v: v.rank)) for f, found in constants.items()}

    def _own_constants(self, function: Function) -> frozenset[Var]:
        terms = self._body(function)
        self._size_limit.spend(len(terms))
        used = {term.value for term in terms if term.op == "var" and not term.value.is_nil}
        binders = [term.value for term in terms if term.op in BINDERS]
        return frozenset(used.difference(function.params, *binders))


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

    def below(part: Term) -> tuple[Term, ...]:
        if _is_abbreviation(part):
            return (part.value.body,)
        return part.args if part.op in _ARITHMETIC else ()

    return all(p.op in _ARITHMETIC or _is_abbreviation(p) for p in reachable([term], below))


def _is_abbreviation(term: Term) -> bool:
    return term.op == "call" and not term.args and term.value.body is not None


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
