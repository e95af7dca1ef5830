"""What the problem's cells and functions become.

| A defined function that        | Becomes                                                  |
|--------------------------------|----------------------------------------------------------|
| is *spatial*: reads the heap   | A predicate, with its constants as further parameters    |
| is neither that nor recursive  | Its body                                                 |
| is recursive, and not spatial  | A `ClosedFunction`, of which only its equation is known  |

The script asserts that equation at one value of each constant `c`, and it may have no solution at
another. So in a `ClosedFunction` the constant is a function `c()`, and the root says `c = c()`.

With `pure_predicates`, a recursive Boolean function of equality and linear arithmetic counts as
spatial, so that proofs can use induction on it. That is its meaning if a heap is declared. With no
heap any solution of its equation will do, so it must terminate, and then there is only one.
"""

from __future__ import annotations

from functools import cache

from slsolver.kernel.terms.calls import CallGraph
from slsolver.kernel.terms.expressions import BINDERS, Apply, ClosedFunction, Expression, substitute
from slsolver.kernel.terms.heaps import Cell, Predicate
from slsolver.kernel.terms.operators import SPATIAL
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import BOOL, INT, Constructor, Sort, Term, Var
from slsolver.kernel.terms.walks import reachable, subterms
from slsolver.kernel.translation.layout import column_sorts, is_column, span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.pure.decider import Decider
    from slsolver.kernel.terms.problem import Problem

MAX_WORK = 400_000  # nodes that a translation may make, and so many more for each of the input:
WORK_PER_TERM = 40


class OutsideFragment(Exception):
    """The problem cannot be put as sequents."""

    def __init__(self, reason: str, term: Term | None = None) -> None:
        self.reason = f"{reason} (line {term.position[0]})" if term and term.position else reason
        super().__init__(self.reason)


