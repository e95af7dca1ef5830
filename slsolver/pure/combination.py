"""Queries over all theories: rewrite, instantiate, and decide what is left."""

from __future__ import annotations

from slsolver.kernel.pure.lowering import expression_of
from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation
from slsolver.kernel.terms.formulas import (
    Constraint,
    Formula,
    Junction,
    Owner,
    Quantified,
    conjunction,
    equal,
)
from slsolver.kernel.terms.partition import Partition
from slsolver.kernel.terms.symbols import BOOL, BOOLEAN, INT, NATIVE, Var
from slsolver.kernel.terms.walks import subterms, with_definitions
from slsolver.logic.equations import has_theory
from slsolver.logic.parameters import QUICK_DECISIONS, QUICK_TERMS, SMALL_VALUES
from slsolver.pure.context import Context
from slsolver.pure.conversion import Abstraction
from slsolver.pure.instantiation import Instantiation, solved
from slsolver.pure.queries import STEPS_PER_INCOMPLETE_QUERY, Backend, axiom
from slsolver.pure.rewriting import Rewriter
from slsolver.pure.search import Backtracking, TooHard, values_of
from slsolver.pure.theories.theory import FALSE, opaque

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Literal, TypeVar

    from slsolver.pure.context import ContextDecider

    Key = TypeVar("Key", bound=Expression)

MAX_REMEMBERED = 200_000  # rewrites, so that a long session stays small


class Combination:
    def __init__(self, solver: ContextDecider, backend: str) -> None:
        self.solver = solver
        self._backend = Backend(backend, solver.keeps_size)
        self._forget()

    def _forget(self) -> None:
        self.terms = Rewriter(lambda: self.solver.budget.spend())
        self._expressions: dict[Formula, Expression] = {}
        self._symbols: dict[Formula, list[object]] = {}
        self._verdicts: dict[object, bool] = {}

    def expression(self, formula: Formula) -> Expression:
        if formula not in self._expressions:
            self._expressions[formula] = expression_of(formula)
        return self._expressions[formula]

    def decide_linear(self, formulas: Sequence[Formula]) -> dict[Var, int] | Literal[False] | None:
        """The back end's answer, for formulas of equality and linear arithmetic as they are."""
        self._stay_small()
        written = [
            axiom(self.expression(f)) if _quantifies(f) else self.expression(f) for f in formulas
        ]
        return self._ask(written, {v: None for formula in formulas for v in formula.variables})

    def refutes(self, formulas: Sequence[Formula]) -> bool:
        self._stay_small()
        key = frozenset(formulas), self.solver.query_steps >= STEPS_PER_INCOMPLETE_QUERY
        if key not in self._verdicts:
            parts, _ = solved(map(self.expression, formulas), self.terms)
            self._verdicts[key] = self.decide_ground(parts, ()) is False
        return self._verdicts[key]

    def is_among(self, formula: Formula, formulas: Iterable[Formula]) -> bool:
        """Whether it has the normal form of one of them, as after renaming bound variables."""
        is_theory = has_theory(formula)
        alike = [p for p in formulas if type(p) is type(formula) and has_theory(p) == is_theory]
        if not alike:
            return False  # a quantifier's normal form can be dear
        normal = self.terms.instance(self.expression(formula), {})
        return any(self.terms.instance(self.expression(other), {}) == normal for other in alike)

    def decides(self, formulas: Sequence[Formula]) -> bool:
        """Whether `refutes` is complete for them: they are about the elements of sets and bags."""
        parts, _ = solved(map(self.expression, formulas), self.terms)
        return all(isinstance(t, Var) or _is_pointwise(t) for t in subterms(parts))

    def chooses_contents(self, formula: Formula) -> bool:
        """Whether it quantifies over collections or datatypes, and no rewrite removes that."""
        parts = subterms([self.terms.instance(self.expression(formula), {})])
        return any(
            isinstance(t, Apply) and t.op == "forall" and not _is_pointwise(t) for t in parts
        )

    def refutes_case_by_case(self, context: Context, case: Context) -> bool:
        """`refutes`, but quick where one case of the context's disjunctions is not refuted."""
        if not any(self.refutes(group) for group in self.groups(case)):
            return False
        is_refuted = any(self.refutes(group) for group in self.groups(context))
        return is_refuted or self.refutes(context.assumed)

    def refutes_in_parts(self, context: Context) -> bool:
        """What our own procedures would do, with the back end in their place.

        All constraints at once can be too many for it. The context only suggests the groups.
        """
        assumed = [_skeleton(formula) for formula in context.assumed]

        def follows(claim: Formula) -> bool:
            return self.decide_linear([*assumed, _skeleton(claim).negate()]) is False

        if self.decide_linear(assumed) is False:
            return True
        groups = self.groups(context)
        return any(self.refutes(group) and follows(conjunction(group)) for group in groups)

    def decide_ground(
        self, parts: list[Expression], wanted: Iterable[Var]
    ) -> dict[Var, int] | Literal[False] | None:
        """For normal forms. The values are those of a model only if no instance was lacking."""
        is_builtin = self.solver.is_builtin
        if FALSE in parts and is_builtin:
            return False
        ground = Instantiation(parts, self.terms, self.solver)
        self.solver.budget.spend(len(ground.formulas))
        is_small = len(ground.terms) <= QUICK_TERMS
        if is_builtin and is_small and (answer := self._decide_quickly(ground)) is not None:
            return answer
        return self.ask(ground, wanted)

    def _decide_quickly(self, ground: Instantiation) -> dict[Var, int] | Literal[False] | None:
        abstraction = Abstraction()
        context = Context(self.solver).assume(abstraction.formulas(ground.formulas))
        try:
            leaf = Backtracking(QUICK_DECISIONS).satisfy(context)
        except TooHard:
            return None
        if leaf is None:
            return False
        return values_of(leaf) if abstraction.is_faithful() else None

    def ask(
        self, ground: Instantiation, wanted: Iterable[Key]
    ) -> dict[Key, int] | Literal[False] | None:
        axioms = [relation("or", relation("not", q), axiom(q)) for q in ground.axioms]
        formulas = [*ground.formulas, *axioms]
        values = self._ask(formulas, wanted)
        if not values:
            return values
        # A back end picks numbers in the thousands, which make a model hard to read.
        numbers = [term for term in values if term.sort.kind not in (BOOLEAN, *NATIVE)]
        limit = SMALL_VALUES + len(values)
        if all(abs(values[term]) <= limit for term in numbers):
            return values
        formulas += [relation("<=", numeral(-limit), term) for term in numbers]
        formulas += [relation("<=", term, numeral(limit)) for term in numbers]
        return self._ask(formulas, list(values)) or values

    def _ask(
        self, formulas: list[Expression], wanted: Iterable[Key]
    ) -> dict[Key, int] | Literal[False] | None:
        self.solver.backend_queries += 1
        return self._backend.check(formulas, wanted, self.solver.budget, self.solver.query_steps)

    def groups(self, context: Context) -> list[list[Formula]]:
        """The context's constraints, each group with the literals that share its symbols."""
        keys = {
            formula: [
                context.find(s) if isinstance(s, Var) else s for s in self._symbols_of(formula)
            ]
            for formula in (*context.constraints, *context.numbers)
        }
        classes: Partition[object] = Partition()
        for first, *others in keys.values():
            for other in others:
                classes.merge(first, other)
        groups: dict[object, list[Formula]] = {}
        for formula, (first, *_) in keys.items():
            groups.setdefault(classes.find(first), []).append(formula)
        constraints = set(context.constraints)
        wanted = [group for group in groups.values() if not constraints.isdisjoint(group)]
        return sorted((group + _aliasing(group, context) for group in wanted), key=len)

    def _symbols_of(self, formula: Formula) -> list[object]:
        if formula not in self._symbols:
            terms = with_definitions([self.expression(formula)])
            called = [t.value for t in terms if isinstance(t, Apply) and t.op == "call"]
            called += [Owner for t in terms if t.op == "owner"]  # as if it were one function
            self._symbols[formula] = [*formula.variables, *called] or [object()]
        return self._symbols[formula]

    def _stay_small(self) -> None:
        if len(self.terms) + len(self._expressions) > MAX_REMEMBERED:
            self._forget()


