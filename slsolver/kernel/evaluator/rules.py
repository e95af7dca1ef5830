"""Spatial terms as predicates whose cases are flat lists of atoms, built when first needed.

This shares the vocabulary of the translation and none of its code. Nothing is outside it: a term
with no flat form becomes an atom that holds the term. The model's constants are substituted.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.operators import Sum, compare, in_range, stored, symbol
from slsolver.kernel.evaluator.scope import Scope
from slsolver.kernel.evaluator.survey import operands, variables
from slsolver.logic.formulas import Formula, Junction, Linear, conjuncts
from slsolver.logic.heaps import ANY_HEAP, Atom, Cell, Predicate, Symbol, SymbolicHeap
from slsolver.logic.symbols import BOOL, Sort, Var
from slsolver.logic.terms import Function, Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.evaluator.judge import Judge
    from slsolver.logic.model import Value

    Stack = dict[Var, Any]

# What an opaque atom says of its term.
VALUE = "its value is one more argument"
PART = "it holds on a part of the heap"
ALSO = "it holds on the cells that the rest of the case takes"


class Opaque(Symbol):
    """A term that is left to `Scope`. The arguments are the values of `params`."""

    __slots__ = ("params", "role", "term")

    def __init__(self, role: str, term: Term, params: tuple[Var, ...]) -> None:
        sorts = [param.sort for param in params] + [term.sort] * (role is VALUE)
        super().__init__(role, tuple(sorts))
        self.role = role
        self.term = term
        self.params = params


class Rule(Predicate):
    """The conjunction of `terms`, as a predicate. `function` is the one it defines, if any."""

    __slots__ = ("function", "terms")

    def __init__(
        self, params: tuple[Var, ...], terms: list[Term], function: Function | None = None
    ) -> None:
        super().__init__(function.name if function else "term", params)
        self.terms = terms
        self.function = function


class Rules:
    def __init__(self, judge: Judge) -> None:
        self.judge = judge
        self.fixed: dict[Var, Value] = {}  # the variables that stand for constants
        self._rules: dict[object, Rule] = {}

    def of_function(self, function: Function) -> Rule:
        if function not in self._rules:
            assert function.body is not None
            self._rules[function] = Rule(function.params, [function.body], function)
        return self._rules[function]

    def of_term(self, term: Term, stack: Stack) -> Rule:
        params = _params([term], stack)
        if (term, params) not in self._rules:
            self._rules[term, params] = Rule(params, [term])
        return self._rules[term, params]

    def cases(self, rule: Predicate) -> tuple[SymbolicHeap, ...]:
        assert isinstance(rule, Rule)
        if not rule.cases:
            term, *others = rule.terms
            if others:
                alternatives = [(term, others)]
            else:
                alternatives = [(part, []) for part in _alternatives(term, self.judge)]
            rule.cases = tuple([_Case(self, rule).build(*each) for each in alternatives])
        return rule.cases


def _params(terms: list[Term], stack: Stack) -> tuple[Var, ...]:
    return tuple(
        {v: None for term in terms for v in variables(term) if v in stack} if stack else ()
    )


def _alternatives(term: Term, judge: Judge) -> list[Term]:
    if term.op == "ite" and not judge.survey.is_spatial(term.args[0]):
        condition, first, second = term.args
        opposite = Term("not", (condition,), BOOL)
        return [Term("and", (condition, first), BOOL), Term("and", (opposite, second), BOOL)]
    return operands("or", term)


def _is_known(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_known, value[1]))
    return not isinstance(value, Sum)


def _is_quantifier_free(formula: Formula | None) -> bool:
    if isinstance(formula, Junction):
        return all(map(_is_quantifier_free, formula.parts))
    return isinstance(formula, Linear)


class _Case:
    """In the scopes here, every variable of the term stands for one variable of the case."""

    def __init__(self, rules: Rules, rule: Rule) -> None:
        self.rules = rules
        self.judge = rules.judge
        self.scope = Scope(self.judge, {param: symbol(param) for param in rule.params}, {})
        self.atoms: list[Atom] = []
        self.pure: list[Formula] = []

    def build(self, term: Term, also: list[Term]) -> SymbolicHeap:
        pending = [(term, self.scope)]
        for term, scope in pending:
            self.judge.budget.spend()
            pending += self._spatial(term, scope)
        for term in also:
            self._opaque(ALSO, term, self.scope)
        return SymbolicHeap(tuple(self.atoms), conjuncts(self.pure))

    def _spatial(self, term: Term, scope: Scope) -> list[tuple[Term, Scope]]:
        """Say that the term holds on a part of the heap. Returns the parts still to be said."""
        op, survey = term.op, self.judge.survey
        if op in ("and", "not") or not survey.is_spatial(term):
            return self._conjunction(term, scope)
        if op == "sep":
            return [(arg, scope) for arg in term.args]
        if op == "exists":
            stack = dict(scope.stack)
            while term.op == "exists":
                stack.update({bound: symbol(self._fresh(bound.sort)) for bound in term.value})
                term = term.args[0]
            return [(term, Scope(self.judge, stack, {}))]
        if op == "or" or (op == "ite" and not survey.is_spatial(term.args[0])):
            self._call(self.rules.of_term(term, scope.stack), scope)
        elif any(map(survey.is_spatial, term.args)):
            self._opaque(PART, term, scope)
        elif op == "pto":
            address, content = term.args
            is_record = content.op == "construct"
            parts = (address, *content.args) if is_record else term.args
            kind = Cell("pto", tuple([p.sort for p in parts]), content.value if is_record else None)
            self.atoms.append(Atom(kind, tuple([self._variable(p, scope) for p in parts])))
        elif op == "call" and survey.has_meaning(term.value):
            args = tuple([self._variable(arg, scope) for arg in term.args])
            self.atoms.append(Atom(self.rules.of_function(term.value), args))
        elif op != "emp":
            self._opaque(PART, term, scope)
        return []

    def _conjunction(self, term: Term, scope: Scope) -> list[tuple[Term, Scope]]:
        survey, spatial = self.judge.survey, []
        for part in operands("and", term):
            if survey.is_spatial(part):
                spatial.append(part)
            else:
                self._pure(part, scope)
        if len(spatial) == 1 and spatial[0].op != "not":
            return [(spatial[0], scope)]
        spatial.sort(key=lambda part: not survey.is_tight(part))
        if not spatial:
            self.atoms.append(ANY_HEAP)
        elif survey.is_tight(spatial[0]):
            self._call(Rule(_params(spatial, scope.stack), spatial), scope)
        else:
            self._opaque(PART, Term("and", tuple(spatial), BOOL), scope)
        return []

    def _pure(self, term: Term, scope: Scope) -> None:
        formula = scope.value(term)
        if _is_quantifier_free(formula):
            self.pure.append(formula)
        elif term.op == "=":  # one side may then be computed from the other
            simple, other = sorted(term.args, key=lambda arg: arg.op != "var")
            self._opaque(VALUE, other, scope, self._variable(simple, scope))
        else:
            self._opaque(VALUE, term, scope, self._fix(True, BOOL))

    def _variable(self, term: Term, scope: Scope) -> Var:
        if term.op == "var" and term.value in scope.stack:
            return _named(scope, term.value)
        value = stored(scope.value(term))
        if value is not None and _is_known(value):
            return self._fix(value, term.sort)
        variable = self._fresh(term.sort)
        if isinstance(value, Sum) and not value.definitions and not term.sort.constructors:
            self.pure.append(compare(symbol(variable), "=", value))
        else:
            self._opaque(VALUE, term, scope, variable)
        return variable

    def _fresh(self, sort: Sort) -> Var:
        variable = Var("local", sort)
        if sort is BOOL:
            self.pure.append(in_range(variable, sort))
        return variable

    def _fix(self, value: Value, sort: Sort) -> Var:
        variable = Var("constant", sort)
        self.rules.fixed[variable] = value
        return variable

    def _call(self, rule: Rule, scope: Scope) -> None:
        self.atoms.append(Atom(rule, tuple([_named(scope, param) for param in rule.params])))

    def _opaque(self, role: str, term: Term, scope: Scope, *result: Var) -> None:
        params = _params([term], scope.stack)
        args = (*[_named(scope, param) for param in params], *result)
        self.atoms.append(Atom(Opaque(role, term, params), args))


def _named(scope: Scope, variable: Var) -> Var:
    named: Var = next(iter(scope.stack[variable].factors))
    return named
