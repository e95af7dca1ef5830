"""A problem's terms and definitions, and what their shape shows.

Above all, a formula is the disjunction of its clauses. A clause has existential variables, and
goals that hold on disjoint parts of the heap. Every formula has this form, since one that cannot be
taken apart is a goal as it stands.

    x = y & emp | exists u. x->u * ls(u, y)    has    FACT x = y    and    CELL x->u, CALL ls(u, y)

The clauses of a pure formula are about the empty heap.
"""

from __future__ import annotations

from functools import cache

from slsolver.kernel.evaluator.residuals import equal, junction, literal, negate, operands
from slsolver.kernel.terms.calls import CallGraph
from slsolver.kernel.terms.expressions import BINDERS, Apply, Expression, relation
from slsolver.kernel.terms.formulas import Sum, arithmetic, number
from slsolver.kernel.terms.operators import SPATIAL
from slsolver.kernel.terms.symbols import ARRAY, BOOL, INT, Sort, Term, Var, sorts_in
from slsolver.kernel.terms.walks import reachable, run

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.evaluator.residuals import Stack
    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.symbols import Var
    from slsolver.kernel.terms.walks import Recursive

    Subgoal = tuple[str, Any]  # a kind, and a formula
    Clause = tuple[list[Var], list[Subgoal]]

FACT = "fact"  # a pure formula, which takes no cell
CELL = "cell"  # a `pto` with pure operands
CALL = "call"  # a defined predicate with pure arguments
CHOICE = "choice"  # a formula that has clauses of its own
BOTH = "both"  # a conjunction of spatial formulas
PART = "part"  # any other formula

ANY_HEAP = relation("true")
MAX_SUM_DEPTH = 4


class NeedsInfinity(Exception):
    """A term ranges over values made of a finite declared sort, which no search here can do."""