def _aliasing(formulas: list[Formula], context: Context) -> list[Formula]:
    """What the context knows of the locations and elements that these formulas mention."""
    mentioned = [v for f in formulas for v in f.variables if v.sort is not INT]
    variables = list(dict.fromkeys(mentioned + _ranged_over(formulas, context)))
    pairs = [(a, b) for i, a in enumerate(variables) for b in variables[:i] if a.sort is b.sort]
    known = [(a, b, context.same(a, b)) for a, b in pairs if not a.sort.is_data]
    found = [equal(a, b, same) for a, b, same in known if same is not None]
    if any(isinstance(formula, Quantified) for formula in formulas):  # it may speak of owners
        found += [
            Owner(v, context.owner(v)) for v in variables if context.find(v) in context.owners
        ]
    return found


def _ranged_over(formulas: list[Formula], context: Context) -> list[Var]:
    """A quantifier over a sort that may be finite speaks of each of its elements."""
    bound = [v for formula in formulas if isinstance(formula, Quantified) for v in formula.bound]
    finite = {v.sort for v in bound if not context.solver.is_infinite(v)}
    return [v for f in context.assumed for v in f.variables if v.sort in finite] if finite else []


def _skeleton(formula: Formula) -> Formula:
    """With each constraint as some unknown predicate of its variables."""
    if isinstance(formula, Junction):
        return Junction(formula.is_and, tuple([_skeleton(part) for part in formula.parts]))
    if isinstance(formula, Quantified):
        return Quantified(formula.is_exists, formula.bound, _skeleton(formula.body))
    if isinstance(formula, Constraint):
        return Constraint(opaque(formula.expression, BOOL, *formula.variables), formula.positive)
    return formula


def _quantifies(formula: Formula) -> bool:
    if isinstance(formula, Junction):
        return any(map(_quantifies, formula.parts))
    return isinstance(formula, Quantified)


def _is_pointwise(term: Apply) -> bool:
    if term.op == "forall":
        return all(variable.sort is INT or not variable.sort.is_data for variable in term.value)
    if term.sort.kind in NATIVE:
        return False
    theory, _, name = term.op.rpartition(".")
    return theory in ("set", "bag", "") and name not in ("card", "call", "opaque", "select", "is")
