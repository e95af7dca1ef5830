"""The value of a term on a stack and a heap, by induction on the term.

    s, h |= emp           h is empty
    s, h |= a -> c        h is the one cell c, at a
    s, h |= A * B         h = h1 + h2, where s, h1 |= A and s, h2 |= B
    s, h |= A -* B        s, h + h1 |= B, for each h1 apart from h such that s, h1 |= A
    s, h |= exists x. A   s[x: v], h |= A for some v
    s, h |= P(t)          the least fixed point of P's definition has (t, h)

The last four range over something, and are left to `holds`. What cannot be reduced to a value, for
want of a variable or because a search could not tell, is returned as an equivalent pure expression:
a residual. So `and`, `or` and `not` are Kleene's.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.definitions import Bodies, literal, negation
from slsolver.kernel.evaluator.unspecified import first_value
from slsolver.kernel.evaluator.values import columns_of_terms
from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression
from slsolver.kernel.terms.operators import apply
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.recursion import run
from slsolver.kernel.terms.symbols import BOOL, Sort, Term, Var
from slsolver.kernel.terms.walks import with_definitions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    from slsolver.kernel.evaluator.values import Column
    from slsolver.kernel.terms.model import HeapModel, Value
    from slsolver.kernel.terms.recursion import Recursive
    from slsolver.logic.budget import Budget
    from slsolver.pure.solver import PureSolver

    Heap = dict[tuple[Any, int], Any]  # from a sort and an address; a wand adds folded calls
    Stack = dict[Var, Any]  # to values and residuals

RESIDUAL = (Var, Apply)
DECISIVE = {"and": False, "or": True}  # the value of an operand that settles the whole
RANGING = ("sep", "wand", *BINDERS)
TERMS_PER_STEP = 12


class Unknown(Var):
    """An existential of a search, which may bind it to a value or a residual for a while."""

    __slots__ = ("value",)

    def __init__(self, sort: Sort) -> None:
        super().__init__("unknown", sort)
        self.value: Any = None


def resolve(value: Any) -> Any:
    while isinstance(value, Unknown) and value.value is not None:
        value = value.value
    return value


class Suspension:
    """A formula about `heap` that waits for values. `resume` takes them, and gives its value."""

    __slots__ = ("heap", "resume")

    def __init__(self, heap: Heap, resume: Callable[[Sequence[Value]], Any]) -> None:
        self.heap = heap
        self.resume = resume


def are_values(items: Iterable[Any]) -> bool:
    return not any(isinstance(item, RESIDUAL) for item in items)


def junction(op: str, parts: Iterable[Any]) -> Any:
    """`and` or `or`. It reads no further than the first part that settles it."""
    decisive = DECISIVE[op]
    residuals: dict[Expression, None] = {}
    for part in parts:
        if isinstance(part, RESIDUAL):
            residuals[part] = None
        elif part == decisive:
            return decisive
    if len(residuals) > 1:
        return Apply(op, tuple(residuals), BOOL)
    return next(iter(residuals), not decisive)


def negate(truth: Any) -> Any:
    return negation(truth) if isinstance(truth, RESIDUAL) else not truth


def equal(left: Any, right: Any, sort: Sort) -> Any:
    if are_values([left, right]) or left == right:
        return left == right
    if (first := _record(left)) and (second := _record(right)):
        (constructor, lefts), (other, rights) = first, second
        sorts = [field for _, field in constructor.fields]
        return constructor is other and junction("and", map(equal, lefts, rights, sorts))
    return Apply("=", (literal(left, sort), literal(right, sort)), BOOL)


def _record(value: Any) -> tuple[Any, Sequence[Any]] | None:
    """The constructor and the fields, if they can be seen."""
    if isinstance(value, Apply) and value.op == "construct":
        return value.value, [unquote(field) for field in value.args]
    return value if isinstance(value, tuple) else None


def unquote(term: Expression) -> Any:
    """The inverse of `literal`."""
    if isinstance(term, Apply) and term.op in ("int", "value", "true", "false"):
        return apply(term.op, term.value, term.sort, ())
    return term


class Semantics:
    """If it `is_total`, what the model leaves open gets a value, and is not left as a residual."""

    def __init__(
        self, layout: dict[Sort, Sort], model: HeapModel, solver: PureSolver, budget: Budget
    ):
        self.layout = layout
        self.model = model
        self.solver = solver
        self.budget = budget
        self.definitions = Bodies(model)
        self.is_total = False
        self._question = Term("true", (), BOOL)
        self._literals: list[Column] | None = None
        self._applications: dict[tuple[Function, tuple[Any, ...]], Any] = {}

    def holds(self, term: Apply, args: Sequence[Any], heap: Heap) -> Any:
        """The truth of a formula that needs a search. `args` are for its free variables."""
        raise NotImplementedError

    def descent(self, function: Function) -> list[int] | None:
        """The arguments whose values bound its recursion. None if it may not terminate."""
        raise NotImplementedError

    def literals(self) -> list[Column]:
        """The values that the question names, which the model need not hold."""
        if self._literals is None:
            terms = with_definitions([self._question])
            self._literals = columns_of_terms(term for term in terms if term.op == "value")
        return self._literals

    def answer(self, question: Term) -> Any:
        """The value of a closed term on the model's heap."""
        self._question, self._literals = question, None
        heaps = self.model.heap
        heap = {(sort, at): cell for sort, cells in heaps.items() for at, cell in cells.items()}
        return self.value(self.definitions.expression(question), {}, heap)

    def is_inductive(self, function: Function) -> bool:
        """Whether it is evaluated as a least fixed point, and not by running its body."""
        return self.definitions.reads_heap(function) or self.descent(function) is None

    def value(self, term: Expression, stack: Stack, heap: Heap) -> Any:
        return run(self._value(term, stack, heap, {}))

    def _value(
        self, term: Expression, stack: Stack, heap: Heap, known: dict[int, Any]
    ) -> Recursive[Any]:
        if isinstance(term, Var):
            held = stack.get(term, term)
            value = resolve(held)
            is_bound = value is not held and isinstance(value, Apply)
            return (yield self._value(value, {}, heap, {})) if is_bound else value
        if id(term) in known:
            return known[id(term)]
        if len(known) % TERMS_PER_STEP == 0:
            self.budget.spend()
        op, args = term.op, []
        if op in RANGING:
            for variable in term.variables:
                args.append((yield self._value(variable, stack, heap, known)))
            value = yield self._ranging(term, args, heap)
        elif op == "ite" and not isinstance(
            condition := (yield self._value(term.args[0], stack, heap, known)), RESIDUAL
        ):
            value = yield self._value(term.args[1 if condition else 2], stack, heap, known)
        else:
            for arg in term.args:
                args.append((yield self._value(arg, stack, heap, known)))
                if op in DECISIVE and args[-1] == DECISIVE[op]:
                    break
            if op == "call":
                value = yield self._call(term, args, heap)
            else:
                value = self._operator(term, args, heap)
        known[id(term)] = value
        return value

    def _operator(self, term: Apply, args: list[Any], heap: Heap) -> Any:
        op = term.op
        if op == "emp":
            return not heap
        if op == "pto":
            (sort, address), content = next(iter(heap.items()), ((None, 0), 0))
            is_one_cell = len(heap) == 1 and sort is term.args[0].sort
            sorts = [arg.sort for arg in term.args]
            return is_one_cell and junction("and", map(equal, args, (address, content), sorts))
        if op in ("and", "or"):
            return junction(op, args)
        if not are_values(args):
            return _simplified(term, args)
        if op == "opaque":
            return term.value.resume(args)
        value = apply(op, term.value, term.sort, args)
        if value is None:
            value = self.model.unspecified.get((op, term.value, term.sort, tuple(args)))
        if value is None and self.is_total:
            value = first_value(term.sort)
        return _applied(term, args) if value is None else value

    def _call(self, term: Apply, args: list[Any], heap: Heap) -> Recursive[Any]:
        function = term.value
        if (body := self.definitions.body(function)) is None:
            return _applied(term, args)
        if self.is_inductive(function):
            if function.sort is BOOL:
                return self.holds(Apply("call", function.params, BOOL, function), args, heap)
            if self.descent(function) is None:
                return _applied(term, args)
            return (yield self._value(body, bind(function.params, args), heap, {}))
        if not are_values([args[index] for index in self.descent(function) or ()]):
            return _applied(term, args)
        if (key := (function, tuple(args))) not in self._applications:
            value = yield self._value(body, bind(function.params, args), {}, {})
            self._applications[key] = value
        return self._applications[key]

    def _ranging(self, term: Apply, args: list[Any], heap: Heap) -> Recursive[Any]:
        is_spatial = self.definitions.is_spatial(term)
        if term.op == "forall":
            dual = Apply("exists", (negation(term.args[0]),), BOOL, term.value)
            return negate((yield self._ranging(dual, args, heap)))
        has_unknowns = Unknown in map(type, term.variables)  # their values must not be remembered
        if is_spatial or (are_values(args) and not has_unknowns):
            truth = self.holds(term, args, heap if is_spatial else {})
            if is_spatial or not isinstance(truth, RESIDUAL):
                return truth
        bound = tuple(variable.fresh() for variable in term.value)
        body = yield self._value(
            term.args[0], bind(term.variables + term.value, [*args, *bound]), {}, {}
        )
        if not isinstance(body, RESIDUAL):
            return body
        residual = Apply("exists", (body,), BOOL, bound)
        is_closed_now = has_unknowns and not residual.variables
        return (yield self._ranging(residual, [], {})) if is_closed_now else residual