class Program(CallGraph):
    def __init__(self, constants: Stack, universes: dict[Sort, list[int]]) -> None:
        super().__init__()
        self._universes = universes
        self._constants = constants
        self._expressions: dict[Term, Expression] = {}
        self._spatial: dict[Term, bool] = {}
        self.body = cache(lambda function: self.expression(function.body))
        self.sums = cache(_as_sum)
        self.clauses = cache(self._clauses)
        self.is_counter = cache(self._is_counter)
        self.plans: dict[tuple[object, ...], list[Any]] = {}  # what the searches keep of hints

    def expression(self, term: Any) -> Expression:
        """The same term, with values for the constants, and without `forall`."""
        return self._expressions.get(term) or run(self._expression(term))

    def _expression(self, term: Term) -> Recursive[Expression]:
        op, args = term.op, []
        for arg in term.args:
            args.append(self._expressions.get(arg) or (yield self._expression(arg)))
        built: Expression
        guards = self._guards(term) if self._universes else []
        if op == "var":
            built = literal(self._constants.get(term.value, term.value), term.sort)
        elif op in BINDERS:
            body = args[0] if op == "exists" else negate(args[0])
            some = Apply("exists", (junction("and", [*guards, body]),), BOOL, term.value)
            built = some if op == "exists" else negate(some)
        elif op == "not":
            built = negate(args[0])
        else:
            built = Apply(op, tuple(args), term.sort, term.value)
        self._expressions[term] = built
        return built

    def _guards(self, term: Term) -> list[Expression]:
        """That each variable which it binds is in its sort's universe. Raises `NeedsInfinity`."""
        bound, universes = term.value if term.op in BINDERS else (), self._universes
        ranged = [sort.params[0] for sort in sorts_in(term.sort) if sort.kind == ARRAY]
        ranged += [variable.sort for variable in bound if variable.sort.is_data]
        if any(part in universes for sort in ranged for part in sorts_in(sort)):
            raise NeedsInfinity
        finite = [variable for variable in bound if variable.sort in universes]
        return [junction("or", [equal(v, e, v.sort) for e in universes[v.sort]]) for v in finite]

    def is_spatial(self, term: Term) -> bool:
        """Whether its value may depend on the heap."""
        return self._spatial[term] if term in self._spatial else run(self._is_spatial(term))

    def _is_spatial(self, term: Term) -> Recursive[bool]:
        if term not in self._spatial:
            found = term.op in SPATIAL or (term.op == "call" and self.reads_heap(term.value))
            for arg in term.args:
                found = found or (yield self._is_spatial(arg))
            self._spatial[term] = found
        return self._spatial[term]

    def _is_counter(self, function: Function) -> bool:
        """Whether it leads to a recursion, and never to a cell."""
        terms = reachable([self.body(function)], self._entered)
        kinds = {kind for term in terms for kind, _ in self.goals(term)}
        recurses = any(map(self.component, self.reached(function)))
        return recurses and kinds <= {FACT, CALL, CHOICE}

    def goals(self, term: Expression) -> list[Subgoal]:
        return [goal for _, goals in self.clauses(term) for goal in goals]

    def _entered(self, term: Expression) -> list[Expression]:
        """The formulas whose clauses its own lead to."""
        goals = self.goals(term)
        bodies = [self.body(goal.value) for kind, goal in goals if kind == CALL]
        return bodies + [goal for kind, goal in goals if kind == CHOICE]

    def _clauses(self, whole: Expression) -> list[Clause]:
        return [self._clause(case, whole) for case in self._cases(whole)]

    def _cases(self, term: Expression) -> list[Expression]:
        if term.op != "ite" or self.is_spatial(term.args[0]):
            return operands("or", term)
        condition, first, second = term.args
        return [relation("and", condition, first), relation("and", negate(condition), second)]

    def _clause(self, case: Expression, whole: Expression) -> Clause:
        bound: list[Var] = []
        goals: list[Subgoal] = []
        in_scope = set(whole.variables)
        opened = set()  # a `sep` that comes again stays whole, or sharing would blow up
        pending = [case]
        for formula in pending:
            parts = operands("and", formula)
            if self.is_spatial(whole):
                goals += [(FACT, part) for part in parts if not self.is_spatial(part)]
                spatial = [part for part in parts if self.is_spatial(part)] or [ANY_HEAP]
                parts = spatial if len(spatial) == 1 else [relation("and", *spatial)]
            for part in parts:
                if part.op == "emp" or (part.op == "sep" and part not in opened):
                    opened.add(part)
                    pending += part.args
                elif part.op == "exists" and in_scope.isdisjoint(part.value):
                    in_scope.update(part.value)
                    bound += part.value
                    pending += part.args
                else:
                    goals.append((self._kind(part, whole), part))
        return bound, goals

    def _kind(self, term: Apply, whole: Expression) -> str:
        if term.op == "and":
            return BOTH
        if term.op in ("exists", "sep") or self._cases(term) != [term]:
            return CHOICE
        if not any(map(self.is_spatial, term.args)):
            if term.op == "pto":
                return CELL
            if term.op == "call" and term.value.body is not None:
                return CALL
        return PART if self.is_spatial(whole) else FACT


def _as_sum(term: Any, depth: int = MAX_SUM_DEPTH) -> Sum | None:
    """None if it is not plainly linear. An equation is the difference of its sides."""
    if term.op in ("var", "int") and term.sort is INT:
        return number(term.value) if term.op == "int" else (((term, 1),), 0)
    is_equation = term.op == "=" and depth == MAX_SUM_DEPTH
    if not (is_equation or term.op in ("+", "-", "*")) or not depth:
        return None
    parts: list[Any] = [_as_sum(arg, depth - 1) for arg in term.args]
    return None if None in parts else arithmetic("-" if is_equation else term.op, parts)


class ClausePlan:
    """A clause, made ready for the variables that are given. Its first goal mostly needs no search.

        x = nil & n = 0              with x given, has a `test`
        exists u. x->{u} * ls(u)     with x given, has an `address`, and u is read off the cell

    That cell has a `constructor` if its `fields` are distinct existentials. `unread` are the rest.
    """

    __slots__ = ("address", "bound", "constructor", "fields", "goals", "later", "test", "unread")

    def __init__(self, bound: list[Var], goals: list[Subgoal], given: tuple[Var, ...]) -> None:
        self.bound = bound
        self.goals, self.later = goals[::-1], goals[:0:-1]  # last first, as an agenda is built
        self.test: Any = None
        self.address: Any = None
        self.constructor: Any = None
        for kind, first in goals[:1]:
            if kind == FACT and set(first.variables) <= set(given):
                self.test = first
            if kind == CELL and first.args[0] in given:
                self.address, content = first.args
                self.fields = content.args
                self.unread = [variable for variable in bound if variable not in self.fields]
                if content.op == "construct" and len(bound) - len(self.unread) == len(self.fields):
                    self.constructor = content.value
