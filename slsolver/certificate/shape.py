"""Sequents up to renaming, which ties the roots of a certificate's proof to the problem."""

from __future__ import annotations

from collections.abc import Sequence

from slsolver.kernel.terms import assertions
from slsolver.kernel.terms.assertions import Assertion, Bound, nested_in
from slsolver.kernel.terms.expressions import BINDERS, Apply, ClosedFunction, Expression
from slsolver.kernel.terms.formulas import Constraint, Equal, Formula, Junction, Linear, Quantified
from slsolver.kernel.terms.heaps import (
    Atom,
    Predicate,
    Sequent,
    Symbol,
    SymbolicHeap,
    predicates_of,
)
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import INT, Sort, Var


def shape(sequents: Sequence[Sequent]) -> object:
    """Equal for two lists only if they and all definitions that they reach differ just in names.

    Everything is numbered in order of first occurrence: sorts and symbols throughout, variables
    within one sequent or definition.
    """
    sorts: dict[Sort, int] = {INT: 0}
    symbols: dict[Symbol, int] = {}
    variables: dict[Var, int] = {}
    called: list[Function | ClosedFunction] = []
    functions: dict[Function | ClosedFunction, int] = {}
    expressions: dict[Apply, int] = {}

    def sort(thing: Sort) -> object:
        """All about it where it first occurs, and then just its number."""
        if thing in sorts:
            return sorts[thing]
        sorts[thing] = len(sorts)
        fields = [[sort(field) for _, field in made.fields] for made in thing.constructors]
        params = thing.params if thing.is_data and not thing.constructors else ()
        return thing.kind, fields, [*map(sort, params)]

    def expression(thing: Expression) -> object:
        if isinstance(thing, Var):
            return variable(thing)
        if thing in expressions:
            return expressions[thing]
        expressions[thing] = len(expressions)
        op, value = thing.op, thing.value
        if op in BINDERS:
            value = [*map(variable, value)]
        elif op == "call":
            called.extend([] if value in functions else [value])
            value = functions.setdefault(value, len(functions))
        elif op in ("construct", "is", "select"):
            made, *field = value if op == "select" else (value,)
            value = made.sort.constructors.index(made), field
        return op, sort(thing.sort), value, [*map(expression, thing.args)]

    def function(thing: Function | ClosedFunction) -> object:
        params = scope(thing.params, ())
        return params, expression(thing.body) if isinstance(thing.body, Var | Apply) else None

    def variable(thing: Var) -> object:
        if isinstance(thing, Bound):
            return "bound", thing.depth, sort(thing.sort)
        return variables.setdefault(thing, len(variables)), sort(thing.sort), thing.is_nil

    def symbol(thing: Symbol) -> object:
        return symbols.setdefault(thing, len(symbols)), type(thing), [*map(sort, thing.sorts)]

    def formula(thing: Formula) -> object:
        if isinstance(thing, Equal):
            return "equal", thing.positive, variable(thing.left), variable(thing.right)
        if isinstance(thing, Linear):
            terms = [(variable(v), factor) for v, factor in thing.terms]
            return thing.relation, terms, thing.constant, thing.modulus
        if isinstance(thing, Constraint):
            return "constraint", thing.positive, expression(thing.expression)
        if isinstance(thing, Junction):
            return "junction", thing.is_and, [*map(formula, thing.parts)]
        if isinstance(thing, Quantified):
            return "quantified", thing.is_exists, [*map(variable, thing.bound)], formula(thing.body)
        return "no problem has this"

    def atom(thing: Atom) -> object:
        return symbol(thing.symbol), [*map(variable, thing.args)]

    def heap(thing: SymbolicHeap) -> object:
        atoms = [*map(atom, thing.atoms)]
        return [*map(variable, thing.bound)], atoms, [*map(formula, thing.pure)]

    def graph(params: Sequence[Var], root: Assertion) -> object:
        variables.clear()
        expressions.clear()
        rows: list[object] = [*map(variable, params)]
        parts = {part: number for number, part in enumerate(assertions.descendants([root]))}
        for part in parts:
            describe = {"pure": formula, "cell": atom, "call": atom}.get(part.op, variable)
            value = None if part.value is None else describe(part.value)  # type: ignore[operator]
            rows.append((part.op, value, [parts[inner] for inner in part.parts]))
        return rows

    def scope(params: Sequence[Var], heaps: Sequence[SymbolicHeap]) -> object:
        variables.clear()
        expressions.clear()
        return [*map(variable, params)], [*map(heap, heaps)]

    if len(sequents) == 1 and (nested := nested_in(sequents[0])):
        roots = [nested.assertion]
        return (
            [*map(symbol, nested.kinds)],
            graph((), nested.assertion),
            [graph(d.params, d.body) for d in assertions.definitions_of(roots)],
            [scope(p.params, p.cases) for p in predicates_of([assertions.calls_of(roots)])],
            [function(each) for each in called],
        )
    sides = [(sequent.left, *sequent.right) for sequent in sequents]
    reached: list[Predicate] = predicates_of([side for heaps in sides for side in heaps])
    scopes = [scope((), heaps) for heaps in sides] + [scope(p.params, p.cases) for p in reached]
    return scopes, [function(each) for each in called]  # which grows as bodies are read
