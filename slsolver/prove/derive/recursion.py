"""Recursive functions from the cases of a product, by solving each case for its outputs.

case        l = cons(v, r) & x->{v, u} * product(u, r, m) & m = n - v & 0 < v
output      n(l) = n(tail(l)) + head(l)
condition   holds(l) = 0 < head(l) and holds(tail(l))
"""

from __future__ import annotations

from itertools import permutations

from slsolver.kernel.facts import facts
from slsolver.kernel.pure.lowering import expression_of
from slsolver.kernel.termination import always_terminates
from slsolver.kernel.terms.expressions import Apply, ClosedFunction, choice, relation, substitute
from slsolver.kernel.terms.formulas import Constraint
from slsolver.kernel.terms.symbols import BOOL, Var
from slsolver.prove.constructors import constructions
from slsolver.prove.values.workbench import Workbench
from slsolver.pure.theories.quantifiers import forced

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    from slsolver.kernel.terms.expressions import Expression
    from slsolver.kernel.terms.formulas import Formula, Renaming
    from slsolver.kernel.terms.heaps import Atom, Predicate, SymbolicHeap
    from slsolver.prove.analysis import Analysis


class _Equation:
    """One way to describe a case: what it `asks`, what its calls ask, and its variables' values."""

    def __init__(self, asks: list[Expression], values: dict[Var, Expression]) -> None:
        self.asks = asks
        self.inherits: list[Expression] = []
        self.values = values

    @property
    def test(self) -> Expression:
        asks = [substitute(fact, self.values) for fact in self.asks]
        return relation("and", relation("true"), *asks)


class Recursion:
    """A function for each output, and one for the condition. The first input is recursed on."""

    def __init__(
        self, product: Predicate, inputs: tuple[Var, ...], outputs: list[Var], analysis: Analysis
    ) -> None:
        self._product, self._inputs = product, inputs
        self._solver, self._bench = analysis.solver, analysis.derived(Workbench)
        self._outputs = {
            output: ClosedFunction(f"{product.name}_{output.name}", inputs, output.sort)
            for output in outputs
        }
        self._condition = ClosedFunction(f"{product.name}_holds", inputs, BOOL)
        self._is_conditional = False

    def define(self, cases: Mapping[SymbolicHeap, list[SymbolicHeap]]) -> bool:
        """From the ways to describe each case. False if that is no recursion on these inputs."""
        rows: dict[Expression, list[_Equation]] = {}
        for case, ways in cases.items():
            built = dict(constructions(case.pure))[self._inputs[0]]
            equations = [self._unsolved(case, built, way) for way in ways]
            if not ways or not all(map(self._solve, equations, ways)):
                return False
            rows[Apply("is", self._inputs[:1], BOOL, built.value)] = equations
        for output, function in self._outputs.items():
            function.body = _first_of(
                (test, _first_of((e.test, e.values[output]) for e in rows[test])) for test in rows
            )
        self._condition.body = _first_of((test, _any_holds(rows[test])) for test in rows)
        self._is_conditional = any(each.asks for equations in rows.values() for each in equations)
        functions = [*self._outputs.values(), self._condition]
        return all(always_terminates(function, self._solver) for function in functions)

    def equations(self, named: Renaming, known: Iterable[ClosedFunction]) -> list[Formula]:
        """For the outputs, where the product has these arguments."""
        return [
            Constraint(relation("=", named[output], self._familiar(function, named, known)), True)
            for output, function in self._outputs.items()
        ]

    def condition(self, named: Renaming, known: Iterable[ClosedFunction]) -> Formula | None:
        if not self._is_conditional:
            return None
        return Constraint(self._familiar(self._condition, named, known), True)

    def _familiar(
        self, function: ClosedFunction, named: Renaming, known: Iterable[ClosedFunction]
    ) -> Apply:
        """Its call, or that of one of the problem's functions if tests cannot tell them apart."""
        own = self._call(function, named)
        for other in [other for other in known if other.sort is own.sort]:
            for args in permutations(own.args):
                if [arg.sort for arg in args] == [param.sort for param in other.params]:
                    call = Apply("call", args, other.sort, other)
                    if not self._bench.can_hold([relation("distinct", own, call)], 0):
                        return call
        return own

    def _call(self, function: ClosedFunction, values: Mapping[Var, Expression]) -> Apply:
        return Apply("call", tuple(values[v] for v in self._inputs), function.sort, function)

    def _unsolved(self, case: SymbolicHeap, built: Apply, way: SymbolicHeap) -> _Equation:
        values: dict[Var, Expression] = {each: each for each in self._inputs}
        for place, field in enumerate(built.args):
            if isinstance(field, Var):
                values[field] = Apply("select", self._inputs[:1], field.sort, (built.value, place))
        known = self._solver.context(facts(case, {}))
        return _Equation([expression_of(p) for p in way.pure if not known.implies(p)], values)

    def _solve(self, equation: _Equation, way: SymbolicHeap) -> bool:
        calls = [atom for atom in way.atoms if atom.symbol is self._product]
        while self._run_a_call(equation, calls) or self._solve_a_fact(equation):
            pass
        needed = {*self._outputs, *[v for fact in equation.asks for v in fact.variables]}
        return not calls and needed.issubset(equation.values)

    def _run_a_call(self, equation: _Equation, calls: list[Atom]) -> bool:
        values = equation.values
        for call in calls:
            passed = dict(zip(self._product.params, call.args, strict=True))
            if all(passed[each] in values for each in self._inputs):
                given = {each: values[passed[each]] for each in self._inputs}
                equation.inherits.append(self._call(self._condition, given))
                for output, function in self._outputs.items():
                    result = self._call(function, given)
                    if values.setdefault(passed[output], result) is not result:
                        equation.asks.append(relation("=", passed[output], result))
                calls.remove(call)
                return True
        return False

    def _solve_a_fact(self, equation: _Equation) -> bool:
        terms, values = self._bench.terms, equation.values
        for fact in equation.asks:
            unknown = [variable for variable in fact.variables if variable not in values]
            if len(unknown) == 1:
                plain = fact if unknown[0] in fact.args else terms.instance(fact, {})
                if (value := forced(plain, unknown[0], terms)) is not None:
                    values[unknown[0]] = substitute(value, values)
                    equation.asks.remove(fact)
                    return True
        return False


def _any_holds(equations: list[_Equation]) -> Expression:
    return relation("or", *[relation("and", each.test, *each.inherits) for each in equations])


def _first_of(rows: Iterable[tuple[Expression, Expression]]) -> Expression:
    """The value beside the first test that holds, and else the last."""
    (test, value), *others = rows
    return choice(test, value, _first_of(others)) if others else value