def bind(variables: Iterable[Var], values: Iterable[Any]) -> Stack:
    return dict(zip(variables, values, strict=True))


def _applied(term: Apply, args: list[Any]) -> Apply:
    parts = [literal(value, arg.sort) for value, arg in zip(args, term.args, strict=True)]
    return Apply(term.op, tuple(parts), term.sort, term.value)


def _all_differ(args: list[Any], sort: Sort) -> Any:
    pairs = [equal(a, b, sort) for index, a in enumerate(args) for b in args[:index]]
    return junction("and", map(negate, pairs))


def _simplified(term: Apply, args: list[Any]) -> Any:
    """An operator on arguments that are not all values."""
    op, sort = term.op, term.args[0].sort
    if op == "not":
        return negate(args[0])
    if op == "=":
        return equal(args[0], args[1], sort)
    if op == "distinct":
        return _all_differ(args, sort)
    if op == "ite" and args[1] == args[2]:
        return args[1]
    if op in ("set.member", "bag.member") and not isinstance(args[1], RESIDUAL):
        elements = args[1] if op == "set.member" else args[1].entries
        return junction("or", [equal(args[0], element, sort) for element in elements])
    if op in ("is", "select") and (record := _record(args[0])):
        constructor, fields = record
        if op == "is":
            return constructor is term.value
        selected_from, index = term.value
        if constructor is selected_from:
            return fields[index]
    return _applied(term, args)
