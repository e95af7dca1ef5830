"""What the tactics on values share, for as long as the definitions stand."""

from __future__ import annotations

from functools import cache, lru_cache
from itertools import islice
from weakref import WeakSet

from slsolver.analysis.narrowing import solutions
from slsolver.analysis.running import Interpreter
from slsolver.kernel.pure.lowering import expression_of
from slsolver.kernel.terms.expressions import BINDERS, Expression
from slsolver.kernel.terms.symbols import Var
from slsolver.kernel.terms.walks import reachable
from slsolver.kernel.value_rules import facts_about_values
from slsolver.logic.parameters import TEST_RUNS
from slsolver.prove.remembering import mentions_heap
from slsolver.pure.theories.theory import TRUE, args_of
from slsolver.pure.unfolding import CallRewriter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any, TypeGuard

    from slsolver.kernel.terms.expressions import Apply
    from slsolver.kernel.terms.formulas import Formula
    from slsolver.prove.analysis import Analysis
    from slsolver.prove.goals import Goal

Facts = list[Expression]


class Workbench:
    def __init__(self, analysis: Analysis) -> None:
        solver = analysis.solver
        self.terms = CallRewriter(lambda: solver.budget.spend())
        self.interpreter = Interpreter(lambda steps: solver.budget.spend(steps))
        self.wholes: dict[Expression, Var] = {}  # for each field, the variable that was taken apart
        self.confirmed: WeakSet[Any] = WeakSet()  # the steps whose side conditions hold
        self._tested: dict[object, int | None] = {}  # the runs that were passed, or None

    def normal(self, facts: Iterable[Expression]) -> Facts:
        whole = self.terms.holds("and", *[self.terms.instance(fact, {}) for fact in facts])
        return [] if whole is TRUE else list(args_of(whole, "and") or [whole])

    def can_hold(self, facts: Facts, effort: int) -> bool:
        """Whether a test shows that they can, and so that their goal is invalid."""
        runs, shape = TEST_RUNS << effort, outline(facts)
        if (passed := self._tested.get(shape, 0)) is not None and passed < runs:
            found = islice(solutions(self.terms.holds("and", *facts), self.interpreter), runs)
            self._tested[shape] = None if any(each is not None for each in found) else runs
        return self._tested[shape] is None

    def wholes_of(self, term: Expression) -> list[Expression]:
        """The variables of which it is a field, at any depth."""
        return [whole, *self.wholes_of(whole)] if (whole := self.wholes.get(term)) else []


def workbench(goal: Goal) -> Workbench:
    return goal.analysis.derived(Workbench)


def facts_of(goal: Goal) -> Facts:
    return facts_about_values(goal.sequent)


def passes_tests(goal: Goal, formula: Formula) -> bool:
    """Whether it holds at all the small values that the goal's pure facts allow."""
    bench, facts = workbench(goal), [*goal.left.pure, formula.negate()]
    return not bench.can_hold(
        bench.normal(expression_of(f) for f in facts if not mentions_heap(f)), 0
    )


def parts(terms: Iterable[Expression]) -> list[Expression]:
    """Their subterms outside quantifiers, outermost first."""
    return reachable(terms, lambda term: () if term.op in BINDERS else term.args)


def is_call(term: Expression) -> TypeGuard[Apply]:
    """Of a recursive function."""
    return term.op == "call" and term.value.body is not None


@lru_cache(maxsize=1 << 14)
def size(term: Expression) -> int:
    """As a tree."""
    return 1 + sum(map(size, term.args))


def variables_of(facts: Iterable[Expression]) -> list[Var]:
    return list({v: None for fact in facts for v in fact.variables if not v.is_nil})


def outline(facts: Facts) -> object:
    """A key that lists of facts share only if they differ in order and in names."""
    rows: list[object] = []

    @cache
    def blind(term: Expression) -> int:
        return hash((len(term.args), *map(blind, in_order(term))))

    def in_order(term: Expression) -> Iterable[Expression]:
        return sorted(term.args, key=blind) if term.op in ("=", "and", "or") else term.args

    @cache
    def numbered(term: Expression) -> int:
        if isinstance(term, Var) or term.op in BINDERS:
            rows.append(term if term.args else term.sort)
        else:
            rows.append((term.op, term.value, term.sort, *map(numbered, in_order(term))))
        return len(rows)

    return *map(numbered, sorted(facts, key=blind)), *rows