class Vocabulary(CallGraph):
    """For one declaration of the heap. It may serve one problem after another."""

    def __init__(self, heap: dict[Sort, Sort], solver: Decider, pure_predicates: bool) -> None:
        super().__init__()
        self.heap = dict(heap)
        self.cells = {
            (location, constructor): _cell(location, content, constructor)
            for location, content in heap.items()
            for constructor in ([None] if is_column(content) else content.constructors or [None])
        }
        self.predicates: dict[Function, Predicate] = {}
        self.closed: dict[Function, ClosedFunction] = {}
        self.pinned: dict[Var, Expression] = {}  # each constant of those, with its `c()`
        self._solver = solver
        self._pure_predicates = pure_predicates
        self._own_constants = cache(self._constants_in_body)
        self._has_theory = cache(lambda f: any(map(is_theory_operator, self.terms(f))))
        self._spatial_functions: dict[Function, bool] = {}

    def begin(self, problem: Problem) -> list[Var]:
        """Start on a problem. Returns the constants that its root must pin."""
        self._spatial: dict[Term, bool] = {}
        self._expressions: dict[Term, Expression] = {}
        terms = subterms(problem.assertions)
        called = reachable([term.value for term in terms if term.op == "call"], self.calls)
        terms += [term for function in called for term in self.terms(function)]
        size = sum(1 + len(term.args) for term in terms)
        self._work_left = MAX_WORK + WORK_PER_TERM * size
        recursive = list(filter(self.component, called))
        for function in recursive:
            if (fault := self._two_readings(function)) and not self._terminates(function):
                raise OutsideFragment(f"the definition of {function.name} {fault}")
        closed = [function for function in recursive if not self._is_spatial(function)]
        return list({constant: None for f in closed for constant in self.constants(f)})

    def _two_readings(self, function: Function) -> str | None:
        """Why what it becomes may differ from what it means, unless it terminates."""
        if self.heap:
            is_doubtful = not self._is_spatial(function) and self._denies_itself(function)
            return "negates a call of itself" if is_doubtful else None
        is_doubtful = self._is_spatial(function) and not self.reads_heap(function)
        return "may have other solutions than the least" if is_doubtful else None

    def spend(self, nodes: int) -> None:
        self._work_left -= nodes
        if self._work_left < 0:
            raise OutsideFragment("the problem grows too large when it is put as sequents")

    def is_spatial(self, term: Term) -> bool:
        if term not in self._spatial:
            found = term.op in SPATIAL or (term.op == "call" and self._is_spatial(term.value))
            for arg in term.args:
                found = found or self.is_spatial(arg)
            self._spatial[term] = found
        return self._spatial[term]

    def constants(self, function: Function) -> list[Var]:
        """Those that it mentions, at once or through a call, oldest first."""
        found = {c for each in self.reached(function) for c in self._own_constants(each)}
        return sorted(found, key=lambda constant: constant.rank)

    def _constants_in_body(self, function: Function) -> set[Var]:
        terms = self.terms(function)
        used = {term.value for term in terms if term.op == "var" and not term.value.is_nil}
        return used.difference(function.params, *[t.value for t in terms if t.op in BINDERS])

    def expression(self, term: Term) -> Expression:
        """The term with each call expanded or closed, but for recursive ones that read the heap."""
        if term.op == "var":
            variable: Var = term.value
            return variable
        if term not in self._expressions:
            args = tuple([self.expression(arg) for arg in term.args])
            is_defined = (
                term.op == "call" and not isinstance(term.value, ClosedFunction) and term.value.body
            )
            self._expressions[term] = (
                self._called(term.value, args)
                if is_defined
                else Apply(term.op, args, term.sort, term.value)
            )
        return self._expressions[term]

    def pin(self, constant: Var) -> Expression:
        if constant not in self.pinned:
            function = Function(constant.name, (), constant.sort)
            self.pinned[constant] = Apply("call", (), constant.sort, function)
        return self.pinned[constant]

    def _called(self, function: Function, args: tuple[Expression, ...]) -> Expression:
        assert function.body is not None
        if self.component(function):
            callee = function if self.reads_heap(function) else self._closed(function)
            return Apply("call", args, function.sort, callee)
        body = self.expression(function.body)
        self.spend(len(subterms([body])) if args else 0)
        values = dict(zip(function.params, args, strict=True))
        # An argument has its truth on the caller's heap, which these operators would change.
        spatial = {param for param, arg in values.items() if self.is_spatial(arg)}
        for term in subterms([body]) if spatial else ():
            if term.op in ("sep", "wand") and not spatial.isdisjoint(term.variables):
                raise OutsideFragment(f"{function.name} has a spatial argument under {term.op}")
        return substitute(body, values)

    def _closed(self, function: Function) -> ClosedFunction:
        assert function.body is not None
        if function not in self.closed:
            closed = ClosedFunction(function.name, function.params, function.sort)
            self.closed[function] = closed
            pins = {constant: self.pin(constant) for constant in self.constants(function)}
            closed.body = substitute(self.expression(function.body), pins)
        return self.closed[function]

    def _is_spatial(self, function: Function) -> bool:
        if isinstance(function, ClosedFunction):
            return False
        if function not in self._spatial_functions:
            self._spatial_functions[function] = self.reads_heap(function) or any(
                map(self._is_pure_predicate, self.reached(function))
            )
        return self._spatial_functions[function]

    def _is_pure_predicate(self, function: Function) -> bool:
        if not self._pure_predicates or not self.component(function):
            return False
        recursive = list(filter(self.component, self.reached(function)))
        has_theory = any(map(self._has_theory, self.reached(function)))
        if has_theory or any(each.sort is not BOOL for each in recursive):
            return False
        return bool(self.heap) or all(map(self._terminates, recursive))

    def _denies_itself(self, function: Function) -> bool:
        """Whether it is a predicate whose recursion is not monotone."""
        return function.sort is BOOL and not all(map(self.is_monotone, self.component(function)))

    def _terminates(self, function: Function) -> bool:
        from slsolver.kernel.termination import always_terminates

        return always_terminates(self._closed(function), self._solver)


def _cell(location: Sort, content: Sort, constructor: Constructor | None) -> Cell:
    fields = column_sorts(content)[span(constructor) if constructor else slice(1)]
    return Cell((constructor or content).name, (location, *fields), constructor)


def is_theory_operator(term: Term) -> bool:
    """Whether the term itself, whatever its operands are, has no place in a row or a sum."""
    if term.op == "call" and (term.value.body is None or type(term.value) is ClosedFunction):
        return True
    if term.op in ("*", "div", "mod"):
        unknown = [arg for arg in term.args if not _is_numeral(arg)]
        return len(unknown) > 1 if term.op == "*" else term.args[1] in unknown
    return "." in term.op or is_whole(term.sort)


def is_whole(sort: Sort) -> bool:
    """Whether only its theory can look into its values."""
    return sort.is_data and sort is not INT and is_column(sort)


def _is_numeral(term: Term) -> bool:
    return term.op == "int" or (term.op == "-" and all(arg.op == "int" for arg in term.args))
