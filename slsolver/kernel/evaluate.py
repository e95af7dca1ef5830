"""The evaluator: whether a model satisfies the assertions as they were read.

Every `sat` rests on it. It gives a term's value on a stack and a heap, by induction on the term:

    s, h |= emp           h is empty
    s, h |= a -> c        h is the one cell c, at a
    s, h |= A * B         h = h1 + h2, where s, h1 |= A and s, h2 |= B
    s, h |= A -* B        s, h + h1 |= B, for each h1 apart from h such that s, h1 |= A
    s, h |= exists x. A   s[x: v], h |= A for some v
    s, h |= P(t)          the least fixed point of P's definition has (t, h)

The last four range over something, and `holds` hands each to a search. Whatever is left undecided,
for want of a value or because a search could not tell, is a residual. So `and`, `or` and `not` are
Kleene's, and a value is always exact.
"""

from __future__ import annotations

from functools import cache

from slsolver.kernel.evaluator.existentials import Existential
from slsolver.kernel.evaluator.interface import Evaluation
from slsolver.kernel.evaluator.program import NeedsInfinity
from slsolver.kernel.evaluator.residuals import (
    DECISIVE,
    applied,
    are_values,
    bind,
    equal,
    junction,
    literal,
    waiting,
)
from slsolver.kernel.evaluator.search import truth_by_search
from slsolver.kernel.evaluator.values import is_well_formed
from slsolver.kernel.terms.expressions import Apply, Expression, relation
from slsolver.kernel.terms.model import may_be, samples
from slsolver.kernel.terms.operators import apply
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import BOOL, Term, Var
from slsolver.kernel.terms.walks import reachable, run, subterms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from slsolver.kernel.evaluator.counters import Relations
    from slsolver.kernel.evaluator.residuals import Heap, Stack
    from slsolver.kernel.hints import Hints
    from slsolver.kernel.pure.decider import Decider, Meter
    from slsolver.kernel.terms.model import HeapModel, Value
    from slsolver.kernel.terms.walks import Recursive

RANGING = ("sep", "wand", "exists", "refutes")  # `wand.py` makes the last
MAX_NESTING = 40  # searches within searches, each some twenty frames of Python's stack


def satisfies(
    problem: Problem, model: HeapModel, solver: Decider, budget: Meter, hints: Hints | None = None
) -> bool | None:
    """False also if `model` is no model at all: say it allocates nil, or lacks a constant.

    True and False hold whatever values are given to what the model leaves open, like `x div 0`.
    The hints are the solver's unless others are given.
    """
    if not is_well_formed(problem, model):
        return False
    evaluator = Evaluator(problem, model, solver, hints or solver.hints)
    truth = evaluator.answer(Term("and", problem.assertions, BOOL), problem.recursive, budget)
    return None if truth is None else bool(truth)


def value_of(
    term: Term, problem: Problem, model: HeapModel, solver: Decider, budget: Meter
) -> Value | None:
    """The term's value in a well-formed model, or None if the evaluator cannot tell.

    What the model leaves open, like `x div 0`, has the first value of its sort.
    """
    evaluator = Evaluator(Problem(problem.heap, (*model.values,), ()), model, solver, solver.hints)
    evaluator.is_total = True
    return evaluator.answer(term, (), budget)


