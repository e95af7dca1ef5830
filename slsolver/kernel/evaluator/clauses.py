"""Formulas as Horn clauses, built when they are first needed.

A clause is a list of goals over variables. Each goal holds on its own part of the heap, and the
variables that are not parameters are existential. Every formula has this form, since one that
cannot be taken apart is a goal as it stands.

    ls(x, y) := x = y & emp | exists u. x->u * ls(u, y)

becomes the two clauses `PURE x = y` and `CELL x, u; CALL ls(u, y)`.
"""

from __future__ import annotations

from slsolver.kernel.evaluator.definitions import literal, negation, operands
from slsolver.kernel.evaluator.semantics import RESIDUAL, Semantics
from slsolver.kernel.hints.footprints import is_precise
from slsolver.kernel.terms.expressions import Apply, Expression, relation
from slsolver.kernel.terms.symbols import BOOL, Var
from slsolver.kernel.terms.walks import subterms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.terms.model import Value
    from slsolver.kernel.terms.problem import Function

# The kinds of goal, with the subject and the arguments of each.
PURE = 0  # a pure formula, which takes no cell; its free variables
CELL = 1  # a cell's sort, and its constructor or None; the address, and the fields or the content
CALL = 2  # a Procedure; its arguments
PART = 3  # a formula that holds on some part of the heap; its free variables
ALSO = 4  # a formula that holds on the cells that the rest of the clause takes; its free variables

ANY_HEAP = Apply("true", (), BOOL)


class Subgoal:
    __slots__ = ("args", "kind", "subject")

    def __init__(self, kind: int, subject: Any, args: tuple[Var, ...]) -> None:
        self.kind = kind
        self.subject = subject
        self.args = args


class Clause:
    """`constants` gives the variables that stand for values."""

    __slots__ = ("constants", "goals")

    def __init__(self, goals: list[Subgoal], constants: dict[Var, Value]) -> None:
        self.goals = goals
        self.constants = constants


class Procedure:
    """The clauses for the conjunction of `terms`.

    A pure procedure takes no cell, where a pure formula under a `sep` may take any.
    """

    __slots__ = ("clauses", "is_pure", "is_recursive", "may_count", "params", "terms")

    def __init__(self, params: tuple[Var, ...], terms: list[Expression], is_pure: bool) -> None:
        self.params = params
        self.terms = terms
        self.is_pure = is_pure
        self.is_recursive = False  # set for the one that defines a recursive function
        self.may_count = True  # cleared once it is seen not to be a counter
        self.clauses: list[Clause] = []


class Program:
    def __init__(self, semantics: Semantics) -> None:
        self.semantics = semantics
        self.definitions = semantics.definitions
        self._predicates: dict[object, Procedure] = {}

    def of_function(self, function: Function) -> Procedure:
        if function not in self._predicates:
            body = self.definitions.body(function)
            assert body is not None
            is_pure = not self.definitions.reads_heap(function)
            predicate = self._predicates[function] = Procedure(function.params, [body], is_pure)
            predicate.is_recursive = bool(self.definitions.component(function))
        return self._predicates[function]

    def of_terms(self, *terms: Expression, is_pure: bool = False) -> Procedure:
        if (terms, is_pure) not in self._predicates:
            params = tuple({v: None for term in terms for v in term.variables})
            self._predicates[terms, is_pure] = Procedure(params, list(terms), is_pure)
        return self._predicates[terms, is_pure]

    def clauses(self, predicate: Procedure) -> list[Clause]:
        if not predicate.clauses:
            first, *others = predicate.terms
            cases = [first] if others else self.alternatives(first)
            predicate.clauses = [
                _ClauseBuilder(self).build(c, others, predicate.is_pure) for c in cases
            ]
        return predicate.clauses

    def callees(self, predicate: Procedure) -> list[Procedure]:
        return [goal.subject for goal in self.goals(predicate) if goal.kind == CALL]

    def goals(self, predicate: Procedure) -> list[Subgoal]:
        return [goal for clause in self.clauses(predicate) for goal in clause.goals]

    def alternatives(self, term: Expression) -> list[Expression]:
        if isinstance(term, Var) or term.op != "ite" or self.definitions.is_spatial(term.args[0]):
            return operands("or", term) or [term]
        condition, first, second = term.args
        return [relation("and", condition, first), relation("and", negation(condition), second)]

    def needs_search(self, term: Expression) -> bool:
        """Whether a pure formula calls an inductive predicate."""
        calls = [t.value for t in subterms([term]) if isinstance(t, Apply) and t.op == "call"]
        return any(map(self.semantics.is_inductive, self.definitions.reached(calls)))


