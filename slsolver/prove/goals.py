"""A proof node under construction, and the application of a rule to it."""

from __future__ import annotations

from slsolver.kernel import rules
from slsolver.kernel.facts import facts
from slsolver.kernel.proof import Axiom, Induct, Node, Step, Unfold
from slsolver.logic.heaps import Predicate, Sequent, SymbolicHeap
from slsolver.pure.context import Context

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.logic.formulas import Formula
    from slsolver.prove.anatomy import Anatomy


class _Credulous(Context):
    """The search tests side conditions before it picks a step, and the kernel at the end."""

    __slots__ = ()

    def assume(self, formulas: object) -> Context:
        return self

    def implies(self, formula: Formula) -> bool:
        return True


class Goal(Node):
    """`shrunk` counts the strict edges on the way here from the root.

    `needs` has the unfinished ancestors that the goal's proof cites, each with the least number of
    strict edges on the way to it.
    """

    __slots__ = ("_context", "anatomy", "is_open", "is_tidy", "needs", "shrunk")

    def __init__(self, sequent: Sequent, anatomy: Anatomy, shrunk: int = 0) -> None:
        super().__init__(sequent)
        self.anatomy = anatomy
        self.shrunk = shrunk
        self.is_open = True
        self.is_tidy = False  # the left side has been simplified
        self.needs: dict[Goal, int] = {}
        self._context: Context | None = None

    @property
    def left(self) -> SymbolicHeap:
        return self.sequent.left

    @property
    def right(self) -> SymbolicHeap:
        [only] = self.sequent.right
        return only

    @property
    def context(self) -> Context:
        if self._context is None:
            self.anatomy.learn(self.left.atoms)
            self._context = self.anatomy.solver.context(facts(self.left, self.anatomy.invariants))
        return self._context

    def apply(self, step: Step, lemma: Goal | None = None) -> list[Goal]:
        """Justify the goal by this step, in place of any other. Returns the new premises."""
        anatomy = self.anatomy
        anatomy.solver.budget.spend(2 + len(self.left.atoms) // 4)
        conclusion = rules.Goal(self.sequent, {}, anatomy.solver, _Credulous(anatomy.solver))
        needed = rules.premises_of(conclusion, step, lemma.sequent if lemma else None)
        premises = []
        for sequent, is_strict in needed[1:] if lemma else needed:
            premise = Goal(sequent, anatomy, self.shrunk + is_strict)
            if sequent.left is self.left:
                premise._context, premise.is_tidy = self._context, self.is_tidy
            premises.append(premise)
        self.step = step
        self.premises = (lemma, *premises) if lemma else tuple(premises)
        return premises

    def then(self, step: Step, lemma: Goal | None = None) -> Goal:
        [premise] = self.apply(step, lemma)
        return premise

    def close(self) -> None:
        self.step, self.premises = Axiom(), ()

    def induct(self, index: int) -> list[Goal]:
        cases = cases_of(self.left, index)
        fresh = tuple([tuple([variable.fresh() for variable in case.bound]) for case in cases])
        return self.apply(Induct(index, fresh))

    def unfold(self, index: int, case: int) -> Goal:
        bound = cases_of(self.right, index)[case].bound
        return self.then(Unfold(index, case, tuple([variable.fresh() for variable in bound])))

    def finish(self) -> None:
        self.is_open = False
        self._context = None


def cases_of(heap: SymbolicHeap, index: int) -> tuple[SymbolicHeap, ...]:
    predicate = heap.atoms[index].symbol
    assert isinstance(predicate, Predicate)
    return predicate.cases


def calls(heap: SymbolicHeap) -> list[tuple[int, Predicate]]:
    """The predicates of a heap, with their positions."""
    return [(i, a.symbol) for i, a in enumerate(heap.atoms) if isinstance(a.symbol, Predicate)]