class Evaluator(Evaluation):
    def __init__(self, problem: Problem, model: HeapModel, solver: Decider, hints: Hints) -> None:
        super().__init__(problem, model, solver, hints)
        self.is_inductive = cache(self._is_inductive)
        self._nesting = 0
        self._results: dict[tuple[object, ...], Any] = {}
        self._descents: dict[Function, list[int] | None] = {}
        self._relations: dict[Function, Relations] = {}

    def answer(self, term: Term, axioms: tuple[Function, ...], budget: Meter) -> Value | None:
        """On the model's heap. It is true only if `axioms` have a solution too, used or not."""
        cells = self.model.heap
        heap = {(s, at): cell for s in self.layout for at, cell in cells.get(s, {}).items()}
        before, self.solver.budget = self.solver.budget, budget
        try:
            closed = self.program.expression(term)
            called = [part.value for part in subterms([term]) if part.op == "call"]
            if closed.variables or not self._is_consistent(called):
                return None
            found = self.value(closed, {}, heap)
            is_exact = not isinstance(found, Term) and (not found or self._is_consistent(axioms))
            return found if is_exact else None
        except (RecursionError, NeedsInfinity):
            return None
        finally:
            self.solver.budget = before

    def value(self, term: Expression, stack: Stack, heap: Heap) -> Any:
        return run(self._value(term, stack, heap, {}))

    def _value(self, term: Expression, stack: Stack, heap: Heap, done: Any) -> Recursive[Any]:
        if isinstance(term, Var):
            return stack.get(term, term)
        if term in done:
            return done[term]
        self.spend()
        scope = stack, heap, done
        if term.op in RANGING:
            value = self.holds(term, [stack.get(v, v) for v in term.variables], heap)
        elif term.op == "ite" and are_values([test := (yield self._value(term.args[0], *scope))]):
            value = yield self._value(term.args[1 if test else 2], *scope)
        else:
            args = []
            for arg in term.args:
                args.append((yield self._value(arg, *scope)))
                if args[-1] == DECISIVE.get(term.op):
                    break
            if term.op == "call":
                value = yield self._call(term.value, args, heap)
            else:
                value = self._operator(term, args, heap)
        done[term] = value
        return value

    def _operator(self, term: Apply, args: list[Any], heap: Heap) -> Any:
        op = term.op
        if op == "emp":
            return not heap
        if op == "pto":
            if len(heap) != 1:
                return False
            [((sort, address), content)] = heap.items()
            sorts = [arg.sort for arg in term.args]
            return sort is sorts[0] and junction("and", map(equal, args, (address, content), sorts))
        if op in DECISIVE:
            return junction(op, args)
        if not are_values(args):
            return applied(term, args)
        if op == "opaque":
            waited, cells = term.value
            return self.value(waited, bind(waited.variables, args), dict(cells)) if args else term
        value = apply(op, term.value, term.sort, args)
        if value is None:
            value = self.model.unspecified.get((op, term.value, term.sort, tuple(args)))
        if value is None and self.is_total:
            return (may_be(op, args) or samples(term.sort, 1))[0]
        return applied(term, args) if value is None else value

    def _call(self, function: Function, args: list[Any], heap: Heap) -> Recursive[Any]:
        call = Apply("call", function.params, function.sort, function)
        if self.is_inductive(function):
            return self.holds(call, args, heap)
        heap = heap if self.program.reads_heap(function) else {}
        body = function.body or self.model.functions.get(function)
        descent = self.descent(function)
        if body is None or descent is None or not are_values(args[at] for at in descent):
            return waiting(call, args, heap)
        if (key := (function, *args, *heap.items())) not in self._results:
            stack = bind(function.params, args)
            self._results[key] = yield self._value(self.program.expression(body), stack, heap, {})
        return self._results[key]

    def holds(self, term: Apply, args: list[Any], heap: Heap) -> Any:
        """`args` are for its free variables. A search gives a condition on those that are open."""
        given = bind(term.variables, args)
        if not self.program.is_spatial(term):
            heap = {}
            if term.op == "exists" and not are_values(args):
                return self._decide(term, given, heap)
        stack = {v: v if isinstance(arg, Term) else arg for v, arg in given.items()}
        if (key := (term, *stack.values(), frozenset(heap.items()))) not in self._results:
            self._results[key] = None  # if the search comes back here, or cannot tell
            if self._nesting < MAX_NESTING:
                self._nesting += 1
                self._results[key] = self._decide(term, stack, heap)
                self._nesting -= 1
        if (truth := self._results[key]) is None:
            truth = waiting(term, stack.values(), heap)
        return truth if are_values(args) else self.value(literal(truth, BOOL), given, {})

    def _decide(self, term: Apply, stack: Stack, heap: Heap) -> Any:
        if term.op in ("wand", "refutes"):
            from slsolver.kernel.evaluator.wand import Wand

            return Wand(self, term, stack, heap).truth() if are_values(stack.values()) else None
        if term.op != "exists" or self.program.is_spatial(term):
            return truth_by_search(self, term, stack, heap)
        unknowns = {variable: variable.fresh() for variable in term.value}
        body = literal(self.value(term.args[0], stack | unknowns, {}), BOOL)
        return Existential(self).truth([body], set(body.variables) - set(unknowns.values()))

    def counts(self, counter: Function, args: list[Any]) -> bool:
        if counter not in self._relations:
            from slsolver.kernel.evaluator.counters import Relations

            self._relations[counter] = Relations(self, counter, args)
        return self._relations[counter].contains(counter, args)

    def _is_inductive(self, function: Function) -> bool:
        if function.sort is not BOOL:
            return False
        return self.program.reads_heap(function) or self.descent(function) is None

    def _is_consistent(self, functions: Iterable[Function]) -> bool:
        """Whether these definitions, and those that they use, are sure to have a solution.

        Predicates that use one another positively have a least one. Others must terminate.
        """
        program = self.program
        for function in reachable(functions, program.calls):
            if function.body and not set(program.body(function).variables) <= set(function.params):
                return False
            if not program.is_monotone(function) and self.descent(function) is None:
                return False
        return True

    def descent(self, function: Function) -> list[int] | None:
        """The arguments whose values bound its recursion in this model. None if none are found."""
        if not (component := self.program.component(function)):
            return []
        if function not in self._descents:
            from slsolver.kernel.termination import descents

            bodies = {each: self.program.body(each) for each in component}
            found = descents(bodies, self._is_impossible, self.solver.budget)
            self._descents.update(found or dict.fromkeys(component))
        return self._descents[function]

    def _is_impossible(self, conjunction: Apply) -> bool:
        """On every heap, so what it says of the heap is left out."""
        pure = relation("and", *[p for p in conjunction.args if not self.program.is_spatial(p)])
        return not self.value(Apply("exists", (pure,), BOOL, pure.variables), {}, {})