class _ClauseBuilder:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.is_spatial = program.definitions.is_spatial
        self.clause = Clause([], {})
        self._bound: set[Var] = set()

    def build(self, term: Expression, others: list[Expression], is_pure: bool) -> Clause:
        pending = [(term, is_pure)]
        for term, is_pure in pending:
            self.program.semantics.budget.spend()
            parts = operands("and", term)
            spatial = [part for part in parts if self.is_spatial(part)]
            for part in parts:
                if not self.is_spatial(part):
                    pending += [(inner, True) for inner in self._pure(part)]
            if len(spatial) > 1:
                spatial.sort(key=lambda part: not is_precise(part, self.program.definitions))
                self._call(self.program.of_terms(*spatial))
            elif spatial:
                pending += [(inner, False) for inner in self._spatial(spatial[0])]
            elif not is_pure:
                self._add(PART, ANY_HEAP)
        for term in others:
            self._add(ALSO, term)
        return self.clause

    def _pure(self, term: Expression) -> tuple[Expression, ...]:
        """Add the goals for a formula, and return the parts of it that are still to be added."""
        if isinstance(term, Apply) and (term.op == "exists" or self.program.needs_search(term)):
            parts = self._structured(term, is_pure=True)
            if parts is not None:
                return parts
        truth = self.program.semantics.value(term, {}, {})
        if isinstance(truth, RESIDUAL) or not truth:
            for part in operands("and", literal(truth, BOOL)):
                self._add(PURE, part)
        return ()

    def _spatial(self, term: Expression) -> tuple[Expression, ...]:
        assert isinstance(term, Apply)
        if term.op in ("emp", "sep"):
            return term.args
        if term.op == "pto" and not any(map(self.is_spatial, term.args)):
            address, content = term.args
            constructor, fields = None, term.args[1:]
            if isinstance(content, Apply) and content.op == "construct":
                constructor, fields = content.value, content.args
            args = tuple(map(self._variable, (address, *fields)))
            self.clause.goals.append(Subgoal(CELL, (address.sort, constructor), args))
        elif (parts := self._structured(term, is_pure=False)) is not None:
            return parts
        else:
            self._add(PART, term)
        return ()

    def _structured(self, term: Apply, is_pure: bool) -> tuple[Expression, ...] | None:
        """The same for a quantifier, a disjunction or a call. None for anything else."""
        program = self.program
        if term.op == "exists" and self._bound.isdisjoint(term.value):
            self._bound.update(term.value)
            return term.args
        if term.op == "or" and len(parts := operands("or", term)) == 1:
            return tuple(parts)
        if term.op == "exists" or len(program.alternatives(term)) > 1:
            self._call(program.of_terms(term, is_pure=is_pure))
        elif (
            term.op == "call"
            and not any(map(self.is_spatial, term.args))
            and program.definitions.body(term.value) is not None
        ):
            self._call(program.of_function(term.value), tuple(map(self._variable, term.args)))
        else:
            return None
        return ()

    def _variable(self, term: Expression) -> Var:
        if isinstance(term, Var):
            return term
        variable, value = Var("argument", term.sort), self.program.semantics.value(term, {}, {})
        if isinstance(value, RESIDUAL):
            self._add(PURE, relation("=", variable, value))
        else:
            self.clause.constants[variable] = value
        return variable

    def _add(self, kind: int, term: Expression) -> None:
        self.clause.goals.append(Subgoal(kind, term, term.variables))

    def _call(self, predicate: Procedure, args: tuple[Var, ...] | None = None) -> None:
        self.clause.goals.append(
            Subgoal(CALL, predicate, predicate.params if args is None else args)
        )
