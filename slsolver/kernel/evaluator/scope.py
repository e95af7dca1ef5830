"""The value of a term on one stack and one heap, by induction on the term."""

from __future__ import annotations

from itertools import product

from slsolver.kernel.evaluator.operators import (
    OPERATORS,
    branch,
    choose,
    in_range,
    loaded,
    stored,
    symbol,
)
from slsolver.kernel.evaluator.verdicts import CONDITIONS, Verdict, all_of, any_of, negate
from slsolver.logic.formulas import FALSE, TRUE, conjunction, disjunction, exists
from slsolver.logic.recursion import run
from slsolver.logic.symbols import BOOL, INT, Sort, Var
from slsolver.logic.terms import Function, Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.evaluator.judge import Heap, Judge
    from slsolver.logic.formulas import Formula
    from slsolver.logic.recursion import Recursive


class Scope:
    """`stack` gives the bound variables and parameters, and the model gives the constants.

    Values are those of `operators`. Only a pure term is ever evaluated with unknowns on the stack.
    """

    def __init__(self, judge: Judge, stack: dict[Var, Any], heap: Heap) -> None:
        self.judge = judge
        self.stack = stack
        self.heap = heap
        self._values: dict[Term, Any] = {}
        self._calls: dict[tuple[Function, tuple[Any, ...]], Any] = {}

    def value(self, term: Term) -> Any:
        return run(self._value(term))

    def truth(self, term: Term) -> Verdict:
        return self.judge.possible(self.value(term))

    def _value(self, term: Term) -> Recursive[Any]:
        op = term.op
        if op == "var":
            value = self.stack.get(term.value, self.judge.constants.get(term.value))
            return None if value is None else loaded(value, term.sort)
        if term in self._values:
            return self._values[term]
        if not len(self._values) % 16:
            self.judge.budget.spend()
        if op in ("and", "or"):
            value = yield self._junction(term)
        elif op == "ite":
            value = yield self._conditional(term)
        elif op in ("exists", "forall") and not self.judge.survey.is_spatial(term):
            value = yield self._quantified(term)
        elif op in ("exists", "forall", "sep", "wand"):
            value = CONDITIONS[self._spatial(term)]
        else:
            args = []
            for arg in term.args:
                args.append((yield self._value(arg)))
            if any(arg is None for arg in args):
                value = None
            elif op in OPERATORS:
                value = OPERATORS[op](term, *args)
            elif op == "call":
                value = yield self._call(term, tuple(map(stored, args)))
            else:
                cells = {(term.args[0].sort, args[0]): stored(args[1])} if op == "pto" else {}
                value = CONDITIONS[self.heap == cells]
        self._values[term] = value
        return value

    def _junction(self, term: Term) -> Recursive[Formula | None]:
        is_and = term.op == "and"
        parts = []
        for arg in term.args:
            parts.append((yield self._value(arg)))
            if parts[-1] == CONDITIONS[not is_and]:
                break
        return (all_of if is_and else any_of)(parts)

    def _conditional(self, term: Term) -> Recursive[Any]:
        condition = yield self._value(term.args[0])
        if condition in (TRUE, FALSE):
            return (yield self._value(term.args[1 if condition == TRUE else 2]))
        first = yield self._value(term.args[1])
        second = yield self._value(term.args[2])
        if condition is None or first is None or second is None or term.sort.constructors:
            return first if first == second else None
        return (branch if term.sort is BOOL else choose)(condition, first, second)

    def _call(self, term: Term, args: tuple[Any, ...]) -> Recursive[Any]:
        function, judge = term.value, self.judge
        if not judge.survey.has_meaning(function):
            return None
        if (function, args) not in self._calls:
            if function.sort is BOOL and judge.survey.is_spatial(function.body):
                value = CONDITIONS[judge.holds(judge.rules.of_function(function), args, self.heap)]
            else:
                inner = Scope(judge, dict(zip(function.params, args, strict=True)), self.heap)
                inner._calls = self._calls
                value = yield inner._value(function.body)
            self._calls[function, args] = value
        return self._calls[function, args]

    def _quantified(self, term: Term) -> Recursive[Formula | None]:
        """A pure quantifier stays in the formula until the pure solver can be asked."""
        bound: dict[Var, Sort] = {}
        shapes = [_shapes(variable.sort, bound, ()) for variable in term.value]
        cases = []
        for values in product(*shapes):
            stack = self.stack | dict(zip(term.value, values, strict=True))
            body = yield Scope(self.judge, stack, self.heap)._value(term.args[0])
            if body is None:
                return None
            cases.append(body if term.op == "exists" else body.negate())
        found = exists(
            bound, conjunction([*map(in_range, bound, bound.values()), disjunction(cases)])
        )
        closed = found if found.variables else CONDITIONS[self.judge.possible(found)]
        return closed and (closed if term.op == "exists" else closed.negate())

    def _spatial(self, term: Term) -> Verdict:
        judge = self.judge
        if term.op == "wand":
            from slsolver.kernel.evaluator.wand import wand

            return wand(self, term)
        if term.op == "forall":
            witness = Term("exists", (Term("not", term.args, BOOL),), BOOL, term.value)
            return negate(self._spatial(witness))
        rule = judge.rules.of_term(term, self.stack)
        args = tuple([self.stack[param] for param in rule.params])
        return judge.holds(rule, args, self.heap)


def _shapes(sort: Sort, bound: dict[Var, Sort], outer: tuple[Sort, ...]) -> list[Any]:
    """Patterns that cover the sort between them. Their variables are added to `bound`."""
    if not sort.constructors or sort in outer:
        variable = Var("bound", INT)
        bound[variable] = sort
        return [symbol(variable)]
    return [
        (constructor, fields)
        for constructor in sort.constructors
        for fields in product(*[_shapes(s, bound, (*outer, sort)) for _, s in constructor.fields])
    ]
