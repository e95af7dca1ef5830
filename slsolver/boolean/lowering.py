"""From the sorted terms of a problem to one circuit formula, which still speaks of the heap.

Calls are expanded, and a constant that an assertion defines is replaced by its definition, so that
most equal addresses become one node.
"""

from __future__ import annotations

from itertools import combinations

from slsolver.boolean.circuit import Node, Unsupported
from slsolver.boolean.values import Symbolic, Values, scalar
from slsolver.logic.symbols import BOOL, INT, Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.logic.terms import Function, Problem, Term

_ARITHMETIC = ("+", "-", "*", "abs", "div", "mod")


class _Scope:
    """`calls` are the functions being expanded, outermost first."""

    def __init__(self, bound: dict[Var, Symbolic], calls: tuple[Function, ...]) -> None:
        self.bound = bound
        self.calls = calls
        self.lowered: dict[Term, Symbolic] = {}


class Lowering:
    """Recursive calls nest at most `depth` deep. `cut` tells whether one was left unexpanded.

    A quantifier over a spatial formula is never shared: each occurrence has its own variables,
    so that the encoding may move them outwards.
    """

    def __init__(self, problem: Problem, values: Values, depth: int) -> None:
        self.values = values
        self.cut = False
        self._circuit = circuit = values.circuit
        self._depth = depth
        self._top = _Scope({}, ())
        self._constants: dict[Var, Symbolic] = {}
        self._variables: list[Node] = []
        self._results: dict[object, Symbolic] = {}
        self._aliases: dict[Var, Var] = {}
        self._definitions: dict[Var, Term] = {}
        for sort in problem.heap:
            if sort.is_data and sort is not INT:
                raise Unsupported(f"addresses of sort {sort.name}")
            self._constants[sort.nil] = circuit.variable(INT) if sort is INT else circuit.zero
        self._note_equations(problem.assertions)
        asserted = [scalar(self._lower(term, self._top)) for term in problem.assertions]
        self.formula = circuit.all([*asserted, values.in_domain(self._variables)])

    def nil(self, sort: Sort) -> Node:
        return scalar(self._constants[sort.nil])

    def constant(self, variable: Var) -> Symbolic:
        variable = self._root(variable)
        if variable not in self._constants:
            definition = self._definitions.pop(variable, None)
            value = None if definition is None else self._lower(definition, self._top)
            if value is None or (isinstance(value, Node) and (value.spatial or value.quantified)):
                value = self.values.fresh(variable.sort, self._variables)
            # A circular definition has met the constant again, and has made it a variable.
            self._constants.setdefault(variable, value)
        return self._constants[variable]

    def _root(self, variable: Var) -> Var:
        while variable in self._aliases:
            parent = self._aliases[variable]
            self._aliases[variable] = self._aliases.get(parent, parent)
            variable = parent
        return variable

    def _note_equations(self, assertions: tuple[Term, ...]) -> None:
        """The equations stay asserted, so it is safe to use any of them and ignore the others."""
        conjuncts, seen = list(assertions), set(assertions)
        definitions = []
        for term in conjuncts:
            if term.op == "and":
                conjuncts += [arg for arg in term.args if arg not in seen]
                seen.update(term.args)
            elif term.op == "=":
                named = [self._root(arg.value) for arg in term.args if arg.op == "var"]
                if len(named) == 1:
                    definitions.append((named[0], term.args[term.args[0].op == "var"]))
                elif named and named[0] is not named[1]:
                    kept, dropped = named[::-1] if named[1].is_nil else named
                    self._aliases[dropped] = kept
        for variable, definition in definitions:
            self._definitions.setdefault(self._root(variable), definition)

    def _lower(self, term: Term, scope: _Scope) -> Symbolic:
        if term.op == "var":
            found = scope.bound.get(term.value)
            return self.constant(term.value) if found is None else found
        value = scope.lowered.get(term)
        if value is None:
            self._circuit.budget.spend()
            value = self._formula(term, scope) if term.sort is BOOL else self._term(term, scope)
            if _may_share(value):
                scope.lowered[term] = value
        return value

    def _pure(self, term: Term, scope: _Scope) -> Symbolic:
        value = self._lower(term, scope)
        if isinstance(value, Node) and value.spatial:
            raise Unsupported("a spatial formula inside a term")
        return value

    def _formula(self, term: Term, scope: _Scope) -> Symbolic:
        circuit, op, args = self._circuit, term.op, term.args

        def part(arg: Term) -> Node:
            return scalar(self._lower(arg, scope))

        def branch(condition: Term, then: Node, otherwise: Node) -> Node:
            first = circuit.all((part(condition), then))
            return circuit.any((first, circuit.all((circuit.negate(part(condition)), otherwise))))

        def equal(left: Term, right: Term) -> Node:
            if left.sort is BOOL:
                return branch(left, part(right), circuit.negate(part(right)))
            return self.values.equal(self._lower(left, scope), self._lower(right, scope), left.sort)

        if op in ("true", "and"):
            return circuit.all(map(part, args))
        if op in ("false", "or"):
            return circuit.any(map(part, args))
        if op == "not":
            return circuit.negate(part(args[0]))
        if op in ("emp", "sep"):
            return circuit.sep(map(part, args))
        if op == "wand":
            return circuit.node("wand", (part(args[0]), part(args[1])))
        if op == "pto":
            return circuit.node(
                "pto", (), (args[0].sort, part(args[0]), self._pure(args[1], scope))
            )
        if op == "=":
            return equal(*args)
        if op == "distinct":
            return circuit.all([circuit.negate(equal(a, b)) for a, b in combinations(args, 2)])
        if op == "<=":
            return circuit.at_most(part(args[0]), part(args[1]))
        if op == "<":
            return circuit.negate(circuit.at_most(part(args[1]), part(args[0])))
        if op == "ite":
            return branch(args[0], part(args[1]), part(args[2]))
        if op == "is":
            return self.values.test(self._lower(args[0], scope), term.value)
        if op in ("exists", "forall"):
            return self._quantifier(term, scope)
        return self._term(term, scope)

    def _quantifier(self, term: Term, scope: _Scope) -> Node:
        circuit = self._circuit
        variables: list[Node] = []
        bound = {variable: self.values.fresh(variable.sort, variables) for variable in term.value}
        body = scalar(self._lower(term.args[0], _Scope(scope.bound | bound, scope.calls)))
        witness = body if term.op == "exists" else circuit.negate(body)
        found = circuit.exists(variables, circuit.all((self.values.in_domain(variables), witness)))
        return found if term.op == "exists" else circuit.negate(found)

    def _term(self, term: Term, scope: _Scope) -> Symbolic:
        op = term.op
        if op == "int":
            return self._circuit.number(term.value)
        args = tuple([self._pure(arg, scope) for arg in term.args])
        if op == "construct":
            return ((term.value, self._circuit.true, args),)
        if op == "select":
            return self.values.select(args[0], *term.value)
        if op == "ite":
            return self.values.choose(scalar(args[0]), args[1], args[2], term.sort)
        if op == "call":
            return self._call(term.value, args, scope.calls)
        if op in _ARITHMETIC:
            return self._arithmetic(op, [scalar(arg) for arg in args])
        # An operator of another theory is some function, and another one at each sort.
        sorts = tuple([arg.sort for arg in term.args])
        symbol = (op, term.value, term.sort, sorts)
        return self.values.unknown(symbol, zip(args, sorts, strict=True), term.sort)

    def _call(
        self, function: Function, args: tuple[Symbolic, ...], calls: tuple[Function, ...]
    ) -> Symbolic:
        if function.body is None:
            sorts = [param.sort for param in function.params]
            return self.values.unknown(function, zip(args, sorts, strict=True), function.sort)
        if calls.count(function) >= self._depth:
            self.cut = True
            if function.sort is BOOL:
                return self._circuit.node("cutoff")
            return self.values.fresh(function.sort, [])
        value = self._results.get((function, args))
        if value is None:
            bound = dict(zip(function.params, args, strict=True))
            value = self._lower(function.body, _Scope(bound, (*calls, function)))
            if _may_share(value) and not self.cut:
                self._results[function, args] = value
        return value

    def _arithmetic(self, op: str, args: list[Node]) -> Node:
        circuit = self._circuit
        if op == "+":
            return circuit.sum([(1, arg) for arg in args])
        if op == "-":
            first = (1 if len(args) > 1 else -1, args[0])
            return circuit.sum([first, *[(-1, arg) for arg in args[1:]]])
        if op == "abs":
            negated = circuit.sum([(-1, args[0])])
            return circuit.ite(circuit.at_most(circuit.zero, args[0]), args[0], negated)
        result = args[0]
        for arg in args[1:]:
            result = self._binary(op, result, arg)
        return result

    def _binary(self, op: str, left: Node, right: Node) -> Node:
        """What is not linear is an unknown function, which can only add models."""
        circuit = self._circuit
        if op == "*" and left.op == "number":
            return circuit.sum([(left.value, right)])
        if op == "*" and right.op == "number":
            return circuit.sum([(right.value, left)])
        if right.op != "number" or not right.value:
            return scalar(self.values.unknown(op, [(left, INT), (right, INT)], INT))
        quotient = circuit.divide(left, abs(right.value))
        if op == "div":
            return circuit.sum([(1 if right.value > 0 else -1, quotient)])
        assert op == "mod"
        return circuit.sum([(1, left), (-abs(right.value), quotient)])


def _may_share(value: Symbolic) -> bool:
    return not (isinstance(value, Node) and value.spatial and value.quantified)
