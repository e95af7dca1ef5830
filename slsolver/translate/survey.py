"""What must be known of terms and functions before they are translated."""

from __future__ import annotations

from slsolver.logic.recursion import run
from slsolver.translate.errors import Allowance, OutsideFragment

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    from slsolver.logic.recursion import Recursive
    from slsolver.logic.symbols import Var
    from slsolver.logic.terms import Function, Term


class Survey:
    """A term is *spatial* if it reaches a spatial operator or a recursive function.

    `constants` gives the constants that a function's body reaches. Every cycle of calls passes
    through a function of `recursive`. `known` holds the constants of functions already translated.
    """

    def __init__(
        self, roots: Iterable[Term], known: Mapping[Function, tuple[Var, ...]], allowance: Allowance
    ) -> None:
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

    def _visit(self, term: Term) -> Recursive[bool]:
        if term.op == "wand":
            raise OutsideFragment("the magic wand is not part of symbolic heaps", term.position)
        spatial = term.op in ("emp", "pto", "sep")
        for arg in term.args:
            if arg.op != "var":
                found = self._spatial.get(arg)
                spatial |= (yield self._visit(arg)) if found is None else found
        if term.op == "call":
            spatial |= yield self._visit_function(term.value, term)
        self._spatial[term] = spatial
        return spatial

    def _visit_function(self, function: Function, call: Term) -> Recursive[bool]:
        if function.body is None:
            raise OutsideFragment(f"{function.name} is an uninterpreted function", call.position)
        if function in self._known:
            return True
        if function not in self._open:
            self._open[function] = True
            yield self._visit(function.body)
            self._open[function] = False
        if self._open[function]:
            self.recursive.add(function)
            return True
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
        assert function.body is not None
        bound = set(function.params)
        variables, callees = [], []
        terms, seen = [function.body], {function.body}
        for term in terms:
            if term.op == "var":
                variables.append(term.value)
            elif term.op == "call":
                callees.append(term.value)
            elif term.op in ("exists", "forall"):
                bound.update(term.value)
            for arg in term.args:
                if arg not in seen:
                    seen.add(arg)
                    terms.append(arg)
        self._allowance.spend(len(terms))
        return {v: None for v in variables if v not in bound and not v.is_nil}, callees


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
