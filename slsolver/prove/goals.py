"""A proof node under construction, and the application of a rule to it."""

from __future__ import annotations

from enum import IntEnum

from slsolver.kernel import rules
from slsolver.kernel.conclusions import Conclusion
from slsolver.kernel.facts import facts
from slsolver.kernel.proof import Node, Step
from slsolver.kernel.rules import Axiom, Hypothesis, Induct, Unfold, Witness
from slsolver.kernel.terms.formulas import Equal, Linear, Owner, definitions_in, holds
from slsolver.kernel.terms.heaps import Predicate, Sequent, SymbolicHeap
from slsolver.logic.equations import is_about_values
from slsolver.prove.alignment import Alignment
from slsolver.pure.context import Context

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from slsolver.analysis.definitions import Definitions
    from slsolver.kernel.terms.formulas import Formula, Renaming
    from slsolver.kernel.terms.symbols import Var
    from slsolver.logic.budget import Budget
    from slsolver.prove.analysis import Analysis
    from slsolver.pure.solver import PureSolver

    Justification = tuple[Step | None, tuple[Node, ...], list[bool]]


class _Credulous(Context):
    """Grants every side condition. A tactic tests them first, and the kernel at the end."""

    __slots__ = ()

    def __init__(self) -> None:
        pass

    def assume(self, formulas: object) -> Context:
        return self

    def implies(self, formula: Formula) -> bool:
        return True


_CREDULOUS = _Credulous()
_WEAKENING = (rules.Weaken, rules.Frame, rules.Separate, Witness, Unfold)  # add nothing on the left


def unchecked(sequent: Sequent, solver: PureSolver) -> Conclusion:
    """A conclusion from which a rule gives its premises without asking the pure solver."""
    return Conclusion(sequent, {}, solver, _CREDULOUS)


class Stage(IntEnum):
    """How far an induction on values has got on the way to a goal."""

    NEW = 0
    SPLIT = 1  # into cases, so an ancestor may be cited
    CITED = 2


