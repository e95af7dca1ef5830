"""The problem's terms and definitions as expressions, and what their shape shows."""

from __future__ import annotations

from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression, numeral
from slsolver.kernel.terms.operators import SPATIAL
from slsolver.kernel.terms.recursion import run
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Var
from slsolver.kernel.terms.walks import reachable, subterms, with_definitions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.kernel.terms.model import HeapModel, Value
    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.recursion import Recursive
    from slsolver.kernel.terms.symbols import Term

# How an operator passes on the polarity of a term: 1 is positive, -1 negative, 0 both.
POLARITIES = {"not": (-1,), "wand": (-1, 1), "ite": (0, 1, 1)}
MONOTONE = ("and", "or", "sep", *BINDERS)
MAX_KEPT = 1000  # expressions whose clauses are kept from one model to the next


def literal(value: Value | Expression, sort: Sort) -> Expression:
    if isinstance(value, Var | Apply):
        return value
    if sort is BOOL:
        return Apply("true" if value else "false", (), BOOL)
    return numeral(value) if sort is INT else Apply("value", (), sort, value)  # type: ignore[arg-type]


def negation(term: Expression) -> Expression:
    is_negation = isinstance(term, Apply) and term.op == "not"
    return term.args[0] if is_negation else Apply("not", (term,), BOOL)


def operands(op: str, term: Expression) -> list[Expression]:
    """The distinct operands of a nest of `and`, or of `or`, with negation pushed into it."""
    found, seen, pending = [], set(), [term]
    while pending:
        if (part := pending.pop()) in seen:
            continue
        seen.add(part)
        if isinstance(part, Apply) and part.op == "not" and isinstance(part.args[0], Apply):
            inner = part.args[0]
            if dual := {"and": "or", "or": "and", "forall": "exists"}.get(inner.op):
                part = Apply(dual, tuple(map(negation, inner.args)), BOOL, inner.value)
            elif inner.op == "not":
                pending += inner.args
                continue
        if isinstance(part, Apply) and part.op == op:
            pending += reversed(part.args)
        else:
            found.append(part)
    return found


class Bodies:
    """The model's constants become literals, and its functions become definitions."""

    def __init__(self, model: HeapModel) -> None:
        self.model = model
        self._expressions: dict[Term, Expression] = {}
        self._bodies: dict[Function, Expression | None] = {}
        self._read: dict[Var, Value | None] = {}  # what the bodies took from the model
        self._made: set[Expression] = set()
        self._calls: dict[Function, dict[Function, bool]] = {}
        self._components: dict[Function, frozenset[Function]] = {}
        self._spatial: dict[Expression | Function, bool] = {}

    def adopt(self, model: HeapModel) -> bool:
        """Go on with another model, if it gives the functions met so far the same meaning."""
        if any(each.functions or each.unspecified for each in (self.model, model)):
            return False
        if len(self._made) > MAX_KEPT or any(
            model.values.get(variable) != value for variable, value in self._read.items()
        ):
            return False
        self.model, self._expressions = model, {}
        return True

    def expression(self, term: Term) -> Expression:
        return self._expressions.get(term) or run(self._expression(term))

    def _expression(self, term: Term) -> Recursive[Expression]:
        if term.op == "var":
            return literal(self.model.values.get(term.value, term.value), term.sort)
        args = []
        for arg in term.args:
            args.append(self._expressions.get(arg) or (yield self._expression(arg)))
        built = self._expressions[term] = Apply(term.op, tuple(args), term.sort, term.value)
        self._made.add(built)
        return built

    def body(self, function: Function) -> Expression | None:
        """None if the model does not say what the function, or a constant in it, is."""
        if function not in self._bodies:
            term, body = function.body or self.model.functions.get(function), None
            if term is not None:
                used = [t.value for t in subterms([term]) if t.op == "var"]
                self._read.update({variable: self.model.values.get(variable) for variable in used})
                body = self.expression(term)
            is_closed = body is not None and set(body.variables) <= set(function.params)
            self._bodies[function] = body if is_closed else None
        return self._bodies[function]

    def calls(self, function: Function) -> dict[Function, bool]:
        """Those that its body calls, each with whether it is a predicate used positively."""
        if function not in self._calls:
            self._calls[function] = calls_in([function.body] if function.body else [])
        return self._calls[function]

    def reached(self, functions: Iterable[Function]) -> list[Function]:
        return reachable(functions, self.calls)

    def component(self, function: Function) -> frozenset[Function]:
        """The functions that are mutually recursive with it. Empty if it is not recursive."""
        if function not in self._components:
            callers: dict[Function, list[Function]] = {function: []}
            for caller in self.reached([function]):
                for callee in self.calls(caller):
                    callers.setdefault(callee, []).append(caller)
            members = frozenset(reachable(callers[function], callers.__getitem__))
            self._components.update(dict.fromkeys([function, *members], members))
        return self._components[function]

    def is_spatial(self, term: Expression) -> bool:
        """Whether its value may depend on the heap."""
        known = self._spatial.get(term)
        return run(self._is_spatial(term)) if known is None else known

    def _is_spatial(self, term: Expression) -> Recursive[bool]:
        if isinstance(term, Var):
            return False
        if term not in self._spatial:
            found = term.op in SPATIAL or (term.op == "call" and self.reads_heap(term.value))
            for arg in term.args:
                found = found or (yield self._is_spatial(arg))
            self._spatial[term] = found
        return self._spatial[term]

    def reads_heap(self, function: Function) -> bool:
        if function not in self._spatial:
            terms = with_definitions([function.body] if function.body else [])
            self._spatial[function] = any(term.op in SPATIAL for term in terms)
        return self._spatial[function]


def calls_in(terms: Iterable[Term]) -> dict[Function, bool]:
    """The functions that they call, each with whether it is a predicate used only positively."""

    def below(occurrence: tuple[Term, int]) -> list[tuple[Term, int]]:
        term, polarity = occurrence
        signs = POLARITIES.get(term.op) or [1 if term.op in MONOTONE else 0] * len(term.args)
        return [(arg, polarity * sign) for arg, sign in zip(term.args, signs, strict=True)]

    calls: dict[Function, bool] = {}
    for term, polarity in reachable([(term, 1) for term in terms], below):
        if term.op == "call":
            calls[term.value] = calls.get(term.value, True) and polarity == 1 and term.sort is BOOL
    return calls