class Goal(Node):
    """`shrunk` counts the strict edges on the way here from the root, `unfolded` the inductions.

    `companions` has the unfinished ancestors that the goal's proof cites, each with the least
    number of strict edges on the way to it.
    """

    __slots__ = (
        "_alignment",
        "_arithmetic",
        "_context",
        "analysis",
        "companions",
        "is_open",
        "is_plausible",
        "is_tidy",
        "plain",
        "seems_satisfiable",
        "shrunk",
        "stage",
        "strict",
        "unfolded",
    )

    def __init__(
        self, sequent: Sequent, analysis: Analysis, shrunk: int = 0, unfolded: int = 0
    ) -> None:
        super().__init__(sequent)
        self.analysis = analysis
        self.shrunk = shrunk
        self.unfolded = unfolded
        self.stage = Stage.NEW
        self.strict: list[bool] = []  # for each premise
        self.is_open = True
        self.is_plausible = False  # it is valid if a goal that passed the samples is
        self.seems_satisfiable = False  # its left side, or a stronger one, was not refuted
        self.is_tidy = False  # the left side has been simplified
        self.companions: dict[Goal, int] = {}
        self.plain: Node | None = None  # its copy in a finished proof
        self._context: Context | None = None
        self._arithmetic: tuple[Context, dict[Var, int]] | None = None
        self._alignment: Alignment | None = None

    @property
    def left(self) -> SymbolicHeap:
        return self.sequent.left

    @property
    def right(self) -> SymbolicHeap:
        [only] = self.sequent.right
        return only

    @property
    def definitions(self) -> Definitions:
        return self.analysis.definitions

    @property
    def budget(self) -> Budget:
        return self.analysis.solver.budget

    @property
    def context(self) -> Context:
        if self._context is None:
            self.analysis.learn(self.left.atoms)
            self._context = self.analysis.solver.context(facts(self.left, self.analysis.invariants))
        return self._context

    @property
    def calls_functions(self) -> bool:
        """Whether its own facts or claims have recursive ones."""
        heaps = (self.left, *self.sequent.right)
        others = [p for heap in heaps for p in heap.pure if type(p) not in (Equal, Linear, Owner)]
        return bool(others and definitions_in(others))

    @property
    def has_iterations(self) -> bool:
        heaps, is_iterated = (self.left, *self.sequent.right), self.definitions.is_iterated
        return any(is_iterated(a.symbol) for heap in heaps for a in heap.atoms if not a.is_cell)

    @property
    def is_about_values(self) -> bool:
        return is_about_values(self.sequent)

    def implies_by_arithmetic(self, fact: Formula) -> bool:
        """By the left side's linear facts alone. One solution of them rules out most claims."""
        if self._arithmetic is None:
            rows = [formula for formula in self.left.pure if isinstance(formula, Linear)]
            context = self.analysis.solver.context([*rows, *self.analysis.bounds(self.left.atoms)])
            self._arithmetic = context, context.model() or {}
        context, solution = self._arithmetic
        return holds(fact, dict.fromkeys(fact.variables, 0) | solution) and context.implies(fact)

    @property
    def alignment(self) -> Alignment:
        if self._alignment is None:
            self._alignment = Alignment(self.sequent, self.definitions)
        return self._alignment

    @property
    def justification(self) -> Justification:
        return self.step, self.premises, self.strict

    @justification.setter
    def justification(self, earlier: Justification) -> None:
        self.step, self.premises, self.strict = earlier

    def beside(self, sequent: Sequent) -> Goal:
        """A new goal at the same place in the proof, as a lemma is."""
        return Goal(sequent, self.analysis, self.shrunk, self.unfolded)

    def apply(self, step: Step, lemma: Goal | None = None) -> list[Goal]:
        """Justify the goal by this step, in place of any other. Returns the new premises."""
        analysis = self.analysis
        self.budget.spend(2 + len(self.left.atoms) // 4)
        conclusion = unchecked(self.sequent, analysis.solver)
        needed = rules.premises_of(conclusion, step, lemma.sequent if lemma else None)
        premises = []
        unfolded = self.unfolded + isinstance(step, Induct)
        for sequent, is_strict in needed[1:] if lemma else needed:
            premise = Goal(sequent, analysis, self.shrunk + is_strict, unfolded)
            premise.seems_satisfiable = self.seems_satisfiable and isinstance(step, _WEAKENING)
            premise.stage = self.stage
            if sequent.left is self.left:
                premise._context, premise.is_tidy = self._context, self.is_tidy
            premises.append(premise)
        self.step, self.strict = step, [is_strict for _, is_strict in needed]
        self.premises = (lemma, *premises) if lemma else tuple(premises)
        return premises

    def then(self, step: Step, lemma: Goal | None = None) -> Goal:
        [premise] = self.apply(step, lemma)
        return premise

    def close(self) -> None:
        self.step, self.premises, self.strict = Axiom(), (), []

    def induct(self, index: int) -> list[Goal]:
        cases = cases_of(self.left, index)
        fresh = tuple([tuple([variable.fresh() for variable in case.bound]) for case in cases])
        return self.apply(Induct(index, fresh))

    def unfold(self, index: int, case: int) -> Goal:
        bound = cases_of(self.right, index)[case].bound
        return self.then(Unfold(index, case, tuple([variable.fresh() for variable in bound])))

    def with_witnesses(self, witnesses: Renaming) -> Goal:
        right = with_values(self.right, witnesses)
        return self.then(Witness(witnesses, right.pure, right.bound))

    def cite(
        self, lemma: Goal, chosen: Sequence[int], renaming: Renaming, shrinks: bool = False
    ) -> list[Goal]:
        """Replace the chosen left atoms by each disjunct of the lemma's right side."""
        fresh = tuple([tuple([v.fresh() for v in heap.bound]) for heap in lemma.sequent.right])
        return self.apply(Hypothesis(renaming, tuple(chosen), fresh, shrinks), lemma)

    def finish(self) -> None:
        self.is_open = False
        self._context = self._arithmetic = self._alignment = None


def cases_of(heap: SymbolicHeap, index: int) -> tuple[SymbolicHeap, ...]:
    predicate = heap.atoms[index].symbol
    assert isinstance(predicate, Predicate)
    return predicate.cases


def with_values(heap: SymbolicHeap, witnesses: Renaming) -> SymbolicHeap:
    """The heap with these variables in place of some of its existentials."""
    if not witnesses:
        return heap
    renamed = heap.rename(witnesses)
    bound = tuple(variable for variable in heap.bound if variable not in witnesses)
    return SymbolicHeap(renamed.atoms, renamed.pure, bound)
